//! The Gauss, Radau and Lobatto rules for polynomials.

use std::borrow::Cow;
use std::f64::consts::PI;

use once_cell::race::OnceBox;

use super::Nodes;
use crate::legendre::{from_reference, legendre};

const LARGEST_KEPT: usize = 64;
/// From the asymptotic guess Newton's method needs three or four.
const MAX_ITERATIONS: usize = 12;

/// The rule with `n` nodes on `interval`; `closed` says which ends are among them.
pub(super) fn classical(n: usize, closed: [bool; 2], interval: (f64, f64)) -> Nodes {
    static KEPT: [[OnceBox<Nodes>; 4]; LARGEST_KEPT + 1] = [const { [const { OnceBox::new() }; 4] }; LARGEST_KEPT + 1];
    let rule = match KEPT.get(n) {
        Some(slots) => {
            let slot = &slots[usize::from(closed[0]) + 2 * usize::from(closed[1])];
            Cow::Borrowed(slot.get_or_init(|| Box::new(on_reference_interval(n, closed))))
        }
        None => Cow::Owned(on_reference_interval(n, closed)),
    };
    Nodes {
        points: rule.points.iter().map(|&x| from_reference(x, interval)).collect(),
        weights: rule.weights.iter().map(|weight| weight * (interval.1 - interval.0) / 2.0).collect(),
    }
}

/// The nodes are the roots of P_n, of P_n +- P_(n-1), or of P_n - P_(n-2).
fn on_reference_interval(n: usize, closed: [bool; 2]) -> Nodes {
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
    let mut rule = Nodes::default();
    for i in 0..n {
        let (x, w) = match (2 * i + 1).cmp(&n) {
            std::cmp::Ordering::Greater if is_symmetric => (-rule.points[n - 1 - i], rule.weights[n - 1 - i]),
            std::cmp::Ordering::Equal if is_symmetric => (0.0, weight(0.0)),
            _ => {
                let x = root(i);
                (x, weight(x))
            }
        };
        rule.points.push(x);
        rule.weights.push(w);
    }
    rule
}
