//! The modulator and the demodulator.
