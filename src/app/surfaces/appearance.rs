//! Giving surfaces and curves what it takes to be drawn.

use bevy::asset::uuid_handle;
use bevy::camera::visibility::{NoFrustumCulling, RenderLayers};
use bevy::ecs::query::QueryData;
use bevy::mesh::MeshVertexBufferLayoutRef;
use bevy::pbr::{MaterialPipeline, MaterialPipelineKey};
use bevy::prelude::*;
use bevy::render::render_resource::{AsBindGroup, RenderPipelineDescriptor, ShaderType, SpecializedMeshPipelineError};
use bevy::shader::ShaderRef;

use super::entities::{CurveRole, ShownCurve, Surface};
use super::lines::Lines;
use super::tessellate::Tessellation;
use super::values::Look;
use crate::app::state::phase::Phase;
use crate::app::state::preferences::Preferences;
use crate::app::state::section::Section;
use crate::app::state::stage::{Stage, single};
use crate::app::state::workspace::Workspace;
use crate::math::reflect;
use crate::render::Shading;
use crate::schemes::Scheme;
use crate::steps::FIRST_ID;

const SHADER: Handle<Shader> = uuid_handle!("5c1f6f0e-8a53-4c0b-9a7e-2f4d1b7c9e31");
const MATERIAL: Handle<SurfaceMaterial> = uuid_handle!("b0a9d3c4-61e7-4f58-8d12-7e3a5c9f0b46");
/// The shader's number for the reference mesh, beyond those of the shading modes.
const REFERENCE_MESH_MODE: u32 = 100;

#[derive(ShaderType, Clone, PartialEq)]
struct Uniforms {
    stops: [Vec4; 5],
    /// What lies on the positive side of this plane is cut away.
    section: Vec4,
    light: Vec3,
    density: f32,
    axis: Vec3,
    tolerance: f32,
    range: Vec2,
    mode: u32,
}

#[derive(Asset, TypePath, AsBindGroup, Clone, PartialEq)]
pub struct SurfaceMaterial {
    #[uniform(0)]
    uniforms: Uniforms,
}

impl SurfaceMaterial {
    fn new(shading: &Shading) -> Self {
        let uniforms = Uniforms {
            stops: shading.map.stops().map(|stop| single(stop).extend(1.0)),
            section: Vec4::ZERO,
            light: single(shading.light),
            density: shading.density as f32,
            axis: single(shading.axis),
            tolerance: shading.tolerance as f32,
            range: shading.range.map(|end| end as f32).into(),
            mode: shading.mode as u32,
        };
        Self { uniforms }
    }

    fn cut_by(mut self, section: &Section, stage: &Stage) -> Self {
        let normal = single(section.normal());
        let on_plane = stage.stage_from_world(crate::math::Vec3::repeat(section.at));
        self.uniforms.section = normal.extend(-normal.dot(on_plane));
        self
    }

    pub fn for_reference_mesh() -> Self {
        Self { uniforms: Uniforms { mode: REFERENCE_MESH_MODE, ..Self::new(&Shading::default()).uniforms } }
    }
}

impl Material for SurfaceMaterial {
    fn fragment_shader() -> ShaderRef {
        SHADER.into()
    }

    fn alpha_mode(&self) -> AlphaMode {
        if self.uniforms.mode == REFERENCE_MESH_MODE { AlphaMode::Blend } else { AlphaMode::Opaque }
    }

    fn enable_prepass() -> bool {
        false
    }

    fn enable_shadows() -> bool {
        false
    }

    fn specialize(
        _: &MaterialPipeline,
        descriptor: &mut RenderPipelineDescriptor,
        _: &MeshVertexBufferLayoutRef,
        _: MaterialPipelineKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        descriptor.primitive.cull_mode = None;
        Ok(())
    }
}

/// Layer 0 holds what every view shows; each kind of view has one more for its surfaces.
pub fn layer_of(view: Option<Scheme>) -> usize {
    view.map_or(1, |scheme| 2 + scheme as usize)
}

pub fn plugin(app: &mut App) {
    app.add_plugins(MaterialPlugin::<SurfaceMaterial>::default())
        .add_systems(Update, (update_material, show_surfaces, show_curves).in_set(Phase::Display));
    let shader = Shader::from_wgsl(include_str!("../../../assets/surface.wgsl"), "surface.wgsl");
    let _ = app.world_mut().resource_mut::<Assets<Shader>>().insert(&SHADER, shader);
}

fn update_material(
    mut look: ResMut<Look>,
    preferences: Res<Preferences>,
    section: Res<Section>,
    stage: Res<Stage>,
    mut materials: ResMut<Assets<SurfaceMaterial>>,
) {
    look.shading.map = preferences.color_map;
    let material = SurfaceMaterial::new(&look.shading).cut_by(&section, &stage);
    if materials.get(&MATERIAL) != Some(&material) {
        let _ = materials.insert(&MATERIAL, material);
    }
}

/// What a surface's drawable children were made for.
#[derive(Component, Clone, PartialEq)]
struct Drawn {
    mesh: Option<Handle<Mesh>>,
    mirror: Option<usize>,
    wireframe: bool,
}

#[derive(QueryData)]
struct SurfaceParts {
    entity: Entity,
    surface: &'static Surface,
    tessellation: Ref<'static, Tessellation>,
    drawn: Option<&'static Drawn>,
}

/// When this changes, every surface is looked at again.
#[derive(Clone, Copy, Default, PartialEq)]
struct SurfaceStyle {
    revision: u64,
    wireframe: bool,
}

/// Each surface is drawn by children: its mesh, the mirror image of that, and its wireframe.
fn show_surfaces(
    mut commands: Commands,
    workspace: Res<Workspace>,
    preferences: Res<Preferences>,
    surfaces: Query<SurfaceParts>,
    mut lines: Lines,
    mut last: Local<SurfaceStyle>,
    mut showed_result: Local<bool>,
) {
    // Hiding a face and setting a mirror are commits, not steps of a drag.
    let now = SurfaceStyle { revision: workspace.revision, wireframe: preferences.wireframe };
    let has_swapped = std::mem::replace(&mut *showed_result, workspace.result.is_some()) != workspace.result.is_some();
    let everything = has_swapped
        || lines.are_stale()
        || (!workspace.document.is_previewing() && std::mem::replace(&mut *last, now) != now);
    let stage = *lines.stage;
    for SurfacePartsItem { entity, surface, tessellation, drawn } in
        surfaces.iter().filter(|parts| everything || parts.tessellation.is_changed())
    {
        let mesh = tessellation.mesh.clone().filter(|_| workspace.is_visible(surface.face));
        let wanted =
            Drawn { mesh, mirror: workspace.model_of(surface.face).mirror(), wireframe: preferences.wireframe };
        if drawn == Some(&wanted) && !(wanted.wireframe && (tessellation.is_changed() || lines.are_stale())) {
            continue;
        }
        let mut parent = commands.entity(entity);
        parent.despawn_children().insert((wanted.clone(), Transform::default(), Visibility::default()));
        let Some(mesh) = wanted.mesh else { continue };
        let layers = RenderLayers::layer(layer_of(surface.compared));
        let image = wanted.mirror.map(|axis| {
            Transform::from_translation(stage.stage_from_world(reflect(stage.center, axis)))
                .with_scale(single(reflect(crate::math::Vec3::repeat(1.0), axis)))
        });
        for transform in [Transform::default()].into_iter().chain(image) {
            parent.with_child((
                Mesh3d(mesh.clone()),
                MeshMaterial3d(MATERIAL),
                transform,
                layers.clone(),
                NoFrustumCulling,
            ));
        }
        if wanted.wireframe {
            let mut wires = GizmoAsset::default();
            let sides = tessellation.layout.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
            for ends in sides.filter(|[a, b]| a < b) {
                let ends = ends.map(|index| tessellation.samples[index as usize].position);
                lines.add(&mut wires, ends, Color::srgba(0.02, 0.03, 0.06, 0.45));
            }
            parent.with_child((lines.gizmo(wires, 1.0), layers));
        }
    }
}

#[derive(QueryData)]
struct CurveParts {
    entity: Entity,
    curve: Ref<'static, ShownCurve>,
    gizmo: Option<&'static Gizmo>,
}

/// When this changes, every curve is drawn again.
#[derive(Clone, Copy, Default, PartialEq)]
struct CurveStyle {
    mirror: Option<usize>,
    light_theme: bool,
    shows_result: bool,
}

fn show_curves(
    mut commands: Commands,
    workspace: Res<Workspace>,
    preferences: Res<Preferences>,
    curves: Query<CurveParts>,
    mut lines: Lines,
    mut last: Local<CurveStyle>,
) {
    let mirror = workspace.model().mirror();
    let style = CurveStyle { mirror, light_theme: preferences.light_theme, shows_result: workspace.result.is_some() };
    let everything = std::mem::replace(&mut *last, style) != style || lines.are_stale();
    for CurvePartsItem { entity, curve, gizmo } in curves.iter().filter(|parts| everything || parts.curve.is_changed())
    {
        let (color, width) = match (curve.role, curve.edge.is_sharp(), preferences.light_theme) {
            (CurveRole::Rim, ..) => (Color::srgb(1.0, 0.45, 0.10), 3.2),
            (CurveRole::Sewn, ..) => (Color::srgb(0.07, 0.09, 0.13), 1.2),
            (CurveRole::Seam, ..) => (Color::srgba(0.07, 0.09, 0.13, 0.3), 1.0),
            (CurveRole::Curve, true, _) => (Color::srgb(0.80, 0.42, 0.78), 1.6),
            (CurveRole::Curve, false, true) => (Color::srgb(0.10, 0.13, 0.20), 1.6),
            (CurveRole::Curve, false, false) => (Color::srgb(0.86, 0.89, 0.94), 1.6),
        };
        let mut strips = GizmoAsset::default();
        // Under a result, the skin shows only the curves that can be dragged.
        let is_of_skin = curve.id.0 < FIRST_ID;
        let is_shown = !style.shows_result || !is_of_skin || curve.role == CurveRole::Curve;
        lines.add(&mut strips, curve.polyline.iter().copied().filter(|_| is_shown), color);
        if let Some(axis) = mirror.filter(|_| is_shown && is_of_skin) {
            let image = curve.polyline.iter().map(|&point| reflect(point, axis));
            lines.add(&mut strips, image, color.with_alpha(0.35 * color.alpha()));
        }
        match gizmo.filter(|gizmo| gizmo.line_config.width == width) {
            Some(gizmo) => _ = lines.assets.insert(&gizmo.handle, strips),
            None => _ = commands.entity(entity).insert(lines.gizmo(strips, width)),
        }
    }
}
