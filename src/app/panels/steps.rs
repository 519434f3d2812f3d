//! The list of steps, over the outliner.

use bevy::prelude::*;
use bevy_egui::egui::{self, RichText, Ui};

use crate::app::shell::commands::Command;
use crate::app::shell::layout::{AddPanel, Slot};
use crate::app::shell::widgets::Buttons;
use crate::app::state::edits::{Choice, Edits, Then};
use crate::app::state::finishing::{Draft, Finishing};
use crate::app::state::preferences::Preferences;
use crate::app::state::status::sentence;
use crate::app::state::tool::{Finish, Tool};
use crate::app::state::units::Unit;
use crate::app::state::workspace::Workspace;
use crate::document::Edit;
use crate::steps::{Action, Step};

/// A longer list scrolls, and leaves the rest of the height to the patches.
const MAX_HEIGHT: f32 = 220.0;

pub fn plugin(app: &mut App) {
    app.add_panel(Slot::Outliner, steps_ui);
}

fn size_of(action: &Action, unit: Unit) -> String {
    match *action {
        Action::Relief { depth: size, .. }
        | Action::Thicken { wall: size, .. }
        | Action::Extrude { length: size, .. } => unit.length(size.abs()),
        Action::Round { rounding, .. } => unit.length(rounding.radius),
        _ => String::new(),
    }
}

fn steps_ui(
    InMut(ui): InMut<Ui>,
    workspace: Res<Workspace>,
    preferences: Res<Preferences>,
    mut finishing: ResMut<Finishing>,
    mut tool: ResMut<Tool>,
    mut buttons: Buttons,
    mut edits: Edits,
) {
    let steps = &workspace.scene().steps;
    if steps.is_empty() {
        return;
    }
    ui.add_space(5.0);
    ui.horizontal(|ui| {
        ui.strong("Steps");
        buttons.one(ui, Command::ShowSkin);
        if finishing.is_busy() {
            ui.weak("Working...");
        }
    });
    let mut row_ui = |ui: &mut Ui, step: &Step| {
        let mut is_on = step.is_on;
        if ui.checkbox(&mut is_on, ()).on_hover_text("Do this step").changed() {
            edits.apply(Edit::SetStep(Step { is_on, ..step.clone() }));
        }
        let failure = finishing.stages().and_then(|stages| stages.after.failures.get(&step.id)).filter(|_| step.is_on);
        let (detail, tip) = match failure {
            Some(error) => (RichText::new("skipped").color(ui.visuals().error_fg_color), sentence(&error.to_string())),
            None => {
                (RichText::new(size_of(&step.action, preferences.unit)), "Click to edit; a right click has more".into())
            }
        };
        let is_edited = finishing.draft.as_ref().is_some_and(|draft| draft.step.id == step.id);
        let button = egui::Button::selectable(is_edited, step.label()).right_text(detail).truncate();
        let response = ui.add(button.min_size(egui::vec2(ui.available_width(), 0.0))).on_hover_text(tip);
        if response.clicked() {
            *tool = Tool::Finish(Finish::of(&step.action));
            finishing.draft = Some(Draft { step: Step { is_on: true, ..step.clone() }, is_complete: true });
        }
        response.context_menu(|ui| {
            let tip = "Make this step and those before it a part of the model, as fixed faces that no longer follow the curves";
            let applied = ui.button("Apply for good").on_hover_text(tip).clicked().then_some(Edit::ApplyStep(step.id));
            let deleted = ui.button("Delete step").clicked().then_some(Edit::DeleteStep(step.id));
            applied.or(deleted).into_iter().for_each(|edit| edits.apply_then(edit, Then::leave_with(Choice::Same)));
        });
    };
    egui::ScrollArea::vertical().id_salt("steps").max_height(MAX_HEIGHT).show(ui, |ui| {
        ui.spacing_mut().item_spacing = egui::vec2(2.0, 1.0);
        steps.iter().for_each(|step| _ = ui.horizontal(|ui| row_ui(ui, step)));
    });
    ui.separator();
}
