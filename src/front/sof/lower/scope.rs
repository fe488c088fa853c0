//! Dynamic scope, with variables in registers.
//!
//! A callee can read its callers' variables but not assign them. So a frame keeps its variables to
//! itself, and only for the length of a call puts those that the callee may seek in their *cells*,
//! one for each name. An object's fields can change meanwhile, so for those the cell holds the
//! object. No lookup walks the frames of functions, and most names never have a cell.

use super::operand::{Location, Operand};
use super::{Flow, Lowering};
use crate::front::sof::facts::{Claim, Holder, Names};
use crate::front::sof::syntax::Name;
use crate::front::sof::types::{Atom, Type};
use crate::front::sof::world::{GlobalKey, Table, VariantId};
use crate::ir::{Continuation, Control, GlobalId, Op, Value, Variable};
use tadka_abi::kinds::{self, Kinds};
use tadka_abi::natives::sof::{self, INTERNAL};

/// What a cell holds while a frame whose table is an object is running.
const OBJECT_FRAME: Kinds = INTERNAL.only();
const FRAME_OBJECT: u32 = 0;
/// The slot of the binding to use if the object has no such field.
const OUTER_BINDING: u32 = 1;
/// The most names that a frame moves to cells and back for one call of a block.
const MOST_ADOPTED: usize = 8;

/// A [`Table`] that the code being lowered has at hand.
#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    Globals,
    Registers,
    Cells,
    Object(Value),
}

/// A lookup under way, which tries one place after another.
pub struct Search {
    found: Continuation,
    ty: Type,
    /// Whether some place is certain to have the name.
    pub is_over: bool,
}

impl Lowering<'_, '_> {
    /// The table of a function that is starting.
    pub(super) fn function_scope(&mut self) -> Scope {
        if !self.w.facts.holds(Claim::LivesInCells(self.id)) {
            return Scope::Registers;
        }

        let names = self.w.facts.names(Names::Defined(self.id)).into_iter();
        let cells = names.map(|name| self.w.global(GlobalKey::Cell(name)));
        let saved: Vec<_> = cells.map(|cell| (cell, self.b.load_global(cell))).collect();

        let (exit, body) = (self.b.continuation(), self.b.block());
        self.b.jump(body);

        let result = self.b.resume(exit);
        saved.into_iter().for_each(|(cell, earlier)| self.b.store_global(cell, earlier));
        self.b.ret(result);

        self.b.enter(body);
        self.exit = Some(exit);
        Scope::Cells
    }

    /// The names that a callee may define in this frame.
    fn defined_by(&mut self, callee: VariantId) -> Vec<Name> {
        if !self.w.variants[callee].shares_frame() {
            return Vec::new();
        }
        let names = self.w.facts.names(Names::Defined(callee));
        if self.innermost() == Scope::Registers && names.len() > MOST_ADOPTED {
            // This lowering is now stale, and so need not be right.
            self.w.facts.establish(Claim::LivesInCells(self.id));
            return Vec::new();
        }
        names
    }

    fn innermost(&self) -> Scope {
        self.scopes[self.scopes.len() - 1]
    }

    /// The table for a block that is not inlined, and the object if it is one.
    pub(super) fn shared_table(&self) -> (Table, Option<Value>) {
        match self.innermost() {
            Scope::Globals => (Table::Globals, None),
            Scope::Registers | Scope::Cells => (Table::Cells, None),
            Scope::Object(object) => (Table::Object, Some(object)),
        }
    }

    fn local(&mut self, name: Name) -> Variable {
        *self.locals.entry(name).or_insert_with(|| self.b.variable())
    }

    fn local_type(&mut self, name: Name) -> Type {
        let any_definition = || self.w.facts.type_in(Holder::Local(self.id, name));
        self.assigned.latest(name).unwrap_or_else(any_definition)
    }

    pub(super) fn define(&mut self, name: Name, operand: &Operand) {
        let holder = match self.innermost() {
            Scope::Globals => return self.define_global(name, operand),
            Scope::Registers => {
                let (local, value) = (self.local(name), self.value(operand));
                self.b.set(local, value);
                self.w.facts.add_name(name, Names::Local(self.id));
                Holder::Local(self.id, name)
            }
            Scope::Cells => {
                let value = self.value(operand);
                self.b.store_global(self.w.global(GlobalKey::Cell(name)), value);
                self.w.facts.add_name(name, Names::Defined(self.id));
                Holder::Cell(name)
            }
            Scope::Object(object) => {
                let value = self.value(operand);
                self.b.emit(Op::SetField(self.w.key(name)), &[object, value]);
                Holder::Field(name)
            }
        };

        self.w.facts.flow(&operand.ty, holder);
        self.w.facts.establish(Claim::Framed(name));
        if self.scopes.len() == 1 {
            self.assigned.define(name, Some(operand.ty.clone()));
        }
    }

    pub(super) fn look_up(&mut self, name: Name) -> Flow<Operand> {
        if self.scopes == [Scope::Registers] && self.assigned.has(name) {
            let (local, ty) = (self.local(name), self.local_type(name));
            let location =
                self.implied_location(&ty).unwrap_or_else(|| Location::Register(self.b.get(local)));
            return Ok(Operand { ty, location });
        }

        let found = self.b.continuation();
        let mut search = Search { found, ty: Type::default(), is_over: false };
        self.search_frames(&mut search, name);
        if !search.is_over {
            self.search_globals(&mut search, name);
        }
        if !search.is_over {
            let _: Flow = self.throw(&sof::undefined, &[Atom::Name(name).into()]);
        }

        let value = self.b.resume(found);
        self.loaded(value, search.ty)
    }

    /// Ends a search with what `fetch` gives, if that is set.
    pub(super) fn try_binding(
        &mut self,
        search: &mut Search,
        ty: &Type,
        is_certain: bool,
        fetch: impl FnOnce(&mut Self) -> Value,
    ) {
        if search.is_over || ty.is_never() {
            return;
        }

        let value = fetch(self);
        search.ty = self.w.facts.join(&search.ty, ty);
        search.is_over = is_certain;

        self.b.set(search.found.value, value);
        match is_certain {
            true => self.b.jump(search.found.block),
            false => self.b.require_kind(value, kinds::UNSET, search.found.block),
        }
    }

    fn search_frames(&mut self, search: &mut Search, name: Name) {
        for (depth, scope) in self.scopes.clone().into_iter().enumerate().rev() {
            let is_certain = depth == 0 && self.assigned.has(name);
            match scope {
                Scope::Globals => return,
                Scope::Cells if is_certain => return self.search_cell(search, name, true),
                Scope::Cells => {}
                Scope::Registers => {
                    let (local, ty) = (self.local(name), self.local_type(name));
                    self.try_binding(search, &ty, is_certain, |this| this.b.get(local));
                }
                Scope::Object(object) => {
                    let ty = self.w.facts.type_in(Holder::Field(name));
                    self.try_binding(search, &ty, is_certain, |this| {
                        this.b.emit(Op::GetField(this.w.key(name)), &[object])
                    });
                }
            }
        }

        // Beneath these scopes lie the callers' frames.
        if !search.is_over && self.w.facts.holds(Claim::Framed(name)) {
            self.w.facts.seek(name, self.id);
            self.search_cell(search, name, false);
        }
    }

    fn search_cell(&mut self, search: &mut Search, name: Name, is_certain: bool) {
        let ty = self.w.facts.type_in(Holder::Cell(name));
        self.try_binding(search, &ty.narrowed(!OBJECT_FRAME), is_certain, |this| {
            let content = this.b.load_global(this.w.global(GlobalKey::Cell(name)));
            if ty.may_be(OBJECT_FRAME) { this.search_objects(content, name) } else { content }
        });
    }

    /// The value that a cell's content stands for, or unset.
    fn search_objects(&mut self, content: Value, name: Name) -> Value {
        let binding = self.b.variable_with(content);
        self.in_loop(|this, targets| {
            let frame = this.b.get(binding);
            this.b.require_kind(frame, OBJECT_FRAME, targets.exit);

            let object = this.b.typed_slot(frame, INTERNAL, FRAME_OBJECT, kinds::OBJECT);
            let field = this.b.emit(Op::GetField(this.w.key(name)), &[object]);
            this.b.set(binding, field);
            this.b.require_kind(field, kinds::UNSET, targets.exit);

            this.set_to(binding, |this| this.b.slot(frame, INTERNAL, OUTER_BINDING));
        });
        self.b.get(binding)
    }

    /// Fills the cells that a callee may use, and gives what they held before.
    pub(super) fn expose_frames(&mut self, callee: VariantId) -> Vec<(GlobalId, Value)> {
        if self.scopes == [Scope::Globals] && self.globals.is_none() {
            return Vec::new();
        }

        let variant = self.w.variants[callee];
        // The callee gets the object of the frame that it shares as an argument.
        let count =
            self.scopes.len() - usize::from(variant.shares_frame() && variant.takes_object());
        let mut names = self.sought_by(callee, count > 0);
        if self.innermost() == Scope::Registers {
            names.extend(self.defined_by(callee));
            names.sort_unstable();
            names.dedup();
        }

        names.into_iter().filter_map(|name| self.expose(name, count)).collect()
    }

    /// The names that a callee may seek here. This variant seeks those that it may lack.
    fn sought_by(&mut self, callee: VariantId, exposes_own_table: bool) -> Vec<Name> {
        let facts = &mut self.w.facts;
        let sees_callers = self.scopes[0] != Scope::Globals;
        if !facts.holds(Claim::SeeksMany(callee)) {
            let sought = facts.names(Names::Sought(callee));
            let may_lack = |&&name: &&Name| !(exposes_own_table && self.assigned.has(name));
            for &name in sought.iter().filter(|name| sees_callers && may_lack(name)) {
                facts.seek(name, self.id);
            }
            return sought;
        }

        if sees_callers {
            facts.establish(Claim::SeeksMany(self.id));
        }
        if self.scopes != [Scope::Registers] {
            return facts.names(Names::SoughtAnywhere);
        }

        let mut locals = facts.names(Names::Local(self.id));
        locals.retain(|&name| facts.holds(Claim::IsSought(name)));
        locals
    }

    /// Puts in a name's cell its binding in the first `count` scopes, if they can have one.
    fn expose(&mut self, name: Name, count: usize) -> Option<(GlobalId, Value)> {
        let mut saved = None;
        for index in 0..count {
            let scope = self.scopes[index];
            let ty = match scope {
                Scope::Registers => self.local_type(name),
                Scope::Object(_) => self.w.facts.type_in(Holder::Field(name)),
                Scope::Globals | Scope::Cells => Type::default(),
            };

            // A module does not see the frames that are running where it is used.
            let hides = scope == Scope::Globals && self.globals.is_some();
            if hides || !ty.is_never() {
                let cell = self.w.global(GlobalKey::Cell(name));
                let outer = self.b.load_global(cell);
                saved.get_or_insert((cell, outer));
                self.w.facts.flow(&ty, Holder::Cell(name));
                let binding = self.binding(scope, name, outer);
                self.b.store_global(cell, binding);
            }
        }
        saved
    }

    /// What a cell holds while a scope lies over the binding that it had.
    fn binding(&mut self, scope: Scope, name: Name, outer: Value) -> Value {
        match scope {
            Scope::Globals => self.b.unset(),
            Scope::Cells => outer,
            Scope::Registers => {
                let local = self.local(name);
                let own = self.b.get(local);
                let binding = self.b.variable_with(outer);
                self.set_unless(binding, own, kinds::UNSET);
                self.b.get(binding)
            }
            Scope::Object(object) => {
                self.w.facts.flow(&Type::of(OBJECT_FRAME), Holder::Cell(name));
                self.b.emit(Op::New(INTERNAL), &[object, outer])
            }
        }
    }

    fn set_unless(&mut self, variable: Variable, value: Value, kinds: Kinds) {
        let is_excluded = self.b.is(value, kinds);
        self.b.if_else(is_excluded, |_| {}, |b| b.set(variable, value));
    }

    /// Takes over what a block that was not inlined has defined in this frame.
    ///
    /// Where the block did not define a name after all, the variable may become a copy of a
    /// caller's. Nothing can tell, since that one cannot change while this frame runs.
    pub(super) fn adopt_definitions(&mut self, callee: VariantId) {
        for name in self.defined_by(callee) {
            if self.innermost() == Scope::Cells {
                self.w.facts.add_name(name, Names::Defined(self.id));
                continue;
            }

            let ty = self.w.facts.type_in(Holder::Cell(name));
            self.w.facts.flow(&ty.narrowed(!OBJECT_FRAME), Holder::Local(self.id, name));
            self.w.facts.add_name(name, Names::Local(self.id));

            let content = self.b.load_global(self.w.global(GlobalKey::Cell(name)));
            let local = self.local(name);
            self.set_unless(local, content, OBJECT_FRAME);
            self.assigned.forget_type(name);
        }
    }
}
