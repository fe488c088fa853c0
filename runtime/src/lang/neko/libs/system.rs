//! This process: its environment, its clocks, its collector and its end.

use super::support::{LinkedList, Text};
use crate::exec::threads;
use crate::heap::gc;
use crate::lang::neko::arguments::{Callback, Checked, Int31, require};
use crate::lang::neko::objects::object_of;
use crate::lang::neko::text::REDIRECT;
use crate::services::{env, io};
use crate::sys::{self, clock, process};
use crate::{Heap, Object, Str, Value};
use core::time::Duration;

const LARGEST_INT31: usize = (1 << 30) - 1;

fn get_env(Text(name): Text) -> Option<Str> {
    env::get(&name).map(|value| Str::new(&*value))
}

/// Null removes the variable.
fn put_env(Text(name): Text, value: Option<Text>) -> Checked<bool> {
    require(!name.is_empty() && !name.contains(&b'='))?;
    env::set(&name, value.as_ref().map(|value| &value.0[..]));
    Ok(true)
}

fn sys_env(heap: &mut Heap) -> LinkedList {
    let mut variables = LinkedList::default();
    for (name, value) in env::all().iter() {
        variables.push(heap, &[name, value].map(Value::string));
    }
    variables
}

fn sys_string() -> &'static str {
    process::SYSTEM_NAME
}

fn sys_is64() -> bool {
    true
}

fn sys_exe_path() -> Str {
    Str::new(process::executable_path())
}

fn sys_get_pid() -> i32 {
    process::id()
}

fn sys_exit(Int31(status): Int31) {
    sys::exit(status)
}

fn sys_time() -> f64 {
    clock::wall_time().as_micros() as f64 / 1e6
}

fn sys_cpu_time() -> f64 {
    clock::cpu_time().as_secs_f64()
}

// The threads share one of the operating system's.
use sys_cpu_time as sys_thread_cpu_time;

fn sys_sleep(heap: &mut Heap, seconds: f64) -> Checked<bool> {
    require(seconds >= 0.0)?;
    threads::sleep(heap, Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
    Ok(true)
}

fn run_gc(heap: &mut Heap, is_major: bool) {
    if is_major {
        gc::collect(heap);
    }
}

fn gc_stats() -> Object {
    let (heap, used) = (gc::heap_bytes().min(LARGEST_INT31), gc::used_bytes());
    object_of(&[("heap", heap.into()), ("free", heap.saturating_sub(used).into())])
}

fn print_redirect(printer: Option<Callback<1>>) {
    REDIRECT.set(printer.map(|printer| printer.0).into());
}

/// Null asks whether it is on.
fn enable_jit(wanted: Option<bool>) -> Option<bool> {
    wanted.is_none().then_some(false)
}

fn set_trusted(_: bool) {}

fn win_env_changed() {}

fn test() {
    io::write(b"Calling a function inside std library...\n");
}

primitives!("std":
    get_env(name), put_env(name, value), sys_env(), sys_string(), sys_is64(), sys_exe_path(),
    sys_get_pid(), sys_exit(status), sys_time(), sys_cpu_time(), sys_thread_cpu_time(),
    sys_sleep(seconds), run_gc(is_major), gc_stats(), print_redirect(printer), enable_jit(wanted),
    set_trusted(is_trusted), win_env_changed(), test(),
);
