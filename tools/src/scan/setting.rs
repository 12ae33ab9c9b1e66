//! The settings that a scan can advise.

use std::fmt;

use nrprach::RestrictedSet;
use serde_json::{Value, json};

use crate::{
    capture::Encoding,
    cell::{Given, Settings},
    detect::Request,
    fronthaul::Compression,
};

/// A new value for one flag.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Setting {
    /// It replaces a compression.
    SampleFormat(Encoding),
    /// It replaces a sample format.
    Compression(Compression),
    SymbolSubcarriers(u16),
    Guard(u16),
    SampleRateHz(u32),
    SwapIq(bool),
    FreqShiftHz(f64),
    StartSample(i64),
    ConfigIndex(u32),
    CarrierScsHz(u32),
    PrachScsHz(u32),
    Length(u32),
    FreqStart(u32),
    RootIndex(u32),
    Zcz(u32),
    RestrictedSet(RestrictedSet),
}

impl Setting {
    /// Its flag without the dashes, and the flag's value. A switch has true or false.
    pub fn flag(self) -> (&'static str, Value) {
        match self {
            Self::SampleFormat(encoding) => ("sample-format", json!(encoding.name())),
            Self::Compression(Compression::Bfp(width)) => ("bfp", json!(width)),
            Self::Compression(Compression::None(width)) => ("uncompressed", json!(width)),
            Self::SymbolSubcarriers(count) => ("symbol-subcarriers", json!(count)),
            Self::Guard(count) => ("guard", json!(count)),
            Self::SampleRateHz(hz) => ("sample-rate", json!(hz)),
            Self::SwapIq(is_swapped) => ("swap-iq", json!(is_swapped)),
            Self::FreqShiftHz(hz) => ("freq-shift-hz", json!(hz as i64)),
            Self::StartSample(sample) => ("start-sample", json!(sample)),
            Self::ConfigIndex(index) => ("config-index", json!(index)),
            Self::CarrierScsHz(hz) => ("carrier-scs", json!(hz / 1000)),
            Self::PrachScsHz(hz) => ("prach-scs", json!(hz / 1000)),
            Self::Length(length) => ("length", json!(length)),
            Self::FreqStart(prb) => ("freq-start", json!(prb)),
            Self::RootIndex(index) => ("root-index", json!(index)),
            Self::Zcz(zcz) => ("zcz", json!(zcz)),
            Self::RestrictedSet(RestrictedSet::TypeA) => ("restricted-set", json!("type-a")),
            Self::RestrictedSet(RestrictedSet::TypeB) => ("restricted-set", json!("type-b")),
            Self::RestrictedSet(_) => ("restricted-set", json!("unrestricted")),
        }
    }

    /// Does what giving the flag would.
    pub fn apply(self, settings: &mut Settings, request: &mut Request) {
        fn given<T>(setting: Setting, value: T) -> Option<Given<T>> {
            Some(Given::stated(value, format!("--{}", setting.flag().0)))
        }
        let Request { capture, dump, .. } = request;
        if let Self::SampleFormat(_) | Self::Compression(_) = self {
            (capture.sample_format, dump.bfp, dump.uncompressed) = (None, None, None);
        }
        match self {
            Self::SampleFormat(encoding) => capture.sample_format = Some(encoding),
            Self::Compression(Compression::Bfp(width)) => dump.bfp = Some(Some(width)),
            Self::Compression(Compression::None(width)) => dump.uncompressed = Some(width),
            Self::SymbolSubcarriers(count) => dump.symbol_subcarriers = Some(count),
            Self::Guard(count) => dump.guard = Some(count),
            Self::SampleRateHz(hz) => capture.sample_rate_hz = Some(hz.into()),
            Self::SwapIq(is_swapped) => capture.swap_iq = is_swapped,
            Self::FreqShiftHz(hz) => capture.freq_shift_hz = Some(hz),
            Self::StartSample(sample) => capture.start_sample = Some(sample),
            Self::ConfigIndex(index) => settings.config_index = given(self, index),
            Self::CarrierScsHz(hz) => settings.carrier_scs_hz = given(self, hz),
            Self::PrachScsHz(hz) => settings.prach_scs_hz = given(self, hz),
            Self::Length(length) => settings.length = given(self, length),
            Self::FreqStart(prb) => settings.freq_start = given(self, prb),
            Self::RootIndex(index) => settings.root_index = given(self, index),
            Self::Zcz(zcz) => settings.zcz = given(self, zcz),
            Self::RestrictedSet(set) => settings.restricted_set = given(self, set),
        }
    }
}

/// As it is typed.
impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.flag() {
            (name, Value::Bool(true)) => write!(f, "--{name}"),
            (name, Value::Bool(false)) => write!(f, "no --{name}"),
            (name, Value::String(value)) => write!(f, "--{name} {value}"),
            (name, value) => write!(f, "--{name} {value}"),
        }
    }
}

/// What a burst can disagree about. Where several would do, the earlier is the likelier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    ByteOrder,
    SampleType,
    Width,
    Guard,
    Prb,
    Iq,
    Root,
    Shift,
    Timing,
    Spacing,
    SampleRate,
    Frequency,
    Format,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::ByteOrder => "byte-order",
            Self::SampleType => "sample-type",
            Self::Width => "width",
            Self::Guard => "guard",
            Self::Prb => "prb",
            Self::Iq => "iq",
            Self::Root => "root",
            Self::Shift => "shift",
            Self::Timing => "timing",
            Self::Spacing => "spacing",
            Self::SampleRate => "sample-rate",
            Self::Frequency => "frequency",
            Self::Format => "format",
        }
    }
}

/// A setting, and what in a burst calls for it.
#[derive(Clone)]
pub struct Change {
    pub kind: Kind,
    pub setting: Setting,
    pub fact: String,
}

impl Change {
    pub fn new(kind: Kind, setting: Setting, fact: impl Into<String>) -> Self {
        Self { kind, setting, fact: fact.into() }
    }

    /// The other order of I and Q.
    pub fn of_iq(request: &Request) -> Self {
        let fact = "the burst fits the cell with I and Q swapped";
        Self::new(Kind::Iq, Setting::SwapIq(!request.capture.swap_iq), fact)
    }
}

/// Changes that together may make `detect` find a burst.
pub type Mend = Vec<Change>;

/// What the user gave, with changes.
pub fn applied(mend: &[Change], settings: &Settings, request: &Request) -> (Settings, Request) {
    let (mut settings, mut request) = (settings.clone(), request.clone());
    mend.iter().for_each(|change| change.setting.apply(&mut settings, &mut request));
    (settings, request)
}

/// The kinds of a mend's changes, each once.
pub fn kinds(mend: &[Change]) -> Vec<Kind> {
    let mut kinds = Vec::from_iter(mend.iter().map(|change| change.kind));
    kinds.dedup();
    kinds
}
