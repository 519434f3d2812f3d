//! Typing where the selected points, curves and patches are, and how large.

use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};
use nalgebra::Matrix3;

use crate::app::shell::layout::{AddPanel, Slot};
use crate::app::shell::widgets::{note_ui, point_ui, row_ui, section_ui};
use crate::app::state::edits::{Edits, Request, Tweaked};
use crate::app::state::selection::Selection;
use crate::app::state::stage::Stage;
use crate::app::state::status::sentence;
use crate::app::view::handles::{ShownHandles, style};
use crate::math::precision::NEGLIGIBLE;
use crate::math::{Bounds, Vec3, mean, reflect};
use crate::model::Model;
use crate::operations::patterns::{about, translation};

const TYPE_OR_DRAG: &str = "Click a number to type it, or drag it sideways";
/// A selection of more curves than this is not measured every frame.
const MAX_CURVES: usize = 2000;

pub fn plugin(app: &mut App) {
    app.add_panel(Slot::Inspector, points_ui).add_panel(Slot::Inspector, parts_ui);
}

/// Several points move together, by their middle.
fn points_ui(InMut(ui): InMut<Ui>, controls: ShownHandles, stage: Res<Stage>, mut edits: Edits) {
    let view = controls.first_view();
    let handles = controls.selected(view);
    let name = match handles[..] {
        [] => return,
        [(handle, _)] => sentence(style(handle).name),
        _ => format!("The middle of {} points", handles.len()),
    };
    section_ui(ui, "Point", |ui| {
        note_ui(ui, name);
        let old = controls.placed(mean(handles.iter().map(|(_, point)| *point)));
        let mut new = old;
        let response = row_ui(ui, "X, Y, Z", TYPE_OR_DRAG, None, |ui| {
            point_ui(ui, &mut new, stage.size, controls.preferences.unit)
        });
        edits.tweak(&response, || controls.transformation(&handles, view, &translation(controls.placed(new - old))));
    });
}

/// The box round the selection. One that meets its mirror image is measured with that, as it is seen.
#[derive(Clone, Copy)]
struct PlacementFields {
    center: Vec3,
    size: Vec3,
}

impl PlacementFields {
    fn of(selection: &Selection, model: &Model) -> Option<Self> {
        let edges = Some(selection.all_edges(model)).filter(|edges| (1..=MAX_CURVES).contains(&edges.len()))?;
        let curves: Vec<_> = edges.iter().map(|&id| model.edge(id).curve.to_piecewise()).collect();
        let mut bounds = Bounds::of(curves.iter().flat_map(|curve| curve.extremes()));
        let ends = || edges.iter().flat_map(|&id| model.edge(id).ends);
        if let Some(axis) = model.mirror().filter(|&axis| ends().any(|end| model.vertices()[&end][axis] == 0.0)) {
            bounds = bounds.union(Bounds::of([bounds.min, bounds.max].map(|corner| reflect(corner, axis))));
        }
        Some(Self { center: bounds.center(), size: bounds.max - bounds.min })
    }
}

/// What is being typed, against how it was before that. All six fields make one undo step while they are in use.
#[derive(Default)]
struct Placing {
    /// The selection, and the revision of the model.
    measured_for: Option<(Selection, u64)>,
    before: Option<PlacementFields>,
    wanted: Option<PlacementFields>,
}

fn parts_ui(
    InMut(ui): InMut<Ui>,
    controls: ShownHandles,
    stage: Res<Stage>,
    tweaked: Res<Tweaked>,
    mut edits: Edits,
    mut placing: Local<Placing>,
) {
    let control = egui::Id::new("placement");
    let workspace = &controls.shown.workspace;
    let key = Some((controls.selection.clone(), workspace.revision));
    if tweaked.0 != Some(control) && placing.measured_for != key {
        let before = PlacementFields::of(&controls.selection, workspace.model());
        *placing = Placing { measured_for: key, before, wanted: before };
    }
    let Placing { before: Some(before), wanted: Some(wanted), measured_for } = &mut *placing else { return };
    if !controls.selection.handles.is_empty() {
        return;
    }
    let size = stage.size;
    let unit = controls.preferences.unit;
    section_ui(ui, "Selection", |ui| {
        let moved = row_ui(ui, "Position", "The middle of the box round its curves", None, |ui| {
            let mut seen = controls.placed(wanted.center);
            let response = point_ui(ui, &mut seen, size, unit);
            wanted.center = controls.placed(seen);
            response
        });
        let scaled =
            row_ui(ui, "Size", "The box round its curves", None, |ui| point_ui(ui, &mut wanted.size, size, unit));
        if moved.changed() || scaled.changed() {
            let factors =
                wanted.size.zip_map(&before.size, |new, old| if old > NEGLIGIBLE * size { new / old } else { 1.0 });
            let map =
                translation(wanted.center - before.center) * about(before.center, Matrix3::from_diagonal(&factors));
            edits.send(Request::Tweak(control, controls.transformation(&[], None, &map)));
            *measured_for = None;
        }
    });
}
