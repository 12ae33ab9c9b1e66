//! Preamble detection. `docs/detector.md` gives the method, the limits and the curves.
//!
//! ```text
//! plan       windows, hypotheses and thresholds: fixed until the cell changes
//! residual   the repetitions, summed, blanked and whitened: what is still unexplained
//! search     residual in, candidates out
//! fit        candidates in, arrivals out; takes them from the residual
//! screen     arrivals in, detections out
//! run        one call from top to bottom
//! ```

mod fit;
#[cfg(test)]
mod fixture;
mod options;
mod plan;
mod report;
mod residual;
mod run;
mod samples;
mod screen;
mod search;
mod tuning;

use std::fmt;

use self::{
    fit::{Fit, Site},
    plan::{
        bank::Bank,
        geometry::{Geometry, Limits},
        hypotheses::Hypotheses,
        threshold::{Scope, Threshold},
        work::Work,
    },
    residual::{
        Residual,
        combiner::Combiner,
        pulses::{self, Grids, Pulses},
    },
    run::{Outcome, Run},
    samples::Symbols,
    screen::Screen,
    search::{Search, naming::Naming},
};
pub use self::{
    options::DetectorOptions,
    report::{Blanked, Detection, Reading, Report, Truncation},
    samples::{SampleFormat, Samples},
};
use crate::{
    error::{Result, ensure},
    kernel::length::Length,
    simd::{Backend, Isa},
    spec::Cell,
};

/// Finds the preambles of one cell in one occasion at a time.
///
/// Only [`new`](Self::new) and `clone` allocate, and no call locks or makes a system call.
/// A result depends on that call's samples alone.
///
/// ```
/// use nrprach::{Backend, Cell, Complex32, Detector, DetectorOptions, Format, Samples, ZadoffChu};
///
/// let cell = Cell::builder(Format::F0).root_index(1).zcz(8).build()?;
/// let sent = cell.preamble(17)?;
/// let mut received = [Complex32::ZERO; 839];
/// ZadoffChu::new(839, Backend::best())?.spectrum(sent.u, sent.shift, &mut received)?;
///
/// let mut detector = Detector::new(&cell, &DetectorOptions::default())?;
/// let report = detector.detect(&Samples::new(&received, 1, 1))?;
/// assert_eq!(report.detections().len(), 1);
/// assert_eq!(report.detections()[0].index, 17);
/// # Ok::<(), nrprach::Error>(())
/// ```
#[derive(Clone)]
pub struct Detector {
    options: DetectorOptions,
    max_ports: usize,
    threshold: Threshold,
    // Boxed one by one, so that making a detector needs little stack.
    geometry: Box<Geometry>,
    bank: Box<Bank>,
    residual: Box<Residual>,
    combiner: Box<Combiner>,
    pulses: Box<Pulses>,
    grids: Grids,
    search: Box<Search>,
    naming: Box<Naming>,
    fit: Box<Fit>,
    screen: Box<Screen>,
    /// Whether the stages hold an occasion of the present cell and options.
    has_occasion: bool,
    counted_work: f32,
    report: Box<Report>,
}

/// A detector, lent out in parts.
struct Stages<'a> {
    site: Site<'a>,
    search: &'a mut Search,
    naming: &'a mut Naming,
    fit: &'a mut Fit,
    screen: &'a mut Screen,
    report: &'a mut Report,
}

impl Detector {
    /// Makes a detector with room for any cell up to `options.max_length`.
    pub fn new(cell: &Cell, options: &DetectorOptions) -> Result<Self> {
        let (limits, max_length) = Self::checked(cell, options)?;
        let (isa, max_ports) = (Isa::new(options.backend)?, options.max_ports);
        let mut detector = Self {
            options: *options,
            max_ports,
            threshold: Threshold::default(),
            geometry: Box::new(Geometry::new(*cell, limits)),
            bank: Box::new(Bank::new(isa, max_length)),
            residual: Box::new(Residual::new(isa, max_length, max_ports)),
            combiner: Box::new(Combiner::new(max_length.get(), max_ports)),
            pulses: Box::new(Pulses::new(max_length.get())),
            grids: pulses::grids(max_length.get()),
            search: Box::new(Search::new(isa, max_length, max_ports)),
            naming: Box::new(Naming::new(max_length.get())),
            fit: Box::new(Fit::new(max_length.get(), max_ports)),
            screen: Box::new(Screen::new()),
            has_occasion: false,
            counted_work: 0.0,
            report: Box::default(),
        };
        detector.lay_out(cell, limits);
        Ok(detector)
    }

    /// Says whether [`new`](Self::new) would succeed, without allocating.
    pub fn check(cell: &Cell, options: &DetectorOptions) -> Result<()> {
        Self::checked(cell, options)?;
        Isa::new(options.backend).map(drop)
    }

    fn checked(cell: &Cell, options: &DetectorOptions) -> Result<(Limits, Length)> {
        let (length, max_length) = (cell.length(), options.max_length.unwrap_or(cell.length()));
        let known = Length::ALL.into_iter().find(|known| known.get() == max_length);
        let Some(known) = known.filter(|_| max_length >= length) else {
            return Err(crate::error::error!(
                InvalidArgument,
                "max_length is {max_length}, but must be 139, 571, 839 or 1151, and at least the cell's {length}"
            ));
        };
        Ok((Limits::new(cell, options)?, known))
    }

    /// The back end in use.
    pub fn backend(&self) -> Backend {
        self.options.backend
    }

    /// The cell in use.
    pub fn cell(&self) -> &Cell {
        &self.geometry.cell
    }

    /// The options in use.
    pub fn options(&self) -> &DetectorOptions {
        &self.options
    }

    /// Changes the cell, and keeps the options. See [`configure`](Self::configure).
    pub fn set_cell(&mut self, cell: &Cell) -> Result<()> {
        self.configure(cell, &{ self.options })
    }

    /// Changes the cell and the options, within the back end, ports and length that the
    /// detector was made with. Giving the same again costs a comparison. After a refusal,
    /// nothing has changed.
    pub fn configure(&mut self, cell: &Cell, options: &DetectorOptions) -> Result<()> {
        if (cell, options) == (self.cell(), &self.options) {
            return Ok(());
        }
        let (length, made_length, made_ports) =
            (cell.length(), self.bank.max_length(), self.max_ports);
        let longest = options.max_length.unwrap_or(0).max(length);
        ensure!(
            longest <= made_length,
            Capacity,
            "length is {longest}, but the detector was made with max_length {made_length}"
        );
        let limits = Self::checked(cell, options)?.0;
        ensure!(
            options.backend == self.backend(),
            Capacity,
            "backend is {}, but the detector was made with {}",
            options.backend,
            self.backend()
        );
        ensure!(
            options.max_ports <= made_ports,
            Capacity,
            "max_ports is {}, but the detector was made for 1 to {made_ports}",
            options.max_ports
        );
        self.options = *options;
        self.lay_out(cell, limits);
        Ok(())
    }

    fn lay_out(&mut self, cell: &Cell, limits: Limits) {
        self.geometry.lay_out(*cell, limits, &self.options, self.bank.select(cell.length()));
        self.search.hold(&self.geometry, &mut self.bank);
        self.has_occasion = false;
    }

    /// Reads an occasion, and sets the threshold for the ports that it has.
    fn load(&mut self, symbols: &Symbols<'_>) -> Result<()> {
        let Geometry { cell, limits, zones, .. } = *self.geometry;
        let hypotheses = Hypotheses::new(symbols.samples.repetitions, limits.max_offset);
        self.residual.load(symbols, self.bank.length(), hypotheses)?;
        let (length, ports) = (cell.length(), self.residual.ports.len());
        if ports > 0 {
            let (zones, rate) = (zones * hypotheses.count, self.options.false_alarm_rate);
            self.threshold.update(Scope { length, ports, zones, window: limits.window, rate });
        }
        Ok(())
    }

    fn stages(&mut self, work: Work) -> Stages<'_> {
        let Self { geometry, threshold, bank, residual, combiner, pulses, grids, .. } = self;
        let site = Site { geometry, threshold, bank, residual, combiner, pulses, grids, work };
        let Self { search, naming, fit, screen, report, .. } = self;
        Stages { site, search, naming, fit, screen, report }
    }

    /// Searches one occasion. The report lasts until the next call.
    pub fn detect(&mut self, samples: &Samples<'_>) -> Result<&Report> {
        self.has_occasion = false;
        let symbols = samples.check(self.cell(), self.options.max_ports)?;
        self.load(&symbols)?;
        self.has_occasion = true;
        screen::start(&mut self.report, &self.geometry);
        let (length, ports) = (self.cell().length(), self.residual.ports.len());
        if ports == 0 {
            return Ok(&self.report);
        }

        let scans = self.geometry.roots.len() * (self.residual.hypotheses.count - 1);
        let work = Work::new(length, ports, samples.repetitions, scans, self.options.work_limit);
        let takes_one = self.options.work_limit == 0.0;
        let Stages { mut site, search, naming, fit, screen, report } = self.stages(work);
        let mut outcome = Outcome::default();
        Run::new(&mut site, (search, naming, fit), takes_one, &mut outcome).run(&symbols);
        screen.conclude(fit, &outcome, samples.summed, &mut site, report);
        self.counted_work = site.work.spent;
        Ok(&self.report)
    }

    /// The work of the last search, for the tests. It may change in any release.
    #[doc(hidden)]
    pub fn counted_work(&self) -> f32 {
        self.counted_work
    }

    /// Writes the profile of one preamble as the last [`detect`](Self::detect) judged it:
    /// whitened, with interference blanked and all other arrivals cancelled. `out[i]` is for the
    /// delay `first_delay_s + i·step_s`, in the units of [`Detection::metric`], so the threshold
    /// is 1. It is the greatest over the frequency hypotheses and aliases.
    ///
    /// This is for plots and diagnosis: each point costs a pass over the occasion.
    pub fn profile(
        &mut self,
        index: usize,
        first_delay_s: f64,
        step_s: f64,
        out: &mut [f32],
    ) -> Result<()> {
        let (cell, last_s) =
            (*self.cell(), first_delay_s + step_s * out.len().saturating_sub(1) as f64);
        let (preamble, most_s) = (cell.preamble(index)?, 2.0 / f64::from(cell.scs_hz()));
        ensure!(
            first_delay_s.abs() <= most_s && last_s.abs() <= most_s,
            InvalidArgument,
            "first_delay_s and step_s give delays from {first_delay_s:?} to {last_s:?}, but this cell allows -{most_s:.3e} to {most_s:.3e}"
        );
        ensure!(
            self.has_occasion,
            InvalidArgument,
            "no occasion is held, but a profile needs a successful detection since the last change of cell or options"
        );
        out.fill(0.0);
        if !self.residual.ports.is_empty() {
            let work = Work::new(cell.length(), self.residual.ports.len(), 1, 0, 0.0);
            let Stages { mut site, fit, .. } = self.stages(work);
            let delays = [first_delay_s, step_s].map(|seconds| seconds / cell.lag_s());
            screen::profile(fit, (index, preamble), delays, &mut site, out);
        }
        Ok(())
    }
}

/// Shows what the caller chose, and leaves out the tables and the scratch.
impl fmt::Debug for Detector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Detector")
            .field("cell", self.cell())
            .field("options", self.options())
            .finish_non_exhaustive()
    }
}
