//! The C interface, from which cbindgen writes `include/fsbp.h`. Doc comments here are read by C programmers.
//!
//! Every exported function runs its body in `guard` and reaches pointers only through `pointers`. All are unsafe
//! in one way: a pointer must be NULL or valid for what the header says.

#![allow(non_camel_case_types, clippy::missing_safety_doc)]

mod status;

mod constants;

mod basis;

mod options;

mod operator;

mod sparse;

mod stencil;

mod mesh;

mod mortar;

mod rule;

/// cbindgen:ignore
mod fortran77;

mod guard;
mod pointers;
