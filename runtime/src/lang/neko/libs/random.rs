//! `random_`: Matsumoto and Kurita's generator TT800, with its published constants.

use crate::lang::neko::arguments::Int31;
use crate::sys::clock;
use crate::{Foreign, Trace, Tracer};

const FIRST_STATE: [u32; 25] = [
    0x95F2_4DAB,
    0x0B68_5215,
    0xE76C_CAE7,
    0xAF3E_C239,
    0x715F_AD23,
    0x24A5_90AD,
    0x69E4_B5EF,
    0xBF45_6141,
    0x96BC_1B7B,
    0xA7BD_F825,
    0xC1DE_75B7,
    0x8858_A9C9,
    0x2DA8_7693,
    0xB657_F9DD,
    0xFFDC_8A9F,
    0x8121_DA71,
    0x8B82_3ECB,
    0x885D_05F5,
    0x4E20_CD47,
    0x5A9A_D5D9,
    0x512C_0C03,
    0xEA85_7CCD,
    0x4CC1_D30F,
    0x8891_A8A1,
    0xA6B7_AADB,
];
const LAG: usize = 7;
const TWIST: u64 = 0x8EBF_D028;
const INT_MASK: u32 = (1 << 30) - 1;

struct Generator {
    /// The reference keeps 64 bits, into which a negative seed extends its sign.
    state: [u64; FIRST_STATE.len()],
    used: usize,
}

impl Trace for Generator {
    fn trace(&self, _: &mut Tracer) {}
}

impl Generator {
    fn seeded(seed: i32) -> Generator {
        Generator { state: FIRST_STATE.map(|word| u64::from(word) ^ seed as u64), used: 0 }
    }

    #[inline]
    fn next(&mut self) -> u32 {
        if self.used == self.state.len() {
            self.twist();
        }
        let mut bits = self.state[self.used] as u32;
        self.used += 1;
        bits ^= bits << 7 & 0x2B5B_2500;
        bits ^= bits << 15 & 0xDB8B_0000;
        bits ^ bits >> 16
    }

    #[inline(never)]
    fn twist(&mut self) {
        for index in 0..self.state.len() {
            let (word, lagging) = (self.state[index], self.state[(index + LAG) % self.state.len()]);
            self.state[index] = lagging ^ (word >> 1) ^ (word % 2 * TWIST);
        }
        self.used = 0;
    }
}

fn random_new() -> Foreign<Generator> {
    Foreign::new(Generator::seeded(clock::random_seed() as i32))
}

fn random_set_seed(generator: Foreign<Generator>, seed: i32) -> bool {
    *generator.borrow_mut() = Generator::seeded(seed);
    true
}

fn random_int(generator: Foreign<Generator>, Int31(bound): Int31) -> i32 {
    if bound > 0 { (generator.borrow_mut().next() & INT_MASK) as i32 % bound } else { 0 }
}

fn random_float(generator: Foreign<Generator>) -> f64 {
    let (mut generator, range) = (generator.borrow_mut(), f64::from(u32::MAX) + 1.0);
    (0..3).fold(0.0, |fraction, _| (fraction + f64::from(generator.next())) / range)
}

primitives!("std":
    random_new(),
    random_set_seed(generator, seed),
    random_int(generator, bound),
    random_float(generator),
);
