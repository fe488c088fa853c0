//! The text of keys: those that the compiler knew, and those that the program makes.

use super::cell::CellPtr;
use super::{Key, image};
use crate::sys::{Global, global};
use alloc::boxed::Box;
use core::cell::{LazyCell, RefCell};
use hashbrown::HashMap;
use tadka_abi::cell::PAYLOAD_OFFSET;
use tadka_abi::image::Name;

type Text = &'static [u8];

static TEXTS: Global<LazyCell<RefCell<HashMap<Key, Text>>>> =
    global!(LazyCell::new(RefCell::default));

/// Filled only for the languages that look names up by their text.
static KEYS: Global<LazyCell<RefCell<HashMap<Text, Key>>>> = global!(LazyCell::new(|| {
    RefCell::new(image::names().iter().map(|name| (static_text(name), name.key)).collect())
}));

fn static_text(name: &Name) -> Text {
    // SAFETY: a name points at a string in the image, which the program never gets to write.
    unsafe {
        let cell = CellPtr::at(name.text as usize);
        core::slice::from_raw_parts(cell.field(PAYLOAD_OFFSET), cell.length())
    }
}

pub fn text(key: Key) -> Option<Text> {
    match image::names().binary_search_by_key(&key, |name| name.key) {
        Ok(index) => Some(static_text(&image::names()[index])),
        Err(_) => TEXTS.borrow().get(&key).copied(),
    }
}

/// Gives a key its text, unless it has one. Returns the text that it has now.
pub fn register(key: Key, name: &[u8]) -> Text {
    text(key).unwrap_or_else(|| {
        let name = Box::leak(Box::from(name));
        TEXTS.borrow_mut().insert(key, name);
        name
    })
}

/// The key of a name that the compiler or [`intern`] numbered.
pub fn find(name: &[u8]) -> Option<Key> {
    KEYS.borrow().get(name).copied()
}

/// The key of a name, which is numbered after all others if it is new.
pub fn intern(name: &[u8]) -> Key {
    find(name).unwrap_or_else(|| {
        let first = image::names().last().map_or(0, |name| name.key + 1);
        let unused = (first + TEXTS.borrow().len() as Key..).find(|&key| text(key).is_none());
        let key = unused.expect("memory runs out before keys do");
        KEYS.borrow_mut().insert(register(key, name), key);
        key
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_keeps_its_key_and_a_key_its_text() {
        assert_eq!(register(1, b"taken"), b"taken");
        assert_eq!(register(1, b"other"), b"taken");
        let (a, b) = (intern(b"a"), intern(b"b"));
        assert!(a != b && a != 1 && b != 1);
        assert_eq!((intern(b"a"), find(b"b"), find(b"c")), (a, Some(b), None));
        assert_eq!(text(b), Some(&b"b"[..]));
    }
}
