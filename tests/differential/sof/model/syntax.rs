//! Reads source text into tokens.

use super::value::{Code, Token, Value};
use super::{Run, Unwind};

const SYNTAX_ERROR: Unwind = Unwind::Error("SyntaxError");

const WORDS: &str = "+ - * / % << >> < <= > >= = /= and or xor cat not dup pop swap over rot \
    def globaldef . : if ifelse while dowhile switch function constructor return return:0 | [ ] \
    , ; use export dexport write writeln assert describe describes nativecall";

pub fn parse(mut text: &str) -> Run<Code> {
    block(&mut text, None)
}

/// Reads up to `closer`, or to the end of the text if there is none.
fn block(text: &mut &str, closer: Option<&str>) -> Run<Code> {
    let mut tokens = Vec::new();
    loop {
        skip_blanks(text);
        if let Some(rest) = text.strip_prefix('"') {
            *text = rest;
            tokens.push(Token::Push(string(text)?));
            continue;
        }

        let (word, rest) = text.split_at(text.find(char::is_whitespace).unwrap_or(text.len()));
        *text = rest;
        tokens.push(match word {
            _ if word == closer.unwrap_or("") => return Ok(tokens.into()),
            "{" => Token::Push(Value::Block(block(text, Some("}"))?)),
            _ => token(word).ok_or(SYNTAX_ERROR)?,
        });
    }
}

fn skip_blanks(text: &mut &str) {
    *text = text.trim_start();
    while text.starts_with('#') {
        let end = if text.starts_with("#*") { "*#" } else { "\n" };
        *text = text.split_once(end).map_or("", |(_, rest)| rest.trim_start());
    }
}

fn string(text: &mut &str) -> Run<Value> {
    let mut characters = text.chars();
    let mut content = String::new();
    loop {
        content.push(match characters.next().ok_or(SYNTAX_ERROR)? {
            '"' => break,
            '\\' => escape(&mut characters).ok_or(SYNTAX_ERROR)?,
            other => other,
        });
    }
    *text = characters.as_str();
    Ok(Value::String(content.into()))
}

fn escape(characters: &mut std::str::Chars) -> Option<char> {
    match characters.next()? {
        'n' => Some('\n'),
        't' => Some('\t'),
        'r' => Some('\r'),
        'f' => Some('\x0c'),
        'u' => {
            let digits: String = characters.take(4).collect();
            char::from_u32(u32::from_str_radix(&digits, 16).ok()?)
        }
        other => Some(other),
    }
}

fn token(word: &str) -> Option<Token> {
    if let Some(known) = WORDS.split(' ').find(|&known| known == word) {
        return Some(Token::Word(known));
    }
    Some(Token::Push(match word {
        "true" | "True" => Value::Boolean(true),
        "false" | "False" => Value::Boolean(false),
        _ if word.starts_with(char::is_alphabetic) => Value::Identifier(word.into()),
        _ => number(word)?,
    }))
}

pub fn number(word: &str) -> Option<Value> {
    if word.contains('.') {
        return word.parse().ok().map(Value::Decimal);
    }
    let (sign, unsigned) = word.split_at(usize::from(word.starts_with(['+', '-'])));
    let (radix, digits) = match unsigned.split_at_checked(2) {
        Some(("0x" | "0h", digits)) => (16, digits),
        Some(("0d", digits)) => (10, digits),
        Some(("0o", digits)) => (8, digits),
        Some(("0b", digits)) => (2, digits),
        _ => (10, unsigned),
    };
    i64::from_str_radix(&format!("{sign}{digits}"), radix).ok().map(Value::Integer)
}
