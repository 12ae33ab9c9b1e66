//! Choosing an instruction set at run time.

use std::{fmt, str::FromStr};

use super::scalar::Scalar;
use crate::error::{Error, OneOf, Result, error};

/// An instruction set for the kernels. Each plan owns one, so a process can mix them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// One lane, on any CPU.
    Scalar,
    /// x86-64 with AVX2 and FMA.
    Avx2,
    /// x86-64 with AVX-512 F, BW, CD, DQ and VL.
    Avx512,
    /// AArch64.
    Neon,
}

impl Backend {
    /// Every back end, slower before faster.
    pub const ALL: &[Self] = &[Self::Scalar, Self::Avx2, Self::Avx512, Self::Neon];

    /// The back ends that this CPU can run, slower before faster.
    pub fn available() -> impl Iterator<Item = Self> + Clone {
        Self::ALL.iter().copied().filter(|backend| backend.is_available())
    }

    /// The fastest back end that this CPU can run.
    pub fn best() -> Self {
        Self::available().last().unwrap_or(Self::Scalar)
    }

    /// Whether this CPU can run it.
    pub fn is_available(self) -> bool {
        Isa::detect(self).is_some()
    }

    /// `"scalar"`, `"avx2"`, `"avx512"` or `"neon"`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Scalar => "scalar",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
            Self::Neon => "neon",
        }
    }
}

impl Default for Backend {
    /// The same as [`Backend::best`].
    fn default() -> Self {
        Self::best()
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Backend {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let known = Self::ALL.iter().find(|b| b.name().eq_ignore_ascii_case(name));
        known.copied().ok_or_else(|| {
            let allowed = OneOf(Self::ALL);
            error!(InvalidArgument, "backend is \"{name:.20}\", but must be {allowed}")
        })
    }
}

/// A back end, with the proof that this CPU has it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Isa {
    Scalar(Scalar),
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    #[cfg(target_arch = "x86_64")]
    Avx512(pulp::x86::V4),
    #[cfg(target_arch = "aarch64")]
    Neon(pulp::aarch64::Neon),
}

impl Isa {
    pub fn new(backend: Backend) -> Result<Self> {
        Self::detect(backend).ok_or_else(|| {
            let allowed = OneOf(Backend::available());
            error!(UnsupportedBackend, "backend is {backend}, but this CPU allows {allowed}")
        })
    }

    fn detect(backend: Backend) -> Option<Self> {
        match backend {
            Backend::Scalar => Some(Self::Scalar(Scalar)),
            #[cfg(target_arch = "x86_64")]
            Backend::Avx2 => pulp::x86::V3::try_new().map(Self::Avx2),
            #[cfg(target_arch = "x86_64")]
            Backend::Avx512 => pulp::x86::V4::try_new().map(Self::Avx512),
            #[cfg(target_arch = "aarch64")]
            Backend::Neon => pulp::aarch64::Neon::try_new().map(Self::Neon),
            _ => None,
        }
    }

    pub fn backend(self) -> Backend {
        match self {
            Self::Scalar(_) => Backend::Scalar,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => Backend::Avx2,
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => Backend::Avx512,
            #[cfg(target_arch = "aarch64")]
            Self::Neon(_) => Backend::Neon,
        }
    }

    /// Lanes in a vector.
    pub fn width(self) -> usize {
        match self.backend() {
            Backend::Scalar => 1,
            Backend::Neon => 4,
            Backend::Avx2 => 8,
            Backend::Avx512 => 16,
        }
    }

    /// Octets in a vector of 16-bit lanes.
    pub fn octets(self) -> usize {
        self.width().div_ceil(4)
    }

    /// The widest set with at most two octets that this one includes.
    pub fn narrowed(self) -> Self {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(v) => Self::Avx2(*v),
            _ => self,
        }
    }
}

/// Runs a kernel on an [`Isa`]: `dispatch!(isa, |v| kernel(v, arguments))`.
macro_rules! dispatch {
    ($isa:expr, |$v:ident| $kernel:expr) => {
        match $isa {
            $crate::simd::Isa::Scalar($v) => $crate::simd::dispatch!(@enter $v, $kernel),
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Isa::Avx2($v) => $crate::simd::dispatch!(@enter $v, $kernel),
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Isa::Avx512($v) => $crate::simd::dispatch!(@enter $v, $kernel),
            #[cfg(target_arch = "aarch64")]
            $crate::simd::Isa::Neon($v) => $crate::simd::dispatch!(@enter $v, $kernel),
        }
    };
    (@enter $v:ident, $kernel:expr) => {
        $crate::simd::Lanes::enter(
            $v,
            #[inline(always)]
            || {
                $crate::simd::align_stack($v);
                $kernel
            },
        )
    };
}

pub(crate) use dispatch;
