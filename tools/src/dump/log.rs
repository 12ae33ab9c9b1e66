//! The lines of OCUDU's log that locate the occasions of its dump.

use std::{
    fs::File,
    io::{BufRead, BufReader, Read},
    path::Path,
};

use encoding_rs_io::DecodeReaderBytes;
use nrprach::schedule::Occasion;

use crate::{
    Notices,
    cell::Setup,
    error::{Context, Result, bail, ensure},
};

/// A longer line of the log is read as several.
const MAX_LINE_BYTES: usize = 1 << 16;

/// Where an occasion lies in the dump.
pub struct Record {
    pub start: u64,
    pub bytes: usize,
    pub scheduled: Option<Occasion>,
}

pub struct Log {
    pub name: String,
    reader: BufReader<DecodeReaderBytes<File, Vec<u8>>>,
    line_ends: u64,
    records: u64,
}

impl Log {
    pub fn open(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let file = File::open(path).with_context(|| format!("cannot read {name}"))?;
        Ok(Self {
            name,
            reader: BufReader::new(DecodeReaderBytes::new(file)),
            line_ends: 0,
            records: 0,
        })
    }

    /// Reads up to LF, CRLF or CR, and says whether one of them came.
    fn read_line(&mut self, line: &mut Vec<u8>) -> Result<bool> {
        line.clear();
        while line.len() < MAX_LINE_BYTES {
            match self.reader.by_ref().bytes().next().transpose()? {
                Some(b'\n') => return Ok(true),
                Some(b'\r') => {
                    let has_feed = self.reader.fill_buf()?.starts_with(b"\n");
                    self.reader.consume(has_feed.into());
                    return Ok(true);
                }
                Some(byte) => line.push(byte),
                None => break,
            }
        }
        Ok(false)
    }

    /// Reads up to the next line such as `[PHY] [I] [ 16.19] RX_PRACH: sector=0 offset=8 size=1668`.
    pub fn next(
        &mut self,
        setup: &Setup,
        port_bytes: usize,
        notices: &Notices,
    ) -> Result<Option<Record>> {
        let (mut bytes, mut fields, mut is_whole) = (Vec::new(), None, true);
        while fields.is_none() {
            is_whole = self.read_line(&mut bytes)?;
            self.line_ends += u64::from(is_whole);
            if bytes.is_empty() && !is_whole {
                ensure!(
                    self.records > 0,
                    "no line has RX_PRACH and an offset; set phy_rx_symbols_prach, and phy_level to info"
                );
                return Ok(None);
            }
            let line = String::from_utf8_lossy(&bytes);
            let parts = line.split_once("RX_PRACH:");
            if parts.is_some_and(|(_, rest)| rest.contains("Failed")) {
                notices
                    .warn(format!("{} says that OCUDU left occasions out of the dump", self.name));
            } else {
                fields = parts.map(|(head, rest)| (head.to_owned(), rest.to_owned()));
            }
        }
        let (head, rest) = fields.unwrap_or_default();
        let number = |key: &str| {
            let value = rest
                .split_whitespace()
                .find_map(|word| word.strip_prefix(key)?.parse::<u64>().ok());
            value.map(|samples| samples.saturating_mul(8))
        };
        let whole = |size: &u64| {
            size.is_multiple_of(port_bytes as u64) && (1..=64).contains(&(size / port_bytes as u64))
        };
        let (Some(start), Some(size)) = (number("offset="), number("size=").filter(whole)) else {
            if !is_whole && self.records > 0 {
                notices.warn(format!("{} ends in a truncated line", self.name));
                return Ok(None);
            }
            bail!(
                "line {}: RX_PRACH needs an offset, and a size of {} for each of 1 to 64 antennas in format {}",
                self.line_ends + u64::from(!is_whole),
                port_bytes / 8,
                setup.cell.format()
            );
        };
        self.records += 1;
        // OCUDU dumps the first occasion of the slot.
        let scheduled = head.rsplit('[').next().and_then(|context| {
            let (frame, slot) = context.split(']').next()?.trim().split_once('.')?;
            let (frame, slot) = (frame.parse().ok()?, slot.parse().ok()?);
            let first = setup
                .schedule
                .as_ref()?
                .candidates_in_slot(frame, slot)
                .ok()
                .and_then(|mut all| all.next());
            if first.is_none() {
                notices
                    .warn(format!("{} has occasions in slots where this cell has none", self.name));
            }
            first
        });
        Ok(Some(Record { start, bytes: size as usize, scheduled }))
    }
}
