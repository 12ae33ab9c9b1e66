//! Links the C functions of the crate's `src/ffi` into a shared library and an archive.

use nrprach as _;
