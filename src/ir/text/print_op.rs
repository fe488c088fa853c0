//! The text of an operation, up to its operands.

use super::names::Names;
use crate::ir::spelling::Spelled;
use crate::ir::{Arith, Compare, FloatOp, FuncId, Hint, IntOp, Op, Room, ShapeRange};

/// `owner` is the function that the operation is in.
pub fn op(op: &Op, owner: FuncId, names: &mut Names) -> String {
    let tail = if op.is_tail_call() { "tail_" } else { "" };
    let capture = |function: FuncId, index: u32| match function == owner {
        true => format!("#{index}"),
        false => format!("{} #{index}", names.function(function)),
    };
    match *op {
        Op::Const(constant) => names.constant(constant),
        Op::Copy => "copy".into(),
        Op::Narrow(kinds) => format!("narrow.{}", kinds.spelling()),
        Op::Bound(range) => format!("bound.{}..={}", range.low, range.high),
        Op::NarrowShape(shapes) => format!("narrow_shape {}", shapes.spelling()),
        Op::Expect(Hint::Kinds(kinds)) => format!("expect.{}", kinds.spelling()),
        Op::Expect(Hint::Shapes(ShapeRange::ANY)) => "expect unshaped".into(),
        Op::Expect(Hint::Shapes(shapes)) => format!("expect {}", shapes.spelling()),
        Op::Expect(Hint::Closure(ref functions)) => {
            let functions: Vec<String> = functions.iter().map(|&id| names.function(id)).collect();
            format!("expect {}", functions.join(" or "))
        }
        Op::Speculating => "speculating".into(),
        Op::HasShape(shapes) => format!("has_shape {}", shapes.spelling()),
        Op::Caught => "caught".into(),
        Op::Poll => "poll".into(),
        Op::Probe(site) => format!("probe #{site}"),

        Op::Is(kinds) => format!("is.{}", kinds.spelling()),
        Op::IsClosure(id) => format!("is_closure {}", names.function(id)),
        Op::Same => "same".into(),
        Op::Not => "not".into(),
        Op::Arith(operator) => arith(operator, names),
        Op::Compare(operator) => compare(operator, names),
        Op::Int(op) => format!("int.{}", op.spelling()),
        Op::CompareInts(relation) => format!("int.{}", relation.spelling()),
        Op::Unary(op) => op.spelling(),
        Op::Math(math) => math.spelling(),
        Op::SymbolNumber => "symbol_number".into(),
        Op::Symbol => "symbol".into(),

        Op::LoadGlobal(id) => format!("load_global {}", names.global(id)),
        Op::StoreGlobal(id) => format!("store_global {}", names.global(id)),

        Op::New(kind) => format!("new.{kind}"),
        Op::Slot(kind, index) => format!("slot.{kind} #{index}"),
        Op::SetSlot(kind, index) => format!("set_slot.{kind} #{index}"),
        Op::Length(of) => format!("length.{}", of.spelling()),
        Op::InBounds => "in_bounds".into(),
        Op::Element(of) => format!("element.{}", of.spelling()),
        Op::SetElement(of) => format!("set_element.{}", of.spelling()),
        Op::Push => "push".into(),
        Op::Pop => "pop".into(),

        Op::NewObject { ref keys, room } => {
            let room = match room {
                Room::Spare(0) => String::new(),
                Room::Spare(count) => format!(" spare {count}"),
                Room::Fixed(shape) => format!(" {shape:?}"),
            };
            format!("new_object {}{room}", names.keys(keys))
        }
        Op::OwnField(key) => format!("own_field .{}", names.key(key)),
        Op::Link => "link".into(),
        Op::GetField(key) => format!("get_field .{}", names.key(key)),
        Op::SetField(key) => format!("set_field .{}", names.key(key)),
        Op::SetPrototype => "set_prototype".into(),

        Op::NewClosure(id) => format!("new_closure {}", names.function(id)),
        Op::Capture(function, index) => format!("capture {}", capture(function, index)),
        Op::SetCapture(function, index) => format!("set_capture {}", capture(function, index)),

        Op::Call { .. } => format!("{tail}call"),
        Op::CallDirect { function, .. } => {
            format!("{tail}call_direct {}", names.function(function))
        }
        Op::Native(native) => format!("runtime {}", native.name),
    }
}

/// What an operator that is named for its work on ints does to floats, unless it says otherwise.
pub fn usual_floats(ints: IntOp) -> Option<FloatOp> {
    match ints {
        IntOp::Add => Some(FloatOp::Add),
        IntOp::Sub => Some(FloatOp::Sub),
        IntOp::Mul => Some(FloatOp::Mul),
        _ => None,
    }
}

fn arith(Arith { ints, floats, fallback, rare }: Arith, names: &Names) -> String {
    let float_name = floats.map_or_else(|| "none".into(), FloatOp::spelling);
    let name = ints.map_or_else(|| format!("float_{float_name}"), IntOp::spelling);

    let mut details = vec![names.callee(fallback)];
    if ints.is_some_and(|ints| usual_floats(ints) != floats) {
        details.push(format!("floats {float_name}"));
    }
    if !rare.is_empty() {
        details.push(format!("rare {}", rare.spelling()));
    }
    format!("{name}[{}]", details.join(", "))
}

fn compare(Compare { relation, fallback, by_identity }: Compare, names: &Names) -> String {
    let mut details = vec![names.callee(fallback)];
    if !by_identity.is_empty() {
        details.push(format!("identity {}", by_identity.spelling()));
    }
    format!("{}[{}]", relation.spelling(), details.join(", "))
}
