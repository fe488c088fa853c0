//! Puts the code and the image in an ELF object.

use super::code::Code;
use super::debuginfo::{self, Placement};
use super::environment::Environment;
use super::image::{Image, Text};
use super::symbol::Symbol;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_module::{
    DataDescription, FuncId, Linkage, Module, ModuleReloc, default_libcall_names,
};
use cranelift_object::{ObjectBuilder, ObjectModule};
use std::collections::BTreeMap;
use std::error::Error;
use tadka_abi::cell::WORD;
use tadka_abi::image::{IMAGE_SECTION, IMAGE_SYMBOL, LANGUAGE_SYMBOL_PREFIX};

type Outcome<T> = Result<T, Box<dyn Error>>;

pub fn write(env: &Environment, isa: OwnedTargetIsa, code: &[Code]) -> Result<Vec<u8>, String> {
    let write = || -> Outcome<Vec<u8>> {
        let module =
            ObjectModule::new(ObjectBuilder::new(isa, "program", default_libcall_names())?);
        let mut writer = Writer { env, module, declared: BTreeMap::new() };
        let text = writer.define_code(code)?;
        writer.define_image(Image::new(env, &text))?;
        let first = writer.declared[&code[0].symbol];
        let mut product = writer.finish(code);
        if let Some(sources) = env.debug_info {
            let start = product.function_symbol(first);
            let placement = Placement { start, offsets: &text.offsets, size: text.size };
            debuginfo::write(&mut product.object, env, sources, code, &placement)?;
        }
        Ok(product.emit()?)
    };
    write().map_err(|error| error.to_string())
}

struct Writer<'a> {
    env: &'a Environment<'a>,
    module: ObjectModule,
    declared: BTreeMap<Symbol, FuncId>,
}

impl Writer<'_> {
    fn declare(&mut self, symbol: Symbol) -> Outcome<FuncId> {
        if let Some(&id) = self.declared.get(&symbol) {
            return Ok(id);
        }
        let signature = self.env.signature(symbol);
        let id = match symbol {
            // Named later, so that a name from the source cannot clash with one of the runtime's.
            Symbol::Function(_) | Symbol::Stub(_) => {
                self.module.declare_anonymous_function(&signature)?
            }
            _ => {
                self.module.declare_function(&self.env.name(symbol), Linkage::Import, &signature)?
            }
        };
        self.declared.insert(symbol, id);
        Ok(id)
    }

    /// All code goes in one section, in order, so its offsets are known before linking.
    fn define_code(&mut self, code: &[Code]) -> Outcome<Text> {
        let mut text = Text::default();
        for code in code {
            let mut relocs = Vec::new();
            for reference in &code.references {
                let name = self.declare(reference.symbol)?.into();
                relocs.push(ModuleReloc {
                    offset: reference.offset,
                    kind: reference.kind,
                    name,
                    addend: reference.addend,
                });
            }
            let id = self.declare(code.symbol)?;
            self.module.define_function_bytes(id, code.alignment.into(), &code.bytes, &relocs)?;
            let offset = text.size.next_multiple_of(code.alignment);
            text.offsets.insert(code.symbol, offset);
            text.tables.add(self.env.program, code, offset);
            text.largest_frame = text.largest_frame.max(code.frame_size);
            text.size = offset + code.bytes.len() as u32;
        }
        Ok(text)
    }

    fn define_image(&mut self, image: Image) -> Outcome<()> {
        let mut data = DataDescription::new();
        data.define(image.bytes.into());
        data.set_custom_section(IMAGE_SECTION);
        data.set_align(WORD as u64);
        for (offset, symbol) in image.code_addresses {
            let function = data.import_function(self.declare(symbol)?.into());
            data.write_function_addr(offset as u32, function);
        }
        let language = format!("{LANGUAGE_SYMBOL_PREFIX}{}", self.env.program.language);
        let hooks = data.import_global_value(
            self.module.declare_data(&language, Linkage::Import, false, false)?.into(),
        );
        data.write_data_addr(Image::LANGUAGE_OFFSET as u32, hooks, 0);

        let id = self.module.declare_data(IMAGE_SYMBOL, Linkage::Export, true, false)?;
        Ok(self.module.define_data(id, &data)?)
    }

    fn finish(self, code: &[Code]) -> cranelift_object::ObjectProduct {
        let mut product = self.module.finish();
        for code in code {
            let id = product.function_symbol(self.declared[&code.symbol]);
            let mut name = self.env.name(code.symbol).into_bytes();
            name.retain(|&byte| byte != 0);
            product.object.symbol_mut(id).name = name;
        }
        product
    }
}
