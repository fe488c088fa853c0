//! The standard library, which is compiled with the program that imports it.

/// The module that needs a browser.
pub const CANVAS: &str = "畫譜";
/// The export that needs a JavaScript engine, and its module.
pub const EVAL: (&str, &str) = ("天地經", "鑒");

macro_rules! modules {
    ($($name:literal)*) => { &[$(($name, include_str!(concat!($name, ".wy"))),)*] };
}

const MODULES: &[(&str, &str)] =
    modules!("算經" "列經" "易經" "籌經" "位經" "格物" "渾沌經" "西曆法" "天地經" "曆法" "曆表");

pub fn source(name: &str) -> Option<&'static str> {
    MODULES.iter().find(|module| module.0 == name).map(|module| module.1)
}

pub fn names() -> impl Iterator<Item = &'static str> {
    MODULES.iter().map(|module| module.0)
}
