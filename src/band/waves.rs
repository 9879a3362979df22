//! The error of a whole operator in solving u' = f, by which a polished one is compared with the fit that it came from.
//!
//! A closure is designed on a model of its own end, which cannot see the interior's error or that of the other end.

use std::f64::consts::PI;

use super::pattern::Unknowns;
use crate::linalg::GivensQr;
use crate::memory::{List, collected, filled};

/// Wave numbers times the mean cell. The longest wave that the interval holds is added.
const WAVES: [f64; 7] = [0.75, 0.5, 0.3, 0.2, 0.1, 0.05, 0.025];
const SIDES: usize = 2 * (WAVES.len() + 1);
/// An error counts as no worse up to this factor, and below this it is rounding.
const SAME: f64 = 1.01;
const ROUNDING: f64 = 1e-12;

/// Whether `state` solves for no wave less accurately than an operator with the errors `before`.
pub(super) fn is_no_worse(unknowns: &Unknowns, state: &[f64], points: &[f64], before: &[f64]) -> bool {
    errors(unknowns, state, points).iter().zip(before).all(|(after, before)| *after <= (SAME * before).max(ROUNDING))
}

/// For each wave u, the norm of (Q + l l^T)^-1 (Q u - P u'), by a banded QR factorisation.
pub(super) fn errors(unknowns: &Unknowns, state: &[f64], points: &[f64]) -> List<f64> {
    let (pattern, size) = (unknowns.pattern, points.len());
    let length = points[size - 1] - points[0];
    let numbers = WAVES.map(|wave| wave * (size - 1) as f64).into_iter().chain([PI]).map(|number| number / length);
    let waves: List<_> = numbers.map(|k| (k, collected(points.iter().map(|t| (k * t).sin_cos())))).collect();

    let mut qr = GivensQr::banded(size, SIDES, |j| pattern.columns(pattern.columns(j).end - 1).end);
    let mut row = List::new();
    for i in 0..size {
        row.clear();
        row.extend(pattern.columns(i).map(|j| unknowns.q(state, i, j) + f64::from(i + j == 0)));
        for (k, wave) in &waves {
            row.push(unknowns.miss(state, i, |j| wave[j].0, k * wave[i].1));
            row.push(unknowns.miss(state, i, |j| wave[j].1, -k * wave[i].0));
        }
        qr.absorb(pattern.columns(i), &mut row);
    }

    let (weights, mut squares) = (unknowns.weights(state), filled(0.0, waves.len()));
    for side in 0..SIDES {
        let mut solution = qr.side(side);
        qr.back_substitute(&mut solution);
        squares[side / 2] += solution.iter().zip(&weights).map(|(error, weight)| weight * error * error).sum::<f64>();
    }
    squares.into_iter().map(|square| (square / length).sqrt()).collect()
}
