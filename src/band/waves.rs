//! The error of a whole operator in solving u' = f, by which a polished one is compared with the fit that it came from.
//!
//! A closure is designed on a model of its own end, which cannot see the interior's error or that of the other end.

use std::f64::consts::PI;

use super::pattern::Unknowns;
use crate::linalg::{dot, rotate};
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

    // A row holds `width` entries from its first column on, then the right-hand sides.
    let width = (0..size).map(|i| pattern.columns(i).len()).max().unwrap_or(0) + pattern.half_width;
    let (mut factor, mut row) = (filled(0.0, size * (width + SIDES)), filled(0.0, width + SIDES));
    for i in 0..size {
        row.fill(0.0);
        pattern.columns(i).zip(&mut row).for_each(|(j, entry)| *entry = unknowns.q(state, i, j));
        row[0] += f64::from(i == 0);
        for (sides, (k, wave)) in row[width..].chunks_exact_mut(2).zip(&waves) {
            sides[0] = unknowns.miss(state, i, |j| wave[j].0, k * wave[i].1);
            sides[1] = unknowns.miss(state, i, |j| wave[j].1, -k * wave[i].0);
        }
        for upper in factor.chunks_exact_mut(width + SIDES).skip(pattern.columns(i).start).take(2 * width) {
            rotate(upper, &mut row);
            row.copy_within(1..width, 0);
            row[width - 1] = 0.0;
        }
    }

    let mut squares = filled(0.0, waves.len());
    let mut solution = filled(0.0, size + width);
    for side in 0..SIDES {
        for (i, row) in factor.chunks_exact(width + SIDES).enumerate().rev() {
            solution[i] = (row[width + side] - dot(&row[1..width], &solution[i + 1..i + width])) / row[0];
            squares[side / 2] += state[unknowns.index(i, i)] * solution[i].powi(2);
        }
    }
    squares.into_iter().map(|square| (square / length).sqrt()).collect()
}
