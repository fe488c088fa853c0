//! Carries guesses through one function.

use super::cells::{of_origin, slot};
use super::lattice::{ABSENT, Guess, Origin};
use super::{Holder, Member};
use crate::ir::{
    Block, BlockId, Constant, Datum, Frequency, FuncId, Function, IdVec, Inst, Op, Position,
    Program, Room, Sequence, Terminator, Type, Value,
};
use crate::opt::analysis::facts::Facts;
use rustc_hash::FxHashMap;

use tadka_abi::fields::Key;
use tadka_abi::kinds::{self, Kind};

/// A guess goes once round a loop in each sweep, and few need to go further.
const MAX_SWEEPS: usize = 4;

/// Where guesses about the rest of the program are kept.
pub(super) trait Store {
    fn get(&mut self, holder: Holder) -> Guess;

    fn add(&mut self, _holder: Holder, _guess: Guess) {}

    /// Notes that a function is likely to be called.
    fn reach(&mut self, _function: FuncId) {}

    /// Notes that these functions may be called from anywhere.
    fn escape(&mut self, _guess: Guess) {}

    /// Whether a read that finds nothing should settle for what any cell holds there.
    fn falls_back(&self) -> bool {
        true
    }
}

pub struct Evaluation {
    pub values: IdVec<Value, Guess>,
    pub calls: Vec<LikelyCall>,
}

#[derive(Clone, Copy)]
pub struct LikelyCall {
    pub block: BlockId,
    /// None for one that cannot be guessed.
    pub callee: Option<FuncId>,
    /// Whether a helper makes it, as for an overloaded operator, rather than the program's own text.
    pub is_implicit: bool,
}

pub(super) fn function(
    function: &Function,
    id: FuncId,
    is_main: bool,
    helpers: &FxHashMap<FuncId, Function>,
    facts: &Facts,
    store: &mut impl Store,
) -> Evaluation {
    let params: Vec<Guess> =
        (0..function.params().len()).map(|index| store.get(Holder::Param(id, index))).collect();
    let mut evaluator = Evaluator {
        helpers,
        facts,
        store,
        block: BlockId::ENTRY,
        position: None,
        ordinals: is_main.then(FxHashMap::default),
        is_in_helper: function.is_helper,
        calls: Vec::new(),
    };
    let (values, result) = evaluator.body(function, &params, true);
    evaluator.store.add(Holder::Result(id), result);
    Evaluation { values, calls: evaluator.calls }
}

/// Records what globals and data hold before any code runs.
pub(super) fn initial_values(program: &Program, facts: &Facts, store: &mut impl Store) {
    for (id, global) in program.globals.iter().filter(|(_, global)| !global.is_set_before_use) {
        store.add(Holder::Global(id), of_constant(global.initial, facts));
    }
    for (id, datum) in program.data.iter() {
        let members: Vec<Member> = match *datum {
            Datum::Object(shape, _) => object_members(&program.shapes[shape].keys).collect(),
            _ => (0..datum.values().len() as u32).map(|index| slot(datum.kind(), index)).collect(),
        };
        for (member, &value) in members.into_iter().zip(datum.values()) {
            if value != Constant::Unset || datum.kind() != Kind::OBJECT {
                store.add(Holder::Of(Origin::Datum(id), member), of_constant(value, facts));
                store.add(Holder::OfAny(member), of_constant(value, facts));
            }
        }
    }

    for (id, shape) in program.shapes.iter() {
        if let Some(prototype) = shape.prototype {
            let prototype = of_origin(Origin::Datum(prototype), facts);
            store.add(Holder::Of(Origin::Shape(id), Member::Prototype), prototype);
        }
    }
}

fn object_members(keys: &[Key]) -> impl Iterator<Item = Member> {
    [Member::Prototype].into_iter().chain(keys.iter().map(|&key| Member::Field(key)))
}

fn of_constant(constant: Constant, facts: &Facts) -> Guess {
    match (constant, facts.type_of(constant).kinds) {
        (Constant::Function(id), _) => Guess::closure(id),
        (Constant::Data(id), _) => of_origin(Origin::Datum(id), facts),
        (_, kinds) => Guess::of(kinds),
    }
}

pub(super) struct Evaluator<'a, S> {
    pub helpers: &'a FxHashMap<FuncId, Function>,
    pub facts: &'a Facts,
    pub store: &'a mut S,
    /// Where the outermost function is; a helper counts as part of its caller.
    pub block: BlockId,
    pub position: Option<Position>,
    /// In `main`, how many objects each line has made. One line may set up many classes.
    pub ordinals: Option<FxHashMap<Option<Position>, u32>>,
    pub is_in_helper: bool,
    pub calls: Vec<LikelyCall>,
}

impl<S: Store> Evaluator<'_, S> {
    /// Blocks are in reverse postorder, as simplifying leaves them.
    pub(super) fn body(
        &mut self,
        function: &Function,
        params: &[Guess],
        is_outermost: bool,
    ) -> (IdVec<Value, Guess>, Guess) {
        let mut values = IdVec::filled(Guess::default(), function.value_count);
        function.params().iter().zip(params).for_each(|(&param, &guess)| values[param] = guess);
        let mut result = Guess::default();
        let mut is_reached = IdVec::filled(false, function.blocks.len());
        is_reached[BlockId::ENTRY] = true;

        for _ in 0..MAX_SWEEPS {
            let mut must_repeat = false;
            if is_outermost {
                self.calls.clear();
                self.ordinals.iter_mut().for_each(FxHashMap::clear);
            }
            for (id, block) in
                function.blocks.iter().filter(|(_, block)| block.frequency != Frequency::Cold)
            {
                if !is_reached[id] {
                    continue;
                }

                for inst in &block.insts {
                    if is_outermost {
                        (self.block, self.position) =
                            (id, inst.site.map(|site| function.sites[site].position));
                    }
                    let guess = self.inst(inst, function, &values);
                    values[inst.result] =
                        values[inst.result].join(with_proof(guess, function.type_of(inst.result)));
                }
                if let Terminator::Return(value) = block.terminator {
                    result = result.join(values[value]);
                }

                let unlikely = self.unlikely_edges(block, function, &values);
                for (_, edge) in block
                    .edges()
                    .enumerate()
                    .filter(|(index, _)| unlikely.get(*index) != Some(&true))
                {
                    is_reached[edge.target] = true;
                    for (&param, &arg) in function.blocks[edge.target].params.iter().zip(&edge.args)
                    {
                        let joined = values[param].join(values[arg]);
                        must_repeat |= std::mem::replace(&mut values[param], joined) != joined
                            && edge.target <= id;
                    }
                }
            }
            if !must_repeat {
                break;
            }
        }
        (values, result)
    }

    /// Which ways a kind test is unlikely to go. Following them would blur what comes after.
    fn unlikely_edges(
        &self,
        block: &Block,
        function: &Function,
        values: &IdVec<Value, Guess>,
    ) -> [bool; 2] {
        let Some((tested, kinds)) = block.kind_test() else { return [false; 2] };
        let (guess, possible) = (values[tested], function.type_of(tested).kinds);
        let is_waiting = guess.kinds.within(ABSENT) && !guess.is_open && !self.store.falls_back();
        [possible & kinds, possible - kinds]
            .map(|kinds| guess.rules_out(kinds) || (is_waiting && !kinds.within(ABSENT)))
    }

    fn inst(&mut self, inst: &Inst, function: &Function, values: &IdVec<Value, Guess>) -> Guess {
        let arg = |index: usize| values[inst.args[index]];
        let args = || inst.args.iter().map(|&arg| values[arg]).collect::<Vec<_>>();
        match inst.op {
            Op::Const(constant) => of_constant(constant, self.facts),
            Op::Expect(ref hint) => self.hinted(arg(0), hint),
            Op::Narrow(kinds) => arg(0).narrowed(kinds),
            Op::Bound(_) | Op::NarrowShape(_) => arg(0),
            Op::Caught => Guess::open(),
            Op::Arith(arith) => self.arith(
                arith,
                [arg(0), arg(1)],
                [0, 1].map(|index| function.type_of(inst.args[index])),
            ),
            Op::LoadGlobal(global) => self.store.get(Holder::Global(global)),
            Op::Capture(function, index) => self.store.get(Holder::Capture(function, index)),
            Op::Slot(kind, index) => self.load(arg(0), slot(kind, index)),
            Op::Element(Sequence::Values | Sequence::List) => self.load(arg(0), Member::Element),
            Op::GetField(key) | Op::OwnField(key) => self.load(arg(0), Member::Field(key)),
            Op::New(kind) => self.make(kind, (0..).map(|index| slot(kind, index)).zip(args())),
            Op::NewObject { ref keys, room: Room::Fixed(shape) } => {
                let object = Guess::instance(shape);
                object_members(keys)
                    .zip(args())
                    .for_each(|(member, arg)| self.assign(object, member, arg));
                object
            }
            Op::NewObject { ref keys, .. } => {
                self.make(Kind::OBJECT, object_members(keys).zip(args()))
            }
            Op::NewClosure(function) => {
                (0..).zip(args()).for_each(|(index, guess)| {
                    self.store.add(Holder::Capture(function, index), guess)
                });
                Guess::closure(function)
            }
            Op::Call { .. } => self.call_any(&args()),
            Op::CallDirect { function, .. } => self.call(function, &args()),
            Op::Native(native) => self.native(native, &args()),
            _ => {
                self.statement(inst, arg);
                Guess::default()
            }
        }
    }

    fn statement(&mut self, inst: &Inst, arg: impl Fn(usize) -> Guess) {
        match inst.op {
            Op::StoreGlobal(global) => self.store.add(Holder::Global(global), arg(0)),
            Op::SetCapture(function, index) => {
                self.store.add(Holder::Capture(function, index), arg(1))
            }
            Op::SetSlot(kind, index) => self.assign(arg(0), slot(kind, index), arg(1)),
            Op::SetElement(Sequence::Values | Sequence::List) => {
                self.assign(arg(0), Member::Element, arg(2))
            }
            Op::Push => self.assign(arg(0), Member::Element, arg(1)),
            Op::SetField(key) => self.assign(arg(0), Member::Field(key), arg(1)),
            Op::SetPrototype => self.assign(arg(0), Member::Prototype, arg(1)),
            _ => {}
        }
    }
}

fn with_proof(guess: Guess, proven: Type) -> Guess {
    match proven.function() {
        Some(function) => Guess::closure(function),
        None if proven.kinds.single().is_some() && !proven.may_be(kinds::CELL) => {
            Guess::of(proven.kinds)
        }
        None if proven.kinds.single().is_some() => {
            Guess { kinds: proven.kinds, ..guess.narrowed(proven.kinds) }
        }
        None => guess.narrowed(proven.kinds),
    }
}
