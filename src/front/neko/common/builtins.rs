//! The table of builtin functions, and how each is called or made a value.

use super::fast_paths::{self as fast, FastPath};
use super::{Emitter, Fact, LinkedProgram, currying};
use crate::ir::{Arith, Arity, Callee, Control, FuncId, IntOp, Op, Value};
use Arity::{Exactly, Variadic};
use Implementation::{Checked, Fast, Inline, IntOnly, Runtime};
use tadka_abi::entry::ThrowMode;
use tadka_abi::kinds::{INT, NULL, OBJECT};
use tadka_abi::natives::neko::TYPES;
use tadka_abi::natives::{Native, neko};

const VERSION: i32 = 230;
const BUILD_YEAR: i32 = 2019;

pub struct Builtin {
    /// Without its `$`.
    pub name: &'static str,
    pub arity: Arity,
    implementation: Implementation,
}

/// A runtime function with one more parameter than its builtin takes `this` first.
#[derive(Clone, Copy)]
enum Implementation {
    Runtime(&'static Native),
    /// The runtime has only the unusual cases to deal with.
    Fast(FastPath, &'static Native),
    /// Unusual arguments are wrong ones.
    Checked(FastPath),
    IntOnly(IntOp, &'static Native),
    Inline(fn(&mut Emitter, &[Value]) -> Value),
}

const fn fixed(name: &'static str, arity: usize, implementation: Implementation) -> Builtin {
    Builtin { name, arity: Exactly(arity), implementation }
}

const fn variadic(name: &'static str, emit: fn(&mut Emitter, &[Value]) -> Value) -> Builtin {
    Builtin { name, arity: Variadic, implementation: Inline(emit) }
}

static BUILTINS: &[Builtin] = &[
    fixed("nargs", 1, Checked(fast::nargs)),
    fixed("call", 3, Runtime(&neko::call)),
    variadic("closure", |e, args| e.bind(args)),
    variadic("apply", |e, args| e.apply(args)),
    fixed("varargs", 1, Checked(currying::varargs)),
    variadic("array", |e, args| e.b.array(args)),
    fixed("amake", 1, Runtime(&neko::amake)),
    fixed("acopy", 1, Runtime(&neko::acopy)),
    fixed("asize", 1, Checked(fast::asize)),
    fixed("asub", 3, Runtime(&neko::asub)),
    fixed("ablit", 5, Runtime(&neko::ablit)),
    fixed("aconcat", 1, Runtime(&neko::aconcat)),
    fixed("string", 1, Checked(fast::string)),
    fixed("smake", 1, Runtime(&neko::smake)),
    fixed("ssize", 1, Checked(fast::ssize)),
    fixed("scopy", 1, Runtime(&neko::scopy)),
    fixed("ssub", 3, Runtime(&neko::ssub)),
    fixed("sget", 2, Fast(fast::sget, &neko::sget)),
    fixed("sset", 3, Fast(fast::sset, &neko::sset)),
    fixed("sblit", 5, Runtime(&neko::sblit)),
    fixed("sfind", 3, Runtime(&neko::sfind)),
    fixed("sget16", 3, Runtime(&neko::sget16)),
    fixed("sget32", 3, Runtime(&neko::sget32)),
    fixed("sgetf", 3, Runtime(&neko::sgetf)),
    fixed("sgetd", 3, Runtime(&neko::sgetd)),
    fixed("sset16", 4, Runtime(&neko::sset16)),
    fixed("sset32", 4, Runtime(&neko::sset32)),
    fixed("ssetf", 4, Runtime(&neko::ssetf)),
    fixed("ssetd", 4, Runtime(&neko::ssetd)),
    fixed("int", 1, Fast(fast::int, &neko::int)),
    fixed("float", 1, Fast(fast::float, &neko::float)),
    fixed("iadd", 2, IntOnly(IntOp::Add, &neko::iadd)),
    fixed("isub", 2, IntOnly(IntOp::Sub, &neko::isub)),
    fixed("imult", 2, IntOnly(IntOp::Mul, &neko::imult)),
    fixed("idiv", 2, IntOnly(IntOp::Quotient, &neko::idiv)),
    fixed("isnan", 1, Checked(fast::isnan)),
    fixed("isinfinite", 1, Checked(fast::isinfinite)),
    fixed("itof", 2, Runtime(&neko::itof)),
    fixed("ftoi", 2, Runtime(&neko::ftoi)),
    fixed("itod", 3, Runtime(&neko::itod)),
    fixed("dtoi", 3, Runtime(&neko::dtoi)),
    fixed("isbigendian", 0, Inline(|e, _| e.b.bool(false))),
    fixed("new", 1, Inline(new)),
    fixed("objget", 2, Runtime(&neko::objget)),
    fixed("objset", 3, Runtime(&neko::objset)),
    fixed("objcall", 3, Runtime(&neko::objcall)),
    fixed("objfield", 2, Runtime(&neko::objfield)),
    fixed("objremove", 2, Runtime(&neko::objremove)),
    fixed("objfields", 1, Runtime(&neko::objfields)),
    fixed("objsetproto", 2, Inline(set_prototype)),
    fixed("objgetproto", 1, Runtime(&neko::objgetproto)),
    fixed("hash", 1, Runtime(&neko::hash)),
    fixed("fasthash", 1, Runtime(&neko::fasthash)),
    fixed("field", 1, Runtime(&neko::field)),
    fixed("setresolver", 1, Runtime(&neko::setresolver)),
    fixed("hnew", 1, Runtime(&neko::hnew)),
    fixed("hget", 3, Fast(fast::hget, &neko::hget)),
    fixed("hmem", 3, Fast(fast::hmem, &neko::hmem)),
    fixed("hset", 4, Fast(fast::hset, &neko::hset)),
    fixed("hadd", 3, Runtime(&neko::hadd)),
    fixed("hremove", 3, Runtime(&neko::hremove)),
    fixed("hresize", 2, Runtime(&neko::hresize)),
    fixed("hiter", 2, Runtime(&neko::hiter)),
    fixed("hcount", 1, Runtime(&neko::hcount)),
    fixed("hsize", 1, Runtime(&neko::hsize)),
    fixed("hkey", 1, Runtime(&neko::hkey)),
    variadic("print", |e, args| print(e, &neko::print, args)),
    fixed("throw", 1, Inline(|e, args| throw(e, args[0], ThrowMode::Fresh))),
    fixed("rethrow", 1, Inline(|e, args| throw(e, args[0], ThrowMode::Again))),
    fixed("excstack", 0, Runtime(&neko::excstack)),
    fixed("callstack", 0, Runtime(&neko::callstack)),
    fixed("istrue", 1, Checked(fast::istrue)),
    fixed("not", 1, Inline(not)),
    fixed("typeof", 1, Inline(type_of)),
    fixed("compare", 2, Fast(fast::compare, &neko::compare)),
    fixed("pcompare", 2, Runtime(&neko::pcompare)),
    fixed("getkind", 1, Runtime(&neko::getkind)),
    fixed("iskind", 2, Runtime(&neko::iskind)),
    fixed("version", 0, Inline(|e, _| e.int(VERSION))),
    fixed("neko_build_year", 0, Inline(|e, _| e.int(BUILD_YEAR))),
];

impl Builtin {
    pub fn named(name: &str) -> Option<&'static Builtin> {
        BUILTINS.iter().find(|builtin| builtin.name == name)
    }

    /// One of the builtins that the compiler itself refers to.
    pub fn known(name: &str) -> &'static Builtin {
        Builtin::named(name).expect("the table has this builtin")
    }

    /// Whether the builtin calls a function with the items of the last of its three arguments.
    pub fn spreads_array(&self) -> bool {
        matches!(self.name, "call" | "objcall")
    }
}

/// Every name that can follow a `$` as a value.
pub fn builtin_names() -> impl Iterator<Item = &'static str> {
    let functions = BUILTINS.iter().map(|builtin| builtin.name);
    functions.chain(TYPES.map(|(name, _)| name)).chain(["loader", "exports"])
}

/// The value of a name such as `tint`.
pub fn type_constant(name: &str) -> Option<i32> {
    TYPES.iter().position(|&(known, _)| known == name).map(|code| code as i32)
}

impl Emitter<'_> {
    pub fn builtin_value(&mut self, builtin: &'static Builtin) -> Value {
        let function = self.linked.builtin_function(builtin);
        self.closure(function, &[])
    }

    pub fn call_builtin(&mut self, builtin: &'static Builtin, args: &[Value]) -> Value {
        if builtin.arity != Variadic && builtin.arity != Exactly(args.len()) {
            let function = self.builtin_value(builtin);
            return self.call(function, args);
        }

        match builtin.implementation {
            Runtime(native) => {
                let args = self.arguments_for(native, args);
                self.b.native(native, &args)
            }
            Fast(usual, native) => {
                let args = self.arguments_for(native, args);
                self.call_helper(builtin.name, &args, |e| e.backed_by(native, usual))
            }
            Checked(usual) => {
                let refuse = |e: &mut Emitter, _: &[Value]| e.refuse(&format!("${}", builtin.name));
                self.call_helper(builtin.name, args, |e| e.guarded(usual, refuse))
            }
            IntOnly(op, native) => {
                let fallback = Callee::Native(native);
                let operator = Arith { ints: Some(op), floats: None, fallback, rare: INT };
                self.b.arith(operator, args[0], args[1])
            }
            Inline(emit) => emit(self, args),
        }
    }

    /// Calls a builtin that [spreads an array](Builtin::spreads_array), without making the array.
    pub fn call_spread(&mut self, builtin: &Builtin, first: [Value; 2], items: &[Value]) -> Value {
        match builtin.name {
            "call" => self.call_with(first[0], first[1], items),
            _ => self.call_by_id(first[0], first[1], items),
        }
    }

    fn arguments_for(&mut self, native: &Native, args: &[Value]) -> Vec<Value> {
        let this = (native.arity > args.len()).then(|| self.this());
        this.into_iter().chain(args.iter().copied()).collect()
    }
}

impl LinkedProgram {
    fn builtin_function(&mut self, builtin: &'static Builtin) -> FuncId {
        self.generate(&format!("${}", builtin.name), builtin.arity, |e| {
            let params = e.b.params();
            let result = match builtin.name {
                "array" => params[0],
                "print" => print(e, &neko::print_array, &params),
                "closure" => e.b.native(&neko::closure_array, &params),
                "apply" => e.b.native(&neko::apply_array, &[e.b.context(), params[0]]),
                _ => e.call_builtin(builtin, &params),
            };
            e.b.ret(result);
        })
    }
}

/// `$print` gives itself.
fn print(e: &mut Emitter, native: &'static Native, args: &[Value]) -> Value {
    e.b.native(native, args);
    e.builtin_value(Builtin::known("print"))
}

fn throw(e: &mut Emitter, value: Value, mode: ThrowMode) -> Value {
    e.b.throw(value, mode);
    e.b.null()
}

fn new(e: &mut Emitter, args: &[Value]) -> Value {
    match e.fact(args[0]) {
        Some(Fact::Null) => e.empty_object(),
        _ => e.b.native(&neko::new, args),
    }
}

/// It is no helper, so that the optimiser sees from the start what inherits from what.
fn set_prototype(e: &mut Emitter, args: &[Value]) -> Value {
    for (&arg, kinds) in args.iter().zip([OBJECT, OBJECT | NULL]) {
        let fits = e.b.is(arg, kinds);
        e.ensure(fits, |e| e.refuse("$objsetproto"));
    }
    e.b.emit(Op::SetPrototype, args)
}

fn not(e: &mut Emitter, args: &[Value]) -> Value {
    let truth = e.call_builtin(Builtin::known("istrue"), args);
    e.b.not(truth)
}

fn type_of(e: &mut Emitter, args: &[Value]) -> Value {
    let code = e.b.native(&neko::type_of, args);
    e.noting(code, Fact::TypeOf(args[0]))
}
