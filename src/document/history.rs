//! A scene being edited: undo, redo, and drags that count as one step.

use std::path::PathBuf;

use super::{Backdrop, Edit, Scene};
use crate::diagnostics::Log;
use crate::error::Result;
use crate::fairing::Goal;
use crate::model::Change;
use crate::progress::Progress;
use crate::steps;

/// What an edit can change in a scene, besides its network.
#[derive(Clone, Debug, Default, PartialEq)]
struct Aids {
    reference: Option<PathBuf>,
    backdrops: Vec<Backdrop>,
    steps: Vec<steps::Step>,
}

impl Aids {
    fn of(scene: &Scene) -> Self {
        Self { reference: scene.reference.clone(), backdrops: scene.backdrops.clone(), steps: scene.steps.clone() }
    }

    fn restore(&self, scene: &mut Scene) {
        scene.reference.clone_from(&self.reference);
        scene.backdrops.clone_from(&self.backdrops);
        scene.steps.clone_from(&self.steps);
    }
}

/// What takes the scene back by one edit, or forward again.
#[derive(Debug)]
struct Step {
    inverses: Vec<Change>,
    aids: Aids,
    state: u64,
}

#[derive(Debug, Default)]
pub struct Document {
    scene: Scene,
    /// As they are without the previewed edit.
    aids: Aids,
    undo: Vec<Step>,
    redo: Vec<Step>,
    /// The edit that a drag has applied so far.
    previewed: Option<Edit>,
    /// What has been replaced since the last [`Self::take_replaced`].
    replaced: Vec<Change>,
    /// Names the state that the scene is in; undo brings back the old name.
    state: u64,
    states: u64,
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
        self.state
    }

    #[cfg(feature = "gui")]
    pub fn is_previewing(&self) -> bool {
        self.previewed.is_some()
    }

    pub fn can_undo(&self) -> bool {
        !self.undo.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.redo.is_empty()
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
        let aids = std::mem::replace(&mut self.aids, Aids::of(&self.scene));
        let inverses = self.scene.model.take_journal();
        if !inverses.is_empty() || aids != self.aids {
            self.states += 1;
            self.undo.push(Step { inverses, aids, state: std::mem::replace(&mut self.state, self.states) });
            self.redo.clear();
        }
    }

    pub fn undo(&mut self) {
        self.commit();
        if let Some(step) = self.undo.pop() {
            let back = self.take(step);
            self.redo.push(back);
        }
    }

    pub fn redo(&mut self) {
        self.commit();
        if let Some(step) = self.redo.pop() {
            let back = self.take(step);
            self.undo.push(back);
        }
    }

    fn take(&mut self, step: Step) -> Step {
        step.inverses.into_iter().rev().for_each(|change| self.scene.model.set(change));
        let inverses = self.scene.model.take_journal();
        self.replaced.extend_from_slice(&inverses);
        step.aids.restore(&mut self.scene);
        Step {
            inverses,
            aids: std::mem::replace(&mut self.aids, step.aids),
            state: std::mem::replace(&mut self.state, step.state),
        }
    }

    /// The former states of all parts that have changed since the last call.
    pub fn take_replaced(&mut self) -> Vec<Change> {
        std::mem::take(&mut self.replaced)
    }
}
