//! The settings of the shading mode and of the analysis overlays.

use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};

use crate::app::shell::layout::{AddPanel, Slot};
use crate::app::shell::widgets::{choice_row_ui, note_ui, number, row_ui, section_ui, slider};
use crate::app::state::preferences::Preferences;
use crate::app::state::stage::Stage;
use crate::app::state::units::Unit;
use crate::app::state::workspace::Workspace;
use crate::app::surfaces::comparison::Comparison;
use crate::app::surfaces::values::Look;
use crate::app::view::combs::Combs;
use crate::app::view::continuity::{ContinuityMap, Mismatch};
use crate::math::{Vec3, short};
use crate::model::Model;
use crate::render::{ColorMap, Mode};

pub fn plugin(app: &mut App) {
    app.add_panel(Slot::Settings, settings_ui).add_panel(Slot::Draft, settings_ui);
}

fn settings_ui(
    InMut(ui): InMut<Ui>,
    mut look: ResMut<Look>,
    mut comparison: ResMut<Comparison>,
    mut combs: ResMut<Combs>,
    mut continuity: ResMut<ContinuityMap>,
    mut preferences: ResMut<Preferences>,
    (stage, workspace): (Res<Stage>, Res<Workspace>),
) {
    let mode = look.shading.mode;
    if matches!(mode, Mode::Shaded | Mode::Studio) && !combs.is_on && !continuity.is_on {
        return;
    }
    section_ui(ui, "Analysis", |ui| {
        shading_ui(ui, &mut look, stage.size, workspace.model(), preferences.unit);
        if mode == Mode::Difference {
            let schemes = comparison.schemes.iter().map(|&scheme| (scheme, scheme.to_string()));
            let tip = "The scheme that distances are measured from";
            comparison.base = choice_row_ui(ui, "From", tip, comparison.base, schemes).unwrap_or(comparison.base);
        }
        if mode.unit().is_some() {
            range_ui(ui, &mut look, preferences.unit);
        }
        if continuity.is_on {
            let choices = [(Mismatch::Gap, "Gap"), (Mismatch::Angle, "Angle"), (Mismatch::Curvature, "Curvature")];
            let tip = "How the two patches on an edge differ: in position, tangent plane, or curvature across it";
            continuity.mismatch =
                choice_row_ui(ui, "Edges show", tip, continuity.mismatch, choices).unwrap_or(continuity.mismatch);
        }
        if mode.unit().is_some() || continuity.is_on {
            let maps = [(ColorMap::Rainbow, "Rainbow"), (ColorMap::Viridis, "Viridis")];
            let map = &mut preferences.color_map;
            *map = choice_row_ui(ui, "Colours", "Viridis is safe for colour-blind viewers", *map, maps).unwrap_or(*map);
        }
        if combs.is_on {
            let tip = "Combs stand on the selected curves, and on those of the selected patches";
            row_ui(ui, "Comb size", tip, None, |ui| ui.add(slider(&mut combs.scale, 0.2..=4.0)));
        }
    });
}

fn shading_ui(ui: &mut Ui, look: &mut Look, size: f64, model: &Model, unit: Unit) {
    let shading = &mut look.shading;
    let deviation = look.deviation;
    if matches!(shading.mode, Mode::Isophotes | Mode::Zebra | Mode::Contours) {
        row_ui(ui, "Density", "More, narrower stripes show smaller flaws", None, |ui| {
            ui.add(egui::Slider::new(&mut shading.density, 4.0..=120.0).logarithmic(true).max_decimals(0))
        });
    }
    let mut axis_ui = |ui: &mut Ui, label: &str, tip: &str| {
        let axes = [(Vec3::x(), "X"), (Vec3::y(), "Y"), (Vec3::z(), "Z")];
        shading.axis = choice_row_ui(ui, label, tip, shading.axis, axes).unwrap_or(shading.axis);
    };
    let fraction = |distance: f64| {
        format!("{}, {}% of the diagonal", unit.length(distance), short(100.0 * distance / model.bounds().diagonal()))
    };
    match shading.mode {
        Mode::Isophotes | Mode::Zebra => direction_ui(ui, &mut shading.light),
        Mode::Draft => axis_ui(ui, "Pull along", "The direction in which the mould opens"),
        Mode::Contours => {
            axis_ui(ui, "Slice along", "The direction across the slices");
            note_ui(ui, format!("A slice every {}", unit.length(size / (2.0 * shading.density))));
        }
        Mode::Deviation if deviation.count == 0 => note_ui(ui, "The mesh does not overlap the surface."),
        Mode::Deviation => {
            note_ui(ui, format!("Largest {}\nRMS {}", fraction(deviation.max()), fraction(deviation.rms())))
        }
        Mode::Blend if look.blended.is_none() => note_ui(ui, "Click a control point to see how far its pull reaches."),
        _ => {}
    }
}

fn direction_ui(ui: &mut Ui, light: &mut Vec3) {
    let mut around = light.y.atan2(light.x).to_degrees();
    let mut height = light.z.asin().to_degrees();
    let mut angle_ui = |label, tip, value: &mut f64, limit: f64| {
        row_ui(ui, label, tip, None, |ui| {
            ui.add(
                egui::Slider::new(value, -limit..=limit).suffix("°").custom_formatter(|value, _| format!("{value:.0}")),
            )
        })
        .changed()
    };
    if angle_ui("Light from", "The light's direction around Z", &mut around, 180.0)
        | angle_ui("Light height", "The light's angle above the ground", &mut height, 89.0)
    {
        let (around, height) = (around.to_radians(), height.to_radians());
        *light = Vec3::new(around.cos() * height.cos(), around.sin() * height.cos(), height.sin());
    }
}

fn range_ui(ui: &mut Ui, look: &mut Look, unit: Unit) {
    let factor = unit.millimetres().powi(-look.shading.mode.power_of_length());
    let [mut low, mut high] = look.shading.range.map(|end| end * factor);
    let speed = (high - low) / 200.0;
    let tip = "The values at the two ends of the colour scale; type them to hold the scale still";
    row_ui(ui, "Range", tip, None, |ui| {
        ui.spacing_mut().button_padding.x = 3.0;
        let fields = [&mut low, &mut high].map(|end| ui.add_sized([62.0, 18.0], number(end, speed)));
        if fields.iter().any(|field| field.changed()) && low < high {
            look.shading.range = [low / factor, high / factor];
            look.automatic_range = false;
        }
        ui.checkbox(&mut look.automatic_range, "Auto").on_hover_text("Follow the surface");
        fields[0].union(fields[1].clone())
    });
}
