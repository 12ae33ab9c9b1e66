//! The bytes of a file or a pipe, read in pieces.

use std::{
    fs::File,
    io::{self, Read, Seek, SeekFrom},
    os::fd::AsFd,
    path::Path,
};

use crate::error::{Context, Result};

/// How far a pipe can go back, unless more is asked for. It is enough to read a header again.
const USUAL_MEMORY: usize = 1 << 13;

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
    /// A pipe's last bytes before `position`, and how many of them to keep.
    recent: Vec<u8>,
    memory: usize,
}

impl Stream {
    /// `-` is standard input.
    pub fn open(path: &Path) -> Result<Self> {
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
        let (file, end) = open().with_context(|| format!("cannot read {name}"))?;
        let (is_seekable, recent, memory) = (end.is_some(), Vec::new(), USUAL_MEMORY);
        Ok(Self { name, file, is_seekable, header: 0, position: 0, end, recent, memory })
    }

    /// The file itself, unless it is a pipe.
    pub(super) fn regular_file(&self) -> Option<&File> {
        self.is_seekable.then_some(&self.file)
    }

    /// Another reader of the same regular file.
    pub(super) fn try_clone(&self) -> Result<Self> {
        let (name, file) = (self.name.clone(), self.file.try_clone()?);
        Ok(Self { name, file, recent: Vec::new(), ..*self })
    }

    /// Keeps only what follows the first bytes, and no more than a length of that.
    pub(super) fn narrow(&mut self, skipped: u64, length: Option<u64>) {
        self.header = self.header.saturating_add(skipped);
        let end = length.map(|length| self.header.saturating_add(length));
        // A pipe may yet end before the stated length, which `fill` then finds.
        self.end = self.end.into_iter().chain(end).min();
    }

    /// Lets a pipe go back by so many bytes from the end of the last read.
    pub(super) fn remember(&mut self, bytes: usize) {
        self.memory = self.memory.max(bytes);
    }

    /// The bytes of all samples, if that is known yet.
    pub fn size(&self) -> Option<u64> {
        self.end.map(|end| end.saturating_sub(self.header))
    }

    /// How far into the samples reading has come.
    pub fn position(&self) -> u64 {
        self.position.saturating_sub(self.header)
    }

    /// Fills `out` with `length` bytes from `start` on, or with fewer at the end.
    pub fn read(&mut self, start: u64, length: usize, out: &mut Vec<u8>) -> Result<()> {
        out.resize(length, 0);
        let filled = self.read_into(start, out)?;
        out.truncate(filled);
        Ok(())
    }

    /// Like [`read`](Self::read), and says how many bytes there were.
    pub fn read_into(&mut self, start: u64, out: &mut [u8]) -> Result<usize> {
        let start = start.saturating_add(self.header);
        let room = self.end.map_or(u64::MAX, |end| end.saturating_sub(start));
        let length = room.min(out.len() as u64) as usize;
        let filled = match &mut out[..length] {
            [] => Ok(0),
            out if self.is_seekable => self.file.seek(SeekFrom::Start(start)).and_then(|start| {
                self.position = start;
                self.fill(out)
            }),
            out => self.read_pipe(start, out),
        };
        filled.with_context(|| format!("cannot read {}", self.name))
    }

    fn read_pipe(&mut self, start: u64, out: &mut [u8]) -> io::Result<usize> {
        while self.position < start {
            // What is skipped can be a segment's header, across which a later read goes back.
            let mut skipped = vec![0; (start - self.position).min(1 << 16) as usize];
            if self.fill_and_remember(&mut skipped)? < skipped.len() {
                return Ok(0);
            }
        }
        let first = (self.recent.len() as u64).checked_sub(self.position - start);
        let first = first.ok_or(io::Error::other("a pipe cannot go back to earlier samples"))?;
        let known = (&self.recent[first as usize..]).read(out)?;
        Ok(known + self.fill_and_remember(&mut out[known..])?)
    }

    fn fill_and_remember(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let filled = self.fill(out)?;
        self.recent.extend(&out[filled.saturating_sub(self.memory)..filled]);
        self.recent.drain(..self.recent.len().saturating_sub(self.memory));
        Ok(filled)
    }

    fn fill(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let mut filled = 0;
        while filled < out.len() {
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
        self.position += filled as u64;
        Ok(filled)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_position_and_the_size_count_from_the_first_sample() {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, b"head0123456789").unwrap();
        let (mut stream, mut bytes) = (Stream::open(file.path()).unwrap(), Vec::new());
        stream.narrow(4, Some(8));
        stream.read(2, 3, &mut bytes).unwrap();
        assert_eq!((&bytes[..], stream.position(), stream.size()), (&b"234"[..], 5, Some(8)));
    }
}
