//! The matrices of a dense mortar: *up*, from a parent's nodes to those of its children, and its adjoint *down*.
//!
//! With V = P_children^(1/2) up P_parent^(-1/2), down is V^T in the same scaling. Let A and B hold 1 and F at the
//! parent's and the children's nodes, times the square roots of the weights. The conditions on V are
//!
//! ```text
//! V A = B                                            up is exact,
//! V^T B c = A c for all c with A^T A c = B^T B c     down is exact wherever it then can be.
//! ```
//!
//! V starts as interpolation, and each step changes it as little as it can. Unless the parent's nodes are like Gauss's,
//! the freedom that is left goes to the errors of up and of down on polynomials.
//!
//! That can make V large, as where children with many nodes ask more of a coarse grid than it resolves. V then starts
//! from 0, and the fit to polynomials is damped by the least amount that gives a good norm.

use std::f64::consts::PI;

use super::face::{Face, GOOD_NORM, LARGEST_NORM, Side};
use super::local_fit::Reading;
use super::row::Row;
use crate::error::Result;
use crate::legendre::to_reference;
use crate::linalg::{Directions, Matrix, Svd, add_product, careful_dot, careful_sum, norm, product, scale};
use crate::memory::{List, collected};
use crate::operator::Operator;
use crate::space::{degree_weights, legendre_columns, resolved_degree};
use crate::thresholds::ROUNDING_SHARE;

/// A direction of F below this share of the tolerance is left alone, since it cannot use up the tolerance. It is above
/// `ROUNDING_SHARE`, so that a constant in F does not count twice.
const WEAK_SHARE: f64 = 0.1;
/// Interpolation's weights (1 + k)^-2 on the polynomials are raised to this power, to (1 + k)^-3. Otherwise those that
/// a grid barely resolves would cost the smooth ones an order of accuracy at its ends.
const WEIGHT_EXPONENT: f64 = 1.5;
/// The same if the parent is a band, whose weights integrate products of a low degree only. What they miss of the
/// higher ones must not spill over to the smooth functions.
const BAND_EXPONENT: f64 = 3.0;
/// A lighter polynomial would be lost in the rounding of the heaviest.
const LEAST_WEIGHT: f64 = 1e-8;
/// Nodes are like Gauss's if no gap in the angle acos x is above this many times the mean. It lies between the 1.22
/// that Lobatto nodes reach and the 1.33 of 5 equispaced ones.
const WIDEST_GAP: f64 = 1.3;
/// The dampings that are tried fall from 1, at which no polynomial is fitted in full, by this factor ...
const DAMPING_STEP: f64 = 2.0;
/// ... so many times, to below the weight of any polynomial.
const DAMPING_STEPS: i32 = 32;

/// Up and its norm. Two integrals count as equal within `agreement`.
pub(super) fn fitted_up(face: &Face, agreement: f64) -> Result<(List<Row>, f64)> {
    let Face { operator, parent, children, tolerance, .. } = face;
    let (m, n, tolerance) = (children.len(), parent.len(), *tolerance);
    let (floor, ends, functions) =
        (WEAK_SHARE * tolerance, operator.approximant.domain.ends(), stacked(children, parent));
    let up = Directions::exact(stacked(parent, children), n, floor);
    let constant = Directions::exact(functions.leading(1), m, floor);
    let down = Directions::exact(with_equal_products(&functions, m, agreement)?, m, floor);
    let polynomials = || -> Result<Option<[Directions; 2]>> {
        let smooth_up = smooth_directions(operator, parent, children, &up)?;
        Ok(smooth_up.zip(smooth_directions(operator, children, parent, &constant)?).map(Into::into))
    };
    let completed = |mut v: Matrix, smooth: Option<&[Directions; 2]>| {
        fit_up(&mut v, &up, tolerance);
        if let Some(smooth) = smooth {
            fit_down(&mut v, &up, &constant, tolerance);
            fit_both_ways(&mut v, [&up, &constant], smooth.each_ref());
            // Large targets of high polynomials leave their rounding on F.
            fit_up(&mut v, &up, tolerance);
        }
        fit_down(&mut v, &up, &down, tolerance);
        rescale(&mut v, |i, j| parent.roots[j] / children.roots[i]);
        balance(&mut v, &parent.weights, &children.weights);
        face.with_norm(Row::all_of(&v))
    };

    let mut start = operator.global_fit(&children.x, Reading::Value)?;
    rescale(&mut start, |i, j| children.roots[i] / parent.roots[j]);
    // The adjoint of interpolation is accurate only on nodes like Gauss's, whose weights integrate its products.
    let smooth = if is_like_gauss(&parent.nodes, ends) { None } else { polynomials()? };
    let undamped = completed(start, smooth.as_ref())?;
    if undamped.1 <= GOOD_NORM {
        return Ok(undamped);
    }

    let mut smooth = if smooth.is_some() { smooth } else { polynomials()? };
    let mut best = completed(Matrix::zeros(m, n), None)?;
    // Accuracy gets half of what exactness leaves below the bound.
    let aim = best.1.midpoint(LARGEST_NORM).min(LARGEST_NORM);
    let (mut kept, mut exceeded) = (-1, DAMPING_STEPS);
    while exceeded - kept > 1 {
        let steps = (kept + exceeded) / 2;
        smooth.iter_mut().flatten().for_each(|directions| directions.damping = DAMPING_STEP.powi(-steps));
        match completed(Matrix::zeros(m, n), smooth.as_ref())? {
            damped if damped.1 <= aim => (best, kept) = (damped, steps),
            _ => exceeded = steps,
        }
    }
    Ok(best)
}

/// Makes the rows of up, then those of down, sum to 1. What the weights disagree on within the tolerance thereby goes
/// to the error on F, and not to conservation.
fn balance(up: &mut Matrix, parent: &[f64], children: &[f64]) {
    let [whole, parts] = [parent, children].map(|weights| careful_sum(weights.iter().copied()));
    let lacks = collected((0..up.rows()).map(|i| 1.0 - careful_sum((0..up.cols()).map(|j| up[(i, j)]))));
    for (j, weight) in parent.iter().enumerate() {
        let column = up.col_mut(j);
        column.iter_mut().zip(&lacks).for_each(|(entry, lack)| *entry += lack * (weight / whole));
        let lack = (weight - careful_dot(children, column)) / parts;
        column.iter_mut().for_each(|entry| *entry += lack);
    }
}

fn is_like_gauss(nodes: &[f64], ends: (f64, f64)) -> bool {
    let angle = |t: f64| libm::acos(to_reference(t, ends).clamp(-1.0, 1.0));
    let mean_gap = PI / (nodes.len() - 1).max(1) as f64;
    nodes.windows(2).all(|pair| angle(pair[0]) - angle(pair[1]) <= WIDEST_GAP * mean_gap)
}

fn rescale(matrix: &mut Matrix, factor: impl Fn(usize, usize) -> f64) {
    for j in 0..matrix.cols() {
        matrix.col_mut(j).iter_mut().enumerate().for_each(|(i, entry)| *entry *= factor(i, j));
    }
}

/// 1 and F on one side, followed by their targets on the other.
fn stacked(from: &Side, to: &Side) -> Matrix {
    Matrix::from_fn(from.len() + to.len(), from.functions.cols(), |row, j| match row.checked_sub(from.len()) {
        None => from.roots[row] * from.functions[(row, j)],
        Some(i) => to.roots[i] * to.functions[(i, j)],
    })
}

/// The constant, and the combinations c of `functions` with A^T A c = B^T B c to within `agreement`. B is the first `m`
/// rows, and A the rest.
fn with_equal_products(functions: &Matrix, m: usize, agreement: f64) -> Result<Matrix> {
    let (b, a) = functions.view().split_at_row(m);
    let mut difference = product(a.transpose(), a);
    add_product(difference.view_mut(), -1.0, b.transpose(), b);
    let Svd { left, values } = Svd::new(difference.view())?;
    let unequal = values.partition_point(|&value| value > agreement);
    let mut combinations = product(functions.view(), left.view().subcols(unequal, values.len() - unequal));
    combinations.push_col(functions.col(0));
    Ok(combinations)
}

/// Makes V exact on the orthonormal directions U of `up`, whose targets are T: V <- V + (T - V U) U^T. A second pass
/// removes the rounding of the first.
fn fit_up(v: &mut Matrix, up: &Directions, tolerance: f64) {
    for _ in 0..2 {
        let mut misfit = misfit_of(up, v.view());
        drop_noise(&mut misfit, up, tolerance);
        add_product(v.view_mut(), 1.0, misfit.view(), up.basis().transpose());
    }
}

/// Clears each direction's misfit if no function shows it. On nearly dependent functions it is large, but only noise.
fn drop_noise(misfit: &mut Matrix, directions: &Directions, tolerance: f64) {
    for (k, strength) in directions.strengths.iter().enumerate() {
        if strength * norm(misfit.col(k)) <= WEAK_SHARE * tolerance {
            misfit.col_mut(k).fill(0.0);
        }
    }
}

/// Makes V^T exact on the directions `down`, as far as V stays exact on the directions `up`.
fn fit_down(v: &mut Matrix, up: &Directions, down: &Directions, tolerance: f64) {
    let mut misfit = misfit_of(down, v.view().transpose());
    for _ in 0..2 {
        // Along a weak direction of F, up can give way without any function showing it.
        let mut harmful = product(up.basis().transpose(), misfit.view());
        for l in 0..down.len() {
            let entries = harmful.col_mut(l).iter_mut().zip(&up.strengths);
            entries
                .filter(|(entry, strength)| entry.abs() * *strength <= ROUNDING_SHARE * tolerance)
                .for_each(|it| *it.0 = 0.0);
        }
        add_product(misfit.view_mut(), -1.0, up.basis(), harmful.view());
    }
    drop_noise(&mut misfit, down, tolerance);
    add_product(v.view_mut(), 1.0, down.basis(), misfit.view().transpose());
}

/// The directions of the polynomials beyond the `exact` ones on one side, with targets on the other.
fn smooth_directions(parent: &Operator, from: &Side, to: &Side, exact: &Directions) -> Result<Option<Directions>> {
    let (ends, power) =
        (parent.approximant.domain.ends(), if parent.is_band() { BAND_EXPONENT } else { WEIGHT_EXPONENT });
    let degree = resolved_degree(&from.nodes, ends, from.len() + to.len());
    let weights =
        collected(degree_weights(degree).into_iter().map(|weight| libm::pow(weight, power).max(LEAST_WEIGHT)));
    let mut polynomials = legendre_columns(&from.nodes, &from.roots, ends, &weights, false, &to.nodes);
    rescale(&mut polynomials, |row, _| row.checked_sub(from.len()).map_or(1.0, |i| to.roots[i]));
    Ok(exact.beyond(polynomials, weights[degree])?)
}

/// The targets, less what `matrix` makes of the directions.
fn misfit_of(directions: &Directions, matrix: faer::MatRef<f64>) -> Matrix {
    let mut misfit = Matrix::copy_of(directions.targets(0, matrix.nrows()));
    add_product(misfit.view_mut(), -1.0, matrix, directions.basis());
    misfit
}

/// Changes V outside the `exact` directions. With up's `smooth` directions u_k, down's d_l, their targets t and their
/// strengths s, it minimises
///
/// ```text
/// sum_k s_k^2 |V u_k - t_k|^2 + sum_l s_l^2 |V^T d_l - t_l|^2,
/// ```
///
/// where a weak direction's misfit is first damped. Both arrays hold up's directions, then down's.
fn fit_both_ways(v: &mut Matrix, exact: [&Directions; 2], smooth: [&Directions; 2]) {
    let [(up_basis, mut up_misfit), (down_basis, down_misfit)] = [0, 1].map(|way| {
        let mut basis = Matrix::copy_of(smooth[way].basis());
        let mut misfit = misfit_of(smooth[way], if way == 0 { v.view() } else { v.view().transpose() });
        (0..misfit.cols()).for_each(|k| scale(misfit.col_mut(k), smooth[way].share(k)));
        // Weak directions have lost some orthogonality to the exact ones.
        exact[way].remove_from(&mut basis);
        exact[1 - way].remove_from(&mut misfit);
        (basis, misfit)
    });
    // Both ways correct the entry between down's direction l and up's direction k. It gets their weighted mean.
    let by_up = product(down_basis.view().transpose(), up_misfit.view());
    let by_down = product(down_misfit.view().transpose(), up_basis.view());
    let excess = Matrix::from_fn(by_up.rows(), by_up.cols(), |l, k| {
        let (up, down) = (smooth[0].strengths[k].powi(2), smooth[1].strengths[l].powi(2));
        (down * by_up[(l, k)] + up * by_down[(l, k)]) / (up + down)
    });
    add_product(up_misfit.view_mut(), -1.0, down_basis.view(), excess.view());
    add_product(v.view_mut(), 1.0, up_misfit.view(), up_basis.view().transpose());
    add_product(v.view_mut(), 1.0, down_basis.view(), down_misfit.view().transpose());
}
