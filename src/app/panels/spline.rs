//! How accurate the selected splines are, and what they pass through.

use bevy::prelude::*;
use bevy_egui::egui::{Slider, Ui};

use crate::app::shell::commands::Command;
use crate::app::shell::layout::{AddPanel, Slot};
use crate::app::shell::widgets::{Buttons, note_ui, point_ui, row_ui, section_ui, value_ui};
use crate::app::state::edits::Edits;
use crate::app::state::preferences::Preferences;
use crate::app::state::selection::Selection;
use crate::app::state::stage::Stage;
use crate::app::state::tool::Tool;
use crate::app::state::units::Unit;
use crate::app::state::workspace::Workspace;
use crate::app::surfaces::shown::ShownModel;
use crate::document::Edit;
use crate::geometry::Reached;
use crate::math::{Miss, short};
use crate::model::{BRIDGE_FULLNESS, Bridge, FaceId};
use crate::operations::shaping::{Fullness, Setting};
use crate::schemes::{Center, Scheme};

pub fn plugin(app: &mut App) {
    app.add_panel(Slot::Inspector, splines_ui);
}

fn splines_ui(
    InMut(ui): InMut<Ui>,
    shown: ShownModel,
    selection: Res<Selection>,
    stage: Res<Stage>,
    preferences: Res<Preferences>,
    mut edits: Edits,
    mut buttons: Buttons,
) {
    let model = shown.model();
    let faces = model.without_fixed(&selection.active_faces(model));
    let Some(&first) = faces.first().filter(|&&id| model.face(id).scheme == Scheme::Spline) else { return };
    section_ui(ui, "Interior", |ui| {
        if let Some(patch) = shown.patch(first, None).filter(|_| faces.len() == 1) {
            let mut center = model.face(first).spline_center().unwrap_or(patch.middle());
            let field = |ui: &mut Ui| point_ui(ui, &mut center, stage.size, preferences.unit);
            let response = row_ui(ui, "Center", "Moving it swells the whole patch", None, field);
            edits.tweak(&response, || Edit::Set(vec![first], Setting::Center(Center::Surface(center))));
        }
        if let Some(Bridge { mut fullness }) = model.face(first).bridge {
            let slider = |ui: &mut Ui| ui.add(Slider::new(&mut fullness, BRIDGE_FULLNESS));
            let response = row_ui(
                ui,
                "Fullness",
                "How far the bridge keeps the direction in which it leaves its rims",
                None,
                slider,
            );
            edits.tweak(&response, || Edit::Set(vec![first], Setting::Fullness(Fullness::Value(fullness))));
        }
        ui.horizontal_wrapped(|ui| {
            if ui.button("Add pin").on_hover_text("Then click the surface (P)").clicked() {
                buttons.run(Command::Use(Tool::Pin));
            }
            let resets = [
                ("Reset interior", "Free the center, and drop the pins, inner curves and scan", Setting::ResetInterior),
                ("Reset ribbons", "Take the tangent planes from the curves again", Setting::ResetRibbons),
            ];
            for (label, tip, setting) in resets {
                if ui.button(label).on_hover_text(tip).clicked() {
                    edits.apply(Edit::Set(faces.clone(), setting));
                }
            }
        });
    });
    section_ui(ui, "Accuracy", |ui| reached_ui(ui, &shown.workspace, &faces, preferences.unit));
}

/// The worst of the faces.
fn reached_ui(ui: &mut Ui, workspace: &Workspace, faces: &[FaceId], unit: Unit) {
    let solved: Vec<_> = faces.iter().filter_map(|&id| workspace.model().face(id).solved.as_ref()).collect();
    if let [only] = solved[..] {
        value_ui(ui, "Surface", "What is exported", only.surface.window.surface().description());
    }
    let worst = |of: fn(&Reached) -> Option<Miss>| {
        solved.iter().filter_map(|solved| of(&solved.reached)).map(|miss| miss.amount).reduce(f64::max)
    };
    let gap = worst(|reached| Some(reached.gap)).map(|gap| unit.length(gap));
    let angle = worst(|reached| reached.degrees).map(|degrees| short(degrees) + "°");
    let curvature = worst(|reached| reached.curvature).map(|fraction| short((100.0 * fraction).min(f64::MAX)) + "%");
    let points = worst(|reached| reached.through).map(|distance| unit.length(distance));
    for (label, tip, figure) in [
        ("Gap", "The largest distance from an edge", gap),
        ("Angle", "The largest angle to the tangent planes of G1 and G2 edges", angle),
        ("Curvature", "The largest error of mean curvature on G2 edges", curvature),
        ("Points", "The largest distance from the center, pins and inner curves", points),
    ] {
        figure.into_iter().for_each(|figure| value_ui(ui, label, tip, figure));
    }
    if workspace.document.is_previewing() {
        note_ui(ui, "A draft; it is refined on release.");
    }
}
