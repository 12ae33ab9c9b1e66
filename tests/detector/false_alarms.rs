//! The false-alarm rate holds in every kind of cell, and under interference.

use std::{cell::RefCell, f32::consts::TAU};

use nrprach::{
    Cell, Complex32, Format, RestrictedSet, Samples,
    sim::{Interferer, Scene},
};
use rand::RngExt;

use crate::{
    common::thinned,
    rig::{Figures, Rig, cell, restricted, trials},
};

/// The rate over the set one, and three standard deviations of that if they were equal.
fn relative_rate(
    rig: &mut Rig,
    usual_alarms: usize,
    scene: &Scene,
    alter: impl Fn(&mut [Complex32]),
) -> (f64, f64) {
    let expected = trials(usual_alarms) as f64;
    let occasions = (expected / rig.detector.options().false_alarm_rate) as usize;
    let mut samples = rig.samples(scene);
    let repetitions = samples.len() / rig.ports / rig.cell.length();
    let alarms = (0..occasions).filter(|_| {
        samples.copy_from_slice(rig.simulator.run(scene).unwrap());
        alter(&mut samples);
        let report = rig.detector.detect(&Samples::new(&samples, rig.ports, repetitions)).unwrap();
        assert!(!report.truncated);
        !report.detections().is_empty()
    });
    (alarms.count() as f64 / expected, 3.0 / expected.sqrt())
}

fn short(format: Format, length: usize, scs_hz: u32, zcz: u32) -> Cell {
    Cell::builder(format).length(length).scs_hz(scs_hz).root_index(7).zcz(zcz).build().unwrap()
}

/// Every length and set, and 1, 2, 3, 4, 8 and 64 ports.
fn sample_of_cells() -> [(Cell, usize); 11] {
    [
        (cell(Format::F0, 1), 2),
        (cell(Format::F0, 0), 1),
        (cell(Format::B4, 0), 2),
        (cell(Format::B4, 14), 2),
        (cell(Format::C0, 1), 1),
        (restricted(Format::F0, RestrictedSet::TypeA, 384, 0), 3),
        (restricted(Format::F0, RestrictedSet::TypeB, 30, 0), 1),
        (short(Format::A1, 571, 30_000, 2), 4),
        (short(Format::C0, 1151, 15_000, 1), 8),
        (short(Format::C0, 139, 15_000, 3), 8),
        (short(Format::C0, 139, 120_000, 1), 64),
    ]
}

fn check_rate(rate: f64, usual_alarms: usize, cells: impl IntoIterator<Item = (Cell, usize)>) {
    let mut figures = Figures::default();
    for (cell, ports) in cells {
        let mut rig = Rig::with(cell, ports, |options| options.false_alarm_rate = rate);
        // With one hypothesis, more repetitions would only add up to the same noise.
        let (relative, error) =
            relative_rate(&mut rig, usual_alarms, &Scene::new().repetitions(1), |_| {});
        let name = format!(
            "{rate:e}, format {}, L {}, {}, N_CS {}, {ports} ports",
            cell.format(),
            cell.length(),
            cell.restricted_set(),
            cell.n_cs()
        );
        figures.check(name, relative, 0.3 - 0.3f64.sqrt() * error..=1.0 + error);
    }
}

#[test]
fn one_in_a_hundred() {
    check_rate(1e-2, 200, thinned(3, sample_of_cells()));
}

#[test]
fn one_in_a_thousand() {
    check_rate(1e-3, 80, thinned(4, sample_of_cells().into_iter().take(7)));
}

#[test]
fn one_in_ten_thousand() {
    check_rate(1e-4, 60, thinned(2, [(cell(Format::C0, 1), 1), (cell(Format::B4, 14), 2)]));
}

#[test]
#[ignore = "takes ten minutes; `make false-alarms` runs it"]
fn low_rates_in_every_cell() {
    check_rate(1e-3, 300, sample_of_cells());
    check_rate(1e-4, 100, sample_of_cells());
}

#[test]
fn few_preambles_and_short_windows_keep_the_rate() {
    let mut figures = Figures::default();
    for (count, max_delay_s) in [(1, 1e-7), (1, 1.0), (5, 3e-6)] {
        let mut rig = Rig::with(cell(Format::C0, 13), 2, |options| {
            (options.first_preamble, options.preamble_count) = (22, Some(count));
            (options.max_delay_s, options.false_alarm_rate) = (Some(max_delay_s), 1e-2);
        });
        let (relative, error) = relative_rate(&mut rig, 400, &Scene::new(), |_| {});
        figures.check(
            format!("{count} preambles up to {max_delay_s} s"),
            relative,
            0.3..=1.0 + error,
        );
    }
}

#[test]
fn many_hypotheses_lower_the_rate_a_little() {
    let mut figures = Figures::default();
    let settings = [
        (Format::F1, 1, 400.0),
        (Format::F2, 1, 400.0),
        (Format::B4, 3, 3334.0),
        (Format::B4, 3, 15e3),
    ];
    for (format, zcz, offset_hz) in thinned(4, settings) {
        let mut rig = Rig::with(cell(format, zcz), 2, |options| {
            (options.max_freq_offset_hz, options.false_alarm_rate) = (Some(offset_hz), 1e-2);
        });
        let (relative, error) = relative_rate(&mut rig, 200, &Scene::new(), |_| {});
        figures.check(format!("format {format} to {offset_hz} Hz"), relative, 0.3..=1.0 + error);
    }
}

#[test]
fn interference_and_broken_ports_do_not_raise_the_rate() {
    let mut figures = Figures::default();
    for (format, zcz) in thinned(2, [(Format::B4, 14), (Format::F0, 1)]) {
        let cell = cell(format, zcz);
        let (length, plain) = (cell.length(), Scene::new());
        let half = Interferer::new(0..length / 2, 30.0);
        let mut rig = Rig::with(cell, 4, |options| options.false_alarm_rate = 1e-2);
        let mut check = |name: &str, most: f64, scene: Scene, alter: &dyn Fn(&mut [Complex32])| {
            let (relative, error) = relative_rate(&mut rig, 150, &scene, alter);
            figures.check(format!("format {format}, {name}"), relative, ..=most.max(1.0 + error));
        };
        check("data on half the band", 2.0, plain.clone().interferer(half.clone()), &|_| {});
        check("the same on all ports", 2.0, plain.clone().interferer(half.directional()), &|_| {});
        let whole = Interferer::new(0..length, 30.0).directional();
        check("the same on the whole band", 2.0, plain.clone().interferer(whole), &|_| {});
        check("a dead port", 1.0, plain.clone().port_gains(&[1.0, 0.0, 1.0, 1.0]), &|_| {});
        check("ports 30 dB apart", 1.0, plain.clone().port_gains(&[1.0, 31.6, 1.0, 0.5]), &|_| {});
        if format == Format::B4 {
            check("5 repetitions of zeros", 1.0, plain, &|samples| {
                crate::field::zero_five_repetitions(samples)
            });
        }
    }
}

/// What 15 kHz symbols below the band leave in format 0: at each of their edges, a pulse that
/// falls off as 1 / distance. Three subcarriers stand for all. They add up to a power of 1.
fn symbol_edges() -> Vec<Vec<Complex32>> {
    let pulse = |edge: u8, distance: f32| {
        let time = (f32::from(edge) + 0.55) / 11.2;
        let at = |k: u16| Complex32::cis(-TAU * time * f32::from(k)) / (distance + f32::from(k));
        (0..839).map(at).collect::<Vec<_>>()
    };
    let mut pulses: Vec<_> = (0..11)
        .flat_map(|edge| [25.0, 70.0, 130.0].map(|distance| pulse(edge, distance)))
        .collect();
    let power = pulses.iter().flatten().map(Complex32::norm_sqr).sum::<f32>() / 839.0;
    pulses.iter_mut().flatten().for_each(|x| *x /= power.sqrt());
    pulses
}

#[test]
fn data_beside_the_band_does_not_raise_the_rate() {
    // These roots have d_u = 75, and the symbols last 74.9 lags.
    let cell = Cell::builder(Format::F0).root_index(128).zcz(5).build().unwrap();
    let (pulses, mut figures) = (symbol_edges(), Figures::default());
    for (ports, power_db) in thinned(4, [(1, 30.0), (1, 10.0), (1, 0.0), (2, 10.0)]) {
        let mut rig = Rig::with(cell, ports, |options| options.false_alarm_rate = 1e-2);
        let (rng, gain) = (RefCell::new(rig.rng.clone()), 10f32.powf(power_db / 20.0));
        let leak = |samples: &mut [Complex32]| {
            for (port, pulse) in (0..ports).flat_map(|p| pulses.iter().map(move |x| (p, x))) {
                let factor = Complex32::from_polar(gain, rng.borrow_mut().random_range(0.0..TAU));
                samples[port * 839..].iter_mut().zip(pulse).for_each(|(y, x)| *y += factor * x);
            }
        };
        let tally = rig.tally_samples(5000, |rig| {
            let mut samples = rig.samples(&Scene::new());
            leak(&mut samples);
            (samples, vec![])
        });
        let most = 1.0 + 3.0 / (trials(50) as f64).sqrt();
        figures.check(format!("{ports} ports, {power_db} dB"), tally.ghosts / 1e-2, ..=most);

        let snr_db = rig.working_snr_db() + 10.0 * f64::from(1.0 + gain * gain).log10();
        let tally = rig.tally_samples(300, |rig| {
            let [sent] = rig.draw();
            let mut samples = rig.samples(&Scene::new().user(sent.user(snr_db)));
            leak(&mut samples);
            (samples, vec![sent])
        });
        figures.check("a faint phone in it, found", tally.found, 0.98..);
    }
}

#[test]
fn blanking_does_not_raise_the_rate() {
    // The noise loses 30 of its 127 free dimensions.
    let mut rig = Rig::with(cell(Format::C0, 14), 12, |options| options.false_alarm_rate = 0.03);
    let scene = Scene::new().interferer(Interferer::new(0..30, 30.0));
    assert!(rig.run(&scene).noise_db < 1.0, "the interferer is blanked");
    let (relative, _) = relative_rate(&mut rig, 200, &scene, |_| {});
    // The rate is near 0.7 of the set one, with a standard deviation of 0.06.
    Figures::default().check("with 30 of 139 subcarriers blanked", relative, 0.3..=1.0);
}
