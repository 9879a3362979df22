//! Fortran's handles: integers that stand for C handles. Fortran copies them freely, so each use is looked up, and
//! the copy of a freed handle is an error rather than a dangling pointer.

use std::any::Any;
use std::cell::Cell;
use std::sync::{Mutex, MutexGuard, PoisonError};

use libc::c_int;

use crate::error::{Result, error};
use crate::ffi::{basis::fsbp_basis, operator::fsbp_operator, options::fsbp_options, rule::fsbp_rule};
use crate::memory::List;

pub(super) trait Object: 'static {
    const NOUN: &str;
}

impl Object for fsbp_basis {
    const NOUN: &str = "a basis";
}

impl Object for fsbp_options {
    const NOUN: &str = "a set of options";
}

impl Object for fsbp_operator {
    const NOUN: &str = "an operator";
}

impl Object for fsbp_rule {
    const NOUN: &str = "a rule";
}

struct HandleTable {
    /// Sorted by handle. A freed one stays as `None` until half are such, so that freeing costs O(1) on average.
    entries: List<(c_int, Option<*mut dyn Any>)>,
    freed: usize,
    latest: c_int,
}

// SAFETY: the table only stores the pointers; the C contract says what threads may do with them.
unsafe impl Send for HandleTable {}

type Lock = MutexGuard<'static, HandleTable>;

/// The lock, from before a fork until after it.
struct HeldAcrossFork(Cell<Option<Lock>>);

// SAFETY: only the thread that holds the lock touches the cell, and that same thread takes the lock out again.
unsafe impl Sync for HeldAcrossFork {}

static HELD_ACROSS_FORK: HeldAcrossFork = HeldAcrossFork(Cell::new(None));

fn table() -> Lock {
    static TABLE: Mutex<HandleTable> = Mutex::new(HandleTable { entries: List::new(), freed: 0, latest: 0 });
    // Naming it keeps it in a program that takes only some objects from the static library.
    std::hint::black_box(&AT_LOAD);
    TABLE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A child would wait for ever on a lock that another thread held at the fork. The handlers are registered when the
/// library is loaded, since a first call could itself be cut short by a fork.
#[used]
#[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
static AT_LOAD: extern "C" fn() = {
    extern "C" fn hold() {
        HELD_ACROSS_FORK.0.set(Some(table()));
    }
    extern "C" fn let_go() {
        drop(HELD_ACROSS_FORK.0.take());
    }
    extern "C" fn register() {
        // SAFETY: the handlers take no arguments, and the C library drops them if this library is unloaded.
        unsafe { libc::pthread_atfork(Some(hold), Some(let_go), Some(let_go)) };
    }
    register
};

/// A positive handle for `object`, which is freed if there is no room. A number comes round again only after 2^31
/// others.
pub(super) fn enter<T: Object>(object: Box<T>) -> c_int {
    let mut table = table();
    table.entries.reserve(1);
    loop {
        let handle = table.latest.checked_add(1).unwrap_or(1);
        table.latest = handle;
        if let Err(place) = table.place_of(handle) {
            table.entries.insert(place, (handle, Some(Box::into_raw(object))));
            return handle;
        }
    }
}

impl HandleTable {
    fn place_of(&self, handle: c_int) -> std::result::Result<usize, usize> {
        self.entries.binary_search_by_key(&handle, |entry| entry.0)
    }

    /// The place of a live handle, and its object.
    fn find<T: Object>(&self, handle: c_int, name: &str) -> Result<(usize, *mut T)> {
        match self.place_of(handle).ok().and_then(|place| Some((place, self.entries[place].1?))) {
            // SAFETY: an object leaves the table before it is freed.
            Some((place, object)) if unsafe { (*object).is::<T>() } => Ok((place, object.cast())),
            Some(_) => Err(error!(Argument, "`{name}` is another kind of handle; give {}", T::NOUN)),
            None => Err(error!(
                Argument,
                "`{name}` is not {}: it was never built, or it or a copy of it has been freed",
                T::NOUN
            )),
        }
    }
}

pub(super) fn find<T: Object>(handle: c_int, name: &str) -> Result<*mut T> {
    Ok(table().find(handle, name)?.1)
}

/// Takes an object out of the table, for the caller to free.
pub(super) fn remove<T: Object>(handle: c_int, name: &str) -> Result<*mut T> {
    let mut table = table();
    let (place, object) = table.find(handle, name)?;
    table.entries[place].1 = None;
    table.freed += 1;
    if table.freed == table.entries.len() {
        (table.entries, table.freed) = (List::new(), 0);
    } else if 2 * table.freed > table.entries.len() {
        table.entries.retain(|entry| entry.1.is_some());
        table.freed = 0;
    }
    Ok(object)
}
