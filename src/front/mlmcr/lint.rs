//! Warns of lines that are certain to fail if they are reached.

use super::opcodes::Opcode;
use super::syntax::{DEFAULT, Definition, Line, Link, Operand, Reference, Script, Sort};
use crate::source::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};
use tadka_abi::natives::mlmcr::error;

/// Looking for a near name takes time in proportion to the opcodes, so only so many get one.
const MOST_SUGGESTIONS: usize = 100;

pub fn warnings(script: &Script) -> Vec<Diagnostic> {
    let mut lint = Lint::new(script);
    script.lines().filter_map(|line| lint.check(line)).collect()
}

struct Lint<'a> {
    /// The opcodes that BIND, WRAP or USE may make; none if that could be any.
    made: Option<FxHashSet<String>>,
    /// For each name that the program spells out as text, the definition that is stored there, if
    /// that is the only mention.
    mentions: FxHashMap<String, Option<&'a Definition>>,
    suggestions: usize,
}

fn warning(line: &Line, kind: &str, message: &str) -> Diagnostic {
    Diagnostic::warning(line.span, message).note(format!("If it runs, this line raises `{kind}`."))
}

fn member(text: &str) -> String {
    Reference::new(text, DEFAULT).name
}

fn made_opcodes(script: &Script) -> Option<FxHashSet<String>> {
    let mut made = FxHashSet::default();
    for line in script.lines() {
        match (line.opcode.name.as_str(), line.operands.as_slice()) {
            ("USE", _) if matches!(line.link, Link::SliceLibrary) => {
                made.extend(Opcode::SLICE_LIBRARY.iter().map(|opcode| opcode.name().to_owned()));
            }
            // Under another name, these two could make anything.
            ("WRAP", [old, _]) if matches!(member(old.text()?).as_str(), "BIND" | "WRAP") => {
                return None;
            }
            ("BIND" | "WRAP", [.., new]) => _ = made.insert(member(new.text()?)),
            _ => {}
        }
    }
    Some(made)
}

impl<'a> Lint<'a> {
    fn new(script: &'a Script) -> Lint<'a> {
        let mut mentions = FxHashMap::default();
        for line in script.lines() {
            for (index, text) in line.operands.iter().map(Operand::text).enumerate() {
                let Some(text) = text else { continue };
                let defined = match line.link {
                    Link::Definition(id) if index == 0 => Some(&script[id]),
                    _ => None,
                };
                mentions.entry(member(text)).and_modify(|sole| *sole = None).or_insert(defined);
            }
        }
        Lint { made: made_opcodes(script), mentions, suggestions: 0 }
    }

    fn check(&mut self, line: &Line) -> Option<Diagnostic> {
        if let Link::Fault(kind, message) = &line.link {
            return Some(warning(line, kind, message));
        }
        let bad_operand = line.operands.iter().find_map(|operand| check_operand(line, operand));
        bad_operand.or_else(|| self.check_opcode(line))
    }

    fn check_opcode(&mut self, line: &Line) -> Option<Diagnostic> {
        let name = &line.opcode.name;
        let opcode = Opcode::in_core(name);
        let may_be_made = self.made.as_ref().is_none_or(|made| made.contains(name));
        match opcode {
            _ if may_be_made && !opcode.is_some_and(Opcode::is_reserved) => None,
            None if name == "PYBLOCK" => None,
            None => Some(self.unknown_opcode(line)),
            Some(_) if line.has_application() => None,
            Some(opcode) => match opcode.count_fault(line.operands.len()) {
                Some(fault) => Some(warning(line, error::ARGUMENT, &fault)),
                None => self.check_call(line, opcode),
            },
        }
    }

    fn unknown_opcode(&mut self, line: &Line) -> Diagnostic {
        let name = &line.opcode.name;
        let unknown = warning(line, error::OPCODE, &format!("there is no opcode {name}"));
        self.suggestions += 1;
        if self.suggestions > MOST_SUGGESTIONS {
            return unknown;
        }
        let made = self.made.iter().flatten().map(String::as_str);
        unknown.suggest(name, Opcode::CORE.iter().map(|opcode| opcode.name()).chain(made))
    }

    fn check_call(&self, line: &Line, opcode: Opcode) -> Option<Diagnostic> {
        use Opcode::{Ace, Ala, Call, Dala, Elif, Else, For, Fori, If, Jump, Then, Try, When};
        let index = match opcode {
            Call | Jump | Else | Try | Ace | Then => 0,
            If | Elif | When | Ala | Dala => 1,
            For => 2,
            Fori => 3,
            _ => return None,
        };

        let Operand::Variable(callee) = &line.operands[index] else { return None };
        let definition = (*self.mentions.get(&callee.name)?)?;
        // The last of any further operands is where the result goes.
        let count = line.operands[index + 1..].len().saturating_sub(1);

        if opcode == Call && definition.sort == Sort::Subroutine {
            let message = format!("CALL cannot run the subroutine {}", callee.name);
            return Some(warning(line, error::OPERATION_TYPE, &message).note("JUMP can."));
        }

        let wanted = definition.required();
        let bound = if definition.has_catch_all { "at least " } else { "" };
        let plural = if wanted == 1 { "" } else { "s" };
        let takes = format!("takes {bound}{wanted} argument{plural}");
        let message = format!("{} {takes}, but is called with {count}", callee.name);
        (!definition.accepts(count)).then(|| warning(line, error::ARGUMENT_COUNT, &message))
    }
}

fn check_operand(line: &Line, operand: &Operand) -> Option<Diagnostic> {
    match operand {
        Operand::Malformed(text) => {
            let malformed = warning(line, error::NUMBER, &format!("{text} is not a number"));
            let is_float = text[1..].parse::<f64>().is_ok();
            Some(if is_float {
                malformed.note(format!("Did you mean `#{text}`?"))
            } else {
                malformed
            })
        }
        Operand::Variable(variable) if variable.is_impossible() => {
            let name = &variable.name;
            let impossible =
                warning(line, error::NAME, &format!("no variable can be named {name}"));
            Some(
                impossible
                    .note("A name is `$` or `@` and hexadecimal digits. Text starts with `&`."),
            )
        }
        _ => None,
    }
}
