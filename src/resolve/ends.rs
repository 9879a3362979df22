//! The two ends of the interval, where a function may be singular.

use crate::error::Result;
use crate::memory::{List, filled, text};
use crate::mention::{Marked, Mention};
use crate::options::mention;
use crate::sampling::Sampler;

#[derive(Clone)]
pub(crate) struct End {
    /// The sampler's columns at the end.
    pub row: List<f64>,
    /// Whether an entry there is NaN or infinite.
    pub is_unbounded: bool,
    /// If an operator's pieces stop short of the end, the integral of each integrand over that gap.
    pub gap: Option<List<f64>>,
}

impl End {
    /// Samples end `side`. Where it is a node every function must be finite; elsewhere only the values of F.
    pub(super) fn new(sampler: &mut Sampler, side: usize, is_node: bool) -> Result<Self> {
        let (x, columns) = ([sampler.domain.a, sampler.domain.b][side], sampler.columns);
        let mut row = filled(0.0, columns.len());
        sampler.sample_unchecked(x, &mut row)?;
        for column in (0..columns.integrands().end).filter(|&column| !row[column].is_finite()) {
            if columns.values().contains(&column) {
                let mend = Marked(Mention::Callback, "return the limit there or scale it down");
                let advice = text!("an operator needs a finite value at each end, so {mend}");
                return Err(sampler.not_finite(column, x, row[column], &advice));
            }
            if is_node {
                let choose = mention!(Set, endpoints, "choose Gauss or Radau endpoints");
                let advice = text!("that end cannot be a node, so {choose} to leave it open, on free nodes");
                return Err(sampler.not_finite(column, x, row[column], &advice));
            }
        }
        Ok(Self { is_unbounded: row.iter().any(|entry| !entry.is_finite()), gap: None, row })
    }

    pub fn has_gap(&self) -> bool {
        self.gap.is_some()
    }
}
