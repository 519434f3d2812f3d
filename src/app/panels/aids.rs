//! The inspector for the reference mesh, and for the pictures behind the views.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};

use crate::app::shell::commands::{Command, StandardView};
use crate::app::shell::layout::{AddPanel, Slot};
use crate::app::shell::widgets::{Buttons, length, note_ui, point_ui, row_ui, section_ui, slider, warning_ui};
use crate::app::state::edits::Edits;
use crate::app::state::goals::Goals;
use crate::app::state::preferences::Preferences;
use crate::app::state::stage::Stage;
use crate::app::state::tasks::RunningTask;
use crate::app::state::workspace::{Workspace, file_name};
use crate::app::surfaces::values::Look;
use crate::app::view::backdrop::Pictures;
use crate::app::view::pane::Panes;
use crate::app::view::reference::MeshIsHidden;
use crate::document::Edit;
use crate::math::precision::NEGLIGIBLE;
use crate::render::Mode;

pub fn plugin(app: &mut App) {
    app.add_panel(Slot::Settings, mesh_ui).add_panel(Slot::Settings, backdrops_ui);
}

#[derive(SystemParam)]
struct Setting<'w> {
    workspace: Res<'w, Workspace>,
    stage: Res<'w, Stage>,
    preferences: Res<'w, Preferences>,
}

fn mesh_ui(
    InMut(ui): InMut<Ui>,
    Setting { workspace, stage, preferences }: Setting,
    running: Res<RunningTask>,
    mut is_hidden: ResMut<MeshIsHidden>,
    mut look: ResMut<Look>,
    mut goals: ResMut<Goals>,
    mut buttons: Buttons,
) {
    let Some(name) = workspace.scene().reference.as_deref().map(file_name) else { return };
    section_ui(ui, "Reference mesh", |ui| {
        if workspace.reference_mesh().is_none() && running.0.is_none() {
            warning_ui(ui, &format!("{name} is missing, or cannot be read."));
            return buttons.row(ui, &[Command::LoadMesh, Command::RemoveMesh]);
        }
        ui.horizontal(|ui| {
            buttons.one(ui, Command::Shade(Mode::Deviation));
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
            let checkbox = ui.checkbox(&mut !is_hidden.0, format!("Show {name}"));
            is_hidden.0 ^= checkbox.on_hover_text("While it is shown, drawn points land on it").changed();
        });
        let tip = "The distance that fitting aims for, and that the deviation map shows in its middle colour";
        let field = length(&mut look.shading.tolerance, 0.01 * stage.size, preferences.unit);
        row_ui(ui, "Tolerance", tip, None, |ui| ui.add(field.range(NEGLIGIBLE * stage.size..=stage.size)));
        row_ui(ui, "Up to degree", "Fitting elevates control nets this far to meet the tolerance", None, |ui| {
            ui.add(egui::DragValue::new(&mut goals.max_degree).range(3..=15).speed(0.05))
        });
        let tip = "At 0 the fit follows the mesh closely, noise and all; at 1 only its overall shape";
        row_ui(ui, "Smoothness", tip, None, |ui| {
            ui.add(slider(&mut goals.smoothness, 0.0..=1.0).clamping(egui::SliderClamping::Always))
        });
        ui.checkbox(&mut goals.fit_moves_curves, "Fit moves the curves too")
            .on_hover_text("Without this, edges and their tangent planes stay as they are");
        buttons.row(ui, &[Command::Fit, Command::SnapToMesh, Command::TakeNormals]);
        buttons.row(ui, &[Command::TraceBorder, Command::TraceSection]);
    });
}

/// For those that are in sight.
fn backdrops_ui(
    InMut(ui): InMut<Ui>,
    Setting { workspace, stage, preferences }: Setting,
    panes: Res<Panes>,
    pictures: Res<Pictures>,
    mut edits: Edits,
) {
    let size = stage.size;
    let unit = preferences.unit;
    for backdrop in
        workspace.scene().backdrops.iter().filter(|backdrop| panes.iter().any(|pane| pane.axis == Some(backdrop.axis)))
    {
        let axis = backdrop.axis;
        let mut wanted = backdrop.clone();
        section_ui(ui, &format!("Picture behind {}", Command::Look(StandardView::SQUARE[axis]).entry().label), |ui| {
            match pictures.0[axis].latest().as_deref() {
                Some(Err(error)) => warning_ui(ui, &error.to_string()),
                _ => note_ui(
                    ui,
                    format!("{}. To scale it by a known distance, Measure that.", file_name(&backdrop.picture)),
                ),
            }
            let width =
                row_ui(ui, "Width", "Of the whole picture", None, |ui| ui.add(length(&mut wanted.width, size, unit)));
            let center =
                row_ui(ui, "Center", "Where its middle is", None, |ui| point_ui(ui, &mut wanted.center, size, unit));
            [width, center].iter().for_each(|field| edits.tweak(field, || Edit::SetBackdrop(wanted.clone())));
            if ui.button("Remove").on_hover_text("Take the picture out of the scene").clicked() {
                edits.apply(Edit::RemoveBackdrop { axis });
            }
        });
    }
}
