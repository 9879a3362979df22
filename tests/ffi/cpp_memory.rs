//! Where C++ differs from C when memory is short.

use std::process::Command;

use crate::toolchain::{build, cpp_compiler, run};

#[test]
fn a_result_that_does_not_fit_throws_bad_alloc() {
    run(&mut Command::new(build(&mut cpp_compiler(), "cpp-bad-alloc", &["ffi-tests/cpp/bad_alloc.cpp"])));
}
