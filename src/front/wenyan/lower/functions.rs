//! Functions and their closures.
//!
//! A function of n parameters takes them all at once. The language gives them one at a time, which
//! shows only if the body assigns one that is not the last: that lasts as long as the partial
//! application which holds it. Such a function is *stateful*, and has a twin that takes those
//! parameters in records. Only the runtime's partial applications call the twin.

use super::helpers::Helper;
use super::variables::Home;
use super::{Lowering, WholeProgram};
use crate::front::wenyan::tree::{Function, FunctionId, Scope, VariableId};
use crate::ir::{Arity, Constant, Control, Datum, FuncId, Op, Value};
use tadka_abi::kinds::Kind;
use tadka_abi::natives::wenyan::{SHARED, STATEFUL_BODY_TAG, STATEFUL_TAG};

impl<'a> WholeProgram<'a> {
    pub fn source(&self, id: FunctionId) -> &'a Function {
        &self.tree.functions[id]
    }

    pub fn is_stateful(&self, id: FunctionId) -> bool {
        let held = self.source(id).parameters.iter().rev().skip(1);
        held.into_iter().any(|&parameter| self.tree.variables[parameter].writes > 0)
    }

    /// Whether a variable is always the running closure, when a function uses it.
    fn is_self(&self, id: FunctionId, variable: VariableId) -> bool {
        let variable = &self.tree.variables[variable];
        variable.scope == Scope::Local && variable.is_settled() && variable.function == Some(id)
    }

    pub fn captures(&self, id: FunctionId) -> Vec<VariableId> {
        self.source(id)
            .captures
            .iter()
            .copied()
            .filter(|&variable| !self.is_self(id, variable))
            .collect()
    }

    /// Whether one closure serves for the whole run.
    pub fn is_constant(&self, id: FunctionId) -> bool {
        !self.source(id).is_remade && self.captures(id).is_empty()
    }

    pub fn function(&mut self, id: FunctionId) -> FuncId {
        let source = self.source(id);
        *self.functions.entry(id).or_insert_with(|| {
            self.unwritten.push(id);
            self.program.declare(source.label(), Arity::Exactly(source.arity()))
        })
    }

    pub fn write_functions(&mut self) {
        let main = self.program.main;
        Lowering::new(self, main).body(FunctionId::TOP_LEVEL);
        while let Some(id) = self.unwritten.pop() {
            let function = self.function(id);
            let mut lowering = Lowering::new(self, function);
            lowering.take_captures(id, lowering.b.closure());
            lowering.take_parameters(id);
            lowering.body(id);

            let mut info = self.source(id).name.as_ref().map(|name| self.text(name));
            if self.is_stateful(id) {
                let pair =
                    vec![info.unwrap_or(Constant::Null), Constant::Function(self.write_twin(id))];
                info = Some(self.program.datum(Datum::Values(Kind::ARRAY, pair)));
                self.program.functions[function].tag = STATEFUL_TAG;
            }
            self.program.functions[function].info = info;
        }
    }

    fn write_twin(&mut self, id: FunctionId) -> FuncId {
        let source = self.source(id);
        let twin = self
            .program
            .declare(format!("{}.stateful", source.label()), Arity::Exactly(1 + source.arity()));
        self.program.functions[twin].tag = STATEFUL_BODY_TAG;

        let mut lowering = Lowering::new(self, twin);
        lowering.take_captures(id, lowering.b.param(0));
        for (&parameter, argument) in source.parameters.iter().zip(lowering.b.params().split_off(1))
        {
            lowering.take_held_parameter(parameter, argument);
        }
        lowering.body(id);
        twin
    }
}

impl Lowering<'_, '_> {
    fn take_captures(&mut self, id: FunctionId, closure: Value) {
        let function = self.whole.function(id);
        for &variable in &self.whole.source(id).captures {
            self.homes.insert(variable, Home::Value(closure));
        }

        // That stands only for the function's own name, which is not among these.
        for (index, variable) in (0..).zip(self.whole.captures(id)) {
            let captured = self.b.emit(Op::Capture(function, index), &[closure]);
            self.adopt(variable, captured);
        }
    }

    fn take_parameters(&mut self, id: FunctionId) {
        let source = self.whole.source(id);
        for (&parameter, argument) in source.parameters.iter().zip(self.b.params()) {
            self.create(parameter, argument);
        }
        for (index, &parameter) in source.extra_parameters.iter().enumerate() {
            let argument = self.extra_argument(index);
            self.create(parameter, argument);
        }
    }

    /// An argument after the first of a JavaScript call.
    pub fn extra_argument(&mut self, index: usize) -> Value {
        let index = self.b.int(index as i64);
        self.helper(Helper::ExtraArgument, &[self.b.context(), index])
    }

    fn take_held_parameter(&mut self, parameter: VariableId, argument: Value) {
        let record = self.b.of_kind_or(argument, SHARED, |b| b.emit(Op::New(SHARED), &[argument]));
        let home = match self.variable(parameter).is_settled() {
            true => Home::Value(self.b.slot(record, SHARED, 0)),
            false => Home::Shared(record),
        };
        self.homes.insert(parameter, home);
    }

    fn body(mut self, id: FunctionId) {
        let (source, undefined) = (self.whole.source(id), self.undefined());
        source.locals.iter().for_each(|&local| self.create(local, undefined));
        self.block(&source.body);
        self.b.ret(undefined);
        self.finish();
    }

    pub fn closure(&mut self, id: FunctionId) -> Value {
        let function = self.whole.function(id);
        if self.whole.is_constant(id) {
            return self.b.constant(Constant::Function(function));
        }
        let captures: Vec<_> =
            self.whole.captures(id).into_iter().map(|variable| self.captured(variable)).collect();
        self.b.emit(Op::NewClosure(function), &captures)
    }
}
