//! The library `regexp`: PCRE's patterns, translated for the engine of `fancy-regex`.

mod escapes;
mod pattern;
mod sets;
mod syntax;
#[cfg(test)]
mod tests;

use super::support::{OrRefuse, Text, new_string};
use crate::lang::neko::arguments::{Callback, Checked, Fault, throw_text, within};
use crate::lang::neko::errors::failure;
use crate::lang::neko::objects::object_of;
use crate::lang::neko::text::text_of;
use crate::{Foreign, Heap, Object, Result, Str, Trace, Tracer, Value};
use alloc::{rc::Rc, vec::Vec};
use core::ops::Range;
use pattern::{Groups, Pattern};
use syntax::Options;

/// Roughly what an engine takes.
const ENGINE_BYTES: usize = 32 << 10;

struct Regexp {
    pattern: Rc<Pattern>,
    /// Whether the pattern's engine counts as this value's memory.
    is_first_user: bool,
    /// What was last searched, if there was a match.
    subject: Option<Str>,
    groups: Groups,
}

impl Trace for Regexp {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(self.subject.into());
    }

    fn external_bytes(&self) -> usize {
        if self.is_first_user { ENGINE_BYTES } else { 0 }
    }
}

impl Regexp {
    /// Finds the first match that starts in a window, at whose end the subject seems to end.
    fn search(
        &mut self,
        heap: &Heap,
        subject: Str,
        window: Range<usize>,
    ) -> Result<Option<Range<usize>>> {
        self.subject = None;
        let outcome =
            self.pattern.search(&heap[subject][..window.end], window.start, &mut self.groups);
        let is_found =
            outcome.ok_or_else(|| throw_text("An error occurred while running pcre_exec"))?;
        self.subject = is_found.then_some(subject);
        Ok(self.subject.and_then(|_| self.groups[0].clone()))
    }

    /// The subject and the place of a group, which has none if it took no part.
    fn group(&self, index: usize) -> Checked<(Str, Option<Range<usize>>)> {
        self.subject.zip(self.groups.get(index).cloned()).or_refuse()
    }
}

fn regexp_new(heap: &Heap, source: Str) -> Checked<Foreign<Regexp>> {
    regexp_new_options(heap, source, Text(Vec::new()))
}

fn regexp_new_options(heap: &Heap, source: Str, Text(letters): Text) -> Checked<Foreign<Regexp>> {
    let mut options = Options::default();
    for letter in letters {
        *match letter {
            b'i' => &mut options.ignores_case,
            b's' => &mut options.dot_matches_all,
            b'm' => &mut options.is_multiline,
            b'u' => &mut options.is_utf8,
            b'g' => &mut options.is_lazy,
            _ => return Err(Fault::BadArgument),
        } = true;
    }
    let pattern = Pattern::shared(&heap[source], options).map_err(|problem| {
        failure(&[b"Regexp compilation error : ", problem.as_bytes(), b" in ", &heap[source]])
    })?;
    Ok(Foreign::new(Regexp {
        is_first_user: !pattern.has_engine(),
        pattern,
        subject: None,
        groups: Groups::new(),
    }))
}

fn regexp_match(
    heap: &Heap,
    regexp: Foreign<Regexp>,
    subject: Str,
    start: usize,
    length: usize,
) -> Checked<bool> {
    Ok(regexp.borrow_mut().search(heap, subject, within(subject.len(), start, length)?)?.is_some())
}

fn regexp_matched(heap: &Heap, regexp: Foreign<Regexp>, index: usize) -> Checked<Option<Str>> {
    let (subject, place) = regexp.borrow().group(index)?;
    Ok(place.and_then(|place| heap[subject].get(place).map(Str::new)))
}

fn regexp_matched_pos(regexp: Foreign<Regexp>, index: usize) -> Checked<Object> {
    let (_, place) = regexp.borrow().group(index)?;
    let (start, length) = place.map_or((-1, 0), |place| (place.start as i32, place.len()));
    Ok(object_of(&[("pos", start.into()), ("len", length.into())]))
}

/// How many groups the last match has, the whole one included, or -1 if there was none.
fn regexp_matched_num(regexp: Foreign<Regexp>) -> i32 {
    let regexp = regexp.borrow();
    regexp.subject.map_or(-1, |_| regexp.groups.len() as i32)
}

/// Replaces up to so many matches. After an empty one, where the reference hangs, it moves on.
fn replace(
    heap: &mut Heap,
    regexp: Foreign<Regexp>,
    subject: Str,
    limit: usize,
    substitute: &dyn Fn(&mut Heap, &mut Vec<u8>) -> Result<()>,
) -> Result<Str> {
    let (mut text, mut copied, mut start) = (Vec::new(), 0, 0);
    for _ in 0..limit {
        let Some(found) = regexp.borrow_mut().search(heap, subject, start..subject.len())? else {
            break;
        };
        text.extend_from_slice(heap[subject].get(copied..found.start).unwrap_or_default());
        substitute(heap, &mut text)?;
        copied = found.end.max(start);
        start = if found.is_empty() || copied == start {
            regexp.borrow().pattern.next_character(&heap[subject], copied)
        } else {
            copied
        };
        if start > subject.len() {
            break;
        }
    }
    regexp.borrow_mut().subject = None;
    text.extend_from_slice(&heap[subject][copied..]);
    new_string(&text)
}

fn replace_by_text(
    heap: &mut Heap,
    regexp: Foreign<Regexp>,
    subject: Str,
    limit: usize,
    substitute: Str,
) -> Result<Str> {
    replace(heap, regexp, subject, limit, &|heap, text| {
        text.extend_from_slice(&heap[substitute]);
        Ok(())
    })
}

fn regexp_replace(
    heap: &mut Heap,
    regexp: Foreign<Regexp>,
    subject: Str,
    substitute: Str,
) -> Result<Str> {
    replace_by_text(heap, regexp, subject, 1, substitute)
}

fn regexp_replace_all(
    heap: &mut Heap,
    regexp: Foreign<Regexp>,
    subject: Str,
    substitute: Str,
) -> Result<Str> {
    replace_by_text(heap, regexp, subject, usize::MAX, substitute)
}

fn regexp_replace_fun(
    heap: &mut Heap,
    regexp: Foreign<Regexp>,
    subject: Str,
    substitute: Callback<1>,
    this: Value,
) -> Result<Str> {
    replace(heap, regexp, subject, usize::MAX, &|heap, text| {
        let result = substitute.call(heap, this, [regexp.into()])?;
        text.extend(text_of(heap, &[result])?);
        Ok(())
    })
}

primitives!("regexp":
    regexp_new(source), regexp_new_options(source, letters),
    regexp_match(regexp, subject, start, length),
    regexp_matched(regexp, index), regexp_matched_pos(regexp, index), regexp_matched_num(regexp),
    regexp_replace(regexp, subject, substitute), regexp_replace_all(regexp, subject, substitute),
    regexp_replace_fun(regexp, subject, substitute; this),
);
