//! Output files, which appear whole or not at all.

use std::{
    fs::{self, File},
    io::{self, Seek, Write},
    os::{fd::AsRawFd, unix::fs::PermissionsExt},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use rustix::fs::{AtFlags, CWD, linkat};
use tempfile::TempPath;

/// A path that has been checked, so that long work does not end in a refusal.
pub struct Target {
    path: PathBuf,
    force: bool,
}

enum Sink {
    /// Standard output, a device or a pipe, which cannot be replaced.
    Direct(Box<dyn Write>),
    /// A file without a name in the target's folder. However the process ends, nothing is left.
    Nameless(File),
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

    fn folder(&self) -> &Path {
        self.path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
    }

    pub fn draft(&self) -> Result<Draft<'_>> {
        let sink = if self.is_stdout() {
            Ok(Sink::Direct(Box::new(io::stdout())))
        } else if self.is_stream() {
            File::options().write(true).open(&self.path).map(|file| Sink::Direct(Box::new(file)))
        } else {
            let folder = self.folder();
            ensure!(
                folder.try_exists().unwrap_or(true),
                "{}: the folder {} does not exist",
                self.failure(),
                folder.display()
            );
            // The error could otherwise name a temporary file.
            tempfile::tempfile_in(folder).map(Sink::Nameless).map_err(|error| error.kind().into())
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
            Sink::Nameless(file) => file.write_all(bytes),
        };
        written.with_context(|| self.target.failure())
    }

    /// Gives the file its name.
    pub fn publish(self) -> Result<()> {
        let Target { path, force } = self.target;
        let published = match self.sink {
            Sink::Direct(mut stream) => stream.flush(),
            Sink::Nameless(file) => name(&file, self.target.folder()).and_then(|hidden| {
                Ok(if *force { hidden.persist(path) } else { hidden.persist_noclobber(path) }?)
            }),
        };
        published.with_context(|| self.target.failure())
    }
}

/// Gives a nameless file a hidden name. Where the system cannot, that is the name of a copy.
fn name(mut file: &File, folder: &Path) -> io::Result<TempPath> {
    let (mut builder, own) =
        (tempfile::Builder::new(), format!("/proc/self/fd/{}", file.as_raw_fd()));
    builder.prefix(".nrprach-").permissions(fs::Permissions::from_mode(0o666));
    let link = |hidden: &Path| Ok(linkat(CWD, &own, CWD, hidden, AtFlags::SYMLINK_FOLLOW)?);
    builder.make_in(folder, link).map(|hidden| hidden.into_temp_path()).or_else(|_| {
        let mut copy = builder.tempfile_in(folder)?;
        file.rewind()?;
        io::copy(&mut file, copy.as_file_mut())?;
        Ok(copy.into_temp_path())
    })
}
