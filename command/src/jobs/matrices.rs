//! Which matrices are asked for, and the coefficient that two of them take.

use std::ffi::OsString;

use fsbp::{MatrixKind, Operator};

use crate::arguments::Arguments;
use crate::failure::{Failure, Result};
use crate::formula::{self, Formula};
use crate::matrix_names::MATRICES;
use crate::numbers::{Expected, Source, source};

pub struct Matrices {
    pub wanted: Vec<(&'static str, MatrixKind)>,
    coefficient: Option<Source<Formula>>,
}

impl Matrices {
    pub fn new(arguments: &Arguments) -> Result<Self> {
        let mut kinds: Vec<MatrixKind> = arguments.all("matrix");
        kinds.push(MatrixKind::D);
        if arguments.is_set("second-derivative") {
            kinds.push(MatrixKind::D2);
        } else if kinds.contains(&MatrixKind::D2) {
            return Err("D2 needs --second-derivative, which may change the nodes and D; D2_narrow does not".into());
        }
        let read = |text: OsString| source(&text, Expected::Coefficient, formula::formula);
        let coefficient = arguments.one("coefficient").map(read).transpose();
        let coefficient = coefficient.map_err(|cause| Failure::from(cause).at("--coefficient"))?;
        if coefficient.is_some() && !kinds.contains(&MatrixKind::M) {
            kinds.push(MatrixKind::D2Narrow);
        }
        Ok(Self { wanted: MATRICES.into_iter().filter(|(_, kind)| kinds.contains(kind)).collect(), coefficient })
    }

    /// The operator of element `index` of `count`, with the coefficient. A file has the elements' values in turn.
    pub fn with_coefficient(
        &self,
        operator: Operator,
        interval: (f64, f64),
        [index, count]: [usize; 2],
    ) -> Result<Operator> {
        let n = operator.size();
        let values = match &self.coefficient {
            None => return Ok(operator),
            Some(Source::Typed(formula)) => {
                operator.nodes().iter().map(|&x| formula.at_or_near(x, interval)[0]).collect()
            }
            Some(Source::File(values)) if values.len() == count * n => values[index * n..][..n].to_vec(),
            Some(Source::File(values)) => {
                return Err(format!("--coefficient: there are {} values for {} nodes", values.len(), count * n).into());
            }
        };
        Ok(operator.with_coefficient(&values)?)
    }
}
