//! Real recordings, and what real radios do to a preamble that the simulator does not.

use nrprach::{
    Backend, Cell, Complex32, Format, Samples,
    sim::Scene,
    waveform::{Demodulator, DemodulatorOptions, Modulator, Placement},
};
use rand::RngExt;

use crate::{
    common::{TestData, indices},
    rig::{Figures, Rig, Sent, cell},
};

fn demodulator(cell: &Cell, rate_hz: u32, advance: usize) -> Demodulator {
    let mut options = DemodulatorOptions::default();
    options.window_advance_samples = advance as _;
    Demodulator::new(cell, rate_hz, &options).unwrap()
}

#[test]
fn each_recording_gives_its_preamble_and_nothing_else() {
    let Some(data) = TestData::locate() else { return };
    for row in data.csv("vectors/lte_captures/index.csv") {
        let cell = Cell::builder(Format::F0)
            .root_index(row.get("root_index"))
            .zcz(row.get("zcz"))
            .build()
            .unwrap();
        let (rate_hz, name) = (row.get("sample_rate"), row.text("note"));
        let recording = data.ci16(&format!("vectors/lte_captures/{}", row.text("file")));
        let placement = Placement::nominal(&cell, rate_hz, row.get("first_subcarrier"));
        for (backend, advance) in
            Backend::available().flat_map(|b| [96, 200, 400].map(|advance| (b, advance)))
        {
            let mut subcarriers = [Complex32::ZERO; 839];
            let occasion = &recording[row.get("cp_start")..];
            demodulator(&cell, rate_hz, advance)
                .demodulate_i16(&placement, occasion, &mut subcarriers)
                .unwrap();
            let mut rig = Rig::with(cell, 1, |options| options.backend = backend);
            let report = rig.detector.detect(&Samples::new(&subcarriers, 1, 1)).unwrap();
            assert_eq!(
                indices(report),
                row.list::<usize>("preamble"),
                "{name}, advance {advance}: {report:?}"
            );
            for detection in report.detections() {
                assert!(
                    (detection.delay_s * 1e6 - row.get::<f64>("delay_us")).abs() < 0.3,
                    "{name}"
                );
                // An unrestricted cell shows only the offset from the nearest whole subcarrier.
                let error_hz = detection.freq_offset_hz.unwrap() - row.get::<f32>("cfo_hz");
                assert!(
                    (error_hz - (error_hz / 1250.0).round() * 1250.0).abs() < 50.0,
                    "{name}: {detection:?}"
                );
            }
        }
    }
}

#[test]
fn unequal_i_and_q_make_no_ghost_on_the_conjugate_root() {
    let mut figures = Figures::default();
    // Bands that are centred on 0 Hz, as LTE and as NR place them.
    for (format, zcz, first_subcarrier) in
        [(Format::F0, 12, -419), (Format::F0, 12, -425), (Format::B4, 14, -70)]
    {
        let tally = Rig::new(cell(format, zcz), 1).tally_samples(300, |rig| {
            let [sent] = rig.draw();
            let clean = rig.samples(&Scene::new().user(sent.user(20.0)));
            let mut samples = clean.clone();
            for (symbol, clean) in
                samples.chunks_mut(rig.cell.length()).zip(clean.chunks(rig.cell.length()))
            {
                for (k, sample) in (0i32..).zip(symbol) {
                    let opposite =
                        usize::try_from(-2 * first_subcarrier - k).ok().and_then(|k| clean.get(k));
                    *sample += opposite.map_or(Complex32::ZERO, |x| x.conj() * 0.03);
                }
            }
            (samples, vec![sent])
        });
        figures.check(
            format!("format {format} from {first_subcarrier}: found"),
            tally.found,
            1.0..,
        );
        figures.check(
            format!("format {format} from {first_subcarrier}: ghosts"),
            tally.ghosts,
            ..=0.01,
        );
    }
}

#[test]
fn an_arrival_beyond_the_prefix_makes_no_ghosts() {
    let (cell, rate_hz) = (cell(Format::F0, 0), 1_920_000);
    let placement = Placement::nominal(&cell, rate_hz, -419.0);
    let mut modulator = Modulator::new(&cell, rate_hz, Backend::best()).unwrap();
    let mut demodulator = demodulator(&cell, rate_hz, 0);
    let tally = Rig::new(cell, 1).tally_samples(400, |rig| {
        // From 110 to 420 µs late, so that up to 40% of the sequence is missing.
        let ([late], start) = (rig.draw(), rig.rng.random_range(211..806));
        let (mut air, mut received) = ([Complex32::ZERO; 3000], [Complex32::ZERO; 839]);
        modulator.modulate_preamble(&placement, late.index, 0.1, &mut air[start..]).unwrap();
        demodulator.demodulate(&placement, &air, &mut received).unwrap();
        let noise = rig.samples(&Scene::new());
        (received.iter().zip(noise).map(|(x, noise)| x + noise).collect(), Vec::<Sent>::new())
    });
    Figures::default().check("detections of an arrival beyond the prefix", tally.ghosts, ..=0.02);
}
