//! The operations that kernels are written in.

use bytemuck::Pod;

/// The widest vector, in `f32` lanes.
pub(crate) const MAX_WIDTH: usize = 16;

/// Where eight two's complement fields of 8 to 16 bits lie, packed most significant bit first.
pub(crate) struct Fields {
    /// Gathers the bytes that hold each field into the top of a 32-bit lane.
    pub order: [u8; 32],
    /// Then moves the field itself to the top.
    pub shifts: [u32; 8],
    /// The bits in a field, which is also the bytes in all eight.
    pub width: usize,
}

impl Fields {
    pub const fn new(width: usize) -> Self {
        let mut fields = Self { order: [0; 32], shifts: [0; 8], width };
        let mut byte = 0;
        while byte < 32 {
            let first_bit = byte / 4 * width;
            fields.order[byte] = (first_bit / 8 + 3 - byte % 4) as u8;
            fields.shifts[byte / 4] = first_bit as u32 % 8;
            byte += 1;
        }
        fields
    }

    /// The bits of a lane that a field fills.
    #[inline(always)]
    pub fn mask(&self) -> i32 {
        -1 << (32 - self.width)
    }
}

/// A proof that the CPU has an instruction set, and that set's vector operations.
///
/// Lane i is always the i-th float in memory. A *block* is four adjacent lanes.
pub(crate) trait Lanes: Copy {
    /// Lanes in a vector: 1, 4, 8 or 16.
    const WIDTH: usize;
    /// Vector registers, which bound how much a kernel can keep in flight.
    const REGISTERS: usize;
    /// `WIDTH` floats.
    type F: Pod;

    /// Calls `body`, which must be `#[inline(always)]`, with this set's features enabled.
    fn enter<R>(self, body: impl FnOnce() -> R) -> R;

    fn splat(self, x: f32) -> Self::F;
    fn add(self, a: Self::F, b: Self::F) -> Self::F;
    fn sub(self, a: Self::F, b: Self::F) -> Self::F;
    fn mul(self, a: Self::F, b: Self::F) -> Self::F;
    /// `c + a·b`, fused except on the scalar path.
    fn mul_add(self, a: Self::F, b: Self::F, c: Self::F) -> Self::F;
    /// `c - a·b`, fused except on the scalar path.
    fn neg_mul_add(self, a: Self::F, b: Self::F, c: Self::F) -> Self::F;
    /// The greater of each pair. Instruction sets differ on NaN.
    fn max(self, a: Self::F, b: Self::F) -> Self::F;
    /// Bit i is set if lane i of `a` exceeds that of `b`.
    fn greater(self, a: Self::F, b: Self::F) -> u32;
    /// The sums over the lanes of four vectors, which is cheaper than one at a time.
    fn sums(self, x: [Self::F; 4]) -> [f32; 4];

    /// The bits of `a` that are set in `b`.
    fn and(self, a: Self::F, b: Self::F) -> Self::F;
    /// `a` where `b` exceeds `c`, and zero elsewhere.
    fn keep_if_greater(self, a: Self::F, b: Self::F, c: Self::F) -> Self::F;
    /// Reads each lane as two `i16`, and converts the low ones and the high ones.
    fn widen_i16(self, pairs: Self::F) -> [Self::F; 2];
    /// Reads each lane as two bfloat16, and converts the low ones and the high ones.
    fn widen_bf16(self, pairs: Self::F) -> [Self::F; 2];
    /// Reverses the bytes of each 16-bit half of each lane.
    fn swap_bytes_16(self, pairs: Self::F) -> Self::F;
    /// Converts the fields that start `skip` (below 16) bytes into `bytes`, each as the top bits
    /// of an `i32`, and multiplies by `scale`. A field that `bytes` lacks gives some finite value.
    fn widen_fields(self, bytes: u128, skip: u8, fields: &Fields, scale: f32) -> [f32; 8];

    /// The even and the odd lanes of `a` followed by `b`.
    fn unzip(self, a: Self::F, b: Self::F) -> [Self::F; 2];
    /// Like [`unzip`](Self::unzip), for each block on its own.
    fn unzip_blocks(self, a: Self::F, b: Self::F) -> [Self::F; 2];
    /// The inverse of [`unzip`](Self::unzip).
    fn zip(self, even: Self::F, odd: Self::F) -> [Self::F; 2];
    /// Transposes each 4 x 4 square that one block of the four vectors forms.
    fn transpose_quads(self, x: [Self::F; 4]) -> [Self::F; 4];
    /// Transposes whole blocks within each run of `WIDTH / 4` vectors.
    fn transpose_blocks(self, x: [Self::F; 4]) -> [Self::F; 4];

    /// Loads the whole lanes that `bytes` holds, up to `WIDTH`, and zeroes the rest.
    fn load_partial(self, bytes: &[u8]) -> Self::F;
    /// Stores the lanes that fit, up to `WIDTH`.
    fn store_partial(self, floats: &mut [f32], x: Self::F);

    #[inline(always)]
    fn zero(self) -> Self::F {
        self.splat(0.0)
    }

    #[inline(always)]
    fn abs(self, x: Self::F) -> Self::F {
        self.and(x, self.splat(f32::from_bits(0x7fff_ffff)))
    }

    /// The sum over the lanes.
    #[inline(always)]
    fn sum(self, mut x: Self::F) -> f32 {
        for _ in 0..Self::WIDTH.ilog2() {
            let [even, odd] = self.unzip(x, x);
            x = self.add(even, odd);
        }
        bytemuck::cast_slice(&[x])[0]
    }

    /// The greatest lane.
    #[inline(always)]
    fn greatest(self, mut x: Self::F) -> f32 {
        for _ in 0..Self::WIDTH.ilog2() {
            let [even, odd] = self.unzip(x, x);
            x = self.max(even, odd);
        }
        bytemuck::cast_slice(&[x])[0]
    }

    /// Loads the first `4 * WIDTH` bytes, at any alignment.
    #[inline(always)]
    fn load_bytes(self, bytes: &[u8]) -> Self::F {
        bytemuck::pod_read_unaligned(&bytes[..4 * Self::WIDTH])
    }

    /// Loads the first `WIDTH` floats.
    #[inline(always)]
    fn load(self, floats: &[f32]) -> Self::F {
        self.load_bytes(bytemuck::cast_slice(&floats[..Self::WIDTH]))
    }

    /// Overwrites the first `WIDTH` floats.
    #[inline(always)]
    fn store(self, floats: &mut [f32], x: Self::F) {
        let lanes = floats[..Self::WIDTH].as_mut_ptr().cast::<Self::F>();
        // SAFETY: the slice holds the `WIDTH` floats that `F` consists of.
        unsafe { lanes.write_unaligned(x) }
    }
}

/// Repeats a block with a `const` index from 0 up to a constant count of at most 16.
///
/// LLVM will not unroll loops with bodies as large as a butterfly, and an array
/// that is indexed by a variable stays in memory instead of registers.
macro_rules! unroll {
    ($i:ident < $count:expr => $body:block) => {
        $crate::simd::unroll!(@each $i, $count, $body, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
    };
    (@each $i:ident, $count:expr, $body:block, $($index:literal)*) => {{
        $(if const { $index < $count } {
            const $i: usize = $index;
            $body
        })*
    }};
}

pub(crate) use unroll;
