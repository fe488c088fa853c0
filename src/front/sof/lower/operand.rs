//! Values as the compiler holds them, and the tests that tell what they are.

use super::flow::Test;
use super::{Flow, Lowering};
use crate::front::sof::helpers::comparison;
use crate::front::sof::syntax::Name;
use crate::front::sof::types::{Atom, Family, Type};
use crate::ir::{self, Constant, Datum, Op, Relation, Value};
use tadka_abi::kinds::{self, Kinds};
use tadka_abi::natives::sof::{BLOCK, CURRY_MARKER, LIST_MARKER, PROCEDURE, block, procedure};

#[derive(Clone, Copy, PartialEq)]
pub enum Location {
    Register(Value),
    Constant(Constant),
    /// The one value of an atom. Most never have to exist at run time.
    Atom(Atom),
}

#[derive(Clone)]
pub struct Operand {
    pub ty: Type,
    pub location: Location,
}

impl Operand {
    /// For kinds that are of no family.
    pub(super) fn of(value: Value, kinds: Kinds) -> Operand {
        Operand { ty: Type::of(kinds), location: Location::Register(value) }
    }
}

impl From<Atom> for Operand {
    fn from(atom: Atom) -> Operand {
        Operand { ty: atom.into(), location: Location::Atom(atom) }
    }
}

/// What to lower for each atom that an operand may be.
type Case<'c, L> = &'c dyn Fn(&mut L, Atom, Operand) -> Flow;

impl Lowering<'_, '_> {
    /// For a constant that is of no family.
    pub(super) fn literal(&self, constant: Constant) -> Operand {
        let kinds = ir::Type::of_constant(constant, |id| self.w.program.data[id].proven()).kinds;
        Operand { ty: Type::of(kinds), location: Location::Constant(constant) }
    }

    /// The place of a value that its type gives away.
    pub(super) fn implied_location(&self, ty: &Type) -> Option<Location> {
        match ty.kinds {
            CURRY_MARKER => Some(Location::Constant(Constant::Null)),
            LIST_MARKER => Some(Location::Constant(Constant::Undefined)),
            _ => ty.only_atom().filter(|&atom| self.w.is_constant(atom)).map(Location::Atom),
        }
    }

    /// An operand for a value, which passes on to the optimiser what is known of it.
    pub(super) fn loaded(&mut self, value: Value, ty: Type) -> Flow<Operand> {
        if ty.is_never() {
            return self.dead();
        }
        let implied = self.implied_location(&ty);
        let location =
            implied.unwrap_or_else(|| Location::Register(self.b.assume(value, ty.kinds)));
        Ok(Operand { ty, location })
    }

    pub(super) fn known_constant(&mut self, operand: &Operand) -> Option<Constant> {
        match operand.location {
            Location::Register(_) => None,
            Location::Constant(constant) => Some(constant),
            Location::Atom(atom) => Some(self.w.constant(atom)),
        }
    }

    pub(super) fn value(&mut self, operand: &Operand) -> Value {
        match operand.location {
            Location::Register(value) => value,
            Location::Constant(constant) => self.b.constant(constant),
            Location::Atom(atom) => self.b.constant(self.w.constant(atom)),
        }
    }

    pub(super) fn values(&mut self, operands: &[Operand]) -> Vec<Value> {
        operands.iter().map(|operand| self.value(operand)).collect()
    }

    /// The operand, where it has turned out to be of a smaller type.
    fn refined(&mut self, operand: Operand, ty: Type) -> Flow<Operand> {
        match operand.location {
            Location::Register(value) if ty != operand.ty => self.loaded(value, ty),
            _ => Ok(operand),
        }
    }

    pub(super) fn narrowed(&mut self, operand: Operand, to: Kinds) -> Flow<Operand> {
        let ty = operand.ty.narrowed(to);
        self.refined(operand, ty)
    }

    pub(super) fn is(&mut self, operand: &Operand, kinds: Kinds) -> Test {
        if operand.ty.is(kinds) || !operand.ty.may_be(kinds) {
            return Test::Known(operand.ty.is(kinds));
        }
        let value = self.value(operand);
        Test::Computed(self.b.is(value, operand.ty.kinds & kinds))
    }

    pub(super) fn is_name(&mut self, operand: &Operand, name: Name) -> Test {
        let (ty, atom) = (&operand.ty, Atom::Name(name));
        if ty.only_atom().is_some() || !(ty.is_pooled(Family::Name) || ty.atoms.contains(&atom)) {
            return Test::Known(ty.only_atom() == Some(atom));
        }
        let value = self.value(operand);
        Test::Computed(self.b.is_constant(value, self.w.constant(atom)))
    }

    pub(super) fn is_text(&mut self, operand: &Operand, text: &str) -> Test {
        if let Location::Constant(Constant::Data(id)) = operand.location
            && let Datum::Bytes(_, bytes) = &self.w.program.data[id]
        {
            return Test::Known(bytes == text.as_bytes());
        }
        let (value, text) = (self.value(operand), self.b.constant(self.w.text(text)));
        Test::Computed(self.b.compare(comparison(Relation::Equal), value, text))
    }

    /// Lowers one thing for an operand of these kinds, and another for any other.
    pub(super) fn split(
        &mut self,
        operand: Operand,
        kinds: Kinds,
        yes: impl FnOnce(&mut Self, Operand) -> Flow,
        no: impl FnOnce(&mut Self, Operand) -> Flow,
    ) -> Flow {
        let (test, other) = (self.is(&operand, kinds), operand.clone());
        self.fork(
            test,
            |this| this.narrowed(operand, kinds).and_then(|operand| yes(this, operand)),
            |this| this.narrowed(other, !kinds).and_then(|operand| no(this, operand)),
        )
    }

    /// Fails with a TypeError unless the operand is of these kinds, which `wanted` describes.
    pub(super) fn expect(&mut self, operand: Operand, kinds: Kinds, wanted: &str) -> Flow<Operand> {
        let test = self.is(&operand, kinds);
        self.require(test, |this| {
            this.reject(&format!("TypeError: expected {wanted}, but found"), operand.clone())
        })?;
        self.narrowed(operand, kinds)
    }

    /// Lowers a case for each atom that an operand, which is of one family, may be.
    pub(super) fn for_each_atom(
        &mut self,
        operand: Operand,
        family: Family,
        case: Case<Self>,
    ) -> Flow {
        let atoms = self.w.facts.atoms(&operand.ty, family);
        self.bisect(&operand, &atoms, case)
    }

    fn bisect(&mut self, operand: &Operand, atoms: &[Atom], case: Case<Self>) -> Flow {
        match atoms.split_at(atoms.len() / 2) {
            (_, []) => self.dead(),
            ([], &[atom]) => {
                let operand = self.refined(operand.clone(), atom.into())?;
                case(self, atom, operand)
            }
            (lower, upper) => {
                let number = self.atom_number(operand, upper[0].family());
                let middle = upper[0].number() as i64;
                let test = Test::Computed(self.b.compare_int(number, Relation::Less, middle));
                self.fork(
                    test,
                    |this| this.bisect(operand, lower, case),
                    |this| this.bisect(operand, upper, case),
                )
            }
        }
    }

    fn atom_number(&mut self, operand: &Operand, family: Family) -> Value {
        let value = self.value(operand);
        match family {
            Family::Name => self.b.emit(Op::SymbolNumber, &[value]),
            Family::Block => self.b.typed_slot(value, BLOCK, block::NUMBER, kinds::INT),
            Family::Function => self.b.typed_slot(value, PROCEDURE, procedure::NUMBER, kinds::INT),
            Family::List => unreachable!("lists are not told apart at run time"),
        }
    }

    pub(super) fn for_each_name(
        &mut self,
        operand: Operand,
        case: &dyn Fn(&mut Self, Name) -> Flow,
    ) -> Flow {
        let operand = self.expect(operand, kinds::SYMBOL, "an Identifier")?;
        self.for_each_atom(operand, Family::Name, &|this, atom, _| match atom {
            Atom::Name(name) => case(this, name),
            _ => unreachable!("the atom is of its family"),
        })
    }
}
