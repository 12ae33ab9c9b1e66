//! One description of an occasion, given to the detector through both interfaces.

use std::{
    ffi::{CStr, c_void},
    mem::zeroed,
    ptr::{null, null_mut},
};

use nrprach::{
    Backend, Cell, Detector, DetectorOptions, ErrorKind, Format, Report, Result, SampleFormat,
    Samples, ffi::*,
};

#[derive(Clone)]
pub enum Place<'a> {
    /// The port's and the repetition's stride, of which zero is packed.
    Buffer(&'a [u8], [usize; 2]),
    /// Symbols of one length.
    Table(Vec<Option<&'a [u8]>>),
}

#[derive(Clone)]
pub struct Input<'a> {
    pub place: Place<'a>,
    pub format: SampleFormat,
    pub ports: usize,
    pub repetitions: usize,
    pub first: usize,
    pub summed: usize,
}

impl<'a> Input<'a> {
    pub fn packed(bytes: &'a [u8], format: SampleFormat, ports: usize, repetitions: usize) -> Self {
        let place = Place::Buffer(bytes, [0, 0]);
        Self { place, format, ports, repetitions, first: 0, summed: 1 }
    }

    /// The outcome in Rust, once it is shown to be the same in C.
    pub fn detect(&self, cell: &Cell, backend: Backend) -> Result<Report> {
        let outcome = self.in_rust(cell, backend);
        let expected = match &outcome {
            Ok(report) => {
                let found = report.detections().iter().map(|d| (d.index, d.delay_s, d.power_db));
                Ok((report.rssi_db, report.noise_db, found.collect()))
            }
            Err(error) if error.kind() == ErrorKind::BufferSize => {
                Err((NRPRACH_BUFFER_SIZE, error.to_string()))
            }
            Err(error) if error.kind() == ErrorKind::Capacity => {
                Err((NRPRACH_CAPACITY, error.to_string()))
            }
            Err(error) => Err((NRPRACH_INVALID_ARGUMENT, error.to_string())),
        };
        assert_eq!(self.in_c(cell, backend, |_| ()), expected);
        outcome
    }

    fn in_rust(&self, cell: &Cell, backend: Backend) -> Result<Report> {
        let Self { format, ports, repetitions, .. } = *self;
        let symbol = |port: usize, repetition: usize| match &self.place {
            Place::Table(table) => table[port * repetitions + repetition],
            Place::Buffer(..) => unreachable!(),
        };
        let mut samples = Samples::from_symbols(&symbol, format, ports, repetitions);
        if let Place::Buffer(bytes, [port, repetition]) = self.place {
            samples = Samples::from_bytes(bytes, format, ports, repetitions);
            if port != 0 {
                samples = samples.port_stride_bytes(port);
            }
            if repetition != 0 {
                samples = samples.repetition_stride_bytes(repetition);
            }
        }
        let samples = samples.first_subcarrier(self.first).summed_repetitions(self.summed);
        let mut options = DetectorOptions::default();
        options.backend = backend;
        Detector::new(cell, &options).unwrap().detect(&samples).cloned()
    }

    /// Detects through the C functions, after `change` has had the description.
    pub fn in_c(
        &self,
        cell: &Cell,
        backend: Backend,
        change: impl FnOnce(&mut nrprach_samples),
    ) -> std::result::Result<Summary, (nrprach_status, String)> {
        let (mut samples, _table) = self.describe();
        change(&mut samples);
        // SAFETY: every pointer is to a live local or to the input, and zero suits each struct.
        unsafe {
            let (mut c_cell, mut options): (nrprach_cell, nrprach_options) = (zeroed(), zeroed());
            nrprach_cell_init(&mut c_cell, size_of_val(&c_cell));
            c_cell.format = Format::ALL.iter().position(|&f| f == cell.format()).unwrap() as u32;
            (c_cell.length, c_cell.scs_hz) = (cell.length() as u32, cell.scs_hz());
            (c_cell.root_index, c_cell.n_cs) = (cell.root_index(), cell.n_cs());
            nrprach_options_init(&mut options, size_of_val(&options));
            options.backend = 1 + Backend::ALL.iter().position(|&b| b == backend).unwrap() as u32;
            let (mut detector, mut report) = (null_mut(), null());
            let made = nrprach_detector_new(&c_cell, &options, &mut detector, null_mut());
            assert_eq!(made, NRPRACH_OK);
            let status = nrprach_detect(detector, &samples, &mut report);
            assert_eq!(report.is_null(), status != NRPRACH_OK);
            let message = CStr::from_ptr(nrprach_detector_error(detector)).to_str().unwrap().into();
            let summary = report.as_ref().map(|report| {
                let found = (0..report.count).map(|i| *nrprach_report_get(report, i));
                let found = found.map(|d| (d.index as usize, d.delay_s, d.power_db));
                (report.rssi_db, report.noise_db, found.collect())
            });
            nrprach_detector_free(detector);
            summary.ok_or((status, message))
        }
    }

    /// The C struct, and the table that it points to.
    fn describe(&self) -> (nrprach_samples, Vec<*const c_void>) {
        // SAFETY: zero suits the struct, and `_init` gets its size.
        let mut c = unsafe {
            let mut c: nrprach_samples = zeroed();
            assert_eq!(nrprach_samples_init(&mut c, size_of_val(&c)), NRPRACH_OK);
            c
        };
        (c.format, c.bfp_width) = match self.format {
            SampleFormat::Cf32 => (NRPRACH_SAMPLES_CF32, 0),
            SampleFormat::Cbf16 => (NRPRACH_SAMPLES_CBF16, 0),
            SampleFormat::Ci16Le => (NRPRACH_SAMPLES_CI16_LE, 0),
            SampleFormat::Ci16Be => (NRPRACH_SAMPLES_CI16_BE, 0),
            SampleFormat::Bfp { width } => (NRPRACH_SAMPLES_BFP, width),
            _ => unreachable!(),
        };
        (c.ports, c.repetitions) = (self.ports as u32, self.repetitions as u32);
        (c.first_subcarrier, c.summed_repetitions) = (self.first, self.summed as u32);
        let mut table = Vec::new();
        match &self.place {
            Place::Buffer(bytes, strides) => {
                (c.data, c.bytes) = (bytes.as_ptr().cast(), bytes.len());
                [c.port_stride_bytes, c.repetition_stride_bytes] = *strides;
            }
            Place::Table(symbols) => {
                table.extend(symbols.iter().map(|s| s.map_or(null(), |s| s.as_ptr().cast())));
                c.symbols = table.as_ptr();
                c.bytes = symbols.iter().flatten().next().map_or(0, |symbol| symbol.len());
            }
        }
        (c, table)
    }
}

/// RSSI and noise, and each detection's index, delay and power.
pub type Summary = (f32, f32, Vec<(usize, f64, f32)>);
