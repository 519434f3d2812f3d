//! Edits of the network's structure: which curves there are, and which loops are filled.

use std::collections::BTreeSet;

use super::holes::{HoleFill, Holes};
use super::inner_loops::Projector;
use super::{filling, imprint, inner_loops, mending, split, symmetry, unfold};
use crate::error::{Result, bail, ensure};
use crate::fairing::Continuity;
use crate::geometry::Patch;
use crate::limits::MIN_LENGTH;
use crate::math::{Curve, min_by_score, polygon, reject, shapes};
use crate::model::{Coedge, EdgeId, FaceId, Loop, Model};
use crate::regions::Hole;
use crate::verdict::report;
use crate::{curves, fields, regions, solve};

/// A curve that stays within this fraction of its length from a patch was drawn across it.
const ON_THE_PATCH: f64 = 0.4;
/// One whose middle is nearest to a point this close to the patch's edge, as a fraction of its length, runs outside.
const ON_THE_EDGE: f64 = 2e-3;

/// A curve this near to a fixed face, as a fraction of the join tolerance, was laid onto it.
const ON_THE_PART: f64 = 0.1;
/// In a curve's parameter: the nearest that a new knot may be to another, and a cut to an end.
const MIN_KNOT_SPACING: f64 = 1e-4;
const MIN_PIECE: f64 = 1e-3;

pub fn add_curve(model: &mut Model, curve: &Curve, tolerance: f64, notes: &mut Vec<String>) -> Result<()> {
    ensure!(curve.bounds().diagonal() > MIN_LENGTH, "the curve has zero length");
    let added = curves::add_curves(model, std::slice::from_ref(curve), tolerance);
    ensure!(!added.is_empty(), "there already is a curve there");
    let mut halves = vec![];
    for edge in added {
        if imprint::imprint(model, edge, ON_THE_PART * tolerance)? {
            notes.push("The curve divided the face. Either part can now be deleted, or replaced.".into());
        } else if let Some((face, patch)) = crossed_face(model, edge) {
            lay_on_patch(model, edge, face, &patch);
            halves.extend(split::split_face(model, face, edge).into_iter().flatten());
        } else if is_lone_ring(model, edge) && cut_out(model, edge) {
            notes.push(
                "The curve was cut out as a hole. To fill that, select it and choose Fill selected curves.".into(),
            );
        }
    }
    halves.sort_unstable();
    halves.dedup();
    unfold::unfold_all(model, &mut halves);
    Ok(())
}

fn is_lone_ring(model: &Model, id: EdgeId) -> bool {
    let [start, end] = model.edge(id).ends;
    start == end && model.edges_at(start).len() == 1
}

/// Makes a closed curve a hole in the spline that it lies on, if there is one.
fn cut_out(model: &mut Model, edge: EdgeId) -> bool {
    let start = model.journal().len();
    let is_hole = inner_loops::fill(model, vec![vec![Coedge { edge, reversed: false }]]).is_empty();
    if !is_hole {
        model.roll_back(start);
    }
    is_hole
}

/// Makes a curve leave the boundary in the patch's tangent planes, so that the halves and their neighbours are smooth.
fn lay_on_patch(model: &mut Model, id: EdgeId, face: FaceId, patch: &Patch) {
    let edge = model.edge(id);
    let curve: Curve = edge.curve.clone();
    let coedges: Vec<Coedge> = model.face(face).coedges().collect();
    // A spline only comes near the planes of its edges, which its neighbours hold too.
    let problem = patch.trimmed().map(|_| fields::problem_with(model, face, None));
    let normals = edge.ends.map(|vertex| {
        let place = coedges.iter().position(|&coedge| model.start_of(coedge) == vertex).unwrap_or(0);
        let border = problem.as_ref().and_then(|problem| problem.rim().nth(place));
        match border.filter(|border| border.continuity > Continuity::G0) {
            Some(border) => (border.contact)(0.0).normal,
            None => patch.sample(patch.rim_site(place, f64::from(coedges[place].reversed))).normal,
        }
    });
    if curve.points.len() == 2 {
        let [first, last] = normals.map(|normal| reject(curve.end() - curve.start(), normal));
        return model.change_edge(id, |edge| edge.curve = shapes::arch(curve.start(), first, curve.end(), last));
    }
    for (reversed, normal) in [false, true].into_iter().zip(normals) {
        super::tangents::turn_handle(model, Coedge { edge: id, reversed }, |offset| reject(offset, normal));
    }
}

/// The nearest face that has both ends of the edge on its boundary, and its middle close by.
fn crossed_face(model: &Model, id: EdgeId) -> Option<(FaceId, Patch)> {
    let ends = model.edge(id).ends;
    let curve = model.edge(id).curve.to_piecewise();
    let [first, second] =
        ends.map(|end| model.edges_at(end).iter().flat_map(|&edge| model.faces_on(edge)).copied().collect::<Vec<_>>());
    let distance = |face: FaceId| {
        let is_whole = model.face(face).is_fixed() || model.face(face).ring_seam().is_some();
        let patch = solve::patch(model, face).ok().filter(|_| !is_whole)?;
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

pub fn insert_point(model: &mut Model, id: EdgeId, t: f64) -> Result<()> {
    let curve = &model.edge(id).curve;
    ensure!(
        t > MIN_KNOT_SPACING && t < 1.0 - MIN_KNOT_SPACING,
        "a point cannot be inserted at the very end of a curve"
    );
    ensure!(
        curve.basis.knots.iter().all(|knot| (knot - t).abs() > MIN_KNOT_SPACING),
        "the curve already has a knot there"
    );
    // A knot would put a kink, or a jump of curvature, into a curve of lower degree.
    let raised = if curve.degree() < 3 { curve.at_least_cubic() } else { curve.with_knot(t) };
    model.change_edge(id, |edge| edge.curve = raised.with_ends(edge.curve.start(), edge.curve.end()));
    Ok(())
}

pub fn split_edge(model: &mut Model, id: EdgeId, t: f64) -> Result<()> {
    ensure!(t > MIN_PIECE && t < 1.0 - MIN_PIECE, "a curve cannot be split at its very end");
    ensure!(!model.is_seam(id) || model.is_sewn(id), "the seam of a blend follows its surface, and cannot be split");
    solve::split_edge(model, id, t);
    Ok(())
}

pub fn delete(model: &mut Model, edges: &[EdgeId], faces: &[FaceId]) {
    let on_edges = edges.iter().flat_map(|&edge| model.faces_on(edge));
    model.remove_faces(&on_edges.chain(faces).copied().collect::<BTreeSet<_>>().into_iter().collect::<Vec<_>>());
    for &id in edges {
        if model.edges().contains_key(&id) {
            model.remove_edge(id);
        }
    }
}

pub fn fill_all(model: &mut Model, notes: &mut Vec<String>) -> Result<()> {
    let start = model.journal().len();
    notes.extend(mending::close_blunt_edges(model));
    let walls = if model.has_fixed_faces() { vec![] } else { mending::add_threaded_tubes(model) };
    let loops = regions::open_loops(model);
    if model.has_fixed_faces() {
        if !loops.is_empty() {
            let faces = inner_loops::fill(model, loops);
            finish(model, &faces, start, notes)?;
        }
        let is_done = model.journal().len() > start && regions::holes(model).is_empty();
        return if is_done { Ok(()) } else { HoleFill::of(Holes::All).apply(model, notes) };
    }
    if loops.is_empty() && walls.is_empty() {
        match curves::gaps(model).first() {
            Some(gap) => bail!("there is no open loop to fill: {gap}"),
            None => bail!("there is no open loop to fill"),
        }
    }
    let faces = [walls, inner_loops::fill(model, loops)].concat();
    finish(model, &faces, start, notes)
}

/// Other open loops that lie within it become its holes.
pub fn fill_loop(model: &mut Model, coedges: &Loop, notes: &mut Vec<String>) -> Result<()> {
    check_is_open(model, coedges)?;
    let start = model.journal().len();
    let face = inner_loops::fill_each(model, vec![coedges.clone()])[0];
    inner_loops::take_in_holes(model, face);
    finish(model, &[face], start, notes)
}

pub fn fill_curves(model: &mut Model, edges: &[EdgeId], notes: &mut Vec<String>) -> Result<()> {
    ensure!(!edges.is_empty(), InvalidValue: "select the curves of one loop first");
    let Some(mut loops) = model.loops_of(edges) else { bail!("the selected curves do not form one closed loop") };
    loops.iter().try_for_each(|coedges| check_is_open(model, coedges))?;
    // Rims are holes in a part, and two of them on any surface may be the ends of a blend.
    let rims: Option<Hole> = loops.iter().map(|coedges| regions::as_rim(model, coedges)).collect();
    if let Some(rims) = rims.filter(|rims| rims.len() == 2 || model.fixed_face_on(edges[0]).is_some()) {
        return HoleFill::of(Holes::These(vec![rims])).apply(model, notes);
    }
    let size = |coedges: &Loop| {
        crate::math::Bounds::of_curves(coedges.iter().map(|&coedge| model.curve_of(coedge))).diagonal()
    };
    loops.sort_by(|a, b| size(b).total_cmp(&size(a)));
    let start = model.journal().len();
    let holes = loops.split_off(1);
    let face = inner_loops::fill_each(model, loops)[0];
    if !holes.is_empty() {
        let surface = inner_loops::spanning_surface(model, face)?;
        let projector = Projector::new(&surface);
        for hole in holes {
            ensure!(
                projector.height_of(model, &hole).is_some(),
                "the smaller of the selected loops do not lie within the largest"
            );
            inner_loops::add_hole(model, face, &hole, polygon::signed_area(&projector.image(model, &hole)) > 0.0)?;
        }
    }
    finish(model, &[face], start, notes)
}

fn check_is_open(model: &Model, coedges: &Loop) -> Result<()> {
    ensure!(
        coedges.iter().all(|coedge| model.faces_on(coedge.edge).len() < 2),
        "a curve of this loop already has two patches"
    );
    let covers = |&face: &FaceId| coedges.iter().all(|coedge| model.face(face).find(coedge.edge).is_some());
    ensure!(!model.faces_on(coedges[0].edge).iter().any(covers), "this loop is already filled");
    Ok(())
}

pub fn finish(model: &mut Model, faces: &[FaceId], start: usize, notes: &mut Vec<String>) -> Result<()> {
    for edge in faces.iter().flat_map(|&id| model.face(id).edges()).collect::<Vec<_>>() {
        ensure!(model.is_oriented_across(edge), "filling this loop would make the surface one-sided");
        model.edge(edge).ends.into_iter().for_each(|vertex| symmetry::square_up(model, vertex));
    }
    notes.extend(filling::finish(model, faces, None, start)?);
    Ok(())
}

pub fn unfold(model: &mut Model, faces: &[FaceId]) -> Result<()> {
    let mut pieces = faces.to_vec();
    unfold::unfold_all(model, &mut pieces);
    ensure!(pieces.len() > faces.len(), "no inner curve was found that removes a fold");
    Ok(())
}

pub fn flip(model: &mut Model, faces: &[FaceId]) {
    let mut shells = BTreeSet::new();
    for &id in faces {
        if !shells.contains(&id) {
            shells.extend(model.shell_of(id));
        }
    }
    model.turn_over(&shells.into_iter().collect::<Vec<_>>());
}

pub fn set_continuities(
    model: &mut Model,
    edges: &[EdgeId],
    continuity: Continuity,
    notes: &mut Vec<String>,
) -> Result<()> {
    let free: Vec<EdgeId> = edges.iter().copied().filter(|&id| !model.is_sewn(id) && !model.is_seam(id)).collect();
    ensure!(edges.is_empty() || !free.is_empty(), Unsupported: "no patch ends on this edge, so its continuity is what it is");
    free.into_iter().for_each(|id| set_continuity(model, id, continuity, notes));
    Ok(())
}

fn set_continuity(model: &mut Model, id: EdgeId, continuity: Continuity, notes: &mut Vec<String>) {
    if model.edge(id).continuity != continuity {
        model.change_edge(id, |edge| edge.continuity = continuity);
    }
    if continuity == Continuity::G0 {
        return;
    }
    // Only one ribbon on a smooth edge can be the designer's; the other follows it.
    if let [_, (face, side)] = fields::given_ribbons(model, id)[..] {
        model.change_face(face, |face| face.sides[side].cross = None);
    }
    model.edge(id).ends.into_iter().for_each(|vertex| symmetry::square_up(model, vertex));
    if model.fixed_face_on(id).is_some() {
        return;
    }
    let crease = crate::math::largest(
        fields::end_creases(model, id)
            .into_iter()
            .flatten()
            .filter(|end| end.is_determined)
            .map(|end| end.angle.to_degrees()),
    );
    if crease > report::VISIBLE_CREASE_DEGREES {
        notes.push(format!(
            "The curves at an end of this edge are not coplanar, so a crease of {}° remains there.",
            crate::math::short(crease)
        ));
    }
}
