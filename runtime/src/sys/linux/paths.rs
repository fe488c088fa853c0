//! Files and folders by their names.

use crate::sys::{Error, FileKind, FileStatus};
use alloc::vec::Vec;
use rustix::fs::{self, Dir, FileType, Mode, OFlags};
use rustix::io::Errno;
use rustix::process::{chdir, getcwd};

pub const HOSTS: &[u8] = b"/etc/hosts";
pub const RESOLVER_SETTINGS: &[u8] = b"/etc/resolv.conf";
pub const LOCAL_ZONE: &[u8] = b"/etc/localtime";
pub const ZONE_DATABASE: &[u8] = b"/usr/share/zoneinfo";

/// The most symbolic links in one path, as in the kernel.
const MAX_LINKS: usize = 40;

pub fn current_folder() -> Result<Vec<u8>, Error> {
    Ok(getcwd(Vec::new())?.into_bytes())
}

pub fn set_current_folder(path: &[u8]) -> Result<(), Error> {
    Ok(chdir(path)?)
}

pub fn remove_file(path: &[u8]) -> Result<(), Error> {
    Ok(fs::unlink(path)?)
}

pub fn rename(old: &[u8], new: &[u8]) -> Result<(), Error> {
    Ok(fs::rename(old, new)?)
}

/// The permissions are as POSIX encodes them.
pub fn create_folder(path: &[u8], permissions: u32) -> Result<(), Error> {
    Ok(fs::mkdir(path, Mode::from_bits_truncate(permissions))?)
}

pub fn remove_folder(path: &[u8]) -> Result<(), Error> {
    Ok(fs::rmdir(path)?)
}

/// Shows `visit` each name in a folder, apart from `.` and `..`.
pub fn list_folder(path: &[u8], mut visit: impl FnMut(&[u8])) -> Result<(), Error> {
    let flags = OFlags::RDONLY | OFlags::DIRECTORY | OFlags::CLOEXEC;
    for entry in Dir::new(fs::open(path, flags, Mode::empty())?)? {
        match entry?.file_name().to_bytes() {
            b"." | b".." => {}
            name => visit(name),
        }
    }
    Ok(())
}

/// Follows symbolic links.
#[allow(clippy::useless_conversion, reason = "the kernel's types differ between processors")]
pub fn status(path: &[u8]) -> Result<FileStatus, Error> {
    let status = fs::stat(path)?;
    Ok(FileStatus {
        kind: match FileType::from_raw_mode(status.st_mode) {
            FileType::Directory => FileKind::Folder,
            FileType::BlockDevice => FileKind::BlockDevice,
            FileType::CharacterDevice => FileKind::CharacterDevice,
            FileType::Fifo => FileKind::Pipe,
            FileType::Socket => FileKind::Socket,
            _ => FileKind::Regular,
        },
        size: status.st_size as u64,
        mode: status.st_mode,
        user: status.st_uid,
        group: status.st_gid,
        accessed: status.st_atime,
        modified: status.st_mtime,
        status_changed: status.st_ctime,
        device: status.st_dev,
        inode: status.st_ino,
        links: status.st_nlink.into(),
        special_device: status.st_rdev,
    })
}

/// The absolute path of a file that exists, without links.
pub fn full_path(path: &[u8]) -> Result<Vec<u8>, Error> {
    fs::stat(path)?;
    let mut full = current_folder().unwrap_or_default();
    full.pop_if(|last| *last == b'/');
    walk(&mut full, path, &mut 0)?;

    if full.is_empty() {
        full.push(b'/');
    }
    Ok(full)
}

/// Follows a path from a folder, in whose name the root is empty.
fn walk(full: &mut Vec<u8>, path: &[u8], links: &mut usize) -> Result<(), Errno> {
    if path.starts_with(b"/") {
        full.clear();
    }
    for name in path.split(|&byte| byte == b'/').filter(|name| !matches!(*name, b"" | b".")) {
        if name == b".." {
            full.truncate(full.iter().rposition(|&byte| byte == b'/').unwrap_or(0));
            continue;
        }
        let next = [&full[..], b"/", name].concat();
        match fs::readlink(&next[..], Vec::new()) {
            Ok(_) if *links == MAX_LINKS => return Err(Errno::LOOP),
            Ok(target) => {
                *links += 1;
                walk(full, target.as_bytes(), links)?;
            }
            Err(Errno::INVAL) => *full = next,
            Err(error) => return Err(error),
        }
    }
    Ok(())
}
