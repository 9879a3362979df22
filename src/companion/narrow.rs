//! The second derivative d/dx (c du/dx) = P^-1 (B c D - M) of a finished operator, checked on F and in the caller's units.

use crate::error::{Error, Result, error};
use crate::linalg::peak;
use crate::memory::{boxed, catching_out_of_memory, collected, shared};
use crate::operator::{LocalForms, Operator, Skyline, local_forms, m_matrix, m_radius};
use crate::sampling::power_of_two_below;
use crate::space::SpaceStructure;

impl Operator {
    /// A copy whose [`M`](crate::MatrixKind::M) and [`D2Narrow`](crate::MatrixKind::D2Narrow) are for d/dx (c du/dx),
    /// with one c >= 0 for each node. For a band, the copy and those matrices take time linear in the nodes.
    pub fn with_coefficient(&self, c: &[f64]) -> std::result::Result<Self, Error> {
        catching_out_of_memory(|| {
            let n = self.size();
            if c.len() != n {
                return Err(error!(Argument, "the coefficient has {} values; give one for each of {n} nodes", c.len()));
            }
            if let Some(i) = c.iter().position(|value| !(0.0..f64::INFINITY).contains(value)) {
                let (place, x, value) = (i + 1, self.nodes()[i], c[i]);
                return Err(error!(
                    Argument,
                    "the coefficient at node {place} of {n} (x = {x:?}) is {value:?}; give a finite value of at least 0"
                ));
            }
            // Worked out before copying, so that all copies share them.
            self.shared_forms();
            Ok(self.copy_with(collected(c.iter().copied())))
        })
    }

    /// The spectral radius of P^-1 M, to within 1%, with the operator's coefficient. The stable time step of a diffusion
    /// equation is inversely proportional to it, and that of a wave equation to its square root.
    pub fn m_radius(&self) -> std::result::Result<f64, Error> {
        catching_out_of_memory(|| {
            let ((matrix, factor), unit) = (self.checked_m()?, self.approximant.domain.unit);
            let in_t = m_radius(&matrix, &collected(self.weights().iter().map(|weight| weight / unit)))?;
            let radius = in_t * (factor / unit) / unit;
            if in_t == 0.0 || radius.is_normal() { Ok(radius) } else { Err(out_of_range("the radius of P^-1 M")) }
        })
    }

    /// `None` for a dense operator, whose R is 0.
    fn shared_forms(&self) -> Option<&LocalForms> {
        let work_out = || {
            let structure = SpaceStructure::new(&self.approximant, self.tolerance);
            let mut forms = local_forms(&self.form().q, &self.space_at_nodes(), &structure, self.report().one_stencil);
            forms.is_symmetric = self.report().symmetric && structure.is_symmetric;
            boxed(shared(forms))
        };
        (!self.form().q.is_dense()).then(|| &**self.local_forms.get_or_init(work_out))
    }

    pub(super) fn stiffness_matrix(&self) -> Result<Skyline> {
        let (matrix, factor) = self.checked_m()?;
        let factor = factor / self.approximant.domain.unit;
        within_range("M", matrix.map(|_, _, entry| entry * factor), factor)
    }

    pub(super) fn narrow_second_derivative(&self) -> Result<Skyline> {
        let ((matrix, factor), unit) = (self.checked_m()?, self.approximant.domain.unit);
        let (left, right) = self.boundary();
        // The rows that give the flux at each end.
        let [inflow, outflow] = [left, right].map(|end| {
            let share = |i: usize| end[i] * (self.coefficient_at(i) / factor) * (unit / self.weights()[i]);
            self.form().q.transposed_times(&collected((0..self.size()).map(share)))
        });
        let factor = factor / unit;
        let entry = |i: usize, j: usize, own: f64| right[i] * outflow[j] - left[i] * inflow[j] - own;
        let scaled = matrix.map(|i, j, own| entry(i, j, own) * (factor / self.weights()[i]));
        within_range("D2_NARROW", scaled, factor / unit)
    }

    fn coefficient_at(&self, i: usize) -> f64 {
        self.coefficient.as_ref().map_or(1.0, |c| c[i])
    }

    /// The checked M in t for the coefficient over a factor, and that factor.
    fn checked_m(&self) -> Result<(Skyline, f64)> {
        let (q, n, space) = (&self.form().q, self.size(), self.space_at_nodes());
        let largest = self.coefficient.as_deref().map_or(1.0, peak);
        let factor = if largest > 0.0 { power_of_two_below(largest.max(f64::MIN_POSITIVE)) } else { 1.0 };
        let c = collected((0..n).map(|i| self.coefficient_at(i) / factor));
        let mut matrix = m_matrix(q, &space.weights, self.shared_forms(), &c);
        let has_mirror_image = self.shared_forms().map_or(self.report().symmetric, |forms| forms.is_symmetric);
        if has_mirror_image && c.iter().eq(c.iter().rev()) {
            matrix = matrix.mirrored();
        }
        space.require_images("M", &matrix, |values| {
            q.transposed_times(&collected((0..n).map(|i| c[i] * q.row_times(i, values) / space.weights[i])))
        })?;
        Ok((matrix, factor))
    }
}

fn within_range(name: &str, matrix: Skyline, size: f64) -> Result<Skyline> {
    if matrix.is_finite() && size.is_normal() { Ok(matrix) } else { Err(out_of_range(name)) }
}

fn out_of_range(name: &str) -> Error {
    error!(Argument, "{name} is outside the range of a double; rescale the interval or the coefficient")
}
