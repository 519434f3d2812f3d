//! Edits of the network's structure: which curves there are, and which loops are filled.

use std::collections::BTreeSet;

use super::{HoleFill, Holes, filling, mending, symmetry};
use crate::error::{Result, bail, ensure};
use crate::limits::MIN_LENGTH;
use crate::math::{Curve, min_by_score, polygon, reject, shapes};
use crate::network::{EdgeId, EdgeUse, FaceId, Hole, Loop, Network, Projector};
use crate::spline::Continuity;
use crate::surface::Patch;

/// A curve that stays within this share of its length from a patch was drawn across it.
const ON_THE_PATCH: f64 = 0.4;
/// One whose middle is nearest to a point this close to the patch's edge, as a share of its length, runs outside.
const ON_THE_EDGE: f64 = 2e-3;

/// A curve this near to a fixed face, as a share of the join tolerance, was laid onto it.
const ON_THE_PART: f64 = 0.1;
/// In a curve's parameter: the nearest that a new knot may be to another, and a cut to an end.
const LEAST_KNOT_SPACING: f64 = 1e-4;
const LEAST_PIECE: f64 = 1e-3;

pub fn add_curve(network: &mut Network, curve: &Curve, tolerance: f64, notes: &mut Vec<String>) -> Result<()> {
    ensure!(curve.bounds().diagonal() > MIN_LENGTH, "the curve has zero length");
    let added = network.add_curves(std::slice::from_ref(curve), tolerance);
    ensure!(!added.is_empty(), "there already is a curve there");
    let mut halves = vec![];
    for edge in added {
        if network.imprint(edge, ON_THE_PART * tolerance)? {
            notes.push("The curve divided the face. Either part can now be deleted, or replaced.".into());
        } else if let Some((face, patch)) = crossed_face(network, edge) {
            lay_on_patch(network, edge, face, &patch);
            halves.extend(network.split_face(face, edge).into_iter().flatten());
        } else if is_lone_ring(network, edge) && cut_out(network, edge) {
            notes.push(
                "The curve was cut out as a hole. To fill that, select it and choose Fill selected curves.".into(),
            );
        }
    }
    halves.sort_unstable();
    halves.dedup();
    network.unfold_all(&mut halves);
    Ok(())
}

fn is_lone_ring(network: &Network, id: EdgeId) -> bool {
    let [start, end] = network.edge(id).ends;
    start == end && network.edges_at(start).len() == 1
}

/// Makes a closed curve a hole in the spline that it lies on, if there is one.
fn cut_out(network: &mut Network, edge: EdgeId) -> bool {
    let start = network.journal().len();
    let is_hole = network.fill(vec![vec![EdgeUse { edge, reversed: false }]]).is_empty();
    if !is_hole {
        network.roll_back(start);
    }
    is_hole
}

/// Makes a curve leave the boundary in the patch's tangent planes, so that the halves and their neighbours are smooth.
fn lay_on_patch(network: &mut Network, id: EdgeId, face: FaceId, patch: &Patch) {
    let edge = network.edge(id);
    let curve: Curve = edge.curve.clone();
    let uses: Vec<EdgeUse> = network.face(face).uses().collect();
    // A spline only comes near the planes of its edges, which its neighbours hold too.
    let problem = patch.trimmed().map(|_| network.problem_with(face, None));
    let normals = edge.ends.map(|vertex| {
        let place = uses.iter().position(|&edge_use| network.start_of(edge_use) == vertex).unwrap_or(0);
        let border = problem.as_ref().and_then(|problem| problem.rim().nth(place));
        match border.filter(|border| border.continuity > Continuity::G0) {
            Some(border) => (border.contact)(0.0).normal,
            None => patch.sample(patch.rim_site(place, f64::from(uses[place].reversed))).normal,
        }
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
fn crossed_face(network: &Network, id: EdgeId) -> Option<(FaceId, Patch)> {
    let ends = network.edge(id).ends;
    let curve = network.edge(id).curve.to_piecewise();
    let [first, second] = ends
        .map(|end| network.edges_at(end).iter().flat_map(|&edge| network.faces_on(edge)).copied().collect::<Vec<_>>());
    let distance = |face: FaceId| {
        let is_whole = network.face(face).is_fixed() || network.face(face).ring_seam().is_some();
        let patch = network.patch(face).ok().filter(|_| !is_whole)?;
        let foot = patch.position(patch.closest(curve.point(0.5), &patch.landmarks()));
        let distance = (foot - curve.point(0.5)).norm();
        let is_at_edge = |side: &crate::math::Piecewise| {
            (side.point(side.closest(foot)) - foot).norm() < ON_THE_EDGE * curve.length()
        };
        (distance < ON_THE_PATCH * curve.length() && !patch.boundary().iter().any(is_at_edge))
            .then_some((distance, face, patch))
    };
    min_by_score(first.into_iter().filter(|face| second.contains(face)).filter_map(distance), |found| found.0)
        .map(|(_, face, patch)| (face, patch))
}

pub fn insert_point(network: &mut Network, id: EdgeId, t: f64) -> Result<()> {
    let curve = &network.edge(id).curve;
    ensure!(
        t > LEAST_KNOT_SPACING && t < 1.0 - LEAST_KNOT_SPACING,
        "a point cannot be inserted at the very end of a curve"
    );
    ensure!(
        curve.basis.knots.iter().all(|knot| (knot - t).abs() > LEAST_KNOT_SPACING),
        "the curve already has a knot there"
    );
    // A knot would put a kink, or a jump of curvature, into a curve of lower degree.
    let raised = if curve.degree() < 3 { curve.at_least_cubic() } else { curve.with_knot(t) };
    network.change_edge(id, |edge| edge.curve = raised.with_ends(edge.curve.start(), edge.curve.end()));
    Ok(())
}

pub fn split_edge(network: &mut Network, id: EdgeId, t: f64) -> Result<()> {
    ensure!(t > LEAST_PIECE && t < 1.0 - LEAST_PIECE, "a curve cannot be split at its very end");
    ensure!(
        !network.is_seam(id) || network.is_sewn(id),
        "the seam of a blend follows its surface, and cannot be split"
    );
    network.split_edge(id, t);
    Ok(())
}

pub fn delete(network: &mut Network, edges: &[EdgeId], faces: &[FaceId]) {
    let on_edges = edges.iter().flat_map(|&edge| network.faces_on(edge));
    network.remove_faces(&on_edges.chain(faces).copied().collect::<BTreeSet<_>>().into_iter().collect::<Vec<_>>());
    for &id in edges {
        if network.edges().contains_key(&id) {
            network.remove_edge(id);
        }
    }
}

pub fn fill_all(network: &mut Network, notes: &mut Vec<String>) -> Result<()> {
    let start = network.journal().len();
    notes.extend(mending::close_blunt_edges(network));
    let walls = if network.has_fixed_faces() { vec![] } else { mending::add_threaded_tubes(network) };
    let loops = network.open_loops();
    if network.has_fixed_faces() {
        if !loops.is_empty() {
            let faces = network.fill(loops);
            finish(network, &faces, start, notes)?;
        }
        let is_done = network.journal().len() > start && network.holes().is_empty();
        return if is_done { Ok(()) } else { HoleFill::of(Holes::All).apply(network, notes) };
    }
    if loops.is_empty() && walls.is_empty() {
        match network.gaps().first() {
            Some(gap) => bail!("there is no open loop to fill: {gap}"),
            None => bail!("there is no open loop to fill"),
        }
    }
    let faces = [walls, network.fill(loops)].concat();
    finish(network, &faces, start, notes)
}

/// Other open loops that lie within it become its holes.
pub fn fill_loop(network: &mut Network, uses: &Loop, notes: &mut Vec<String>) -> Result<()> {
    check_is_open(network, uses)?;
    let start = network.journal().len();
    let face = network.fill_each(vec![uses.clone()])[0];
    network.take_in_holes(face);
    finish(network, &[face], start, notes)
}

pub fn fill_curves(network: &mut Network, edges: &[EdgeId], notes: &mut Vec<String>) -> Result<()> {
    ensure!(!edges.is_empty(), InvalidValue: "select the curves of one loop first");
    let Some(mut loops) = network.loops_of(edges) else { bail!("the selected curves do not form one closed loop") };
    loops.iter().try_for_each(|uses| check_is_open(network, uses))?;
    // Rims are holes in a part, and two of them on any surface may be the ends of a blend.
    let rims: Option<Hole> = loops.iter().map(|uses| network.as_rim(uses)).collect();
    if let Some(rims) = rims.filter(|rims| rims.len() == 2 || network.fixed_face_on(edges[0]).is_some()) {
        return HoleFill::of(Holes::These(vec![rims])).apply(network, notes);
    }
    let size = |uses: &Loop| {
        crate::math::Bounds::of_curves(uses.iter().map(|&edge_use| network.curve_of(edge_use))).diagonal()
    };
    loops.sort_by(|a, b| size(b).total_cmp(&size(a)));
    let start = network.journal().len();
    let holes = loops.split_off(1);
    let face = network.fill_each(loops)[0];
    if !holes.is_empty() {
        let surface = network.spanning_surface(face)?;
        let projector = Projector::new(&surface);
        for hole in holes {
            ensure!(
                projector.height_of(network, &hole).is_some(),
                "the smaller of the selected loops do not lie within the largest"
            );
            network.add_hole(face, &hole, polygon::signed_area(&projector.image(network, &hole)) > 0.0)?;
        }
    }
    finish(network, &[face], start, notes)
}

fn check_is_open(network: &Network, uses: &Loop) -> Result<()> {
    ensure!(
        uses.iter().all(|edge_use| network.faces_on(edge_use.edge).len() < 2),
        "a curve of this loop already has two patches"
    );
    let covers = |&face: &FaceId| uses.iter().all(|edge_use| network.face(face).find(edge_use.edge).is_some());
    ensure!(!network.faces_on(uses[0].edge).iter().any(covers), "this loop is already filled");
    Ok(())
}

pub(super) fn finish(network: &mut Network, faces: &[FaceId], start: usize, notes: &mut Vec<String>) -> Result<()> {
    for edge in faces.iter().flat_map(|&id| network.face(id).edges()).collect::<Vec<_>>() {
        ensure!(network.is_oriented_across(edge), "filling this loop would make the surface one-sided");
        network.edge(edge).ends.into_iter().for_each(|vertex| symmetry::square_up(network, vertex));
    }
    notes.extend(filling::finish(network, faces, None, start)?);
    Ok(())
}

pub fn unfold(network: &mut Network, faces: &[FaceId]) -> Result<()> {
    let mut pieces = faces.to_vec();
    network.unfold_all(&mut pieces);
    ensure!(pieces.len() > faces.len(), "no inner curve was found that removes a fold");
    Ok(())
}

pub fn flip(network: &mut Network, faces: &[FaceId]) {
    let mut shells = BTreeSet::new();
    for &id in faces {
        if !shells.contains(&id) {
            shells.extend(network.shell_of(id));
        }
    }
    network.turn_over(&shells.into_iter().collect::<Vec<_>>());
}

pub fn set_continuities(
    network: &mut Network,
    edges: &[EdgeId],
    continuity: Continuity,
    notes: &mut Vec<String>,
) -> Result<()> {
    let free: Vec<EdgeId> = edges.iter().copied().filter(|&id| !network.is_sewn(id) && !network.is_seam(id)).collect();
    ensure!(edges.is_empty() || !free.is_empty(), Unsupported: "no patch ends on this edge, so its continuity is what it is");
    free.into_iter().for_each(|id| set_continuity(network, id, continuity, notes));
    Ok(())
}

fn set_continuity(network: &mut Network, id: EdgeId, continuity: Continuity, notes: &mut Vec<String>) {
    if network.edge(id).continuity != continuity {
        network.change_edge(id, |edge| edge.continuity = continuity);
    }
    if continuity == Continuity::G0 {
        return;
    }
    // Only one ribbon on a smooth edge can be the designer's; the other follows it.
    if let [_, (face, side)] = network.given_ribbons(id)[..] {
        network.change_face(face, |face| face.sides[side].cross = None);
    }
    network.edge(id).ends.into_iter().for_each(|vertex| symmetry::square_up(network, vertex));
    if network.fixed_face_on(id).is_some() {
        return;
    }
    let crease = crate::math::largest(
        network.end_creases(id).into_iter().flatten().filter(|end| end.is_determined).map(|end| end.angle.to_degrees()),
    );
    if crease > super::report::VISIBLE_CREASE_DEGREES {
        notes.push(format!(
            "The curves at an end of this edge are not coplanar, so a crease of {}° remains there.",
            crate::math::short(crease)
        ));
    }
}
