//! What the mlmcr front end makes of programs, and says about them.

use crate::sandbox::{self, Sandbox};
use insta::assert_snapshot;

fn run(source: &str, input: &str) -> String {
    Sandbox::with("a.mlmcr", source).and("in", input).shell("tadka run a.mlmcr < in").output()
}

#[test]
fn hand_out_of_a_known_branch_is_a_jump() {
    let source = "\
do ->$c0, >@0, :hand #1, @0
func ->$1000, >@0
    if @0, $c0, &early, ->@ff
    give &late
end
call $1000, #1, ->$0
";
    let ir = sandbox::ir("a.mlmcr", source, "--after lower --function $1000");
    assert!(!ir.contains("throw") && !ir.contains("@$C0("), "{ir}");
    assert_snapshot!(ir);
}

#[test]
fn a_namespace_that_nothing_sees_is_not_made() {
    let source = "put #1, ->$0\nfunc ->$1\n    push $0\n    jump $1\nend\njump $1\n";
    let ir = sandbox::ir("a.mlmcr", source, "-O0");
    assert!(!ir.contains("new_object") && !ir.contains("get_field"), "{ir}");
}

#[test]
fn a_computed_name_slows_only_its_own_scope() {
    let source = "\
func ->$1, >@0
    put #1, @0
end
func ->$2, >@0
    inc ->@0
    give @0
end
call $1, ->@5, ->$0
call $2, #1, ->$0
";
    let has_object = |name| {
        sandbox::ir("a.mlmcr", source, &format!("-O0 --function {name}")).contains("new_object")
    };
    assert_eq!(["$1", "$2"].map(has_object), [true, false]);
}

#[test]
fn every_compile_error_is_reported() {
    let source = "\
pyblock
import os
pyend
use $0
func ->$1, $2
end
snag <->$1, $3
subr ->$4
";
    assert_snapshot!(sandbox::diagnostics("a.mlmcr", source));
}

#[test]
fn lines_that_must_fail_are_warned_of() {
    let source = "\
func ->$1, >@0
    psuh @0
end
bind $1, >>greet
greet &Ann
gret &Bo
add #1, ->$0
call $1, #1, #2, ->$0
put #1.5, ->$0
push hello
use >>nowhere
";
    assert_snapshot!(sandbox::diagnostics("a.mlmcr", source));
}

#[test]
fn pull_drops_either_line_end() {
    let source =
        "seq ->$0\nsubr ->$1\npull ->$2\njoin <->$0, $2\nrts\nfor ->$3, &abc, $1\npush $0\n";
    assert_eq!(run(source, "a\r\né\nlast"), "['a', 'é', 'last']\n");
}
