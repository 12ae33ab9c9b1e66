//! Which lags of which roots belong to which preamble.

use std::ops::Range;

use arrayvec::ArrayVec;

use crate::{
    detect::{options::DetectorOptions, tuning},
    error::{Result, ensure},
    kernel::{chirp::Chirps, taper::MAX_ORDER},
    spec::{Cell, PREAMBLE_COUNT, RestrictedSet},
};

/// The options as they apply to one cell. Times are in lags, and frequencies in subcarriers.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::detect) struct Limits {
    /// A window starts this much before zero delay.
    pub margin: f64,
    /// A window's length.
    pub window: f64,
    /// The greatest delay that is wanted.
    pub latest: f64,
    pub calibration: f64,
    pub max_offset: f64,
    /// The share of a peak that an expected offset puts on its first alias.
    pub leak: f32,
    /// Whole subcarriers of offset, either way, that have windows of their own.
    pub aliases: i32,
    /// How far from its peak one arrival's channel may be fitted.
    pub reach: f64,
    /// The tapers that this takes.
    pub max_order: usize,
    /// How long after a path a much weaker one is its echo.
    pub echo: f64,
    /// The same for one that still lies in the path's zone.
    pub late_echo: f64,
}

impl Limits {
    pub fn new(cell: &Cell, options: &DetectorOptions) -> Result<Self> {
        options.check()?;
        let (lag_s, scs_hz) = (cell.lag_s(), f64::from(cell.scs_hz()));
        let zone = if cell.n_cs() == 0 { cell.length() as f64 } else { cell.n_cs().into() };

        let usual_margin_s = match cell.scs_hz() {
            1250 => 1.5e-6,
            5000 => lag_s / 2.0,
            // TS 38.133 lets a phone be 0.39 µs early in FR1, and 0.11 µs in FR2.
            ..=60_000 => (lag_s / 2.0).max(0.4e-6).min(zone * lag_s / 4.0),
            _ => (lag_s / 2.0).max(0.12e-6).min(zone * lag_s / 4.0),
        };
        let margin_s = options.early_margin_s.unwrap_or(usual_margin_s);
        ensure!(
            (0.0..zone * lag_s).contains(&margin_s),
            InvalidArgument,
            "early_margin_s is {margin_s:?}, but this cell allows 0 to below {:.3e}",
            zone * lag_s
        );
        let delay_s = options.max_delay_s.unwrap_or(cell.prefix_s());
        ensure!(delay_s > 0.0, InvalidArgument, "max_delay_s is {delay_s:?}, but must be above 0");
        let calibration_s = options.calibration_delay_s;
        ensure!(
            calibration_s.abs() <= 1.0 / scs_hz,
            InvalidArgument,
            "calibration_delay_s is {calibration_s:?}, but this cell allows -{0:.3e} to {0:.3e}",
            1.0 / scs_hz
        );

        let protected = match cell.restricted_set() {
            RestrictedSet::Unrestricted => 0.0,
            RestrictedSet::TypeA => 1.0,
            RestrictedSet::TypeB => 2.0,
        };
        let usual_offset_hz = DetectorOptions::default_max_freq_offset_hz(cell);
        let offset_hz = options.max_freq_offset_hz.unwrap_or(usual_offset_hz);
        // Any further, and a preamble's strongest peak would lie in another's window.
        let most_hz = (protected + 0.5) * scs_hz;
        ensure!(
            (0.0..=most_hz).contains(&offset_hz),
            InvalidArgument,
            "max_freq_offset_hz is {offset_hz:?}, but this cell ({}) allows 0 to {most_hz}",
            cell.restricted_set()
        );
        let max_offset = offset_hz / scs_hz;
        let leaking = (max_offset as f32).min(tuning::USUAL_OFFSET);
        let [short, long] = tuning::MAX_REACH;
        let reach =
            (tuning::REACH_PER_ZONE * zone).min(if scs_hz == 1250.0 { long } else { short });
        Ok(Self {
            margin: margin_s / lag_s,
            window: zone.min((margin_s + delay_s) / lag_s),
            latest: delay_s / lag_s,
            calibration: calibration_s / lag_s,
            max_offset,
            leak: (leaking / (1.0 - leaking)).powi(2),
            // An alias competes with the peak before it from about 0.4 subcarrier on.
            aliases: (max_offset + 0.6).min(protected) as i32,
            reach,
            max_order: order_for(reach),
            echo: (tuning::ECHO_S / lag_s).min(tuning::ECHO_PER_ZONE * zone),
            late_echo: (tuning::ECHO_S / lag_s).min(zone),
        })
    }

    /// The delay at the end of a window.
    pub fn max_delay(&self) -> f64 {
        self.window - self.margin
    }
}

/// The tapers that it takes to fit paths this many lags either way.
pub(in crate::detect) fn order_for(reach: f64) -> usize {
    ((std::f64::consts::PI * reach + 2.1) as i32).clamp(3, MAX_ORDER as i32) as usize
}

/// A root that has preambles to search.
#[derive(Clone)]
pub(in crate::detect) struct Root {
    pub u: usize,
    /// The lags that an offset of one subcarrier moves a peak by: 1/u modulo L.
    pub q: usize,
    preambles: Range<usize>,
}

/// What a peak in a window means.
#[derive(Clone, Copy)]
pub(in crate::detect) struct Place {
    pub index: usize,
    /// The offset in whole subcarriers.
    pub alias: i32,
    /// In lags.
    pub delay: f64,
}

#[derive(Clone)]
pub(in crate::detect) struct Geometry {
    pub cell: Cell,
    pub limits: Limits,
    pub roots: ArrayVec<Root, PREAMBLE_COUNT>,
    /// The windows of all preambles and aliases.
    pub zones: usize,
    shifts: [u32; PREAMBLE_COUNT],
    /// L and 1/L
    length: f64,
    per_length: f64,
}

/// The nearest whole number. `round` is a library call on baseline x86-64.
#[inline]
pub(in crate::detect) fn nearest(x: f64) -> f64 {
    // Around this, the last bit counts ones.
    const WHOLE: f64 = 1.5 * (1u64 << 52) as f64;
    x + WHOLE - WHOLE
}

/// A lag, reduced to 0..`length`.
#[inline]
pub(in crate::detect) fn wrap(lag: f64, length: f64) -> f64 {
    let rest = lag - length * nearest(lag * length.recip());
    if rest < 0.0 { (rest + length).min(length.next_down()) } else { rest }
}

impl Geometry {
    pub fn new(cell: Cell, limits: Limits) -> Self {
        Self {
            cell,
            limits,
            roots: ArrayVec::new(),
            zones: 0,
            shifts: [0; PREAMBLE_COUNT],
            length: 0.0,
            per_length: 0.0,
        }
    }

    /// Lays out the windows.
    pub fn lay_out(
        &mut self,
        cell: Cell,
        limits: Limits,
        options: &DetectorOptions,
        chirps: &Chirps,
    ) {
        let first = options.first_preamble;
        let end = options.preamble_count.map_or(PREAMBLE_COUNT, |count| first + count);
        (self.cell, self.limits, self.length) = (cell, limits, cell.length() as f64);
        self.per_length = self.length.recip();
        self.zones = (end - first) * (2 * limits.aliases as usize + 1);
        self.roots.clear();
        for (index, preamble) in cell.preambles().iter().enumerate().take(end).skip(first) {
            let u = preamble.u as usize;
            if self.roots.last().is_none_or(|root| root.u != u) {
                let q = chirps.inverse(u);
                self.roots.push(Root { u, q, preambles: index..index });
            }
            self.shifts[index] = preamble.shift;
            let root = self.roots.len() - 1;
            self.roots[root].preambles.end = index + 1;
        }
    }

    /// The lag, not yet reduced modulo L, at which a window starts.
    fn window_start(&self, root: usize, shift: u32, alias: i32) -> f64 {
        let zero_delay = alias * self.roots[root].q as i32 - shift as i32;
        f64::from(zero_delay) + self.limits.calibration - self.limits.margin
    }

    /// The lags, not yet reduced modulo L, at which the windows of a root start.
    pub fn window_starts(&self, root: usize) -> impl Iterator<Item = f64> {
        let aliases = self.limits.aliases;
        self.shifts[self.roots[root].preambles.clone()].iter().flat_map(move |&shift| {
            (-aliases..=aliases).map(move |alias| self.window_start(root, shift, alias))
        })
    }

    /// The place of root `u` among the cell's roots.
    pub fn root_of(&self, u: usize) -> Option<usize> {
        self.roots.iter().position(|root| root.u == u)
    }

    /// The subcarriers of offset, from -L/2 to L/2, that move a peak of root `u` by `lags`.
    pub fn alias_order(&self, u: usize, lags: i32) -> i32 {
        let length = self.cell.length() as i32;
        (lags * u as i32 + length / 2).rem_euclid(length) - length / 2
    }

    /// A lag, reduced to 0..L.
    pub fn wrap(&self, lag: f64) -> f64 {
        wrap(lag, self.length)
    }

    /// The shortest way from one lag to another, with its sign.
    pub fn distance(&self, from: f64, to: f64) -> f64 {
        to - from - self.length * nearest((to - from) * self.per_length)
    }

    /// The window, if any, that holds a peak of any root.
    pub fn place(&self, u: usize, lag: f64) -> Option<Place> {
        self.locate(self.root_of(u)?, lag, 0.0)
    }

    /// The window that would hold a peak if it were a margin longer. Windows tile the lags, so
    /// the end of a zone is the early margin of the next.
    pub fn late(&self, u: usize, lag: f64) -> Option<Place> {
        let place = self.place(u, lag - self.limits.margin)?;
        Some(Place { delay: place.delay + self.limits.margin, ..place })
    }

    /// The same for a peak in no window, at the end of a zone that no other follows. The first
    /// window of a part of the preambles is followed by one that is not searched.
    pub fn overdue(&self, u: usize, lag: f64) -> Option<Place> {
        let first = self.roots[0].preambles.start;
        let is_followed =
            |index| index == first && first > 0 && self.cell.preambles()[first - 1].u as usize == u;
        self.late(u, lag)
            .filter(|late| late.delay <= self.limits.latest && !is_followed(late.index))
    }

    /// The one window that holds a peak, with every window made `slack` longer at each end.
    pub fn locate(&self, root: usize, lag: f64, slack: f64) -> Option<Place> {
        let Limits { margin, window, aliases, .. } = self.limits;
        let (length, preambles) = (self.length, &self.roots[root].preambles);
        (-aliases..=aliases).find_map(|alias| {
            // Where the peak lies in the window of a shift of zero.
            let unshifted = self.wrap(lag - self.window_start(root, 0, alias) + slack);
            preambles.clone().find_map(|index| {
                let mut past = unshifted + f64::from(self.shifts[index]);
                if past >= length {
                    past -= length;
                }
                (past < window + 2.0 * slack).then_some(Place {
                    index,
                    alias,
                    delay: past - slack - margin,
                })
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        kernel::length::Length,
        simd::{Backend, Isa},
        spec::Format,
    };

    #[test]
    fn a_peak_lies_at_its_delay_less_its_shift_plus_d_u_for_each_subcarrier() {
        let builder = Cell::builder(Format::F0).restricted_set(RestrictedSet::TypeA);
        let (cell, options) =
            (builder.root_index(384).zcz(2).build().unwrap(), DetectorOptions::default());
        let limits = Limits::new(&cell, &options).unwrap();
        let mut geometry = Geometry::new(cell, limits);
        let chirps = Chirps::new(Isa::new(Backend::Scalar).unwrap(), Length::L839);
        geometry.lay_out(cell, limits, &options, &chirps);
        for (index, preamble) in cell.preambles().iter().enumerate() {
            let u = preamble.u as usize;
            let q = (1..839).find(|q| q * u as i32 % 839 == 1).unwrap();
            for (alias, delay) in [(-1, 7.25), (0, -1.0), (1, 0.0)] {
                let lag = geometry.wrap(delay + f64::from(alias * q - preamble.shift as i32));
                let place = geometry.place(u, lag).unwrap();
                assert_eq!((place.index, place.alias), (index, alias));
                assert!((place.delay - delay).abs() < 1e-9);
                assert_eq!(geometry.alias_order(u, alias * q), alias);
            }
        }
    }

    #[test]
    fn a_part_of_the_preambles_ends_late_only_where_its_root_begins() {
        // N_CS is 26, so a root has 32 preambles.
        let cell = Cell::builder(Format::F0).zcz(5).build().unwrap();
        for (first, is_overdue) in [(0, true), (31, false), (32, true), (33, false)] {
            let options = DetectorOptions { first_preamble: first, ..Default::default() };
            let geometry = crate::Detector::new(&cell, &options).unwrap().geometry;
            let preamble = cell.preambles()[first];
            let lag = geometry.wrap(25.5 - f64::from(preamble.shift));
            assert_eq!(geometry.overdue(preamble.u as usize, lag).is_some(), is_overdue, "{first}");
            assert_eq!(geometry.zones, 64 - first);
        }
    }
}
