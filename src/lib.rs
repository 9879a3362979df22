//! Summation-by-parts operators that are exact on any function space, on the fewest nodes.
//!
//! ```
//! use fsbp::{MatrixKind, Operator, Options, basis};
//!
//! // F = span{1, x, e^x}
//! let space = basis::from_fn(3, |x, f, df| {
//!     f.copy_from_slice(&[1.0, x, x.exp()]);
//!     df.copy_from_slice(&[0.0, 1.0, x.exp()]);
//! });
//! let operator = Operator::new(&space, 0.0, 1.0, &Options::default())?;
//! assert_eq!(operator.size(), 4);
//!
//! let d = operator.matrix(MatrixKind::D)?;
//! let slope: f64 = d[..4].iter().zip(operator.nodes()).map(|(d, x)| d * x.exp()).sum();
//! assert!((slope - 1.0).abs() < 1e-13);
//! # Ok::<(), fsbp::Error>(())
//! ```
//!
//! A failed allocation is an [`Error`] of the kind [`Memory`](ErrorKind::Memory). Under `panic = "abort"`, and in
//! `clone`, it ends the program as it does for a `Vec`.
//!
//! C, C++ and Fortran reach the same calls through the files in `include/`.

#![deny(unsafe_code, missing_docs)]
#![cfg_attr(not(test), deny(clippy::disallowed_types, clippy::disallowed_macros, clippy::disallowed_methods))]
#![cfg_attr(test, allow(unused))]

// What every stage uses.
mod error;
mod legendre;
mod limits;
mod linalg;
mod memory;
mod mention;
mod random;
mod remedy;
mod report;
#[allow(unsafe_code)]
#[path = "ffi/runtime/mod.rs"]
/// cbindgen:ignore
mod runtime;
mod thresholds;
mod wave_spectrum;

// The stages. Each imports only from those before it.
pub mod basis;

mod options;

mod advice;

mod sampling;

mod resolve;

mod approx;

mod space;

mod quadrature;

mod operator;

mod design;
mod element;

mod band;

mod companion;

mod constructors;

#[cfg(not(test))]
#[allow(unsafe_code)]
mod ffi;

pub use companion::{Mortar, SparseMortar};
pub use constructors::Mesh;
pub use error::{Error, ErrorKind};
pub use mention::Mention;
pub use operator::{Closure, MatrixKind, Operator, Stencil};
pub use options::{AUTO_BLOCK, Endpoints, FreePart, Method, Options};
pub use quadrature::Rule;
pub use remedy::Remedy;
pub use report::Report;
pub use space::{Witness, find_witness};

// The unit tests leave out the exports, which would make them compile the whole library a second time.
#[cfg(test)]
#[allow(unsafe_code)]
mod ffi {
    mod guard;
    mod status;
}
