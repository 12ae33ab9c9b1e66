//! SigMF metadata, read and written.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::Encoding;
use crate::{
    Notices,
    cell::{Origin, Start},
    error::{Context, Result, bail, ensure, invalid},
    text::{self, quoted},
};

const MAX_BYTES: u64 = 4 << 20;

/// The two files of a recording.
pub struct Pair {
    pub meta: PathBuf,
    pub data: PathBuf,
}

impl Pair {
    /// From either file's name, or from the name that they share.
    pub fn of(path: &Path) -> Self {
        let is_part = text::extension(path).starts_with("sigmf");
        let base = if is_part { path.with_extension("") } else { path.into() };
        Self {
            meta: base.with_added_extension("sigmf-meta"),
            data: base.with_added_extension("sigmf-data"),
        }
    }
}

/// What is known about a file of samples.
#[derive(Default)]
pub struct Recording {
    pub data: PathBuf,
    pub encoding: Option<Encoding>,
    pub rate_hz: Option<u32>,
    pub antennas: Option<u32>,
    /// The bytes before and after the samples.
    pub margins: [u64; 2],
    pub origin: Start,
}

/// A value as text, so that a quoted number counts as a number.
fn field(object: &Value, key: &str) -> Option<String> {
    match &object[key] {
        Value::Null => None,
        Value::String(text) => Some(text.trim().into()),
        other => Some(other.to_string()),
    }
}

fn integer(object: &Value, key: &str, least: u32, most: u32) -> Result<Option<u32>> {
    let Some(text) = field(object, key) else { return Ok(None) };
    match text::number_in(least.into()..=most.into())(&text) {
        Ok(number) if number.fract() == 0.0 => Ok(Some(number as u32)),
        _ => bail!("{key} is {}, but must be a whole number from {least} to {most}", quoted(&text)),
    }
}

fn interpret(meta: &Value, pair: &Pair, notices: &Notices) -> Result<Recording> {
    let (global, first) = (&meta["global"], &meta["captures"][0]);
    let datatype = field(global, "core:datatype").context("global has no core:datatype")?;
    let known = Encoding::ALL.iter().find(|e| e.datatype().eq_ignore_ascii_case(&datatype));
    let encoding = known.with_context(|| {
        let allowed = "cf32_le, cf32_be, ci16_le or ci16_be";
        format!("core:datatype is {}, but must be {allowed}", quoted(&datatype))
    })?;
    let rate_hz = field(global, "core:sample_rate").map(|rate| {
        let rate_hz = text::sample_rate_hz(&rate);
        rate_hz.or_else(|cause| bail!("core:sample_rate is {}, but {cause}", quoted(&rate)))
    });
    let data = match field(global, "core:dataset") {
        Some(name) if name.contains('/') || matches!(&*name, "" | "." | "..") => {
            bail!("core:dataset is {}, but must be a file beside the metadata", quoted(&name))
        }
        // With a folder before it, a file named `-` is not standard input.
        Some(name) if name == "-" => Path::new(".").join(&pair.meta).with_file_name(name),
        Some(name) => pair.meta.with_file_name(name),
        None => pair.data.clone(),
    };
    let bytes = |object, key| integer(object, key, 0, u32::MAX).map(|n| n.unwrap_or(0).into());
    for capture in meta["captures"].as_array().into_iter().flatten().skip(1) {
        let header: u64 = bytes(capture, "core:header_bytes")?;
        ensure!(header == 0, "only the first capture may have core:header_bytes");
        notices
            .warn(format!("{}: its captures are read as one, without gaps", pair.meta.display()));
    }
    Ok(Recording {
        data,
        encoding: Some(*encoding),
        rate_hz: rate_hz.transpose()?,
        antennas: Some(integer(global, "core:num_channels", 1, 64)?.unwrap_or(1)),
        margins: [bytes(first, "core:header_bytes")?, bytes(global, "core:trailing_bytes")?],
        origin: Start {
            frame: integer(first, "nrprach:frame", 0, 1023)?,
            subframe: integer(first, "nrprach:subframe", 0, 9)?,
        },
    })
}

impl Recording {
    /// Reads the metadata, if the path names a SigMF recording.
    pub fn of(path: &Path, notices: &Notices) -> Result<Self> {
        let (pair, extension) = (Pair::of(path), text::extension(path));
        ensure!(
            extension != "sigmf" || !path.exists(),
            "{} is a SigMF archive; unpack it with `tar xf`, and give its .sigmf-meta",
            path.display()
        );
        if !extension.starts_with("sigmf") && (path.exists() || !pair.meta.exists()) {
            return Ok(Self {
                data: path.into(),
                encoding: Encoding::of_path(path),
                ..Self::default()
            });
        }
        let meta = serde_json::from_str(&text::read(&pair.meta, MAX_BYTES)?);
        let recording = meta
            .map_err(|cause| invalid!("this is not valid JSON: {cause}"))
            .and_then(|m| interpret(&m, &pair, notices));
        recording.with_context(|| pair.meta.display().to_string())
    }
}

/// The metadata of a generated waveform. The annotations must be in order of time.
pub fn describe(
    encoding: Encoding,
    rate_hz: u32,
    antennas: usize,
    origin: Origin,
    annotations: Vec<Value>,
) -> String {
    let meta = json!({
        "global": {
            "core:version": "1.2.0",
            "core:datatype": encoding.datatype(),
            "core:sample_rate": rate_hz,
            "core:num_channels": antennas,
            "core:recorder": concat!("nrprach ", env!("CARGO_PKG_VERSION")),
            "core:extensions": [{ "name": "nrprach", "version": "1.0.0", "optional": true }],
        },
        "captures": [{
            "core:sample_start": 0,
            "nrprach:frame": origin.frame,
            "nrprach:subframe": origin.subframe,
        }],
        "annotations": annotations,
    });
    format!("{meta:#}\n")
}
