//! The plain types that every system takes and gives.

use core::time::Duration;

/// Names an open file, pipe or socket, for as long as its owner lives.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Handle(pub(super) usize);

#[derive(Clone, Copy, Default)]
pub struct OpenMode {
    pub read: bool,
    pub write: bool,
    pub append: bool,
    pub create: bool,
    pub truncate: bool,
    /// Fails if the file would have to be created and exists.
    pub exclusive: bool,
}

/// A place in a file, by its distance in bytes from another.
#[derive(Clone, Copy)]
pub enum SeekFrom {
    Start(u64),
    Current(i64),
    End(i64),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FileKind {
    Regular,
    Folder,
    BlockDevice,
    CharacterDevice,
    Pipe,
    Socket,
}

/// What POSIX's `stat` tells. A system gives zero for what it lacks.
pub struct FileStatus {
    pub kind: FileKind,
    pub size: u64,
    /// The kind and the permissions, as POSIX encodes them.
    pub mode: u32,
    pub user: u32,
    pub group: u32,
    /// In seconds since 1970 began, as are the next two.
    pub accessed: i64,
    pub modified: i64,
    pub status_changed: i64,
    pub device: u64,
    pub inode: u64,
    pub links: u64,
    /// The device that a special file stands for.
    pub special_device: u64,
}

/// What a handle can become ready for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Interest {
    Read,
    Write,
    /// Data out of band.
    Urgent,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Readiness {
    Waiting,
    Ready,
    /// The other end has gone, or the handle has an error. Reading or writing would not wait.
    Broken,
}

/// A question to [`poll::wait`](super::poll::wait), and its answer.
#[derive(Clone, Copy)]
pub struct Watch {
    pub handle: Handle,
    pub interest: Interest,
    pub readiness: Readiness,
}

impl Watch {
    pub fn new(handle: Handle, interest: Interest) -> Watch {
        Watch { handle, interest, readiness: Readiness::Waiting }
    }
}

#[derive(Clone, Copy)]
pub enum IpVersion {
    V4,
    V6,
}

#[derive(Clone, Copy)]
pub enum Protocol {
    Tcp,
    Udp,
}

/// The side of a connection that is shut down.
#[derive(Clone, Copy)]
pub enum Shutdown {
    Read,
    Write,
    Both,
}

#[derive(Clone, Copy)]
pub enum SocketOption {
    ReuseAddress(bool),
    NoDelay(bool),
    Broadcast(bool),
    KeepAlive(bool),
    /// How long a connection is idle before the first probe.
    KeepAliveIdle(Duration),
    KeepAliveInterval(Duration),
}

/// A program to start.
pub struct Command<'a> {
    /// A path, or else a name to look for in `PATH`.
    pub program: &'a [u8],
    pub arguments: &'a [&'a [u8]],
    /// Names and values.
    pub environment: &'a [(alloc::vec::Vec<u8>, alloc::vec::Vec<u8>)],
    /// Its standard input, output and error, if they are not ours.
    pub streams: Option<[Handle; 3]>,
}

/// How a child process ended.
#[derive(Clone, Copy)]
pub enum Ending {
    Status(i32),
    Signal(i32),
}
