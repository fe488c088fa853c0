//! Finds a line's opcode, which BIND, WRAP or USE may have made.

use super::emitter::Emitter;
use super::facts::{Fact, Group, Slot};
use super::names::{Class, Keys, Name, Path};
use super::operands::Arg;
use super::routines::Routine;
use super::variables::{Holder, Origin};
use crate::front::mlmcr::opcodes::Opcode;
use crate::front::mlmcr::syntax::{DEFAULT, Line};
use crate::ir::{Control, IntOp, Value};
use tadka_abi::fields::Key;
use tadka_abi::kinds::INT;
use tadka_abi::natives::mlmcr::{self as rt, key};

/// A line whose opcode may be more built-in ones than this leaves them to a shared routine.
const MOST_ALTERNATIVES: usize = 4;

fn built_in(key: usize) -> Opcode {
    Keys::built_in(key as Key).expect("it is the key of a built-in opcode")
}

fn replaceable_keys() -> Vec<usize> {
    let opcodes = Opcode::ALL.iter().filter(|opcode| !opcode.is_reserved());
    opcodes.map(|&opcode| Keys::of_built_in(opcode) as usize).collect()
}

fn core_opcode(key: Key) -> Option<Opcode> {
    Keys::built_in(key).filter(|opcode| Opcode::CORE.contains(opcode))
}

impl<'a> Emitter<'_, 'a> {
    /// Runs a line whose operands are all known.
    pub fn perform_line(&mut self, line: &'a Line, operands: &[Arg<'a>]) {
        if let Some(opcode) = line.built_in() {
            let key = Keys::of_built_in(opcode);
            let is_plain = line.opcode.namespace == DEFAULT;
            if opcode.is_reserved() || (is_plain && !self.round.facts.holds_for(Fact::Bound, key)) {
                return self.perform(opcode, line, operands);
            }
        }

        // The name may have been bound, so only the running program knows what it means.
        let path = self.literal_path(&line.opcode, Class::Opcode);
        let (found, built_ins) = (self.find_opcode(path), self.built_ins_named(path.member));
        let call = |e: &mut Self| {
            let args = e.values(operands);
            e.call(found, &args, false);
        };
        if built_ins.is_empty() {
            return call(self);
        }

        let found = self.unnoted_value(found);
        let is_built_in = self.b.is(found, INT);
        self.if_else(is_built_in, |e| e.perform_one_of(built_ins, found, line, operands), call);
    }

    fn perform_one_of(
        &mut self,
        mut keys: Vec<usize>,
        key: Value,
        line: &'a Line,
        operands: &[Arg<'a>],
    ) {
        let is_complete = keys.len() <= MOST_ALTERNATIVES;
        if !is_complete {
            keys.retain(|&key| built_in(key).name() == line.opcode.name);
        }

        self.select(key, &keys, |e, case| match case {
            Some(case) => e.perform(built_in(case), line, operands),
            None if is_complete => e.b.unreachable(),
            None => {
                let args = [vec![key], e.values(operands)].concat();
                e.call_routine(
                    Routine::Perform { count: operands.len(), setting: e.setting() },
                    None,
                    &args,
                );
            }
        });
    }

    /// The body of a [`Routine::Perform`].
    pub fn perform_any(&mut self, key: Value, operands: &[Value]) {
        let key = self.b.assume(key, INT);
        let operands: Vec<_> = operands.iter().copied().map(Arg::from).collect();

        self.b.continue_cold();
        self.select(key, &replaceable_keys(), |e, case| match case.map(built_in) {
            Some(opcode) if e.admits(opcode, operands.len()) => {
                e.perform_replaceable(opcode, &operands)
            }
            _ => e.b.unreachable(),
        });
    }

    /// The keys of the built-in opcodes that a name may stand for.
    fn built_ins_named(&mut self, name: Name) -> Vec<usize> {
        let Name::Literal(key) = name else { return replaceable_keys() };
        let mut keys = Vec::from_iter(core_opcode(key).map(|_| key as usize));
        for name in [Some(key), None] {
            keys.extend(self.round.facts.list(Group::Wrapped(name)));
        }

        keys.sort_unstable();
        keys.dedup();
        keys
    }

    /// Gives a procedure, or the key of a built-in opcode.
    fn find_opcode(&mut self, Path { namespace, member }: Path) -> Arg<'static> {
        let (holder, key) = (Holder::named(namespace), self.key(member));
        let bound = self.load(holder, member);
        let found = self.or_else(bound, |e| {
            let is_core = e.is_core_opcode(member);
            let has_core = |e: &mut Self| e.load(holder, Name::Literal(key::HAS_BUILT_INS));
            let exists = e.and(is_core, has_core);
            e.ensure(exists, |e| e.b.raise(&rt::missing, &[key]));
            key
        });
        Arg::Value(found, member.literal().map(|key| self.slot(holder, key)))
    }

    fn is_core_opcode(&mut self, name: Name) -> Value {
        match name {
            Name::Literal(key) => self.b.bool(core_opcode(key).is_some()),
            Name::Computed(key, _) => {
                // Keys have 32 bits, so their difference cannot overflow.
                let first = self.b.int(Keys::of_built_in(Opcode::CORE[0]).into());
                let rank = self.b.int_op(IntOp::Sub, key, first);
                let count = self.b.int(Opcode::CORE.len() as i64);
                self.b.in_bounds(rank, count)
            }
        }
    }

    pub fn bind(&mut self, procedure: Arg, name: Arg) {
        let path = self.path(name, Class::Opcode, key::THIS);
        let value = self.value(procedure);
        self.b.native(&rt::bindable, &[value]);
        self.store_opcode(path, value, procedure.slot());
    }

    pub fn wrap(&mut self, old: Arg, new: Arg) {
        let [old, new] = [old, new].map(|name| self.path(name, Class::Opcode, key::DEFAULT));
        let found = self.find_opcode(old);
        for built_in in self.built_ins_named(old.member) {
            self.round.facts.add(Group::Wrapped(new.member.literal()), built_in);
        }

        let value = self.unnoted_value(found);
        self.store_opcode(new, value, found.slot());
    }

    /// Every procedure that is an opcode has escaped, so its source only makes calls direct.
    fn store_opcode(
        &mut self,
        Path { namespace, member }: Path,
        value: Value,
        source: Option<Slot>,
    ) {
        let (holder, targets) = (Holder::named(namespace), self.targets(source));
        self.round.facts.note(Fact::Bound(member.literal()));
        if let Some(slot) = member.literal().map(|key| self.slot(holder, key)) {
            targets.definitions.into_iter().for_each(|id| self.note_definition(slot, id));
        }

        let origin = if targets.is_complete { Origin::Accounted } else { Origin::Unknown };
        self.store(holder, member, value, origin);
    }

    pub fn use_slice_library(&mut self) {
        let namespace = self.literal_name("slice");
        self.make_namespace(namespace, None);
        for key in Opcode::SLICE_LIBRARY.iter().copied().map(Keys::of_built_in) {
            self.round.facts.add(Group::Wrapped(Some(key)), key as usize);
            let value = self.b.int(key.into());
            self.store_member(namespace, Name::Literal(key), value);
        }
    }
}
