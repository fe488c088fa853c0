//! A checked pattern, and the engines that it gets when it is first used.
//!
//! Programs often make a pattern anew for each use, or never use it. Building an engine takes far
//! longer than PCRE does to compile, so it is put off, and recent patterns are shared.

use super::syntax::{Options, Outline, Problem, Target, outline, translate};
use crate::Global;
use alloc::{boxed::Box, format, rc::Rc, string::String, vec::Vec};
use core::cell::{LazyCell, OnceCell, RefCell};
use core::ops::Range;
use fancy_regex::{BytesMode, Regex, RegexBuilder};
use hashbrown::HashMap;

const MAX_SHARED: usize = 512;
/// PCRE's default limit on the steps of a match.
const MAX_BACKTRACKS: usize = 10_000_000;
const MAX_INSTRUCTIONS: usize = 50_000;
/// The engine inlines recursion. The first of these depths at which that fits is used.
const RECURSION_DEPTHS: [usize; 6] = [64, 16, 10, 6, 3, 1];
/// Backtracks beyond any limit, so that recursing too deep is an error and not a mismatch.
const GIVE_UP: &str = "(?:(?=)|(?=)){64}(*FAIL)";

/// The place of each group that took part in a match.
pub type Groups = Vec<Option<Range<usize>>>;

type Shared = HashMap<Box<[u8]>, Rc<Pattern>>;

static SHARED: Global<LazyCell<RefCell<Shared>>> = Global::new(LazyCell::new(RefCell::default));

pub struct Pattern {
    source: Box<[u8]>,
    options: Options,
    outline: Outline,
    /// For other subjects, and for those that end with a line break.
    engines: [OnceCell<Option<Regex>>; 2],
}

impl Pattern {
    pub fn shared(source: &[u8], options: Options) -> Result<Rc<Pattern>, Problem> {
        let mut shared = SHARED.borrow_mut();
        if let Some(known) = shared.get(source).filter(|known| known.options == options) {
            return Ok(known.clone());
        }
        let outline = outline(source, options)?;
        let pattern = Rc::new(Pattern {
            source: source.into(),
            options,
            outline,
            engines: Default::default(),
        });
        if shared.len() == MAX_SHARED {
            shared.clear();
        }
        shared.insert(source.into(), pattern.clone());
        Ok(pattern)
    }

    /// Says whether there is a match from `start` on. `None` if that cannot be found out.
    pub fn search(&self, subject: &[u8], start: usize, groups: &mut Groups) -> Option<bool> {
        if self.outline.is_utf8 && !str::from_utf8(subject).ok()?.is_char_boundary(start) {
            return None;
        }
        let final_break = self.outline.minds_final_break && subject.ends_with(b"\n");
        let engine = self.engines[usize::from(final_break)]
            .get_or_init(|| self.build(final_break))
            .as_ref()?;
        groups.clear();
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

    fn build(&self, final_break: bool) -> Option<Regex> {
        let mode = if self.outline.is_utf8 { BytesMode::UnicodeBytes } else { BytesMode::Ascii };
        let depths = if self.outline.has_calls { &RECURSION_DEPTHS[..] } else { &[0] };
        depths.iter().find_map(|&depth| {
            let mut builder = RegexBuilder::new(&self.unrolled(final_break, depth)?);
            builder
                .bytes_mode(mode)
                .backtrack_limit(MAX_BACKTRACKS)
                .max_prog_size(MAX_INSTRUCTIONS);
            builder.build().ok()
        })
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
