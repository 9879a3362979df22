//! Operators of one size for all elements of a mesh.

use crate::advice::{Built, remedied};
use crate::basis::Basis;
use crate::error::{Error, Result, error};
use crate::memory::{catching_out_of_memory, collected, reserved, text};
use crate::mention::{Marked, Mention};
use crate::operator::Operator;
use crate::options::Options;
use crate::remedy::Change;

/// The elements between rising edges, each of which gets its own dense operator. All have the same number of nodes.
///
/// A failure names its element, and its [remedy](Error::remedy) serves the whole mesh.
///
/// ```
/// use fsbp::{Mesh, Options, basis::{Family, union}};
///
/// let layer = union(Family::polynomials(3)?, Family::exponentials(&[10.0])?);
/// let operators = Mesh::new(&layer, &[-0.001, 0.0, 1.0], &Options::default())?.operators()?;
/// // The short element could do with fewer.
/// assert!(operators.iter().all(|operator| operator.size() == 7));
/// # Ok::<(), fsbp::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Mesh<'a> {
    basis: &'a dyn Basis,
    edges: &'a [f64],
    options: Options<'a>,
    progress: &'a dyn Fn(usize) -> std::result::Result<(), i32>,
}

/// How the common size is decided.
#[derive(Clone, Copy)]
enum Sizing {
    Exactly(usize),
    FewestFrom(usize),
}

/// The outcome of a trial.
struct CommonSize(usize);

impl Built for CommonSize {
    fn size(&self) -> usize {
        self.0
    }
}

impl<'a> Mesh<'a> {
    /// The mesh whose element e is [`edges[e]`, `edges[e + 1]`]. Nothing is built yet.
    pub fn new(basis: &'a dyn Basis, edges: &'a [f64], options: &Options<'a>) -> std::result::Result<Self, Error> {
        catching_out_of_memory(|| {
            if edges.len() < 2 {
                return Err(error!(Argument, "the mesh has {} of the 2 edges that an element needs", edges.len()));
            }
            let mesh = Self { basis, edges, options: *options, progress: &|_| Ok(()) };
            match edges.windows(2).position(|pair| !(pair[0].is_finite() && pair[1].is_finite() && pair[0] < pair[1])) {
                Some(element) => {
                    Err(error!(Argument, "the edges must be finite and rise").prefixed(mesh.name(element)))
                }
                None => Ok(mesh),
            }
        })
    }

    /// Calls `progress` with an element's index each time before it is built. It may change what the basis computes,
    /// and so give each element its own space. `Err(code)` cancels with [`Callback`](crate::ErrorKind::Callback).
    #[must_use]
    pub fn with_progress(self, progress: &'a dyn Fn(usize) -> std::result::Result<(), i32>) -> Self {
        Self { progress, ..self }
    }

    pub(crate) fn with_size(self, size: usize) -> Self {
        Self { options: Options { size: Some(size), ..self.options }, ..self }
    }

    /// The number of elements.
    pub fn elements(&self) -> usize {
        self.edges.len() - 1
    }

    /// The fewest nodes, and no fewer than [`Options::size`], with which every element has an operator.
    pub fn common_size(&self) -> std::result::Result<usize, Error> {
        self.remedied_laps(|options| Sizing::FewestFrom(options.size.unwrap_or(0)), &mut |_, _| Ok(()))
    }

    /// The operator of every element, of [`Options::size`] nodes or else of the [fewest](Self::common_size).
    #[allow(clippy::disallowed_types)]
    pub fn operators(&self) -> std::result::Result<Vec<Operator>, Error> {
        catching_out_of_memory(|| {
            let mut latest = collected((0..self.elements()).map(|_| None));
            self.for_each(|element, operator| {
                latest[element] = Some(operator);
                Ok::<(), Error>(())
            })?;
            let mut operators = reserved(self.elements());
            operators.extend(latest.into_iter().flatten());
            Ok(operators.into_vec())
        })
    }

    /// Hands those operators to `visit` one at a time, each with its element's index, and returns their size. An error
    /// from `visit` ends the work.
    ///
    /// With [`Options::size`] the elements come once, in order. Without it, an element that needs more nodes than
    /// those before it starts a new lap round the mesh, which replaces all that came earlier.
    pub fn for_each<E: From<Error>>(
        &self,
        mut visit: impl FnMut(usize, Operator) -> std::result::Result<(), E>,
    ) -> std::result::Result<usize, E> {
        let sizing = |options: &Options| options.size.map_or(Sizing::FewestFrom(options.least_size), Sizing::Exactly);
        self.remedied_laps(sizing, &mut visit)
    }

    fn remedied_laps<E: From<Error>>(
        &self,
        sizing: fn(&Options) -> Sizing,
        visit: &mut dyn FnMut(usize, Operator) -> std::result::Result<(), E>,
    ) -> std::result::Result<usize, E> {
        self.laps(&self.options, sizing(&self.options), 0, visit)?.map_err(|failure| {
            let search = || Ok::<_, Error>(self.with_common_remedy(failure, sizing));
            catching_out_of_memory(search).unwrap_or_else(|no_memory| no_memory).into()
        })
    }

    /// What cures one element is only a proposal for the mesh, since another may need more.
    fn with_common_remedy(&self, failure: Error, sizing: fn(&Options) -> Sizing) -> Error {
        let Some(remedy) = failure.remedy() else { return failure };
        let change = Change { is_open_ended: remedy.size.is_some(), ..Change::to(remedy) };
        // Its radius is usually the largest, so a trial that starts there learns at once what bound the mesh needs.
        let length = |element: &usize| self.edges[element + 1] - self.edges[*element];
        let shortest = (0..self.elements()).min_by(|one, other| length(one).total_cmp(&length(other))).unwrap_or(0);
        remedied(failure.settled(None).proposing([change]), &self.options, &mut |options| {
            self.laps::<Error>(options, sizing(options), shortest, &mut |_, _| Ok(()))?.map(CommonSize)
        })
    }

    /// Goes round the mesh from the element `first` until a whole lap has needed no more nodes. Each rise is by at
    /// least 1 and the size has a limit, so this ends. The outer error is that of `visit`.
    fn laps<E>(
        &self,
        options: &Options,
        sizing: Sizing,
        first: usize,
        visit: &mut dyn FnMut(usize, Operator) -> std::result::Result<(), E>,
    ) -> std::result::Result<Result<usize>, E> {
        let (exact, mut size) = match sizing {
            Sizing::Exactly(size) => (Some(size), size),
            Sizing::FewestFrom(size) => (None, size),
        };
        let (mut element, mut confirmed) = (first, 0);
        while confirmed < self.elements() {
            let operator = match self.build(element, &Options { size: exact, least_size: size, ..*options }) {
                Ok(operator) => operator,
                Err(failure) => return Ok(Err(failure)),
            };
            if operator.size() > size {
                (size, confirmed) = (operator.size(), 0);
            } else {
                visit(element, operator)?;
                (element, confirmed) = ((element + 1) % self.elements(), confirmed + 1);
            }
        }
        Ok(Ok(size))
    }

    fn build(&self, element: usize, options: &Options) -> Result<Operator> {
        catching_out_of_memory(|| {
            (self.progress)(element)
                .map_err(|code| error!(Callback, "the progress callback cancelled by returning {code}"))
                .and_then(|()| Operator::dense(self.basis, self.edges[element], self.edges[element + 1], options))
                .map_err(|failure| failure.prefixed(self.name(element)))
        })
    }

    fn name(&self, element: usize) -> String {
        let (a, b) = (self.edges[element], self.edges[element + 1]);
        let in_c = Marked(Mention::Subscript, text!(" (index {element} in C)"));
        text!("element {} of {}{in_c} on [{a:?}, {b:?}]", element + 1, self.elements())
    }
}
