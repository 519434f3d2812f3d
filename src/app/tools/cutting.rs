//! The tools that split a curve, or give it more control points, where they point.

use bevy::prelude::*;

use crate::app::shell::theme::HIGHLIGHT;
use crate::app::state::edits::{Choice, Edits, Then};
use crate::app::state::phase::Phase;
use crate::app::state::preferences::Preferences;
use crate::app::state::selection::Selection;
use crate::app::state::status::Status;
use crate::app::state::tool::Tool;
use crate::app::view::pane::Panes;
use crate::app::view::snapping::Snapper;
use crate::document::Edit;
use crate::model::EdgeId;

pub fn plugin(app: &mut App) {
    app.add_systems(Update, point.in_set(Phase::Point));
}

fn point(
    tool: Res<Tool>,
    panes: Res<Panes>,
    snapper: Snapper,
    preferences: Res<Preferences>,
    mut status: ResMut<Status>,
    mut edits: Edits,
) {
    let (edit, name, hint): (fn(EdgeId, f64) -> Edit, _, _) = match *tool {
        Tool::Split => (Edit::SplitEdge, "Split", "Click a curve to cut it there."),
        Tool::InsertPoint => (Edit::InsertPoint, "Insert", "Click a curve to give it more control points."),
        _ => return,
    };
    status.hint = hint.into();
    let Some((pane, at)) = panes.pointed() else { return };
    let pane = &snapper.picker.half_at(pane, at);
    let Some(hit) = snapper.picker.curve_at(pane, at) else { return };
    let snap = snapper.special_point_of_half(pane, at).filter(|snap| matches!(snap.name, "Midpoint" | "Quadrant"));
    let curve = snapper.picker.shown.model().edge(hit.edge).curve.to_piecewise();
    let parameter = snap.map_or(hit.parameter, |snap| curve.closest(snap.point));
    pane.label(curve.point(parameter), snap.map_or(name, |snap| snap.name), HIGHLIGHT);
    status.readout = preferences.unit.point(pane.placed(curve.point(parameter)));
    if pane.response.clicked() {
        let curve = Selection { edges: [hit.edge].into(), ..default() };
        edits.apply_then(edit(hit.edge, parameter), Then::select(Choice::These(curve)));
    }
}
