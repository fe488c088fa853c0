//! The control-flow graph of a function: block order, predecessors and dominators.

use super::{BlockId, Function, Id, IdVec};

/// One edge into a block.
#[derive(Clone, Copy, Debug)]
pub struct Incoming {
    pub from: BlockId,
    /// Its place in [`Block::edges`](super::Block::edges).
    pub index: usize,
    pub is_handler: bool,
}

/// The blocks that can be reached. It describes the function as it was when this was made.
pub struct Cfg {
    /// Reverse postorder: apart from loops, a block comes after all that lead to it.
    pub order: Vec<BlockId>,
    rank: IdVec<BlockId, u32>,
    pub incoming: IdVec<BlockId, Vec<Incoming>>,
}

const UNREACHED: u32 = u32::MAX;

impl Cfg {
    pub fn new(function: &Function) -> Cfg {
        let order = reverse_postorder(function);
        let mut rank = IdVec::filled(UNREACHED, function.blocks.len());
        let mut incoming = IdVec::filled(Vec::new(), function.blocks.len());
        for (place, &from) in order.iter().enumerate() {
            rank[from] = place as u32;
            let block = &function.blocks[from];
            let ordinary = block.terminator.edges().len();
            for (index, edge) in block.edges().enumerate() {
                incoming[edge.target].push(Incoming { from, index, is_handler: index == ordinary });
            }
        }
        Cfg { order, rank, incoming }
    }

    /// A block's place in [`Cfg::order`].
    pub fn rank(&self, block: BlockId) -> u32 {
        self.rank[block]
    }

    /// The block that every run of this one comes straight from, by an ordinary edge.
    pub fn sole_predecessor(&self, block: BlockId) -> Option<Incoming> {
        match self.incoming[block][..] {
            [only] if !only.is_handler => Some(only),
            _ => None,
        }
    }
}

fn reverse_postorder(function: &Function) -> Vec<BlockId> {
    let mut seen = IdVec::filled(false, function.blocks.len());
    let mut order = Vec::new();
    let mut path = vec![(BlockId::ENTRY, function.blocks[BlockId::ENTRY].edges())];
    seen[BlockId::ENTRY] = true;
    while let Some((block, edges)) = path.last_mut() {
        // Visiting the last edge first puts the first one's target first in the result.
        match edges.next_back() {
            Some(edge) if !std::mem::replace(&mut seen[edge.target], true) => {
                path.push((edge.target, function.blocks[edge.target].edges()));
            }
            Some(_) => {}
            None => {
                order.push(*block);
                path.pop();
            }
        }
    }
    order.reverse();
    order
}

/// The start or the end of a block. They differ in what they dominate, since a handler's edge
/// leaves from the start.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Point(u32);

impl Point {
    pub const ENTRY: Point = Point(0);

    pub fn start(block: BlockId) -> Point {
        Point(2 * block.index() as u32)
    }

    pub fn end(block: BlockId) -> Point {
        Point(2 * block.index() as u32 + 1)
    }

    pub fn block(self) -> BlockId {
        BlockId::new(self.index() / 2)
    }

    pub fn is_end(self) -> bool {
        self.0 % 2 == 1
    }
}

impl Id for Point {
    fn new(index: usize) -> Point {
        Point(index as u32)
    }

    fn index(self) -> usize {
        self.0 as usize
    }
}

impl Incoming {
    pub fn source(self) -> Point {
        if self.is_handler { Point::start(self.from) } else { Point::end(self.from) }
    }
}

/// The dominator tree of the points of reachable blocks.
pub struct Dominators {
    parent: IdVec<Point, Point>,
    /// A point's number in a preorder walk of the tree, and the last number below it.
    span: IdVec<Point, (u32, u32)>,
    rank: IdVec<Point, u32>,
}

impl Dominators {
    /// The iterative algorithm of Cooper, Harvey and Kennedy.
    pub fn new(cfg: &Cfg) -> Dominators {
        let count = 2 * cfg.incoming.len();
        let root = Point::start(BlockId::ENTRY);
        let mut tree = Dominators {
            parent: IdVec::filled(root, count),
            span: IdVec::filled((UNREACHED, 0), count),
            rank: IdVec::filled(UNREACHED, count),
        };
        let points =
            || cfg.order.iter().flat_map(|&block| [Point::start(block), Point::end(block)]);
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (rank, point) in points().enumerate() {
                let parent = if point.is_end() {
                    Point::start(point.block())
                } else {
                    // Latest first, so that a block with many predecessors climbs the tree once.
                    let sources =
                        cfg.incoming[point.block()].iter().rev().map(|edge| edge.source());
                    let visited = sources.filter(|&source| tree.rank[source] != UNREACHED);
                    visited.reduce(|one, other| tree.common(one, other)).unwrap_or(root)
                };
                changed |= std::mem::replace(&mut tree.parent[point], parent) != parent;
                tree.rank[point] = rank as u32;
            }
        }
        tree.number(&points().collect::<Vec<_>>());
        tree
    }

    fn number(&mut self, points: &[Point]) {
        let mut size = IdVec::filled(1, self.parent.len());
        for &point in points[1..].iter().rev() {
            size[self.parent[point]] += size[point];
        }
        let mut next_free = IdVec::filled(0, self.parent.len());
        for &point in points {
            let first = next_free[self.parent[point]];
            next_free[self.parent[point]] += size[point];
            next_free[point] = first + 1;
            self.span[point] = (first, first + size[point] - 1);
        }
    }

    /// Whether every path to `later` passes `earlier`. A point dominates itself.
    pub fn dominates(&self, earlier: Point, later: Point) -> bool {
        let (first, last) = self.span[earlier];
        (first..=last).contains(&self.span[later].0)
    }

    /// The last point that dominates both.
    pub fn common(&self, mut one: Point, mut other: Point) -> Point {
        while one != other {
            if self.rank[one] > self.rank[other] {
                one = self.parent[one];
            } else {
                other = self.parent[other];
            }
        }
        one
    }

    /// The blocks in an order in which all that a block dominates follow it without a gap, and
    /// that is otherwise the graph's own.
    pub fn preorder(&self, cfg: &Cfg) -> Vec<BlockId> {
        let mut blocks = cfg.order.clone();
        blocks.sort_by_key(|&block| self.span[Point::start(block)].0);
        blocks
    }
}
