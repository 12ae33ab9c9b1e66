//! Text files as editors save them, and numbers as people type them.

use std::{fs::File, io::Read, ops::RangeInclusive, path::Path};

use crate::error::{Context, Result, ensure};

/// A path's extension in lower case, or nothing.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Reads a file's first bytes as [`read`] does, and says whether they were all.
pub(crate) fn read_start(path: &Path, max_bytes: u64) -> Result<(String, bool)> {
    let (mut bytes, name) = (Vec::new(), path.display());
    File::open(path)
        .and_then(|file| file.take(max_bytes + 1).read_to_end(&mut bytes))
        .with_context(|| format!("cannot read {name}"))?;
    Ok((decode(&bytes, &name.to_string())?, bytes.len() as u64 <= max_bytes))
}

/// Reads UTF-8 or UTF-16, with any line ends and without invisible look-alikes of a space.
pub fn read(path: &Path, max_bytes: u64) -> Result<String> {
    let (text, is_whole) = read_start(path, max_bytes)?;
    ensure!(is_whole, "{} exceeds the limit of {} MiB", path.display(), max_bytes >> 20);
    Ok(text)
}

/// Like [`read`], from the bytes of the file with that name.
pub fn decode(bytes: &[u8], name: &str) -> Result<String> {
    let (text, ..) = encoding_rs::UTF_8.decode(bytes);
    ensure!(!text.contains('\0'), "{name} holds zero bytes, so it is not a text file");
    let text = text.replace("\r\n", "\n").replace('\r', "\n").replace(['\u{a0}', '\u{202f}'], " ");
    Ok(text.replace(['\u{feff}', '\u{200b}', '\u{1a}'], ""))
}

/// Foreign text in quotes, cut to a length that suits a message.
pub fn quoted(text: &str) -> String {
    let more = if text.chars().nth(40).is_some() { "..." } else { "" };
    format!("\"{text:.40}{more}\"")
}

/// Parses a finite number within a range.
pub fn number_in(range: RangeInclusive<f64>) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let number = text.trim().parse().ok().filter(|number| range.contains(number));
        number.ok_or_else(|| format!("must be a number from {} to {}", range.start(), range.end()))
    }
}

/// Parses a sample rate: `30720000`, `30.72e6`, `30.72M` or, below 10000, megahertz.
pub fn exact_rate_hz(text: &str) -> Result<f64, String> {
    let lower = text.trim().to_lowercase();
    let digits = lower.trim_end_matches(char::is_alphabetic);
    let number: f64 = digits.trim().parse().unwrap_or(f64::NAN);
    let unit = match &lower[digits.len()..] {
        "" if number < 1e4 => 1e6,
        "" | "hz" => 1.0,
        "k" | "khz" => 1e3,
        "m" | "mhz" | "msps" => 1e6,
        _ => f64::NAN,
    };
    let hz = number * unit;
    // 8.2 MHz is whole, though its product is not.
    let hz = if (hz - hz.round()).abs() < 1e-6 { hz.round() } else { hz };
    let refusal = || "must be from 1 MHz to 2 GHz, such as 30.72e6".into();
    (1e6..=2e9).contains(&hz).then_some(hz).ok_or_else(refusal)
}

/// Like [`exact_rate_hz`], for a rate that must be whole.
pub fn sample_rate_hz(text: &str) -> Result<u32, String> {
    match exact_rate_hz(text) {
        Ok(hz) if (hz - hz.round()).abs() < 1e-3 => Ok(hz.round() as u32),
        _ => Err("must be a whole number of Hz from 1 MHz to 2 GHz, such as 30.72e6".into()),
    }
}
