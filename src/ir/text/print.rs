//! Writes a program as text: its functions, and then its declarations.

use super::names::{self, Names, is_named};
use super::print_op;
use crate::ir::spelling::Spelled;
use crate::ir::{
    Arity, Block, BlockId, Constant, Datum, Edge, Frequency, FuncId, Function, IdVec, Inst, Op,
    Position, Program, Site, SiteId, Terminator, Tier, Value,
};
use std::fmt::{self, Write};

/// Gives the text of a line of source, if it is at hand.
pub type SourceLines<'a> = &'a (dyn Fn(Position) -> Option<String> + Sync);

/// The comment that ties code to a line of source.
pub fn line_comment(program: &Program, position: Position, lines: SourceLines) -> String {
    with_source(format!("; {}", place(program, position)), lines(position))
}

fn place(program: &Program, position: Position) -> String {
    format!("{}:{}", names::name(&program.files[position.file]), position.line)
}

fn with_source(comment: String, source: Option<String>) -> String {
    let source = source.unwrap_or_default().replace(char::is_control, " ");
    format!("{comment}  {}", source.trim()).trim_end().to_owned()
}

/// The whole program, or only the functions that [`is_named`] picks.
pub fn print(program: &Program, only: Option<&str>, lines: SourceLines) -> String {
    let mut names = Names::new(program);
    let mut parts = Vec::new();
    for (id, function) in program.functions.iter() {
        if only.is_none_or(|only| is_named(&names.functions[id], only)) {
            let printer = Printer::new(&mut names, id, function, lines);
            parts.push(printer.text().expect("writing to a string cannot fail"));
        }
    }

    if only.is_none() {
        parts.push(declarations(&mut names).expect("writing to a string cannot fail"));
    }
    parts.join("\n")
}

fn declarations(names: &mut Names) -> Result<String, fmt::Error> {
    let program = names.program;
    let mut out = format!("language {}\nints {}\n", program.language, program.ints.spelling());
    if let Some(absent) = program.absent_field {
        writeln!(out, "absent_field {}", names.constant(absent))?;
    }
    if program.has_unordered_fields {
        writeln!(out, "unordered_fields")?;
    }
    if program.stamps_strings {
        writeln!(out, "stamped_strings")?;
    }
    if program.stack_size != Program::DEFAULT_STACK_SIZE {
        writeln!(out, "stack_size {}", program.stack_size)?;
    }
    if program.has_threads {
        writeln!(out, "threads")?;
    }

    for (&key, text) in &program.names {
        writeln!(out, "key {} = {key}", names::name(text))?;
    }
    for (id, shape) in program.shapes.iter() {
        let prototype = shape.prototype.map(|it| names.constant(Constant::Data(it)));
        let prototype = prototype.map_or_else(String::new, |it| format!(" inherits {it}"));
        writeln!(out, "shape {id:?} = {}{prototype}", names.keys(&shape.keys))?;
    }
    for (id, global) in program.globals.iter() {
        let (name, proven) = (names.global(id), names.annotation(": ", global.proven));
        let promise = if global.is_set_before_use { " set_before_use" } else { "" };
        writeln!(out, "global {name}{proven} = {}{promise}", names.constant(global.initial))?;
    }
    for (&(_, held, remaining), &id) in
        program.partials.iter().filter(|((target, ..), _)| target.is_none())
    {
        writeln!(out, "partial {held}, {remaining} = {}", names.function(id))?;
    }

    // One datum may be the first to mention another.
    let mut number = 0;
    while let Some(&id) = names.numbered_data.get(number) {
        let values = program.data[id].values().iter().map(|&value| names.constant(value));
        let values = values.collect::<Vec<_>>().join(", ");
        let content = match &program.data[id] {
            Datum::Bytes(_, bytes) => names::quoted(bytes),
            Datum::Values(..) => format!("({values})"),
            Datum::Object(shape, _) => format!("{shape:?} ({values})"),
        };
        writeln!(out, "data d{number} = {} {content}", program.data[id].kind())?;
        number += 1;
    }
    Ok(out)
}

struct Printer<'a, 'program> {
    names: &'a mut Names<'program>,
    id: FuncId,
    function: &'a Function,
    lines: SourceLines<'a>,
    /// The usual path first.
    order: Vec<BlockId>,
    definitions: IdVec<Value, Option<&'a Inst>>,
    numbers: IdVec<Value, usize>,
    /// The last comment that gave a site.
    marker: String,
    out: String,
}

const NO_SITE: &str = "; nowhere";

impl<'a, 'program> Printer<'a, 'program> {
    fn new(
        names: &'a mut Names<'program>,
        id: FuncId,
        function: &'a Function,
        lines: SourceLines<'a>,
    ) -> Self {
        let mut order: Vec<BlockId> = function.blocks.ids().collect();
        order[1..].sort_by_key(|&id| function.blocks[id].frequency.is_unusual());

        let definitions = function.definitions();
        let is_numbered = |&value: &Value| {
            definitions[value]
                .is_none_or(|inst| !inst.op.is_statement() && !matches!(inst.op, Op::Const(_)))
        };
        let defined = order.iter().flat_map(|&id| function.blocks[id].definitions());
        let mut numbers = IdVec::filled(0, function.value_count);
        defined.filter(is_numbered).zip(0..).for_each(|(value, number)| numbers[value] = number);

        let (marker, out) = (NO_SITE.into(), String::new());
        Printer { names, id, function, lines, order, definitions, numbers, marker, out }
    }

    fn text(mut self) -> Result<String, fmt::Error> {
        self.heading()?;
        for id in std::mem::take(&mut self.order) {
            self.block(id, &self.function.blocks[id])?;
        }
        Ok(self.out + "}\n")
    }

    fn heading(&mut self) -> fmt::Result {
        let Function { arity, tag, info, is_helper, is_specialised, tier, .. } = *self.function;
        let captures = self.function.capture_types.iter().map(|&it| self.names.proven(it));
        let captures = captures.collect::<Vec<_>>().join(", ");
        let attributes = [
            (arity == Arity::Variadic).then(|| "variadic".into()),
            is_helper.then(|| "helper".into()),
            is_specialised.then(|| "specialised".into()),
            (tier != Tier::Baseline).then(|| tier.spelling()),
            (tag != 0).then(|| format!("tag {tag}")),
            info.map(|info| format!("info {}", self.names.constant(info))),
            (!captures.is_empty()).then(|| format!("captures ({captures})")),
        ];

        write!(self.out, "function {}", names::name(&self.names.functions[self.id]))?;
        attributes.iter().flatten().try_for_each(|attribute| write!(self.out, " {attribute}"))?;
        writeln!(self.out, "{} {{", self.names.annotation(" -> ", self.function.result))
    }

    fn block(&mut self, id: BlockId, block: &Block) -> fmt::Result {
        let params: Vec<String> =
            block.params.iter().map(|&param| self.definition(param)).collect();
        let mut heading = format!("{id:?}{}", parenthesised(&params));
        if block.frequency != Frequency::Hot {
            write!(heading, " {}", block.frequency.spelling())?;
        }
        if let Some(handler) = &block.handler {
            write!(heading, " catch {}", self.edge(&handler.edge))?;
            if handler.outer_frames > 0 {
                write!(heading, " within {}", handler.outer_frames)?;
            }
        }
        writeln!(self.out, "{heading}:")?;

        for inst in block.insts.iter().filter(|inst| !matches!(inst.op, Op::Const(_))) {
            self.inst(inst)?;
        }
        self.terminator(&block.terminator)
    }

    fn inst(&mut self, inst: &Inst) -> fmt::Result {
        // A trace never shows an instruction that cannot call, so having no site is no news there.
        if inst.site.is_some() || !inst.op.never_throws() {
            self.mark_site(inst.site)?;
        }

        let result = match inst.op.is_statement() {
            true => String::new(),
            false => format!("{} = ", self.definition(inst.result)),
        };
        let op = print_op::op(&inst.op, self.id, self.names);
        let line = format!("{result}{op} {}", self.values(&inst.args).join(", "));
        writeln!(self.out, "    {}", line.trim_end())
    }

    fn mark_site(&mut self, site: Option<SiteId>) -> fmt::Result {
        let (sites, program) = (&self.function.sites, self.names.program);
        let frame = |Site { position, inlined_from, .. }: &Site| match inlined_from {
            Some(function) => {
                format!("{} in {}", place(program, *position), names::name(&**function))
            }
            None => place(program, *position),
        };
        let frames: Vec<String> =
            self.function.site_chain(site).map(|site| frame(&sites[site])).collect();
        let marker =
            if frames.is_empty() { NO_SITE.into() } else { format!("; {}", frames.join(" from ")) };
        if marker == self.marker {
            return Ok(());
        }

        self.marker = marker.clone();
        let source = site.and_then(|site| (self.lines)(sites[site].position));
        writeln!(self.out, "    {}", with_source(marker, source))
    }

    fn terminator(&mut self, terminator: &Terminator) -> fmt::Result {
        let word = match *terminator {
            Terminator::Jump(_) => "jump".into(),
            Terminator::Branch(..) => "branch".into(),
            Terminator::Switch(..) => "switch".into(),
            Terminator::Checked(..) => "checked".into(),
            Terminator::Return(_) => "return".into(),
            Terminator::Throw { mode, site, .. } => {
                self.mark_site(site)?;
                format!("throw.{}", mode.spelling())
            }
            Terminator::Unreachable => return writeln!(self.out, "    unreachable"),
        };
        let mut parts = self.values(terminator.operand().as_slice());
        parts.extend(terminator.edges().iter().map(|edge| self.edge(edge)));
        writeln!(self.out, "    {word} {}", parts.join(", "))
    }

    fn edge(&mut self, edge: &Edge) -> String {
        format!("{:?}{}", edge.target, parenthesised(&self.values(&edge.args)))
    }

    /// Constants are written in place.
    fn values(&mut self, values: &[Value]) -> Vec<String> {
        let text = |&value: &Value| match self.definitions[value].map(|inst| &inst.op) {
            Some(&Op::Const(constant)) => self.names.constant(constant),
            Some(op) if op.is_statement() => "null".into(),
            _ => format!("v{}", self.numbers[value]),
        };
        values.iter().map(text).collect()
    }

    fn definition(&mut self, value: Value) -> String {
        format!(
            "v{}{}",
            self.numbers[value],
            self.names.annotation(": ", self.function.type_of(value))
        )
    }
}

fn parenthesised(items: &[String]) -> String {
    if items.is_empty() { String::new() } else { format!("({})", items.join(", ")) }
}
