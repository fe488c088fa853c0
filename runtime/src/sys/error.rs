//! Why a request to the system failed.

use core::fmt;

/// Programs can see the number, so every system gives the one that Linux would.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Error(pub(super) u16);

impl Error {
    pub const NOT_FOUND: Error = Error(2);
    pub const INTERRUPTED: Error = Error(4);
    pub const INPUT_OUTPUT: Error = Error(5);
    /// The handle is not open, or not for that.
    pub const BAD_HANDLE: Error = Error(9);
    pub const NO_CHILD: Error = Error(10);
    /// The handle is not ready.
    pub const WOULD_BLOCK: Error = Error(11);
    pub const DENIED: Error = Error(13);
    pub const IS_FOLDER: Error = Error(21);
    pub const TOO_LARGE: Error = Error(27);
    pub const NO_SPACE: Error = Error(28);
    pub const BROKEN_PIPE: Error = Error(32);
    /// A connection is still being made.
    pub const IN_PROGRESS: Error = Error(115);
    pub const OVER_QUOTA: Error = Error(122);

    pub fn number(self) -> i32 {
        self.0.into()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match *self {
            Error::NO_SPACE => "no space left on device",
            Error::OVER_QUOTA => "disk quota exceeded",
            Error::TOO_LARGE => "file too large",
            Error::BAD_HANDLE => "the file is not open for that",
            Error::NOT_FOUND => "no such file or directory",
            Error::DENIED => "permission denied",
            Error::IS_FOLDER => "is a directory",
            Error::INPUT_OUTPUT => "input/output error",
            other => return write!(f, "system error {}", other.number()),
        })
    }
}
