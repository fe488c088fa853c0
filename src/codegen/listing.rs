//! Cranelift IR and machine code as text, tied to the source by comments.

use super::code::Code;
use super::environment::Environment;
use super::symbol::Symbol;
use super::target::Arch;
use super::{disassemble, lower};
use crate::ir::text::{self, SourceLines};
use crate::ir::{FuncId, Id, Position, SiteId};
use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::{self as clif, ExternalName, UserFuncName};
use cranelift_codegen::write::{FuncWriter, PlainWriter, decorate_function};
use std::fmt::{self, Write};

fn chosen(env: &Environment, only: Option<&str>) -> Vec<FuncId> {
    let is_chosen = |&id: &FuncId| only.is_none_or(|only| text::is_named(&env.names[id], only));
    env.program.functions.ids().filter(is_chosen).collect()
}

/// Writes a comment whenever the line of source changes.
struct LineComments<'a> {
    env: &'a Environment<'a>,
    function: FuncId,
    lines: SourceLines<'a>,
    last: Option<Position>,
}

impl LineComments<'_> {
    fn write(&mut self, out: &mut dyn Write, site: SiteId) -> fmt::Result {
        let position = self.env.program.functions[self.function].sites[site].position;
        if self.last.replace(position) == Some(position) {
            return Ok(());
        }
        writeln!(out, "    {}", text::line_comment(self.env.program, position, self.lines))
    }
}

pub fn clif(env: &Environment, only: Option<&str>, lines: SourceLines) -> Result<String, String> {
    let mut out = String::new();
    for id in chosen(env, only) {
        let mut clif = lower::function(env, id);
        let function = &mut clif.function;
        function.name = UserFuncName::testcase(identifier(env, Symbol::Function(id)));
        for (callee, &symbol) in function.dfg.ext_funcs.values_mut().zip(&clif.symbols) {
            callee.name = ExternalName::testcase(identifier(env, symbol));
        }
        let sites = function.layout.blocks().flat_map(|block| function.layout.block_insts(block));
        let sites = sites
            .map(|inst| (inst, function.srcloc(inst)))
            .filter(|(_, location)| !location.is_default());
        let sites = sites
            .map(|(inst, location)| (inst, Some(SiteId::new(location.bits() as usize))))
            .collect();
        function.srclocs.clear();

        let comments = LineComments { env, function: id, lines, last: None };
        writeln!(out, "; {}", env.names[id])
            .and_then(|()| {
                decorate_function(&mut ClifWriter { comments, sites }, &mut out, function)
            })
            .map_err(|error| error.to_string())?;
        out.push('\n');
    }
    Ok(out)
}

/// A symbol's name in the letters that Cranelift's parser allows.
fn identifier(env: &Environment, symbol: Symbol) -> String {
    let name = env.name(symbol);
    let plain: String = name
        .chars()
        .map(|letter| if letter.is_ascii_alphanumeric() { letter } else { '_' })
        .collect();
    match symbol {
        Symbol::Function(id) if plain != name => format!("{}_{id:?}", plain.trim_matches('_')),
        _ => plain,
    }
}

struct ClifWriter<'a> {
    comments: LineComments<'a>,
    sites: SecondaryMap<clif::Inst, Option<SiteId>>,
}

impl FuncWriter for ClifWriter<'_> {
    fn write_block_header(
        &mut self,
        out: &mut dyn Write,
        function: &clif::Function,
        block: clif::Block,
        indent: usize,
    ) -> fmt::Result {
        PlainWriter.write_block_header(out, function, block, indent)
    }

    fn write_instruction(
        &mut self,
        out: &mut dyn Write,
        function: &clif::Function,
        aliases: &SecondaryMap<clif::Value, Vec<clif::Value>>,
        inst: clif::Inst,
        indent: usize,
    ) -> fmt::Result {
        if let Some(site) = self.sites[inst] {
            self.comments.write(out, site)?;
        }
        PlainWriter.write_instruction(out, function, aliases, inst, indent)
    }
}

pub fn assembly(
    env: &Environment,
    arch: Arch,
    only: Option<&str>,
    lines: SourceLines,
) -> Result<String, String> {
    let mut out = String::new();
    for id in chosen(env, only) {
        let comments = LineComments { env, function: id, lines, last: None };
        write_code(&mut out, &env.compile_function(id)?, arch, comments)
            .map_err(|error| error.to_string())?;
    }
    Ok(out)
}

fn write_code(
    out: &mut String,
    code: &Code,
    arch: Arch,
    mut comments: LineComments,
) -> fmt::Result {
    let env = comments.env;
    writeln!(out, "{}:", env.name(code.symbol))?;
    let (mut sites, mut references) =
        (code.sites.iter().peekable(), code.references.iter().peekable());
    for (range, text) in disassemble::instructions(arch, &code.bytes) {
        while let Some(&(_, site)) = sites.next_if(|&&(offset, _)| offset as usize <= range.start) {
            comments.write(out, site)?;
        }
        match references.next_if(|reference| (reference.offset as usize) < range.end) {
            Some(reference) => {
                writeln!(out, "{:8x}  {text:40} ; {}", range.start, env.name(reference.symbol))?
            }
            None => writeln!(out, "{:8x}  {text}", range.start)?,
        }
    }
    writeln!(out)
}
