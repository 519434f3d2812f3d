//! The settings of the shading mode and of the analysis overlays.

use bevy_egui::egui::{self, Ui};

use super::widgets::{choice_ui, note_ui, number, row_ui, slider};
use crate::app::studio::Studio;
use crate::app::viewport::CONTINUITY_MEASURES;
use crate::math::{Vec3, short};
use crate::render::{ColorMap, Mode};

pub fn has_settings(studio: &Studio) -> bool {
    !matches!(studio.look.shading.mode, Mode::Shaded | Mode::Studio) || studio.tools.combs || studio.tools.continuity
}

pub fn settings_ui(ui: &mut Ui, studio: &mut Studio) {
    let (mode, size) = (studio.look.shading.mode, studio.stage.size);
    let shading = &mut studio.look.shading;
    if matches!(mode, Mode::Isophotes | Mode::Zebra | Mode::Contours) {
        row_ui(ui, "Density", "More, narrower stripes show smaller flaws", None, |ui| {
            ui.add(egui::Slider::new(&mut shading.density, 4.0..=120.0).logarithmic(true).max_decimals(0))
        });
    }
    if matches!(mode, Mode::Isophotes | Mode::Zebra) {
        direction_ui(ui, &mut shading.light);
    }
    if matches!(mode, Mode::Contours | Mode::Draft) {
        let (label, tip) = if mode == Mode::Draft {
            ("Pull along", "The direction in which the mould opens")
        } else {
            ("Slice along", "The direction across the slices")
        };
        choice_row_ui(ui, label, tip, &mut shading.axis, [(Vec3::x(), "X"), (Vec3::y(), "Y"), (Vec3::z(), "Z")]);
    }
    let deviation = studio.look.deviation;
    let share = |distance: f64| format!("{} mm, {}% of the diagonal", short(distance), short(100.0 * distance / size));
    match mode {
        Mode::Contours => {
            note_ui(ui, format!("A slice every {} mm", short(size / (2.0 * studio.look.shading.density))))
        }
        Mode::Deviation if deviation.count == 0 => note_ui(ui, "The mesh does not overlap the surface."),
        Mode::Deviation => note_ui(ui, format!("Largest {}\nRMS {}", share(deviation.max()), share(deviation.rms()))),
        Mode::Blend if studio.look.blended.is_none() => {
            note_ui(ui, "Click a control point to see how far its pull reaches.")
        }
        Mode::Difference => {
            let comparison = &mut *studio.comparison;
            let schemes = comparison.schemes.iter().map(|&scheme| (scheme, scheme.to_string()));
            choice_row_ui(ui, "From", "The scheme that distances are measured from", &mut comparison.base, schemes);
        }
        _ => {}
    }
    if mode.unit().is_some() {
        range_ui(ui, studio);
    }
    if studio.tools.continuity {
        let measures = CONTINUITY_MEASURES.iter().map(|measure| measure.0.split(' ').next().unwrap_or("")).enumerate();
        choice_row_ui(
            ui,
            "Edges show",
            "How the two patches on an edge differ: in position, tangent plane, or curvature across it",
            &mut studio.tools.continuity_measure,
            measures,
        );
    }
    if mode.unit().is_some() || studio.tools.continuity {
        choice_row_ui(
            ui,
            "Colours",
            "Viridis is safe for colour-blind viewers",
            &mut studio.preferences.color_map,
            [(ColorMap::Rainbow, "Rainbow"), (ColorMap::Viridis, "Viridis")],
        );
    }
    if studio.tools.combs {
        row_ui(
            ui,
            "Comb size",
            "Combs stand on the selected curves, and on those of the selected patches",
            None,
            |ui| ui.add(slider(&mut studio.tools.comb_scale, 0.2..=4.0)),
        );
    }
}

fn choice_row_ui<T: Copy + PartialEq>(
    ui: &mut Ui,
    label: &str,
    tip: &str,
    value: &mut T,
    choices: impl IntoIterator<Item = (T, impl Into<egui::WidgetText>)>,
) {
    row_ui(ui, label, tip, None, |ui| {
        ui.horizontal_wrapped(|ui| *value = choice_ui(ui, *value, choices, tip).unwrap_or(*value)).response
    });
}

fn direction_ui(ui: &mut Ui, light: &mut Vec3) {
    let (mut around, mut height) = (light.y.atan2(light.x).to_degrees(), light.z.asin().to_degrees());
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

fn range_ui(ui: &mut Ui, studio: &mut Studio) {
    let look = &mut *studio.look;
    let [mut low, mut high] = look.shading.range;
    let speed = (high - low) / 200.0;
    row_ui(
        ui,
        "Range",
        "The values at the two ends of the colour scale; type them to hold the scale still",
        None,
        |ui| {
            ui.spacing_mut().button_padding.x = 3.0;
            let fields = [&mut low, &mut high].map(|end| ui.add_sized([62.0, 18.0], number(end, speed)));
            if fields.iter().any(|field| field.changed()) && low < high {
                (look.shading.range, look.automatic_range) = ([low, high], false);
            }
            ui.checkbox(&mut look.automatic_range, "Auto").on_hover_text("Follow the surface");
            fields[0].union(fields[1].clone())
        },
    );
}
