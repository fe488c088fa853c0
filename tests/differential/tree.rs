//! Programs as derivations of a grammar: growing one from a seed, and printing it.

use crate::grammar::{Alternative, Flags, Grammar, Piece};
use fastrand::Rng;
use std::collections::BTreeMap;
use std::ops::Range;

const MAX_ATTEMPTS: usize = 1000;
/// How deep the rules that have a depth go all together, so that no one expression is the program.
const MAX_DEPTH: usize = 5;
/// What a program multiplies the weight of each alternative by. Leaving features out lets the
/// others meet more often, and lets the optimiser prove more.
const BIASES: [u32; 5] = [0, 0, 1, 1, 3];

#[derive(Clone)]
pub struct Tree<'a> {
    pub rule: &'static str,
    pub flags: Flags,
    pub children: Vec<Tree<'a>>,
    alternative: &'a Alternative,
}

impl<'a> Tree<'a> {
    pub fn random(grammar: &'a Grammar, sizes: &Range<usize>, seed: u64) -> Tree<'a> {
        let mut rng = Rng::with_seed(seed);
        let attempts = std::iter::repeat_with(|| {
            let mut grower =
                Grower { grammar, rng: rng.fork(), weights: BTreeMap::new(), path: Vec::new() };
            grower.grow("program", Flags::new())
        });
        attempts
            .take(MAX_ATTEMPTS)
            .find(|tree| sizes.contains(&tree.text().chars().count()))
            .expect("some program is of the right size")
    }

    pub fn simplest(grammar: &'a Grammar, rule: &'static str, flags: Flags) -> Tree<'a> {
        let alternative = first_suitable(grammar, rule, &flags);
        let child = |hole: &crate::grammar::Hole| {
            Tree::simplest(grammar, hole.rule, hole.flags_within(&flags))
        };
        Tree { rule, children: alternative.holes.iter().map(child).collect(), flags, alternative }
    }

    pub fn text(&self) -> String {
        self.print(&mut 0).replace('¶', "\n") + "\n"
    }

    fn print(&self, numbers_used: &mut usize) -> String {
        let pieces = &self.alternative.pieces;
        *numbers_used += usize::from(pieces.iter().any(|piece| matches!(piece, Piece::Number)));
        let number = numbers_used.to_string();
        let children: Vec<_> = self.children.iter().map(|it| it.print(numbers_used)).collect();
        let texts = pieces.iter().map(|piece| match *piece {
            Piece::Text(text) => text,
            Piece::Hole(index) => &children[index],
            Piece::Number => &number,
        });
        texts.collect()
    }
}

fn first_suitable<'a>(grammar: &'a Grammar, rule: &str, flags: &Flags) -> &'a Alternative {
    let suitable = grammar.rule(rule).alternatives.iter().find(|it| it.suits(flags));
    suitable.unwrap_or_else(|| panic!("no alternative of `{rule}` suits {flags:?}"))
}

struct Grower<'a> {
    grammar: &'a Grammar,
    rng: Rng,
    /// This program's, for the alternatives of each rule.
    weights: BTreeMap<&'static str, Vec<u32>>,
    /// The rules being expanded that have a depth.
    path: Vec<&'static str>,
}

impl<'a> Grower<'a> {
    fn grow(&mut self, rule: &'static str, flags: Flags) -> Tree<'a> {
        let chosen = self.choose(rule, &flags);
        let alternative = chosen.unwrap_or_else(|| first_suitable(self.grammar, rule, &flags));
        let depth = self.path.len();
        self.path.extend(self.grammar.rule(rule).max_depth.map(|_| rule));
        let holes = alternative.holes.iter();
        let children = holes.map(|hole| self.grow(hole.rule, hole.flags_within(&flags))).collect();
        self.path.truncate(depth);
        Tree { rule, flags, children, alternative }
    }

    fn choose(&mut self, name: &'static str, flags: &Flags) -> Option<&'a Alternative> {
        let rule = self.grammar.rule(name);
        let depth = self.path.iter().filter(|&&outer| outer == name).count();
        if rule.max_depth.is_some_and(|most| depth >= most || self.path.len() >= MAX_DEPTH) {
            return None;
        }
        let weights = self.weights.entry(name).or_insert_with(|| {
            let biases: &[u32] = if rule.has_fixed_weights { &[1] } else { &BIASES };
            let biased = |it: &Alternative| it.weight * biases[self.rng.usize(..biases.len())];
            rule.alternatives.iter().map(biased).collect()
        });
        let suitable = rule.alternatives.iter().zip(&*weights).filter(|(it, _)| it.suits(flags));
        let lots = suitable.flat_map(|(it, &weight)| std::iter::repeat_n(it, weight as usize));
        let unbiased = || rule.alternatives.iter().filter(|it| it.suits(flags)).collect::<Vec<_>>();
        self.rng.choice(lots.collect::<Vec<_>>()).or_else(|| self.rng.choice(unbiased()))
    }
}
