//! The kernels as checked plans: sequences, prime DFTs and correlation.

mod correlator;
mod dft;
mod zadoff_chu;

pub use correlator::Correlator;
pub use dft::Dft;
pub use zadoff_chu::ZadoffChu;

use std::fmt;

use crate::error::{Result, ensure};

/// Shows what a plan was made for, and leaves out its tables.
macro_rules! debug_plans {
    ($($plan:ident),+) => {$(
        impl fmt::Debug for $plan {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($plan))
                    .field("length", &self.length())
                    .field("backend", &self.backend())
                    .finish_non_exhaustive()
            }
        }
    )+};
}

debug_plans!(Correlator, Dft, ZadoffChu);

fn check_root(name: &str, u: u32, length: usize) -> Result<()> {
    ensure!(
        (1..length).contains(&(u as usize)),
        InvalidArgument,
        "{name} is {u}, but length {length} allows 1 to {}",
        length - 1
    );
    Ok(())
}

fn check_room(name: &str, len: usize, needed: usize) -> Result<()> {
    ensure!(len >= needed, BufferSize, "{name} holds {len} values, but needs at least {needed}");
    Ok(())
}
