//! RNTIs and timing advance.
