//! The saved document, and the edits on it.

pub mod compare;
mod document;
mod edit;
pub mod filling;
mod handles;
mod moving;
pub mod optimise;
pub mod report;
mod shaping;
mod snap;
mod structure;
mod symmetry;
mod tangents;
#[cfg(test)]
mod tests;
mod through;

use std::path::PathBuf;

pub use document::Document;
pub use edit::{Edit, Setting};
pub use handles::{Handle, curve_handles, patch_handles, ribbon_row, spline_ribbons, weight_point};
pub use shaping::Fullness;
pub use snap::onto_mesh;

use crate::error::{Result, bail};
use crate::network::{Body, FaceId, Network};
use crate::patch::Scheme;
use crate::spline::Goal;
use crate::surface::Patch;

/// A network of curves with the patches that fill it. Lengths are in millimetres.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scene {
    pub(crate) network: Network,
    /// The mesh that the model is held against.
    pub(crate) reference: Option<PathBuf>,
    /// What opening the file had to say.
    pub(crate) notes: Vec<String>,
}

impl Scene {
    /// The surfaces, without mirror images.
    ///
    /// # Errors
    /// If a patch's settings do not suit its loop.
    pub fn patches(&self) -> Result<Vec<Patch>> {
        self.network.faces().keys().map(|&id| self.network.patch(id)).collect()
    }

    /// Switches every patch to a scheme, keeping boundaries and ribbons. A spline whose loop the scheme cannot fill in
    /// one piece, such as a circle or a ring, becomes several patches.
    ///
    /// # Errors
    /// If the scheme cannot fill one of the loops. The scene then stays as it was.
    pub fn set_scheme(&mut self, scheme: Scheme) -> Result<()> {
        self.edit(&Edit::Set(self.face_ids(), Setting::Scheme(scheme))).map(drop)
    }

    /// What a user should know before relying on the model: skipped input, gaps, folds, creases and approximations.
    pub fn warnings(&self) -> Vec<String> {
        match self.network.body() {
            Ok(body) => report::warnings(self, &body),
            Err(error) => vec![error.to_string()],
        }
    }

    /// The body, for commands that are pointless without a surface.
    pub(crate) fn filled_body(&self) -> Result<Body> {
        if self.network.faces().is_empty() {
            match self.network.gaps().first() {
                Some(gap) => bail!("no loop could be filled: {gap}"),
                None => bail!("there is no patch, and no closed loop of curves was filled"),
            }
        }
        self.network.body()
    }

    pub(crate) fn face_ids(&self) -> Vec<FaceId> {
        self.network.faces().keys().copied().collect()
    }

    /// Applies an edit for good, or not at all, and returns what it has to say.
    pub(crate) fn edit(&mut self, edit: &Edit) -> Result<Vec<String>> {
        let notes = edit.apply(self, Goal::default());
        self.network.take_journal();
        notes
    }
}
