//! What lowering must know of a whole module before it starts.

use super::instruction::Instruction::{self, *};
use super::reader::{Bytecode, Global};
use crate::front::neko::common::Mentions;
use rustc_hash::FxHashMap;
use tadka_abi::fields::Key;

pub fn mention(module: &Bytecode, mentions: &mut Mentions) {
    for global in &module.globals {
        if let Global::String(text) = global {
            mentions.strings.insert(text.clone());
        }
    }

    mentions.fields.extend(module.fields.iter().cloned());
    mentions.computes_module_names |=
        module.fields.iter().any(|name| name == Mentions::LOAD_MODULE.as_bytes());

    for instruction in &module.code {
        let name = match instruction {
            AccBuiltin(id) => module.builtins[id],
            Apply(_) => "apply",
            _ => continue,
        };
        mentions.builtins.insert(name.into());
    }
}

/// How the code uses one global.
#[derive(Clone, Default)]
pub struct Uses {
    pub writes: usize,
    /// The global that holds the function which this one is probably given.
    pub function: Option<usize>,
    /// Of a function: the fewest values that any of its closures captures.
    pub captures: Option<usize>,
    /// How often it is read other than to be copied.
    reads: usize,
}

pub struct Survey {
    pub globals: Vec<Uses>,
    /// For each instruction and for the end: whether control can come to it in several ways.
    pub is_join: Vec<bool>,
    /// The keys of each global that only serves as the model for object literals.
    pub templates: FxHashMap<usize, Vec<Key>>,
    /// The first instruction of the top level that must run.
    pub start: usize,
}

impl Survey {
    pub fn new(module: &Bytecode) -> Survey {
        let is_join = joins(module);
        let globals = uses(module, &is_join);
        let mut survey = Survey { globals, is_join, templates: FxHashMap::default(), start: 0 };
        survey.skip_templates(module);
        survey
    }

    /// The instructions from an index on, at most `count`, that run one after the other.
    pub fn straight_line<'a>(
        &self,
        module: &'a Bytecode,
        start: usize,
        count: usize,
    ) -> &'a [Instruction] {
        let code = &module.code[start..];
        let length =
            (0..count.min(code.len())).take_while(|offset| !self.is_join[start + offset]).count();
        &code[..length]
    }

    /// A module starts by making an object for each set of keys that its literals have.
    fn skip_templates(&mut self, module: &Bytecode) {
        let Some(&Jump(mut at)) = module.code.first() else { return };
        while let [AccNull, New, SetGlobal(template), ref rest @ ..] = module.code[at..] {
            let field = |group: &[Instruction]| match *group {
                [AccGlobal(global), Push, SetField(key)] if global == template => Some(key),
                _ => None,
            };
            let keys: Vec<Key> = rest.chunks(3).map_while(field).collect();

            let (uses, length) = (&self.globals[template], 3 * (1 + keys.len()));
            let is_alone = self.straight_line(module, at, length).len() == length;
            if keys.is_empty() || uses.writes != 1 || uses.reads != keys.len() || !is_alone {
                return;
            }

            self.templates.insert(template, keys);
            at += length;
            self.start = at;
        }
    }
}

fn joins(module: &Bytecode) -> Vec<bool> {
    const SEVERAL: u8 = 2;
    let mut ways = vec![0_u8; module.code.len() + 1];
    let mut arrive = |index: usize, count| ways[index] = ways[index].saturating_add(count);

    arrive(0, 1);
    for global in &module.globals {
        if let Global::Function { entry, .. } = *global {
            arrive(entry, 1);
        }
    }

    for (index, &instruction) in module.code.iter().enumerate() {
        match instruction {
            Jump(target) => arrive(target, 1),
            JumpIf(_, target) => [target, index + 1].into_iter().for_each(|next| arrive(next, 1)),
            JumpTable(count) => (0..=count).for_each(|entry| arrive(index + 1 + entry, 1)),
            Trap(handler) => {
                arrive(handler, SEVERAL);
                arrive(index + 1, 1);
            }
            // Code that ran under different traps may meet here.
            EndTrap => arrive(index + 1, SEVERAL),
            Ret(_) | TailCall { .. } => {}
            _ => arrive(index + 1, 1),
        }
    }

    ways.into_iter().map(|count| count >= SEVERAL).collect()
}

fn uses(module: &Bytecode, is_join: &[bool]) -> Vec<Uses> {
    let mut uses = vec![Uses::default(); module.globals.len()];
    for (index, instruction) in module.code.iter().enumerate() {
        let next = if is_join[index + 1] { &[] } else { &module.code[index + 1..] };
        match *instruction {
            SetGlobal(global) => uses[global].writes += 1,
            AccGlobal(global) => {
                uses[global].reads += usize::from(!matches!(next, [New, ..]));

                let (captures, next) = match next {
                    [MakeEnv(count), next @ ..] => (*count, next),
                    _ => (0, next),
                };
                let fewest = uses[global].captures.get_or_insert(captures);
                *fewest = captures.min(*fewest);

                if let (Global::Function { .. }, [SetGlobal(holder), ..]) =
                    (&module.globals[global], next)
                {
                    uses[*holder].function = Some(global);
                }
            }
            _ => {}
        }
    }
    uses
}
