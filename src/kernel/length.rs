//! The four prime lengths, and arithmetic on their roots of unity.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::error::{Result, error};

/// A sequence length. Kernels are compiled for each, so their loops have constant
/// bounds and need no index checks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Length {
    L139 = 139,
    L571 = 571,
    L839 = 839,
    L1151 = 1151,
}

impl Length {
    pub const ALL: [Self; 4] = [Self::L139, Self::L571, Self::L839, Self::L1151];

    pub fn new(length: usize) -> Result<Self> {
        Self::ALL.into_iter().find(|known| known.get() == length).ok_or_else(|| {
            error!(InvalidArgument, "length is {length}, but must be 139, 571, 839 or 1151")
        })
    }

    pub const fn get(self) -> usize {
        self as usize
    }
}

/// Evaluates an expression with a [`Length`] as a constant: `with_length!(length, L => f::<L>())`.
macro_rules! with_length {
    ($length:expr, $name:ident => $body:expr) => {
        $crate::kernel::length::with_length!(
            @arms $length, $name, $body, L139 139, L571 571, L839 839, L1151 1151
        )
    };
    (@arms $length:expr, $name:ident, $body:expr, $($variant:ident $value:literal),*) => {
        match $length {
            $($crate::kernel::length::Length::$variant => {
                const $name: usize = $value;
                $body
            })*
        }
    };
}

pub(crate) use with_length;

/// The n-th roots of unity in double precision, from which every table is rounded once.
pub(crate) struct Circle(Vec<Complex64>);

impl Circle {
    pub fn new(n: usize) -> Self {
        let mut roots: Vec<_> =
            (0..=n / 2).map(|i| Complex64::cis(TAU * i as f64 / n as f64)).collect();
        for i in roots.len()..n {
            roots.push(roots[n - i].conj());
        }
        Self(roots)
    }

    /// exp(+j2π·i/n)
    pub fn forward(&self, i: usize) -> Complex64 {
        self.0[i % self.0.len()]
    }

    /// exp(-j2π·i/n)
    pub fn backward(&self, i: usize) -> Complex64 {
        self.forward(i).conj()
    }
}
