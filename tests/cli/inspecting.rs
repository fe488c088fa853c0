//! `tadka emit` and `--timings`.

use crate::sandbox::{Sandbox, ir};

const FIB: &str = "fib = function(n) {
    if (n < 2) return n;
    return fib(n - 1) + fib(n - 2);
};
try $print(fib(20)) catch error $print(error);
";

fn fib() -> Sandbox {
    Sandbox::with("fib.neko", FIB)
}

#[test]
fn ir_shows_source_lines_and_one_function_can_be_picked() {
    assert!(ir("fib.neko", FIB, "-O0").contains("; fib.neko:5  try $print"));
    let picked = ir("fib.neko", FIB, "-O0 --function fib");
    assert!(
        picked.contains("; fib.neko:2  if (n < 2) return n;") && !picked.contains("fib.neko:5")
    );
    fib().tadka("emit ir fib.neko --function fob").fails(2, "Did you mean `fib`?");
}

#[test]
fn a_wrong_pass_lists_those_that_ir_can_be_shown_after() {
    let wrong = fib().tadka("emit ir fib.neko --after nothing");
    wrong.fails(2, "[possible values: ");
    let (list, _) = wrong.stderr.split_once("values: ").unwrap().1.split_once(']').unwrap();
    for pass in list.split(", ") {
        assert!(ir("fib.neko", FIB, &format!("--after {pass}")).contains("fib"), "{pass}");
    }
}

#[test]
fn clif_parses() {
    for options in ["-O0", "-O2", "--target aarch64"] {
        let text = fib().tadka(&format!("emit clif fib.neko {options}")).output();
        let functions = cranelift_reader::parse_functions(&text);
        assert!(functions.unwrap_or_else(|error| panic!("{error}\n{text}")).len() >= 2);
    }
}

#[test]
fn assembly_is_for_the_target_and_has_the_source() {
    for (target, register) in [("x86_64", "rbp"), ("aarch64", "x29")] {
        let text =
            fib().tadka(&format!("emit asm fib.neko --function fib --target {target}")).output();
        assert!(text.contains(register) && text.contains("if (n < 2) return n;"), "{text}");
    }
}

#[test]
fn an_object_goes_to_a_file() {
    let sandbox = fib();
    assert_eq!(sandbox.tadka("emit obj fib.neko").output(), "");
    assert!(sandbox.read("fib.o").starts_with(b"\x7FELF"));
    sandbox.tadka("emit obj fib.neko --function fib").fails(2, "does not apply");
}

#[test]
fn timings_cover_every_stage() {
    let table = fib().tadka("build fib.neko --timings").stderr;
    for step in ["front end", "code generation", "linking", "total"] {
        assert!(table.lines().any(|row| row.starts_with(step) && row.contains(" ms")), "{table}");
    }
}
