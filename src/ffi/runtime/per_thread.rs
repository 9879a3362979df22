//! Variables of one thread, under POSIX keys.
//!
//! After `dlopen`, glibc allocates a thread's `thread_local!` variables at their first use, and ends the process if it
//! cannot. The initial-exec model would avoid that, but `dlopen` then fails if other libraries have used up the little
//! room for it. A key reports its failures.

use std::ptr::null_mut;
use std::sync::atomic::{AtomicUsize, Ordering};

use libc::{c_void, pthread_key_t};

/// Each is a pointer that starts as NULL.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum PerThread {
    /// The innermost `catch`.
    Catcher,
    /// Not NULL inside an exported function.
    IsGuarded,
    /// The latest failure's text and remedy, in a block from `malloc` that is freed with the thread.
    Message,
    /// Not NULL if there was no room for that block.
    IsMessageLost,
}

/// Keys are small numbers, and 0 is one of them.
const NO_KEY: usize = usize::MAX;
static KEYS: [AtomicUsize; 4] = [const { AtomicUsize::new(NO_KEY) }; 4];

impl PerThread {
    #[inline]
    pub fn get(self) -> *mut c_void {
        match KEYS[self as usize].load(Ordering::Acquire) {
            NO_KEY => null_mut(),
            // SAFETY: the key was made by `make_key`.
            key => unsafe { libc::pthread_getspecific(key as pthread_key_t) },
        }
    }

    /// Whether there was room. There always is once this thread has set the variable to something other than NULL.
    ///
    /// # Safety
    /// `value` must be NULL or what the variable is said to hold, for as long as it is held.
    #[inline]
    pub unsafe fn set(self, value: *mut c_void) -> bool {
        let key = match KEYS[self as usize].load(Ordering::Acquire) {
            NO_KEY => self.make_key(),
            key => Some(key),
        };
        // SAFETY: the key was made by `make_key`, and the caller vouches for what its destructor will get.
        key.is_some_and(|key| unsafe { libc::pthread_setspecific(key as pthread_key_t, value) } == 0)
    }

    /// No thread waits for another, so a child of fork cannot hang here.
    #[cold]
    fn make_key(self) -> Option<usize> {
        // Naming it keeps it in a program that takes only some objects from the static library.
        std::hint::black_box(&AT_UNLOAD);
        let (mut key, destructor) = (0, (self == Self::Message).then_some(libc::free as unsafe extern "C" fn(_)));
        // SAFETY: the destructor is the C library's, so it outlives this library.
        if unsafe { libc::pthread_key_create(&mut key, destructor) } != 0 {
            return None;
        }
        match KEYS[self as usize].compare_exchange(NO_KEY, key as usize, Ordering::AcqRel, Ordering::Acquire) {
            Ok(_) => Some(key as usize),
            Err(earlier) => {
                // SAFETY: no other thread has seen this key.
                unsafe { libc::pthread_key_delete(key) };
                Some(earlier)
            }
        }
    }
}

/// A process has about a thousand keys, which a plug-in that holds the static library would use up by being reloaded.
/// The low number runs this after the plug-in's own destructors.
#[used]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".fini_array.00101"))]
static AT_UNLOAD: extern "C" fn() = {
    extern "C" fn delete_keys() {
        for key in KEYS.iter().map(|key| key.swap(NO_KEY, Ordering::AcqRel)).filter(|&key| key != NO_KEY) {
            // SAFETY: the key is ours, and any later call makes a new one.
            unsafe { libc::pthread_key_delete(key as pthread_key_t) };
        }
    }
    delete_keys
};
