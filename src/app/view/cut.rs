//! Switching the section plane, and the outline and the caps where it cuts the surfaces.

use std::collections::BTreeSet;

use bevy::prelude::*;

use super::caps;
use super::pane::Panes;
use crate::app::shell::commands::Command;
use crate::app::shell::dispatch::{Offers, OnCommand};
use crate::app::shell::theme::{edge_color, line_color};
use crate::app::state::edge_kinds::EdgeKind;
use crate::app::state::edits::Opened;
use crate::app::state::phase::Phase;
use crate::app::state::section::{Caps, Section};
use crate::app::state::workspace::Workspace;
use crate::app::surfaces::lines::OwnLines;
use crate::app::surfaces::shown::ShownModel;
use crate::app::surfaces::tessellate::Tessellation;
use crate::math::{Vec2, Vec3, reflect};
use crate::model::FaceId;

pub fn plugin(app: &mut App) {
    let offer = |section: Res<Section>, mut offers: ResMut<Offers>| offers.switch(Command::Section, section.is_on);
    app.on_command(Command::Section, switch)
        .add_systems(Update, offer.in_set(Phase::Offer))
        .add_systems(Update, outline.in_set(Phase::Display))
        .add_observer(|_: On<Opened>, mut section: ResMut<Section>| *section = default());
}

/// It starts through the middle of the model, and takes away the half toward the eye.
fn switch(workspace: Res<Workspace>, panes: Res<Panes>, mut section: ResMut<Section>) {
    let backward = panes.iter().find(|pane| !pane.is_fixed).map_or(Vec3::z(), |pane| pane.camera.axes[2]);
    let axis = backward.iamax();
    let at =
        if workspace.model().mirror() == Some(axis) { 0.0 } else { workspace.shown_model().bounds().center()[axis] };
    *section = Section { is_on: !section.is_on, axis, at, keeps_above: backward[axis] < 0.0 };
}

fn outline(
    shown: ShownModel,
    changed: Query<(), Changed<Tessellation>>,
    mut own: OwnLines,
    mut caps: ResMut<Caps>,
    mut revision: Local<u64>,
) {
    let section = *own.lines.section;
    if !section.is_on {
        caps.set_if_neq(default());
        return own.clear();
    }
    let is_edited = std::mem::replace(&mut *revision, shown.workspace.revision) != shown.workspace.revision;
    if !is_edited && changed.is_empty() && !own.lines.are_stale() {
        return;
    }
    let model = shown.workspace.shown_model();
    let visible: Vec<FaceId> = model.faces().keys().copied().filter(|&id| shown.workspace.is_visible(id)).collect();
    let solid = solid_faces(&shown.workspace, &visible);
    let [u, v] = [1, 2].map(|k| (section.axis + k) % 3);
    let mut lines = GizmoAsset::default();
    let mut of_solids = vec![];
    for id in visible {
        let Some(mesh) = shown.tessellation(id, None) else { continue };
        for mirror in [None].into_iter().chain(model.mirror().map(Some)) {
            let is_turned = model.face(id).flipped != mirror.is_some();
            for ends in segments(mesh, &section, mirror) {
                lines.linestrip(
                    ends.map(|end| own.lines.stage.stage_from_world(end)),
                    line_color(edge_color(EdgeKind::Section)),
                );
                let [from, to] = ends.map(|end| Vec2::new(end[u], end[v]));
                of_solids.extend(solid.contains(&id).then_some(if is_turned { [to, from] } else { [from, to] }));
            }
        }
    }
    let in_space = |at: Vec2| Vec3::ith(section.axis, section.at) + Vec3::ith(u, at.x) + Vec3::ith(v, at.y);
    caps.0 = caps::triangles(of_solids).into_iter().map(|corners| corners.map(in_space)).collect();
    own.replace(lines, 2.5);
}

/// Those of bodies that are closed, and wholly in sight.
fn solid_faces(workspace: &Workspace, visible: &[FaceId]) -> BTreeSet<FaceId> {
    let model = workspace.shown_model();
    let (mut seen, mut solid) = (BTreeSet::new(), BTreeSet::new());
    for &first in visible {
        if !seen.contains(&first) {
            let shell = model.shell_of(first);
            let is_whole =
                |&id: &FaceId| workspace.is_visible(id) && model.face(id).edges().all(|edge| model.is_shared(edge));
            if shell.iter().all(is_whole) {
                solid.extend(shell.iter().copied());
            }
            seen.extend(shell);
        }
    }
    solid
}

/// Seen from the high end of the section's axis, each has the back of its triangle on the left.
fn segments(mesh: &Tessellation, section: &Section, mirror: Option<usize>) -> Vec<[Vec3; 2]> {
    let placed = |point: Vec3| mirror.map_or(point, |axis| reflect(point, axis));
    let segment = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|k| placed(mesh.samples[k as usize].position));
        let crossing = |rises: bool| {
            let mut sides = [(a, b), (b, c), (c, a)]
                .into_iter()
                .filter(|(from, to)| (from[section.axis] < to[section.axis]) == rises);
            sides.find_map(|(from, to)| section.crossing(from, to))
        };
        Some([crossing(false)?, crossing(true)?])
    };
    mesh.layout.triangles.iter().filter_map(segment).collect()
}
