//! What the search for a remedy sees of an operator and of a rule.

use crate::advice::Built;
use crate::band::excess_radius;
use crate::operator::Operator;
use crate::quadrature::Rule;

impl Built for Operator {
    fn size(&self) -> usize {
        self.nodes().len()
    }

    fn excess_radius(&self) -> f64 {
        excess_radius(self)
    }
}

impl Built for Rule {
    fn size(&self) -> usize {
        self.nodes().len()
    }
}
