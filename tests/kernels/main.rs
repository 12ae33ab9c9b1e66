//! The kernels against their definitions in double precision, and against the scalar path.

#[path = "../common/mod.rs"]
mod common;
mod definition;
mod equivalence;
mod exact;
mod refusals;
