//! The keywords, and their spellings.

use super::ast::Type;
use crate::front::wenyan::tree::Operator;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::sync::LazyLock;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Keyword {
    Declare,
    Export,
    DeclareOne,
    Type(Type),
    Name,
    Say,
    Bool(bool),
    It,

    Push,
    Print,
    Discard,
    Arithmetic(Operator),
    Comparison(Operator),
    Logic(Operator),
    Remainder,
    Not,
    With,
    To,

    Of,
    Length,
    Rest,
    Append,
    Concat,
    Formerly,
    Now,
    IsSo,
    IsGone,

    Call,
    Take,
    CallWithTaken,
    Signature,
    Parameters,
    Body,
    Return,
    ReturnIt,
    ReturnNothing,
    Fields,
    Field,
    SoCalled,
    EndOfFunction,
    EndOfObject,

    If,
    IfIt(bool),
    ElseIf,
    Else,
    Then,
    End,
    Forever,
    Repeat,
    Times,
    Each,
    Element,
    Break,
    Continue,

    Try,
    Catch,
    Clause,
    EndOfClause,
    AnyError,
    EndOfTry,
    Throw,
    EndOfThrow,

    Import,
    Within,
    EndOfPath,
    Learn,
    EndOfNames,
    Macro,
    Means,
    Comment,
}

#[rustfmt::skip]
const SPELLINGS: &[(&str, Keyword)] = {
    use {Keyword as K, Operator as O};
    &[
        ("吾有", K::Declare), ("今有", K::Export), ("有", K::DeclareOne), ("名之曰", K::Name),
        ("數", K::Type(Type::Number)), ("言", K::Type(Type::Text)), ("爻", K::Type(Type::Bool)),
        ("列", K::Type(Type::Array)), ("物", K::Type(Type::Object)), ("元", K::Type(Type::Any)),
        ("術", K::Type(Type::Function)),
        ("曰", K::Say), ("陽", K::Bool(true)), ("陰", K::Bool(false)), ("其", K::It),

        ("夫", K::Push), ("書之", K::Print), ("噫", K::Discard),
        ("加", K::Arithmetic(O::Add)), ("減", K::Arithmetic(O::Subtract)),
        ("乘", K::Arithmetic(O::Multiply)), ("除", K::Arithmetic(O::Divide)),
        ("等於", K::Comparison(O::Equal)), ("不等於", K::Comparison(O::NotEqual)),
        ("小於", K::Comparison(O::Less)), ("不大於", K::Comparison(O::LessOrEqual)),
        ("大於", K::Comparison(O::Greater)), ("不小於", K::Comparison(O::GreaterOrEqual)),
        ("中有陽乎", K::Logic(O::Or)), ("中無陰乎", K::Logic(O::And)),
        ("所餘幾何", K::Remainder), ("變", K::Not), ("以", K::With), ("於", K::To),

        ("之", K::Of), ("之長", K::Length), ("其餘", K::Rest), ("充", K::Append), ("銜", K::Concat),
        ("昔之", K::Formerly), ("今", K::Now), ("是矣", K::IsSo), ("不復存矣", K::IsGone),

        ("施", K::Call), ("取", K::Take), ("以施", K::CallWithTaken),
        ("欲行是術", K::Signature), ("必先得", K::Parameters),
        ("是術曰", K::Body), ("乃行是術曰", K::Body),
        ("乃得", K::Return), ("乃得矣", K::ReturnIt), ("乃歸空無", K::ReturnNothing),
        ("其物如是", K::Fields), ("物之", K::Field),
        ("是謂", K::SoCalled), ("之術也", K::EndOfFunction), ("之物也", K::EndOfObject),

        ("若", K::If), ("若其然者", K::IfIt(true)), ("若其不然者", K::IfIt(false)),
        ("或若", K::ElseIf), ("若非", K::Else), ("者", K::Then), ("云云", K::End), ("也", K::End),
        ("恆為是", K::Forever), ("為是", K::Repeat), ("遍", K::Times),
        ("凡", K::Each), ("中之", K::Element), ("乃止", K::Break), ("乃止是遍", K::Continue),

        ("姑妄行此", K::Try), ("如事不諧", K::Catch), ("豈", K::Clause), ("之禍歟", K::EndOfClause),
        ("不知何禍歟", K::AnyError), ("乃作罷", K::EndOfTry),
        ("嗚呼", K::Throw), ("之禍", K::EndOfThrow),

        ("吾嘗觀", K::Import), ("中", K::Within), ("之書", K::EndOfPath),
        ("方悟", K::Learn), ("之義", K::EndOfNames), ("或云", K::Macro), ("蓋謂", K::Means),
        ("注曰", K::Comment), ("疏曰", K::Comment), ("批曰", K::Comment),
    ]
};

type Spelling = (Vec<char>, Keyword);

/// The spellings that start with each character, longest first.
static BY_INITIAL: LazyLock<FxHashMap<char, Vec<Spelling>>> = LazyLock::new(|| {
    let mut table = FxHashMap::<_, Vec<_>>::default();
    for &(spelling, keyword) in SPELLINGS {
        let chars: Vec<char> = spelling.chars().collect();
        table.entry(chars[0]).or_default().push((chars, keyword));
    }
    table.values_mut().for_each(|rows| rows.sort_by_key(|row| Reverse(row.0.len())));
    table
});

impl Keyword {
    /// The keywords that start with a character, longest first.
    pub fn starting_with(initial: char) -> &'static [Spelling] {
        BY_INITIAL.get(&initial).map_or(&[], Vec::as_slice)
    }

    pub fn spelling(self) -> &'static str {
        SPELLINGS.iter().find(|row| row.1 == self).map_or("", |row| row.0)
    }
}
