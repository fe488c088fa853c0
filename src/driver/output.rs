//! Writes files whole or not at all.

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};
use signal_hook::{flag, low_level};
use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;
use std::sync::Arc;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

/// Replaces the file at `path` in one step. The user's umask applies to `mode`.
pub fn write_whole(path: &Path, bytes: &[u8], mode: u32) -> io::Result<()> {
    // A device or a pipe must be written to, never replaced. For a folder, this is the error.
    if path.metadata().is_ok_and(|existing| !existing.is_file()) {
        return fs::write(path, bytes);
    }
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().unwrap_or(Path::new(""));
    INTERRUPTS.deferred_during(|| {
        let mut builder = tempfile::Builder::new();
        builder.prefix(".tadka-").permissions(Permissions::from_mode(mode));
        // The crate's own errors name the temporary file, which means nothing to the user.
        let mut file = builder.tempfile_in(folder).map_err(|error| reason(error.kind()))?;
        file.as_file_mut().write_all(bytes)?;
        file.persist(&path).map(drop).map_err(|failure| failure.error)
    })
}

fn reason(kind: io::ErrorKind) -> io::Error {
    match kind {
        io::ErrorKind::NotFound => io::Error::new(kind, "no such folder"),
        _ => kind.into(),
    }
}

pub fn is_same_file(left: &Path, right: &Path) -> bool {
    let identity = |path: &Path| path.metadata().ok().map(|file| (file.dev(), file.ino()));
    left == right || identity(left).is_some_and(|left| Some(left) == identity(right))
}

/// From now on, passing the limit on file size is a failed write, not the end of the process.
pub fn catch_signals() {
    LazyLock::force(&INTERRUPTS);
}

static INTERRUPTS: LazyLock<Interrupts> = LazyLock::new(Interrupts::install);

/// Keeps signals from ending the process while a temporary file exists.
struct Interrupts {
    allowed: Arc<AtomicBool>,
    /// The signal that has arrived, or zero.
    pending: Arc<AtomicUsize>,
}

impl Interrupts {
    fn install() -> Interrupts {
        let (allowed, pending) = (Arc::new(AtomicBool::new(true)), Arc::<AtomicUsize>::default());
        for signal in [SIGHUP, SIGINT, SIGQUIT, SIGTERM] {
            flag::register_conditional_default(signal, allowed.clone())
                .and_then(|_| flag::register_usize(signal, pending.clone(), signal as usize))
                .expect("the signal can be caught");
        }

        flag::register(SIGXFSZ, Arc::default()).expect("the signal can be caught");
        Interrupts { allowed, pending }
    }

    fn deferred_during<T>(&self, work: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
        self.allowed.store(false, Ordering::SeqCst);
        let result = work();
        self.allowed.store(true, Ordering::SeqCst);
        match self.pending.load(Ordering::SeqCst) {
            0 => result,
            signal => low_level::emulate_default_handler(signal as i32).and(result),
        }
    }
}
