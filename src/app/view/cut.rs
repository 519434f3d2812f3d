//! Switching the section plane, and the outline in which it cuts the surfaces.

use bevy::prelude::*;

use super::pane::Panes;
use crate::app::shell::commands::Command;
use crate::app::shell::dispatch::{Offers, OnCommand};
use crate::app::state::edits::Opened;
use crate::app::state::phase::Phase;
use crate::app::state::section::Section;
use crate::app::state::workspace::Workspace;
use crate::app::surfaces::lines::OwnLines;
use crate::app::surfaces::shown::ShownModel;
use crate::app::surfaces::tessellate::Tessellation;
use crate::math::{Vec3, reflect};

const OUTLINE: Color = Color::srgb(1.0, 0.3, 0.45);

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

fn outline(shown: ShownModel, changed: Query<(), Changed<Tessellation>>, mut own: OwnLines, mut revision: Local<u64>) {
    let section = *own.lines.section;
    if !section.is_on {
        return own.clear();
    }
    let is_edited = std::mem::replace(&mut *revision, shown.workspace.revision) != shown.workspace.revision;
    if !is_edited && changed.is_empty() && !own.lines.are_stale() {
        return;
    }
    let mut lines = GizmoAsset::default();
    let model = shown.workspace.shown_model();
    let visible = model.faces().iter().filter(|(id, _)| shown.workspace.is_visible(**id));
    for mesh in visible.filter_map(|(&id, _)| shown.tessellation(id, None)) {
        for mirror in [None].into_iter().chain(model.mirror().map(Some)) {
            let placed = |point: Vec3| mirror.map_or(point, |axis| reflect(point, axis));
            for triangle in &mesh.layout.triangles {
                let [a, b, c] = triangle.map(|k| placed(mesh.samples[k as usize].position));
                let mut ends = [(a, b), (b, c), (c, a)].into_iter().filter_map(|(from, to)| section.crossing(from, to));
                if let Some((from, to)) = ends.next().zip(ends.next()) {
                    lines.line(own.lines.stage.stage_from_world(from), own.lines.stage.stage_from_world(to), OUTLINE);
                }
            }
        }
    }
    own.replace(lines, 2.5);
}
