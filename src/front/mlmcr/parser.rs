//! Gathers lines into definitions, and reads the code that operands hold or name.

use super::opcodes::Opcode;
use super::scanner::{self, Scanned};
use super::syntax::{
    DEFAULT, Definition, DefinitionId, Line, Link, Operand, Reference, Script, Sort,
};
use crate::ir::FileId;
use crate::source::{Context, Diagnostic, Form, Result, SourceFile, Span, limits};
use rustc_hash::FxHashMap;
use std::path::Path;
use tadka_abi::natives::mlmcr::error;

const HEADER_EXTENSION: &str = "mlmch";
const SLICE_LIBRARY: &str = "slice";

/// Errors are reported to `cx`.
pub fn parse(cx: &mut Context, main: &SourceFile) -> Script {
    let (script, headers) = Default::default();
    let mut parser = Parser { cx, script, headers, import_depth: 0, lambda_depth: 0 };
    parser.script.main = parser.file(main);
    parser.script
}

struct Parser<'a, 'b> {
    cx: &'a mut Context<'b>,
    script: Script,
    headers: FxHashMap<FileId, DefinitionId>,
    import_depth: usize,
    lambda_depth: usize,
}

/// A FUNC or SUBR whose end is still to come.
struct Open {
    opener: Line,
    closer: Opcode,
    outer_lines: Vec<Line>,
}

fn definition_error(span: Span, message: &str) -> Diagnostic {
    Diagnostic::error(span, format!("{}: {message}", error::DEFINITION))
}

fn computed_code(span: Span, what: &str) -> Diagnostic {
    definition_error(span, &format!("{what} must be written out"))
        .note("A compiled program cannot make or find code while it runs.")
}

fn python_block(span: Span) -> Diagnostic {
    Diagnostic::error(span, "PYBLOCK is not supported")
        .note("A compiled program cannot run Python.")
}

/// The text of each line without its indentation and comment, unless that leaves nothing.
fn code_lines(file: &SourceFile) -> impl Iterator<Item = (&str, Span)> {
    let mut offset = 0;
    file.text().split('\n').filter_map(move |line| {
        let start = offset + line.len() - line.trim_start().len();
        offset += line.len() + 1;
        let code = scanner::without_comment(line.trim_start());
        (!code.is_empty()).then(|| (code, file.span(start..start + code.trim_end().len())))
    })
}

impl Parser<'_, '_> {
    fn file(&mut self, file: &SourceFile) -> Vec<Line> {
        let (mut lines, mut open) = (Vec::new(), Vec::<Open>::new());
        let mut source = code_lines(file);
        while let Some((text, span)) = source.next() {
            let line = self.line(text, span);
            match line.built_in() {
                None if line.opcode.name == "PYBLOCK" => {
                    source
                        .find(|(text, _)| scanner::scan(text).opcode.eq_ignore_ascii_case("PYEND"));
                }
                Some(opcode @ (Opcode::Func | Opcode::Subr)) => {
                    let closer = if opcode == Opcode::Func { Opcode::End } else { Opcode::Rts };
                    open.push(Open {
                        opener: line,
                        closer,
                        outer_lines: std::mem::take(&mut lines),
                    });
                }
                Some(closer) if let Some(ended) = open.pop_if(|open| open.closer == closer) => {
                    lines.extend(Some(line).filter(|line| !line.operands.is_empty()));
                    lines = self.close(ended, lines);
                }
                _ => self.append(&mut lines, line),
            }
        }

        for Open { opener, closer, .. } in open {
            let message = format!("this {} has no {}", opener.opcode.name, closer.name());
            self.cx.report(definition_error(opener.span, &message));
        }
        lines
    }

    fn close(&mut self, Open { opener, mut outer_lines, .. }: Open, body: Vec<Line>) -> Vec<Line> {
        if let Link::Definition(id) = opener.link {
            self.script.definitions[id].lines = body;
        }
        outer_lines.push(opener);
        outer_lines
    }

    /// Makes a SNAG or COOK part of the DO just before it, if it is for the same variable.
    fn append(&mut self, lines: &mut Vec<Line>, line: Line) {
        let target = |line: &Line| line.operands.first()?.text().map(str::to_uppercase);
        if let (Link::Addition(_), Some(last)) = (&line.link, lines.last())
            && let (Some(Opcode::Do), &Link::Definition(id)) = (last.built_in(), &last.link)
            && target(last).is_some_and(|name| Some(name) == target(&line))
        {
            self.script.definitions[id].lines.extend(self.script.additions.pop());
        } else {
            lines.push(line);
        }
    }

    fn line(&mut self, text: &str, span: Span) -> Line {
        let scanned = scanner::scan(text);
        let mut line = Line {
            span,
            position: self.cx.sources.position(span),
            opcode: Reference::new(scanned.opcode, DEFAULT),
            operands: scanned.operands.iter().copied().map(scanner::operand).collect(),
            link: Link::None,
        };

        // Nested lambdas would each keep a copy of all those within.
        let keeps_rest = line.built_in() != Some(Opcode::Do);
        let rest = scanned.rest.map(|rest| if keeps_rest { rest } else { "" });
        line.operands.extend(rest.map(|rest| Operand::Text(rest.into())));

        match self.link(&line, &scanned) {
            Ok(link) => line.link = link,
            Err(error) => self.cx.report(error),
        }
        line
    }

    fn link(&mut self, line: &Line, scanned: &Scanned) -> Result<Link> {
        let operands = line.operands.as_slice();
        match (line.built_in(), operands) {
            (None, _) if line.opcode.name == "PYBLOCK" => Err(python_block(line.span)),
            (Some(Opcode::Func), [_, params @ ..]) => self.define(Sort::Function, line, params),
            (Some(Opcode::Subr), [_, ..]) => self.define(Sort::Subroutine, line, &[]),
            (Some(Opcode::Do), [_, params @ .., body]) => {
                let body = scanned.rest.or(body.text());
                let body = body.ok_or_else(|| computed_code(line.span, "the body of a lambda"))?;
                self.lambda(line, params, body)
            }
            (Some(Opcode::Snag), [_, values @ ..]) => {
                self.addition(line, values, |texts| format!("GIVE {}", texts.join(", ")))
            }
            (Some(Opcode::Cook), [_, _, _]) => self.addition(line, &operands[1..], |texts| {
                let quote = if is_plain_word(texts[0]) { "&" } else { "" };
                format!("BAKE {quote}{}, >>{}", texts[0], texts[1])
            }),
            (Some(Opcode::Use), _) if operands.iter().any(Operand::is_computed) => {
                Err(computed_code(line.span, "the path of a header"))
            }
            (Some(Opcode::Use), [_]) => {
                match scanned.rest.or_else(|| scanner::name(scanned.operands[0])) {
                    Some(path) => self.header(path.trim(), line.span),
                    None => Ok(Link::Fault(error::TYPE, "USE needs a path".into())),
                }
            }
            _ => Ok(Link::None),
        }
    }

    fn define(&mut self, sort: Sort, line: &Line, params: &[Operand]) -> Result<Link> {
        let names = params.iter().map(|param| match param {
            Operand::Text(name) | Operand::CatchAll(name) => Ok(name.to_uppercase()),
            _ => Err(computed_code(line.span, "the name of a parameter")),
        });
        let names = names.collect::<Result<Vec<_>>>()?;

        let catch_all = params.iter().position(|param| matches!(param, Operand::CatchAll(_)));
        if catch_all.is_some_and(|index| index + 1 < params.len()) {
            let message = "only the last parameter can be a catch-all";
            return Ok(Link::Fault(error::DEFINITION, message.into()));
        }

        let name = line.operands[0].text().unwrap_or("procedure").to_uppercase();
        Ok(Link::Definition(self.declare(sort, name, names, catch_all.is_some())))
    }

    fn declare(
        &mut self,
        sort: Sort,
        name: String,
        params: Vec<String>,
        has_catch_all: bool,
    ) -> DefinitionId {
        self.script.definitions.push(Definition {
            sort,
            name,
            params,
            has_catch_all,
            lines: Vec::new(),
        });
        self.script.definitions.len() - 1
    }

    fn lambda(&mut self, line: &Line, params: &[Operand], body: &str) -> Result<Link> {
        limits::NESTING.check(self.lambda_depth, line.span)?;

        self.lambda_depth += 1;
        let body = Some(body).filter(|body| !body.trim().is_empty());
        let body = body.map(|body| self.line(body, line.span));
        self.lambda_depth -= 1;

        let fault = match body.as_ref().and_then(Line::built_in) {
            Some(Opcode::Func | Opcode::Subr) => error::DEFINITION,
            Some(Opcode::End | Opcode::Rts) => error::CONTEXT,
            _ => {
                let link = self.define(Sort::Lambda, line, params)?;
                if let Link::Definition(id) = link {
                    self.script.definitions[id].lines.extend(body);
                }
                return Ok(link);
            }
        };
        Ok(Link::Fault(fault, "a lambda cannot start or end a definition".into()))
    }

    fn addition(
        &mut self,
        line: &Line,
        parts: &[Operand],
        spell: fn(&[&str]) -> String,
    ) -> Result<Link> {
        let name = &line.opcode.name;
        if parts.iter().any(Operand::is_computed) {
            return Err(computed_code(line.span, &format!("the text of {name}")));
        }
        let Some(texts) = parts.iter().map(Operand::text).collect::<Option<Vec<_>>>() else {
            return Ok(Link::Fault(error::OPCODE, format!("{name} takes its operands as text")));
        };

        let added = self.line(&spell(&texts), line.span);
        self.script.additions.push(added);
        Ok(Link::Addition(self.script.additions.len() - 1))
    }

    fn header(&mut self, path: &str, span: Span) -> Result<Link> {
        if path.eq_ignore_ascii_case(SLICE_LIBRARY) {
            return Ok(Link::SliceLibrary);
        }

        let spellings = [path.to_owned(), path.to_lowercase(), path.to_uppercase()];
        let names = spellings.map(|spelling| format!("{spelling}.{HEADER_EXTENSION}"));
        let folder = self.cx.sources[span.file].folder().unwrap_or(Path::new(""));
        let beside = names.iter().map(|name| folder.join(name)).find(|path| self.cx.is_file(path));
        let Some(found) = beside.or_else(|| self.cx.find(&names)) else {
            return Ok(Link::Fault(error::HEADER, format!("there is no header {}", names[0])));
        };

        let file = self.cx.load(found, Form::Text).map_err(|error| error.or_at(span))?;
        if let Some(&id) = self.headers.get(&file.id) {
            return Ok(Link::Definition(id));
        }

        // It is declared before it is read, since it may use itself.
        limits::IMPORT_DEPTH.check(self.import_depth + 1, span)?;
        let name = path.rsplit('/').next().unwrap_or(path).to_uppercase();
        let id = self.declare(Sort::File, name, Vec::new(), false);
        self.headers.insert(file.id, id);

        self.import_depth += 1;
        self.script.definitions[id].lines = self.file(&file);
        self.import_depth -= 1;
        Ok(Link::Definition(id))
    }
}

/// Whether text that COOK is given can only stand for itself, since no variable has such a name.
fn is_plain_word(text: &str) -> bool {
    matches!(scanner::operand(text), Operand::Variable(variable) if variable.is_impossible())
}
