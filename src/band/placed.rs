//! Banded operators on nodes that the library places.

use super::advice::{NarrowBand, stiff};
use super::closures::NEARLY_MET;
use super::given::{Banded, structure};
use super::tries::{BandRefusal, first_within_bound};
use super::uniform::{BandDesign, NearUniformGrid, RadiusTarget, StencilProblem};
use super::{Band, classical_degree, closure_depths, filled_part};
use crate::error::{Result, error};
use crate::memory::{List, list};
use crate::operator::{Exact, Operator, Problem};
use crate::space::{CharacteristicRoots, SpaceStructure};

/// The operator of this band on `size` nodes: evenly spaced inside, and near the ends where the closures are best.
pub(crate) fn on_placed_nodes(problem: &mut Problem, band: Band, size: usize) -> Result<Operator> {
    let (structure, options, unit) = (structure(problem), problem.options, problem.approximant.domain.unit);
    let (half_width, block) = filled_part(band, size);
    let build = |width, stiffness| placed(problem, &structure, (width, block), size, stiffness);
    match first_within_bound((&options, unit), half_width, build)? {
        Ok(operator) => Ok(operator),
        Err(BandRefusal::Stiff(radius)) => Err(stiff(&options, band, radius)),
        Err(BandRefusal::TooNarrow) => {
            let (dim, may_have_stencil) = (structure.rank, structure.rates.is_some());
            let least_size = Some(problem.sampler.basis_dim);
            Err(NarrowBand {
                band,
                size,
                dim,
                least_size,
                may_widen: true,
                may_have_stencil,
                is_bounded: options.max_spectral_radius.is_some(),
            }
            .into_error())
        }
    }
}

/// Without one stencil for F, or with only a very stiff one, the nodes are those that are best for polynomials, or
/// failing that equispaced.
fn placed(
    problem: &mut Problem,
    structure: &SpaceStructure,
    band: Band,
    size: usize,
    stiffness: RadiusTarget,
) -> Result<Option<Exact>> {
    if size < problem.sampler.basis_dim {
        return Ok(None);
    }
    let own = structure
        .rates
        .as_ref()
        .and_then(|rates| best_layout(problem, (rates, structure.is_symmetric), band, size, stiffness));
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
    let most = classical_degree(band) + 1;
    let for_polynomials = |count| {
        best_layout(problem, (&CharacteristicRoots::of_polynomials(count), true), band, size, RadiusTarget::Balanced)
    };
    let clustered = (2..=most).rev().find_map(for_polynomials).map(|(layout, _)| layout);
    let step = problem.approximant.domain.length() / (size - 1) as f64;
    for layout in clustered.into_iter().chain([NearUniformGrid { size, step, offsets: [list![0.0], list![0.0]] }]) {
        let x = grid(problem, &layout)?;
        if let Some(exact) = Banded::new(problem, &x)?.exact(band, stiffness) {
            let radius = |exact: &Exact| exact.operator().spectral_radius().unwrap_or(f64::INFINITY);
            return Ok(stiff.filter(|stiff| radius(stiff) <= NEARLY_MET * radius(&exact)).or(Some(exact)));
        }
    }
    Ok(stiff)
}

fn best_layout(
    problem: &Problem,
    (rates, is_mirrored): (&CharacteristicRoots, bool),
    band: Band,
    size: usize,
    stiffness: RadiusTarget,
) -> Option<(NearUniformGrid, BandDesign)> {
    let (space, tolerance, tests) = (&*problem.approximant, problem.options.tolerance, problem.test_functions.as_ref());
    let request =
        |depth| StencilProblem { space, tolerance, rates, is_mirrored, half_width: band.0, depth, stiffness, tests };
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
