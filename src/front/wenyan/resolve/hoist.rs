//! Finds the names that a function declares, which are in scope from its start.

use crate::front::wenyan::syntax::ast::{Kind, Name, Statement};

/// In order, with repeats. Declaring a loop's item or a caught error again only assigns it.
pub fn declared_names(body: &[Statement]) -> Vec<&Name> {
    let mut hoister = Hoister::default();
    hoister.block(body);
    hoister.found
}

#[derive(Default)]
struct Hoister<'a> {
    found: Vec<&'a Name>,
    bound: Vec<&'a str>,
}

impl<'a> Hoister<'a> {
    fn block(&mut self, block: &'a [Statement]) {
        block.iter().for_each(|statement| self.statement(&statement.kind));
    }

    fn block_with(&mut self, binding: Option<&'a Name>, block: &'a [Statement]) {
        let outer = self.bound.len();
        self.bound.extend(binding.map(|name| &name.text[..]));
        self.block(block);
        self.bound.truncate(outer);
    }

    fn declare(&mut self, names: &'a [Name]) {
        self.found.extend(names.iter().filter(|name| !self.bound.contains(&&name.text[..])));
    }

    fn statement(&mut self, kind: &'a Kind) {
        match kind {
            Kind::Declare(declaration) => self.declare(&declaration.names),
            Kind::Name(names) | Kind::Import(_, names) => self.declare(names),
            Kind::If { arms, otherwise } => {
                arms.iter().for_each(|arm| self.block(&arm.body));
                self.block(otherwise);
            }
            Kind::Forever(body) | Kind::Repeat(_, body) => self.block(body),
            Kind::Each(_, item, body) => self.block_with(Some(item), body),
            Kind::Try { body, always, clauses } => {
                self.block(body);
                self.block(always);
                clauses
                    .iter()
                    .for_each(|clause| self.block_with(clause.binding.as_ref(), &clause.body));
            }
            _ => {}
        }
    }
}
