//! The cuts that the papers' schemes need: faces are split along added inner curves until they have no holes, have
//! three corners or more, and no longer fold over.
//!
//! Cuts between points of the boundary are ranked by their plan alone. The likeliest are tried on the real surface, the best
//! is made, and each half is treated in the same way. All of it is undone unless the flaws have clearly shrunk. The numbers
//! that rank and judge are empirical.

use std::borrow::Cow;
use std::f64::consts::{PI, TAU};

use rayon::prelude::*;

use super::fill::inner_loops;
use super::split;
use crate::error::{Result, ensure};
use crate::fields::Outline;
use crate::math::precision::SIX_DIGITS;
use crate::math::{Curve, Piecewise, Vec2, Vec3, across, any_perpendicular, min_by_score, shapes, signed_angle, unit};
use crate::model::{EdgeId, FaceId, MIN_CORNER_TURN, Model};
use crate::schemes::{PolygonPatch, Scheme, Settings};
use crate::solve::Body;
use crate::{fields, solve};

/// How many of the likeliest cuts are tried on the real surface.
const TRIALS: usize = 10;
/// Curves that are this far out of one plane at the end of a smooth edge strain its faces.
const STRAINED: f64 = 10.0 * PI / 180.0;
/// No cut leaves a corner wider than this.
const WIDEST_CORNER: f64 = 150.0 * PI / 180.0;
/// A corner narrower than this is not divided further.
const NARROWEST_DIVIDED: f64 = PI / 3.0;
/// A cusp measures as up to this many radians below zero.
const CUSP: f64 = 0.05;

/// A face's flaw: this for each corner that is flat or has no side of its own, and for a fold 1 and this times its fraction.
const FLAW_OF_CORNER: f64 = 0.3;
const FLAW_OF_FOLDED_FRACTION: f64 = 8.0;
/// The fraction of the flaws that may be left, for a sharp edge and for cuts to be worth making.
const WORTH_A_CREASE: f64 = 0.9;
const WORTH_CUTS: f64 = 0.7;
/// A less likely cut must be better by this fraction for each that was tried before it.
const HANDICAP: f64 = 0.1;
/// A face gets at most this many cuts more than it has edges. No piece is cut whose perimeter goes into the face's
/// that many times more often than it has edges.
const SPARE_CUTS: usize = 16;
const SPARE_PIECES: usize = 8;

/// Where cuts may end within a side, unless a vertex is this near; and the most vertices of one side that are tried.
const SIDE_FRACTIONS: [f64; 3] = [0.25, 0.5, 0.75];
const VERTEX_SNAP: f64 = 0.12;
const MAX_VERTICES: usize = 8;
/// A cut may turn from the bisector by this fraction of the half angle, which costs so much of a miss of its target.
const FREEDOM: f64 = 0.4;
const COST_OF_TURNING: f64 = 0.1;
/// The most radians by which a cut may leave in another direction than its chord.
const MAX_MISS: f64 = 1.2;
/// A chord longer than this fraction of the way round runs along a nearly straight stretch, and would leave a sliver.
const LONGEST_CHORD: f64 = 0.92;
/// What it is worth to divide a convex corner, for each half turn of its angle, beside 1 for a reflex or flat one.
const GAIN_OF_CONVEX: f64 = 0.3;
/// Chords to a side or a cut when they are tested for crossings, and the height between them within which that counts, as a
/// fraction of the cut's length.
const CHORDS: usize = 24;
const SAME_HEIGHT: f64 = 0.25;

/// A point of the boundary where a cut could end.
struct CutEnd {
    side: usize,
    s: f64,
    point: Vec3,
    normal: Vec3,
    /// The boundary's direction onward.
    tangent: Vec3,
    /// The face's angle here, from `tangent` about `normal`.
    opening: f64,
    /// The length of boundary before it.
    distance: f64,
}

/// How a cut leaves one of its ends.
struct Aim {
    direction: Vec3,
    /// The angle by which that misses the straight way, and a little for its turn from the bisector.
    miss: f64,
}

impl CutEnd {
    fn aim(&self, target: Vec3) -> Aim {
        let half = self.opening / 2.0;
        let turned = |angle: f64| self.tangent * angle.cos() + self.normal.cross(&self.tangent) * angle.sin();
        let straight = signed_angle(turned(half), target - self.point, self.normal);
        let freedom = (FREEDOM * half).min(WIDEST_CORNER - half).max(0.0);
        let chosen = straight.clamp(-freedom, freedom);
        Aim { direction: turned(half + chosen), miss: (straight - chosen).abs() + COST_OF_TURNING * chosen.abs() }
    }

    /// What it is worth that a cut ends here.
    fn gain(&self) -> f64 {
        match self.s {
            0.0 if self.opening > PI - MIN_CORNER_TURN => 1.0,
            0.0 => GAIN_OF_CONVEX * self.opening / PI,
            _ => 0.0,
        }
    }
}

/// Gives faces one of the papers' schemes, cutting up those that were splines as far as it takes. Returns the
/// faces that they became.
pub fn take_polygon_scheme(model: &mut Model, faces: &[FaceId], scheme: Scheme) -> Result<Vec<FaceId>> {
    let start = model.journal().len();
    let (splines, mut all): (Vec<FaceId>, Vec<FaceId>) = faces
        .iter()
        .filter(|&&id| !model.face(id).is_fixed())
        .partition(|&&id| model.face(id).scheme == Scheme::Spline);
    let mut pieces = vec![];
    for id in splines {
        let face = model.face(id);
        ensure!(face.ring_seam().is_none(), Unsupported: "{}: only the spline can blend two rims", face.label(id));
        pieces.extend(inner_loops::cut_holes_open(model, id).map_err(|error| error.about(model.face(id).label(id)))?);
    }
    // The cuts are chosen on MP, which takes any loop, so that every scheme gets the same ones.
    pieces.iter().for_each(|&id| model.change_face(id, |face| (face.scheme, face.solved) = (Scheme::Mp, None)));
    pieces.iter().for_each(|&id| split::complete_corners(model, id));
    solve::settle_fields(model, start);
    unfold_all(model, &mut pieces);
    all.extend(pieces);
    all.iter().for_each(|&id| model.change_face(id, |face| face.scheme = scheme));
    Ok(all)
}

/// A cut moves the ribbons next to it a little, so there is a second round.
pub fn unfold_all(model: &mut Model, faces: &mut Vec<FaceId>) {
    for _ in 0..2 {
        let is_flawed = |&id: &FaceId| flaw(model, id) > 0.0;
        let flawed: Vec<FaceId> = faces.par_iter().copied().filter(is_flawed).collect();
        if flawed.is_empty() {
            break;
        }
        let start = model.journal().len();
        faces.extend(flawed.into_iter().flat_map(|id| unfold(model, id).split_off(1)).collect::<Vec<_>>());
        solve::settle_fields(model, start);
    }
}

/// Zero for a face that is sound; more for folds, flat corners, and corners that found no room among the sides.
pub fn flaw(model: &Model, id: FaceId) -> f64 {
    let face = model.face(id);
    if !face.scheme.is_polygonal() {
        return 0.0;
    }
    let turns = model.turns(&face.coedges().collect::<Vec<_>>());
    let misplaced = turns.iter().filter(|&&turn| turn > MIN_CORNER_TURN).count().abs_diff(face.sides.len());
    // A scheme that cannot hold this face is no fault of the loop.
    let patch = solve::polygon_in(model, id, face.scheme)
        .or_else(|_| PolygonPatch::new(fields::ribbons(model, id), Scheme::Mp, &Settings::default()));
    let folded = patch.map_or(1.0, |patch| patch.folded_fraction());
    FLAW_OF_CORNER * misplaced as f64 + if folded > 0.0 { 1.0 + FLAW_OF_FOLDED_FRACTION * folded } else { 0.0 }
}

/// The flaws of several faces, each counting by its size.
fn total_flaw(model: &Model, faces: &[FaceId]) -> f64 {
    faces.iter().map(|&id| flaw(model, id) * perimeter(model, id)).sum()
}

fn perimeter(model: &Model, id: FaceId) -> f64 {
    model.face(id).coedges().map(|coedge| model.curve_of(coedge).length()).sum()
}

/// Returns the faces that take this one's place. It stays as it is unless the result is clearly better.
pub fn unfold(model: &mut Model, id: FaceId) -> Vec<FaceId> {
    try_sharp_edges(model, id);
    let edges = model.face(id).coedges().count();
    let mut budget =
        Budget { cuts: SPARE_CUTS + edges, least_perimeter: perimeter(model, id) / (SPARE_PIECES + edges) as f64 };
    unfold_within(model, id, &mut budget)
}

/// An edge whose curves are well out of one plane cannot be smooth anyway, and forcing it may be what folds the face.
fn try_sharp_edges(model: &mut Model, id: FaceId) {
    let strained = |&edge: &EdgeId| {
        model.is_smooth(edge)
            && fields::end_creases(model, edge)
                .is_some_and(|ends| ends.iter().any(|end| end.is_determined && end.angle > STRAINED))
    };
    for edge in model.face(id).edges().filter(strained).collect::<Vec<_>>() {
        let faces = model.faces_on(edge).to_vec();
        let start = model.journal().len();
        let before = total_flaw(model, &faces);
        model.set_sharp(edge, true);
        if total_flaw(model, &faces) >= WORTH_A_CREASE * before {
            model.roll_back(start);
        }
    }
}

fn unfold_within(model: &mut Model, id: FaceId, budget: &mut Budget) -> Vec<FaceId> {
    let before = total_flaw(model, &[id]);
    let start = model.journal().len();
    if before == 0.0 || budget.cuts == 0 || perimeter(model, id) < budget.least_perimeter {
        return vec![id];
    }
    budget.cuts -= 1;
    let mut tried = vec![];
    for cut in likely_cuts(&fields::outline(model, id), &ribbons_beside_splines(model, id)) {
        let flaw = make_cut(model, id, &cut).map(|halves| total_flaw(model, &halves));
        model.roll_back(start);
        let handicap = 1.0 + HANDICAP * tried.len() as f64;
        tried.extend(flaw.map(|flaw| (flaw * handicap, cut)));
        if flaw == Some(0.0) {
            break;
        }
    }
    let halves = min_by_score(tried, |&(flaw, _)| flaw).and_then(|(_, cut)| make_cut(model, id, &cut));
    let pieces: Vec<FaceId> =
        halves.into_iter().flatten().flat_map(|half| unfold_within(model, half, budget)).collect();
    if pieces.is_empty() || total_flaw(model, &pieces) > WORTH_CUTS * before {
        model.roll_back(start);
        return vec![id];
    }
    pieces
}

/// For each side, its cross-derivative if a spline lies across it. A cut should leave in those planes, since the
/// spline's own would otherwise have to turn to meet it.
fn ribbons_beside_splines(model: &Model, id: FaceId) -> Vec<Option<Piecewise>> {
    let has_spline = |edge: EdgeId| {
        model.is_smooth(edge) && model.faces_on(edge).iter().any(|&other| !model.face(other).scheme.is_polygonal())
    };
    let sides = model.face(id).sides.iter().zip(fields::ribbons(model, id));
    sides
        .map(|(side, ribbon)| side.coedges.iter().any(|coedge| has_spline(coedge.edge)).then_some(ribbon.cross))
        .collect()
}

fn make_cut(model: &mut Model, id: FaceId, cut: &InnerCut) -> Option<[FaceId; 2]> {
    let ends = cut.ends.map(|(side, s)| split::vertex_on_side(model, id, side, s, SIX_DIGITS));
    let edge = model.add_edge(ends, &cut.curve);
    // Halves that lie on the same side of the cut overlap each other, however sound each is.
    split::split_face(model, id, edge)
        .filter(|_| fields::end_creases(model, edge).is_some_and(|ends| ends.iter().all(|end| end.angle < PI / 2.0)))
}

/// Keeps a hopeless fold from being chased into ever more and smaller patches.
struct Budget {
    cuts: usize,
    least_perimeter: f64,
}

struct InnerCut {
    /// Each as a side, and a parameter on it.
    ends: [(usize, f64); 2],
    curve: Curve,
}

fn cut_ends(outline: &Outline, crosses: &[Option<Piecewise>]) -> Vec<CutEnd> {
    let n = outline.sides.len();
    let mut travelled = 0.0;
    let mut cut_ends = vec![];
    for (side, curve) in outline.sides.iter().enumerate() {
        let tangent = curve.tangent(0.0);
        let normal = outline.normals[side];
        let opening = signed_angle(tangent, -outline.sides[(side + n - 1) % n].tangent(1.0), normal);
        let opening = if opening > -CUSP { opening.max(0.0) } else { opening + TAU };
        if opening > NARROWEST_DIVIDED {
            cut_ends.push(CutEnd {
                side,
                s: 0.0,
                point: curve.point(0.0),
                normal,
                tangent,
                opening,
                distance: travelled,
            });
        }
        // Existing vertices serve where they can, so that no slivers of edges are left.
        let joints = &outline.joints[side][1..outline.joints[side].len() - 1];
        let spaced = SIDE_FRACTIONS.into_iter().filter(|s| joints.iter().all(|joint| (joint - s).abs() > VERTEX_SNAP));
        for s in spaced.chain(joints.iter().copied().step_by(joints.len().div_ceil(MAX_VERTICES).max(1))) {
            let tangent = curve.tangent(s);
            let distance = travelled + s * curve.length();
            let inward = crosses[side].as_ref().map(|cross| across(cross.point(s), tangent));
            let normal = tangent.cross(&inward.unwrap_or_else(|| outline.suggested(side, s).inward));
            cut_ends.push(CutEnd { side, s, point: curve.point(s), normal, tangent, opening: PI, distance });
        }
        travelled += curve.length();
    }
    cut_ends
}

/// Cuts that are short for what they cut off, leave squarely, and remove reflex or flat corners; best first.
fn likely_cuts(outline: &Outline, crosses_to_keep: &[Option<Piecewise>]) -> Vec<InnerCut> {
    let cut_ends = cut_ends(outline, crosses_to_keep);
    let perimeter: f64 = outline.sides.iter().map(Piecewise::length).sum();
    let boundary: Vec<Vec3> = outline.sides.iter().flat_map(|side| side.polyline(CHORDS)).collect();
    let mut scored = vec![];
    for (k, a) in cut_ends.iter().enumerate() {
        for b in &cut_ends[k + 1..] {
            let chord = (b.point - a.point).norm();
            let one_way = (b.distance - a.distance).abs();
            let way_round = one_way.min(perimeter - one_way);
            let [from, to] = [a.aim(b.point), b.aim(a.point)];
            if chord > SIX_DIGITS * perimeter && chord < LONGEST_CHORD * way_round && from.miss.max(to.miss) < MAX_MISS
            {
                scored.push((chord / way_round + from.miss + to.miss - a.gain() - b.gain(), [a, b]));
            }
        }
    }
    scored.sort_by(|(a, _), (b, _)| a.total_cmp(b));
    let cuts = scored.into_iter().filter_map(|(_, [a, b])| {
        let curve = shapes::arch(a.point, a.aim(b.point).direction, b.point, -b.aim(a.point).direction);
        let crosses = crosses(&curve.to_piecewise().polyline(CHORDS), &boundary, unit(a.normal + b.normal));
        (!crosses).then_some(InnerCut { ends: [(a.side, a.s), (b.side, b.s)], curve })
    });
    cuts.take(TRIALS).collect()
}

/// Whether, seen along `normal`, the inner part of a cut crosses boundary that lies at about its own height.
fn crosses(cut: &[Vec3], boundary: &[Vec3], normal: Vec3) -> bool {
    let x = any_perpendicular(normal);
    let flat = |point: &Vec3| Vec2::new((point - cut[0]).dot(&x), (point - cut[0]).dot(&normal.cross(&x)));
    let straddles = |line: &[Vec3], other: &[Vec3]| {
        let side = |point| (flat(&line[1]) - flat(&line[0])).perp(&(flat(point) - flat(&line[0])));
        side(&other[0]) * side(&other[1]) < 0.0
    };
    let reach = SAME_HEIGHT * (cut[cut.len() - 1] - cut[0]).norm();
    let meet = |a: &[Vec3], b: &[Vec3]| (a[0] - b[0]).dot(&normal).abs() < reach && straddles(a, b) && straddles(b, a);
    cut[1..cut.len() - 1].windows(2).any(|a| boundary.windows(2).any(|b| meet(a, b)))
}

/// The network as it would be with these faces in a scheme, and the faces that they would be cut into. Splines are
/// left to be solved when asked for.
pub fn in_scheme<'a>(model: &'a Model, faces: &[FaceId], scheme: Scheme) -> Result<(Cow<'a, Model>, Vec<FaceId>)> {
    if scheme == Scheme::Spline || faces.iter().all(|&id| model.face(id).scheme != Scheme::Spline) {
        return Ok((Cow::Borrowed(model), faces.to_vec()));
    }
    let mut model = model.clone();
    let pieces = take_polygon_scheme(&mut model, faces, scheme)?;
    Ok((Cow::Owned(model), pieces))
}

/// The body with every face in one scheme.
pub fn body_in(model: &Model, scheme: crate::Scheme) -> Result<Body> {
    let (model, _) = in_scheme(model, &model.faces().keys().copied().collect::<Vec<_>>(), scheme)?;
    solve::body_with(&model, &model.faces().keys().copied().collect::<Vec<_>>(), |id| {
        solve::patch_in(&model, id, scheme)
    })
}
