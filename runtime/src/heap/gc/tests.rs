//! Tests of the collector. No stack is active here, so only explicit roots keep a cell alive.

use super::*;
use crate::heap::space::{BLOCK_SIZE, CHUNK_SIZE};
use crate::heap::{Arity, Array, Foreign, Function, Kind, List, Object, Root, Rooted, Str, Trace};
use alloc::{format, rc::Rc, vec};

fn minor() {
    collect_now(false, Value::NULL);
}

fn major() {
    collect(&mut Heap::of_test());
}

fn is_marked(value: Value) -> bool {
    // SAFETY: the tests pass cells of chunks that are still mapped.
    unsafe { Mark::of(value.bits() as usize) }.is_set()
}

fn found_from(address: usize) -> Option<usize> {
    let mut found = None;
    HEAP.borrow().space.pool.find_cells(&[address], |cell| found = Some(cell));
    found
}

fn text_of(value: Value) -> Vec<u8> {
    value.as_str().unwrap().bytes().to_vec()
}

#[test]
fn every_kind_of_cell_keeps_its_content() {
    configure(None, Some(1));
    static ROOT: Root = Root::new();
    let text = |name| Value::string(name);
    let list = List::new(&[text("item")]);
    list.set_extra(text("extra"));
    let prototype = Object::with_fields(None, &[(1, text("inherited"))]);
    let object = Object::with_fields(Some(prototype), &[(2, text("own"))]);
    let function =
        Function::native(Arity::Variadic, 0, |_, call| Ok(call.capture(0)), &[text("held")]);
    let foreign = Foreign::new(vec![text("foreign")]);
    let cells = [list.into(), object.into(), function.into(), foreign.into(), Value::int(i64::MIN)];
    let record = Array::record(Kind::record(3), &cells);
    ROOT.set(record.value());
    minor();
    major();

    assert_eq!(text_of(list.at(0)), b"item");
    assert_eq!(text_of(list.extra()), b"extra");
    assert_eq!(text_of(object.get(1).unwrap()), b"inherited");
    assert_eq!(text_of(object.get(2).unwrap()), b"own");
    assert_eq!(text_of(function.call(&mut Heap::of_test(), Value::NULL, &[]).unwrap()), b"held");
    assert_eq!(text_of(foreign.borrow()[0]), b"foreign");
    assert_eq!(record.at(4).as_int(), Some(i64::MIN));
}

#[test]
fn a_store_into_an_old_cell_keeps_a_young_one() {
    let (array, list, object) = (Array::filled(1, Value::NULL), List::new(&[]), Object::new(None));
    let foreign = Foreign::new(Vec::new());
    let _roots = Rooted::from(vec![array.into(), list.into(), object.into(), foreign.into()]);
    let heap = &mut Heap::of_test();
    for key in 0..100 {
        minor();
        let young = ["a", "b", "c", "d", "garbage"].map(Value::string);
        array.set(heap, 0, young[0]);
        list.push(heap, young[1]);
        object.set(key, young[2]);
        foreign.borrow_mut().push(young[3]);
        minor();
        assert_eq!(young.map(is_marked), [true, true, true, true, false]);
    }
}

#[test]
fn only_a_full_collection_frees_old_cells() {
    let token = Rc::new(());
    struct Holder(#[expect(dead_code, reason = "it is there to be dropped")] Rc<()>);
    impl Trace for Holder {
        fn trace(&self, _: &mut Tracer) {}
    }
    let roots = Rooted::from(vec![Foreign::new(Holder(token.clone())).value()]);
    Foreign::new(Holder(token.clone()));
    minor();
    assert_eq!(Rc::strong_count(&token), 2);
    drop(roots);
    minor();
    assert_eq!(Rc::strong_count(&token), 2);
    major();
    assert_eq!((Rc::strong_count(&token), used_bytes()), (1, 0));
}

#[test]
fn an_attachment_lives_as_long_as_its_function_even_if_it_holds_it() {
    let function = Function::native(Arity::Variadic, 0, |_, call| Ok(call.context), &[]);
    let roots = Rooted::from(vec![function.value()]);
    minor();

    let attachment = Array::new(&[function.value()]).value();
    function.attach(attachment);
    minor();
    assert!(is_marked(attachment));
    major();
    assert!(is_marked(attachment) && function.attachment() == Some(attachment));

    drop(roots);
    major();
    assert_eq!(used_bytes(), 0);
}

#[test]
fn a_mutable_borrow_puts_collections_off() {
    let foreign = Foreign::new(Vec::new());
    let _roots = Rooted::from(vec![foreign.value()]);
    let mut guard = foreign.borrow_mut();
    major();
    guard.push(Value::string("late"));
    assert!(foreign.try_borrow_mut().is_none());
    drop(guard);
    minor();
    assert!(is_marked(foreign.borrow()[0]));
}

#[test]
fn external_memory_makes_a_collection_due() {
    let buffer = Foreign::new(Vec::<u8>::new());
    assert!(!WANTED.get());
    buffer.borrow_mut().reserve(64 << 20);
    assert!(WANTED.get());
    poll(Value::NULL);
    assert_eq!(used_bytes(), 0);
}

#[test]
fn an_ambiguous_word_finds_only_cells_that_the_program_may_hold() {
    for length in [8, 1000, 3 * BLOCK_SIZE, 2 * CHUNK_SIZE] {
        let [dead, live] = [(); 2].map(|()| Str::zeroed(length).0.address());
        // SAFETY: the string is alive.
        let roots = Rooted::from(vec![unsafe { Value::from_bits(live as u64) }]);
        HEAP.borrow_mut().space.close_runs();
        assert_eq!(found_from(dead + length), Some(dead));
        assert_eq!(found_from(dead.max(live) + dead.abs_diff(live)), None, "never handed out");
        minor();
        assert_eq!(found_from(dead), None);
        assert_eq!(found_from(live + length), Some(live));
        drop(roots);
        major();
    }
}

#[test]
fn garbage_of_any_size_reuses_the_same_memory() {
    for (length, count) in [(20, 300_000), (5000, 20_000), (100_000, 2000), (5 << 20, 40)] {
        for _ in 0..count {
            poll(Str::zeroed(length).value());
        }
        assert!(heap_bytes() <= 32 << 20, "{} bytes for strings of {length}", heap_bytes());
    }
}

#[test]
fn a_long_chain_needs_no_deep_recursion() {
    let chain = (0..200_000).fold(Value::NULL, |rest, _| Array::new(&[rest]).value());
    collect_now(true, chain);
    assert_eq!(used_bytes(), 200_000 * 2 * WORD);
}

#[test]
fn survivors_are_intact_after_the_gaps_between_them_are_reused() {
    const SLOTS: usize = 500;
    let table = Array::filled(SLOTS, Value::NULL);
    let _roots = Rooted::from(vec![table.value()]);
    let mut expected = vec![None; SLOTS];
    let (heap, mut seed) = (&mut Heap::of_test(), 1_usize);
    for step in 0..30_000 {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        let (slot, repeats) = ((seed >> 40) % SLOTS, (seed >> 20) % 70);
        let text = format!("{step},").repeat(repeats);
        table.set(heap, slot, Value::string(&text));
        expected[slot] = Some(text);
        if step % 300 == 0 {
            collect_now(step % 2100 == 0, Value::NULL);
        }
    }
    for (value, text) in table.iter().zip(expected) {
        assert_eq!(text_of(value), text.unwrap().as_bytes());
    }
}
