//! Laying curves and ribbons onto the reference mesh.

use std::collections::BTreeSet;

use super::handles::{Handle, tilt_parameter, tilt_position};
use super::offered::patch_handles;
use super::{Context, moving};
use crate::error::{Result, ensure};
use crate::math::{Basis, Curve, Piecewise, Vec3, reject, steps, unit};
use crate::mesh::ReferenceMesh;
use crate::model::{Change, EdgeId, FaceId, Model, VertexId};
use crate::progress::Progress;
use crate::schemes::{Ribbon, Scheme};
use crate::{fields, solve};

/// Normals are averaged over this fraction of a curve's length.
const NORMAL_RADIUS: f64 = 0.03;
/// A snapped curve gains spans until it is within this fraction of its length from the mesh.
const CLOSENESS: f64 = 1e-3;
const MAX_SPANS: usize = 8;

/// The changes that snap these curves to the mesh, and turn these faces' ribbons to take its normals.
pub fn onto_mesh(model: &Model, edges: &[EdgeId], faces: &[FaceId], mesh: &ReferenceMesh) -> Result<Vec<Change>> {
    ensure!(!edges.is_empty() || !faces.is_empty(), "select the curves or patches first");
    let is_movable = |&id: &EdgeId| model.edge(id).ends.iter().all(|&end| model.fixed_face_at(end).is_none());
    let edges = &edges.iter().copied().filter(is_movable).collect::<Vec<_>>();
    let faces = model.without_fixed(faces);
    ensure!(!edges.is_empty() || !faces.is_empty(), "the faces of a part, and the curves that end on them, are fixed");
    let mut model = model.scratch();
    let vertices: BTreeSet<_> = edges.iter().flat_map(|&id| model.edge(id).ends).collect();
    let moves: Vec<_> =
        vertices.iter().map(|&id| (Handle::Vertex(id), mesh.nearest(model.vertices()[&id]).point)).collect();
    moving::apply(&mut model, &moves, &mut Context::new(&Progress::default()))?;
    let normal = |&id: &VertexId| {
        let shortest = model.exits(id).map(|exit| model.curve_of(exit).length()).fold(f64::INFINITY, f64::min);
        (id, mesh.smooth_normal(model.vertices()[&id], NORMAL_RADIUS * shortest))
    };
    let normals: Vec<_> = vertices.iter().map(normal).collect();
    edges.iter().for_each(|&id| snap_curve(&mut model, id, mesh));
    for (vertex, normal) in normals {
        for exit in model.exits(vertex).collect::<Vec<_>>() {
            super::tangents::turn_handle(&mut model, exit, |offset| reject(offset, normal));
        }
        super::symmetry::square_up(&mut model, vertex);
    }
    solve::settle_fields(&mut model, 0);
    faces.iter().try_for_each(|&id| take_normals(&mut model, id, mesh))?;
    solve::settle(&mut model, 0, Default::default());
    Ok(model.take_back(0))
}

fn snap_curve(model: &mut Model, id: EdgeId, mesh: &ReferenceMesh) {
    let in_plane = model.mirror().is_some_and(|axis| model.edge(id).lies_in_plane(axis));
    let mut curve = model.edge(id).curve.clone();
    let ends = [curve.start(), curve.end()];
    let length = curve.to_piecewise().length();
    for spans in 1..=MAX_SPANS {
        let project = |t: f64| {
            let nearest = mesh.nearest(curve.point(t));
            (
                t,
                if nearest.covered {
                    super::symmetry::confined(model, in_plane, nearest.point)
                } else {
                    curve.point(t)
                },
            )
        };
        let samples: Vec<(f64, Vec3)> = steps(16 * spans).map(project).collect();
        let basis = Basis::uniform(3, spans);
        curve = Curve::polynomial(basis.clone(), basis.fit(&samples, &ends[..1], &ends[1..]));
        if samples.iter().all(|&(t, point)| (curve.point(t) - point).norm() < CLOSENESS * length) {
            break;
        }
    }
    model.change_edge(id, |edge| edge.curve = curve);
}

/// A vector across a curve, turned about it to lie along the mesh.
fn laid_on_mesh(across: Vec3, curve: &Piecewise, t: f64, mesh: &ReferenceMesh) -> Vec3 {
    let normal = mesh.smooth_normal(curve.point(t), NORMAL_RADIUS * curve.length());
    reject(across, unit(reject(normal, curve.tangent(t))))
}

/// The ribbons' ends stay, since they are the neighbouring curves' tangents.
fn take_normals(model: &mut Model, id: FaceId, mesh: &ReferenceMesh) -> Result<()> {
    let scheme = if model.face(id).scheme == Scheme::Spline { Scheme::Spline } else { Scheme::Mp };
    let handles: Vec<Handle> =
        patch_handles(model, id, &solve::patch_in(model, id, scheme)?).into_iter().map(|(handle, _)| handle).collect();
    for &handle in &handles {
        if let Handle::Ribbon(_, side, 1) = handle {
            let Ribbon { curve, cross, .. } = &fields::ribbons(model, id)[side];
            let samples: Vec<_> = steps(32).map(|s| (s, laid_on_mesh(cross.point(s), curve, s, mesh))).collect();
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
            let target = curve.point(t) + laid_on_mesh(point - curve.point(t), &curve, t, mesh);
            moving::apply(model, &[(handle, target)], &mut Context::new(&Progress::default()))?;
        }
    }
    Ok(())
}
