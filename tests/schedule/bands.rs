//! The operating bands.

use nrprach::schedule::{Band, Spectrum, Spectrum::*, arfcn_hz};

fn spectrum(number: u32) -> nrprach::Result<Spectrum> {
    Spectrum::of_band(Band::new(number)?)
}

#[test]
fn each_band_selects_its_table() {
    let bands_of = |wanted| (0..1024).filter(move |&number| spectrum(number) == Ok(wanted));
    let unpaired = [34, 38, 39, 40, 41, 46, 48, 50, 51, 53, 54, 77, 78, 79, 90, 96, 101, 102, 104];
    assert!(bands_of(Fr1Unpaired).eq(unpaired));
    assert!(bands_of(Fr1Supplementary).eq([80, 81, 82, 83, 84, 86, 89, 95, 97, 98, 99]));
    assert!(bands_of(Fr2Unpaired).eq(257..=263));
    assert!(bands_of(Fr2Paired).eq(510..=512));
    assert!(bands_of(Fr1Paired).filter(|&n| n > 200).eq([247, 248].into_iter().chain(250..=256)));
    assert_eq!(spectrum(29).unwrap_err().message(), "band is 29, but that has no uplink");
    assert!(spectrum(4).unwrap_err().message().starts_with("band is 4, but must be one of"));
}

#[test]
fn a_band_has_the_edges_of_its_uplink() {
    let edges_hz = |number| Band::new(number).unwrap().uplink_edges_hz();
    assert_eq!(edges_hz(20), Some([832_000_000, 862_000_000]));
    assert_eq!(edges_hz(29), None);
}

#[test]
fn a_downlink_arfcn_gives_the_first_band_of_its_raster_and_the_uplink() {
    for (arfcn, number, uplink_khz) in [
        (368_500, 3, Some(1_747_500)),
        (536_020, 7, Some(2_560_100)),
        (536_010, 41, Some(2_680_050)),
        (520_000, 38, Some(2_600_000)),
        (505_000, 90, Some(2_525_000)),
        // Off the raster, and at an edge.
        (368_501, 3, Some(1_747_505)),
        (422_000, 1, Some(1_920_000)),
        // The uplink lies above the downlink, or is the narrower.
        (127_000, 71, Some(681_000)),
        (403_000, 34, Some(2_015_000)),
        (401_000, 70, Some(1_705_000)),
        (632_628, 77, Some(3_489_420)),
        (1_200_000, 247, None),
        (2_079_167, 257, Some(28_000_080)),
    ] {
        let band = Band::of_downlink_arfcn(arfcn).unwrap();
        let found = band.uplink_hz(arfcn_hz(arfcn).unwrap());
        assert_eq!((band.number(), found), (number, uplink_khz.map(|khz: u64| 1000 * khz)));
    }
    // n29 has no uplink.
    assert!(Band::of_downlink_arfcn(144_000).unwrap_err().message().contains("720.0 MHz"));
    assert!(Band::of_downlink_arfcn(3_279_166).is_err());
}

#[test]
fn the_band_and_the_spacing_limit_the_ssbs() {
    assert_eq!(Band::new(78).unwrap().ssb_spacings_hz(), [30_000]);
    for (number, khz, l_max) in [
        (3, 15, 4),
        (66, 30, 4),
        (50, 30, 4),
        (41, 15, 4),
        (41, 30, 8),
        (78, 30, 8),
        (258, 120, 64),
    ] {
        assert_eq!(Band::new(number).unwrap().ssb_l_max(1000 * khz), l_max, "n{number}");
    }
}
