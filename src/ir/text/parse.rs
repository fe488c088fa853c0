//! Reads a program: first what it names, then its declarations, then its functions.

use super::cursor::{self, Cursor, Parsed, SyntaxError};
use super::parse_body::{self, Ranges};
use super::parse_op::Scope;
use crate::ir::{
    Arity, Constant, Datum, FuncId, Function, Global, IdVec, IntModel, Program, Sequence, Shape,
    ShapeId, verify,
};
use tadka_abi::fields::{MAX_FIXED_SHAPES, MAX_SLOTS};
use tadka_abi::image::MAX_PARTIAL_ARITY;
use tadka_abi::kinds::{self, Kind};
use tadka_abi::natives;

/// Gives only a program that the verifier accepts.
pub fn parse(text: &str) -> Parsed<Program> {
    let Outline { functions, declarations } = outline(text)?;
    let mut scope = Scope::new(Program::new("", IntModel::Wrap32));
    scope.program.functions = IdVec::default();

    let mut headings = Vec::new();
    for (heading, _) in &functions {
        headings.push(declare_function(&mut scope, heading.clone())?);
    }
    for stage in [declare_numbers, declare_shape, declare_datum] {
        declarations.iter().try_for_each(|line| stage(&mut scope, line.clone()))?;
    }
    let mut shapes = scope.program.shapes.ids();
    for line in declarations {
        declare(&mut scope, line, &mut shapes)?;
    }

    let mut ranges = IdVec::<FuncId, Ranges>::default();
    for ((id, heading), (_, body)) in headings.into_iter().zip(&functions) {
        ranges.push(parse_body::function(&mut scope, id, heading, body)?);
    }

    let program = scope.program;
    check_whole(&program)
        .map_err(|message| SyntaxError { range: 0..0, message: message.into() })?;
    verify::program(&program).map_err(|fault| SyntaxError {
        range: ranges[fault.function].get(&fault.location).cloned().unwrap_or_default(),
        message: fault.message,
    })?;
    Ok(program)
}

fn check_whole(program: &Program) -> Result<(), &'static str> {
    let is_callable = |main: &Function| main.arity == Arity::Exactly(0) && !main.is_specialised;
    if !program.functions.get(program.main).is_some_and(is_callable) {
        return Err("a program starts with its main function, which takes no arguments");
    }
    if program.language.is_empty() {
        return Err("the program does not declare its `language`");
    }
    Ok(())
}

#[derive(Default)]
struct Outline<'a> {
    /// The heading of each, and the lines of its body.
    functions: Vec<(Cursor<'a>, Vec<Cursor<'a>>)>,
    declarations: Vec<Cursor<'a>>,
}

fn outline(text: &str) -> Parsed<Outline<'_>> {
    let (mut outline, mut lines) = (Outline::default(), cursor::lines(text));
    while let Some(mut line) = lines.find(|line| !line.is_done()) {
        if !line.eat_word("function") {
            outline.declarations.push(line);
            continue;
        }

        let mut body = Vec::new();
        loop {
            let mut next =
                lines.next().ok_or_else(|| line.error("the function has no closing `}`"))?;
            if next.eat("}") {
                break next.finish()?;
            }
            body.push(next);
        }
        outline.functions.push((line, body));
    }
    Ok(outline)
}

/// Gives the rest of the heading too.
fn declare_function<'a>(
    scope: &mut Scope,
    mut heading: Cursor<'a>,
) -> Parsed<(FuncId, Cursor<'a>)> {
    let name = heading.name()?;
    let id = scope.program.declare(&name, Arity::Exactly(0));
    match scope.functions.insert(name, id) {
        None => Ok((id, heading)),
        Some(_) => Err(heading.error("there is already a function of this name")),
    }
}

/// This and the next two take from a declaration what the others may need, wherever they stand.
fn declare_numbers(scope: &mut Scope, mut line: Cursor) -> Parsed<()> {
    match line.word() {
        "ints" => {
            scope.program.ints = line.spelled("`wrap32`, `wrap64`, `checked64` or `doubles`")?
        }
        "key" => {
            let (name, key) = (line.name_bytes()?, line.expect("=").and_then(|()| line.number())?);
            scope.keys.entry(name.clone()).or_insert(key);
            scope.program.names.insert(key, name);
        }
        _ => return Ok(()),
    }
    line.finish()
}

fn declare_shape(scope: &mut Scope, mut line: Cursor) -> Parsed<()> {
    if !line.eat_word("shape") {
        return Ok(());
    }
    let count = scope.program.shapes.len();
    if line.word() != format!("s{count}") || count == MAX_FIXED_SHAPES {
        return Err(line.error("shapes are numbered in turn, from `s0`"));
    }

    let keys = line.expect("=").and_then(|()| scope.keys(&mut line))?;
    if keys.len() > MAX_SLOTS {
        return Err(line.error("the shape has too many keys"));
    } else if scope.program.shapes.items().last().is_some_and(|last| *last.keys > *keys) {
        return Err(line.error("shapes must be in the order of the numbers of their keys"));
    }
    scope.program.shapes.push(Shape { keys: keys.into(), prototype: None });
    Ok(())
}

fn declare_datum(scope: &mut Scope, mut line: Cursor) -> Parsed<()> {
    if !line.eat_word("data") {
        return Ok(());
    }
    let name = line.word();
    let is_number = name.strip_prefix('d').is_some_and(|it| it.parse::<u32>().is_ok());
    if !is_number || scope.data.contains_key(name) {
        return Err(line.error("expected a new name for a datum, such as `d1`"));
    }

    line.expect("=")?;
    let datum = match line.spelled("a kind")? {
        kind if Sequence::Bytes.kinds().has(kind) => Datum::Bytes(kind, line.string()?),
        kind if Sequence::Values.kinds().has(kind) => Datum::Values(kind, Vec::new()),
        Kind::OBJECT => Datum::Object(scope.shape(&mut line)?, Vec::new()),
        _ => return Err(line.error("a datum is a string, a blob, an array, a record or an object")),
    };
    scope.data.insert(name.into(), scope.program.data.push(datum));
    Ok(())
}

fn declare(
    scope: &mut Scope,
    mut line: Cursor,
    shapes: &mut impl Iterator<Item = ShapeId>,
) -> Parsed<()> {
    match line.word() {
        "language" => {
            let name = line.word();
            let known = natives::LANGUAGES.iter().find(|(known, _)| *known == name);
            scope.program.language =
                known.ok_or_else(|| line.error("the runtime has no such language"))?.0;
        }
        "ints" | "key" => return Ok(()),
        "stamped_strings" => scope.program.stamps_strings = true,
        "unordered_fields" => scope.program.has_unordered_fields = true,
        "absent_field" => scope.program.absent_field = Some(scope.constant(&mut line)?),
        "stack_size" => scope.program.stack_size = line.number()?,
        "threads" => scope.program.has_threads = true,
        "shape" if let Some(id) = shapes.next() => link_shape(scope, id, &mut line)?,
        "global" => declare_global(scope, &mut line)?,
        "partial" => declare_partial(scope, &mut line)?,
        "data" => fill_datum(scope, &mut line)?,
        _ => return Err(line.error("expected a function or a declaration")),
    }
    line.finish()
}

fn declare_global(scope: &mut Scope, line: &mut Cursor) -> Parsed<()> {
    let name = line.expect("$").and_then(|()| line.name())?;
    if scope.globals.contains_key(&name) {
        return Err(line.error("there is already a global of this name"));
    }

    let proven = scope.annotation(":", line)?;
    let initial = line.expect("=").and_then(|()| scope.constant(line))?;
    let is_set_before_use = line.eat_word("set_before_use");
    if !is_set_before_use && !scope.program.type_of(initial).is(proven.kinds) {
        return Err(line.error("the initial value is not of the global's type"));
    }

    let id = scope.program.globals.push(Global {
        name: name.clone(),
        initial,
        proven,
        is_set_before_use,
    });
    scope.globals.insert(name, id);
    Ok(())
}

fn declare_partial(scope: &mut Scope, line: &mut Cursor) -> Parsed<()> {
    let (held, remaining): (usize, usize) =
        (line.number()?, line.expect(",").and_then(|()| line.number())?);
    if held.max(remaining) >= MAX_PARTIAL_ARITY {
        return Err(line.error("the runtime has no partial applications of this size"));
    }
    let id = line.expect("=").and_then(|()| scope.function(line))?;
    scope.program.partials.insert((None, held, remaining), id);
    Ok(())
}

fn link_shape(scope: &mut Scope, id: ShapeId, line: &mut Cursor) -> Parsed<()> {
    line.word();
    line.expect("=").and_then(|()| scope.keys(line))?;
    if line.eat_word("inherits") {
        scope.program.shapes[id].prototype = match scope.constant(line)? {
            Constant::Data(it) if scope.program.data[it].kind() == Kind::OBJECT => Some(it),
            _ => return Err(line.error("expected a datum that is an object")),
        };
    }
    Ok(())
}

fn fill_datum(scope: &mut Scope, line: &mut Cursor) -> Parsed<()> {
    let id = scope.data[line.word()];
    line.expect("=")?;
    line.word();
    let values = |scope: &mut Scope, line: &mut Cursor| {
        line.expect("(").and_then(|()| line.list(")", |line| scope.constant(line)))
    };

    scope.program.data[id] = match scope.program.data[id] {
        Datum::Bytes(..) => return line.string().map(drop),
        Datum::Values(kind, _) => Datum::Values(kind, values(scope, line)?),
        Datum::Object(shape, _) => {
            line.word();
            let (values, program) = (values(scope, line)?, &scope.program);
            if values.len() != 1 + program.shapes[shape].keys.len()
                || !program.type_of(values[0]).is(kinds::OBJECT | kinds::NULL)
            {
                return Err(line.error("expected a prototype, and then a value for each key"));
            }
            Datum::Object(shape, values)
        }
    };
    Ok(())
}
