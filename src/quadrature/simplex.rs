//! The dual simplex method for a dense linear programme whose variables are all bounded.
//!
//! It maximises c^T x subject to A x = 0 and the bounds. Any basis is then a valid start, with each other variable at
//! the bound that its cost prefers. A step takes the steepest dual edge, and moves to their other bound as many
//! variables as it can (Forrest and Goldfarb 1992; Maros 2003). It ends at the optimum, at a proof that there is
//! none, or at a bound on the number of steps.

use crate::linalg::{Lu, Matrix, add_multiple, apply, dot, norm, scale};
use crate::memory::{List, collected, filled};
use crate::random::Random;

/// A variable may pass its bound by this much, beyond rounding.
const FEASIBLE: f64 = 1e-10;
/// Costs fall at random by about this in all, so that steps do not tie and cycle.
const PERTURBATION: f64 = 1e-11;
/// A gain that is larger than this and points away from a variable's bound is no rounding error.
const WRONG_GAIN: f64 = 1e-9;
/// Relative to the length of its row of the inverse, a smaller pivot is rounding.
const ZERO_PIVOT: f64 = 1e-13;
/// A step stops short if that gives it a pivot that is larger by this factor.
const STABLER: f64 = 1e3;
/// The inverse of the basis is updated this often before it is formed afresh.
const UPDATES: usize = 48;
/// The bound on the steps, for each equation. The method usually needs only a few.
const STEPS_PER_EQUATION: usize = 200;
/// And on their multiplications: several seconds.
const MOST_WORK: usize = 20_000_000_000;

#[derive(Clone, Copy)]
pub(super) struct Variable {
    pub cost: f64,
    pub least: f64,
    pub most: f64,
}

pub(super) enum Verdict {
    Optimal(List<f64>),
    /// A combination of the equations has been checked to be nonzero everywhere within the bounds.
    Infeasible,
    OutOfSteps,
}

/// `columns` has a column for each variable, and its last ones are a basis.
pub(super) fn maximise(columns: &Matrix, mut variables: List<Variable>) -> Verdict {
    let (rows, count, mut random) = (columns.rows(), columns.cols(), Random::new());
    for variable in &mut variables[..count - rows] {
        variable.cost -= PERTURBATION * (2.0 + random.signed()) / count as f64;
    }
    let mut simplex = Simplex {
        columns,
        x: collected(variables.iter().map(|variable| if variable.cost > 0.0 { variable.most } else { variable.least })),
        variables,
        basis: collected(count - rows..count),
        is_basic: collected((0..count).map(|j| j >= count - rows)),
        inverse: Matrix::zeros(rows, rows),
        gains: filled(0.0, count),
        side: filled(0.0, rows),
    };
    let mut updates = UPDATES;
    for _ in 0..(STEPS_PER_EQUATION * rows).min(MOST_WORK / (rows * (count + 4 * rows))) {
        if updates >= UPDATES {
            simplex.refresh();
            updates = 0;
        }
        let Some((row, excess)) = simplex.worst_row() else {
            if updates == 0 {
                return if simplex.x.iter().all(|x| x.is_finite()) {
                    Verdict::Optimal(simplex.x)
                } else {
                    Verdict::OutOfSteps
                };
            }
            updates = UPDATES;
            continue;
        };
        if simplex.step(row, excess) {
            updates += 1;
        } else if updates > 0 {
            updates = UPDATES;
        } else if simplex.is_disproved_by(row) {
            return Verdict::Infeasible;
        } else {
            // Rounding could explain the excess, so the caller judges the result.
            let (j, x) = (simplex.basis[row], simplex.x[simplex.basis[row]]);
            let variable = &mut simplex.variables[j];
            (variable.least, variable.most) = (variable.least.min(x), variable.most.max(x));
        }
    }
    Verdict::OutOfSteps
}

struct Simplex<'a> {
    columns: &'a Matrix,
    variables: List<Variable>,
    x: List<f64>,
    basis: List<usize>,
    is_basic: List<bool>,
    /// Column i is row i of the inverse of the basis.
    inverse: Matrix,
    /// The reduced costs: at most 0 at a lower bound, and at least 0 at an upper one.
    gains: List<f64>,
    /// Minus the sum of the other columns times their variables, which the basis must make.
    side: List<f64>,
}

impl Simplex<'_> {
    /// Works out everything from the basis alone.
    fn refresh(&mut self) {
        let (columns, rows) = (self.columns, self.basis.len());
        let lu = Lu::new(Matrix::from_fn(rows, rows, |i, j| columns[(j, self.basis[i])]).view());
        self.inverse = Matrix::from_fn(rows, rows, |i, j| f64::from(i == j));
        lu.solve(self.inverse.entries_mut());
        let mut prices = collected(self.basis.iter().map(|&j| self.variables[j].cost));
        lu.solve(&mut prices);
        self.side.fill(0.0);
        for j in (0..columns.cols()).filter(|&j| !self.is_basic[j]) {
            let Variable { cost, least, most } = self.variables[j];
            let gain = cost - dot(&prices, columns.col(j));
            let preferred = if gain > 0.0 { most } else { least };
            if gain.abs() > WRONG_GAIN {
                self.x[j] = preferred;
            }
            self.gains[j] = if self.x[j] == preferred { gain } else { -gain };
            add_multiple(&mut self.side, -self.x[j], columns.col(j));
        }
        let mut values = self.side.clone();
        lu.solve_transposed(&mut values);
        self.basis.iter().zip(values).for_each(|(&j, value)| self.x[j] = value);
    }

    /// The row whose basic variable is furthest past a bound for the length of its edge, and by how much.
    fn worst_row(&self) -> Option<(usize, f64)> {
        let rounding = 8.0 * f64::EPSILON * norm(&self.side);
        let excesses = self.basis.iter().enumerate().filter_map(|(row, &j)| {
            let excess = self.x[j] - self.x[j].max(self.variables[j].least).min(self.variables[j].most);
            let length = Some(excess).filter(|excess| excess.abs() > FEASIBLE).map(|_| norm(self.inverse.col(row)))?;
            (excess.abs() > rounding * length).then_some((row, excess, excess.abs() / length))
        });
        excesses.max_by(|first, second| first.2.total_cmp(&second.2)).map(|(row, excess, _)| (row, excess))
    }

    /// How each variable enters the equation of the basic one in `row`.
    fn pivots(&self, row: usize) -> List<f64> {
        let mut pivots = filled(0.0, self.x.len());
        apply(&mut pivots, self.columns.view().transpose(), self.inverse.col(row));
        pivots
    }

    /// The way to a variable's other bound.
    fn travel(&self, j: usize) -> f64 {
        let Variable { least, most, .. } = self.variables[j];
        if self.x[j] == least { most - least } else { least - most }
    }

    /// Takes the variable in `row` out of the basis; false if all the others together cannot remove its `excess`.
    fn step(&mut self, row: usize, excess: f64) -> bool {
        let (pivots, floor) = (self.pivots(row), ZERO_PIVOT * norm(self.inverse.col(row)));
        let helps =
            |&j: &usize| !self.is_basic[j] && pivots[j].abs() > floor && pivots[j] * self.travel(j) * excess > 0.0;
        let mut order = collected((0..pivots.len()).filter(helps).map(|j| ((self.gains[j] / pivots[j]).abs(), j)));
        order.sort_unstable_by(|first, second| first.0.total_cmp(&second.0));
        let mut left = excess.abs() - FEASIBLE;
        let Some(last) = order.iter().position(|&(_, j)| {
            left -= (pivots[j] * self.travel(j)).abs();
            left <= 0.0
        }) else {
            return false;
        };
        let largest = order[..=last].iter().map(|&(_, j)| pivots[j].abs()).fold(0.0, f64::max);
        let last = order[..=last].iter().rposition(|&(_, j)| STABLER * pivots[j].abs() >= largest).unwrap_or(last);
        for &(_, j) in &order[..last] {
            let (travel, Variable { least, most, .. }) = (self.travel(j), self.variables[j]);
            add_multiple(&mut self.side, -travel, self.columns.col(j));
            self.x[j] = if travel > 0.0 { most } else { least };
        }
        let (entering, leaving) = (order[last].1, self.basis[row]);
        let price = self.gains[entering] / pivots[entering];
        add_multiple(&mut self.gains, -price, &pivots);
        self.gains[leaving] = -price;
        self.x[leaving] = if excess > 0.0 { self.variables[leaving].most } else { self.variables[leaving].least };
        self.exchange(row, entering);
        true
    }

    fn exchange(&mut self, row: usize, entering: usize) {
        let (leaving, column) = (std::mem::replace(&mut self.basis[row], entering), self.columns.col(entering));
        (self.is_basic[entering], self.is_basic[leaving]) = (true, false);
        add_multiple(&mut self.side, self.x[entering], column);
        add_multiple(&mut self.side, -self.x[leaving], self.columns.col(leaving));
        let mut edge = List::copy_of(self.inverse.col(row));
        scale(&mut edge, 1.0 / dot(self.inverse.col(row), column));
        for (i, &j) in self.basis.iter().enumerate() {
            let inverse = self.inverse.col_mut(i);
            if i == row {
                inverse.copy_from_slice(&edge)
            } else {
                add_multiple(inverse, -dot(inverse, column), &edge)
            }
            self.x[j] = dot(inverse, &self.side);
        }
    }

    /// Whether this row's combination of the equations keeps one sign over the whole box, by more than its rounding.
    fn is_disproved_by(&self, row: usize) -> bool {
        let noise = self.basis.len() as f64 * f64::EPSILON * norm(self.inverse.col(row));
        let (mut lowest, mut highest) = (0.0, 0.0);
        for (j, (pivot, Variable { least, most, .. })) in self.pivots(row).iter().zip(&self.variables).enumerate() {
            let doubt = noise * norm(self.columns.col(j));
            lowest += (pivot * least - doubt * least.abs()).min(pivot * most - doubt * most.abs());
            highest += (pivot * least + doubt * least.abs()).max(pivot * most + doubt * most.abs());
        }
        lowest > 0.0 || highest < 0.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Maximises the sum of costs[j] x_j over [0, 1]^n, with the sum of sizes[j] x_j within `room`.
    fn knapsack(costs: &[f64], sizes: &[f64], room: (f64, f64)) -> Verdict {
        let columns = Matrix::from_fn(1, sizes.len() + 1, |_, j| sizes.get(j).copied().unwrap_or(-1.0));
        let items = costs.iter().map(|&cost| Variable { cost, least: 0.0, most: 1.0 });
        maximise(&columns, collected(items.chain([Variable { cost: 0.0, least: room.0, most: room.1 }])))
    }

    #[test]
    fn a_knapsack_is_filled_in_the_order_of_cost_over_size() {
        let Verdict::Optimal(x) = knapsack(&[1.0, 6.0, 4.0], &[1.0, 2.0, 2.0], (0.0, 3.0)) else { panic!() };
        assert!(x.iter().zip([0.0, 1.0, 0.5, 3.0]).all(|(x, truth)| (x - truth).abs() < 1e-15), "{x:?}");
    }

    #[test]
    fn infeasibility_is_proved_only_where_it_holds() {
        assert!(matches!(knapsack(&[1.0, 1.0], &[1.0, 2.0], (3.000001, 4.0)), Verdict::Infeasible));
        assert!(matches!(knapsack(&[1.0, 1.0], &[1.0, 2.0], (3.0, 4.0)), Verdict::Optimal(_)));
    }
}
