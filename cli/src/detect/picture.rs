//! A hit's delay profile as the detector judged it, with its windows and threshold, and its spectrum.

use std::{
    ops::Range,
    path::{Path, PathBuf},
};

use anyhow::Result;
use nrprach::{Cell, Complex32, Detection, Detector, Samples};
use nrprach_tools::{detect::Recipe, text};
use plotters::style::{BLACK, RGBColor};

use super::Arguments;
use crate::output::{
    Console,
    file::Target,
    plot::{self, Area, BLUE, ORANGE, Panel, Point},
};

const OWN_WINDOW: RGBColor = RGBColor(196, 224, 245);
const OTHER_WINDOW: RGBColor = RGBColor(230, 230, 230);

/// Points of the profile per lag.
const DENSITY: f64 = 4.0;

/// The files of the plots.
pub struct Gallery {
    /// Without its extension.
    stem: PathBuf,
    capture: String,
    force: bool,
    most: u64,
    count: u64,
    /// Like the workers'. A profile is slow, and only here is it known which hits are drawn.
    detector: Detector,
}

impl Gallery {
    pub fn new(path: &Path, arguments: &Arguments, capture: &str, recipe: &Recipe) -> Result<Self> {
        let stem = match text::extension(path).as_str() {
            _ if path.is_dir() => path.join("hit"),
            "svg" => path.with_extension(""),
            _ => path.into(),
        };
        let capture = format!("{:.30}", capture.rsplit('/').next().unwrap_or(capture));
        let (force, most) = (arguments.force, arguments.max_plots);
        let detector = Detector::new(&recipe.cell, &recipe.options)?;
        let gallery = Self { stem, capture, force, most, count: 0, detector };
        gallery.target()?;
        Ok(gallery)
    }

    fn target(&self) -> Result<Target> {
        let mut name = self.stem.clone().into_os_string();
        name.push(if self.count == 0 { ".svg".into() } else { format!("-{}.svg", self.count + 1) });
        Target::new(name.as_ref(), self.force)
    }

    pub fn add(
        &mut self,
        occasion: u64,
        cell: &Cell,
        hit: &Detection,
        subcarriers: &[Complex32],
        console: &Console,
    ) -> Result<()> {
        if self.count == self.most {
            console.warn(format!("only the first {} hits are drawn; raise --max-plots", self.most));
            return Ok(());
        }
        let (index, delay_us) = (hit.index, hit.delay_s * 1e6);
        let title = format!(
            "{}, occasion {occasion}: preamble {index} at {delay_us:.2} \u{b5}s",
            self.capture
        );
        let window_s = judge(&mut self.detector, cell, subcarriers)?;
        let svg = plot::two_panels(|upper, lower| {
            draw_profile(upper, &title, &mut self.detector, hit, window_s)?;
            draw_spectrum(lower, cell, subcarriers)
        })?;
        self.target()?.write(&svg)?;
        self.count += 1;
        Ok(())
    }
}

fn db(power: f32) -> f64 {
    10.0 * f64::from(power).max(1e-30).log10()
}

/// Searches an occasion again, which gives the same report, and leaves the detector holding it.
/// Gives the delays that were searched.
fn judge(detector: &mut Detector, cell: &Cell, subcarriers: &[Complex32]) -> Result<[f64; 2]> {
    let repetitions = cell.format().repetitions();
    let ports = subcarriers.len() / (repetitions * cell.length());
    detector.set_cell(cell)?;
    let report = detector.detect(&Samples::new(subcarriers, ports, repetitions))?;
    Ok([report.min_delay_s, report.max_delay_s])
}

/// The hit's profile in dB over the threshold. One of its points lies on the hit's delay.
fn profile(detector: &mut Detector, hit: &Detection, view_us: &Range<f64>) -> Result<Vec<Point>> {
    let (step_us, peak_us) = (detector.cell().lag_s() * 1e6 / DENSITY, hit.delay_s * 1e6);
    let first_us = view_us.start + (peak_us - view_us.start).rem_euclid(step_us);
    let mut metrics = vec![0.0; ((view_us.end - first_us) / step_us) as usize + 1];
    detector.profile(hit.index, first_us / 1e6, step_us / 1e6, &mut metrics)?;
    Ok((0..).map(|i| first_us + f64::from(i) * step_us).zip(metrics.into_iter().map(db)).collect())
}

fn draw_profile(
    area: &Area,
    title: &str,
    detector: &mut Detector,
    hit: &Detection,
    window_s: [f64; 2],
) -> Result<()> {
    let cell = *detector.cell();
    let lag_us = cell.lag_s() * 1e6;

    // Three windows on either side, unless the root has fewer lags.
    let [early_us, late_us] = window_s.map(|s| s * 1e6);
    let (period_us, middle_us) = (lag_us * cell.length() as f64, early_us.midpoint(late_us));
    let reach_us = (3.5 * (late_us - early_us)).min(period_us / 2.0);
    let view = middle_us - reach_us..middle_us + reach_us;
    let points = profile(detector, hit, &view)?;
    let top_db = points.iter().map(|point| point.1).fold(0.0, f64::max);
    let heights = -25.0..top_db + 0.16 * (top_db + 25.0);
    let axes = (("Delay, \u{b5}s", view.clone()), ("dB over the threshold", heights.clone()));
    let mut panel = Panel::new(area, title, axes.0, axes.1)?;

    let own = cell.preamble(hit.index)?;
    let on_root = cell.preambles().into_iter().enumerate().filter(|(_, other)| other.u == own.u);
    let windows = on_root.flat_map(|(index, other)| {
        let zero_us = (f64::from(own.shift) - f64::from(other.shift)) * lag_us;
        [-period_us, 0.0, period_us].map(|turn_us| (index, zero_us + turn_us))
    });
    let windows: Vec<_> = windows.collect();
    for (is_own, name, colour) in
        [(true, "Its window", OWN_WINDOW), (false, "Other windows", OTHER_WINDOW)]
    {
        let some = windows.iter().filter(|window| (window.0 == hit.index) == is_own);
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

fn draw_spectrum(area: &Area, cell: &Cell, subcarriers: &[Complex32]) -> Result<()> {
    let length = cell.length();
    let symbols = (subcarriers.len() / length) as f32;
    let level = |k: usize| {
        db(subcarriers[k..].iter().step_by(length).map(Complex32::norm_sqr).sum::<f32>() / symbols)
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
