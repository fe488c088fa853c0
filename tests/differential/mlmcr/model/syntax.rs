//! Reads source text into lines.

use std::rc::Rc;

pub struct Line {
    pub opcode: String,
    /// As written, but for blanks, case and escapes.
    pub operands: Vec<String>,
    /// The lines that a FUNC or SUBR encloses.
    pub body: Vec<Rc<Line>>,
}

/// Stand for escaped separators while a line is cut up.
const COMMA: &str = "\u{1}";
const SEMICOLONS: &str = "\u{2}";

pub fn parse(source: &str) -> Vec<Rc<Line>> {
    body(&mut source.lines().map(line).filter(|line| !line.opcode.is_empty()))
}

fn body(lines: &mut dyn Iterator<Item = Line>) -> Vec<Rc<Line>> {
    let mut enclosed = Vec::new();
    while let Some(mut line) = lines.next() {
        match &*line.opcode {
            "END" | "RTS" => break,
            "FUNC" | "SUBR" => line.body = body(lines),
            _ => {}
        }
        enclosed.push(Rc::new(line));
    }
    enclosed
}

pub fn line(text: &str) -> Line {
    let text = text.replace("/,/", COMMA).replace("/;;/", SEMICOLONS);
    let code = text.split(";;").next().unwrap_or_default().trim_start();
    let (opcode, mut rest) = code.split_once(' ').unwrap_or((code, ""));

    let mut operands = Vec::new();
    while !rest.is_empty() {
        rest = rest.trim_start();
        if rest.starts_with(':') {
            operands.push(rest.replace(COMMA, "/,/").replace(SEMICOLONS, "/;;/"));
            break;
        }
        let (operand, after) = rest.split_once(',').unwrap_or((rest, ""));
        if operand.contains('&') {
            operands.push(operand.replace(COMMA, ",").replace(SEMICOLONS, ";;"));
        } else if !operand.is_empty() {
            operands.push(operand.replace(' ', "").to_uppercase());
        }
        rest = after;
    }
    Line { opcode: opcode.to_uppercase(), operands, body: Vec::new() }
}
