//! Describes a function and the calls inlined into it, so that each is a frame in a backtrace.

use super::lines::Lines;
use super::{address, c_string};
use crate::codegen::code::Code;
use crate::ir::{Function, Position, SiteId};
use cranelift_codegen::gimli;
use cranelift_codegen::gimli::write::{AttributeValue, DwarfUnit, Range, RangeList, UnitEntryId};
use std::collections::BTreeMap;
use std::ops;

/// An inlined call: where it is made, and whom it calls. A tail call has the place of its caller's.
type Call<'a> = (Option<SiteId>, &'a str);

struct Scope {
    entry: UnitEntryId,
    /// Its code and that of the calls within it, as ordered offsets from the start of all code.
    extent: Vec<ops::Range<u32>>,
}

/// Adds a function whose code starts at `offset`.
pub fn add(
    dwarf: &mut DwarfUnit,
    lines: &mut Lines,
    function: &Function,
    code: &Code,
    offset: u32,
) {
    let Some(&(_, first)) = code.sites.first() else { return };
    let size = code.bytes.len() as u32;
    let subprogram = named_subprogram(dwarf, function.source_name());
    let mut writer = Writer { dwarf, lines, function, subprogram, scopes: BTreeMap::new() };
    writer.set(subprogram, gimli::DW_AT_low_pc, AttributeValue::Address(address(offset)));
    writer.set(subprogram, gimli::DW_AT_high_pc, AttributeValue::Udata(size.into()));
    if let Some(own) = function.site_chain(Some(first)).last() {
        let attributes = [gimli::DW_AT_decl_file, gimli::DW_AT_decl_line];
        writer.set_position(subprogram, attributes, function.sites[own].position);
    }

    let ends = code.sites.iter().skip(1).map(|&(start, _)| start).chain([size]);
    for (&(start, site), end) in code.sites.iter().zip(ends) {
        writer.cover(site, offset + start..offset + end);
    }
    writer.finish();
}

fn named_subprogram(dwarf: &mut DwarfUnit, name: &str) -> UnitEntryId {
    let name = AttributeValue::StringRef(dwarf.strings.add(c_string(name.as_bytes())));
    let id = dwarf.unit.add(dwarf.unit.root(), gimli::DW_TAG_subprogram);
    dwarf.unit.get_mut(id).set(gimli::DW_AT_name, name);
    id
}

struct Writer<'a, 'sources> {
    dwarf: &'a mut DwarfUnit,
    lines: &'a mut Lines<'sources>,
    function: &'a Function,
    subprogram: UnitEntryId,
    scopes: BTreeMap<Call<'a>, Scope>,
}

impl<'a> Writer<'a, '_> {
    /// Adds code to every inlined call around a site. Gives the entry of the innermost.
    fn cover(&mut self, site: SiteId, code: ops::Range<u32>) -> UnitEntryId {
        let site = &self.function.sites[site];
        let Some(callee) = site.inlined_from.as_deref() else { return self.subprogram };
        let parent = site.caller.map_or(self.subprogram, |caller| self.cover(caller, code.clone()));
        let call = (site.caller, callee);
        let mut scope = self.scopes.remove(&call).unwrap_or_else(|| self.open(call, parent));
        match scope.extent.last_mut() {
            Some(last) if last.end == code.start => last.end = code.end,
            _ => scope.extent.push(code),
        }
        self.scopes.entry(call).or_insert(scope).entry
    }

    fn open(&mut self, (caller, callee): Call, parent: UnitEntryId) -> Scope {
        let origin = named_subprogram(self.dwarf, callee);
        self.set(origin, gimli::DW_AT_inline, AttributeValue::Inline(gimli::DW_INL_inlined));
        let entry = self.dwarf.unit.add(parent, gimli::DW_TAG_inlined_subroutine);
        self.set(entry, gimli::DW_AT_abstract_origin, AttributeValue::UnitRef(origin));
        if let Some(caller) = caller {
            let attributes = [gimli::DW_AT_call_file, gimli::DW_AT_call_line];
            self.set_position(entry, attributes, self.function.sites[caller].position);
        }
        Scope { entry, extent: Vec::new() }
    }

    fn finish(mut self) {
        for Scope { entry, extent } in std::mem::take(&mut self.scopes).into_values() {
            let pair = |code: ops::Range<u32>| Range::OffsetPair {
                begin: code.start.into(),
                end: code.end.into(),
            };
            let list =
                self.dwarf.unit.ranges.add(RangeList(extent.into_iter().map(pair).collect()));
            self.set(entry, gimli::DW_AT_ranges, AttributeValue::RangeListRef(list));
        }
    }

    fn set_position(&mut self, entry: UnitEntryId, [file, line]: [gimli::DwAt; 2], to: Position) {
        let number = self.lines.file(to.file);
        self.set(entry, file, AttributeValue::FileIndex(Some(number)));
        self.set(entry, line, AttributeValue::Udata(to.line.into()));
    }

    fn set(&mut self, entry: UnitEntryId, attribute: gimli::DwAt, value: AttributeValue) {
        self.dwarf.unit.get_mut(entry).set(attribute, value);
    }
}
