//! Laying curves and ribbons onto the reference mesh.

use std::collections::BTreeSet;

use super::handles::{TILT_REACH, tilt_point};
use super::{Edit, Handle, Scene, moving, patch_handles};
use crate::error::{Result, ensure};
use crate::math::{Basis, Curve, Vec3, reject, steps, unit};
use crate::mesh::ReferenceMesh;
use crate::network::{Change, EdgeId, FaceId, Network};

/// Normals are averaged over this share of a curve's length.
const NORMAL_RADIUS: f64 = 0.03;
/// A snapped curve gains spans until it is within this share of its length from the mesh.
const CLOSENESS: f64 = 1e-3;
const MAX_SPANS: usize = 8;

/// The edit that snaps these curves to the mesh, and turns these faces' ribbons to take its normals.
pub fn onto_mesh(scene: &Scene, edges: &[EdgeId], faces: &[FaceId], mesh: &ReferenceMesh) -> Result<Edit> {
    ensure!(!edges.is_empty() || !faces.is_empty(), "select the curves or patches first");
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
    faces.iter().try_for_each(|&id| take_normals(&mut network, id, mesh))?;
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
    let (ends, length) = ([curve.start(), curve.end()], curve.to_piecewise().length());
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

/// The ribbons' ends stay, since they are the neighbouring curves' tangents.
fn take_normals(network: &mut Network, id: FaceId, mesh: &ReferenceMesh) -> Result<()> {
    let flattened = |ribbon: &crate::patch::Ribbon, s: f64| {
        let normal = mesh.smooth_normal(ribbon.curve.point(s), NORMAL_RADIUS * ribbon.curve.length());
        reject(ribbon.cross.point(s), unit(reject(normal, ribbon.curve.tangent(s))))
    };
    let handles: Vec<Handle> = patch_handles(network, id, &network.patch_in(id, crate::Scheme::Mp)?)
        .into_iter()
        .map(|(handle, _)| handle)
        .collect();
    for (side, ribbon) in network.ribbons(id).iter().enumerate() {
        if handles.contains(&Handle::Ribbon(id, side, 1)) {
            let samples: Vec<_> = steps(32).map(|s| (s, flattened(ribbon, s))).collect();
            let points = Basis::uniform(5, 1).fit(&samples, &[ribbon.cross.point(0.0)], &[ribbon.cross.point(1.0)]);
            network.change_face(id, |face| face.sides[side].cross = Some(Curve::bezier(points)));
        }
    }
    // Each of an edge's two handles disturbs the other by half, so a few rounds settle both.
    for &handle in handles.iter().cycle().take(5 * handles.len()) {
        if let Handle::Tilt(_, edge, index) = handle
            && let Some((side, place)) = network.face(id).find(edge)
        {
            let (ribbon, span) = (&network.ribbons(id)[side], network.spans(id, |_| 0)[side][place]);
            let s = span.side_parameter((index + 1) as f64 / 3.0);
            let target = tilt_point(ribbon, &span, index) + (flattened(ribbon, s) - ribbon.cross.point(s)) * TILT_REACH;
            moving::apply(network, &[(handle, target)], &mut vec![])?;
        }
    }
    Ok(())
}
