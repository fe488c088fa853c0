//! Properties of wenyan that take both the compiler and the runtime.

use crate::sandbox::Sandbox;

/// Up to 15 digits, which a double keeps, and no fraction smaller than hanzi can name.
fn random_number(random: &mut fastrand::Rng) -> f64 {
    let count = random.usize(1..=15);
    // Runs of zeros are where numerals are irregular.
    let digits: String =
        (0..count).map(|_| if random.bool() { '0' } else { random.digit(10) }).collect();
    let exponent = if random.bool() { random.i32(-12..=4) } else { random.i32(0..120) };
    let size: f64 = format!("{digits}e{exponent}").parse().unwrap();
    if size > 0.0 && random.bool() { -size } else { size }
}

fn print_each(operands: impl Iterator<Item = String>, options: &str) -> String {
    let source: String = operands.map(|operand| format!("夫{operand}。書之。\n")).collect();
    Sandbox::with("a.wy", source).tadka(&format!("run {options} a.wy")).output()
}

#[test]
fn a_number_that_is_printed_in_hanzi_reads_back_the_same() {
    let mut random = fastrand::Rng::with_seed(1);
    let numbers: Vec<f64> = (0..2000).map(|_| random_number(&mut random)).collect();
    let hanzi = print_each(numbers.iter().map(|number| format!("「{number:e}」")), "");
    assert!(!hanzi.contains(|c: char| c.is_ascii_graphic()));

    let arabic = print_each(hanzi.lines().map(String::from), "--no-output-hanzi");
    assert_eq!(arabic.lines().count(), numbers.len());
    for ((number, numeral), read) in numbers.iter().zip(hanzi.lines()).zip(arabic.lines()) {
        assert_eq!(read.parse(), Ok(*number), "{numeral}");
    }
}
