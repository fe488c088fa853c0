//! Turns files as people save them into the one form that front ends read.
//!
//! Decoded text has no byte-order mark, every line of it ends in a line feed, and a `#!` first
//! line is empty.

use super::file::Content;
use encoding_rs::{DecoderResult, Encoding, UTF_8};

/// What a language expects its files to hold.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Form {
    /// Unicode text.
    Text,
    /// Text whose bytes are kept, whichever extension of ASCII they are in.
    EightBit,
    Binary,
}

/// Why a file is not text.
pub(super) struct Undecodable {
    /// The text before the fault, then one character that stands for it.
    pub excerpt: String,
    pub message: String,
    pub advice: &'static str,
}

/// `fallback` is the encoding of files that neither mark theirs nor are UTF-8.
pub(super) fn decode(
    bytes: Vec<u8>,
    form: Form,
    fallback: Option<&'static Encoding>,
) -> Result<Content, Undecodable> {
    if form == Form::Binary {
        return Ok(Content::Binary(bytes));
    }
    let (marked, body) = match Encoding::for_bom(&bytes) {
        Some((encoding, mark)) => (Some(encoding), &bytes[mark..]),
        None => (None, &bytes[..]),
    };
    let needed = |encoding: &&'static Encoding| !encoding.is_ascii_compatible() || !is_utf8(body);
    let encoding = marked.or(fallback.filter(needed)).unwrap_or(UTF_8);
    if is_wide(&bytes) && (encoding == UTF_8 || bytes.starts_with(UTF_32LE_MARK)) {
        return Err(Undecodable {
            excerpt: char::REPLACEMENT_CHARACTER.into(),
            message: "this file's encoding seems to be UTF-32, or UTF-16 without a mark".into(),
            advice: "Save it as UTF-8, or name its encoding, as in `--encoding utf-16le`.",
        });
    }
    Ok(match form {
        Form::EightBit if encoding == UTF_8 => Content::EightBit(tidy(body, form)),
        Form::EightBit => Content::EightBit(tidy(transcode(body, encoding)?.as_bytes(), form)),
        _ => Content::Text(tidy_text(&transcode(body, encoding)?)),
    })
}

const UTF_32LE_MARK: &[u8] = b"\xFF\xFE\0\0";

fn is_utf8(bytes: &[u8]) -> bool {
    str::from_utf8(bytes).is_ok()
}

/// No program starts with a null character, but ASCII in a wide encoding seems to.
fn is_wide(bytes: &[u8]) -> bool {
    matches!(bytes, [0, _, ..] | [_, 0, ..]) || bytes.starts_with(UTF_32LE_MARK)
}

fn transcode(bytes: &[u8], encoding: &'static Encoding) -> Result<String, Undecodable> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    let mut text = String::with_capacity(room.expect("the size of a source is limited"));
    match decoder.decode_to_string_without_replacement(bytes, &mut text, true) {
        (DecoderResult::InputEmpty, _) => Ok(text),
        _ => {
            text.push(char::REPLACEMENT_CHARACTER);
            Err(Undecodable {
                excerpt: text.replace("\r\n", "\n").replace('\r', "\n"),
                message: format!("this file's encoding is not {}", encoding.name()),
                advice: "Save it as UTF-8, or name its encoding with `--encoding NAME`: \
                         for example gbk, big5, shift_jis or windows-1252.",
            })
        }
    }
}

fn tidy_text(text: &str) -> String {
    String::from_utf8(tidy(text.as_bytes(), Form::Text)).expect("only whole characters change")
}

fn tidy(bytes: &[u8], form: Form) -> Vec<u8> {
    // Where bytes are kept, a lone carriage return among line feeds is part of some string.
    let return_ends_line = form == Form::Text || !bytes.contains(&b'\n');
    let mut tidied = Vec::with_capacity(bytes.len() + 1);
    for (index, &byte) in bytes.iter().enumerate() {
        match byte {
            b'\r' if bytes.get(index + 1) == Some(&b'\n') => {}
            b'\r' if return_ends_line => tidied.push(b'\n'),
            byte => tidied.push(byte),
        }
    }
    if tidied.last() != Some(&b'\n') {
        tidied.push(b'\n');
    }
    if tidied.starts_with(b"#!") {
        tidied.drain(..tidied.iter().take_while(|&&byte| byte != b'\n').count());
    }
    tidied
}

#[cfg(test)]
mod tests {
    use super::*;
    use encoding_rs::{GBK, UTF_16LE};

    fn decoded(bytes: &[u8], form: Form, fallback: Option<&'static Encoding>) -> Vec<u8> {
        match decode(bytes.to_vec(), form, fallback) {
            Ok(Content::Text(text)) => text.into_bytes(),
            Ok(Content::EightBit(bytes) | Content::Binary(bytes)) => bytes,
            Err(fault) => fault.message.into_bytes(),
        }
    }

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let clean = "\n書\nb\n";
        let wide = |order: fn(u16) -> [u8; 2]| -> Vec<u8> {
            "\u{FEFF}\r\n書\r\nb".encode_utf16().flat_map(order).collect()
        };
        let narrow = ["\u{FEFF}\n書\nb\n", "\r\n書\r\nb\r\n", "\r書\rb\r", "#!/bin/x\r\n書\nb"];
        let saved = narrow.map(|text| text.as_bytes().to_vec());
        for bytes in saved.into_iter().chain([wide(u16::to_le_bytes), wide(u16::to_be_bytes)]) {
            assert_eq!(decoded(&bytes, Form::Text, None), clean.as_bytes());
            assert_eq!(decoded(&bytes, Form::EightBit, None), clean.as_bytes());
        }
    }

    #[test]
    fn other_encodings_must_be_named() {
        let gbk = GBK.encode("書\n").0;
        assert_eq!(decoded(&gbk, Form::Text, None), b"this file's encoding is not UTF-8");
        assert_eq!(decoded(&gbk, Form::Text, Some(GBK)), "書\n".as_bytes());
        assert_eq!(decoded("書\n".as_bytes(), Form::Text, Some(GBK)), "書\n".as_bytes());
        assert!(decoded(b"a\0\n\0", Form::Text, None).ends_with(b"UTF-16 without a mark"));
        assert_eq!(decoded(b"a\0\n\0", Form::Text, Some(UTF_16LE)), b"a\n");
    }

    #[test]
    fn eight_bit_and_binary_files_keep_their_bytes() {
        assert_eq!(decoded(b"\"\xE9\r\"\n", Form::EightBit, None), b"\"\xE9\r\"\n");
        assert_eq!(decoded(b"#!\r\n\xFF", Form::Binary, None), b"#!\r\n\xFF");
    }
}
