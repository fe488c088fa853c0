//! Converts between the plain types and rustix's descriptors and errors.

use crate::sys::{Error, Handle};
use rustix::fd::{AsRawFd, BorrowedFd, OwnedFd, RawFd};
use rustix::io::Errno;

/// Closes its handle when it is dropped.
pub struct OwnedHandle(pub(super) OwnedFd);

impl OwnedHandle {
    pub fn handle(&self) -> Handle {
        Handle::of(self.0.as_raw_fd())
    }
}

impl Handle {
    pub(super) fn of(descriptor: RawFd) -> Handle {
        Handle(descriptor as usize)
    }

    pub(super) fn fd(self) -> BorrowedFd<'static> {
        // SAFETY: no memory depends on a descriptor, so a stale one can only make a call fail or
        // reach another file.
        unsafe { BorrowedFd::borrow_raw(self.0 as RawFd) }
    }
}

impl From<Errno> for Error {
    fn from(error: Errno) -> Error {
        Error(error.raw_os_error() as u16)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_named_errors_have_the_kernels_numbers() {
        for (error, errno) in [
            (Error::NOT_FOUND, Errno::NOENT),
            (Error::INTERRUPTED, Errno::INTR),
            (Error::INPUT_OUTPUT, Errno::IO),
            (Error::BAD_HANDLE, Errno::BADF),
            (Error::NO_CHILD, Errno::CHILD),
            (Error::WOULD_BLOCK, Errno::AGAIN),
            (Error::DENIED, Errno::ACCESS),
            (Error::IS_FOLDER, Errno::ISDIR),
            (Error::TOO_LARGE, Errno::FBIG),
            (Error::NO_SPACE, Errno::NOSPC),
            (Error::BROKEN_PIPE, Errno::PIPE),
            (Error::IN_PROGRESS, Errno::INPROGRESS),
            (Error::OVER_QUOTA, Errno::DQUOT),
        ] {
            assert_eq!(error, errno.into());
        }
    }
}
