//! Modules: each importer gets a copy of its own, which runs before the importer does.

use super::{ModuleState, Resolver};
use crate::front::wenyan::library;
use crate::front::wenyan::modules::Module;
use crate::front::wenyan::syntax::ast::{Import, Name};
use crate::front::wenyan::tree::{Action, Block, Expr, Literal, Scope, Statement, VariableId};
use crate::source::Diagnostic;
use rustc_hash::FxHashMap;
use std::mem;

/// A variable for each export, which holds its value at its 今有.
pub type Exports = FxHashMap<String, VariableId>;

impl Resolver<'_, '_> {
    /// Emits a module's imports, then its statements.
    pub(super) fn module(&mut self, module: &Module) -> Exports {
        let state = ModuleState { is_built_in: module.is_built_in, ..ModuleState::default() };
        let importer = mem::replace(&mut self.module, state);
        // Other modules see the top level of their importers.
        let hidden = module.is_built_in.then(|| mem::take(&mut self.scopes.meanings));

        let (mark, first) = (self.scopes.mark(), self.scopes.next_variable());
        self.hoist(&module.body, first);
        let objects: Vec<_> =
            module.imports.iter().map(|(import, _)| self.module_object(import, first)).collect();

        let mut runs = Vec::new();
        for ((import, imported), object) in module.imports.iter().zip(objects).rev() {
            runs.push((import, object, self.run(import, imported, object)));
        }
        let body = self.gather(|this| this.statements(&module.body));

        for (import, object, run) in runs {
            self.out.extend(run);
            self.fill_module_object(import, object);
        }
        self.out.extend(body);

        self.scopes.forget(mark);
        self.scopes.meanings = hidden.unwrap_or_else(|| mem::take(&mut self.scopes.meanings));
        mem::replace(&mut self.module, importer).exports
    }

    fn module_object(&mut self, import: &Import, first: VariableId) -> VariableId {
        self.declare_once(import.path.rsplit('/').next().unwrap_or_default(), first)
    }

    fn run(&mut self, import: &Import, module: &Module, object: VariableId) -> Block {
        let mut exports = Exports::default();
        let run = self.gather(|this| exports = this.module(module));
        self.module.imported.insert(import.path.clone(), exports);
        self.scopes.write(object, &Expr::UNDEFINED);
        run
    }

    /// Only a program that names a module pays for an object of all its exports.
    fn fill_module_object(&mut self, import: &Import, object: VariableId) {
        if !self.scopes.variable(object).is_read {
            return;
        }

        let mut exports = Vec::from_iter(&self.module.imported[&import.path]);
        exports.sort_by_key(|&(_, &variable)| variable);
        let field =
            |(name, &variable): (&String, _)| (Literal::text(name), Expr::Variable(variable));
        let action = Action::Assign(object, Expr::Object(exports.into_iter().map(field).collect()));
        self.out.push(Statement { position: self.cx.sources.position(import.span), action });
    }

    /// Copies a variable to the export of its name.
    pub(super) fn export(&mut self, variable: VariableId) {
        let name = self.scopes.variable(variable).name.clone();
        let add = |name: &String| self.scopes.add(name, Scope::Global);
        let export = *self.module.exports.entry(name).or_insert_with_key(add);
        let value = self.scopes.read(variable);
        self.assign(export, value);
    }

    /// 方悟.
    pub(super) fn learn(&mut self, import: &Import, names: &[Name]) {
        for name in names {
            let export = self.module.imported[&import.path].get(&name.text).copied();
            if export.is_none() {
                self.cx.report(self.missing_export(import, name));
            }

            let value = export.map_or(Expr::UNDEFINED, |export| self.scopes.read(export));
            let variable = self.scopes.find_or_undeclared(&name.text);
            self.assign(variable, value);
        }
    }

    fn missing_export(&self, import: &Import, name: &Name) -> Diagnostic {
        if (&import.path[..], &name.text[..]) == library::EVAL {
            let message =
                format!("`{}` runs JavaScript's `eval`, which tadka does not support", name.text);
            return Diagnostic::error(name.span, message);
        }
        let message =
            format!("`{}` does not export `{}`, so this is undefined", import.path, name.text);
        Diagnostic::warning(name.span, message)
            .suggest(&name.text, self.module.imported[&import.path].keys())
    }
}
