//! Random users that behave as phones do: they fade, and are off frequency.

use std::{fmt, ops::RangeInclusive};

use super::{Channel, Profile, User, check, conformance::awgn_tolerance_s, random::Random};
use crate::{Cell, PREAMBLE_COUNT, Preamble, Result, error::ensure, spec::roots::root};

/// The share of the window that holds all of a phone's paths.
const WINDOW_SHARE: f64 = 0.8;
/// How many roots after the cell's own belong to its neighbours.
const NEIGHBOUR_ROOTS: usize = 64;

/// A phone that [`Phones`] drew.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Phone {
    /// What it sends. It names its root and shift, so a simulator of any root index can run it.
    pub user: User,
    /// Its preamble's index in the cell.
    pub index: usize,
    /// The delay of its first path.
    pub first_path_s: f64,
    /// The delay of its last path.
    pub last_path_s: f64,
    /// The timing tolerance of TS 38.104 in AWGN, or 1.09 lags at spacings that have none.
    pub tolerance_s: f64,
}

impl Phone {
    /// Whether a detection has this index, and a delay among the paths, give or take the tolerance.
    pub fn matches(&self, index: usize, delay_s: f64) -> bool {
        let delays = self.first_path_s - self.tolerance_s..=self.last_path_s + self.tolerance_s;
        index == self.index && delays.contains(&delay_s)
    }
}

/// Draws phones from a seed. They start with TDLC300, 30 Hz of Doppler and offsets within
/// ±400 Hz. Their SNR is [exact](User::exact_snr).
///
/// ```
/// use nrprach::sim::{Phones, Scene, Simulator};
/// use nrprach::{Cell, Format};
///
/// let cell = Cell::builder(Format::F0).zcz(8).build()?;
/// let phones = Phones::new(1).draw(&cell, [0.0..=20.0, -5.0..=-5.0])?;
/// let scene = Scene::new().users(phones.iter().map(|phone| phone.user));
/// Simulator::new(&cell, 2, 1)?.run(&scene)?;
/// # Ok::<(), nrprach::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Phones {
    channel: Channel,
    freq_offset_hz: RangeInclusive<f64>,
    random: Random,
}

impl Phones {
    /// A series of phones, unrelated to the series of a simulator with the same seed.
    pub fn new(seed: u64) -> Self {
        let channel = Profile::TdlC300.with_doppler_hz(30.0);
        Self { channel, freq_offset_hz: -400.0..=400.0, random: Random::new(!seed) }
    }

    /// Sets the channel.
    pub fn channel(self, channel: Channel) -> Self {
        Self { channel, ..self }
    }

    /// Sets the range that frequency offsets are drawn from.
    pub fn freq_offset_hz(self, freq_offset_hz: RangeInclusive<f64>) -> Self {
        Self { freq_offset_hz, ..self }
    }

    /// Whether the channel's paths fit in the first 80% of the cell's window, which is the
    /// lesser of N_CS and the prefix.
    pub fn fit(&self, cell: &Cell) -> bool {
        self.span_s() <= room_s(cell)
    }

    /// Draws a phone for each range of SNR. Their indexes differ, and all their paths lie in the
    /// first 80% of the window. A refusal leaves the series where it was.
    pub fn draw(
        &mut self,
        cell: &Cell,
        snrs_db: impl IntoIterator<Item = RangeInclusive<f64>>,
    ) -> Result<Vec<Phone>> {
        let snrs_db: Vec<_> = snrs_db.into_iter().take(PREAMBLE_COUNT + 1).collect();
        let (span_s, room_s) = (self.span_s(), room_s(cell));
        ensure!(
            snrs_db.len() <= PREAMBLE_COUNT,
            InvalidArgument,
            "snrs_db has more than 64 ranges, but a cell has 64 preambles"
        );
        ensure!(
            self.fit(cell),
            InvalidArgument,
            "channel is {}, but its paths must span at most {:.0} ns in this cell",
            self.channel,
            room_s * 1e9
        );
        snrs_db.iter().try_for_each(|snr_db| self.check(snr_db))?;
        let (preambles, tolerance_s) = (cell.preambles(), awgn_tolerance_s(cell));
        let mut free: Vec<_> = (0..PREAMBLE_COUNT).collect();
        let phone = |snr_db| {
            let index = free.swap_remove(self.random.below(free.len()));
            let first_path_s = self.random.uniform(0.0..=room_s - span_s);
            let user = self.user(preambles[index], snr_db).delay_s(first_path_s);
            Phone { user, index, first_path_s, last_path_s: first_path_s + span_s, tolerance_s }
        };
        Ok(snrs_db.into_iter().map(phone).collect())
    }

    /// Draws a phone of another cell: on one of the 64 roots after this cell's own, at any shift.
    pub fn neighbour(&mut self, cell: &Cell, snr_db: RangeInclusive<f64>) -> Result<User> {
        self.check(&snr_db)?;
        let (length, own) = (cell.length() as u32, cell.preambles());
        let last = own[PREAMBLE_COUNT - 1].u;
        let roots: Vec<_> = (cell.root_index()..)
            .map(|logical| root(length, logical))
            .skip_while(|&u| u != last)
            .filter(|&u| own.iter().all(|preamble| preamble.u != u))
            .take(NEIGHBOUR_ROOTS)
            .collect();
        let u = roots[self.random.below(roots.len())];
        let shift = self.random.below(cell.length()) as u32;
        let delay_s = self.random.uniform(0.0..=cell.lag_s());
        Ok(self.user(Preamble { u, shift }, snr_db).delay_s(delay_s))
    }

    fn check(&self, snr_db: &RangeInclusive<f64>) -> Result<()> {
        check("the start of snr_db", *snr_db.start(), -200.0..=200.0)?;
        check("the end of snr_db", *snr_db.end(), *snr_db.start()..=200.0)?;
        let (lowest, highest) = self.freq_offset_hz.clone().into_inner();
        check("the start of freq_offset_hz", lowest, -1e9..=1e9)?;
        check("the end of freq_offset_hz", highest, lowest..=1e9)
    }

    fn user(&mut self, preamble: Preamble, snr_db: RangeInclusive<f64>) -> User {
        User::with_preamble(preamble, self.random.uniform(snr_db))
            .freq_offset_hz(self.random.uniform(self.freq_offset_hz.clone()))
            .channel(self.channel)
            .exact_snr()
    }

    /// From the first path to the last.
    fn span_s(&self) -> f64 {
        let Channel::Fading { profile, .. } = self.channel else { return 0.0 };
        profile.taps().map(|(delay_s, _)| delay_s).fold(0.0, f64::max)
    }
}

fn room_s(cell: &Cell) -> f64 {
    let zone = if cell.n_cs() == 0 { cell.length() as f64 } else { cell.n_cs().into() };
    WINDOW_SHARE * (zone * cell.lag_s()).min(cell.prefix_s())
}

impl fmt::Debug for Phones {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Phones")
            .field("channel", &self.channel)
            .field("freq_offset_hz", &self.freq_offset_hz)
            .finish_non_exhaustive()
    }
}
