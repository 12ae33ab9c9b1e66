//! The baseband signal of TS 38.211 clause 5.3.2.
