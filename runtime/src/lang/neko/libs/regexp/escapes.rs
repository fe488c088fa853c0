//! What a backslash starts outside a class, and the references to groups.

use super::sets::Set;
use super::syntax::{Parsed, Translator};
use alloc::format;

const NO_SUCH_GROUP: &str = "reference to non-existent subpattern";
/// With UTF-8 the engine's own `\b` would go by Unicode's letters, but PCRE's does not.
const WORD: &str = "[0-9A-Za-z_]";

impl Translator<'_> {
    pub fn escape(&mut self) -> Parsed {
        match self.rest {
            [b'A', rest @ ..] => self.at(rest).assertion(r"\A"),
            [b'z', rest @ ..] => self.at(rest).assertion(r"\z"),
            [b'Z', rest @ ..] => self.at(rest).end_anchor(),
            [b'G', rest @ ..] => self.at(rest).assertion(r"\G"),
            [b'K', rest @ ..] => self.at(rest).assertion(r"\K"),
            [b'b', rest @ ..] => self.at(rest).boundary(r"\b", ['!', '=']),
            [b'B', rest @ ..] => self.at(rest).boundary(r"\B", ['=', '!']),
            [b'N', rest @ ..] => self.at(rest).write_set(Set::within_line()),
            [b'R', rest @ ..] => {
                self.at(rest).assertion(r"(?>\r\n|")?;
                self.write_set(Set::vertical_space())?;
                self.assertion(")").map(|_| None)
            }
            [b'k' | b'g', b'{', rest @ ..] => self.at(rest).back_reference(b'}'),
            [b'k', b'<', rest @ ..] => self.at(rest).back_reference(b'>'),
            [b'k', b'\'', rest @ ..] => self.at(rest).back_reference(b'\''),
            [b'g', b'<', rest @ ..] => self.at(rest).call(b'>'),
            [b'g', b'\'', rest @ ..] => self.at(rest).call(b'\''),
            [b'g', rest @ ..] => {
                let group = self.at(rest).group_number().ok_or(NO_SUCH_GROUP)?;
                self.write_back_reference(group)
            }
            [b'X' | b'C', ..] => Err(r"\X and \C are not supported"),
            _ => self.numbered_reference().unwrap_or_else(|| self.escaped_set()),
        }
    }

    /// The array says how to look ahead after a word character, and after any other.
    fn boundary(&mut self, in_bytes: &str, [after_word, after_other]: [char; 2]) -> Parsed {
        if !self.options.is_utf8 {
            return self.assertion(in_bytes);
        }
        self.assertion(&format!(
            "(?:(?<={WORD})(?{after_word}{WORD})|(?<!{WORD})(?{after_other}{WORD}))"
        ))
    }

    /// A large number that is no group's is an octal character.
    fn numbered_reference(&mut self) -> Option<Parsed> {
        let start = self.rest;
        match self.number(10, usize::MAX) {
            Some(group) if start[0] != b'0' && (group < 8 || group <= self.seen.groups) => {
                Some(self.write_back_reference(group))
            }
            _ => {
                self.rest = start;
                None
            }
        }
    }

    /// A signed number counts from the groups opened so far.
    fn group_number(&mut self) -> Option<usize> {
        let opened = self.seen.groups;
        match self.rest {
            [b'-', rest @ ..] => {
                (opened + 1).checked_sub(self.at(rest).number(10, usize::MAX)?).filter(|&it| it > 0)
            }
            [b'+', rest @ ..] => Some(opened + self.at(rest).number(10, usize::MAX)?),
            _ => self.number(10, usize::MAX),
        }
    }

    /// Takes the number or the name of a group, and the byte that ends it.
    fn named_group(&mut self, end: u8) -> Parsed<usize> {
        if let Some(group) = self.group_number() {
            return self.accept(&[end]).then_some(group).ok_or(NO_SUCH_GROUP);
        }
        let name = match self.until(end).ok_or(NO_SUCH_GROUP)? {
            [b'<', name @ .., b'>'] | [b'\'', name @ .., b'\''] | name => name,
        };
        let Some(target) = self.target else { return Ok(1) };
        target
            .outline
            .names
            .iter()
            .find(|known| *known.0 == *name)
            .map(|known| known.1)
            .ok_or(NO_SUCH_GROUP)
    }

    /// The engine's number for a group. The first reading does not know yet which exist.
    fn renumber(&mut self, group: usize) -> Parsed<usize> {
        self.seen.has_references = true;
        let Some(target) = self.target else { return Ok(group) };
        (group <= target.outline.groups).then_some(target.first_group + group).ok_or(NO_SUCH_GROUP)
    }

    pub fn reference(&mut self, end: u8) -> Parsed<usize> {
        self.named_group(end).and_then(|group| self.renumber(group))
    }

    pub fn back_reference(&mut self, end: u8) -> Parsed {
        self.named_group(end).and_then(|group| self.write_back_reference(group))
    }

    fn write_back_reference(&mut self, group: usize) -> Parsed {
        if group == 0 {
            return Err("a numbered reference must not be zero");
        }
        let (flag, group) =
            (if self.options.ignores_case { "i" } else { "" }, self.renumber(group)?);
        self.assertion(&format!(r"(?{flag}:\k<{group}>)")).map(|_| None)
    }

    pub fn call(&mut self, end: u8) -> Parsed {
        self.named_group(end).and_then(|group| self.write_call(group))
    }

    /// PCRE never backtracks into a call.
    pub fn write_call(&mut self, group: usize) -> Parsed {
        self.seen.has_calls = true;
        let in_next_copy =
            self.renumber(group)? + self.target.map_or(0, |it| it.outline.groups + 1);
        self.assertion(&format!(r"(?>\g<{in_next_copy}>)")).map(|_| None)
    }
}
