//! Reads PCRE's syntax and writes the engine's: alternatives, repeats and groups.
//!
//! The output is in no doubt: it has no names and no flags, and spells out each set of characters.

use super::sets::Set;
use alloc::{boxed::Box, format, string::String, vec::Vec};

const MAX_NESTING: usize = 60;
const MAX_REPEAT: usize = 65_535;
const SPECIAL: &[u8] = b"^$.[|()?*+{";
const UTF8_SWITCH: &[u8] = b"(*UTF8)";

/// What is wrong with a pattern, in PCRE's words.
pub type Problem = &'static str;
pub type Parsed<T = Width> = Result<T, Problem>;
/// How many characters something matches, if that is fixed.
pub type Width = Option<usize>;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Options {
    pub ignores_case: bool,
    pub dot_matches_all: bool,
    pub is_multiline: bool,
    pub is_utf8: bool,
    pub is_lazy: bool,
    pub is_extended: bool,
}

/// What a first reading learns.
#[derive(Default)]
pub struct Outline {
    pub groups: usize,
    pub names: Vec<(Box<[u8]>, usize)>,
    pub is_utf8: bool,
    pub has_calls: bool,
    pub has_references: bool,
    /// Whether it has an anchor that treats a line break at the very end in its own way.
    pub minds_final_break: bool,
}

#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub outline: &'a Outline,
    /// Whether the subject ends with a line break. If not, the anchors are simple and fast.
    pub final_break: bool,
    /// The engine's number for group 0. Calls go to the groups that follow this pattern's.
    pub first_group: usize,
}

pub struct Translator<'a> {
    pub rest: &'a [u8],
    pub options: Options,
    /// Between `\Q` and `\E`.
    pub is_quoting: bool,
    pub seen: Outline,
    /// `None` in the first reading, which writes no sets.
    pub target: Option<Target<'a>>,
    pub output: String,
    depth: usize,
}

/// Checks a pattern.
pub fn outline(source: &[u8], options: Options) -> Parsed<Outline> {
    let outline = read(source, options, None)?.seen;
    if outline.has_references {
        translate(
            source,
            options,
            Target { outline: &outline, final_break: false, first_group: 0 },
        )?;
    }
    Ok(outline)
}

/// The text that a pattern stands for, if it is nothing more than that.
pub fn plain_text(source: &[u8], options: Options) -> Option<Vec<u8>> {
    let mut bytes = source.iter().copied();
    let unescaped = core::iter::from_fn(|| match bytes.next()? {
        b'\\' => Some(bytes.next().filter(u8::is_ascii_punctuation)),
        byte => Some(Some(byte).filter(|byte| !SPECIAL.contains(byte))),
    });
    unescaped.collect::<Option<_>>().filter(|_| !options.ignores_case)
}

pub fn translate(source: &[u8], options: Options, target: Target) -> Parsed<String> {
    Ok(read(source, options, Some(target))?.output)
}

fn read<'a>(
    rest: &'a [u8],
    options: Options,
    target: Option<Target<'a>>,
) -> Parsed<Translator<'a>> {
    let (is_quoting, seen, output, depth) = Default::default();
    let mut it = Translator { rest, options, is_quoting, seen, target, output, depth };
    it.options.is_utf8 |= it.accept(UTF8_SWITCH);
    it.seen.is_utf8 = it.options.is_utf8;
    if it.options.is_utf8 && str::from_utf8(rest).is_err() {
        return Err("invalid UTF-8 string");
    }
    it.alternatives()?;
    if it.rest.is_empty() { Ok(it) } else { Err("unmatched parentheses") }
}

impl<'a> Translator<'a> {
    pub fn accept(&mut self, word: &[u8]) -> bool {
        self.rest.strip_prefix(word).map(|rest| self.rest = rest).is_some()
    }

    /// Takes what comes before a byte, and skips that byte.
    pub fn until(&mut self, end: u8) -> Option<&'a [u8]> {
        let (taken, rest) = self.rest.split_at(self.rest.iter().position(|&byte| byte == end)?);
        self.rest = &rest[1..];
        Some(taken)
    }

    /// Takes up to so many digits.
    pub fn number(&mut self, radix: u32, most: usize) -> Option<usize> {
        let digits =
            self.rest.iter().take(most).map_while(|&byte| char::from(byte).to_digit(radix));
        let count = self.rest.split_off(..digits.clone().count())?.len();
        let join = |number: u32, digit| number.saturating_mul(radix).saturating_add(digit);
        (count > 0).then(|| digits.fold(0, join) as usize)
    }

    /// Writes something that matches no character.
    pub fn assertion(&mut self, text: &str) -> Parsed {
        self.output.push_str(text);
        Ok(Some(0))
    }

    /// Skips comments, the marks of quoting, and spaces where they mean nothing.
    fn skip_filler(&mut self) -> Parsed<()> {
        loop {
            self.skip_quote_marks();
            match self.rest {
                _ if self.is_quoting => return Ok(()),
                [b'(', b'?', b'#', ..] => _ = self.until(b')').ok_or("missing ) after comment")?,
                [b' ' | b'\t'..=b'\r', rest @ ..] if self.options.is_extended => self.rest = rest,
                [b'#', ..] if self.options.is_extended => {
                    _ = self.until(b'\n').or_else(|| self.rest.split_off(0..))
                }
                _ => return Ok(()),
            }
        }
    }

    pub fn skip_quote_marks(&mut self) {
        while let [b'\\', mark @ (b'Q' | b'E'), rest @ ..] = self.rest
            && !(self.is_quoting && *mark == b'Q')
        {
            (self.is_quoting, self.rest) = (*mark == b'Q', rest);
        }
    }

    /// Gives the width of each.
    fn alternatives(&mut self) -> Parsed<Vec<Width>> {
        let mut widths = Vec::from([self.sequence()?]);
        while self.accept(b"|") {
            self.output.push('|');
            widths.push(self.sequence()?);
        }
        Ok(widths)
    }

    fn sequence(&mut self) -> Parsed {
        let mut width = Some(0_usize);
        loop {
            self.skip_filler()?;
            if self.rest.is_empty() || !self.is_quoting && matches!(self.rest[0], b'|' | b')') {
                return Ok(width);
            }
            width = width.zip(self.repeated()?).map(|(before, next)| before.saturating_add(next));
        }
    }

    fn repeated(&mut self) -> Parsed {
        let start = self.output.len();
        let width = self.atom()?;
        self.skip_filler()?;
        let Some((least, most)) = self.quantifier()? else { return Ok(width) };
        if self.output.len() == start && self.target.is_some() {
            return Err("nothing to repeat");
        }
        let is_possessive = self.accept(b"+");
        let laziness =
            if !is_possessive && self.accept(b"?") != self.options.is_lazy { "?" } else { "" };
        let (before, after) = match (width, most) {
            // The engine repeats no assertion, and once is as good as often.
            (Some(0), _) if least > 0 => return Ok(width),
            (Some(0), Some(0)) => ("(?:(*FAIL)", "|)".into()),
            (Some(0), _) if !laziness.is_empty() => ("(?:|", ")".into()),
            (Some(0), _) => ("(?:", "|)".into()),
            (_, Some(most)) => ("", format!("{{{least},{most}}}{laziness}")),
            (_, None) => ("", format!("{{{least},}}{laziness}")),
        };
        self.output.insert_str(start, before);
        self.output.push_str(&after);
        self.output.extend((is_possessive && width != Some(0)).then_some('+'));
        Ok(width
            .filter(|&width| most == Some(least) || width == 0)
            .map(|width| width.saturating_mul(least)))
    }

    /// The least and the most repeats. A brace that starts no count is left as a literal.
    fn quantifier(&mut self) -> Parsed<Option<(usize, Option<usize>)>> {
        let start = self.rest;
        let bounds = match self.rest.split_off_first().filter(|_| !self.is_quoting) {
            Some(b'*') => Some((0, None)),
            Some(b'+') => Some((1, None)),
            Some(b'?') => Some((0, Some(1))),
            Some(b'{') => self.number(10, usize::MAX).and_then(|least| {
                let most =
                    if self.accept(b",") { self.number(10, usize::MAX) } else { Some(least) };
                self.accept(b"}").then_some((least, most))
            }),
            _ => None,
        };
        match bounds {
            None => self.rest = start,
            Some((least, most)) if least.max(most.unwrap_or(0)) > MAX_REPEAT => {
                return Err("number too big in {} quantifier");
            }
            Some((least, Some(most))) if most < least => {
                return Err("numbers out of order in {} quantifier");
            }
            Some(_) => {}
        }
        Ok(bounds)
    }

    fn atom(&mut self) -> Parsed {
        if self.quantifier()?.is_some() {
            return Err("nothing to repeat");
        }
        let character = self.character();
        match u8::try_from(character).ok().filter(|_| !self.is_quoting) {
            Some(b'(') => self.group(),
            Some(b'\\') => self.escape(),
            Some(b'[') => self.class(),
            Some(b'.') if self.options.dot_matches_all => self.write_set(Set::everything()),
            Some(b'.') => self.write_set(Set::within_line()),
            Some(b'^') if self.options.is_multiline => self.anchor("(?m:^)", r"(?:(?m:^)(?!\z))"),
            Some(b'^') => self.assertion(r"\A"),
            Some(b'$') if self.options.is_multiline => self.assertion("(?m:$)"),
            Some(b'$') => self.end_anchor(),
            _ => self.literal(character),
        }
    }

    pub fn end_anchor(&mut self) -> Parsed {
        self.anchor(r"\z", r"(?=\n?\z)")
    }

    fn anchor(&mut self, usual: &str, before_final_break: &str) -> Parsed {
        self.seen.minds_final_break = true;
        self.assertion(if self.target.is_some_and(|it| it.final_break) {
            before_final_break
        } else {
            usual
        })
    }

    /// Reads what follows a `(`.
    fn group(&mut self) -> Parsed {
        if self.accept(b"*FAIL)") || self.accept(b"*F)") {
            return self.assertion("(*FAIL)");
        }
        if !self.accept(b"?") {
            return self.capture();
        }
        for opening in ["(?=", "(?!", "(?<=", "(?<!"] {
            if self.accept(&opening.as_bytes()[2..]) {
                let widths = self.enclose(opening)?;
                let is_fixed = !opening.contains('<') || widths.iter().all(Option::is_some);
                return is_fixed
                    .then_some(Some(0))
                    .ok_or("lookbehind assertion is not fixed length");
            }
        }
        match self.rest {
            [b'>', rest @ ..] => self.at(rest).plain("(?>"),
            [b'<', rest @ ..] | [b'P', b'<', rest @ ..] => self.at(rest).named_capture(b'>'),
            [b'\'', rest @ ..] => self.at(rest).named_capture(b'\''),
            [b'P', b'=', rest @ ..] => self.at(rest).back_reference(b')'),
            [b'P', b'>', rest @ ..] | [b'&', rest @ ..] => self.at(rest).call(b')'),
            [b'R', b')', rest @ ..] => self.at(rest).write_call(0),
            [b'0'..=b'9', ..] | [b'+' | b'-', b'0'..=b'9', ..] => self.call(b')'),
            [b'(', rest @ ..] => self.at(rest).conditional(),
            _ => self.switch_options(),
        }
    }

    /// Skips what a slice pattern has matched.
    pub fn at(&mut self, rest: &'a [u8]) -> &mut Self {
        self.rest = rest;
        self
    }

    /// Reads alternatives and a `)`. Options that they switch end there.
    fn enclose(&mut self, opening: &str) -> Parsed<Vec<Width>> {
        self.output.push_str(opening);
        self.enclose_after(|_| Ok(()))
    }

    fn enclose_after(&mut self, head: impl FnOnce(&mut Self) -> Parsed<()>) -> Parsed<Vec<Width>> {
        let (options, depth) = (self.options, self.depth);
        if depth == MAX_NESTING {
            return Err("parentheses are too deeply nested");
        }
        self.depth += 1;
        head(self)?;
        let widths = self.alternatives()?;
        (self.options, self.depth) = (options, depth);
        self.output.push(')');
        self.accept(b")").then_some(widths).ok_or("missing )")
    }

    fn plain(&mut self, opening: &str) -> Parsed {
        let widths = self.enclose(opening)?;
        Ok(widths[0].filter(|_| widths.iter().all(|&width| width == widths[0])))
    }

    fn capture(&mut self) -> Parsed {
        self.seen.groups += 1;
        self.plain("(")
    }

    fn named_capture(&mut self, end: u8) -> Parsed {
        let is_name = |name: &&[u8]| {
            !name.is_empty() && name.iter().all(|&it| it.is_ascii_alphanumeric() || it == b'_')
        };
        let name = self
            .until(end)
            .filter(is_name)
            .ok_or("syntax error in subpattern name (missing terminator)")?;
        if self.seen.names.iter().any(|known| *known.0 == *name) {
            return Err("two named subpatterns have the same name");
        }
        self.seen.names.push((name.into(), self.seen.groups + 1));
        self.capture()
    }

    /// Reads what follows a `(?(`.
    fn conditional(&mut self) -> Parsed {
        let branches = self.enclose_after(Self::condition)?;
        (branches.len() <= 2)
            .then_some(None)
            .ok_or("conditional group contains more than two branches")
    }

    fn condition(&mut self) -> Parsed<()> {
        self.output.push_str("(?(");
        if self.accept(b"DEFINE)") {
            self.output.push_str("DEFINE");
        } else if matches!(self.rest, [b'?', b'=' | b'!' | b'<', ..]) {
            self.group()?;
        } else {
            let group = self.reference(b')')?;
            self.output.push_str(&format!("{group}"));
        }
        self.output.push(')');
        Ok(())
    }

    /// Reads the likes of `i-s)` or `i-s:...)`.
    fn switch_options(&mut self) -> Parsed {
        let (outer, mut is_on) = (self.options, true);
        loop {
            match self.rest.split_off_first() {
                Some(b'-') => is_on = false,
                Some(b'i') => self.options.ignores_case = is_on,
                Some(b's') => self.options.dot_matches_all = is_on,
                Some(b'm') => self.options.is_multiline = is_on,
                Some(b'x') => self.options.is_extended = is_on,
                Some(b'U') => self.options.is_lazy = is_on,
                Some(b')') => return Ok(Some(0)),
                Some(b':') => return self.plain("(?:").inspect(|_| self.options = outer),
                _ => return Err("unrecognized character after (? or (?-"),
            }
        }
    }
}
