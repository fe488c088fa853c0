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
    let searches = move || [60, 70].map(|depth| search("^(<(?1)?>)$", &nested(depth)));

    // Unoptimised, the engine needs more stack than a test is given.
    let thread = std::thread::Builder::new().stack_size(64 << 20).spawn(searches).unwrap();
    assert_eq!(thread.join().unwrap(), [Some(true), None]);
}

#[test]
fn deep_nesting_is_refused() {
    for opening in ["(", "(?(?=", "(?i:"] {
        let outcome = Pattern::shared(opening.repeat(100_000).as_bytes(), Options::default());
        assert_eq!(outcome.err(), Some("parentheses are too deeply nested"));
    }
}
