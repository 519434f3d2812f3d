//! Laying curves and ribbons onto the reference mesh.

use std::collections::BTreeSet;

use super::handles::{tilt_parameter, tilt_position};
use super::{Edit, Handle, Scene, moving, patch_handles};
use crate::error::{Result, ensure};
use crate::math::{Basis, Curve, Piecewise, Vec3, reject, steps, unit};
use crate::mesh::ReferenceMesh;
use crate::network::{Change, EdgeId, FaceId, Network};
use crate::patch::{Ribbon, Scheme};

/// Normals are averaged over this share of a curve's length.
const NORMAL_RADIUS: f64 = 0.03;
/// A snapped curve gains spans until it is within this share of its length from the mesh.
const CLOSENESS: f64 = 1e-3;
const MAX_SPANS: usize = 8;

/// The edit that snaps these curves to the mesh, and turns these faces' ribbons to take its normals.
pub fn onto_mesh(scene: &Scene, edges: &[EdgeId], faces: &[FaceId], mesh: &ReferenceMesh) -> Result<Edit> {
    ensure!(!edges.is_empty() || !faces.is_empty(), "select the curves or patches first");
    let is_movable =
        |&id: &EdgeId| scene.network.edge(id).ends.iter().all(|&end| scene.network.fixed_face_at(end).is_none());
    let edges = &edges.iter().copied().filter(is_movable).collect::<Vec<_>>();
    let faces = scene.network.without_fixed(faces);
    ensure!(!edges.is_empty() || !faces.is_empty(), "the faces of a part, and the curves that end on them, are fixed");
    let mut network = scene.network.clone();
    network.take_journal();
    let vertices: BTreeSet<_> = edges.iter().flat_map(|&id| network.edge(id).ends).collect();
    let moves: Vec<_> =
        vertices.iter().map(|&id| (Handle::Vertex(id), mesh.nearest(network.vertices()[&id]).point)).collect();
    moving::apply(&mut network, &moves, &mut vec![])?;
    let normal = |&id: &crate::network::VertexId| {
        let shortest = network.exits(id).map(|exit| network.curve_of(exit).length()).fold(f64::INFINITY, f64::min);
        (id, mesh.smooth_normal(network.vertices()[&id], NORMAL_RADIUS * shortest))
    };
    let normals: Vec<_> = vertices.iter().map(normal).collect();
    edges.iter().for_each(|&id| snap_curve(&mut network, id, mesh));
    for (vertex, normal) in normals {
        for exit in network.exits(vertex).collect::<Vec<_>>() {
            super::tangents::turn_handle(&mut network, exit, |offset| reject(offset, normal));
        }
        super::symmetry::square_up(&mut network, vertex);
    }
    network.settle_fields(0);
    faces.iter().try_for_each(|&id| take_normals(&mut network, id, mesh))?;
    network.settle(0, Default::default());
    let inverses = network.take_journal();
    let current = |inverse: &Change| match *inverse {
        Change::Vertex(id, _) => Change::Vertex(id, network.vertices().get(&id).copied()),
        Change::Edge(id, _) => Change::Edge(id, network.edges().get(&id).cloned()),
        Change::Face(id, _) => Change::Face(id, network.faces().get(&id).cloned()),
        Change::Mirror(_) => Change::Mirror(network.mirror()),
    };
    Ok(Edit::Replace(inverses.iter().map(current).collect()))
}

fn snap_curve(network: &mut Network, id: EdgeId, mesh: &ReferenceMesh) {
    let in_plane = network.mirror().is_some_and(|axis| network.edge(id).lies_in_plane(axis));
    let mut curve = network.edge(id).curve.clone();
    let ends = [curve.start(), curve.end()];
    let length = curve.to_piecewise().length();
    for spans in 1..=MAX_SPANS {
        let project = |t: f64| {
            let nearest = mesh.nearest(curve.point(t));
            (
                t,
                if nearest.covered {
                    super::symmetry::confined(network, in_plane, nearest.point)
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
    network.change_edge(id, |edge| edge.curve = curve);
}

/// A vector across a curve, turned about it to lie along the mesh.
fn laid_on_mesh(across: Vec3, curve: &Piecewise, t: f64, mesh: &ReferenceMesh) -> Vec3 {
    let normal = mesh.smooth_normal(curve.point(t), NORMAL_RADIUS * curve.length());
    reject(across, unit(reject(normal, curve.tangent(t))))
}

/// The ribbons' ends stay, since they are the neighbouring curves' tangents.
fn take_normals(network: &mut Network, id: FaceId, mesh: &ReferenceMesh) -> Result<()> {
    let scheme = if network.face(id).scheme == Scheme::Spline { Scheme::Spline } else { Scheme::Mp };
    let handles: Vec<Handle> =
        patch_handles(network, id, &network.patch_in(id, scheme)?).into_iter().map(|(handle, _)| handle).collect();
    for &handle in &handles {
        if let Handle::Ribbon(_, side, 1) = handle {
            let Ribbon { curve, cross, .. } = &network.ribbons(id)[side];
            let samples: Vec<_> = steps(32).map(|s| (s, laid_on_mesh(cross.point(s), curve, s, mesh))).collect();
            let points = Basis::uniform(5, 1).fit(&samples, &[cross.point(0.0)], &[cross.point(1.0)]);
            network.change_face(id, |face| face.sides[side].cross = Some(Curve::bezier(points)));
        }
    }
    // Each of an edge's two handles disturbs the other by half, so a few rounds settle both.
    for &handle in handles.iter().cycle().take(5 * handles.len()) {
        if let Handle::Tilt(_, edge, index) = handle
            && let Some(point) = tilt_position(network, id, edge, index)
        {
            let curve = network.edge(edge).curve.to_piecewise();
            let t = tilt_parameter(index);
            let target = curve.point(t) + laid_on_mesh(point - curve.point(t), &curve, t, mesh);
            moving::apply(network, &[(handle, target)], &mut vec![])?;
        }
    }
    Ok(())
}
