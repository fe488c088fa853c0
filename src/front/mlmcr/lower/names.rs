//! Names as keys, whether they are written out or computed.

use super::emitter::Emitter;
use super::operands::Arg;
use crate::front::mlmcr::opcodes::Opcode;
use crate::front::mlmcr::syntax::Reference;
use crate::ir::Value;
use rustc_hash::FxHashMap;
use tadka_abi::fields::Key;
use tadka_abi::natives::Native;
use tadka_abi::natives::mlmcr::{self as rt, error, is_register_name, key};

/// Numbers the names: first those that the runtime knows, then the built-in opcodes.
pub struct Keys {
    texts: Vec<String>,
    by_text: FxHashMap<String, Key>,
}

impl Keys {
    pub fn new() -> Keys {
        let mut keys = Keys { texts: Vec::new(), by_text: FxHashMap::default() };
        key::NAMES.iter().for_each(|name| _ = keys.of(name));
        Opcode::ALL.iter().for_each(|opcode| _ = keys.of_opcode(opcode.name()));
        keys
    }

    pub fn of(&mut self, text: &str) -> Key {
        self.by_text.get(text).copied().unwrap_or_else(|| {
            let key = self.texts.len() as Key;
            self.texts.push(text.into());
            self.by_text.insert(text.into(), key);
            key
        })
    }

    pub fn of_opcode(&mut self, name: &str) -> Key {
        self.of(&[key::OPCODE, name].concat())
    }

    pub fn of_register(&mut self, name: &str) -> Key {
        self.of(&[key::REGISTER, name].concat())
    }

    /// Where a namespace has a built-in opcode under another name, this is the value.
    pub fn of_built_in(opcode: Opcode) -> Key {
        (key::NAMES.len() + opcode as usize) as Key
    }

    pub fn built_in(key: Key) -> Option<Opcode> {
        Opcode::ALL.get((key as usize).checked_sub(key::NAMES.len())?).copied()
    }

    pub fn text(&self, key: Key) -> &str {
        &self.texts[key as usize]
    }

    pub fn class(&self, key: Key) -> Class {
        match self.text(key) {
            text if text.starts_with(key::OPCODE) => Class::Opcode,
            text if text.starts_with(key::REGISTER) => Class::Register,
            _ if key <= key::THIS => Class::Namespace,
            _ => Class::Variable,
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (Key, &str)> {
        (0..).zip(self.texts.iter().map(String::as_str))
    }
}

/// What a name is for. A computed name never stands for one of another class.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Class {
    Variable,
    Opcode,
    Register,
    Namespace,
}

#[derive(Clone, Copy)]
pub enum Name {
    Literal(Key),
    Computed(Value, Class),
}

impl Name {
    pub fn literal(self) -> Option<Key> {
        if let Name::Literal(key) = self { Some(key) } else { None }
    }
}

/// A name in a namespace, which may be `THIS`.
#[derive(Clone, Copy)]
pub struct Path {
    pub namespace: Name,
    pub member: Name,
}

impl Emitter<'_, '_> {
    pub fn key(&mut self, name: Name) -> Value {
        match name {
            Name::Literal(key) => self.b.int(key.into()),
            Name::Computed(key, _) => key,
        }
    }

    pub fn literal_name(&mut self, text: &str) -> Name {
        Name::Literal(self.round.keys.of(&text.to_uppercase()))
    }

    fn name(&mut self, arg: Arg, class: Class, to_key: &'static Native) -> Name {
        match arg {
            Arg::Text(text) => self.literal_name(text),
            _ => {
                let text = self.unnoted_value(arg);
                Name::Computed(self.b.native(to_key, &[text]), class)
            }
        }
    }

    /// The name of a variable that is to be read.
    pub fn source(&mut self, arg: Arg) -> Name {
        self.name(arg, Class::Variable, &rt::source_key)
    }

    /// The name of a variable that is to be written.
    pub fn target(&mut self, arg: Arg) -> Name {
        self.name(arg, Class::Variable, &rt::target_key)
    }

    pub fn namespace_name(&mut self, arg: Arg) -> Name {
        self.name(arg, Class::Namespace, &rt::namespace_key)
    }

    pub fn register_name(&mut self, arg: Arg, is_new: bool) -> Name {
        let Arg::Text(text) = arg else {
            let args = [self.unnoted_value(arg), self.b.bool(is_new)];
            return Name::Computed(self.b.native(&rt::register_key, &args), Class::Register);
        };

        let text = text.to_uppercase();
        if is_new && !is_register_name(&text) {
            self.fail(error::REGISTER_NAME, &format!("'{text}' breaks the 8.3 rule for registers"));
        }
        Name::Literal(self.round.keys.of_register(&text))
    }

    /// The path of a variable or an opcode, which is in `default` unless it says otherwise.
    pub fn path(&mut self, arg: Arg, class: Class, default: Key) -> Path {
        let Arg::Text(text) = arg else {
            let args = [self.unnoted_value(arg), self.b.int(default.into())];
            let namespace = self.b.native(&rt::qualifier_key, &args);
            let to_key = if class == Class::Opcode { &rt::opcode_key } else { &rt::variable_key };
            let member = self.name(arg, class, to_key);
            return Path { namespace: Name::Computed(namespace, Class::Namespace), member };
        };

        let reference = Reference::new(text, self.round.keys.text(default));
        if class == Class::Opcode
            && Opcode::in_core(&reference.name).is_some_and(Opcode::is_reserved)
        {
            self.fail(error::OPCODE, &format!("opcode {} is reserved", reference.name));
        }
        self.literal_path(&reference, class)
    }

    pub fn literal_path(&mut self, reference: &Reference, class: Class) -> Path {
        let keys = &mut self.round.keys;
        let member = match class {
            Class::Opcode => keys.of_opcode(&reference.name),
            _ => keys.of(&reference.name),
        };
        Path {
            namespace: Name::Literal(keys.of(&reference.namespace)),
            member: Name::Literal(member),
        }
    }
}
