//! Operators on nodes that the library places.

use super::block::{preferred_block, with_block};
use super::carried::carrying_size;
use super::given_grid::validate_options;
use crate::advice::construct;
use crate::band::on_placed_nodes;
use crate::basis::Basis;
use crate::element::optimal;
use crate::error::{Error, Result, error};
use crate::limits::MAX_BANDED_NODES;
use crate::memory::catching_out_of_memory;
use crate::operator::{Operator, Problem};
use crate::options::{AUTO_BLOCK, CLEAR_BAND, Options, SET_SIZE};
use crate::sampling::Domain;

impl Operator {
    /// The operator that is exact on the span of `basis` over [a, b], with the fewest nodes found.
    ///
    /// With [`Options::band`] and [`Options::size`] it is a finite-difference operator, whose nodes are evenly spaced
    /// inside and placed for the least error near the ends.
    pub fn new(basis: &dyn Basis, a: f64, b: f64, options: &Options) -> std::result::Result<Self, Error> {
        catching_out_of_memory(|| match options.band {
            Some(band) => Self::banded(basis, (a, b), band, options),
            None => Self::dense(basis, a, b, options),
        })
    }

    pub(super) fn dense(basis: &dyn Basis, a: f64, b: f64, options: &Options) -> Result<Self> {
        options.validate_for_free_nodes()?;
        let domain = Domain::new(a, b)?;
        construct(options, |options| {
            let least_size = options.least_size.max(carrying_size(options, domain, options.size, true)?);
            optimal(basis, domain, &Options { least_size, ..*options })
        })
    }

    fn banded(basis: &dyn Basis, (a, b): (f64, f64), band: (usize, usize), options: &Options) -> Result<Self> {
        validate_options(options)?;
        if options.size.is_none_or(|size| size < 2) {
            let block = if band.1 == AUTO_BLOCK { preferred_block(band.0) } else { band.1 };
            let ample = band.0.max(block).saturating_mul(4).min(MAX_BANDED_NODES);
            return Err(error!(
                Argument,
                "a band needs a number of nodes, of at least 2; {SET_SIZE}, to {ample} say, or {CLEAR_BAND}"
            ));
        }
        let domain = Domain::new(a, b)?;
        construct(options, |options| {
            carrying_size(options, domain, options.size, true)?;
            let mut problem = Problem::new(basis, domain, options)?;
            let size = options.size.unwrap_or(0);
            let operator = with_block(&mut problem, size, |problem| {
                let band = problem.options.band.unwrap_or(band);
                Ok(on_placed_nodes(problem, band, size)?.with_boundary_block(band.1))
            })?;
            // G serves only the report here, and may be too large to form where a band is not.
            Ok(match problem.integrands(0) {
                Ok(integrands) => operator.with_ranks(&integrands.truncated()),
                Err(_) => operator,
            })
        })
    }
}
