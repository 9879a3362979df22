//! Banded operators on a given grid.

use super::closures::NEARLY_MET;
use super::fit::{Exactness, Fit};
use super::pattern::{Pattern, Unknowns};
use super::polish::Polish;
use super::tries::{BandRefusal, first_within_bound};
use super::uniform::{BandDesign, NearUniformGrid, RadiusTarget, StencilProblem};
use super::{Band, CHEAP_RADIUS, DEEPEST_OPTIMISED, classical, classical_degree, closure_depths, filled_part};
use crate::error::Result;
use crate::memory::{List, collected};
use crate::operator::{CallbackAtNodes, Exact, Operator, Problem, QAndBoundary, Skyline, checked};
use crate::options::DEFAULT_TOLERANCE;
use crate::quadrature::QuadratureRule;
use crate::sampling::Samples;
use crate::space::{CharacteristicRoots, SpaceStructure};

/// At the default tolerance, a row of Q f that misses by this much counts as exact to rounding.
const ROUNDING_MISS: f64 = 64.0 * f64::EPSILON;

/// F on a grid, ready for any band.
pub(crate) struct Banded<'a, 'b> {
    pub(super) problem: &'a mut Problem<'b>,
    pub(super) x: &'a [f64],
    callback: CallbackAtNodes,
    pub(super) structure: SpaceStructure,
    /// Whether both F and the grid are their own mirror images.
    is_mirrored: bool,
    /// The last fit, which does not depend on the stiffness that is asked for.
    fitted: Option<(Band, Option<List<f64>>)>,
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

impl<'a, 'b> Banded<'a, 'b> {
    pub fn new(problem: &'a mut Problem<'b>, x: &'a [f64]) -> Result<Self> {
        let (domain, structure) = (problem.approximant.domain, structure(problem));
        let callback = CallbackAtNodes::for_bands(problem, x, structure.polynomials)?;
        let is_mirrored = structure.is_symmetric && domain.are_symmetric(x);
        Ok(Self { problem, x, callback, structure, is_mirrored, fitted: None })
    }

    /// The checked operator with this half-width and block.
    pub fn operator(&mut self, band: Band) -> Result<std::result::Result<Operator, BandRefusal>> {
        let ((half_width, block), options) = (filled_part(band, self.x.len()), self.problem.options);
        first_within_bound((&options, self.problem.approximant.domain.unit), half_width, |width, stiffness| {
            Ok(self.exact((width, block), stiffness))
        })
    }

    pub(super) fn exact(&mut self, band: Band, stiffness: RadiusTarget) -> Option<Exact> {
        let Some((exact, may_be_stiffer)) = self.with_one_stencil(band, stiffness) else {
            return self.with_fitted_rows(band, stiffness);
        };
        // One stencil is not worth a shorter time step than the plain fit has, or a missed bound.
        let radius = |exact: &Exact| exact.operator().spectral_radius().unwrap_or(f64::INFINITY);
        if may_be_stiffer && self.x.len() <= CHEAP_RADIUS {
            let unknowns = self.fitted(band);
            let plain = self.fitted.take();
            let rival = plain.as_ref().and_then(|(_, state)| self.finished(&unknowns, state.as_ref()?));
            self.fitted = plain;
            let must_try =
                |rival: &Exact| stiffness != RadiusTarget::Balanced || NEARLY_MET * radius(rival) < radius(&exact);
            let polished = rival.filter(must_try).and_then(|_| self.with_fitted_rows(band, stiffness));
            return polished.filter(|polished| NEARLY_MET * radius(polished) < radius(&exact)).or(Some(exact));
        }
        Some(exact)
    }

    fn design(&self, rates: &CharacteristicRoots, band: Band, stiffness: RadiusTarget) -> Option<BandDesign> {
        let (space, tests) = (&*self.problem.approximant, self.problem.test_functions.as_ref());
        let tolerance = self.problem.options.tolerance;
        closure_depths(band, self.x.len()).into_iter().find_map(|depth| {
            let layout = NearUniformGrid::of(&self.callback.points, depth - band.0, space.domain)?;
            let is_mirrored = self.is_mirrored;
            StencilProblem { space, tolerance, rates, is_mirrored, half_width: band.0, depth, stiffness, tests }
                .design(&layout)
        })
    }

    /// The design for the most polynomials that the band holds.
    fn polynomial_design(&self, band: Band, stiffness: RadiusTarget) -> Option<BandDesign> {
        let most = classical_degree(band) + 1;
        (2..=most).rev().find_map(|count| self.design(&CharacteristicRoots::of_polynomials(count), band, stiffness))
    }

    /// Also tells whether differing rows might give a smaller spectral radius.
    pub(super) fn with_one_stencil(&self, band: Band, stiffness: RadiusTarget) -> Option<(Exact, bool)> {
        let rates = self.structure.rates.as_ref()?;
        let (design, is_polynomial) = (self.design(rates, band, stiffness), rates.others.is_empty());
        design
            .and_then(|design| {
                Some((
                    self.assembled(&design)?,
                    design.is_stiff(stiffness) && !(is_polynomial && design.is_affordable()),
                ))
            })
            .or_else(|| {
                // A grid may be too fine, or a tolerance too loose, to tell F from polynomials.
                let exact = self.assembled(&self.polynomial_design(band, RadiusTarget::Balanced)?)?;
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

    /// Makes sure that the last fit is that of this band.
    fn fitted(&mut self, band: Band) -> Unknowns {
        let unknowns = Unknowns::new(Pattern { size: self.x.len(), half_width: band.0, block: band.1 });
        if self.fitted.as_ref().is_none_or(|(known, _)| *known != band) {
            self.fitted = Some((band, self.fit(&unknowns)));
        }
        unknowns
    }

    /// The fit, made symmetric if it can be and polished. Each of those steps is dropped if the final check fails.
    pub(super) fn with_fitted_rows(&mut self, band: Band, stiffness: RadiusTarget) -> Option<Exact> {
        let unknowns = self.fitted(band);
        let fitted = self.fitted.take();
        let steps = [(self.is_mirrored, true), (true, false), (false, false)];
        let exact = fitted.as_ref().and_then(|(_, state)| state.as_ref()).and_then(|fit| {
            let may_mirror = self.is_mirrored;
            steps.into_iter().filter(|step| may_mirror || !step.0).find_map(|(is_mirrored, is_polished)| {
                let mut state = collected(fit.iter().copied());
                if is_mirrored {
                    symmetrise(&unknowns, &mut state);
                }
                if is_polished {
                    let (structure, tests) = (&self.structure, self.problem.test_functions.as_ref());
                    let (points, depth) = (&self.callback.points, band.1.min(DEEPEST_OPTIMISED).max(band.0));
                    let with_lines = self.with_lines();
                    let (unknowns, table) = (&unknowns, with_lines.as_ref().unwrap_or(&self.callback.samples));
                    Polish { unknowns, points, table, structure, tests, depth, stiffness, is_mirrored }
                        .improve(&mut state);
                }
                self.finished(&unknowns, &state)
            })
        });
        self.fitted = fitted;
        exact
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
        let is_clustered = NearUniformGrid::of(&self.callback.points, 0, domain).is_none();
        let design =
            is_clustered.then(|| self.polynomial_design((half_width, block), RadiusTarget::Balanced)).flatten();
        let start = design.map(|design| {
            let (q, weights) = design.assembled(size);
            unknowns.state(&q, &weights)
        });
        start.and_then(|start| from(&start)).or_else(|| from(&classical::mapped(unknowns, &self.callback.points)))
    }

    fn finished(&self, unknowns: &Unknowns, state: &[f64]) -> Option<Exact> {
        self.checked(unknowns.skyline(state), unknowns.weights(state))
    }

    fn checked(&self, q: Skyline, mut weights: List<f64>) -> Option<Exact> {
        self.problem.meet_required_sum(&mut weights);
        let (size, rule) = (self.x.len(), QuadratureRule { points: self.callback.points.clone(), weights });
        let [left, right] = [0, size - 1].map(|end| collected((0..size).map(|i| f64::from(i == end))));
        checked(self.problem, &self.callback, &rule, self.x, QAndBoundary { q, left, right }).ok()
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
