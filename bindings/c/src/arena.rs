//! The allocator that hands out the caller's memory while a solver is being made.
//!
//! A solver allocates only then, and is never dropped. So pieces simply follow each other. Rust has one
//! allocator for a whole library, and the crates that provide one serve a single heap; here each solver
//! brings its own.

use core::alloc::{GlobalAlloc, Layout};
use core::cell::Cell;
use core::ptr;

use crate::codes::Code;

/// The part of the caller's memory that is still free.
pub struct Arena {
    next: Cell<*mut u8>,
    end: usize,
}

impl Arena {
    /// # Safety
    /// The memory must be writable, and stay unused by others for as long as what is made in it.
    pub unsafe fn new(start: *mut u8, size: usize) -> Self {
        Self { next: Cell::new(start), end: start.addr().saturating_add(size) }
    }

    /// Runs a `task` whose allocations all come from here. It must drop nothing that it did not make.
    pub fn lend<X>(&self, task: impl FnOnce() -> X) -> Result<X, Code> {
        if !current::claim(self) {
            return Err(Code::Busy);
        }
        let result = task();
        current::release();
        Ok(result)
    }

    fn take(&self, layout: Layout) -> *mut u8 {
        let next = self.next.get();
        let start = next.addr().checked_next_multiple_of(layout.align());
        match start.zip(start.and_then(|start| start.checked_add(layout.size()))) {
            Some((start, end)) if end <= self.end => {
                self.next.set(next.with_addr(end));
                next.with_addr(start)
            }
            _ => ptr::null_mut(),
        }
    }

    /// Only the last piece can come back. The solver's trial of its whole size is such a one.
    fn give_back(&self, piece: *mut u8, layout: Layout) {
        if piece.wrapping_add(layout.size()) == self.next.get() {
            self.next.set(piece);
        }
    }
}

#[cfg(fuzzing)]
thread_local!(static ELSEWHERE: Cell<usize> = const { Cell::new(0) });

/// How often this thread has allocated outside an arena.
#[cfg(fuzzing)]
pub fn allocations_elsewhere() -> usize {
    ELSEWHERE.get()
}

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: an arena's pieces are aligned and disjoint. One is freed only while its arena is current.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: an arena is current only within its `lend`, and the caller vouches for the layout.
        unsafe {
            match current::get().as_ref() {
                Some(arena) => arena.take(layout),
                #[cfg(not(target_os = "none"))]
                None => {
                    #[cfg(fuzzing)]
                    ELSEWHERE.set(ELSEWHERE.get() + 1);
                    std::alloc::System.alloc(layout)
                }
                #[cfg(target_os = "none")]
                None => ptr::null_mut(),
            }
        }
    }

    unsafe fn dealloc(&self, piece: *mut u8, layout: Layout) {
        // SAFETY: as above. With no arena, the piece is the system's.
        unsafe {
            match current::get().as_ref() {
                Some(arena) => arena.give_back(piece, layout),
                #[cfg(not(target_os = "none"))]
                None => std::alloc::System.dealloc(piece, layout),
                #[cfg(target_os = "none")]
                None => {}
            }
        }
    }
}

/// Each thread has its own. The system's allocator serves only Rust's runtime, and tests.
#[cfg(not(target_os = "none"))]
mod current {
    use super::{Arena, Cell, ptr};

    thread_local!(static ARENA: Cell<*const Arena> = const { Cell::new(ptr::null()) });

    pub fn get() -> *const Arena {
        ARENA.get()
    }

    pub fn claim(arena: &Arena) -> bool {
        get().is_null().then(|| ARENA.set(arena)).is_some()
    }

    pub fn release() {
        ARENA.set(ptr::null());
    }
}

/// Without threads of its own, a task or an interrupt that comes second is refused. Waiting could
/// deadlock.
#[cfg(target_os = "none")]
mod current {
    use core::sync::atomic::{AtomicPtr, Ordering};

    use super::{Arena, ptr};

    static ARENA: AtomicPtr<Arena> = AtomicPtr::new(ptr::null_mut());

    pub fn get() -> *const Arena {
        ARENA.load(Ordering::Acquire)
    }

    #[cfg(target_has_atomic = "ptr")]
    pub fn claim(arena: &Arena) -> bool {
        let own = ptr::from_ref(arena).cast_mut();
        ARENA.compare_exchange(ptr::null_mut(), own, Ordering::AcqRel, Ordering::Acquire).is_ok()
    }

    /// This holds against interrupts, which finish before the code that they interrupt goes on.
    #[cfg(not(target_has_atomic = "ptr"))]
    pub fn claim(arena: &Arena) -> bool {
        let own = ptr::from_ref(arena).cast_mut();
        get().is_null().then(|| ARENA.store(own, Ordering::Release)).is_some()
    }

    pub fn release() {
        ARENA.store(ptr::null_mut(), Ordering::Release);
    }
}
