//! The scene's verdict, worked out in the background after every edit.

use std::sync::{Arc, Mutex};

use bevy::prelude::*;

use super::edits::Opened;
use super::finishing::{Finishing, FollowSteps};
use super::jobs::Derived;
use super::pace::Pace;
use super::phase::Phase;
use super::workspace::{State, Workspace};
use crate::analysis::LastCheck;
use crate::diagnostics::Finding;
use crate::progress::Progress;
use crate::regions;
use crate::verdict::Verdict;

pub struct Findings {
    pub verdict: Verdict,
    /// Of a part.
    pub holes: usize,
}

#[derive(Resource, Default, Deref)]
pub struct Health(Derived<State, Findings>);

pub fn plugin(app: &mut App) {
    app.init_resource::<Health>()
        .add_systems(Update, examine.in_set(Phase::FollowUp).after(FollowSteps))
        .add_observer(|_: On<Opened>, mut health: ResMut<Health>| *health = default());
}

fn examine(
    workspace: Res<Workspace>,
    finishing: Res<Finishing>,
    mut health: ResMut<Health>,
    mut pace: ResMut<Pace>,
    last: Local<Arc<Mutex<LastCheck>>>,
) {
    // The verdict needs the result of the steps, which is not to be worked out twice.
    if workspace.document.is_previewing() || finishing.is_busy() {
        return;
    }
    health.0.want(workspace.state(), &mut pace, || {
        let (scene, last) = (workspace.scene().clone(), last.clone());
        move |_: &Progress| {
            let holes = if scene.model.has_fixed_faces() { regions::holes(&scene.model).len() } else { 0 };
            // It is not waited for: a check of the scene that was open before may still hold it.
            let mut verdict = scene.inspect_after(last.try_lock().ok().as_deref_mut()).verdict;
            // Before the first face, every curve would be said to bound nothing.
            if scene.model.faces().is_empty() && !scene.has_steps() {
                verdict.diagnostics.retain(|diagnostic| !matches!(diagnostic.finding, Finding::BareCurves { .. }));
            }
            Ok(Findings { verdict, holes })
        }
    });
}
