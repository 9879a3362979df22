//! What the search for a remedy sees of an operator.

use crate::advice::Built;
use crate::band::excess_radius;
use crate::operator::Operator;

impl Built for Operator {
    fn size(&self) -> usize {
        self.nodes().len()
    }

    fn excess_radius(&self) -> f64 {
        excess_radius(self)
    }
}
