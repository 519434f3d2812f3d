//! A file is all new or all old, and stays the user's own.

use std::io::Write;

use super::*;
use crate::progress::Progress;

fn write_new(path: &Path) -> Result<()> {
    write_atomically(path, |out| Ok(out.write_all(b"new")?))
}

/// A file that holds "old", alone in its folder.
fn old_file(name: &str) -> (tempfile::TempDir, std::path::PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, "old").unwrap();
    (folder, path)
}

#[track_caller]
fn assert_untouched(path: &Path) {
    assert_eq!(std::fs::read(path).unwrap(), b"old");
    assert_eq!(std::fs::read_dir(path.parent().unwrap()).unwrap().count(), 1);
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let (_folder, path) = old_file("scene.ron");
    let full_disk = |out: &mut dyn Write| -> Result<()> {
        out.write_all(&[b'x'; 1 << 20])?;
        assert_eq!(std::fs::read(&path).unwrap(), b"old", "a kill at this moment would have lost the file");
        Err(std::io::Error::from(std::io::ErrorKind::StorageFull).into())
    };
    assert!(write_atomically(&path, full_disk).unwrap_err().to_string().contains("scene.ron"));
    assert_untouched(&path);
}

#[test]
fn a_read_only_file_is_refused() {
    let (_folder, path) = old_file("scene.ron");
    let mut permissions = std::fs::metadata(&path).unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(&path, permissions).unwrap();
    assert!(write_new(&path).unwrap_err().to_string().contains("scene.ron: the file is read-only"));
    assert_untouched(&path);
}

#[cfg(unix)]
#[test]
fn a_file_keeps_its_group_and_mode() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
    let (_folder, path) = old_file("scene.ron");
    let own = std::fs::metadata(&path).unwrap().gid();
    // Any other group that this user may give a file to.
    let group = (0..200).find(|&group| group != own && chown(&path, None, Some(group)).is_ok()).unwrap_or(own);
    std::fs::set_permissions(&path, PermissionsExt::from_mode(0o660)).unwrap();
    write_new(&path).unwrap();
    let new = std::fs::metadata(&path).unwrap();
    assert_eq!((new.gid(), new.mode() & 0o777, std::fs::read(&path).unwrap()), (group, 0o660, b"new".to_vec()));
}

#[cfg(unix)]
#[test]
fn a_dangling_link_is_written_through() {
    let folder = tempfile::tempdir().unwrap();
    let [link, circle] = ["link.ron", "circle.ron"].map(|name| folder.path().join(name));
    std::os::unix::fs::symlink("target.ron", &link).unwrap();
    write_new(&link).unwrap();
    assert!(link.is_symlink() && std::fs::read(folder.path().join("target.ron")).unwrap() == b"new");
    std::os::unix::fs::symlink("circle.ron", &circle).unwrap();
    assert!(write_new(&circle).unwrap_err().to_string().contains("in a circle"));
}

#[test]
fn a_mesh_export_counts_its_progress_and_stops_when_cancelled() {
    let scene = open(&case("prism-cage.obj"), "obj").unwrap();
    for extension in ["stl", "obj", "ply", "glb"] {
        let (_folder, path) = old_file(&format!("mesh.{extension}"));
        let export = |progress: &Progress| scene.export_if(&path, &ExportOptions::default(), progress, |_| true);
        let [cancelled, watched] = [Progress::default(), Progress::default()];
        cancelled.cancel();
        assert!(export(&cancelled).unwrap_err().to_string().contains("cancelled"));
        assert_untouched(&path);
        export(&watched).unwrap();
        assert_eq!(watched.fraction(), 1.0, "{extension}");
    }
}
