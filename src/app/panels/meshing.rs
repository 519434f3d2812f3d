//! The export panel's part for meshes: how fine they are, and what comes of that.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};

use crate::app::shell::widgets::{choice_row_ui, length, note_ui, row_ui, value_ui, warning_ui};
use crate::app::state::jobs::Derived;
use crate::app::state::pace::Pace;
use crate::app::state::units::Unit;
use crate::app::state::workspace::{State, Workspace};
use crate::diagnostics::{Diagnostic, Log, counted};
use crate::formats::ExportOptions;
use crate::progress::Progress;

/// As fractions of the scene's size: the deflection that is offered first, and the range that can be typed.
const USUAL_DEFLECTION: f64 = 2e-4;
const FINEST: f64 = 1e-6;
const COARSEST: f64 = 0.05;

pub fn options_ui(ui: &mut Ui, options: &mut ExportOptions, size: f64, unit: Unit) {
    let tip = "Tolerance makes each face as fine as its shape needs; Segments makes all alike";
    if let Some(is_by_tolerance) =
        choice_row_ui(ui, "Divide by", tip, options.deflection.is_some(), [(false, "Segments"), (true, "Tolerance")])
    {
        let round = 10f64.powf((USUAL_DEFLECTION * size / unit.millimetres()).log10().round()) * unit.millimetres();
        options.deflection = is_by_tolerance.then_some(round);
    }
    let Some(deflection) = &mut options.deflection else {
        row_ui(ui, "Resolution", "Segments along each side of a patch", None, |ui| {
            ui.add(egui::Slider::new(&mut options.resolution, 2..=256).logarithmic(true))
        });
        return;
    };
    row_ui(ui, "Deflection", "How far a triangle may be from the surface", None, |ui| {
        ui.add(length(deflection, 10.0 * USUAL_DEFLECTION * size, unit).range(FINEST * size..=COARSEST * size))
    });
    row_ui(ui, "Angle", "How far the surface may turn along the side of a triangle", None, |ui| {
        ui.add(egui::Slider::new(&mut options.angle, 2.0..=60.0).logarithmic(true).max_decimals(0).suffix("°"))
    });
}

pub struct MeshPreview {
    triangles: usize,
    open_sides: usize,
    warnings: Vec<Diagnostic>,
}

#[derive(SystemParam)]
pub struct Meshing<'w, 's> {
    workspace: Res<'w, Workspace>,
    pace: ResMut<'w, Pace>,
    preview: Local<'s, Derived<(State, ExportOptions), MeshPreview>>,
}

impl Meshing<'_, '_> {
    pub fn result_ui(&mut self, ui: &mut Ui, options: &ExportOptions, unit: Unit) {
        let key = (self.workspace.state(), options.clone());
        self.preview.want(key.clone(), &mut self.pace, || {
            let (scene, options) = (self.workspace.scene().clone(), options.clone());
            move |progress: &Progress| {
                let (body, mut log) = (scene.filled_body()?, Log::default());
                let mesh = options.mesh(&body, progress, &mut log)?;
                Ok(MeshPreview {
                    triangles: mesh.total().triangles,
                    open_sides: mesh.open_sides(),
                    warnings: log.diagnostics,
                })
            }
        });
        match self.preview.latest().filter(|_| self.preview.is_for(&key)).as_deref() {
            None => note_ui(ui, "Meshing..."),
            Some(Err(error)) => warning_ui(ui, &error.to_string()),
            Some(Ok(preview)) => {
                value_ui(ui, "Triangles", "In the file", preview.triangles.to_string());
                let tip = "Whether every side of a triangle has another against it, as printing needs";
                let answer = match preview.open_sides {
                    0 => "yes".into(),
                    count => format!("no: {}", counted(count, "open side")),
                };
                value_ui(ui, "Watertight", tip, answer);
                preview.warnings.iter().for_each(|warning| warning_ui(ui, &warning.sentence_in(unit.for_sentences())));
            }
        }
    }
}
