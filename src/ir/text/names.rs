//! How the text refers to functions, globals, keys and data.

use crate::ir::spelling::TypeText;
use crate::ir::{
    Callee, Constant, DataId, Datum, FuncId, GlobalId, Id, IdVec, Known, Program, Type,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::fmt::Write;
use tadka_abi::fields::Key;
use tadka_abi::kinds::Kind;

/// A distinct name for each function: its own, numbered from the second that has it.
pub fn function_names(program: &Program) -> IdVec<FuncId, String> {
    distinct(program.functions.items().iter().map(|function| function.name.as_str()))
}

/// Whether `wanted` names this function, or the one that it is a version of.
pub fn is_named(name: &str, wanted: &str) -> bool {
    name.strip_prefix(wanted).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '(']))
}

fn distinct<'a, I: Id>(names: impl Iterator<Item = &'a str>) -> IdVec<I, String> {
    let mut taken = FxHashSet::default();
    let mut uses: FxHashMap<&str, usize> = FxHashMap::default();
    let numbered = names.map(|name| {
        let count = uses.entry(name).or_default();
        loop {
            *count += 1;
            let candidate = if *count == 1 { name.to_owned() } else { format!("{name}.{count}") };
            if taken.insert(candidate.clone()) {
                break candidate;
            }
        }
    });
    numbered.collect()
}

/// How much of a text is a name without quotes. It may hold a list in brackets, as `f(int,any).2` does.
pub fn bare_name_length(text: &str) -> usize {
    let ends_name = |letter: char| {
        letter.is_whitespace() || letter.is_control() || ",()[]{}\":;#".contains(letter)
    };
    let run = |text: &str| text.find(ends_name).unwrap_or(text.len());

    let length = run(text);
    let list = text[length..].strip_prefix('(').and_then(|rest| rest.split_once(')'));
    match list {
        Some((items, rest))
            if length > 0 && items.split(',').all(|item| run(item) == item.len()) =>
        {
            text.len() - rest.len() + run(rest)
        }
        _ => length,
    }
}

/// A name, in quotes if it needs them.
pub fn name(bytes: impl AsRef<[u8]>) -> String {
    match str::from_utf8(bytes.as_ref()) {
        Ok(text) if !text.is_empty() && bare_name_length(text) == text.len() => text.to_owned(),
        _ => quoted(bytes.as_ref()),
    }
}

pub fn quoted(bytes: &[u8]) -> String {
    let escaped = |bytes: &[u8]| bytes.escape_ascii().to_string();
    let mut text = String::from('"');
    for chunk in bytes.utf8_chunks() {
        for letter in chunk.valid().chars() {
            // A reader of source files drops or changes some of these.
            let is_unseen =
                letter.is_control() || matches!(letter, '\u{2028}' | '\u{2029}' | '\u{feff}');
            match letter {
                '"' | '\\' => text.extend(['\\', letter]),
                _ if is_unseen => text += &escaped(letter.to_string().as_bytes()),
                _ => text.push(letter),
            }
        }
        text += &escaped(chunk.invalid());
    }
    text + "\""
}

/// The names of all that a program's code refers to. Data are named as they are first mentioned.
pub struct Names<'a> {
    pub program: &'a Program,
    pub functions: IdVec<FuncId, String>,
    globals: IdVec<GlobalId, String>,
    /// The first key of each name. Any other is shown by its number.
    keys: FxHashMap<&'a [u8], Key>,
    data: FxHashMap<DataId, String>,
    string_counts: FxHashMap<&'a [u8], usize>,
    /// The data so far that are not strings, and so need a declaration.
    pub numbered_data: Vec<DataId>,
}

impl<'a> Names<'a> {
    pub fn new(program: &'a Program) -> Names<'a> {
        Names {
            program,
            functions: function_names(program),
            globals: distinct(program.globals.items().iter().map(|global| global.name.as_str())),
            keys: program.names.iter().rev().map(|(&key, name)| (name.as_slice(), key)).collect(),
            data: FxHashMap::default(),
            string_counts: FxHashMap::default(),
            numbered_data: Vec::new(),
        }
    }

    pub fn function(&self, id: FuncId) -> String {
        format!("@{}", name(&self.functions[id]))
    }

    pub fn global(&self, id: GlobalId) -> String {
        format!("${}", name(&self.globals[id]))
    }

    pub fn key(&self, key: Key) -> String {
        match self.program.names.get(&key) {
            Some(text) if self.keys[text.as_slice()] == key => name(text),
            _ => format!("#{key}"),
        }
    }

    pub fn keys(&self, keys: &[Key]) -> String {
        let keys: Vec<String> = keys.iter().map(|&key| self.key(key)).collect();
        format!("{{{}}}", keys.join(", "))
    }

    pub fn callee(&self, callee: Callee) -> String {
        match callee {
            Callee::Native(native) => native.name.into(),
            Callee::Function(id) => self.function(id),
        }
    }

    pub fn constant(&mut self, constant: Constant) -> String {
        match constant {
            Constant::Unset => "unset".into(),
            Constant::Null => "null".into(),
            Constant::Undefined => "undefined".into(),
            Constant::Bool(truth) => truth.to_string(),
            Constant::Int(number) => number.to_string(),
            Constant::Float(bits) if f64::from_bits(bits).is_nan() => format!("nan.{bits:x}"),
            Constant::Float(bits) => format!("{:?}", f64::from_bits(bits)),
            Constant::Symbol(number) => format!("'{number}"),
            Constant::EmptyArray => "[]".into(),
            Constant::Function(id) => self.function(id),
            Constant::Data(id) => self.datum(id),
        }
    }

    /// Strings are cells too, so those of equal text are told apart by a number.
    fn datum(&mut self, id: DataId) -> String {
        let name = self.data.entry(id).or_insert_with(|| match &self.program.data[id] {
            Datum::Bytes(Kind::STRING, bytes) => {
                let count = self.string_counts.entry(bytes).or_default();
                *count += 1;
                if *count == 1 { quoted(bytes) } else { format!("{}#{count}", quoted(bytes)) }
            }
            _ => {
                self.numbered_data.push(id);
                format!("d{}", self.numbered_data.len() - 1)
            }
        });
        name.clone()
    }

    pub fn proven(&mut self, proven: Type) -> String {
        let mut text = TypeText(proven, self.program.ints).to_string();
        _ = match proven.known {
            Known::Nothing => Ok(()),
            Known::Constant(constant) => write!(text, " is {}", self.constant(constant)),
            Known::Closure(function) => write!(text, " of {}", self.function(function)),
        };
        text
    }

    /// The type after a separator, or nothing if it says nothing.
    pub fn annotation(&mut self, separator: &str, proven: Type) -> String {
        let says_nothing = Type::ANY.bounded(self.program.ints.range()).within(proven);
        if says_nothing { String::new() } else { format!("{separator}{}", self.proven(proven)) }
    }
}
