//! What lowering must know of a whole tree before it starts.

use super::ast::{Binary, Expr, ExprKind};
use crate::front::neko::common::Mentions;
use rustc_hash::FxHashMap;

pub fn mention(expr: &Expr, mentions: &mut Mentions) {
    match &expr.kind {
        ExprKind::String(text) => {
            mentions.computes_module_names |= text == Mentions::LOAD_MODULE.as_bytes();
            mentions.strings.insert(text.clone());
        }
        ExprKind::Builtin(name) => _ = mentions.builtins.insert(name.clone()),
        ExprKind::Field(_, name) => {
            mentions.computes_module_names |= name.text == Mentions::LOAD_MODULE;
            mentions.fields.insert(name.text.clone().into());
        }
        ExprKind::Object(fields) => {
            mentions.fields.extend(fields.iter().map(|(name, _)| name.text.clone().into()));
        }
        ExprKind::Call(callee, args) => {
            if let ExprKind::Field(loader, method) = &callee.kind
                && method.text == Mentions::LOAD_MODULE
                && let Some(Expr { kind: ExprKind::String(name), span, .. }) = args.first()
            {
                mentions.modules.entry(name.clone()).or_insert(*span);
                return args.iter().chain([&**loader]).for_each(|part| mention(part, mentions));
            }
        }
        _ => {}
    }
    expr.children().into_iter().for_each(|child| mention(child, mentions));
}

/// The assignments to a name, whichever variables they mean.
#[derive(Default)]
pub struct Assignments<'a> {
    pub count: usize,
    /// The first function literal that is assigned.
    pub function: Option<&'a Expr>,
}

pub fn assignments<'a>(expr: &'a Expr, found: &mut FxHashMap<&'a str, Assignments<'a>>) {
    if let ExprKind::Binary(operator, target, value) = &expr.kind
        && let ExprKind::Name(name) = &target.kind
        && operator.assigns()
    {
        let entry = found.entry(name).or_default();
        entry.count += 1;
        if *operator == Binary::Assign && matches!(value.kind, ExprKind::Function(..)) {
            entry.function.get_or_insert(value);
        }
    }
    expr.children().into_iter().for_each(|child| assignments(child, found));
}
