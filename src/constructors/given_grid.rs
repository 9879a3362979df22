//! Operators on nodes that the caller fixes.

use super::smooth::dense;
use crate::advice::construct;
use crate::band::Banded;
use crate::basis::Basis;
use crate::error::{Error, Result, error};
use crate::limits::{MAX_BANDED_NODES, MAX_DENSE_NODES};
use crate::memory::catching_out_of_memory;
use crate::operator::{Operator, Problem};
use crate::options::{Endpoints, FreePart, Options};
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
            construct(options, |options| build(&mut Problem::new(basis, domain, options)?, x))
        })
    }
}

fn build(problem: &mut Problem, x: &[f64]) -> Result<Operator> {
    let (n, dim) = (x.len(), problem.sampler.basis_dim);
    if problem.options.symmetric && !problem.approximant.domain.are_symmetric(x) {
        return Err(error!(
            Argument,
            "the grid is not symmetric about its middle; mirror its nodes, or clear that option"
        ));
    }
    if n < dim {
        return Err(error!(Infeasible, "{n} nodes cannot carry {dim} functions; give at least {dim}"));
    }
    let leaves_zeros = |&(half_width, block): &(usize, usize)| half_width < n - 1 && block < n || n > MAX_DENSE_NODES;
    let Some(band) = problem.options.band.filter(leaves_zeros) else {
        let integrands = problem.integrands(0)?;
        return dense(problem, &integrands.required(), x)?.map_err(|refusal| refusal.into_error(n, &problem.options));
    };
    // G serves only the report here, and may be too large to form where a band is not.
    let integrands = problem.integrands(0).ok();
    let required = integrands.as_ref().map(Integrands::required);
    let mut banded = Banded::new(problem, x)?;
    let operator = banded.operator(band)?.map_err(|refusal| banded.refused(band, refusal, required.as_ref()))?;
    Ok(match required {
        Some(required) => operator.with_ranks(&required),
        None => operator,
    })
}

/// Refuses the options that have no meaning on a given grid.
pub(super) fn validate_options(options: &Options) -> Result<()> {
    options.validate()?;
    if options.endpoints != Endpoints::Lobatto {
        return Err(error!(Argument, "a given grid or a band has a node at each end; leave the endpoints at Lobatto"));
    }
    if options.band.is_some() && options.extra_integrands.is_some() {
        return Err(error!(Argument, "a banded operator takes no extra integrands; clear them or the band"));
    }
    if options.smooth_weights && options.free_part != FreePart::Polynomial {
        return Err(error!(Argument, "smooth weights come with their own Q; clear them or the minimum-norm choice"));
    }
    if options.band.is_some() && options.free_part != FreePart::Polynomial {
        return Err(error!(Argument, "the minimum-norm Q is dense; clear that choice or the band"));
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
        return Err(error!(Argument, "the options ask for {size} nodes, and the grid has {n}; clear the size"));
    }
    Ok(())
}

fn domain_of(x: &[f64]) -> Result<Domain> {
    let n = x.len();
    if let Some(i) = x.iter().position(|node| !node.is_finite()) {
        return Err(error!(Argument, "node {} of {n} (x[{i}] in C) is {}; give finite nodes", i + 1, x[i]));
    }
    if let Some(i) = (1..n).find(|&i| x[i] <= x[i - 1]) {
        return Err(error!(
            Argument,
            "node {} of {n} (x[{i}] in C) is {:?}, not above the {:?} before it; sort the grid and remove repeats",
            i + 1,
            x[i],
            x[i - 1]
        ));
    }
    Domain::new(x[0], x[n - 1])
}
