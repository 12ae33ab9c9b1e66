//! Command lines, as far as the cell and the detector's options. No file is opened.

use std::{ffi::OsStr, os::unix::ffi::OsStrExt, sync::LazyLock};

use clap::{ArgMatches, Args, Command, FromArgMatches};
use nrprach::{Detector, sim::Channel};
use nrprach_tools::{Notices, channel, text};

use crate::{
    detect,
    flags::{CellFlags, DetectorFlags},
    generate,
    output::printable,
    plan, scan, simulate,
};

static COMMANDS: LazyLock<[Command; 5]> = LazyLock::new(|| {
    let signed = |name| Command::new(name).allow_negative_numbers(true);
    [
        plan::Arguments::augment_args(Command::new("plan")),
        generate::Arguments::augment_args(Command::new("generate")),
        detect::Arguments::augment_args(signed("detect")),
        scan::Arguments::augment_args(signed("scan")),
        simulate::Arguments::augment_args(signed("simulate")),
    ]
    .map(|mut command| {
        command.build();
        command
    })
});

/// Takes one word a line, so that a word can hold spaces.
pub fn flags(data: &[u8]) {
    let words = data.strip_suffix(b"\n").unwrap_or(data).split(|&byte| byte == b'\n');
    let words = Vec::from_iter(words.map(OsStr::from_bytes));
    words.iter().filter_map(|word| word.to_str()).for_each(value);
    let Some(command) = COMMANDS.iter().find(|command| command.get_name() == words[0]) else {
        return;
    };
    match command.clone().try_get_matches_from(&words) {
        Ok(matches) if matches.contains_id("config") => {}
        Ok(matches) => cell(&matches, matches!(command.get_name(), "detect" | "simulate")),
        Err(error) => assert!(!error.render().to_string().is_empty()),
    }
}

fn value(word: &str) {
    if let Ok(hz) = text::sample_rate_hz(word) {
        assert!((1_000_000..=2_000_000_000).contains(&hz));
        let mhz = f64::from(hz) / 1e6;
        for spelling in
            [format!("{hz}"), format!("{mhz}"), format!("{mhz} MHz"), format!("{mhz}e3k")]
        {
            assert_eq!(text::sample_rate_hz(&spelling), Ok(hz), "{spelling}");
        }
    }
    if let Ok(Channel::Fading { doppler_hz, .. }) = channel::parse(word) {
        assert!((0.0..=1e4).contains(&doppler_hz));
    }
    assert!(text::number_in(-1.0..=9.0)(word).iter().all(|number| (-1.0..=9.0).contains(number)));
    assert!(text::quoted(word).chars().count() <= 45);
    assert!(!printable(word).contains(char::is_control));
}

/// A cell that is accepted has the values that were given.
fn cell(matches: &ArgMatches, has_detector: bool) {
    let setup = CellFlags::from_arg_matches(matches).unwrap().setup(&Notices::default());
    let Ok(setup) = setup.map_err(sentence) else { return };
    let schedule = setup.schedule.as_ref();
    let used = [
        ("root_index", Some(setup.cell.root_index())),
        ("length", Some(setup.cell.length() as u32)),
        ("antennas", Some(setup.antennas as u32)),
        ("carrier_scs", Some(setup.carrier_scs_hz / 1000)),
        ("freq_start", setup.freq_start),
        ("fdm", schedule.map(|schedule| schedule.fdm())),
        ("carrier_prbs", schedule.map(|schedule| schedule.carrier().size_rb())),
    ];
    for (flag, used) in used {
        let given = matches.get_one::<u32>(flag).copied();
        assert!(given.zip(used).is_none_or(|(given, used)| given == used), "{flag}");
    }
    // The timing advance needs a numerology.
    assert!((0..=6).any(|mu| 15_000 << mu == setup.carrier_scs_hz));
    if has_detector {
        let flags = DetectorFlags::from_arg_matches(matches).unwrap();
        if let Ok(options) = flags.tuning().options(&setup.cell, setup.antennas).map_err(sentence) {
            Detector::check(&setup.cell, &options).unwrap();
        }
    }
}

/// A refusal must stay short, whatever it quotes.
fn sentence(error: impl Into<anyhow::Error>) {
    let sentence = format!("{:#}", error.into());
    assert!((1..600).contains(&sentence.chars().count()), "{sentence}");
}
