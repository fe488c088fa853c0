//! Carries guesses through one function.

use super::lattice::{ABSENT, Guess, Origin};
use super::{Member, Place};
use crate::ir::{
    Arith, Arity, Block, BlockId, Callee, Constant, DataId, FuncId, Function, HIDDEN_PARAMS, Heat,
    IdVec, Inst, IntModel, IntOp, Op, Position, Program, Sequence, Terminator, Type, Value,
};
use crate::opt::facts::Facts;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;
use tadka_abi::kinds::{self, Kind};
use tadka_abi::natives::Native;

const MAX_PROTOTYPE_DEPTH: usize = 6;
const MAX_SWEEPS: usize = 4;
/// A result that may be of more kinds than this says nothing.
const MAX_TELLING_KINDS: u32 = 4;
/// Where doubles are the only numbers, a factor this large soon leaves the small ints.
const LARGE_FACTOR: i64 = 1 << 22;

/// Where guesses about the rest of the program are kept.
pub(super) trait Store {
    fn get(&mut self, place: Place) -> Guess;

    fn add(&mut self, _place: Place, _guess: Guess) {}

    /// Notes that a function is likely to be called.
    fn reach(&mut self, _function: FuncId) {}

    /// Notes that these functions may be called from anywhere.
    fn lose(&mut self, _guess: Guess) {}

    /// Whether a read that finds nothing should settle for what any cell holds there.
    fn falls_back(&self) -> bool {
        true
    }
}

pub struct Evaluation {
    pub values: IdVec<Value, Guess>,
    /// The functions that each block is likely to call.
    pub calls: Vec<(BlockId, FuncId)>,
}

pub(super) fn function(
    function: &Function,
    id: FuncId,
    is_main: bool,
    helpers: &FxHashMap<FuncId, Function>,
    facts: &Facts,
    store: &mut impl Store,
) -> Evaluation {
    let params: Vec<Guess> =
        (0..function.params().len()).map(|index| store.get(Place::Param(id, index))).collect();
    let mut evaluator = Evaluator {
        helpers,
        facts,
        store,
        block: BlockId::ENTRY,
        position: None,
        ordinals: is_main.then(FxHashMap::default),
        calls: Vec::new(),
    };
    let (values, result) = evaluator.body(function, &params, true);
    evaluator.store.add(Place::Result(id), result);
    Evaluation { values, calls: evaluator.calls }
}

/// Records what globals and data hold before any code runs.
pub(super) fn initial_values(program: &Program, facts: &Facts, store: &mut impl Store) {
    for (id, global) in
        program.globals.iter().filter(|&(id, _)| !facts.globals[id].is_set_before_use)
    {
        store.add(Place::Global(id), of_constant(global.initial, facts));
    }
    for (id, datum) in program.data.iter() {
        let origin = origin_of_datum(id);
        for (index, &value) in (0..).zip(datum.values()) {
            store.add(Place::Of(origin, slot(datum.kind(), index)), of_constant(value, facts));
            store.add(Place::OfAny(slot(datum.kind(), index)), of_constant(value, facts));
        }
    }
}

fn origin_of_datum(id: DataId) -> Origin {
    FxBuildHasher.hash_one(id) as Origin
}

fn of_constant(constant: Constant, facts: &Facts) -> Guess {
    match (constant, facts.type_of(constant).kinds) {
        (Constant::Function(id), _) => Guess::closure(id),
        (Constant::Data(id), kinds) => Guess::cell(kinds, origin_of_datum(id)).narrowed(kinds),
        (_, kinds) => Guess::of(kinds),
    }
}

struct Evaluator<'a, S> {
    helpers: &'a FxHashMap<FuncId, Function>,
    facts: &'a Facts,
    store: &'a mut S,
    /// Where the outermost function is; a helper counts as part of its caller.
    block: BlockId,
    position: Option<Position>,
    /// In `main`, how many objects each line has made. One line may set up many classes.
    ordinals: Option<FxHashMap<Option<Position>, u32>>,
    calls: Vec<(BlockId, FuncId)>,
}

impl<S: Store> Evaluator<'_, S> {
    /// Blocks are in reverse postorder, as simplifying leaves them.
    fn body(
        &mut self,
        function: &Function,
        params: &[Guess],
        is_outermost: bool,
    ) -> (IdVec<Value, Guess>, Guess) {
        let mut values = IdVec::filled(Guess::default(), function.value_count);
        function.params().iter().zip(params).for_each(|(&param, &guess)| values[param] = guess);
        let mut result = Guess::default();
        let mut is_reached = IdVec::filled(false, function.blocks.len());
        is_reached[BlockId::ENTRY] = true;
        for _ in 0..MAX_SWEEPS {
            let mut must_repeat = false;
            if is_outermost {
                self.calls.clear();
                self.ordinals.iter_mut().for_each(FxHashMap::clear);
            }
            for (id, block) in function.blocks.iter().filter(|(_, block)| block.heat != Heat::Cold)
            {
                if !is_reached[id] {
                    continue;
                }
                for inst in &block.insts {
                    if is_outermost {
                        (self.block, self.position) =
                            (id, inst.site.map(|site| function.sites[site].position));
                    }
                    let guess = self.inst(inst, function, &values);
                    values[inst.result] =
                        values[inst.result].join(with_proof(guess, function.type_of(inst.result)));
                }
                if let Terminator::Return(value) = block.terminator {
                    result = result.join(values[value]);
                }
                let unlikely = self.unlikely_edges(block, function, &values);
                for (_, edge) in block
                    .edges()
                    .enumerate()
                    .filter(|(index, _)| unlikely.get(*index) != Some(&true))
                {
                    is_reached[edge.target] = true;
                    for (&param, &arg) in function.blocks[edge.target].params.iter().zip(&edge.args)
                    {
                        let joined = values[param].join(values[arg]);
                        must_repeat |= std::mem::replace(&mut values[param], joined) != joined
                            && edge.target <= id;
                    }
                }
            }
            if !must_repeat {
                break;
            }
        }
        (values, result)
    }

    /// Which ways a kind test is unlikely to go. Following them would blur what comes after.
    fn unlikely_edges(
        &self,
        block: &Block,
        function: &Function,
        values: &IdVec<Value, Guess>,
    ) -> [bool; 2] {
        let Some((tested, kinds)) = block.kind_test() else { return [false; 2] };
        let (guess, possible) = (values[tested], function.type_of(tested).kinds);
        let is_waiting = guess.kinds.within(ABSENT) && !guess.is_open && !self.store.falls_back();
        [possible & kinds, possible - kinds]
            .map(|kinds| guess.rules_out(kinds) || (is_waiting && !kinds.within(ABSENT)))
    }

    fn inst(&mut self, inst: &Inst, function: &Function, values: &IdVec<Value, Guess>) -> Guess {
        let arg = |index: usize| values[inst.args[index]];
        let args = || inst.args.iter().map(|&arg| values[arg]).collect::<Vec<_>>();
        match inst.op {
            Op::Const(constant) => of_constant(constant, self.facts),
            Op::Expect(id) => Guess::closure(id),
            Op::Narrow(kinds) => arg(0).narrowed(kinds),
            Op::Bound(_) => arg(0),
            Op::Caught => Guess::open(),
            Op::Arith(arith) => self.arith(
                arith,
                [arg(0), arg(1)],
                [0, 1].map(|index| function.type_of(inst.args[index])),
            ),
            Op::LoadGlobal(global) => self.store.get(Place::Global(global)),
            Op::Capture(function, index) => self.store.get(Place::Capture(function, index)),
            Op::Slot(kind, index) => self.load(arg(0), slot(kind, index)),
            Op::Element(Sequence::Values | Sequence::List) => self.load(arg(0), Member::Element),
            Op::GetField(key) => self.load(arg(0), Member::Field(key)),
            Op::New(kind) => self.make(kind, (0..).map(|index| slot(kind, index)).zip(args())),
            Op::NewObject { ref keys, .. } => {
                let members = [Member::Prototype]
                    .into_iter()
                    .chain(keys.iter().map(|&key| Member::Field(key)));
                self.make(Kind::OBJECT, members.zip(args()))
            }
            Op::NewClosure(function) => {
                (0..).zip(args()).for_each(|(index, guess)| {
                    self.store.add(Place::Capture(function, index), guess)
                });
                Guess::closure(function)
            }
            Op::Call { .. } => self.call_any(&args()),
            Op::CallDirect { function, .. } => self.call(function, &args()),
            Op::Native(native) => self.native(native, &args()),
            _ => {
                self.statement(inst, arg);
                Guess::default()
            }
        }
    }

    fn statement(&mut self, inst: &Inst, arg: impl Fn(usize) -> Guess) {
        match inst.op {
            Op::StoreGlobal(global) => self.store.add(Place::Global(global), arg(0)),
            Op::SetCapture(function, index) => {
                self.store.add(Place::Capture(function, index), arg(1))
            }
            Op::SetSlot(kind, index) => self.assign(arg(0), slot(kind, index), arg(1)),
            Op::SetElement(Sequence::Values | Sequence::List) => {
                self.assign(arg(0), Member::Element, arg(2))
            }
            Op::Push => self.assign(arg(0), Member::Element, arg(1)),
            Op::SetField(key) => self.assign(arg(0), Member::Field(key), arg(1)),
            Op::SetPrototype => self.assign(arg(0), Member::Prototype, arg(1)),
            _ => {}
        }
    }

    fn origin(&mut self, kind: Kind) -> Origin {
        let ordinal = self.ordinals.as_mut().filter(|_| kind == Kind::OBJECT).map(|ordinals| {
            let count = ordinals.entry(self.position).or_default();
            *count += 1;
            *count
        });
        FxBuildHasher.hash_one((self.position, kind, ordinal)) as Origin
    }

    fn make(&mut self, kind: Kind, members: impl Iterator<Item = (Member, Guess)>) -> Guess {
        let cell = Guess::cell(kind.only(), self.origin(kind));
        members.for_each(|(member, guess)| self.assign(cell, member, guess));
        cell
    }

    fn assign(&mut self, cell: Guess, member: Member, mut stored: Guess) {
        // The place must show that it is set, even if nothing is known of the value.
        stored.is_open |= stored == Guess::default() && self.store.falls_back();
        self.store.add(Place::OfAny(member), stored);
        if cell.is_open
            || cell.origins.is_many()
            || (cell.origins.items().is_empty() && self.store.falls_back())
        {
            self.store.add(Place::OfUnknown(member), stored);
        }
        cell.origins
            .items()
            .iter()
            .for_each(|&origin| self.store.add(Place::Of(origin, member), stored));
    }

    fn load(&mut self, cell: Guess, member: Member) -> Guess {
        if !cell.is_open && !cell.origins.is_many() {
            let found = self.look_up(cell, member, MAX_PROTOTYPE_DEPTH);
            let found = if cell.origins.items().is_empty() {
                found
            } else {
                found.join(self.store.get(Place::OfUnknown(member)))
            };
            // A cell of another kind does not come here at all.
            let holds_members = cell.kinds.meets(kinds::HOLDER);
            if found != Guess::default()
                || !self.store.falls_back()
                || !(holds_members || cell.kinds.is_empty())
            {
                return found;
            }
        }
        self.store.get(Place::OfAny(member))
    }

    fn look_up(&mut self, cell: Guess, member: Member, depth: usize) -> Guess {
        let mut all = Guess::default();
        for &origin in cell.origins.items() {
            let mut found = self.store.get(Place::Of(origin, member));
            if found == Guess::default() && depth > 0 && matches!(member, Member::Field(_)) {
                let prototype = self.store.get(Place::Of(origin, Member::Prototype));
                found = self.look_up(prototype, member, depth - 1);
            }
            all = all.join(found);
        }
        all
    }

    fn call_any(&mut self, args: &[Guess]) -> Guess {
        let callee = args[0];
        let is_unknown = callee.is_open || callee.functions.is_many();
        let mut result = if is_unknown { Guess::open() } else { Guess::default() };
        for function in callee.callees() {
            match self.facts.functions[function].arity {
                Arity::Exactly(arity) if arity + HIDDEN_PARAMS == args.len() => {
                    result = result.join(self.call(function, args))
                }
                Arity::Exactly(arity) => {
                    // The language may curry, and the arguments that are given go to the same places.
                    self.call(function, &args[..args.len().min(arity + HIDDEN_PARAMS)]);
                    self.store.lose(Guess::closure(function));
                    result.is_open = true;
                }
                Arity::Variadic => {
                    let all = self.make(
                        Kind::ARRAY,
                        args[HIDDEN_PARAMS..].iter().map(|&arg| (Member::Element, arg)),
                    );
                    result = result.join(self.call(function, &[args[0], args[1], all]));
                }
            }
        }
        if is_unknown {
            args[HIDDEN_PARAMS..].iter().for_each(|&arg| self.store.lose(arg));
        }
        result
    }

    fn call(&mut self, function: FuncId, args: &[Guess]) -> Guess {
        self.calls.push((self.block, function));
        if let Some(helper) = self.helpers.get(&function) {
            return self.body(helper, args, false).1;
        }
        self.store.reach(function);
        args.iter()
            .enumerate()
            .skip(1)
            .for_each(|(index, &arg)| self.store.add(Place::Param(function, index), arg));
        self.store.get(Place::Result(function))
    }

    fn native(&mut self, native: &Native, args: &[Guess]) -> Guess {
        args.iter().for_each(|&arg| self.store.lose(arg));
        if native.result.0.count_ones() > MAX_TELLING_KINDS {
            return Guess::open();
        }
        let Some(kind) = (native.result & (kinds::ARRAY | kinds::LIST | kinds::OBJECT)).single()
        else {
            return Guess::of(native.result);
        };
        // A cell made from others of its kind probably holds what they do.
        let fresh = Guess::cell(native.result, self.origin(kind));
        args.iter()
            .map(|arg| Guess { is_open: false, ..arg.narrowed(kind.only()) })
            .fold(fresh, Guess::join)
    }

    fn arith(&mut self, arith: Arith, operands: [Guess; 2], proven: [Type; 2]) -> Guess {
        let [left, right] = operands.map(|operand| operand.kinds & kinds::NUMBER);
        let all = left | right;
        let is_large = |factor: &Type| {
            factor.range.single().is_some_and(|factor| factor.abs() >= LARGE_FACTOR)
        };
        let overflows = self.facts.ints == IntModel::Doubles
            && arith.ints == Some(IntOp::Mul)
            && proven.iter().any(is_large);
        let numeric = match (arith.ints, arith.floats) {
            _ if all.is_empty() => kinds::NEVER,
            (_, None) => kinds::INT,
            (None, _) => kinds::FLOAT,
            _ if overflows || left == kinds::FLOAT || right == kinds::FLOAT => kinds::FLOAT,
            _ => all,
        };
        let others = operands.map(|operand| operand.kinds - kinds::NUMBER - ABSENT);
        let other = match arith.fallback {
            Callee::Function(function) if !(others[0] | others[1]).is_empty() => {
                self.call(function, &[Guess::default(), Guess::default(), operands[0], operands[1]])
            }
            // Only addition commonly applies to anything else, and it gives the like of what it gets.
            _ if arith.ints == Some(IntOp::Add) => {
                let joined = operands[0].join(operands[1]).narrowed(others[0] | others[1]);
                Guess { is_open: joined.is_open && all.is_empty(), ..joined }
            }
            _ => Guess::default(),
        };
        let is_never_numeric = (0..2).any(|side| {
            !others[side].is_empty()
                && !operands[side].kinds.meets(kinds::NUMBER)
                && !operands[side].is_open
        });
        if is_never_numeric { other } else { other.join(Guess::of(numeric)) }
    }
}

fn slot(kind: Kind, index: u32) -> Member {
    if kind == Kind::ARRAY || kind == Kind::LIST {
        Member::Element
    } else {
        Member::Slot(kind, index)
    }
}

fn with_proof(guess: Guess, proven: Type) -> Guess {
    match proven.function() {
        Some(function) => Guess::closure(function),
        None if proven.kinds.single().is_some() && !proven.may_be(kinds::CELL) => {
            Guess::of(proven.kinds)
        }
        None if proven.kinds.single().is_some() => {
            Guess { kinds: proven.kinds, ..guess.narrowed(proven.kinds) }
        }
        None => guess.narrowed(proven.kinds),
    }
}
