//! Finds the registers and the words of the frame that machine code may read after each call.
//!
//! Cranelift does not tell what its register allocator knew. So this decodes the code that can be
//! reached, and solves for liveness backwards over it.

use super::step::{Flow, Processor, Step};
use smallvec::{SmallVec, smallvec};
use tadka_abi::frame_map::Locations;

/// Each sweep carries liveness over one more jump backwards. Code that needs more gets no answer.
const MAX_SWEEPS: usize = 32;

/// What a call or a return does to registers, as masks.
#[derive(Clone, Copy)]
pub struct Transfer {
    pub passed: u32,
    pub preserved: u32,
}

/// A function's code, and what cannot be read from that. Offsets count from its start.
pub struct Subject<'a> {
    pub processor: &'a Processor,
    pub bytes: &'a [u8],
    /// In ascending order.
    pub block_starts: &'a [u32],
    /// By the offset that a call returns to.
    pub handler: &'a dyn Fn(usize) -> Option<usize>,
    /// For a call or a jump that names a symbol, by the offset that follows it.
    pub direct_call: &'a dyn Fn(usize) -> Option<Transfer>,
    pub indirect_call: Transfer,
    pub own_return: Transfer,
}

/// An instruction, with calls and returns spelled out as what they read and overwrite.
struct Node {
    start: usize,
    step: Step,
    goes_on: bool,
    /// Offsets at first, and then places in the list of nodes.
    targets: SmallVec<[usize; 1]>,
}

/// What is live after each call, by the ascending offsets that they return to. None if the code
/// holds something unforeseen.
pub fn after_calls(subject: &Subject) -> Option<Vec<(usize, Locations)>> {
    let mut nodes = decode(subject)?;
    nodes.sort_unstable_by_key(|node| node.start);
    let starts: Vec<usize> = nodes.iter().map(|node| node.start).collect();
    for target in nodes.iter_mut().flat_map(|node| &mut node.targets) {
        *target = starts.binary_search(target).ok()?;
    }

    let mut is_target = vec![false; nodes.len()];
    nodes.iter().flat_map(|node| &node.targets).for_each(|&target| is_target[target] = true);
    let mut before = vec![Locations::default(); nodes.len()];
    for _ in 0..MAX_SWEEPS {
        let (mut live, mut calls, mut has_changed) = (Locations::default(), Vec::new(), false);
        for (index, Node { start, step, goes_on, targets }) in nodes.iter().enumerate().rev() {
            let next = if *goes_on { live } else { Locations::default() };
            live = targets.iter().fold(next, |live, &target| live.with(before[target]));
            if step.flow == Flow::Call {
                calls.push((start + step.length, live));
            }

            live = live_before(step, live);
            if is_target[index] {
                has_changed |= std::mem::replace(&mut before[index], live) != live;
            }
        }
        if !has_changed {
            calls.reverse();
            return Some(calls);
        }
    }
    None
}

fn live_before(step: &Step, after: Locations) -> Locations {
    let live = after
        .without(Locations::of_registers(step.overwrites))
        .with(Locations::of_registers(step.reads));
    match step.overwrites_words {
        _ if step.words.is_empty() => live,
        true => live.without(Locations::of_words(step.words.clone())),
        false => live.with(Locations::of_words(step.words.clone())),
    }
}

/// Follows control from the start, since tables and constants lie among the instructions.
fn decode(subject: &Subject) -> Option<Vec<Node>> {
    let (mut nodes, mut pending) = (Vec::new(), vec![0]);
    let mut is_seen = vec![false; subject.bytes.len()];
    while let Some(mut start) = pending.pop() {
        let mut has_left_frame = false;
        while !std::mem::replace(is_seen.get_mut(start)?, true) {
            let step = (subject.processor.decode)(&subject.bytes[start..])?;
            has_left_frame |= step.flow == Flow::LeaveFrame;
            let node = subject.node(start, step, has_left_frame)?;

            let goes_on = node.goes_on;
            start += node.step.length;
            pending.extend(&node.targets);
            nodes.push(node);
            if !goes_on {
                break;
            }
        }
    }
    Some(nodes)
}

impl Subject<'_> {
    fn node(&self, start: usize, mut step: Step, has_left_frame: bool) -> Option<Node> {
        let end = start + step.length;
        let callee = || (self.direct_call)(end).unwrap_or(self.indirect_call);
        let (goes_on, targets) = match step.flow {
            Flow::Next | Flow::LeaveFrame => (true, smallvec![]),
            Flow::Trap => (false, smallvec![]),
            Flow::Call => {
                step.reads |= callee().passed;
                step.overwrites = !callee().preserved;
                (true, (self.handler)(end).into_iter().collect())
            }
            Flow::Return => {
                step.reads |= self.own_return.passed | self.own_return.preserved;
                (false, smallvec![])
            }
            Flow::Jump(_) | Flow::JumpToRegister if has_left_frame => {
                step.reads |= callee().passed | self.own_return.preserved;
                (false, smallvec![])
            }
            Flow::Jump(distance) => {
                (false, smallvec![start.checked_add_signed(distance as isize)?])
            }
            Flow::Branch(distance) => {
                (true, smallvec![start.checked_add_signed(distance as isize)?])
            }
            Flow::JumpToRegister => (false, self.jump_table(end)?),
        };
        Some(Node { start, step, goes_on, targets })
    }

    /// A table reaches up to the next block, and holds distances from its own start to blocks.
    fn jump_table(&self, start: usize) -> Option<SmallVec<[usize; 1]>> {
        let next_block =
            self.block_starts.get(self.block_starts.partition_point(|&it| it as usize <= start));
        let end = next_block.map_or(self.bytes.len(), |&it| it as usize);
        let entries = self.bytes[start..end].as_chunks().0.iter();
        let targets = entries.map(|&entry| {
            let target = start.checked_add_signed(i32::from_le_bytes(entry) as isize)?;
            self.block_starts.binary_search(&u32::try_from(target).ok()?).ok().map(|_| target)
        });
        targets.collect()
    }
}
