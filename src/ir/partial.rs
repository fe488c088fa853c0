//! Partial application of closures, for Neko's `$apply` and wenyan's currying.
//!
//! A partial application is a closure that captures its target and the first arguments. Being an
//! ordinary function, it is inlined and taken apart like any other. SOF does not use these: its
//! functions are records, which its front end curries by itself.

use super::{Arity, Builder, FuncId, Program, Value};
use tadka_abi::image::{MAX_PARTIAL_ARITY, PARTIAL_TAG};

impl Program {
    /// The function for closures that capture a closure of `target` and `held` arguments for it,
    /// fewer than its arity.
    pub fn partial_of(&mut self, target: FuncId, held: usize) -> FuncId {
        let remaining = self.functions[target].arity.param_count() - held;
        self.partial(Some(target), held, remaining)
    }

    /// Lets the partial applications that the runtime makes be called as fast as any closure.
    pub fn provide_runtime_partials(&mut self) {
        for held in 1..MAX_PARTIAL_ARITY {
            for remaining in 1..=MAX_PARTIAL_ARITY - held {
                self.partial(None, held, remaining);
            }
        }
    }

    fn partial(&mut self, target: Option<FuncId>, held: usize, remaining: usize) -> FuncId {
        if let Some(&id) = self.partials.get(&(target, held, remaining)) {
            return id;
        }

        let target_name = target.map_or("any", |target| &self.functions[target].name);
        let id = self.declare(format!("{target_name}.holding{held}"), Arity::Exactly(remaining));
        self.functions[id].tag = PARTIAL_TAG;
        self.partials.insert((target, held, remaining), id);

        let mut b = Builder::new(self, id);
        let mut args: Vec<Value> = vec![b.capture(0), b.context()];
        args.extend((1..=held).map(|index| b.capture(index)));
        args.extend(b.params());
        b.forward(target, &args);
        b.finish(self);
        id
    }
}
