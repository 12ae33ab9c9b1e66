//! The flags that describe a cell.

use std::path::PathBuf;

use clap::{ValueEnum, value_parser};
use nrprach::{Format, RestrictedSet, schedule::Spectrum};

use crate::{
    Notices, Result,
    cell::{Band, Bwp, Given, Pattern, Period, Settings, Setup, SsbShare, Ssbs, TddSettings},
    config,
    error::ensure,
    text,
};

#[derive(Clone, Copy, ValueEnum)]
enum Table {
    Fr1Paired,
    Fr1Unpaired,
    Fr2,
    Fr2Paired,
}

#[derive(Clone, Copy, ValueEnum)]
enum Set {
    Unrestricted,
    #[value(alias = "a")]
    TypeA,
    #[value(alias = "b")]
    TypeB,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Cell")]
pub struct CellFlags {
    /// An OCUDU or srsRAN YAML file, an OAI .conf, or a log of theirs with SIB1. Later files override earlier ones, and flags override files
    #[arg(long, short, value_name = "FILE")]
    config: Vec<PathBuf>,
    /// Which of a file's cells, from 0
    #[arg(long, value_name = "N", requires = "config")]
    cell: Option<usize>,
    /// The table of prach-ConfigurationIndex
    #[arg(long)]
    table: Option<Table>,
    /// The band, such as n78, which selects the table
    #[arg(long, conflicts_with = "table", value_parser = band)]
    pub band: Option<u32>,
    /// prach-ConfigurationIndex
    #[arg(long, value_name = "N")]
    config_index: Option<u32>,
    /// The format alone, such as 0 or B4, where no schedule is needed
    #[arg(long, conflicts_with_all = ["config", "config_index", "freq_start", "fdm", "tdd", "bwp"])]
    pub format: Option<Format>,
    /// The sequence length [default: 839 or 139]
    #[arg(long, value_name = "L")]
    pub length: Option<u32>,
    /// The PRACH spacing [default: the carrier's, for short formats]
    #[arg(long, value_name = "KHZ", value_parser = text::number_in(1.25..=960.0))]
    prach_scs: Option<f64>,
    /// The carrier's spacing [default: the PRACH's, or else 15, and 120 in FR2]
    #[arg(long, value_name = "KHZ", value_parser = value_parser!(u32).range(15..=960))]
    carrier_scs: Option<u32>,
    /// The carrier's PRBs [default: those of 20 MHz; in FR2, 100 MHz, or 400 from 480 kHz on]
    #[arg(long, value_name = "N")]
    carrier_prbs: Option<u32>,
    /// The channel bandwidth, which gives the PRBs
    #[arg(long, value_name = "MHZ", conflicts_with = "carrier_prbs")]
    bandwidth: Option<u32>,
    /// The bandwidth part, in PRBs [default: the whole carrier]
    #[arg(long, value_name = "START:SIZE", value_parser = bwp)]
    bwp: Option<Bwp>,
    /// msg1-FrequencyStart, in PRBs from the start of the bandwidth part [default: 0]
    #[arg(long, value_name = "PRB")]
    freq_start: Option<u32>,
    /// msg1-FDM: 1, 2, 4 or 8 occasions side by side [default: 1]
    #[arg(long, value_name = "N")]
    fdm: Option<u32>,
    /// prach-RootSequenceIndex [default: 0]
    #[arg(long, value_name = "N")]
    pub root_index: Option<u32>,
    /// zeroCorrelationZoneConfig [default: 0]
    #[arg(long, value_name = "N")]
    zcz: Option<u32>,
    /// restrictedSetConfig [default: unrestricted]
    #[arg(long, value_name = "SET")]
    restricted_set: Option<Set>,
    /// A TDD pattern as MS:DL_SLOTS:DL_SYMBOLS:UL_SLOTS:UL_SYMBOLS. Give it twice for two patterns
    #[arg(long, value_name = "PATTERN", value_parser = pattern)]
    tdd: Vec<Pattern>,
    /// ssb-PositionsInBurst, with SSB 0 leftmost, such as 1010 [default: no SSBs]
    #[arg(long, value_name = "BITS", conflicts_with = "format", value_parser = ssb_positions)]
    ssb_positions: Option<u64>,
    /// SSBs in each occasion, 1/8 to 16, and optionally the contention-based preambles of each [default: 1]
    #[arg(long, value_name = "N[:PREAMBLES]", conflicts_with = "format", value_parser = ssb_share)]
    ssb_per_occasion: Option<SsbShare>,
    /// ra-ResponseWindow [default: 10 ms, up to 80 slots]
    #[arg(long, value_name = "SLOTS", conflicts_with = "format")]
    response_window: Option<u32>,
    /// Receive antennas [default: 1]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=64))]
    pub antennas: Option<u32>,
}

fn band(text: &str) -> Result<u32, &'static str> {
    text.trim_start_matches(['n', 'N']).parse().map_err(|_| "must be a band, such as n78")
}

fn integers<const N: usize>(text: &str) -> Option<[u32; N]> {
    let values = text.split(':').map(|value| value.parse::<u16>().ok().map(u32::from));
    values.collect::<Option<Vec<_>>>()?.try_into().ok()
}

fn bwp(text: &str) -> Result<Bwp, &'static str> {
    let [start, size] = integers(text).ok_or("must be a first PRB and a size, such as 0:48")?;
    Ok(Bwp { start, size })
}

fn pattern(text: &str) -> Result<Pattern, &'static str> {
    let parsed = text.split_once(':').and_then(|(ms, counts)| {
        let [dl_slots, dl_symbols, ul_slots, ul_symbols] = integers(counts)?;
        let us = (text::number_in(0.0..=20.0)(ms).ok()? * 1e3).round() as u32;
        let (downlink, uplink) = ([dl_slots, dl_symbols], [ul_slots, ul_symbols]);
        Some(Pattern { period: Period::Microseconds(us), downlink, uplink })
    });
    parsed.ok_or("must be MS:DL_SLOTS:DL_SYMBOLS:UL_SLOTS:UL_SYMBOLS, such as 5:7:6:2:4")
}

fn ssb_positions(text: &str) -> Result<u64, &'static str> {
    let active = u64::from_str_radix(&text.chars().rev().collect::<String>(), 2).ok();
    active.filter(|&active| active != 0).ok_or("must be up to 64 bits, one or more of them set")
}

fn ssb_share(text: &str) -> Result<SsbShare, &'static str> {
    let (ratio, preambles) = text.split_once(':').map_or((text, None), |(a, b)| (a, Some(b)));
    let preambles = preambles.map(str::parse).transpose().map_err(|_| "must end in a number")?;
    let mut shares = SsbShare::RATIOS.iter().map(|&(ssbs, occasions)| SsbShare {
        ssbs,
        occasions,
        preambles: None,
    });
    let share = shares.find(|share| share.to_string() == ratio);
    Ok(SsbShare { preambles, ..share.ok_or("must start with 1/8, 1/4, 1/2, 1, 2, 4, 8 or 16")? })
}

fn lay<T>(setting: &mut Option<Given<T>>, flag: &str, value: Option<T>) {
    if let Some(value) = value {
        *setting = Some(Given::stated(value, format!("--{flag}")));
    }
}

impl CellFlags {
    pub fn prach_scs_hz(&self) -> Option<u32> {
        self.prach_scs.map(|khz| (khz * 1e3).round() as u32)
    }

    pub fn settings(&self, notices: &Notices) -> Result<Settings> {
        let mut s = Settings::default();
        if !self.config.is_empty() {
            s = config::read(&self.config, self.cell, notices)?;
        }
        let spectrum = self.table.map(|table| match table {
            Table::Fr1Paired => Spectrum::Fr1Paired,
            Table::Fr1Unpaired => Spectrum::Fr1Unpaired,
            Table::Fr2 => Spectrum::Fr2Unpaired,
            Table::Fr2Paired => Spectrum::Fr2Paired,
        });
        let set = self.restricted_set.map(|set| match set {
            Set::Unrestricted => RestrictedSet::Unrestricted,
            Set::TypeA => RestrictedSet::TypeA,
            Set::TypeB => RestrictedSet::TypeB,
        });
        ensure!(
            self.tdd.len() <= 2,
            "--tdd is given {} times, but a cell has 1 or 2",
            self.tdd.len()
        );
        let tdd = TddSettings { reference_scs_hz: None, patterns: self.tdd.clone() };
        if self.bandwidth.is_some() {
            s.carrier_prbs = None;
        }
        lay(&mut s.spectrum, "table", spectrum);
        lay(&mut s.band, "band", self.band.map(Band::Number));
        lay(&mut s.config_index, "config-index", self.config_index);
        lay(&mut s.format, "format", self.format);
        lay(&mut s.length, "length", self.length);
        lay(&mut s.prach_scs_hz, "prach-scs", self.prach_scs_hz());
        lay(&mut s.carrier_scs_hz, "carrier-scs", self.carrier_scs.map(|khz| khz * 1000));
        lay(&mut s.carrier_prbs, "carrier-prbs", self.carrier_prbs);
        lay(&mut s.bandwidth_mhz, "bandwidth", self.bandwidth);
        lay(&mut s.bwp, "bwp", self.bwp);
        lay(&mut s.freq_start, "freq-start", self.freq_start);
        lay(&mut s.fdm, "fdm", self.fdm);
        lay(&mut s.root_index, "root-index", self.root_index);
        lay(&mut s.zcz, "zcz", self.zcz);
        lay(&mut s.restricted_set, "restricted-set", set);
        lay(&mut s.tdd, "tdd", Some(tdd).filter(|tdd| !tdd.patterns.is_empty()));
        let others =
            s.ssbs.as_ref().map_or(Ssbs { active: 0, period_ms: 20, scs_hz: None }, |s| s.value);
        lay(
            &mut s.ssbs,
            "ssb-positions",
            self.ssb_positions.map(|active| Ssbs { active, ..others }),
        );
        lay(&mut s.access.share, "ssb-per-occasion", self.ssb_per_occasion);
        if self.ssb_positions.is_some() {
            let one = SsbShare { ssbs: 1, occasions: 1, preambles: None };
            s.access.share.get_or_insert(Given::default_of(one, "nrprach"));
        }
        lay(&mut s.access.response_window, "response-window", self.response_window);
        lay(&mut s.radio.antennas, "antennas", self.antennas);
        Ok(s)
    }

    pub fn setup(&self, notices: &Notices) -> Result<Setup> {
        Setup::new(self.settings(notices)?, notices)
    }
}
