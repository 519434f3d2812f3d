//! Giving surfaces and curves what it takes to be drawn.

use std::collections::BTreeSet;

use bevy::asset::{RenderAssetUsages, uuid_handle};
use bevy::camera::visibility::{NoFrustumCulling, RenderLayers};
use bevy::ecs::query::QueryData;
use bevy::mesh::{MeshVertexBufferLayoutRef, PrimitiveTopology};
use bevy::pbr::{MaterialPipeline, MaterialPipelineKey};
use bevy::prelude::*;
use bevy::render::render_resource::{AsBindGroup, RenderPipelineDescriptor, ShaderType, SpecializedMeshPipelineError};
use bevy::shader::ShaderRef;

use super::entities::{CurveRole, ShownCurve, Surface};
use super::lines::Lines;
use super::tessellate::{Tessellation, refill};
use super::values::Look;
use crate::app::state::edge_kinds::EdgeKind;
use crate::app::state::phase::Phase;
use crate::app::state::preferences::Preferences;
use crate::app::state::section::{Caps, Section};
use crate::app::state::selection::{Doomed, Selection};
use crate::app::state::stage::{Stage, single};
use crate::app::state::workspace::{State, Workspace};
use crate::math::reflect;
use crate::model::FaceId;
use crate::render::{Mode, Shading};
use crate::schemes::Scheme;
use crate::steps::FIRST_ID;

const SHADER: Handle<Shader> = uuid_handle!("5c1f6f0e-8a53-4c0b-9a7e-2f4d1b7c9e31");
/// The shader's numbers for the reference mesh and the caps, beyond those of the shading modes.
const REFERENCE_MESH_MODE: u32 = 100;
const CAP_MODE: u32 = 101;
const CAP_MATERIAL: Handle<SurfaceMaterial> = uuid_handle!("3e7c1b52-94d0-4a6f-b1c8-05f2d7a9e613");

/// What a face is washed with.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Tint {
    Plain,
    Selected,
    Doomed,
}

impl Tint {
    fn of(surface: &Surface, selection: &Selection, doomed: &Doomed) -> Self {
        let is_selected = selection.faces.contains(&surface.face);
        // Compared faces are all selected, and are to be judged as they are.
        if surface.compared.is_some() || !(is_selected || doomed.0.contains(&surface.face)) {
            Self::Plain
        } else if doomed.0.is_empty() {
            Self::Selected
        } else {
            Self::Doomed
        }
    }

    fn material(self) -> Handle<SurfaceMaterial> {
        match self {
            Self::Plain => uuid_handle!("b0a9d3c4-61e7-4f58-8d12-7e3a5c9f0b46"),
            Self::Selected => uuid_handle!("6d2f8a17-c3b9-4e05-a74d-91b0e5c2f838"),
            Self::Doomed => uuid_handle!("f49b07e3-2a6c-47d1-8e95-c3d81a5b7024"),
        }
    }

    /// The colour, and how much of it. The colours of an analysis are read, so a selection leaves those alone.
    fn wash(self, mode: Mode) -> Vec4 {
        match self {
            Self::Selected if mode == Mode::Shaded => Vec4::new(1.0, 0.72, 0.25, 0.42),
            Self::Doomed => Vec4::new(1.0, 0.12, 0.12, 0.65),
            _ => Vec4::ZERO,
        }
    }
}

#[derive(ShaderType, Clone, PartialEq)]
struct Uniforms {
    stops: [Vec4; 5],
    /// What lies on the positive side of this plane is cut away.
    section: Vec4,
    tint: Vec4,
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
            tint: Vec4::ZERO,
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
        .add_systems(Update, (update_material, show_surfaces, show_caps, show_curves).in_set(Phase::Display));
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
    let uniforms = SurfaceMaterial::new(&look.shading).cut_by(&section, &stage).uniforms;
    let tinted = [Tint::Plain, Tint::Selected, Tint::Doomed]
        .map(|tint| (tint.material(), Uniforms { tint: tint.wash(look.shading.mode), ..uniforms.clone() }));
    let of_caps = Uniforms { mode: CAP_MODE, section: Vec4::ZERO, ..uniforms };
    for (handle, uniforms) in tinted.into_iter().chain([(CAP_MATERIAL, of_caps)]) {
        let material = SurfaceMaterial { uniforms };
        if materials.get(&handle) != Some(&material) {
            let _ = materials.insert(&handle, material);
        }
    }
}

fn show_caps(
    mut commands: Commands,
    caps: Res<Caps>,
    lines: Lines,
    mut meshes: ResMut<Assets<Mesh>>,
    mut shown: Local<Option<Entity>>,
) {
    if !caps.is_changed() && !lines.are_stale() {
        return;
    }
    shown.take().into_iter().for_each(|old| commands.entity(old).despawn());
    if !caps.0.is_empty() {
        let corners = || caps.0.iter().flatten();
        let mut mesh = Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default());
        refill(
            &mut mesh,
            Mesh::ATTRIBUTE_POSITION,
            corners().map(|&corner| lines.stage.stage_from_world(corner).to_array()),
        );
        refill(&mut mesh, Mesh::ATTRIBUTE_NORMAL, corners().map(|_| single(lines.section.normal()).to_array()));
        let layers = RenderLayers::layer(layer_of(None));
        *shown = Some(
            commands.spawn((Mesh3d(meshes.add(mesh)), MeshMaterial3d(CAP_MATERIAL), layers, NoFrustumCulling)).id(),
        );
    }
}

/// What a surface's drawable children were made for.
#[derive(Component, Clone, PartialEq)]
struct Drawn {
    mesh: Option<Handle<Mesh>>,
    mirror: Option<usize>,
    wireframe: bool,
    tint: Tint,
}

#[derive(QueryData)]
struct SurfaceParts {
    entity: Entity,
    surface: &'static Surface,
    tessellation: Ref<'static, Tessellation>,
    drawn: Option<&'static Drawn>,
}

/// When this changes, every surface is looked at again.
#[derive(Clone, Default, PartialEq)]
struct SurfaceStyle {
    /// Hiding a face and setting a mirror are commits, not steps of a drag.
    state: State,
    shows_result: bool,
    wireframe: bool,
    selected: BTreeSet<FaceId>,
    doomed: Doomed,
}

/// Each surface is drawn by children: its mesh, the mirror image of that, and its wireframe.
fn show_surfaces(
    mut commands: Commands,
    workspace: Res<Workspace>,
    preferences: Res<Preferences>,
    (selection, doomed): (Res<Selection>, Res<Doomed>),
    surfaces: Query<SurfaceParts>,
    mut lines: Lines,
    mut last: Local<SurfaceStyle>,
) {
    let now = SurfaceStyle {
        state: workspace.state(),
        shows_result: workspace.result.is_some(),
        wireframe: preferences.wireframe,
        selected: selection.faces.clone(),
        doomed: doomed.clone(),
    };
    let everything = lines.are_stale() || *last != now;
    *last = now;
    let stage = *lines.stage;
    for SurfacePartsItem { entity, surface, tessellation, drawn } in
        surfaces.iter().filter(|parts| everything || parts.tessellation.is_changed())
    {
        let mesh = tessellation.mesh.clone().filter(|_| workspace.is_visible(surface.face));
        let wanted = Drawn {
            mesh,
            mirror: workspace.model_of(surface.face).mirror(),
            wireframe: preferences.wireframe,
            tint: Tint::of(surface, &selection, &doomed),
        };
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
                MeshMaterial3d(wanted.tint.material()),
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
    is_hidden: Has<HiddenCurve>,
}

/// A curve that was last drawn as nothing.
#[derive(Component)]
struct HiddenCurve;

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
    mut state: Local<State>,
) {
    let mirror = workspace.model().mirror();
    let style = CurveStyle { mirror, light_theme: preferences.light_theme, shows_result: workspace.result.is_some() };
    let everything = std::mem::replace(&mut *last, style) != style || lines.are_stale();
    let is_committed = std::mem::replace(&mut *state, workspace.state()) != workspace.state();
    let color_of = |kind: EdgeKind| {
        let [red, green, blue] = kind.color(preferences.light_theme);
        Color::srgb_u8(red, green, blue)
    };
    for CurvePartsItem { entity, curve, gizmo, is_hidden } in &curves {
        let is_visible = || workspace.is_edge_visible(curve.id);
        if !(everything || curve.is_changed() || (is_committed && is_visible() == is_hidden)) {
            continue;
        }
        let is_visible = is_visible();
        commands.entity(entity).remove::<HiddenCurve>().insert_if(HiddenCurve, || !is_visible);
        let (color, width) = match (curve.role, curve.edge.is_sharp()) {
            (CurveRole::Rim, ..) => (color_of(EdgeKind::Rim), 3.2),
            (CurveRole::Sewn, ..) => (Color::srgb(0.07, 0.09, 0.13), 1.2),
            (CurveRole::Seam, ..) => (Color::srgba(0.07, 0.09, 0.13, 0.3), 1.0),
            (CurveRole::Curve, true) => (color_of(EdgeKind::Sharp), 1.6),
            (CurveRole::Curve, false) => (color_of(EdgeKind::Curve), 1.6),
        };
        let mut strips = GizmoAsset::default();
        // Under a result, the skin shows only the curves that can be dragged.
        let is_of_skin = curve.id.0 < FIRST_ID;
        let is_shown = is_visible && (!style.shows_result || !is_of_skin || curve.role == CurveRole::Curve);
        lines.add(&mut strips, curve.polyline.iter().copied().filter(|_| is_shown), color);
        if let Some(axis) = mirror.filter(|_| is_shown && is_of_skin) {
            let image = curve.polyline.iter().map(|&point| reflect(point, axis));
            lines.add(&mut strips, image, color);
        }
        match gizmo.filter(|gizmo| gizmo.line_config.width == width) {
            Some(gizmo) => _ = lines.assets.insert(&gizmo.handle, strips),
            None => _ = commands.entity(entity).insert(lines.gizmo(strips, width)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn selected_faces_are_tinted_and_turn_red_with_those_that_would_go_too() {
        let selection = Selection { faces: [FaceId(0)].into(), ..default() };
        let tints = |doomed: Doomed, compared| {
            [0, 1, 2].map(|k| Tint::of(&Surface { face: FaceId(k), compared }, &selection, &doomed))
        };
        assert_eq!(tints(default(), None), [Tint::Selected, Tint::Plain, Tint::Plain]);
        assert_eq!(tints(Doomed([FaceId(1)].into()), None), [Tint::Doomed, Tint::Doomed, Tint::Plain]);
        assert_eq!(tints(default(), Some(Scheme::Mp)), [Tint::Plain; 3]);
        assert!(Tint::Selected.wash(Mode::Shaded).w > 0.0 && Tint::Selected.wash(Mode::Mean).w == 0.0);
    }
}
