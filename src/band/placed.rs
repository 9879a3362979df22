//! Banded operators on nodes that the library places.

use super::advice::{NarrowBand, stiff};
use super::given::{Banded, less_stiff, polynomial_counts, structure};
use super::layout::NearUniformGrid;
use super::tries::{BandRefusal, first_within_bound};
use super::uniform::{BandDesign, StencilProblem};
use super::{Band, closure_depths, filled_part};
use crate::error::{Result, error};
use crate::memory::List;
use crate::operator::{Exact, Operator, Problem};
use crate::space::{CharacteristicRoots, SpaceStructure};

/// The operator of this band on `size` nodes: evenly spaced inside, and near the ends where the closures are best.
pub(crate) fn on_placed_nodes(problem: &mut Problem, band: Band, size: usize) -> Result<Operator> {
    let (structure, options, filled) = (structure(problem), problem.options, filled_part(band, size));
    match first_within_bound(&options, filled, structure.rank, |width| {
        placed(problem, &structure, (width, filled.1), size)
    })? {
        Ok(operator) => Ok(operator),
        Err(BandRefusal::Stiff(radius)) => Err(stiff(&options, band, radius)),
        Err(BandRefusal::Light(excess)) => Err(excess.into_error(size, &options)),
        Err(BandRefusal::TooNarrow) => {
            let (dim, may_have_stencil) = (structure.rank, structure.rates.is_some());
            let least_size = Some(problem.sampler.basis_dim);
            Err(NarrowBand { band, size, dim, least_size, may_widen: true, may_have_stencil }.into_error())
        }
    }
}

/// Without one stencil for F, or with only a very stiff one, the nodes are those that are best for polynomials, or
/// failing that equispaced.
fn placed(problem: &mut Problem, structure: &SpaceStructure, band: Band, size: usize) -> Result<Option<Exact>> {
    if size < problem.sampler.basis_dim {
        return Ok(None);
    }
    let own =
        structure.rates.as_ref().and_then(|rates| best_layout(problem, (rates, structure.is_symmetric), band, size));
    let mut stiff = None;
    if let Some((layout, design)) = own {
        let x = grid(problem, &layout)?;
        let exact = Banded::new(problem, &x)?.assembled(&design);
        if exact.is_some() && design.is_affordable() {
            return Ok(exact);
        }
        stiff = exact;
    }
    if stiff.is_none() && problem.options.trial.is_some_and(|trial| trial.needs_stencil) {
        return Ok(None);
    }
    let for_polynomials = |count| best_layout(problem, (&CharacteristicRoots::of_polynomials(count), true), band, size);
    let clustered =
        polynomial_counts(problem, structure, band).rev().find_map(for_polynomials).map(|(layout, _)| layout);
    let step = problem.approximant.domain.length() / (size - 1) as f64;
    for layout in clustered.into_iter().chain([NearUniformGrid::even(size, step)]) {
        let x = grid(problem, &layout)?;
        if let Some(exact) = Banded::new(problem, &x)?.exact(band) {
            return Ok(less_stiff(&problem.options, stiff, Some(exact)));
        }
    }
    Ok(stiff)
}

fn best_layout(
    problem: &Problem,
    (rates, is_mirrored): (&CharacteristicRoots, bool),
    band: Band,
    size: usize,
) -> Option<(NearUniformGrid, BandDesign)> {
    let request =
        |depth| StencilProblem { problem, rates, is_mirrored, half_width: band.0, depth, do_nodes_move: true };
    closure_depths(band, size).into_iter().find_map(|depth| request(depth).placed(size))
}

fn grid(problem: &Problem, layout: &NearUniformGrid) -> Result<List<f64>> {
    let domain = problem.approximant.domain;
    let (x, (a, b), n) = (layout.grid(domain), (domain.a, domain.b), layout.size);
    if x.is_sorted_by(|left, right| left < right) {
        return Ok(x);
    }
    Err(error!(Argument, "the interval [{a:?}, {b:?}] holds too few doubles for {n} nodes; move it nearer to 0"))
}
