//! Input and output of the timed calls.

use std::ops::{Deref, DerefMut};

use nrprach::Complex32;

/// Samples that start on a cache line, as a baseband's do, so that no implementation
/// depends on the allocator's luck.
pub struct Buffer {
    storage: Vec<Complex32>,
    start: usize,
}

impl Buffer {
    pub fn new(len: usize) -> Self {
        let mut storage = vec![Complex32::ZERO; len + 8];
        let start = storage.as_ptr().addr().wrapping_neg() % 64 / 8;
        storage.truncate(start + len);
        for (n, sample) in storage[start..].iter_mut().enumerate() {
            *sample = Complex32::cis((n * n % 1009) as f32);
        }
        Self { storage, start }
    }
}

impl Deref for Buffer {
    type Target = [Complex32];

    fn deref(&self) -> &[Complex32] {
        &self.storage[self.start..]
    }
}

impl DerefMut for Buffer {
    fn deref_mut(&mut self) -> &mut [Complex32] {
        &mut self.storage[self.start..]
    }
}
