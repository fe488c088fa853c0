//! The pages of the manual that a test keeps true. `TADKA_UPDATE_DOCS=1` rewrites them instead.

use crate::sandbox::Sandbox;
use crate::support::finish;
use std::collections::BTreeSet;
use std::process::Command;
use std::{env, fs};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Checks that a page is what `refresh` makes of it.
fn keep_true(name: &str, refresh: impl FnOnce(&str) -> String) {
    let path = format!("{ROOT}/docs/{name}");
    let page = fs::read_to_string(&path).unwrap();
    let fresh = refresh(&page);
    if env::var_os("TADKA_UPDATE_DOCS").is_some() {
        return fs::write(path, fresh).unwrap();
    }
    assert!(page == fresh, "run this with TADKA_UPDATE_DOCS=1 to make docs/{name} say:\n{fresh}");
}

/// The page's first block is a program. Each `console` block is a command, then what it prints.
#[test]
fn inspecting_shows_what_its_commands_print() {
    const FENCE: &str = "```";
    keep_true("inspecting.md", |page| {
        let program = page.split(FENCE).nth(1).and_then(|block| block.strip_prefix("neko\n"));
        let sandbox = Sandbox::with("curry.neko", program.unwrap());
        let refresh = |part: &str| match part.strip_prefix("console\n$ ") {
            Some(session) => {
                let command = session.lines().next().unwrap();
                let output = sandbox.shell(command).output();
                assert!(!output.trim().is_empty(), "`{command}` printed nothing");
                format!("console\n$ {command}\n{}\n", output.trim_end())
            }
            None => part.to_owned(),
        };
        page.split(FENCE).map(refresh).collect::<Vec<_>>().join(FENCE)
    });
}

/// A row for each crate that is compiled into the runtime, for any target.
fn runtime_crates() -> BTreeSet<String> {
    let mut tree = Command::new(env!("CARGO"));
    tree.current_dir(ROOT).args(["tree", "--offline", "--package=tadka-runtime"]);
    tree.args(["--features=standalone", "--edges=normal,no-proc-macro", "--prefix=none"]);
    tree.args(["--target=x86_64-unknown-linux-gnu", "--target=aarch64-unknown-linux-gnu"]);
    let listing = finish(tree.args(["--no-dedupe", "--format={p}|{l}"]), b"").output();
    let row = |line: &str| {
        let (package, licence) = line.split_once('|')?;
        let name = package.split(' ').next().filter(|name| !name.starts_with("tadka"))?;
        assert!(!licence.is_empty(), "{name} names no licence");
        Some(format!("| `{name}` | {} |\n", licence.replace('/', " OR ")))
    };
    listing.lines().filter_map(row).collect()
}

#[test]
fn licences_lists_the_dependencies_of_the_runtime() {
    const HEADING: &str = "| Crate | Licence |\n|---|---|\n";
    keep_true("licences.md", |page| {
        let (text, _) = page.split_once(HEADING).unwrap();
        format!("{text}{HEADING}{}", String::from_iter(runtime_crates()))
    });
}
