//! The export panel: what will be written, before it is.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_egui::egui::{self, Key, RichText, Ui};

use super::conversion::{self, ExportPreview, Previewed};
use super::domain_plots::placement_ui;
use super::frame::frame_ui;
use super::meshing::{self, Meshing};
use crate::app::files::exporting::ExportSettings;
use crate::app::files::paths::AskForPath;
use crate::app::files::purpose::Purpose;
use crate::app::shell::commands::Command;
use crate::app::shell::dispatch::{Offers, OnCommand};
use crate::app::shell::keys::Keys;
use crate::app::shell::layout::{AddPanel, Slot};
use crate::app::shell::widgets::{choice_ui, length, note_ui, row_ui, section_ui, warning_ui};
use crate::app::state::edits::Edits;
use crate::app::state::goals::Goals;
use crate::app::state::health::Health;
use crate::app::state::phase::Phase;
use crate::app::state::preferences::Preferences;
use crate::app::state::selection::Selection;
use crate::app::state::stage::Stage;
use crate::app::state::status::sentence;
use crate::app::state::tool::{Exporting, Tool};
use crate::app::state::workspace::Workspace;
use crate::diagnostics::{Diagnostic, Severity, counted};
use crate::math::short;
use crate::nurbs::{Arrangement, DEFAULT_TOLERANCE, DomainPlacement, NurbsMode};

const FORMATS: [(&str, &str); 10] = [
    ("step", "STEP"),
    ("igs", "IGES"),
    ("3dm", "Rhino"),
    ("stl", "STL"),
    ("3mf", "3MF"),
    ("obj", "OBJ"),
    ("ply", "PLY"),
    ("glb", "glTF"),
    ("gbp", "GBP"),
    ("sp", "SP"),
];
const MAX_ROWS: usize = 60;

pub fn plugin(app: &mut App) {
    app.add_plugins(conversion::plugin)
        .on_command(Command::Export, |mut exporting: ResMut<Exporting>, mut tool: ResMut<Tool>| {
            exporting.0 ^= true;
            *tool = Tool::Select;
        })
        .add_panel(Slot::Export, export_ui)
        .add_systems(Update, offer.in_set(Phase::Offer))
        .add_systems(Update, write_on_enter.in_set(Phase::Keys));
}

fn offer(workspace: Res<Workspace>, exporting: Res<Exporting>, mut offers: ResMut<Offers>) {
    let is_possible = exporting.0 || !workspace.shown_model().faces().is_empty();
    offers.require(&[Command::Export], is_possible, "There is no patch yet: draw a closed loop, and fill it");
    offers.switch(Command::Export, exporting.0);
}

fn write_on_enter(
    exporting: Res<Exporting>,
    settings: Res<ExportSettings>,
    mut keys: ResMut<Keys>,
    mut commands: Commands,
) {
    if exporting.0 && keys.take(Key::Enter) {
        commands.trigger(AskForPath(Purpose::Export(settings.format)));
    }
}

#[derive(SystemParam)]
struct Panel<'w> {
    settings: ResMut<'w, ExportSettings>,
    selection: Res<'w, Selection>,
    stage: Res<'w, Stage>,
    preferences: Res<'w, Preferences>,
    health: Res<'w, Health>,
    goals: ResMut<'w, Goals>,
    edits: Edits<'w>,
}

fn export_ui(
    InMut(ui): InMut<Ui>,
    previewed: Res<Previewed>,
    mut panel: Panel,
    mut meshing: Meshing,
    mut exporting: ResMut<Exporting>,
    mut commands: Commands,
) {
    section_ui(ui, "Export", |ui| {
        let format = &mut panel.settings.format;
        let tip = "STEP, IGES and Rhino are NURBS for CAD; STL, 3MF, OBJ, PLY and glTF are meshes; GBP and SP hold one patch's control net";
        ui.horizontal_wrapped(|ui| *format = choice_ui(ui, *format, FORMATS, tip).unwrap_or(format));
        match panel.settings.format {
            _ if panel.settings.is_nurbs() => nurbs_options_ui(ui, &mut panel, previewed.0.value()),
            "gbp" | "sp" => note_ui(ui, "The scene's one patch is written as a control net."),
            _ => meshing::options_ui(ui, &mut panel.settings.options, panel.stage.size, panel.preferences.unit),
        }
        ui.add_space(4.0);
        ui.horizontal(|ui| {
            let write = ui.add(egui::Button::new("Write file...").selected(true));
            if write.on_hover_text("Choose where to write it (Enter)").clicked() {
                commands.trigger(AskForPath(Purpose::Export(panel.settings.format)));
            }
            exporting.0 &= !ui.button("Back").on_hover_text("Back to the inspector (Esc)").clicked();
        });
    });
    if panel.settings.is_mesh() {
        section_ui(ui, "Result", |ui| meshing.result_ui(ui, &panel.settings.options, panel.preferences.unit));
    }
    if panel.settings.is_nurbs() {
        section_ui(ui, "Result", |ui| match previewed.0.latest().as_deref() {
            Some(Ok(preview)) => result_ui(ui, &mut panel, preview),
            Some(Err(error)) => warning_ui(ui, &error.to_string()),
            None => note_ui(ui, "Converting..."),
        });
    }
}

fn nurbs_options_ui(ui: &mut Ui, panel: &mut Panel, preview: Option<&ExportPreview>) {
    let size = preview.map_or(panel.stage.size, |preview| preview.body.bounds().diagonal());
    let selected = &panel.selection.faces;
    let unit = panel.preferences.unit;
    let options = &mut panel.settings.options;
    let modes = [
        (NurbsMode::Fitted, "Fitted"),
        (NurbsMode::Single, "Single"),
        (NurbsMode::Exact, "Exact"),
        (NurbsMode::Trimmed, "Trimmed"),
    ];
    let tip = "How patches become NURBS surfaces";
    // Beside their label, the four modes would not fit on one line.
    ui.label("NURBS").on_hover_text(tip);
    options.nurbs = ui.horizontal(|ui| choice_ui(ui, options.nurbs, modes, tip)).inner.unwrap_or(options.nurbs);
    note_ui(
        ui,
        match options.nurbs {
            NurbsMode::Fitted => "Low-degree surfaces within a tolerance, one per corner. For every scheme.",
            NurbsMode::Single => "One trimmed low-degree surface within a tolerance. For every scheme.",
            NurbsMode::Exact => "The very same surface, as one untrimmed piece per corner. For CB, S-patch and Warren.",
            NurbsMode::Trimmed => "The very same surface, as one trimmed piece. For CB and S-patch with few sides.",
        },
    );
    let has =
        |scheme| preview.is_some_and(|preview| preview.body.faces.iter().any(|face| face.patch.scheme() == scheme));
    if has(crate::Scheme::Fixed) {
        note_ui(ui, "A part's faces are written back as the surfaces that they are.");
    }
    if has(crate::Scheme::Spline) {
        note_ui(
            ui,
            "A spline is one face: a cylinder, cone, sphere or torus where it is one, and untrimmed where that is as light.",
        );
        ui.checkbox(&mut options.untrimmed, "Untrim all four-sided splines")
            .on_hover_text("Makes their curves the borders of their surfaces, even where that takes more poles");
    }
    if matches!(options.nurbs, NurbsMode::Fitted | NurbsMode::Single) {
        /// As fractions of the scene's size: what dragging the field changes by, and the least and most that a fit can follow.
        const DRAG_STEP: f64 = 1e-4;
        const FINEST: f64 = 1e-8;
        const COARSEST: f64 = 0.1;
        let mut tolerance = options.tolerance.unwrap_or(DEFAULT_TOLERANCE * size);
        if row_ui(ui, "Tolerance", "How far the NURBS may be from the true surface", None, |ui| {
            ui.add(length(&mut tolerance, DRAG_STEP * size, unit).range(FINEST * size..=COARSEST * size))
        })
        .changed()
        {
            options.tolerance = Some(tolerance);
        }
        return;
    }
    if options.nurbs == NurbsMode::Trimmed {
        let shown = preview.map(|preview| {
            (preview, preview.body.faces.iter().position(|face| selected.contains(&face.id)).unwrap_or(0))
        });
        let found = shown.and_then(|(preview, k)| {
            if let Arrangement::Trimmed(placement) = preview.conversions[k].as_ref().ok()?.0.arrangement {
                Some(placement.rotation.to_degrees())
            } else {
                None
            }
        });
        let mut rotation = options.rotation.or(found).unwrap_or(0.0);
        let mut automatic = options.rotation.is_none();
        let slider =
            egui::Slider::new(&mut rotation, 0.0..=90.0).suffix("°").custom_formatter(|value, _| format!("{value:.1}"));
        let turned =
            row_ui(ui, "Rotation", "Turns the polygon within the NURBS surface's square", None, |ui| ui.add(slider))
                .changed();
        if ui
            .checkbox(&mut automatic, "Find the smoothest control net")
            .on_hover_text("Chooses each patch's rotation")
            .changed()
            || turned
        {
            options.rotation = (turned || !automatic).then_some(rotation);
        }
        row_ui(
            ui,
            "Enlarge",
            "A larger polygon tames the control net, but CAD programs reject trims outside the square",
            None,
            |ui| ui.add(egui::Slider::new(&mut options.enlargement, 1.0..=2.5).max_decimals(2)),
        );
        if let Some(polygon) = shown.and_then(|(preview, k)| preview.body.faces[k].patch.polygon()) {
            placement_ui(
                ui,
                &polygon.blend,
                DomainPlacement { rotation: rotation.to_radians(), enlargement: options.enlargement },
            );
        }
    }
    ui.checkbox(&mut options.force, "Write even what CAD programs refuse")
        .on_hover_text("Weights that are not positive, and trims outside the surface");
}

fn result_ui(ui: &mut Ui, panel: &mut Panel, preview: &ExportPreview) {
    let body = &preview.body;
    let unit = panel.preferences.unit.for_sentences();
    let diagnostics = panel.health.value().into_iter().flat_map(|health| &health.verdict.diagnostics);
    let faults: Vec<&Diagnostic> = diagnostics.filter(|diagnostic| diagnostic.severity == Severity::Error).collect();
    let (outcome, color) = match (body.free_edges(), faults.is_empty()) {
        (0, true) => ("A closed solid.".into(), ui.visuals().strong_text_color()),
        (count, true) => {
            (format!("An open shell with {}.", counted(count, "free edge")), ui.visuals().strong_text_color())
        }
        (0, false) => ("Closed, but not a sound solid.".into(), ui.visuals().error_fg_color),
        (_, false) => ("An open shell, and not sound.".into(), ui.visuals().error_fg_color),
    };
    ui.label(RichText::new(outcome).color(color));
    faults.first().into_iter().for_each(|fault| warning_ui(ui, &format!("{}.", fault.sentence_in(unit))));
    let fault_of = |k: usize| {
        faults.iter().find(|fault| fault.faces.contains(&body.faces[k].id)).map(|fault| fault.sentence_in(unit))
    };
    let objection = |k: usize| match &preview.conversions[k] {
        Ok((_, quality)) => quality
            .refusal()
            .or(quality.caution())
            .map(|text| format!("{}: {}", body.faces[k].name, text.sentence_in(unit))),
        Err(error) => Some(error.to_string()),
    };
    match (0..body.faces.len()).find_map(objection) {
        Some(text) => warning_ui(ui, &text),
        None if faults.is_empty() => {
            note_ui(ui, "Checked: degrees up to 25, positive weights, and trims within their surfaces.")
        }
        None => {}
    }
    let framable: Vec<_> = body
        .faces
        .iter()
        .zip(&preview.conversions)
        .filter(|(face, result)| {
            result.is_err() && matches!(face.patch.scheme(), crate::Scheme::Cb | crate::Scheme::Kato)
        })
        .map(|(face, _)| face.id)
        .collect();
    if !framable.is_empty() {
        frame_ui(ui, &framable, &mut panel.goals.frame_degree, &mut panel.edits);
    }
    let patches: Vec<_> = body.originals().iter().enumerate().filter(|(_, face)| !face.patch.is_fixed()).collect();
    if patches.is_empty() {
        return;
    }
    ui.style_mut().override_text_style = Some(egui::TextStyle::Small);
    ui.style_mut().text_styles.insert(egui::TextStyle::Small, egui::FontId::proportional(11.0));
    egui::Grid::new("conversions").striped(true).min_col_width(10.0).spacing([7.0, 3.0]).show(ui, |ui| {
        let columns = [
            ("#", "The patch's number"),
            ("Degree", "Open CASCADE stops at 25"),
            ("Poles", "Control points"),
            ("Weight", "The smallest; it must be positive"),
            ("Deviation", "The largest distance found from the true surface"),
            ("Passes", "Whether it is sound, and its degree, weights and trims are within what CAD programs read"),
        ];
        columns.into_iter().for_each(|(heading, tip)| drop(ui.strong(heading).on_hover_text(tip)));
        ui.end_row();
        for &(k, face) in patches.iter().take(MAX_ROWS) {
            ui.label(face.id.0.to_string()).on_hover_text(&face.name);
            let quality = preview.conversions[k].as_ref().ok().map(|converted| converted.1);
            let cells = quality.map_or(["-"; 4].map(String::from), |quality| {
                [
                    quality.degree.to_string(),
                    quality.poles.to_string(),
                    short(quality.smallest_weight),
                    short(quality.deviation / panel.preferences.unit.millimetres()),
                ]
            });
            cells.into_iter().for_each(|cell| drop(ui.label(cell)));
            match fault_of(k).or_else(|| objection(k)) {
                Some(text) => ui
                    .label(
                        RichText::new(
                            if fault_of(k).is_none() && quality.is_some_and(|quality| quality.refusal().is_none()) {
                                "partly"
                            } else {
                                "no"
                            },
                        )
                        .color(ui.visuals().warn_fg_color),
                    )
                    .on_hover_text(sentence(&text)),
                None => ui.label("yes"),
            };
            ui.end_row();
        }
    });
    if patches.len() > MAX_ROWS {
        note_ui(ui, format!("and {} more patches", patches.len() - MAX_ROWS));
    }
}
