//! The IR as text for people.

use super::cfg::Cfg;
use super::{
    Block, BlockId, Callee, Constant, Datum, Edge, FuncId, Function, Heat, IdVec, Inst, Op,
    Position, Program, Terminator, Value,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::fmt::{self, Debug, Write};
use tadka_abi::fields::Key;
use tadka_abi::kinds::{self, Kind};

/// Gives the text of a line of source, if it is at hand.
pub type SourceLines<'a> = &'a (dyn Fn(Position) -> Option<String> + Sync);

/// A distinct name for each function: its own, numbered from the second that has it.
pub fn function_names(program: &Program) -> IdVec<FuncId, String> {
    let mut taken = FxHashSet::default();
    let mut uses: FxHashMap<&str, usize> = FxHashMap::default();
    let distinct = program.functions.items().iter().map(|function| {
        let count = uses.entry(&function.name).or_default();
        loop {
            *count += 1;
            let name = match *count {
                1 => function.name.clone(),
                count => format!("{}.{count}", function.name),
            };
            if taken.insert(name.clone()) {
                break name;
            }
        }
    });
    distinct.collect()
}

/// Whether `wanted` names this function, or the one that it is a version of.
pub fn is_named(name: &str, wanted: &str) -> bool {
    name.strip_prefix(wanted).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '(']))
}

/// The comment that ties code to a line of source.
pub fn line_comment(program: &Program, position: Position, lines: SourceLines) -> String {
    let text = lines(position).unwrap_or_default();
    let comment = format!("; {}:{}  {}", program.files[position.file], position.line, text.trim());
    comment.trim_end().to_owned()
}

/// Every function, or those that [`is_named`] picks.
pub fn program(program: &Program, only: Option<&str>, lines: SourceLines) -> String {
    let names = function_names(program);
    let wanted = program
        .functions
        .iter()
        .filter(|&(id, _)| only.is_none_or(|only| is_named(&names[id], only)));
    let texts = wanted
        .map(|(id, function)| Printer::new(program, &names, function, lines).text(&names[id]));
    texts.collect::<Vec<_>>().join("\n")
}

struct Printer<'a> {
    program: &'a Program,
    names: &'a IdVec<FuncId, String>,
    function: &'a Function,
    lines: SourceLines<'a>,
    cfg: Cfg,
    /// How each value is written: constants in place, the others numbered in order.
    spelling: FxHashMap<Value, String>,
    last_position: Option<Position>,
    out: String,
}

impl<'a> Printer<'a> {
    fn new(
        program: &'a Program,
        names: &'a IdVec<FuncId, String>,
        function: &'a Function,
        lines: SourceLines<'a>,
    ) -> Self {
        let (cfg, spelling) = (Cfg::new(function), FxHashMap::default());
        Printer {
            program,
            names,
            function,
            lines,
            cfg,
            spelling,
            last_position: None,
            out: String::new(),
        }
    }

    fn text(mut self, name: &str) -> String {
        let mut order = self.cfg.order.clone();
        order.sort_by_key(|&id| {
            matches!(self.function.blocks[id].heat, Heat::Fallback | Heat::Cold)
        });
        self.name_values(&order);
        self.write(name, &order).expect("writing to a string cannot fail");
        self.out
    }

    fn name_values(&mut self, order: &[BlockId]) {
        let function = self.function;
        let mut numbers = (0..).map(|number| format!("v{number}"));
        for block in order.iter().map(|&id| &function.blocks[id]) {
            self.spelling.extend(block.params.iter().copied().zip(&mut numbers));
            for inst in block.insts.iter().filter(|inst| !inst.op.is_statement()) {
                let spelling = match inst.op {
                    Op::Const(constant) => self.constant(constant),
                    _ => numbers.next().unwrap_or_default(),
                };
                self.spelling.insert(inst.result, spelling);
            }
        }
    }

    fn write(&mut self, name: &str, order: &[BlockId]) -> fmt::Result {
        let function = self.function;
        write!(self.out, "function {name}")?;
        if function.result.kinds != kinds::ANY {
            write!(self.out, " -> {}", function.result)?;
        }
        writeln!(self.out, " {{")?;
        order.iter().try_for_each(|&id| self.block(id, &function.blocks[id]))?;
        writeln!(self.out, "}}")
    }

    fn block(&mut self, id: BlockId, block: &Block) -> fmt::Result {
        let params: Vec<String> =
            block.params.iter().map(|&param| self.definition(param)).collect();
        let mut heading = format!("b{}{}", self.cfg.rank(id), parenthesised(&params));
        if block.heat != Heat::Hot {
            write!(heading, " {}", snake_case(block.heat))?;
        }
        if let Some(handler) = &block.handler {
            write!(heading, " catch {}", self.edge(&handler.edge))?;
        }
        writeln!(self.out, "{heading}:")?;
        for inst in block.insts.iter().filter(|inst| !matches!(inst.op, Op::Const(_))) {
            self.inst(inst)?;
        }
        let terminator = self.terminator(&block.terminator);
        writeln!(self.out, "    {terminator}")
    }

    fn inst(&mut self, inst: &Inst) -> fmt::Result {
        if let Some(position) = inst.site.map(|site| self.function.sites[site].position)
            && self.last_position.replace(position) != Some(position)
        {
            writeln!(self.out, "    {}", line_comment(self.program, position, self.lines))?;
        }
        let mut line = format!("{} {}", self.op(&inst.op), self.values(&inst.args).join(", "));
        if !inst.op.is_statement() {
            line = format!("{} = {line}", self.definition(inst.result));
        }
        writeln!(self.out, "    {}", line.trim_end())
    }

    fn op(&self, op: &Op) -> String {
        let global = |id| &self.program.globals[id].name;
        let tail = if op.is_tail_call() { "tail_" } else { "" };
        match *op {
            Op::Narrow(kinds) => format!("narrow.{kinds}"),
            Op::Is(kinds) => format!("is.{}", kinds.to_string().replace(' ', "_")),
            Op::Bound(range) => format!("bound.{}..={}", range.low, range.high),
            Op::Expect(id) => format!("expect @{}", self.names[id]),
            Op::IsClosure(id) => format!("is_closure @{}", self.names[id]),
            Op::Arith(arith) => {
                let name = arith.ints.map(snake_case).or(arith.floats.map(snake_case));
                format!("{}[{}]", name.unwrap_or_default(), self.callee(arith.fallback))
            }
            Op::Compare(compare) => {
                format!("{}[{}]", snake_case(compare.relation), self.callee(compare.fallback))
            }
            Op::Int(op) => format!("int.{}", snake_case(op)),
            Op::CompareInts(relation) => format!("int.{}", snake_case(relation)),
            Op::Unary(op) => snake_case(op),
            Op::Math(math) => snake_case(math),
            Op::LoadGlobal(id) => format!("load_global ${}", global(id)),
            Op::StoreGlobal(id) => format!("store_global ${}", global(id)),
            Op::New(kind) => format!("new.{kind}"),
            Op::Slot(kind, index) => format!("slot.{kind} #{index}"),
            Op::SetSlot(kind, index) => format!("set_slot.{kind} #{index}"),
            Op::Length(of) => format!("length.{}", snake_case(of)),
            Op::Element(of) => format!("element.{}", snake_case(of)),
            Op::SetElement(of) => format!("set_element.{}", snake_case(of)),
            Op::NewObject { ref keys, .. } => {
                let keys: Vec<String> = keys.iter().map(|&key| self.key(key)).collect();
                format!("new_object {{{}}}", keys.join(", "))
            }
            Op::GetField(key) => format!("get_field .{}", self.key(key)),
            Op::SetField(key) => format!("set_field .{}", self.key(key)),
            Op::NewClosure(id) => format!("new_closure @{}", self.names[id]),
            Op::Capture(_, index) => format!("capture #{index}"),
            Op::SetCapture(_, index) => format!("set_capture #{index}"),
            Op::Call { .. } => format!("{tail}call"),
            Op::CallDirect { function, .. } => {
                format!("{tail}call_direct @{}", self.names[function])
            }
            Op::Native(native) => format!("runtime {}", native.name),
            _ => snake_case(op),
        }
    }

    fn terminator(&self, terminator: &Terminator) -> String {
        let word = match terminator {
            Terminator::Jump(_) => "jump".into(),
            Terminator::Branch(..) => "branch".into(),
            Terminator::Switch(..) => "switch".into(),
            Terminator::Checked(..) => "checked".into(),
            Terminator::Return(_) => "return".into(),
            Terminator::Throw { mode, .. } => format!("throw.{}", snake_case(mode)),
            Terminator::Unreachable => return "unreachable".into(),
        };
        let mut parts = self.values(terminator.operand().as_slice());
        parts.extend(terminator.edges().iter().map(|edge| self.edge(edge)));
        format!("{word} {}", parts.join(", "))
    }

    fn edge(&self, edge: &Edge) -> String {
        format!("b{}{}", self.cfg.rank(edge.target), parenthesised(&self.values(&edge.args)))
    }

    fn values(&self, values: &[Value]) -> Vec<String> {
        values
            .iter()
            .map(|value| self.spelling.get(value).map_or("null", String::as_str).to_owned())
            .collect()
    }

    fn definition(&self, value: Value) -> String {
        match self.function.type_of(value) {
            proven if proven.is(!kinds::UNSET) && proven.kinds != kinds::VALUE => {
                format!("{}: {proven}", self.spelling[&value])
            }
            _ => self.spelling[&value].clone(),
        }
    }

    fn constant(&self, constant: Constant) -> String {
        match constant {
            Constant::Bool(truth) => truth.to_string(),
            Constant::Int(number) => number.to_string(),
            Constant::Float(bits) => format!("{:?}", f64::from_bits(bits)),
            Constant::Symbol(number) => format!("'{number}"),
            Constant::EmptyArray => "[]".into(),
            Constant::Function(id) => format!("@{}", self.names[id]),
            Constant::Data(id) => match &self.program.data[id] {
                Datum::Bytes(Kind::STRING, bytes) => {
                    format!("{:?}", String::from_utf8_lossy(bytes))
                }
                _ => format!("{id:?}"),
            },
            Constant::Unset | Constant::Null | Constant::Undefined => snake_case(constant),
        }
    }

    fn callee(&self, callee: Callee) -> String {
        match callee {
            Callee::Native(native) => native.name.into(),
            Callee::Function(id) => format!("@{}", self.names[id]),
        }
    }

    fn key(&self, key: Key) -> String {
        let name = self.program.names.get(&key);
        name.map_or_else(|| key.to_string(), |name| String::from_utf8_lossy(name).into_owned())
    }
}

fn parenthesised(items: &[String]) -> String {
    if items.is_empty() { String::new() } else { format!("({})", items.join(", ")) }
}

/// The name of an enum's variant, as the text form spells it.
fn snake_case(variant: impl Debug) -> String {
    let mut name = String::new();
    for letter in format!("{variant:?}").chars() {
        if letter.is_uppercase() && !name.is_empty() {
            name.push('_');
        }
        name.push(letter.to_ascii_lowercase());
    }
    name
}
