//! Asking for memory before it is needed.

/// Asks for the cache lines of `bytes` bytes, from `offset` bytes after the start of `values`.
/// It is only a hint, so they may lie beyond the end. Only x86-64 gives it.
#[inline(always)]
pub(crate) fn prefetch<T>(values: &[T], offset: usize, bytes: usize) {
    for line in 0..bytes / 64 {
        let _address = values.as_ptr().cast::<i8>().wrapping_add(offset + 64 * line);
        #[cfg(target_arch = "x86_64")]
        // SAFETY: every x86-64 CPU has the instruction, and it faults at no address.
        unsafe {
            std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_address);
        }
    }
}
