//! The signal that one path leaves on the subcarriers, and how it changes with its offset.

use std::f32::consts::TAU;

use num_complex::Complex32;

use super::Site;
use crate::{
    detect::{plan::bank::Bank, residual::Carrier, tuning::COUPLED_LAGS},
    kernel::{
        phasor, pointwise,
        profile::grid_points,
        taper::{self, Basis, Weights},
    },
    simd::{Aligned, padded_floats},
};

/// The moving shapes whose signals are kept. The last place serves all that come later.
const KEPT: usize = 10;
/// The still shapes of length 139 whose signals are kept. A longer one's is as soon made as loaded.
const KEPT_STILL: usize = 24;

/// What fixes a path's signal.
#[derive(Clone, Copy, Default, PartialEq)]
pub(in crate::detect) struct Shape {
    pub u: usize,
    /// The lags that one subcarrier of offset moves its peak by, from -L/2 to L/2.
    pub q: i32,
    /// The lag of its peak.
    pub lag: f64,
    /// Set if it changes within a repetition.
    pub motion: Option<Motion>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(in crate::detect) struct Motion {
    /// The whole subcarriers of offset that put the peak where it is.
    pub alias: i32,
    /// The rest of the offset, in subcarriers.
    pub offset: f32,
}

impl Shape {
    pub fn still(u: usize, lag: f64, bank: &Bank) -> Self {
        let length = bank.length().get() as i32;
        let q = (bank.inverse(u) as i32 + length / 2) % length - length / 2;
        Self { u, q, lag, motion: None }
    }

    /// Whether the root's aliases lie so close that an offset looks much like a channel.
    pub fn is_coupled(&self) -> bool {
        self.q.abs() <= COUPLED_LAGS
    }
}

/// The derivative of a moving signal by its offset, over j2π: the signal times time.
#[derive(Clone, Copy, Default)]
pub(super) struct Drift {
    gain: f32,
    /// How much of the drift a change of the offset adds for each of the signal's weights. On a
    /// coupled root all goes to the drift's one weight. Otherwise taper d goes to taper d.
    pub pull: Weights,
    /// The lags of delay that an offset of one subcarrier passes for, with the sign reversed.
    pub lag_per_offset: f32,
}

#[derive(Clone, Copy, Default)]
struct Kept {
    shape: Option<Shape>,
    gain: f32,
    drift: Drift,
}

#[derive(Clone)]
pub(super) struct Carriers {
    kept: [Kept; KEPT],
    /// For each of those, its signal and its drift, and then the signals of still shapes.
    signals: Aligned,
    /// The root and lag of each still shape, and how many were ever made.
    still: ([(usize, f64); KEPT_STILL], usize),
    /// Time from the middle of a repetition, as a share of it, and the points of its grid.
    clock: (Aligned, usize),
}

impl Carriers {
    pub fn new(max_length: usize) -> Self {
        let (floats, points) = (padded_floats(max_length), grid_points(max_length));
        Self {
            kept: [Kept::default(); KEPT],
            signals: Aligned::zeroed(
                ((2 * KEPT + 1) * floats).max((2 * KEPT + KEPT_STILL) * padded_floats(139)),
            ),
            still: Default::default(),
            clock: (Aligned::zeroed(points), 0),
        }
    }

    pub fn clear(&mut self) {
        self.kept.iter_mut().for_each(|kept| kept.shape = None);
        self.still.1 = 0;
    }

    /// Frees the place of a shape that is no longer in use.
    pub fn forget(&mut self, shape: Shape) {
        self.kept.iter_mut().filter(|kept| kept.shape == Some(shape)).for_each(|k| k.shape = None);
    }

    /// A shape's signal without its motion.
    pub fn still(&mut self, shape: Shape, site: &mut Site<'_>) -> Carrier<'_> {
        let ((keys, made), floats) = (&mut self.still, site.residual.floats());
        let places = if site.residual.length.get() == 139 { KEPT_STILL } else { 1 };
        let known = keys[..places.min(*made)].iter().position(|&key| key == (shape.u, shape.lag));
        let place = known.unwrap_or(if places == 1 { 0 } else { *made % KEPT_STILL });
        let signal = &mut self.signals[(2 * KEPT + place) * floats..][..floats];
        if known.is_none() {
            (keys[place], *made) = ((shape.u, shape.lag), *made + 1);
            let turns = -shape.lag / site.residual.length.get() as f64;
            phasor::ramp_signal(site.residual.isa, turns, site.bank.root(shape.u).0, signal);
            site.work.spend(site.work.passes(2));
        }
        Carrier(signal, 1.0)
    }

    /// A shape's signal and, if it moves, its drift. On a coupled root that lacks its part
    /// along the signal times the tapers.
    pub fn get(
        &mut self,
        shape: Shape,
        site: &mut Site<'_>,
    ) -> (Carrier<'_>, Option<(Carrier<'_>, &Drift)>) {
        let Some(motion) = shape.motion else { return (self.still(shape, site), None) };
        let find = |wanted| self.kept.iter().position(|kept| kept.shape == wanted);
        let place = find(Some(shape)).or_else(|| find(None)).unwrap_or(KEPT - 1);
        if self.kept[place].shape != Some(shape) {
            self.build(place, shape, motion, site);
        }
        let (kept, floats) = (&self.kept[place], site.residual.floats());
        let (signal, drift) = self.signals[2 * place * floats..][..2 * floats].split_at(floats);
        (Carrier(signal, kept.gain), Some((Carrier(drift, kept.drift.gain), &kept.drift)))
    }

    fn build(&mut self, place: usize, shape: Shape, motion: Motion, site: &mut Site<'_>) {
        let (residual, order) = (&*site.residual, site.max_order());
        let (isa, length, floats) = (residual.isa, residual.length.get(), residual.floats());
        let (points, band) = (grid_points(length), &residual.band);
        let (spectrum, transform) = site.bank.root(shape.u);
        let [turning, time, grid] =
            site.pulses.scratch.each_mut().map(|signal| &mut signal[..2 * points]);
        let (signal, drift) = self.signals[2 * place * floats..][..2 * floats].split_at_mut(floats);

        // An offset is a phase ramp in time, so go there and back. The transform conjugates
        // its second factor, which makes the first of these an inverse, and undoes that after.
        let sent_lag = shape.lag - f64::from(motion.alias * shape.q);
        grid[..floats].copy_from_slice(spectrum);
        grid[floats..].fill(0.0);
        phasor::ramp(isa, sent_lag / length as f64, turning);
        transform.transform_product(turning, grid, time);
        phasor::ramp(isa, f64::from(motion.alias as f32 + motion.offset) / points as f64, turning);
        // The ramp jumps where the repetition wraps. Taking the middle of the jump makes
        // this short grid leak as a receiver's long transform does.
        let middle = (Complex32::ONE + Complex32::cis(TAU * motion.offset)) / 2.0;
        (turning[0], turning[isa.width()]) = (middle.re, middle.im);
        if self.clock.1 != points {
            let step = (points as f32).recip();
            (0..).zip(self.clock.0.iter_mut()).for_each(|(n, time)| *time = n as f32 * step - 0.5);
            (self.clock.0[0], self.clock.1) = (0.0, points);
        }
        for (is_drift, out) in [(false, &mut *signal), (true, &mut *drift)] {
            if is_drift {
                pointwise::weigh(isa, &self.clock.0[..points], turning);
            }
            transform.transform_product(turning, time, grid);
            out.copy_from_slice(&grid[..floats]);
            band.apply(isa, out);
        }
        site.work.spend(site.work.transforms(3) + site.work.passes(6));

        let live = band.live as f32;
        let gain_of = |signal: &[f32]| (live / pointwise::dot(isa, signal, signal).re).sqrt();
        let (gain, mut made) = (gain_of(signal), Drift::default());
        if shape.is_coupled() {
            let tapers = residual.tapers.table();
            let (basis, mut along) =
                (Basis { carrier: signal, gain, tapers }, [Weights::default()]);
            taper::correlate(isa, drift, &basis, order, &mut along);
            along[0][order..].fill(Complex32::ZERO);
            taper::subtract(isa, drift, &basis, order, &along, &mut [0.0]);
            made.lag_per_offset = along[0][1].re * gain * (12.0 / live).sqrt();
            made.gain = gain_of(drift);
            let whole =
                Basis { carrier: &grid[..floats], gain: gain * made.gain / live.sqrt(), tapers };
            taper::correlate(isa, drift, &whole, order, &mut along);
            made.pull = along[0].map(|x| x.conj());
            site.work.spend(2.0 * site.work.fit(1, order));
        } else {
            made.gain = gain_of(drift);
            made.pull.fill((gain / made.gain).into());
        }
        self.kept[place] = Kept { shape: Some(shape), gain, drift: made };
    }
}
