//! Makes the files of `include/` from `src/ffi/` and the hand-written sources in `bindings/`.
//! Each test fails if its file is stale, and under `make header` rewrites it.

mod c;
mod constants;
mod cpp;
mod fortran;
mod interfaces;
mod options;
mod template;

use std::path::{Path, PathBuf};

fn path(file: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(file)
}

fn read(file: &str) -> String {
    std::fs::read_to_string(path(file)).unwrap_or_else(|error| panic!("{file}: {error}"))
}

fn keep_current(file: &str, text: &str) {
    if std::env::var_os("FSBP_WRITE_HEADER").is_some() {
        std::fs::write(path(file), text).unwrap();
    }
    assert!(read(file) == text, "{file} is stale; edit src/ffi/ or bindings/, and run `make header`");
}

#[test]
fn the_c_header_is_current() {
    keep_current("include/fsbp.h", &c::header());
}

#[test]
fn the_cpp_header_is_current() {
    keep_current("include/fsbp.hpp", &cpp::header());
}

#[test]
fn the_fortran_module_is_current() {
    keep_current("include/fsbp.f90", &fortran::module());
}

#[test]
fn the_fortran_77_include_file_is_current() {
    keep_current("include/fsbp.fh", &fortran::include_file());
}
