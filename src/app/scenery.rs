//! The ground grid and the reference mesh.

use std::sync::Arc;

use bevy::asset::RenderAssetUsages;
use bevy::camera::visibility::NoFrustumCulling;
use bevy::mesh::PrimitiveTopology;
use bevy::prelude::*;

use super::preferences::Preferences;
use super::stage::{Stage, single};
use super::surfaces::{Look, SurfaceMaterial};
use super::viewport::Tools;
use super::{Model, Phase};
use crate::math::{Vec3, unit};
use crate::render::Mode;

pub fn plugin(app: &mut App) {
    app.add_systems(Update, (show_grid, show_reference_mesh).in_set(Phase::Display));
}

/// Lines that are drawn a little toward the eye, so that the surface they lie on does not hide them.
pub fn gizmo(handle: Handle<GizmoAsset>, width: f32) -> Gizmo {
    Gizmo { handle, line_config: GizmoLineConfig { width, ..default() }, depth_bias: -0.0004 }
}

/// The stage, the theme, the axis at right angles to the grid if there is one, and whether it is being drawn on.
type GridStyle = (Stage, bool, Option<usize>, bool);

fn show_grid(
    mut commands: Commands,
    (model, stage, preferences, tools): (Res<Model>, Res<Stage>, Res<Preferences>, Res<Tools>),
    mut gizmos: ResMut<Assets<GizmoAsset>>,
    mut shown: Local<Option<(GridStyle, Entity)>>,
) {
    let style = (
        *stage,
        preferences.light_theme,
        preferences.grid.then(|| tools.drawing_axis().unwrap_or(2)),
        tools.drawing_axis().is_some(),
    );
    if shown.as_ref().is_some_and(|shown| shown.0 == style) {
        return;
    }
    let (_, light, axis, drawing) = style;
    let mut lines = GizmoAsset::default();
    if let Some(axis) = axis {
        let (step, count) = (stage.grid_step(), (stage.size / stage.grid_step()).round() as i32);
        let mut middle = stage.center.map(|x| (x / step).round() * step);
        // A grid that cut through the model would only clutter it, unless it is being drawn on.
        middle[axis] =
            if drawing { 0.0 } else { model.network().bounds().min[axis].min(stage.center[axis]) - 1e-3 * stage.size };
        for (along, across) in [((axis + 1) % 3, (axis + 2) % 3), ((axis + 2) % 3, (axis + 1) % 3)] {
            for k in -count..=count {
                let point = |j: i32| {
                    let fade = (1.0 - f64::from(j * j + k * k).sqrt() / f64::from(count)).max(0.0) as f32;
                    let at = middle + Vec3::ith(across, f64::from(k) * step) + Vec3::ith(along, f64::from(j) * step);
                    let color = match () {
                        () if at[across].abs() < 1e-6 * step => super::viewport::AXIS_COLORS[along]
                            .to_srgba_unmultiplied()
                            .map(|channel| f32::from(channel) / 255.0),
                        () if light => [0.0, 0.0, 0.0, 0.45],
                        () => [1.0, 1.0, 1.0, 0.07],
                    };
                    (stage.stage_from_world(at), Color::srgba(color[0], color[1], color[2], color[3] * fade * 0.7))
                };
                lines.linestrip_gradient((-count..=count).map(point));
            }
        }
    }
    let entity = commands.spawn(Gizmo { depth_bias: 0.0, ..gizmo(gizmos.add(lines), 1.0) }).id();
    shown.replace((style, entity)).into_iter().for_each(|(_, old)| commands.entity(old).despawn());
}

fn show_reference_mesh(
    mut commands: Commands,
    (model, stage, look, tools): (Res<Model>, Res<Stage>, Res<Look>, Res<Tools>),
    (mut meshes, mut materials): (ResMut<Assets<Mesh>>, ResMut<Assets<SurfaceMaterial>>),
    mut visibilities: Query<&mut Visibility>,
    mut shown: Local<Option<(usize, Stage, Entity)>>,
) {
    let wanted = model.reference_mesh().map(|mesh| (Arc::as_ptr(mesh) as usize, *stage));
    if shown.map(|shown| (shown.0, shown.1)) != wanted {
        shown.take().into_iter().for_each(|old| commands.entity(old.2).despawn());
        if let Some((reference, (address, _))) = model.reference_mesh().zip(wanted) {
            let positions: Vec<[f32; 3]> = reference
                .triangles()
                .flat_map(|triangle| triangle.0)
                .map(|corner| stage.stage_from_world(corner).into())
                .collect();
            let normals: Vec<[f32; 3]> =
                reference.triangles().flat_map(|triangle| [single(unit(triangle.cross())).into(); 3]).collect();
            let mesh = Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::RENDER_WORLD)
                .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions)
                .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, normals);
            let material = MeshMaterial3d(materials.add(SurfaceMaterial::for_reference_mesh()));
            *shown =
                Some((address, *stage, commands.spawn((Mesh3d(meshes.add(mesh)), material, NoFrustumCulling)).id()));
        }
    }
    if let Some(mut visibility) = shown.and_then(|shown| visibilities.get_mut(shown.2).ok()) {
        // The mesh would tint the very colours that measure the distance to it.
        visibility.set_if_neq(if tools.show_mesh && look.shading.mode != Mode::Deviation {
            Visibility::Inherited
        } else {
            Visibility::Hidden
        });
    }
}
