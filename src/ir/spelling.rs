//! The words for the IR's small enumerations, which its text and the verifier's messages share.

use super::{
    FloatOp, Frequency, Id, IntModel, IntOp, Known, Relation, Sequence, ShapeId, ShapeRange, Tier,
    Type, Unary,
};
use std::fmt;
use tadka_abi::entry::{Math, ThrowMode};
use tadka_abi::kinds::{self, Kind, Kinds};

pub trait Spelled: Sized {
    fn spelling(self) -> String;

    fn from_spelling(word: &str) -> Option<Self>;
}

/// Spells each variant in snake case. The match makes a variant that is left out an error.
macro_rules! spell_variants {
    ($($type:ident: $($variant:ident)*;)*) => {$(
        impl Spelled for $type {
            fn spelling(self) -> String {
                snake_case(match self { $($type::$variant => stringify!($variant),)* })
            }

            fn from_spelling(word: &str) -> Option<Self> {
                [$($type::$variant),*].into_iter().find(|variant| variant.spelling() == word)
            }
        }
    )*};
}

spell_variants! {
    FloatOp: Add Sub Mul Div Remainder CheckedDiv CheckedRemainder;
    Frequency: Hot Warm Once Cold;
    IntModel: Wrap32 Wrap64 Checked64 Doubles;
    IntOp: Add Sub Mul Quotient Remainder FloorQuotient Modulo
        And Or Xor ShiftLeft ShiftRight ShiftRightUnsigned;
    Math: Sin Cos Tan Asin Acos Atan Exp Log Atan2 Pow Fmod;
    Relation: Equal NotEqual Less LessOrEqual Greater GreaterOrEqual;
    Sequence: Values List Bytes Units;
    ThrowMode: Fresh Again Exit;
    Tier: Compact Baseline Optimised;
    Unary: ToFloat ToInt WrapInt32 Negate Abs Sqrt Floor Ceil Truncate;
}

fn snake_case(camel_case: &str) -> String {
    let mut name = String::new();
    for letter in camel_case.chars() {
        if letter.is_uppercase() && !name.is_empty() {
            name.push('_');
        }
        name.push(letter.to_ascii_lowercase());
    }
    name
}

impl Spelled for Kind {
    fn spelling(self) -> String {
        self.to_string()
    }

    fn from_spelling(word: &str) -> Option<Kind> {
        kinds::ANY.iter().find(|kind| kind.to_string() == word)
    }
}

/// A small set is `int|float`, and a large one `any-null-undefined`. `value` is `any-unset`, and
/// `record` is all sixteen records.
impl Spelled for Kinds {
    fn spelling(self) -> String {
        let names = |kinds: Kinds| match kinds::RECORD.within(kinds) {
            true => (kinds - kinds::RECORD)
                .iter()
                .map(Kind::spelling)
                .chain(["record".into()])
                .collect(),
            false => kinds.iter().map(Kind::spelling).collect::<Vec<_>>(),
        };
        match self {
            kinds::NEVER => "never".into(),
            kinds::ANY => "any".into(),
            kinds::VALUE => "value".into(),
            _ if names(self).len() > names(!self).len() + 1 => {
                format!("any-{}", names(!self).join("-"))
            }
            _ => names(self).join("|"),
        }
    }

    fn from_spelling(word: &str) -> Option<Kinds> {
        let union = |list: &str, separator: char| {
            list.split(separator).try_fold(kinds::NEVER, |all, name| match name {
                "record" => Some(all | kinds::RECORD),
                _ => Some(all | Kind::from_spelling(name)?.only()),
            })
        };
        match word {
            "never" => Some(kinds::NEVER),
            "any" => Some(kinds::ANY),
            "value" => Some(kinds::VALUE),
            _ if let Some(missing) = word.strip_prefix("any-") => Some(!union(missing, '-')?),
            _ => union(word, '|'),
        }
    }
}

/// `s3`, or `s3..=s5`.
impl Spelled for ShapeRange {
    fn spelling(self) -> String {
        match self.ends() {
            Some([first, last]) if first == last => format!("{first:?}"),
            Some([first, last]) => format!("{first:?}..={last:?}"),
            None => String::new(),
        }
    }

    fn from_spelling(word: &str) -> Option<ShapeRange> {
        let (first, last) = word.split_once("..=").unwrap_or((word, word));
        let number = |name: &str| name.strip_prefix('s')?.parse::<u16>().ok();
        [first, last].into_iter().map(|name| Some(ShapeId::new(number(name)?.into()))).collect()
    }
}

/// Shows a type's kinds, and its range unless that is all of the program's ints. The alternate
/// form adds which value it is.
pub struct TypeText(pub Type, pub IntModel);

impl fmt::Display for TypeText {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let TypeText(Type { kinds, range, shapes, known }, ints) = *self;
        f.write_str(&kinds.spelling())?;
        if !range.is_empty() && !ints.range().within(range) {
            write!(f, " {}..={}", range.low, range.high)?;
        }
        if shapes.ends().is_some() {
            write!(f, " {}", shapes.spelling())?;
        }
        match known {
            Known::Constant(constant) if f.alternate() => write!(f, " is {constant:?}"),
            Known::Closure(function) if f.alternate() => write!(f, " of {function:?}"),
            _ => Ok(()),
        }
    }
}
