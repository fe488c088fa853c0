//! Shrinks a failing program, keeping it a derivation of its grammar.

use crate::grammar::Grammar;
use crate::tree::Tree;
use std::collections::{HashSet, VecDeque};

/// Goes from the root down, so that large parts are tried first.
pub fn reduce<'a>(
    grammar: &'a Grammar,
    mut tree: Tree<'a>,
    fails: impl Fn(&str) -> bool,
) -> String {
    let mut tried = HashSet::new();
    let mut paths = VecDeque::from([Vec::new()]);
    while let Some(path) = paths.pop_front() {
        let size = tree.text().len();
        let candidates = replacements(grammar, at(&mut tree, &path)).into_iter().map(|part| {
            let mut candidate = tree.clone();
            *at(&mut candidate, &path) = part;
            candidate
        });
        let smaller = candidates.into_iter().find(|candidate| {
            let text = candidate.text();
            text.len() < size && tried.insert(text.clone()) && fails(&text)
        });
        if let Some(smaller) = smaller {
            tree = smaller;
            paths.push_front(path);
        } else {
            let children = 0..at(&mut tree, &path).children.len();
            paths.extend(children.map(|index| [&path[..], &[index]].concat()));
        }
    }
    tree.text()
}

fn at<'t, 'a>(tree: &'t mut Tree<'a>, path: &[usize]) -> &'t mut Tree<'a> {
    path.iter().fold(tree, |tree, &index| &mut tree.children[index])
}

/// The simplest expansion of the same rule, then the nearest ones inside this one.
fn replacements<'a>(grammar: &'a Grammar, part: &Tree<'a>) -> Vec<Tree<'a>> {
    if part.children.is_empty() {
        return Vec::new();
    }
    let mut found = vec![Tree::simplest(grammar, part.rule, part.flags.clone())];
    let mut pending: Vec<&Tree> = part.children.iter().collect();
    while let Some(inner) = pending.pop() {
        if inner.rule == part.rule {
            found.push(inner.clone());
        } else {
            pending.extend(&inner.children);
        }
    }
    found
}
