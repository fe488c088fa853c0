//! Turns the objects that `main` makes once, and that live for ever, into data.
//!
//! Such an object then has a fixed address and a known shape. It starts out with the constants that
//! the prelude would have stored in it. Every other store stays where it is, and fills a hole.

use super::Draft;
use crate::ir::{
    Constant, DataId, Datum, Function, GlobalId, Id, IdVec, Inst, Op, Program, ShapeId, Value, ssa,
};
use crate::opt::analysis::top_level::{Content, Singleton, Store, TopLevel, Variable};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};
use tadka_abi::fields::{Key, MAX_FIXED_SHAPES};

struct Static {
    datum: DataId,
    draft: Draft,
    /// Whether it is made with fields, like the objects that code makes again and again.
    is_literal: bool,
}

pub struct Statics(BTreeMap<Singleton, Static>);

impl Statics {
    pub fn choose(program: &Program, top: &TopLevel) -> Statics {
        let chosen = immortal(program, top).into_iter().take(MAX_FIXED_SHAPES / 2);
        let data: BTreeMap<Singleton, DataId> =
            chosen.zip((program.data.len()..).map(DataId::new)).collect();

        let mut keys = IdVec::filled(BTreeSet::new(), top.objects.len());
        let mut is_literal = IdVec::filled(false, top.objects.len());
        for store in &top.stores {
            if let Variable::Field(object, key) = store.variable {
                keys[object].insert(key);
                is_literal[object] |= store.inst == top.objects[object];
            }
        }

        let statics = data.iter().map(|(&object, &datum)| {
            let prototype = top.prototype(object).and_then(|it| data.get(&it).copied());
            let draft = Draft { groups: vec![std::mem::take(&mut keys[object])], prototype };
            (object, Static { datum, draft, is_literal: is_literal[object] })
        });
        Statics(statics.collect())
    }

    pub fn datum(&self, object: Singleton) -> Option<DataId> {
        self.0.get(&object).map(|it| it.datum)
    }

    pub fn drafts(&self) -> impl Iterator<Item = &Draft> {
        self.0.values().map(|it| &it.draft)
    }

    pub fn literals(&self) -> impl Iterator<Item = &Draft> {
        self.0.values().filter(|it| it.is_literal).map(|it| &it.draft)
    }

    fn constant(&self, content: Content) -> Option<Constant> {
        match content {
            Content::Constant(constant) => Some(constant),
            Content::Object(object) => self.datum(object).map(Constant::Data),
            _ => None,
        }
    }

    /// Adds the data, and takes out of `main` what they make needless.
    pub fn install(
        &self,
        program: &mut Program,
        top: &TopLevel,
        number: impl Fn(&Draft) -> ShapeId,
    ) {
        for object in self.0.values() {
            let shape = number(&object.draft);
            let holes = program.shapes[shape].keys.iter().map(|_| Constant::Unset);
            program
                .data
                .push(Datum::Object(shape, [Constant::Null].into_iter().chain(holes).collect()));
        }

        // Once a store stays, those after it to the same variable must follow it.
        let mut pinned = FxHashSet::default();
        let mut edits: FxHashMap<Value, Vec<&Store>> = FxHashMap::default();
        for store in &top.stores {
            let is_made = store.is_unobserved
                && !pinned.contains(&store.variable)
                && self.store_ahead(program, store).is_some();
            let remaining = edits.entry(store.inst).or_default();
            if !is_made {
                pinned.insert(store.variable);
                remaining.push(store);
            }
        }
        self.rewrite(&mut program.functions[program.main], top, &edits);
    }

    /// Gives none unless a datum or a global can start out with the value.
    fn store_ahead(&self, program: &mut Program, store: &Store) -> Option<()> {
        let constant = self.constant(store.content)?;
        let (object, key) = match store.variable {
            Variable::Global(global) => {
                program.globals[global].initial = constant;
                return Some(());
            }
            Variable::Prototype(object) => (object, None),
            Variable::Field(object, key) => (object, Some(key)),
        };

        let Datum::Object(shape, values) = &mut program.data[self.datum(object)?] else {
            return None;
        };
        let index = match key {
            Some(key) => 1 + program.shapes[*shape].keys.iter().position(|&own| own == key)?,
            None => 0,
        };
        values[index] = constant;
        Some(())
    }

    /// `edits` gives, for each instruction that stores, those of its stores that must still be made.
    fn rewrite(&self, main: &mut Function, top: &TopLevel, edits: &FxHashMap<Value, Vec<&Store>>) {
        let loads: FxHashSet<Value> = top.forwarded.iter().map(|&(load, _)| load).collect();
        for id in main.blocks.ids() {
            for inst in std::mem::take(&mut main.blocks[id].insts) {
                let remaining = edits.get(&inst.result);
                let instead = match (&inst.op, self.constant(top.content(inst.result))) {
                    _ if loads.contains(&inst.result) => continue,
                    (Op::NewObject { .. }, Some(datum)) => datum,
                    (op, _) if op.is_statement() && remaining.is_some_and(Vec::is_empty) => {
                        Constant::Null
                    }
                    _ => {
                        main.blocks[id].insts.push(inst);
                        continue;
                    }
                };

                main.blocks[id].insts.push(Inst::new(inst.result, Op::Const(instead), &[], None));
                for store in remaining.into_iter().flatten() {
                    let op = match store.variable {
                        Variable::Field(_, key) => Op::SetField(key),
                        _ => Op::SetPrototype,
                    };
                    main.append(id, op, &[inst.result, store.value], inst.site);
                }
            }
        }
        ssa::replace_values(main, top.forwarded.iter().copied());
    }
}

/// The objects that the program will probably hold to its end.
///
/// A datum is never freed, and nor is what it leads to. The first node of a queue must not be one.
fn immortal(program: &Program, top: &TopLevel) -> BTreeSet<Singleton> {
    let writes = Writes::new(program, top);
    let mut immortal = BTreeSet::new();
    loop {
        let before = immortal.len();
        for store in &top.stores {
            let Content::Object(object) = store.content else { continue };
            let stays = top.held_by(store.variable) == Some(store.content)
                && match store.variable {
                    Variable::Global(global) => !writes.globals.contains(&global),
                    Variable::Prototype(owner) => immortal.contains(&owner),
                    Variable::Field(owner, key) => {
                        immortal.contains(&owner)
                            && (!writes.keys.contains(&key) || writes.namespaces.contains(&object))
                    }
                };
            immortal.extend(stays.then_some(object));
        }
        if immortal.len() == before {
            return immortal;
        }
    }
}

#[derive(Default)]
struct Writes {
    /// This and the next are written by code that the analysis of the top level does not follow.
    globals: FxHashSet<GlobalId>,
    keys: FxHashSet<Key>,
    /// The objects that are made empty, and then given functions or other objects. Nothing replaces
    /// a package just because some class has a field of its name.
    namespaces: FxHashSet<Singleton>,
}

impl Writes {
    fn new(program: &Program, top: &TopLevel) -> Writes {
        let mut writes = Writes::default();
        let followed: FxHashSet<Value> = top.stores.iter().map(|store| store.inst).collect();
        for (id, function) in program.functions.iter() {
            for inst in
                function.insts().filter(|it| id != program.main || !followed.contains(&it.result))
            {
                match inst.op {
                    Op::StoreGlobal(global) => _ = writes.globals.insert(global),
                    Op::SetField(key) => _ = writes.keys.insert(key),
                    _ => {}
                }
            }
        }

        let mut literals = FxHashSet::default();
        for store in &top.stores {
            let Variable::Field(owner, _) = store.variable else { continue };
            literals.extend((store.inst == top.objects[owner]).then_some(owner));
            let is_member = matches!(
                store.content,
                Content::Object(_) | Content::Constant(Constant::Function(_))
            );
            writes.namespaces.extend((is_member && !literals.contains(&owner)).then_some(owner));
        }
        writes
    }
}
