//! Operators on nodes that the caller fixes.

use super::Operator;
use crate::basis::Basis;
use crate::error::{Error, error};
use crate::options::Options;

impl Operator {
    /// The operator on the nodes `x`, with the smallest weight as large as possible.
    pub fn on_grid(_basis: &dyn Basis, _x: &[f64], _options: &Options) -> Result<Self, Error> {
        Err(error!(Internal, "given grids are not built yet"))
    }

    /// The operator on the fewest equispaced nodes of [a, b].
    pub fn equispaced(_basis: &dyn Basis, _a: f64, _b: f64, _options: &Options) -> Result<Self, Error> {
        Err(error!(Internal, "given grids are not built yet"))
    }
}
