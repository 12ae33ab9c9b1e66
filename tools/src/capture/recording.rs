//! One file, opened as what it is.

use std::path::Path;

use super::{
    Encoding, MAX_ANTENNAS, Segment, Stream,
    archive::Archive,
    container::{Container, HEAD_BYTES},
    npy::Array,
    sigmf::{MAX_BYTES, Meta, Pair},
};
use crate::{
    Notices,
    error::{Context, Result, bail, ensure},
    text,
};

pub enum Content {
    /// With nothing but its name to describe it.
    Raw,
    Sigmf,
    /// Its dimensions other than 1, the slowest in the file first.
    Array {
        shape: Vec<u64>,
        is_fortran: bool,
    },
    Packets,
}

pub struct Recording {
    pub stream: Stream,
    pub content: Content,
    pub encoding: Option<Encoding>,
    pub rate_hz: Option<f64>,
    /// Those that it interleaves.
    pub antennas: Option<u32>,
    /// The first starts with the file.
    pub segments: Vec<Segment>,
}

fn container(stream: &mut Stream) -> Result<Option<Container>> {
    let mut head = Vec::new();
    stream.read(0, HEAD_BYTES, &mut head)?;
    Ok(Container::of(&head))
}

/// Keeps only a part of the file, which it may not hold in full.
fn narrow(stream: &mut Stream, start: u64, bytes: u64, notices: &Notices) {
    stream.narrow(start, Some(bytes));
    if let Some(size) = stream.size().filter(|&size| size < bytes) {
        notices
            .warn(format!("{} is truncated, to {size} of {bytes} bytes of samples", stream.name));
    }
}

impl Recording {
    /// A SigMF pair goes by either file's name, or by the name that they share. All else goes by
    /// its first bytes.
    pub fn open(path: &Path, notices: &Notices) -> Result<Self> {
        let (pair, extension) = (Pair::of(path), text::extension(path));
        let is_part = matches!(&*extension, "sigmf-meta" | "sigmf-data");
        if is_part || !path.exists() && (extension == "sigmf" || pair.meta.exists()) {
            let meta = Meta::parse(&text::read(&pair.meta, MAX_BYTES)?, &pair.meta);
            let meta = meta.with_context(|| pair.meta.display())?;
            return Self::of_sigmf(Stream::open(&meta.data)?, meta);
        }
        let mut stream = Stream::open(path)?;
        let name = stream.name.clone();
        match container(&mut stream)? {
            Some(Container::Packets) => Ok(Self::new(stream, Content::Packets, None)),
            Some(Container::Npy) => Self::of_array(stream, notices).context(name),
            Some(Container::Unread(kind, advice)) => {
                bail!("{name} is {kind}, not raw samples; {advice}")
            }
            Some(Container::Tar) => Self::of_archive(stream, notices).context(name),
            None => {
                ensure!(
                    stream.size() == Some(0)
                        || !matches!(&*extension, "sigmf" | "npy" | "pcap" | "pcapng"),
                    "{name} does not begin as a .{extension} file does"
                );
                Ok(Self::new(stream, Content::Raw, Encoding::of_path(path)))
            }
        }
    }

    fn new(stream: Stream, content: Content, encoding: Option<Encoding>) -> Self {
        let segments = vec![Segment::default()];
        Self { stream, content, encoding, rate_hz: None, antennas: None, segments }
    }

    fn of_sigmf(mut stream: Stream, meta: Meta) -> Result<Self> {
        let Meta { encoding, rate_hz, antennas, segments, trailing_bytes, .. } = meta;
        if segments[0].header_bytes == 0
            && let Some(container) = container(&mut stream)?
        {
            let (name, kind) = (&stream.name, container.name());
            bail!("{name} is {kind}, but its metadata gives no core:header_bytes")
        }
        stream.narrow(0, stream.size().map(|size| size.saturating_sub(trailing_bytes)));
        let (encoding, antennas) = (Some(encoding), Some(antennas));
        Ok(Self { stream, content: Content::Sigmf, encoding, rate_hz, antennas, segments })
    }

    fn of_archive(mut stream: Stream, notices: &Notices) -> Result<Self> {
        let Some(file) = stream.regular_file() else {
            bail!("a tar archive cannot be read from a pipe; save it, or unpack it")
        };
        let archive = Archive::list(file)?;
        let (member, mut bytes) = (archive.meta()?, Vec::new());
        stream.read(member.start, member.bytes as usize, &mut bytes)?;
        let meta = Meta::parse(&text::decode(&bytes, "its metadata")?, &member.path)?;
        let data = archive.find(&meta.data)?;
        narrow(&mut stream, data.start, data.bytes, notices);
        Self::of_sigmf(stream, meta)
    }

    fn of_array(mut stream: Stream, notices: &Notices) -> Result<Self> {
        let Array { header_bytes, encoding, shape, is_fortran } = Array::read(&mut stream)?;
        let bytes =
            shape.iter().fold(encoding.bytes() as u64, |bytes, &size| bytes.saturating_mul(size));
        narrow(&mut stream, header_bytes, bytes, notices);
        Ok(Self::new(stream, Content::Array { shape, is_fortran }, Some(encoding)))
    }

    /// A flag's encoding, or else the file's. Only an array's own is beyond doubt.
    pub fn encoding_or(&self, flag: Option<Encoding>, notices: &Notices) -> Option<Encoding> {
        match (&self.content, self.encoding, flag) {
            (Content::Array { .. }, Some(own), Some(flag)) if own != flag => {
                let (name, own) = (&self.stream.name, own.name());
                notices.warn(format!("{name} holds {own}, so --sample-format is ignored"));
                self.encoding
            }
            _ => flag.or(self.encoding),
        }
    }

    /// As time samples: itself, or each antenna of an array that has them one after another.
    pub(super) fn into_antennas(mut self) -> Result<Vec<Self>> {
        let name = &self.stream.name;
        let is_count = |size: u64| (1..=MAX_ANTENNAS.into()).contains(&size);
        let (antennas, samples) = match &self.content {
            Content::Raw | Content::Sigmf => return Ok(vec![self]),
            Content::Packets => bail!("{name} is a packet capture, which holds no time samples"),
            Content::Array { shape, .. } => match shape[..] {
                [] | [_] => return Ok(vec![self]),
                [_, antennas] if is_count(antennas) => {
                    self.antennas = Some(antennas as u32);
                    return Ok(vec![self]);
                }
                [antennas, samples] if is_count(antennas) => (antennas, samples),
                _ => bail!(
                    "{name} must have an axis of time, and at most one of up to {MAX_ANTENNAS} \
                     antennas; for subcarriers, give --frequency-domain"
                ),
            },
        };
        ensure!(
            self.stream.regular_file().is_some(),
            "{name} has its antennas one after another, which cannot be read from a pipe"
        );
        let bytes = samples.saturating_mul(self.encoding.map_or(0, Encoding::bytes) as u64);
        let antenna = |number: u64| {
            let mut stream = self.stream.try_clone()?;
            stream.narrow(number.saturating_mul(bytes), Some(bytes));
            let content = Content::Array { shape: vec![samples], is_fortran: false };
            Ok(Self { antennas: Some(1), ..Self::new(stream, content, self.encoding) })
        };
        (0..antennas).map(antenna).collect()
    }

    /// As subcarriers that follow each other.
    pub fn into_dump(mut self) -> Result<Stream> {
        let (name, header_bytes) = (&self.stream.name, self.segments[0].header_bytes);
        if let Content::Array { shape, is_fortran: true } = &self.content {
            ensure!(shape.len() < 2, "{name} is in Fortran order, but a dump must be in C order");
        }
        ensure!(
            self.antennas.unwrap_or(1) == 1
                && self.segments.iter().all(|s| s.header_bytes == header_bytes),
            "{name} has interleaved channels or headers between its samples, which a dump may not"
        );
        self.stream.narrow(header_bytes, None);
        Ok(self.stream)
    }

    /// Fills `out` with `count` samples of `stride` bytes, or with fewer at the end.
    pub fn read(
        &mut self,
        first: u64,
        count: usize,
        stride: usize,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        out.resize(count * stride, 0);
        let (mut sample, mut filled, end) = (first, 0, first + count as u64);
        while sample < end {
            let next = self.segments.partition_point(|segment| segment.first <= sample);
            let until = self.segments.get(next).map_or(end, |segment| segment.first.min(end));
            let start = sample * stride as u64 + self.segments[next - 1].header_bytes;
            let part = &mut out[filled..][..(until - sample) as usize * stride];
            let read = self.stream.read_into(start, part)?;
            filled += read;
            sample = if read == part.len() { until } else { end };
        }
        out.truncate(filled);
        Ok(())
    }

    /// The bytes of its samples without any header, once the end is known.
    pub fn sample_bytes(&self, stride: usize) -> Option<u64> {
        let (size, before) =
            (self.stream.size()?, |segment: &Segment| segment.first * stride as u64);
        let reached = self.segments.partition_point(|s| before(s) + s.header_bytes <= size);
        let Some(last) = self.segments[..reached].last() else { return Some(0) };
        Some((size - last.header_bytes).min(self.segments.get(reached).map_or(u64::MAX, before)))
    }
}
