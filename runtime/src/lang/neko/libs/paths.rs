//! The file system: folders, and files by their names.

use super::support::{LinkedList, Text};
use crate::lang::neko::arguments::{Checked, Int31};
use crate::lang::neko::objects::object_of;
use crate::sys::{Error, FileKind, paths};
use crate::{Heap, Object, Str};
use tadka_abi::natives::neko::narrow;

fn succeeded(outcome: Result<(), Error>) -> Checked<bool> {
    Ok(outcome.map(|()| true)?)
}

fn get_cwd() -> Checked<Str> {
    let folder = paths::current_folder()?;
    Ok(Str::concat(&[folder.strip_suffix(b"/").unwrap_or(&folder), b"/"]))
}

fn set_cwd(Text(path): Text) -> Checked<bool> {
    succeeded(paths::set_current_folder(&path))
}

fn sys_exists(Text(path): Text) -> bool {
    paths::status(&path).is_ok()
}

use sys_exists as file_exists;

fn file_delete(Text(path): Text) -> Checked<bool> {
    succeeded(paths::remove_file(&path))
}

fn sys_rename(Text(old): Text, Text(new): Text) -> Checked<bool> {
    succeeded(paths::rename(&old, &new))
}

fn sys_create_dir(Text(path): Text, Int31(mode): Int31) -> Checked<bool> {
    succeeded(paths::create_folder(&path, mode as u32))
}

fn sys_remove_dir(Text(path): Text) -> Checked<bool> {
    succeeded(paths::remove_folder(&path))
}

fn sys_stat(Text(path): Text) -> Checked<Object> {
    let status = paths::status(&path)?;
    let int31 = |number: i32| narrow(number).into();
    Ok(object_of(&[
        ("gid", int31(status.group as i32)),
        ("uid", int31(status.user as i32)),
        ("atime", (status.accessed as i32).into()),
        ("mtime", (status.modified as i32).into()),
        ("ctime", (status.status_changed as i32).into()),
        ("dev", int31(status.device as i32)),
        ("ino", int31(status.inode as i32)),
        ("mode", int31(status.mode as i32)),
        ("nlink", int31(status.links as i32)),
        ("rdev", int31(status.special_device as i32)),
        ("size", (status.size as i32).into()),
    ]))
}

/// The reference tests single bits of the type, and so mistakes sockets and block devices.
fn sys_file_type(Text(path): Text) -> Checked<&'static str> {
    Ok(match paths::status(&path)?.kind {
        FileKind::Folder | FileKind::BlockDevice => "dir",
        FileKind::CharacterDevice => "char",
        FileKind::Pipe => "fifo",
        _ => "file",
    })
}

fn sys_read_dir(heap: &mut Heap, Text(path): Text) -> Checked<LinkedList> {
    let mut names = LinkedList::default();
    paths::list_folder(&path, |name| names.push(heap, &[name.into()]))?;
    Ok(names)
}

fn file_full_path(Text(path): Text) -> Checked<Str> {
    Ok(Str::new(paths::full_path(&path)?))
}

primitives!("std":
    get_cwd(), set_cwd(path), sys_exists(path), file_exists(path), file_delete(path),
    sys_rename(old, new), sys_create_dir(path, mode), sys_remove_dir(path), sys_stat(path),
    sys_file_type(path), sys_read_dir(path), file_full_path(path),
);
