//! The operator on the fewest equispaced nodes.

use super::given_grid::validate_options;
use super::smooth::dense;
use crate::advice::construct;
use crate::basis::Basis;
use crate::element::has_positive_rule;
use crate::error::{Error, Result, error};
use crate::limits::MAX_DENSE_NODES;
use crate::memory::{List, catching_out_of_memory, collected};
use crate::operator::{Operator, Problem};
use crate::options::Options;
use crate::sampling::Domain;
use crate::space::TruncatedBasis;

/// A rule on n nodes does not imply one on n + 1, so every size is tried up to this one. Beyond it a try takes tens
/// of milliseconds and more, and the size is bisected.
const SCANNED_SIZES: usize = 200;
/// After this many sizes whose rule gives no operator, the steps between sizes grow.
const PATIENCE: usize = 16;
/// After this many, the cause is not the size.
const MAX_REJECTED_SIZES: usize = 32;

impl Operator {
    /// The dense operator on the fewest equispaced nodes of [a, b], or the operator on [`Options::size`] of them.
    pub fn equispaced(basis: &dyn Basis, a: f64, b: f64, options: &Options) -> std::result::Result<Self, Error> {
        catching_out_of_memory(|| {
            validate_options(options)?;
            let domain = Domain::new(a, b)?;
            match (options.size, options.band) {
                (Some(1), _) => Err(error!(Argument, "the size is 1; an equispaced grid has at least its 2 ends")),
                (Some(n), _) => Self::on_grid(basis, &nodes(domain, n)?, options),
                (None, Some(_)) => {
                    Err(error!(Argument, "a band needs a number of nodes; set the size, or clear the band"))
                }
                (None, None) => construct(options, |options| fewest(&mut Problem::new(basis, domain, options)?)),
            }
        })
    }
}

fn nodes(Domain { a, b, .. }: Domain, n: usize) -> Result<List<f64>> {
    let x = collected((0..n).map(|i| if i + 1 == n { b } else { a + (b - a) * (i as f64 / (n - 1) as f64) }));
    if x.is_sorted_by(|left, right| left < right) {
        return Ok(x);
    }
    Err(error!(Argument, "the interval [{a:?}, {b:?}] holds too few doubles for {n} nodes; move it nearer to 0"))
}

fn fewest(problem: &mut Problem) -> Result<Operator> {
    let domain = problem.approximant.domain;
    let integrands = problem.integrands(0)?;
    let required = integrands.required();
    let (mut n, mut rejected) = (problem.sampler.basis_dim.max(2), 0);
    while let Some(size) = next_with_rule(problem, &required, n)? {
        let refusal = match dense(problem, &required, &nodes(domain, size)?)? {
            Ok(operator) => return Ok(operator),
            Err(refusal) => refusal,
        };
        rejected += 1;
        if rejected == MAX_REJECTED_SIZES {
            return Err(refusal
                .into_error(size, &problem.options)
                .prefixed("the search over equispaced grids gave up"));
        }
        n = size + 1 + if rejected > PATIENCE { size / 8 } else { 0 };
    }
    Err(error!(
        Infeasible,
        "no equispaced grid of up to {MAX_DENSE_NODES} nodes has positive weights for this space; use a shorter \
         interval, fewer functions or optimal nodes"
    ))
}

/// The first size from `least` on that has a positive rule.
fn next_with_rule(problem: &Problem, required: &TruncatedBasis, least: usize) -> Result<Option<usize>> {
    let has_rule = |n: usize| has_positive_rule(problem, required, &nodes(problem.approximant.domain, n)?);
    let last_scanned = SCANNED_SIZES.max(least);
    for n in least..=last_scanned.min(MAX_DENSE_NODES) {
        if has_rule(n)? {
            return Ok(Some(n));
        }
    }
    let (mut without, mut with) = (last_scanned, None);
    while without + 1 < with.unwrap_or(MAX_DENSE_NODES + 1) {
        let n = with.map_or((2 * without).min(MAX_DENSE_NODES), |with| without.midpoint(with));
        if has_rule(n)? {
            with = Some(n);
        } else {
            without = n;
        }
    }
    Ok(with)
}
