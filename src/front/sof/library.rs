//! The native functions, and the libraries that are part of tadka.

use super::parser::parse_built_in;
use super::syntax::{Code, CodeId, Name, Term, Word};
use std::collections::BTreeMap;
use std::f64::consts::{E, PI, TAU};
use tadka_abi::entry::Math;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Library {
    Preamble,
    Math,
    List,
    Op,
}

impl Library {
    pub const ALL: [(&str, Library); 4] = [
        ("preamble", Library::Preamble),
        ("math", Library::Math),
        ("list", Library::List),
        ("op", Library::Op),
    ];
}

/// What `nativecall` can call.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Builtin {
    ToInteger,
    ToDecimal,
    ToText,
    RandomFraction,
    RandomInteger,
    RandomDecimal,
    /// With so many values after the pattern.
    Format(usize),
    Abs,
    Sqrt,
    Math(Math),
    Hypot,
    Log,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum ListMethod {
    Length,
    /// The item at a fixed index.
    Item(i64),
    Tail,
    Reverse,
    Index,
    Take,
    After,
    Split,
    Push,
}

#[derive(Clone, Copy)]
pub enum Definition {
    Decimal(f64),
    Block(CodeId),
    Function(CodeId, usize),
}

const MOST_FORMATTED: usize = 9;

/// Each one's name in the library, and its native name after the class.
const PREAMBLE_BUILTINS: &[(&str, &str, Builtin)] = &[
    ("convert:int", "convertInt(Stackable)", Builtin::ToInteger),
    ("convert:decimal", "convertFloat(Stackable)", Builtin::ToDecimal),
    ("convert:string", "convertString(Stackable)", Builtin::ToText),
    ("random:01", "random01()", Builtin::RandomFraction),
    ("random:int", "random(IntPrimitive,IntPrimitive)", Builtin::RandomInteger),
    ("random:decimal", "random(FloatPrimitive,FloatPrimitive)", Builtin::RandomDecimal),
];

const MATH_BUILTINS: &[(&str, &str, Builtin)] = &[
    ("abs", "abs(Stackable)", Builtin::Abs),
    ("sqrt", "sqrt(Stackable)", Builtin::Sqrt),
    ("sin", "sin(Stackable)", Builtin::Math(Math::Sin)),
    ("cos", "cos(Stackable)", Builtin::Math(Math::Cos)),
    ("tan", "tan(Stackable)", Builtin::Math(Math::Tan)),
    ("exp", "exp(Stackable)", Builtin::Math(Math::Exp)),
    ("ln", "ln(Stackable)", Builtin::Math(Math::Log)),
    ("hypot", "hypot(Stackable,Stackable)", Builtin::Hypot),
    ("log", "log(Stackable,Stackable)", Builtin::Log),
];

/// The predicate runs in this frame, hence names that no program would choose.
const FILTER: &str = "
    filter'list def filter'test def 0 filter'index def [ ] filter'kept def
    {
        filter'index . filter'list . idx ; swap pop filter'item def
        filter'item . filter'test : { filter'item . filter'kept . push ; filter'kept def pop } swap if
        filter'index 1 +
    } { filter'list . length ; swap pop filter'index . > } while
    filter'kept . return";

const FUNCTIONS: &[(Library, &str, usize, &str)] = &[
    (Library::Preamble, "const", 2, "swap return"),
    (Library::Preamble, "pair", 2, "b def a def [ a . b . ] return"),
    (Library::Preamble, "convert:bool", 1, "not not return"),
    (Library::List, "filter", 2, FILTER),
];

const CONSTANTS: &[(&str, f64)] = &[("PI", PI), ("π", PI), ("TAU", TAU), ("E", E)];

#[rustfmt::skip]
const OPERATOR_BLOCKS: &[(&str, &str)] = &[
    ("add", "+"), ("subtract", "-"), ("multiply", "*"), ("divide", "/"), ("mod", "%"),
    ("shiftLeft", "<<"), ("shiftRight", ">>"),
    ("land", "and"), ("lor", "or"), ("lxor", "xor"), ("lnot", "not"),
    ("less", "<"), ("lessEqual", "<="), ("greater", ">"), ("greaterEqual", ">="),
    ("equal", "="), ("notEqual", "/="),
    ("call", "."), ("doubleCall", ":"), ("methodCall", ";"), ("fieldCall", ","),
    ("define", "def"), ("globalDefine", "globaldef"),
    ("stackPop", "pop"), ("stackSwap", "swap"), ("stackDuplicate", "dup"),
];

const LIST_METHODS: &[(&str, ListMethod)] = &[
    ("length", ListMethod::Length),
    ("head", ListMethod::Item(0)),
    ("first", ListMethod::Item(0)),
    ("second", ListMethod::Item(1)),
    ("tail", ListMethod::Tail),
    ("reverse", ListMethod::Reverse),
    ("idx", ListMethod::Index),
    ("take", ListMethod::Take),
    ("after", ListMethod::After),
    ("split", ListMethod::Split),
    ("push", ListMethod::Push),
];

impl Builtin {
    pub fn arity(self) -> usize {
        use Builtin::*;
        match self {
            RandomFraction => 0,
            ToInteger | ToDecimal | ToText | Abs | Sqrt | Math(_) => 1,
            RandomInteger | RandomDecimal | Hypot | Log => 2,
            Format(count) => 1 + count,
        }
    }
}

pub struct Libraries {
    definitions: BTreeMap<Library, BTreeMap<Name, Definition>>,
    pub natives: BTreeMap<String, Builtin>,
    /// Each method, and the block that `,` gives for it.
    pub list_methods: BTreeMap<Name, (ListMethod, CodeId)>,
    /// `switch::`.
    pub switch_start: Name,
}

impl Libraries {
    pub fn new(code: &mut Code) -> Libraries {
        let mut libraries = Libraries {
            definitions: BTreeMap::new(),
            natives: BTreeMap::new(),
            list_methods: BTreeMap::new(),
            switch_start: code.names.intern("switch::".into()),
        };

        libraries.add_builtins(code);
        libraries.add_written(code);
        for &(name, method) in LIST_METHODS {
            let block = parse_built_in(code, &format!("{name} ;"));
            libraries.list_methods.insert(code.names.intern(name.into()), (method, block));
        }
        libraries
    }

    pub fn definitions(&self, library: Library) -> &BTreeMap<Name, Definition> {
        &self.definitions[&library]
    }

    fn add_builtins(&mut self, code: &mut Code) {
        let mut add = |library, name: &str, native: String, builtin: Builtin| {
            let body = code.add(vec![Term::Builtin(builtin), Term::Word(Word::Return)], Vec::new());
            self.define(code, library, name, Definition::Function(body, builtin.arity()));
            self.natives.insert(format!("klfr.sof.lib.{native}"), builtin);
        };

        for (library, table) in
            [(Library::Preamble, PREAMBLE_BUILTINS), (Library::Math, MATH_BUILTINS)]
        {
            for &(name, native, builtin) in table {
                add(library, name, format!("Builtins#{native}"), builtin);
            }
        }

        for count in 0..=MOST_FORMATTED {
            let native = format!("Formatting#fmt(StringPrimitive{})", ",Stackable".repeat(count));
            add(Library::Preamble, &format!("fmt'{count}"), native, Builtin::Format(count));
        }
    }

    fn add_written(&mut self, code: &mut Code) {
        for &(library, name, arity, text) in FUNCTIONS {
            let body = parse_built_in(code, text);
            self.define(code, library, name, Definition::Function(body, arity));
        }

        let operators = OPERATOR_BLOCKS.iter().map(|&(name, text)| (Library::Op, name, text));
        for (library, name, text) in operators.chain([(Library::Preamble, "id", "")]) {
            let block = parse_built_in(code, text);
            self.define(code, library, name, Definition::Block(block));
        }

        for &(name, number) in CONSTANTS {
            self.define(code, Library::Math, name, Definition::Decimal(number));
        }
    }

    fn define(&mut self, code: &mut Code, library: Library, name: &str, definition: Definition) {
        let name = code.names.intern(name.into());
        if let Definition::Block(block) | Definition::Function(block, _) = definition {
            code.blocks[block].name = Some(name);
        }
        self.definitions.entry(library).or_default().insert(name, definition);
    }
}
