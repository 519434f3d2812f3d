//! Showing the reference mesh.

use std::sync::Arc;

use bevy::asset::RenderAssetUsages;
use bevy::camera::visibility::NoFrustumCulling;
use bevy::mesh::PrimitiveTopology;
use bevy::prelude::*;

use crate::app::state::phase::Phase;
use crate::app::state::stage::{Stage, single};
use crate::app::state::workspace::Workspace;
use crate::app::surfaces::appearance::SurfaceMaterial;
use crate::app::surfaces::values::Look;
use crate::math::unit;
use crate::mesh::ReferenceMesh;
use crate::render::Mode;

#[derive(Resource, Default)]
pub struct MeshIsHidden(pub bool);

#[derive(Component)]
struct Showing(Arc<ReferenceMesh>);

pub fn plugin(app: &mut App) {
    app.init_resource::<MeshIsHidden>().add_systems(Update, (follow_model, hide).chain().in_set(Phase::Display));
}

fn follow_model(
    mut commands: Commands,
    workspace: Res<Workspace>,
    stage: Res<Stage>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<SurfaceMaterial>>,
    shown: Query<(Entity, &Showing)>,
) {
    let old = shown.iter().next();
    if !stage.is_changed()
        && old.map(|(_, showing)| Arc::as_ptr(&showing.0)) == workspace.reference_mesh().map(Arc::as_ptr)
    {
        return;
    }
    old.into_iter().for_each(|(entity, _)| commands.entity(entity).despawn());
    let Some(reference) = workspace.reference_mesh() else { return };
    let corners = reference.triangles().flat_map(|triangle| triangle.0);
    let positions: Vec<[f32; 3]> = corners.map(|corner| stage.stage_from_world(corner).into()).collect();
    let normals: Vec<[f32; 3]> =
        reference.triangles().flat_map(|triangle| [single(unit(triangle.cross())).into(); 3]).collect();
    let mesh = Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::RENDER_WORLD)
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions)
        .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, normals);
    let material = MeshMaterial3d(materials.add(SurfaceMaterial::for_reference_mesh()));
    commands.spawn((
        Showing(reference.clone()),
        Mesh3d(meshes.add(mesh)),
        material,
        Visibility::Inherited,
        NoFrustumCulling,
    ));
}

fn hide(is_hidden: Res<MeshIsHidden>, look: Res<Look>, mut visibility: Single<&mut Visibility, With<Showing>>) {
    // The mesh would tint the very colours that measure the distance to it.
    let is_shown = !is_hidden.0 && look.shading.mode != Mode::Deviation;
    visibility.set_if_neq(if is_shown { Visibility::Inherited } else { Visibility::Hidden });
}
