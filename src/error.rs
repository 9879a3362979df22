//! Why a construction failed, in words the caller can act on.

use std::fmt;

use crate::memory::text;

/// The cause of a failure. Each kind is one status of the C interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An argument is out of range or contradicts another.
    Argument,
    /// A callback asked to stop.
    Callback,
    /// NaN or infinity where a value is needed, or an entry left unset.
    NotFinite,
    /// The given derivative is not that of the function.
    Derivative,
    /// A jump, or noise above the tolerance.
    Unresolved,
    /// Nothing exists on this grid, or of this size.
    Infeasible,
    /// The search ended without a result that passes the final check.
    NotConverged,
    /// The problem is larger than the library takes.
    Limit,
    /// An allocation failed.
    Memory,
    /// A fault in the library.
    Internal,
}

/// A failure, with a message that names the cause, the place and what to change.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    remedy: Option<Remedy>,
}

/// What would probably let a failed construction succeed.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Remedy {
    /// A tolerance that the noise seen would allow.
    Tolerance(f64),
    Size(usize),
    /// The least spectral radius that was found.
    Radius(f64),
    /// A sample at this x, where a function is not what its other samples implied.
    Witness(f64),
    /// The bytes that could not be allocated. They stand in for a message, for which there may be no room.
    Memory(usize),
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: String) -> Self {
        Self { kind, message, remedy: None }
    }

    /// The cause.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn overlooked(name: &str, x: f64) -> Self {
        let message = text!("{name} has a feature at x = {x:?} that its other samples do not show");
        Self { kind: ErrorKind::Unresolved, message, remedy: Some(Remedy::Witness(x)) }
    }

    pub(crate) fn out_of_memory(bytes: usize) -> Self {
        Self { kind: ErrorKind::Memory, message: String::new(), remedy: Some(Remedy::Memory(bytes)) }
    }

    pub(crate) fn remedy(&self) -> Option<Remedy> {
        self.remedy
    }

    pub(crate) fn with_attainable(self, tolerance: f64) -> Self {
        Self { remedy: Some(Remedy::Tolerance(tolerance)), ..self }
    }

    pub(crate) fn with_radius(self, radius: f64) -> Self {
        Self { remedy: Some(Remedy::Radius(radius)), ..self }
    }

    pub(crate) fn with_size(self, size: usize) -> Self {
        Self { remedy: Some(Remedy::Size(size)), ..self }
    }

    pub(crate) fn prefixed(self, place: impl fmt::Display) -> Self {
        Self { message: text!("{place}: {self}"), ..self }
    }

    pub(crate) fn with_advice(self, advice: impl fmt::Display) -> Self {
        Self { message: text!("{self}; {advice}"), remedy: None, ..self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.remedy {
            Some(Remedy::Memory(bytes)) if self.message.is_empty() => {
                write!(formatter, "could not allocate {bytes} bytes; free some memory, or use fewer nodes or functions")
            }
            _ => formatter.write_str(&self.message),
        }
    }
}

impl std::error::Error for Error {}

/// `error!(Kind, "format", arguments)` makes an [`Error`].
macro_rules! error {
    ($kind:ident, $($format:tt)+) => {
        $crate::error::Error::new($crate::error::ErrorKind::$kind, $crate::memory::text!($($format)+))
    };
}
pub(crate) use error;
