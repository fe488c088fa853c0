//! The state of one round of lowering that all functions share.

use super::facts::{Fact, Facts, Fit, Group};
use super::helpers::Helper;
use super::names::Keys;
use super::routines::{Routine, Setting};
use super::top_level::TopLevel;
use crate::front::mlmcr::syntax::{DefinitionId, Script, Sort};
use crate::ir::{Builder, Constant, Datum, FuncId, IntModel, Program};
use crate::source::{Diagnostic, Result};
use rustc_hash::FxHashMap;
use tadka_abi::natives::mlmcr::WIDE_TEXT;

/// Leaves over a kilobyte for each of 100,000 nested calls.
const STACK_SIZE: u64 = 128 << 20;
/// How many lines may be expanded for a second time: so many, and so many for each that there is.
const BASIC_FUEL: usize = 4000;
const FUEL_PER_LINE: usize = 3;

pub struct Round<'a> {
    pub script: &'a Script,
    pub facts: &'a mut Facts,
    pub keys: &'a mut Keys,
    pub program: Program,
    pub top: TopLevel,
    pub routines: FxHashMap<Routine, FuncId>,
    /// Declared, and yet to be lowered.
    pub postponed: Vec<Routine>,
    /// How many routines are being lowered, one within another.
    pub depth: usize,
    pub helpers: FxHashMap<Helper<'a>, FuncId>,
    /// By definition, whether its lines have been lowered anywhere.
    pub is_lowered: Vec<bool>,
    pub fuel: usize,
    /// Putting these into SSA form is left until the round turns out to be the last.
    pub bodies: Vec<Builder>,
    pub error: Option<Diagnostic>,
    newly_escaped: Vec<DefinitionId>,
    texts: FxHashMap<String, Constant>,
}

impl<'a> Round<'a> {
    pub fn new(script: &'a Script, facts: &'a mut Facts, keys: &'a mut Keys) -> Round<'a> {
        let mut program = Program::new("mlmcr", IntModel::Checked64);
        program.absent_field = Some(Constant::Unset);
        program.stack_size = STACK_SIZE;
        Round {
            script,
            facts,
            keys,
            routines: [(Routine::Main, program.main)].into_iter().collect(),
            program,
            top: TopLevel::default(),
            postponed: vec![Routine::Main],
            depth: 0,
            helpers: FxHashMap::default(),
            is_lowered: vec![false; script.definitions.len()],
            fuel: BASIC_FUEL + FUEL_PER_LINE * script.lines().count(),
            bodies: Vec::new(),
            error: None,
            newly_escaped: Vec::new(),
            texts: FxHashMap::default(),
        }
    }

    pub fn lower_program(&mut self) -> Result<()> {
        loop {
            while let Some(routine) = self.postponed.pop() {
                self.lower_routine(routine);
            }

            // The next round will call these. Finding now what they let escape in turn keeps a
            // chain of procedures that return one another from taking a round for each.
            let Some(id) = self.newly_escaped.pop().filter(|_| self.facts.is_refuted()) else {
                break;
            };
            if !self.is_lowered[id] {
                let is_subroutine = self.script[id].sort == Sort::Subroutine;
                let setting = if is_subroutine { Setting::Top } else { Setting::Procedure };
                self.function(Routine::Body(id, setting));
            }
        }

        self.define_top_level();
        self.error.take().map_or(Ok(()), Err)
    }

    pub fn finish(mut self) -> Program {
        self.bodies.into_iter().for_each(|body| body.finish(&mut self.program));
        self.program.names = self.keys.iter().map(|(key, text)| (key, text.into())).collect();
        self.program
    }

    pub fn text(&mut self, text: &str) -> Constant {
        if let Some(&known) = self.texts.get(text) {
            return known;
        }

        let constant = if text.is_ascii() {
            self.program.string(text)
        } else {
            let units = text.chars().flat_map(|c| u32::from(c).to_be_bytes());
            self.program.datum(Datum::Bytes(WIDE_TEXT, units.collect()))
        };
        self.texts.insert(text.into(), constant);
        constant
    }

    /// Notes that a procedure could turn up in any variable.
    pub fn escape(&mut self, id: DefinitionId) {
        let definition = &self.script[id];
        let fit = match definition.sort {
            Sort::Subroutine => Fit::Subroutine,
            _ if definition.has_catch_all => Fit::CatchAll,
            _ => Fit::Exactly(definition.required()),
        };

        if self.facts.learn(Fact::Escapes(id)) {
            self.newly_escaped.push(id);
        }
        self.facts.add(Group::Escaped(fit), id);
        if let (Sort::Lambda, Fit::Exactly(arity)) = (definition.sort, fit) {
            self.facts.add(Group::EscapedArities, arity);
        }
    }
}
