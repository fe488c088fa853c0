//! Block order and dominators, where handlers leave from the starts of blocks.

use super::graph::{self, Shape};
use super::seeded;
use crate::ir::cfg::{Cfg, Dominators, Point};
use crate::ir::{BlockId, Function, Id};
use proptest::collection::vec;
use proptest::prelude::*;

fn start(block: usize) -> Point {
    Point::start(BlockId::new(block))
}

fn end(block: usize) -> Point {
    Point::end(BlockId::new(block))
}

#[test]
fn a_join_comes_after_its_arms_and_is_dominated_by_neither() {
    let cfg = Cfg::new(&graph::plain(&[&[2, 3], &[], &[1], &[1], &[1]]));
    assert_eq!(cfg.order, [0, 2, 3, 1].map(BlockId::new));
    assert!(!cfg.order.contains(&BlockId::new(4)));
    assert_eq!(cfg.incoming[BlockId::new(1)].len(), 2);
    assert_eq!(Dominators::new(&cfg).common(start(2), start(1)), end(0));
}

#[test]
fn a_handler_is_dominated_by_the_start_of_its_block_but_not_by_its_end() {
    let shapes = [(vec![1], None), (vec![3], Some(2)), (vec![3], None), (vec![], None)];
    let cfg = Cfg::new(&graph::with_handlers(&shapes));
    let dominators = Dominators::new(&cfg);
    for later in [start(2), start(3)] {
        assert!(dominators.dominates(start(1), later) && !dominators.dominates(end(1), later));
    }
    assert!(cfg.sole_predecessor(BlockId::new(2)).is_none());
}

/// Whether some path from the entry comes to `goal` without passing `avoided`.
fn reaches(function: &Function, goal: Point, avoided: Point) -> bool {
    let (mut seen, mut pending) = (vec![avoided], vec![Point::ENTRY]);
    while let Some(point) = pending.pop() {
        if seen.contains(&point) {
            continue;
        }
        seen.push(point);
        let block = &function.blocks[point.block()];
        if point.is_end() {
            pending.extend(block.terminator.edges().iter().map(|edge| Point::start(edge.target)));
        } else {
            pending.push(Point::end(point.block()));
            pending.extend(block.handler.iter().map(|handler| Point::start(handler.edge.target)));
        }
    }
    seen[1..].contains(&goal)
}

#[test]
fn dominance_is_what_its_definition_says_on_any_graph() {
    const BLOCKS: usize = 8;
    let shape = (vec(1..BLOCKS, 0..3), proptest::option::weighted(0.3, 1..BLOCKS));
    seeded(300, vec(shape, BLOCKS), |shapes: Vec<Shape>| {
        let function = graph::with_handlers(&shapes);
        let cfg = Cfg::new(&function);
        let dominators = Dominators::new(&cfg);
        let points = || cfg.order.iter().flat_map(|&id| [Point::start(id), Point::end(id)]);
        for (one, other) in points().flat_map(|one| points().map(move |other| (one, other))) {
            prop_assert_eq!(dominators.dominates(one, other), !reaches(&function, other, one));
            let common = dominators.common(one, other);
            prop_assert!(dominators.dominates(common, one) && dominators.dominates(common, other));
        }
        Ok(())
    });
}
