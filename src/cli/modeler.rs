//! No command: the window.

use std::path::PathBuf;

use super::overrides::Overrides;
use crate::document::Scene;
use crate::error::Result;

/// The file is read before the window opens, so that a faulty one gets its message at once.
pub fn run(file: Option<PathBuf>, overrides: &Overrides) -> Result<()> {
    let scene = match &file {
        Some(file) => super::open(file, overrides, None)?,
        None => {
            let mut sample = Scene::sample();
            overrides.apply(&mut sample, None)?;
            sample
        }
    };
    open_window(scene, file, overrides.reading())
}

#[cfg(feature = "gui")]
use crate::app::run as open_window;

#[cfg(not(feature = "gui"))]
fn open_window(_: Scene, _: Option<PathBuf>, _: crate::formats::Reading) -> Result<()> {
    crate::error::bail!("this build has no window; build it with the feature \"gui\", or see --help for the commands")
}
