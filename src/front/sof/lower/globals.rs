//! Modules: their globals, `use` and `export`.

use super::flow::Test;
use super::operand::{Location, Operand};
use super::scope::{Scope, Search};
use super::{Flow, Lowering};
use crate::front::sof::facts::{Claim, Entry, Holder, Names};
use crate::front::sof::library::Library;
use crate::front::sof::modules::Import;
use crate::front::sof::syntax::Name;
use crate::front::sof::types::Type;
use crate::front::sof::world::{GlobalKey, Routine, RunId, Table, Task, Variant, VariantId};
use crate::ir::{Constant, Control, FileId, GlobalId, Id, Op, Relation, Value};
use tadka_abi::kinds;
use tadka_abi::natives::sof::INTERNAL;

/// The slots of a link in [`GlobalKey::Callers`].
const CALLER_RUN: u32 = 0;
const CALLER_GLOBALS: u32 = 1;
const EARLIER_CALLERS: u32 = 2;

/// The globals of a run, with their object if it is repeated.
#[derive(Clone, Copy)]
struct Globals {
    run: RunId,
    object: Option<Value>,
}

impl Lowering<'_, '_> {
    fn own_globals(&self) -> Globals {
        Globals { run: self.variant.run, object: self.globals }
    }

    fn load(&mut self, from: Globals, entry: Entry) -> Value {
        match from.object {
            Some(object) => self.b.emit(Op::GetField(self.w.entry_key(entry)), &[object]),
            None => self.b.load_global(self.w.global(GlobalKey::Entry(from.run, entry))),
        }
    }

    fn store(&mut self, entry: Entry, operand: &Operand) {
        let (Globals { run, object }, value) = (self.own_globals(), self.value(operand));
        self.w.facts.flow(&operand.ty, Holder::Global(run, entry));
        match object {
            Some(object) => {
                _ = self.b.emit(Op::SetField(self.w.entry_key(entry)), &[object, value])
            }
            None => self.b.store_global(self.w.global(GlobalKey::Entry(run, entry)), value),
        }
    }

    pub(super) fn define_global(&mut self, name: Name, operand: &Operand) {
        self.store(Entry::Defined(name), operand);
        if self.scopes[0] == Scope::Globals {
            self.assigned.define(name, Some(operand.ty.clone()));
        }
        if !self.is_top_level() {
            self.w.facts.establish(Claim::Volatile(self.variant.run, name));
        }
    }

    fn is_top_level(&self) -> bool {
        matches!(self.variant.task, Task::Module(_))
    }

    fn own_global_type(&mut self, name: Name) -> Type {
        let run = self.variant.run;
        match self.assigned.latest(name) {
            Some(ty) if self.is_top_level() && !self.w.facts.holds(Claim::Volatile(run, name)) => {
                ty
            }
            _ => self.global_type(run, name),
        }
    }

    fn global_type(&mut self, run: RunId, name: Name) -> Type {
        self.w.facts.type_in(Holder::Global(run, Entry::Defined(name)))
    }

    pub(super) fn search_globals(&mut self, search: &mut Search, name: Name) {
        let (own, ty) = (self.own_globals(), self.own_global_type(name));
        let is_certain = self.scopes[0] == Scope::Globals && self.assigned.has(name);
        self.try_binding(search, &ty, is_certain, |this| this.load(own, Entry::Defined(name)));
        if let Some((constant, ty)) = self.w.preamble(name) {
            self.try_binding(search, &ty, true, |this| this.b.constant(constant));
        }
        if !search.is_over {
            self.search_callers(search, name);
        }
    }

    /// Tries the globals of the modules that have called or used this one, latest first.
    fn search_callers(&mut self, search: &mut Search, name: Name) {
        let mut runs = self.w.facts.callers(self.variant.run);
        runs.retain(|&run| run != self.variant.run || self.globals.is_some());
        runs.retain(|&run| !self.global_type(run, name).is_never());
        if runs.is_empty() {
            return;
        }

        self.w.facts.establish(Claim::LooksOutward(self.id));
        let latest = self.b.load_global(self.w.global(GlobalKey::Callers));
        let rest = self.b.variable_with(latest);
        self.in_loop(|this, targets| {
            let link = this.b.get(rest);
            this.b.require_kind(link, INTERNAL, targets.exit);

            let link = this.b.assume(link, INTERNAL);
            runs.into_iter().for_each(|run| this.search_caller(search, name, link, run));
            this.set_to(rest, |this| this.b.slot(link, INTERNAL, EARLIER_CALLERS));
        });
    }

    /// Tries the globals of a run, if the link is for that one.
    fn search_caller(&mut self, search: &mut Search, name: Name, link: Value, run: RunId) {
        let linked = self.b.typed_slot(link, INTERNAL, CALLER_RUN, kinds::INT);
        let is_that_run = self.b.compare_int(linked, Relation::Equal, run.index() as i64);
        self.if_then(is_that_run, |this| {
            let load_object = || this.b.typed_slot(link, INTERNAL, CALLER_GLOBALS, kinds::OBJECT);
            let globals = Globals { run, object: this.w.is_repeated(run).then(load_object) };
            let ty = this.global_type(run, name);
            this.try_binding(search, &ty, false, |this| this.load(globals, Entry::Defined(name)));
        });
    }

    /// Whether a callee may have other globals than these.
    pub(super) fn note_caller(&mut self, callee: VariantId) -> bool {
        let callee = self.w.variants[callee];
        let may_differ = callee.run != self.variant.run || self.globals.is_some();
        let changes_module = may_differ && !callee.shares_frame();
        if changes_module {
            self.w.facts.add_caller(self.variant.run, callee.run);
        }
        changes_module
    }

    /// Adds this module to the callers if a callee may look there, and gives what they were before.
    pub(super) fn expose_globals(
        &mut self,
        callee: VariantId,
        changes_module: bool,
    ) -> Option<(GlobalId, Value)> {
        if !self.w.facts.holds(Claim::LooksOutward(callee)) {
            return None;
        }

        self.w.facts.establish(Claim::LooksOutward(self.id));
        changes_module.then(|| {
            let callers = self.w.global(GlobalKey::Callers);
            let (run, earlier) =
                (self.b.int(self.variant.run.index() as i64), self.b.load_global(callers));
            let globals = self.globals.unwrap_or_else(|| self.b.null());

            let link = self.b.emit(Op::New(INTERNAL), &[run, globals, earlier]);
            self.b.store_global(callers, link);
            (callers, earlier)
        })
    }

    pub(super) fn export(&mut self) -> Flow {
        let name = self.pop()?;
        self.for_each_name(name, &|this, name| {
            this.look_up(name).map(|value| this.export_value(name, &value))
        })
    }

    pub(super) fn define_and_export(&mut self) -> Flow {
        let [value, name] = self.pop_array()?;
        self.push(value.clone())?;
        self.perform(Routine::DefineGlobal, name.clone())?;
        self.for_each_name(name, &|this, name| {
            this.export_value(name, &value);
            Ok(())
        })
    }

    fn export_value(&mut self, name: Name, value: &Operand) {
        self.store(Entry::Exported(name), value);
        self.w.facts.add_name(name, Names::Exported(self.variant.run));
    }

    pub(super) fn use_module(&mut self) -> Flow {
        let name = self.pop()?;
        let name = self.expect(name, kinds::STRING, "a String")?;

        let imports =
            self.w.modules.imports(self.cursor.span.map_or(self.w.main, |span| span.file));
        self.joining(|this, join| {
            for (title, import) in imports {
                let test = this.is_text(&name, title);
                this.case(join, test, |this| match import {
                    Import::Library(library) => this.use_library(library),
                    Import::File(file) => this.use_file(file, &name),
                })?;
            }
            this.reject("ModuleError: no module is named by", name.clone())
        })
    }

    fn use_library(&mut self, library: Library) -> Flow {
        for (&name, &definition) in self.w.libraries.definitions(library) {
            let (constant, ty) = self.w.built_in(definition);
            self.define_global(name, &Operand { ty, location: Location::Constant(constant) });
        }
        Ok(())
    }

    fn use_file(&mut self, file: FileId, name: &Operand) -> Flow {
        let is_single = self.is_top_level() && self.globals.is_none() && self.open_loops == 0;
        let occurrence = is_single.then(|| self.occurrence());
        let run = self.w.run_of(file, occurrence);
        let globals = Globals { run, object: self.w.is_repeated(run).then(|| self.new_object(0)) };

        let running = self.w.global(GlobalKey::IsRunning(file));
        let is_running = self.b.load_global(running);
        let is_idle = Test::Computed(self.b.is_constant(is_running, Constant::Bool(false)));
        self.require(is_idle, |this| {
            this.reject("ModuleError: a module uses itself, through", name.clone())
        })?;

        let yes = self.b.bool(true);
        self.b.store_global(running, yes);
        let task = Task::Module(self.w.modules.body(file));
        let variant = self.w.variant(Variant { task, table: Table::Globals, run });
        self.call_variant(variant, globals.object, &[])?;
        self.b.store_global(running, is_running);

        self.import_exports(globals)
    }

    fn import_exports(&mut self, from: Globals) -> Flow {
        self.w.facts.names(Names::Exported(from.run)).into_iter().try_for_each(|name| {
            let ty = self.w.facts.type_in(Holder::Global(from.run, Entry::Exported(name)));
            let value = self.load(from, Entry::Exported(name));
            let is_exported = Test::Computed(self.b.is(value, kinds::VALUE));
            let import = |this: &mut Self| {
                this.loaded(value, ty).map(|value| this.define_global(name, &value))
            };
            self.fork(is_exported, import, |_| Ok(()))
        })
    }
}
