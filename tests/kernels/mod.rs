//! The kernels against their definitions in double precision, and against the scalar path.

mod definition;
mod equivalence;
mod exact;
mod refusals;

use crate::common;
