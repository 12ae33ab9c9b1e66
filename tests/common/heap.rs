//! Counts each thread's use of the heap. A program that includes this gets its allocator.

#![allow(dead_code)] // Each program uses a part.

use std::{
    alloc::{GlobalAlloc, Layout, System},
    cell::Cell,
};

thread_local!(static HEAP_CALLS: Cell<usize> = const { Cell::new(0) });

thread_local!(static HEAP_BYTES: Cell<usize> = const { Cell::new(0) });

struct Counting;

// SAFETY: it only passes each call on.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        HEAP_CALLS.set(HEAP_CALLS.get() + 1);
        HEAP_BYTES.set(HEAP_BYTES.get().wrapping_add(layout.size()));
        // SAFETY: passed on from the caller.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        HEAP_CALLS.set(HEAP_CALLS.get() + 1);
        HEAP_BYTES.set(HEAP_BYTES.get().wrapping_sub(layout.size()));
        // SAFETY: passed on from the caller.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// The result of `body`, and how often it allocated or freed.
pub fn count_heap_calls<R>(body: impl FnOnce() -> R) -> (R, usize) {
    let before = HEAP_CALLS.get();
    (body(), HEAP_CALLS.get() - before)
}

/// The result of `body`, and the heap that it holds.
pub fn held_bytes<R>(body: impl FnOnce() -> R) -> (R, usize) {
    let before = HEAP_BYTES.get();
    (body(), HEAP_BYTES.get().wrapping_sub(before))
}
