//! The tables that the unwinder, stack traces and the collector look return addresses up in.

use super::code::Code;
use super::symbol::Symbol;
use crate::ir::{Function, Id, Program, SiteId};
use rustc_hash::FxHashMap;
use tadka_abi::frame_map;
use tadka_abi::image::{CallSite, Handler, NO_POSITION, Position};

#[derive(Default)]
pub struct UnwindTables {
    pub call_sites: Vec<CallSite>,
    pub handlers: Vec<Handler>,
    pub positions: Vec<Position>,
    pub frame_map_index: Vec<frame_map::Index>,
    pub frame_maps: Vec<u8>,
    numbers: FxHashMap<(u32, u32, u32), u32>,
}

impl UnwindTables {
    /// Adds code that starts at `offset`, past all that was added before.
    pub fn add(&mut self, program: &Program, code: &Code, offset: u32) {
        for &(return_offset, site) in &code.calls {
            let position = match code.symbol {
                Symbol::Function(id) => self.position(&program.functions[id], site),
                _ => NO_POSITION,
            };
            if self.call_sites.last().is_none_or(|last| last.position != position) {
                self.call_sites.push(CallSite { return_offset: offset + return_offset, position });
            }
        }
        self.handlers.extend(code.handlers.iter().map(|handler| Handler {
            return_offset: offset + handler.return_offset,
            target_offset: offset + handler.target_offset,
            ..*handler
        }));

        self.frame_map_index
            .push(frame_map::Index { code_offset: offset, start: self.frame_maps.len() as u32 });
        self.frame_maps.extend(&code.frame_map);
    }

    fn position(&mut self, function: &Function, site: Option<SiteId>) -> u32 {
        let Some(site) = site.map(|site| &function.sites[site]) else { return NO_POSITION };
        let (file, line) = (site.position.file.index() as u32, site.position.line);
        let caller = self.position(function, site.caller);
        *self.numbers.entry((file, line, caller)).or_insert_with(|| {
            self.positions.push(Position { file, line, caller });
            self.positions.len() as u32 - 1
        })
    }
}
