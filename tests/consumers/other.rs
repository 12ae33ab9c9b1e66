//! Stands for another vendor's Rust library, with its own copy of the standard library.

/// Allocates, panics and unwinds. Gives 1 if the panic was caught.
#[unsafe(no_mangle)]
pub extern "C" fn other_catches_a_panic(index: usize) -> i32 {
    std::panic::catch_unwind(|| vec![0; index][index]).is_err().into()
}
