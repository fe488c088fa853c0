//! JavaScript's escapes, which wenyan's strings have too.

use std::str::Chars;

/// The UTF-16 of a string as it is written, or what is wrong with it.
pub fn unescape(written: &str) -> Result<Vec<u16>, &'static str> {
    let (mut chars, mut units) = (written.chars(), Vec::new());
    while let Some(c) = chars.next() {
        let code = if c == '\\' { escape(&mut chars)? } else { Some(c.into()) };
        match code.map(|code| char::from_u32(code).ok_or(code)) {
            Some(Ok(c)) => units.extend_from_slice(c.encode_utf16(&mut [0; 2])),
            Some(Err(surrogate)) => units.push(surrogate as u16),
            None => {}
        }
    }
    Ok(units)
}

/// What follows a backslash: a code point, or nothing at the end of a line.
fn escape(chars: &mut Chars) -> Result<Option<u32>, &'static str> {
    let rest = chars.as_str();
    Ok(Some(match chars.next().ok_or("this string ends in a backslash")? {
        '\n' => return Ok(None),
        'n' => '\n'.into(),
        't' => '\t'.into(),
        'r' => '\r'.into(),
        'b' => 0x08,
        'v' => 0x0B,
        'f' => 0x0C,
        'x' => number(chars, 2, 16).ok_or("`\\x` needs two hexadecimal digits")?,
        'u' => unicode(chars).ok_or("`\\u` needs four hexadecimal digits, or a code in braces")?,
        first @ '0'..='7' => {
            *chars = rest.chars();
            let most = if first <= '3' { 3 } else { 2 };
            let count = rest.chars().take(most).take_while(|c| c.is_digit(8)).count();
            number(chars, count, 8).unwrap_or_default()
        }
        other => other.into(),
    }))
}

fn unicode(chars: &mut Chars) -> Option<u32> {
    let Some(braced) = chars.as_str().strip_prefix('{') else { return number(chars, 4, 16) };
    let (digits, rest) = braced.split_once('}').filter(|(digits, _)| !digits.is_empty())?;
    *chars = rest.chars();
    number(&mut digits.chars(), digits.len(), 16).filter(|&code| code <= char::MAX.into())
}

fn number(chars: &mut Chars, digits: usize, radix: u32) -> Option<u32> {
    (0..digits).try_fold(0_u32, |sum, _| {
        sum.checked_mul(radix)?.checked_add(chars.next()?.to_digit(radix)?)
    })
}
