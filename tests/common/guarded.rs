//! Buffers that touch an inaccessible page, so that a stray access ends the test program.

#![allow(dead_code)] // Each program uses a part.

use std::{ptr::null_mut, slice};

/// The end of a buffer that touches its guard page.
#[derive(Clone, Copy, Debug)]
pub enum Edge {
    Start,
    End,
}

pub const EDGES: [Edge; 2] = [Edge::Start, Edge::End];

pub struct Guarded {
    mapping: *mut u8,
    mapped: usize,
    start: *mut u8,
    len: usize,
}

impl Guarded {
    /// A copy of `bytes` between two guard pages.
    pub fn new(bytes: &[u8], edge: Edge) -> Self {
        Self::resized(bytes, bytes.len(), edge)
    }

    /// The same, cut or filled with zeros to `len` bytes. Untouched zeros take no memory.
    pub fn resized(bytes: &[u8], len: usize, edge: Edge) -> Self {
        // SAFETY: a fresh private mapping, of which only the accessible part is written.
        unsafe {
            let page = libc::sysconf(libc::_SC_PAGESIZE) as usize;
            let room = len.next_multiple_of(page);
            let mapped = room + 2 * page;
            let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
            let mapping = libc::mmap(null_mut(), mapped, libc::PROT_NONE, flags, -1, 0);
            assert_ne!(mapping, libc::MAP_FAILED);
            let inside = mapping.byte_add(page);
            assert_eq!(libc::mprotect(inside, room, libc::PROT_READ | libc::PROT_WRITE), 0);
            let start = inside.cast::<u8>().add(if let Edge::End = edge { room - len } else { 0 });
            start.copy_from(bytes.as_ptr(), len.min(bytes.len()));
            Self { mapping: mapping.cast(), mapped, start, len }
        }
    }

    pub fn start(&self) -> *mut u8 {
        self.start
    }

    pub fn bytes(&self) -> &[u8] {
        // SAFETY: that many are mapped, and they last until `drop`.
        unsafe { slice::from_raw_parts(self.start, self.len) }
    }
}

impl Drop for Guarded {
    fn drop(&mut self) {
        // SAFETY: the mapping is this value's own.
        unsafe { libc::munmap(self.mapping.cast(), self.mapped) };
    }
}
