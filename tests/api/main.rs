//! The numerical core through the Rust API, against published values, closed forms and the definition.

mod bands;
mod closures;
mod companions;
mod elements;
mod free_stream;
mod grids;
mod layout;
mod long_grids;
mod mistakes;
mod modes;
mod mortars;
mod operators;
mod piecewise;
mod promises;
mod properties;
mod radii;
mod random_rules;
mod rules;
mod spaces;
mod stencils;
mod stiffness;
mod support;
mod tails;
mod truths;
mod weights;
