//! Executables in every language end clearly whatever runs out, and keep what they had printed.
//!
//! The programs are in `programs/`. All but `chatter` start by printing a line `before`.

use crate::sandbox::Sandbox;
use crate::support::Finished;

const FAILURE: i32 = 1;

struct Language {
    extension: &'static str,
    /// What its error for a full stack says.
    overflow: &'static str,
}

impl Language {
    /// A folder with the executable `program`.
    fn built(&self, name: &str, level: &str) -> Sandbox {
        let (root, extension) = (env!("CARGO_MANIFEST_DIR"), self.extension);
        let source = std::fs::read(format!("{root}/tests/cli/programs/{name}.{extension}"));
        let sandbox = Sandbox::with(&format!("program.{extension}"), source.unwrap());
        sandbox.tadka(&format!("build program.{extension} {level}")).output();
        sandbox
    }

    fn runaway_recursion(&self) {
        fails(self.built("runaway", "-O0").shell("TADKA_STACK=1M ./program"), self.overflow);
        let sandbox = self.built("runaway", "-O2");
        for limits in ["ulimit -s 64;", "ulimit -v 1000000;", "TADKA_STACK=1"] {
            fails(sandbox.shell(&format!("{limits} ./program")), self.overflow);
        }
    }

    fn exhausted_memory(&self) {
        let sandbox = self.built("hoard", "-O2");
        fails(sandbox.shell("TADKA_MAX_HEAP=16M ./program"), "exceeds TADKA_MAX_HEAP");
        fails(sandbox.shell("ulimit -v 200000; ./program"), "out of memory: the system refused");
    }

    /// The head of the list is dead in a caller's frame, and soon in the loop's own.
    fn streaming(&self) {
        for level in ["-O0", "-O1", "-O2"] {
            let output = self.built("stream", level).shell("TADKA_MAX_HEAP=24M ./program").output();
            assert_eq!(output, "before\n3000000\n", "at {level}");
        }
    }

    /// Collecting it must work. Printing and comparing it must work or be the language's error.
    fn tangled_data(&self, name: &str) {
        let sandbox = self.built(name, "-O2");
        for limits in ["", "TADKA_STACK=1M"] {
            let finished = sandbox.shell(&format!("{limits} ./program"));
            if finished.status.success() {
                assert!(
                    finished.text().strip_prefix("before\n").is_some_and(|it| it.ends_with('\n'))
                );
            } else {
                fails(finished, self.overflow);
            }
        }
    }

    fn lost_output(&self) {
        let sandbox = self.built("chatter", "-O2");
        for signal in ["", "trap '' PIPE;"] {
            let script = format!("({signal} ./program || echo $? >status) | head -n 1; cat status");
            let finished = sandbox.shell(&script);
            assert_eq!((finished.output().as_str(), finished.stderr.as_str()), ("line\n141\n", ""));
        }
        sandbox.shell("./program >/dev/full").fails(FAILURE, "no space left on device");
    }
}

#[track_caller]
fn fails(finished: Finished, message: &str) {
    finished.fails(FAILURE, message);
    assert!(finished.stdout.starts_with(b"before\n"));
}

macro_rules! languages {
    ($($extension:ident $overflow:literal,)*) => {$(
        mod $extension {
            const LANGUAGE: super::Language =
                super::Language { extension: stringify!($extension), overflow: $overflow };

            #[test]
            fn runaway_recursion_is_an_error_under_any_limits() {
                LANGUAGE.runaway_recursion();
            }

            #[test]
            fn exhausted_memory_is_reported() {
                LANGUAGE.exhausted_memory();
            }

            #[test]
            fn a_sliding_window_needs_little_memory() {
                LANGUAGE.streaming();
            }

            #[test]
            fn deep_data_is_no_signal() {
                LANGUAGE.tangled_data("deep");
            }

            #[test]
            fn cyclic_data_is_no_signal() {
                LANGUAGE.tangled_data("cycle");
            }

            #[test]
            fn a_closed_pipe_is_quiet_and_a_full_disk_is_not() {
                LANGUAGE.lost_output();
            }
        }
    )*};
}

languages! {
    neko "Stack Overflow",
    sof "StackSizeError",
    wy "RangeError",
    mlmcr "Recursion error",
}

fn neko(source: &str, script: &str) -> Finished {
    let sandbox = Sandbox::with("program.neko", format!("$print(\"before\\n\");\n{source}"));
    sandbox.shell(&format!("tadka build program.neko; {script}"))
}

#[test]
fn a_full_disk_is_reported_even_if_only_the_last_flush_meets_it() {
    neko("", "./program >/dev/full").fails(FAILURE, "no space left on device");
}

#[test]
fn one_huge_request_is_refused() {
    let source = "$print($asize($amake(200000000)));";
    fails(neko(source, "TADKA_MAX_HEAP=16M ./program"), "exceeds TADKA_MAX_HEAP");
    fails(neko(source, "ulimit -v 1000000; ./program"), "out of memory");
}

#[test]
fn open_files_are_flushed_when_memory_runs_out() {
    let source = r#"var std = function(name, arity) $loader.loadprim("std@" + name, arity);
        std("file_write", 4)(std("file_open", 2)("log", "w"), "kept", 0, 4);
        var all = null;
        while ($asize($loader.args) == 0) {
            all = $array(all, std("buffer_new", 0)());
            std("buffer_add", 2)(all[1], $smake(10000));
        }
        $print(all);"#;
    for limit in ["TADKA_MAX_HEAP=16M", "ulimit -v 200000;"] {
        let finished = neko(source, &format!("({limit} ./program) || cat log"));
        assert_eq!(finished.output(), "before\nkept");
        assert!(finished.stderr.contains("out of memory"), "{}", finished.stderr);
    }
}

#[test]
fn a_frame_larger_than_the_stack_is_an_overflow() {
    let items = ["n"; 45_000].join(",");
    let source = format!("f = function(g, n) f(g, g({items})) + 1; f($loader.args[0], 0);");
    fails(neko(&source, "TADKA_STACK=64K ./program"), "Stack Overflow");
}

#[test]
fn a_cycle_of_prototypes_is_reported() {
    let source = "var one = $new(null), other = { rare => 1 }, i = 0;
        $objsetproto(one, other);
        while ((i += 1) < 10) {
            $print(if (one.rare == 1) \"\" else \"?\");
            if (i == 5) {
                other = $new(null);
                $objsetproto(other, one);
                $objsetproto(one, other);
            }
        }";
    fails(neko(source, "./program"), "an object is its own prototype");
}

#[test]
fn no_memory_of_a_running_program_is_both_writable_and_executable() {
    let source = r#"var std = function(name, arity) $loader.loadprim("std@" + name, arity);
        std("thread_create", 2)(function(_) null, null);
        $print(std("file_contents", 1)("/proc/self/maps"));"#;
    let maps = neko(source, "./program").output();
    let rights: Vec<&str> = maps.lines().filter_map(|line| line.split(' ').nth(1)).collect();
    assert!(rights.contains(&"r-xp") && rights.contains(&"rw-p"), "{maps}");
    assert!(!rights.iter().any(|rights| rights.contains("wx")), "{maps}");
}
