//! A scene being edited: undo, redo, and drags that count as one step.

use super::undo::{Aids, History};
use super::{Edit, Scene};
use crate::diagnostics::Log;
use crate::error::Result;
use crate::fairing::Goal;
use crate::model::Change;
use crate::progress::Progress;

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

    /// Applies an edit as one undo step.
    pub fn apply(&mut self, edit: &Edit) -> Result<Log> {
        self.commit();
        let log = edit.apply(&mut self.scene, Goal::default(), &Progress::default())?;
        self.replaced.extend_from_slice(self.scene.model.journal());
        self.record();
        Ok(log)
    }

    /// Applies an edit in place of the one previewed before, which stays if this one fails. Splines are only drafted.
    pub fn preview(&mut self, edit: Edit) -> Result<Log> {
        self.replace_preview(edit, Goal::DRAFT)
    }

    fn replace_preview(&mut self, edit: Edit, goal: Goal) -> Result<Log> {
        let previous = self.previewed.clone();
        self.take_back_preview();
        let result = edit.apply(&mut self.scene, goal, &Progress::default());
        self.previewed = if result.is_ok() {
            Some(edit)
        } else {
            previous.filter(|edit| edit.apply(&mut self.scene, goal, &Progress::default()).is_ok())
        };
        self.replaced.extend_from_slice(self.scene.model.journal());
        result
    }

    /// Keeps the previewed edit, as one undo step. It is applied once more to the state before the drag, in full, so
    /// the result does not depend on the way there.
    pub fn commit(&mut self) {
        if let Some(edit) = self.previewed.clone() {
            // It went through as a draft, and that is what stays should it fail now.
            let _ = self.replace_preview(edit, Goal::default());
            self.previewed = None;
            self.record();
        }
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
