//! `math_`, for programs that compute the names. Others get the compiler's own bodies for these.

use crate::Value;
use crate::lang::neko::arguments::{Checked, Float, convert};
use crate::services::math;

macro_rules! on_floats {
    ($($name:ident = $function:ident($($parameter:ident),*);)*) => {$(
        fn $name($($parameter: f64),*) -> f64 {
            math::$function($($parameter),*)
        }
    )*};
}

on_floats! {
    math_sqrt = sqrt(x);
    math_sin = sin(x);
    math_cos = cos(x);
    math_tan = tan(x);
    math_asin = asin(x);
    math_acos = acos(x);
    math_atan = atan(x);
    math_exp = exp(x);
    math_log = log(x);
    math_atan2 = atan2(y, x);
    math_pow = pow(base, exponent);
}

/// An int needs no rounding, and stays as it is.
macro_rules! roundings {
    ($($name:ident = $round:expr;)*) => {$(
        fn $name(x: Value) -> Checked {
            if x.as_int32().is_some() { Ok(x) } else { Ok($round(convert::<Float>(x)?.0).into()) }
        }
    )*};
}

roundings! {
    math_ffloor = math::floor;
    math_fceil = math::ceil;
    math_fround = half_up;
    math_floor = |x| to_int(math::floor(x));
    math_ceil = |x| to_int(math::ceil(x));
    math_round = |x| to_int(half_up(x));
    math_int = |x| to_int(math::trunc(x));
}

fn half_up(x: f64) -> f64 {
    math::floor(x + 0.5)
}

/// As on x86-64, NaN and whatever is out of range give the smallest int.
pub fn to_int(x: f64) -> i32 {
    if x < -f64::from(i32::MIN) { x as i32 } else { i32::MIN }
}

fn math_abs(x: Value) -> Checked {
    match x.as_int32() {
        Some(int) => Ok(int.wrapping_abs().into()),
        None => Ok(convert::<Float>(x)?.0.abs().into()),
    }
}

fn math_pi() -> f64 {
    core::f64::consts::PI
}

primitives!("std":
    math_pi(), math_abs(x), math_sqrt(x), math_pow(base, exponent), math_exp(x), math_log(x),
    math_sin(x), math_cos(x), math_tan(x), math_asin(x), math_acos(x), math_atan(x),
    math_atan2(y, x), math_floor(x), math_ceil(x), math_round(x), math_int(x),
    math_ffloor(x), math_fceil(x), math_fround(x),
);
