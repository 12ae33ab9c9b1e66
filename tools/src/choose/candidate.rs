//! One kind of cell, at its best zcz, with what stands in its way.

use nrprach::{Cell, Format, RestrictedSet, schedule::Coverage};
use serde_json::{Value, json};

use super::{
    Allotment, Needs,
    limits::{Gauge, max_offset_hz},
    needs::{Demand, Kind},
    roots,
};
use crate::{Result, error::Context, wording::counted};

/// Why a candidate does not serve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Obstacle {
    /// The farthest phone arrives after the cyclic prefix has ended.
    Prefix,
    /// It arrives beyond the longest zero-correlation zone of the set.
    Zone,
    /// The fastest phone looks like another preamble, or like another delay.
    Speed,
    /// The roots run out before the cells do.
    Roots,
}

impl Obstacle {
    pub fn name(self) -> &'static str {
        match self {
            Self::Prefix => "prefix",
            Self::Zone => "zone",
            Self::Speed => "speed",
            Self::Roots => "roots",
        }
    }
}

/// A format, spacing and set, with the shortest zone that covers the range, since that takes the
/// fewest roots. If none does, it has the one that comes nearest.
#[derive(Clone, Debug, PartialEq)]
pub struct Candidate {
    /// The format, or the first of a mixed pair such as A1/B1.
    pub format: Format,
    /// That of each PRACH slot's last occasion, which differs only in a mixed pair.
    pub last_format: Format,
    pub length: usize,
    pub scs_hz: u32,
    pub restricted_set: RestrictedSet,
    /// zeroCorrelationZoneConfig
    pub zcz: u32,
    pub n_cs: u32,
    /// Every prach-ConfigurationIndex that has the format.
    pub config_indexes: Vec<u32>,
    /// How far it reaches, with the delay spread and a phone's timing error allowed for.
    pub range_km: f64,
    pub max_speed_kmh: f64,
    /// How many cells get roots of their own, from the first root index on.
    pub max_cells: usize,
    /// The cells that were asked for, as far as the roots last.
    pub cells: Vec<Allotment>,
    /// Empty if it serves.
    pub obstacles: Vec<Obstacle>,
}

impl Candidate {
    pub(super) fn new(
        kind: Kind,
        needs: &Needs,
        demand: &Demand,
        gauge: &mut Gauge,
    ) -> Result<Self> {
        let mut zones = Vec::new();
        for (zcz, cell) in (0..).map_while(|zcz| Some((zcz, kind.builder.zcz(zcz).build().ok()?))) {
            zones.push((zcz, cell, gauge.range_km(&cell, demand.delay_spread_s)?));
        }
        // N_CS = 0 stands for the whole sequence.
        zones.sort_by_key(|(_, cell, _)| (cell.n_cs() == 0, cell.n_cs()));
        let &(_, widest, farthest_km) = zones.last().context("the set has no zone")?;
        let covers = |range_km: f64| range_km > 0.0 && range_km >= needs.range_km;
        let is_enough = |range_km: f64| match covers(farthest_km) {
            true => covers(range_km),
            // The prefix gives several zones the same range, but for rounding.
            false => range_km >= farthest_km - 1e-9,
        };
        let (zcz, cell, range_km) =
            zones.into_iter().find(|zone| is_enough(zone.2)).context("the set has no zone")?;

        let max_speed_kmh = max_offset_hz(&cell) / demand.offset_hz_per_kmh();
        let mut cells = roots::deal(kind.builder.zcz(zcz), needs.root_index)?;
        let max_cells = cells.len();
        cells.truncate(needs.cells);
        let is_prefix_shorter = widest.prefix_s() <= Coverage::new(&widest).zone_s();
        let obstacles = [
            (!covers(range_km), if is_prefix_shorter { Obstacle::Prefix } else { Obstacle::Zone }),
            (needs.speed_kmh > max_speed_kmh, Obstacle::Speed),
            (needs.cells > max_cells, Obstacle::Roots),
        ];
        Ok(Self {
            format: kind.formats[0],
            last_format: kind.formats[1],
            length: cell.length(),
            scs_hz: cell.scs_hz(),
            restricted_set: cell.restricted_set(),
            zcz,
            n_cs: cell.n_cs(),
            config_indexes: kind.config_indexes,
            range_km,
            max_speed_kmh,
            max_cells,
            cells,
            obstacles: obstacles.into_iter().filter(|o| o.0).map(|o| o.1).collect(),
        })
    }

    pub fn serves(&self) -> bool {
        self.obstacles.is_empty()
    }

    /// Such as `0`, `B4` or `A1/B1`.
    pub fn format_name(&self) -> String {
        match self.format == self.last_format {
            true => self.format.to_string(),
            false => format!("{}/{}", self.format, self.last_format),
        }
    }

    /// The cell at a root index. In a mixed pair it has the last format, which sets the range.
    pub fn cell(&self, root_index: u32) -> Result<Cell> {
        let builder = Cell::builder(self.last_format).length(self.length).scs_hz(self.scs_hz);
        Ok(builder
            .restricted_set(self.restricted_set)
            .zcz(self.zcz)
            .root_index(root_index)
            .build()?)
    }

    /// The obstacles in words, or `None` if it serves.
    pub fn reason(&self) -> Option<String> {
        let short = |what| match self.range_km > 0.0 {
            true => format!("{what} reaches {:.2} km", self.range_km),
            false => format!("the delay spread fills {what}"),
        };
        let sentences = self.obstacles.iter().map(|obstacle| match obstacle {
            Obstacle::Prefix => short("the cyclic prefix"),
            Obstacle::Zone => short("the longest zone"),
            Obstacle::Speed => {
                format!("Doppler makes aliases above {:.0} km/h", self.max_speed_kmh.floor())
            }
            Obstacle::Roots => {
                format!("the roots run out after {}", counted(self.max_cells as u64, "cell"))
            }
        });
        (!self.serves()).then(|| sentences.collect::<Vec<_>>().join("; "))
    }

    pub fn to_json(&self) -> Value {
        let cell = |cell: &Allotment| json!({ "root_index": cell.root_index, "roots": cell.roots });
        json!({
            "format": self.format_name(),
            "length": self.length,
            "scs_hz": self.scs_hz,
            "restricted_set": self.restricted_set.to_string(),
            "zcz": self.zcz,
            "n_cs": self.n_cs,
            "config_indexes": self.config_indexes,
            "range_km": self.range_km,
            "max_speed_kmh": self.max_speed_kmh,
            "max_cells": self.max_cells,
            "cells": self.cells.iter().map(cell).collect::<Value>(),
            "serves": self.serves(),
            "obstacles": self.obstacles.iter().map(|obstacle| obstacle.name()).collect::<Value>(),
            "reason": self.reason(),
        })
    }
}
