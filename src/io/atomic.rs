//! Writing a file so that it is either all new or all old.

use std::io::{BufWriter, Write};
use std::path::Path;

use crate::error::{Error, Result, ensure};

/// Writes beside the file, flushes to disk, and only then takes its place. Permissions and symbolic links stay.
pub fn write_atomically<T>(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    let attempt = || {
        let target = std::fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        ensure!(folder.is_dir(), "the folder {} does not exist", folder.display());
        let old = std::fs::metadata(&target).ok();
        ensure!(old.as_ref().is_none_or(|old| old.is_file()), "this is not a file");
        ensure!(old.as_ref().is_none_or(|old| !old.permissions().readonly()), "the file is read-only");
        // Created like any other file, rather than private as temporary files are.
        let create = |path: &Path| std::fs::File::create_new(path);
        let temporary = tempfile::Builder::new().prefix(".polypatch-").make_in(folder, create)?;
        let mut writer = BufWriter::with_capacity(1 << 16, temporary.as_file());
        let result = write(&mut writer)?;
        writer.flush()?;
        drop(writer);
        if let Some(old) = old {
            temporary.as_file().set_permissions(old.permissions())?;
        }
        temporary.as_file().sync_all()?;
        temporary.persist(&target).map_err(|error| error.error)?;
        Ok(result)
    };
    attempt().map_err(|error: Error| error.in_file(path))
}
