//! Loading what is modelled after: a reference mesh, and pictures to trace over.

use std::path::PathBuf;
use std::sync::Arc;

use bevy::prelude::*;

use super::paths::{PathChosen, ask_on};
use super::purpose::Purpose;
use crate::app::shell::commands::{Command, StandardView};
use crate::app::shell::dispatch::{Offers, OnCommand, Run};
use crate::app::state::edits::Edits;
use crate::app::state::phase::Phase;
use crate::app::state::stage::Stage;
use crate::app::state::tasks::{RunningTask, Tasks};
use crate::app::state::workspace::{Reference, Workspace};
use crate::app::view::backdrop::read_picture;
use crate::app::view::navigation::Framing;
use crate::app::view::pane::Panes;
use crate::app::view::reference::MeshIsHidden;
use crate::document::{Backdrop, Edit};
use crate::mesh::ReferenceMesh;

pub fn plugin(app: &mut App) {
    ask_on(app, Command::LoadMesh, Purpose::Mesh);
    for (axis, view) in StandardView::SQUARE.into_iter().enumerate() {
        ask_on(app, Command::LoadBackdrop(view), Purpose::Backdrop(axis));
    }
    app.on_command(Command::RemoveMesh, |mut edits: Edits| edits.apply(Edit::SetReference(None)))
        .add_observer(load_chosen)
        .add_systems(Update, offer.in_set(Phase::Offer))
        .add_systems(Update, follow_scene.in_set(Phase::FollowUp));
}

fn offer(workspace: Res<Workspace>, mut offers: ResMut<Offers>) {
    offers.require(&[Command::RemoveMesh], workspace.scene().reference.is_some(), "There is no reference mesh");
}

struct LoadedMesh {
    path: PathBuf,
    mesh: ReferenceMesh,
    /// By the designer, and not by the scene.
    was_chosen: bool,
}

fn load_mesh(tasks: &mut Tasks, workspace: &Workspace, path: PathBuf, was_chosen: bool) {
    let up = workspace.scene().up_of(&path);
    let load = move |_: &_| Ok(LoadedMesh { mesh: ReferenceMesh::open_with(&path, up)?, path, was_chosen });
    tasks.start("Loading the mesh", load, show_mesh);
}

fn load_chosen(
    chosen: On<PathChosen>,
    workspace: Res<Workspace>,
    stage: Res<Stage>,
    panes: Res<Panes>,
    mut tasks: Tasks,
) {
    let path = std::path::absolute(&chosen.path).unwrap_or_else(|_| chosen.path.clone());
    match chosen.purpose {
        Purpose::Mesh => load_mesh(&mut tasks, &workspace, path, true),
        Purpose::Backdrop(axis) => {
            let center = panes.first().map_or(stage.center, |pane| pane.focus);
            let size = stage.size;
            let load = move |_: &_| {
                let picture = read_picture(&path)?;
                let width = size * (f64::from(picture.width()) / f64::from(picture.height())).min(1.0);
                Ok(Backdrop { picture: path, axis, center, width })
            };
            tasks.start("Loading the picture", load, show_backdrop);
        }
        _ => {}
    }
}

/// Opening a scene, undo and redo all change which mesh is wanted.
fn follow_scene(mut workspace: ResMut<Workspace>, running: Res<RunningTask>, mut tasks: Tasks) {
    let wanted = workspace.scene().reference.clone();
    if workspace.reference.as_ref().map(|reference| &reference.path) != wanted.as_ref() && running.0.is_none() {
        workspace.reference = wanted.clone().map(|path| Reference { path, mesh: None });
        wanted.filter(|path| path.exists()).into_iter().for_each(|path| load_mesh(&mut tasks, &workspace, path, false));
    }
}

fn show_mesh(
    In(LoadedMesh { path, mesh, was_chosen }): In<LoadedMesh>,
    mut workspace: ResMut<Workspace>,
    mut is_hidden: ResMut<MeshIsHidden>,
    mut edits: Edits,
    mut framings: MessageWriter<Framing>,
) {
    if was_chosen {
        edits.apply(Edit::SetReference(Some(path.clone())));
        is_hidden.0 = false;
    }
    workspace.reference = Some(Reference { path, mesh: Some(Arc::new(mesh)) });
    framings.write_batch(workspace.model().edges().is_empty().then_some(Framing::Everything));
}

/// The view turns to it, unless one shows it already.
fn show_backdrop(In(backdrop): In<Backdrop>, panes: Res<Panes>, mut edits: Edits, mut runs: MessageWriter<Run>) {
    if !panes.iter().any(|pane| pane.axis == Some(backdrop.axis)) {
        runs.write(Run(Command::Look(StandardView::SQUARE[backdrop.axis])));
    }
    edits.apply(Edit::SetBackdrop(backdrop));
}
