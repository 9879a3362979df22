//! Legendre polynomials by their three-term recurrence.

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
    points: Vec<f64>,
    last: Vec<f64>,
    second_last: Vec<f64>,
    count: f64,
}

impl LegendreValues {
    pub fn new(points: Vec<f64>) -> Self {
        Self { last: vec![1.0; points.len()], second_last: vec![0.0; points.len()], points, count: 0.0 }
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
