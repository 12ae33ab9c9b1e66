//! The scenes on which receivers are compared, in the four usual cells.

use nrprach::{
    Format, RestrictedSet,
    sim::{Profile, Scene, Tone},
};
use rand::RngExt;

use crate::rig::{Figures, Rig, Sent, cell, restricted, trials};

fn usual() -> [(&'static str, Rig); 4] {
    Rig::usual(|_, _| {})
}

#[test]
fn sensitivity() {
    let mut figures = Figures::default();
    for ((name, mut rig), snr_db) in usual().into_iter().zip([-16.5, -13.4, -19.3, -19.3]) {
        let tally = rig.tally_one(10_000, |_, sent| Scene::new().user(sent.user(snr_db)));
        figures.check(format!("{name}: found at {snr_db} dB"), tally.found, 0.99..);
    }
}

#[test]
fn the_whole_window_is_covered() {
    let mut figures = Figures::default();
    for (name, mut rig) in usual() {
        for reach in [0.0, 0.85] {
            let tally = rig.tally(1000, |rig| {
                let delay_s = rig.rng.random_range(0.0..=reach) * rig.window_s();
                let sent = Sent { delay_s, ..rig.draw::<1>()[0] };
                (Scene::new().user(sent.user(10.0)), vec![sent])
            });
            figures.check(
                format!("{name}: found in the first {reach} of the window"),
                tally.found,
                0.999..,
            );
        }
    }
}

#[test]
fn a_strong_user_leaves_no_ghosts() {
    let mut figures = Figures::default();
    for (name, mut rig) in usual() {
        for snr_db in [10.0, 20.0, 30.0, 40.0, 50.0] {
            let tally = rig.tally_one(2000, |_, sent| Scene::new().user(sent.user(snr_db)));
            figures.check(format!("{name}: ghosts at {snr_db} dB"), tally.ghosts, ..=0.005);
            assert_eq!(tally.found, 1.0);
        }
    }
}

/// The share of weak users found beside a stronger one that `related` accepts.
fn weak_found(
    rig: &mut Rig,
    stronger_db: f64,
    related: impl Fn(usize, usize, bool) -> bool,
) -> f64 {
    let (snr_db, preambles) = (rig.working_snr_db(), rig.cell.preambles());
    let tally = rig.tally(1500, |rig| {
        let [strong, weak] = std::iter::repeat_with(|| rig.draw())
            .find(|[a, b]| related(a.index, b.index, preambles[a.index].u == preambles[b.index].u))
            .unwrap();
        (
            Scene::new().user(strong.user(snr_db + stronger_db)).user(weak.user(snr_db)),
            vec![strong, weak],
        )
    });
    tally.last_found
}

#[test]
fn a_weak_user_is_found_under_a_strong_one() {
    let mut figures = Figures::default();
    for (name, mut rig) in usual() {
        for (stronger_db, on_next_shift) in [(20.0, 0.99), (30.0, 0.95)] {
            if name != "a" {
                let found = weak_found(&mut rig, stronger_db, |_, _, same_root| !same_root);
                figures.check(
                    format!("{name}: under {stronger_db} dB on another root"),
                    found,
                    0.99..,
                );
            }
            if rig.cell.n_cs() > 0 {
                let found = weak_found(&mut rig, stronger_db, |a, b, same_root| {
                    same_root && a.abs_diff(b) == 1
                });
                figures.check(
                    format!("{name}: under {stronger_db} dB on the next shift"),
                    found,
                    on_next_shift..,
                );
            }
        }
    }
}

#[test]
fn eight_users_are_found() {
    let mut figures = Figures::default();
    for (name, mut rig) in usual() {
        let tally = rig.tally(1000, |rig| {
            let (sent, snr_db) = (rig.draw::<8>(), rig.working_snr_db());
            (
                Scene::new().users(sent.map(|s| s.user(snr_db + rig.rng.random_range(0.0..20.0)))),
                sent.into(),
            )
        });
        figures.check(format!("{name}: 8 users found"), tally.found, 0.997..);
        figures.check(format!("{name}: ghosts among 8 users"), tally.ghosts, ..=0.01);
        figures.check(format!("{name}: cut short with 8 users"), tally.truncated, ..=0.005);
    }
}

#[test]
fn a_tone_does_not_hide_a_user() {
    let mut figures = Figures::default();
    for (name, mut rig) in usual() {
        let tally = rig.tally_one(1500, |rig, sent| {
            let length = rig.cell.length() as f64;
            let tone =
                Tone::new(rig.rng.random_range(0.0..length - 1.0), 20.0 + 10.0 * length.log10());
            Scene::new().user(sent.user(rig.working_snr_db())).tone(tone)
        });
        figures.check(format!("{name}: found beside a tone"), tally.found, 0.99..);
        figures.check(format!("{name}: ghosts beside a tone"), tally.ghosts, ..=0.005);
    }
}

fn offset_either_way(rig: &mut Rig, sent: Sent, snr_db: f64, offset_hz: f64) -> Scene {
    let sign = if rig.rng.random() { 1.0 } else { -1.0 };
    Scene::new().user(sent.user(snr_db).freq_offset_hz(sign * offset_hz))
}

#[test]
fn an_offset_of_nearly_half_a_subcarrier_keeps_the_index() {
    let mut rig = Rig::with(cell(Format::C0, 14), 2, |o| o.max_freq_offset_hz = Some(15e3));
    let tally = rig.tally_one(600, |rig, sent| offset_either_way(rig, sent, 30.0, 14.7e3));
    Figures::default().check("found at 0.49 subcarrier", tally.found, 0.995..);
}

#[test]
fn frequency_offset_makes_no_ghosts_and_hides_nobody() {
    let mut figures = Figures::default();
    let rigs = Rig::usual(|cell, options| {
        options.max_freq_offset_hz = Some(0.32 * f64::from(cell.scs_hz()))
    });
    for (name, mut rig) in rigs {
        let (scs_hz, weak_db) = (f64::from(rig.cell.scs_hz()), rig.working_snr_db() + 3.0);
        let tally =
            rig.tally_one(500, |rig, sent| offset_either_way(rig, sent, 20.0, 0.3 * scs_hz));
        figures.check(format!("{name}: ghosts at 0.3 subcarrier"), tally.ghosts, ..=0.02);
        figures.check(format!("{name}: found at 0.3 subcarrier"), tally.found, 0.99..);
        let tally =
            rig.tally_one(500, |rig, sent| offset_either_way(rig, sent, weak_db, 0.25 * scs_hz));
        figures.check(format!("{name}: weak user found at 0.25 subcarrier"), tally.found, 0.99..);
        figures.check(
            format!("{name}: ghosts of a weak user at 0.25 subcarrier"),
            tally.ghosts,
            ..=0.02,
        );
    }
}

#[test]
fn fast_users_give_one_right_detection() {
    use RestrictedSet::{TypeA, TypeB};
    let mut figures = Figures::default();
    for (cell, max_hz) in [
        (restricted(Format::F0, TypeA, 384, 0), 1340.0),
        (restricted(Format::F0, TypeA, 24, 6), 1340.0),
        (restricted(Format::F0, TypeB, 30, 0), 2334.0),
        (restricted(Format::F0, TypeB, 600, 7), 2334.0),
        (restricted(Format::F1, TypeA, 100, 3), 1340.0),
        (restricted(Format::F2, TypeB, 200, 3), 2334.0),
        (restricted(Format::F3, TypeA, 300, 1), 5000.0),
        (cell(Format::F2, 8), 400.0),
        (cell(Format::B4, 14), 3334.0),
    ] {
        let mut rig = Rig::with(cell, 2, |options| options.max_freq_offset_hz = Some(max_hz));
        let name = format!(
            "format {}, {}, root {}",
            cell.format(),
            cell.restricted_set(),
            cell.root_index()
        );
        for snr_db in [rig.working_snr_db() + 3.0, 10.0, 40.0] {
            let tally = rig.tally_one(400, |rig, sent| {
                // A third of the trials are at the very limit.
                let offset_hz = rig.rng.random_range(0.0..1.5 * max_hz).min(max_hz);
                offset_either_way(rig, sent, snr_db, offset_hz)
            });
            figures.check(format!("{name}: found at {snr_db:.0} dB"), tally.found, 0.995..);
            figures.check(format!("{name}: ghosts at {snr_db:.0} dB"), tally.ghosts, ..=0.01);
        }
    }
}

#[test]
fn timing_is_precise() {
    let mut figures = Figures::default();
    // The Cramér-Rao bounds are 0.91, 1.28, 0.16 and 0.16 ns.
    for ((name, mut rig), most_ns) in usual().into_iter().zip([1.1, 1.6, 0.21, 0.21]) {
        let count = trials(300);
        let squares = (0..count).map(|_| {
            let [sent] = rig.draw();
            (rig.run(&Scene::new().user(sent.user(20.0))).detections()[0].delay_s - sent.delay_s)
                .powi(2)
        });
        let rms_ns = (squares.sum::<f64>() / count as f64).sqrt() * 1e9;
        figures.check(format!("{name}: RMS timing error, ns"), rms_ns, ..=most_ns);
    }
}

#[test]
fn multipath_makes_few_ghosts() {
    let mut figures = Figures::default();
    for (name, mut rig) in usual() {
        // TS 38.104 allows this much more through TDLC300.
        rig.spread_s = 1.51e-6;
        for snr_db in [10.0, 30.0] {
            let channel = Profile::TdlC300.with_doppler_hz(100.0);
            let tally = rig
                .tally_one(1500, |_, sent| Scene::new().user(sent.user(snr_db).channel(channel)));
            figures.check(
                format!("{name}: ghosts in TDLC300 at {snr_db} dB"),
                tally.ghosts,
                ..=0.01,
            );
            figures.check(format!("{name}: found in TDLC300 at {snr_db} dB"), tally.found, 0.99..);
        }
    }
}

#[test]
fn sensitivity_is_the_same_at_every_fraction_of_a_lag() {
    let mut rig = Rig::with(cell(Format::C0, 0), 1, |options| options.max_delay_s = Some(1e-6));
    // At this SNR about half are found, so each share has a standard deviation of 0.009.
    let mut shares = [0.0, 0.15, 0.3, 0.45].map(|lags| {
        let sent = Sent { index: 17, delay_s: lags * rig.cell.lag_s() };
        rig.tally(3000, |_| (Scene::new().user(sent.user(-10.0)), vec![sent])).found
    });
    shares.sort_by(f64::total_cmp);
    let mut figures = Figures::default();
    figures.check("found at the threshold, at best", shares[3], 0.4..=0.6);
    figures.check("found at the threshold, best less worst", shares[3] - shares[0], ..=0.05);
}
