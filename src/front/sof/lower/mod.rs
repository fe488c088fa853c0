//! Turns one body into IR, by running it over a stack of operands that are known at compile time.

mod assigned;
mod blocks;
mod builtins;
mod calls;
mod control;
mod flow;
mod functions;
mod globals;
mod lists;
mod objects;
mod operand;
mod operators;
mod schedule;
mod scope;
mod stack;

use super::facts::Holder;
use super::helpers::Helper;
use super::syntax::{CodeId, Name, Term, Word};
use super::types::{Atom, Occurrence, Type};
use super::world::{Routine, Table, Task, Variant, VariantId, World};
use crate::ir::{Builder, Constant, Continuation, Control, Value, Variable};
use crate::source::Span;
use assigned::Assigned;
use operand::Operand;
use rustc_hash::{FxBuildHasher, FxHashMap};
use scope::Scope;
use stack::Stack;
use std::hash::BuildHasher;
use tadka_abi::kinds;
use tadka_abi::natives::{Native, sof};

/// How many terms of other blocks any body may inline, and how many more for each of its own.
const LEAST_ALLOWANCE: usize = 256;
const ALLOWANCE_PER_TERM: usize = 8;

/// Control does not come this way: it has returned, failed, or made a call that is not yet known
/// to come back.
struct Dead;

type Flow<T = ()> = Result<T, Dead>;

/// The token that is being lowered.
#[derive(Clone, Copy, Default)]
struct Cursor {
    /// A hash of its place, and those of the tokens that inlined it.
    path: u64,
    /// Its place, or for built-in code that of the token that inlined it.
    span: Option<Span>,
}

struct Lowering<'w, 'a> {
    w: &'w mut World<'a>,
    b: Builder,
    id: VariantId,
    variant: Variant,
    cursor: Cursor,
    stack: Stack,
    /// The stacks beneath those of the `,` that are running, outermost first.
    suspended: Vec<Stack>,
    /// The variant's own table, then the object of each running `,`.
    scopes: Vec<Scope>,
    /// The globals, in a repeated run.
    globals: Option<Value>,
    locals: FxHashMap<Name, Variable>,
    assigned: Assigned,
    /// The one way out, if the function must restore cells as it returns.
    exit: Option<Continuation>,
    open_loops: usize,
    /// For each block that has been inlined, whether that is still going on.
    inlined: FxHashMap<CodeId, bool>,
    /// How many more terms may be inlined.
    allowance: usize,
    paths_met: FxHashMap<u64, usize>,
}

/// Only for code that leaves the stack and the names alone. Other code goes through [`flow`].
impl Control for Lowering<'_, '_> {
    fn builder(&mut self) -> &mut Builder {
        &mut self.b
    }
}

fn lower_variant(w: &mut World, id: VariantId) -> Builder {
    let variant = w.variants[id];
    let mut b = Builder::new(&w.program, w.function_of(id));
    let mut params = b.params().into_iter();
    let globals = w.is_repeated(variant.run).then(|| params.next()).flatten();
    let size = w.body_of(variant.task).map(|body| w.code.blocks[body].size);

    let mut lowering = Lowering {
        stack: Stack::new(&mut b),
        w,
        b,
        id,
        variant,
        cursor: Cursor::default(),
        suspended: Vec::new(),
        scopes: Vec::new(),
        globals,
        locals: FxHashMap::default(),
        assigned: Assigned::default(),
        exit: None,
        open_loops: 0,
        inlined: FxHashMap::default(),
        allowance: size.map_or(0, |size| LEAST_ALLOWANCE + ALLOWANCE_PER_TERM * size),
        paths_met: FxHashMap::default(),
    };

    let _: Flow = lowering.whole_variant(params.as_slice());
    lowering.b
}

impl Lowering<'_, '_> {
    fn whole_variant(&mut self, params: &[Value]) -> Flow {
        let (object, params) = params.split_at(self.variant.takes_object().into());
        let scope = match (self.variant.table, self.variant.task) {
            (_, Task::Constructor(function)) => Scope::Object(self.new_instance(function)),
            (Table::Object, _) => Scope::Object(self.b.assume(object[0], kinds::OBJECT)),
            (Table::Globals, _) => Scope::Globals,
            (Table::Registers, _) => self.function_scope(),
            (Table::Cells, _) => Scope::Cells,
        };
        self.scopes.push(scope);

        match self.variant.task {
            Task::Module(_) => {}
            Task::Function(id) | Task::Constructor(id) => self.receive_arguments(id, params)?,
            Task::Block(_) | Task::Routine(_) => self.adopt_stack(params[0]),
            Task::Balanced(..) => self.receive_operands(params)?,
        }

        if let Task::Routine(routine) = self.variant.task {
            let ty = self.w.facts.type_in(Holder::Operand(self.id, 0));
            let operand = self.loaded(params[1], ty)?;
            self.perform_here(routine, operand)?;
        } else if let Some(body) = self.w.body_of(self.variant.task) {
            self.inline(body)?;
        }

        match self.variant.task {
            Task::Module(_) | Task::Function(_) | Task::Constructor(_) => self.leave(None),
            Task::Block(_) | Task::Routine(_) => self.end_block(),
            Task::Balanced(..) => self.end_balanced(),
        }
    }

    fn inline(&mut self, id: CodeId) -> Flow {
        let (block, outer) = (&self.w.code.blocks[id], self.cursor);
        self.inlined.insert(id, true);
        self.w.depth += 1;

        let flow = block.terms.iter().enumerate().try_for_each(|(index, &term)| {
            let path = FxBuildHasher.hash_one((outer.path, id, index));
            self.move_to(Cursor { path, span: block.spans.get(index).copied().or(outer.span) });
            self.term(term)
        });

        self.w.depth -= 1;
        self.inlined.insert(id, false);
        self.move_to(outer);
        flow
    }

    fn move_to(&mut self, cursor: Cursor) {
        self.cursor = cursor;
        if let Some(span) = cursor.span {
            self.b.at(self.w.sources.position(span));
        }
    }

    /// Names this point in a way that the next lowering of the variant will too.
    fn occurrence(&mut self) -> Occurrence {
        let count = self.paths_met.entry(self.cursor.path).or_default();
        *count += 1;
        self.w.occurrences.intern((self.id, self.cursor.path, *count))
    }

    fn term(&mut self, term: Term) -> Flow {
        let operand = match term {
            Term::Integer(number) => self.literal(Constant::Int(number)),
            Term::Decimal(bits) => self.literal(Constant::Float(bits)),
            Term::Boolean(truth) => self.literal(Constant::Bool(truth)),
            Term::Text(id) => {
                let text = self.w.text(&self.w.code.texts[id]);
                self.literal(text)
            }
            Term::Name(name) => Atom::Name(name).into(),
            Term::Block(block) => Atom::Block(block).into(),
            Term::Builtin(builtin) => return self.builtin(builtin),
            Term::Word(word) => return self.word(word),
        };
        self.push(operand)
    }

    fn word(&mut self, word: Word) -> Flow {
        match word {
            Word::Operator(operator) => self.operator(operator),
            Word::Not => self.negate(),
            Word::Dup => self.shuffle::<1>(&[0, 0]),
            Word::Pop => self.shuffle::<1>(&[]),
            Word::Swap => self.shuffle::<2>(&[1, 0]),
            Word::Over => self.shuffle::<2>(&[0, 1, 0]),
            Word::Rot => self.shuffle::<3>(&[1, 2, 0]),
            Word::Def => self.perform_on_top(Routine::Define),
            Word::GlobalDef => self.perform_on_top(Routine::DefineGlobal),
            Word::Call => self.perform_on_top(Routine::Call),
            Word::DoubleCall => (0..2).try_for_each(|_| self.perform_on_top(Routine::Call)),
            Word::FieldCall => self.field_call(),
            Word::MethodCall => self.method_call(),
            Word::NativeCall => self.native_call(),
            Word::If => self.call_if(),
            Word::IfElse => self.call_either(),
            Word::While | Word::DoWhile => self.loop_while(word == Word::DoWhile),
            Word::Switch => self.switch(),
            Word::Function | Word::Constructor => self.make_function(word == Word::Constructor),
            Word::Return => self.pop().and_then(|result| self.leave(Some(result))),
            Word::ReturnNothing => self.leave(None),
            Word::Curry => self.push(self.literal(Constant::Null)),
            Word::OpenList => self.push(self.literal(Constant::Undefined)),
            Word::CloseList => self.close_list(),
            Word::Use => self.use_module(),
            Word::Export => self.export(),
            Word::DefExport => self.define_and_export(),
            Word::Write => self.output(&sof::write),
            Word::WriteLine => self.output(&sof::writeln),
            Word::Input => self.push_native(&sof::input, &[]),
            Word::InputLine => self.push_native(&sof::inputln, &[]),
            Word::Assert => self.assert(),
            Word::Describe | Word::DescribeStack => Ok(()),
        }
    }

    fn output(&mut self, native: &'static Native) -> Flow {
        self.pop().map(|value| _ = self.native(native, &[value]))
    }

    /// Returns from the running function or module, or tells a block's caller to.
    fn leave(&mut self, result: Option<Operand>) -> Flow {
        self.lose_balance();
        if !self.variant.shares_frame() {
            self.drop_frames();
        }

        let result = match (self.variant.task, self.scopes[0], result) {
            (Task::Constructor(_), Scope::Object(object), _) => Operand::of(object, kinds::OBJECT),
            (Task::Module(_), ..) | (.., None) => self.literal(Constant::Unset),
            (.., Some(result)) => result,
        };
        self.finish_with(&result)
    }

    fn finish_with(&mut self, result: &Operand) -> Flow {
        self.w.facts.flow(&result.ty, Holder::Result(self.id));
        let result = self.value(result);
        match self.exit {
            Some(exit) => self.b.jump_with(exit, result),
            None => self.b.ret(result),
        }
        Err(Dead)
    }

    fn helper(&mut self, helper: Helper, args: &[Value]) -> Value {
        self.b.call_helper(self.w.helper(helper), args)
    }

    fn native(&mut self, native: &'static Native, args: &[Operand]) -> Value {
        let args = self.values(args);
        self.b.native(native, &args)
    }

    /// For a native whose result is of no family.
    fn push_native(&mut self, native: &'static Native, args: &[Operand]) -> Flow {
        let result = self.native(native, args);
        self.push_loaded(result, Type::of(native.result))
    }

    fn dead<T>(&mut self) -> Flow<T> {
        self.b.unreachable();
        Err(Dead)
    }

    fn throw<T>(&mut self, native: &'static Native, args: &[Operand]) -> Flow<T> {
        self.b.continue_cold();
        self.native(native, args);
        self.dead()
    }

    fn fail<T>(&mut self, message: &str) -> Flow<T> {
        let message = self.w.text(message);
        self.throw(&sof::fail, &[self.literal(message)])
    }

    /// Fails with a message that goes on to describe a value.
    fn reject<T>(&mut self, message: &str, culprit: Operand) -> Flow<T> {
        let message = self.w.text(message);
        self.throw(&sof::reject, &[self.literal(message), culprit])
    }
}
