//! Zadoff-Chu sequences and their spectra, with no trigonometry and no DFT.
//!
//! With ω = exp(j2π/L), both are g·ω^(a·n² + b·n + c). For place l in the group of
//! 16 samples that starts at m, that exponent splits into
//!
//! ```text
//! (a·m² + b·m + c)  +  (2a·m + b)·l  +  a·l²
//!     a broadcast       two table rows   two table rows, once per call
//! ```
//!
//! The integers step exactly modulo L, so no error grows along the sequence: each
//! sample is a product of five rounded values. Splitting each row's index into a high
//! and a low part keeps the tables at 15 KB instead of 215 KB for L = 839.

use num_complex::Complex32;

use super::length::{Circle, Length, with_length};
use crate::simd::{
    Aligned, Cx, Isa, Lanes, MAX_WIDTH, Row, dispatch, padded_floats, rows, rows_mut,
};

/// The base in which the index of a table row is split.
const BASE: usize = 32;

/// The samples that share one step of the integers. One lane needs no table rows at all.
const fn group(width: usize) -> usize {
    if width == 1 { 1 } else { MAX_WIDTH }
}

/// Which form of a sequence to make.
#[derive(Clone, Copy)]
pub(crate) enum Domain {
    /// x_u,v(n)
    Time,
    /// y_u,v(k), its unscaled DFT.
    Frequency,
}

#[derive(Clone)]
pub(crate) struct Chirps {
    isa: Isa,
    length: Length,
    /// ω^i
    unity: Box<[Complex32]>,
    /// By root u: its inverse modulo L, negated if u is not a square modulo L.
    inverses: Box<[i16]>,
    /// Rows of ω^(s·l) over the places l: for each s below `BASE`, then for its multiples.
    linear: Aligned,
    /// The same for ω^(s·l²).
    quadratic: Aligned,
}

/// g·ω^(a·n² + b·n + c), with a, b and c below L.
struct Quadratic {
    gain: Complex32,
    a: usize,
    b: usize,
    c: usize,
}

const fn table_rows(length: usize) -> usize {
    BASE + length.div_ceil(BASE)
}

impl Chirps {
    pub fn new(isa: Isa, length: Length) -> Self {
        let (width, len) = (isa.width(), length.get());
        let circle = Circle::new(len);
        let table = |power: u32| {
            Aligned::signal(width, table_rows(len) * group(width), |n| {
                let (row, place) = (n / group(width), n % group(width));
                let s = if row < BASE { row } else { (row - BASE) * BASE };
                circle.forward(s * place.pow(power))
            })
        };
        let mut inverses = vec![0, -1];
        for u in 2..len {
            // From L = (L / u)·u + L % u, taken modulo L.
            let of_remainder = usize::from(i16::unsigned_abs(inverses[len % u]));
            inverses.push(-(((len - len / u) * of_remainder % len) as i16));
        }
        for root in 1..=len / 2 {
            inverses[root * root % len] *= -1;
        }
        let unity = (0..len).map(|i| circle.forward(i));
        Self {
            isa,
            length,
            unity: unity.map(|x| Complex32::new(x.re as f32, x.im as f32)).collect(),
            inverses: inverses.into(),
            linear: table(1),
            quadratic: table(2),
        }
    }

    /// The q with q·u = 1 modulo L.
    pub fn inverse(&self, u: usize) -> usize {
        self.inverses[u].unsigned_abs().into()
    }

    /// Writes the L samples of root `u` with cyclic shift `shift`.
    pub fn interleaved(&self, domain: Domain, u: usize, shift: usize, out: &mut [Complex32]) {
        with_length!(self.length, L => {
            let form = match domain {
                Domain::Time => time::<L>(u, shift),
                Domain::Frequency => self.spectrum::<L>(u, shift, (L as f32).sqrt()),
            };
            dispatch!(self.isa, |v| self.write_interleaved::<_, L>(v, &form, out))
        })
    }

    /// Writes the spectrum of root `u`, scaled to magnitude 1, as padded rows.
    pub fn unit_spectrum(&self, u: usize, out: &mut [f32]) {
        self.shifted_unit_spectrum(u, 0, out);
    }

    /// The same with a cyclic shift.
    pub fn shifted_unit_spectrum(&self, u: usize, shift: usize, out: &mut [f32]) {
        with_length!(self.length, L => {
            let form = self.spectrum::<L>(u, shift, 1.0);
            dispatch!(self.isa, |v| self.write_rows::<_, L>(v, &form, out))
        })
    }

    /// Completing the square in the DFT of x_u(n) = ω^(α·n² + α·n), α = -u/2, leaves a Gauss sum:
    /// y(k) = (α|L)·j·√L · ω^(C_v·k - (α - k)²/(4α)), because every L here is 3 modulo 4.
    #[inline(always)]
    fn spectrum<const L: usize>(&self, u: usize, shift: usize, magnitude: f32) -> Quadratic {
        let half = L.div_ceil(2);
        let alpha = (L - u) * half % L;
        let is_square = self.inverses[alpha] > 0;
        Quadratic {
            gain: Complex32::new(0.0, if is_square { magnitude } else { -magnitude }),
            a: self.inverse(u) * half % L,
            b: (shift + half) % L,
            c: u * (half * half * half % L) % L,
        }
    }

    #[inline(always)]
    fn write_interleaved<V: Lanes, const L: usize>(
        &self,
        v: V,
        form: &Quadratic,
        out: &mut [Complex32],
    ) {
        let mut stepper = Stepper::<V, L>::new(v, self, form);
        let (whole, tail) = out[..L].split_at_mut(L - L % group(V::WIDTH));
        for samples in whole.chunks_exact_mut(group(V::WIDTH)) {
            for (part, samples) in samples.chunks_exact_mut(V::WIDTH).enumerate() {
                stepper.row(part).store(samples);
            }
            stepper.advance();
        }
        for (part, samples) in tail.chunks_mut(V::WIDTH).enumerate() {
            stepper.row(part).store_partial(samples);
        }
    }

    #[inline(always)]
    fn write_rows<V: Lanes, const L: usize>(&self, v: V, form: &Quadratic, out: &mut [f32]) {
        let mut stepper = Stepper::<V, L>::new(v, self, form);
        let out = rows_mut::<V>(&mut out[..padded_floats(L)]);
        let parts = Stepper::<V, L>::PARTS;
        for rows in out[..L.div_ceil(group(V::WIDTH)) * parts].chunks_exact_mut(parts) {
            for (part, row) in rows.iter_mut().enumerate() {
                *row = stepper.row(part).row();
            }
            stepper.advance();
        }
        let ones = [1.0f32; MAX_WIDTH];
        let live = v.load_partial(bytemuck::cast_slice(&ones[..L % V::WIDTH]));
        out[L / V::WIDTH] = Cx::new(v, out[L / V::WIDTH]).scale(live).row();
        out[L / V::WIDTH + 1..].fill(Cx::zero(v).row());
    }
}

/// x_u(n + C_v) = ω^(α·(n + C_v)·(n + C_v + 1)), with α = -u/2.
#[inline(always)]
fn time<const L: usize>(u: usize, shift: usize) -> Quadratic {
    let a = (L - u) * L.div_ceil(2) % L;
    Quadratic {
        gain: Complex32::ONE,
        a,
        b: a * (2 * shift + 1) % L,
        c: a * shift * (shift + 1) % L,
    }
}

/// Walks through the groups of a [`Quadratic`].
struct Stepper<'a, V: Lanes, const L: usize> {
    unity: &'a [Complex32],
    linear: &'a [Row<V>],
    /// g·ω^(a·l²), for each row of a group.
    places: [Cx<V>; 4],
    /// a·m² + b·m + c, and its first and second differences from group to group.
    start: [u32; 3],
    /// 2a·m + b, and its difference from group to group.
    slope: [u32; 2],
}

impl<'a, V: Lanes, const L: usize> Stepper<'a, V, L> {
    /// The rows in a group.
    const PARTS: usize = group(V::WIDTH) / V::WIDTH;

    #[inline(always)]
    fn new(v: V, tables: &'a Chirps, &Quadratic { gain, a, b, c }: &Quadratic) -> Self {
        let step = group(V::WIDTH);
        let mut places = [Cx::splat(v, gain); 4];
        if V::WIDTH > 1 {
            for (part, place) in places[..Self::PARTS].iter_mut().enumerate() {
                *place = *place * Self::lookup(v, rows::<V>(&tables.quadratic), a, part);
            }
        }
        Self {
            unity: &tables.unity[..L],
            linear: &rows::<V>(&tables.linear)[..table_rows(L) * Self::PARTS],
            places,
            start: [c, (a * step * step + b * step) % L, 2 * a * step * step % L].map(|x| x as u32),
            slope: [b as u32, (2 * a * step % L) as u32],
        }
    }

    #[inline(always)]
    fn lookup(v: V, table: &[Row<V>], s: usize, part: usize) -> Cx<V> {
        let low = &table[s % BASE * Self::PARTS..][..Self::PARTS];
        let high = &table[(BASE + s / BASE) * Self::PARTS..][..Self::PARTS];
        Cx::new(v, low[part]) * Cx::new(v, high[part])
    }

    /// One row of the current group.
    #[inline(always)]
    fn row(&self, part: usize) -> Cx<V> {
        let v = self.places[0].v;
        let row = self.places[part] * Cx::splat(v, self.unity[self.start[0] as usize]);
        if V::WIDTH > 1 {
            row * Self::lookup(v, self.linear, self.slope[0] as usize, part)
        } else {
            row
        }
    }

    #[inline(always)]
    fn advance(&mut self) {
        // Below L, the subtraction wraps to a huge value. So this needs no branch.
        let add = |x: u32, y: u32| (x + y).min((x + y).wrapping_sub(L as u32));
        let ([start, first, second], [slope, step]) = (self.start, self.slope);
        self.start = [add(start, first), add(first, second), second];
        self.slope = [add(slope, step), step];
    }
}
