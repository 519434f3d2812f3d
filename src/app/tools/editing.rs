//! The plain commands on the document and the selection.

use std::collections::BTreeSet;

use bevy::prelude::*;

use crate::app::shell::commands::Command;
use crate::app::shell::dispatch::{Offers, OnCommand};
use crate::app::state::edits::{Choice, Edits, Request, Then};
use crate::app::state::phase::Phase;
use crate::app::state::selection::{Doomed, Item, Selection};
use crate::app::state::status::Status;
use crate::app::state::workspace::Workspace;
use crate::diagnostics::counted;
use crate::document::Edit;
use crate::fairing::Continuity;
use crate::model::{Edge, Face, FaceId, Model};
use crate::operations::handles::Handle;
use crate::operations::shaping::Setting;
use crate::schemes::Scheme;

pub fn plugin(app: &mut App) {
    app.add_systems(Update, offer.in_set(Phase::Offer))
        .on_command(Command::Undo, |mut edits: Edits| edits.send(Request::Undo))
        .on_command(Command::Redo, |mut edits: Edits| edits.send(Request::Redo))
        .on_command(Command::SelectAll, select_all)
        .on_command(Command::Delete, delete)
        .on_command(Command::Hide, hide)
        .on_command(Command::Isolate, isolate);
    edit_on(app, Command::ShowAll, |model, _| {
        let hidden = all_that(model, |edge| edge.hidden, |face| face.hidden);
        Edit::SetHidden(hidden.edge_list(), hidden.face_list(), false)
    });
    edit_on(app, Command::Lock, |_, selection| Edit::SetLocked(selection.edge_list(), selection.face_list(), true));
    edit_on(app, Command::UnlockAll, |model, _| {
        let locked = all_that(model, |edge| edge.locked, |face| face.locked);
        Edit::SetLocked(locked.edge_list(), locked.face_list(), false)
    });
    edit_on(app, Command::ToggleSharp, |model, selection| {
        let continuity = if are_sharp(model, selection) { Continuity::default() } else { Continuity::G0 };
        Edit::SetContinuity(selection.edge_list(), continuity)
    });
    edit_on(app, Command::Flip, |model, selection| Edit::Flip(selection.faces_or_all(model)));
}

fn edit_on(app: &mut App, command: Command, edit: fn(&Model, &Selection) -> Edit) {
    app.on_command(command, move |workspace: Res<Workspace>, selection: Res<Selection>, mut edits: Edits| {
        edits.apply(edit(workspace.model(), &selection))
    });
}

fn all_that(model: &Model, is_edge: fn(&Edge) -> bool, is_face: fn(&Face) -> bool) -> Selection {
    Selection {
        edges: model.edges().iter().filter(|(_, edge)| is_edge(edge)).map(|(&id, _)| id).collect(),
        faces: model.faces().iter().filter(|(_, face)| is_face(face)).map(|(&id, _)| id).collect(),
        ..default()
    }
}

fn are_sharp(model: &Model, selection: &Selection) -> bool {
    !selection.edges.is_empty() && selection.edges.iter().all(|&id| model.edge(id).is_sharp())
}

fn offer(workspace: Res<Workspace>, selection: Res<Selection>, mut offers: ResMut<Offers>) {
    let model = workspace.model();
    offers.require(&[Command::Undo], workspace.document.can_undo(), "There is nothing to undo");
    offers.require(&[Command::Redo], workspace.document.can_redo(), "There is nothing to redo");
    offers.require(&[Command::Delete], *selection != default(), "Select something first");
    let on_parts = [Command::Hide, Command::Isolate, Command::Lock];
    offers.require(&on_parts, selection.has_parts(), "Select curves, faces or patches first");
    let (hidden, locked) = (
        all_that(model, |edge| edge.hidden, |face| face.hidden),
        all_that(model, |edge| edge.locked, |face| face.locked),
    );
    offers.require(&[Command::ShowAll], hidden.has_parts(), "Nothing is hidden");
    offers.require(&[Command::UnlockAll], locked.has_parts(), "Nothing is locked");
    offers.require(&[Command::ToggleSharp], !selection.edges.is_empty(), "Select curves first");
    offers.require(&[Command::Flip], !model.faces().is_empty(), "There is no patch yet");
    offers.switch(Command::ToggleSharp, are_sharp(model, &selection));
}

fn select_all(workspace: Res<Workspace>, mut edits: Edits) {
    let model = workspace.model();
    edits.select(Selection {
        faces: model.faces().keys().copied().filter(|&id| Item::Face(id).is_selectable(model)).collect(),
        edges: model.edges().keys().copied().filter(|&id| Item::Edge(id).is_selectable(model)).collect(),
        ..default()
    });
}

fn hide(selection: Res<Selection>, mut edits: Edits) {
    let edit = Edit::SetHidden(selection.edge_list(), selection.face_list(), true);
    edits.apply_then(edit, Then::select(Choice::These(default())));
}

/// A selected curve would be hidden with the last of its faces, so it keeps those.
fn isolate(workspace: Res<Workspace>, selection: Res<Selection>, mut edits: Edits) {
    let model = workspace.model();
    let is_kept = |id: FaceId| {
        selection.faces.contains(&id) || model.face(id).edges().any(|edge| selection.edges.contains(&edge))
    };
    let bare =
        model.edges().keys().copied().filter(|&id| model.faces_on(id).is_empty() && !selection.edges.contains(&id));
    edits.apply(Edit::SetHidden(
        bare.collect(),
        model.faces().keys().copied().filter(|&id| !is_kept(id)).collect(),
        true,
    ));
}

/// The faces that would go with the selected curves, without being selected.
fn also_deleted(model: &Model, selection: &Selection) -> BTreeSet<FaceId> {
    let is_selected = |id: &FaceId| selection.faces.contains(id);
    // A curve that only divides a face leaves all its surface.
    let bounding = selection.edges.iter().filter(|&&edge| model.edge(edge).inlay.is_none());
    bounding.flat_map(|&edge| model.faces_on(edge)).copied().filter(|id| !is_selected(id)).collect()
}

fn delete(
    workspace: Res<Workspace>,
    selection: Res<Selection>,
    mut doomed: ResMut<Doomed>,
    mut status: ResMut<Status>,
    mut edits: Edits,
) {
    let others = also_deleted(workspace.model(), &selection);
    if selection.handles.is_empty() && doomed.0 != others {
        status.complain(format!(
            "{} would go with these curves, shown in red. Delete again to go on, or Esc.",
            counted(others.len(), "more face")
        ));
        return doomed.0 = others;
    }
    let handles: Vec<Handle> = selection.handles.iter().copied().collect();
    let pin = |handle: &Handle| if let Handle::Pin(id, k) = *handle { Some((id, k)) } else { None };
    let edit = match (&handles[..], handles.iter().map(pin).collect()) {
        ([], _) => Edit::Delete(selection.edge_list(), selection.face_list()),
        (&[Handle::CurvePoint(edge, index)], _) => Edit::DeletePoint(edge, index),
        (&[Handle::Center(face)], _) if workspace.model().face(face).scheme == Scheme::Spline => {
            Edit::Set(vec![face], Setting::Center(default()))
        }
        (_, Some(pins)) => Edit::DeletePins(pins),
        (_, None) => return status.complain("Only pins, or one inner control point of a curve, can be deleted."),
    };
    edits.apply_then(edit, Then::select(Choice::These(Selection { handles: default(), ..selection.clone() })));
}
