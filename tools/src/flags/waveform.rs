//! The flags that describe a waveform to generate.

use clap::value_parser;
use nrprach::sim::Channel;

use super::{OriginFlags, capture::encoding};
use crate::{
    Result,
    capture::Encoding,
    cell::Setup,
    channel,
    error::{Context, bail, ensure},
    generate::{Conditions, User},
    text::{self, number_in},
};

#[derive(clap::Args)]
pub struct WaveformFlags {
    /// How samples are stored [default: by the extension, or else cf32]
    #[arg(long, value_name = "FORMAT", value_parser = encoding())]
    pub sample_format: Option<Encoding>,
    /// The sample rate, such as 30.72e6 [default: the configuration's]
    #[arg(long, value_name = "HZ", value_parser = text::sample_rate_hz)]
    pub sample_rate: Option<u32>,
    /// Preamble indices
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "0")]
    #[arg(value_parser = value_parser!(u8).range(0..64))]
    preamble: Vec<u8>,
    /// Which valid occasion in time, from 0 at the start of the file
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "0")]
    #[arg(value_parser = value_parser!(u32).range(0..1_000_000))]
    time_occasion: Vec<u32>,
    /// Send in every valid occasion in time instead
    #[arg(long, conflicts_with = "time_occasion", requires = "duration_ms")]
    every_occasion: bool,
    /// Which occasion in frequency, from 0 at the lowest
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "0")]
    freq_occasion: Vec<usize>,
    /// Delays, negative for an early arrival
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "0")]
    #[arg(allow_hyphen_values = true, value_parser = number_in(-1e4..=1e4))]
    delay_us: Vec<f64>,
    /// Frequency offsets
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "0")]
    #[arg(allow_hyphen_values = true, value_parser = number_in(-1e6..=1e6))]
    freq_offset_hz: Vec<f64>,
    /// SNRs per subcarrier, repetition and antenna [default: no noise]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    #[arg(allow_hyphen_values = true, value_parser = number_in(-100.0..=100.0))]
    snr_db: Vec<f64>,
    /// awgn, or a fading profile and its Doppler shift in Hz, such as tdlc300-100
    #[arg(long, default_value = "awgn", value_parser = channel::parse)]
    channel: Channel,
    /// The mean power of all preambles and the noise together, where full scale is 1 or 32768
    #[arg(long, value_name = "DB", default_value_t = -18.0)]
    #[arg(allow_hyphen_values = true, value_parser = number_in(-150.0..=150.0))]
    level_dbfs: f64,
    /// The file's length [default: to the end of the last preamble's subframe]
    #[arg(long, value_name = "MS", value_parser = number_in(0.001..=1e8))]
    pub duration_ms: Option<f64>,
    /// Fixes the noise and the fading
    #[arg(long, default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    pub origin: OriginFlags,
}

/// A list's value for one of `count` preambles.
fn pick<T: Copy>(flag: &str, list: &[T], i: usize, count: usize) -> Result<T> {
    match list {
        [all] => Ok(*all),
        _ if list.len() == count => Ok(list[i]),
        _ => bail!(
            "--{flag} has {} values, but must have 1 or {count}, as --preamble has",
            list.len()
        ),
    }
}

impl WaveformFlags {
    pub fn rate_hz(&self, setup: &Setup) -> Result<u32> {
        self.sample_rate.or(setup.sample_rate_hz).context("--sample-rate is needed")
    }

    pub fn users(&self, fdm: u32, uplink_shift_hz: f64) -> Result<Vec<User>> {
        let count = self.preamble.len();
        let snrs_db = if self.snr_db.is_empty() { &[0.0] } else { &self.snr_db[..] };
        let user = |i: usize| {
            let freq_occasion = pick("freq-occasion", &self.freq_occasion, i, count)?;
            ensure!(
                freq_occasion < fdm as usize,
                "--freq-occasion is {freq_occasion}, but fdm {fdm} allows 0 to {}",
                fdm - 1
            );
            let time_occasion = pick("time-occasion", &self.time_occasion, i, count)? as usize;
            Ok(User {
                index: self.preamble[i].into(),
                time_occasion: (!self.every_occasion).then_some(time_occasion),
                freq_occasion,
                delay_s: pick("delay-us", &self.delay_us, i, count)? / 1e6,
                freq_offset_hz: pick("freq-offset-hz", &self.freq_offset_hz, i, count)?
                    + uplink_shift_hz,
                power: 10f64.powf(pick("snr-db", snrs_db, i, count)? / 10.0),
            })
        };
        (0..count).map(user).collect()
    }

    pub fn conditions(&self, antennas: Option<u32>) -> Conditions {
        Conditions {
            antennas: antennas.unwrap_or(1) as usize,
            channel: self.channel,
            has_noise: !self.snr_db.is_empty(),
            level_dbfs: self.level_dbfs,
            seed: self.seed,
        }
    }
}
