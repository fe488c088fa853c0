//! Reads a module, and checks that whatever its instructions refer to exists.
//!
//! How they use the stack is checked as they are lowered.

use super::cursor::{Cursor, Fault, Parsed};
use super::instruction::Instruction;
use super::lines;
use crate::front::neko::common::builtin_names;
use crate::ir::Position;
use crate::source::{Context, Diagnostic, Result, SourceFile, Sources};
use rustc_hash::FxHashMap;
use tadka_abi::fields::Key;
use tadka_abi::natives::neko::field_id;

const MAGIC: &[u8; 4] = b"NEKO";
const ELF_MAGIC: &[u8; 4] = b"\x7FELF";
/// A function's slot lies in the low bits of a word, and its arity above them.
const SLOT_BITS: u32 = 24;

pub enum Global {
    Variable(String),
    /// Its entry is a slot while the file is read, and then the index of an instruction.
    Function {
        entry: usize,
        arity: usize,
    },
    String(Vec<u8>),
    Float(f64),
}

pub struct Bytecode {
    /// The file, as diagnostics name it.
    shown: String,
    pub globals: Vec<Global>,
    pub fields: Vec<Vec<u8>>,
    pub builtins: FxHashMap<Key, &'static str>,
    pub code: Vec<Instruction>,
    /// For each instruction, and then for the end of the code.
    slots: Vec<usize>,
    /// For each slot, unless there is no debug information.
    positions: Vec<Position>,
    unknown_position: Position,
}

/// Whether a file is a module, or an executable to which `nekotools boot` has added one.
pub fn holds_module(bytes: &[u8]) -> bool {
    // A source file that starts with these letters has no zero byte after them.
    let global_count = bytes.strip_prefix(MAGIC).and_then(<[u8]>::first_chunk::<4>);
    global_count.is_some_and(|count| count.contains(&0)) || appended_module(bytes).is_some()
}

/// Such an executable ends with the magic and the offset of its module.
fn appended_module(bytes: &[u8]) -> Option<&[u8]> {
    let (rest, offset) = bytes.split_last_chunk()?;
    let module = rest.strip_suffix(MAGIC)?.get(u32::from_le_bytes(*offset) as usize..)?;
    module.starts_with(MAGIC).then_some(module)
}

pub fn read(cx: &mut Context, file: &SourceFile) -> Result<Bytecode> {
    let mut module = Bytecode {
        shown: file.shown.clone(),
        globals: Vec::new(),
        fields: Vec::new(),
        builtins: builtin_names().map(|name| (field_id(name.as_bytes()), name)).collect(),
        code: Vec::new(),
        slots: Vec::new(),
        positions: Vec::new(),
        unknown_position: Position { file: file.id, line: 0 },
    };

    let bytes = appended_module(file.bytes()).unwrap_or(file.bytes());
    let read = module.read(bytes, &mut cx.sources).and_then(|()| module.resolve());
    read.map_err(|fault| module.invalid(fault))?;
    module.check_builtins()?;
    Ok(module)
}

impl Bytecode {
    pub fn position(&self, index: usize) -> Position {
        self.positions.get(self.slots[index]).copied().unwrap_or(self.unknown_position)
    }

    fn invalid(&self, fault: Fault) -> Diagnostic {
        Diagnostic::unplaced(format!("{} is not a valid Neko module", self.shown)).note(fault + ".")
    }

    /// An error in the instruction at an index.
    pub fn invalid_at(&self, index: usize, fault: &str) -> Diagnostic {
        self.invalid(format!("The instruction at slot {} {fault}", self.slots[index]))
    }

    fn read(&mut self, bytes: &[u8], sources: &mut Sources) -> Parsed<()> {
        let Some(body) = bytes.strip_prefix(MAGIC) else {
            return Err(match bytes.starts_with(ELF_MAGIC) {
                true => "It is an executable, but not one that `nekotools boot` made".into(),
                false => "It does not start with `NEKO`".into(),
            });
        };

        let cursor = &mut Cursor::new(body);
        let (globals, fields, slots) = (cursor.u32()?, cursor.u32()?, cursor.u32()? as usize);
        // A byte fills at most two slots. This bounds the memory that debug information takes.
        if slots > 2 * cursor.remaining() {
            return Err("It ends too soon".into());
        }

        let mut version = 1;
        for _ in 0..globals {
            let global = self.read_global(cursor, slots, &mut version, sources)?;
            self.globals.push(global);
        }
        for _ in 0..fields {
            self.fields.push(cursor.name()?.into());
        }

        let mut slot = 0;
        while slot < slots {
            let (instruction, size) = Instruction::read(cursor, slot, version)?;
            self.code.push(instruction);
            self.slots.push(slot);
            slot += size;
        }
        self.slots.push(slots);

        if slot == slots { Ok(()) } else { Err("Its last instruction is cut short".into()) }
    }

    fn read_global(
        &mut self,
        cursor: &mut Cursor,
        slots: usize,
        version: &mut u8,
        sources: &mut Sources,
    ) -> Parsed<Global> {
        const VARIABLE: u8 = 1;
        const FUNCTION: u8 = 2;
        const STRING: u8 = 3;
        const FLOAT: u8 = 4;
        const DEBUG: u8 = 5;
        const VERSION: u8 = 6;

        match cursor.u8()? {
            VARIABLE => {
                return Ok(Global::Variable(String::from_utf8_lossy(cursor.name()?).into()));
            }
            FUNCTION => {
                let word = cursor.u32()? as usize;
                return Ok(Global::Function {
                    entry: word % (1 << SLOT_BITS),
                    arity: word >> SLOT_BITS,
                });
            }
            STRING => {
                let length = cursor.u16()?.into();
                return Ok(Global::String(cursor.bytes(length)?.into()));
            }
            FLOAT => {
                let number = String::from_utf8_lossy(cursor.name()?).parse();
                return Ok(Global::Float(number.map_err(|_| "One of its floats is not a number")?));
            }
            DEBUG if self.positions.is_empty() => {
                self.positions = lines::read(cursor, slots, sources)?
            }
            VERSION => *version = cursor.u8()?,
            tag => {
                return Err(format!(
                    "Its global {} has the unexpected tag {tag}",
                    self.globals.len()
                ));
            }
        }
        Ok(Global::Variable(String::new()))
    }

    /// Turns slots into indexes of instructions, and checks the other references.
    fn resolve(&mut self) -> Parsed<()> {
        for global in &mut self.globals {
            if let Global::Function { entry, .. } = global {
                let index = self.slots[..self.code.len()].binary_search(entry);
                *entry =
                    index.map_err(|_| "One of its functions does not start at an instruction")?;
            }
        }

        for index in 0..self.code.len() {
            let fault = |what| format!("The instruction at slot {} {what}", self.slots[index]);
            if let Some(target) = self.code[index].target_mut() {
                *target = self
                    .slots
                    .binary_search(target)
                    .map_err(|_| fault("jumps to no instruction"))?;
            }

            match self.code[index] {
                Instruction::AccGlobal(global) | Instruction::SetGlobal(global)
                    if global >= self.globals.len() =>
                {
                    return Err(fault("names a global that does not exist"));
                }
                Instruction::JumpTable(count) => {
                    let is_jump = |entry: &Instruction| matches!(entry, Instruction::Jump(_));
                    if !self.code[index + 1..]
                        .get(..count)
                        .is_some_and(|table| table.iter().all(is_jump))
                    {
                        return Err(fault("is not followed by its table of jumps"));
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn check_builtins(&self) -> Result<()> {
        let unknown =
            self.code.iter().enumerate().find_map(|(index, instruction)| match instruction {
                Instruction::AccBuiltin(id) if !self.builtins.contains_key(id) => {
                    Some((index, *id))
                }
                _ => None,
            });
        let Some((index, id)) = unknown else { return Ok(()) };

        let Some(name) = self.fields.iter().find(|name| field_id(name) == id) else {
            return Err(self.invalid_at(index, "names a builtin that does not exist"));
        };

        let name = format!("${}", String::from_utf8_lossy(name));
        let error =
            Diagnostic::unplaced(format!("{} uses the unknown builtin `{name}`", self.shown));
        Err(error.suggest(&name, builtin_names().map(|known| format!("${known}"))))
    }
}
