//! Occasions, their validity and their SSBs, against TS 38.211, TS 38.213 and other stacks.

mod bands;
mod c_interface;
mod coverage;
mod frequency;
mod mapping;
mod realtime;
mod refusals;
mod response;
mod tables;
mod timing;
mod validity;

use crate::{common, heap};

use nrprach::schedule::{Carrier, Occasion, Schedule, ScheduleBuilder, Spectrum, Spectrum::*};

const TABLES: [(Spectrum, &str); 3] =
    [(Fr1Paired, "fr1_paired"), (Fr1Unpaired, "fr1_unpaired"), (Fr2Unpaired, "fr2")];

/// κ in T_c.
const KAPPA: u32 = 64;

/// A row on a carrier of 275 RBs. Long formats ignore `prach_khz`.
fn row(spectrum: Spectrum, index: u32, prach_khz: u32, carrier_khz: u32) -> ScheduleBuilder {
    let builder = Schedule::builder(spectrum, index, Carrier::new(carrier_khz * 1000, 275));
    let is_long = spectrum.configuration(index).unwrap().format().is_long();
    if is_long { builder } else { builder.scs_hz(prach_khz * 1000) }
}

/// The valid occasions of one repetition.
fn pattern(schedule: &Schedule) -> Vec<Occasion> {
    let frames = 0..schedule.pattern_frames();
    frames.flat_map(|frame| schedule.occasions_in_frame(frame).unwrap()).collect()
}

fn first(builder: ScheduleBuilder) -> Occasion {
    builder.build().unwrap().occasions_from(0, 0).unwrap().next().unwrap()
}

/// When each symbol of a frame starts, and then the frame's end, by adding up their lengths.
fn symbol_starts(khz: u32) -> Vec<u32> {
    let scale = khz / 15;
    let mut starts = vec![0];
    for symbol in 0..140 * scale {
        let extra = if symbol.is_multiple_of(7 * scale) { 16 * KAPPA } else { 0 };
        starts.push(starts[symbol as usize] + (2048 + 144) * KAPPA / scale + extra);
    }
    starts
}

/// The spacing of the symbols that an occasion counts in.
fn symbol_khz(occasion: &Occasion) -> u32 {
    (occasion.cell().scs_hz() / 1000).max(15)
}
