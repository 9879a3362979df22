//! Dense operators: on optimal nodes and on given ones.

mod dense_grid;
pub(crate) mod frame;
mod on_rule;
mod optimal;
mod polynomial;
mod skew;

pub(crate) use dense_grid::{dense_on_grid, has_positive_rule};
pub(crate) use optimal::optimal;
