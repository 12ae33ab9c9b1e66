//! The operating bands and channel bandwidths of TS 38.104 V18.4.0.

use nrprach::schedule::Spectrum;

use self::Duplex::{Fdd, Sdl, Sul, Tdd};
use crate::error::{Context, Result, bail, ensure};

#[derive(Clone, Copy)]
enum Duplex {
    Fdd,
    Tdd,
    /// Downlink only.
    Sdl,
    /// Uplink only.
    Sul,
}

/// Band, duplex mode and the downlink's edges in MHz: tables 5.2-1 and 5.2-2, with the
/// satellite bands n254 to n256 of TS 38.108.
#[rustfmt::skip]
const BANDS: &[(u32, Duplex, f64, f64)] = &[
    (1, Fdd, 2110.0, 2170.0), (2, Fdd, 1930.0, 1990.0), (3, Fdd, 1805.0, 1880.0),
    (5, Fdd, 869.0, 894.0), (7, Fdd, 2620.0, 2690.0), (8, Fdd, 925.0, 960.0),
    (12, Fdd, 729.0, 746.0), (13, Fdd, 746.0, 756.0), (14, Fdd, 758.0, 768.0),
    (18, Fdd, 860.0, 875.0), (20, Fdd, 791.0, 821.0), (24, Fdd, 1525.0, 1559.0),
    (25, Fdd, 1930.0, 1995.0), (26, Fdd, 859.0, 894.0), (28, Fdd, 758.0, 803.0),
    (29, Sdl, 717.0, 728.0), (30, Fdd, 2350.0, 2360.0), (31, Fdd, 462.5, 467.5),
    (34, Tdd, 2010.0, 2025.0), (38, Tdd, 2570.0, 2620.0), (39, Tdd, 1880.0, 1920.0),
    (40, Tdd, 2300.0, 2400.0), (41, Tdd, 2496.0, 2690.0), (46, Tdd, 5150.0, 5925.0),
    (48, Tdd, 3550.0, 3700.0), (50, Tdd, 1432.0, 1517.0), (51, Tdd, 1427.0, 1432.0),
    (53, Tdd, 2483.5, 2495.0), (54, Tdd, 1670.0, 1675.0), (65, Fdd, 2110.0, 2200.0),
    (66, Fdd, 2110.0, 2200.0), (67, Sdl, 738.0, 758.0), (70, Fdd, 1995.0, 2020.0),
    (71, Fdd, 617.0, 652.0), (72, Fdd, 461.0, 466.0), (74, Fdd, 1475.0, 1518.0),
    (75, Sdl, 1432.0, 1517.0), (76, Sdl, 1427.0, 1432.0), (77, Tdd, 3300.0, 4200.0),
    (78, Tdd, 3300.0, 3800.0), (79, Tdd, 4400.0, 5000.0), (80, Sul, 0.0, 0.0),
    (81, Sul, 0.0, 0.0), (82, Sul, 0.0, 0.0), (83, Sul, 0.0, 0.0),
    (84, Sul, 0.0, 0.0), (85, Fdd, 728.0, 746.0), (86, Sul, 0.0, 0.0),
    (89, Sul, 0.0, 0.0), (90, Tdd, 2496.0, 2690.0), (91, Fdd, 1427.0, 1432.0),
    (92, Fdd, 1432.0, 1517.0), (93, Fdd, 1427.0, 1432.0), (94, Fdd, 1432.0, 1517.0),
    (95, Sul, 0.0, 0.0), (96, Tdd, 5925.0, 7125.0), (97, Sul, 0.0, 0.0),
    (98, Sul, 0.0, 0.0), (99, Sul, 0.0, 0.0), (100, Fdd, 919.4, 925.0),
    (101, Tdd, 1900.0, 1910.0), (102, Tdd, 5925.0, 6425.0), (104, Tdd, 6425.0, 7125.0),
    (105, Fdd, 612.0, 652.0), (106, Fdd, 935.0, 940.0), (109, Fdd, 1432.0, 1517.0),
    (254, Fdd, 2483.5, 2500.0), (255, Fdd, 1525.0, 1559.0), (256, Fdd, 2170.0, 2200.0),
    (257, Tdd, 26500.0, 29500.0), (258, Tdd, 24250.0, 27500.0), (259, Tdd, 39500.0, 43500.0),
    (260, Tdd, 37000.0, 40000.0), (261, Tdd, 27500.0, 28350.0), (262, Tdd, 47200.0, 48200.0),
    (263, Tdd, 57000.0, 71000.0),
];

const FIRST_FR2_BAND: u32 = 257;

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

/// A band, or a downlink NR-ARFCN that lies in it.
#[derive(Clone, Copy)]
pub enum Band {
    Number(u32),
    OfArfcn(u32),
}

impl Band {
    pub fn spectrum(self) -> Result<Spectrum> {
        match self {
            Self::Number(band) => of_band(band),
            Self::OfArfcn(arfcn) => of_arfcn(arfcn),
        }
    }
}

fn of_band(band: u32) -> Result<Spectrum> {
    match BANDS.iter().find(|row| row.0 == band).map(|row| row.1) {
        Some(Fdd) => Ok(Spectrum::Fr1Paired),
        Some(Sul) => Ok(Spectrum::Fr1Supplementary),
        Some(Tdd) if band < FIRST_FR2_BAND => Ok(Spectrum::Fr1Unpaired),
        Some(Tdd) => Ok(Spectrum::Fr2Unpaired),
        Some(Sdl) => bail!("band n{band} has no uplink"),
        None => bail!("band n{band} is not in TS 38.104 V18.4.0; give --table"),
    }
}

fn of_arfcn(arfcn: u32) -> Result<Spectrum> {
    // Table 5.4.2.1-1.
    let khz = match arfcn {
        ..600_000 => 5 * arfcn,
        600_000..2_016_667 => 3_000_000 + 15 * (arfcn - 600_000),
        _ => 24_250_080 + 60 * (arfcn - 2_016_667),
    };
    let mhz = f64::from(khz) / 1e3;
    let bands = BANDS.iter().filter(|row| row.2 < mhz && mhz < row.3);
    let mut spectra = bands.filter_map(|row| of_band(row.0).ok());
    let first =
        spectra.next().with_context(|| format!("{mhz} MHz lies in no band; give --table"))?;
    ensure!(
        spectra.all(|other| other == first),
        "{mhz} MHz lies in FDD and TDD bands; give --band"
    );
    Ok(first)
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
