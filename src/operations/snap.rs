//! Laying curves and ribbons onto the reference mesh.

use std::collections::BTreeSet;

use super::handles::{Handle, tilt_parameter, tilt_position};
use super::offered::patch_handles;
use super::{Context, moving};
use crate::error::{Result, ensure};
use crate::math::{Basis, Curve, Piecewise, Vec3, largest, lerp, reject, steps, unit};
use crate::mesh::{Nearest, ReferenceMesh};
use crate::model::{Change, EdgeId, FaceId, Model, VertexId};
use crate::progress::Progress;
use crate::schemes::{Ribbon, Scheme};
use crate::{curves, fields, solve};

/// The mesh is smoothed over this fraction of a curve's length, for the closest fit and for the smoothest.
const SMOOTHING_RADII: [f64; 2] = [0.12, 0.25];
/// A snapped curve is a quintic. It gains spans while it misses the mesh by more than this fraction of its length, for the
/// closest fit and for the smoothest, and while they take off a third of that miss: what is left then is noise.
const CLOSENESS: [f64; 2] = [1e-4, 1e-2];
const WORTH_A_SPAN: f64 = 0.67;
const SPAN_COUNTS: [usize; 6] = [1, 2, 3, 5, 8, 12];
const DEGREE: usize = 5;
/// Nor does it follow what is within so many times the mesh's own roughness, which is measured in so many steps.
const NOISE: f64 = 2.5;
const ROUGHNESS_STEPS: usize = 24;
/// A curve is projected so often, since it slides along the mesh as it comes near.
const PROJECTIONS: usize = 2;

/// The changes that snap these curves to the mesh, and turn these faces' ribbons to take its normals. `smoothness` runs from
/// 0 to 1.
pub fn onto_mesh(
    model: &Model,
    edges: &[EdgeId],
    faces: &[FaceId],
    mesh: &ReferenceMesh,
    smoothness: f64,
) -> Result<Vec<Change>> {
    ensure!(!edges.is_empty() || !faces.is_empty(), "select the curves or patches first");
    let is_movable = |&id: &EdgeId| model.edge(id).ends.iter().all(|&end| model.fixed_face_at(end).is_none());
    let edges = &edges.iter().copied().filter(is_movable).collect::<Vec<_>>();
    let faces = model.without_fixed(faces);
    ensure!(!edges.is_empty() || !faces.is_empty(), "the faces of a part, and the curves that end on them, are fixed");
    let mut model = model.scratch();
    let vertices: BTreeSet<_> = edges.iter().flat_map(|&id| model.edge(id).ends).collect();
    let mesh = Smoothed { mesh, smoothness };
    let foot = |&id: &VertexId| {
        let shortest = model.exits(id).map(|exit| model.curve_of(exit).length()).fold(f64::INFINITY, f64::min);
        let has_crease = model.edges_at(id).iter().any(|&edge| is_crease(&model, edge));
        (id, mesh.near(model.vertices()[&id], shortest, has_crease), has_crease)
    };
    let feet: Vec<_> = vertices.iter().map(foot).filter(|(_, foot, _)| foot.covered).collect();
    let moves: Vec<_> = feet.iter().map(|(id, foot, _)| (Handle::Vertex(*id), foot.point)).collect();
    moving::apply(&mut model, &moves, &mut Context::new(&Progress::default()))?;
    let farthest = largest(edges.iter().map(|&id| snap_curve(&mut model, id, mesh)));
    for (vertex, foot, _) in feet.into_iter().filter(|&(.., has_crease)| !has_crease) {
        for exit in model.exits(vertex).collect::<Vec<_>>() {
            super::tangents::turn_handle(&mut model, exit, |offset| reject(offset, foot.normal));
        }
        super::symmetry::square_up(&mut model, vertex);
    }
    // Each curve has followed the mesh on its own. Only together can they agree on a curvature at their vertices.
    if edges.len() == model.edges().len() && model.wholes().is_empty() {
        curves::tidy(&mut model, farthest);
    }
    solve::settle_fields(&mut model, 0);
    faces.iter().try_for_each(|&id| take_normals(&mut model, id, mesh))?;
    solve::settle(&mut model, 0, Default::default());
    Ok(model.take_back(0))
}

#[derive(Clone, Copy)]
struct Smoothed<'a> {
    mesh: &'a ReferenceMesh,
    smoothness: f64,
}

impl Smoothed<'_> {
    /// For a curve of this length. Smoothing would round a crease off.
    fn near(&self, point: Vec3, length: f64, is_on_crease: bool) -> Nearest {
        let radius = length * lerp(SMOOTHING_RADII[0], SMOOTHING_RADII[1], self.smoothness);
        if is_on_crease { self.mesh.nearest(point) } else { self.mesh.smoothed(point, radius) }
    }

    /// A vector across a curve, turned about it to lie along the mesh.
    fn laid(&self, across: Vec3, curve: &Piecewise, t: f64) -> Vec3 {
        let foot = self.near(curve.point(t), curve.length(), false);
        if foot.covered { reject(across, unit(reject(foot.normal, curve.tangent(t)))) } else { across }
    }
}

fn is_crease(model: &Model, edge: EdgeId) -> bool {
    model.is_shared(edge) && !model.is_smooth(edge)
}

/// Returns how far from the mesh the curve was allowed to stay.
fn snap_curve(model: &mut Model, id: EdgeId, mesh: Smoothed) -> f64 {
    let in_plane = model.mirror().is_some_and(|axis| model.edge(id).lies_in_plane(axis));
    let mut best = model.edge(id).curve.clone();
    let ends = [best.start(), best.end()];
    let length = best.to_piecewise().length();
    let project = |curve: &Curve, t: f64| {
        let foot = mesh.near(curve.point(t), length, is_crease(model, id));
        (t, if foot.covered { super::symmetry::confined(model, in_plane, foot.point) } else { curve.point(t) })
    };
    let near_enough = length * CLOSENESS[0] * (CLOSENESS[1] / CLOSENESS[0]).powf(mesh.smoothness);
    let roughness = |t: f64| {
        let smooth = project(&best, t).1;
        (mesh.mesh.nearest(smooth).point - smooth).norm_squared() / ROUGHNESS_STEPS as f64
    };
    let near_enough = near_enough.max(NOISE * steps(ROUGHNESS_STEPS).map(roughness).sum::<f64>().sqrt());
    let mut least = f64::INFINITY;
    for spans in SPAN_COUNTS {
        let basis = Basis::uniform(DEGREE, spans);
        let (mut curve, mut miss) = (best.clone(), 0.0);
        for _ in 0..PROJECTIONS {
            let samples: Vec<(f64, Vec3)> = steps(8 * (spans + 2)).map(|t| project(&curve, t)).collect();
            curve = Curve::polynomial(basis.clone(), basis.fit(&samples, &ends[..1], &ends[1..]));
            miss = largest(samples.iter().map(|&(t, point)| (curve.point(t) - point).norm()));
        }
        if miss < WORTH_A_SPAN * least {
            (best, least) = (curve, miss);
        }
        if least < near_enough {
            break;
        }
    }
    model.change_edge(id, |edge| edge.curve = best);
    near_enough
}

/// The ribbons' ends stay, since they are the neighbouring curves' tangents.
fn take_normals(model: &mut Model, id: FaceId, mesh: Smoothed) -> Result<()> {
    let scheme = if model.face(id).scheme == Scheme::Spline { Scheme::Spline } else { Scheme::Mp };
    let mut handles: Vec<Handle> =
        patch_handles(model, id, &solve::patch_in(model, id, scheme)?).into_iter().map(|(handle, _)| handle).collect();
    // The mesh has two normals on a crease, and their mean suits neither face.
    handles.retain(|handle| !matches!(handle, Handle::Tilt(_, edge, _) if is_crease(model, *edge)));
    for &handle in &handles {
        if let Handle::Ribbon(_, side, 1) = handle {
            let Ribbon { curve, cross, .. } = &fields::ribbons(model, id)[side];
            let samples: Vec<_> = steps(32).map(|s| (s, mesh.laid(cross.point(s), curve, s))).collect();
            let points = Basis::uniform(5, 1).fit(&samples, &[cross.point(0.0)], &[cross.point(1.0)]);
            model.change_face(id, |face| face.sides[side].cross = Some(Curve::bezier(points)));
        }
    }
    // Each of an edge's two handles disturbs the other by half, so a few rounds settle both.
    for &handle in handles.iter().cycle().take(5 * handles.len()) {
        if let Handle::Tilt(_, edge, index) = handle
            && let Some(point) = tilt_position(model, id, edge, index)
        {
            let curve = model.edge(edge).curve.to_piecewise();
            let t = tilt_parameter(index);
            let target = curve.point(t) + mesh.laid(point - curve.point(t), &curve, t);
            moving::apply(model, &[(handle, target)], &mut Context::new(&Progress::default()))?;
        }
    }
    Ok(())
}
