//! Occasion queries.
