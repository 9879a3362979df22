//! The matrices that have a row for each of some points: interpolation to receivers, and point sources.

use fsbp::Operator;

use super::storage::{MAX_DENSE_ROWS, Nonzeros, sparse};
use crate::arguments::Arguments;
use crate::document::{Array, Extent, SIZE};
use crate::failure::{Failure, Result};
use crate::matrix_names::Storage;
use crate::numbers::Expected;

const MAX_DENSE_ENTRIES: usize = MAX_DENSE_ROWS.pow(2);
/// The library gives each source at every node. So many entries take some tens of seconds to sift.
const MAX_SOURCE_ENTRIES: usize = 10_000_000_000;

type Delta = fn(&Operator, f64) -> std::result::Result<Vec<f64>, fsbp::Error>;

pub struct PointRows {
    receivers: Option<Vec<f64>>,
    sources: Option<Vec<f64>>,
    has_slopes: bool,
    is_sparse: bool,
}

impl PointRows {
    pub fn new(arguments: &Arguments) -> Result<Self> {
        Ok(Self {
            receivers: arguments.points("interpolate", Expected::Points)?,
            sources: arguments.points("point-source", Expected::Points)?,
            has_slopes: arguments.is_set("source-slope"),
            is_sparse: arguments.one("storage") == Some(Storage::Sparse),
        })
    }

    pub fn arrays(&self, operator: &Operator) -> Result<Vec<Array>> {
        let mut arrays = Vec::new();
        if let Some(points) = &self.receivers {
            arrays.extend(self.interpolation(operator, points).map_err(|failure| failure.at("--interpolate"))?);
        }
        if let Some(points) = &self.sources {
            arrays.extend(self.point_sources(operator, points).map_err(|failure| failure.at("--point-source"))?);
        }
        Ok(arrays)
    }

    fn interpolation(&self, operator: &Operator, points: &[f64]) -> Result<Vec<Array>> {
        let entries = self.entries(operator, points, usize::MAX)?;
        let (count, size) = (Extent::Count("point_count".into(), points.len()), nodes_of(operator));
        let mut arrays = vec![Array::new("points", &[&count], points.to_vec())];
        // Readers of the format count on these rows under every storage.
        if entries <= MAX_DENSE_ENTRIES {
            arrays.push(Array::new("interpolation", &[&count, &size], operator.interpolation(points)?));
        }
        if self.is_sparse {
            arrays.extend(sparse("interpolation", points.len(), operator.interpolation_nonzeros(points)?));
        }
        Ok(arrays)
    }

    fn point_sources(&self, operator: &Operator, points: &[f64]) -> Result<Vec<Array>> {
        self.entries(operator, points, MAX_SOURCE_ENTRIES)?;
        let (count, size) = (Extent::Count("source_count".into(), points.len()), nodes_of(operator));
        let mut arrays = vec![Array::new("source_points", &[&count], points.to_vec())];
        let deltas: [(&str, Delta); 2] =
            [("source", Operator::point_source), ("source_slope", Operator::point_source_derivative)];
        for (name, delta) in &deltas[..1 + usize::from(self.has_slopes)] {
            let (mut values, mut nonzeros) = (Vec::new(), Nonzeros::new());
            for (i, &x) in points.iter().enumerate() {
                let row = delta(operator, x).map_err(|error| Failure::from(error).at(format!("source {}", i + 1)))?;
                if self.is_sparse {
                    nonzeros.extend((0..).zip(row).filter(|(_, value)| *value != 0.0).map(|(j, value)| (i, j, value)));
                } else {
                    values.extend(row);
                }
            }
            arrays.extend(match self.is_sparse {
                true => sparse(name, points.len(), nonzeros),
                false => vec![Array::new(*name, &[&count, &size], values)],
            });
        }
        Ok(arrays)
    }

    /// The entries of the dense matrix, if they are within the limit. Short sparse rows have `most_if_sparse`.
    fn entries(&self, operator: &Operator, points: &[f64], most_if_sparse: usize) -> Result<usize> {
        let (rows, n, is_banded) = (points.len(), operator.size(), operator.report().boundary_block > 0);
        let most = if self.is_sparse && is_banded { most_if_sparse } else { MAX_DENSE_ENTRIES };
        if rows.saturating_mul(n) <= most {
            return Ok(rows * n);
        }
        let other = if is_banded && !self.is_sparse { ", or use --storage sparse" } else { "" };
        let message = format!("{rows} points and {n} nodes make more entries than the limit of {most}; give fewer");
        Err(Failure::no_result(message + other))
    }
}

fn nodes_of(operator: &Operator) -> Extent {
    Extent::Count(SIZE.into(), operator.size())
}
