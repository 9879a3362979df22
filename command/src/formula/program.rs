//! A formula as steps on a stack, so that a long sum needs no recursion.

use super::dual::Dual;

/// A limit is read at these two shares of the interval from x, or at the nearest doubles ...
const NEAR: [f64; 2] = [1e-60, 1e-58];
/// ... which must agree to this share of the function's size.
const SETTLED: f64 = 1e-12;
/// Cancellation, as in (exp(x) - 1) / x, settles on a wrong value. A third point this far away shows that ...
const FAR: f64 = 1e-6;
/// ... by differing this much.
const CANCELLED: f64 = 1e-2;
/// The function's size is taken at this share of the interval, which is no simple fraction.
const ORDINARY: f64 = 0.381;

#[derive(Clone, Copy)]
pub enum Step {
    Constant(f64),
    X,
    Left,
    Right,
    One(fn(Dual) -> Dual),
    Two(fn(Dual, Dual) -> Dual),
}

/// A function of x.
#[derive(Clone)]
pub struct Formula {
    pub(super) steps: Vec<Step>,
}

impl Formula {
    /// Its value, if it depends on nothing.
    pub fn constant(&self) -> Option<f64> {
        match self.steps[..] {
            [Step::Constant(value)] => Some(value),
            _ => None,
        }
    }

    /// The value and the derivative. At a kink that is the one from the right, or from inside the interval.
    pub fn at(&self, x: f64, (left, right): (f64, f64)) -> [f64; 2] {
        let direction = inwards(x, right);
        let mut stack: Vec<Dual> = Vec::new();
        let pop = |stack: &mut Vec<Dual>| stack.pop().expect("the grammar gives every step its arguments");
        for step in &self.steps {
            let result = match *step {
                Step::Constant(value) => Dual::constant(value),
                Step::X => Dual { value: x, slope: Some(direction) },
                Step::Left => Dual::constant(left),
                Step::Right => Dual::constant(right),
                Step::One(function) => function(pop(&mut stack)),
                Step::Two(function) => {
                    let second = pop(&mut stack);
                    function(pop(&mut stack), second)
                }
            };
            stack.push(result);
        }
        let result = pop(&mut stack);
        [result.value, result.slope.map_or(0.0, |slope| slope * direction)]
    }

    /// Like [`Self::at`], with the limit in place of an indeterminate form such as x log x at 0, if that is clear.
    pub fn at_or_near(&self, x: f64, interval: (f64, f64)) -> [f64; 2] {
        let parts = self.at(x, interval);
        [0, 1].map(|part| if parts[part].is_nan() { self.limit(part, x, interval) } else { parts[part] })
    }

    fn limit(&self, part: usize, x: f64, (left, right): (f64, f64)) -> f64 {
        let spacing = x.abs().next_up() - x.abs();
        let (start, length) = if (right - left).is_finite() { (left, right - left) } else { (x, x.abs().max(1.0)) };
        let at = |x: f64| self.at(x, (left, right))[part];
        let beside = |share: f64, doubles: f64| at(x + inwards(x, right) * (share * length).max(doubles * spacing));
        let (nearest, near, far) = (beside(NEAR[0], 1.0), beside(NEAR[1], 4.0), beside(FAR, 16.0));
        let size = nearest.abs().max(at(start + inwards(start, right) * ORDINARY * length).abs());
        let is_clear = (nearest - near).abs() <= SETTLED * size && (nearest - far).abs() <= CANCELLED * size;
        if is_clear && size.is_finite() { nearest } else { f64::NAN }
    }
}

fn inwards(x: f64, right: f64) -> f64 {
    if x < right { 1.0 } else { -1.0 }
}
