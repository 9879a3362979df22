//! The refusal of a band, and the wider bands and larger sizes that it proposes.

use super::given::Banded;
use super::interior::Interior;
use super::layout::NearUniformGrid;
use super::tries::BandRefusal;
use super::{Band, CHEAP_RADIUS, WIDEST, filled_part};
use crate::element::has_positive_rule;
use crate::error::{Error, Result, error};
use crate::limits::MAX_BANDED_NODES;
use crate::memory::{List, collected, text};
use crate::operator::{Operator, bounds_above};
use crate::options::{CLEAR_BAND, Options};
use crate::remedy::{BandName, Change, Remedy, SEARCH_WORK};
use crate::space::TruncatedBasis;

/// The multiplications in a sweep that count as one unit of the search's work. A fit that fails makes some hundreds of
/// sweeps, which then take up to a second.
const SWEEP_PER_UNIT: usize = 25_000_000;
/// Sampling and checking an operator with one stencil takes about as long as a unit of work on this many nodes.
const NODES_PER_UNIT: usize = 250_000;
/// A corner's share of a sweep counts this many times, as timed on fits that fail at half-widths 10 and 16.
const CORNER_WEIGHT: usize = 8;
/// A band that is only a guess is fitted if that takes at most this work, so that all eight guesses leave the search
/// some for more nodes.
const GUESS_WORK: usize = 3;
/// Up to this many nodes, the linear programme that shows whether any band can help takes well under a second.
const CHEAP_PROGRAMME: usize = 512;
/// The larger sizes that are proposed, over the refused one. On a fine enough grid a smooth F is locally polynomial to
/// the tolerance, which may take far more nodes, so the steps grow.
const REFINEMENTS: [usize; 4] = [2, 4, 16, 64];
/// The band that is proposed with more nodes when F has more functions than any band is wide. Its closures are exact to
/// degree 7 or so, which meets the default tolerance on a grid of some hundreds of nodes to a wavelength.
const FOR_FINE_GRIDS: Band = (8, 20);
/// Rows that differ count as this much stiffer, so that one stencil is worth a sixth of the time step.
const WITHOUT_STENCIL: f64 = 1.2;

/// A band that holds no operator, and what its remedy may change.
pub(super) struct NarrowBand {
    pub band: Band,
    pub size: usize,
    /// The dimension of F.
    pub dim: usize,
    /// If the library chose the nodes, and so can take more, the fewest that the basis allows.
    pub least_size: Option<usize>,
    /// False if these nodes are known to carry no operator, whatever its band.
    pub may_widen: bool,
    /// Whether F and the grid allow one stencil, which needs no fit.
    pub may_have_stencil: bool,
}

impl Banded<'_, '_> {
    /// The operator of this band, or its refusal. `g_basis` is G, if that could be formed.
    pub fn operator_or_refusal(
        &self,
        band: Band,
        g_basis: Option<&TruncatedBasis>,
        may_grow: bool,
    ) -> Result<Operator> {
        let (size, options) = (self.x.len(), self.problem.options);
        let lacks_stencil = options.trial.is_some_and(|trial| trial.needs_stencil)
            && self.with_one_stencil(filled_part(band, size)).is_none();
        match if lacks_stencil { Err(BandRefusal::TooNarrow) } else { self.operator(band)? } {
            Ok(operator) => return Ok(operator),
            Err(BandRefusal::Stiff(radius)) => return Err(stiff(&options, band, radius)),
            Err(BandRefusal::Light(excess)) => return Err(excess.into_error(size, &options)),
            Err(BandRefusal::TooNarrow) => {}
        }
        let has_no_rule = |g_basis| matches!(has_positive_rule(self.problem, g_basis, self.x), Ok(false));
        let may_widen = options.trial.is_some() || size > CHEAP_PROGRAMME || !g_basis.is_some_and(has_no_rule);
        let domain = self.problem.approximant.domain;
        let points = collected(self.x.iter().map(|&x| domain.to_t(x)));
        let may_have_stencil = NearUniformGrid::of(&points, WIDEST.1.min(size / 4), domain).is_some();
        let least_size = may_grow.then_some(self.problem.sampler.basis_dim);
        Err(NarrowBand { band, size, dim: self.structure.rank, least_size, may_widen, may_have_stencil }.into_error())
    }
}

impl NarrowBand {
    pub(super) fn into_error(self) -> Error {
        let (name, size) = (BandName(self.band), self.size);
        let refusal = text!("a band of {name} holds no exact operator with positive weights on {size} nodes");
        let refusal = if !self.may_widen {
            error!(Infeasible, "{refusal}, and no wider one does").otherwise("add nodes")
        } else if self.wider_bands().is_empty() {
            error!(Limit, "{refusal}, and the library fills no more than {}", BandName(WIDEST))
                .otherwise(format_args!("use a finer grid or fewer functions, or {CLEAR_BAND}"))
        } else if let Some(usual) = self.usual_band().filter(|&usual| self.work(usual, size) > SEARCH_WORK) {
            let usual = BandName(usual);
            error!(Infeasible, "{refusal}")
                .otherwise(format_args!("try {usual}, which would take too long to test here"))
        } else {
            error!(Infeasible, "{refusal}")
                .otherwise("use a finer or smoother grid, fewer functions or a much wider band")
        };
        refusal.proposing(self.changes())
    }

    /// In order of preference: room for the band's own closures, a wider band, and then a finer grid.
    fn changes(&self) -> List<Change> {
        let own = filled_part(self.band, MAX_BANDED_NODES);
        let roomy = |band: Band| room_for(band).max(self.least_size.unwrap_or(0)).max(self.size);
        let size_for = |band: Band| if self.least_size.is_some() { roomy(band) } else { self.size };
        let change = |band: Band, size: usize| {
            let remedy = Remedy {
                size: Some(size).filter(|&size| size != self.size),
                band: Some(band).filter(|&band| band != own),
                ..Remedy::default()
            };
            Change { work: self.work(band, size), ..Change::to(remedy) }
        };
        let mut changes = collected((size_for(own) > self.size).then(|| change(own, size_for(own))));
        let guesses = collected(self.wider_bands().into_iter().map(|band| change(band, size_for(band))));
        changes.extend(guesses.iter().filter_map(|&guess| match guess.work <= GUESS_WORK {
            true => Some(guess),
            false => self.may_have_stencil.then(|| self.for_one_stencil(guess)).flatten(),
        }));
        let usual = self.usual_band();
        changes.extend(usual.map(|band| change(band, size_for(band))));
        if self.least_size.is_some() {
            let band = match usual {
                Some(usual) if own.0 < self.dim || own.1 < 2 * own.0 => usual,
                None => (own.0.max(FOR_FINE_GRIDS.0), own.1.max(FOR_FINE_GRIDS.1)),
                _ => own,
            };
            let sizes = REFINEMENTS.map(|factor| (factor * roomy(band)).min(MAX_BANDED_NODES));
            changes.extend(sizes.into_iter().filter(|&size| size > self.size).map(|size| change(band, size)));
        }
        changes.extend(guesses);
        changes.retain(|change| self.may_widen || change.remedy.size.is_some());
        changes
    }

    /// The same trial, cut short if it finds no one stencil. That saves work only where the corners are not most of it.
    fn for_one_stencil(&self, guess: Change) -> Option<Change> {
        let work = self.work(guess.remedy.band?, 0);
        (work <= GUESS_WORK).then_some(Change { needs_stencil: true, work: work + self.size / NODES_PER_UNIT, ..guess })
    }

    /// Bands that hold the refused one, in rising order of half-width and then block. Polynomials on a uniform grid
    /// need a half-width of dim - 1, other spaces usually dim; the block needs twice the half-width, and more at high
    /// order.
    fn wider_bands(&self) -> List<Band> {
        let ((half_width, block), dim) = (filled_part(self.band, MAX_BANDED_NODES), self.dim.max(1));
        let ample = dim.max(half_width) + 1;
        // Half-widths, and rows of the block for two of them.
        let shapes =
            [(dim - 1, 4), (dim - 1, 5), (dim - 1, 6), (dim, 4), (dim, 5), (dim, 6), (ample, 6), (ample + 2, 8)];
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

    /// The narrowest of them that serves most spaces of this dimension, if the library fills one that wide.
    fn usual_band(&self) -> Option<Band> {
        self.wider_bands().into_iter().find(|band| band.0 >= self.dim)
    }

    /// The work of a trial. A sweep rotates dim + 3 equations of each row through a triangular front, whose side is
    /// w^2 / 2 inside and up to b^2 / 4 in a corner, for a half-width w and a block b.
    fn work(&self, (half_width, block): Band, size: usize) -> usize {
        let (front, corner) = ((half_width + 2).pow(2) / 2, (block + 2).pow(2) / 4);
        let rotations = size.saturating_mul(front * front).saturating_add(CORNER_WEIGHT * block * corner * corner / 2);
        1 + rotations.saturating_mul(self.dim + 3) / SWEEP_PER_UNIT
    }
}

/// The nodes that two closures take, with two rows of the stencil between them.
pub(crate) fn room_for(band: Band) -> usize {
    let (half_width, block) = filled_part(band, MAX_BANDED_NODES);
    2 * half_width.max(block) + 2
}

/// The error for a bound on the spectral radius that no operator of the band met.
pub(super) fn stiff(options: &Options, band: Band, least: f64) -> Error {
    // Rounded up to four digits, so that it works as a bound.
    let digit = 10f64.powf(least.log10().floor() - 3.0);
    let least: f64 = text!("{:.3e}", least + digit).parse().unwrap_or(least);
    error!(
        Infeasible,
        "no operator of {} was found with a spectral radius of at most {:?}; the least found is {least:?}",
        BandName(band),
        options.max_spectral_radius.unwrap_or(f64::INFINITY)
    )
    .proposing([Change::to_bound(least)].into_iter().chain(bounds_above(least)))
    .otherwise("raise the bound, or use fewer nodes or a larger block")
}

/// rho h / rho_c, where h is the least mean of four neighbouring cells, and rho_c the radius of the central stencil
/// of the operator's half-width on unit cells. It counts for more without one stencil: most codes store nothing else.
pub(crate) fn excess_radius(operator: &Operator) -> f64 {
    /// So many cells are averaged, since a closure makes up for one or two short ones.
    const CELLS: usize = 4;
    let x = operator.nodes();
    let excess = if x.len() > CHEAP_RADIUS {
        1.0
    } else {
        let cells = CELLS.min(x.len() - 1);
        let finest = x.windows(cells + 1).map(|nodes| nodes[cells] - nodes[0]).fold(f64::INFINITY, f64::min);
        let central = Interior::central(operator.row_reach(x.len() / 2).clamp(1, WIDEST.0)).radius();
        operator.spectral_radius().map_or(f64::INFINITY, |radius| radius * finest / cells as f64 / central)
    };
    if operator.report().one_stencil { excess } else { excess.max(1.0) * WITHOUT_STENCIL }
}
