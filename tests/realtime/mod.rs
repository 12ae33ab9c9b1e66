//! What a real-time caller relies on. `run.sh` holds the checks that need the built library.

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

use crate::{common, encode, float_mode, guarded, heap};
