//! The numerical core through the Rust API, against published values, closed forms and the definition.

mod elements;
mod grids;
mod mistakes;
mod operators;
mod promises;
mod properties;
mod rules;
mod spaces;
mod support;
