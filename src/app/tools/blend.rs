//! The blend tool: a smooth curve between two curve ends, or patch edges.

use bevy::prelude::*;
use bevy_egui::egui::{Key, Pos2, Ui};

use crate::app::shell::keys::Keys;
use crate::app::shell::layout::{AddPanel, Slot};
use crate::app::shell::theme::HIGHLIGHT;
use crate::app::shell::widgets::choice_ui;
use crate::app::state::edits::Edits;
use crate::app::state::phase::Phase;
use crate::app::state::status::Status;
use crate::app::state::tool::{Tool, using};
use crate::app::view::pane::{Pane, Panes};
use crate::app::view::snapping::Snapper;
use crate::curves::DEFAULT_JOIN_TOLERANCE;
use crate::document::Edit;
use crate::fairing::Continuity;
use crate::model::Coedge;
use crate::operations::blending::{BlendEnd, blend_curve};

/// The length of the stroke that shows which way a blend leaves, in points on the screen.
const POINTER: f64 = 36.0;

#[derive(Resource)]
struct Blending {
    continuity: Continuity,
    first: Option<BlendEnd>,
}

pub fn plugin(app: &mut App) {
    app.insert_resource(Blending { continuity: Continuity::G2, first: None })
        .add_panel(Slot::ToolOptions, options_ui)
        .add_systems(Update, point.run_if(using(Tool::Blend)).in_set(Phase::Point))
        .add_systems(Update, forget.run_if(resource_changed::<Tool>).in_set(Phase::FollowUp));
}

fn forget(mut blending: ResMut<Blending>) {
    blending.first = None;
}

fn options_ui(InMut(ui): InMut<Ui>, tool: Res<Tool>, mut blending: ResMut<Blending>) {
    if *tool == Tool::Blend {
        let levels = [(Continuity::G1, "G1 tangent"), (Continuity::G2, "G2 curvature")];
        let tip = "What the blend shares with what it joins";
        blending.continuity = choice_ui(ui, blending.continuity, levels, tip).unwrap_or(blending.continuity);
    }
}

/// Across the free edge of a face, or else past the nearer end of the curve.
fn end_at(pane: &Pane, at: Pos2, snapper: &Snapper) -> Option<(BlendEnd, &'static str)> {
    let hit = snapper.picker.curve_at(pane, at)?;
    let model = snapper.picker.shown.model();
    let edge = model.edge(hit.edge);
    let middle = snapper.special_point_of_half(pane, at).filter(|snap| snap.name == "Midpoint");
    let t = middle.map_or(hit.parameter, |snap| edge.curve.to_piecewise().closest(snap.point));
    let across =
        BlendEnd::across_edge(model, hit.edge, t).ok().filter(|_| snapper.picker.vertex_at(pane, at).is_none());
    let reversed = (edge.curve.start() - hit.point).norm() < (edge.curve.end() - hit.point).norm();
    Some(match across {
        Some(end) => (end, middle.map_or("Edge", |snap| snap.name)),
        None => (BlendEnd::past_end(model, Coedge { edge: hit.edge, reversed }), "End"),
    })
}

fn point(
    panes: Res<Panes>,
    snapper: Snapper,
    mut blending: ResMut<Blending>,
    mut keys: ResMut<Keys>,
    mut status: ResMut<Status>,
    mut edits: Edits,
) {
    blending.first.take_if(|_| keys.take(Key::Escape));
    status.hint = match blending.first {
        None => "Click a curve near the end to blend from, or the free edge of a patch.",
        Some(_) => "Click the curve end or the edge to blend to.",
    }
    .into();
    let half = panes.pointed().map(|(pane, at)| (snapper.picker.half_at(pane, at), at));
    let pointed = half.as_ref().and_then(|(pane, at)| Some((pane, end_at(pane, *at, &snapper)?)));
    let next = pointed.map(|(_, (end, _))| end);
    let curve = blending.first.zip(next).map(|(first, next)| blend_curve([first, next], blending.continuity));
    for pane in panes.iter().flat_map(|pane| pane.halves(snapper.picker.shown.model().mirror())) {
        for end in blending.first.iter().chain(&next) {
            pane.line([end.point, end.point + end.tangent * (POINTER * pane.scale_at(end.point))], 1.0, HIGHLIGHT);
            pane.dot(end.point);
        }
        curve.iter().flatten().for_each(|curve| pane.line(curve.to_piecewise().polyline(64), 2.0, HIGHLIGHT));
    }
    let Some((pane, (end, name))) = pointed else { return };
    pane.label(end.point, name, HIGHLIGHT);
    match curve {
        _ if !pane.response.clicked() => {}
        None => blending.first = Some(end),
        Some(Err(error)) => status.complain(error),
        Some(Ok(curve)) => {
            blending.first = None;
            edits.apply(Edit::AddCurve(
                curve,
                DEFAULT_JOIN_TOLERANCE * snapper.picker.shown.model().bounds().diagonal(),
            ));
        }
    }
}
