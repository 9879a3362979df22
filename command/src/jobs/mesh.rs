//! `fsbp mesh`

use std::rc::Rc;

use fsbp::{Mesh, Operator};

use super::headline::{counted, span};
use super::matrices::Matrices;
use crate::arguments::Arguments;
use crate::document::{Array, Document, Extent, SIZE};
use crate::failure::{Failure, Result};
use crate::numbers::Expected;
use crate::plot::Subject;
use crate::progress;
use crate::settings::Settings;

/// The result is held in memory until every element has succeeded. This many doubles take 800 MB.
const MAX_NUMBERS: usize = 100_000_000;
const VECTORS: [&str; 4] = ["nodes", "weights", "boundary_left", "boundary_right"];

struct MeshJob<'a> {
    settings: &'a Settings,
    matrices: Matrices,
    edges: Vec<f64>,
}

/// What is kept of the operators of one size.
struct Gathered {
    size: usize,
    /// The element at which the lap began.
    first: usize,
    /// The first element that could not be kept. It may yet be, if a later one raises the size.
    failure: Option<Failure>,
    /// The vectors, then the matrices.
    tables: Vec<Vec<f64>>,
    radii: Vec<f64>,
    error: f64,
    /// The largest radius of P^-1 M, unless some element has none.
    m_radius: Option<f64>,
    /// With its spectral radius and its index.
    stiffest: Option<(f64, usize, Rc<Operator>)>,
    /// With its interval.
    longest: Option<(Rc<Operator>, (f64, f64))>,
}

pub fn run(arguments: &Arguments, settings: &Settings, document: &mut Document) -> Result<Subject> {
    let edges = arguments.all_points("edges", Expected::Edges)?.pop().expect("it is required");
    let matrices = Matrices::new(arguments, span(&edges.values), edges.is_reversed)?;
    let mesh = MeshJob { settings, matrices, edges: edges.values };
    let Gathered { size, tables, radii, error, m_radius, stiffest, longest, .. } = mesh.gather()?;

    let ((a, b), count) = (span(&mesh.edges), mesh.elements());
    document.headline =
        format!("A mesh of {} of {} on [{a:?}, {b:?}]", counted(count, "element"), counted(size, "node"));
    document.report = vec![("error", error.into())];
    document.report.extend(m_radius.map(|radius| ("m_radius", radius.into())));
    let (_, index, operator) = stiffest.expect("a mesh has an element");
    let (nodes, weights, interval) = (tables[0].clone(), tables[1].clone(), mesh.interval(index));
    let (elements, size, mut tables) = (Extent::Elements(count), Extent::Count(SIZE.into(), size), tables.into_iter());
    document.push_interval((a, b));
    document.push(Array::new("edges", &[&Extent::Fixed(count + 1)], mesh.edges).aside());
    document.push(Array::new("spectral_radius", &[&elements], radii).aside());
    for (name, values) in VECTORS.into_iter().zip(&mut tables) {
        document.push(Array::new(name, &[&elements, &size], values));
    }
    for (&(name, _), values) in mesh.matrices.wanted.iter().zip(tables) {
        document.push(Array::new(name, &[&elements, &size, &size], values));
    }
    Ok(Subject { interval, nodes, weights, operator: Some(operator), longest })
}

impl MeshJob<'_> {
    fn elements(&self) -> usize {
        self.edges.len() - 1
    }

    fn interval(&self, element: usize) -> (f64, f64) {
        (self.edges[element], self.edges[element + 1])
    }

    fn blame(&self, element: usize, failure: Failure) -> Failure {
        let (a, b) = self.interval(element);
        failure.at(format!("element {} of {} on [{a:?}, {b:?}]", element + 1, self.elements()))
    }

    /// Keeps the last of the library's laps round the mesh.
    fn gather(&self) -> Result<Gathered> {
        let (count, bar) = (self.elements(), progress::bar("Elements", self.elements()));
        let mut lap: Option<Gathered> = None;
        Mesh::new(self.settings.space.basis(), &self.edges, &self.settings.options())?.for_each(
            |element, operator| -> Result<()> {
                let gathered = match &mut lap {
                    Some(gathered) if gathered.size == operator.size() => gathered,
                    lap => lap.insert(self.room(operator.size(), element)?),
                };
                if gathered.failure.is_none() {
                    gathered.failure = self.keep(gathered, element, operator).err().map(|why| self.blame(element, why));
                }
                bar.set_position(((element + count - gathered.first) % count + 1) as u64);
                Ok(())
            },
        )?;
        let mut gathered = lap.expect("a mesh has an element");
        if let Some(failure) = gathered.failure {
            return Err(failure);
        }
        for table in gathered.tables.iter_mut().chain([&mut gathered.radii]) {
            let each = table.len() / count;
            table.rotate_right(gathered.first * each);
        }
        Ok(gathered)
    }

    /// The start of a lap at the element `first`, if the result would not be too large.
    fn room(&self, size: usize, first: usize) -> Result<Gathered> {
        let (count, matrices) = (self.elements(), self.matrices.wanted.len());
        let each = size.saturating_mul(size.saturating_mul(matrices).saturating_add(VECTORS.len()));
        if each.saturating_mul(count) > MAX_NUMBERS {
            return Err(Failure::no_result(format!(
                "{} of {size} nodes would make more numbers than the limit of {MAX_NUMBERS}; split the mesh",
                counted(count, "element")
            )));
        }
        let tables = vec![Vec::new(); VECTORS.len() + matrices];
        Ok(Gathered {
            size,
            first,
            failure: None,
            tables,
            radii: Vec::new(),
            error: 0.0,
            m_radius: Some(0.0),
            stiffest: None,
            longest: None,
        })
    }

    fn keep(&self, gathered: &mut Gathered, element: usize, operator: Operator) -> Result<()> {
        let interval @ (a, b) = self.interval(element);
        let operator = Rc::new(self.matrices.with_coefficient(operator, interval, [element, self.elements()])?);
        let (vectors, matrices) = gathered.tables.split_at_mut(VECTORS.len());
        let sources = [operator.nodes(), operator.weights(), operator.boundary().0, operator.boundary().1];
        vectors.iter_mut().zip(sources).for_each(|(table, source)| table.extend(source));
        for (table, &(name, kind)) in matrices.iter_mut().zip(&self.matrices.wanted) {
            table.extend(operator.matrix(kind).map_err(|error| Failure::from(error).at(name))?);
        }
        let radius = operator.spectral_radius()?;
        gathered.radii.push(radius);
        gathered.error = gathered.error.max(operator.report().error);
        gathered.m_radius = gathered.m_radius.and_then(|largest| Some(largest.max(operator.m_radius().ok()?)));
        if gathered.longest.as_ref().is_none_or(|(_, (from, to))| b - a > to - from) {
            gathered.longest = Some((operator.clone(), interval));
        }
        if gathered.stiffest.as_ref().is_none_or(|stiffest| radius > stiffest.0) {
            gathered.stiffest = Some((radius, element, operator));
        }
        Ok(())
    }
}
