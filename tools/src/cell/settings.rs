//! What flags and files say about a cell, with the source of each value.

use std::fmt;

use nrprach::{
    Format, RestrictedSet,
    schedule::{Spectrum, SsbBurst, SsbCase, Tdd, TddPattern},
};

use super::Band;

/// A value and where it came from.
#[derive(Clone, Debug)]
pub struct Given<T> {
    pub value: T,
    pub source: String,
    pub is_default: bool,
}

impl<T> Given<T> {
    pub fn stated(value: T, source: String) -> Self {
        Self { value, source, is_default: false }
    }

    pub fn default_of(value: T, owner: &str) -> Self {
        Self { value, source: format!("{owner}'s default"), is_default: true }
    }

    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Given<U> {
        Given { value: change(self.value), source: self.source, is_default: self.is_default }
    }

    pub fn is_flag(&self) -> bool {
        self.source.starts_with("--")
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Stack {
    Ocudu,
    Oai,
}

/// A bandwidth part, in PRBs from the carrier's first.
#[derive(Clone, Copy, PartialEq)]
pub struct Bwp {
    pub start: u32,
    pub size: u32,
}

#[derive(Clone, Copy)]
pub enum Period {
    Microseconds(u32),
    Slots(u32),
}

/// One TDD pattern. Each direction has whole slots, then symbols.
#[derive(Clone, Copy)]
pub struct Pattern {
    pub period: Period,
    pub downlink: [u32; 2],
    pub uplink: [u32; 2],
}

/// A spacing of `None`, here and in [`Ssbs`], is the carrier's.
#[derive(Clone)]
pub struct TddSettings {
    pub reference_scs_hz: Option<u32>,
    /// One or two.
    pub patterns: Vec<Pattern>,
}

#[derive(Clone, Copy)]
pub struct Ssbs {
    /// Bit i stands for SSB i.
    pub active: u64,
    pub period_ms: u32,
    pub scs_hz: Option<u32>,
}

/// `None` is a value that nobody gave.
#[derive(Clone, Default)]
pub struct Settings {
    pub stack: Option<Stack>,
    pub spectrum: Option<Given<Spectrum>>,
    pub band: Option<Given<Band>>,
    pub config_index: Option<Given<u32>>,
    pub format: Option<Given<Format>>,
    pub length: Option<Given<u32>>,
    pub prach_scs_hz: Option<Given<u32>>,
    pub carrier_scs_hz: Option<Given<u32>>,
    pub carrier_prbs: Option<Given<u32>>,
    pub bandwidth_mhz: Option<Given<u32>>,
    pub bwp: Option<Given<Bwp>>,
    pub freq_start: Option<Given<u32>>,
    pub fdm: Option<Given<u32>>,
    pub root_index: Option<Given<u32>>,
    pub zcz: Option<Given<u32>>,
    pub restricted_set: Option<Given<RestrictedSet>>,
    pub total_preambles: Option<Given<u32>>,
    pub tdd: Option<Given<TddSettings>>,
    pub ssbs: Option<Given<Ssbs>>,
    pub antennas: Option<Given<u32>>,
    pub sample_rate_hz: Option<Given<u32>>,
    pub bfp_width: Option<Given<u32>>,
}

impl TddSettings {
    pub fn build(&self, carrier_scs_hz: u32) -> Tdd {
        let scs_hz = self.reference_scs_hz.unwrap_or(carrier_scs_hz);
        let build = |&Pattern { period, downlink, uplink }| {
            let period_us = match period {
                Period::Microseconds(us) => us,
                Period::Slots(slots) => slots * 15_000 / (scs_hz / 1000),
            };
            TddPattern::new(period_us)
                .downlink(downlink[0], downlink[1])
                .uplink(uplink[0], uplink[1])
        };
        let first = Tdd::new(scs_hz, build(&self.patterns[0]));
        self.patterns.get(1).map_or(first, |second| first.pattern2(build(second)))
    }
}

impl fmt::Display for TddSettings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (i, Pattern { period, downlink, uplink }) in self.patterns.iter().enumerate() {
            f.write_str(if i == 0 { "" } else { "; " })?;
            match *period {
                Period::Microseconds(us) => write!(f, "{} ms", f64::from(us) / 1e3)?,
                Period::Slots(slots) => write!(f, "{slots} slots")?,
            }
            write!(f, ", DL {}+{}, UL {}+{}", downlink[0], downlink[1], uplink[0], uplink[1])?;
        }
        Ok(())
    }
}

impl Ssbs {
    /// The burst in a TDD band, where the spacing alone selects the case (TS 38.104 clause 5.4.3.3).
    pub fn build(&self, carrier_scs_hz: u32, is_fr2: bool) -> SsbBurst {
        let case = match self.scs_hz.unwrap_or(carrier_scs_hz) / 1000 {
            15 => SsbCase::A,
            240 => SsbCase::E,
            480 => SsbCase::F,
            960 => SsbCase::G,
            _ if is_fr2 => SsbCase::D,
            _ => SsbCase::C,
        };
        SsbBurst::new(case, self.active).period_ms(self.period_ms)
    }
}
