//! Closed forms that rules are held against. None of them uses the library.

use std::f64::consts::PI;

use fsbp::Rule;

/// A sum that keeps its digits over many terms.
pub fn sum(terms: impl IntoIterator<Item = f64>) -> f64 {
    let (total, lost) = terms.into_iter().fold((0.0f64, 0.0), |(total, lost), term| {
        let next = total + term;
        (next, lost + if total.abs() >= term.abs() { (total - next) + term } else { (term - next) + total })
    });
    total + lost
}

pub fn integrate(rule: &Rule, function: impl Fn(f64) -> f64) -> f64 {
    sum(rule.nodes().iter().zip(rule.weights()).map(|(&x, weight)| weight * function(x)))
}

/// exp(-((x - centre) / width)^2 / 2).
pub fn bell(centre: f64, width: f64, x: f64) -> f64 {
    (-((x - centre) / width).powi(2) / 2.0).exp()
}

/// The integral over the line of (x - about)^k times that bell.
pub fn bell_moment(centre: f64, width: f64, about: f64, k: usize) -> f64 {
    let step =
        |(below, moment): (f64, f64), j: usize| (moment, (centre - about) * moment + j as f64 * width * width * below);
    (0..k).fold((0.0, width * (2.0 * PI).sqrt()), step).1
}

/// The coefficients (a_k, b_(k+1)) of b_(k+1) p_(k+1) = (x - a_k) p_k - b_k p_(k-1), for orthonormal polynomials.
pub type Recurrence = Box<dyn Fn(f64) -> (f64, f64)>;

/// For (1 - x)^alpha (1 + x)^beta on [-1, 1].
pub fn jacobi(alpha: f64, beta: f64) -> Recurrence {
    Box::new(move |k| {
        let (s, m) = (2.0 * k + alpha + beta, k + 1.0);
        let diagonal = (beta - alpha) / (s + 2.0) * if k == 0.0 { 1.0 } else { (beta + alpha) / s };
        let ratio = if k == 0.0 { 1.0 } else { (m + alpha + beta) / (s + 1.0) };
        (diagonal, (4.0 * m * (m + alpha) * (m + beta) * ratio / (s + 3.0)).sqrt() / (s + 2.0))
    })
}

/// For x^alpha exp(-x) on the half line.
pub fn laguerre(alpha: f64) -> Recurrence {
    Box::new(move |k| (2.0 * k + alpha + 1.0, ((k + 1.0) * (k + 1.0 + alpha)).sqrt()))
}

/// For exp(-x^2 / 2) on the line.
pub fn hermite() -> Recurrence {
    Box::new(|k| (0.0, (k + 1.0).sqrt()))
}

/// The largest error of a rule on p_0 p_0, p_0 p_1, p_1 p_1, ... up to `degree`, relative to the sum of its weights.
/// It is 0 only for the Gauss, Radau or Lobatto rule. `map` takes a node to the recurrence's variable.
pub fn orthogonality_error(rule: &Rule, recurrence: &Recurrence, degree: usize, map: impl Fn(f64) -> f64) -> f64 {
    let (total, mut integrals) = (integrate(rule, |_| 1.0), vec![0.0; degree + 2]);
    for (&x, weight) in rule.nodes().iter().zip(rule.weights()) {
        let (mut below, mut value, mut beside) = (0.0, (weight / total).sqrt(), 0.0);
        for (k, pair) in integrals.chunks_exact_mut(2).enumerate() {
            let (diagonal, above) = recurrence(k as f64);
            (below, value, beside) = (value, ((map(x) - diagonal) * value - beside * below) / above, above);
            (pair[0], pair[1]) = (pair[0] + below * below, pair[1] + below * value);
        }
    }
    integrals[..=degree].iter().enumerate().map(|(k, found)| (found - f64::from(k % 2 == 0)).abs()).fold(0.0, f64::max)
}

/// B-splines on [0, 1].
pub struct Splines {
    pub degree: usize,
    knots: Vec<f64>,
}

impl Splines {
    /// With `smoothness` continuous derivatives at the `inner` knots; -1 lets them jump.
    pub fn new(degree: usize, smoothness: isize, inner: &[f64]) -> Self {
        let repeated = inner.iter().flat_map(|&knot| vec![knot; (degree as isize - smoothness) as usize]);
        Self { degree, knots: [vec![0.0; degree + 1], repeated.collect(), vec![1.0; degree + 1]].concat() }
    }

    pub fn dim(&self) -> usize {
        self.knots.len() - self.degree - 1
    }

    pub fn integral(&self, j: usize) -> f64 {
        (self.knots[j + self.degree + 1] - self.knots[j]) / (self.degree + 1) as f64
    }

    /// By the recurrence of Cox and de Boor.
    pub fn evaluate(&self, x: f64, f: &mut [f64], df: &mut [f64]) {
        let (t, cell) = (&self.knots, self.knots.partition_point(|&knot| knot <= x).min(self.dim()) - 1);
        f.fill(0.0);
        df.fill(0.0);
        f[cell] = 1.0;
        for degree in 1..=self.degree {
            for j in cell - degree..=cell {
                let part = |j: usize| if j + degree > cell && j <= cell { f[j] / (t[j + degree] - t[j]) } else { 0.0 };
                let (left, right) = (part(j), part(j + 1));
                (f[j], df[j]) = ((x - t[j]) * left + (t[j + degree + 1] - x) * right, degree as f64 * (left - right));
            }
        }
    }
}

/// The interpolant of a table that is constant or linear in each cell.
pub struct Table {
    pub knots: Vec<f64>,
    pub values: Vec<f64>,
    pub is_linear: bool,
}

impl Table {
    pub fn at(&self, x: f64) -> f64 {
        let cell = self.knots.partition_point(|&knot| knot <= x).clamp(1, self.knots.len() - 1) - 1;
        let share = f64::from(self.is_linear) * (x - self.knots[cell]) / (self.knots[cell + 1] - self.knots[cell]);
        self.values[cell] + share * (self.values[cell + 1] - self.values[cell])
    }

    /// Its integral times x^k, for knots from 0 up. The binomial sums have only positive terms.
    pub fn moment(&self, k: usize) -> f64 {
        sum(self.knots.windows(2).zip(self.values.windows(2)).flat_map(|(ends, values)| {
            let (width, right, mut binomial) = (ends[1] - ends[0], values[usize::from(self.is_linear)], 1.0);
            (0..=k).map(move |j| {
                let term = binomial * ends[0].powi((k - j) as i32) * width.powi(j as i32 + 1);
                binomial *= (k - j) as f64 / (j + 1) as f64;
                term * (values[0] / (j + 1) as f64 + right) / (j + 2) as f64
            })
        }))
    }
}
