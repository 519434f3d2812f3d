//! The scene file.

mod fixed;
mod geometry;
mod read;
mod records;
mod steps;
mod write;

use std::path::{Component, Path, PathBuf};

pub use read::read;
pub use write::write;

fn options() -> ron::Options {
    ron::Options::default()
        .with_recursion_limit(crate::limits::MAX_NESTING)
        .with_default_extension(ron::extensions::Extensions::IMPLICIT_SOME)
}

/// An absolute path without `..`, and without links as far as it exists.
fn absolute(path: &Path) -> PathBuf {
    let mut clean = PathBuf::new();
    for component in std::path::absolute(path).unwrap_or_else(|_| path.to_owned()).components() {
        if component == Component::ParentDir {
            clean = clean.canonicalize().unwrap_or(clean);
            clean.pop();
        } else {
            clean.push(component);
        }
    }
    clean
}

fn folder_of(file: &Path) -> PathBuf {
    let folder = absolute(file).parent().map(Path::to_owned).unwrap_or_default();
    folder.canonicalize().unwrap_or(folder)
}

/// Where a path that a scene file holds leads.
pub fn resolved(relative: &Path, scene_file: &Path) -> PathBuf {
    absolute(&folder_of(scene_file).join(relative))
}

/// The way from a scene file to another file, with the slashes that every system reads.
fn relative(target: &Path, scene_file: &Path) -> String {
    let from = folder_of(scene_file);
    let to = folder_of(target).join(target.file_name().unwrap_or_default());
    let common = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
    if common == 0 {
        return to.to_string_lossy().into();
    }
    let up = from.components().skip(common).map(|_| "..".into());
    up.chain(to.components().skip(common).map(|part| part.as_os_str().to_string_lossy())).collect::<Vec<_>>().join("/")
}
