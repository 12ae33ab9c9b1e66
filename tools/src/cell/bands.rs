//! A cell's band as files give it, and the channel bandwidths of TS 38.104 V18.4.0.

use nrprach::schedule::{self, Spectrum};

use crate::error::{Context, Error, Result, bail};

/// A spacing in kHz, and the PRBs of each channel bandwidth in MHz.
type Bandwidths = (u32, &'static [(u32, u32)]);

/// Table 5.3.2-1.
#[rustfmt::skip]
const FR1_BANDWIDTHS: &[Bandwidths] = &[
    (15, &[(3, 15), (5, 25), (10, 52), (15, 79), (20, 106), (25, 133), (30, 160), (35, 188),
        (40, 216), (45, 242), (50, 270)]),
    (30, &[(5, 11), (10, 24), (15, 38), (20, 51), (25, 65), (30, 78), (35, 92), (40, 106),
        (45, 119), (50, 133), (60, 162), (70, 189), (80, 217), (90, 245), (100, 273)]),
    (60, &[(10, 11), (15, 18), (20, 24), (25, 31), (30, 38), (35, 44), (40, 51), (45, 58),
        (50, 65), (60, 79), (70, 93), (80, 107), (90, 121), (100, 135)]),
];

/// Tables 5.3.2-2 and 5.3.2-3.
const FR2_BANDWIDTHS: &[Bandwidths] = &[
    (60, &[(50, 66), (100, 132), (200, 264)]),
    (120, &[(50, 32), (100, 66), (200, 132), (400, 264)]),
    (480, &[(400, 66), (800, 124), (1600, 248)]),
    (960, &[(400, 33), (800, 62), (1600, 124), (2000, 148)]),
];

#[derive(Clone, Copy)]
pub enum Band {
    Number(u32),
    /// The first with a downlink NR-ARFCN on its raster, as OCUDU chooses.
    OfArfcn(u32),
    /// One that a file defines.
    Custom {
        spectrum: Spectrum,
        uplink_offset_hz: f64,
    },
}

impl Band {
    /// From the lower edges, which are equal in TDD.
    pub fn custom(downlink_hz: f64, uplink_hz: f64) -> Self {
        let spectrum = match (uplink_hz == downlink_hz, uplink_hz >= 24.25e9) {
            (false, false) => Spectrum::Fr1Paired,
            (true, false) => Spectrum::Fr1Unpaired,
            (false, true) => Spectrum::Fr2Paired,
            (true, true) => Spectrum::Fr2Unpaired,
        };
        Self::Custom { spectrum, uplink_offset_hz: uplink_hz - downlink_hz }
    }

    /// The band of the standard, if it is one.
    pub fn standard(self) -> Option<schedule::Band> {
        match self {
            Self::Number(number) => schedule::Band::new(number).ok(),
            Self::OfArfcn(arfcn) => schedule::Band::of_downlink_arfcn(arfcn).ok(),
            Self::Custom { .. } => None,
        }
    }

    pub fn spectrum(self) -> Result<Spectrum> {
        let band = match self {
            Self::Custom { spectrum, .. } => return Ok(spectrum),
            Self::Number(number) => schedule::Band::new(number),
            Self::OfArfcn(arfcn) => schedule::Band::of_downlink_arfcn(arfcn),
        };
        Ok(Spectrum::of_band(band.map_err(|error| Error::from(error).advise("give --table"))?)?)
    }

    pub fn is_unpaired(self) -> bool {
        self.spectrum().is_ok_and(is_unpaired)
    }

    /// The uplink frequency that goes with a downlink frequency of the band.
    pub fn uplink_hz(self, downlink_hz: u64) -> Option<f64> {
        match self {
            Self::Custom { uplink_offset_hz, .. } => Some(downlink_hz as f64 + uplink_offset_hz),
            _ => self.standard()?.uplink_hz(downlink_hz).map(|hz| hz as f64),
        }
    }
}

pub fn is_unpaired(spectrum: Spectrum) -> bool {
    matches!(spectrum, Spectrum::Fr1Unpaired | Spectrum::Fr2Unpaired)
}

pub fn is_fr2(spectrum: Spectrum) -> bool {
    matches!(spectrum, Spectrum::Fr2Unpaired | Spectrum::Fr2Paired)
}

/// The transmission bandwidth configuration N_RB.
pub fn prbs(spectrum: Spectrum, scs_hz: u32, bandwidth_mhz: u32) -> Result<u32> {
    let table = if is_fr2(spectrum) { FR2_BANDWIDTHS } else { FR1_BANDWIDTHS };
    let khz = scs_hz / 1000;
    let Some((_, row)) = table.iter().find(|row| row.0 * 1000 == scs_hz) else {
        let known: Vec<_> = table.iter().map(|row| row.0).collect();
        bail!("the carrier's spacing is {khz} kHz, but {spectrum} allows {known:?}");
    };
    row.iter().find(|cell| cell.0 == bandwidth_mhz).map(|cell| cell.1).with_context(|| {
        let known: Vec<_> = row.iter().map(|cell| cell.0).collect();
        format!("the bandwidth is {bandwidth_mhz} MHz, but {khz} kHz spacing allows {known:?}")
    })
}
