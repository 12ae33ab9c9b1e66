//! A UE's side of the procedure (TS 38.321 clause 5.1).

use std::ops::Range;

use nrprach::{
    Result,
    access::{PowerControl, Response, SubPdu, backoff_ms, parse_response_pdu, timing_advance_s},
};
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

use super::{
    air::Link,
    gnb::{MU, Msg3},
};

pub struct Ue {
    pub identity: u32,
    pub link: Link,
    /// A preamble that the network gave it for contention-free access, as in a handover.
    pub dedicated: Option<usize>,
    pub arrival_ms: u32,
    /// It sends in the first occasion from this time on.
    pub ready_ms: u32,
    /// The preambles that it has sent, which is also its ramping counter.
    pub transmissions: u32,
    /// What it measures on the downlink, which is off by a few dB.
    measured_pathloss_db: f64,
    preamble: usize,
    power_dbm: f64,
    backoff_ms: u32,
}

impl Ue {
    pub fn new(
        identity: u32,
        arrival_ms: u32,
        dedicated: Option<usize>,
        random: &mut impl Rng,
    ) -> Self {
        let link = Link::random(random);
        Self {
            identity,
            link,
            dedicated,
            arrival_ms,
            ready_ms: arrival_ms,
            transmissions: 0,
            measured_pathloss_db: link.pathloss_db + 4.0 * random.sample::<f64, _>(StandardNormal),
            preamble: 0,
            power_dbm: 0.0,
            backoff_ms: 0,
        }
    }

    /// Msg1: chooses a preamble, and a power one step above the last.
    pub fn choose(
        &mut self,
        contention_preambles: Range<usize>,
        power: &PowerControl,
        random: &mut impl Rng,
    ) -> Result<(usize, f64)> {
        self.transmissions += 1;
        self.preamble = self.dedicated.unwrap_or_else(|| random.random_range(contention_preambles));
        self.power_dbm = power.transmit_dbm(self.transmissions, self.measured_pathloss_db)?;
        Ok((self.preamble, self.power_dbm))
    }

    /// Msg2: notes the backoff, and looks for the answer to its preamble.
    pub fn read_response(&mut self, pdu: &[u8]) -> Result<Option<Response>> {
        self.backoff_ms = 0;
        for sub_pdu in parse_response_pdu(pdu, 0)? {
            match sub_pdu {
                SubPdu::Backoff(indicator) => self.backoff_ms = backoff_ms(indicator)?,
                SubPdu::Response(response) if usize::from(response.preamble) == self.preamble => {
                    return Ok(Some(response));
                }
                _ => {}
            }
        }
        Ok(None)
    }

    /// How late its uplink arrives once it obeys a response, which may be meant for another UE.
    pub fn timing_error_s(&self, response: &Response) -> Result<f64> {
        Ok(self.link.round_trip_s - timing_advance_s(response.timing_advance, MU)?)
    }

    pub fn msg3(&self, response: &Response) -> Result<Msg3> {
        Ok(Msg3 {
            temporary_c_rnti: response.temporary_c_rnti,
            identity: self.identity,
            power_dbm: self.power_dbm - self.link.pathloss_db,
            timing_error_s: self.timing_error_s(response)?,
        })
    }

    /// Learns at `now_ms` that the attempt failed. A dedicated preamble needs no backoff.
    pub fn back_off(&mut self, now_ms: u32, random: &mut impl Rng) {
        let longest = if self.dedicated.is_some() { 0 } else { self.backoff_ms };
        self.ready_ms = now_ms + random.random_range(0..=longest);
    }
}
