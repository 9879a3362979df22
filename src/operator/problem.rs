//! What every way to an operator starts from: F resolved on the interval, and the options.

use std::cell::RefCell;

use crate::approx::{Approximant, ReferenceIntegrals};
use crate::basis::Basis;
use crate::error::Result;
use crate::linalg::{careful_sum, scale};
use crate::memory::{Arc, List, shared};
use crate::options::Options;
use crate::resolve::Resolver;
use crate::sampling::{Domain, Sampler};
use crate::space::Integrands;
use crate::thresholds::{CHECKED_MARGIN, weight_sums};
use crate::wave_spectrum::Wave;

pub(crate) struct Problem<'a> {
    pub sampler: Sampler<'a>,
    /// F, followed by F' if a second derivative is wanted.
    pub approximant: Arc<Approximant>,
    /// The integrals of any extra integrands.
    pub reference_integrals: Option<ReferenceIntegrals>,
    /// The functions that freedom is spent on in place of polynomials.
    pub test_functions: Option<Approximant>,
    pub options: Options<'a>,
    /// Which ends are nodes.
    pub closed: [bool; 2],
    /// A size and its waves, since the caller's table may be long.
    latest_waves: RefCell<(usize, List<Wave>)>,
}

impl<'a> Problem<'a> {
    pub fn new(basis: &'a dyn Basis, domain: Domain, options: &Options<'a>) -> Result<Self> {
        let closed = options.endpoints.closed();
        let mut sampler = Sampler::for_operator(basis, domain, options)?;
        let mut resolver = Resolver::new(&mut sampler, options)?;
        let second =
            options.extra_integrands.map(|_| Approximant::resampled(&mut resolver, &mut sampler)).transpose()?;
        let reference_integrals =
            second.map(|second| ReferenceIntegrals::new(&second, &sampler, options.tolerance)).transpose()?;
        let mut approximant = Approximant::new(&resolver, &sampler)?;
        if options.second_derivative {
            approximant = approximant.with_derivatives()?;
        }
        let resolved = |basis| {
            let mut sampler = Sampler::for_test_functions(basis, domain, options)?;
            Approximant::new(&Resolver::new(&mut sampler, options)?, &sampler)
        };
        let test_functions = options.test_functions.map(resolved).transpose()?;
        Ok(Self {
            sampler,
            approximant: shared(approximant),
            reference_integrals,
            test_functions,
            options: *options,
            closed,
            latest_waves: RefCell::default(),
        })
    }

    /// G, for a rule of about `nodes` nodes or more.
    pub fn integrands(&self, nodes: usize) -> Result<Integrands> {
        Integrands::new(&self.approximant, &self.options, nodes.max(self.sampler.basis_dim))
    }

    /// The caller's bound on the spectral radius in t, or infinity.
    pub fn bound(&self) -> f64 {
        self.options.max_spectral_radius.map_or(f64::INFINITY, |bound| bound * self.approximant.domain.unit)
    }

    /// The caller's bound on the end weights in t, or 0.
    pub fn least_end_weight(&self) -> f64 {
        self.options.min_end_weight.map_or(0.0, |weight| weight / self.approximant.domain.unit)
    }

    /// The waves of any spectrum that so many nodes can hold, in t.
    pub fn waves(&self, size: usize) -> List<Wave> {
        let (Some(spectrum), domain) = (self.options.spectrum(), self.approximant.domain) else { return List::new() };
        let mut latest = self.latest_waves.borrow_mut();
        if latest.0 != size {
            *latest = (size, spectrum.waves((domain.b - domain.a) / (size - 1).max(1) as f64, domain.unit));
        }
        latest.1.clone()
    }

    /// The sum of weights in t, over the length.
    pub fn weight_sum(&self, weights: &[f64]) -> f64 {
        careful_sum(weights.iter().copied()) / self.approximant.domain.length()
    }

    /// Whether weights in t sum to within a factor 2 of the length.
    pub fn allows_sum_of(&self, weights: &[f64]) -> bool {
        weight_sums(CHECKED_MARGIN).contains(&self.weight_sum(weights))
    }

    /// Scales weights on a grid to sum to the length, if the options ask for that. What a fit leaves in each of n rows
    /// can add up to n roundings in the sum. Spread over all the weights, it costs each row about one.
    pub fn meet_required_sum(&self, weights: &mut [f64]) {
        if self.options.require_constants {
            scale(weights, 1.0 / self.weight_sum(weights));
        }
    }
}
