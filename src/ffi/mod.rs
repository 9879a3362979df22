//! The C interface, from which cbindgen writes `include/fsbp.h`. Doc comments here are read by C programmers.
//!
//! Every exported function that returns a status runs its body in `guard`, and reaches pointers only through
//! `pointers`. The others free a handle or read a size or a text, and can neither fail nor compute.
//! `fsbp_last_remedy` has no guard either, since that would record a failure over the one that it reads. All are unsafe
//! in one way: a pointer must be NULL or valid for what the header says.
//!
//! `runtime/` lies here because it is unsafe too. It serves `memory`, so lib.rs declares it.

#![allow(non_camel_case_types, clippy::missing_safety_doc)]

mod status;

mod constants;
mod csr;

mod remedy;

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

// The header promises that threads may share handles, which no C caller's compiler would check.
const _: () = {
    const fn may_be_shared<T: Send + Sync>() {}
    may_be_shared::<basis::fsbp_basis>();
    may_be_shared::<options::fsbp_options>();
    may_be_shared::<operator::fsbp_operator>();
    may_be_shared::<rule::fsbp_rule>();
};
