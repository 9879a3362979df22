//! A typed list of formulas and families as a basis of the library's.

use std::sync::Arc;

use fsbp::basis::{Basis, union};

use crate::formula::{Formula, Member, members};

/// The most functions that any construction takes.
const MAX_FUNCTIONS: usize = 512;

type Shared = Arc<dyn Basis + Send + Sync>;

pub struct Space {
    basis: Shared,
    /// What to call each function.
    pub labels: Vec<String>,
    /// As typed, on one line.
    pub text: String,
}

impl Space {
    pub fn parse(text: &str) -> Result<Self, String> {
        let (mut parts, mut labels) = (Vec::<Shared>::new(), Vec::new());
        for (member, typed) in members(text)? {
            let part: Shared = match member {
                Member::Formula(formula) => Arc::new(formula),
                Member::Family(family) => Arc::new(family),
            };
            // A union keeps a leading constant once.
            let is_shared = part.starts_with_constant() && parts.first().is_some_and(Basis::starts_with_constant);
            let (dim, typed) = (part.dim(), one_line(typed));
            let label = |k: usize| if dim == 1 { typed.clone() } else { format!("{typed}[{}]", k + 1) };
            labels.extend((usize::from(is_shared)..dim).map(label));
            if labels.len() > MAX_FUNCTIONS {
                return Err(format!("there are too many functions; the limit is 128, or {MAX_FUNCTIONS} for a rule"));
            }
            parts.push(part);
        }
        let basis = parts.into_iter().reduce(|first, second| Arc::new(union(first, second)));
        Ok(Self { basis: basis.expect("a list has a member"), labels, text: one_line(text) })
    }

    pub fn basis(&self) -> &dyn Basis {
        &self.basis
    }
}

pub fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

impl Basis for Formula {
    fn dim(&self) -> usize {
        1
    }

    fn evaluate(&self, x: f64, interval: (f64, f64), f: &mut [f64], df: &mut [f64]) -> Result<(), i32> {
        [f[0], df[0]] = self.at_or_near(x, interval);
        Ok(())
    }

    fn starts_with_constant(&self) -> bool {
        self.constant().is_some_and(|value| value != 0.0)
    }
}
