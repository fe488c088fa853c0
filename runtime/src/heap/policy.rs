//! When to collect, and how much.

use crate::sys;

/// Small enough that new cells are made in the processor's cache.
const MIN_NURSERY: usize = 1 << 20;
/// The most that survivors alone make the nursery grow to, unless the heap is larger still.
const MAX_NURSERY: usize = 16 << 20;
/// The program allocates so many bytes for each that a minor collection has to look at.
const BYTES_PER_WORK: usize = 32;
/// Likewise for roots, which are cheaper to look at, but which no limit may cap.
const BYTES_PER_ROOT: usize = 2;
const MIN_FULL_THRESHOLD: usize = 8 << 20;
/// Under stress, so many bytes of work put a collection off by one step. Otherwise deep recursion
/// would take quadratic time.
const STRESS_WORK_STEP: usize = 1 << 10;
const STRESS_FREE_WORK: usize = 64 << 10;
const STRESS_MIN_MINORS: usize = 3;

/// What a collection found, in bytes.
pub struct Report {
    pub was_full: bool,
    /// Stacks, globals and remembered cells: work that a later collection would not have saved.
    pub roots: usize,
    /// The values in new cells that survived.
    pub traced: usize,
    pub live: usize,
}

pub struct Policy {
    pub max_heap: usize,
    /// Collect after so many allocations, if not zero.
    pub stress: usize,
    allocations_left: usize,
    minors_since_full: usize,
    /// Bytes since the last collection.
    allocated: usize,
    nursery: usize,
    /// What survived the last collection, of which some may have died since a full one.
    live: usize,
    full_threshold: usize,
}

impl Policy {
    pub const fn new() -> Policy {
        Policy {
            max_heap: usize::MAX,
            stress: 0,
            allocations_left: 0,
            minors_since_full: 0,
            allocated: 0,
            nursery: MIN_NURSERY,
            live: 0,
            full_threshold: MIN_FULL_THRESHOLD,
        }
    }

    /// Counts an allocation, and tells whether a collection is due.
    #[inline]
    pub fn charge(&mut self, bytes: usize) -> bool {
        self.allocated += bytes;
        self.allocations_left = self.allocations_left.saturating_sub(1);
        self.allocated >= self.nursery || self.stress != 0 && self.allocations_left == 0
    }

    /// Ends the program unless the heap's limit allows for so many bytes.
    #[inline]
    pub fn check_limit(&self, bytes: usize) {
        if bytes > self.max_heap {
            let limit = self.max_heap;
            sys::fail(format_args!(
                "out of memory: the heap exceeds TADKA_MAX_HEAP ({limit} bytes)"
            ));
        }
    }

    /// Checks a request, together with what a native has made beyond the nursery and still holds.
    #[inline]
    pub fn check_request(&self, bytes: usize) {
        self.check_limit(self.allocated.saturating_sub(self.nursery).max(bytes));
    }

    pub fn wants_full(&self) -> bool {
        let stress_minors = STRESS_MIN_MINORS + self.live / STRESS_WORK_STEP;
        self.live >= self.full_threshold
            || self.stress != 0 && self.minors_since_full >= stress_minors
    }

    /// How much memory to keep mapped: twice what the heap should need until the next full
    /// collection, since large cells overshoot and pages are slow to get back.
    pub fn retained_size(&self) -> usize {
        2 * (self.full_threshold + self.nursery)
    }

    pub fn learn(&mut self, report: &Report) {
        (self.allocated, self.live) = (0, report.live);
        let stress_delay = report.roots.saturating_sub(STRESS_FREE_WORK) / STRESS_WORK_STEP;
        self.allocations_left = self.stress.saturating_add(stress_delay);
        if report.was_full {
            self.check_limit(report.live);
            self.full_threshold = (2 * report.live + report.roots).max(MIN_FULL_THRESHOLD);
            self.minors_since_full = 0;
            return;
        }
        self.minors_since_full += 1;
        let for_survivors = (report.traced * BYTES_PER_WORK).min(MAX_NURSERY.max(report.live / 4));
        let wanted = for_survivors + report.roots * BYTES_PER_ROOT;
        // Shrinking slowly rides out programs that build and drop large structures in turn.
        let floor = self.nursery - self.nursery / 16;
        self.nursery = wanted.max(floor).min(self.max_heap / 4).max(MIN_NURSERY);
    }
}
