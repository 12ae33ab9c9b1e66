//! The signal that one path leaves on the subcarriers, and how it changes with its offset.

use std::f32::consts::TAU;

use num_complex::Complex32;

use super::Site;
use crate::{
    detect::{
        plan::bank::Bank,
        residual::{Carrier, Residual},
        tuning::COUPLED_LAGS,
    },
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
    /// Made when it is first wanted.
    drift: Option<Drift>,
}

/// Where a moving shape's signal was just found. Its drift may be asked for until the grids are
/// used again.
#[derive(Clone, Copy)]
pub(super) struct Held {
    shape: Shape,
    motion: Motion,
    place: usize,
    /// Whether the grids still hold it in time.
    is_in_time: bool,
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
        let is_own =
            |&(u, lag): &(usize, f64)| lag.to_bits() == shape.lag.to_bits() && u == shape.u;
        let known = keys[..places.min(*made)].iter().rposition(is_own);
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

    /// A shape's signal and, if it moves, the way to its drift.
    pub fn signal(&mut self, shape: Shape, site: &mut Site<'_>) -> (Carrier<'_>, Option<Held>) {
        let Some(motion) = shape.motion else { return (self.still(shape, site), None) };
        let find = |wanted| self.kept.iter().position(|kept| kept.shape == wanted);
        let place = find(Some(shape)).or_else(|| find(None)).unwrap_or(KEPT - 1);
        let held = Held { shape, motion, place, is_in_time: self.kept[place].shape != Some(shape) };
        let floats = site.residual.floats();
        let signal = &mut self.signals[2 * place * floats..][..floats];
        if held.is_in_time {
            to_time(held, site);
            let gain = to_subcarriers(signal, site);
            self.kept[place] = Kept { shape: Some(shape), gain, drift: None };
        }
        (Carrier(signal, self.kept[place].gain), Some(held))
    }

    /// A moving shape's drift. On a coupled root it lacks its part along the signal times the tapers.
    pub fn drift(&mut self, held: Held, site: &mut Site<'_>) -> (Carrier<'_>, &Drift) {
        let (kept, floats) = (&mut self.kept[held.place], site.residual.floats());
        let both = &mut self.signals[2 * held.place * floats..][..2 * floats];
        let (signal, drift) = both.split_at_mut(floats);
        let made = kept.drift.get_or_insert_with(|| {
            if !held.is_in_time {
                to_time(held, site);
            }
            let ((clock, known), points) = (&mut self.clock, site.bank.transform().points());
            if std::mem::replace(known, points) != points {
                let step = (points as f32).recip();
                (0..).zip(clock.iter_mut()).for_each(|(n, time)| *time = n as f32 * step - 0.5);
                clock[0] = 0.0;
            }
            pointwise::weigh(site.residual.isa, &clock[..points], &mut site.grids[0][..2 * points]);
            let gain = to_subcarriers(drift, site);
            match held.shape.is_coupled() {
                true => decouple(Carrier(signal, kept.gain), drift, site),
                false => Drift { gain, pull: [(kept.gain / gain).into(); _], lag_per_offset: 0.0 },
            }
        });
        (Carrier(drift, made.gain), made)
    }
}

/// An offset is a phase ramp in time. Leaves that in grid 0, and the path without it in grid 1.
fn to_time(Held { shape, motion, .. }: Held, site: &mut Site<'_>) {
    let (isa, length) = (site.residual.isa, site.residual.length.get());
    let (points, (spectrum, transform)) = (grid_points(length), site.bank.root(shape.u));
    let [turning, time, grid] = site.grids.each_mut().map(|signal| &mut signal[..2 * points]);
    // The transform conjugates its second factor, which makes this one an inverse, and the
    // next undoes that.
    let sent_lag = shape.lag - f64::from(motion.alias * shape.q);
    grid[..spectrum.len()].copy_from_slice(spectrum);
    grid[spectrum.len()..].fill(0.0);
    phasor::ramp(isa, sent_lag / length as f64, turning);
    transform.transform_product(turning, grid, time);
    phasor::ramp(isa, f64::from(motion.alias as f32 + motion.offset) / points as f64, turning);
    // The ramp jumps where the repetition wraps. Taking the middle of the jump makes
    // this short grid leak as a receiver's long transform does.
    let middle = (Complex32::ONE + Complex32::cis(TAU * motion.offset)) / 2.0;
    (turning[0], turning[isa.width()]) = (middle.re, middle.im);
    site.work.spend(site.work.transforms(1) + site.work.passes(2));
}

/// Transforms the product of grids 0 and 1 into grid 2, writes its live subcarriers, and returns
/// their gain.
fn to_subcarriers(out: &mut [f32], site: &mut Site<'_>) -> f32 {
    let ([turning, time, grid], transform) = (&mut *site.grids, site.bank.transform());
    transform.transform_product(turning, time, grid);
    out.copy_from_slice(&grid[..out.len()]);
    site.residual.band.apply(site.residual.isa, out);
    site.work.spend(site.work.transforms(1) + site.work.passes(2));
    gain_of(out, site.residual)
}

fn gain_of(signal: &[f32], residual: &Residual) -> f32 {
    (residual.band.live as f32 / pointwise::dot(residual.isa, signal, signal).re).sqrt()
}

/// Takes from a drift, which grid 2 holds too, what the signal's own tapers would fit.
fn decouple(Carrier(signal, gain): Carrier<'_>, drift: &mut [f32], site: &mut Site<'_>) -> Drift {
    let (residual, order) = (&*site.residual, site.geometry.limits.max_order);
    let (isa, tapers, live) = (residual.isa, residual.tapers.table(), residual.band.live as f32);
    let (basis, mut along) = (Basis { carrier: signal, gain, tapers }, [Weights::default()]);
    let [_, scratch, grid] = site.grids;
    taper::correlate(isa, drift, &basis, order, scratch, &mut along);
    taper::subtract(isa, drift, &basis, order, &along, &mut [0.0]);
    let lag_per_offset = along[0][1].re * gain * (12.0 / live).sqrt();
    let (drift_gain, carrier) = (gain_of(drift, residual), &grid[..drift.len()]);
    let whole = Basis { carrier, gain: gain * drift_gain / live.sqrt(), tapers };
    taper::correlate(isa, drift, &whole, order, scratch, &mut along);
    site.work.spend(2.0 * site.work.fit(1, order));
    Drift { gain: drift_gain, pull: along[0].map(|x| x.conj()), lag_per_offset }
}
