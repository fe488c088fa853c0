//! Shapes: the lists of keys that objects share, as a tree with a cache in front.

use super::{Key, image};
use crate::sys::{Global, global};
use alloc::{vec, vec::Vec};
use core::cell::{Cell, LazyCell, RefCell};
use hashbrown::HashMap;
use tadka_abi::fields::*;

pub type Shape = u16;

/// Where a key comes from. Computed keys suggest a map, which must not use up the classes' shapes.
#[derive(Clone, Copy)]
pub enum Origin {
    Source,
    Computed,
}

impl Origin {
    /// The most slots, and the last shape, that a key may lead to.
    fn limits(self) -> (usize, usize) {
        const MAX_COMPUTED_SLOTS: usize = 64;
        match self {
            Origin::Source => (MAX_SLOTS, SHAPE_LIMIT),
            Origin::Computed => (MAX_COMPUTED_SLOTS, SHAPE_LIMIT / 2),
        }
    }
}

#[derive(Clone, Copy)]
struct Node {
    parent: Shape,
    slots: u16,
    key: Key,
}

struct Tree {
    /// From the empty shape on.
    nodes: Vec<Node>,
    children: HashMap<(Shape, Key), Shape>,
}

static TREE: Global<LazyCell<RefCell<Tree>>> = global!(LazyCell::new(|| {
    let root = Node { parent: EMPTY_SHAPE, slots: 0, key: 0 };
    let children = HashMap::with_capacity(image::shapes().len());
    // The fixed shapes are no part of the tree, and only take up their numbers.
    let mut tree = Tree { nodes: vec![root; 1 + image::fixed_shapes().len()], children };
    for shape in image::shapes() {
        tree.add(shape.parent as Shape, shape.key);
    }
    RefCell::new(tree)
}));

impl Tree {
    fn node(&self, shape: Shape) -> Node {
        self.nodes[usize::from(shape - EMPTY_SHAPE)]
    }

    fn next_shape(&self) -> usize {
        usize::from(EMPTY_SHAPE) + self.nodes.len()
    }

    fn add(&mut self, parent: Shape, key: Key) -> Shape {
        let shape = self.next_shape() as Shape;
        self.nodes.push(Node { parent, slots: self.node(parent).slots + 1, key });
        self.children.insert((parent, key), shape);
        shape
    }

    /// The node that added each key, last key first.
    fn ancestry(&self, shape: Shape) -> impl Iterator<Item = Node> {
        core::iter::successors(Some(self.node(shape)), |node| Some(self.node(node.parent)))
            .take_while(|node| node.slots > 0)
    }
}

/// What a shape says of a key, encoded as in a column.
#[derive(Clone, Copy)]
pub struct Answer(u16);

impl Answer {
    pub const ABSENT: Answer = Answer(ABSENT);

    #[inline(always)]
    pub fn is_known(self) -> bool {
        self.0 != UNKNOWN
    }

    /// The shape that adding the key leads to.
    #[inline(always)]
    pub fn transition(self) -> Option<Shape> {
        (self.0 >= FIRST_SHAPE).then_some(self.0)
    }

    #[inline(always)]
    pub fn slot(self) -> Option<usize> {
        (FIRST_SLOT_WORD..FIRST_SHAPE).contains(&self.0).then(|| (self.0 - FIRST_SLOT_WORD).into())
    }
}

/// The column of a key, or null if it has none.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Column(pub(super) *mut u16);

impl Column {
    pub const NONE: Column = Column(core::ptr::null_mut());

    /// Of a column that compiled code passed.
    pub fn key(self) -> Key {
        image::columns()[(self.0 as usize - COLUMNS_ADDRESS as usize) / COLUMN_STRIDE]
    }

    /// # Safety
    /// It must not be [`Column::NONE`].
    #[inline(always)]
    pub unsafe fn answer(self, shape: Shape) -> Answer {
        // SAFETY: a column has an entry for every shape, and for the `aux` of any other cell.
        Answer(unsafe { self.0.add(shape.into()).read() })
    }

    #[inline(always)]
    pub fn note(self, shape: Shape, answer: Answer) {
        if !self.0.is_null() {
            // SAFETY: a column has an entry for every shape.
            let entry = unsafe { &mut *self.0.add(shape.into()) };
            // A transition says more than `ABSENT`, which says more than `UNKNOWN`.
            *entry = answer.0.max(*entry);
        }
    }
}

#[derive(Clone, Copy)]
struct Cached {
    key: Key,
    shape: Shape,
    answer: Answer,
}

const CACHE_BITS: u32 = 12;
static CACHE: Global<[Cell<Cached>; 1 << CACHE_BITS]> = global!(
    [const { Cell::new(Cached { key: 0, shape: 0, answer: Answer(UNKNOWN) }) }; 1 << CACHE_BITS],
);

#[inline(always)]
fn cache_line(shape: Shape, key: Key) -> &'static Cell<Cached> {
    const SPREAD: u32 = 0x9E37_79B9;
    let hash = (key as u32).wrapping_mul(SPREAD) >> (u32::BITS - CACHE_BITS);
    &CACHE[(hash ^ u32::from(shape)) as usize % (1 << CACHE_BITS)]
}

#[inline(always)]
pub fn find(shape: Shape, key: Key) -> Answer {
    let cached = cache_line(shape, key).get();
    if cached.shape == shape && cached.key == key { cached.answer } else { search(shape, key) }
}

#[inline(never)]
fn search(shape: Shape, key: Key) -> Answer {
    let slot = match fixed_keys(shape) {
        Some(keys) => keys.iter().position(|&own| own == key).map(|slot| slot as u16),
        None => TREE.borrow().ancestry(shape).find(|node| node.key == key).map(|it| it.slots - 1),
    };
    let answer = slot.map_or(Answer::ABSENT, |slot| Answer(FIRST_SLOT_WORD + slot));
    cache_line(shape, key).set(Cached { key, shape, answer });
    answer
}

/// The shape with one more key, which it lacks. Without one, the object must become a dictionary.
#[inline(always)]
pub fn extend(shape: Shape, key: Key, origin: Origin, column: Column) -> Option<Shape> {
    let child = match find(shape, key) {
        Answer(child @ FIRST_SHAPE..) => child,
        _ => find_or_add_child(shape, key, origin)?,
    };
    column.note(shape, Answer(child));
    Some(child)
}

#[inline(never)]
fn find_or_add_child(shape: Shape, key: Key, origin: Origin) -> Option<Shape> {
    let mut tree = TREE.borrow_mut();
    let (max_slots, shape_limit) = origin.limits();
    let may_add =
        usize::from(tree.node(shape).slots) < max_slots && tree.next_shape() < shape_limit;
    let known = tree.children.get(&(shape, key)).copied();
    let child = known.or_else(|| may_add.then(|| tree.add(shape, key)))?;
    cache_line(shape, key).set(Cached { key, shape, answer: Answer(child) });
    Some(child)
}

#[inline(always)]
pub fn is_fixed(shape: Shape) -> bool {
    usize::from(shape.wrapping_sub(FIRST_FIXED_SHAPE)) < image::fixed_shapes().len()
}

fn fixed_keys(shape: Shape) -> Option<&'static [Key]> {
    is_fixed(shape).then(|| image::fixed_keys((shape - FIRST_FIXED_SHAPE).into()))
}

/// The keys in the order of their slots.
pub fn keys(shape: Shape) -> Vec<Key> {
    if let Some(keys) = fixed_keys(shape) {
        return keys.into();
    }
    let tree = TREE.borrow();
    let mut keys = vec![0; tree.node(shape).slots.into()];
    tree.ancestry(shape).for_each(|node| keys[usize::from(node.slots - 1)] = node.key);
    keys
}
