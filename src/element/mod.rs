//! Dense operators: on optimal nodes and on given ones.

mod choice;
mod dense_grid;
mod family;
mod on_rule;
mod optimal;
mod polynomial;
mod rule_freedom;
mod skew;
mod targets;

pub(crate) use dense_grid::{GridRefusal, dense_on_grid, has_positive_rule};
pub(crate) use family::travelling_error;
pub(crate) use optimal::{optimal, too_few_nodes};
