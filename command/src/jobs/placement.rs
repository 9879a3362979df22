//! Which of the library's constructors the flags ask for.

use fsbp::{FreePart, Operator, Options};

use super::headline::span;
use super::rounded_grid;
use crate::arguments::Arguments;
use crate::failure::Result;
use crate::matrix_names::Storage;
use crate::space::Space;

pub enum Place {
    Interval((f64, f64)),
    Grid(Vec<f64>),
}

impl Place {
    pub fn interval(&self) -> (f64, f64) {
        match self {
            Self::Interval(interval) => *interval,
            Self::Grid(nodes) => span(nodes),
        }
    }

    pub fn operator(&self, arguments: &Arguments, space: &Space, mut options: Options) -> Result<Operator> {
        let (is_equispaced, (a, b)) = (arguments.is_set("equispaced"), self.interval());
        let is_dense_grid = options.band.is_none() && (is_equispaced || matches!(self, Self::Grid(_)));
        // The minimum-norm Q has no smooth form, so asking for it is also asking for the other weights.
        options.smooth_weights =
            is_dense_grid && options.free_part == FreePart::Polynomial && !arguments.is_set("no-smooth-weights");
        match self {
            Self::Grid(nodes) => {
                let needs_stencil = arguments.one("storage") == Some(Storage::Stencil);
                rounded_grid::operator(space.basis(), nodes, &options, needs_stencil)
            }
            Self::Interval(_) if is_equispaced => Ok(Operator::equispaced(space.basis(), a, b, &options)?),
            Self::Interval(_) => Ok(Operator::new(space.basis(), a, b, &options)?),
        }
    }
}
