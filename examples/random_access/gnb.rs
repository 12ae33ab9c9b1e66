//! The gNB: detects preambles, answers them, and resolves contention.

use nrprach::{
    Cell, Complex32, Detector, DetectorOptions, Result, Samples,
    access::{Grant, Response, SubPdu, timing_advance, write_response_pdu},
    schedule::Occasion,
    waveform::{Demodulator, DemodulatorOptions, Placement},
};

use super::air::{Air, PORTS, SAMPLE_RATE_HZ};

/// The uplink carrier's numerology.
pub const MU: u32 = 0;
/// PUSCH tolerates a timing error of half its cyclic prefix.
const MAX_TIMING_ERROR_S: f64 = 2.34e-6;
/// A Msg3 is decoded if it has this many times the power of all others on its grant.
const CAPTURE_RATIO: f64 = 4.0;

/// A UE's first scheduled message, as it arrives.
pub struct Msg3 {
    pub temporary_c_rnti: u16,
    pub identity: u32,
    pub power_dbm: f64,
    pub timing_error_s: f64,
}

/// Repeats the identity of the Msg3 that was decoded.
#[derive(PartialEq)]
pub struct Msg4 {
    pub temporary_c_rnti: u16,
    pub identity: u32,
}

pub struct Gnb {
    demodulator: Demodulator,
    detector: Detector,
    subcarriers: Vec<Complex32>,
    last_rnti: u16,
}

impl Gnb {
    pub fn new(cell: &Cell) -> Result<Self> {
        let mut options = DetectorOptions::default();
        options.work_limit = 10.0; // The default serves about sixteen phones at once.
        Ok(Self {
            demodulator: Demodulator::new(cell, SAMPLE_RATE_HZ, &DemodulatorOptions::default())?,
            detector: Detector::new(cell, &options)?,
            subcarriers: vec![Complex32::ZERO; PORTS * cell.format().repetitions() * cell.length()],
            last_rnti: 0,
        })
    }

    /// Receives an occasion, and gives Msg2: the response PDU, unless nothing was heard.
    pub fn respond(&mut self, occasion: &Occasion, air: &Air) -> Result<Option<Vec<u8>>> {
        let placement = Placement::of_occasion(occasion, SAMPLE_RATE_HZ);
        let outputs = self.subcarriers.chunks_mut(self.demodulator.subcarriers_len(&placement));
        for (port, output) in air.ports.iter().zip(outputs) {
            self.demodulator.demodulate(&placement, port, output)?;
        }
        let samples = Samples::new(&self.subcarriers, PORTS, occasion.format().repetitions());
        let detections = self.detector.detect(&samples)?.detections();

        // The busier the occasion, the longer a UE that fails must wait: 20, 80 or 320 ms at most.
        let mut sub_pdus = match detections.len() {
            0 => return Ok(None),
            1..8 => vec![],
            8..16 => vec![SubPdu::Backoff(2)],
            16..28 => vec![SubPdu::Backoff(6)],
            _ => vec![SubPdu::Backoff(10)],
        };
        for (i, detection) in detections.iter().enumerate() {
            self.last_rnti = self.last_rnti % 0xffef + 1;
            let grant = Grant { frequency_allocation: i as u16, tpc: 3, ..Grant::default() };
            sub_pdus.push(SubPdu::Response(Response {
                preamble: detection.index as u8,
                second_timing_group: false,
                timing_advance: timing_advance(detection.delay_s, MU)?,
                grant: grant.pack()?,
                temporary_c_rnti: self.last_rnti,
            }));
        }
        let mut pdu = vec![0; 8 * sub_pdus.len()];
        write_response_pdu(&sub_pdus, &mut pdu)?;
        Ok(Some(pdu))
    }
}

/// Answers each Msg3 that is in time, and stands out from the others on its grant.
pub fn resolve_contention(messages: &[Msg3]) -> Vec<Msg4> {
    let milliwatts = |message: &Msg3| 10f64.powf(message.power_dbm / 10.0);
    let decoded = messages.iter().filter(|message| {
        let on_grant = messages.iter().filter(|m| m.temporary_c_rnti == message.temporary_c_rnti);
        let others = on_grant.map(milliwatts).sum::<f64>() - milliwatts(message);
        message.timing_error_s.abs() <= MAX_TIMING_ERROR_S
            && milliwatts(message) >= CAPTURE_RATIO * others
    });
    decoded.map(|m| Msg4 { temporary_c_rnti: m.temporary_c_rnti, identity: m.identity }).collect()
}
