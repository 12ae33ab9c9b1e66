//! The first frame with occasions, and a closer view of its first PRACH slot.

use std::ops::Range;

use anyhow::Result;
use nrprach::schedule::{Direction, Occasion, Schedule, Time};
use plotters::prelude::*;

use super::Pattern;
use crate::output::plot::{self, Area, BLUE, GREY, ORANGE, Panel};

const DOWNLINK: RGBColor = RGBColor(205, 205, 205);
const FLEXIBLE: RGBColor = RGBColor(240, 236, 215);

type Shape = (Range<f64>, Range<f64>);

fn ms(time: Time) -> f64 {
    time.seconds() * 1e3
}

fn shape(occasion: &Occasion) -> Shape {
    let (start, first) = (ms(occasion.start_in_frame()), f64::from(occasion.first_rb()));
    (start..start + ms(occasion.duration()), first..first + f64::from(occasion.size_rb()))
}

/// The runs of symbols in a frame that have one direction.
fn runs(schedule: &Schedule, frame: u32, wanted: Direction) -> Result<Vec<Range<f64>>> {
    let mut symbols = Vec::new();
    for slot in 0..schedule.slots_per_frame() {
        symbols.extend(schedule.directions(frame, slot)?);
    }
    let (symbol_ms, mut start, mut runs) = (10.0 / symbols.len() as f64, 0.0, Vec::new());
    for run in symbols.chunk_by(|a, b| a == b) {
        let end = start + run.len() as f64 * symbol_ms;
        runs.extend((run[0] == wanted).then_some(start..end));
        start = end;
    }
    Ok(runs)
}

struct Frame<'a> {
    schedule: &'a Schedule,
    number: u32,
    occasions: Vec<(Occasion, bool)>,
    prb_title: &'a str,
}

impl Frame<'_> {
    fn draw<'a>(&self, area: &Area<'a>, title: &str, view: Shape) -> Result<Panel<'a>> {
        let (time, prbs) = view.clone();
        let mut panel =
            Panel::new(area, title, ("Time in the frame, ms", time), (self.prb_title, prbs))?;
        for (direction, name, colour) in [
            (Direction::Downlink, "Downlink", DOWNLINK),
            (Direction::Flexible, "Flexible", FLEXIBLE),
        ] {
            let runs = runs(self.schedule, self.number, direction)?;
            panel.boxes(name, colour, false, runs.into_iter().map(|run| (run, view.1.clone())))?;
        }
        // In FDD they are on the other carrier.
        let is_tdd = runs(self.schedule, self.number, Direction::Uplink)?
            .iter()
            .all(|run| run.end - run.start < 9.99);
        let ssbs = self.schedule.ssbs_in_frame(self.number)?.filter(|_| is_tdd);
        let ssbs = ssbs.map(|(_, time)| (ms(time.start)..ms(time.end), view.1.clone()));
        panel.boxes("SSB symbols", GREY, false, ssbs)?;
        for (valid, name, colour) in [(true, "Occasion", BLUE), (false, "Invalid occasion", ORANGE)]
        {
            let occasions = self.occasions.iter().filter(|occasion| occasion.1 == valid);
            panel.boxes(name, colour, true, occasions.map(|occasion| shape(&occasion.0)))?;
        }
        Ok(panel)
    }
}

pub fn draw(schedule: &Schedule, pattern: &Pattern, is_placed: bool) -> Result<String> {
    let first = pattern.occasions[0].0;
    let in_frame = pattern.occasions.iter().filter(|(o, _)| o.frame() == first.frame());
    let frame = Frame {
        schedule,
        number: first.frame(),
        occasions: in_frame.map(|&(o, blocker)| (o, blocker.is_none())).collect(),
        prb_title: if is_placed { "PRB" } else { "PRB, if the unknown first is 0" },
    };
    let in_slot = frame.occasions.iter().map(|o| o.0).filter(|o| o.slot() == first.slot());
    let in_slot: Vec<_> = in_slot.collect();
    let (low, high) = (shape(&first), shape(in_slot.last().unwrap_or(&first)));
    let pad = |start: f64, end: f64| start - (end - start) * 0.1..end + (end - start) * 0.1;
    // The last preamble can run into the next frame.
    let end_ms = frame.occasions.iter().map(|o| shape(&o.0).0.end).fold(10.0, f64::max);

    plot::two_panels(|upper, lower| {
        let title =
            format!("Frame {}, which repeats every {} ms", frame.number, 10 * pattern.frames);
        let carrier = 0.0..f64::from(schedule.carrier().size_rb());
        frame.draw(upper, &title, (0.0..end_ms, carrier))?.legend()?;
        let title = format!("RA-RNTIs in slot {}", first.slot());
        let view = (pad(low.0.start, high.0.end), pad(low.1.start, high.1.end));
        let mut panel = frame.draw(lower, &title, view)?;
        for occasion in &in_slot {
            let (time, prbs) = shape(occasion);
            let middle = (time.start.midpoint(time.end), prbs.start.midpoint(prbs.end));
            panel.label(&occasion.ra_rnti().to_string(), middle, WHITE)?;
        }
        Ok(())
    })
}
