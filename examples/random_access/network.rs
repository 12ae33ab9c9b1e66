//! One cell: UEs arrive at random, and try until they are connected or give up.

use nrprach::{
    Result,
    access::{PowerControl, Response},
    schedule::{
        Carrier, FRAME_COUNT, Occasion, Partition, Purpose, Schedule, Spectrum, SsbBurst, SsbCase,
    },
};
use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{
    air::Air,
    gnb::{Gnb, Msg4, resolve_contention},
    ue::Ue,
};

/// The other 12 preambles are for contention-free access.
pub const CONTENTION_PREAMBLES: u32 = 52;

// Times from the start of the occasion.
const MSG2_MS: u32 = 4;
const RESPONSE_WINDOW_END_MS: u32 = 11;
const MSG4_MS: u32 = 14;
const CONTENTION_TIMER_END_MS: u32 = 26;

pub struct Scenario {
    pub arrivals_per_s: f64,
    /// UEs arrive for this long. The run goes on until the last has finished.
    pub duration_ms: u32,
    /// The share of UEs that get a dedicated preamble, while one is free.
    pub handover_share: f64,
    /// preambleReceivedTargetPower. The noise in the preamble's band is -108.8 dBm.
    pub target_dbm: i32,
    /// powerRampingStep.
    pub step_db: u32,
    /// preambleTransMax.
    pub max_transmissions: u32,
}

impl Default for Scenario {
    fn default() -> Self {
        Self {
            arrivals_per_s: 400.0,
            duration_ms: 2000,
            handover_share: 0.1,
            target_dbm: -120,
            step_db: 4,
            max_transmissions: 10,
        }
    }
}

/// What became of the UEs of one kind.
#[derive(Default)]
pub struct Tally {
    pub preambles: usize,
    /// Preambles for which the UE found a response.
    pub answered: usize,
    /// Those whose response another UE took as well.
    pub collided: usize,
    pub gave_up: usize,
    /// For each UE that succeeded, the time since its arrival.
    pub delays_ms: Vec<u32>,
    /// For each UE that succeeded, how far off its timing advance is.
    pub timing_errors_s: Vec<f64>,
}

#[derive(Default)]
pub struct Outcome {
    pub contention_based: Tally,
    pub contention_free: Tally,
}

pub fn run(scenario: &Scenario) -> Result<Outcome> {
    // Format 0 every 5 ms, on a 5 MHz carrier with one SSB.
    let schedule = Schedule::builder(Spectrum::Fr1Paired, 19, Carrier::new(15_000, 25))
        .root_index(22)
        .zcz(4)
        .frequency_start_rb(2)
        .ssb(SsbBurst::new(SsbCase::A, 1))
        .partition(Partition::ssbs_per_occasion(1, CONTENTION_PREAMBLES))
        .build()?;
    let cell = &schedule.cells()[0];
    let mut network = Network {
        scenario,
        power: PowerControl::new(cell, scenario.target_dbm, scenario.step_db, 23.0)?,
        air: Air::new(cell)?,
        gnb: Gnb::new(cell)?,
        random: Xoshiro256PlusPlus::seed_from_u64(38321),
        ues: Vec::new(),
        arrived: 0,
        next_arrival_ms: 0.0,
        outcome: Outcome::default(),
    };
    let mut frame = 0;
    while network.has_arrivals() || !network.ues.is_empty() {
        for occasion in schedule.occasions_in_frame(frame % FRAME_COUNT)? {
            network.serve(&occasion, 10 * frame + occasion.subframe())?;
        }
        frame += 1;
    }
    Ok(network.outcome)
}

struct Network<'a> {
    scenario: &'a Scenario,
    power: PowerControl,
    air: Air,
    gnb: Gnb,
    random: Xoshiro256PlusPlus,
    /// The UEs that are still trying.
    ues: Vec<Ue>,
    arrived: u32,
    next_arrival_ms: f64,
    outcome: Outcome,
}

impl Network<'_> {
    fn has_arrivals(&self) -> bool {
        self.next_arrival_ms < self.scenario.duration_ms.into()
    }

    /// Runs all four messages for the UEs that are ready at an occasion.
    fn serve(&mut self, occasion: &Occasion, now_ms: u32) -> Result<()> {
        let share = occasion.shares().next().expect("the one SSB owns every occasion");
        self.admit(now_ms, share.preambles(Purpose::ContentionFree));
        let mut senders: Vec<_> = self.ues.extract_if(.., |ue| ue.ready_ms <= now_ms).collect();

        self.air.clear(&mut self.random);
        for ue in &mut senders {
            let (preamble, power_dbm) =
                ue.choose(share.preambles(Purpose::GroupA), &self.power, &mut self.random)?;
            self.air.send(occasion, preamble, power_dbm, ue.link, &mut self.random)?;
        }

        let pdu = self.gnb.respond(occasion, &self.air)?;
        let (mut responses, mut msg3s) = (Vec::new(), Vec::new());
        for ue in &mut senders {
            let response = pdu.as_ref().map_or(Ok(None), |pdu| ue.read_response(pdu))?;
            if let (Some(response), None) = (&response, ue.dedicated) {
                msg3s.push(ue.msg3(response)?);
            }
            responses.push(response);
        }

        let msg4s = resolve_contention(&msg3s);
        for (ue, response) in senders.into_iter().zip(&responses) {
            let takers = responses.iter().filter(|&other| other == response).count();
            self.conclude(ue, *response, takers, &msg4s, now_ms)?;
        }
        Ok(())
    }

    /// Adds the UEs of a Poisson process that have arrived by now.
    fn admit(&mut self, now_ms: u32, mut dedicated_preambles: impl Iterator<Item = usize>) {
        while self.has_arrivals() && self.next_arrival_ms <= now_ms.into() {
            let is_free =
                |&preamble: &usize| self.ues.iter().all(|ue| ue.dedicated != Some(preamble));
            let handover = self.random.random_bool(self.scenario.handover_share);
            let dedicated = if handover { dedicated_preambles.find(is_free) } else { None };
            let arrival_ms = self.next_arrival_ms.ceil() as u32;
            self.ues.push(Ue::new(self.arrived, arrival_ms, dedicated, &mut self.random));
            self.arrived += 1;
            self.next_arrival_ms +=
                1000.0 / self.scenario.arrivals_per_s * self.random.sample::<f64, _>(Exp1);
        }
    }

    /// Ends a UE's attempt: it is connected, waits to try again, or gives up.
    fn conclude(
        &mut self,
        mut ue: Ue,
        response: Option<Response>,
        takers: usize,
        msg4s: &[Msg4],
        now_ms: u32,
    ) -> Result<()> {
        let (tally, done_ms) = match ue.dedicated {
            Some(_) => (&mut self.outcome.contention_free, now_ms + MSG2_MS),
            None => (&mut self.outcome.contention_based, now_ms + MSG4_MS),
        };
        tally.preambles += 1;
        if let Some(response @ Response { temporary_c_rnti, .. }) = response {
            tally.answered += 1;
            tally.collided += usize::from(takers > 1);
            let its_own = Msg4 { temporary_c_rnti, identity: ue.identity };
            if ue.dedicated.is_some() || msg4s.contains(&its_own) {
                tally.delays_ms.push(done_ms - ue.arrival_ms);
                tally.timing_errors_s.push(ue.timing_error_s(&response)?.abs());
                return Ok(());
            }
        }
        if ue.transmissions == self.scenario.max_transmissions {
            tally.gave_up += 1;
        } else {
            let wait_ms = response.map_or(RESPONSE_WINDOW_END_MS, |_| CONTENTION_TIMER_END_MS);
            ue.back_off(now_ms + wait_ms, &mut self.random);
            self.ues.push(ue);
        }
        Ok(())
    }
}
