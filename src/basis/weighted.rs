//! Functions times a weight function.

use super::Basis;

/// The values of each function of the `parts`, times that of the one function of `weight`.
pub(crate) struct Weighted<'a> {
    pub parts: Vec<&'a dyn Basis>,
    pub weight: &'a dyn Basis,
}

impl Basis for Weighted<'_> {
    fn dim(&self) -> usize {
        self.parts.iter().map(|part| part.dim()).sum()
    }

    fn evaluate(&self, x: f64, interval: (f64, f64), f: &mut [f64], df: &mut [f64]) -> Result<(), i32> {
        let mut weight = [f64::NAN];
        self.weight.evaluate(x, interval, &mut weight, &mut [0.0])?;
        let mut first = 0;
        for part in &self.parts {
            part.evaluate(x, interval, &mut f[first..][..part.dim()], &mut df[first..][..part.dim()])?;
            first += part.dim();
        }
        f.iter_mut().for_each(|value| *value *= weight[0]);
        Ok(())
    }

    fn has_derivative(&self) -> bool {
        false
    }
}
