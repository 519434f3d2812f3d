//! The saved document, and the edits on it.

mod backdrop;
mod edit;
mod finishing;
#[cfg(any(test, feature = "gui"))]
mod history;
#[cfg(test)]
mod tests;
mod undo;

use std::path::PathBuf;

use self::undo::{Aids, History};
use crate::analysis::LastCheck;
use crate::diagnostics::{Diagnostic, Finding, Log, sentences};
use crate::error::{Result, bail};
use crate::fairing::Goal;
use crate::geometry::Patch;
use crate::model::{FaceId, Model};
use crate::operations::shaping::Setting;
use crate::progress::Watch;
use crate::schemes::Scheme;
use crate::solve::Body;
use crate::steps::{Memo, Step};
use crate::verdict::{Inspection, Verdict};
use crate::{curves, solve};

pub use backdrop::Backdrop;
pub use edit::Edit;
#[cfg(any(test, feature = "gui"))]
pub use history::Document;
#[cfg(feature = "gui")]
pub use history::Work;

/// A network of curves with the patches that fill it. Lengths are in millimetres.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scene {
    /// The skin.
    pub(crate) model: Model,
    pub(crate) steps: Vec<Step>,
    pub(crate) memo: Memo,
    /// The mesh that the model is held against.
    pub(crate) reference: Option<PathBuf>,
    /// That same path, if the mesh has Y up.
    pub(crate) y_up_mesh: Option<PathBuf>,
    /// At most one for each axis.
    pub(crate) backdrops: Vec<Backdrop>,
    /// What opening the file had to say.
    pub(crate) log: Log,
    pub(crate) sources: Sources,
    /// Of a program's edits. The window keeps its own, with drags.
    pub(crate) history: History,
    pub(crate) last_edit: LastEdit,
    /// Whoever waits for this scene's work follows and stops it through this.
    pub(crate) progress: Watch,
}

/// The files that a scene's curves were read from, which a mesh must not replace.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources(pub Vec<PathBuf>);

/// Where its curves came from is no part of what a scene is.
impl PartialEq for Sources {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// What the latest edit had to say, which is no part of what a scene is either.
#[derive(Clone, Debug, Default)]
pub(crate) struct LastEdit(Vec<Diagnostic>);

impl PartialEq for LastEdit {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Scene {
    /// The surfaces, without mirror images.
    ///
    /// # Errors
    /// If a patch's settings do not suit its loop.
    pub fn patches(&self) -> Result<Vec<Patch>> {
        self.model.faces().keys().map(|&id| solve::patch(&self.model, id)).collect()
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
        if scheme.is_polygonal() && self.model.has_fixed_faces() && self.shapeable_faces().is_empty() {
            let mut refilled = self.refilled(Scheme::Mp)?;
            refilled.set_scheme(scheme)?;
            self.edit(&Edit::Replace(self.model.changes_into(&refilled.model)))?;
            self.log = refilled.log;
            return Ok(());
        }
        self.edit(&Edit::Set(self.shapeable_faces(), Setting::Scheme(scheme))).map(drop)
    }

    /// What a user should know before relying on the model: skipped input, gaps, openings, folds, clashes, creases and
    /// approximations. These are the diagnostics of [`Self::verdict`] as sentences, with long runs of one kind cut short.
    pub fn warnings(&self) -> Vec<String> {
        sentences(&self.inspect().verdict.diagnostics)
    }

    /// How many solids and free edges the model has, its volume, and all that is wrong with it.
    pub fn verdict(&self) -> Verdict {
        self.inspect().with_volume().verdict
    }

    pub(crate) fn inspect(&self) -> Inspection {
        self.inspect_after(None)
    }

    /// The same result, but sooner where little of the skin has changed since its `last` check.
    pub(crate) fn inspect_after(&self, last: Option<&mut LastCheck>) -> Inspection {
        let missing = self.reference.iter().filter(|path| !path.exists());
        let missing = missing.map(|path| Finding::MissingReference(path.clone()).into());
        let earlier = self.log.diagnostics.iter().cloned().chain(missing).collect();
        match self.last_stage() {
            Some(stage) => self.inspect_stage(&stage, earlier, last),
            None => Inspection::new(&self.model, earlier, last),
        }
    }

    /// The finished body, for commands that are pointless without a surface.
    pub(crate) fn filled_body(&self) -> Result<Body> {
        let model = self.finished();
        if model.faces().is_empty() {
            let is_mesh =
                |own: &&crate::diagnostics::Diagnostic| matches!(own.finding, Finding::MeshAsReference { .. });
            if let Some(note) = self.log.diagnostics.iter().find(is_mesh) {
                bail!("there is no patch yet: {note}");
            }
            match curves::gaps(&model).first() {
                Some(gap) => bail!("no loop could be filled: {gap}"),
                None => bail!("there is no patch, and no closed loop of curves was filled"),
            }
        }
        solve::body(&model)
    }

    pub(crate) fn face_ids(&self) -> Vec<FaceId> {
        self.model.faces().keys().copied().collect()
    }

    /// The faces that are not fixed.
    pub(crate) fn shapeable_faces(&self) -> Vec<FaceId> {
        self.model.without_fixed(&self.face_ids())
    }

    /// Applies an edit for good, or not at all, and returns what it has to say.
    pub(crate) fn edit(&mut self, edit: &Edit) -> Result<Log> {
        self.transaction(|scene| scene.edit_within(edit))
    }

    /// The same for an edit that is a part of opening the scene: it cannot be undone, and its words are kept for the verdict.
    pub(crate) fn edit_and_log(&mut self, edit: &Edit) -> Result<()> {
        self.edit(edit).map(|log| self.log.append(log))?;
        (self.history, self.last_edit) = Default::default();
        Ok(())
    }

    /// Applies several edits together, or none.
    pub(crate) fn edit_all(&mut self, edits: &[Edit]) -> Result<Log> {
        self.transaction(|scene| {
            let mut log = Log::default();
            for edit in edits {
                log.append(scene.edit_within(edit)?);
            }
            Ok(log)
        })
    }

    /// Keeps the edits that `work` makes with [`Self::edit_within`], as one to undo, only if all of it succeeds.
    pub(crate) fn transaction(&mut self, work: impl FnOnce(&mut Self) -> Result<Log>) -> Result<Log> {
        self.model.take_journal();
        let before = Aids::of(self);
        let result = work(self);
        match &result {
            Ok(log) => {
                self.last_edit = LastEdit(log.diagnostics.clone());
                self.with_history(|history, scene| history.record(scene, before));
            }
            Err(_) => {
                self.model.roll_back(0);
                before.restore(self);
            }
        }
        result
    }

    pub(crate) fn edit_within(&mut self, edit: &Edit) -> Result<Log> {
        edit.apply(self, Goal::default(), &self.progress.clone())
    }

    /// What the latest edit had to say, as data: such as that a healed shape is a guess, or a point far from any face.
    pub fn last_diagnostics(&self) -> &[Diagnostic] {
        &self.last_edit.0
    }

    /// Takes back the latest edit, and returns whether there was one. Ids come back with what they name.
    pub fn undo(&mut self) -> bool {
        let can_undo = self.history.can_undo();
        self.last_edit.0.clear();
        self.with_history(|history, scene| _ = history.undo(scene));
        can_undo
    }

    /// Makes again the edit that was taken back last, and returns whether there was one.
    pub fn redo(&mut self) -> bool {
        let can_redo = self.history.can_redo();
        self.last_edit.0.clear();
        self.with_history(|history, scene| _ = history.redo(scene));
        can_redo
    }

    /// Frees the memory that [`Self::undo`] and [`Self::redo`] need, which grows with every edit.
    pub fn forget_history(&mut self) {
        self.history = History::default();
    }

    fn with_history(&mut self, work: impl FnOnce(&mut History, &mut Self)) {
        let mut history = std::mem::take(&mut self.history);
        work(&mut history, self);
        self.history = history;
    }
}
