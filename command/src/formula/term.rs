//! A formula with its place in the text, built up from its parts. Constant parts are worked out at once.

use std::ops::Range;

use super::dual::Dual;
use super::functions::{Function, MAX_BESSEL_ORDER};
use super::mistake::Mistake;
use super::program::{Formula, Step};

pub struct Term {
    pub formula: Formula,
    pub place: Range<usize>,
}

impl Term {
    pub fn leaf(step: Step, place: Range<usize>) -> Self {
        Self { formula: Formula { steps: vec![step] }, place }
    }

    fn folded(result: Dual, place: Range<usize>) -> Result<Self, Mistake> {
        match result.value {
            value if value.is_finite() => Ok(Self::leaf(Step::Constant(value), place)),
            value => Err(Mistake::new(place, format!("this is {value}, not a finite real number"))),
        }
    }

    pub fn constant(&self) -> Result<f64, Mistake> {
        self.formula.constant().ok_or_else(|| Mistake::new(self.place.clone(), "this must be a constant"))
    }

    pub fn then(mut self, function: fn(Dual) -> Dual) -> Result<Self, Mistake> {
        if let Some(value) = self.formula.constant() {
            return Self::folded(function(Dual::constant(value)), self.place);
        }
        self.formula.steps.push(Step::One(function));
        Ok(self)
    }

    pub fn joined(mut self, function: fn(Dual, Dual) -> Dual, second: Self) -> Result<Self, Mistake> {
        self.place.end = self.place.end.max(second.place.end);
        if let Some((first, second)) = self.formula.constant().zip(second.formula.constant()) {
            return Self::folded(function(Dual::constant(first), Dual::constant(second)), self.place);
        }
        self.formula.steps.extend(second.formula.steps);
        self.formula.steps.push(Step::Two(function));
        Ok(self)
    }

    pub fn call(name: &str, function: Function, arguments: Vec<Self>, place: Range<usize>) -> Result<Self, Mistake> {
        let (count, mut arguments) = (arguments.len(), arguments.into_iter());
        let wanted = match (function, arguments.next(), arguments.next(), arguments.next()) {
            (Function::One(function), Some(only), None, _) => return Self { place, ..only }.then(function),
            (Function::Bessel(_), Some(order), Some(_), None) if !order.is_bessel_order() => {
                let cause = format!("the order must be a whole number of at most {MAX_BESSEL_ORDER}");
                return Err(Mistake::new(order.place, cause));
            }
            (Function::Two(function) | Function::Bessel(function), Some(first), Some(second), None) => {
                return Self { place, ..first }.joined(function, second);
            }
            (Function::One(_), ..) => "1 argument",
            (Function::Two(_), ..) => "2 arguments",
            (Function::Bessel(_), ..) => "2 arguments, the order first",
        };
        Err(Mistake::new(place, format!("{name} takes {wanted}, not {count}")))
    }

    fn is_bessel_order(&self) -> bool {
        self.formula.constant().is_some_and(|order| order.fract() == 0.0 && order.abs() <= MAX_BESSEL_ORDER)
    }
}
