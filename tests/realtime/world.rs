//! Live handles and valid structs, for one cell on one back end.

use std::ptr::{null, null_mut};

use nrprach::{Backend, Complex32, ffi::*};

use super::guarded::{EDGES, Edge, Guarded};
use crate::defaults::defaults;

/// A format and its repetitions, L, the spacing and the sample rate.
pub type Setting = (nrprach_format, usize, usize, u32, u32);

/// The first is quick. Together they take each length, and each way through the waveform's filter.
pub const SETTINGS: [Setting; 6] = [
    (NRPRACH_FORMAT_A1, 2, 139, 30_000, 7_680_000),
    (NRPRACH_FORMAT_B4, 12, 139, 30_000, 92_160_000),
    (NRPRACH_FORMAT_A2, 4, 571, 30_000, 245_760_000),
    (NRPRACH_FORMAT_0, 1, 839, 1250, 23_040_000),
    (NRPRACH_FORMAT_3, 4, 839, 5000, 122_880_000),
    (NRPRACH_FORMAT_C0, 1, 1151, 15_000, 245_760_000),
];

pub const ROOTS: [u32; 3] = [1, 70, 138];

fn new<T>(make: impl FnOnce(*mut *mut T) -> nrprach_status) -> *mut T {
    let mut handle = null_mut();
    assert_eq!(make(&mut handle), NRPRACH_OK);
    handle
}

/// Samples as floats and as integers, each once at either edge.
fn antennas(len: usize) -> [[Guarded; 2]; 2] {
    let floats: Vec<_> = (0..len).map(|n| Complex32::cis((n * n % 1009) as f32)).collect();
    let integers: Vec<_> = floats.iter().map(|x| [x.re, x.im].map(|x| (4e4 * x) as i16)).collect();
    [bytemuck::cast_slice(&floats), bytemuck::cast_slice(&integers)]
        .map(|bytes| EDGES.map(|edge| Guarded::new(bytes, edge)))
}

pub struct World {
    pub backend: nrprach_backend,
    pub setting: Setting,
    pub cell: nrprach_cell,
    pub options: nrprach_options,
    pub config: nrprach_schedule_config,
    pub occasion: nrprach_occasion,
    /// Preamble 5 on two ports, through a table of pointers.
    pub samples: nrprach_samples,
    _symbol_and_table: [Guarded; 2],
    pub zc: *mut nrprach_zc,
    pub dft: *mut nrprach_dft,
    pub correlator: *mut nrprach_correlator,
    pub detector: *mut nrprach_detector,
    pub modulator: *mut nrprach_modulator,
    pub demodulator: *mut nrprach_demodulator,
    pub receiver: *mut nrprach_receiver,
    /// The repetitions on two antennas, as floats and as integers.
    pub antennas: [[Guarded; 2]; 2],
    pub schedule: *mut nrprach_schedule,
    /// A detector that no call gives another occasion, and its report of one detection.
    pub reporter: *mut nrprach_detector,
    pub report: *const nrprach_report,
}

impl World {
    /// One for each back end of this CPU and each of the settings.
    pub fn each(settings: &[Setting]) -> impl Iterator<Item = Self> {
        println!("back ends: {:?}", Backend::available().collect::<Vec<_>>());
        let backends = (NRPRACH_BACKEND_SCALAR..=NRPRACH_BACKEND_NEON)
            .filter(|&backend| nrprach_backend_available(backend) != 0);
        backends
            .flat_map(|backend| settings.iter().map(move |&setting| Self::new(backend, setting)))
    }

    fn new(backend: nrprach_backend, setting: Setting) -> Self {
        let (format, repetitions, len, scs_hz, rate) = setting;
        let length = len as u32;
        let cell = nrprach_cell { format, length, scs_hz, zcz: 3, ..defaults(nrprach_cell_init) };
        let options = nrprach_options { backend, ..defaults(nrprach_options_init) };
        let demodulation =
            nrprach_demodulator_options { backend, ..defaults(nrprach_demodulator_options_init) };
        let config = nrprach_schedule_config {
            spectrum: NRPRACH_FR1_UNPAIRED,
            config_index: 159,
            scs_hz: 30_000,
            carrier_scs_hz: 30_000,
            carrier_size_rb: 51,
            ssb_case: NRPRACH_SSB_CASE_C,
            ssb_l_max: 8,
            ssb_bitmap: 0xc0,
            contention_preambles: 52,
            ..defaults(nrprach_schedule_config_init)
        };
        let (mut occasion, mut report, no_error) =
            (defaults(nrprach_occasion_init), null(), null_mut());
        let (mut u, mut shift, mut sent) = (0, 0, vec![Complex32::ZERO; len]);
        // SAFETY: every pointer is to a live value of the length given.
        unsafe {
            let zc = new(|zc| nrprach_zc_new(length, backend, zc, no_error));
            nrprach_preamble(&cell, 5, &mut u, &mut shift, no_error);
            nrprach_zc_spectrum(zc, u, shift, sent.as_mut_ptr().cast(), len);
            let symbol = Guarded::new(bytemuck::cast_slice(&sent), Edge::End);
            let table = vec![symbol.start() as usize; 2 * repetitions];
            let table = Guarded::new(bytemuck::cast_slice(&table), Edge::End);
            let samples = nrprach_samples {
                ports: 2,
                repetitions: repetitions as u32,
                symbols: table.start().cast(),
                bytes: 8 * len,
                ..defaults(nrprach_samples_init)
            };
            let [detector, reporter] =
                [(); 2].map(|()| new(|d| nrprach_detector_new(&cell, &options, d, no_error)));
            nrprach_detect(reporter, &samples, &mut report);
            assert_eq!(((*report).count, (*(*report).best).index), (1, 5));
            let schedule = new(|schedule| nrprach_schedule_new(&config, schedule, no_error));
            nrprach_schedule_first(schedule, 0, 0, &mut occasion);
            Self {
                dft: new(|dft| nrprach_dft_new(length, backend, dft, no_error)),
                correlator: new(|c| {
                    nrprach_correlator_new(length, ROOTS.as_ptr(), 3, backend, c, no_error)
                }),
                modulator: new(|m| nrprach_modulator_new(&cell, rate, backend, m, no_error)),
                demodulator: new(|d| {
                    nrprach_demodulator_new(&cell, rate, &demodulation, d, no_error)
                }),
                receiver: new(|r| {
                    nrprach_receiver_new(&cell, rate, &demodulation, &options, r, no_error)
                }),
                antennas: antennas(repetitions * (rate / scs_hz) as usize),
                _symbol_and_table: [symbol, table],
                backend,
                setting,
                cell,
                options,
                config,
                occasion,
                samples,
                zc,
                detector,
                schedule,
                reporter,
                report,
            }
        }
    }
}

impl Drop for World {
    fn drop(&mut self) {
        // SAFETY: the handles are this value's own.
        unsafe {
            nrprach_zc_free(self.zc);
            nrprach_dft_free(self.dft);
            nrprach_correlator_free(self.correlator);
            nrprach_detector_free(self.detector);
            nrprach_detector_free(self.reporter);
            nrprach_modulator_free(self.modulator);
            nrprach_demodulator_free(self.demodulator);
            nrprach_receiver_free(self.receiver);
            nrprach_schedule_free(self.schedule);
        }
    }
}
