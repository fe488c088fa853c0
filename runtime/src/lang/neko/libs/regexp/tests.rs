//! The limits of patterns, which differ from PCRE's.

use super::pattern::{Groups, Pattern};
use super::syntax::Options;
use alloc::format;

fn search(source: &str, subject: &str) -> Option<bool> {
    let pattern = Pattern::shared(source.as_bytes(), Options::default()).unwrap();
    pattern.search(subject.as_bytes(), 0, &mut Groups::new())
}

#[test]
fn recursing_too_deep_is_an_error_and_not_a_mismatch() {
    let nested = |depth| format!("{}{}", "<".repeat(depth), ">".repeat(depth));
    assert_eq!(search("^(<(?1)?>)$", &nested(60)), Some(true));
    assert_eq!(search("^(<(?1)?>)$", &nested(70)), None);
}

#[test]
fn deep_nesting_is_refused() {
    for opening in ["(", "(?(?=", "(?i:"] {
        let outcome = Pattern::shared(opening.repeat(100_000).as_bytes(), Options::default());
        assert_eq!(outcome.err(), Some("parentheses are too deeply nested"));
    }
}
