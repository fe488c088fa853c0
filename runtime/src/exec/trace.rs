//! Stack traces: return addresses noted while unwinding, and turned into lines only on demand.

use super::stack;
use crate::heap::{Str, image};
use crate::sys::{self, Global, global};
use alloc::vec::Vec;
use core::cell::RefCell;
use tadka_abi::image::NO_POSITION;

/// How many lines the printer shows at each end of a long trace.
const SHOWN_AT_EACH_END: usize = 20;
/// A frame that repeats more often than this is printed once, with a count.
const MAX_REPEATS: usize = 3;

/// The line that a function was running.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Frame {
    pub file: Str,
    pub line: u32,
}

/// A call from compiled code.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Passed {
    pub return_offset: u32,
    /// How many of the inlined calls around it to leave out.
    pub outer_frames: u32,
}

impl Passed {
    /// Outermost first.
    pub fn frames(self) -> Vec<Frame> {
        resolve([self].into_iter())
    }
}

/// The calls that the last exception passed, innermost first.
static PASSED: Global<RefCell<Vec<Passed>>> = global!(RefCell::new(Vec::new()));

#[inline]
pub(crate) fn restart() {
    PASSED.borrow_mut().clear();
}

#[inline]
pub(crate) fn record(return_offset: u32, outer_frames: u32) {
    PASSED.borrow_mut().push(Passed { return_offset, outer_frames });
}

/// The trace of a thread that is not running.
pub(crate) struct Saved(Vec<Passed>);

impl Saved {
    pub fn take() -> Saved {
        Saved(PASSED.take())
    }

    pub fn restore(self) {
        PASSED.replace(self.0);
    }
}

/// The frames of the last exception, from the function that caught it to the throw.
pub fn exception_trace() -> Vec<Frame> {
    resolve(PASSED.borrow().iter().copied())
}

/// Likewise the calls, without finding their lines.
pub fn for_each_passed(visit: impl FnMut(Passed)) {
    PASSED.borrow().iter().copied().rev().for_each(visit);
}

/// The frames that are running now, outermost first.
#[inline(never)]
pub fn call_trace() -> Vec<Frame> {
    frames_of(stack::callers())
}

pub(crate) fn frames_of(callers: impl Iterator<Item = stack::Caller>) -> Vec<Frame> {
    let offsets = callers.filter_map(|caller| image::code_offset(caller.return_address));
    resolve(offsets.map(|return_offset| Passed { return_offset, outer_frames: 0 }))
}

fn resolve(calls: impl Iterator<Item = Passed>) -> Vec<Frame> {
    let (sites, positions) = (image::call_sites(), image::positions());
    let position = |index: u32| (index != NO_POSITION).then(|| positions[index as usize]);
    let mut frames = Vec::new();
    for call in calls {
        let earlier = &sites[..sites.partition_point(|s| s.return_offset <= call.return_offset)];
        let innermost = earlier.last().and_then(|site| position(site.position));
        let chain = || core::iter::successors(innermost, |inner| position(inner.caller));
        let passed = chain().take(chain().count().saturating_sub(call.outer_frames as usize));
        frames.extend(passed.filter_map(|position| {
            Some(Frame { file: *image::files().get(position.file as usize)?, line: position.line })
        }));
    }
    frames.reverse();
    frames
}

/// Prints a trace to standard error, innermost first, with runaway recursion folded.
pub fn print(frames: &[Frame]) {
    let runs = || frames.chunk_by(Frame::eq).rev();
    let hidden = SHOWN_AT_EACH_END..runs().count().saturating_sub(SHOWN_AT_EACH_END);
    for (index, run) in runs().enumerate() {
        if !hidden.contains(&index) {
            print_run(run);
        } else if index == hidden.start {
            let count: usize = runs().skip(index).take(hidden.len()).map(<[_]>::len).sum();
            sys::eprint(format_args!("  ... {count} more calls\n"));
        }
    }
}

fn print_run(run: &[Frame]) {
    let shown = if run.len() > MAX_REPEATS { &run[..1] } else { run };
    for Frame { file, line } in shown {
        sys::eprint(format_args!("  at {file}:{line}\n"));
    }
    if shown.len() < run.len() {
        sys::eprint(format_args!("  ... repeated {} more times\n", run.len() - shown.len()));
    }
}
