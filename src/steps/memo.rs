//! Stages that have been worked out, so that changing a step does again only that one and those after it.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{Action, Corners, Stage, Step};
use crate::error::Result;
use crate::model::Model;
use crate::progress::Progress;

/// Besides those that lead to the latest result: enough to undo a few edits at once.
const SPARE_STAGES: usize = 12;

/// Copies of a scene share one, so what a background job works out is known to the scene that it was copied from.
#[derive(Clone, Default)]
pub struct Memo(Arc<Mutex<Vec<Arc<Stage>>>>);

/// What happens to be remembered is no part of what a scene is.
impl PartialEq for Memo {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl fmt::Debug for Memo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Memo")
    }
}

impl Memo {
    /// The latest last.
    fn stages(&self) -> MutexGuard<'_, Vec<Arc<Stage>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn remember(&self, stage: Stage) -> Arc<Stage> {
        let (stage, mut stages) = (Arc::new(stage), self.stages());
        while stages.len() > SPARE_STAGES + 2 * stage.steps.len() {
            let leads_here =
                |old: &Arc<Stage>| Arc::ptr_eq(&old.skin, &stage.skin) && stage.steps.starts_with(&old.steps);
            let oldest = stages.iter().position(|old| !leads_here(old)).unwrap_or(0);
            stages.remove(oldest);
        }
        stages.push(stage.clone());
        stage
    }

    /// The stage after those of the steps that are on, if it needs no work.
    pub fn known(&self, skin: &Model, steps: &[Step]) -> Option<Arc<Stage>> {
        let is_it =
            |stage: &&Arc<Stage>| stage.steps.iter().eq(steps.iter().filter(|step| step.is_on)) && *stage.skin == *skin;
        self.stages().iter().rfind(is_it).cloned()
    }

    /// The same, worked out if need be.
    ///
    /// # Errors
    /// Only if the work is cancelled.
    pub fn stage(&self, skin: &Model, steps: &[Step], progress: &Progress) -> Result<Arc<Stage>> {
        if let Some(known) = self.known(skin, steps) {
            return Ok(known);
        }
        let Some(last) = steps.iter().rposition(|step| step.is_on) else { return Ok(self.remember(Stage::of(skin))) };
        let (before, step) = (&steps[..last], &steps[last]);
        let stage = match with_plain_corners(step) {
            // Dragging a corner's center must not roll the ball again.
            Some(plain) => self.stage(skin, &[before, &[plain]].concat(), progress)?.with_corners(step, progress),
            None => self.stage(skin, before, progress)?.then(step, progress)?,
        };
        progress.check()?;
        Ok(self.remember(stage))
    }
}

/// `None` unless it is a round whose corners have been shaped.
fn with_plain_corners(step: &Step) -> Option<Step> {
    let mut plain = step.clone();
    let Action::Round { corners, .. } = &mut plain.action else { return None };
    *corners = Corners::of(corners.scheme);
    (plain != *step).then_some(plain)
}
