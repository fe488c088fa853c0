//! The functions that [`tadka_abi::entry::Math`] lists, for compiled code and the languages alike.

pub use libm::{ceil, floor, rint, round, sqrt, trunc};

macro_rules! export {
    ($($name:ident($($parameter:ident),*) = $function:path;)*) => {$(
        #[unsafe(export_name = concat!("tadka_", stringify!($name)))]
        pub extern "C" fn $name($($parameter: f64),*) -> f64 {
            $function($($parameter),*)
        }
    )*};
}

export! {
    sin(x) = libm::sin;
    cos(x) = libm::cos;
    tan(x) = libm::tan;
    asin(x) = libm::asin;
    acos(x) = libm::acos;
    atan(x) = libm::atan;
    exp(x) = libm::exp;
    log(x) = libm::log;
    atan2(y, x) = libm::atan2;
    pow(base, exponent) = libm::pow;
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
    #[test]
    fn remainders_of_whole_numbers_match_the_general_case() {
        let numbers = [0.0, -0.0, 3.0, -3.0, 7.0, -1.0, 2.5, 1e18, 1e19, -9e15, f64::INFINITY];
        for (a, b) in numbers.into_iter().flat_map(|a| numbers.map(|b| (a, b))) {
            let (fast, general) = (super::fmod(a, b), a % b);
            assert!(fast.to_bits() == general.to_bits() || fast.is_nan() && general.is_nan());
        }
    }
}
