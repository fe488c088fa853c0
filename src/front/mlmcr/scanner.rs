//! Splits one line into its opcode and operands.

use super::syntax::{DEFAULT, Operand, Reference};

const COMMENT: &str = ";;";
const COMMA: &str = ",";
/// In the order in which they are tried.
const NAME_PREFIXES: [&str; 6] = ["&", "<->", "<-", "->", ">>", ">"];

pub struct Scanned<'a> {
    pub opcode: &'a str,
    /// As written, from the first character that is not blank.
    pub operands: Vec<&'a str>,
    /// What follows a colon at the start of an operand.
    pub rest: Option<&'a str>,
}

/// Splits at the first separator that is not escaped by a slash on either side.
fn split<'a>(text: &'a str, separator: &str) -> (&'a str, Option<&'a str>) {
    let mut from = 0;
    while let Some(found) = text[from..].find(separator) {
        let (start, end) = (from + found, from + found + separator.len());
        if !(text[from..start].ends_with('/') && text[end..].starts_with('/')) {
            return (&text[..start], Some(&text[end..]));
        }
        from = end + 1;
    }
    (text, None)
}

pub fn without_comment(line: &str) -> &str {
    split(line, COMMENT).0
}

pub fn scan(line: &str) -> Scanned<'_> {
    let line = line.trim_start();
    let (opcode, operands) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let mut scanned = Scanned { opcode, operands: Vec::new(), rest: None };

    let mut unread = Some(operands);
    while let Some(text) = unread.map(str::trim_start) {
        if let Some(rest) = text.strip_prefix(':') {
            scanned.rest = Some(rest);
            break;
        }
        let (operand, further) = split(text, COMMA);
        scanned.operands.extend(Some(operand).filter(|operand| !operand.is_empty()));
        unread = further;
    }
    scanned
}

/// The name that an operand spells, if it is one, in the case in which it is written.
pub fn name(operand: &str) -> Option<&str> {
    NAME_PREFIXES.into_iter().find_map(|prefix| operand.strip_prefix(prefix))
}

pub fn operand(written: &str) -> Operand {
    let mut text = written.replace("/,/", COMMA).replace("/;;/", COMMENT);
    if !text.contains('&') {
        text = text.replace([' ', '\t'], "").to_uppercase();
    }
    if let Some(name) = name(&text) {
        return Operand::Text(name.into());
    }

    let (first, rest) = text.split_at_checked(1).unwrap_or_default();
    match first {
        "#" => number(rest).unwrap_or_else(|| Operand::Malformed(text.clone())),
        "!" => Operand::Bool(rest != "0"),
        "*" if rest.is_empty() => Operand::Text(text),
        "*" => Operand::Application(Reference::new(rest, DEFAULT)),
        "?" => Operand::CatchAll(rest.into()),
        "^" => Operand::Lookback(rest.into()),
        "<" if let Some(register) = rest.strip_prefix('>') => Operand::Register(register.into()),
        _ => Operand::Variable(Reference::new(&text, DEFAULT)),
    }
}

/// Reads what follows the first `#`.
fn number(text: &str) -> Option<Operand> {
    let is_digit = |c: char| c.is_ascii_digit();
    let separates =
        |(at, _)| text[..at].ends_with(is_digit) && text[at + 1..].starts_with(is_digit);
    let text = text.match_indices('_').all(separates).then(|| text.replace('_', ""))?;

    if let Some(float) = text.strip_prefix('#') {
        return float.parse().ok().map(Operand::Float);
    }

    let digits = text.strip_prefix(['+', '-']).unwrap_or(&text);
    let is_integer = !digits.is_empty() && digits.chars().all(is_digit);
    is_integer.then(|| text.parse().map_or_else(|_| Operand::Big(text.clone()), Operand::Int))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_hide_commas_and_comments() {
        let scanned = scan(without_comment(" push &a/,/b/;;/ ,, #1, :x, y ;; z"));
        assert_eq!((scanned.opcode, scanned.rest), ("push", Some("x, y ")));
        assert_eq!(scanned.operands, ["&a/,/b/;;/ ", "#1"]);
        assert_eq!(operand(scanned.operands[0]), Operand::Text("a,b;; ".into()));
    }

    #[test]
    fn numbers_are_read_as_python_reads_them() {
        assert_eq!(operand("# -1_000"), Operand::Int(-1000));
        assert_eq!(operand("##1_0.e1"), Operand::Float(100.0));
        assert_eq!(operand("#9223372036854775808"), Operand::Big("9223372036854775808".into()));
        for malformed in ["#1.5", "#1__0", "#_1", "#", "#+-1", "##1E"] {
            assert_eq!(operand(malformed), Operand::Malformed(malformed.into()));
        }
    }
}
