//! Output files, which appear whole or not at all.

use std::{
    fs::{self, File},
    io::{self, Write},
    os::unix::fs::PermissionsExt,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use tempfile::NamedTempFile;

/// A path that has been checked, so that long work does not end in a refusal.
pub struct Target {
    path: PathBuf,
    force: bool,
}

enum Sink {
    /// Standard output, a device or a pipe, which cannot be replaced.
    Direct(Box<dyn Write>),
    /// A hidden file beside the target, which is removed when it is dropped.
    Hidden(NamedTempFile),
}

/// A file that is being written.
pub struct Draft<'a> {
    target: &'a Target,
    sink: Sink,
}

impl Target {
    /// `-` is standard output.
    pub fn new(path: &Path, force: bool) -> Result<Self> {
        let target = Self { path: path.into(), force };
        ensure!(!path.is_dir(), "{} is a directory, but must name a file", path.display());
        if !target.is_stream() {
            let exists = path.symlink_metadata().is_ok();
            ensure!(force || !exists, "{} exists; give --force to replace it", path.display());
            // A link stays, and what it points to is replaced.
            let target = Self { path: fs::canonicalize(path).unwrap_or(target.path), force };
            target.draft()?;
            return Ok(target);
        }
        Ok(target)
    }

    /// The target of a flag that may be absent.
    pub fn optional(path: Option<&PathBuf>, force: bool) -> Result<Option<Self>> {
        path.map(|path| Self::new(path, force)).transpose()
    }

    pub fn is_stdout(&self) -> bool {
        self.path == Path::new("-")
    }

    fn is_stream(&self) -> bool {
        self.is_stdout() || self.path.metadata().is_ok_and(|metadata| !metadata.is_file())
    }

    pub fn name(&self) -> String {
        self.path.display().to_string()
    }

    fn failure(&self) -> String {
        format!("cannot write {}", self.name())
    }

    pub fn draft(&self) -> Result<Draft<'_>> {
        let sink = if self.is_stdout() {
            Ok(Sink::Direct(Box::new(io::stdout())))
        } else if self.is_stream() {
            File::options().write(true).open(&self.path).map(|file| Sink::Direct(Box::new(file)))
        } else {
            let folder = self.path.parent().filter(|folder| !folder.as_os_str().is_empty());
            let mut builder = tempfile::Builder::new();
            builder.prefix(".nrprach-").permissions(fs::Permissions::from_mode(0o666));
            // The error would otherwise name the hidden file.
            let file = builder.tempfile_in(folder.unwrap_or(Path::new(".")));
            file.map(Sink::Hidden).map_err(|error| error.kind().into())
        };
        Ok(Draft { target: self, sink: sink.with_context(|| self.failure())? })
    }

    pub fn write(&self, text: &str) -> Result<()> {
        let mut draft = self.draft()?;
        draft.append(text.as_bytes())?;
        draft.publish()
    }
}

impl Draft<'_> {
    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        let written = match &mut self.sink {
            Sink::Direct(stream) => stream.write_all(bytes),
            Sink::Hidden(file) => file.as_file_mut().write_all(bytes),
        };
        written.with_context(|| self.target.failure())
    }

    /// Gives the file its name.
    pub fn publish(self) -> Result<()> {
        let Target { path, force } = self.target;
        let published = match self.sink {
            Sink::Direct(mut stream) => stream.flush(),
            Sink::Hidden(file) if *force => file.persist(path).map(drop).map_err(Into::into),
            Sink::Hidden(file) => file.persist_noclobber(path).map(drop).map_err(Into::into),
        };
        published.with_context(|| self.target.failure())
    }
}
