//! A hit's delay profile, with its windows and threshold, and its spectrum.

use std::{
    f32::consts::TAU,
    path::{Path, PathBuf},
};

use anyhow::Result;
use nrprach::{Backend, Cell, Complex32, ZadoffChu};
use plotters::style::{BLACK, RGBColor};
use rustfft::FftPlanner;

use super::{Arguments, worker::Hit};
use crate::output::{
    Console,
    file::Target,
    plot::{self, Area, BLUE, ORANGE, Panel},
};

const OWN_WINDOW: RGBColor = RGBColor(196, 224, 245);
const OTHER_WINDOW: RGBColor = RGBColor(230, 230, 230);

/// Points of the profile per lag.
const DENSITY: usize = 4;

/// The files of the plots.
pub struct Gallery {
    /// Without its extension.
    stem: PathBuf,
    capture: String,
    force: bool,
    most: u64,
    count: u64,
}

impl Gallery {
    pub fn new(path: &Path, arguments: &Arguments, capture: &str) -> Result<Self> {
        let stem = match crate::text::extension(path).as_str() {
            _ if path.is_dir() => path.join("hit"),
            "svg" => path.with_extension(""),
            _ => path.into(),
        };
        let capture = format!("{:.30}", capture.rsplit('/').next().unwrap_or(capture));
        let gallery =
            Self { stem, capture, force: arguments.force, most: arguments.max_plots, count: 0 };
        gallery.target()?;
        Ok(gallery)
    }

    fn target(&self) -> Result<Target> {
        let mut name = self.stem.clone().into_os_string();
        name.push(if self.count == 0 { ".svg".into() } else { format!("-{}.svg", self.count + 1) });
        Target::new(name.as_ref(), self.force)
    }

    pub fn add(&mut self, occasion: u64, cell: &Cell, hit: &Hit, console: &Console) -> Result<()> {
        if self.count == self.most {
            console.warn(format!("only the first {} hits are drawn; raise --max-plots", self.most));
            return Ok(());
        }
        let (index, delay_us) = (hit.detection.index, hit.detection.delay_s * 1e6);
        let title = format!(
            "{}, occasion {occasion}: preamble {index} at {delay_us:.2} \u{b5}s",
            self.capture
        );
        let svg = plot::two_panels(|upper, lower| {
            draw_profile(upper, &title, cell, hit)?;
            draw_spectrum(lower, cell, hit)
        })?;
        self.target()?.write(&svg)?;
        self.count += 1;
        Ok(())
    }
}

fn db(power: f32) -> f64 {
    10.0 * f64::from(power).max(1e-30).log10()
}

/// The power of the correlation with the hit's preamble, in dB, from zero delay on.
fn profile_db(cell: &Cell, hit: &Hit) -> Result<Vec<f64>> {
    let (length, sent) = (cell.length(), cell.preamble(hit.detection.index)?);
    let mut reference = vec![Complex32::ZERO; length];
    ZadoffChu::new(length, Backend::best())?.spectrum(sent.u, sent.shift, &mut reference)?;
    let turn = -TAU * hit.detection.freq_offset_hz.unwrap_or(0.0) / cell.scs_hz() as f32;
    let inverse = FftPlanner::new().plan_fft_inverse(DENSITY * length);
    let mut power = vec![0.0; DENSITY * length];
    for port in hit.subcarriers.chunks_exact(length * cell.format().repetitions()) {
        let mut lags = vec![Complex32::ZERO; DENSITY * length];
        for (repetition, symbol) in port.chunks_exact(length).enumerate() {
            let phasor = Complex32::cis(turn * repetition as f32);
            for ((sum, value), reference) in lags.iter_mut().zip(symbol).zip(&reference) {
                *sum += value * reference.conj() * phasor;
            }
        }
        inverse.process(&mut lags);
        power.iter_mut().zip(lags).for_each(|(power, lag)| *power += lag.norm_sqr());
    }
    Ok(power.into_iter().map(db).collect())
}

fn draw_profile(area: &Area, title: &str, cell: &Cell, hit: &Hit) -> Result<()> {
    let (profile, lag_us) = (profile_db(cell, hit)?, cell.lag_s() * 1e6);
    let step_us = lag_us / DENSITY as f64;
    let at = |point: i64| profile[point.rem_euclid(profile.len() as i64) as usize];
    // The metric is the peak's height over the threshold, which fixes the scale.
    let peak_db = db(hit.detection.metric);
    let offset_db = peak_db - at((hit.detection.delay_s * 1e6 / step_us).round() as i64);

    // Three windows on either side, unless the root has fewer lags.
    let [early_us, late_us] = hit.window_s.map(|s| s * 1e6);
    let (period_us, middle_us) = (lag_us * cell.length() as f64, early_us.midpoint(late_us));
    let reach_us = (3.5 * (late_us - early_us)).min(period_us / 2.0);
    let view = middle_us - reach_us..middle_us + reach_us;
    let points = (view.start / step_us).ceil() as i64..=(view.end / step_us) as i64;
    let points: Vec<_> = points.map(|i| (i as f64 * step_us, at(i) + offset_db)).collect();
    let top_db = points.iter().map(|point| point.1).fold(peak_db, f64::max);
    let heights = -25.0..top_db + 0.16 * (top_db + 25.0);
    let axes = (("Delay, \u{b5}s", view.clone()), ("dB over the threshold", heights.clone()));
    let mut panel = Panel::new(area, title, axes.0, axes.1)?;

    let own = cell.preamble(hit.detection.index)?;
    let on_root = cell.preambles().into_iter().enumerate().filter(|(_, other)| other.u == own.u);
    let windows = on_root.flat_map(|(index, other)| {
        let zero_us = (f64::from(own.shift) - f64::from(other.shift)) * lag_us;
        [-period_us, 0.0, period_us].map(|turn_us| (index, zero_us + turn_us))
    });
    let windows: Vec<_> = windows.collect();
    for (is_own, name, colour) in
        [(true, "Its window", OWN_WINDOW), (false, "Other windows", OTHER_WINDOW)]
    {
        let some = windows.iter().filter(|window| (window.0 == hit.detection.index) == is_own);
        panel.boxes(
            name,
            colour,
            true,
            some.map(|w| (w.1 + early_us..w.1 + late_us, heights.clone())),
        )?;
    }
    for (index, zero_us) in windows.iter().filter(|window| view.contains(&(window.1 + middle_us))) {
        panel.label(
            &index.to_string(),
            (zero_us + middle_us, top_db.midpoint(heights.end)),
            BLACK,
        )?;
    }
    panel.line(&format!("Root {}", own.u), BLUE, points)?;
    panel.line("Threshold", ORANGE, vec![(view.start, 0.0), (view.end, 0.0)])?;
    panel.legend()
}

fn draw_spectrum(area: &Area, cell: &Cell, hit: &Hit) -> Result<()> {
    let length = cell.length();
    let symbols = (hit.subcarriers.len() / length) as f32;
    let level = |k: usize| {
        db(hit.subcarriers[k..].iter().step_by(length).map(Complex32::norm_sqr).sum::<f32>()
            / symbols)
    };
    let points: Vec<_> = (0..length).map(|k| (k as f64, level(k))).collect();
    let top_db = points.iter().map(|point| point.1).fold(f64::MIN, f64::max);
    let bottom_db =
        points.iter().map(|point| point.1).fold(top_db - 15.0, f64::min).max(top_db - 80.0);
    let axes =
        (("Subcarrier", 0.0..length as f64), ("dB of full scale", bottom_db - 2.0..top_db + 5.0));
    let mut panel = Panel::new(area, "The occasion's spectrum", axes.0, axes.1)?;
    panel.line("", BLUE, points)
}
