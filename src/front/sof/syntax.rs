//! A program as it is written: blocks of terms.

use super::interner::Interner;
use super::library::Builtin;
use crate::ir::{Id, IdVec, Relation, id_types};
use crate::source::Span;

id_types! {
    Name "name",
    TextId "text",
    CodeId "code",
    /// The same for blocks of the same tokens.
    Spelling "spelling",
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Term {
    Integer(i64),
    /// The bits of a double.
    Decimal(u64),
    Boolean(bool),
    Text(TextId),
    Name(Name),
    Block(CodeId),
    Word(Word),
    /// Only the built-in libraries have these.
    Builtin(Builtin),
}

/// A token that takes two values, and rebinds the lower one if that is an identifier.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    Compare(Relation),
    And,
    Or,
    Xor,
    Cat,
}

/// A token that does more than push itself.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Word {
    Operator(Operator),
    Not,
    Dup,
    Pop,
    Swap,
    Over,
    Rot,
    Def,
    GlobalDef,
    Call,
    DoubleCall,
    FieldCall,
    MethodCall,
    NativeCall,
    If,
    IfElse,
    While,
    DoWhile,
    Switch,
    Function,
    Constructor,
    Return,
    ReturnNothing,
    Curry,
    OpenList,
    CloseList,
    Use,
    Export,
    DefExport,
    Write,
    WriteLine,
    Input,
    InputLine,
    Assert,
    Describe,
    DescribeStack,
}

impl Word {
    pub fn spelled(text: &str) -> Option<Word> {
        let compare = |relation| Word::Operator(Operator::Compare(relation));
        Some(match text {
            "+" => Word::Operator(Operator::Add),
            "-" => Word::Operator(Operator::Subtract),
            "*" => Word::Operator(Operator::Multiply),
            "/" => Word::Operator(Operator::Divide),
            "%" => Word::Operator(Operator::Remainder),
            "<<" => Word::Operator(Operator::ShiftLeft),
            ">>" => Word::Operator(Operator::ShiftRight),
            "and" => Word::Operator(Operator::And),
            "or" => Word::Operator(Operator::Or),
            "xor" => Word::Operator(Operator::Xor),
            "cat" => Word::Operator(Operator::Cat),
            "<" => compare(Relation::Less),
            "<=" => compare(Relation::LessOrEqual),
            ">" => compare(Relation::Greater),
            ">=" => compare(Relation::GreaterOrEqual),
            "=" => compare(Relation::Equal),
            "/=" => compare(Relation::NotEqual),
            "not" => Word::Not,
            "dup" => Word::Dup,
            "pop" => Word::Pop,
            "swap" => Word::Swap,
            "over" => Word::Over,
            "rot" => Word::Rot,
            "def" => Word::Def,
            "globaldef" => Word::GlobalDef,
            "." => Word::Call,
            ":" => Word::DoubleCall,
            "," => Word::FieldCall,
            ";" => Word::MethodCall,
            "nativecall" => Word::NativeCall,
            "if" => Word::If,
            "ifelse" => Word::IfElse,
            "while" => Word::While,
            "dowhile" => Word::DoWhile,
            "switch" => Word::Switch,
            "function" => Word::Function,
            "constructor" => Word::Constructor,
            "return" => Word::Return,
            "return:0" => Word::ReturnNothing,
            "|" => Word::Curry,
            "[" => Word::OpenList,
            "]" => Word::CloseList,
            "use" => Word::Use,
            "export" => Word::Export,
            "dexport" => Word::DefExport,
            "write" => Word::Write,
            "writeln" => Word::WriteLine,
            "input" => Word::Input,
            "inputln" => Word::InputLine,
            "assert" => Word::Assert,
            "describe" => Word::Describe,
            "describes" => Word::DescribeStack,
            _ => return None,
        })
    }
}

/// What lies between braces, or in a whole file.
pub struct Block {
    pub terms: Vec<Term>,
    /// One for each term, unless the block is built in.
    pub spans: Vec<Span>,
    pub spelling: Spelling,
    /// How many terms it has, with those of the blocks in it.
    pub size: usize,
    /// What it is defined as where it is written.
    pub name: Option<Name>,
    /// The blocks in it are those from this one up to itself.
    first_within: CodeId,
}

/// A term, as it counts when blocks are compared.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Spelled {
    Token(Term),
    Block(Spelling),
}

/// Every block of a program.
#[derive(Default)]
pub struct Code {
    pub names: Interner<Name, String>,
    pub texts: Interner<TextId, String>,
    pub blocks: IdVec<CodeId, Block>,
    spellings: Interner<Spelling, Vec<Spelled>>,
}

impl Code {
    /// Adds a block, after those in it.
    pub fn add(&mut self, terms: Vec<Term>, spans: Vec<Span>) -> CodeId {
        let mut first_within = CodeId::new(self.blocks.len());
        let mut size = terms.len();
        let spelled = terms.iter().enumerate().map(|(index, &term)| {
            let Term::Block(id) = term else { return Spelled::Token(term) };
            let inner = &mut self.blocks[id];
            inner.name = defined_as(&terms[index + 1..]);
            first_within = inner.first_within.min(first_within);
            size += inner.size;
            Spelled::Block(inner.spelling)
        });

        let spelling = self.spellings.intern(spelled.collect());
        self.blocks.push(Block { terms, spans, spelling, size, name: None, first_within })
    }

    pub fn encloses(&self, outer: CodeId, inner: CodeId) -> bool {
        (self.blocks[outer].first_within..=outer).contains(&inner)
    }
}

fn defined_as(after_block: &[Term]) -> Option<Name> {
    match *after_block {
        [
            Term::Integer(_),
            Term::Word(Word::Function | Word::Constructor),
            Term::Name(name),
            ..,
        ]
        | [Term::Name(name), Term::Word(Word::Def | Word::GlobalDef | Word::DefExport), ..] => {
            Some(name)
        }
        _ => None,
    }
}
