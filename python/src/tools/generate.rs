//! Waveforms and packet captures with chosen preambles.

use nrprach::Complex32;
use nrprach_tools::{
    capture::{Encoding, sigmf},
    cell::Timeline,
    flags::{CellFlags, FronthaulFlags, WaveformFlags},
    generate::{Air, MAX_LISTED, annotations, bursts, file_samples, packets},
};
use numpy::PyArray1;
use pyo3::{prelude::*, types::PyBytes};

use super::Call;
use crate::{
    arguments::Object,
    error::{Result, ensure},
    record::{list, record},
    schedule::records,
};

#[derive(clap::Args)]
struct Flags {
    #[command(flatten)]
    waveform: WaveformFlags,
    #[command(flatten)]
    cell: CellFlags,
}

#[derive(clap::Args)]
struct PacketFlags {
    #[command(flatten)]
    signal: Flags,
    #[command(flatten)]
    fronthaul: FronthaulFlags,
}

#[pyfunction]
pub fn generate(call: Call<'_>) -> Result<Object<'_>> {
    let py = call.py();
    let (samples, air, sent, meta) = call.run(|Flags { waveform, cell }, notices, stop| {
        ensure!(
            waveform.sample_format.is_none(),
            "--sample-format is given, but the samples are always complex64"
        );
        let setup = cell.setup(notices)?;
        let (schedule, rate_hz) = (setup.placed_schedule()?, waveform.rate_hz(&setup)?);
        let users = waveform.users(schedule.fdm(), setup.uplink_shift_hz)?;
        setup.note_defaults(notices);
        let timeline = Timeline { schedule, origin: waveform.origin.start().at(0), rate_hz };
        let count = file_samples(waveform.duration_ms, timeline, &users)?;
        let air = Air::new(waveform.conditions(cell.antennas), &setup.cell, rate_hz, &users);
        let (all, mut samples) =
            (|| bursts(timeline, &users, count as f64), Vec::<Complex32>::new());
        samples.try_reserve_exact((count as usize).saturating_mul(air.antennas))?;
        air.write(all(), count, Encoding::Cf32, |bytes| {
            Encoding::Cf32.decode(bytes, 0, 1, &mut samples);
            stop.check()
        })?;
        let mut sent = Vec::from_iter(all());
        sent.sort_by(|a, b| a.start.total_cmp(&b.start));
        if sent.first().is_some_and(|burst| burst.start < 0.0) {
            notices.warn(
                "a preamble begins before the samples; start earlier with --frame or --subframe",
            );
        }
        let annotations = annotations(&sent[..sent.len().min(MAX_LISTED)], rate_hz, count);
        let meta =
            sigmf::describe(Encoding::Cf32, rate_hz, air.antennas, timeline.origin, annotations);
        Ok((samples, air, sent, meta))
    })?;
    let preambles = list(py, sent, |burst| {
        record!(
            py,
            "nrprach.tools",
            Sent {
                index: burst.user.index,
                start_sample: burst.start,
                delay_s: burst.user.delay_s,
                freq_offset_hz: burst.user.freq_offset_hz,
                occasion: records::occasion(py, burst.occasion)?,
            }
        )
    })?;
    let interleaved =
        PyArray1::from_vec(py, samples).call_method1("reshape", (-1, air.antennas))?;
    record!(
        py,
        "nrprach.tools",
        Waveform {
            samples: interleaved.getattr("T")?,
            sample_rate_hz: air.rate_hz,
            preambles: preambles,
            notes: &call.notes,
            sigmf_meta: meta,
        }
    )
}

#[pyfunction]
pub fn generate_packets(call: Call<'_>, pcapng: bool) -> Result<Object<'_>> {
    let file = call.run(move |PacketFlags { signal, fronthaul }, notices, stop| {
        let Flags { waveform, cell } = signal;
        ensure!(
            waveform.sample_format.is_none() && waveform.sample_rate.is_none(),
            "a packet capture has neither --sample-format nor --sample-rate"
        );
        let setup = cell.setup(notices)?;
        let (schedule, form) =
            (setup.placed_schedule()?, fronthaul.form(pcapng, cell.antennas, &setup)?);
        let (users, origin) = (waveform.users(schedule.fdm(), 0.0)?, waveform.origin.start().at(0));
        let timeline = Timeline { schedule, origin, rate_hz: packets::RATE_HZ };
        let end = file_samples(waveform.duration_ms, timeline, &users)?;
        let (conditions, mut file) =
            (waveform.conditions(Some(form.eaxc.len() as u32)), Vec::new());
        let totals = packets::write(timeline, end, &users, conditions, form, |bytes, _| {
            file.try_reserve(bytes.len())?;
            file.extend_from_slice(bytes);
            stop.check()
        })?;
        if totals.clipped > 0 {
            notices.warn(format!("{} values are clipped; lower --level-dbfs", totals.clipped));
        }
        Ok(file)
    })?;
    let bytes = PyBytes::new_with(call.py(), file.len(), |bytes| {
        bytes.copy_from_slice(&file);
        Ok(())
    });
    Ok(bytes?.into_any())
}
