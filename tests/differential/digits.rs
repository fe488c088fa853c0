//! The digits with which the models print a float.

/// The fewest digits that give a finite float back, and the power of ten of the first.
///
/// Of two that are equally near, Rust prints the greater, and the languages the even one.
pub fn shortest(float: f64) -> (String, i32) {
    let float = float.abs();
    let rusts = format!("{float:e}");
    let places = rusts.find('e').unwrap().saturating_sub("0.".len());
    let nearest = format!("{float:.places$e}");

    let chosen = if nearest.parse() == Ok(float) { nearest } else { rusts };
    let (digits, exponent) = chosen.split_once('e').unwrap();
    (digits.replace('.', ""), exponent.parse().unwrap())
}

/// Puts the point among the digits, with at least one on each side.
pub fn positional(digits: &str, exponent: i32) -> String {
    let Ok(last_whole) = usize::try_from(exponent) else {
        return format!("0.{}{digits}", "0".repeat(exponent.unsigned_abs() as usize - 1));
    };
    let padded = format!("{digits:0<length$}", length = last_whole + 2);
    format!("{}.{}", &padded[..=last_whole], &padded[last_whole + 1..])
}
