//! Cut, copy, paste and duplicate. The desktop's clipboard gets the piece as a scene file, for another window to paste.

use std::sync::Arc;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_egui::EguiClipboard;
use nalgebra::Affine3;

use crate::app::shell::commands::Command;
use crate::app::shell::dispatch::{Offers, OnCommand};
use crate::app::state::edits::{Choice, Edits, Then};
use crate::app::state::phase::Phase;
use crate::app::state::selection::Selection;
use crate::app::state::status::Status;
use crate::app::state::workspace::Workspace;
use crate::diagnostics::counted;
use crate::document::{Edit, Scene};
use crate::model::Model;
use crate::operations::copies;
use crate::operations::copying::Copies;

struct Clipping {
    piece: Arc<Model>,
    text: String,
    /// The generation of the document that has the piece in it already. A copy there must not be joined to it.
    lies_in: Option<u64>,
}

#[derive(Resource, Default)]
struct Clipped(Option<Clipping>);

pub fn plugin(app: &mut App) {
    app.init_resource::<Clipped>()
        .add_systems(Update, offer.in_set(Phase::Offer))
        .on_command(Command::Copy, |mut clipboard: Clipboard| _ = clipboard.take_selection())
        .on_command(Command::Cut, cut)
        .on_command(Command::Paste, paste)
        .on_command(Command::Duplicate, |clipboard: Clipboard, mut edits: Edits| {
            add(&mut edits, clipboard.piece(), false)
        });
}

fn offer(selection: Res<Selection>, mut offers: ResMut<Offers>) {
    offers.require(
        &[Command::Cut, Command::Copy, Command::Duplicate],
        selection.has_parts(),
        "Select curves or patches first",
    );
}

#[derive(SystemParam)]
struct Clipboard<'w> {
    workspace: Res<'w, Workspace>,
    selection: Res<'w, Selection>,
    clipped: ResMut<'w, Clipped>,
    desktop: Option<ResMut<'w, EguiClipboard>>,
    status: ResMut<'w, Status>,
}

impl Clipboard<'_> {
    fn piece(&self) -> Arc<Model> {
        copies::piece(self.workspace.model(), &self.selection.edge_list(), &self.selection.face_list()).into()
    }

    fn take_selection(&mut self) -> Option<&mut Clipping> {
        let piece = self.piece();
        let text = Scene { model: Model::clone(&piece), ..default() }
            .to_text()
            .map_err(|error| self.status.complain(error))
            .ok()?;
        self.desktop.iter_mut().for_each(|desktop| desktop.set_text(&text));
        self.status.say(format!(
            "Copied {} and {}.",
            counted(piece.faces().len(), "face"),
            counted(piece.edges().len(), "curve")
        ));
        Some(self.clipped.0.insert(Clipping { piece, text, lies_in: Some(self.workspace.generation) }))
    }
}

/// The curves of the faces go too, unless a face that stays needs them.
fn cut(mut clipboard: Clipboard, mut edits: Edits) {
    let Some(clipping) = clipboard.take_selection() else { return };
    clipping.lies_in = None;
    let model = clipboard.workspace.model();
    let selection = &clipboard.selection;
    let is_unneeded = |&edge: &_| model.faces_on(edge).iter().all(|face| selection.faces.contains(face));
    let edges: Vec<_> = selection.all_edges(model).into_iter().filter(is_unneeded).collect();
    if edges.is_empty() && selection.faces.is_empty() {
        return clipboard.status.complain("Copied, but not removed: patches end on these curves.");
    }
    edits.apply(Edit::Delete(edges, selection.face_list()));
}

fn paste(mut clipboard: Clipboard, mut edits: Edits) {
    let Clipboard { workspace, clipped, desktop, status, .. } = &mut clipboard;
    let outside = desktop.as_mut().and_then(|desktop| desktop.get_text()).filter(|text| !text.is_empty());
    if let Some(text) = outside.filter(|text| clipped.0.as_ref().is_none_or(|own| own.text != *text)) {
        let scene = Scene::from_bytes(text.as_bytes(), "ron", default()).ok();
        clipped.0 = scene.map(|scene| Clipping { piece: scene.model.into(), text, lies_in: None });
    }
    let Some(clipping) = &mut clipped.0 else { return status.complain("The clipboard holds no curves or patches.") };
    let is_there_already = clipping.lies_in.replace(workspace.generation) == Some(workspace.generation);
    add(&mut edits, clipping.piece.clone(), !is_there_already);
}

fn add(edits: &mut Edits, piece: Arc<Model>, joins: bool) {
    let note =
        (!joins).then(|| "The copy lies on its original. Drag an arrow, or type its position on the right.".into());
    let copies = Copies { piece, places: vec![Affine3::identity()], joins };
    edits.apply_then(Edit::AddCopies(copies), Then { note, ..Then::leave_with(Choice::Added) });
}
