//! What a real-time caller relies on. `run.sh` holds the checks that need the built library.

#[path = "../common/mod.rs"]
mod common;
#[path = "../../benches/cases/encode.rs"]
mod encode;
#[path = "../common/float_mode.rs"]
mod float_mode;
#[path = "../common/guarded.rs"]
mod guarded;
#[path = "../common/heap.rs"]
mod heap;

mod arguments;
mod call;
mod functions;
mod memory;
mod misuse;
mod numbers;
mod probes;
mod soak;
mod stack;
mod world;
