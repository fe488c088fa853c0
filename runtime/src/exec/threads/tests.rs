//! Switching and waiting, without the timer.

use super::*;
use crate::exec::{catch, throw};

static LOG: Global<RefCell<Vec<Value>>> = global!(RefCell::new(Vec::new()));

fn log() -> Vec<i64> {
    LOG.borrow().iter().filter_map(|entry| entry.as_int()).collect()
}

#[test]
fn threads_take_turns_in_order() {
    let twice = |heap: &mut Heap, number| {
        LOG.borrow_mut().push(number);
        yield_turn(heap);
        LOG.borrow_mut().push(number);
    };
    for number in 1..=3 {
        Thread::spawn(twice, Value::int(number)).unwrap();
    }
    while !is_alone() {
        yield_turn(&mut Heap::of_test());
    }
    assert_eq!(log(), [1, 2, 3, 1, 2, 3]);
}

#[test]
fn a_waiter_that_timed_out_leaves_the_line() {
    let line = Waiters::default();
    assert!(!line.wait(&mut Heap::of_test(), Deadline::after(Some(Duration::from_millis(1)))));
    assert!(line.wake_first().is_none());
}

#[test]
fn exceptions_and_locals_belong_to_their_thread() {
    static LOCAL: Root = Root::new();
    static ALL: [&Root; 1] = [&LOCAL];
    set_locals(&ALL);
    let meddle = |_: &mut Heap, number| {
        LOG.borrow_mut().push(LOCAL.get());
        LOCAL.set(number);
        let _ = throw(number);
    };
    Thread::spawn(meddle, Value::int(9)).unwrap();
    LOCAL.set(Value::int(1));
    let thrown = throw(2);
    yield_turn(&mut Heap::of_test());
    assert_eq!((LOCAL.get(), catch(thrown)), (Value::int(1), Value::int(2)));
    assert_eq!(*LOG.borrow(), [Value::NULL]);
}
