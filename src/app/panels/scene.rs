//! The inspector for the scene as a whole.

use bevy::prelude::*;
use bevy_egui::egui::Ui;

use crate::app::files::opening::Leaving;
use crate::app::shell::commands::Command;
use crate::app::shell::layout::{AddPanel, Slot};
use crate::app::shell::widgets::{Buttons, choice_row_ui, length, note_ui, row_ui, section_ui};
use crate::app::state::edits::Edits;
use crate::app::state::goals::Goals;
use crate::app::state::health::Health;
use crate::app::state::preferences::Preferences;
use crate::app::state::stage::Stage;
use crate::app::state::tool::Tool;
use crate::app::state::workspace::{Interpretation, Origin, Workspace};
use crate::diagnostics::counted;
use crate::document::Edit;
use crate::formats::{DRAWINGS, Up, format_of};
use crate::math::precision::SIX_DIGITS;
use crate::model::Model;

pub fn plugin(app: &mut App) {
    app.add_panel(Slot::Scene, scene_ui).add_panel(Slot::Scene, part_ui).add_panel(Slot::Scene, interpretation_ui);
}

fn next_step(model: &Model) -> &'static str {
    match (model.edges().is_empty(), model.faces().is_empty()) {
        (true, _) => "Draw curves that meet in loops, or sections to loft.",
        (_, true) => "Fill all puts a patch into every loop of curves. Close makes a solid of them.",
        _ => "Click a patch to shape it, or a curve to see its points.",
    }
}

fn scene_ui(
    InMut(ui): InMut<Ui>,
    workspace: Res<Workspace>,
    stage: Res<Stage>,
    preferences: Res<Preferences>,
    mut goals: ResMut<Goals>,
    mut edits: Edits,
    mut buttons: Buttons,
) {
    let model = workspace.model();
    let size = stage.size;
    if model.has_fixed_faces() {
        return;
    }
    section_ui(ui, "Scene", |ui| {
        note_ui(ui, next_step(model));
        let planes = [(None, "Off"), (Some(0), "X"), (Some(1), "Y"), (Some(2), "Z")];
        let tip = "Model one half; the other follows, smooth across the plane where this coordinate is zero";
        choice_row_ui(ui, "Mirror", tip, model.mirror(), planes)
            .into_iter()
            .for_each(|axis| edits.apply(Edit::SetMirror(axis)));
        row_ui(ui, "Tidy by", "The farthest that Tidy curves may move any point of a curve", None, |ui| {
            let mut distance = goals.tidy_fraction * size;
            let response =
                ui.add(length(&mut distance, 0.1 * size, preferences.unit).range(SIX_DIGITS * size..=0.2 * size));
            goals.tidy_fraction = distance / size;
            response
        });
        buttons.row(ui, &[Command::FillAll, Command::Close, Command::Tidy]);
    });
}

fn part_ui(InMut(ui): InMut<Ui>, workspace: Res<Workspace>, health: Res<Health>, mut buttons: Buttons) {
    if !workspace.model().has_fixed_faces() {
        return;
    }
    section_ui(ui, "Scene", |ui| match health.value().map(|findings| findings.holes) {
        None => note_ui(ui, "Looking for holes..."),
        Some(0) => note_ui(ui, "This part has no hole. Click a face to delete or replace it."),
        Some(holes) => {
            note_ui(ui, format!("This part has {}, outlined in orange.", counted(holes, "hole")));
            buttons.row(ui, &[Command::Use(Tool::Fill), Command::FillAll]);
            buttons.row(ui, &[Command::Use(Tool::Heal), Command::HealAll]);
        }
    });
}

/// For a drawing that has not been saved as a scene yet.
fn interpretation_ui(InMut(ui): InMut<Ui>, workspace: Res<Workspace>, mut commands: Commands) {
    let Origin::File(file, taken) = &workspace.origin else { return };
    if !DRAWINGS.contains(&format_of(file).as_str()) {
        return;
    }
    let tip = "The axis that points up in the file; choosing one reads the file again";
    if let Some(up) = choice_row_ui(ui, "Up axis", tip, taken.up, [(Up::Y, "Y"), (Up::Z, "Z")]) {
        commands.trigger(Leaving::Open(file.clone(), Interpretation { up, ..*taken }));
    }
    let tip =
        "Pass through its vertices with patches that you can shape, or take its Catmull-Clark subdivision surface";
    let choices = [(false, "Through"), (true, "Subdivide")];
    if let Some(subdivides) = taken.subdivides.and_then(|own| choice_row_ui(ui, "Cage", tip, own, choices)) {
        commands.trigger(Leaving::Open(file.clone(), Interpretation { subdivides: Some(subdivides), ..*taken }));
    }
}
