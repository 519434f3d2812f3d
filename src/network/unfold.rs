//! The cuts that the papers' schemes need: faces are split along added inner curves until they have no holes, have
//! three corners or more, and no longer fold over.
//!
//! Cuts between points of the boundary are ranked by their plan alone. The likeliest are tried on the real surface, the best
//! is made, and each half is treated in the same way. All of it is undone unless the flaws have clearly shrunk. The numbers
//! that rank and judge are empirical.

use std::f64::consts::{PI, TAU};

use rayon::prelude::*;

use super::outline::Outline;
use super::split::LEAST_CORNER_TURN;
use super::{EdgeId, FaceId, Network};
use crate::error::{Result, ensure};
use crate::math::precision::SIX_DIGITS;
use crate::math::{Curve, Piecewise, Vec2, Vec3, across, any_perpendicular, min_by_score, shapes, signed_angle, unit};
use crate::patch::{PolygonPatch, Scheme, Settings};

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

/// A face's flaw: this for each corner that is flat or has no side of its own, and for a fold 1 and this times its share.
const FLAW_OF_CORNER: f64 = 0.3;
const FLAW_OF_FOLDED_SHARE: f64 = 8.0;
/// The share of the flaws that may be left, for a sharp edge and for cuts to be worth making.
const WORTH_A_CREASE: f64 = 0.9;
const WORTH_CUTS: f64 = 0.7;
/// A less likely cut must be better by this share for each that was tried before it.
const HANDICAP: f64 = 0.1;
/// A face gets at most this many cuts more than it has edges. No piece is cut whose perimeter goes into the face's
/// that many times more often than it has edges.
const SPARE_CUTS: usize = 16;
const SPARE_PIECES: usize = 8;

/// Where cuts may end within a side, unless a vertex is this near; and the most vertices of one side that are tried.
const SIDE_SHARES: [f64; 3] = [0.25, 0.5, 0.75];
const VERTEX_SNAP: f64 = 0.12;
const MOST_VERTICES: usize = 8;
/// A cut may turn from the bisector by this share of the half angle, which costs so much of a miss of its target.
const FREEDOM: f64 = 0.4;
const COST_OF_TURNING: f64 = 0.1;
/// The most radians by which a cut may leave in another direction than its chord.
const MOST_MISS: f64 = 1.2;
/// A chord longer than this share of the way round runs along a nearly straight stretch, and would leave a sliver.
const LONGEST_CHORD: f64 = 0.92;
/// What it is worth to divide a convex corner, for each half turn of its angle, beside 1 for a reflex or flat one.
const GAIN_OF_CONVEX: f64 = 0.3;
/// Chords to a side or a cut when they are tested for crossings, and the height between them within which that counts, as a
/// share of the cut's length.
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
            0.0 if self.opening > PI - LEAST_CORNER_TURN => 1.0,
            0.0 => GAIN_OF_CONVEX * self.opening / PI,
            _ => 0.0,
        }
    }
}

impl Network {
    /// Gives faces one of the papers' schemes, cutting up those that were splines as far as it takes. Returns the
    /// faces that they became.
    pub fn take_polygon_scheme(&mut self, faces: &[FaceId], scheme: Scheme) -> Result<Vec<FaceId>> {
        let start = self.journal.len();
        let (splines, mut all): (Vec<FaceId>, Vec<FaceId>) = faces
            .iter()
            .filter(|&&id| !self.face(id).is_fixed())
            .partition(|&&id| self.face(id).scheme == Scheme::Spline);
        let mut pieces = vec![];
        for id in splines {
            let face = self.face(id);
            ensure!(face.ring_seam().is_none(), Unsupported: "{}: only the spline can blend two rims", face.label(id));
            pieces.extend(self.cut_holes_open(id).map_err(|error| error.about(self.face(id).label(id)))?);
        }
        // The cuts are chosen on MP, which takes any loop, so that every scheme gets the same ones.
        pieces.iter().for_each(|&id| self.change_face(id, |face| (face.scheme, face.solved) = (Scheme::Mp, None)));
        pieces.iter().for_each(|&id| self.complete_corners(id));
        self.settle_fields(start);
        self.unfold_all(&mut pieces);
        all.extend(pieces);
        all.iter().for_each(|&id| self.change_face(id, |face| face.scheme = scheme));
        Ok(all)
    }

    /// A cut moves the ribbons next to it a little, so there is a second round.
    pub fn unfold_all(&mut self, faces: &mut Vec<FaceId>) {
        for _ in 0..2 {
            let is_flawed = |&id: &FaceId| self.flaw(id) > 0.0;
            let flawed: Vec<FaceId> = faces.par_iter().copied().filter(is_flawed).collect();
            if flawed.is_empty() {
                break;
            }
            let start = self.journal.len();
            faces.extend(flawed.into_iter().flat_map(|id| self.unfold(id).split_off(1)).collect::<Vec<_>>());
            self.settle_fields(start);
        }
    }

    /// Zero for a face that is sound; more for folds, flat corners, and corners that found no room among the sides.
    pub fn flaw(&self, id: FaceId) -> f64 {
        let face = self.face(id);
        if !face.scheme.is_polygonal() {
            return 0.0;
        }
        let turns = self.turns(&face.uses().collect::<Vec<_>>());
        let misplaced = turns.iter().filter(|&&turn| turn > LEAST_CORNER_TURN).count().abs_diff(face.sides.len());
        // A scheme that cannot hold this face is no fault of the loop.
        let patch = self
            .polygon_in(id, face.scheme)
            .or_else(|_| PolygonPatch::new(self.ribbons(id), Scheme::Mp, &Settings::default()));
        let folded = patch.map_or(1.0, |patch| patch.folded_share());
        FLAW_OF_CORNER * misplaced as f64 + if folded > 0.0 { 1.0 + FLAW_OF_FOLDED_SHARE * folded } else { 0.0 }
    }

    /// The flaws of several faces, each counting by its size.
    fn total_flaw(&self, faces: &[FaceId]) -> f64 {
        faces.iter().map(|&id| self.flaw(id) * self.perimeter(id)).sum()
    }

    fn perimeter(&self, id: FaceId) -> f64 {
        self.face(id).uses().map(|edge_use| self.curve_of(edge_use).length()).sum()
    }

    /// Returns the faces that take this one's place. It stays as it is unless the result is clearly better.
    pub fn unfold(&mut self, id: FaceId) -> Vec<FaceId> {
        self.try_sharp_edges(id);
        let edges = self.face(id).uses().count();
        let mut budget =
            Budget { cuts: SPARE_CUTS + edges, least_perimeter: self.perimeter(id) / (SPARE_PIECES + edges) as f64 };
        self.unfold_within(id, &mut budget)
    }

    /// An edge whose curves are well out of one plane cannot be smooth anyway, and forcing it may be what folds the face.
    fn try_sharp_edges(&mut self, id: FaceId) {
        let strained = |&edge: &EdgeId| {
            self.is_smooth(edge)
                && self
                    .end_creases(edge)
                    .is_some_and(|ends| ends.iter().any(|end| end.is_determined && end.angle > STRAINED))
        };
        for edge in self.face(id).edges().filter(strained).collect::<Vec<_>>() {
            let faces = self.faces_on(edge).to_vec();
            let start = self.journal.len();
            let before = self.total_flaw(&faces);
            self.set_sharp(edge, true);
            if self.total_flaw(&faces) >= WORTH_A_CREASE * before {
                self.roll_back(start);
            }
        }
    }

    fn unfold_within(&mut self, id: FaceId, budget: &mut Budget) -> Vec<FaceId> {
        let before = self.total_flaw(&[id]);
        let start = self.journal.len();
        if before == 0.0 || budget.cuts == 0 || self.perimeter(id) < budget.least_perimeter {
            return vec![id];
        }
        budget.cuts -= 1;
        let mut tried = vec![];
        for cut in likely_cuts(&self.outline(id), &self.ribbons_beside_splines(id)) {
            let flaw = self.cut(id, &cut).map(|halves| self.total_flaw(&halves));
            self.roll_back(start);
            let handicap = 1.0 + HANDICAP * tried.len() as f64;
            tried.extend(flaw.map(|flaw| (flaw * handicap, cut)));
            if flaw == Some(0.0) {
                break;
            }
        }
        let halves = min_by_score(tried, |&(flaw, _)| flaw).and_then(|(_, cut)| self.cut(id, &cut));
        let pieces: Vec<FaceId> =
            halves.into_iter().flatten().flat_map(|half| self.unfold_within(half, budget)).collect();
        if pieces.is_empty() || self.total_flaw(&pieces) > WORTH_CUTS * before {
            self.roll_back(start);
            return vec![id];
        }
        pieces
    }

    /// For each side, its cross-derivative if a spline lies across it. A cut should leave in those planes, since the
    /// spline's own would otherwise have to turn to meet it.
    fn ribbons_beside_splines(&self, id: FaceId) -> Vec<Option<Piecewise>> {
        let has_spline = |edge: EdgeId| {
            self.is_smooth(edge) && self.faces_on(edge).iter().any(|&other| !self.face(other).scheme.is_polygonal())
        };
        let sides = self.face(id).sides.iter().zip(self.ribbons(id));
        sides
            .map(|(side, ribbon)| side.uses.iter().any(|edge_use| has_spline(edge_use.edge)).then_some(ribbon.cross))
            .collect()
    }

    fn cut(&mut self, id: FaceId, cut: &InnerCut) -> Option<[FaceId; 2]> {
        let ends = cut.ends.map(|(side, s)| self.vertex_on_side(id, side, s, SIX_DIGITS));
        let edge = self.add_edge(ends, &cut.curve);
        // Halves that lie on the same side of the cut overlap each other, however sound each is.
        self.split_face(id, edge)
            .filter(|_| self.end_creases(edge).is_some_and(|ends| ends.iter().all(|end| end.angle < PI / 2.0)))
    }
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
        let spaced = SIDE_SHARES.into_iter().filter(|s| joints.iter().all(|joint| (joint - s).abs() > VERTEX_SNAP));
        for s in spaced.chain(joints.iter().copied().step_by(joints.len().div_ceil(MOST_VERTICES).max(1))) {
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
            if chord > SIX_DIGITS * perimeter && chord < LONGEST_CHORD * way_round && from.miss.max(to.miss) < MOST_MISS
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
