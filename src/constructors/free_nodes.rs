//! Operators on nodes that the library places.

use crate::advice::construct;
use crate::basis::Basis;
use crate::element::optimal;
use crate::error::{Error, Result};
use crate::operator::Operator;
use crate::options::Options;
use crate::sampling::Domain;

impl Operator {
    /// The operator that is exact on the span of `basis` over [a, b], with the fewest nodes found.
    pub fn new(basis: &dyn Basis, a: f64, b: f64, options: &Options) -> std::result::Result<Self, Error> {
        Self::with_at_least(0, basis, a, b, options)
    }

    pub(super) fn with_at_least(nodes: usize, basis: &dyn Basis, a: f64, b: f64, options: &Options) -> Result<Self> {
        options.validate_for_free_nodes()?;
        let domain = Domain::new(a, b)?;
        construct(options, |options| optimal(nodes, basis, domain, options))
    }
}
