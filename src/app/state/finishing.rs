//! The step that is being set up, and the result of the steps, worked out in the background.

use std::sync::Arc;

use bevy::prelude::*;

use super::edits::Opened;
use super::jobs::Derived;
use super::pace::Pace;
use super::phase::Phase;
use super::workspace::{Alternatives, State, Workspace};
use crate::document::Scene;
use crate::error::Result;
use crate::progress::Progress;
use crate::schemes::Scheme;
use crate::steps::{Action, Corners, Stage, Step};

/// A step that is shown, but is no part of the scene until it is confirmed.
#[derive(Clone, Debug, PartialEq)]
pub struct Draft {
    /// It stands in for the scene's step with this id, if there is one. The steps after that are left out meanwhile.
    pub step: Step,
    /// Whether it has all the curves, edges or bodies that it needs.
    pub is_complete: bool,
}

pub struct Stages {
    /// What a draft works on.
    pub before: Arc<Stage>,
    pub after: Arc<Stage>,
    pub alternatives: Option<Arc<Alternatives>>,
}

#[derive(Clone, PartialEq)]
struct Wanted {
    state: State,
    steps: Vec<Step>,
    draft: Option<Draft>,
    compared: Vec<Scheme>,
}

#[derive(Resource, Default)]
pub struct Finishing {
    pub draft: Option<Draft>,
    /// Whether the skin is to be shown in place of the result.
    pub shows_skin: bool,
    /// The schemes in which the draft's corners are compared.
    pub compared: Vec<Scheme>,
    stages: Derived<Wanted, Stages>,
    /// Whether the latest stages are of the skin as it is, and the state of the scene for which that was last asked.
    fits_skin: Option<(State, bool)>,
    is_busy: bool,
}

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub struct FollowSteps;

impl Finishing {
    fn wanted(&self, workspace: &Workspace) -> Wanted {
        let is_earlier = |step: &&Step| self.draft.as_ref().is_none_or(|draft| draft.step.id != step.id);
        let steps = workspace.scene().steps.iter().take_while(is_earlier).cloned().collect();
        Wanted { state: workspace.state(), steps, draft: self.draft.clone(), compared: self.compared.clone() }
    }

    pub fn is_busy(&self) -> bool {
        self.is_busy
    }

    /// The latest that are of the skin as it is. Their steps may have been changed since.
    pub fn stages(&self) -> Option<&Stages> {
        self.stages.value().filter(|_| self.fits_skin.is_some_and(|(_, fits)| fits))
    }

    /// The stage that the draft works on.
    pub fn before_draft(&self) -> Option<&Stage> {
        let id = |draft: &Option<Draft>| draft.as_ref().map(|draft| draft.step.id);
        Some(&*self.stages()?.before).filter(|_| self.stages.key().is_some_and(|key| id(&key.draft) == id(&self.draft)))
    }

    /// Whether the draft, as it is now, can be done. `None` until that is known.
    pub fn outcome(&self, workspace: &Workspace) -> Option<Result<()>> {
        let latest = self.stages.latest().filter(|_| self.stages.is_for(&self.wanted(workspace)))?;
        Some(latest.as_ref().as_ref().map_err(Clone::clone).and_then(|stages| stages.after.check_last_step()))
    }
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Finishing>()
        .add_systems(Update, follow_steps.in_set(Phase::FollowUp).in_set(FollowSteps))
        .add_observer(|_: On<Opened>, mut finishing: ResMut<Finishing>| *finishing = default());
}

/// A drag shows the skin, and the steps follow on release.
fn follow_steps(mut workspace: ResMut<Workspace>, mut finishing: ResMut<Finishing>, mut pace: ResMut<Pace>) {
    if workspace.document.is_previewing() || (finishing.draft.is_none() && !workspace.scene().has_steps()) {
        (workspace.result, workspace.alternatives, finishing.is_busy) = (None, None, false);
        return;
    }
    let wanted = finishing.wanted(&workspace);
    let Finishing { stages, fits_skin, is_busy, .. } = &mut *finishing;
    let old = stages.latest();
    let prepare = || {
        let (scene, Wanted { mut steps, draft, compared, .. }) = (workspace.scene().clone(), wanted.clone());
        move |progress: &Progress| {
            let before = scene.stage(&steps, progress)?;
            if draft.is_some() {
                // Picking needs them, and must not hold up a frame.
                _ = before.shapes();
            }
            steps.extend(draft.filter(|draft| draft.is_complete).map(|draft| draft.step));
            let after = scene.stage(&steps, progress)?;
            Ok(Stages { before, after, alternatives: alternatives(&scene, steps, &compared, progress)?.map(Arc::new) })
        }
    };
    // What a file has stored, or an undo brings back, is shown in the same frame.
    let scene = workspace.scene();
    let is_known = || wanted.draft.is_none() && scene.memo.known(&scene.model, &wanted.steps).is_some();
    if !*is_busy && !stages.is_for(&wanted) && is_known() {
        stages.wait_for(wanted.clone(), &mut pace, prepare);
    } else {
        stages.want(wanted.clone(), &mut pace, prepare);
    }
    *is_busy = !stages.is_for(&wanted);
    let has_news = old.as_ref().map(Arc::as_ptr) != stages.latest().as_ref().map(Arc::as_ptr);
    if has_news || fits_skin.is_none_or(|(state, _)| state != wanted.state) {
        *fits_skin =
            Some((wanted.state, stages.value().is_some_and(|stages| *stages.after.skin == *workspace.model())));
    }
    let is_wanted = !finishing.shows_skin || finishing.draft.is_some();
    workspace.result =
        finishing.stages().map(|stages| stages.after.clone()).filter(|stage| is_wanted && !stage.is_skin());
    workspace.alternatives = finishing.stages().and_then(|stages| stages.alternatives.clone());
}

/// `None` unless the last step is a round whose corners are compared.
fn alternatives(
    scene: &Scene,
    mut steps: Vec<Step>,
    schemes: &[Scheme],
    progress: &Progress,
) -> Result<Option<Alternatives>> {
    let Some(Step { id, action: Action::Round { corners, .. }, .. }) = steps.last_mut() else { return Ok(None) };
    if schemes.is_empty() {
        return Ok(None);
    }
    let (id, own) = (*id, std::mem::replace(corners, Corners::of(Scheme::Spline)));
    let splines = scene.stage(&steps, progress)?;
    let model_in = |&scheme: &Scheme| (scheme, splines.model_with(id, &Corners { scheme, ..own.clone() }, progress));
    Ok(Some(schemes.iter().map(model_in).collect()))
}
