//! O-RAN block floating point.
//!
//! A PRB is an exponent byte and 24 mantissas of w bits, so each *quad* of four subcarriers
//! starts on a byte and fits one 16-byte load. A guard can put the sequence anywhere within
//! a quad, so a symbol is first expanded to cf32, exactly, and then read like any other.

use crate::{
    error::{Result, ensure},
    simd::{Fields, Isa, Lanes, dispatch},
};

const MIN_WIDTH: u8 = 8;

static FIELDS: [Fields; 9] = {
    let mut all = [const { Fields::new(0) }; 9];
    let mut i = 0;
    while i < all.len() {
        all[i] = Fields::new(MIN_WIDTH as usize + i);
        i += 1;
    }
    all
};

/// I and Q of four subcarriers.
type Quad = [f32; 8];

/// Samples in PRBs. Their bytes start with the exponent of the first one's PRB.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bfp {
    width: u8,
    /// The subcarriers of that PRB before the first sample.
    guard: u8,
}

impl Bfp {
    /// Subcarriers in a PRB.
    pub const SUBCARRIERS: usize = 12;

    pub fn new(width: u32, first_subcarrier: usize) -> Result<Self> {
        ensure!(
            (MIN_WIDTH.into()..=16).contains(&width),
            InvalidArgument,
            "bfp_width is {width}, but must be {MIN_WIDTH} to 16"
        );
        Ok(Self { width: width as u8, guard: (first_subcarrier % Self::SUBCARRIERS) as u8 })
    }

    pub fn prb_bytes(self) -> usize {
        1 + 3 * usize::from(self.width)
    }

    /// The bytes up to the last bit of `count` samples.
    pub(super) fn bytes(self, count: usize) -> usize {
        let end = usize::from(self.guard) + count;
        end.div_ceil(Self::SUBCARRIERS) + (end * usize::from(self.width)).div_ceil(4)
    }

    /// Lends `body` the first `count` samples, from 8 to 1151, as the bytes of cf32.
    pub(super) fn expanded(
        self,
        isa: Isa,
        bytes: &[u8],
        count: usize,
        body: impl FnOnce(&[u8]) -> f32,
    ) -> f32 {
        let guard = usize::from(self.guard);
        let run = |room: &mut [Quad]| {
            let quads = &mut room[..(guard + count).div_ceil(4)];
            let fields = &FIELDS[usize::from(self.width - MIN_WIDTH)];
            dispatch!(isa, |v| expand(v, fields, bytes, quads));
            body(&bytemuck::cast_slice(quads)[8 * guard..])
        };
        // Clearing room for the longest sequence would cost more than expanding a short one.
        if count <= 139 {
            with_room::<{ quads(139) }>(run)
        } else {
            with_room::<{ quads(1151) }>(run)
        }
    }
}

/// The quads that hold `count` samples after any guard.
const fn quads(count: usize) -> usize {
    (Bfp::SUBCARRIERS - 1 + count).div_ceil(4)
}

#[inline(never)] // Keeps the room off the stack of callers that read other formats.
fn with_room<const QUADS: usize>(body: impl FnOnce(&mut [Quad]) -> f32) -> f32 {
    #[repr(align(64))]
    struct Room<const QUADS: usize>([Quad; QUADS]);
    body(&mut Room([[0.0; 8]; QUADS]).0)
}

/// Fills `out` from at least 16 `bytes`, which end within its last quad.
#[inline(always)]
fn expand<V: Lanes>(v: V, fields: &Fields, bytes: &[u8], out: &mut [Quad]) {
    let width = fields.width & 31; // Shows the compiler that no offset overflows.
    let (mut at, mut done) = (0, 0);
    for out in out.as_chunks_mut::<3>().0 {
        let Some(prb) = bytes.get(at..at + 1 + 2 * width + 16) else { break };
        let scale = scale(prb[0], width);
        for (quad, out) in out.iter_mut().enumerate() {
            *out = v.widen_fields(window(prb, 1 + quad * width), 0, fields, scale);
        }
        (at, done) = (at + 1 + 3 * width, done + 3);
    }
    // A load that would pass the end starts earlier instead.
    for out in out[done..].chunks_mut(3) {
        let scale = scale(bytes[at], width);
        for (quad, out) in out.iter_mut().enumerate() {
            let wanted = at + 1 + quad * width;
            let start = wanted.min(bytes.len() - 16);
            *out = v.widen_fields(window(bytes, start), (wanted - start) as u8, fields, scale);
        }
        at += 1 + 3 * width;
    }
}

/// Sixteen bytes as they lie in memory. As an array, LLVM would load them one by one.
#[inline(always)]
fn window(bytes: &[u8], start: usize) -> u128 {
    bytemuck::pod_read_unaligned(&bytes[start..start + 16])
}

/// 2^exponent, for a mantissa that lies at the top of 32 bits.
#[inline(always)]
fn scale(exponent_byte: u8, width: usize) -> f32 {
    f32::from_bits((127 + u32::from(exponent_byte & 15) + width as u32 - 32) << 23)
}
