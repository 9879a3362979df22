//! What to tell a caller whose band holds no operator: a band or a size that was tried, and is good to run.

use super::given::Banded;
use super::interior::Interior;
use super::placed::placed;
use super::tries::BandRefusal;
use super::uniform::RadiusTarget;
use super::{Band, CHEAP_RADIUS, WIDEST, filled_part};
use crate::element::has_positive_rule;
use crate::error::{Error, Result, error};
use crate::limits::MAX_BANDED_NODES;
use crate::memory::{List, text};
use crate::operator::{Exact, Operator, Problem};
use crate::options::Options;
use crate::space::SpaceStructure;
use crate::space::TruncatedBasis;

/// A wider band is tried before it is suggested if a sweep over it takes at most this many multiplications. A try is
/// a few sweeps if it succeeds, and up to some hundreds if not.
const CHEAP_SWEEP: usize = 30_000_000;
/// Up to this many nodes, the linear programme that shows whether any band can help takes well under a second.
const CHEAP_PROGRAMME: usize = 512;

/// A band is good to run if its spectral radius is within this factor of the central stencil's on the finest cells.
const GOOD_RADIUS: f64 = 1.3;
/// Rows that differ count as this much stiffer.
const WITHOUT_STENCIL: f64 = 1.2;
/// Once a band works, this many wider ones are tried in search of a good one.
const FURTHER_TRIES: usize = 4;
/// A size that is too small for any band is doubled at most this often.
const DOUBLINGS: u32 = 4;
/// Placing nodes takes too long to try deeper blocks than this for advice.
const CHEAP_BLOCK: usize = 16;

impl Banded<'_, '_> {
    /// The error for a band that gave no operator, with what to use instead.
    pub fn refused(&mut self, band: Band, refusal: BandRefusal, required: Option<&TruncatedBasis>) -> Error {
        if let BandRefusal::Stiff(radius) = refusal {
            return stiff(&self.problem.options, band, radius);
        }
        let (size, dim) = (self.x.len(), self.structure.rank.max(1));
        let refusal =
            text!("a band of {} holds no exact operator with positive weights on these {size} nodes", name(band));
        let has_no_rule = |required| matches!(has_positive_rule(self.problem, required, self.x), Ok(false));
        if size <= CHEAP_PROGRAMME && required.is_some_and(has_no_rule) {
            return error!(Infeasible, "{refusal}, and no wider one does; add nodes");
        }
        let wider = wider_bands(band, dim);
        let Some(&widest) = wider.last() else { return beyond_widest(&refusal) };
        let mut choice = Choice::default();
        for (tried, &band) in wider.iter().enumerate() {
            // The final check holds a try to the options under which the caller would repeat it.
            self.problem.options.band = Some(band);
            let part = filled_part(band, size);
            let mut exact = self.with_one_stencil(part, RadiusTarget::Balanced).map(|found| found.0);
            if exact.is_none() && sweep_work(band, size, dim) <= CHEAP_SWEEP {
                exact = self.with_fitted_rows(part, RadiusTarget::Balanced);
            } else if exact.is_none() && choice.best.is_none() {
                // Untried, the usual need is a better guess than the least step up.
                let band = wider[tried..].iter().find(|band| band.0 >= dim).unwrap_or(&widest);
                return error!(Infeasible, "{refusal}; try a wider one, such as {}", name(*band));
            }
            if choice.is_settled_by(band, exact) {
                break;
            }
        }
        match choice.best {
            Some((band, _)) => error!(Infeasible, "{refusal}; a wider one works: {}", name(band)),
            None => error!(
                Infeasible,
                "{refusal}, nor does {}; use a still wider band, or a finer or smoother grid",
                name(widest)
            ),
        }
    }
}

/// The same where the library places the nodes, and a larger size may be the cure.
pub(super) fn for_placed_nodes(
    problem: &mut Problem,
    structure: &SpaceStructure,
    band: Band,
    size: usize,
) -> Result<Error> {
    let refusal = text!("a band of {} holds no exact operator with positive weights on {size} nodes", name(band));
    let wider = wider_bands(band, structure.rank.max(1));
    let roomy = |band: Band| (2 * band.0.max(band.1) + 2).max(problem.sampler.basis_dim);
    let own = filled_part(band, MAX_BANDED_NODES);
    let mut tries: List<(Band, usize)> = List::new();
    tries.extend((size < roomy(own)).then_some((own, roomy(own))));
    tries.extend(wider.iter().map(|&band| (band, size.max(roomy(band)))));
    let usual = wider.iter().copied().find(|band| band.0 >= structure.rank).unwrap_or(own);
    tries.extend((1..=DOUBLINGS).map(|k| (usual, (size.max(roomy(usual)) << k).min(MAX_BANDED_NODES))));

    let mut choice = Choice::default();
    let is_cheap = |&(band, nodes): &(Band, usize)| {
        band.1 <= CHEAP_BLOCK && (structure.rates.is_some() || sweep_work(band, nodes, structure.rank) <= CHEAP_SWEEP)
    };
    for (band, nodes) in tries.into_iter().filter(is_cheap) {
        (problem.options.band, problem.options.size) = (Some(band), Some(nodes));
        if choice.is_settled_by((band, nodes), placed(problem, structure, band, nodes, RadiusTarget::Balanced)?) {
            break;
        }
    }
    Ok(match choice.best {
        Some(((other, nodes), _)) if other == own => error!(Infeasible, "{refusal}; {nodes} nodes work"),
        Some(((other, nodes), _)) if nodes == size => {
            error!(Infeasible, "{refusal}; a wider one works: {}", name(other))
        }
        Some(((other, nodes), _)) => error!(Infeasible, "{refusal}; {nodes} nodes work with {}", name(other)),
        None if wider.is_empty() => beyond_widest(&refusal),
        None => error!(Infeasible, "{refusal}; try more nodes or a wider one, such as {}", name(usual)),
    })
}

/// The error for a bound on the spectral radius that no operator of the band met.
pub(super) fn stiff(options: &Options, band: Band, least: f64) -> Error {
    // Rounded up to four digits, so that it works as a bound.
    let digit = 10f64.powf(least.log10().floor() - 3.0);
    let least: f64 = text!("{:.3e}", least + digit).parse().unwrap_or(least);
    error!(
        Infeasible,
        "no operator of {} was found with a spectral radius of at most {:?}; the least found is {least:?}, so allow \
         that, or use fewer nodes or a larger block",
        name(band),
        options.max_spectral_radius.unwrap_or(f64::INFINITY)
    )
}

/// The least stiff of the suggestions that were tried.
struct Choice<T> {
    best: Option<(T, f64)>,
    tries_since: usize,
}

impl<T> Default for Choice<T> {
    fn default() -> Self {
        Self { best: None, tries_since: 0 }
    }
}

impl<T> Choice<T> {
    /// Takes note of a try, and tells whether to stop.
    fn is_settled_by(&mut self, suggestion: T, exact: Option<Exact>) -> bool {
        self.tries_since += usize::from(self.best.is_some());
        if let Some(excess) = exact.map(|exact| rating(exact.operator())) {
            self.best = self.best.take().filter(|known| known.1 <= excess).or(Some((suggestion, excess)));
        }
        self.tries_since >= FURTHER_TRIES || self.best.as_ref().is_some_and(|best| best.1 <= GOOD_RADIUS)
    }
}

/// The excess radius, which counts for more without one stencil: most codes can store nothing else.
fn rating(operator: &Operator) -> f64 {
    let excess = excess_radius(operator);
    if operator.report().one_stencil { excess } else { excess.max(1.0) * WITHOUT_STENCIL }
}

/// The spectral radius over that of a fourth-order to twelfth-order stencil on the finest few cells.
fn excess_radius(operator: &Operator) -> f64 {
    const CELLS: usize = 4;
    let x = operator.nodes();
    let (cells, middle) = (CELLS.min(x.len() - 1), x.len() / 2);
    if x.len() > CHEAP_RADIUS {
        return 1.0;
    }
    let finest = x.windows(cells + 1).map(|nodes| nodes[cells] - nodes[0]).fold(f64::INFINITY, f64::min) / cells as f64;
    let half_width = (operator.row_reach(middle)).clamp(1, WIDEST.0);
    operator.spectral_radius().map_or(f64::INFINITY, |radius| radius * finest / Interior::central(half_width).radius())
}

fn beyond_widest(refusal: &str) -> Error {
    error!(
        Limit,
        "{refusal}, and the library fills no more than {}; use a finer grid, fewer functions or no band",
        name(WIDEST)
    )
}

pub(super) fn name((half_width, block): Band) -> String {
    text!("half-width {half_width} with boundary block {block}")
}

/// Bands that hold the given one, in rising order of half-width and then block. Polynomials on a uniform grid need a
/// half-width of dim - 1, other spaces usually dim; the block needs twice the half-width, and more at high order.
fn wider_bands(band: Band, dim: usize) -> List<Band> {
    let (half_width, block) = filled_part(band, MAX_BANDED_NODES);
    let ample = dim.max(half_width) + 1;
    // Half-widths, and rows of the block for two of them.
    let shapes = [(dim - 1, 4), (dim - 1, 5), (dim - 1, 6), (dim, 4), (dim, 5), (dim, 6), (ample, 6), (ample + 2, 8)];
    let widened = |(width, rows): Band| {
        let width = width.clamp(half_width, WIDEST.0);
        (width, (rows * width).div_ceil(2).clamp(block, WIDEST.1))
    };
    let mut bands = List::copy_of(&shapes.map(widened));
    bands.sort_unstable();
    bands.dedup();
    bands.retain(|&band| band != (half_width, block));
    bands
}

/// Each equation is rotated through the front, which is largest in the middle of a corner block.
fn sweep_work((half_width, block): Band, size: usize, dim: usize) -> usize {
    let (front, corner) = ((half_width + 2).pow(2) / 2, (block + 2).pow(2) / 4);
    (size.saturating_mul(front * front) + block * corner * corner / 2).saturating_mul(dim + 3)
}
