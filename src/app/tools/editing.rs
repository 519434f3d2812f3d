//! The plain commands on the document and the selection.

use bevy::prelude::*;

use crate::app::shell::commands::Command;
use crate::app::shell::dispatch::{Offers, OnCommand};
use crate::app::state::edits::{Choice, Edits, Request, Then};
use crate::app::state::phase::Phase;
use crate::app::state::selection::Selection;
use crate::app::state::status::Status;
use crate::app::state::workspace::Workspace;
use crate::document::Edit;
use crate::fairing::Continuity;
use crate::model::Model;
use crate::operations::handles::Handle;
use crate::operations::shaping::Setting;
use crate::schemes::Scheme;

pub fn plugin(app: &mut App) {
    app.add_systems(Update, offer.in_set(Phase::Offer))
        .on_command(Command::Undo, |mut edits: Edits| edits.send(Request::Undo))
        .on_command(Command::Redo, |mut edits: Edits| edits.send(Request::Redo))
        .on_command(Command::SelectAll, select_all)
        .on_command(Command::Delete, delete)
        .on_command(Command::Hide, hide);
    edit_on(app, Command::ShowAll, |model, _| {
        let hidden = model.faces().iter().filter(|(_, face)| face.hidden);
        Edit::Set(hidden.map(|(&id, _)| id).collect(), Setting::Hidden(false))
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

fn are_sharp(model: &Model, selection: &Selection) -> bool {
    !selection.edges.is_empty() && selection.edges.iter().all(|&id| model.edge(id).is_sharp())
}

fn offer(workspace: Res<Workspace>, selection: Res<Selection>, mut offers: ResMut<Offers>) {
    let model = workspace.model();
    offers.require(&[Command::Undo], workspace.document.can_undo(), "There is nothing to undo");
    offers.require(&[Command::Redo], workspace.document.can_redo(), "There is nothing to redo");
    offers.require(&[Command::Delete], *selection != default(), "Select something first");
    offers.require(&[Command::Hide], !selection.faces.is_empty(), "Select faces or patches first");
    offers.require(&[Command::ShowAll], model.faces().values().any(|face| face.hidden), "Nothing is hidden");
    offers.require(&[Command::ToggleSharp], !selection.edges.is_empty(), "Select curves first");
    offers.require(&[Command::Flip], !model.faces().is_empty(), "There is no patch yet");
    offers.switch(Command::ToggleSharp, are_sharp(model, &selection));
}

fn select_all(workspace: Res<Workspace>, mut edits: Edits) {
    let (faces, edges) = (workspace.model().faces(), workspace.model().edges());
    edits.select(Selection {
        faces: faces.keys().copied().collect(),
        edges: edges.keys().copied().collect(),
        ..default()
    });
}

fn hide(selection: Res<Selection>, mut edits: Edits) {
    edits.apply_then(Edit::Set(selection.face_list(), Setting::Hidden(true)), Then::select(Choice::These(default())));
}

fn delete(workspace: Res<Workspace>, selection: Res<Selection>, mut status: ResMut<Status>, mut edits: Edits) {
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
