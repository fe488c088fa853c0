//! The state of a running program, and what each word does to it.

use super::value::{Function, Table, Token, Value};
use super::{Run, TYPE_ERROR, Unwind, library, operators, syntax};
use crate::files::Modules;
use std::mem;
use std::rc::Rc;

#[derive(Default)]
pub struct Machine<'a> {
    pub output: String,
    /// The running frame's. Those of its callers wait in the interpreter's own frames.
    pub stack: Vec<Entry>,
    /// The tables of the frames, back to the top level of the running module.
    pub frames: Vec<Table>,
    /// The current globals last, after those of the modules that called or imported them.
    pub globals: Vec<Table>,
    exports: Table,
    modules: Modules<'a>,
}

pub enum Entry {
    Value(Value),
    CurryMarker,
    ListMarker,
}

pub const EMPTY_STACK: Unwind = Unwind::Error("StackAccessError");

impl<'a> Machine<'a> {
    pub fn new(modules: Modules<'a>) -> Self {
        Machine { modules, ..Machine::default() }
    }

    /// Gives the module's exports.
    pub fn run_module(&mut self, source: &str) -> Run<Table> {
        let code = syntax::parse(source)?;
        let stack = mem::take(&mut self.stack);
        let frames = mem::take(&mut self.frames);
        let exports = mem::take(&mut self.exports);
        self.globals.push(Table::default());

        self.run(&syntax::parse(&library::preamble("def"))?)?;
        if let Err(error @ Unwind::Error(_)) = self.run(&code) {
            return Err(error);
        }

        self.globals.pop();
        (self.stack, self.frames) = (stack, frames);
        Ok(mem::replace(&mut self.exports, exports))
    }

    pub fn run(&mut self, code: &[Token]) -> Run<()> {
        for token in code {
            match token {
                Token::Push(value) => self.push(value.clone()),
                Token::Word(word) => self.obey(word)?,
            }
        }
        Ok(())
    }

    fn obey(&mut self, word: &str) -> Run<()> {
        match word {
            "pop" => self.shuffle::<1>(&[])?,
            "dup" => self.shuffle::<1>(&[0, 0])?,
            "swap" => self.shuffle::<2>(&[1, 0])?,
            "over" => self.shuffle::<2>(&[0, 1, 0])?,
            "rot" => self.shuffle::<3>(&[1, 2, 0])?,
            "|" => self.stack.push(Entry::CurryMarker),
            "[" => self.stack.push(Entry::ListMarker),
            "]" => self.close_list()?,
            "not" => self.pop().map(|value| self.push(Value::Boolean(!value.is_true())))?,

            "def" | "globaldef" | "dexport" | "export" => self.bind(word)?,
            "use" => self.import()?,
            "function" | "constructor" => self.make_function(word == "constructor")?,
            "." => self.call_top()?,
            ":" => self.call_top().and_then(|()| self.call_top())?,
            "," => self.call_in_object()?,
            ";" => self.call_method()?,
            "nativecall" => self.call_native()?,

            "if" | "ifelse" => self.branch(word == "ifelse")?,
            "while" | "dowhile" => self.repeat(word == "dowhile")?,
            "switch" => self.switch()?,
            "return" => return Err(Unwind::Return(Some(self.pop()?))),
            "return:0" => return Err(Unwind::Return(None)),

            "write" => self.pop().map(|value| self.output += &format!("{value}"))?,
            "writeln" => self.pop().map(|value| self.output += &format!("{value}\n"))?,
            "assert" if !self.pop()?.is_true() => return Err(Unwind::Error("AssertionError")),
            "assert" | "describe" | "describes" => {}
            operator => self.operate(operator)?,
        }
        Ok(())
    }

    pub fn push(&mut self, value: Value) {
        self.stack.push(Entry::Value(value));
    }

    pub fn pop(&mut self) -> Run<Value> {
        loop {
            if let Entry::Value(value) = self.stack.pop().ok_or(EMPTY_STACK)? {
                return Ok(value);
            }
        }
    }

    /// The lowest comes first.
    pub fn pop_many(&mut self, count: usize) -> Run<Vec<Value>> {
        let mut values = (0..count).map(|_| self.pop()).collect::<Run<Vec<_>>>()?;
        values.reverse();
        Ok(values)
    }

    /// `None` if a marker is on top.
    pub fn top(&self) -> Option<&Value> {
        if let Entry::Value(value) = self.stack.last()? { Some(value) } else { None }
    }

    fn shuffle<const TAKEN: usize>(&mut self, order: &[usize]) -> Run<()> {
        let values = self.pop_many(TAKEN)?;
        order.iter().for_each(|&index| self.push(values[index].clone()));
        Ok(())
    }

    fn close_list(&mut self) -> Run<()> {
        let mut items = Vec::new();
        loop {
            match self.stack.pop().ok_or(EMPTY_STACK)? {
                Entry::Value(item) => items.insert(0, item),
                Entry::CurryMarker => {}
                Entry::ListMarker => break,
            }
        }
        self.push(Value::List(items.into()));
        Ok(())
    }

    fn operate(&mut self, operator: &str) -> Run<()> {
        let (b, a) = (self.pop()?, self.pop()?);
        if let Value::Identifier(name) = a {
            let result = operators::operate(operator, &self.look_up(&name)?, &b)?;
            self.innermost_table().borrow_mut().insert(name, result);
        } else {
            self.push(operators::operate(operator, &a, &b)?);
        }
        Ok(())
    }

    pub fn look_up(&self, name: &str) -> Run<Value> {
        let mut tables = self.globals.iter().chain(&self.frames).rev();
        tables.find_map(|table| table.borrow().get(name).cloned()).ok_or(Unwind::Error("NameError"))
    }

    fn current_globals(&self) -> &Table {
        self.globals.last().expect("a module is running")
    }

    fn innermost_table(&self) -> &Table {
        self.frames.last().unwrap_or(self.current_globals())
    }

    fn bind(&mut self, word: &str) -> Run<()> {
        let name = self.pop()?.identifier()?;
        let value = if word == "export" { self.look_up(&name)? } else { self.pop()? };
        let tables = match word {
            "def" => vec![self.innermost_table()],
            "globaldef" => vec![self.current_globals()],
            "export" => vec![&self.exports],
            _ => vec![self.current_globals(), &self.exports],
        };
        for table in tables {
            table.borrow_mut().insert(name.clone(), value.clone());
        }
        Ok(())
    }

    fn import(&mut self) -> Run<()> {
        let name = self.pop()?.string()?;
        let source = match name.strip_prefix('.') {
            Some(stem) => self.modules.get(&*format!("{stem}.sof")).map(|it| it.to_string()),
            None => library::source(&name),
        };
        let exports = self.run_module(&source.ok_or(Unwind::Error("ModuleError"))?)?;
        self.current_globals().borrow_mut().extend(exports.take());
        Ok(())
    }

    fn make_function(&mut self, is_constructor: bool) -> Run<()> {
        let (count, body) = (self.pop()?.integer()?, self.pop()?);
        let (Ok(missing), Value::Block(code)) = (count.try_into(), body) else {
            return Err(TYPE_ERROR);
        };
        let globals = self.current_globals().clone();
        let function = Function { code, missing, stored: None, is_constructor, globals };
        self.push(Value::Function(Rc::new(function)));
        Ok(())
    }

    fn branch(&mut self, has_else: bool) -> Run<()> {
        let otherwise = if has_else { Some(self.pop()?) } else { None };
        let (condition, body) = (self.pop()?, self.pop()?);
        let chosen = if condition.is_true() { Some(body) } else { otherwise };
        chosen.map_or(Ok(()), |chosen| self.call(&chosen))
    }

    fn repeat(&mut self, starts_with_body: bool) -> Run<()> {
        let (condition, body) = (self.pop()?, self.pop()?);
        if starts_with_body {
            self.call(&body)?;
        }
        while self.holds(&condition)? {
            self.call(&body)?;
        }
        Ok(())
    }

    fn switch(&mut self) -> Run<()> {
        let default = self.pop()?;
        let mut cases = Vec::new();
        loop {
            match self.pop()? {
                Value::Identifier(name) if &*name == "switch::" => break,
                condition => cases.push((condition, self.pop()?)),
            }
        }
        for (condition, body) in cases {
            if self.holds(&condition)? {
                return self.call(&body);
            }
        }
        self.call(&default)
    }

    fn holds(&mut self, condition: &Value) -> Run<bool> {
        self.call(condition)?;
        Ok(self.pop()?.is_true())
    }
}
