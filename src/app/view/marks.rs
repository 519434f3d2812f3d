//! What is marked on the model: the selection, the side that a control is about, faults, and the largest deviations.

use bevy::prelude::*;
use bevy_egui::egui::Color32;

use super::pane::{Pane, Panes};
use super::picking::Picker;
use crate::app::shell::theme::{ALARM, HIGHLIGHT, edge_color};
use crate::app::state::edge_kinds::EdgeKind;
use crate::app::state::health::Health;
use crate::app::state::phase::Phase;
use crate::app::state::preferences::Preferences;
use crate::app::state::selection::Selection;
use crate::app::state::stage::Stage;
use crate::app::state::status::sentence;
use crate::app::state::tool::Tool;
use crate::app::state::units::Unit;
use crate::app::surfaces::index::Faulty;
use crate::app::surfaces::shown::ShownModel;
use crate::app::surfaces::values::Look;
use crate::diagnostics::{Diagnostic, Finding, Severity};
use crate::model::{EdgeId, FaceId};
use crate::render::Mode;
use crate::verdict::misses;

/// No overlay draws more than this many of its kind, so that a huge scene stays quick.
pub const MAX_MARKS: usize = 400;
const MAX_LABELS: usize = 12;
const MAX_LABELS_OF_A_KIND: usize = 5;
const LIT: Color32 = Color32::from_rgb(60, 240, 200);

/// The curves that the control under the cursor is about, for this frame.
#[derive(Resource, Default)]
pub struct Lit(pub Vec<EdgeId>);

pub fn plugin(app: &mut App) {
    let marks = (mark_faulty_surfaces, mark_faults, mark_selection, mark_shortfalls, mark_deviation);
    app.init_resource::<Lit>()
        .add_systems(Update, (|mut lit: ResMut<Lit>| lit.0.clear()).in_set(Phase::Prepare))
        .add_systems(Update, marks.chain().in_set(Phase::Mark));
}

pub fn outline(pane: &Pane, shown: &ShownModel, face: FaceId, color: Color32) {
    let edges = shown.workspace.model_of(face).faces().get(&face).into_iter().flat_map(|face| face.edges());
    edges.for_each(|edge| pane.line(shown.polyline(edge), 2.2, color));
}

fn mark_selection(panes: Res<Panes>, shown: ShownModel, selection: Res<Selection>, lit: Res<Lit>) {
    for pane in &panes.iter().flat_map(|pane| pane.halves(shown.model().mirror())).collect::<Vec<_>>() {
        for &face in selection.faces.iter().take(MAX_MARKS) {
            outline(pane, &shown, face, HIGHLIGHT.gamma_multiply(0.85));
        }
        selection.edges.iter().take(2 * MAX_MARKS).for_each(|&edge| pane.line(shown.polyline(edge), 3.0, HIGHLIGHT));
        lit.0.iter().take(MAX_MARKS).for_each(|&edge| pane.line(shown.polyline(edge), 5.0, LIT));
    }
}

fn mark_faulty_surfaces(panes: Res<Panes>, shown: ShownModel, faulty: Query<Entity, With<Faulty>>) {
    for pane in panes.iter() {
        let in_pane = shown.surfaces.iter_many(&faulty).filter(|shape| shape.surface.compared == pane.scheme);
        for shape in in_pane.take(MAX_LABELS) {
            outline(pane, &shown, shape.surface.face, ALARM);
            let model = shown.workspace.model_of(shape.surface.face);
            match (&shape.built.0, model.face(shape.surface.face).edges().next()) {
                (Ok(patch), _) => pane.label(patch.middle(), "Folded", ALARM),
                (Err(error), Some(edge)) if pane.scheme.is_none() => {
                    pane.label(model.edge(edge).curve.point(0.5), sentence(&error.to_string()), ALARM)
                }
                _ => {}
            }
        }
    }
}

fn mark_faults(
    panes: Res<Panes>,
    shown: ShownModel,
    health: Res<Health>,
    tool: Res<Tool>,
    preferences: Res<Preferences>,
) {
    let Some(findings) = health.value().filter(|_| !tool.hides_faults() && !shown.workspace.document.is_previewing())
    else {
        return;
    };
    for pane in panes.iter().filter(|pane| pane.scheme.is_none()) {
        for alike in findings.verdict.diagnostics.chunk_by(|a, b| a.code() == b.code()) {
            for (k, diagnostic) in alike.iter().enumerate().take(MAX_MARKS) {
                let Some((kind, place)) = kind_of(diagnostic).zip(diagnostic.place) else { continue };
                let color = edge_color(kind);
                // The rims of a part have a colour of their own.
                let is_marked = |&&edge: &&EdgeId| {
                    shown.workspace.is_edge_visible(edge)
                        && (kind == EdgeKind::Fault || shown.model().fixed_face_on(edge).is_none())
                };
                diagnostic.edges.iter().filter(is_marked).for_each(|&edge| pane.line(shown.polyline(edge), 2.5, color));
                if let Finding::Gap(gap) = diagnostic.finding {
                    pane.line(gap.ends, 2.5, color);
                }
                if let Some(label) =
                    fault_label(diagnostic, preferences.unit).filter(|_| k < MAX_LABELS_OF_A_KIND && !pane.is_fixed)
                {
                    pane.label(place, label, color);
                }
            }
        }
    }
}

/// What is only unfinished gets a colour, and no label: that is most of any work in progress.
pub fn kind_of(diagnostic: &Diagnostic) -> Option<EdgeKind> {
    match diagnostic.finding {
        _ if diagnostic.severity == Severity::Note => None,
        Finding::BareCurves { .. } | Finding::Opening { .. } => Some(EdgeKind::Unfinished),
        _ => fault_label(diagnostic, Unit::default()).map(|_| EdgeKind::Fault),
    }
}

fn fault_label(diagnostic: &Diagnostic, unit: Unit) -> Option<String> {
    Some(match diagnostic.finding {
        Finding::Gap(gap) => format!("Gap {}", unit.length(gap.width())),
        Finding::Crossing { .. } => "Patches cross".into(),
        Finding::SelfCrossing => "Crosses itself".into(),
        Finding::Overlap { .. } => "Patches overlap".into(),
        Finding::TurnsBack { .. } => "Turns back".into(),
        Finding::NoVolume => "No volume".into(),
        Finding::Strays { .. } => "Strays".into(),
        _ => return None,
    })
}

/// Where the selected splines miss their tolerances. A drag's drafts are not expected to meet them.
fn mark_shortfalls(
    panes: Res<Panes>,
    shown: ShownModel,
    selection: Res<Selection>,
    stage: Res<Stage>,
    preferences: Res<Preferences>,
) {
    let Some(pane) = panes.main().filter(|_| !shown.workspace.document.is_previewing()) else { return };
    let faces = selection.active_faces(shown.model()).into_iter().map(|id| shown.model().face(id));
    let solved = faces.filter(|face| !face.is_fixed()).filter_map(|face| face.solved.as_ref());
    for miss in solved.filter_map(|solved| misses(&solved.reached, stage.size).into_iter().next()).take(MAX_LABELS) {
        if let (Finding::Miss(quantity, amount), Some(place)) = (miss.finding, miss.place) {
            pane.label(
                place,
                format!("Misses {}", quantity.missed_by(amount, preferences.unit.for_sentences())),
                ALARM,
            );
        }
    }
}

fn mark_deviation(panes: Res<Panes>, picker: Picker, look: Res<Look>, preferences: Res<Preferences>) {
    let Some(pane) = panes.main().filter(|_| look.shading.mode == Mode::Deviation && look.deviation.count > 0) else {
        return;
    };
    let is_notable = |(distance, _): &(f64, _)| distance.abs() > 0.05 * look.deviation.max();
    for (distance, place) in look.deviation.extremes.into_iter().filter(is_notable) {
        let sign = if distance > 0.0 { "+" } else { "" };
        picker.label_on_surface(pane, place, format!("{sign}{}", preferences.unit.length(distance)));
    }
}
