//! The library's tests, but for the detector's statistics, as one program. A folder's name selects
//! its tests: `cargo test --test library schedule::`.

mod common;
#[path = "common/defaults.rs"]
mod defaults;
#[path = "common/encode.rs"]
mod encode;
#[path = "common/float_mode.rs"]
mod float_mode;
#[path = "common/guarded.rs"]
mod guarded;
#[path = "common/heap.rs"]
mod heap;

mod access;
mod capi;
mod fuzz;
mod kernels;
mod random_access;
mod realtime;
mod samples;
mod schedule;
mod sim;
mod spec;
mod waveform;
