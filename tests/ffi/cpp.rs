//! The C++ header.

use crate::toolchain::{build, cpp_compiler, run_under_valgrind};

#[test]
fn every_call_gives_the_right_result() {
    let strict = ["-Wshadow", "-Wconversion", "-Wold-style-cast"];
    run_under_valgrind(&build(cpp_compiler().args(strict), "cpp-results", &["ffi-tests/cpp/results.cpp"]), &[]);
}

#[test]
fn mortars_have_their_closed_form() {
    run_under_valgrind(&build(&mut cpp_compiler(), "cpp-mortar", &["ffi-tests/cpp/mortar.cpp"]), &[]);
}

#[test]
fn failures_and_callbacks_throw() {
    run_under_valgrind(&build(&mut cpp_compiler(), "cpp-exceptions", &["ffi-tests/cpp/exceptions.cpp"]), &[]);
}

#[test]
fn a_band_is_read_as_a_stencil() {
    run_under_valgrind(&build(&mut cpp_compiler(), "cpp-stencil", &["ffi-tests/cpp/stencil.cpp"]), &[]);
}

#[test]
fn waves_are_fitted_driven_read_and_passed_on() {
    run_under_valgrind(&build(&mut cpp_compiler(), "cpp-waves", &["ffi-tests/cpp/waves.cpp"]), &[]);
}
