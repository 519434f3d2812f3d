//! The shading in use, and the values that the deviation, difference, blend and thickness modes show.

use std::collections::HashMap;

use bevy::ecs::query::QueryData;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use rayon::prelude::*;

use super::comparison::Comparison;
use super::entities::{Built, Surface, SurfaceOf, Surfaces};
use super::tessellate::{Tessellation, refill};
use crate::analysis::{Deviation, signed_distance, thicknesses, triangles_of};
use crate::app::state::stage::Stage;
use crate::app::state::workspace::Workspace;
use crate::document::Edit;
use crate::geometry::Patch;
use crate::math::{Vec2, Vec3, reflect};
use crate::mesh::{ReferenceMesh, Triangle};
use crate::model::FaceId;
use crate::operations::handles::Handle;
use crate::render::{Mode, Shading, automatic_range};
use crate::schemes::{PolygonPatch, Sample, Scheme};
use crate::solve;

/// About as many values as the automatic range is taken from.
const RANGE_SAMPLES: usize = 20_000;
/// How far a handle is moved to find its blend function: as a fraction of a spline's size, and of the scene's otherwise.
const SPLINE_NUDGE: f64 = 1e-2;
const POLYGON_NUDGE: f64 = 1e-4;
/// A unit vector along no axis, and in no plane that a model is likely to have.
const ANY_DIRECTION: Vec3 = Vec3::new(0.3, 0.4, 0.866);

#[derive(Resource)]
pub struct Look {
    pub shading: Shading,
    pub automatic_range: bool,
    /// The control point whose blend function is shown, and where it is.
    pub blended: Option<(Handle, Vec3)>,
    /// Over all the surfaces shown.
    pub deviation: Deviation,
    range_is_stale: bool,
}

impl Default for Look {
    fn default() -> Self {
        Self {
            shading: Shading::default(),
            automatic_range: true,
            blended: None,
            deviation: Deviation::default(),
            range_is_stale: true,
        }
    }
}

/// By vertex; empty in modes that need none.
#[derive(Component, Default)]
pub struct VertexValues {
    pub values: Vec<Option<f64>>,
    deviation: Deviation,
}

/// What the values depend on besides each surface.
#[derive(Clone, PartialEq)]
pub struct ValueInputs {
    mode: Mode,
    mesh_address: Option<usize>,
    comparison: Comparison,
    blended: Option<(Handle, Vec3)>,
    shows_result: bool,
    is_dragging: bool,
}

/// The move by which a handle's blend function is found. The papers' patches are nearly linear in their points, so a
/// tiny one in any direction will do. A spline only feels a move along its normal, and one well above its tolerance.
fn nudge(workspace: &Workspace, (handle, at): (Handle, Vec3), size: f64) -> Vec3 {
    let model = workspace.model();
    let spline = handle
        .face_beside(model)
        .filter(|&id| model.faces().get(&id).is_some_and(|face| face.scheme == Scheme::Spline));
    match spline.and_then(|id| solve::patch(model, id).ok()) {
        Some(patch) => patch.sample(patch.closest(at, &patch.landmarks())).normal * (SPLINE_NUDGE * patch.size()),
        None => ANY_DIRECTION * (POLYGON_NUDGE * size),
    }
}

/// The surfaces after a handle has moved by `step`; the difference is its blend function.
fn nudged(
    workspace: &Workspace,
    (handle, at): (Handle, Vec3),
    step: Vec3,
    views: &[Option<Scheme>],
) -> HashMap<(FaceId, Option<Scheme>), Patch> {
    let mut patches = HashMap::new();
    for &view in views {
        let mut document = crate::document::Document::new(workspace.scene().clone());
        let moves = vec![(handle, at + step)];
        let edit = view.map_or(Edit::Move(moves.clone()), |scheme| Edit::MoveIn(vec![scheme], moves));
        if document.perform(&crate::document::Work::Apply(edit), &Default::default()).is_ok() {
            let replaced = document.take_replaced();
            let model = &document.scene().model;
            let build = |id: FaceId| {
                Some(((id, view), solve::patch_in(model, id, view.unwrap_or(model.face(id).scheme)).ok()?))
            };
            patches.extend(model.faces_affected_by(&replaced).into_iter().filter_map(build));
        }
    }
    patches
}

fn point_weight(patch: &PolygonPatch, slots: &[usize], at: Vec2) -> f64 {
    let mut total = 0.0;
    patch.blend.point_weights(at.x, at.y, |slot, weight| total += if slots.contains(&slot) { weight } else { 0.0 });
    total
}

/// A surface on the same loop as the one that is being measured.
struct OtherSurface<'a> {
    patch: &'a Patch,
    /// Two of the papers' patches share their domain; with a spline, the nearest point must be searched for.
    landmarks: Option<Vec<(Vec2, Vec3)>>,
}

impl<'a> OtherSurface<'a> {
    fn beside(own: &Patch, patch: &'a Patch) -> Self {
        Self { patch, landmarks: patch.trimmed().or(own.trimmed()).map(|_| patch.landmarks()) }
    }

    /// To the point of the first surface that has the parameters `at`.
    fn nearest(&self, point: Vec3, at: Vec2) -> Vec3 {
        self.patch.position(match &self.landmarks {
            Some(landmarks) => self.patch.closest(point, landmarks),
            None => self.patch.closest_from(point, at),
        })
    }
}

/// A handle's blend function, from how a surface has followed its move by `step`.
struct Influence<'a> {
    handle: Handle,
    step: Vec3,
    /// `None` for a surface that has stayed as it was.
    moved: Option<&'a OtherSurface<'a>>,
}

impl Influence<'_> {
    fn on(&self, face: FaceId, patch: &Patch, sample: &Sample, at: Vec2) -> Option<f64> {
        match (self.handle, patch.polygon(), self.moved) {
            (Handle::Center(owner), ..) if owner != face => Some(0.0),
            (Handle::Center(_), Some(polygon), _) => Some(point_weight(polygon, &[polygon.center_slot()?], at)),
            (.., None) => Some(0.0),
            (_, Some(_), Some(moved)) => {
                Some((moved.patch.position(at) - sample.position).dot(&self.step) / self.step.norm_squared())
            }
            // A spline's parameters slide, so only its rise tells.
            (_, None, Some(moved)) => {
                let rise = (moved.nearest(sample.position, at) - sample.position).dot(&sample.normal);
                Some(rise * sample.normal.dot(&self.step).signum() / self.step.norm())
            }
        }
    }
}

#[derive(QueryData)]
#[query_data(mutable)]
pub struct Measured {
    surface: &'static Surface,
    of: &'static SurfaceOf,
    built: &'static Built,
    tessellation: Ref<'static, Tessellation>,
    values: &'static mut VertexValues,
}

/// What a surface is measured against.
#[derive(SystemParam)]
pub struct Baselines<'w, 's> {
    workspace: Res<'w, Workspace>,
    comparison: Res<'w, Comparison>,
    stage: Res<'w, Stage>,
    faces: Query<'w, 's, &'static Surfaces>,
    built: Query<'w, 's, (&'static Surface, &'static Built)>,
}

impl Baselines<'_, '_> {
    /// The same face in the scheme that differences are measured from.
    fn base(&self, of: &SurfaceOf) -> Option<&Patch> {
        let mut siblings = self.built.iter_many(self.faces.get(of.0).ok()?.iter());
        let (_, Built(patch)) = siblings.find(|(surface, _)| surface.compared == Some(self.comparison.base))?;
        patch.as_ref().ok()
    }
}

/// All these surfaces, with their images in a mirror.
fn mesh_of<'a>(surfaces: impl Iterator<Item = &'a Tessellation>, mirror: Option<usize>) -> Option<ReferenceMesh> {
    let own: Vec<Triangle> = surfaces.flat_map(|own| triangles_of(&own.samples, &own.layout.triangles)).collect();
    let images = mirror
        .into_iter()
        .flat_map(|axis| own.iter().map(move |own| Triangle(own.0.map(|point| reflect(point, axis)))));
    ReferenceMesh::new(own.iter().copied().chain(images).collect()).ok()
}

pub fn measure(
    baselines: Baselines,
    mut look: ResMut<Look>,
    changed: Query<(), Changed<Tessellation>>,
    mut surfaces: Query<Measured>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut last: Local<Option<ValueInputs>>,
) {
    let Baselines { workspace, comparison, stage, .. } = &baselines;
    let mode = look.shading.mode;
    let mesh = workspace.reference_mesh();
    let blended = look.blended.filter(|_| mode == Mode::Blend);
    let mesh_address = mesh.map(|mesh| std::sync::Arc::as_ptr(mesh) as usize);
    let (shows_result, is_dragging) =
        (workspace.result.is_some(), mode == Mode::Thickness && workspace.document.is_previewing());
    let inputs = ValueInputs {
        mode,
        mesh_address,
        comparison: Comparison::clone(comparison),
        blended,
        shows_result,
        is_dragging,
    };
    let has_new_inputs = last.replace(inputs.clone()) != Some(inputs);
    if !has_new_inputs && changed.is_empty() {
        return;
    }
    look.range_is_stale = true;
    if !matches!(mode, Mode::Deviation | Mode::Difference | Mode::Blend | Mode::Thickness) || is_dragging {
        return;
    }
    let on_show = surfaces.iter().filter(|own| own.surface.compared.is_none() && workspace.shows(own.surface.face));
    let body = (mode == Mode::Thickness)
        .then(|| mesh_of(on_show.map(|own| own.tessellation.into_inner()), workspace.shown_model().mirror()))
        .flatten();
    let step = blended.map_or(Vec3::z(), |blended| nudge(workspace, blended, stage.size));
    let moved = blended.map(|blended| nudged(workspace, blended, step, &comparison.views())).unwrap_or_default();
    look.deviation = Deviation::default();
    for MeasuredItem { surface, of, built, tessellation, mut values } in &mut surfaces {
        let Ok(patch) = built.0.as_ref() else { continue };
        if surface.compared.is_some() != comparison.active || !workspace.shows(surface.face) {
            continue;
        }
        if mode == Mode::Deviation && !has_new_inputs && !tessellation.is_changed() {
            look.deviation = look.deviation.merged(values.deviation);
            continue;
        }
        let base = baselines.base(of);
        let moved = moved.get(&(surface.face, surface.compared));
        let other = if mode == Mode::Difference { base } else { moved }.map(|other| OtherSurface::beside(patch, other));
        let value = |(sample, &at): (&Sample, &Vec2)| match mode {
            Mode::Deviation => signed_distance(mesh?, sample.position, sample.normal),
            _ if patch.is_fixed() => None,
            Mode::Difference => Some((other.as_ref()?.nearest(sample.position, at) - sample.position).norm()),
            _ => Influence { handle: blended?.0, step, moved: other.as_ref() }.on(surface.face, patch, sample, at),
        };
        values.values = match &body {
            Some(body) => thicknesses(body, &tessellation.samples, &tessellation.layout.triangles),
            None => tessellation.samples.par_iter().zip(&tessellation.layout.sites).map(value).collect(),
        };
        let placed = values.values.iter().zip(&tessellation.samples);
        values.deviation = Deviation::of(placed.filter_map(|(value, sample)| Some(((*value)?, sample.position))));
        look.deviation = look.deviation.merged(values.deviation);
        if let Some(mut mesh) = tessellation.mesh.as_ref().and_then(|handle| meshes.get_mut(handle)) {
            let pairs = values.values.iter().map(|value| value.map_or([0.0; 2], |value| [value as f32, 1.0]));
            refill(&mut mesh, Mesh::ATTRIBUTE_UV_1, pairs);
        }
    }
}

/// The scale holds still during a drag, so that what changes colour is the surface.
pub fn choose_range(
    workspace: Res<Workspace>,
    comparison: Res<Comparison>,
    stage: Res<Stage>,
    mut look: ResMut<Look>,
    surfaces: Query<(&Surface, &Tessellation, &VertexValues)>,
    mut last: Local<(bool, f64)>,
) {
    let mode = look.shading.mode;
    let settings = (look.automatic_range, look.shading.tolerance);
    look.range_is_stale |= std::mem::replace(&mut *last, settings) != settings;
    if !look.range_is_stale || !look.automatic_range || mode.unit().is_none() || workspace.document.is_previewing() {
        return;
    }
    look.range_is_stale = false;
    let shown = surfaces
        .iter()
        .filter(|(surface, ..)| surface.compared.is_some() == comparison.active && workspace.shows(surface.face));
    let shown: Vec<_> = shown.collect();
    let samples: Vec<&[Sample]> = shown.iter().map(|(_, tessellation, _)| &tessellation.samples[..]).collect();
    let stride = (samples.iter().map(|samples| samples.len()).sum::<usize>() / RANGE_SAMPLES) | 1;
    let some = samples.iter().flat_map(|samples| samples.iter().step_by(stride));
    let values = match mode {
        Mode::Mean => some.map(|sample| sample.mean).collect(),
        Mode::Gaussian => some.map(|sample| sample.gauss).collect(),
        Mode::Thickness => {
            shown.iter().flat_map(|own| own.2.values.iter().step_by(stride).flatten()).copied().collect()
        }
        _ => look.deviation.extremes.iter().map(|&(distance, _)| distance).collect(),
    };
    look.shading.range = automatic_range(mode, values, stage.size, look.shading.tolerance);
}
