//! The file system: folders, and files by their names.

use super::support::{Text, linked_list};
use crate::io::Errno;
use crate::lang::neko::arguments::{Checked, Int31};
use crate::lang::neko::objects::object_of;
use crate::{Object, Str, Value};
use alloc::vec::Vec;
use rustix::fs::{self, Dir, FileType, Mode, OFlags};
use rustix::process::{chdir, getcwd};
use tadka_abi::natives::neko::narrow;

/// The most symbolic links in one path, as in Linux.
const MAX_LINKS: usize = 40;

fn succeeded(outcome: Result<(), Errno>) -> Checked<bool> {
    Ok(outcome.map(|()| true)?)
}

fn get_cwd() -> Checked<Str> {
    let folder = getcwd(Vec::new())?.into_bytes();
    Ok(Str::concat(&[folder.strip_suffix(b"/").unwrap_or(&folder), b"/"]))
}

fn set_cwd(Text(path): Text) -> Checked<bool> {
    succeeded(chdir(path))
}

fn sys_exists(Text(path): Text) -> bool {
    fs::stat(path).is_ok()
}

use sys_exists as file_exists;

fn file_delete(Text(path): Text) -> Checked<bool> {
    succeeded(fs::unlink(path))
}

fn sys_rename(Text(old): Text, Text(new): Text) -> Checked<bool> {
    succeeded(fs::rename(old, new))
}

fn sys_create_dir(Text(path): Text, Int31(mode): Int31) -> Checked<bool> {
    succeeded(fs::mkdir(path, Mode::from_bits_truncate(mode as u32)))
}

fn sys_remove_dir(Text(path): Text) -> Checked<bool> {
    succeeded(fs::rmdir(path))
}

fn sys_stat(Text(path): Text) -> Checked<Object> {
    let status = fs::stat(path)?;
    let int31 = |number: i32| narrow(number).into();
    Ok(object_of(&[
        ("gid", int31(status.st_gid as i32)),
        ("uid", int31(status.st_uid as i32)),
        ("atime", (status.st_atime as i32).into()),
        ("mtime", (status.st_mtime as i32).into()),
        ("ctime", (status.st_ctime as i32).into()),
        ("dev", int31(status.st_dev as i32)),
        ("ino", int31(status.st_ino as i32)),
        ("mode", int31(status.st_mode as i32)),
        ("nlink", int31(status.st_nlink as i32)),
        ("rdev", int31(status.st_rdev as i32)),
        ("size", (status.st_size as i32).into()),
    ]))
}

/// The reference tests single bits of the type, and so mistakes sockets and block devices.
fn sys_file_type(Text(path): Text) -> Checked<&'static str> {
    Ok(match FileType::from_raw_mode(fs::stat(path)?.st_mode) {
        FileType::Directory | FileType::BlockDevice => "dir",
        FileType::CharacterDevice => "char",
        FileType::Fifo => "fifo",
        _ => "file",
    })
}

fn sys_read_dir(Text(path): Text) -> Checked {
    let flags = OFlags::RDONLY | OFlags::DIRECTORY | OFlags::CLOEXEC;
    let mut names = Vec::new();
    for entry in Dir::new(fs::open(path, flags, Mode::empty())?)? {
        match entry?.file_name().to_bytes() {
            b"." | b".." => {}
            name => names.push([Value::from(name)]),
        }
    }
    Ok(linked_list(names))
}

fn file_full_path(Text(path): Text) -> Checked<Str> {
    fs::stat(path)?;
    let mut full = getcwd(Vec::new()).map(|folder| folder.into_bytes()).unwrap_or_default();
    full.pop_if(|last| *last == b'/');
    walk(&mut full, path, &mut 0)?;
    Ok(Str::new(if full.is_empty() { b"/" } else { &full[..] }))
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

primitives!("std":
    get_cwd(), set_cwd(path), sys_exists(path), file_exists(path), file_delete(path),
    sys_rename(old, new), sys_create_dir(path, mode), sys_remove_dir(path), sys_stat(path),
    sys_file_type(path), sys_read_dir(path), file_full_path(path),
);
