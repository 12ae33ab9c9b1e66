//! Sets a thread's floating-point mode.

use std::arch::asm;

/// The default mode, flush-to-zero (with denormals-are-zero), and rounding towards zero.
#[cfg(target_arch = "x86_64")]
pub const FLOAT_MODES: [u64; 3] = [0x1f80, 0x9fc0, 0x7f80];
#[cfg(target_arch = "aarch64")]
pub const FLOAT_MODES: [u64; 3] = [0, 1 << 24, 3 << 22];

/// Sets the control bits, and gives the old ones.
fn swap_float_mode(mode: u64) -> u64 {
    let mut old = 0u64;
    // SAFETY: only this thread's mode changes, and the callers restore it.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!("stmxcsr [{}]", "ldmxcsr [{}]", in(reg) &mut old, in(reg) &mode);
        #[cfg(target_arch = "aarch64")]
        asm!("mrs {}, fpcr", "msr fpcr, {}", inout(reg) old, in(reg) mode);
    }
    old & !0x3f // The sticky flags, which any arithmetic sets.
}

/// Runs `body` in a floating-point mode, which it must leave as it is.
pub fn in_float_mode<R>(mode: u64, body: impl FnOnce() -> R) -> R {
    let usual = swap_float_mode(mode);
    let result = std::hint::black_box(std::hint::black_box(body)());
    assert_eq!(swap_float_mode(usual), mode, "the floating-point mode has changed");
    result
}
