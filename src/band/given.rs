//! Banded operators on a given grid.

use std::ops::RangeInclusive;

use super::fit::{Exactness, Fit};
use super::layout::NearUniformGrid;
use super::pattern::{Pattern, Unknowns};
use super::polish::Polish;
use super::tries::{BandRefusal, first_within_bound};
use super::uniform::{BandDesign, NEARLY_MET, StencilProblem};
use super::{Band, CHEAP_RADIUS, classical, classical_degree, closure_depths, filled_part};
use crate::error::Result;
use crate::memory::{List, collected};
use crate::operator::{CallbackAtNodes, Exact, Operator, Problem, QAndBoundary, Skyline, checked, light_end};
use crate::options::{DEFAULT_TOLERANCE, Options};
use crate::quadrature::QuadratureRule;
use crate::sampling::Samples;
use crate::space::{CharacteristicRoots, SpaceStructure};

/// At the default tolerance, a row of Q f that misses by this much counts as exact to rounding.
const ROUNDING_MISS: f64 = 64.0 * f64::EPSILON;

/// The grid of a design, given how many cells at each end may differ from the rest.
type Layout<'a> = &'a dyn Fn(usize) -> Option<NearUniformGrid>;

/// F on a grid, ready for any band.
pub(crate) struct Banded<'a, 'b> {
    pub(super) problem: &'a mut Problem<'b>,
    pub(super) x: &'a [f64],
    callback: CallbackAtNodes,
    pub(super) structure: SpaceStructure,
    /// Whether both F and the grid are their own mirror images.
    is_mirrored: bool,
}

/// F as the closures must treat it.
pub(super) fn structure(problem: &Problem) -> SpaceStructure {
    let mut structure = SpaceStructure::new(&problem.approximant, problem.options.tolerance);
    structure.is_symmetric |= problem.options.symmetric;
    if let Some(rates) = structure.rates.as_mut().filter(|_| problem.options.require_constants) {
        // Constants are the derivative of 1 times x.
        rates.polynomials = rates.polynomials.max(2);
    }
    structure
}

/// The dimensions of the spaces of polynomials that may stand in for F. Waves get what F itself would leave them.
pub(super) fn polynomial_counts(problem: &Problem, structure: &SpaceStructure, band: Band) -> RangeInclusive<usize> {
    let most = classical_degree(band) + 1;
    2..=if problem.options.wave_spectrum.is_some() { most.min(structure.rank.max(2)) } else { most }
}

impl<'a, 'b> Banded<'a, 'b> {
    pub fn new(problem: &'a mut Problem<'b>, x: &'a [f64]) -> Result<Self> {
        let (domain, structure) = (problem.approximant.domain, structure(problem));
        let callback = CallbackAtNodes::for_bands(problem, x, structure.polynomials)?;
        let is_mirrored = structure.is_symmetric && domain.are_symmetric(x);
        Ok(Self { problem, x, callback, structure, is_mirrored })
    }

    /// The checked operator with this half-width and block.
    pub fn operator(&self, band: Band) -> Result<std::result::Result<Operator, BandRefusal>> {
        let band = filled_part(band, self.x.len());
        first_within_bound(&self.problem.options, band, self.structure.rank, |width| Ok(self.exact((width, band.1))))
    }

    /// One stencil is not worth a shorter time step than differing rows have.
    pub(super) fn exact(&self, band: Band) -> Option<Exact> {
        match self.with_one_stencil(band) {
            Some((exact, true)) if self.x.len() <= CHEAP_RADIUS => {
                less_stiff(&self.problem.options, Some(exact), self.with_fitted_rows(band))
            }
            Some((exact, _)) => Some(exact),
            None => self.with_fitted_rows(band),
        }
    }

    fn design(&self, rates: &CharacteristicRoots, band: Band, layout: Layout) -> Option<BandDesign> {
        let (problem, is_mirrored) = (&*self.problem, self.is_mirrored);
        closure_depths(band, self.x.len()).into_iter().find_map(|depth| {
            let stencil =
                StencilProblem { problem, rates, is_mirrored, half_width: band.0, depth, do_nodes_move: false };
            stencil.design(&layout(depth - band.0)?)
        })
    }

    fn own_layout(&self, free: usize) -> Option<NearUniformGrid> {
        NearUniformGrid::of(&self.callback.points, free, self.problem.approximant.domain)
    }

    /// The even grid on which a stencil of this half-width leaves a wave the error in phase that it leaves on this one.
    fn even_layout(&self, half_width: usize) -> NearUniformGrid {
        let (points, order) = (&self.callback.points, 2 * half_width as i32);
        let length = points[points.len() - 1] - points[0];
        let cells = || points.windows(2).map(|pair| pair[1] - pair[0]);
        let longest = cells().fold(0.0, f64::max);
        let mean: f64 = cells().map(|cell| cell / length * (cell / longest).powi(order)).sum();
        NearUniformGrid::even(points.len(), longest * mean.powf(1.0 / f64::from(order)))
    }

    /// The design for as many polynomials as serve best.
    fn polynomial_design(&self, band: Band, layout: Layout) -> Option<BandDesign> {
        let counts = polynomial_counts(self.problem, &self.structure, band);
        counts.rev().find_map(|count| self.design(&CharacteristicRoots::of_polynomials(count), band, layout))
    }

    /// Also tells whether differing rows might give a smaller spectral radius.
    pub(super) fn with_one_stencil(&self, band: Band) -> Option<(Exact, bool)> {
        let rates = self.structure.rates.as_ref()?;
        let is_stiff = |design: &BandDesign| {
            let is_fair = if rates.others.is_empty() {
                design.is_affordable()
            } else {
                design.radius() <= NEARLY_MET * design.interior().radius()
            };
            !(is_fair && design.is_within(self.problem))
        };
        self.design(rates, band, &|free| self.own_layout(free))
            .and_then(|design| Some((self.assembled(&design)?, is_stiff(&design))))
            .or_else(|| {
                // A grid may be too fine, or a tolerance too loose, to tell F from polynomials.
                let exact = self.assembled(&self.polynomial_design(band, &|free| self.own_layout(free))?)?;
                let allowed = ROUNDING_MISS * self.problem.options.tolerance / DEFAULT_TOLERANCE;
                let (operator, unit) = (exact.operator(), self.problem.approximant.domain.unit);
                let weights = collected(operator.weights().iter().map(|weight| weight / unit));
                let miss = self.callback.error(operator.form(), &weights) * self.x.len() as f64;
                (miss <= allowed).then_some((exact, false))
            })
    }

    /// The checked operator of a design for this grid.
    pub(super) fn assembled(&self, design: &BandDesign) -> Option<Exact> {
        let (q, weights) = design.assembled(self.x.len());
        self.checked(q, weights)
    }

    /// The fit, made symmetric if it can be and polished. Each of those steps is dropped if the final check fails.
    fn with_fitted_rows(&self, (half_width, block): Band) -> Option<Exact> {
        let unknowns = &Unknowns::new(Pattern { size: self.x.len(), half_width, block });
        let (fit, with_lines) = (self.fit(unknowns)?, self.with_lines());
        let steps = [(self.is_mirrored, true), (true, false), (false, false)];
        steps.into_iter().filter(|step| self.is_mirrored || !step.0).find_map(|(is_mirrored, is_polished)| {
            let mut state = fit.clone();
            if is_mirrored {
                symmetrise(unknowns, &mut state);
            }
            if is_polished {
                let (problem, structure, points) = (&*self.problem, &self.structure, &self.callback.points);
                let table = with_lines.as_ref().unwrap_or(&self.callback.samples);
                Polish { problem, unknowns, points, table, structure, is_mirrored }.improve(&mut state);
            }
            self.checked(unknowns.skyline(&state), unknowns.weights(&state))
        })
    }

    /// F with 1 and x added, if the weights must integrate constants.
    fn with_lines(&self) -> Option<Samples> {
        let (domain, samples) = (self.problem.approximant.domain, &self.callback.samples);
        self.problem.options.require_constants.then(|| {
            Samples::from_fn(self.x.len(), samples.columns.dim + 2, |i, j| match j.checked_sub(samples.columns.dim) {
                None => (samples.values(j)[i], samples.slopes(j)[i]),
                Some(0) => (1.0, 0.0),
                Some(_) => ((self.callback.points[i] - domain.lo) / domain.length(), 1.0 / domain.length()),
            })
        })
    }

    /// The unknowns of the exact operator nearest to a classical one.
    fn fit(&self, unknowns: &Unknowns) -> Option<List<f64>> {
        let (domain, Pattern { size, half_width, block }) = (self.problem.approximant.domain, unknowns.pattern);
        let with_lines = self.with_lines();
        let table = with_lines.as_ref().unwrap_or(&self.callback.samples);
        let exactness = Exactness {
            domain,
            callback: &self.callback,
            table,
            polynomials: self.structure.polynomials,
            powers: self.structure.rank.min(classical_degree((half_width, block)) + 1),
        };
        let from = |classical: &[f64]| Fit { unknowns, exactness, classical }.solve();

        // A few clustered cells are no smooth mapping, so there the start is the polynomial operator of this very grid.
        // Waves need their stencil on any grid.
        let (band, points) = ((half_width, block), &self.callback.points);
        let has_waves = self.problem.options.wave_spectrum.is_some();
        let is_clustered = self.own_layout(0).is_none();
        let own =
            (is_clustered || has_waves).then(|| self.polynomial_design(band, &|free| self.own_layout(free))).flatten();
        let start = own.map(|design| {
            let (q, weights) = design.assembled(size);
            unknowns.state(&q, &weights)
        });
        let fitted = || has_waves.then(|| self.polynomial_design(band, &|_| Some(self.even_layout(half_width))))?;
        start
            .and_then(|start| from(&start))
            .or_else(|| from(&classical::mapped(unknowns, &fitted()?.ends[0], points)))
            .or_else(|| from(&classical::mapped(unknowns, &classical::closure(unknowns.pattern), points)))
    }

    fn checked(&self, q: Skyline, mut weights: List<f64>) -> Option<Exact> {
        self.problem.meet_required_sum(&mut weights);
        let rule = QuadratureRule { points: self.callback.points.clone(), weights };
        checked(self.problem, &self.callback, &rule, self.x, QAndBoundary::closed(q)).ok()
    }
}

/// The `preferred` operator, unless the `other` has a clearly smaller spectral radius, or alone has the end weight.
pub(super) fn less_stiff(options: &Options, preferred: Option<Exact>, other: Option<Exact>) -> Option<Exact> {
    let radius = |exact: &Option<Exact>| {
        let heavy =
            exact.as_ref().map(Exact::operator).filter(|operator| light_end(operator.weights(), options).is_none());
        heavy.and_then(|operator| operator.spectral_radius().ok()).unwrap_or(f64::INFINITY)
    };
    if preferred.is_none() || other.is_some() && NEARLY_MET * radius(&other) < radius(&preferred) {
        other
    } else {
        preferred
    }
}

/// Takes the mean of an operator and its mirror image.
fn symmetrise(unknowns: &Unknowns, state: &mut [f64]) {
    let last = unknowns.pattern.size - 1;
    for (i, j) in (0..=last).flat_map(|j| (unknowns.pattern.columns(j).start..=j).map(move |i| (i, j))) {
        let (here, there) = (unknowns.index(i, j), unknowns.index(last - i, last - j));
        let mean = state[here].midpoint(state[there]);
        (state[here], state[there]) = (mean, mean);
    }
}
