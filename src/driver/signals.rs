//! Catches signals for tadka's own needs, in a way that a program which replaces it cannot notice.
//!
//! Across `exec` an ignored signal stays ignored, and a caught one goes back to its default. So
//! tadka catches only signals that its parent did not ignore, and never touches the mask.

use signal_hook::consts::{SIGHUP, SIGINT, SIGPIPE, SIGQUIT, SIGTERM, SIGXFSZ};
use signal_hook::{flag, low_level};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};
use std::{fs, io};

static PARENT_IGNORED_SIGPIPE: AtomicBool = AtomicBool::new(false);
static INTERRUPTS: LazyLock<Interrupts> = LazyLock::new(Interrupts::install);

// Rust's start-up ignores SIGPIPE, and keeps no record of how it was.
ctor::declarative::ctor! {
    #[ctor(unsafe)]
    fn note_sigpipe() {
        PARENT_IGNORED_SIGPIPE.store(Ignored::now().has(SIGPIPE), Ordering::Relaxed);
    }
}

/// A bit for each signal that the process ignores.
struct Ignored(u64);

impl Ignored {
    fn now() -> Ignored {
        let status = fs::read("/proc/self/status").unwrap_or_default();
        let status = String::from_utf8_lossy(&status);
        let digits = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
        Ignored(digits.and_then(|digits| u64::from_str_radix(digits.trim(), 16).ok()).unwrap_or(0))
    }

    fn has(&self, signal: i32) -> bool {
        self.0 >> (signal - 1) & 1 != 0
    }
}

/// From now on, a closed pipe or the limit on file size is a failed write and nothing more.
pub fn catch() {
    LazyLock::force(&INTERRUPTS);
}

/// Keeps signals from ending the process during some work, as while a temporary file exists.
pub fn deferred_during<T>(work: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    INTERRUPTS.allowed.store(false, Ordering::SeqCst);
    let result = work();
    INTERRUPTS.allowed.store(true, Ordering::SeqCst);

    match INTERRUPTS.pending.load(Ordering::SeqCst) {
        0 => result,
        signal => low_level::emulate_default_handler(signal as i32).and(result),
    }
}

struct Interrupts {
    allowed: Arc<AtomicBool>,
    /// The signal that has arrived, or zero.
    pending: Arc<AtomicUsize>,
}

impl Interrupts {
    fn install() -> Interrupts {
        let (allowed, pending) = (Arc::new(AtomicBool::new(true)), Arc::<AtomicUsize>::default());
        let ignored = Ignored::now();
        let is_heeded = |&signal: &i32| match signal {
            SIGPIPE => !PARENT_IGNORED_SIGPIPE.load(Ordering::Relaxed),
            _ => !ignored.has(signal),
        };

        for signal in [SIGHUP, SIGINT, SIGQUIT, SIGTERM].into_iter().filter(is_heeded) {
            flag::register_conditional_default(signal, allowed.clone())
                .and_then(|_| flag::register_usize(signal, pending.clone(), signal as usize))
                .expect("the signal can be caught");
        }
        for signal in [SIGPIPE, SIGXFSZ].into_iter().filter(is_heeded) {
            flag::register(signal, Arc::default()).expect("the signal can be caught");
        }
        Interrupts { allowed, pending }
    }
}
