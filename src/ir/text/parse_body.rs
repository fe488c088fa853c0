//! Reads one function.

use super::cursor::{Cursor, Parsed, SyntaxError};
use super::parse_op::Scope;
use crate::ir::cfg::Cfg;
use crate::ir::spelling::Spelled;
use crate::ir::verify::Location;
use crate::ir::{
    Arity, Block, BlockId, Edge, Frequency, FuncId, Function, HIDDEN_PARAMS, Handler, Id, IdVec,
    Inst, Op, Position, Site, SiteId, Terminator, Value, ssa,
};
use rustc_hash::FxHashMap;
use std::ops::Range;
use tadka_abi::cell::MAX_ARITY;

/// Where in the text each part of a function stands.
pub type Ranges = FxHashMap<Location, Range<usize>>;

/// `body` is the lines between the heading and the closing brace.
pub fn function<'a>(
    scope: &mut Scope,
    id: FuncId,
    mut heading: Cursor<'a>,
    body: &[Cursor<'a>],
) -> Parsed<Ranges> {
    let mut function = Function::new(scope.program.functions[id].name.clone(), Arity::Exactly(0));
    (function.blocks, function.value_count) = (IdVec::default(), 0);
    attributes(&mut function, scope, &mut heading)?;

    let (values, labels, constants, sites, ranges) = Default::default();
    let mut reader = Reader {
        scope,
        id,
        function,
        values,
        labels,
        constants,
        sites,
        ranges,
        open: None,
        site: None,
    };
    for line in body {
        reader.line(line.clone())?;
    }
    if reader.open.is_some() || reader.function.blocks.is_empty() {
        return Err(body.last().map_or(heading.error("the function has no blocks"), |last| {
            SyntaxError { range: last.range(), message: UNENDED.into() }
        }));
    }
    reader.finish()
}

const UNENDED: &str = "the block does not end in a jump, a branch, a return or a throw";

fn attributes(function: &mut Function, scope: &mut Scope, line: &mut Cursor) -> Parsed<()> {
    while !line.starts_with("->") && !line.starts_with("{") {
        match line.word() {
            "variadic" => function.arity = Arity::Variadic,
            "helper" => function.is_helper = true,
            "specialised" => function.is_specialised = true,
            "tag" => function.tag = line.number()?,
            "info" => function.info = Some(scope.constant(line)?),
            "captures" => {
                line.expect("(")?;
                function.capture_types = line.list(")", |line| scope.proven(line))?;
            }
            word if let Some(tier) = Spelled::from_spelling(word) => function.tier = tier,
            _ => return Err(line.error("expected an attribute of the function, or `{`")),
        }
    }
    function.result = scope.annotation("->", line)?;
    line.expect("{").and_then(|()| line.finish())
}

struct Reader<'a, 'scope> {
    scope: &'scope mut Scope,
    id: FuncId,
    function: Function,
    values: FxHashMap<&'a str, Value>,
    labels: FxHashMap<&'a str, BlockId>,
    /// In the order of their first uses.
    constants: Vec<Inst>,
    sites: FxHashMap<Site, SiteId>,
    ranges: Ranges,
    /// The block that is waiting for its terminator.
    open: Option<BlockId>,
    site: Option<SiteId>,
}

/// Whether a word is a letter and then a number, as the names of values and blocks are.
fn is_numbered(word: &str, letter: char) -> bool {
    word.strip_prefix(letter).is_some_and(|number| number.parse::<u32>().is_ok())
}

impl<'a> Reader<'a, '_> {
    fn line(&mut self, mut line: Cursor<'a>) -> Parsed<()> {
        let range = line.range();
        if line.eat(";") {
            // Any other comment is only a comment.
            self.site = self.line_marker(&mut line).unwrap_or(self.site);
            return Ok(());
        }

        let location = match (self.open, is_numbered(line.peek_word(), 'b')) {
            (None, true) => Location::Block(self.heading(&mut line)?),
            (None, false) => {
                return Err(SyntaxError {
                    range,
                    message: "expected a block, such as `b1:`".into(),
                });
            }
            (Some(_), true) => {
                return Err(SyntaxError {
                    range,
                    message: UNENDED.replace("the block", "the block before"),
                });
            }
            (Some(id), false) => match self.terminator(&mut line)? {
                Some(terminator) => {
                    (self.function.blocks[id].terminator, self.open) = (terminator, None);
                    Location::Terminator(id)
                }
                None => Location::Inst(self.inst(id, &mut line)?),
            },
        };
        self.ranges.insert(location, range);
        line.finish()
    }

    /// `FILE:LINE`, perhaps `in FUNCTION`, and likewise `from` each inlined call; or `nowhere`.
    fn line_marker(&mut self, line: &mut Cursor) -> Parsed<Option<SiteId>> {
        let mut ahead = line.clone();
        if ahead.eat_word("nowhere") && ahead.is_done() {
            return Ok(None);
        }

        let mut frames = Vec::new();
        while frames.is_empty() || (!line.is_at_gap() && line.eat_word("from")) {
            let file = line.name()?;
            let number = line.expect(":").and_then(|()| line.number())?;
            let is_inlined = !line.is_at_gap() && line.eat_word("in");
            let inlined_from = is_inlined.then(|| line.name()).transpose()?.map(Into::into);
            frames.push((Position { file: self.scope.file(file), line: number }, inlined_from));
        }
        Ok(frames.into_iter().rfold(None, |caller, (position, inlined_from)| {
            let known = self.sites.entry(Site { position, caller, inlined_from });
            Some(*known.or_insert_with_key(|site| self.function.sites.push(site.clone())))
        }))
    }

    fn heading(&mut self, line: &mut Cursor<'a>) -> Parsed<BlockId> {
        let id = self.label(line)?;
        if self.ranges.contains_key(&Location::Block(id)) {
            return Err(line.error("there is already a block of this name"));
        }

        let params =
            if line.eat("(") { line.list(")", |line| self.definition(line))? } else { Vec::new() };
        let frequency = line.eat_spelled().unwrap_or(Frequency::Hot);
        let mut handler = None;
        if line.eat_word("catch") {
            let edge = self.edge(line)?;
            handler = Some(Handler {
                edge,
                outer_frames: if line.eat_word("within") { line.number()? } else { 0 },
            });
        }
        line.expect(":")?;

        self.function.blocks[id] =
            Block { params, handler, ..Block::new(frequency, Terminator::Unreachable) };
        self.open = Some(id);
        Ok(id)
    }

    fn inst(&mut self, block: BlockId, line: &mut Cursor<'a>) -> Parsed<Value> {
        let has_result = is_numbered(line.peek_word(), 'v');
        let result = if has_result { self.definition(line)? } else { self.function.new_value() };
        if has_result {
            line.expect("=")?;
        }

        let op = self.scope.op(line, self.id)?;
        let mut args = Vec::new();
        while !line.is_done() && (args.is_empty() || line.eat(",")) {
            args.push(self.operand(line)?);
        }
        self.function.blocks[block].insts.push(Inst::new(result, op, &args, self.site));
        Ok(result)
    }

    /// None if the line is no terminator.
    fn terminator(&mut self, line: &mut Cursor<'a>) -> Parsed<Option<Terminator>> {
        let start = line.clone();
        Ok(Some(match line.word() {
            "jump" => Terminator::Jump(self.edge(line)?),
            "branch" => Terminator::Branch(
                self.operand(line)?,
                [self.next_edge(line)?, self.next_edge(line)?],
            ),
            "checked" => Terminator::Checked(
                self.operand(line)?,
                [self.next_edge(line)?, self.next_edge(line)?],
            ),
            "switch" => {
                let (index, mut edges) = (self.operand(line)?, vec![self.next_edge(line)?]);
                while !line.is_done() {
                    edges.push(self.next_edge(line)?);
                }
                Terminator::Switch(index, edges)
            }
            "return" => Terminator::Return(self.operand(line)?),
            "unreachable" => Terminator::Unreachable,
            word if let Some(mode) =
                word.strip_prefix("throw.").and_then(Spelled::from_spelling) =>
            {
                Terminator::Throw { value: self.operand(line)?, mode, site: self.site }
            }
            _ => {
                *line = start;
                return Ok(None);
            }
        }))
    }

    fn next_edge(&mut self, line: &mut Cursor<'a>) -> Parsed<Edge> {
        line.expect(",").and_then(|()| self.edge(line))
    }

    fn edge(&mut self, line: &mut Cursor<'a>) -> Parsed<Edge> {
        let target = self.label(line)?;
        let args =
            if line.eat("(") { line.list(")", |line| self.operand(line))? } else { Vec::new() };
        Ok(Edge { target, args })
    }

    fn label(&mut self, line: &mut Cursor<'a>) -> Parsed<BlockId> {
        let name = Some(line.word()).filter(|word| is_numbered(word, 'b'));
        let name = name.ok_or_else(|| line.error("expected a block, such as `b1`"))?;
        let new_block =
            || self.function.blocks.push(Block::new(Frequency::Hot, Terminator::Unreachable));
        Ok(*self.labels.entry(name).or_insert_with(new_block))
    }

    fn value(&mut self, line: &mut Cursor<'a>) -> Parsed<Value> {
        let name = Some(line.word()).filter(|word| is_numbered(word, 'v'));
        let name = name.ok_or_else(|| line.error("expected a value, such as `v1`"))?;
        Ok(*self.values.entry(name).or_insert_with(|| self.function.new_value()))
    }

    fn definition(&mut self, line: &mut Cursor<'a>) -> Parsed<Value> {
        let value = self.value(line)?;
        self.function.set_type(value, self.scope.annotation(":", line)?);
        Ok(value)
    }

    fn operand(&mut self, line: &mut Cursor<'a>) -> Parsed<Value> {
        if is_numbered(line.peek_word(), 'v') {
            return self.value(line);
        }
        let constant = self.scope.constant(line)?;
        let value = self.function.new_value();
        self.function.set_type(value, self.scope.program.type_of(constant));
        self.constants.push(Inst::new(value, Op::Const(constant), &[], None));
        self.ranges.insert(Location::Inst(value), line.last_range());
        Ok(value)
    }

    fn finish(mut self) -> Parsed<Ranges> {
        let cfg = Cfg::new(&self.function);
        self.check_blocks(&cfg)?;
        ssa::remove_unreachable_blocks(&mut self.function);

        let function = &mut self.function;
        function.blocks[BlockId::ENTRY].insts.splice(0..0, self.constants);
        if function.arity != Arity::Variadic {
            function.arity = Arity::Exactly(
                function.params().len().saturating_sub(HIDDEN_PARAMS).min(MAX_ARITY),
            );
        }
        if function.is_specialised {
            function.param_types =
                function.params().iter().map(|&param| function.type_of(param)).collect();
        }
        self.scope.program.functions[self.id] = self.function;

        let renumbered = |id| BlockId::new(cfg.rank(id) as usize);
        let ranges = self.ranges.into_iter().map(|(location, range)| match location {
            Location::Block(id) => (Location::Block(renumbered(id)), range),
            Location::Terminator(id) => (Location::Terminator(renumbered(id)), range),
            Location::Inst(_) => (location, range),
        });
        Ok(ranges.collect())
    }

    /// Each block that is named must be there, and be reached.
    fn check_blocks(&self, cfg: &Cfg) -> Parsed<()> {
        let error = |location, message: &str| {
            Err(SyntaxError { range: self.ranges[&location].clone(), message: message.into() })
        };
        for id in
            self.function.blocks.ids().filter(|&id| self.ranges.contains_key(&Location::Block(id)))
        {
            let block = &self.function.blocks[id];
            let is_missing = |edge: &Edge| !self.ranges.contains_key(&Location::Block(edge.target));
            if block.terminator.edges().iter().any(is_missing) {
                return error(Location::Terminator(id), "there is no such block");
            } else if block.edges().any(is_missing) {
                return error(Location::Block(id), "there is no such handler");
            } else if id != BlockId::ENTRY && cfg.incoming[id].is_empty() {
                return error(Location::Block(id), "nothing leads to this block");
            }
        }
        Ok(())
    }
}
