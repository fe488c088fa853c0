//! The shape of the source: which files may use which.

mod graph;
mod modules;

use graph::Graph;
use modules::Crate;
use std::fs;
use std::path::Path;

/// The runtime's folders, lowest first.
const LAYERS: [&str; 5] = ["sys", "heap", "exec", "services", "lang"];

fn read(folder: &str) -> Crate {
    Crate::read(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder))
}

fn assert_none(complaints: Vec<String>) {
    assert!(complaints.is_empty(), "\n{}\n", complaints.join("\n"));
}

#[test]
fn the_runtime_is_its_layers_and_its_root() {
    let runtime = read("runtime/src");
    let is_placed =
        |file: &&Path| *file == "lib.rs" || LAYERS.iter().any(|it| file.starts_with(it));
    let strays = runtime.files().filter(|file| !is_placed(file));
    assert_none(strays.map(|file| format!("{} is in no layer", file.display())).collect());
}

#[test]
fn each_layer_of_the_runtime_uses_only_those_below() {
    let height = |file: &Path| LAYERS.iter().position(|layer| file.starts_with(layer));
    let graph = Graph::of(&read("runtime/src"));
    assert!(graph.edges().any(|(user, used)| user.starts_with("lang") && used == "heap/value.rs"));

    let upward =
        graph.edges().filter(|(user, used)| height(user).is_some() && height(user) < height(used));
    assert_none(
        upward.map(|(user, used)| format!("{} uses {}", user.display(), used.display())).collect(),
    );
}

#[test]
fn only_sys_knows_a_system_or_a_processor() {
    let runtime = read("runtime/src");
    assert!(runtime.files_naming("rustix").count() > 0 && runtime.files_naming("asm").count() > 0);

    let mut complaints = Vec::new();
    for (home, words) in [
        ("sys/linux", &["rustix"][..]),
        ("sys", &["asm", "global_asm", "naked_asm", "target_arch", "target_os"]),
    ] {
        for word in words {
            let strays = runtime.files_naming(word).filter(|file| !file.starts_with(home));
            complaints.extend(strays.map(|file| format!("{} names {word}", file.display())));
        }
    }
    assert_none(complaints);
}

#[test]
fn no_cycle_crosses_a_folder_of_the_runtime() {
    assert_none(Graph::of(&read("runtime/src")).cycles_across_folders());
}

#[test]
fn a_cycle_is_found_through_re_exports_but_not_through_comments_or_tests() {
    let cycles_with = |low: &str| {
        let folder = tempfile::tempdir().unwrap();
        fs::create_dir(folder.path().join("high")).unwrap();
        for (file, source) in [
            ("lib.rs", "mod high; mod low; pub use high::*;"),
            ("high/mod.rs", "mod inner; pub use inner::{work as job};"),
            ("high/inner.rs", "use crate::low; pub fn work() { low::help() }"),
            ("low.rs", &format!("pub fn help() {{}} {low}")),
        ] {
            fs::write(folder.path().join(file), source).unwrap();
        }
        Graph::of(&Crate::read(folder.path())).cycles_across_folders()
    };

    let found = cycles_with("fn back() { crate::job() }");
    assert_eq!(found, ["high/inner.rs -> low.rs -> high/inner.rs"]);
    assert!(cycles_with("/* crate::job */ #[cfg(test)] mod tests { use crate::job; }").is_empty());
}
