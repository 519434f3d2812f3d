//! The row that brings patches into the form that exact NURBS need.

use bevy_egui::egui::{self, Ui};

use crate::app::state::edits::Edits;
use crate::document::Edit;
use crate::model::FaceId;

pub fn frame_ui(ui: &mut Ui, faces: &[FaceId], degree: &mut usize, edits: &mut Edits) {
    ui.horizontal(|ui| {
        let tip =
            "Replace curves and ribbons by single Bézier pieces, as exact NURBS need; says how far the surface moved";
        if ui.button("Make Bézier frame").on_hover_text(tip).clicked() {
            edits.apply(Edit::MakeFrame(faces.into(), *degree));
        }
        ui.add(egui::DragValue::new(degree).range(3..=12).speed(0.05).prefix("degree "))
            .on_hover_text("A higher degree moves the surface less, and raises the NURBS degree");
    });
}
