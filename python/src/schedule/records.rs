//! What a schedule answers, as the dataclasses of `nrprach.schedule`.

use nrprach::schedule::{Configuration, Occasion, Purpose, ResponseWindow, Share, Validity};
use pyo3::{prelude::*, types::PyTuple};

use crate::{
    arguments::{Names, Object},
    cell::Cell,
    error::Result,
    record::{list, range, record},
};

pub const PURPOSES: Names<Purpose> = Names(&[
    ("group-a", Purpose::GroupA),
    ("group-b", Purpose::GroupB),
    ("two-step", Purpose::TwoStep),
    ("contention-free", Purpose::ContentionFree),
    ("other", Purpose::Other),
]);

const VALIDITIES: Names<Validity> =
    Names(&[("valid", Validity::Valid), ("downlink", Validity::Downlink), ("ssb", Validity::Ssb)]);

pub fn share(py: Python<'_>, share: Share) -> Result<Object<'_>> {
    let preambles =
        |purpose| range(py, share.preambles(purpose).start, share.preambles(purpose).end);
    record!(
        py,
        "nrprach.schedule",
        Share {
            ssb: share.ssb(),
            number: share.number(),
            group_a: preambles(Purpose::GroupA)?,
            group_b: preambles(Purpose::GroupB)?,
            two_step: preambles(Purpose::TwoStep)?,
            contention_free: preambles(Purpose::ContentionFree)?,
            other: preambles(Purpose::Other)?,
        }
    )
}

pub fn occasion(py: Python<'_>, occasion: Occasion) -> Result<Object<'_>> {
    record!(
        py,
        "nrprach.schedule",
        Occasion {
            format: occasion.format().name(),
            frame: occasion.frame(),
            subframe: occasion.subframe(),
            slot: occasion.slot(),
            first_symbol: occasion.first_symbol(),
            time_index: occasion.time_index(),
            frequency_index: occasion.frequency_index(),
            ra_rnti: occasion.ra_rnti(),
            msgb_rnti: occasion.msgb_rnti(),
            validity: VALIDITIES.name(occasion.validity()),
            prach_slot: occasion.prach_slot(),
            slots_spanned: occasion.slots_spanned(),
            start_in_frame_s: occasion.start_in_frame().seconds(),
            start_in_subframe_s: occasion.start_in_subframe().seconds(),
            start_in_slot_s: occasion.start_in_slot().seconds(),
            prefix_s: occasion.prefix().seconds(),
            sequence_s: occasion.sequence().seconds(),
            duration_s: occasion.duration().seconds(),
            first_subcarrier: occasion.first_subcarrier(),
            first_subcarrier_hz: occasion.first_subcarrier_hz(),
            first_rb: occasion.first_rb(),
            size_rb: occasion.size_rb(),
            number: occasion.number(),
            shares: PyTuple::new(py, list(py, occasion.shares(), |part| share(py, part))?)?,
            cell: Cell(occasion.cell()),
        }
    )
}

pub fn configuration(py: Python<'_>, row: Configuration) -> Result<Object<'_>> {
    record!(
        py,
        "nrprach.schedule",
        Configuration {
            format: row.format().name(),
            last_format: row.last_format().name(),
            period_frames: row.period_frames(),
            frames: Vec::from_iter(row.frames()),
            slots: Vec::from_iter(row.slots()),
            start_symbol: row.start_symbol(),
            prach_slots: row.prach_slots(),
            occasions_per_slot: row.occasions_per_slot(),
            duration_symbols: row.duration_symbols(),
        }
    )
}

pub fn window(py: Python<'_>, window: ResponseWindow) -> Result<Object<'_>> {
    record!(
        py,
        "nrprach.schedule",
        ResponseWindow {
            frame: window.frame,
            slot: window.slot,
            symbol: window.symbol,
            end_frame: window.end_frame,
            end_slot: window.end_slot,
        }
    )
}
