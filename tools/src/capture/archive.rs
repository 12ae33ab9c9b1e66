//! A SigMF archive, which is a tar file. Its samples are read in place.

use std::{
    fs::File,
    io::{self, Read, Seek, SeekFrom},
    path::{Path, PathBuf},
};

use super::sigmf::MAX_BYTES;
use crate::{
    error::{Result, bail, ensure},
    text::{self, quoted},
};

/// The limit on all of the archive's headers together: room for thousands of files.
const MAX_HEADER_BYTES: usize = 4 << 20;

/// Where a file lies in the archive.
pub struct Member {
    pub path: PathBuf,
    pub start: u64,
    pub bytes: u64,
}

pub struct Archive(Vec<Member>);

/// Fails once so many bytes have been read, because a header can state a name of any length.
struct Budget<'a>(&'a File, usize);

impl Read for Budget<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(out)?;
        let left = self.1.checked_sub(count);
        self.1 = left.ok_or(io::Error::other("its headers exceed the limit of 4 MiB"))?;
        Ok(count)
    }
}

impl Seek for Budget<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

impl Archive {
    pub fn list(mut file: &File) -> Result<Self> {
        file.rewind()?;
        let mut archive = tar::Archive::new(Budget(file, MAX_HEADER_BYTES));
        let mut members = Vec::new();
        let mut list = || {
            for entry in archive.entries_with_seek()? {
                let entry = entry?;
                let path = entry.path()?.into_owned();
                // macOS puts each file's attributes beside it under such a name.
                let is_shadow =
                    path.file_name().is_some_and(|n| n.as_encoded_bytes().starts_with(b"._"));
                if entry.header().entry_type().is_file() && !is_shadow {
                    members.push(Member {
                        path,
                        start: entry.raw_file_position(),
                        bytes: entry.size(),
                    });
                }
            }
            io::Result::Ok(())
        };
        if let Err(error) = list() {
            bail!("the archive is damaged: {:.200}", error.to_string());
        }
        Ok(Self(members))
    }

    /// The metadata of its one recording.
    pub fn meta(&self) -> Result<&Member> {
        let all = self.0.iter().filter(|member| text::extension(&member.path) == "sigmf-meta");
        match all.collect::<Vec<_>>()[..] {
            [] => bail!("it is a tar archive without a .sigmf-meta; unpack it"),
            [meta] => {
                ensure!(meta.bytes <= MAX_BYTES, "its metadata exceeds the limit of 4 MiB");
                Ok(meta)
            }
            ref all => bail!(
                "it holds {} recordings; unpack it with `tar xf`, and give the .sigmf-meta of each antenna",
                all.len()
            ),
        }
    }

    pub fn find(&self, path: &Path) -> Result<&Member> {
        match self.0.iter().rfind(|member| member.path == path) {
            Some(member) => Ok(member),
            None => bail!("the archive has no plain file {}", quoted(&path.to_string_lossy())),
        }
    }
}
