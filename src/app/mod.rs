//! The modeler: one plugin per concern. Panels are in `ui`, and what happens in the 3D views in `viewport`.

mod autosave;
mod cameras;
mod chooser;
mod commands;
mod files;
mod findings;
mod jobs;
mod model;
mod pacing;
mod preferences;
mod scenery;
mod selection;
mod stage;
mod startup;
mod studio;
pub mod surfaces;
mod ui;
mod viewport;

use bevy::prelude::*;
pub use model::Model;
pub use startup::run;

/// A frame goes through these in order, so that an edit shows in the frame that made it.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
enum Phase {
    /// Panels, mouse and keyboard send edits.
    Input,
    /// Entities follow the document, and the surfaces that changed are rebuilt.
    Evaluate,
    /// Cameras, materials and lines follow.
    Display,
}
