//! The transform's constants, as octets that a load repeats across a vector.

use super::shape::Shape;
use crate::{kernel::length::Circle, simd::Octet};

/// The twiddles of a square's eight rows.
pub(super) type Turns = [[Octet; 2]; 8];

#[derive(Clone)]
pub(super) struct Twiddles {
    /// exp(-j2π·column·i/8A), for each column and each i below 8.
    pub columns: Box<[Turns]>,
    /// exp(-j2π·(phase + Q·lane)·i/N) over the gain, for each phase and each i below 8A.
    pub lanes: Box<[Turns]>,
    /// The same for phase 0, over the gain of the folded transform.
    pub folded_lanes: Box<[Turns]>,
}

impl Twiddles {
    pub fn new(shape: Shape) -> Self {
        let Shape { phases, columns, .. } = shape;
        let circle = Circle::new(shape.points());
        let table = |count: usize, gain: f32, turn: &dyn Fn(usize, usize) -> usize| {
            let twiddle = |entry| {
                let lanes: [_; 8] = std::array::from_fn(|lane| {
                    circle.backward(turn(entry, lane)) * (32767.0 / f64::from(gain))
                });
                [lanes.map(|x| x.re.round() as i16), lanes.map(|x| x.im.round() as i16)]
            };
            (0..count / 8).map(|square| std::array::from_fn(|i| twiddle(8 * square + i))).collect()
        };
        let rows = 8 * columns;
        let of_lanes = |entry, lane| (entry / rows + phases * lane) * (entry % rows);
        Self {
            columns: table(rows, 1.0, &|entry, _| entry / 8 * (entry % 8) * 8 * phases),
            lanes: table(phases * rows, shape.gain(false), &of_lanes),
            folded_lanes: table(rows, shape.gain(true), &of_lanes),
        }
    }
}
