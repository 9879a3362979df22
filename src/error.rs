//! Why a construction failed, in words the caller can act on.

use std::fmt;
use std::panic::{self, AssertUnwindSafe};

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
        let message = format!("{name} has a feature at x = {x:?} that its other samples do not show");
        Self { kind: ErrorKind::Unresolved, message, remedy: Some(Remedy::Witness(x)) }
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
        Self { message: format!("{place}: {}", self.message), ..self }
    }

    pub(crate) fn with_advice(self, advice: impl fmt::Display) -> Self {
        Self { message: format!("{}; {advice}", self.message), remedy: None, ..self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// `error!(Kind, "format", arguments)` makes an [`Error`].
macro_rules! error {
    ($kind:ident, $($format:tt)+) => {
        $crate::error::Error::new($crate::error::ErrorKind::$kind, format!($($format)+))
    };
}
pub(crate) use error;

/// Allocations up to this size take the quicker path that cannot recover.
const SMALL_BYTES: usize = 4096;
/// An allocation of this size must leave headroom for the small ones that follow.
const LARGE_BYTES: usize = 64 << 10;
const HEADROOM_BYTES: usize = 1 << 20;

struct OutOfMemory {
    bytes: usize,
}

/// An empty vector with room for `len` items. If there is no room, unwinds to [`catching_out_of_memory`],
/// which spares every matrix expression a `Result`.
pub(crate) fn reserved<T>(len: usize) -> Vec<T> {
    if len <= SMALL_BYTES / size_of::<T>() {
        return Vec::with_capacity(len);
    }
    let mut vector = Vec::new();
    reserve(&mut vector, len);
    vector
}

/// Makes room for `more` items, failing as [`reserved`] does.
pub(crate) fn reserve<T>(vector: &mut Vec<T>, more: usize) {
    let bytes = more.saturating_mul(size_of::<T>());
    let has_headroom = || std::hint::black_box(&mut Vec::<u8>::new()).try_reserve(HEADROOM_BYTES).is_ok();
    if vector.try_reserve(more).is_err() || bytes >= LARGE_BYTES && !has_headroom() {
        out_of_memory(bytes);
    }
}

/// Appends an item, failing as [`reserved`] does.
pub(crate) fn push<T>(vector: &mut Vec<T>, item: T) {
    reserve(vector, 1);
    vector.push(item);
}

/// `len` copies of `value`, failing as [`reserved`] does. For a few zeros it is also quicker than `vec!`.
pub(crate) fn filled<T: Clone>(value: T, len: usize) -> Vec<T> {
    let mut vector = reserved(len);
    vector.resize(len, value);
    vector
}

/// The items as a vector, failing as [`reserved`] does.
pub(crate) fn collected<T>(items: impl ExactSizeIterator<Item = T>) -> Vec<T> {
    let mut vector = reserved(items.len());
    vector.extend(items);
    vector
}

/// Fails as [`reserved`] does unless `bytes` are free. It goes before a call into a crate that would abort instead.
pub(crate) fn require_free(bytes: usize) {
    drop(std::hint::black_box(reserved::<u8>(bytes)));
}

pub(crate) fn out_of_memory(bytes: usize) -> ! {
    panic::resume_unwind(Box::new(OutOfMemory { bytes }))
}

/// Runs `body`, turning a failed allocation into [`ErrorKind::Memory`].
pub(crate) fn catching_out_of_memory<T>(body: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|payload| match payload.downcast::<OutOfMemory>() {
        Ok(failed) => Err(error!(
            Memory,
            "could not allocate {} bytes; free some memory, or use fewer nodes or functions", failed.bytes
        )),
        Err(other) => panic::resume_unwind(other),
    })
}
