//! What flags and files say about a cell, with the source of each value.

use std::fmt;

use nrprach::{
    Format, RestrictedSet,
    schedule::{self, Spectrum, SsbBurst, SsbCase, Tdd, TddPattern},
};
use serde_json::Value;

use super::{Access, Band};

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

impl Bwp {
    /// From RRC's locationAndBandwidth, unless that is the whole carrier.
    pub(crate) fn unless_whole(location: Given<u32>, carrier_prbs: u32) -> Option<Given<Self>> {
        let bwp = location.map(|value| match (value % 275, value / 275 + 1) {
            (start, size) if start + size <= 275 => Self { start, size },
            (start, size) => Self { start: 274 - start, size: 277 - size },
        });
        Some(bwp).filter(|bwp| bwp.value != Self { start: 0, size: carrier_prbs })
    }
}

/// The carrier's resource grid at one spacing.
#[derive(Clone, Copy, PartialEq)]
pub struct Grid {
    pub scs_hz: u32,
    /// The PRBs from point A.
    pub offset: u32,
    pub prbs: u32,
}

impl Grid {
    pub(crate) fn centre_hz(self, point_a_hz: u64) -> f64 {
        point_a_hz as f64 + f64::from(12 * self.offset + 6 * self.prbs) * f64::from(self.scs_hz)
    }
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

/// A spacing of `None` is the carrier's.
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
    /// `None` is the carrier's if the band allows that, or else the band's lowest.
    pub scs_hz: Option<u32>,
}

/// How the fronthaul packs the PRACH's samples, with the bits of I and of Q.
#[derive(Clone, Copy)]
pub enum Iq {
    Bfp(u32),
    Uncompressed(u32),
}

/// A value that `plan` shows under a name, but on which no result depends.
pub type Listed = (&'static str, Given<Value>);

/// What the base station keeps to itself.
#[derive(Clone, Default)]
pub struct Radio {
    pub antennas: Option<Given<u32>>,
    pub sample_rate_hz: Option<Given<u32>>,
    pub iq: Option<Given<Iq>>,
    /// The subcarriers before the sequence in a fronthaul's symbol.
    pub guard: Option<Given<u32>>,
    pub prach_eaxc: Option<Given<Vec<u16>>>,
    pub listed: Vec<Listed>,
}

/// `None` is a value that nobody gave.
#[derive(Clone, Default)]
pub struct Settings {
    pub stack: Option<Stack>,
    pub spectrum: Option<Given<Spectrum>>,
    pub band: Option<Given<Band>>,
    /// The centre of the uplink carrier.
    pub uplink_hz: Option<Given<f64>>,
    /// Whether phones send 7.5 kHz above that.
    pub is_shifted: Option<Given<bool>>,
    /// N_TA,offset.
    pub ta_offset_tc: Option<Given<u32>>,
    pub config_index: Option<Given<u32>>,
    pub format: Option<Given<Format>>,
    pub length: Option<Given<u32>>,
    pub prach_scs_hz: Option<Given<u32>>,
    pub carrier_scs_hz: Option<Given<u32>>,
    pub carrier_prbs: Option<Given<u32>>,
    pub bandwidth_mhz: Option<Given<u32>>,
    /// The bandwidth part's grid and the widest, if they differ.
    pub grids: Option<Given<[Grid; 2]>>,
    pub bwp: Option<Given<Bwp>>,
    pub freq_start: Option<Given<u32>>,
    pub fdm: Option<Given<u32>>,
    pub root_index: Option<Given<u32>>,
    pub zcz: Option<Given<u32>>,
    pub restricted_set: Option<Given<RestrictedSet>>,
    pub tdd: Option<Given<TddSettings>>,
    pub ssbs: Option<Given<Ssbs>>,
    pub access: Access,
    pub radio: Radio,
    pub listed: Vec<Listed>,
    /// The other cells of the same files, by name.
    pub siblings: Vec<(String, Settings)>,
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
    /// With the spacing settled, and without the SSBs beyond the band's L_max, as stacks and phones take them.
    pub(super) fn in_band(self, band: Option<schedule::Band>, carrier_scs_hz: u32) -> Self {
        let spacings = band.map_or(&[][..], |band| band.ssb_spacings_hz());
        let lowest = spacings.first().copied().filter(|_| !spacings.contains(&carrier_scs_hz));
        let scs_hz = self.scs_hz.or(lowest).unwrap_or(carrier_scs_hz);
        let l_max = band.map_or(64, |band| band.ssb_l_max(scs_hz));
        Self { active: self.active & u64::MAX >> (64 - l_max), scs_hz: Some(scs_hz), ..self }
    }

    /// The spacing alone selects the case in TDD bands (TS 38.104 clause 5.4.3.3). In others,
    /// nothing depends on when the SSBs are sent.
    pub(super) fn build(&self, is_fr2: bool) -> SsbBurst {
        let case = match self.scs_hz {
            Some(15_000) => SsbCase::A,
            Some(240_000) => SsbCase::E,
            Some(480_000) => SsbCase::F,
            Some(960_000) => SsbCase::G,
            _ if is_fr2 => SsbCase::D,
            _ => SsbCase::C,
        };
        SsbBurst::new(case, self.active).period_ms(self.period_ms)
    }
}
