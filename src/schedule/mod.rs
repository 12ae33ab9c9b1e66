//! Occasions in time and frequency.
