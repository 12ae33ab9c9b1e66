//! Finds the bursts in frequency-domain input, and the way to read it that shows them.

use std::ops::RangeInclusive;

use nrprach::{Complex32, Format};

use super::{
    band::Band,
    diagnose::Given,
    grid::Form,
    of_form,
    samples::MAX_MAGNITUDE,
    search,
    setting::{Change, Kind, Mend, Setting, applied},
};
use crate::{
    Notices, Result,
    capture::Encoding,
    cell::{Settings, Setup},
    detect::{Input, Job, Opened, Request, Source},
    dump::{Packing, Symbols},
    error::bail,
    fronthaul::{Compression, PRB},
};

/// The formats that a blind scan tries, the longest first. Symbols do not show a prefix or a spacing.
const BLIND_FORMATS: [Format; 8] = [
    Format::B4,
    Format::A3,
    Format::A2,
    Format::A1,
    Format::C0,
    Format::F2,
    Format::F1,
    Format::F0,
];

/// The first occasions, in which other ways to read the bytes are tried.
pub const PROBED_OCCASIONS: usize = 256;

/// No burst that is misread correlates as well as this.
const CLEAR: f64 = 0.7;

/// Another way to read the bytes must correlate this many times as well.
const BETTER: f64 = 1.2;

/// The sequence of one root in one occasion.
pub struct Burst {
    pub u: u32,
    /// The likeliest guard, and those that are not ruled out.
    pub guard: i64,
    pub guards: RangeInclusive<i64>,
    /// The cyclic shift less the delay.
    pub shift: f64,
    /// Of one subcarrier.
    pub power: f64,
    pub correlation: f64,
}

/// An open input, with the cell that cuts it into occasions.
pub struct Reader<'a> {
    pub source: Box<dyn Source + 'a>,
    pub symbols: Symbols,
    pub max_ports: usize,
    antenna: usize,
    band: Band,
    repetitions: usize,
}

impl<'a> Reader<'a> {
    pub fn new(
        source: Box<dyn Source + 'a>,
        input: Input,
        setup: &Setup,
        antenna: usize,
    ) -> Result<Self> {
        let Input::Frequency { symbols, max_ports } = input else {
            bail!("the input holds time samples")
        };
        let (band, repetitions) =
            (Band::new(setup.cell.length())?, setup.cell.format().repetitions());
        Ok(Self { source, symbols, max_ports, antenna, band, repetitions })
    }

    pub fn open(
        request: &Request,
        setup: &'a Setup,
        antenna: usize,
        notices: &'a Notices,
    ) -> Result<Self> {
        match request.open_files(setup, notices)? {
            Opened::Frequency(source, input) => Self::new(source, input, setup, antenna),
            Opened::Time(_) => bail!("the input holds time samples"),
        }
    }

    /// The bursts of a job, strongest first.
    pub fn bursts(&self, job: &Job) -> Result<Vec<Burst>> {
        let (size, length, band) = (self.symbols.subcarriers, self.band.length, &self.band);
        let mut ports = job.files[0].chunks_exact(self.repetitions * self.symbols.bytes());
        let (antenna, last) = (self.antenna, ports.len().max(1) - 1);
        let Some(bytes) = ports.nth(antenna) else {
            bail!("--antenna is {antenna}, but the capture has 0 to {last}")
        };
        let all = Symbols { guard: 0, ..self.symbols }.unpack(bytes, size);
        if !all.iter().all(|value| value.l1_norm() < MAX_MAGNITUDE) {
            return Ok(Vec::new());
        }
        // Zeros on both sides keep the search from wrapping around.
        let padded = |symbol: &[Complex32]| [symbol, &vec![Complex32::ZERO; size + 2]].concat();
        let spectra = Vec::from_iter(all.chunks_exact(size).map(padded));
        let bursts = search::spectra(band, &[(0.0, &spectra)]).into_iter().map(|sighting| {
            let (u, found) = (sighting.u, sighting.found);
            let paths = band.paths(&spectra, u, &found);
            let within = |guard: i64| guard.clamp(0, (size - length) as i64);
            let guard = within(paths.first);
            let energy = spectra
                .iter()
                .flat_map(|symbol| &symbol[guard as usize..][..length])
                .map(|z| f64::from(z.norm_sqr()));
            Burst {
                u,
                guard,
                guards: within(*paths.firsts.start())..=within(*paths.firsts.end()),
                shift: band.shift(u, found.lag, guard),
                power: energy.sum::<f64>() * found.share / (spectra.len() * length) as f64,
                // Bins that lie outside the symbol count against it.
                correlation: found.share
                    * (1.0 - (paths.first - guard).abs() as f64 / length as f64),
            }
        });
        let mut bursts = Vec::from_iter(bursts);
        bursts.sort_by(|a, b| b.power.total_cmp(&a.power));
        bursts.dedup_by_key(|burst| burst.u);
        Ok(bursts)
    }

    /// The best correlation in the first occasions.
    pub fn probe(mut self) -> f64 {
        let (mut job, mut best) = (Job::default(), 0.0);
        for _ in 0..PROBED_OCCASIONS {
            if best > CLEAR || !self.source.next(&mut job).unwrap_or(false) {
                break;
            }
            best = self
                .bursts(&job)
                .iter()
                .flatten()
                .map(|burst| burst.correlation)
                .fold(best, f64::max);
        }
        best
    }

    /// The other ways to read the same bytes, those with fewer changes first.
    fn packings(&self, request: &Request, setup: &Setup) -> Vec<Mend> {
        let (length, own) = (setup.cell.length(), self.symbols);
        let as_encoding = |kind, encoding: Encoding| {
            let fact = format!("a burst shows if the samples are read as {}", encoding.name());
            Change::new(kind, Setting::SampleFormat(encoding), fact)
        };
        // Packets give their own width and size.
        if self.source.fronthaul().is_some() {
            return [Encoding::Ci16, Encoding::Ci16Be]
                .map(|encoding| vec![as_encoding(Kind::ByteOrder, encoding)])
                .into();
        } else if request.dump.ocudu_log.is_some() {
            return Vec::new();
        }
        let own_encoding = match own.packing {
            Packing::Plain(layout) => Some(layout.encoding),
            Packing::Prbs { compression: Compression::None(16), .. } => Some(Encoding::Ci16Be),
            Packing::Prbs { .. } => None,
        };
        let is_plain = matches!(own.packing, Packing::Plain(_));
        let with_size = |mut mend: Mend, size: usize| {
            let fact = format!("a burst shows if each symbol has {size} subcarriers");
            let kind = mend.first().map_or(Kind::Guard, |change| change.kind);
            mend.push(Change::new(kind, Setting::SymbolSubcarriers(size as u16), &fact));
            mend.extend(
                (size < own.guard + length).then(|| Change::new(kind, Setting::Guard(0), fact)),
            );
            mend
        };
        let compressions = Compression::all().map(|compression| {
            let fact = format!("a burst shows if the samples are read as {compression}");
            vec![Change::new(Kind::Width, Setting::Compression(compression), fact)]
        });
        let encodings =
            [Encoding::Ci16, Encoding::Ci16Be, Encoding::Cf32, Encoding::Cf32Be].map(|encoding| {
                let is_order = own_encoding == Some(encoding.with_other_byte_order());
                vec![as_encoding(
                    if is_order { Kind::ByteOrder } else { Kind::SampleType },
                    encoding,
                )]
            });
        // Whole PRBs end up to two beyond the sequence's last.
        let (whole, step) = (length.next_multiple_of(PRB), if is_plain { 1 } else { PRB });
        let in_prbs = [whole, whole + PRB, whole + 2 * PRB];
        let sizes = (length.next_multiple_of(step)..=in_prbs[2])
            .step_by(step)
            .map(|size| with_size(Vec::new(), size));
        let mut all = Vec::from_iter(encodings.iter().filter(|_| is_plain).cloned());
        all.extend(compressions.clone().chain(sizes));
        let plain_sizes = [own.subcarriers, length, in_prbs[0], in_prbs[2]];
        all.extend(
            plain_sizes
                .into_iter()
                .flat_map(|size| encodings.clone().map(|mend| with_size(mend, size))),
        );
        all.extend(compressions.map(|mend| with_size(mend, in_prbs[2])));
        all
    }

    /// How the files must be read, unless that is as given. They are opened many times.
    pub fn premises(self, given: Given) -> Mend {
        let (packings, antenna) = (self.packings(given.request, given.setup), self.antenna);
        let mut best = (Vec::new(), self.probe());
        for mend in packings {
            if best.1 > CLEAR {
                break;
            }
            let (request, notices) =
                (applied(&mend, given.settings, given.request).1, Notices::default());
            let correlation =
                Reader::open(&request, given.setup, antenna, &notices).map_or(0.0, Reader::probe);
            if correlation > BETTER * best.1 {
                best = (mend, correlation);
            }
        }
        best.0
    }
}

/// The longest format in which a dump or a packet capture shows a burst best.
pub fn likely_format(settings: &Settings, request: &Request, antenna: usize) -> Option<Settings> {
    let mut best = (None, 0.0);
    for format in BLIND_FORMATS {
        let usual_hz = if format.is_long() { 1250 } else { 30_000 };
        let length =
            settings.length.as_ref().map_or(format.lengths()[0], |length| length.value as usize);
        let form = Form {
            format,
            length,
            scs_hz: settings.prach_scs_hz.as_ref().map_or(usual_hz, |scs| scs.value),
        };
        let (settings, quiet) = (of_form(form, settings), Notices::default());
        let Ok(setup) = Setup::new(settings.clone(), &quiet) else { continue };
        let correlation = Reader::open(request, &setup, antenna, &quiet).map_or(0.0, Reader::probe);
        if correlation > BETTER * best.1 {
            best = (Some(settings), correlation);
        }
    }
    best.0
}
