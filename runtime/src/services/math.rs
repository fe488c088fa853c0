//! The functions that [`tadka_abi::entry::Math`] lists, for compiled code and the languages alike.
//!
//! `fpmath` gives the nearest double, as glibc nearly always does; `libm` is often one off.

pub use libm::{ceil, floor, rint, round, sqrt, trunc};

macro_rules! export {
    ($($name:ident($($parameter:ident),*) = $function:path;)*) => {$(
        #[allow(unsafe_code)]
        #[unsafe(export_name = concat!("tadka_", stringify!($name)))]
        pub extern "C" fn $name($($parameter: f64),*) -> f64 {
            $function($($parameter),*)
        }
    )*};
}

export! {
    sin(x) = fpmath::sin;
    cos(x) = fpmath::cos;
    tan(x) = fpmath::tan;
    asin(x) = fpmath::asin;
    acos(x) = fpmath::acos;
    atan(x) = fpmath::atan;
    exp(x) = fpmath::exp;
    log(x) = fpmath::ln;
    atan2(y, x) = fpmath::atan2;
    pow(base, exponent) = fpmath::pow;
    fmod(dividend, divisor) = remainder;
}

#[inline(always)]
fn remainder(dividend: f64, divisor: f64) -> f64 {
    // Below this a conversion cannot saturate.
    const EXACT: f64 = (1_u64 << 62) as f64;
    let whole = |x: f64| (x.abs() < EXACT).then_some(x as i64).filter(|&n| n as f64 == x);
    match (whole(dividend), whole(divisor)) {
        (Some(a), Some(b)) if b != 0 => ((a % b) as f64).copysign(dividend),
        _ => libm::fmod(dividend, divisor),
    }
}

#[cfg(test)]
mod tests {
    const NUMBERS: [f64; 14] = [
        0.0,
        -0.0,
        1.0,
        -1.0,
        3.0,
        -3.0,
        7.0,
        2.5,
        1e18,
        1e19,
        -9e15,
        f64::INFINITY,
        f64::NEG_INFINITY,
        f64::NAN,
    ];

    fn pairs() -> impl Iterator<Item = (f64, f64)> {
        NUMBERS.into_iter().flat_map(|a| NUMBERS.map(|b| (a, b)))
    }

    fn are_within(steps: u64, a: f64, b: f64) -> bool {
        a.to_bits().abs_diff(b.to_bits()) <= steps || a.is_nan() && b.is_nan()
    }

    #[test]
    fn special_cases_are_those_of_c() {
        for (a, b) in pairs() {
            assert!(are_within(1, super::pow(a, b), a.powf(b)), "pow({a}, {b})");
            assert!(are_within(1, super::atan2(a, b), a.atan2(b)), "atan2({a}, {b})");
            assert!(are_within(1, super::log(a), a.ln()), "log({a})");
            assert!(are_within(1, super::sin(a), a.sin()), "sin({a})");
        }
    }

    #[test]
    fn remainders_of_whole_numbers_match_the_general_case() {
        for (a, b) in pairs() {
            assert!(are_within(0, super::fmod(a, b), a % b), "fmod({a}, {b})");
        }
    }
}
