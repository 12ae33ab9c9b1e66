//! Decimation for the demodulator.
