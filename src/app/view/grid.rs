//! The grids: on the ground or the plane that is being drawn on, and behind the standard views.

use bevy::camera::visibility::RenderLayers;
use bevy::prelude::*;

use super::pane::{Pane, Panes};
use super::rig::STEP_BACK;
use crate::app::shell::commands::Command;
use crate::app::shell::dispatch::OnCommand;
use crate::app::shell::theme::{AXIS_COLORS, line_color};
use crate::app::state::phase::Phase;
use crate::app::state::preferences::Preferences;
use crate::app::state::stage::{Stage, single};
use crate::app::state::units::Unit;
use crate::app::surfaces::lines::Lines;
use crate::math::Vec3;
use crate::math::precision::SIX_DIGITS;

/// The layers before this one belong to the surfaces.
const FIRST_LAYER: usize = 16;

/// The axis at right angles to the plane that the perspective view is being drawn on.
#[derive(Resource, Default)]
pub struct WorkPlane(pub Option<usize>);

#[derive(Component, Clone, Copy, PartialEq)]
pub enum GroundGrid {
    /// Through the origin, at right angles to an axis.
    Plane(usize),
    /// Of the view along an axis.
    Behind(usize),
}

impl GroundGrid {
    pub fn of(pane: &Pane, plane: &WorkPlane) -> Self {
        pane.axis.map(Self::Behind).unwrap_or(Self::Plane(plane.0.unwrap_or(2)))
    }

    pub fn layer(self) -> usize {
        match self {
            Self::Plane(axis) => FIRST_LAYER + axis,
            Self::Behind(axis) => FIRST_LAYER + 3 + axis,
        }
    }
}

/// The coordinate along a view's axis at which something is behind the model, by a fraction of the depth that is in sight.
pub fn behind(axis: usize, panes: &Panes, stage: &Stage, fraction: f64) -> f64 {
    let Some(pane) = panes.iter().find(|pane| pane.axis == Some(axis)) else { return stage.center[axis] };
    pane.focus[axis] - pane.camera.axes[2][axis] * fraction * STEP_BACK * stage.size
}

pub fn plugin(app: &mut App) {
    app.init_resource::<WorkPlane>()
        .on_switch(Command::Grid, |preferences: &mut Preferences| &mut preferences.grid)
        .add_systems(Update, (draw, place).chain().in_set(Phase::Display));
}

#[derive(Clone, Copy, PartialEq)]
struct Style {
    stage: Stage,
    unit: Unit,
    is_light: bool,
    is_shown: bool,
}

/// The lines through the origin have their axis's colour, and all fade away from the middle.
fn lines_across(axis: usize, Style { stage, unit, is_light, .. }: Style) -> GizmoAsset {
    /// From the middle, in units of the scene's size: the grid fades out well beyond the model.
    const REACH: f64 = 1.3;
    let step = stage.grid_step(unit);
    let count = (REACH * stage.size / step).round() as i32;
    let mut middle = stage.center.map(|x| (x / step).round() * step);
    middle[axis] = stage.center[axis];
    let plain = if is_light { Color::srgba(0.0, 0.0, 0.0, 0.3) } else { Color::srgba(1.0, 1.0, 1.0, 0.05) };
    let mut lines = GizmoAsset::default();
    for (along, across) in [((axis + 1) % 3, (axis + 2) % 3), ((axis + 2) % 3, (axis + 1) % 3)] {
        for k in -count..=count {
            let point = |j: i32| {
                let fade = (1.0 - f64::from(j * j + k * k).sqrt() / f64::from(count)).max(0.0) as f32;
                let at = middle + Vec3::ith(across, f64::from(k) * step) + Vec3::ith(along, f64::from(j) * step);
                let is_axis = at[across].abs() < SIX_DIGITS * step;
                let color = if is_axis { line_color(AXIS_COLORS[along]).with_alpha(0.7) } else { plain };
                (stage.stage_from_world(at), color.with_alpha(color.alpha() * fade))
            };
            lines.linestrip_gradient((-count..=count).map(point));
        }
    }
    lines
}

fn draw(
    mut commands: Commands,
    preferences: Res<Preferences>,
    mut lines: Lines,
    grids: Query<Entity, With<GroundGrid>>,
    mut drawn: Local<Option<Style>>,
) {
    let style = Style {
        stage: *lines.stage,
        unit: preferences.unit,
        is_light: preferences.light_theme,
        is_shown: preferences.grid,
    };
    if drawn.replace(style) == Some(style) {
        return;
    }
    grids.iter().for_each(|grid| commands.entity(grid).despawn());
    for axis in (0..3).filter(|_| style.is_shown) {
        let gizmo = Gizmo { depth_bias: 0.0, ..lines.gizmo(lines_across(axis, style), 1.0) };
        for grid in [GroundGrid::Plane(axis), GroundGrid::Behind(axis)] {
            commands.spawn((grid, gizmo.clone(), Transform::default(), RenderLayers::layer(grid.layer())));
        }
    }
}

fn place(stage: Res<Stage>, panes: Res<Panes>, mut grids: Query<(&GroundGrid, &mut Transform)>) {
    /// As a fraction of the scene: a face that lies on the ground is drawn above the grid.
    const CLEARANCE: f64 = 1e-3;
    for (grid, mut transform) in &mut grids {
        let (axis, coordinate) = match *grid {
            GroundGrid::Plane(axis) => (axis, -CLEARANCE * stage.size),
            GroundGrid::Behind(axis) => (axis, behind(axis, &panes, &stage, 0.9)),
        };
        let shift = Vec3::ith(axis, (coordinate - stage.center[axis]) / stage.size);
        transform.set_if_neq(Transform::from_translation(single(shift)));
    }
}
