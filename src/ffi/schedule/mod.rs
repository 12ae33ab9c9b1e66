//! A cell's occasions, its SSB mapping and its coverage.

mod config;
mod coverage;
mod mapping;
mod occasion;
mod queries;
mod response;
mod table;

pub use config::*;
pub use coverage::*;
pub use mapping::*;
pub use occasion::*;
pub use queries::*;
pub use response::*;
pub use table::*;

use super::sized::Versioned;
use crate::error::Result;

/// Overwrites a struct that the caller has initialized, keeping its size.
///
/// # Safety
/// A non-null `to` is valid for reads and writes of as many bytes as its first field says.
unsafe fn fill<T: Versioned>(to: *mut T, value: T) -> Result<()> {
    super::pointer::check(T::NAME, to, 1)?;
    // SAFETY: `to` is aligned, every version starts with its size, and `write` checks that size.
    unsafe { value.write(to, to.cast::<u32>().read() as usize) }
}
