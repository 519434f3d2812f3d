//! The scheme and settings of the selected patches. Values shown are the first one's; a change goes to all that have it.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_egui::egui::{self, Response, Ui};
use clap::ValueEnum;

use super::domain_plots::isolines_ui;
use super::edges::Continuities;
use super::frame::frame_ui;
use crate::app::shell::commands::Command;
use crate::app::shell::layout::{AddPanel, Slot};
use crate::app::shell::widgets::{Buttons, note_ui, point_ui, row_ui, section_ui, slider, warning_ui};
use crate::app::state::goals::Goals;
use crate::app::state::preferences::Preferences;
use crate::app::state::selection::Selection;
use crate::app::state::stage::Stage;
use crate::app::surfaces::comparison::Comparison;
use crate::app::surfaces::shown::ShownModel;
use crate::diagnostics::{counted, sentences_in};
use crate::document::Edit;
use crate::math::precision::SIX_DIGITS;
use crate::model::{Face, FaceId, Model};
use crate::operations::shaping::{Fullness, Setting};
use crate::schemes::domain::fullness::monotone_range;
use crate::schemes::{Center, PolygonPatch, Scheme};
use crate::verdict::check_face;

/// Four of these fill the inspector's width. The spline's button takes a whole row.
const SCHEME_BUTTON_WIDTH: f32 = 63.0;
const SCHEMES_PER_ROW: usize = 4;

#[derive(SystemParam)]
struct Tools<'w, 's> {
    continuities: Continuities<'w>,
    buttons: Buttons<'w>,
    goals: ResMut<'w, Goals>,
    stage: Res<'w, Stage>,
    comparison: Res<'w, Comparison>,
    preferences: Res<'w, Preferences>,
    /// The splines that have just been given another scheme. Matching is offered while they stay selected.
    former_splines: Local<'s, Vec<FaceId>>,
}

struct Inspector<'a, 'w, 's> {
    tools: Tools<'w, 's>,
    model: &'a Model,
    faces: &'a [FaceId],
    first: &'a Face,
}

pub fn plugin(app: &mut App) {
    app.add_panel(Slot::Inspector, patches_ui);
}

fn patches_ui(InMut(ui): InMut<Ui>, shown: ShownModel, selection: Res<Selection>, mut tools: Tools) {
    let model = shown.model();
    let faces = &model.without_fixed(&selection.active_faces(model));
    if *tools.former_splines != *faces {
        tools.former_splines.clear();
    }
    let Some(&id) = faces.first() else { return };
    let first = model.face(id);
    let patch = shown.patch(id, None).filter(|patch| patch.scheme() == first.scheme);
    let failure = shown.surface(id, None).and_then(|shape| shape.built.0.as_ref().err());
    let folded = shown.tessellation(id, None).is_some_and(|shown| shown.folded);
    let mut inspector = Inspector { tools, model, faces, first };
    section_ui(ui, "Patch", |ui| {
        let summary = if faces.len() == 1 {
            format!("{}, {}", first.label(id), boundary_text(first))
        } else {
            counted(faces.len(), "patch")
        };
        note_ui(ui, summary);
        if let Some(whole) = first.whole().map(|whole| model.face(whole)) {
            note_ui(
                ui,
                format!("A piece of a divided {} patch. Shaping it gives it a surface of its own.", whole.scheme),
            );
        }
        inspector.schemes_ui(ui);
        // A warning that came and went during a drag would move the controls under the pointer.
        let is_draft = shown.workspace.document.is_previewing() && first.scheme == Scheme::Spline;
        let mut warnings: Vec<String> = failure.iter().map(ToString::to_string).collect();
        if let Some(patch) = patch.filter(|_| faces.len() == 1 && !is_draft) {
            let found = check_face(model, id, patch, folded, inspector.tools.stage.size);
            warnings.extend(sentences_in(&found, inspector.tools.preferences.unit.for_sentences()));
        }
        warnings.iter().for_each(|warning| warning_ui(ui, warning));
        if folded {
            inspector.tools.buttons.one(ui, Command::Unfold);
        }
        inspector.variants_ui(ui);
        let edges = faces.iter().flat_map(|&id| model.face(id).edges());
        let rim: Vec<_> = edges.filter(|&edge| model.fixed_face_on(edge).is_some()).collect();
        if !rim.is_empty() {
            inspector.tools.continuities.explained_row_ui(ui, "Rim", rim);
        }
    });
    // Among compared views, a scheme without fullness leaves the slider to those that have one.
    let of_view = |&scheme: &Scheme| shown.patch(id, Some(scheme))?.polygon();
    let compared =
        inspector.compared(Scheme::has_fullness).iter().find_map(of_view).filter(|_| !first.scheme.has_fullness());
    if first.scheme == Scheme::Spline {
        compared
            .into_iter()
            .for_each(|patch| section_ui(ui, "Compared schemes", |ui| inspector.fullness_ui(ui, patch)));
        return;
    }
    section_ui(ui, "Interior", |ui| {
        compared
            .or(patch.and_then(|patch| patch.polygon()))
            .into_iter()
            .for_each(|patch| inspector.fullness_ui(ui, patch));
        patch.iter().filter_map(|patch| patch.polygon()).for_each(|patch| inspector.interior_ui(ui, patch));
        ui.horizontal_wrapped(|ui| {
            inspector.tools.buttons.list(ui, &[Command::Fair, Command::MatchSpline]);
            let tip = "Let the center and the interior points follow the boundary again";
            inspector.button_ui(ui, "Reset interior", tip, Setting::ResetInterior);
        });
    });
    section_ui(ui, "Ribbons", |ui| inspector.ribbons_ui(ui));
}

fn boundary_text(face: &Face) -> String {
    match (face.scheme, face.holes.len()) {
        _ if face.bridge.is_some() => "a face of a bridge".into(),
        _ if face.ring_seam().is_some() => "a blend between two rims".into(),
        (Scheme::Spline, 0) => counted(face.outer().count(), "edge"),
        (Scheme::Spline, holes) => format!("{}, {}", counted(face.outer().count(), "edge"), counted(holes, "hole")),
        _ => counted(face.sides.len(), "side"),
    }
}

impl Inspector<'_, '_, '_> {
    /// Of the schemes that are being compared and the one in use, those that have something. None outside a comparison.
    fn compared(&self, has: fn(Scheme) -> bool) -> Vec<Scheme> {
        let comparison = &self.tools.comparison;
        let is_shown = |&scheme: &Scheme| scheme == self.first.scheme || comparison.schemes.contains(&scheme);
        Scheme::all().filter(|scheme| comparison.active && is_shown(scheme) && has(*scheme)).collect()
    }

    /// The edit for those of the faces that have the setting. In a comparison it goes to all schemes that have it.
    fn edit(&self, setting: Setting) -> Edit {
        let schemes = match setting {
            Setting::Fullness(_) => self.compared(Scheme::has_fullness),
            Setting::Falloff(_) => self.compared(Scheme::blends_ribbons),
            Setting::Center(Center::Surface(_)) => self.compared(|scheme| scheme.is_polygonal() && scheme.has_center()),
            _ => vec![],
        };
        if !schemes.is_empty() && self.faces.iter().all(|&id| self.model.face(id).whole().is_none()) {
            return Edit::SetIn(schemes, self.faces.into(), setting);
        }
        let has_it = |id: &FaceId| {
            let face = self.model.face(*id);
            match setting {
                Setting::Weight(..) | Setting::Falloff(_) => face.scheme.blends_ribbons(),
                Setting::Fullness(_) => face.scheme.has_fullness(),
                Setting::Degree(_) | Setting::Quadratic(_) => face.scheme == self.first.scheme,
                Setting::LowDegree(_) => face.scheme == Scheme::Cb && face.sides.len() == 3,
                _ => true,
            }
        };
        Edit::Set(self.faces.iter().copied().filter(has_it).collect(), setting)
    }

    fn set(&mut self, setting: Setting) {
        let edit = self.edit(setting);
        self.tools.continuities.edits.apply(edit);
    }

    fn tweak(&mut self, response: &Response, setting: Setting) {
        if response.changed() {
            let edit = self.edit(setting);
            self.tools.continuities.edits.tweak(response, || edit);
        }
    }

    fn button_ui(&mut self, ui: &mut Ui, label: &str, tip: &str, setting: Setting) {
        if ui
            .button(label)
            .on_hover_text(tip)
            .on_disabled_hover_text(format!("{} does not have this", self.first.scheme))
            .clicked()
        {
            self.set(setting);
        }
    }

    fn lacking(&self, has: bool, what: &str) -> Option<String> {
        (!has).then(|| format!("{} has no {what}", self.first.scheme))
    }

    fn schemes_ui(&mut self, ui: &mut Ui) {
        let model = self.model;
        let common =
            Some(self.first.scheme).filter(|&scheme| self.faces.iter().all(|&id| model.face(id).scheme == scheme));
        let suits = |scheme: Scheme| self.faces.iter().all(|&id| scheme.takes_sides(model.face(id).sides.len()));
        let of_the_papers: Vec<Scheme> = Scheme::of_the_papers().collect();
        let has_spline = self.faces.iter().any(|&id| model.face(id).scheme == Scheme::Spline);
        let mut row_ui = |ui: &mut Ui, row: &[Scheme]| {
            ui.horizontal(|ui| {
                ui.spacing_mut().button_padding.x = 2.0;
                let columns = (SCHEMES_PER_ROW / row.len()) as f32;
                let gap = ui.spacing().item_spacing.x;
                let width = columns * (SCHEME_BUTTON_WIDTH + gap) - gap;
                for &scheme in row {
                    let tip = scheme
                        .to_possible_value()
                        .and_then(|value| value.get_help().map(ToString::to_string))
                        .unwrap_or_default();
                    let button = egui::Button::new(scheme.to_string()).selected(common == Some(scheme));
                    let response = ui.add_enabled_ui(suits(scheme), |ui| ui.add_sized([width, 22.0], button)).inner;
                    if response
                        .on_hover_text(format!("{tip}. {}", scheme.traits().strength))
                        .on_disabled_hover_text(side_limit(scheme))
                        .clicked()
                    {
                        self.set(Setting::Scheme(scheme));
                        if has_spline {
                            *self.tools.former_splines = self.faces.into();
                        }
                    }
                }
            });
        };
        row_ui(ui, &[Scheme::Spline]);
        let is_in_use = !has_spline || common.is_none();
        egui::CollapsingHeader::new("The papers' schemes")
            .open(is_in_use.then_some(true))
            .show_unindented(ui, |ui| of_the_papers.chunks(SCHEMES_PER_ROW).for_each(|row| row_ui(ui, row)))
            .header_response
            .on_hover_text("CB, MP, GB, hybrid and others, each with its own controls");
        if !self.tools.former_splines.is_empty() && !has_spline {
            note_ui(ui, "This scheme has a shape of its own. To keep the spline's:");
            self.tools.buttons.one(ui, Command::MatchSpline);
        }
    }

    fn variants_ui(&mut self, ui: &mut Ui) {
        let mut settings = self.first.settings();
        if self.first.scheme == Scheme::Cb
            && self.first.sides.len() == 3
            && ui
                .checkbox(&mut settings.low_degree, "Low-degree variant")
                .on_hover_text("Nearly the same surface, with an exact NURBS form of much lower degree")
                .changed()
        {
            self.set(Setting::LowDegree(settings.low_degree));
        }
        if self.first.scheme == Scheme::Kato
            && ui
                .checkbox(&mut settings.quadratic, "Quadratic ribbons")
                .on_hover_text("Ribbons bend as the neighbouring sides do")
                .changed()
        {
            self.set(Setting::Quadratic(settings.quadratic));
        }
    }

    fn fullness_ui(&mut self, ui: &mut Ui, patch: &PolygonPatch) {
        let blend = patch.blend;
        let scheme = patch.scheme();
        let mut fullness = blend.fullness;
        let lacking = self.lacking(scheme.has_fullness(), "fullness; MP, GB and Hybrid do");
        let tip = "How far the center's pull reaches toward the edges";
        let response = row_ui(ui, "Fullness", tip, lacking.as_deref(), |ui| {
            ui.add(slider(&mut fullness, monotone_range(blend.sides)))
        });
        self.tweak(&response, Setting::Fullness(Fullness::Value(fullness)));
        if scheme.has_fullness() {
            ui.horizontal(|ui| {
                isolines_ui(ui, &blend);
                ui.vertical(|ui| {
                    ui.label(format!(
                        "Center weight {:.3}",
                        (blend.deficiency() / SIX_DIGITS).round() * SIX_DIGITS + 0.0
                    ))
                    .on_hover_text(
                        "How much the center counts in the middle, beside the edges. The papers call it the deficiency",
                    );
                    self.button_ui(ui, "Natural", "The scheme's own fullness", Setting::Fullness(Fullness::Natural));
                    self.button_ui(
                        ui,
                        "Zero deficiency",
                        "The fullness at which the edges alone decide the middle",
                        Setting::Fullness(Fullness::ZeroDeficiency),
                    );
                });
            });
        }
    }

    fn interior_ui(&mut self, ui: &mut Ui, patch: &PolygonPatch) {
        let (blend, scheme) = (patch.blend, patch.scheme());
        if let Some(mut control) = patch.central_control().filter(|_| self.faces.len() == 1) {
            let size = self.tools.stage.size;
            let unit = self.tools.preferences.unit;
            let mut middle = patch.middle();
            let response =
                row_ui(ui, "Center", "The point that the surface passes through in its middle", None, |ui| {
                    point_ui(ui, &mut middle, size, unit)
                });
            self.tweak(&response, Setting::Center(Center::Surface(middle)));
            let response = row_ui(
                ui,
                "Control P0",
                "The central control point, which pulls the middle without being on it",
                None,
                |ui| point_ui(ui, &mut control, size, unit),
            );
            self.tweak(&response, Setting::Center(Center::Control(control)));
        }
        let label = if scheme == Scheme::SPatch { "Depth" } else { "Degree" };
        row_ui(
            ui,
            label,
            "A higher one gives more interior points",
            self.lacking(scheme.has_net(), "control net; GB, Hybrid, S-patch and Warren do").as_deref(),
            |ui| {
                let shown = ui.label(if scheme.has_net() { blend.degree.to_string() } else { "-".into() });
                self.button_ui(
                    ui,
                    "Elevate",
                    "Add control points, keeping the edges and nearly the shape",
                    Setting::Degree(blend.degree + 1),
                );
                self.button_ui(
                    ui,
                    "Lower",
                    "Fewer control points; the interior starts afresh",
                    Setting::Degree(blend.degree.saturating_sub(1)),
                );
                shown
            },
        );
    }

    fn ribbons_ui(&mut self, ui: &mut Ui) {
        let lacking =
            self.lacking(self.first.scheme.blends_ribbons(), "ribbon weights or falloff; CB, MP, Hybrid and Kato do");
        let sides: Vec<Option<usize>> =
            if self.faces.len() == 1 { (0..self.first.sides.len()).map(Some).collect() } else { vec![None] };
        for side in sides {
            let mut weight = self.first.sides[side.unwrap_or(0)].weight;
            let label = side.map_or("Weights".into(), |side| format!("Weight {side}"));
            let tip = "How strongly this side's ribbon carries its direction into the patch";
            let field = |ui: &mut Ui| ui.add(slider(&mut weight, crate::schemes::SOUND_WEIGHTS));
            let row = ui.scope(|ui| row_ui(ui, &label, tip, lacking.as_deref(), field));
            self.tweak(&row.inner, Setting::Weight(side, weight));
            if let Some(side) = side.filter(|_| ui.rect_contains_pointer(row.response.rect) || row.inner.dragged()) {
                self.tools.continuities.lit.0.extend(self.first.sides[side].coedges.iter().map(|coedge| coedge.edge));
            }
        }
        let mut falloff = self.first.settings().falloff.unwrap_or(self.first.scheme.traits().default_falloff);
        let response = row_ui(
            ui,
            "Falloff",
            "How soon the ribbons level off; more keeps the middle from bulging",
            lacking.as_deref(),
            |ui| ui.add(slider(&mut falloff, 0.0..=6.0)),
        );
        self.tweak(&response, Setting::Falloff(falloff));
        self.button_ui(
            ui,
            "Reset ribbons",
            "Build the ribbons from the curves again, with weight 1",
            Setting::ResetRibbons,
        );
        frame_ui(ui, self.faces, &mut self.tools.goals.frame_degree, &mut self.tools.continuities.edits);
    }
}

/// Why a scheme does not apply.
fn side_limit(scheme: Scheme) -> String {
    let counts: Vec<String> = scheme.traits().only_sides.into_iter().flatten().map(usize::to_string).collect();
    format!("{scheme} fills only loops of {} sides", counts.join(" or "))
}
