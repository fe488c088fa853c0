//! The clocks, and random bits.

use core::time::Duration;
use rustix::rand::{GetRandomFlags, getrandom};
use rustix::time::{ClockId, clock_gettime};

fn read_clock(clock: ClockId) -> Duration {
    clock_gettime(clock).try_into().unwrap_or_default()
}

/// The time since 1970 began.
pub fn wall_time() -> Duration {
    read_clock(ClockId::Realtime)
}

pub fn monotonic_time() -> Duration {
    read_clock(ClockId::Monotonic)
}

pub fn cpu_time() -> Duration {
    read_clock(ClockId::ProcessCPUTime)
}

/// Different bits on each call.
pub fn random_seed() -> u64 {
    // Where the kernel has no randomness to give, the time stays.
    let mut seed = (wall_time().as_nanos() as u64).to_ne_bytes();
    let _ = getrandom(&mut seed, GetRandomFlags::NONBLOCK);
    u64::from_ne_bytes(seed)
}
