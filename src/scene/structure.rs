//! Edits of the network's structure: which curves there are, and which loops are filled.

use super::symmetry;
use crate::error::{Result, bail, ensure};
use crate::limits::MIN_LENGTH;
use crate::math::{Curve, Vec2, min_by_score, reject, shapes};
use crate::network::{Change, EdgeId, EdgeUse, FaceId, Loop, Network};
use crate::patch::Patch;

/// A curve that stays within this share of its length from a patch was drawn across it.
const ON_THE_PATCH: f64 = 0.4;

pub fn add_curve(network: &mut Network, curve: &Curve, tolerance: f64) -> Result<()> {
    ensure!(curve.bounds().diagonal() > MIN_LENGTH, "the curve has zero length");
    let added = network.add_curves(std::slice::from_ref(curve), tolerance);
    ensure!(!added.is_empty(), "there already is a curve there");
    let mut halves = vec![];
    for edge in added {
        if let Some(face) = crossed_face(network, edge) {
            lay_on_patch(network, edge, &network.patch(face)?);
            halves.extend(network.split_face(face, edge).into_iter().flatten());
        }
    }
    halves.sort_unstable();
    halves.dedup();
    network.unfold_all(&mut halves);
    Ok(())
}

/// Makes a curve leave the boundary in the patch's tangent planes, so that the halves and their neighbours are smooth.
fn lay_on_patch(network: &mut Network, id: EdgeId, patch: &Patch) {
    let curve = network.edge(id).curve.clone();
    let normals = [curve.start(), curve.end()].map(|end| {
        let feet = patch
            .boundary
            .iter()
            .enumerate()
            .map(|(side, curve)| patch.blend.domain().side_point(side, curve.closest(end)));
        patch.sample(min_by_score(feet, |&at| (patch.position(at) - end).norm()).unwrap_or_default()).normal
    });
    if curve.points.len() == 2 {
        let [first, last] = normals.map(|normal| reject(curve.end() - curve.start(), normal));
        return network.change_edge(id, |edge| edge.curve = shapes::arch(curve.start(), first, curve.end(), last));
    }
    for (reversed, normal) in [false, true].into_iter().zip(normals) {
        super::tangents::turn_handle(network, EdgeUse { edge: id, reversed }, |offset| reject(offset, normal));
    }
}

/// The nearest face that has both ends of the edge on its boundary, and its middle close by.
fn crossed_face(network: &Network, id: EdgeId) -> Option<FaceId> {
    let (ends, curve) = (network.edge(id).ends, network.edge(id).curve.to_piecewise());
    let [first, second] = ends
        .map(|end| network.edges_at(end).iter().flat_map(|&edge| network.faces_on(edge)).copied().collect::<Vec<_>>());
    let distance = |face: FaceId| {
        let patch = network.patch(face).ok()?;
        let at = patch.closest_from(curve.point(0.5), Vec2::zeros());
        let distance = (patch.position(at) - curve.point(0.5)).norm();
        (distance < ON_THE_PATCH * curve.length() && patch.blend.domain().gauge(at) < 0.995).then_some((face, distance))
    };
    min_by_score(first.into_iter().filter(|face| second.contains(face)).filter_map(distance), |found| found.1)
        .map(|found| found.0)
}

pub fn insert_point(network: &mut Network, id: EdgeId, t: f64) -> Result<()> {
    let curve = &network.edge(id).curve;
    ensure!(t > 1e-4 && t < 1.0 - 1e-4, "a point cannot be inserted at the very end of a curve");
    ensure!(curve.basis.knots.iter().all(|knot| (knot - t).abs() > 1e-4), "the curve already has a knot there");
    // A knot would put a kink, or a jump of curvature, into a curve of lower degree.
    let raised = if curve.degree() < 3 { curve.at_least_cubic() } else { curve.with_knot(t) };
    network.change_edge(id, |edge| edge.curve = raised.with_ends(edge.curve.start(), edge.curve.end()));
    Ok(())
}

pub fn split_edge(network: &mut Network, id: EdgeId, t: f64) -> Result<()> {
    ensure!(t > 1e-3 && t < 1.0 - 1e-3, "a curve cannot be split at its very end");
    network.split_edge(id, t);
    Ok(())
}

pub fn delete(network: &mut Network, edges: &[EdgeId], faces: &[FaceId]) {
    faces.iter().for_each(|&id| network.set(Change::Face(id, None)));
    for id in edges.iter().collect::<std::collections::BTreeSet<_>>() {
        network.remove_edge(*id);
    }
}

pub fn loop_through(network: &Network, edges: &[EdgeId]) -> Result<Loop> {
    let Some(&first) = edges.first() else { bail!("select the curves of one loop first") };
    let mut uses = vec![EdgeUse { edge: first, reversed: false }];
    while uses.len() < edges.len() {
        let unused = |exit: &EdgeUse| edges.contains(&exit.edge) && uses.iter().all(|used| used.edge != exit.edge);
        let Some(next) = network.exits(network.end_of(uses[uses.len() - 1])).find(unused) else { break };
        uses.push(next);
    }
    let vertices: std::collections::BTreeSet<_> = uses.iter().map(|&edge_use| network.start_of(edge_use)).collect();
    ensure!(
        vertices.len() == edges.len() && network.end_of(uses[uses.len() - 1]) == network.start_of(uses[0]),
        "the selected curves do not form one closed loop"
    );
    Ok(uses)
}

pub fn fill(network: &mut Network, loops: Vec<Loop>, notes: &mut Vec<String>) -> Result<()> {
    if loops.is_empty() {
        match network.gaps().first() {
            Some(gap) => bail!("there is no open loop to fill: {gap}"),
            None => bail!("there is no open loop to fill"),
        }
    }
    for uses in &loops {
        ensure!(
            uses.iter().all(|edge_use| network.faces_on(edge_use.edge).len() < 2),
            "a curve of this loop already has two patches"
        );
        let covers = |&face: &FaceId| uses.iter().all(|edge_use| network.faces_on(edge_use.edge).contains(&face));
        ensure!(!network.faces_on(uses[0].edge).iter().any(covers), "this loop is already filled");
    }
    let count = loops.len();
    let faces = network.fill(loops);
    for edge in faces.iter().flat_map(|&id| network.face(id).edges()).collect::<Vec<_>>() {
        ensure!(network.is_oriented_across(edge), "filling this loop would make the surface one-sided");
        network.edge(edge).ends.into_iter().for_each(|vertex| symmetry::square_up(network, vertex));
    }
    if faces.len() > count {
        notes.push("Inner curves were added where a single patch would have folded over.".into());
    }
    Ok(())
}

pub fn unfold(network: &mut Network, faces: &[FaceId]) -> Result<()> {
    let mut pieces = faces.to_vec();
    network.unfold_all(&mut pieces);
    ensure!(pieces.len() > faces.len(), "no inner curve was found that removes a fold");
    Ok(())
}

pub fn flip(network: &mut Network, faces: &[FaceId]) {
    let mut shells = std::collections::BTreeSet::new();
    for &id in faces {
        if !shells.contains(&id) {
            shells.extend(network.shell_of(id));
        }
    }
    network.turn_over(&shells.into_iter().collect::<Vec<_>>());
}

pub fn set_sharp(network: &mut Network, id: EdgeId, sharp: bool, notes: &mut Vec<String>) {
    network.change_edge(id, |edge| edge.sharp = sharp);
    if sharp {
        return;
    }
    // Only one ribbon on a smooth edge can be the designer's; the other follows it.
    if let [_, (face, side)] = network.given_ribbons(id)[..] {
        network.change_face(face, |face| face.sides[side].cross = None);
    }
    network.edge(id).ends.into_iter().for_each(|vertex| symmetry::square_up(network, vertex));
    let crease = crate::math::largest(
        network.end_creases(id).into_iter().flatten().filter(|end| end.1).map(|end| end.0.to_degrees()),
    );
    if crease > super::report::VISIBLE_CREASE_DEGREES {
        notes.push(format!(
            "The curves at an end of this edge are not coplanar, so a crease of {}° remains there.",
            crate::math::short(crease)
        ));
    }
}
