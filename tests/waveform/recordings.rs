//! Other people's waveforms.

use std::f64::consts::TAU;

use nrprach::{
    Backend, Cell, Complex32, Format,
    schedule::{Carrier, Occasion, Schedule, Spectrum},
    waveform::*,
};
use num_complex::Complex64;

use super::{
    common::{CsvRow, TestData},
    definition::*,
};

/// The occasion of a MATLAB waveform, from its RRC parameters and its indices alone.
fn occasion(row: &CsvRow) -> Occasion {
    let paired = row.text("table") == "fr1_paired";
    let spectrum = if paired { Spectrum::Fr1Paired } else { Spectrum::Fr1Unpaired };
    let carrier = Carrier::new(1000 * row.get::<u32>("pusch_scs_khz"), row.get("grid_prb"));
    let n_ra: u32 = row.get("n_ra");
    let schedule = Schedule::builder(spectrum, row.get("config_index"), carrier)
        .scs_hz(1000 * row.get::<u32>("prach_scs_khz"))
        .root_index(row.get("root_index"))
        .zcz(row.get("zcz"))
        .frequency_start_rb(row.get("freq_start"))
        .fdm((n_ra + 1).next_power_of_two())
        .build()
        .unwrap();
    let slots_per_subframe = row.get::<u32>("prach_scs_khz") / 15;
    let slot = row.get::<u32>("subframe") * slots_per_subframe + row.get::<u32>("n_slot");
    let wanted = (slot, row.get("n_t"), n_ra);
    let mut occasions = schedule.occasions_from(0, 0).unwrap().take(10_000);
    occasions.find(|o| (o.prach_slot(), o.time_index(), o.frequency_index()) == wanted).unwrap()
}

#[test]
fn the_matlab_waveforms_follow_from_their_configuration() {
    let Some(data) = TestData::locate() else { return };
    let rows = data.csv("vectors/matlab_5g/index.csv");
    assert_eq!(rows.len(), 11);
    for (row, backend) in rows.iter().flat_map(|row| Backend::available().map(move |b| (row, b))) {
        let (name, rate, gain) = (row.text("file"), row.get("sample_rate"), row.get("gain"));
        let theirs = data.cf32(&format!("vectors/matlab_5g/{name}"));
        let occasion = occasion(row);
        // A file begins with its PRACH slot, which need not be a slot of the carrier.
        let start = occasion.start_in_subframe().fractional_samples(rate);
        let placement = Placement::of_occasion(&occasion, rate)
            .with_start_samples(start - 15_360.0 * row.get::<f64>("n_slot"));

        let mut ours = vec![Complex32::ZERO; theirs.len()];
        let mut modulator = Modulator::new(&occasion.cell(), rate, backend).unwrap();
        modulator.modulate_preamble(&placement, row.get("preamble"), gain, &mut ours).unwrap();
        let peak = theirs.iter().map(|x| f64::from(x.norm())).fold(0.0, f64::max);
        let error = distance(&ours, &theirs) / peak;
        assert!(error <= 1e-5, "{name}, {backend}: {error:e}");

        let mut options = options(backend);
        options.gain = gain.recip();
        let mut demodulator = Demodulator::new(&occasion.cell(), rate, &options).unwrap();
        let mut received = vec![NAN; demodulator.subcarriers_len(&placement)];
        demodulator.demodulate(&placement, &theirs, &mut received).unwrap();
        let sequence = data.cf32(&format!("vectors/matlab_5g/{}", row.text("sequence_file")));
        for repetition in received.chunks(139) {
            let error = distance(repetition, &sequence) / rms(&sequence);
            assert!(error <= 1e-5, "{name}, {backend}: {error:e}");
        }
    }
}

#[test]
fn an_early_window_keeps_the_delay_of_the_lte_recordings() {
    let Some(data) = TestData::locate() else { return };
    let mut rows = data.csv("vectors/lte_captures/index.csv");
    rows.retain(|row| !row.text("preamble").is_empty());
    assert_eq!(rows.len(), 3);
    for row in rows {
        let (name, rate) = (row.text("file"), row.get("sample_rate"));
        let samples = data.ci16(&format!("vectors/lte_captures/{name}"));
        let cell = Cell::builder(Format::F0).root_index(row.get("root_index")).zcz(row.get("zcz"));
        let cell = cell.build().unwrap();
        let placement = Placement::nominal(&cell, rate, row.get::<f64>("first_subcarrier") - 6.0)
            .with_frequency_shift_hz(7_500.0)
            .with_start_samples(row.get("cp_start"));
        let mut options = DemodulatorOptions::default();
        options.window_advance_samples = 96;
        let mut received = [NAN; 839];
        let mut demodulator = Demodulator::new(&cell, rate, &options).unwrap();
        demodulator.demodulate_i16(&placement, &samples, &mut received).unwrap();

        let sent = preamble(&cell, row.get("preamble"));
        let correlation = |delay_us: f64| {
            let turn = |k: usize| Complex64::cis(TAU * k as f64 * 1250e-6 * delay_us);
            (0..839).map(|k| wide(received[k] * sent[k].conj()) * turn(k)).sum::<Complex64>().norm()
        };
        let delays = (-250..250).map(|step| f64::from(step) / 10.0);
        let delay_us = delays.max_by(|&a, &b| correlation(a).total_cmp(&correlation(b))).unwrap();
        assert!((delay_us - row.get::<f64>("delay_us")).abs() <= 0.1, "{name}: {delay_us}");
        let share = (correlation(delay_us) / (839.0 * rms(&sent) * rms(&received))).powi(2);
        assert!((share - row.get::<f64>("correlation")).abs() <= 0.01, "{name}: {share}");
    }
}
