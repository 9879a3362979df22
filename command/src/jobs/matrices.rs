//! Which matrices are asked for, and the coefficient that two of them take.

use std::ffi::OsString;

use fsbp::{MatrixKind, Operator};

use crate::arguments::Arguments;
use crate::failure::{Failure, Result};
use crate::formula::{self, Formula};
use crate::matrix_names::MATRICES;
use crate::notes::Note;
use crate::numbers::{self, Expected, Reading, Source};

pub struct Matrices {
    pub wanted: Vec<(&'static str, MatrixKind)>,
    coefficient: Option<Source<Formula, Reading>>,
}

impl Matrices {
    /// `nodes_fell` says that the grid or the edges of this interval were reversed.
    pub fn new(arguments: &Arguments, interval: (f64, f64), nodes_fell: bool) -> Result<Self> {
        let mut kinds: Vec<MatrixKind> = arguments.all("matrix");
        kinds.push(MatrixKind::D);
        if arguments.is_set("second-derivative") {
            kinds.push(MatrixKind::D2);
        } else if kinds.contains(&MatrixKind::D2) {
            return Err("D2 needs --second-derivative, which may change the nodes and D; D2_narrow does not".into());
        }
        let read = |text: OsString| {
            numbers::source(&text, formula::formula, |bytes, column| {
                numbers::read(bytes, column, Expected::Coefficient)
                    .map(|file| in_rising_order(file, interval, nodes_fell))
            })
        };
        let coefficient = arguments.one("coefficient").map(read).transpose();
        let coefficient = coefficient.map_err(|cause| Failure::from(cause).at("--coefficient"))?;
        if let Some(Source::File(name, file)) = &coefficient {
            Note::tell_all(&file.notes, &format!("--coefficient: {name}"));
        }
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
            Some(Source::File(_, Reading { values, .. })) if values.len() == count * n => {
                values[index * n..][..n].to_vec()
            }
            Some(Source::File(_, Reading { values, .. })) => {
                return Err(format!("--coefficient: there are {} values for {} nodes", values.len(), count * n).into());
            }
        };
        Ok(operator.with_coefficient(&values)?)
    }
}

/// A table whose own column x runs through the interval shows its order. Any other file has the order of the nodes.
fn in_rising_order(mut file: Reading, (a, b): (f64, f64), nodes_fell: bool) -> Reading {
    /// Of the length, for ends that were rounded.
    const SLACK: f64 = 1e-3;
    let (x, slack) = (&file.own_nodes, SLACK * (b - a));
    let is_inside = x.iter().all(|x| (a - slack..=b + slack).contains(x)) && x.first() != x.last();
    let falls = match (x.is_sorted(), x.iter().rev().is_sorted()) {
        (rises, falls) if is_inside && rises != falls => falls,
        _ => nodes_fell,
    };
    if falls {
        file.values.reverse();
        file.notes.push(Note::Done("its nodes fall, so the values were reversed with them".into()));
    }
    file
}
