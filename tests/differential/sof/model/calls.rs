//! What calling each kind of value does.

use super::machine::{EMPTY_STACK, Entry, Machine};
use super::value::{Function, Table, Value};
use super::{Run, TYPE_ERROR, Unwind, library, operators};
use std::mem;
use std::rc::Rc;

impl Machine<'_> {
    pub fn call_top(&mut self) -> Run<()> {
        let callee = self.pop()?;
        self.call(&callee)
    }

    pub fn call(&mut self, callee: &Value) -> Run<()> {
        let is_over_code = matches!(self.top(), Some(Value::Block(_) | Value::Function(_)));
        match callee {
            &Value::Integer(count) if is_over_code => {
                let body = self.pop()?;
                (0..count).try_for_each(|_| self.call(&body))?;
            }
            &Value::Boolean(is_true) => {
                let (upper, lower) = (self.pop()?, self.pop()?);
                self.call(if is_true { &upper } else { &lower })?;
            }
            Value::Identifier(name) => self.push(self.look_up(name)?),
            Value::Block(code) => self.run(code)?,
            Value::Function(function) => self.call_function(function)?,
            Value::Object(fields) => self.call_namespace(fields)?,
            _ => self.push(callee.clone()),
        }
        Ok(())
    }

    fn call_namespace(&mut self, fields: &Table) -> Run<()> {
        let name = self.pop()?.identifier()?;
        let field = fields.borrow().get(&name).cloned().ok_or(Unwind::Error("NameError"))?;
        match (field, self.top()) {
            (Value::Object(inner), Some(Value::Identifier(_))) => self.call_namespace(&inner)?,
            (field, _) => self.push(field),
        }
        Ok(())
    }

    fn call_function(&mut self, function: &Function) -> Run<()> {
        let mut arguments = function.stored.clone().unwrap_or_default();
        let mut missing = function.missing;
        while missing > 0 {
            match self.stack.pop().ok_or(EMPTY_STACK)? {
                Entry::Value(argument) => {
                    arguments.insert(0, argument);
                    missing -= 1;
                }
                Entry::ListMarker => {}
                Entry::CurryMarker => {
                    let curried = Function { missing, stored: Some(arguments), ..function.clone() };
                    self.push(Value::Function(Rc::new(curried)));
                    return Ok(());
                }
            }
        }

        let table = Table::default();
        if function.is_constructor {
            let object = Value::Object(table.clone());
            arguments.insert(0, object.clone());
            self.activate(function, table, arguments)?;
            self.push(object);
        } else {
            let result = self.activate(function, table, arguments)?;
            self.stack.extend(result.map(Entry::Value));
        }
        Ok(())
    }

    /// `obj x ,`
    pub fn call_in_object(&mut self) -> Run<()> {
        let (callee, object) = (self.pop()?, self.pop()?);
        let result = self.in_frame(object.clone().object()?, Vec::new(), |machine| {
            machine.call(&callee)?;
            Ok(machine.pop().ok())
        })?;
        self.push(object);
        self.stack.extend(result.map(Entry::Value));
        Ok(())
    }

    /// `obj args sel ;`
    pub fn call_method(&mut self) -> Run<()> {
        let selector = self.pop()?;
        if let Value::Identifier(name) = &selector
            && let Some(arity) = operators::list_method_arity(name)
            && let Some(Value::List(items)) = self.top().cloned()
        {
            let list = self.pop()?;
            let result = operators::list_method(name, &items, &self.pop_many(arity)?)?;
            self.stack.extend([list, result].map(Entry::Value));
            return Ok(());
        }

        self.call(&selector)?;
        let Value::Function(method) = self.pop()? else { return Err(TYPE_ERROR) };
        let mut arguments = self.pop_many(method.missing)?;
        arguments.extend(method.stored.iter().flatten().cloned());
        let object = self.pop()?;
        let result = self.activate(&method, object.clone().object()?, arguments)?;
        self.push(object);
        self.stack.extend(result.map(Entry::Value));
        Ok(())
    }

    pub fn call_native(&mut self) -> Run<()> {
        let signature = self.pop()?.string()?;
        let (name, arity) = library::parse_signature(&signature)?;
        let arguments = self.pop_many(arity)?;
        self.push(library::native(name, &arguments)?);
        Ok(())
    }

    /// Gives what the function returns.
    fn activate(
        &mut self,
        callee: &Function,
        table: Table,
        stack: Vec<Value>,
    ) -> Run<Option<Value>> {
        self.globals.push(callee.globals.clone());
        let ending = self.in_frame(table, stack, |machine| machine.run(&callee.code));
        self.globals.pop();
        match ending {
            Ok(()) => Ok(None),
            Err(Unwind::Return(result)) => Ok(result),
            Err(error) => Err(error),
        }
    }

    fn in_frame<T>(&mut self, table: Table, stack: Vec<Value>, work: impl Fn(&mut Self) -> T) -> T {
        let outer = mem::replace(&mut self.stack, stack.into_iter().map(Entry::Value).collect());
        self.frames.push(table);
        let result = work(self);
        self.frames.pop();
        self.stack = outer;
        result
    }
}
