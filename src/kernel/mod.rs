//! Vector kernels, each written once over [`Lanes`](crate::simd::Lanes).
