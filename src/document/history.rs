//! A scene being edited: undo, redo, and drags that count as one step.

use super::undo::{Aids, History};
use super::{Edit, Scene};
use crate::diagnostics::Log;
use crate::error::Result;
use crate::fairing::Goal;
use crate::model::Change;
use crate::progress::Progress;

/// What can take long, since it solves surfaces.
#[derive(Clone, Debug)]
pub enum Work {
    /// As one undo step.
    Apply(Edit),
    /// In place of the edit previewed before, which stays if this one fails. Splines are only drafted.
    Preview(Edit),
    /// Keeps the previewed edit, as one undo step. It is applied once more to the state before the drag, in full, so the result
    /// does not depend on the way there.
    Commit,
}

#[derive(Debug, Default)]
pub struct Document {
    scene: Scene,
    /// As they are without the previewed edit.
    aids: Aids,
    history: History,
    /// The edit that a drag has applied so far.
    previewed: Option<Edit>,
    /// What has been replaced since the last [`Self::take_replaced`].
    replaced: Vec<Change>,
}

impl Document {
    pub fn new(mut scene: Scene) -> Self {
        scene.model.take_journal();
        Self { aids: Aids::of(&scene), scene, ..Self::default() }
    }

    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    /// Equal for equal committed states of this document.
    pub fn state(&self) -> u64 {
        self.history.state()
    }

    #[cfg(feature = "gui")]
    pub fn is_previewing(&self) -> bool {
        self.previewed.is_some()
    }

    pub fn can_undo(&self) -> bool {
        self.history.can_undo()
    }

    pub fn can_redo(&self) -> bool {
        self.history.can_redo()
    }

    /// Does a piece of work. A document whose work was cancelled may have lost its preview, so that is for a [`Self::fork`].
    pub fn perform(&mut self, work: &Work, progress: &Progress) -> Result<Log> {
        match work {
            Work::Apply(edit) => {
                self.perform(&Work::Commit, progress)?;
                let log = edit.apply(&mut self.scene, Goal::default(), progress)?;
                self.replaced.extend_from_slice(self.scene.model.journal());
                self.record();
                Ok(log)
            }
            Work::Preview(edit) => self.replace_preview(edit.clone(), Goal::DRAFT, progress),
            Work::Commit => {
                if let Some(edit) = self.previewed.clone() {
                    // It went through as a draft, and that is what stays should it fail now.
                    let _ = self.replace_preview(edit, Goal::default(), progress);
                    self.previewed = None;
                    self.record();
                }
                Ok(Log::default())
            }
        }
    }

    #[cfg(test)]
    pub fn apply(&mut self, edit: &Edit) -> Result<Log> {
        self.perform(&Work::Apply(edit.clone()), &Progress::default())
    }

    pub fn preview(&mut self, edit: Edit) -> Result<Log> {
        self.perform(&Work::Preview(edit), &Progress::default())
    }

    pub fn commit(&mut self) {
        let _ = self.perform(&Work::Commit, &Progress::default());
    }

    /// A copy to work on in the background, while this one is shown. It takes along what the drafts of a drag have kept.
    #[cfg(feature = "gui")]
    pub fn fork(&mut self) -> Self {
        let mut scene = self.scene.clone();
        scene.model.followers = std::mem::take(&mut self.scene.model.followers);
        let (aids, history, previewed) = (self.aids.clone(), self.history.clone(), self.previewed.clone());
        Self { scene, aids, history, previewed, replaced: vec![] }
    }

    /// Becomes what a fork has become.
    #[cfg(feature = "gui")]
    pub fn adopt(&mut self, mut fork: Self) {
        fork.replaced.splice(..0, self.take_replaced());
        *self = fork;
    }

    fn replace_preview(&mut self, edit: Edit, goal: Goal, progress: &Progress) -> Result<Log> {
        let previous = self.previewed.clone();
        self.take_back_preview();
        let result = edit.apply(&mut self.scene, goal, progress);
        self.previewed = if result.is_ok() {
            Some(edit)
        } else {
            previous.filter(|edit| edit.apply(&mut self.scene, goal, progress).is_ok())
        };
        self.replaced.extend_from_slice(self.scene.model.journal());
        result
    }

    /// Drops the previewed edit.
    pub fn cancel(&mut self) {
        self.take_back_preview();
        self.scene.model.forget_drafts();
    }

    fn take_back_preview(&mut self) {
        self.previewed = None;
        self.aids.restore(&mut self.scene);
        self.replaced.extend(self.scene.model.roll_back(0));
    }

    fn record(&mut self) {
        let before = std::mem::replace(&mut self.aids, Aids::of(&self.scene));
        self.history.record(&mut self.scene, before);
    }

    pub fn undo(&mut self) {
        self.commit();
        self.replaced.extend_from_slice(self.history.undo(&mut self.scene));
        self.aids = Aids::of(&self.scene);
    }

    pub fn redo(&mut self) {
        self.commit();
        self.replaced.extend_from_slice(self.history.redo(&mut self.scene));
        self.aids = Aids::of(&self.scene);
    }

    /// The former states of all parts that have changed since the last call.
    pub fn take_replaced(&mut self) -> Vec<Change> {
        std::mem::take(&mut self.replaced)
    }
}
