//! Foresees the fields of the objects that code makes again and again.
//!
//! They are those that the allocation has, those that its function and its constructors set, and
//! those for which its prototypes hold a null, which is how a class declares a field.

use super::Draft;
use super::statics::Statics;
use crate::ir::{BlockId, Constant, FuncId, Function, IdVec, Inst, Op, Program, Value};
use crate::opt::analysis::top_level::{Content, Singleton, TopLevel, Variable};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use tadka_abi::fields::Key;

/// How far one constructor is followed into another, and a path such as `a.b.C` back to its start.
const MAX_DEPTH: usize = 12;

/// A draft for each allocation, by its function and its result, whose fields can be foreseen.
pub fn drafts(
    program: &Program,
    top: &TopLevel,
    statics: &Statics,
) -> Vec<((FuncId, Value), Draft)> {
    let classes = Classes::new(program, top);
    let mut drafts = Vec::new();
    for (id, function) in program.functions.iter() {
        let is_allocation = |inst: &&Inst| matches!(inst.op, Op::NewObject { .. });
        let mut allocations = function.insts().filter(is_allocation).peekable();
        if allocations.peek().is_none() {
            continue;
        }

        let body = Body::new(&classes, id, function);
        for inst in allocations {
            if !matches!(body.content(inst.result, 0), Content::Object(it) if statics.datum(it).is_some())
            {
                drafts.extend(body.draft(inst, statics).map(|draft| ((id, inst.result), draft)));
            }
        }
    }
    drafts
}

struct Classes<'a> {
    program: &'a Program,
    top: &'a TopLevel,
    /// The object that each function is a member of.
    homes: FxHashMap<FuncId, Singleton>,
    declared: FxHashMap<Singleton, BTreeSet<Key>>,
}

impl<'a> Classes<'a> {
    fn new(program: &'a Program, top: &'a TopLevel) -> Classes<'a> {
        let (homes, declared) = Default::default();
        let mut classes = Classes { program, top, homes, declared };
        for store in &top.stores {
            let Variable::Field(owner, key) = store.variable else { continue };
            match top.held_by(store.variable) {
                Some(Content::Constant(Constant::Function(id))) => {
                    _ = classes.homes.insert(id, owner)
                }
                Some(Content::Constant(Constant::Null)) => {
                    _ = classes.declared.entry(owner).or_default().insert(key)
                }
                _ => {}
            }
        }
        classes
    }
}

struct Body<'a> {
    classes: &'a Classes<'a>,
    id: FuncId,
    definitions: IdVec<Value, Option<&'a Inst>>,
    /// For each value, the instructions that have it for their object or their context.
    users: FxHashMap<Value, Vec<&'a Inst>>,
    context: Value,
}

impl<'a> Body<'a> {
    fn new(classes: &'a Classes<'a>, id: FuncId, function: &'a Function) -> Body<'a> {
        let (roots, mut users) = (function.alias_roots(), FxHashMap::<_, Vec<_>>::default());
        for inst in function.insts() {
            let subject = match inst.op {
                Op::SetField(_) | Op::SetPrototype => inst.args[0],
                Op::Call { .. } | Op::CallDirect { .. } => inst.args[1],
                _ => continue,
            };
            users.entry(roots[subject]).or_default().push(inst);
        }
        let context = function.blocks[BlockId::ENTRY].params[1];
        Body { classes, id, definitions: function.definitions(), users, context }
    }

    fn users(&self, value: Value) -> &[&'a Inst] {
        self.users.get(&value).map_or(&[], Vec::as_slice)
    }

    /// What a value probably is.
    fn content(&self, value: Value, depth: usize) -> Content {
        let Classes { program, top, homes, .. } = self.classes;
        if self.id == program.main && top.content(value) != Content::Unknown {
            return top.content(value);
        }

        let operand = |inst: &Inst| self.content(inst.args[0], depth + 1);
        let found = match self.definitions[value].filter(|_| depth < MAX_DEPTH) {
            None if value == self.context => homes.get(&self.id).copied().map(Content::Object),
            Some(&Inst { op: Op::Const(constant), .. }) => Some(Content::Constant(constant)),
            Some(&Inst { op: Op::LoadGlobal(global), .. }) => top.held_by(Variable::Global(global)),
            Some(inst @ &Inst { op: Op::GetField(key), .. }) => top.field(operand(inst), key),
            Some(inst) if inst.op.is_alias() => Some(operand(inst)),
            _ => None,
        };
        found.unwrap_or(Content::Unknown)
    }

    fn draft(&self, allocation: &Inst, statics: &Statics) -> Option<Draft> {
        let Op::NewObject { keys, .. } = &allocation.op else { return None };
        let mut own: BTreeSet<Key> = keys.iter().copied().collect();
        self.add_keys_set_on(allocation.result, &mut own, &mut Vec::new());

        let given = self.users(allocation.result).iter().find(|it| it.op == Op::SetPrototype);
        let prototype = match self.content(given.map_or(allocation.args[0], |it| it.args[1]), 0) {
            Content::Object(prototype) => Some(prototype),
            _ => None,
        };

        let chain = prototype.into_iter().flat_map(|it| self.classes.top.chain(it));
        let mut groups: Vec<_> =
            chain.filter_map(|it| self.classes.declared.get(&it).cloned()).collect();
        groups.reverse();
        groups.push(own);

        // An object with neither is likely to be a map.
        let is_foreseen = prototype.is_some() || groups.iter().any(|keys| !keys.is_empty());
        is_foreseen.then(|| Draft { groups, prototype: prototype.and_then(|it| statics.datum(it)) })
    }

    /// `followed` holds the functions that have been searched.
    fn add_keys_set_on(&self, object: Value, keys: &mut BTreeSet<Key>, followed: &mut Vec<FuncId>) {
        for inst in self.users(object) {
            let callee = match inst.op {
                Op::SetField(key) => {
                    keys.insert(key);
                    continue;
                }
                Op::CallDirect { function, .. } => function,
                Op::Call { .. }
                    if let Content::Constant(Constant::Function(id)) =
                        self.content(inst.args[0], 0) =>
                {
                    id
                }
                _ => continue,
            };
            if followed.len() < MAX_DEPTH && !followed.contains(&callee) {
                followed.push(callee);
                let body = Body::new(self.classes, callee, &self.classes.program.functions[callee]);
                body.add_keys_set_on(body.context, keys, followed);
            }
        }
    }
}
