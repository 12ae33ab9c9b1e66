//! Preamble detection. `docs/detector.md` gives the method, the limits and the curves.
//!
//! ```text
//! layers    sum the repetitions, once per frequency hypothesis
//! pursuit   repeat: whiten the ports, blank tones, search the grid,
//!                   climb to each candidate's peak, and cancel those over the threshold
//! verdict   test each path against the rest, distrust leftovers, and merge by preamble
//! ```

mod band;
mod distrust;
mod layers;
mod leakage;
mod model;
mod offset;
mod options;
mod paths;
mod plan;
mod pursuit;
mod report;
mod samples;
mod search;
mod verdict;
mod whitener;
mod work;

use self::{
    layers::Layers,
    model::Model,
    paths::Paths,
    plan::bank::Bank,
    plan::geometry::{Geometry, Limits},
    plan::hypotheses::Hypotheses,
    plan::threshold::{Scope, Threshold},
    pursuit::Pursuit,
    search::Search,
    search::grid::Grid,
    work::Work,
};
pub use self::{
    options::DetectorOptions,
    report::{Detection, Report},
    samples::{SampleFormat, Samples},
};
use crate::{
    error::{Result, ensure},
    kernel::length::Length,
    simd::{Aligned, Backend, Isa, padded_floats},
    spec::Cell,
};

/// Enough layers for every format at its default offset, and for any offset of a long one.
const USUAL_LAYERS: usize = 10;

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
    layers: Box<Layers>,
    search: Box<Search>,
    white: Aligned,
    candidates: Box<arrayvec::ArrayVec<search::Candidate, 192>>,
    model: Box<Model>,
    paths: Box<Paths>,
    report: Box<Report>,
}

impl Detector {
    /// Makes a detector with room for any cell up to `options.max_length`.
    pub fn new(cell: &Cell, options: &DetectorOptions) -> Result<Self> {
        let (limits, max_length) = Self::checked(cell, options)?;
        let (isa, max_ports) = (Isa::new(options.backend)?, options.max_ports);
        let layers = Hypotheses::new(cell.format().repetitions(), limits.max_offset).layers();
        let layers = layers.max(USUAL_LAYERS);
        let mut detector = Self {
            options: *options,
            max_ports,
            threshold: Threshold::default(),
            geometry: Box::new(Geometry::new(*cell, limits)),
            bank: Box::new(Bank::new(isa, max_length)),
            layers: Box::new(Layers::new(isa, max_length, max_ports, layers)),
            search: Box::new(Search::new(isa, max_length, max_ports)),
            white: Aligned::zeroed(max_ports * padded_floats(max_length.get())),
            candidates: Box::default(),
            model: Box::new(Model::new(isa, max_length.get())),
            paths: Box::new(Paths::new(max_ports, layers)),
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
        let hypotheses = Hypotheses::new(cell.format().repetitions(), limits.max_offset);
        let room = self.layers.capacity(length, options.max_ports);
        ensure!(
            hypotheses.layers() <= room,
            Capacity,
            "max_freq_offset_hz needs {} hypotheses in this cell, but the detector has room for {}; make it with this cell and offset",
            hypotheses.count,
            room - 2
        );
        self.options = *options;
        self.lay_out(cell, limits);
        Ok(())
    }

    fn lay_out(&mut self, cell: &Cell, limits: Limits) {
        self.geometry.lay_out(*cell, limits, &self.options, self.bank.select(cell.length()));
        self.search.hold(&self.geometry, &mut self.bank);
    }

    /// Searches one occasion. The report lasts until the next call.
    pub fn detect(&mut self, samples: &Samples<'_>) -> Result<&Report> {
        let Geometry { cell, limits, zones, .. } = *self.geometry;
        let symbols = samples.check(&cell, self.options.max_ports)?;
        let hypotheses = Hypotheses::new(samples.repetitions, limits.max_offset);
        self.layers.load(&symbols, self.bank.length(), hypotheses)?;

        let report = &mut *self.report;
        report.detections.clear();
        report.resolution_s = cell.lag_s();
        report.min_delay_s = -limits.margin * report.resolution_s;
        report.max_delay_s = (limits.window - limits.margin) * report.resolution_s;
        let (length, ports) = (cell.length(), self.layers.ports.len());
        if ports == 0 {
            (report.rssi_db, report.noise_db) = (f32::NEG_INFINITY, f32::NEG_INFINITY);
            (report.best, report.truncated) = (None, false);
            return Ok(report);
        }

        self.threshold.update(Scope {
            length,
            ports,
            zones: zones * hypotheses.count,
            window: limits.window,
            rate: self.options.false_alarm_rate,
            scalloping: Grid::of(self.layers.length).scalloping,
        });
        let roots = self.geometry.roots.len();
        let mut pursuit = Pursuit {
            geometry: &self.geometry,
            threshold: &self.threshold,
            symbols: &symbols,
            bank: &mut self.bank,
            layers: &mut self.layers,
            search: &mut self.search,
            white: &mut self.white,
            total: 0.0,
            candidates: &mut self.candidates,
            model: &mut self.model,
            paths: &mut self.paths,
            work: Work::new(length, ports, roots, hypotheses, self.options.work_limit),
            truncated: false,
        };
        pursuit.run();
        pursuit.conclude(report);
        Ok(report)
    }
}
