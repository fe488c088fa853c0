//! Objects: `,` and `;`, and calling one as a namespace.

use super::operand::Operand;
use super::scope::Scope;
use super::stack::Stack;
use super::{Flow, Lowering};
use crate::front::sof::facts::Holder;
use crate::front::sof::library::ListMethod;
use crate::front::sof::syntax::{CodeId, Term, Word};
use crate::front::sof::types::{Atom, Family, MARKERS, Type};
use crate::front::sof::world::{FunctionId, Routine};
use crate::ir::{Op, Room, Value};
use tadka_abi::fields::MAX_SLOTS;
use tadka_abi::kinds;
use tadka_abi::natives::sof::{self, ANY_LIST};

/// Room in an object for the fields that methods add, as they do for every variable.
const SPARE_FIELDS: usize = 2;

impl Lowering<'_, '_> {
    pub(super) fn new_object(&mut self, fields: usize) -> Value {
        let (prototype, spare) = (self.b.null(), (fields + SPARE_FIELDS).min(MAX_SLOTS) as u16);
        self.b.emit(Op::NewObject { keys: [].into(), room: Room::Spare(spare) }, &[prototype])
    }

    pub(super) fn new_instance(&mut self, constructor: FunctionId) -> Value {
        let terms = &self.w.code.blocks[self.w.functions[constructor].body].terms;
        self.new_object(terms.iter().filter(|&&term| term == Term::Word(Word::Def)).count())
    }

    /// The object on top of the stack, which stays there.
    pub(super) fn receiver(&mut self) -> Flow<Value> {
        let object = self.pop()?;
        let object = self.expect(object, kinds::OBJECT, "an Object")?;
        let value = self.value(&object);
        self.push(object).map(|()| value)
    }

    pub(super) fn method_call(&mut self) -> Flow {
        self.on_list_or_object(
            &|this, list, method, _| this.list_method(method, list),
            &|this, selector| {
                this.call(selector)?;
                this.perform_on_top(Routine::CallMethod)
            },
        )
    }

    pub(super) fn field_call(&mut self) -> Flow {
        self.on_list_or_object(
            &|this, list, _, block| this.push(list).and(this.push(Atom::Block(block).into())),
            &Self::call_in_object,
        )
    }

    /// Pops a selector, and also a list directly below it if it names a method of lists.
    fn on_list_or_object(
        &mut self,
        on_list: &dyn Fn(&mut Self, Operand, ListMethod, CodeId) -> Flow,
        on_object: &dyn Fn(&mut Self, Operand) -> Flow,
    ) -> Flow {
        let selector = self.pop()?;
        self.joining(|this, join| {
            for (&name, &(method, block)) in &this.w.libraries.list_methods {
                let test = this.is_name(&selector, name);
                this.case(join, test, |this| {
                    this.take_top(
                        ANY_LIST,
                        |this, list| on_list(this, list, method, block),
                        |this| on_object(this, Atom::Name(name).into()),
                    )
                })?;
            }
            on_object(this, selector.clone())
        })
    }

    fn call_in_object(&mut self, callee: Operand) -> Flow {
        let (object, inner) = (self.receiver()?, Stack::new(&mut self.b));
        self.suspended.push(std::mem::replace(&mut self.stack, inner));
        self.scopes.push(Scope::Object(object));

        let top = self.call(callee).and_then(|()| self.top_of_frame());

        self.scopes.pop();
        let outer = self.suspended.pop().expect("the frame was suspended above");
        let inner = std::mem::replace(&mut self.stack, outer);

        let top = top?;
        self.drop_frame(&inner);
        top.map_or(Ok(()), |top| self.split(top, kinds::UNSET, |_, _| Ok(()), Self::push))
    }

    /// The frame's top value, which may turn out to be unset.
    fn top_of_frame(&mut self) -> Flow<Option<Operand>> {
        let held = self.stack.held.iter().rfind(|operand| !operand.ty.is(MARKERS));
        let spilled = self.stack.beneath().narrowed(!MARKERS);
        if held.is_some() || spilled.is_never() {
            return Ok(held.cloned());
        }

        let top = self.stack_native(&sof::top_value, &[]);
        let ty = self.w.facts.join(&spilled, &Type::of(kinds::UNSET));
        self.loaded(top, ty).map(Some)
    }

    pub(super) fn call_namespace(&mut self, object: Operand) -> Flow {
        let name = self.pop()?;
        let name = self.expect(name, kinds::SYMBOL, "an Identifier")?;
        let names = self.w.facts.atoms(&name.ty, Family::Name);
        let ty = self.w.facts.type_in_any(names.into_iter().filter_map(|atom| match atom {
            Atom::Name(name) => Some(Holder::Field(name)),
            _ => None,
        }));

        let field = self.native(&sof::field, &[object, name]);
        let field = self.loaded(field, ty)?;
        self.split(field, kinds::OBJECT, Self::descend, Self::push)
    }

    /// Goes on into an object that a namespace gave, if another identifier lies directly below.
    fn descend(&mut self, object: Operand) -> Flow {
        // Only the registers bound how often this can happen.
        let is_bounded = !self.stack.held.is_empty() && self.w.can_go_deeper();
        let go_on = |this: &mut Self, name| {
            this.push(name)?;
            if !is_bounded {
                return this.delegate(Routine::Call, object.clone());
            }
            this.w.depth += 1;
            let flow = this.call_namespace(object.clone());
            this.w.depth -= 1;
            flow
        };
        self.take_top(kinds::SYMBOL, go_on, |this| this.push(object.clone()))
    }
}
