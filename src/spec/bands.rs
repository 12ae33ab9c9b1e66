//! The operating bands of TS 38.104 (tables 5.2-1 and 5.2-2) and the satellite bands of TS 38.108.

use crate::error::{Result, error};

/// The lowest and the highest frequency, in kHz.
type Edges = [u32; 2];

/// An NR operating band.
///
/// ```
/// use nrprach::schedule::{Band, Spectrum, arfcn_hz};
///
/// let band = Band::of_downlink_arfcn(368_500)?;
/// assert_eq!((band.number(), Spectrum::of_band(band)?), (3, Spectrum::Fr1Paired));
/// assert_eq!(band.uplink_hz(arfcn_hz(368_500)?), Some(1_747_500_000));
/// # Ok::<(), nrprach::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Band {
    number: u32,
    pub(crate) uplink_khz: Option<Edges>,
    pub(crate) downlink_khz: Option<Edges>,
    ssb_spacings_hz: &'static [u32],
}

const fn fdd(number: u32, uplink: Edges, downlink: Edges, ssb_spacings_hz: &'static [u32]) -> Band {
    Band { number, uplink_khz: Some(uplink), downlink_khz: Some(downlink), ssb_spacings_hz }
}

const fn tdd(number: u32, edges: Edges, ssb_spacings_hz: &'static [u32]) -> Band {
    fdd(number, edges, edges, ssb_spacings_hz)
}

const fn downlink_only(number: u32, edges: Edges, ssb_spacings_hz: &'static [u32]) -> Band {
    Band { number, uplink_khz: None, downlink_khz: Some(edges), ssb_spacings_hz }
}

const fn uplink_only(number: u32, edges: Edges) -> Band {
    Band { number, uplink_khz: Some(edges), downlink_khz: None, ssb_spacings_hz: &[] }
}

const SSB_15: &[u32] = &[15_000];
const SSB_15_30: &[u32] = &[15_000, 30_000];
const SSB_30: &[u32] = &[30_000];
const SSB_FR2_1: &[u32] = &[120_000, 240_000];
const SSB_FR2_2: &[u32] = &[120_000, 480_000, 960_000];

/// By rising number. An FDD band has its uplink first.
const BANDS: &[Band] = &[
    fdd(1, [1_920_000, 1_980_000], [2_110_000, 2_170_000], SSB_15),
    fdd(2, [1_850_000, 1_910_000], [1_930_000, 1_990_000], SSB_15),
    fdd(3, [1_710_000, 1_785_000], [1_805_000, 1_880_000], SSB_15),
    fdd(5, [824_000, 849_000], [869_000, 894_000], SSB_15_30),
    fdd(7, [2_500_000, 2_570_000], [2_620_000, 2_690_000], SSB_15),
    fdd(8, [880_000, 915_000], [925_000, 960_000], SSB_15),
    fdd(12, [699_000, 716_000], [729_000, 746_000], SSB_15),
    fdd(13, [777_000, 787_000], [746_000, 756_000], SSB_15),
    fdd(14, [788_000, 798_000], [758_000, 768_000], SSB_15),
    fdd(18, [815_000, 830_000], [860_000, 875_000], SSB_15),
    fdd(20, [832_000, 862_000], [791_000, 821_000], SSB_15),
    fdd(24, [1_626_500, 1_660_500], [1_525_000, 1_559_000], SSB_15_30),
    fdd(25, [1_850_000, 1_915_000], [1_930_000, 1_995_000], SSB_15),
    fdd(26, [814_000, 849_000], [859_000, 894_000], SSB_15),
    fdd(28, [703_000, 748_000], [758_000, 803_000], SSB_15),
    downlink_only(29, [717_000, 728_000], SSB_15),
    fdd(30, [2_305_000, 2_315_000], [2_350_000, 2_360_000], SSB_15),
    fdd(31, [452_500, 457_500], [462_500, 467_500], SSB_15),
    tdd(34, [2_010_000, 2_025_000], SSB_15_30),
    tdd(38, [2_570_000, 2_620_000], SSB_15_30),
    tdd(39, [1_880_000, 1_920_000], SSB_15_30),
    tdd(40, [2_300_000, 2_400_000], SSB_30),
    tdd(41, [2_496_000, 2_690_000], SSB_15_30),
    tdd(46, [5_150_000, 5_925_000], SSB_30),
    tdd(48, [3_550_000, 3_700_000], SSB_30),
    tdd(50, [1_432_000, 1_517_000], SSB_30),
    tdd(51, [1_427_000, 1_432_000], SSB_15),
    tdd(53, [2_483_500, 2_495_000], SSB_15_30),
    tdd(54, [1_670_000, 1_675_000], SSB_15),
    fdd(65, [1_920_000, 2_010_000], [2_110_000, 2_200_000], SSB_15),
    fdd(66, [1_710_000, 1_780_000], [2_110_000, 2_200_000], SSB_15_30),
    downlink_only(67, [738_000, 758_000], SSB_15),
    fdd(70, [1_695_000, 1_710_000], [1_995_000, 2_020_000], SSB_15),
    fdd(71, [663_000, 698_000], [617_000, 652_000], SSB_15),
    fdd(72, [451_000, 456_000], [461_000, 466_000], SSB_15),
    fdd(74, [1_427_000, 1_470_000], [1_475_000, 1_518_000], SSB_15),
    downlink_only(75, [1_432_000, 1_517_000], SSB_15),
    downlink_only(76, [1_427_000, 1_432_000], SSB_15),
    tdd(77, [3_300_000, 4_200_000], SSB_30),
    tdd(78, [3_300_000, 3_800_000], SSB_30),
    tdd(79, [4_400_000, 5_000_000], SSB_30),
    uplink_only(80, [1_710_000, 1_785_000]),
    uplink_only(81, [880_000, 915_000]),
    uplink_only(82, [832_000, 862_000]),
    uplink_only(83, [703_000, 748_000]),
    uplink_only(84, [1_920_000, 1_980_000]),
    fdd(85, [698_000, 716_000], [728_000, 746_000], SSB_15),
    uplink_only(86, [1_710_000, 1_780_000]),
    uplink_only(89, [824_000, 849_000]),
    tdd(90, [2_496_000, 2_690_000], SSB_15_30),
    fdd(91, [832_000, 862_000], [1_427_000, 1_432_000], SSB_15),
    fdd(92, [832_000, 862_000], [1_432_000, 1_517_000], SSB_15),
    fdd(93, [880_000, 915_000], [1_427_000, 1_432_000], SSB_15),
    fdd(94, [880_000, 915_000], [1_432_000, 1_517_000], SSB_15),
    uplink_only(95, [2_010_000, 2_025_000]),
    tdd(96, [5_925_000, 7_125_000], SSB_30),
    uplink_only(97, [2_300_000, 2_400_000]),
    uplink_only(98, [1_880_000, 1_920_000]),
    uplink_only(99, [1_626_500, 1_660_500]),
    fdd(100, [874_400, 880_000], [919_400, 925_000], SSB_15),
    tdd(101, [1_900_000, 1_910_000], SSB_15_30),
    tdd(102, [5_925_000, 6_425_000], SSB_30),
    tdd(104, [6_425_000, 7_125_000], SSB_30),
    fdd(105, [663_000, 703_000], [612_000, 652_000], SSB_15),
    fdd(106, [896_000, 901_000], [935_000, 940_000], SSB_15),
    fdd(109, [703_000, 733_000], [1_432_000, 1_517_000], SSB_15),
    fdd(247, [13_750_000, 14_000_000], [10_700_000, 12_750_000], SSB_15_30),
    fdd(248, [14_000_000, 14_500_000], [10_700_000, 12_750_000], SSB_15_30),
    fdd(250, [1_668_000, 1_675_000], [1_518_000, 1_559_000], SSB_15),
    fdd(251, [1_626_500, 1_660_500], [1_518_000, 1_559_000], SSB_15_30),
    fdd(252, [2_000_000, 2_020_000], [2_180_000, 2_200_000], SSB_15),
    fdd(253, [1_668_000, 1_675_000], [1_518_000, 1_525_000], SSB_15),
    fdd(254, [1_610_000, 1_626_500], [2_483_500, 2_500_000], SSB_15_30),
    fdd(255, [1_626_500, 1_660_500], [1_525_000, 1_559_000], SSB_15_30),
    fdd(256, [1_980_000, 2_010_000], [2_170_000, 2_200_000], SSB_15_30),
    tdd(257, [26_500_000, 29_500_000], SSB_FR2_1),
    tdd(258, [24_250_000, 27_500_000], SSB_FR2_1),
    tdd(259, [39_500_000, 43_500_000], SSB_FR2_1),
    tdd(260, [37_000_000, 40_000_000], SSB_FR2_1),
    tdd(261, [27_500_000, 28_350_000], SSB_FR2_1),
    tdd(262, [47_200_000, 48_200_000], SSB_FR2_1),
    tdd(263, [57_000_000, 71_000_000], SSB_FR2_2),
    fdd(510, [27_500_000, 28_350_000], [17_300_000, 20_200_000], SSB_FR2_1),
    fdd(511, [28_350_000, 30_000_000], [17_300_000, 20_200_000], SSB_FR2_1),
    fdd(512, [27_500_000, 30_000_000], [17_300_000, 20_200_000], SSB_FR2_1),
];

/// The frequency of an NR-ARFCN (TS 38.104 table 5.4.2.1-1).
pub fn arfcn_hz(arfcn: u32) -> Result<u64> {
    let n = u64::from(arfcn);
    match arfcn {
        ..600_000 => Ok(5_000 * n),
        600_000..2_016_667 => Ok(3_000_000_000 + 15_000 * (n - 600_000)),
        2_016_667..=3_279_165 => Ok(24_250_080_000 + 60_000 * (n - 2_016_667)),
        _ => Err(error!(InvalidArgument, "arfcn is {arfcn}, but must be 0 to 3279165")),
    }
}

fn hz(edges: Edges) -> [u64; 2] {
    edges.map(|khz| 1000 * u64::from(khz))
}

/// How far a frequency lies above the lower edge, if it lies between the edges.
fn height_hz(edges: Option<Edges>, frequency_hz: u64) -> Option<u64> {
    let [low, high] = hz(edges?);
    (low..=high).contains(&frequency_hz).then(|| frequency_hz - low)
}

impl Band {
    /// The band with a number, such as 78 for n78.
    pub fn new(number: u32) -> Result<Self> {
        BANDS.iter().find(|band| band.number == number).copied().ok_or_else(|| {
            error!(
                InvalidArgument,
                "band is {number}, but must be one of TS 38.104 V18.4.0, or a satellite band: \
                 247, 248, 250 to 256 or 510 to 512"
            )
        })
    }

    /// The lowest-numbered band with an uplink that has a downlink NR-ARFCN on its channel raster,
    /// or else between its edges. Bands overlap, so a cell may be in another.
    pub fn of_downlink_arfcn(arfcn: u32) -> Result<Self> {
        let frequency_hz = arfcn_hz(arfcn)?;
        let bands = BANDS.iter().filter(|band| {
            band.uplink_khz.is_some() && height_hz(band.downlink_khz, frequency_hz).is_some()
        });
        bands.min_by_key(|band| !band.has_on_raster(arfcn)).copied().ok_or_else(|| {
            let mhz = frequency_hz as f64 / 1e6;
            error!(
                InvalidArgument,
                "arfcn is {arfcn}, but {mhz:?} MHz lies in no band with an uplink"
            )
        })
    }

    /// The band's number.
    pub fn number(&self) -> u32 {
        self.number
    }

    /// The lowest and the highest frequency of its uplink, if it has one.
    pub fn uplink_edges_hz(&self) -> Option<[u64; 2]> {
        self.uplink_khz.map(hz)
    }

    /// The spacings that its SSBs may have, rising: none for a supplementary uplink.
    pub fn ssb_spacings_hz(&self) -> &'static [u32] {
        self.ssb_spacings_hz
    }

    /// L_max, the most SSBs in a burst at a spacing (TS 38.213 clause 4.1).
    pub fn ssb_l_max(&self, ssb_scs_hz: u32) -> u32 {
        let lowest_khz = self.downlink_khz.map_or(0, |edges| edges[0]);
        let is_unpaired_case_c = ssb_scs_hz == 30_000 && self.uplink_khz == self.downlink_khz;
        let eight_from_khz = if is_unpaired_case_c { 1_880_000 } else { 3_000_000 };
        match ssb_scs_hz {
            120_000.. => 64,
            _ if lowest_khz >= eight_from_khz => 8,
            _ => 4,
        }
    }

    /// The uplink frequency that is as far above its edge as a downlink frequency is above its own,
    /// if the band has both. In TDD they are equal.
    pub fn uplink_hz(&self, downlink_hz: u64) -> Option<u64> {
        let uplink_hz = hz(self.uplink_khz?)[0] + height_hz(self.downlink_khz, downlink_hz)?;
        height_hz(self.uplink_khz, uplink_hz).map(|_| uplink_hz)
    }

    /// Table 5.4.2.3-1: 15 kHz in n41 and from 3 GHz on, and otherwise 100 kHz. n90 has both.
    fn has_on_raster(&self, arfcn: u32) -> bool {
        let (on_15_khz, on_100_khz) = (arfcn.is_multiple_of(3), arfcn.is_multiple_of(20));
        match self.number {
            41 => on_15_khz,
            90 => on_15_khz || on_100_khz,
            _ => arfcn >= 600_000 || on_100_khz,
        }
    }
}
