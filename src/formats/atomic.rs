//! Writing a file so that it is either all new or all old.

use std::fs::{File, Metadata};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard};

use crate::error::{Error, Result, bail, ensure};
use crate::limits::MAX_NESTING;

/// The temporary files of the writes under way.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(vec![]);

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
}

/// Writes beside the file, flushes to disk, and only then takes its place. Permissions, group and symbolic links stay.
pub fn write_atomically<T>(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    let attempt = || {
        let target = behind_links(path)?;
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        ensure!(folder.is_dir(), Io(NotFound): "the folder {} does not exist", folder.display());
        let old = std::fs::metadata(&target).ok();
        if let Some(old) = &old {
            ensure!(old.is_file(), Io(IsADirectory): "this is not a file");
            ensure!(!old.permissions().readonly(), Io(PermissionDenied): "the file is read-only");
            // Renaming asks only the folder, and would replace what belongs to somebody else.
            File::options()
                .write(true)
                .open(&target)
                .map_err(|error| Error::from(error).about("the file may not be written"))?;
        }
        let temporary = {
            let mut unfinished = unfinished();
            // Created like any other file, rather than private as temporary files are.
            let temporary =
                tempfile::Builder::new().prefix(".polypatch-").make_in(folder, |path| File::create_new(path))?;
            unfinished.push(temporary.path().into());
            temporary
        };
        let name = temporary.path().to_owned();
        let result = fill(temporary.as_file(), old.as_ref(), write)
            .and_then(|result| temporary.persist(&target).map(|_| result).map_err(|error| error.error.into()));
        unfinished().retain(|other| *other != name);
        result
    };
    attempt().map_err(|error: Error| error.in_file(path))
}

/// Where a path leads, whether or not there is a file yet.
fn behind_links(path: &Path) -> Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_NESTING {
        let Ok(link) = std::fs::read_link(&path) else { return Ok(path) };
        path = path.parent().unwrap_or(Path::new("")).join(link);
    }
    bail!(Io(InvalidInput): "its symbolic links lead round in a circle")
}

fn fill<T>(file: &File, old: Option<&Metadata>, write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    if let Some(old) = old {
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            // Only root can keep the owner, and only a member the group.
            let _ = fchown(file, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(file, None, Some(old.gid())));
        }
        file.set_permissions(old.permissions())?;
    }
    let mut writer = BufWriter::with_capacity(1 << 16, file);
    let result = write(&mut writer)?;
    writer.flush()?;
    file.sync_all()?;
    Ok(result)
}

/// Removes the temporary files, for a process that is about to end. No write can start while the result is kept.
pub fn abandon_writes() -> impl Sized {
    let unfinished = unfinished();
    unfinished.iter().for_each(|path| drop(std::fs::remove_file(path)));
    unfinished
}

/// Makes SIGTERM and Ctrl+C do that before they end the process.
pub fn abandon_writes_on_signals() {
    #[cfg(unix)]
    if let Ok(mut signals) =
        signal_hook::iterator::Signals::new([signal_hook::consts::SIGTERM, signal_hook::consts::SIGINT])
    {
        std::thread::spawn(move || {
            for signal in signals.forever() {
                let _no_more_writes = abandon_writes();
                let _ = signal_hook::low_level::emulate_default_handler(signal);
            }
        });
    }
}
