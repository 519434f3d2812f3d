//! Settings that are remembered between runs.

use std::path::{Path, PathBuf};

use bevy::prelude::Resource;
use serde::{Deserialize, Serialize};

use super::units::Unit;
use crate::render::ColorMap;

const RECENT_FILES: usize = 8;

#[derive(Resource, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    pub light_theme: bool,
    pub color_map: ColorMap,
    pub control_net: bool,
    pub ribbons: bool,
    pub wireframe: bool,
    pub grid: bool,
    pub orthographic: bool,
    pub four_views: bool,
    pub unit: Unit,
    /// Two fingers orbit, instead of zooming as a wheel does.
    pub trackpad: bool,
    /// Asks for paths in a text field even where there is a file dialog.
    pub typed_paths: bool,
    pub recent_files: Vec<PathBuf>,
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            light_theme: false,
            color_map: ColorMap::Rainbow,
            control_net: true,
            ribbons: false,
            wireframe: false,
            grid: true,
            orthographic: false,
            four_views: false,
            unit: Unit::Millimetre,
            trackpad: false,
            typed_paths: false,
            recent_files: vec![],
        }
    }
}

pub fn folders() -> Option<directories::ProjectDirs> {
    directories::ProjectDirs::from("", "", "polypatch")
}

fn file() -> Option<PathBuf> {
    Some(folders()?.config_dir().join("settings.json"))
}

impl Preferences {
    /// Settings are a convenience: if they cannot be read or written, the defaults serve.
    pub fn load() -> Self {
        file().and_then(|file| serde_json::from_slice(&std::fs::read(file).ok()?).ok()).unwrap_or_default()
    }

    pub fn store(&self) {
        if let Some((file, folder)) = file().and_then(|file| Some((file.clone(), file.parent()?.to_owned()))) {
            let _ = std::fs::create_dir_all(folder);
            let _ = crate::formats::write_atomically(&file, |out| {
                serde_json::to_writer_pretty(out, self).map_err(crate::Error::new)
            });
        }
    }

    pub fn remember(&mut self, file: &Path) {
        let file = std::path::absolute(file).unwrap_or_else(|_| file.to_owned());
        self.recent_files.retain(|other| *other != file);
        self.recent_files.insert(0, file);
        self.recent_files.truncate(RECENT_FILES);
    }
}
