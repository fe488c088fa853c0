//! `nativecall` and the native functions.

use super::operand::Operand;
use super::{Flow, Lowering};
use crate::front::sof::helpers::Helper;
use crate::front::sof::library::Builtin;
use crate::ir::{Op, Unary};
use tadka_abi::kinds;
use tadka_abi::natives::sof;

impl Lowering<'_, '_> {
    pub(super) fn native_call(&mut self) -> Flow {
        let name = self.pop()?;
        let name = self.expect(name, kinds::STRING, "a String")?;
        self.joining(|this, join| {
            for (title, &builtin) in &this.w.libraries.natives {
                let test = this.is_text(&name, title);
                this.case(join, test, |this| this.builtin(builtin))?;
            }
            this.reject("NativeError: no native function is named by", name.clone())
        })
    }

    pub(super) fn builtin(&mut self, builtin: Builtin) -> Flow {
        let args = self.checked_arguments(builtin)?;

        let native = match builtin {
            Builtin::ToInteger if args[0].ty.is(kinds::INT) => return self.push(args[0].clone()),
            Builtin::ToDecimal if args[0].ty.is(kinds::NUMBER) => {
                return self.push_decimal(Op::Unary(Unary::ToFloat), &args);
            }
            Builtin::Sqrt => return self.push_decimal(Op::Unary(Unary::Sqrt), &args),
            Builtin::Math(function) => return self.push_decimal(Op::Math(function), &args),
            Builtin::Abs => {
                let number = self.value(&args[0]);
                let magnitude = self.helper(Helper::Abs, &[number]);
                return self.push_loaded(magnitude, args[0].ty.clone());
            }
            Builtin::ToInteger => &sof::to_integer,
            Builtin::ToDecimal => &sof::to_decimal,
            Builtin::ToText => &sof::to_text,
            Builtin::RandomFraction => &sof::random_fraction,
            Builtin::RandomInteger => &sof::random_integer,
            Builtin::RandomDecimal => &sof::random_decimal,
            Builtin::Format(_) => &sof::format,
            Builtin::Hypot => &sof::hypot,
            Builtin::Log => &sof::log,
        };
        self.push_native(native, &args)
    }

    fn checked_arguments(&mut self, builtin: Builtin) -> Flow<Vec<Operand>> {
        use Builtin::*;
        let args = self.pop_many(builtin.arity())?;
        let check = |(index, arg)| match builtin {
            Format(_) if index == 0 => self.expect(arg, kinds::STRING, "a String"),
            RandomInteger => self.expect(arg, kinds::INT, "an Integer"),
            Abs | Sqrt | Math(_) | Hypot | Log | RandomDecimal => {
                self.expect(arg, kinds::NUMBER, "a number")
            }
            ToInteger | ToDecimal | ToText | RandomFraction | Format(_) => Ok(arg),
        };
        args.into_iter().enumerate().map(check).collect()
    }

    fn push_decimal(&mut self, op: Op, args: &[Operand]) -> Flow {
        let args = self.values(args);
        let result = self.b.emit(op, &args);
        self.push(Operand::of(result, kinds::FLOAT))
    }
}
