//! A scene's steps, and the model that they make of its skin.

use std::borrow::Cow;
use std::sync::Arc;

use super::{Edit, Scene};
use crate::analysis::LastCheck;
use crate::diagnostics::{Diagnostic, Log};
use crate::error::{Result, bail};
use crate::model::Model;
use crate::progress::Progress;
use crate::steps::{Action, Stage, Step};
use crate::verdict::Inspection;

impl Scene {
    pub(crate) fn has_steps(&self) -> bool {
        self.steps.iter().any(|step| step.is_on)
    }

    pub(crate) fn step_index(&self, id: u32) -> Result<usize> {
        let Some(index) = self.steps.iter().position(|step| step.id == id) else {
            bail!(NotFound: "step {id} is not in the scene")
        };
        Ok(index)
    }

    /// The stage after some steps on this scene's skin. Fails only if the work is cancelled.
    pub(crate) fn stage(&self, steps: &[Step], progress: &Progress) -> Result<Arc<Stage>> {
        self.memo.stage(&self.model, steps, progress)
    }

    /// `None` without steps.
    pub(crate) fn last_stage(&self) -> Option<Arc<Stage>> {
        self.has_steps().then(|| self.stage(&self.steps, &self.progress).ok())?
    }

    /// The model that is exported: the skin, with all steps done.
    pub(crate) fn finished(&self) -> Cow<'_, Model> {
        self.last_stage().map_or(Cow::Borrowed(&self.model), |stage| Cow::Owned(stage.model.scratch()))
    }

    /// Adds a step if it can be done, and returns its id. `action` is given the stage that it is to work on.
    pub(crate) fn add_action(&mut self, action: impl FnOnce(&Stage, &mut Log) -> Result<Action>) -> Result<u32> {
        let mut log = Log::default();
        let step = Step::after(&self.steps, action(&*self.stage(&self.steps, &self.progress)?, &mut log)?);
        let id = step.id;
        self.put_step(self.steps.len(), step, log).map(|()| id)
    }

    /// Puts a step at an index, if it can be done there. `log` is what making it had to say.
    pub(crate) fn put_step(&mut self, index: usize, step: Step, log: Log) -> Result<()> {
        step.action.check()?;
        let steps = [&self.steps[..index], std::slice::from_ref(&step)].concat();
        self.stage(&steps, &self.progress)?.check_last_step()?;
        self.transaction(|scene| scene.edit_within(&Edit::SetStep(step)).map(|_| log)).map(drop)
    }

    /// What is wrong with the skin stays wrong, although its faces are fixed by now and would not be looked at again.
    pub(super) fn inspect_stage(
        &self,
        stage: &Stage,
        earlier: Vec<Diagnostic>,
        mut last: Option<&mut LastCheck>,
    ) -> Inspection {
        let mut earlier = [earlier, stage.diagnostics()].concat();
        if !stage.is_skin() {
            let of_skin = Inspection::new(&self.model, vec![], last.take()).verdict.diagnostics;
            earlier.extend(of_skin.into_iter().filter(|diagnostic| stage.inherits(diagnostic)));
        }
        Inspection::new(&stage.model, earlier, last)
    }
}
