//! The saved document, and the edits on it.

mod backdrop;
#[cfg(any(test, feature = "gui"))]
mod blending;
pub mod compare;
mod copying;
#[cfg(any(test, feature = "gui"))]
mod document;
mod edit;
pub mod faults;
pub mod filling;
mod handles;
mod holes;
pub mod mending;
mod moving;
#[cfg(any(test, feature = "gui"))]
mod offered;
pub mod optimise;
#[cfg(any(test, feature = "gui"))]
mod patterns;
mod rebuilding;
pub mod report;
mod shaping;
#[cfg(any(test, feature = "gui"))]
mod snap;
mod structure;
mod symmetry;
mod tangents;
#[cfg(test)]
mod tests;
pub mod through;

use std::path::PathBuf;

pub use backdrop::Backdrop;
pub use copying::Copies;
pub use edit::{Edit, Setting};
pub use handles::Handle;
pub use holes::{HoleFill, Holes};
pub use shaping::Fullness;
#[cfg(any(test, feature = "gui"))]
pub use {
    blending::{BlendEnd, blend_curve},
    document::Document,
    offered::{curve_handles, patch_handles},
    patterns::Pattern,
    snap::onto_mesh,
};
#[cfg(feature = "gui")]
pub use {
    handles::{ribbon_row, spline_ribbons},
    offered::weight_point,
    patterns::{about, translation},
    rebuilding::REBUILT_POINTS,
};

use self::report::Report;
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
    /// That same path, if the mesh has Y up.
    pub(crate) y_up_mesh: Option<PathBuf>,
    /// At most one for each axis.
    pub(crate) backdrops: Vec<Backdrop>,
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
    /// The faces of a CAD part stay as they are, unless there is nothing else: one of the papers' schemes then fills
    /// the part anew from its edges.
    ///
    /// # Errors
    /// If the scheme cannot fill one of the loops. The scene then stays as it was.
    pub fn set_scheme(&mut self, scheme: Scheme) -> Result<()> {
        if scheme.is_polygonal() && self.network.has_fixed_faces() && self.shapeable_faces().is_empty() {
            let mut refilled = self.refilled(Scheme::Mp)?;
            refilled.set_scheme(scheme)?;
            self.network = refilled.network;
            self.notes = refilled.notes;
            return Ok(());
        }
        self.edit(&Edit::Set(self.shapeable_faces(), Setting::Scheme(scheme))).map(drop)
    }

    /// What a user should know before relying on the model: skipped input, gaps, openings, folds, clashes, creases and
    /// approximations.
    pub fn warnings(&self) -> Vec<String> {
        self.report().texts()
    }

    pub(crate) fn report(&self) -> Report {
        match self.network.body() {
            Ok(body) => Report::new(self, &body),
            Err(error) => Report { warnings: vec![error.to_string().into()], faults: vec![] },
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

    /// The faces that are not fixed.
    pub(crate) fn shapeable_faces(&self) -> Vec<FaceId> {
        self.network.without_fixed(&self.face_ids())
    }

    /// Applies an edit for good, or not at all, and returns what it has to say.
    pub(crate) fn edit(&mut self, edit: &Edit) -> Result<Vec<String>> {
        self.transaction(|scene| scene.edit_within(edit))
    }

    /// The same for several edits together.
    pub(crate) fn edit_all(&mut self, edits: &[Edit]) -> Result<Vec<String>> {
        self.transaction(|scene| {
            edits.iter().try_fold(vec![], |notes, edit| Ok([notes, scene.edit_within(edit)?].concat()))
        })
    }

    /// Keeps the edits that `work` makes with [`Self::edit_within`] only if all of it succeeds.
    pub(crate) fn transaction<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let start = self.network.journal().len();
        let result = work(self);
        if result.is_err() {
            self.network.roll_back(start);
        }
        self.network.take_journal();
        result
    }

    pub(crate) fn edit_within(&mut self, edit: &Edit) -> Result<Vec<String>> {
        edit.apply(self, Goal::default())
    }
}
