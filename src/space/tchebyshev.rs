//! A search for proof that a basis is not a Tchebyshev system.

use super::{Grid, Integrands};
use crate::approx::Approximant;
use crate::basis::Basis;
use crate::error::Error;
use crate::linalg::{Lu, Matrix, Span, apply, norm};
use crate::memory::{List, catching_out_of_memory, collected, filled};
use crate::options::{Endpoints, Options};
use crate::random::Random;
use crate::resolve::Resolver;
use crate::sampling::{Domain, Sampler};

/// The search moves through this many sets of points, fewer when the basis is large.
const MAX_ROUNDS: usize = 200;
const MULTIPLICATIONS: usize = 2_000_000_000;
/// A determinant's sign is trusted when it is this many times what noise could make it.
const SIGNAL_TO_NOISE: f64 = 100.0;

/// Two rising sets of points, as many in each as the basis has functions, at which the determinants
/// det f_j(x_i) have opposite signs. Between the two the determinant vanishes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[allow(clippy::disallowed_types)]
pub struct Witness {
    /// One set.
    pub first: Vec<f64>,
    /// The other.
    pub second: Vec<f64>,
}

/// Looks for a witness that `basis` is not a Tchebyshev system on [a, b]. Finding none proves nothing; in
/// particular none is found for functions that are dependent to rounding, whose determinants are all noise.
pub fn find_witness(basis: &dyn Basis, a: f64, b: f64) -> Result<Option<Witness>, Error> {
    catching_out_of_memory(|| {
        let (options, domain) = (Options { endpoints: Endpoints::Gauss, ..Options::default() }, Domain::new(a, b)?);
        let mut sampler = Sampler::for_rule(basis, domain, &options)?;
        let approximant = Approximant::new(&Resolver::new(&mut sampler, &options)?, &sampler)?;
        let integrands = Integrands::new(&approximant, &options, basis.dim().max(64))?;
        let required = integrands.required();
        if required.rank < basis.dim() {
            return Ok(None);
        }
        let places =
            |rows: List<usize>| collected(rows.iter().map(|&row| domain.to_x(integrands.grid.points[row]))).into_vec();
        let found = search(&integrands.grid, &required.functions());
        Ok(found.map(|(first, second)| Witness { first: places(first), second: places(second) }))
    })
}

/// Moving point i to x multiplies the determinant by the Lagrange function l_i(x), and by -1 for each point that
/// it passes. So one factorisation tries every move of one point; if none changes the sign, a random one is made.
fn search(grid: &Grid, span: &Span) -> Option<(List<usize>, List<usize>)> {
    let (dim, len) = (span.rank(), grid.len());
    let functions = Matrix::copy_of(span.orthonormal().transpose());
    let mut chosen = well_spread(&functions);
    let mut random = Random::new();
    let noise = span.uncertainty.iter().fold(f64::EPSILON, |largest, &noise| noise.max(largest));
    for _ in 0..(MULTIPLICATIONS / (len * dim * dim)).clamp(1, MAX_ROUNDS) {
        let mut lagrange = functions.clone();
        Lu::new(Matrix::from_fn(dim, dim, |k, i| functions[(k, chosen[i])]).view()).solve(lagrange.entries_mut());
        // The functions are orthonormal on the grid, so this is the norm of the inverse.
        let trusted = SIGNAL_TO_NOISE * noise * norm(lagrange.entries());
        let moved = |i: usize, row: usize| {
            let mut rows = chosen.clone();
            rows[i] = row;
            rows.sort_unstable();
            rows
        };
        let mut best = (0.0, 0, 0);
        for row in (0..len).filter(|row| !chosen.contains(row)) {
            let below = chosen.partition_point(|&point| point < row);
            let margin = trusted * (1.0 + norm(lagrange.col(row)));
            for (i, &factor) in lagrange.col(row).iter().enumerate() {
                let passed = if i < below { below - 1 - i } else { i - below };
                let reversal = if passed % 2 == 0 { -factor } else { factor };
                if reversal > margin.max(best.0) {
                    best = (reversal, i, row);
                }
            }
        }
        if best.0 > 0.0 {
            return Some((chosen.clone(), moved(best.1, best.2)));
        }
        let mut pick = |count: usize| (random.signed().abs() * count as f64) as usize % count;
        let moves = (0..64).map(|_| (pick(dim), pick(len)));
        // Only moves that keep the determinant well away from 0.
        if let Some((i, row)) = { moves }.find(|&(i, row)| lagrange[(i, row)].abs() > (1e3 * trusted).max(0.01)) {
            chosen = moved(i, row);
        }
    }
    None
}

/// Grid rows, rising, at which the functions are far from dependent: each is the furthest from those before.
fn well_spread(functions: &Matrix) -> List<usize> {
    let (mut rest, mut overlaps) = (functions.clone(), filled(0.0, functions.cols()));
    let mut chosen = List::new();
    for _ in 0..functions.rows() {
        let furthest = (0..rest.cols()).map(|row| (norm(rest.col(row)), row)).max_by(|x, y| x.0.total_cmp(&y.0));
        let Some((length, row)) = furthest else { break };
        let direction: List<f64> = rest.col(row).iter().map(|entry| entry / length).collect();
        apply(&mut overlaps, rest.view().transpose(), &direction);
        for (other, overlap) in overlaps.iter().enumerate() {
            rest.col_mut(other).iter_mut().zip(&direction).for_each(|(entry, along)| *entry -= overlap * along);
        }
        chosen.push(row);
    }
    chosen.sort_unstable();
    chosen
}
