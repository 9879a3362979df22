//! Operators on nodes that the caller fixes.

use super::block::with_block;
use super::carried::carrying_size;
use super::smooth::dense;
use crate::advice::construct;
use crate::band::{Banded, room_for};
use crate::basis::Basis;
use crate::element::{GridRefusal, too_few_nodes};
use crate::error::{Error, Result, error};
use crate::limits::{MAX_BANDED_NODES, MAX_DENSE_NODES};
use crate::memory::catching_out_of_memory;
use crate::mention::subscript;
use crate::operator::{Operator, Problem};
use crate::options::{CLEAR_BAND, CLEAR_SIZE, CLEAR_SYMMETRIC, Endpoints, FreePart, Options, mention};
use crate::quadrature::Rejection;
use crate::remedy::{Change, Remedy};
use crate::sampling::Domain;
use crate::space::Integrands;

impl Operator {
    /// The operator on the rising nodes `x`, over the interval from the first to the last.
    ///
    /// A dense operator has its smallest weight as large as possible, unless [`Options::smooth_weights`] is set, as it
    /// should be to refine the grid. With [`Options::band`] it is a finite-difference operator, with
    /// [one stencil](Operator::stencil) if the grid and the space allow. If none exists, the error is
    /// [`Infeasible`](crate::ErrorKind::Infeasible).
    pub fn on_grid(basis: &dyn Basis, x: &[f64], options: &Options) -> std::result::Result<Self, Error> {
        catching_out_of_memory(|| {
            validate_options(options)?;
            validate_count(x.len(), options)?;
            let domain = domain_of(x)?;
            construct(options, |options| build(&mut Problem::new(basis, domain, options)?, x, false))
        })
    }
}

/// The operator on `x`. If the grid `may_grow`, a failure that more nodes could cure proposes them.
pub(super) fn build(problem: &mut Problem, x: &[f64], may_grow: bool) -> Result<Operator> {
    carrying_size(&problem.options, problem.approximant.domain, Some(x.len()), may_grow)?;
    with_block(problem, x.len(), |problem| build_in_band(problem, x, may_grow))
}

/// The same once any block is a number.
fn build_in_band(problem: &mut Problem, x: &[f64], may_grow: bool) -> Result<Operator> {
    let (n, dim) = (x.len(), problem.sampler.basis_dim);
    if problem.options.symmetric && !problem.approximant.domain.are_symmetric(x) {
        return Err(error!(
            Argument,
            "the grid is not symmetric about its middle; mirror its nodes, or {CLEAR_SYMMETRIC}"
        ));
    }
    let band = problem.options.band;
    let too_coarse = |refusal: Error| match band {
        _ if !may_grow => refusal,
        None => refusal.proposing([Change::to_at_least(dim.max(n + 1))]),
        // The trial on these nodes proposes any wider band or finer grid that it needs.
        Some(band) => {
            let size = room_for(band).max(if n < dim { dim } else { 2 * n });
            refusal.proposing([Change::to(Remedy { size: Some(size), ..Remedy::default() })])
        }
    };
    if n < dim {
        return Err(too_coarse(too_few_nodes(n, dim)));
    }
    let leaves_zeros = |&(half_width, block): &(usize, usize)| half_width < n - 1 && block < n || n > MAX_DENSE_NODES;
    let Some(band) = band.filter(leaves_zeros) else {
        let integrands = problem.integrands(0)?;
        return dense(problem, &integrands.truncated(), x)?.map_err(|refusal| match refusal {
            // More nodes only raise the radius.
            GridRefusal::Rejected(Rejection::AboveBound(_)) => refusal.into_error(n, &problem.options),
            _ => too_coarse(refusal.into_error(n, &problem.options)),
        });
    };
    // G serves only the report here, and may be too large to form where a band is not.
    let integrands = problem.integrands(0).ok();
    let g_basis = integrands.as_ref().map(Integrands::truncated);
    let operator = Banded::new(problem, x)?.operator_or_refusal(band, g_basis.as_ref(), may_grow)?;
    let operator = operator.with_boundary_block(band.1);
    Ok(match g_basis {
        Some(g_basis) => operator.with_ranks(&g_basis),
        None => operator,
    })
}

/// Refuses the options that have no meaning on a given grid.
pub(super) fn validate_options(options: &Options) -> Result<()> {
    options.validate()?;
    if options.endpoints != Endpoints::Lobatto {
        let advice = mention!(Clear, endpoints, "leave the endpoints at Lobatto");
        return Err(error!(Argument, "a given grid or a band has a node at each end; {advice}"));
    }
    if options.band.is_some() && options.extra_integrands.is_some() {
        let clear = mention!(Clear, extra_integrands, "clear them");
        return Err(error!(Argument, "a banded operator takes no extra integrands; {clear}, or {CLEAR_BAND}"));
    }
    let clear_choice = mention!(Clear, free_part, "clear the minimum-norm choice");
    if options.smooth_weights && options.free_part != FreePart::Polynomial {
        let clear = mention!(Clear, smooth_weights, "clear them");
        return Err(error!(Argument, "smooth weights come with their own Q; {clear}, or {clear_choice}"));
    }
    if options.band.is_some() && options.free_part != FreePart::Polynomial {
        return Err(error!(Argument, "the minimum-norm Q is dense; {clear_choice}, or {CLEAR_BAND}"));
    }
    Ok(())
}

fn validate_count(n: usize, options: &Options) -> Result<()> {
    if n < 2 {
        return Err(error!(
            Argument,
            "the grid has {n} of the 2 nodes that an interval needs; give at least both ends"
        ));
    }
    if n > if options.band.is_some() { MAX_BANDED_NODES } else { MAX_DENSE_NODES } {
        return Err(error!(
            Limit,
            "the grid has {n} nodes; the limit is {MAX_DENSE_NODES}, or {MAX_BANDED_NODES} with a band"
        ));
    }
    if let Some(size) = options.size.filter(|&size| size != n) {
        return Err(error!(Argument, "the options ask for {size} nodes, and the grid has {n}; {CLEAR_SIZE}"));
    }
    Ok(())
}

fn domain_of(x: &[f64]) -> Result<Domain> {
    let n = x.len();
    if let Some(i) = x.iter().position(|node| !node.is_finite()) {
        return Err(error!(Argument, "node {} of {n}{} is {}; give finite nodes", i + 1, subscript("x", i), x[i]));
    }
    if let Some(i) = (1..n).find(|&i| x[i] <= x[i - 1]) {
        return Err(error!(
            Argument,
            "node {} of {n}{} is {:?}, not above the {:?} before it; sort the grid and remove repeats",
            i + 1,
            subscript("x", i),
            x[i],
            x[i - 1]
        ));
    }
    Domain::new(x[0], x[n - 1])
}
