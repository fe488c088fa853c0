//! Natural loops.

use super::graph;
use crate::ir::cfg::{Cfg, Dominators};
use crate::ir::loops::Loops;
use crate::ir::{BlockId, Function, Id};

fn loops_of(function: &Function) -> (Loops, Vec<u32>) {
    let cfg = Cfg::new(function);
    let loops = Loops::new(&cfg, &Dominators::new(&cfg));
    let depths = function.blocks.ids().map(|id| loops.depth(id)).collect();
    (loops, depths)
}

#[test]
fn loops_nest() {
    let (loops, depths) = loops_of(&graph::plain(&[&[1], &[2, 5], &[3, 4], &[2], &[1], &[]]));
    assert_eq!(depths, [0, 1, 2, 2, 1, 0]);
    let [outer, inner, body, latch] = [1, 2, 3, 4].map(BlockId::new);
    assert_eq!(loops.around(body).collect::<Vec<_>>(), [inner, outer]);
    assert!(loops.is_header(inner) && !loops.is_header(body));
    assert!(loops.contains(outer, latch) && !loops.contains(inner, latch));
    assert!(!loops.is_irreducible);
}

#[test]
fn loops_in_a_row_do_not_nest() {
    assert_eq!(loops_of(&graph::plain(&[&[1], &[1, 2], &[2, 3], &[]])).1, [0, 1, 1, 0]);
}

#[test]
fn two_ways_back_make_one_loop() {
    assert_eq!(loops_of(&graph::plain(&[&[1], &[2, 3], &[1], &[1, 4], &[]])).1, [0, 1, 1, 1, 0]);
}

#[test]
fn a_handler_that_tries_again_closes_a_loop() {
    let shapes = [(vec![1], None), (vec![3], Some(2)), (vec![1], None), (vec![], None)];
    assert_eq!(loops_of(&graph::with_handlers(&shapes)).1, [0, 1, 1, 0]);
}

#[test]
fn a_cycle_with_two_ways_in_is_no_loop() {
    let (loops, depths) = loops_of(&graph::plain(&[&[1, 2], &[2], &[1]]));
    assert!(loops.is_irreducible);
    assert_eq!(depths, [0; 3]);
}
