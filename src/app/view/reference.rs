//! Showing the reference mesh. Under the deviation map, only what no surface covers is left of it.

use std::sync::Arc;

use bevy::asset::RenderAssetUsages;
use bevy::camera::visibility::NoFrustumCulling;
use bevy::mesh::PrimitiveTopology;
use bevy::prelude::*;

use crate::analysis::Coverage;
use crate::app::state::jobs::Derived;
use crate::app::state::pace::Pace;
use crate::app::state::phase::Phase;
use crate::app::state::stage::{Stage, single};
use crate::app::state::workspace::{State, Workspace};
use crate::app::surfaces::appearance::SurfaceMaterial;
use crate::app::surfaces::values::Look;
use crate::error::Result;
use crate::math::unit;
use crate::mesh::{ReferenceMesh, Triangle};
use crate::progress::Progress;
use crate::render::Mode;
use crate::solve;

#[derive(Resource, Default)]
pub struct MeshIsHidden(pub bool);

/// A mesh, or with a coverage only its bare triangles.
#[derive(Component, Clone)]
struct Showing {
    mesh: Arc<ReferenceMesh>,
    coverage: Option<Arc<Result<Coverage>>>,
}

impl Showing {
    fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.mesh, &other.mesh)
            && self.coverage.as_ref().map(Arc::as_ptr) == other.coverage.as_ref().map(Arc::as_ptr)
    }

    fn triangles(&self) -> impl Iterator<Item = &Triangle> {
        let coverage = self.coverage.as_deref().and_then(|coverage| coverage.as_ref().ok());
        let is_bare = move |index: usize| coverage.is_none_or(|coverage| coverage.is_covered.get(index) != Some(&true));
        self.mesh.triangles().enumerate().filter(move |&(index, _)| is_bare(index)).map(|(_, triangle)| triangle)
    }
}

/// For a state of the scene, and the address of its mesh.
#[derive(Resource, Default)]
struct Covered(Derived<(State, usize), Coverage>);

pub fn plugin(app: &mut App) {
    app.init_resource::<MeshIsHidden>()
        .init_resource::<Covered>()
        .add_systems(Update, (measure_coverage, follow_model, hide).chain().in_set(Phase::Display));
}

fn measure_coverage(workspace: Res<Workspace>, look: Res<Look>, mut covered: ResMut<Covered>, mut pace: ResMut<Pace>) {
    let Some(mesh) = workspace.reference_mesh().filter(|_| look.shading.mode == Mode::Deviation) else {
        return *covered = default();
    };
    if !workspace.document.is_previewing() {
        covered.0.want((workspace.state(), Arc::as_ptr(mesh).addr()), &mut pace, || {
            let (scene, mesh) = (workspace.scene().clone(), mesh.clone());
            move |_: &Progress| Ok(Coverage::of(&mesh, &solve::body(&scene.model)?))
        });
    }
}

fn follow_model(
    mut commands: Commands,
    workspace: Res<Workspace>,
    stage: Res<Stage>,
    covered: Res<Covered>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<SurfaceMaterial>>,
    shown: Query<(Entity, &Showing)>,
) {
    let old = shown.iter().next();
    let wanted = workspace.reference_mesh().map(|mesh| Showing { mesh: mesh.clone(), coverage: covered.0.latest() });
    if !stage.is_changed() && old.zip(wanted.as_ref()).is_some_and(|((_, old), wanted)| old.is(wanted)) {
        return;
    }
    old.into_iter().for_each(|(entity, _)| commands.entity(entity).despawn());
    let Some(showing) = wanted.filter(|wanted| wanted.triangles().next().is_some()) else { return };
    let corners = showing.triangles().flat_map(|triangle| triangle.0);
    let positions: Vec<[f32; 3]> = corners.map(|corner| stage.stage_from_world(corner).into()).collect();
    let normals: Vec<[f32; 3]> =
        showing.triangles().flat_map(|triangle| [single(unit(triangle.cross())).into(); 3]).collect();
    let mesh = Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::RENDER_WORLD)
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions)
        .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, normals);
    let material = MeshMaterial3d(materials.add(SurfaceMaterial::for_reference_mesh()));
    commands.spawn((showing, Mesh3d(meshes.add(mesh)), material, Visibility::Inherited, NoFrustumCulling));
}

fn hide(is_hidden: Res<MeshIsHidden>, look: Res<Look>, shown: Single<(&mut Visibility, &Showing)>) {
    let (mut visibility, showing) = shown.into_inner();
    // The whole mesh would tint the very colours that measure the distance to it.
    let is_shown = !is_hidden.0 && (look.shading.mode != Mode::Deviation || showing.coverage.is_some());
    visibility.set_if_neq(if is_shown { Visibility::Inherited } else { Visibility::Hidden });
}
