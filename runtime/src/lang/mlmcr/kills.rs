//! Kill lists: where KILL keeps a value until WAKE presents its ticket.

use super::errors::{expected, raise};
use super::numbers::saturated;
use super::print::Shown;
use crate::{Foreign, OrderedMap, Result, Trace, Tracer, Value};
use tadka_abi::natives::mlmcr::error;

#[derive(Default)]
struct KillList {
    by_ticket: OrderedMap<i64, Value>,
    limit: Option<usize>,
}

impl Trace for KillList {
    fn trace(&self, tracer: &mut Tracer) {
        self.by_ticket.trace(tracer);
    }

    fn external_bytes(&self) -> usize {
        self.by_ticket.external_bytes()
    }
}

fn kill_list(list: Value) -> Foreign<KillList> {
    list.as_foreign().expect("`new_kill_list` made this")
}

fn integer(value: Value) -> Result<i64> {
    saturated(value).ok_or_else(|| expected(error::TYPE, "an INT", value))
}

pub fn new_kill_list() -> Value {
    Foreign::new(KillList::default()).value()
}

pub fn kill(list: Value, value: Value) -> Result<i64> {
    let KillList { by_ticket, limit } = &mut *kill_list(list).borrow_mut();
    if limit.is_some_and(|limit| by_ticket.len() >= limit) {
        return Err(raise(error::KILL_LIST_FULL, "the kill list is full"));
    }
    let mut ticket = by_ticket.len() as i64;
    while by_ticket.get(ticket as u64, |&used| used == ticket).is_some() {
        ticket += 1;
    }
    by_ticket.push(ticket as u64, ticket, value);
    Ok(ticket)
}

pub fn wake(list: Value, ticket: Value) -> Result {
    let number = integer(ticket)?;
    let woken =
        kill_list(list).borrow_mut().by_ticket.remove(number as u64, |&used| used == number);
    let unknown = || raise(error::TICKET, format_args!("ticket {} does not exist", Shown(ticket)));
    woken.map(|(_, value)| value).ok_or_else(unknown)
}

pub fn limit_kills(list: Value, limit: Value) -> Result<()> {
    kill_list(list).borrow_mut().limit = integer(limit)?.try_into().ok();
    Ok(())
}

pub fn count_kills(list: Value) -> usize {
    kill_list(list).borrow().by_ticket.len()
}
