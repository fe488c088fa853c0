//! The environment variables that tune the runtime.

use crate::sys::{fail, process};

/// A number such as `512M` from the environment. Ends the program if it is malformed.
pub fn size(name: &str) -> Option<usize> {
    let (_, text) = process::environment().find(|(candidate, _)| *candidate == name.as_bytes())?;
    if text.is_empty() {
        return None;
    }
    parse_size(text).or_else(|| fail(format_args!("{name} must be a number such as 1000 or 512M")))
}

fn parse_size(text: &[u8]) -> Option<usize> {
    let (digits, unit) = text.split_at(text.iter().take_while(|b| b.is_ascii_digit()).count());
    let scale: usize = match unit {
        [] => 1,
        [b'K' | b'k'] => 1 << 10,
        [b'M' | b'm'] => 1 << 20,
        [b'G' | b'g'] => 1 << 30,
        _ => return None,
    };
    str::from_utf8(digits).ok()?.parse::<usize>().ok()?.checked_mul(scale)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_a_unit() {
        assert_eq!(parse_size(b"12"), Some(12));
        assert_eq!(parse_size(b"512M"), Some(512 << 20));
        for bad in ["M", "1.5G", "-1", "2X", "99999999999999999G"] {
            assert_eq!(parse_size(bad.as_bytes()), None, "{bad}");
        }
    }
}
