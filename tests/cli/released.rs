//! Command lines that a release took, and that every later one must.

use crate::sandbox::{HELLO, Sandbox, ir};

#[test]
fn after_takes_the_names_of_released_passes() {
    let passes = "lower simplify globals propagate guess capacity inline speculate escape \
                  specialise hoist merge select prune";
    for pass in passes.split(' ') {
        for level in 0..=2 {
            let text = ir("hello.neko", HELLO, &format!("-O{level} --after {pass}"));
            assert!(text.starts_with("function main"), "{pass}: {text}");
        }
    }
}

#[test]
fn commands_and_options() {
    let sandbox = Sandbox::with("hello.neko", HELLO).and("lib/empty.neko", "");
    for arguments in [
        "build hello.neko -o out --dep-file out.d -I lib --encoding gbk --strip --timings",
        "build hello.neko --output out --lang neko --no-output-hanzi --cpu native -O1 -g",
        "run -O0 --message-format human hello.neko --an argument",
        "check hello.neko lib/empty.neko --lang NEKO --message-format json",
        "emit ir hello.neko --function main --after inline -o -",
        "emit clif hello.neko --function main --target x86_64",
        "emit asm hello.neko --function main --target aarch64-unknown-linux-gnu",
        "emit obj hello.neko -o out.o --target aarch64",
        "targets",
        "completions bash",
        "man lib",
        "--version",
    ] {
        let result = sandbox.tadka(arguments);
        assert!(result.status.success(), "tadka {arguments}\n{}", result.stderr);
    }
}
