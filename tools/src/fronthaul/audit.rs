//! Compares a slot's requests with the cell.

use nrprach::schedule::Occasion;

use super::{
    Header, PRB, Request,
    problems::{Kind, Problems},
    request::{filter, numerology, sequence_start_ts, slot_numerology, spacing_code},
    slots::prach_slot,
};
use crate::{Notices, Result, cell::Setup, wording::fixed};

const TS_PER_US: f64 = 30.72;

/// A slot's occasions, each with the request that it should get.
pub struct Expected<'a> {
    pub setup: &'a Setup,
    pub occasions: Vec<(Occasion, Request)>,
    /// The subcarriers before the sequence that the reader takes, and k-bar.
    pub guards: [usize; 2],
}

fn spacing(code: u8) -> String {
    match code {
        0..=6 => format!("{} kHz", 15 << code),
        12..=15 => format!("{} kHz", [1.25, 3.75, 5.0, 7.5][usize::from(code - 12)]),
        _ => format!("the reserved spacing {code}"),
    }
}

impl Expected<'_> {
    /// Which occasion side by side starts at a `freqOffset`.
    pub fn freq_index(&self, freq_offset: i32) -> Option<u32> {
        // With a guard other than k-bar, the RU or the DU has moved the first PRB.
        let moved = 2 * (self.guards[1] as i32 - self.guards[0] as i32);
        let mut all = self.occasions.iter();
        let found = all.find(|(_, own)| [0, moved].contains(&(freq_offset - own.freq_offset)));
        found.map(|(occasion, _)| occasion.frequency_index())
    }

    /// Where a request's first PRB lies. `startPrbc` counts from `freqOffset`, but some DUs put
    /// the carrier's PRB there, as a mere label.
    pub fn position(&self, request: &Request) -> i32 {
        let above =
            request.freq_offset + Request::half_subcarriers(request.section.start_prb.into());
        if self.freq_index(above).is_some() { above } else { request.freq_offset }
    }

    /// Checks what requests and answers have in common.
    pub fn check_header(
        &self,
        header: Header,
        eaxc: u16,
        noun: &'static str,
        problems: &mut Problems,
    ) {
        let Setup { cell, carrier_scs_hz, .. } = self.setup;
        let mut add = |kind, sentence: String| problems.add(kind, noun, (header, eaxc), &sentence);
        let (given, own) = (header.filter, filter(cell));
        // Filters 6 and 7 are wider ones for short formats, and OCUDU takes them for C0 and C2.
        if given != own && !(own == 3 && matches!(given, 6 | 7)) {
            let format = cell.format();
            add(Kind::Filter, format!("filterIndex is {given}, but format {format} needs {own}"));
        }
        if header.slot >> slot_numerology(cell, *carrier_scs_hz) > 0 {
            let khz = carrier_scs_hz / 1000;
            let sentence = format!("slotId is beyond a subframe at {khz} kHz; check --carrier-scs");
            add(Kind::Spacing, sentence);
        }
    }

    pub fn check(
        &self,
        request: &Request,
        eaxc: u16,
        problems: &mut Problems,
        notices: &Notices,
    ) -> Result<()> {
        let (cell, header) = (&self.setup.cell, request.header);
        self.check_header(header, eaxc, "request", problems);
        let mut add =
            |kind, sentence: String| problems.add(kind, "request", (header, eaxc), &sentence);
        if request.spacing_code() != spacing_code(cell) {
            let [given, own] = [request.spacing_code(), spacing_code(cell)].map(spacing);
            add(
                Kind::Spacing,
                format!("frameStructure says {given}, but the cell's PRACH has {own}"),
            );
        }
        let (symbols, repetitions) = (request.symbols, cell.format().repetitions());
        if usize::from(symbols) < repetitions {
            let format = cell.format();
            add(
                Kind::Size,
                format!("numSymbol is {symbols}, but format {format} has {repetitions}"),
            );
        }
        let (prbs, least) = (request.section.prbs, (self.guards[0] + cell.length()).div_ceil(PRB));
        if (1..least).contains(&prbs.into()) {
            add(
                Kind::Size,
                format!("numPrbc is {prbs}, but the guard and the sequence need {least}"),
            );
        }
        if self.setup.schedule.is_none() {
            return Ok(());
        }
        if let Some(sentence) = self.frequency(request, notices) {
            add(Kind::FreqOffset, sentence);
        }
        let mut all = self.occasions.iter();
        match all.find(|(_, own)| cell.format().is_long() || own.header.symbol == header.symbol) {
            Some((occasion, own)) => {
                if let Some(sentence) = self.time(request, occasion, own, notices)? {
                    add(Kind::TimeOffset, sentence);
                }
            }
            None => add(Kind::Unscheduled, self.unscheduled(header.symbol.into())),
        }
        Ok(())
    }

    /// The sentence for packets whose first symbol is no occasion's.
    pub fn unscheduled(&self, symbol: u32) -> String {
        if self.occasions.is_empty() {
            "the cell has no occasion in this slot; check --config-index".into()
        } else {
            format!("the cell has no occasion at symbol {symbol}; check --config-index")
        }
    }

    fn frequency(&self, request: &Request, notices: &Notices) -> Option<String> {
        let (setup, given) = (self.setup, self.position(request));
        let (_, lowest) = self.occasions.first()?;
        let per_prb = f64::from(Request::half_subcarriers(1)) * f64::from(setup.carrier_scs_hz)
            / f64::from(setup.cell.scs_hz());
        let prbs = f64::from(given - lowest.freq_offset) / per_prb;
        let start = f64::from(setup.freq_start.unwrap_or(0)) + prbs;
        let is_a_prb = start.fract() == 0.0 && (0.0..275.0).contains(&start);
        if setup.freq_start.is_none() && is_a_prb {
            notices
                .note(format!("the cell leaves its PRB open; freqOffset {given} is PRB {start}"));
            return None;
        } else if self.freq_index(given).is_some() {
            return None;
        }
        let nearest = self.occasions.iter().map(|(_, own)| own.freq_offset);
        let own = nearest.min_by_key(|own| own.abs_diff(given))?;
        let khz = f64::from(given - own) * f64::from(setup.cell.scs_hz()) / 2e3;
        let advice = if is_a_prb {
            format!("; it fits --freq-start {start}")
        } else {
            "; check --bandwidth and --freq-start".into()
        };
        let side = if khz > 0.0 { "high" } else { "low" };
        Some(format!(
            "freqOffset is {given}, but the cell gives {own}, so the RU listens {} kHz too {side}{advice}",
            khz.abs()
        ))
    }

    fn time(
        &self,
        request: &Request,
        occasion: &Occasion,
        own: &Request,
        notices: &Notices,
    ) -> Result<Option<String>> {
        let cell = &occasion.cell();
        // A DU may name the slot in which a long preamble's subframe starts, and count from there.
        let expected = if request.header.slot == own.header.slot {
            own.time_offset.into()
        } else {
            let slot = prach_slot(request.header, self.setup);
            sequence_start_ts(cell, slot, occasion.first_symbol())?
        };
        let given = u32::from(request.time_offset) + u32::from(request.cp_length);
        // From 480 kHz on, times are not whole in T_s, and may be rounded either way.
        let is = |ts: u32| given == ts || numerology(cell.scs_hz()) > 3 && given == ts + 1;
        if is(expected) {
            return Ok(None);
        }
        let prefix = (cell.prefix_s() * 1e6 * TS_PER_US + 1e-6) as u32;
        if is(if cell.format().is_long() { prefix } else { prefix + 16 }) {
            notices.note(format!(
                "timeOffset is {given}, which OCUDU sends wherever the occasion lies; from the \
                 start of the slot, the prefix ends at {expected}"
            ));
            return Ok(None);
        }
        let name = if request.cp_length > 0 { "timeOffset with cpLength" } else { "timeOffset" };
        let us = fixed(f64::from(given.abs_diff(expected)) / TS_PER_US, 2);
        let side = if given > expected { "early" } else { "late" };
        Ok(Some(format!(
            "{name} is {given}, but the cell gives {expected}, so preambles seem {us} us {side}"
        )))
    }
}
