//! The inspector for the fixed faces of a CAD part.

use bevy::prelude::*;
use bevy_egui::egui::Ui;

use crate::app::shell::commands::Command;
use crate::app::shell::layout::{AddPanel, Slot};
use crate::app::shell::widgets::{Buttons, note_ui, section_ui, value_ui};
use crate::app::state::preferences::Preferences;
use crate::app::state::selection::Selection;
use crate::app::state::workspace::Workspace;

pub fn plugin(app: &mut App) {
    app.add_panel(Slot::Inspector, faces_ui);
}

fn faces_ui(
    InMut(ui): InMut<Ui>,
    workspace: Res<Workspace>,
    selection: Res<Selection>,
    preferences: Res<Preferences>,
    mut buttons: Buttons,
) {
    let model = workspace.model();
    let faces = selection.active_faces(workspace.model());
    if faces.is_empty() || !model.without_fixed(&faces).is_empty() {
        return;
    }
    let face = model.face(faces[0]);
    section_ui(ui, "Face", |ui| {
        match face.solved.as_ref().filter(|_| faces.len() == 1) {
            Some(solved) => {
                note_ui(ui, format!("{}: {}", face.label(faces[0]), solved.surface.window.surface().description()));
                let names = face.source.iter().flat_map(|source| [("Part", &source.product), ("Body", &source.name)]);
                for (label, name) in names.filter(|(_, name)| !name.is_empty()) {
                    value_ui(ui, label, "As the file names it", name.replace(char::is_control, " "));
                }
                let tip = "How far its edges lie from its surface, in the file itself";
                value_ui(ui, "Gap", tip, preferences.unit.length(solved.reached.gap.amount));
            }
            None => note_ui(ui, format!("{} faces of a part", faces.len())),
        }
        note_ui(ui, "It keeps its shape. Replace makes it a patch with a center to drag, as for a dent.");
        buttons.row(ui, &[Command::Replace, Command::Delete, Command::Hide]);
        buttons.row(ui, &[Command::DeleteAndHeal]);
    });
}
