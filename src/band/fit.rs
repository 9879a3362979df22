//! The smallest change to a classical operator that makes it exact on F with positive weights:
//!
//! ```text
//! minimise |change of Q|^2 + |change of w / cell|^2   subject to   (Q f)_i = w_i f'(x_i),   w >= floor
//! ```
//!
//! The equations are redundant, and on a fine grid singular to rounding. So they are not eliminated but penalised, ever
//! more heavily until they hold.
//!
//! Over a row of width H, a function of size 1 on the interval differs from its Taylor polynomial of degree k - 1 by
//! about (H / L)^k. Below rounding, its samples say nothing about the power k. So each row has equations of its own for
//! the local powers ((x - x_i) / H)^k that F holds. The other functions of F differ there from the next powers by about
//! H |f'| / |f|, so where the samples are too flat, those powers are fitted to that accuracy.

use super::barrier::Barrier;
use super::closures::WEIGHT_FLOORS;
use super::corner::{NOISE, spacing};
use super::pattern::Unknowns;
use super::sweep::least_squares;
use crate::linalg::worse;
use crate::memory::List;
use crate::operator::{CallbackAtNodes, Neighbourhood};
use crate::sampling::{Domain, Samples};

/// The fit aims at this share of what the final check allows, since the check rounds differently.
pub(super) const CHECK_SHARE: f64 = 0.9;
/// A miss that is put down to rounding stays within this share of what the tolerance allows.
const NOISE_SHARE: f64 = 0.1;
/// The softness of a penalty is the miss that costs as much as a unit change of an entry, in units of the rounding error.
/// Penalties softer than this help only under a tolerance far above rounding.
const USUAL_SOFTNESS: f64 = 1e6;
/// The softness falls by the square of the factor that the misses lack, but within this range. The last steps must be
/// short, since in a band that barely holds F a needlessly stiff penalty changes Q far more.
const TIGHTENING: (f64, f64) = (2.0, 100.0);
/// A miss of m softnesses shows that an exact operator is at least m away, which at this size is none.
const HOPELESS_MISS: f64 = 1e5;
/// Weight of exactness for 1 and x: well above the entries' weight of 1, far below that of F.
const LINEAR_WEIGHT: f64 = 1e2;
/// Classical entries stay below 1. A larger change is not worth digits beyond the tolerance.
const MODEST_CHANGE: f64 = 1.0;

/// What the rows must be exact on.
#[derive(Clone, Copy)]
pub(super) struct Exactness<'a> {
    pub domain: Domain,
    pub callback: &'a CallbackAtNodes,
    /// The callback's samples, followed by 1 and x if the weights must integrate constants.
    pub table: &'a Samples,
    /// How many of 1, x, x^2, ... F holds.
    pub polynomials: usize,
    /// How many of them F tends to on a short interval, as far as the band can hold them.
    pub powers: usize,
}

/// The equation w f' = Q f in one row.
struct Equation<'a> {
    /// f in the columns of the row, which start at `first`.
    values: &'a [f64],
    first: usize,
    slope: f64,
    /// The miss that rounding explains.
    noise: f64,
    /// The largest |D f - f'| that counts as exact.
    allowed: f64,
}

impl Equation<'_> {
    fn value(&self) -> impl Fn(usize) -> f64 {
        |j| self.values[j - self.first]
    }
}

pub(super) struct Fit<'a> {
    pub unknowns: &'a Unknowns,
    pub exactness: Exactness<'a>,
    pub classical: &'a [f64],
}

/// How well an operator fits, by its worst row.
struct Quality {
    /// The miss over what counts as exact.
    excess: f64,
    /// The miss in units of the rounding error.
    miss: f64,
    /// The smallest weight, relative to the classical one.
    weight: f64,
    /// The largest change of an entry of Q.
    change: f64,
    /// The largest miss of Q f that would still count as exact.
    tolerated: f64,
}

impl Fit<'_> {
    /// The unknowns of an exact operator with positive weights, or `None` if the band holds none.
    pub fn solve(&self) -> Option<List<f64>> {
        for floor in WEIGHT_FLOORS {
            let (found, floor_was_felt) = self.tighten(floor);
            if found.is_some() || !floor_was_felt {
                return found;
            }
        }
        None
    }

    /// Stiffens the penalty until the misses are rounding errors. Also tells whether a weight came
    /// near the floor.
    fn tighten(&self, floor: f64) -> (Option<List<f64>>, bool) {
        let start = self.quality(self.classical);
        let mut best = (start.excess <= 1.0).then(|| List::copy_of(self.classical));
        let (mut softness, mut last, mut floor_was_felt) =
            (USUAL_SOFTNESS.max(TIGHTENING.1 * start.tolerated / NOISE), start, false);
        // A penalty that is as stiff as the noise fits it: a last resort.
        while best.is_none() || last.miss > 2.0 && softness > 1.0 {
            let Some(state) = self.penalised(softness, floor) else {
                return (best, true);
            };
            last = self.quality(&state);
            let near_floor = last.weight < 2.0 * floor;
            floor_was_felt |= near_floor;
            let is_hopeless = last.miss > HOPELESS_MISS * softness && softness <= USUAL_SOFTNESS || softness <= 1.0;
            if best.is_some() && (near_floor || last.change > MODEST_CHANGE) || last.excess > 1.0 && is_hopeless {
                break;
            }
            let (least, most) = TIGHTENING;
            softness =
                (softness / if last.excess <= 1.0 { most } else { last.excess.powi(2).clamp(least, most) }).max(1.0);
            best = if last.excess <= 1.0 { Some(state) } else { best };
        }
        (best, floor_was_felt)
    }

    fn add_classical(&self, mut change: List<f64>) -> List<f64> {
        change.iter_mut().zip(self.classical).for_each(|(value, start)| *value += start);
        change
    }

    fn weight(&self, state: &[f64], node: usize) -> f64 {
        state[self.unknowns.index(node, node)]
    }

    fn miss(&self, state: &[f64], node: usize, equation: &Equation) -> f64 {
        self.unknowns.miss(state, node, equation.value(), equation.slope)
    }

    fn neighbourhood(&self, node: usize) -> Neighbourhood<'_> {
        self.exactness.callback.neighbourhood(node, self.unknowns.pattern.columns(node))
    }

    /// Visits the equations that must hold in one row. `power` is workspace.
    fn equations(&self, node: usize, power: &mut List<f64>, mut visit: impl FnMut(&Equation)) {
        let Exactness { domain, callback, table, polynomials, .. } = self.exactness;
        let (near, columns) = (self.neighbourhood(node), self.unknowns.pattern.columns(node));
        let mut visit = |values: &[f64], slope: f64, rounding: f64, allowed: f64| {
            // In a very small cell the tolerance asks for less than rounding explains.
            let demanded = NOISE_SHARE * CHECK_SHARE * allowed * self.weight(self.classical, node);
            let noise = rounding.min(demanded).max(NOISE * NOISE);
            visit(&Equation { values, first: columns.start, slope, noise, allowed: CHECK_SHARE * allowed });
        };
        for function in 0..table.columns.dim {
            let slope = table.slopes(function)[node];
            // The callback rounds its argument as well as its values.
            let rounding = NOISE * (1.0 + domain.magnitude(callback.points[node]) * slope.abs());
            let allowed = match function < callback.samples.columns.dim {
                true => callback.allowed_miss(function, &near),
                false => callback.allowed_miss_of_power(&near),
            };
            visit(&table.values(function)[columns.clone()], slope, rounding, allowed);
        }
        for degree in 0..polynomials {
            let slope = near.power(degree, power);
            visit(power, slope, NOISE, callback.allowed_miss_of_power(&near));
        }
    }

    fn quality(&self, state: &[f64]) -> Quality {
        let mut worst = Quality { excess: 0.0, miss: 0.0, weight: 1.0, change: 0.0, tolerated: 0.0 };
        let mut power = List::new();
        for node in 0..self.unknowns.pattern.size {
            let weight = self.weight(state, node);
            worst.weight = worst.weight.min(weight / self.weight(self.classical, node));
            for other in self.unknowns.pattern.columns(node).start..node {
                let at = self.unknowns.index(other, node);
                worst.change = worst.change.max((state[at] - self.classical[at]).abs());
            }
            let mut tolerated = f64::INFINITY;
            self.equations(node, &mut power, |equation| {
                let miss = self.miss(state, node, equation).abs();
                worst.excess = worse(worst.excess, miss / (weight * equation.allowed).max(0.0));
                worst.miss = worst.miss.max(miss / equation.noise);
                tolerated = tolerated.min(weight * equation.allowed);
            });
            worst.tolerated = worst.tolerated.max(tolerated);
        }
        worst
    }

    /// Minimises the penalty with every weight above the floor. Usually the first step ends it.
    fn penalised(&self, softness: f64, floor: f64) -> Option<List<f64>> {
        let size = self.unknowns.pattern.size;
        let mut barrier = Barrier::new(size, floor);
        loop {
            let state = self.newton_step(softness, &barrier);
            let relative = |node| self.weight(&state, node) / self.weight(self.classical, node);
            if (0..size).all(|node| barrier.accepts(node, relative(node))) {
                return Some(state);
            }
            if !barrier.follow(relative) {
                return None;
            }
        }
    }

    fn newton_step(&self, softness: f64, barrier: &Barrier) -> List<f64> {
        let Exactness { callback, polynomials, powers, .. } = self.exactness;
        let (unknowns, nodes, steepness) = (self.unknowns, &callback.points, callback.steepness());
        let regularisation = |i, j| if i == j { 1.0 / spacing(nodes, i) } else { 1.0 };
        let mut power = List::new();
        let change = least_squares(unknowns, regularisation, |node, rows| {
            self.equations(node, &mut power, |equation| {
                let miss = self.miss(self.classical, node, equation);
                // Chasing rounding errors would only roughen the stencils.
                let miss = if miss.abs() <= equation.noise { 0.0 } else { miss };
                let weight = 1.0 / (softness * equation.noise);
                unknowns.push_equation(node, equation.value(), equation.slope, miss, weight, rows);
            });
            let (near, first) = (self.neighbourhood(node), unknowns.pattern.columns(node).start);
            let variation = steepness * near.radius;
            // The samples hold the power k at the weight variation^k / (softness noise). Beside more, its own is idle.
            let is_faint = |degree: usize| variation.powi(degree as i32 + 1) < USUAL_SOFTNESS * NOISE;
            for degree in (polynomials..powers.max(2)).filter(|&degree| degree < 2 || is_faint(degree)) {
                let (slope, value) = (near.power(degree, &mut power), |j: usize| power[j - first]);
                let weight = match degree {
                    0 => LINEAR_WEIGHT,
                    1 => LINEAR_WEIGHT * near.radius / spacing(nodes, node),
                    _ => 1.0 / variation,
                };
                let miss = unknowns.miss(self.classical, node, value, slope);
                unknowns.push_equation(node, value, slope, miss, weight, rows);
            }

            let (aim, firmness) = barrier.model(node);
            let slope = -1.0 / self.weight(self.classical, node);
            unknowns.push_equation(node, |_| 0.0, slope, aim - 1.0, firmness, rows);
        });
        self.add_classical(change)
    }
}
