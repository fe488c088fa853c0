//! Functions that are nothing but a control-flow graph.

use crate::ir::{Arity, Block, BlockId, Frequency, Function, Handler, Id, Terminator, Value};

/// For each block, those that it goes on to, and its handler.
pub type Shape = (Vec<usize>, Option<usize>);

pub fn with_handlers(shapes: &[Shape]) -> Function {
    let block = |(targets, handler): &Shape| {
        let edges = targets.iter().map(|&target| BlockId::new(target).into()).collect();
        let handler = handler.map(|it| Handler { edge: BlockId::new(it).into(), outer_frames: 0 });
        Block { handler, ..Block::new(Frequency::Hot, Terminator::Switch(Value::new(0), edges)) }
    };
    let blocks = shapes.iter().map(block).collect();
    Function { blocks, ..Function::new("graph".into(), Arity::Exactly(0)) }
}

pub fn plain(targets: &[&[usize]]) -> Function {
    with_handlers(&targets.iter().map(|targets| (targets.to_vec(), None)).collect::<Vec<_>>())
}
