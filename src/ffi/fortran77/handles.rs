//! Fortran's handles: integers that stand for C handles. Fortran copies them freely, so each use is looked up, and
//! the copy of a freed handle is an error rather than a dangling pointer.

use std::any::Any;
use std::cell::Cell;
use std::collections::btree_map::{BTreeMap, Entry};
use std::mem::ManuallyDrop;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use libc::c_int;

use crate::error::{Result, error};
use crate::ffi::{basis::fsbp_basis, operator::fsbp_operator, options::fsbp_options, rule::fsbp_rule};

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

struct Table {
    live: BTreeMap<c_int, *mut dyn Any>,
    latest: c_int,
}

// SAFETY: the table only stores the pointers; the C contract says what threads may do with them.
unsafe impl Send for Table {}

type Lock = MutexGuard<'static, Table>;

thread_local! {
    static HELD_ACROSS_FORK: Cell<Option<ManuallyDrop<Lock>>> = const { Cell::new(None) };
}

fn table() -> Lock {
    static TABLE: Mutex<Table> = Mutex::new(Table { live: BTreeMap::new(), latest: 0 });
    static FORK_HANDLERS: Once = Once::new();

    // A child would wait for ever on a lock that another thread held at the fork.
    extern "C" fn hold() {
        HELD_ACROSS_FORK.set(Some(ManuallyDrop::new(TABLE.lock().unwrap_or_else(PoisonError::into_inner))));
    }
    extern "C" fn let_go() {
        drop(HELD_ACROSS_FORK.take().map(ManuallyDrop::into_inner));
    }
    FORK_HANDLERS.call_once(|| unsafe {
        libc::pthread_atfork(Some(hold), Some(let_go), Some(let_go));
    });
    TABLE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A positive handle for `object`. A number comes round again only after 2^31 others.
pub(super) fn enter<T: Object>(object: *mut T) -> c_int {
    let mut table = table();
    loop {
        let handle = table.latest.checked_add(1).unwrap_or(1);
        table.latest = handle;
        if let Entry::Vacant(slot) = table.live.entry(handle) {
            slot.insert(object);
            return handle;
        }
    }
}

impl Table {
    fn find<T: Object>(&self, handle: c_int, name: &str) -> Result<*mut T> {
        // SAFETY: an object leaves the table before it is freed.
        match self.live.get(&handle).map(|&object| (object, unsafe { (*object).is::<T>() })) {
            Some((object, true)) => Ok(object.cast()),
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
    table().find(handle, name)
}

/// Takes an object out of the table, for the caller to free.
pub(super) fn remove<T: Object>(handle: c_int, name: &str) -> Result<*mut T> {
    let mut table = table();
    table.find(handle, name).inspect(|_| {
        table.live.remove(&handle);
    })
}
