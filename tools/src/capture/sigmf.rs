//! SigMF metadata, read and written.

use std::{
    path::{Path, PathBuf},
    time::SystemTime,
};

use serde_json::{Value, json};

use super::{Encoding, Segment};
use crate::{
    cell::{Origin, Start},
    error::{Context, Result, bail, ensure, invalid},
    text::{self, quoted},
};

pub(super) const MAX_BYTES: u64 = 4 << 20;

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

/// What the metadata says.
pub struct Meta {
    /// The samples' file, beside the metadata.
    pub data: PathBuf,
    pub encoding: Encoding,
    pub rate_hz: Option<f64>,
    pub antennas: u32,
    /// The first starts with the file.
    pub segments: Vec<Segment>,
    pub trailing_bytes: u64,
}

/// A value as text, so that a quoted number counts as a number.
fn field(object: &Value, key: &str) -> Option<String> {
    match &object[key] {
        Value::Null => None,
        Value::String(text) => Some(text.trim().into()),
        other => Some(other.to_string()),
    }
}

fn integer(object: &Value, key: &str, least: u64, most: u64) -> Result<Option<u64>> {
    let Some(text) = field(object, key) else { return Ok(None) };
    let written_as_float = text::number_in(0.0..=1e18)(&text).ok().filter(|n| n.fract() == 0.0);
    match text.parse().ok().or(written_as_float.map(|number| number as u64)) {
        Some(number) if (least..=most).contains(&number) => Ok(Some(number)),
        _ => bail!("{key} is {}, but must be a whole number from {least} to {most}", quoted(&text)),
    }
}

fn index(object: &Value, key: &str) -> Result<Option<u64>> {
    integer(object, key, 0, i64::MAX as u64)
}

fn number(
    object: &Value,
    key: &str,
    parse: impl Fn(&str) -> Result<f64, String>,
) -> Result<Option<f64>> {
    let parse = |text: String| {
        parse(&text).map_err(|cause| invalid!("{key} is {}, but {cause}", quoted(&text)))
    };
    field(object, key).map(parse).transpose()
}

/// `core:datetime`, and the seconds in its last digit. Recorders write it loosely, and it is
/// needed only to see gaps, so one that cannot be read counts as absent.
fn datetime(capture: &Value) -> Option<(SystemTime, f64)> {
    let text = field(capture, "core:datetime")?;
    let fraction = text.split_once('.').map_or("", |(_, fraction)| fraction);
    let digits = fraction.bytes().take_while(u8::is_ascii_digit).count().min(9);
    Some((humantime::parse_rfc3339_weak(&text).ok()?, 0.1f64.powi(digits as i32)))
}

fn segments(meta: &Value) -> Result<Vec<Segment>> {
    let captures = match &meta["captures"] {
        Value::Array(captures) => &captures[..],
        Value::Null => &[],
        _ => bail!("captures must be a list"),
    };
    // Indices count from `core:offset`, though not every recorder heeds that.
    let first = index(&meta["captures"][0], "core:sample_start")?.unwrap_or(0);
    let offset = index(&meta["global"], "core:offset")?.filter(|&offset| offset <= first);
    let mut all = vec![Segment::default()];
    for (position, capture) in captures.iter().enumerate() {
        let previous = all[all.len() - 1];
        let stated = index(capture, "core:sample_start")?.unwrap_or(0);
        let first =
            stated.checked_sub(offset.unwrap_or(0)).filter(|&first| first >= previous.first);
        let Some(first) = first else {
            bail!("core:sample_start is {stated}, but captures must be in its ascending order")
        };
        ensure!(first < 1 << 44, "core:sample_start is {stated}, but must be within the file");
        let header = integer(capture, "core:header_bytes", 0, u32::MAX.into())?.unwrap_or(0);
        let segment = Segment {
            first,
            header_bytes: previous.header_bytes + header,
            // Left out, it is `sample_start`. In a later capture that could only be a step back.
            global_index: index(capture, "core:global_index")?
                .or((position == 0).then_some(stated)),
            time: datetime(capture),
            frequency_hz: number(capture, "core:frequency", text::number_in(-1e12..=1e12))?,
            start: Start {
                frame: integer(capture, "nrprach:frame", 0, 1023)?.map(|frame| frame as u32),
                subframe: integer(capture, "nrprach:subframe", 0, 9)?
                    .map(|subframe| subframe as u32),
            },
        };
        all.pop_if(|previous| previous.first == first);
        all.push(segment);
    }
    Ok(all)
}

impl Meta {
    /// From the text of the file at `path`.
    pub fn parse(text: &str, path: &Path) -> Result<Self> {
        let meta: Value =
            serde_json::from_str(text).map_err(|e| invalid!("this is not valid JSON: {e}"))?;
        let global = &meta["global"];
        let datatype = field(global, "core:datatype").context("global has no core:datatype")?;
        let Some(encoding) = Encoding::of_datatype(&datatype) else {
            bail!(
                "core:datatype is {}, but must be complex: ci8, cu8, or one of cf32, cf64, ci16, \
                 ci32, cu16 and cu32 with _le or _be",
                quoted(&datatype)
            )
        };
        let data = match field(global, "core:dataset") {
            Some(name) if name.contains('/') || matches!(&*name, "" | "." | "..") => {
                bail!("core:dataset is {}, but must be a file beside the metadata", quoted(&name))
            }
            // With a folder before it, a file named `-` is not standard input.
            Some(name) if name == "-" => Path::new(".").join(path).with_file_name(name),
            Some(name) => path.with_file_name(name),
            None if global["core:metadata_only"] == true => {
                bail!("core:metadata_only is true, so it comes without samples")
            }
            None => Pair::of(path).data,
        };
        Ok(Self {
            data,
            encoding,
            rate_hz: number(global, "core:sample_rate", text::exact_rate_hz)?,
            antennas: integer(global, "core:num_channels", 1, 64)?.unwrap_or(1) as u32,
            segments: segments(&meta)?,
            trailing_bytes: index(global, "core:trailing_bytes")?.unwrap_or(0),
        })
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
