//! The smallest change to a classical operator that makes it exact on F with positive weights.
//!
//! On a fine grid F is nearly dependent over a stencil, and the exactness equations are singular to
//! rounding. So they are not eliminated but penalised, ever more heavily until they hold: whatever
//! rounding cannot see of F keeps its classical value.

use super::barrier::{Barrier, MAX_STEPS};
use super::pattern::Unknowns;
use super::sweep::least_squares;
use crate::closure::spacing;
use crate::linalg::peak;
use crate::memory::{List, collected};
use crate::sampling::{Domain, Samples};

/// What rounding does to a row of Q f, for |f| <= 1: the entries of a row sum to about 2 in magnitude.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// A miss that is put down to rounding stays within this share of what the tolerance allows.
const NOISE_SHARE: f64 = 0.1;
/// The misses that cost as much as a unit change of an entry, in units of the rounding error.
const SOFTNESS: [f64; 6] = [1e12, 1e9, 1e6, 1e4, 1e2, 1.0];
/// Softer penalties than this help only under a tolerance far above rounding.
const USUAL_SOFTNESS: f64 = 1e6;
/// A penalty leaves a miss of its softness times the change, and changes of 1 / this are common.
const SOFTNESS_PER_MISS: f64 = 1e3;
/// A miss of m softnesses shows that an exact operator is at least m away, which at this size is none.
const HOPELESS_MISS: f64 = 1e5;
/// Weight of exactness for 1 and x: well above the entries' weight of 1, far below that of F.
const LINEAR_WEIGHT: f64 = 1e2;
/// Lower bounds on the weights, relative to the classical ones. A small weight shortens the time step,
/// so the second is tried only if the first leaves no operator.
const FLOORS: [f64; 2] = [0.1, 1e-3];
/// Classical entries stay below 1. A larger change is not worth digits beyond the tolerance.
const MODEST_CHANGE: f64 = 1.0;

/// F at the nodes, in the variable t, each function scaled to a largest magnitude of 1.
#[derive(Clone, Copy)]
pub(super) struct Exactness<'a> {
    pub domain: Domain,
    pub nodes: &'a [f64],
    pub table: &'a Samples,
    /// For each function, the largest |D f - f'| that counts as exact.
    pub allowed: &'a [f64],
}

impl Exactness<'_> {
    fn slope(&self, node: usize, function: usize) -> f64 {
        self.table.slopes(function)[node]
    }
}

pub(super) struct Fit<'a> {
    pub unknowns: &'a Unknowns,
    pub exactness: Exactness<'a>,
    pub classical: &'a [f64],
}

/// How well an operator fits, by its worst row.
struct Quality {
    is_exact: bool,
    /// The miss in units of the rounding error.
    miss: f64,
    /// The smallest weight, relative to the classical one.
    weight: f64,
    /// The largest change of an entry of Q.
    change: f64,
}

impl Fit<'_> {
    /// The unknowns of an exact operator with positive weights, or `None` if the band holds none.
    pub fn solve(&self) -> Option<List<f64>> {
        for floor in FLOORS {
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
        let mut best = None;
        let start = self.quality(self.classical);
        if start.is_exact {
            best = Some(collected(self.classical.iter().copied()));
            if start.miss <= 1.0 {
                return (best, false);
            }
        }
        let Exactness { domain, nodes, allowed, .. } = self.exactness;
        let tolerated = peak(allowed) * domain.length() / nodes.len() as f64 / ROUNDING;
        let softest = USUAL_SOFTNESS.max(SOFTNESS_PER_MISS * tolerated);
        let mut floor_was_felt = false;
        for softness in SOFTNESS.into_iter().filter(|&softness| softness <= softest) {
            // The last penalty is as stiff as the noise, and fits it: a last resort.
            if best.is_some() && softness <= 1.0 {
                break;
            }
            let Some(state) = self.penalised(softness, floor) else {
                return (best, true);
            };
            let quality = self.quality(&state);
            let near_floor = quality.weight < 2.0 * floor;
            floor_was_felt |= near_floor;
            if best.is_some() && (near_floor || quality.change > MODEST_CHANGE) {
                break;
            }
            if quality.is_exact {
                best = Some(state);
                if quality.miss <= 2.0 {
                    break;
                }
            } else if best.is_none() && quality.miss > HOPELESS_MISS * softness && softness <= USUAL_SOFTNESS {
                break;
            }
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

    fn miss(&self, state: &[f64], node: usize, function: usize) -> f64 {
        let values = self.exactness.table.values(function);
        self.unknowns.miss(state, node, |j| values[j], self.exactness.slope(node, function))
    }

    /// The miss that rounding explains, in the values and in the callback's argument. In a very small
    /// cell the tolerance asks for less than that.
    fn noise(&self, node: usize, function: usize) -> f64 {
        let Exactness { domain, nodes, allowed, .. } = self.exactness;
        let rounding = ROUNDING * (1.0 + domain.magnitude(nodes[node]) * self.exactness.slope(node, function).abs());
        let demanded = NOISE_SHARE * allowed[function] * self.weight(self.classical, node);
        rounding.min(demanded).max(ROUNDING * ROUNDING)
    }

    fn quality(&self, state: &[f64]) -> Quality {
        let mut worst = Quality { is_exact: true, miss: 0.0, weight: 1.0, change: 0.0 };
        for node in 0..self.exactness.nodes.len() {
            let weight = self.weight(state, node);
            worst.weight = worst.weight.min(weight / self.weight(self.classical, node));
            for other in self.unknowns.pattern.columns(node).start..node {
                let at = self.unknowns.index(other, node);
                worst.change = worst.change.max((state[at] - self.classical[at]).abs());
            }
            for (function, allowed) in self.exactness.allowed.iter().enumerate() {
                let miss = self.miss(state, node, function).abs();
                worst.is_exact &= miss <= weight * allowed;
                worst.miss = worst.miss.max(miss / self.noise(node, function));
            }
        }
        worst
    }

    /// Minimises the penalty with every weight above the floor. Usually the first step ends it.
    fn penalised(&self, softness: f64, floor: f64) -> Option<List<f64>> {
        let size = self.exactness.nodes.len();
        let mut barrier = Barrier::new(size, floor);
        for _ in 0..MAX_STEPS {
            let state = self.newton_step(softness, &barrier);
            let relative = |node| self.weight(&state, node) / self.weight(self.classical, node);
            if (0..size).all(|node| barrier.accepts(node, relative(node))) {
                return Some(state);
            }
            if !barrier.follow(relative) {
                break;
            }
        }
        None
    }

    fn newton_step(&self, softness: f64, barrier: &Barrier) -> List<f64> {
        let Exactness { nodes, table, allowed, .. } = self.exactness;
        let unknowns = self.unknowns;
        let stiffness = |i, j| if i == j { 1.0 / spacing(nodes, i) } else { 1.0 };
        let change = least_squares(unknowns, stiffness, |node, rows| {
            for function in 0..allowed.len() {
                let noise = self.noise(node, function);
                let miss = self.miss(self.classical, node, function);
                // Chasing rounding errors would only roughen the stencils.
                let miss = if miss.abs() <= noise { 0.0 } else { miss };
                let value = |j: usize| table.values(function)[j];
                let slope = self.exactness.slope(node, function);
                unknowns.push_equation(node, value, slope, miss, 1.0 / (softness * noise), rows);
            }
            let unit = 1.0 / spacing(nodes, node);
            let line = |j: usize| (nodes[j] - nodes[node]) * unit;
            let miss = unknowns.miss(self.classical, node, line, unit);
            unknowns.push_equation(node, |_| 1.0, 0.0, 0.0, LINEAR_WEIGHT, rows);
            unknowns.push_equation(node, line, unit, miss, LINEAR_WEIGHT, rows);

            let (aim, firmness) = barrier.model(node);
            let slope = -1.0 / self.weight(self.classical, node);
            unknowns.push_equation(node, |_| 0.0, slope, aim - 1.0, firmness, rows);
        });
        self.add_classical(change)
    }
}
