//! Undo and redo, from the inverses that the model's journal records.

use std::path::PathBuf;
use std::sync::Arc;

use super::{Backdrop, Scene};
use crate::model::Change;
use crate::steps::Step;

/// What an edit can change in a scene, besides its network.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Aids {
    reference: Option<PathBuf>,
    backdrops: Vec<Backdrop>,
    steps: Vec<Step>,
}

impl Aids {
    pub fn of(scene: &Scene) -> Self {
        Self { reference: scene.reference.clone(), backdrops: scene.backdrops.clone(), steps: scene.steps.clone() }
    }

    pub fn restore(&self, scene: &mut Scene) {
        scene.reference.clone_from(&self.reference);
        scene.backdrops.clone_from(&self.backdrops);
        scene.steps.clone_from(&self.steps);
    }
}

/// What takes a scene back by one edit, or forward again.
#[derive(Debug)]
struct Revision {
    inverses: Vec<Change>,
    aids: Aids,
    state: u64,
}

/// Copies share their revisions.
#[derive(Clone, Debug, Default)]
pub struct History {
    undo: Vec<Arc<Revision>>,
    redo: Vec<Arc<Revision>>,
    /// Names the state that the scene is in; undo brings back the old name.
    state: u64,
    states: u64,
}

/// How a scene came about is no part of what it is.
impl PartialEq for History {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl History {
    #[cfg(any(test, feature = "gui"))]
    pub fn state(&self) -> u64 {
        self.state
    }

    pub fn can_undo(&self) -> bool {
        !self.undo.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.redo.is_empty()
    }

    /// Makes one revision of the scene's journal and of the aids that it had `before`, unless nothing has changed.
    pub fn record(&mut self, scene: &mut Scene, before: Aids) {
        let inverses = scene.model.take_journal();
        if !inverses.is_empty() || before != Aids::of(scene) {
            self.states += 1;
            let state = std::mem::replace(&mut self.state, self.states);
            self.undo.push(Arc::new(Revision { inverses, aids: before, state }));
            self.redo.clear();
        }
    }

    /// Returns the former states of what it has replaced.
    pub fn undo(&mut self, scene: &mut Scene) -> &[Change] {
        let Some(revision) = self.undo.pop() else { return &[] };
        let back = self.go_to(&revision, scene);
        &self.redo.push_mut(back).inverses
    }

    /// As [`Self::undo`].
    pub fn redo(&mut self, scene: &mut Scene) -> &[Change] {
        let Some(revision) = self.redo.pop() else { return &[] };
        let back = self.go_to(&revision, scene);
        &self.undo.push_mut(back).inverses
    }

    /// Returns the way back.
    fn go_to(&mut self, revision: &Revision, scene: &mut Scene) -> Arc<Revision> {
        let aids = Aids::of(scene);
        scene.model.apply(revision.inverses.iter().rev().cloned());
        revision.aids.restore(scene);
        let state = std::mem::replace(&mut self.state, revision.state);
        Arc::new(Revision { inverses: scene.model.take_journal(), aids, state })
    }
}
