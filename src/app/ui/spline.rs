//! What the selected splines have reached, and what they pass through.

use bevy_egui::egui::Ui;

use super::widgets::{note_ui, point_ui, row_ui, section_ui};
use crate::app::commands::Command;
use crate::app::studio::Studio;
use crate::app::viewport::Tool;
use crate::math::short;
use crate::network::FaceId;
use crate::patch::Center;
use crate::scene::report::carrier_text;
use crate::scene::{Edit, Setting};
use crate::spline::{Miss, Reached};
use crate::surface::Patch;

/// `first` is the surface of the first of the faces.
pub fn spline_ui(ui: &mut Ui, studio: &mut Studio, faces: &[FaceId], first: Option<&Patch>) {
    section_ui(ui, "Interior", |ui| {
        if let (&[face], Some(patch)) = (faces, first) {
            center_ui(ui, studio, face, patch);
        }
        ui.horizontal_wrapped(|ui| {
            if ui.button("Add pin").on_hover_text("Then click the surface (P)").clicked() {
                studio.run(Command::Use(Tool::Pin));
            }
            let resets = [
                ("Reset interior", "Free the center, and drop the pins, inner curves and scan", Setting::ResetInterior),
                ("Reset ribbons", "Take the tangent planes from the curves again", Setting::ResetRibbons),
            ];
            for (label, tip, setting) in resets {
                if ui.button(label).on_hover_text(tip).clicked() {
                    studio.edit(Edit::Set(faces.to_vec(), setting));
                }
            }
        });
    });
    section_ui(ui, "Reached", |ui| reached_ui(ui, studio, faces));
}

fn center_ui(ui: &mut Ui, studio: &mut Studio, face: FaceId, patch: &Patch) {
    let (mut center, size) =
        (studio.model.network().face(face).spline_center().unwrap_or(patch.middle()), studio.stage.size);
    let tip = "Moving it swells the whole patch";
    let response = row_ui(ui, "Center", tip, None, |ui| point_ui(ui, &mut center, size));
    studio.tweak(&response, || Edit::Set(vec![face], Setting::Center(Center::Surface(center))));
}

/// The worst of the faces.
fn reached_ui(ui: &mut Ui, studio: &Studio, faces: &[FaceId]) {
    let solved: Vec<_> =
        faces.iter().filter_map(|id| studio.model.network().faces().get(id)?.solved.as_ref()).collect();
    if let [only] = solved[..] {
        row_ui(ui, "Surface", "What is exported", None, |ui| ui.label(carrier_text(&only.surface)));
    }
    let mut figure_ui = |label: &str, tip: &str, factor: f64, unit: &str, of: fn(&Reached) -> Option<Miss>| {
        let worst = solved.iter().filter_map(|solved| of(&solved.reached)).map(|miss| miss.amount).reduce(f64::max);
        if let Some(worst) = worst {
            row_ui(ui, label, tip, None, |ui| ui.label(format!("{}{unit}", short((factor * worst).min(f64::MAX)))));
        }
    };
    figure_ui("Gap", "The largest distance from an edge", 1.0, " mm", |reached| Some(reached.gap));
    figure_ui("Angle", "The largest angle to the tangent planes of G1 and G2 edges", 1.0, "°", |reached| {
        reached.degrees
    });
    figure_ui("Curvature", "The largest error of mean curvature on G2 edges", 100.0, "%", |reached| reached.curvature);
    figure_ui("Points", "The largest distance from the center, pins and inner curves", 1.0, " mm", |reached| {
        reached.through
    });
    if studio.model.document.is_previewing() {
        note_ui(ui, "A draft; it is refined on release.");
    }
}
