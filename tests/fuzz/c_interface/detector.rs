//! A detector keeps its report's promises, and no earlier call, refused or not, leaves a trace.

use std::ptr::{dangling, null};

use bytemuck::Zeroable;
use nrprach::{Complex32, SampleFormat};

use super::super::encode::encode_symbol;
use super::*;

#[derive(Clone, Copy, Debug)]
struct Settings {
    cell: nrprach_cell,
    options: nrprach_options,
}

pub fn options(u: &mut Unstructured, backend: nrprach_backend) -> Result<nrprach_options> {
    let mut options = nrprach_options { backend, ..defaults(nrprach_options_init) };
    options.max_length = one_of(u, &[NRPRACH_AUTO, 1151])?;
    while u.arbitrary::<u8>()? >= 96 {
        let share = draw::fraction(u)?;
        match u.int_in_range(0..=8)? {
            0 => options.max_ports = one_of(u, &[1, 2, 3, 8, 17, 64])?,
            1 => options.first_preamble = up_to(u, 63)?,
            2 => options.preamble_count = up_to(u, 64)?,
            3 => options.false_alarm_rate = real(u, 0.1 * 1e-8f64.powf(share))?,
            4 => options.early_margin_s = real(u, 1e-3 * 1e-6f64.powf(share))?,
            5 => options.max_delay_s = real(u, 1e-3 * 1e-6f64.powf(share))?,
            6 => options.calibration_delay_s = real(u, 8e-3 * (share - 0.5).powi(3))?,
            7 => options.max_freq_offset_hz = real(u, 5e5 * 1e-4f64.powf(share))?,
            _ => options.work_limit = real(u, 4.0 * share)?,
        }
    }
    Ok(options)
}

impl Settings {
    fn make(&self) -> Option<Handle<nrprach_detector>> {
        let Self { cell, options } = self;
        // SAFETY: every pointer is to a live value.
        unsafe {
            let made = Handle::new(nrprach_detector_free, nrprach_detector_error, |out, error| {
                nrprach_detector_new(cell, options, out, error)
            });
            assert_eq!(
                succeeds(|error| nrprach_detector_check(cell, options, error)),
                made.is_some()
            );
            made
        }
    }

    fn apply(&self, detector: &Handle<nrprach_detector>) -> bool {
        // SAFETY: every pointer is to a live value.
        detector
            .accepts(unsafe { nrprach_detector_configure(detector.raw, &self.cell, &self.options) })
    }
}

/// A description, and the memory that it points to.
struct Input {
    samples: nrprach_samples,
    _buffers: Vec<Vec<u8>>,
    _table: Vec<*const std::ffi::c_void>,
}

fn input(u: &mut Unstructured, settings: &Settings) -> Result<Input> {
    let cell = cell_in_rust(&settings.cell);
    let (length, sent) = (cell.length(), cell.format().repetitions());
    let ports = u.int_in_range(1..=settings.options.max_ports as usize)?;
    let repetitions = u.int_in_range(1..=sent.min(1 + 10_000 / (ports * length)))?;
    let mut values = draw::occasion(u, &cell, ports, repetitions)?;
    values.iter_mut().for_each(|value| *value *= 100.0);
    // All ports, or only the later ones.
    let start = if u.arbitrary()? { u.choose_index(ports)? * repetitions * length } else { 0 };
    draw::spoil(u, &mut values[start..])?;

    let (number, width, first) =
        (u.int_in_range(0..=4)?, u.int_in_range(8..=16)?, u.int_in_range(0..=13)?);
    let format = {
        use SampleFormat::*;
        [Cf32, Cbf16, Ci16Le, Ci16Be, Bfp { width }][number as usize]
    };
    if format == SampleFormat::Cbf16 {
        // The encoder rounds by adding, which the NaN of all ones would overflow.
        values.iter_mut().filter(|value| value.is_nan()).for_each(|value| *value = f32::NAN.into());
    }
    let guard = vec![Complex32::from(f32::NAN); first];
    let symbols =
        values.chunks(length).map(|symbol| encode_symbol(&[&guard, symbol].concat(), format));
    let (mut buffers, mut table) = (Vec::from_iter(symbols), Vec::new());
    let summed = if repetitions == 1 { u.int_in_range(1..=sent as u32)? } else { 1 };
    let size = |u: &mut Unstructured, usual: usize| match rarely(u)? {
        true if u.arbitrary()? => u.arbitrary(),
        true => u.choose(&[0, 1, usual / 2, usual + 1, 0xffff, usize::MAX]).copied(),
        false => Ok(usual),
    };
    let mut samples = nrprach_samples {
        format: integer(u, number)?,
        bfp_width: integer(u, width)?,
        ports: integer(u, ports as u32)?,
        repetitions: integer(u, repetitions as u32)?,
        summed_repetitions: integer(u, summed)?,
        first_subcarrier: size(u, first)?,
        ..defaults(nrprach_samples_init)
    };
    if u.arbitrary()? {
        samples.bytes = buffer_len(u, buffers[0].len())?;
        for buffer in &mut buffers {
            buffer.resize(samples.bytes, 0);
            buffer.shrink_to_fit();
            table.push(if rarely(u)? { null() } else { buffer.as_ptr().cast() });
        }
        // No detector takes more than 64 ports of 12 repetitions.
        table.resize((samples.ports.min(64) * samples.repetitions.min(12)) as usize, null());
        table.shrink_to_fit();
        samples.symbols = table.as_ptr();
    } else {
        let (lead, gap) = (u.int_in_range(0..=7)?, vec![0xff; u.int_in_range(0..=9)?]);
        let stride = buffers[0].len() + gap.len();
        // The symbols may as well be taken as [repetition][port].
        let strides = *u.choose(&[[0, stride], [stride, ports * stride]])?;
        samples.port_stride_bytes = size(u, strides[0])?;
        samples.repetition_stride_bytes = size(u, strides[1])?;
        let mut bytes = [vec![0xff; lead], buffers.join(&gap[..])].concat();
        samples.bytes = buffer_len(u, bytes.len() - lead)?;
        bytes.resize(lead + samples.bytes, 0);
        bytes.shrink_to_fit();
        samples.data = bytes[lead..].as_ptr().cast();
        buffers = vec![bytes];
    }
    Ok(Input { samples, _buffers: buffers, _table: table })
}

/// The detections, once the report is known to be as its header says.
pub fn checked(report: &nrprach_report, options: &nrprach_options) -> Vec<nrprach_detection> {
    let mut all = vec![nrprach_detection::zeroed(); report.count];
    // SAFETY: the report is current, and `all` has the stated length.
    let best = unsafe {
        let (out, size) = (all.as_mut_ptr(), size_of::<nrprach_detection>());
        assert!(succeeds(|error| nrprach_report_copy(report, out, report.count, size, error)));
        assert!(nrprach_report_get(report, report.count).is_null());
        report.best.as_ref()
    };
    let first = options.first_preamble;
    let searched = first..first.saturating_add(options.preamble_count).min(64);
    let slack_s = 1e-6 * report.resolution_s;
    let range_s = report.min_delay_s - slack_s..=report.max_delay_s + slack_s;
    let has_sound_alternative = |found: &nrprach_detection| {
        let (index, delay_s) = (found.alternative_index, found.alternative_delay_s);
        match found.has_alternative {
            0 => (index, delay_s) == (0, 0.0),
            1 => {
                searched.contains(&index)
                    && (index, delay_s) != (found.index, found.delay_s)
                    && delay_s.is_finite()
            }
            _ => false,
        }
    };
    let (roots, unused) = report.foreign_roots.split_at(report.foreign_root_count as usize);
    let is_sound = |(i, found): (usize, &nrprach_detection)| {
        searched.contains(&found.index)
            && range_s.contains(&found.delay_s)
            && found.metric >= 1.0
            && found.power_db.is_finite()
            && !found.snr_db.is_nan()
            && !found.freq_offset_hz.is_infinite()
            && found.first_path_s.is_finite()
            && found.first_path_s <= found.delay_s + slack_s
            && (0.0..f64::INFINITY).contains(&found.delay_spread_s)
            && found.collision <= 1
            && has_sound_alternative(found)
            && all[..i]
                .iter()
                .all(|other| other.index != found.index && other.power_db >= found.power_db)
    };
    let is_best = |best: &nrprach_detection| match all.first() {
        Some(strongest) => bytemuck::bytes_of(best) == bytemuck::bytes_of(strongest),
        None => {
            (0.0..1.0).contains(&best.metric)
                && searched.contains(&best.index)
                && best.delay_s.is_finite()
                && !best.snr_db.is_nan()
        }
    };
    assert!(
        all.iter().enumerate().all(is_sound)
            && best.map_or(all.is_empty(), is_best)
            && report.rssi_db < f32::INFINITY
            && report.noise_db < f32::INFINITY
            && report.truncation <= NRPRACH_TRUNCATION_UNRESOLVED
            && report.truncated == u32::from(report.truncation != NRPRACH_TRUNCATION_NONE)
            && (0.0..=1.0 / 1250.0).contains(&report.blanked_duration_s)
            && report.blanked_subcarriers < 1151
            && report.blanked_repetitions < 12
            && roots.iter().all(|u| (1..1151).contains(u))
            && unused.iter().all(|&u| u == 0),
        "{report:?}, best {best:?}, all {all:?}, {options:?}"
    );
    all
}

/// The whole outcome as text, in which NaN equals itself.
fn detect(
    detector: &Handle<nrprach_detector>,
    settings: &Settings,
    input: &Input,
) -> Option<String> {
    let mut report = dangling();
    // SAFETY: the input owns what it describes, and the report is read before the next call.
    unsafe {
        let is_done = detector.accepts(nrprach_detect(detector.raw, &input.samples, &mut report));
        assert_eq!(report.is_null(), !is_done);
        let report = report.as_ref()?;
        let (all, best) = (checked(report, &settings.options), report.best.as_ref());
        Some(format!(
            "{:?} {best:?} {all:?}",
            nrprach_report { best: null(), internal: null(), ..*report }
        ))
    }
}

/// Asks for any profile. One that is given has a value at every point.
pub fn profile(u: &mut Unstructured, detector: *mut nrprach_detector) -> Result<()> {
    let (index, share) = (up_to(u, 63)?, draw::fraction(u)?);
    let (first_s, step_s) = (real(u, 4e-6 * (share - 0.5))?, real(u, 1e-7 * share)?);
    let mut out = vec![f32::NAN; u.int_in_range(0..=8)?];
    // SAFETY: the handle is live, `out` has the stated length, and the message is a C string.
    let is_given = unsafe {
        let (out, len) = (out.as_mut_ptr(), out.len());
        let status = nrprach_detector_profile(detector, index, first_s, step_s, out, len);
        is_ok(status, CStr::from_ptr(nrprach_detector_error(detector)))
    };
    let is_sound = |&value: &f32| if is_given { value >= 0.0 } else { value.is_nan() };
    assert!(out.iter().all(is_sound), "{out:?} for {index} from {first_s} by {step_s}");
    Ok(())
}

pub fn run(u: &mut Unstructured) -> Result<()> {
    let backend = backend(u)?;
    let first = Settings { cell: cell(u)?, options: options(u, backend)? };
    let Some(detector) = first.make() else { return Ok(()) };
    let mut current = first;
    for _ in 0..u.int_in_range(0..=CALLS)? {
        match u.int_in_range(0..=4)? {
            0 => {
                let cell = cell(u)?;
                // SAFETY: both pointers are to live values.
                if detector.accepts(unsafe { nrprach_detector_set_cell(detector.raw, &cell) }) {
                    current.cell = cell;
                }
            }
            1 => {
                let backend = integer(u, backend)?;
                let mut next = Settings { cell: cell(u)?, options: options(u, backend)? };
                if next.apply(&detector) {
                    next.options.backend = NRPRACH_BACKEND_AUTO;
                    current = next;
                }
            }
            2 => profile(u, detector.raw)?,
            _ => _ = detect(&detector, &current, &input(u, &current)?),
        }
    }

    // A twin that has seen only the last accepted settings gives the same.
    let (twin, last) = (first.make().unwrap(), input(u, &current)?);
    assert!(current.apply(&twin));
    assert_eq!(detect(&detector, &current, &last), detect(&twin, &current, &last), "{current:?}");
    profile(u, detector.raw)?;
    let plain = input(&mut Unstructured::new(&[]), &current)?;
    assert!(detect(&detector, &current, &plain).is_some(), "{current:?}");
    Ok(())
}
