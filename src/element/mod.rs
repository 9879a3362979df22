//! Dense operators: on optimal nodes and on given ones.

mod aim;
mod choice;
mod chooser;
mod dense_grid;
mod descent;
mod merit;
mod on_rule;
mod optimal;
mod polynomial;
mod skew;
mod tuning;

pub(crate) use dense_grid::{GridRefusal, dense_on_grid, has_positive_rule};
pub(crate) use optimal::{optimal, too_few_nodes};
