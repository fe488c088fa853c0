//! A checked pattern, and the engines that it gets when it is first used.
//!
//! Programs often make a pattern anew for each use, or never use it. Building an engine takes far
//! longer than PCRE does to compile, so it is put off, and recent patterns are shared.

use super::syntax::{Options, Outline, Problem, Target, outline, plain_text, translate};
use crate::lang::neko::strings::find;
use crate::{Global, global};
use alloc::{boxed::Box, format, rc::Rc, string::String, vec::Vec};
use core::cell::{LazyCell, OnceCell, RefCell};
use core::ops::Range;
use fancy_regex::{BytesMode, Regex, RegexOptionsBuilder};
use hashbrown::HashMap;

const MAX_SHARED: usize = 1024;
/// Looking for a pattern's literal parts first pays for itself only in a subject of this length.
const LONG_SUBJECT: usize = 256;
/// PCRE's default limit on the steps of a match.
const MAX_BACKTRACKS: usize = 10_000_000;
const MAX_INSTRUCTIONS: usize = 50_000;
/// The engine inlines recursion. The first of these depths at which that fits is used.
const RECURSION_DEPTHS: [usize; 6] = [64, 16, 10, 6, 3, 1];
/// Backtracks beyond any limit, so that recursing too deep is an error and not a mismatch.
const GIVE_UP: &str = "(?:(?=)|(?=)){64}(*FAIL)";

/// The place of each group that took part in a match.
pub type Groups = Vec<Option<Range<usize>>>;

type Shared = HashMap<Box<[u8]>, Vec<Rc<Pattern>>>;

static SHARED: Global<LazyCell<RefCell<Shared>>> = global!(LazyCell::new(RefCell::default));

pub struct Pattern {
    source: Box<[u8]>,
    options: Options,
    outline: Outline,
    /// Such a pattern needs no engine.
    plain_text: Option<Vec<u8>>,
    /// For other subjects, and for those that end with a line break.
    engines: [OnceCell<Option<Regex>>; 2],
}

impl Pattern {
    pub fn shared(source: &[u8], options: Options) -> Result<Rc<Pattern>, Problem> {
        let mut shared = SHARED.borrow_mut();
        let mut alike = shared.get(source).into_iter().flatten();
        if let Some(known) = alike.find(|known| known.options == options) {
            return Ok(known.clone());
        }
        let pattern = Rc::new(Pattern {
            source: source.into(),
            options,
            outline: outline(source, options)?,
            plain_text: plain_text(source, options),
            engines: Default::default(),
        });
        if shared.len() == MAX_SHARED {
            shared.clear();
        }
        shared.entry(source.into()).or_default().push(pattern.clone());
        Ok(pattern)
    }

    pub fn has_engine(&self) -> bool {
        self.engines.iter().any(|engine| engine.get().is_some())
    }

    /// Says whether there is a match from `start` on. `None` if that cannot be found out.
    pub fn search(&self, subject: &[u8], start: usize, groups: &mut Groups) -> Option<bool> {
        if self.outline.is_utf8 && !str::from_utf8(subject).ok()?.is_char_boundary(start) {
            return None;
        }
        groups.clear();
        if let Some(text) = &self.plain_text {
            let place = find(&subject[start..], text).map(|offset| start + offset);
            groups.extend(place.map(|place| Some(place..place + text.len())));
            return Some(place.is_some());
        }
        let final_break = self.outline.minds_final_break && subject.ends_with(b"\n");
        let engine = self.engines[usize::from(final_break)]
            .get_or_init(|| self.build(final_break, subject.len() >= LONG_SUBJECT))
            .as_ref()?;
        if self.outline.groups == 0 {
            groups.extend(
                engine.find_from_pos(subject, start).ok()?.map(|found| Some(found.range())),
            );
        } else if let Some(found) = engine.captures_from_pos(subject, start).ok()? {
            groups.extend((0..=self.outline.groups).map(|index| Some(found.get(index)?.range())));
        }
        Some(!groups.is_empty())
    }

    /// Where the character after the one at a place starts.
    pub fn next_character(&self, subject: &[u8], place: usize) -> usize {
        let lead = subject.get(place).filter(|_| self.outline.is_utf8);
        place + lead.map_or(1, |lead| lead.leading_ones().max(1) as usize)
    }

    fn build(&self, final_break: bool, is_for_long_text: bool) -> Option<Regex> {
        let mode = if self.outline.is_utf8 { BytesMode::UnicodeBytes } else { BytesMode::Ascii };
        let depths = if self.outline.has_calls { &RECURSION_DEPTHS[..] } else { &[0] };
        let mut builder = RegexOptionsBuilder::new();
        builder.bytes_mode(mode).build_delegate_prefilter(is_for_long_text);
        builder.backtrack_limit(MAX_BACKTRACKS).max_prog_size(MAX_INSTRUCTIONS);
        depths.iter().find_map(|&depth| builder.build(self.unrolled(final_break, depth)?).ok())
    }

    /// The pattern, then a copy for each depth of calls. So, as in PCRE, a call leaves the groups alone.
    fn unrolled(&self, final_break: bool, depth: usize) -> Option<String> {
        let stride = self.outline.groups + 1;
        let copy = |level| {
            let target =
                Target { outline: &self.outline, final_break, first_group: level * stride };
            translate(&self.source, self.options, target).ok()
        };
        if depth == 0 {
            return copy(0);
        }
        let copies = (1..=depth)
            .map(|level| Some(format!("({})", copy(level)?)))
            .collect::<Option<String>>()?;
        Some(format!(
            "(?:{})(?(DEFINE){copies}{})",
            copy(0)?,
            format!("({GIVE_UP})").repeat(stride)
        ))
    }
}
