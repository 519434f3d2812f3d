//! What a path is asked for, and the extensions that serve.

use std::path::{Path, PathBuf};

use crate::formats::{MESHES, READABLE, WRITABLE, extension};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    Open,
    Import,
    Mesh,
    /// Behind the view along this axis.
    Backdrop(usize),
    Save,
    /// With the extension to offer.
    Export(&'static str),
    Picture,
}

impl Purpose {
    pub fn title(self) -> &'static str {
        match self {
            Self::Open => "Open",
            Self::Import => "Import",
            Self::Backdrop(_) => "Load picture",
            Self::Mesh => "Load reference mesh",
            Self::Save => "Save as",
            Self::Export(_) => "Export",
            Self::Picture => "Save picture",
        }
    }

    pub fn extensions(self) -> Vec<&'static str> {
        match self {
            Self::Open | Self::Import => READABLE.into(),
            Self::Backdrop(_) => vec!["png", "jpg", "jpeg"],
            Self::Mesh => MESHES.into(),
            Self::Save => vec!["ron"],
            Self::Export(first) => {
                [first].into_iter().chain(WRITABLE.into_iter().filter(|&other| other != first)).collect()
            }
            Self::Picture => vec!["png"],
        }
    }

    pub fn writes(self) -> bool {
        matches!(self, Self::Save | Self::Export(_) | Self::Picture)
    }

    /// Whether completing the path leads to another file, and that one exists.
    pub fn replaces_unasked(self, path: &Path) -> bool {
        let completed = self.completed(path.into());
        completed != path && completed.exists()
    }

    /// The path, with the first extension added if it has none that serves.
    pub fn completed(self, path: PathBuf) -> PathBuf {
        if !self.writes() || self.extensions().contains(&extension(&path).as_str()) {
            path
        } else {
            path.with_added_extension(self.extensions()[0])
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_added_extension_does_not_replace_a_file_unasked() {
        let folder = tempfile::tempdir().unwrap();
        let purpose = Purpose::Export("step");
        std::fs::write(folder.path().join("body.step"), "old").unwrap();
        let asks = ["body", "body.step", "other"].map(|name| purpose.replaces_unasked(&folder.path().join(name)));
        assert_eq!(asks, [true, false, false]);
    }
}
