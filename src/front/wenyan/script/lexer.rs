//! Splits a JavaScript expression into tokens.

use super::unsupported;
use crate::front::wenyan::escape::unescape;
use crate::front::wenyan::tree::Literal;

/// Longest first. Those outside the subset are here so that an error can name them.
#[rustfmt::skip]
const SYMBOLS: &[&str] = &[
    ">>>=", "===", "!==", ">>>", "...", "**=", "<<=", ">>=", "&&=", "||=", "??=",
    "=>", "==", "!=", "<=", ">=", "<<", ">>", "**", "&&", "||", "??", "++", "--",
    "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=",
    "(", ")", "[", "]", "{", "}", ",", ".", "?", ":", ";", "=", "`",
    "+", "-", "*", "/", "%", "<", ">", "!", "~", "&", "|", "^",
];

pub enum Token<'a> {
    Literal(Literal),
    Word(&'a str),
    Symbol(&'static str),
    /// Text that cannot be read, and why. Nothing follows it.
    Fault(String),
    End,
}

fn is_word_letter(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '$' || !c.is_ascii() && !c.is_whitespace()
}

pub fn is_identifier(text: &str) -> bool {
    text.starts_with(|c: char| !c.is_ascii_digit()) && text.chars().all(is_word_letter)
}

/// The last token is an end or a fault.
pub fn tokens(mut text: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    loop {
        text = text.trim_start();
        let (token, length) = token(text).unwrap_or_else(|fault| (Token::Fault(fault), 0));
        tokens.push(token);
        if length == 0 {
            return tokens;
        }
        text = &text[length..];
    }
}

fn token(text: &str) -> Result<(Token<'_>, usize), String> {
    let Some(first) = text.chars().next() else { return Ok((Token::End, 0)) };
    if text.strip_prefix('.').unwrap_or(text).starts_with(|c: char| c.is_ascii_digit()) {
        return number(text);
    }
    if first == '\'' || first == '"' {
        return string(text, first);
    }
    if is_word_letter(first) {
        let length = word_length(text);
        return Ok((Token::Word(&text[..length]), length));
    }

    let symbol = SYMBOLS.iter().find(|&symbol| text.starts_with(symbol));
    symbol
        .map(|&symbol| (Token::Symbol(symbol), symbol.len()))
        .ok_or_else(|| unsupported(&format!("`{first}`")))
}

fn word_length(text: &str) -> usize {
    text.find(|c| !is_word_letter(c)).unwrap_or(text.len())
}

fn number(text: &str) -> Result<(Token<'_>, usize), String> {
    let radix = match text.get(..2) {
        Some("0x" | "0X") => Some(16),
        Some("0o" | "0O") => Some(8),
        Some("0b" | "0B") => Some(2),
        _ => None,
    };

    // A fraction, and the sign of an exponent, each start another word.
    let mut length = word_length(text);
    if radix.is_none() && text[length..].starts_with('.') && !text[..length].contains(['e', 'E']) {
        length += 1 + word_length(&text[length + 1..]);
    }
    if radix.is_none()
        && text[..length].ends_with(['e', 'E'])
        && text[length..].starts_with(['+', '-'])
    {
        length += 1 + word_length(&text[length + 1..]);
    }

    let digits = text[..length].replace('_', "");
    let whole = |digits, radix| u128::from_str_radix(digits, radix).ok().map(|whole| whole as f64);
    let old_octal = || digits.strip_prefix('0').and_then(|digits| whole(digits, 8));
    let value = radix
        .map_or_else(|| old_octal().or(digits.parse().ok()), |radix| whole(&digits[2..], radix));
    let value = value.ok_or_else(|| unsupported(&format!("the number `{}`", &text[..length])))?;
    Ok((Token::Literal(Literal::Number(value)), length))
}

fn string(text: &str, quote: char) -> Result<(Token<'_>, usize), String> {
    let mut is_escaped = false;
    let length = text[1..].find(|c| {
        let closes = c == quote && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        closes
    });
    let length = length.ok_or("a JavaScript string in this name is never closed")?;
    Ok((Token::Literal(Literal::Text(unescape(&text[1..][..length])?)), length + 2))
}
