//! Whatever matches one character: literals, classes, and escapes such as `\d` and `\p{L}`.

use super::syntax::{Parsed, Translator};
use alloc::format;
use core::fmt::Write;
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

const LAST_BYTE: char = '\u{FF}';
const CONTROL_BIT: u8 = 0x40;

// Sets as the first and last characters of their ranges.
const DIGIT: &str = "09";
const WORD: &str = "09AZ__az";
const SPACE: &str = "\t\r  ";
const HORIZONTAL_SPACE: &str = "\t\t  \u{A0}\u{A0}\u{1680}\u{1680}\u{180E}\u{180E}\u{2000}\u{200A}\u{202F}\u{202F}\u{205F}\u{205F}\u{3000}\u{3000}";
const VERTICAL_SPACE: &str = "\n\r\u{85}\u{85}\u{2028}\u{2029}";
#[rustfmt::skip]
const POSIX_CLASSES: [(&str, &str); 14] = [
    ("alnum", "09AZaz"), ("alpha", "AZaz"), ("ascii", "\0\x7F"), ("blank", "\t\t  "),
    ("cntrl", "\0\x1F\x7F\x7F"), ("digit", DIGIT), ("graph", "!~"), ("lower", "az"), ("print", " ~"),
    ("punct", "!/:@[`{~"), ("space", SPACE), ("upper", "AZ"), ("word", WORD), ("xdigit", "09AFaf"),
];

/// Without UTF-8, the first 256 characters stand for bytes.
pub struct Set(ClassUnicode);

impl Set {
    fn between(first: char, last: char) -> Set {
        Set(ClassUnicode::new([ClassUnicodeRange::new(first, last)]))
    }

    fn of_ranges(bounds: &str) -> Set {
        let ranges = bounds.chars().zip(bounds.chars().skip(1)).step_by(2);
        Set(ClassUnicode::new(ranges.map(|(first, last)| ClassUnicodeRange::new(first, last))))
    }

    pub fn everything() -> Set {
        Set::between(char::MIN, char::MAX)
    }

    pub fn within_line() -> Set {
        Set::between('\n', '\n').negated_if(true)
    }

    pub fn vertical_space() -> Set {
        Set::of_ranges(VERTICAL_SPACE)
    }

    fn negated_if(mut self, is_negated: bool) -> Set {
        if is_negated {
            self.0.negate();
        }
        self
    }

    /// Adds the other case of each letter, or only of those in ASCII.
    fn fold_case(&mut self, is_utf8: bool) {
        if is_utf8 {
            return self.0.case_fold_simple();
        }
        let mut letters = Set::of_ranges("AZaz").0;
        letters.intersect(&self.0);
        let mut bytes = letters.to_byte_class().expect("they are ASCII");
        bytes.case_fold_simple();
        self.0.union(&bytes.to_unicode_class().expect("they are ASCII"));
    }
}

/// A part of a class.
enum Member {
    One(char),
    Many(Set),
}

impl Translator<'_> {
    /// Takes the next character, of which there must be one.
    pub fn character(&mut self) -> char {
        let lead = self.rest[0];
        let length = if self.options.is_utf8 { lead.leading_ones().max(1) as usize } else { 1 };
        let bytes = self.rest.split_off(..length).unwrap_or_default();
        str::from_utf8(bytes).ok().and_then(|text| text.chars().next()).unwrap_or(lead.into())
    }

    fn write_character(&mut self, character: char) {
        match character {
            '0'..='9' | 'A'..='Z' | 'a'..='z' => self.output.push(character),
            ..=LAST_BYTE => _ = write!(self.output, r"\x{:02X}", u32::from(character)),
            _ => self.output.push(character),
        }
    }

    pub fn write_set(&mut self, Set(mut set): Set) -> Parsed {
        if self.target.is_none() {
            return Ok(Some(1));
        }
        if !self.options.is_utf8 {
            set.intersect(&Set::between(char::MIN, LAST_BYTE).0);
        }
        if set.ranges().is_empty() {
            return self.assertion("(?:(*FAIL).)").map(|_| Some(1));
        }
        self.output.push('[');
        for range in set.ranges() {
            self.write_character(range.start());
            if range.start() != range.end() {
                self.output.push('-');
                self.write_character(range.end());
            }
        }
        self.output.push(']');
        Ok(Some(1))
    }

    fn folded(&self, mut set: Set) -> Set {
        if self.options.ignores_case {
            set.fold_case(self.options.is_utf8);
        }
        set
    }

    pub fn literal(&mut self, character: char) -> Parsed {
        if self.options.ignores_case && character.is_alphabetic() {
            return self.write_set(self.folded(Set::between(character, character)));
        }
        self.write_character(character);
        Ok(Some(1))
    }

    pub fn escaped_set(&mut self) -> Parsed {
        match self.escaped_member()? {
            Member::One(character) => self.literal(character),
            Member::Many(set) => self.write_set(set),
        }
    }

    /// Reads what follows a `[`.
    pub fn class(&mut self) -> Parsed {
        let is_negated = self.accept(b"^");
        let (mut set, mut is_first) = (Set(ClassUnicode::empty()), true);
        loop {
            self.skip_quote_marks();
            if !core::mem::take(&mut is_first) && !self.is_quoting && self.accept(b"]") {
                return self.write_set(set.negated_if(is_negated));
            }
            set.0.union(&self.range()?.0);
        }
    }

    fn range(&mut self) -> Parsed<Set> {
        let first = match self.member()? {
            Member::One(first) => first,
            Member::Many(set) => return Ok(set),
        };
        let mut last = first;
        if !self.is_quoting && !self.rest.starts_with(b"-]") && self.accept(b"-") {
            match self.member()? {
                Member::One(end) if end < first => {
                    return Err("range out of order in character class");
                }
                Member::One(end) => last = end,
                Member::Many(_) => return Err("invalid range in character class"),
            }
        }
        Ok(self.folded(Set::between(first, last)))
    }

    fn member(&mut self) -> Parsed<Member> {
        match self.rest {
            [] => Err("missing terminating ] for character class"),
            _ if self.is_quoting => Ok(Member::One(self.character())),
            [b'\\', b'b', rest @ ..] => {
                self.rest = rest;
                Ok(Member::One('\x08'))
            }
            [b'\\', rest @ ..] => self.at(rest).escaped_member(),
            _ => {
                Ok(self.posix_class()?.map_or_else(|| Member::One(self.character()), Member::Many))
            }
        }
    }

    /// Takes the likes of `[:alpha:]` and `[:^alpha:]`.
    fn posix_class(&mut self) -> Parsed<Option<Set>> {
        let start = self.rest;
        let Some([b':', name @ .., b':']) = self.accept(b"[").then(|| self.until(b']')).flatten()
        else {
            self.rest = start;
            return Ok(None);
        };
        let positive = name.strip_prefix(b"^");
        let known =
            POSIX_CLASSES.iter().find(|class| class.0.as_bytes() == positive.unwrap_or(name));
        let mut set = Set::of_ranges(known.ok_or("unknown POSIX class name")?.1);
        if self.options.ignores_case {
            set.fold_case(false);
        }
        Ok(Some(set.negated_if(positive.is_some())))
    }

    /// Reads what follows a backslash.
    fn escaped_member(&mut self) -> Parsed<Member> {
        let &letter = self.rest.first().ok_or(r"\ at end of pattern")?;
        let set = match letter.to_ascii_lowercase() {
            b'd' => DIGIT,
            b'w' => WORD,
            b's' => SPACE,
            b'h' => HORIZONTAL_SPACE,
            b'v' => VERTICAL_SPACE,
            b'p' => return self.property().map(Member::Many),
            _ => return self.escaped_character().map(Member::One),
        };
        self.character();
        Ok(Member::Many(Set::of_ranges(set).negated_if(letter.is_ascii_uppercase())))
    }

    fn escaped_character(&mut self) -> Parsed<char> {
        if let Some(code) = self.number(8, 3) {
            return self.with_code(code);
        }
        Ok(match self.character() {
            'a' => '\x07',
            'e' => '\x1B',
            'f' => '\x0C',
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            'c' => {
                let key = self
                    .rest
                    .split_off_first()
                    .filter(|key| key.is_ascii())
                    .ok_or(r"\c at end of pattern")?;
                (key.to_ascii_uppercase() ^ CONTROL_BIT).into()
            }
            base @ ('x' | 'o') if self.accept(b"{") => {
                let code = self
                    .number(if base == 'x' { 16 } else { 8 }, usize::MAX)
                    .filter(|_| self.accept(b"}"));
                self.with_code(code.ok_or(r"non-hex character in \x{} (closing brace missing?)")?)?
            }
            'x' => char::from(self.number(16, 2).unwrap_or(0) as u8),
            'L' | 'l' | 'N' | 'U' | 'u' => {
                return Err(r"PCRE does not support \L, \l, \N{name}, \U, or \u");
            }
            other => other,
        })
    }

    fn with_code(&self, code: usize) -> Parsed<char> {
        let character =
            char::from_u32(code as u32).filter(|&it| self.options.is_utf8 || it <= LAST_BYTE);
        character.ok_or(r"character value in \x{} or \o{} is too large")
    }

    /// Reads the likes of `pL`, `p{Greek}` and `P{^Lu}`.
    fn property(&mut self) -> Parsed<Set> {
        let is_capital = self.character() == 'P';
        let is_braced = self.accept(b"{");
        let has_caret = is_braced && self.accept(b"^");
        let name = if is_braced { self.until(b'}') } else { self.rest.split_off(..1) };
        let name = name
            .and_then(|name| str::from_utf8(name).ok())
            .ok_or(r"malformed \P or \p sequence")?;
        let class = match name {
            "L&" => r"\p{LC}".into(),
            "Xan" => r"[\pL\pN]".into(),
            "Xwd" => r"[\pL\pN_]".into(),
            "Xsp" | "Xps" => r"[\pZ\t-\r]".into(),
            _ => format!(r"\p{{{name}}}"),
        };
        let set = match regex_syntax::parse(&class).map(|parsed| parsed.into_kind()) {
            Ok(HirKind::Class(Class::Unicode(set))) => Set(set),
            Ok(HirKind::Literal(one)) => {
                Set::of_ranges(&str::from_utf8(&one.0).unwrap_or_default().repeat(2))
            }
            _ => return Err(r"unknown property name after \P or \p"),
        };
        Ok(set.negated_if(is_capital != has_caret))
    }
}
