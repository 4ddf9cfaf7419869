//! Where output goes. A file is checked before the work begins, and replaced only once its successor is whole.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use tempfile::NamedTempFile;

use super::naming::Content;
use super::unfinished;

/// What a command writes into.
pub(crate) type Sink<'a> = BufWriter<&'a mut dyn Write>;

/// A place that could be written when it was checked.
pub(crate) enum Target {
    Stdout,
    /// A device, a pipe or an open descriptor, which can be written to but not replaced.
    Stream(PathBuf),
    File {
        /// As the user gave it.
        name: PathBuf,
        /// With every link followed, so that the links stay.
        real: PathBuf,
    },
}

/// Checks the targets of one command, so that none overwrites an input or another target.
#[derive(Default)]
pub(crate) struct Targets {
    inputs: Vec<PathBuf>,
    outputs: Vec<PathBuf>,
    stdout_taken: bool,
    pub(crate) warnings: Vec<String>,
}

impl Targets {
    pub(crate) fn sparing<'a>(inputs: impl IntoIterator<Item = &'a Path>) -> Self {
        // Standard input may be redirected from a file.
        let real = |path: &Path| fs::canonicalize(if path == "-" { Path::new("/dev/stdin") } else { path }).ok();
        Targets { inputs: inputs.into_iter().filter_map(real).collect(), ..Targets::default() }
    }

    /// Like [`claim`](Self::claim), with that of the `offered` contents which the name asks for, or else the first.
    pub(crate) fn claim_for(&mut self, path: &Path, offered: &[Content]) -> Result<(Target, Content)> {
        let content = offered.iter().copied().find(|content| content.is_named_by(path)).unwrap_or(offered[0]);
        self.warnings.extend(content.warning(path, offered));
        Ok((self.claim(path)?, content))
    }

    /// The target that `path` names; `-` is standard output.
    pub(crate) fn claim(&mut self, path: &Path) -> Result<Target> {
        let target = Target::check(path).with_context(|| cannot_write(path))?;
        match &target {
            Target::Stdout if self.stdout_taken => {
                bail!("two outputs would go to standard output; name a file for one")
            }
            Target::Stdout => self.stdout_taken = true,
            Target::File { real, .. } if self.inputs.contains(real) => {
                bail!("{} is an input of this command, and would be overwritten; choose another name", path.display())
            }
            Target::File { real, .. } if self.outputs.contains(real) => {
                bail!("{} is named for two outputs; choose another name for one", path.display())
            }
            Target::File { real, .. } => self.outputs.push(real.clone()),
            Target::Stream(_) => {}
        }
        Ok(target)
    }
}

impl Target {
    fn check(path: &Path) -> Result<Target> {
        if path == "-" || path == "/dev/stdout" {
            return Ok(Target::Stdout);
        }
        let existing = match fs::metadata(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            metadata => Some(metadata?),
        };
        match &existing {
            Some(metadata) if metadata.is_dir() => bail!("it is a directory"),
            Some(metadata) if !metadata.is_file() => return Ok(Target::Stream(path.into())),
            Some(metadata) if metadata.permissions().readonly() => bail!("it is read-only"),
            None if path.to_string_lossy().ends_with(std::path::is_separator) => bail!("it names a directory"),
            _ => {}
        }
        let Some(real) = follow_links(path)? else {
            return Ok(Target::Stream(path.into()));
        };
        // The trial file goes at once, so that a process killed in a long solve leaves nothing behind.
        temporary_beside(&real)?;
        Ok(Target::File { name: path.into(), real })
    }

    /// Writes what `content` produces. A reader that has closed its pipe wants no more, which is no error.
    pub(crate) fn write(&self, content: impl FnOnce(&mut Sink) -> io::Result<()>) -> Result<()> {
        let (name, outcome) = match self {
            Target::Stdout => (Path::new("standard output"), buffered(&mut io::stdout().lock(), content)),
            Target::Stream(name) => {
                let stream = File::options().append(true).open(name);
                (name.as_path(), stream.and_then(|mut stream| buffered(&mut stream, content)))
            }
            Target::File { name, real } => (name.as_path(), replace(real, content)),
        };
        match outcome {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
            outcome => outcome.with_context(|| cannot_write(name)),
        }
    }
}

/// Checks that files can be written in `folder`, which need not exist yet.
pub(crate) fn check_directory(folder: &Path) -> Result<()> {
    let check = || {
        let folder = std::path::absolute(folder)?;
        let existing = folder.ancestors().find(|ancestor| ancestor.exists()).unwrap_or(&folder);
        ensure!(existing.is_dir(), "{} is not a directory", existing.display());
        temporary_beside(&existing.join("file"))?;
        Ok(())
    };
    check().with_context(|| format!("cannot write into {}", folder.display()))
}

fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}

/// The file that writing to `path` would change or create, or `None` where it stands for an open descriptor.
fn follow_links(path: &Path) -> Result<Option<PathBuf>> {
    let mut path = std::path::absolute(path)?;
    // This ends, as the caller's `fs::metadata` has refused a loop of links.
    loop {
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else { bail!("it names no file") };
        let folder = fs::canonicalize(folder).with_context(|| format!("the directory {}", folder.display()))?;
        if folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev")) {
            return Ok(None);
        }
        match fs::read_link(&path) {
            Ok(next) => path = folder.join(next),
            Err(_) => return Ok(Some(folder.join(name))),
        }
    }
}

fn temporary_beside(file: &Path) -> io::Result<NamedTempFile> {
    // Opened here, as the library's own files are private to their owner and its errors name the random file.
    let create = |path: &Path| File::create_new(path);
    tempfile::Builder::new().prefix(".slackwatt-").make_in(file.parent().unwrap_or(file), create)
}

fn replace(file: &Path, content: impl FnOnce(&mut Sink) -> io::Result<()>) -> io::Result<()> {
    let mut successor = unfinished::begin(|| temporary_beside(file))?;
    let old = fs::metadata(file).ok();
    if let Some(old) = &old {
        successor.as_file().set_permissions(old.permissions())?;
    }
    buffered(successor.as_file_mut(), content)?;
    if old.is_some() {
        // The old content must not go before the new is on the disk.
        successor.as_file().sync_data()?;
    }
    successor.persist(file)?;
    Ok(())
}

fn buffered(out: &mut dyn Write, content: impl FnOnce(&mut Sink) -> io::Result<()>) -> io::Result<()> {
    let mut sink = BufWriter::with_capacity(1 << 18, out);
    content(&mut sink)?;
    sink.flush()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failure_half_way_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out");
        fs::write(&path, "old").unwrap();
        let target = Targets::sparing([]).claim(&path).unwrap();
        let failing = |out: &mut Sink| out.write_all(&[0; 1 << 20]).and(Err(ErrorKind::StorageFull.into()));
        assert!(target.write(failing).is_err());
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
