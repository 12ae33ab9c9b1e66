//! The bytes of a file or a pipe, read in pieces.

use std::{
    fs::File,
    io::{self, Read, Seek, SeekFrom},
    os::fd::AsFd,
    path::Path,
};

use crate::error::{Context, Result};

pub struct Stream {
    pub name: String,
    file: File,
    is_seekable: bool,
    /// The bytes before the samples.
    header: u64,
    /// From the start of the file.
    position: u64,
    /// Where the samples end. A pipe shows that only when it is reached.
    end: Option<u64>,
}

impl Stream {
    /// `-` is standard input. `margins` are the bytes before and after the samples.
    pub fn open(path: &Path, margins: [u64; 2]) -> Result<Self> {
        let is_stdin = path == Path::new("-");
        let name = if is_stdin { "standard input".into() } else { path.display().to_string() };
        let open = || {
            let file = match is_stdin {
                true => io::stdin().as_fd().try_clone_to_owned()?.into(),
                false => File::open(path)?,
            };
            let metadata = file.metadata()?;
            io::Result::Ok((file, metadata.is_file().then_some(metadata.len())))
        };
        let (file, size) = open().with_context(|| format!("cannot read {name}"))?;
        let end = size.map(|size| size.saturating_sub(margins[1]));
        Ok(Self { name, file, is_seekable: size.is_some(), header: margins[0], position: 0, end })
    }

    /// The bytes of all samples, if that is known yet.
    pub fn size(&self) -> Option<u64> {
        self.end.map(|end| end.saturating_sub(self.header))
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    /// Fills `out` with `length` bytes from `start` on, or with fewer at the end.
    pub fn read(&mut self, start: u64, length: usize, out: &mut Vec<u8>) -> Result<()> {
        let start = start.saturating_add(self.header);
        let room = self.end.map_or(u64::MAX, |end| end.saturating_sub(start));
        let length = room.min(length as u64) as usize;
        let moved = if length == 0 { Ok(()) } else { self.move_to(start, out) };
        let filled = moved.and_then(|()| self.fill(length, out));
        filled.with_context(|| format!("cannot read {}", self.name))
    }

    fn move_to(&mut self, start: u64, scratch: &mut Vec<u8>) -> io::Result<()> {
        if self.is_seekable {
            self.position = self.file.seek(SeekFrom::Start(start))?;
        } else if start < self.position {
            return Err(io::Error::other("a pipe cannot go back to earlier samples"));
        }
        while self.position < start && self.end.is_none() {
            self.fill((start - self.position).min(1 << 16) as usize, scratch)?;
        }
        Ok(())
    }

    fn fill(&mut self, length: usize, out: &mut Vec<u8>) -> io::Result<()> {
        out.resize(length, 0);
        let mut filled = 0;
        while filled < length {
            match self.file.read(&mut out[filled..]) {
                Ok(0) => {
                    self.end = Some(self.position + filled as u64);
                    break;
                }
                Ok(count) => filled += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        out.truncate(filled);
        self.position += filled as u64;
        Ok(())
    }
}
