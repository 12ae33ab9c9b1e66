//! The modulator and the demodulator.

mod demodulator;
mod modulator;
mod placement;

use bytemuck::{Pod, Zeroable};
pub use demodulator::*;
pub use modulator::*;
pub use placement::*;

/// A complex sample as two integers, in the CPU's byte order.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct nrprach_ci16 {
    /// The real part, I.
    pub re: i16,
    /// The imaginary part, Q.
    pub im: i16,
}
