//! Operators of one size for all elements of a mesh.

use crate::basis::Basis;
use crate::error::{ErrorKind, Result, error};
use crate::memory::text;
use crate::operator::Operator;
use crate::options::Options;

pub(crate) struct Mesh<'a> {
    basis: &'a dyn Basis,
    edges: &'a [f64],
    options: Options<'a>,
    /// Called with each element's index before it is built. Anything but 0 cancels.
    announce: &'a dyn Fn(usize) -> i32,
}

impl<'a> Mesh<'a> {
    pub fn new(
        basis: &'a dyn Basis,
        edges: &'a [f64],
        options: Options<'a>,
        announce: &'a dyn Fn(usize) -> i32,
    ) -> Result<Self> {
        let mesh = Self { basis, edges, options, announce };
        match edges.windows(2).position(|pair| !(pair[0].is_finite() && pair[1].is_finite() && pair[0] < pair[1])) {
            Some(element) => Err(error!(Argument, "the edges must be finite and rise").prefixed(mesh.name(element))),
            None => Ok(mesh),
        }
    }

    pub fn elements(&self) -> usize {
        self.edges.len() - 1
    }

    fn name(&self, element: usize) -> String {
        let (a, b) = (self.edges[element], self.edges[element + 1]);
        text!("element {} of {} (index {element} in C) on [{a:?}, {b:?}]", element + 1, self.elements())
    }

    fn build(&self, element: usize, at_least: usize, size: Option<usize>) -> Result<Operator> {
        let built = match (self.announce)(element) {
            0 => {
                let (a, b) = (self.edges[element], self.edges[element + 1]);
                Operator::with_at_least(at_least, self.basis, a, b, &Options { size, ..self.options })
            }
            code => Err(error!(Callback, "the progress callback cancelled by returning {code}")),
        };
        built.map_err(|failure| failure.prefixed(self.name(element)))
    }

    /// The operator of `size` nodes on one element.
    pub fn operator(&self, element: usize, size: usize) -> Result<Operator> {
        self.build(element, 0, Some(size)).map_err(|failure| match failure.kind() {
            ErrorKind::Infeasible => failure.with_advice("fsbp_mesh_size finds a size that serves every element"),
            _ => failure,
        })
    }

    /// The fewest nodes at which every element has an operator. It goes round the mesh until a whole lap has
    /// needed no more; each rise is by at least 1 and the size has a limit, so this ends.
    pub fn common_size(&self) -> Result<usize> {
        let (mut size, mut element, mut confirmed) = (self.options.size.unwrap_or(0), 0, 0);
        while confirmed < self.elements() {
            let needed = self.build(element, size, None)?.size();
            if needed > size {
                (size, confirmed) = (needed, 0);
            } else {
                (element, confirmed) = ((element + 1) % self.elements(), confirmed + 1);
            }
        }
        Ok(size)
    }
}
