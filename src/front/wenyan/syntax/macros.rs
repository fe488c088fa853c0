//! Macros, which rewrite the text before it is split into tokens.

use super::lexer::Letter;
use crate::ir::FileId;
use crate::source::limits::{MACRO_EXPANSIONS, MACRO_GROWTH, MACRO_REREADING};
use crate::source::{Diagnostic, Result, Span};
use std::ops::Range;
use std::rc::Rc;

const WILDCARDS: &str = "甲乙丙丁戊己庚辛壬癸";

pub struct Macro {
    definition: Span,
    pattern: Template,
    replacement: Template,
}

/// Literal text, then each wildcard with the text that follows it.
struct Template {
    head: Vec<char>,
    tail: Vec<(char, Vec<char>)>,
}

impl Template {
    fn new(text: &str, is_wildcard: impl Fn(char) -> bool) -> Template {
        let chars: Vec<char> = text.chars().collect();
        let (mut template, mut rest) =
            (Template { head: Vec::new(), tail: Vec::new() }, &chars[..]);
        loop {
            rest = match rest {
                ['「', name, '」', rest @ ..] if is_wildcard(*name) => {
                    template.tail.push((*name, Vec::new()));
                    rest
                }
                [c, rest @ ..] => {
                    template
                        .tail
                        .last_mut()
                        .map_or(&mut template.head, |last| &mut last.1)
                        .push(*c);
                    rest
                }
                [] => return template,
            };
        }
    }

    fn position(&self, wildcard: char) -> Option<usize> {
        self.tail.iter().position(|(name, _)| *name == wildcard)
    }

    fn line_ends(&self) -> usize {
        let literals = self.head.iter().chain(self.tail.iter().flat_map(|(_, literal)| literal));
        literals.filter(|&&c| c == '\n').count()
    }
}

impl Macro {
    pub fn new(definition: Span, pattern: &str, replacement: &str) -> Result<Macro> {
        if pattern.is_empty() {
            return Err(Diagnostic::error(definition, "this macro's pattern is empty"));
        }
        let pattern = pattern.replace("\\n", "\n").replace("\\t", "\t");
        let pattern = Template::new(&pattern, |name| WILDCARDS.contains(name));
        let replacement = Template::new(replacement, |name| pattern.position(name).is_some());
        Ok(Macro { definition, pattern, replacement })
    }
}

/// Applies each macro in turn, until it matches nowhere.
pub fn expand(file: FileId, letters: Vec<Letter>, macros: &[Rc<Macro>]) -> Result<Vec<Letter>> {
    let mut text = Rewriter {
        file,
        done: letters,
        ahead: Vec::new(),
        depth: 0,
        expansions: 0,
        written: 0,
        reread: 0,
    };
    for rule in macros {
        text.apply(rule)
            .map_err(|error| error.label(rule.definition, "the macro is defined here"))?;
    }
    Ok(text.done)
}

/// A text with a gap at the place being read, so that a change there moves nothing else.
struct Rewriter {
    file: FileId,
    done: Vec<Letter>,
    /// Last letter first.
    ahead: Vec<Letter>,
    /// How many quotes are open at the gap.
    depth: i64,
    expansions: usize,
    written: usize,
    reread: usize,
}

fn quotes_opened(letter: Letter) -> i64 {
    match letter.char {
        '「' => 1,
        '」' => -1,
        '『' => 2,
        '』' => -2,
        _ => 0,
    }
}

impl Rewriter {
    fn apply(&mut self, rule: &Macro) -> Result<()> {
        std::mem::swap(&mut self.done, &mut self.ahead);
        self.ahead.reverse();
        self.depth = 0;

        while !self.ahead.is_empty() {
            if self.depth > 0 || !self.has_at(0, &rule.pattern.head) {
                self.advance();
            } else if let Some((captures, length)) = self.match_wildcards(&rule.pattern) {
                self.replace(rule, &captures, length)?;
                self.rewind(rule)?;
            } else {
                // What was not found from here will not be found from later in the line.
                while self.advance().is_some_and(|c| c != '\n') {}
            }
        }
        Ok(())
    }

    fn at(&self, offset: usize) -> Option<Letter> {
        self.ahead.len().checked_sub(offset + 1).map(|index| self.ahead[index])
    }

    fn has_at(&self, offset: usize, literal: &[char]) -> bool {
        (offset..).zip(literal).all(|(offset, &c)| self.at(offset).is_some_and(|l| l.char == c))
    }

    fn advance(&mut self) -> Option<char> {
        let letter = self.ahead.pop()?;
        self.depth += quotes_opened(letter);
        self.done.push(letter);
        Some(letter.char)
    }

    fn retreat(&mut self) -> Option<char> {
        let letter = self.done.pop()?;
        self.depth -= quotes_opened(letter);
        self.ahead.push(letter);
        Some(letter.char)
    }

    /// What each wildcard takes, and the length of the whole match.
    fn match_wildcards(&self, pattern: &Template) -> Option<(Vec<Range<usize>>, usize)> {
        let (mut captures, mut start) = (Vec::new(), pattern.head.len());
        for (_, literal) in &pattern.tail {
            let in_line =
                (start..).take_while(|&last| self.at(last).is_some_and(|l| l.char != '\n'));
            let end = in_line.map(|last| last + 1).find(|&end| self.has_at(end, literal))?;
            captures.push(start..end);
            start = end + literal.len();
        }
        Some((captures, start))
    }

    fn replace(&mut self, rule: &Macro, captures: &[Range<usize>], length: usize) -> Result<()> {
        let mut matched = self.ahead.split_off(self.ahead.len() - length);
        matched.reverse();
        let places = matched.iter().map(|l| Span { file: self.file, start: l.start, end: l.end });
        let span = places.reduce(Span::to).expect("a pattern is not empty");

        self.expansions += 1;
        MACRO_EXPANSIONS.check(self.expansions, span)?;

        // The text ahead is kept backwards, so the replacement goes in from its end.
        let written = |&char: &char| Letter { char, start: span.start, end: span.end };
        for (name, literal) in rule.replacement.tail.iter().rev() {
            let capture = rule.pattern.position(*name).map(|index| captures[index].clone());
            let captured = matched[capture.unwrap_or_default()].iter().copied();
            self.insert(captured.chain(literal.iter().map(written)), span)?;
        }
        self.insert(rule.replacement.head.iter().map(written), span)
    }

    fn insert(
        &mut self,
        letters: impl DoubleEndedIterator<Item = Letter>,
        span: Span,
    ) -> Result<()> {
        self.ahead.extend(letters.rev().inspect(|letter| self.written += letter.char.len_utf8()));
        MACRO_GROWTH.check(self.written, span)
    }

    /// Goes back to the first place where the new text may have made a match.
    fn rewind(&mut self, Macro { pattern, definition, .. }: &Macro) -> Result<()> {
        let start = self.done.len();
        if pattern.line_ends() > 0 {
            for _ in 0..=pattern.line_ends() {
                while self.retreat().is_some_and(|c| c != '\n') {}
            }
        }
        for _ in 1..pattern.head.len() {
            self.retreat();
        }

        self.reread += start - self.done.len();
        MACRO_REREADING.check(self.reread, *definition)
    }
}
