//! Detection and false alarms against SNR, for one cell and channel.

use std::ops::Range;

use anyhow::Result;
use nrprach::{
    Cell, DetectorOptions, PREAMBLE_COUNT,
    schedule::Coverage,
    sim::{Channel, Scene, User},
};
use nrprach_tools::wording::counted;
use rayon::prelude::*;
use serde_json::json;

use super::{
    Arguments, Conditions,
    trial::{Expected, Rate, Trial},
};
use crate::output::{
    self, Console,
    file::Target,
    plot::{self, BLUE, ORANGE, Panel},
    table::{Column, Table, row},
};

/// The trials of one random stream. A fixed size keeps the result independent of the threads.
const BATCH: u32 = 64;

const COLUMNS: &[Column] = &[
    Column("snr_db", "SNR, dB", 2),
    Column("trials", "Trials", 0),
    Column("detection", "Detected", 4),
    Column("detection_low", "from", 4),
    Column("detection_high", "to", 4),
    Column("false_preamble", "Another preamble", 5),
    Column("false_preamble_low", "from", 5),
    Column("false_preamble_high", "to", 5),
    Column("false_alarm", "False alarm", 5),
    Column("false_alarm_low", "from", 5),
    Column("false_alarm_high", "to", 5),
];

/// For one SNR: the right preamble, another one, and anything on the noise alone.
type Counts = [u64; 3];

/// From where nearly nothing is detected to where nearly all is.
fn usual_snrs_db(cell: &Cell, ports: usize, channel: Channel) -> Vec<f64> {
    let gain = (cell.length() * cell.format().repetitions()) as f64 * (ports as f64).powf(0.75);
    let lowest = (5.0 - 10.0 * gain.log10()).round();
    let step = if channel == Channel::Awgn { 1.0 } else { 2.0 };
    (0..15).map(|i| lowest + f64::from(i) * step).collect()
}

fn count(
    cell: &Cell,
    mut trial: Trial,
    numbers: Range<u32>,
    conditions: &Conditions,
    snrs_db: &[f64],
) -> Result<Vec<Counts>> {
    let &Conditions { channel, freq_offset_hz, delay_us, tolerance_us, .. } = conditions;
    let mut counts = vec![Counts::default(); snrs_db.len()];
    for number in numbers {
        // Multiples of the golden ratio fill an interval evenly.
        let spread = (f64::from(number) * 0.618_033_988_749_895).fract();
        let delay_s =
            delay_us.map_or(spread * Coverage::new(cell).max_delay_s() / 2.0, |us| us / 1e6);
        let expected = Expected {
            index: number as usize % PREAMBLE_COUNT,
            delay_s: delay_s + channel.strongest_path_s(),
            tolerance_s: tolerance_us.map_or(f64::INFINITY, |us| us / 1e6),
        };
        let user = User::new(expected.index, 0.0).delay_s(delay_s).freq_offset_hz(freq_offset_hz);
        trial.draw(Scene::new().user(user.channel(channel)))?;
        let false_alarm = trial.false_alarm()?;
        for (counts, &snr_db) in counts.iter_mut().zip(snrs_db) {
            let report = trial.receive(snr_db)?;
            let other = report.detections().iter().any(|found| found.index != expected.index);
            add(counts, [expected.is_in(report), other, false_alarm].map(u64::from));
        }
    }
    Ok(counts)
}

fn add(sum: &mut Counts, term: Counts) {
    sum.iter_mut().zip(term).for_each(|(sum, term)| *sum += term);
}

fn draw(
    title: &str,
    snrs_db: &[f64],
    rates: &[[Rate; 3]],
    options: &DetectorOptions,
) -> Result<String> {
    let span = snrs_db[0] - 0.5..snrs_db[snrs_db.len() - 1] + 0.5;
    let axis = ("SNR per subcarrier, repetition and antenna, dB", span.clone());
    let curve = |panel: &mut Panel, name, colour, which: usize| {
        let points = snrs_db.iter().zip(rates).map(|(&snr_db, rates)| {
            let Rate { value, low, high } = rates[which];
            // The two kinds of false detection stand side by side.
            let nudge_db = [0.0, 0.004, -0.004][which] * (span.end - span.start);
            ((snr_db + nudge_db, 100.0 * value), 100.0 * low..100.0 * high)
        });
        let points: Vec<_> = points.collect();
        panel.line(name, colour, points.iter().map(|point| point.0).collect())?;
        panel.intervals(colour, &points)
    };
    let level = |percent| vec![(span.start, percent), (span.end, percent)];
    let most = rates
        .iter()
        .flat_map(|rates| [rates[1].high, rates[2].high])
        .fold(options.false_alarm_rate, f64::max);
    plot::two_panels(|upper, lower| {
        let mut panel = Panel::new(upper, title, axis.clone(), ("Trials, %", 0.0..104.0))?;
        curve(&mut panel, "Detected", BLUE, 0)?;
        panel.line("99%", plot::GREY, level(99.0))?;
        panel.legend()?;
        let title = "False detections, with 95% intervals";
        let mut panel = Panel::new(lower, title, axis.clone(), ("Trials, %", 0.0..110.0 * most))?;
        curve(&mut panel, "On noise alone", BLUE, 2)?;
        curve(&mut panel, "Another preamble", ORANGE, 1)?;
        panel.line("Stated rate", plot::GREY, level(100.0 * options.false_alarm_rate))?;
        panel.legend()
    })
}

pub fn run(arguments: &Arguments, console: &Console) -> Result<()> {
    let Arguments { trials, seed, force, ref conditions, .. } = *arguments;
    let csv = Target::optional(arguments.output.as_ref(), force)?;
    let svg = Target::optional(conditions.plot.as_ref(), force)?;
    let setup = console.setup(&arguments.cell)?;
    setup.note_defaults(&console.notices);
    console.flush();
    let (cell, ports, channel) = (setup.cell, setup.antennas, conditions.channel);
    let options = arguments.detector.tuning().options(&cell, ports)?;
    let snrs_db = conditions
        .snr_db
        .clone()
        .map_or_else(|| usual_snrs_db(&cell, ports, channel), |snrs| snrs.0);

    let bar = output::progress(Some(trials.into()));
    let batches = (0..trials.div_ceil(BATCH)).into_par_iter().map(|batch| {
        let numbers = batch * BATCH..trials.min((batch + 1) * BATCH);
        let trial = Trial::new(&cell, &options, seed, batch as usize)?;
        count(&cell, trial, numbers.clone(), conditions, &snrs_db)
            .inspect(|_| bar.inc(numbers.len() as u64))
    });
    let none = || vec![Counts::default(); snrs_db.len()];
    let counts = batches.try_reduce(none, |mut sums, terms| {
        sums.iter_mut().zip(terms).for_each(|(sum, term)| add(sum, term));
        Ok(sums)
    })?;
    bar.finish_and_clear();

    let rates: Vec<_> =
        counts.iter().map(|counts| counts.map(|n| Rate::new(n, trials.into()))).collect();
    let rows = snrs_db.iter().zip(&rates).map(|(snr_db, rates)| {
        let rates = rates.iter().flat_map(|rate| row![rate.value, rate.low, rate.high]);
        row![snr_db, trials].into_iter().chain(rates).collect()
    });
    let table = Table { columns: COLUMNS, rows: rows.collect() };
    let title = format!(
        "Format {}, N_CS {}, {}, {channel}, offset {} Hz",
        cell.format(),
        cell.n_cs(),
        counted(ports as u64, "antenna"),
        conditions.freq_offset_hz
    );
    if let Some(svg) = &svg {
        svg.write(&draw(&title, &snrs_db, &rates, &options)?)?;
    }
    if let Some(csv) = &csv {
        csv.write(&table.csv())?;
    }
    if csv.iter().chain(&svg).any(Target::is_stdout) {
        Ok(())
    } else if console.json {
        console.print_json(json!({ "conditions": title, "seed": seed, "points": table.json() }))
    } else {
        output::print(&format!(
            "{title}; shares of the trials, with 95% intervals\n{}",
            table.text()
        ))
    }
}
