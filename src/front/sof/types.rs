//! What is known of a value: its kinds, and which identifiers, code and lists it may be.

use super::syntax::{CodeId, Name};
use crate::ir::{Id, id_types};
use smallvec::{SmallVec, smallvec};
use tadka_abi::kinds::{self, Kinds};
use tadka_abi::natives::sof::{ANY_LIST, BLOCK, CALLEE, CURRY_MARKER, LIST_MARKER};

id_types! {
    /// A token, as it is met once in lowering one body.
    Occurrence "occurrence",
    /// A function with so many arguments stored.
    PartialId "partial",
}

pub const BLOCKS: Kinds = BLOCK.only();
pub const MARKERS: Kinds = CURRY_MARKER.with(LIST_MARKER);

/// The kinds whose values are told apart.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Family {
    Name,
    Block,
    Function,
    List,
}

impl Family {
    pub const ALL: [Family; 4] = [Family::Name, Family::Block, Family::Function, Family::List];

    pub fn kinds(self) -> Kinds {
        match self {
            Family::Name => kinds::SYMBOL,
            Family::Block => BLOCKS,
            Family::Function => CALLEE,
            Family::List => ANY_LIST,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Atom {
    Name(Name),
    Block(CodeId),
    Function(PartialId),
    /// The lists that are made there, and those that their methods make of them.
    List(Occurrence),
}

impl Atom {
    pub fn family(self) -> Family {
        match self {
            Atom::Name(_) => Family::Name,
            Atom::Block(_) => Family::Block,
            Atom::Function(_) => Family::Function,
            Atom::List(_) => Family::List,
        }
    }

    /// Tells it from the rest of its family, at run time too unless it is a list.
    pub fn number(self) -> usize {
        match self {
            Atom::Name(id) => id.index(),
            Atom::Block(id) => id.index(),
            Atom::Function(id) => id.index(),
            Atom::List(id) => id.index(),
        }
    }
}

/// By default, the type of no value.
#[derive(Clone, PartialEq, Default, Debug)]
pub struct Type {
    pub kinds: Kinds,
    /// In order.
    pub atoms: SmallVec<[Atom; 2]>,
    /// The families with too many atoms to list. Each has one pool for all such types.
    pub pooled: Kinds,
}

impl Type {
    /// For kinds that are of no family.
    pub fn of(kinds: Kinds) -> Type {
        Type { kinds, ..Type::default() }
    }

    pub fn is_never(&self) -> bool {
        self.kinds.is_empty()
    }

    pub fn is(&self, kinds: Kinds) -> bool {
        self.kinds.within(kinds)
    }

    pub fn may_be(&self, kinds: Kinds) -> bool {
        self.kinds.meets(kinds)
    }

    pub fn is_pooled(&self, family: Family) -> bool {
        self.pooled.meets(family.kinds())
    }

    /// The kinds of a marker, if the value is certainly that one.
    pub fn marker(&self) -> Option<Kinds> {
        [CURRY_MARKER, LIST_MARKER].into_iter().find(|&marker| marker == self.kinds)
    }

    /// The atom, if the value can be nothing else.
    pub fn only_atom(&self) -> Option<Atom> {
        match self.atoms[..] {
            [atom] if self.is(atom.family().kinds()) => Some(atom),
            _ => None,
        }
    }

    pub fn narrowed(&self, to: Kinds) -> Type {
        let kinds = self.kinds & to;
        let families = Family::ALL.map(Family::kinds).into_iter();
        let left = families.filter(|family| family.meets(kinds)).fold(kinds::NEVER, Kinds::with);
        let atoms = self.atoms.iter().copied().filter(|atom| atom.family().kinds().meets(left));
        Type { kinds, atoms: atoms.collect(), pooled: self.pooled & left }
    }

    /// The same lists, in another form.
    pub fn reshaped(&self, kinds: Kinds) -> Type {
        Type { kinds, ..self.clone() }
    }
}

impl From<Atom> for Type {
    fn from(atom: Atom) -> Type {
        Type { kinds: atom.family().kinds(), atoms: smallvec![atom], pooled: kinds::NEVER }
    }
}

/// What is known of a frame's stack.
#[derive(Clone, PartialEq, Default, Debug)]
pub struct Shape {
    /// The values in registers, and the markers among them, from the bottom up.
    pub held: Vec<Type>,
    /// Anything beneath them, on the value stack. Nothing if the frame has not used that yet.
    pub spilled: Option<Type>,
}
