//! What a planner asks for, and the kinds of cell that the band has.

use std::ops::RangeInclusive;

use nrprach::{
    Cell, CellBuilder, Format, RestrictedSet,
    schedule::{Band, Spectrum},
    sim::Profile,
};

use crate::{
    LIGHT_M_PER_S,
    cell::is_fr2,
    error::{Context, Error, Result, ensure, invalid},
};

/// FR2-1 ends here, and FR2-2 begins.
const FR2_2_HZ: f64 = 52.6e9;

/// Start from [`new`](Self::new) and set fields.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Needs {
    /// The band's number, such as 78 for n78.
    pub band: u32,
    /// The distance of the farthest phone.
    pub range_km: f64,
    /// The top speed towards the antenna or away from it.
    pub speed_kmh: f64,
    /// How many cells need roots of their own. Default 1.
    pub cells: usize,
    /// The first cell's root index. It wraps where a sequence has fewer roots. Default 0.
    pub root_index: u32,
    /// How long after the first path the last one comes. The default is that of the channel in
    /// which TS 38.104 tests: TDLC300 in FR1, and TDLA30 in FR2.
    pub delay_spread_us: Option<f64>,
    /// Only this format, alone or in a mixed pair.
    pub format: Option<Format>,
    /// Only this PRACH spacing.
    pub scs_hz: Option<u32>,
    /// Only this sequence length. The default is 839 and 139.
    pub length: Option<usize>,
}

/// The needs as a receiver sees them.
pub(super) struct Demand {
    pub uplink_hz: f64,
    pub round_trip_s: f64,
    pub delay_spread_s: f64,
}

impl Demand {
    pub fn offset_hz_per_kmh(&self) -> f64 {
        2.0 * self.uplink_hz / (3.6 * LIGHT_M_PER_S)
    }
}

/// Cells that differ only in zcz and root index.
pub(super) struct Kind {
    /// Equal, unless they are a mixed pair.
    pub formats: [Format; 2],
    pub config_indexes: Vec<u32>,
    /// That of the last format, which has the shorter prefix.
    pub builder: CellBuilder,
}

fn check(flag: &str, value: f64, allowed: RangeInclusive<f64>) -> Result<()> {
    let (least, most) = (allowed.start(), allowed.end());
    ensure!(allowed.contains(&value), "{flag} is {value:?}, but must be {least} to {most}");
    Ok(())
}

/// The PRACH spacings that TS 38.331 allows a format in a band.
fn spacings_hz(format: Format, length: usize, spectrum: Spectrum, uplink_hz: f64) -> Vec<u32> {
    let in_range = |hz: &u32| match (is_fr2(spectrum), uplink_hz > FR2_2_HZ) {
        (false, _) => true,
        (true, false) => length == 139 && *hz <= 120_000,
        (true, true) => *hz >= 120_000,
    };
    let in_table = |hz: &u32| format.is_long() || spectrum.short_spacings_hz(length).contains(hz);
    format.spacings_hz(length).iter().copied().filter(in_table).filter(in_range).collect()
}

impl Needs {
    pub fn new(band: u32, range_km: f64, speed_kmh: f64) -> Self {
        Self {
            band,
            range_km,
            speed_kmh,
            cells: 1,
            root_index: 0,
            delay_spread_us: None,
            format: None,
            scs_hz: None,
            length: None,
        }
    }

    pub(super) fn resolve(&self) -> Result<(Demand, Vec<Kind>)> {
        check("--range-km", self.range_km, 0.0..=1000.0)?;
        check("--speed-kmh", self.speed_kmh, 0.0..=30_000.0)?;
        check("--delay-spread-us", self.delay_spread_us.unwrap_or(0.0), 0.0..=1000.0)?;
        let Self { cells, root_index, .. } = *self;
        ensure!((1..=1008).contains(&cells), "--cells is {cells}, but must be 1 to 1008");

        let band = Band::new(self.band)?;
        let spectrum = Spectrum::of_band(band)?;
        let uplink_hz = band.uplink_edges_hz().context("the band has no uplink")?[1] as f64;
        let channel = if is_fr2(spectrum) { Profile::TdlA30 } else { Profile::TdlC300 };
        let last_path_s = channel.taps().map(|(delay_s, _)| delay_s).fold(0.0, f64::max);
        let demand = Demand {
            uplink_hz,
            round_trip_s: 2e3 * self.range_km / LIGHT_M_PER_S,
            delay_spread_s: self.delay_spread_us.map_or(last_path_s, |us| us / 1e6),
        };

        let kinds = self.kinds(spectrum, uplink_hz);
        let lengths = kinds.iter().filter_map(|kind| Some(kind.builder.build().ok()?.length()));
        let Some(longest) = lengths.max() else { return Err(self.absence()) };
        let last = longest as u32 - 2;
        ensure!(root_index <= last, "--root-index is {root_index}, but must be 0 to {last}");
        Ok((demand, kinds))
    }

    fn kinds(&self, spectrum: Spectrum, uplink_hz: f64) -> Vec<Kind> {
        use RestrictedSet::{TypeA, TypeB, Unrestricted};
        let rows = spectrum.configurations().iter().map(|row| [row.format(), row.last_format()]);
        let mut pairs: Vec<_> = rows.clone().collect();
        pairs.sort_by_key(|pair| pair.map(|format| format as usize));
        pairs.dedup();
        pairs.retain(|pair| self.format.is_none_or(|format| pair.contains(&format)));

        let mut kinds = Vec::new();
        for formats @ [_, format] in pairs {
            let indexes = (0..).zip(rows.clone()).filter(|row| row.1 == formats).map(|row| row.0);
            let length = self.length.unwrap_or(format.lengths()[0]);
            let mut spacings_hz = spacings_hz(format, length, spectrum, uplink_hz);
            spacings_hz.retain(|&hz| self.scs_hz.is_none_or(|wanted| wanted == hz));
            for scs_hz in spacings_hz {
                let builder = Cell::builder(format).length(length).scs_hz(scs_hz);
                let sets = [Unrestricted, TypeA, TypeB].map(|set| builder.restricted_set(set));
                for builder in sets.into_iter().filter(|builder| builder.build().is_ok()) {
                    kinds.push(Kind {
                        formats,
                        config_indexes: indexes.clone().collect(),
                        builder,
                    });
                }
            }
        }
        kinds
    }

    /// Why nothing is left to choose from.
    fn absence(&self) -> Error {
        let wanted = [
            self.format.map(|format| format!("--format {format}")),
            self.scs_hz.map(|hz| format!("--prach-scs {}", f64::from(hz) / 1e3)),
            self.length.map(|length| format!("--length {length}")),
        ];
        let wanted = wanted.into_iter().flatten().collect::<Vec<_>>().join(" and ");
        let band = self.band;
        invalid!("band n{band} has no cell with {wanted}; leave that out to see all")
    }
}
