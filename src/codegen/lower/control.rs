//! Terminators, and the edges that they take.

use super::Lowering;
use super::operand::Operand;
use crate::codegen::emitter::Label;
use crate::codegen::policy::{Style, is_out_of_line};
use crate::codegen::signature::Repr;
use crate::ir::{Block, Edge, Inst, Op, Terminator, Value};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use tadka_abi::entry::{Assertion, Entry};

impl<'a> Lowering<'a> {
    /// The block's last instruction, if it is best lowered together with the terminator.
    pub(super) fn inst_fused_with_terminator(&self, block: &'a Block) -> Option<&'a Inst> {
        let last = block.insts.last()?;
        let is_fused = match (&block.terminator, &last.op) {
            (Terminator::Checked(..), _) => true,
            (&Terminator::Branch(condition, _), Op::Compare(_)) => {
                condition == last.result && self.use_counts[condition] == 1
            }
            _ => block.tail_call().is_some_and(|call| self.can_replace_frame(call)),
        };
        is_fused.then_some(last)
    }

    pub(super) fn terminator(&mut self, block: &Block, fused: Option<&Inst>) {
        if let Some(inst) = fused {
            self.set_site(inst.site);
        }
        match (&block.terminator, fused) {
            (Terminator::Jump(edge), _) => self.follow(edge),
            (Terminator::Branch(_, edges), Some(Inst { op: Op::Compare(compare), args, .. })) => {
                self.fork(edges, |this, to| {
                    this.branch_on_compare(*compare, args[0], args[1], to[0], to[1])
                });
            }
            (&Terminator::Branch(condition, ref edges), _) if self.is_choice(condition, edges) => {
                self.choose(condition, edges);
            }
            (&Terminator::Branch(condition, ref edges), _) => {
                self.prepare_float_test(condition);
                self.fork(edges, |this, to| this.branch_on(this.operands[condition], to[0], to[1]));
            }
            (&Terminator::Switch(index, ref edges), _) => self.fork(edges, |this, to| {
                let (index, (&otherwise, cases)) =
                    (this.int(index), to.split_last().expect("a switch has a default"));
                this.e.switch(index, cases, otherwise);
            }),
            (
                Terminator::Checked(_, edges),
                Some(&Inst { result, op: Op::Int(op), ref args, .. }),
            ) => self.fork(edges, |this, to| {
                this.operands[result] =
                    this.int_op(op, args[0], args[1], Some(&mut Label::from(to[1])));
                this.e.jump(to[0], &[]);
            }),
            (Terminator::Return(_), Some(call)) => self.tail_call(call),
            (&Terminator::Return(value), None) => {
                let result = self.value_as(value, self.e.env.conventions[self.id].result);
                self.e.ins().return_(&[result]);
            }
            (&Terminator::Throw { value, mode, site }, _) => {
                self.set_site(site);
                let args = [self.boxed(value), self.e.word(mode as u64)];
                self.call_entry(Entry::Throw, &args);
                self.e.unreachable();
            }
            (Terminator::Unreachable | Terminator::Checked(..), _) => {
                self.fail(Assertion::Reachable)
            }
        }
    }

    /// Whether a branch only picks among ints that are at hand.
    fn is_choice(&self, condition: Value, [then, otherwise]: &[Edge; 2]) -> bool {
        let params = &self.function.blocks[then.target].params;
        let mut args = then.args.iter().zip(&otherwise.args).zip(params);
        then.target == otherwise.target
            && matches!(self.operands[condition], Operand::Register(..))
            && args.all(|((one, other), &param)| one == other || self.repr_for(param) == Repr::Int)
    }

    fn choose(&mut self, condition: Value, [then, otherwise]: &[Edge; 2]) {
        let (truth, params) = (self.truth(condition), &self.function.blocks[then.target].params);
        let chosen =
            then.args.iter().zip(&otherwise.args).zip(params).map(|((&one, &other), &param)| {
                let first = self.value_as(one, self.repr_for(param));
                if one == other {
                    return first;
                }
                let second = self.int(other);
                self.e.ins().select(truth, first, second)
            });
        let args: Vec<_> = chosen.collect();
        self.e.jump(self.blocks[then.target], &args);
    }

    /// Ends the block by taking an edge.
    pub(super) fn follow(&mut self, edge: &Edge) {
        let [source, target] = [self.current, edge.target].map(|id| &self.function.blocks[id]);
        // Otherwise the calls in slow code would decide which registers hot code may use.
        let is_hot = |block| Style::of(self.function, block) == Style::Fastest;
        let detaches = is_hot(source) != is_hot(target);
        let args = edge.args.iter().zip(&target.params).map(|(&arg, &param)| {
            let value = self.value_as(arg, self.repr_for(param));
            if detaches { self.e.detach(value) } else { value }
        });
        let args: Vec<_> = args.collect();
        self.e.jump(self.blocks[edge.target], &args);
    }

    /// Lets `choose` end the block by going to one block for each edge. An edge with arguments
    /// gets a block of its own, so that they are converted only if it is taken.
    fn fork(&mut self, edges: &[Edge], choose: impl FnOnce(&mut Self, &[clif::Block])) {
        let blocks = &self.function.blocks;
        let way = |edge: &Edge| match &blocks[edge.target] {
            _ if edge.args.is_empty() => self.blocks[edge.target],
            target if is_out_of_line(target) => self.e.new_block(true),
            _ => self.e.next_block(),
        };
        let ways: Vec<_> = edges.iter().map(way).collect();
        let leaves_loop =
            |edge: &Edge| self.loop_depths[edge.target] < self.loop_depths[self.current];
        self.e.unlikely = edges.first().filter(|first| leaves_loop(first)).map(|_| ways[0]);
        choose(self, &ways);

        let style = self.style;
        for (edge, way) in edges.iter().zip(ways).filter(|(edge, _)| !edge.args.is_empty()) {
            self.e.enter(way);
            self.style = style.max(Style::of(self.function, &blocks[edge.target]));

            self.follow(edge);
        }
    }
}
