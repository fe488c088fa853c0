//! Reads operations, constants and types, and the names that they use.

use super::cursor::{Cursor, Parsed};
use super::print_op::usual_floats;
use crate::ir::spelling::Spelled;
use crate::ir::{
    Arith, Callee, Compare, Constant, DataId, FileId, FloatOp, FuncId, GlobalId, Hint, IntOp,
    Known, Op, Program, Range, Relation, Room, ShapeId, ShapeRange, Type,
};
use rustc_hash::{FxHashMap, FxHashSet};
use tadka_abi::fields::Key;
use tadka_abi::kinds::{self, Kinds};
use tadka_abi::natives::{self, Native};

/// A program that is being read, and what its names stand for.
pub struct Scope {
    pub program: Program,
    pub functions: FxHashMap<String, FuncId>,
    pub globals: FxHashMap<String, GlobalId>,
    pub keys: FxHashMap<Vec<u8>, Key>,
    pub data: FxHashMap<String, DataId>,
    strings: FxHashMap<(Vec<u8>, usize), Constant>,
    files: FxHashMap<String, FileId>,
}

impl Scope {
    pub fn new(program: Program) -> Scope {
        let (functions, globals, keys, data, strings, files) = Default::default();
        Scope { program, functions, globals, keys, data, strings, files }
    }

    pub fn file(&mut self, name: String) -> FileId {
        *self.files.entry(name).or_insert_with_key(|name| self.program.files.push(name.clone()))
    }

    pub fn function(&self, line: &mut Cursor) -> Parsed<FuncId> {
        line.expect("@")?;
        self.functions
            .get(&line.name()?)
            .copied()
            .ok_or_else(|| line.error("there is no such function"))
    }

    fn global(&self, line: &mut Cursor) -> Parsed<GlobalId> {
        line.expect("$")?;
        self.globals
            .get(&line.name()?)
            .copied()
            .ok_or_else(|| line.error("no such global is declared"))
    }

    /// A name without a declaration gets a number that no other has.
    fn key(&mut self, line: &mut Cursor) -> Parsed<Key> {
        if line.eat("#") {
            return line.number();
        }
        let names = &mut self.program.names;
        Ok(*self.keys.entry(line.name_bytes()?).or_insert_with_key(|name| {
            let unused = (names.len() as Key..).find(|key| !names.contains_key(key));
            unused.inspect(|&key| _ = names.insert(key, name.clone())).unwrap_or_default()
        }))
    }

    pub fn constant(&mut self, line: &mut Cursor) -> Parsed<Constant> {
        if line.starts_with("\"") {
            let (bytes, ordinal) = (line.string()?, if line.eat("#") { line.number()? } else { 1 });
            let string = self.strings.entry((bytes, ordinal));
            return Ok(*string.or_insert_with_key(|(bytes, _)| self.program.string(bytes.clone())));
        }
        match () {
            () if line.starts_with("@") => self.function(line).map(Constant::Function),
            () if line.eat("'") => line.number().map(Constant::Symbol),
            () if line.eat("[]") => Ok(Constant::EmptyArray),
            () => self.constant_named(line.word()).ok_or_else(|| line.error("expected a value")),
        }
    }

    fn constant_named(&self, word: &str) -> Option<Constant> {
        let is_whole = word.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit());
        match word {
            "unset" => Some(Constant::Unset),
            "null" => Some(Constant::Null),
            "undefined" => Some(Constant::Undefined),
            "true" | "false" => Some(Constant::Bool(word == "true")),
            _ if let Some(&id) = self.data.get(word) => Some(Constant::Data(id)),
            _ if let Some(bits) = word.strip_prefix("nan.") => {
                u64::from_str_radix(bits, 16).ok().map(Constant::Float)
            }
            _ if is_whole => word
                .parse()
                .ok()
                .filter(|&it| self.program.ints.range().contains(it))
                .map(Constant::Int),
            _ => word.parse().ok().map(Constant::float),
        }
    }

    pub fn proven(&mut self, line: &mut Cursor) -> Parsed<Type> {
        let mut proven = Type::of(line.spelled("a type")?).bounded(self.program.ints.range());
        if let Some(range) = range(line.peek_word()) {
            line.word();
            proven = proven.bounded(range);
        }

        if ShapeRange::from_spelling(line.peek_word()).is_some() {
            proven = proven.shaped(self.shapes(line)?);
        }
        if line.eat_word("is") {
            proven.known = Known::Constant(self.constant(line)?);
        } else if line.eat_word("of") {
            proven.known = Known::Closure(self.function(line)?);
        }
        Ok(proven)
    }

    /// The type after a separator, if that is there.
    pub fn annotation(&mut self, separator: &str, line: &mut Cursor) -> Parsed<Type> {
        if line.eat(separator) { self.proven(line) } else { Ok(Type::ANY) }
    }

    /// `owner` is the function that the operation is in.
    pub fn op(&mut self, line: &mut Cursor, owner: FuncId) -> Parsed<Op> {
        let word = line.word();
        let unknown = line.error("there is no such operation");
        let op = match word.split_once('.') {
            Some((name, variant)) => family_member(name, variant, line)?,
            None if line.starts_with("[") && !line.starts_with("[]") => {
                self.operator(word, line)?
            }
            None => self.plain_op(word, line, owner)?,
        };
        op.ok_or(unknown)
    }

    fn plain_op(&mut self, word: &str, line: &mut Cursor, owner: FuncId) -> Parsed<Option<Op>> {
        let tail = word.starts_with("tail_");
        Ok(Some(match word {
            "caught" => Op::Caught,
            "poll" => Op::Poll,
            "probe" => Op::Probe(line.expect("#").and_then(|()| line.number())?),
            "same" => Op::Same,
            "not" => Op::Not,
            "symbol_number" => Op::SymbolNumber,
            "symbol" => Op::Symbol,
            "in_bounds" => Op::InBounds,
            "push" => Op::Push,
            "pop" => Op::Pop,
            "set_prototype" => Op::SetPrototype,

            "speculating" => Op::Speculating,
            "link" => Op::Link,
            "expect" => Op::Expect(self.hint(line)?),
            "narrow_shape" => Op::NarrowShape(self.shapes(line)?),
            "has_shape" => Op::HasShape(self.shapes(line)?),
            "own_field" => Op::OwnField(line.expect(".").and_then(|()| self.key(line))?),
            "is_closure" => Op::IsClosure(self.function(line)?),
            "new_closure" => Op::NewClosure(self.function(line)?),
            "load_global" => Op::LoadGlobal(self.global(line)?),
            "store_global" => Op::StoreGlobal(self.global(line)?),
            "get_field" => Op::GetField(line.expect(".").and_then(|()| self.key(line))?),
            "set_field" => Op::SetField(line.expect(".").and_then(|()| self.key(line))?),
            "new_object" => self.new_object(line)?,
            "capture" | "set_capture" => {
                let function = if line.starts_with("@") { self.function(line)? } else { owner };
                let make = if word == "capture" { Op::Capture } else { Op::SetCapture };
                make(function, index(line)?)
            }

            "call" | "tail_call" => Op::Call { tail },
            "call_direct" | "tail_call_direct" => {
                Op::CallDirect { function: self.function(line)?, tail }
            }
            "runtime" => Op::Native(native(line)?),
            _ => {
                return Ok(Spelled::from_spelling(word)
                    .map(Op::Unary)
                    .or(Spelled::from_spelling(word).map(Op::Math)));
            }
        }))
    }

    pub fn keys(&mut self, line: &mut Cursor) -> Parsed<Vec<Key>> {
        line.expect("{")?;
        let mut seen = FxHashSet::default();
        line.list("}", |line| match self.key(line)? {
            key if seen.insert(key) => Ok(key),
            _ => Err(line.error("the object already has this key")),
        })
    }

    fn shapes(&self, line: &mut Cursor) -> Parsed<ShapeRange> {
        let shapes: ShapeRange = line.spelled("shapes, such as `s1` or `s1..=s3`")?;
        let is_declared = |[_, last]: [ShapeId; 2]| self.program.shapes.get(last).is_some();
        Some(shapes)
            .filter(|shapes| shapes.ends().is_some_and(is_declared))
            .ok_or_else(|| line.error("no such shape is declared"))
    }

    pub fn shape(&self, line: &mut Cursor) -> Parsed<ShapeId> {
        match self.shapes(line)?.ends() {
            Some([first, last]) if first == last => Ok(first),
            _ => Err(line.error("expected one shape")),
        }
    }

    fn hint(&self, line: &mut Cursor) -> Parsed<Hint> {
        if line.eat_word("unshaped") {
            return Ok(Hint::Shapes(ShapeRange::ANY));
        } else if !line.starts_with("@") {
            return self.shapes(line).map(Hint::Shapes);
        }
        let mut functions = vec![self.function(line)?];
        while line.eat_word("or") {
            functions.push(self.function(line)?);
        }
        Ok(Hint::Closure(functions.into()))
    }

    fn new_object(&mut self, line: &mut Cursor) -> Parsed<Op> {
        let keys = self.keys(line)?.into();
        let room = match ShapeRange::from_spelling(line.peek_word()) {
            Some(_) => Room::Fixed(self.shape(line)?),
            None if line.eat_word("spare") => Room::Spare(line.number()?),
            None => Room::Spare(0),
        };
        Ok(Op::NewObject { keys, room })
    }

    fn operator(&mut self, word: &str, line: &mut Cursor) -> Parsed<Option<Op>> {
        line.expect("[")?;
        let fallback = match line.starts_with("@") {
            true => Callee::Function(self.function(line)?),
            false => Callee::Native(native(line)?),
        };
        if matches!(fallback, Callee::Native(native) if native.arity != 2 || native.variadic) {
            return Err(line.error("a fallback must take two values"));
        }

        let ints = IntOp::from_spelling(word);
        let mut floats =
            word.strip_prefix("float_").map_or(ints.and_then(usual_floats), FloatOp::from_spelling);
        let (mut rare, mut by_identity) = (kinds::NEVER, kinds::NEVER);
        while line.eat(",") {
            match line.word() {
                "floats" if line.eat_word("none") => floats = None,
                "floats" => floats = Some(line.spelled("an operation on floats")?),
                "rare" => rare = line.spelled("kinds")?,
                "identity" => by_identity = line.spelled("kinds")?,
                _ => return Err(line.error("expected `floats`, `rare` or `identity`")),
            }
        }
        line.expect("]")?;

        let is_arithmetic = ints.is_some() || floats.is_some() || word == "float_none";
        Ok(match Relation::from_spelling(word) {
            Some(relation) => Some(Op::Compare(Compare { relation, fallback, by_identity })),
            None => is_arithmetic.then_some(Op::Arith(Arith { ints, floats, fallback, rare })),
        })
    }
}

/// An operation that is written `name.variant`.
fn family_member(name: &str, variant: &str, line: &mut Cursor) -> Parsed<Option<Op>> {
    fn with<T: Spelled>(variant: &str, make: impl FnOnce(T) -> Op) -> Option<Op> {
        T::from_spelling(variant).map(make)
    }

    Ok(match name {
        "narrow" => with::<Kinds>(variant, Op::Narrow),
        "bound" => range(variant).map(Op::Bound),
        "expect" => with(variant, |kinds| Op::Expect(Hint::Kinds(kinds))),
        "is" => with(variant, Op::Is),
        "int" => with(variant, Op::Int).or(with(variant, Op::CompareInts)),
        "new" => with(variant, Op::New),
        "slot" => index(line).map(|index| with(variant, |kind| Op::Slot(kind, index)))?,
        "set_slot" => index(line).map(|index| with(variant, |kind| Op::SetSlot(kind, index)))?,
        "length" => with(variant, Op::Length),
        "element" => with(variant, Op::Element),
        "set_element" => with(variant, Op::SetElement),
        _ => None,
    })
}

/// Of a slot or a capture. Its offset in bytes must fit an instruction.
fn index(line: &mut Cursor) -> Parsed<u32> {
    const LIMIT: u32 = 1 << 27;

    line.expect("#")?;
    Some(line.number()?)
        .filter(|&index| index < LIMIT)
        .ok_or_else(|| line.error("the index is too large"))
}

fn range(word: &str) -> Option<Range> {
    let (low, high) = word.split_once("..=")?;
    Some(Range::new(low.parse().ok()?, high.parse().ok()?))
}

fn native(line: &mut Cursor) -> Parsed<&'static Native> {
    let name = line.word();
    let mut all = natives::LANGUAGES.iter().flat_map(|(_, natives)| natives.iter().copied());
    all.find(|native| native.name == name)
        .ok_or_else(|| line.error("the runtime has no such function"))
}
