//! Runs lines, and sends each built-in opcode to the code that lowers it.

use super::emitter::{Emitter, Home};
use super::facts::Fact;
use super::helpers::Helper;
use super::names::{Class, Name};
use super::operands::Arg;
use super::variables::{Holder, Origin};
use crate::front::mlmcr::opcodes::Opcode::{self, *};
use crate::front::mlmcr::syntax::{self, Line, Link, Operand};
use crate::ir::{Constant, Op, Value};
use tadka_abi::kinds::Kind;
use tadka_abi::natives::Native;
use tadka_abi::natives::mlmcr::{self as rt, PSEQ, error, key};

impl<'a> Emitter<'_, 'a> {
    pub fn run(&mut self, sort: syntax::Sort, lines: &'a [Line]) {
        self.within_body(sort, lines, |e| e.run_lines(lines));
    }

    pub fn run_lines(&mut self, lines: &'a [Line]) {
        for line in lines {
            self.at(Some(line.position));
            if self.body.is_trying {
                self.attempt(|e| e.run_line(line));
                continue;
            }

            self.run_line(line);
            if matches!(line.built_in(), Some(Give | Hand | Skip | Next)) {
                break;
            }
        }
    }

    fn run_line(&mut self, line: &'a Line) {
        let read = |(index, operand): (usize, &'a Operand)| match operand {
            Operand::Application(_) => self.applied_lambda(operand),
            // The first round may make the variable.
            Operand::Variable(_) | Operand::Register(_)
                if index == 0 && line.built_in() == Some(Dala) =>
            {
                self.b.null().into()
            }
            _ => self.operand(operand),
        };

        let operands: Vec<_> = line.operands.iter().enumerate().map(read).collect();
        self.apply_and_perform(line, &operands);
    }

    pub fn perform(&mut self, opcode: Opcode, line: &'a Line, operands: &[Arg<'a>]) {
        match (self.admits(opcode, operands.len()), opcode.is_reserved()) {
            (true, true) => self.perform_reserved(opcode, line, operands),
            (true, false) => self.perform_replaceable(opcode, operands),
            (false, _) => {}
        }
    }

    /// Whether an opcode can run here with so many operands. If not, this emits the error.
    pub fn admits(&mut self, opcode: Opcode, count: usize) -> bool {
        match opcode.count_fault(count) {
            Some(fault) => self.fail(error::ARGUMENT, &fault),
            None if self.allows(opcode) => return true,
            None => self.fail(error::CONTEXT, &format!("{} cannot be used here", opcode.name())),
        }
        false
    }

    fn allows(&self, opcode: Opcode) -> bool {
        use syntax::Sort::{Function, Lambda, Subroutine};
        match opcode {
            Give | Take | Sync => matches!(self.body.sort, Function | Lambda),
            End => self.body.sort == Function,
            Rts => self.body.sort == Subroutine,
            Use => matches!(self.home(), Home::Top | Home::Header),
            _ => true,
        }
    }

    fn perform_reserved(&mut self, opcode: Opcode, line: &'a Line, operands: &[Arg<'a>]) {
        match (opcode, &line.link, operands) {
            (_, Link::Fault(kind, message), _) => self.fail(kind, message),
            (Use, &Link::Definition(id), _) => self.run_header(id),
            (Use, Link::SliceLibrary, _) => self.use_slice_library(),
            (_, &Link::Definition(id), &[target, ..]) => self.define(id, target),
            (_, &Link::Addition(addition), &[lambda, ..]) => self.add_line(addition, lambda),
            (Call, _, &[callee, ref args @ .., target]) => {
                let args = self.values(args);
                let result = self.call(callee, &args, false);
                self.put(target, result);
            }
            (Jump, ..) => self.call_and_store(operands),
            (Give | End, ..) => self.give(operands),
            (Rts, ..) => {}
            (Hand, _, &[levels, ref values @ ..]) => self.hand(levels, values),
            (Skip | Next, ..) => self.leave_round(opcode),
            (Take, ..) => operands.iter().for_each(|&name| self.take(name)),
            (Sync, ..) => operands.iter().for_each(|&name| self.sync(name)),
            (Opcode::Name, _, &[name]) => self.rename_header(name),
            (If, _, &[condition, ref call @ ..]) => self.branch(condition, call),
            (Elif, _, &[condition, ref call @ ..]) => self.continue_chain(Some(condition), call),
            (Else, ..) => self.continue_chain(None, operands),
            (For, _, &[item, over, ref call @ ..]) => self.repeat_for(None, item, over, call),
            (Fori, _, &[index, item, over, ref call @ ..]) => {
                self.repeat_for(Some(index), item, over, call)
            }
            (Ala | Dala, ..) => self.repeat_while(&line.operands[0], operands, opcode == Ala),
            (Try, ..) => self.start_trying(operands),
            (When | Ace | Then | Stop, ..) => self.continue_trying(opcode, operands),
            _ => self.fail(error::DEFINITION, &format!("{} must be written out", opcode.name())),
        }
    }

    pub fn perform_replaceable(&mut self, opcode: Opcode, operands: &[Arg<'a>]) {
        match (opcode, operands) {
            (Pass, _) => {}
            (Push, _) => {
                let values: Vec<_> = operands.iter().map(|&arg| self.unnoted_value(arg)).collect();
                self.b.native(&rt::print, &values);
            }
            (Exit, _) => {
                let status = self.value(operands.first().copied().unwrap_or(Arg::Text("")));
                self.b.raise(&rt::exit, &[status]);
            }
            (Cast, &[kind, ref message @ ..]) => {
                let message =
                    message.first().copied().unwrap_or(Arg::Text("no further information"));
                let args = self.values(&[kind, message]);
                self.b.native(&rt::fail, &args);
                self.b.unreachable();
            }
            (Make, &[name, ref prefix @ ..]) => {
                let name = self.namespace_name(name);
                self.make_namespace(name, prefix.first().copied());
            }
            (Dump | Ren | Clone, _) => self.rearrange(opcode, operands),
            (Bind, &[procedure, name]) => self.bind(procedure, name),
            (Wrap, &[old, new]) => self.wrap(old, new),
            (Bake, &[value, name]) => {
                let (value, path) =
                    (self.value(value), self.path(name, Class::Variable, key::DEFAULT));
                self.store(Holder::named(path.namespace), path.member, value, Origin::Unknown);
            }
            (New, &[example, target, ref args @ ..]) => {
                let args = self.values(&[&[example], args].concat());
                let made = self.b.native(&rt::construct, &args);
                self.put(target, made);
            }
            (Sign | Poke | Peek | Revoke, &[name, ref rest @ ..]) => {
                self.use_register(opcode, name, rest)
            }
            (Del | Swap | Kill | Wake | Kset | Kget, _) => self.move_variables(opcode, operands),
            (Null | Flag | Unflag | Seq | Pseq | Pack | Map | Pull, &[target, ref rest @ ..]) => {
                let made = self.construct(opcode, rest);
                self.put(target, made);
            }
            (Inc | Dec | Imul | Idiv | Flip, &[name, ref step @ ..]) => {
                let name = self.source(name);
                let old = self.read(Holder::Scope, name);
                let new = self.update(opcode, old, step.first().copied());
                self.store(Holder::Scope, name, new, Origin::Unknown);
            }
            (Join | Nest | Pop | Rem | Set | Repl | Rvrs | Sort | Rsort | Wipe, _)
            | (Mset | Mpop | Mpli, _) => self.mutate(opcode, operands[0], &operands[1..]),
            (_, &[ref inputs @ .., target]) => {
                let result = self.compute(opcode, inputs);
                self.put(target, result);
            }
            (_, []) => unreachable!("the operands have been counted"),
        }
    }

    /// The opcodes whose first operand is the variable for a new value.
    fn construct(&mut self, opcode: Opcode, operands: &[Arg]) -> Value {
        let items = self.values(operands);
        match opcode {
            Null => self.b.null(),
            Flag | Unflag => self.b.bool(opcode == Flag),
            Seq => self.b.emit(Op::New(Kind::LIST), &items),
            Pseq => {
                let list = self.b.emit(Op::New(Kind::LIST), &items);
                self.b.emit(Op::New(PSEQ), &[list])
            }
            Pack => self.b.array(&items),
            Map => self.b.native(&rt::new_map, &[]),
            _ => {
                let prompt = items.first().copied().unwrap_or_else(|| self.text(""));
                self.b.native(&rt::read_line, &[prompt])
            }
        }
    }

    /// The opcodes that change the container which their first operand names.
    fn mutate(&mut self, opcode: Opcode, name: Arg, operands: &[Arg]) {
        let name = self.source(name);
        let container = self.read(Holder::Scope, name);
        let (inputs, target) = match (opcode, operands) {
            (Pop | Mpop, &[_, target]) | (Mpli, &[target]) => {
                (&operands[..operands.len() - 1], Some(target))
            }
            _ => (operands, None),
        };

        let args = [vec![self.unnoted_value(container)], self.values(inputs)].concat();
        let result = match opcode {
            Join | Nest => return self.grow(opcode, args[0], &args[1..]),
            Repl | Mset => self.helper(Helper::Replace, &args),
            Pop | Mpop => {
                let is_last =
                    opcode == Pop && matches!(inputs, [Arg::Constant(_, Constant::Int(-1))]);
                self.helper(Helper::Pop { is_last }, &args)
            }
            Rem => self.b.native(&rt::remove, &args),
            Set => self.b.native(&rt::insert, &args),
            Rvrs => self.b.native(&rt::reverse, &args),
            Sort => self.b.native(&rt::sort, &args),
            Rsort => self.b.native(&rt::sort_descending, &args),
            Wipe => self.b.native(&rt::wipe, &args),
            _ => self.b.native(&rt::map_pop_last, &args),
        };
        self.store_result(target, result);
    }

    fn grow(&mut self, opcode: Opcode, sequence: Value, items: &[Value]) {
        let list = self.helper(Helper::Growable, &[sequence]);
        let list = self.b.assume(list, Kind::LIST);
        let op = if opcode == Join { Op::Push } else { Op::Native(&rt::extend) };
        items.iter().for_each(|&item| _ = self.b.emit(op.clone(), &[list, item]));
    }

    fn use_register(&mut self, opcode: Opcode, name: Arg, rest: &[Arg]) {
        let name = self.register_name(name, opcode == Sign);
        let value = if opcode == Sign {
            self.b.null()
        } else {
            let old = self.read(Holder::Top, name);
            match opcode {
                Poke => self.value(rest[0]),
                Revoke => self.unset(),
                _ => {
                    let old = self.value(old);
                    return self.put(rest[0], old);
                }
            }
        };
        self.store(Holder::Top, name, value, Origin::Unknown);
    }

    /// DEL, SWAP and the opcodes of the kill list.
    fn move_variables(&mut self, opcode: Opcode, operands: &[Arg]) {
        match (opcode, operands) {
            (Del, &[name]) => {
                let name = self.source(name);
                self.read(Holder::Scope, name);
                self.delete(name);
            }
            (Swap, &[first, second]) => {
                let names = [first, second].map(|name| self.source(name));
                let [first, second] = names.map(|name| self.copy_out(name));
                self.store(Holder::Scope, names[0], second, Origin::Unknown);
                self.store(Holder::Scope, names[1], first, Origin::Unknown);
            }
            (Kill, &[name, ref target @ ..]) => {
                let name = self.source(name);
                let value = self.copy_out(name);
                let ticket = self.with_kill_list(&rt::kill, &[value.into()]);
                self.delete(name);
                self.store_result(target.first().copied(), ticket);
            }
            (Wake, &[ticket, target]) => {
                let value = self.with_kill_list(&rt::wake, &[ticket]);
                self.put(target, value);
            }
            (Kset, _) => _ = self.with_kill_list(&rt::limit_kills, operands),
            _ => {
                let count = self.with_kill_list(&rt::count_kills, &[]);
                self.put(operands[0], count);
            }
        }
    }

    fn delete(&mut self, name: Name) {
        self.round.facts.note(Fact::Deleted(name.literal()));
        let unset = self.unset();
        self.store(Holder::Scope, name, unset, Origin::Accounted);
    }

    /// A scope keeps its kill list in a hidden variable, from when it first needs one.
    fn with_kill_list(&mut self, native: &'static Native, operands: &[Arg]) -> Value {
        let name = Name::Literal(key::KILL_LIST);
        let list = self.load(Holder::Scope, name);
        let list = self.or_else(list, |e| {
            let list = e.b.native(&rt::new_kill_list, &[]);
            e.store(Holder::Scope, name, list, Origin::Accounted);
            list
        });

        let args = [vec![list], self.values(operands)].concat();
        self.b.native(native, &args)
    }
}
