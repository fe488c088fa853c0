//! The natural loops of a function.

use super::cfg::{Cfg, Dominators, Point};
use super::{BlockId, IdVec};

/// Loops are named by their headers.
pub struct Loops {
    innermost: IdVec<BlockId, Option<BlockId>>,
    enclosing: IdVec<BlockId, Option<BlockId>>,
    depth: IdVec<BlockId, u32>,
    /// Whether some cycle has two ways in, and so is no natural loop.
    pub is_irreducible: bool,
}

impl Loops {
    pub fn new(cfg: &Cfg, dominators: &Dominators) -> Loops {
        let count = cfg.incoming.len();
        let mut loops = Loops {
            innermost: IdVec::filled(None, count),
            enclosing: IdVec::filled(None, count),
            depth: IdVec::filled(0, count),
            is_irreducible: false,
        };
        // Inner headers come later in the order, so they claim their blocks first.
        for &header in cfg.order.iter().rev() {
            let mut pending = Vec::new();
            for edge in
                cfg.incoming[header].iter().filter(|edge| cfg.rank(edge.from) >= cfg.rank(header))
            {
                if dominators.dominates(Point::start(header), edge.source()) {
                    pending.push(edge.from);
                } else {
                    loops.is_irreducible = true;
                }
            }
            if !pending.is_empty() {
                loops.claim(header, pending, cfg);
            }
        }
        for &block in &cfg.order {
            loops.depth[block] = match loops.innermost[block] {
                Some(header) if header != block => loops.depth[header],
                Some(_) => 1 + loops.enclosing[block].map_or(0, |outer| loops.depth[outer]),
                None => 0,
            };
        }
        loops
    }

    fn claim(&mut self, header: BlockId, mut pending: Vec<BlockId>, cfg: &Cfg) {
        self.innermost[header] = Some(header);
        while let Some(block) = pending.pop() {
            let claimed = match self.outermost(block) {
                Some(inner) if inner == header => continue,
                Some(inner) => {
                    self.enclosing[inner] = Some(header);
                    inner
                }
                None => {
                    self.innermost[block] = Some(header);
                    block
                }
            };
            pending.extend(cfg.incoming[claimed].iter().map(|edge| edge.from));
        }
    }

    /// The loops around a block, innermost first.
    pub fn around(&self, block: BlockId) -> impl Iterator<Item = BlockId> {
        std::iter::successors(self.innermost[block], |&header| self.enclosing[header])
    }

    pub fn innermost(&self, block: BlockId) -> Option<BlockId> {
        self.innermost[block]
    }

    pub fn outermost(&self, block: BlockId) -> Option<BlockId> {
        self.around(block).last()
    }

    pub fn is_header(&self, block: BlockId) -> bool {
        self.innermost[block] == Some(block)
    }

    pub fn contains(&self, header: BlockId, block: BlockId) -> bool {
        self.around(block).any(|around| around == header)
    }

    pub fn depth(&self, block: BlockId) -> u32 {
        self.depth[block]
    }
}
