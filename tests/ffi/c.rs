//! The C interface, call by call. Each program checks itself, and valgrind checks its memory.

use std::path::PathBuf;
use std::process::Command;

use crate::toolchain::{build, c_compiler, run, run_under_valgrind};

pub fn c_test(name: &str, flags: &[&str]) -> PathBuf {
    build(c_compiler().args(flags), &format!("c-{name}"), &[&format!("ffi-tests/c/{name}.c")])
}

macro_rules! clean_under_valgrind {
    ($($name:ident),*) => {$(
        #[test]
        fn $name() {
            assert_eq!(run_under_valgrind(&c_test(stringify!($name), &[]), &[]), "");
        }
    )*};
}

clean_under_valgrind!(
    bad_arguments,
    bad_callbacks,
    bases,
    given_grid,
    companions,
    mesh,
    mortar,
    operator,
    options,
    points,
    reentrant,
    rule,
    sparse,
    stencil,
    waves
);

#[test]
fn statuses_have_names_and_the_version_is_the_crate_s() {
    assert_eq!(run_under_valgrind(&c_test("status", &[]), &[]).trim(), env!("CARGO_PKG_VERSION"));
}

#[test]
fn a_remedy_is_read_as_numbers() {
    assert_eq!(run_under_valgrind(&c_test("remedy", &["-pthread"]), &[]), "");
}

#[test]
fn random_call_sequences() {
    let program = c_test("random_calls", &[]);
    run_under_valgrind(&program, &["1", "1000"]);
    for seed in ["2", "3", "4"] {
        run(Command::new(&program).args([seed, "10000"]));
    }
}

#[test]
fn the_demo_shows_both_examples_of_the_paper() {
    let printed = run_under_valgrind(&build(&mut c_compiler(), "demo", &["examples-c/demo.c"]), &[]);
    assert!(printed.contains("4 nodes") && printed.contains("15 nodes"), "{printed}");
}
