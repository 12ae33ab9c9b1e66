//! Structs that carry their size, so that later versions can add fields.

use bytemuck::Pod;

use super::pointer;
use crate::error::{Result, ensure};

/// `UINT32_MAX`: lets the library choose the value of an integer field.
pub const NRPRACH_AUTO: u32 = 0xffff_ffff;

/// Lets the library choose the value of a real field that cannot be negative.
pub const NRPRACH_AUTO_REAL: f64 = -1.0;

/// The value of an integer field, unless it is `NRPRACH_AUTO`.
pub(super) fn unless_auto(value: u32) -> Option<u32> {
    (value != NRPRACH_AUTO).then_some(value)
}

/// No version of any struct is longer, so a greater size is garbage.
const MAX_SIZE: usize = 4096;

/// A C struct whose first field is `uint32_t size`.
///
/// Deriving `Pod` proves that it has no implicit padding, where a new field could hide.
pub(super) trait Versioned: Pod {
    /// The C name.
    const NAME: &str;
    /// The size in the first release. It never changes.
    const FIRST_SIZE: usize;

    /// The values of `_init`, which also stand in for the fields that an older caller lacks.
    fn defaults() -> Self;

    fn check_size(size: usize) -> Result<()> {
        ensure!(
            (Self::FIRST_SIZE..=MAX_SIZE).contains(&size) && size.is_multiple_of(4),
            InvalidArgument,
            "size is {size}, but must be sizeof({name}), as {name}_init records it",
            name = Self::NAME
        );
        Ok(())
    }

    /// Writes `self` to a struct of the caller's `size`, with zeros in the fields that we lack.
    ///
    /// # Safety
    /// A non-null `to` is valid for writes of `size` bytes.
    unsafe fn write(&self, to: *mut Self, size: usize) -> Result<()> {
        pointer::check(Self::NAME, to, 1)?;
        Self::check_size(size)?;
        let (bytes, known) = (to.cast::<u8>(), size.min(size_of::<Self>()));
        // SAFETY: every write lies within the caller's `size` bytes, and `to` is aligned.
        unsafe {
            bytes.copy_from(bytemuck::bytes_of(self).as_ptr(), known);
            bytes.add(known).write_bytes(0, size - known);
            to.cast::<u32>().write(size as u32);
        }
        Ok(())
    }

    /// Copies the caller's struct, whichever version it is.
    ///
    /// # Safety
    /// A non-null `from` is valid for reads of as many bytes as its first field says.
    #[inline]
    unsafe fn read(from: *const Self) -> Result<Self> {
        pointer::check(Self::NAME, from, 1)?;
        // SAFETY: `from` is aligned, and every version starts with the size.
        let size = unsafe { from.cast::<u32>().read() } as usize;
        Self::check_size(size)?;
        if size == size_of::<Self>() {
            // SAFETY: the caller's struct is ours.
            return Ok(unsafe { from.read() });
        }
        // SAFETY: the caller promises `size` bytes.
        let bytes = unsafe { pointer::input(Self::NAME, from.cast::<u8>(), size)? };
        let (known, unknown) = bytes.split_at(size.min(size_of::<Self>()));
        ensure!(
            unknown.iter().all(|&byte| byte == 0),
            InvalidArgument,
            "{} sets a field that this older library lacks; it allows only the first {} bytes",
            Self::NAME,
            known.len()
        );
        let mut value = Self::defaults();
        bytemuck::bytes_of_mut(&mut value)[..known.len()].copy_from_slice(known);
        Ok(value)
    }
}
