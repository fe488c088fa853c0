//! `$loader` and `$exports`. Every module and primitive that can be loaded is compiled in.

use super::arguments::{Checked, Int31, convert, require, run};
use super::errors::failure;
use super::objects::{field_named, field_or_null, known_field, object_of};
use super::primitives;
use super::strings::until_zero;
use crate::services::number::IntText;
use crate::sys::process::{self, executable_path};
use crate::{
    Arity, Array, Call, Foreign, Function, Heap, NativeFn, Object, Root, Str, Trace, Tracer, Value,
    call,
};

/// The arities that `loadprim` can be asked for.
const ARITIES: core::ops::Range<i32> = -1..10;

/// Names that alternate with functions. The main module's function is null.
static MODULES: Root = Root::new();
static COMPILED_PRIMITIVES: Root = Root::new();
static MAIN_MODULE: Root = Root::new();

/// The abstract in `$exports.__module`, and in a loader's cache.
pub struct Module {
    pub name: Str,
    pub exports: Object,
    pub loader: Value,
}

impl Trace for Module {
    fn trace(&self, tracer: &mut Tracer) {
        [self.name.into(), self.exports.into(), self.loader]
            .into_iter()
            .for_each(|value| tracer.visit(value));
    }
}

impl Module {
    fn new(name: &[u8], loader: Value) -> Foreign<Module> {
        let exports = Object::new(None);
        let module = Foreign::new(Module { name: Str::new(name), exports, loader });
        exports.set(known_field("__module"), module.into());
        module
    }
}

/// The abstract that marks an object as a loader.
struct Libraries;

impl Trace for Libraries {
    fn trace(&self, _: &mut Tracer) {}
}

pub fn new_loader(modules: Value, primitives: Value) -> Object {
    MODULES.set(modules);
    COMPILED_PRIMITIVES.set(primitives);
    let method = |body: NativeFn| Function::native(Arity::Exactly(2), 0, body, &[]).into();
    object_of(&[
        ("args", process::args().skip(1).map(Value::string).collect::<Array>().into()),
        ("path", Array::new(&["./".into(), Value::NULL]).into()),
        ("cache", Object::new(None).into()),
        ("__libs", Foreign::new(Libraries).into()),
        ("loadprim", method(|heap, call| run("loadprim", || load_primitive(heap, call)))),
        ("loadmodule", method(|heap, call| run("loadmodule", || load_module(heap, call)))),
    ])
}

pub fn main_exports(loader: Option<Object>) -> Checked<Object> {
    let name = executable_path();
    let module = Module::new(&name, loader.into());
    MAIN_MODULE.set(module.into());
    if let Some(loader) = loader {
        cache_of(loader)?.set(field_named(&name)?, module.into());
    }
    Ok(module.borrow().exports)
}

fn cache_of(loader: Object) -> Checked<Object> {
    convert(field_or_null(loader, known_field("cache")))
}

fn look_up(heap: &Heap, table: &Root, name: &[u8]) -> Option<Value> {
    let (pairs, _) = heap[table.get().as_array()?].as_chunks();
    let is_wanted = |known: Value| known.as_str().is_some_and(|known| heap[known] == *name);
    pairs.iter().find(|&&[known, _]| is_wanted(known)).map(|&[_, function]| function)
}

/// The name by which `loadprim` gives a function.
pub fn primitive_name(heap: &Heap, function: Function) -> Option<Str> {
    let (pairs, _) = heap[COMPILED_PRIMITIVES.get().as_array()?].as_chunks();
    match pairs.iter().find(|&&[_, compiled]| compiled == function.into()) {
        Some(&[name, _]) => name.as_str(),
        None => primitives::name_of(function).map(Str::new),
    }
}

/// The name of the module that can undo a `__serialize`. Compiled functions do not know their own
/// module, so this is the main one, unless only another exports an `__unserialize`.
pub fn unserializing_module() -> Str {
    let main = MAIN_MODULE.get().as_foreign::<Module>();
    let cache = main.and_then(|main| cache_of(main.borrow().loader.as_object()?).ok());
    let loaded = cache.into_iter().flat_map(Object::fields).filter_map(|(_, it)| it.as_foreign());
    let can_undo =
        |it: &Foreign<Module>| it.borrow().exports.get(known_field("__unserialize")).is_some();
    let module = main.into_iter().chain(loaded).find(can_undo).or(main);
    module.map_or_else(|| Str::new(executable_path()), |module| module.borrow().name)
}

fn load_primitive(heap: &Heap, Call { context, args, .. }: Call) -> Checked<Function> {
    convert::<Foreign<Libraries>>(field_or_null(convert(context)?, known_field("__libs")))?;
    let (name, Int31(arity)) = (&heap[convert::<Str>(args[0])?], convert(args[1])?);
    require(ARITIES.contains(&arity))?;
    let found = match look_up(heap, &COMPILED_PRIMITIVES, name).and_then(Value::as_function) {
        Some(compiled) => Some(compiled),
        None => primitives::find(until_zero(name))?,
    };
    found.filter(|function| function.arity() == Arity::Exactly(arity as usize)).ok_or_else(|| {
        let mut digits = IntText::new();
        failure(&[b"Primitive not found : ", name, b"(", digits.format(arity).as_bytes(), b")"])
            .into()
    })
}

fn load_module(heap: &mut Heap, Call { context, args, .. }: Call) -> Checked<Object> {
    let (name, loader): (Str, Object) = (convert(args[0])?, convert(args[1])?);
    let (cache, name) = (cache_of(convert(context)?)?, until_zero(&heap[name]));
    let key = field_named(name)?;
    let exports_of = |module| Ok(convert::<Foreign<Module>>(module)?.borrow().exports);
    if let cached @ Ok(_) = exports_of(field_or_null(cache, key)) {
        return cached;
    }
    let body =
        look_up(heap, &MODULES, name).ok_or_else(|| failure(&[b"Module not found : ", name]))?;
    if body.is_null() {
        return exports_of(MAIN_MODULE.get());
    }
    let module = Module::new(name, loader.into());
    cache.set(key, module.into());
    let exports = module.borrow().exports;
    call(heap, body, Value::NULL, &[loader.into(), exports.into()])?;
    Ok(exports)
}
