//! Legendre polynomials, by (k + 1) P_(k+1) = (2 k + 1) x P_k - k P_(k-1), and their Gauss, Radau and Lobatto rules.

use std::borrow::Cow;
use std::f64::consts::PI;

use once_cell::race::OnceBox;

use crate::memory::{List, boxed, filled};

/// Rules of up to this many nodes are kept for good, since a mesh asks for the same small one for every element. All of
/// them together take about 130 kB, and that grows as the square of this.
const LARGEST_KEPT: usize = 64;
/// Bounds Newton's method on a node. From the asymptotic guess it needs three or four steps, so this only ends an
/// iteration that rounding keeps from settling.
const MAX_ITERATIONS: usize = 12;

/// Yields (P_k(x), P_k'(x)) for k = 0, 1, 2, ...
pub(crate) fn legendre(x: f64) -> impl Iterator<Item = (f64, f64)> {
    let (mut degree, mut below, mut value, mut slope) = (0.0, 0.0, 1.0, 0.0);
    std::iter::from_fn(move || {
        let item = (value, slope);
        slope = x * slope + (degree + 1.0) * value;
        (below, value) = (value, x * value + degree / (degree + 1.0) * (x * value - below));
        degree += 1.0;
        Some(item)
    })
}

/// P_0, P_1, P_2, ... at many points at once.
pub(crate) struct LegendreValues {
    points: List<f64>,
    last: List<f64>,
    second_last: List<f64>,
    count: f64,
}

impl LegendreValues {
    pub fn new(points: List<f64>) -> Self {
        Self { last: filled(1.0, points.len()), second_last: filled(0.0, points.len()), points, count: 0.0 }
    }

    pub fn next_degree(&mut self) -> &[f64] {
        if self.count > 0.0 {
            let ratio = (self.count - 1.0) / self.count;
            for ((next, last), x) in self.second_last.iter_mut().zip(&self.last).zip(&self.points) {
                *next = x * last + ratio * (x * last - *next);
            }
            std::mem::swap(&mut self.last, &mut self.second_last);
        }
        self.count += 1.0;
        &self.last
    }
}

/// Maps [lo, hi] to [-1, 1], the ends exactly.
pub(crate) fn to_reference(x: f64, (lo, hi): (f64, f64)) -> f64 {
    ((x - lo) - (hi - x)) / (hi - lo)
}

/// Maps [-1, 1] to [lo, hi], the ends exactly.
pub(crate) fn from_reference(x: f64, (lo, hi): (f64, f64)) -> f64 {
    let half = (hi - lo) / 2.0;
    match x {
        ..-0.5 => lo + half * (1.0 + x),
        0.5.. => hi - half * (1.0 - x),
        _ => (lo + half) + half * x,
    }
}

/// Nodes and weights on [-1, 1].
type ReferenceRule = (List<f64>, List<f64>);

/// The Gauss, Radau or Lobatto rule with `n` nodes; `closed` says which ends are among them.
pub(crate) fn reference_rule(n: usize, closed: [bool; 2]) -> Cow<'static, ReferenceRule> {
    static KEPT: [[OnceBox<ReferenceRule>; 4]; LARGEST_KEPT + 1] =
        [const { [const { OnceBox::new() }; 4] }; LARGEST_KEPT + 1];
    match KEPT.get(n) {
        Some(slots) => {
            let slot = &slots[usize::from(closed[0]) + 2 * usize::from(closed[1])];
            Cow::Borrowed(slot.get_or_init(|| boxed(computed_rule(n, closed))))
        }
        None => Cow::Owned(computed_rule(n, closed)),
    }
}

/// With l and r equal to 1 at a closed left or right end and 0 otherwise, the nodes and weights solve
///
/// ```text
/// P_n(x_i) + (l - r) P_(n-1)(x_i) - l r P_(n-2)(x_i) = 0,    1 / w_i = sum_(k<n) (k + 1/2) P_k(x_i)^2.
/// ```
///
/// For a Lobatto rule the last term has k / 2 in place of k + 1/2.
fn computed_rule(n: usize, closed: [bool; 2]) -> ReferenceRule {
    let (left, right) = (f64::from(closed[0]), f64::from(closed[1]));
    // The node polynomial and its derivative.
    let polynomial = |x: f64| {
        let last = legendre(x).take(n + 1).fold([(0.0, 0.0); 3], |last, next| [last[1], last[2], next]);
        let combine = |[two_below, below, top]: [f64; 3]| top + (left - right) * below - left * right * two_below;
        (combine(last.map(|p| p.0)), combine(last.map(|p| p.1)))
    };
    let root = |i: usize| {
        if (i == 0 && closed[0]) || (i == n - 1 && closed[1]) {
            return if i == 0 && closed[0] { -1.0 } else { 1.0 };
        }
        let angle = PI * (i as f64 + 0.75 - left / 2.0) / (n as f64 + 0.5 - (left + right) / 2.0);
        let mut x = -angle.cos();
        for _ in 0..MAX_ITERATIONS {
            let (value, slope) = polynomial(x);
            x -= value / slope;
            if (value / slope).abs() <= f64::EPSILON {
                break;
            }
        }
        x
    };
    // Christoffel's sum, whose last term a Lobatto rule integrates inexactly.
    let weight = |x: f64| {
        let share = |k: usize| if closed == [true; 2] && k == n - 1 { k as f64 / 2.0 } else { k as f64 + 0.5 };
        1.0 / legendre(x).take(n).enumerate().map(|(k, (value, _))| share(k) * value * value).sum::<f64>()
    };
    let is_symmetric = closed[0] == closed[1];
    let (mut points, mut weights) = ReferenceRule::default();
    for i in 0..n {
        let (x, w) = match (2 * i + 1).cmp(&n) {
            std::cmp::Ordering::Greater if is_symmetric => (-points[n - 1 - i], weights[n - 1 - i]),
            std::cmp::Ordering::Equal if is_symmetric => (0.0, weight(0.0)),
            _ => {
                let x = root(i);
                (x, weight(x))
            }
        };
        points.push(x);
        weights.push(w);
    }
    (points, weights)
}
