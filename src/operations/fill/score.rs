//! The one measure by which the candidates for a loop's surface are compared: the sum of penalties for all that is wrong
//! with each. Lower is better, and a surface that does all that was asked of it has none.

use std::collections::{BTreeSet, HashSet};
use std::mem::discriminant;

use rayon::prelude::*;

use crate::analysis::{EdgeContinuity, Facets, VISIBLE_CREASE_DEGREES, clashes_of, self_crossing, stray};
use crate::diagnostics::Defect;
use crate::fairing::tolerance;
use crate::geometry::{Patch, Quintic, Reached, Solved};
use crate::math::{Miss, Vec3, tracing};
use crate::model::{EdgeId, FaceId, Model};
use crate::solve::BodyEdge;
use crate::{fields, solve};

/// What each defect and each concession costs. Only their order and rough ratios matter, and each says what it must
/// outweigh. They were checked on the CASSIE sketches, and on random damage to real parts.
#[derive(Clone, Copy, Debug)]
pub struct Penalties {
    /// More than all the others together.
    pub no_surface: f64,
    /// For an open seam that can just be seen, and again for each tenfold of that. It is worse than a fold, since no CAD
    /// program can make a solid of it.
    pub torn: f64,
    /// For a fold, for turning back, and for a crossing: more than any concession that avoids them.
    pub unsound: f64,
    /// For ballooning far from the curves: more than sharp edges.
    pub stray: f64,
    /// For one of the papers' patches where the curves do not suit it. It would crease as the spline does, and be heavier
    /// and less fair, so sharp edges come first.
    pub creased_polygon: f64,
    /// For making smooth edges sharp.
    pub sharp_edges: f64,
    /// For missing a tangent plane that a polygon patch would hold: less than sharp edges.
    pub avoidable_crease: f64,
    /// For each face beyond the first, so that nine cost as much as sharp edges.
    pub extra_face: f64,
    /// The same where the faces are not sound even so, or are too many. One flawed face can be seen, understood and replaced; a crumpled
    /// dozen cannot.
    pub crumpled_face: f64,
    /// Breaks ties in favour of the spline, and then of the hybrid, which has more freedom than MP to follow it.
    pub other_scheme: f64,
}

impl Default for Penalties {
    fn default() -> Self {
        Self {
            no_surface: 10_000.0,
            torn: 150.0,
            unsound: 120.0,
            stray: 60.0,
            creased_polygon: 45.0,
            sharp_edges: 40.0,
            avoidable_crease: 30.0,
            extra_face: 5.0,
            crumpled_face: 60.0,
            other_scheme: 1.0,
        }
    }
}

impl Penalties {
    fn of(&self, defect: Defect) -> f64 {
        match defect {
            Defect::NoSurface => self.no_surface,
            Defect::Torn { fraction, .. } => self.torn * (1.0 + (fraction / TORN).log10().min(2.0)),
            Defect::Folded | Defect::TurnsBack(_) | Defect::Crossing => self.unsound,
            Defect::Strays => self.stray,
            Defect::ContradictoryCorners(_) => self.avoidable_crease,
        }
    }
}

/// A gap of more than this fraction of a patch's diagonal can be seen. A narrower one is only warned of.
const TORN: f64 = 3e-4;
/// A spline that misses its tangent planes by more than this many degrees makes a crease whatever its neighbour does.
const CREASED: f64 = 2.0 * tolerance::DEGREES;
/// A loop in more faces than this looks crumpled, however sound they are.
const MAX_TIDY_FACES: usize = 8;
/// Points along each edge at which a patch is compared with its neighbour.
const CREASE_SAMPLES: usize = 9;

#[derive(Clone, Copy, Debug)]
pub struct Flaw {
    pub defect: Defect,
    pub place: Vec3,
}

#[derive(Clone, Debug, Default)]
pub struct Score {
    /// The worst first, and each kind once.
    pub flaws: Vec<Flaw>,
    pub penalty: f64,
}

impl Score {
    /// Of the faces that fill one loop.
    pub fn of(model: &Model, faces: &[FaceId], penalties: &Penalties) -> Self {
        let mut flaws = vec![];
        let mut patches = vec![];
        for &id in faces {
            match solve::patch(model, id) {
                Ok(patch) => {
                    flaws.extend(own_flaws(model, id, &patch));
                    patches.push((id, patch));
                }
                Err(_) => {
                    let place = model.vertices()[&model.start_of(model.face(id).sides[0].coedges[0])];
                    flaws.push(Flaw { defect: Defect::NoSurface, place });
                }
            }
        }
        if !patches.iter().all(|(id, patch)| runs_on_gently(model, *id, patch)) {
            flaws.extend(flaws_among_neighbours(model, patches));
        }
        flaws.sort_by(|a, b| penalties.of(b.defect).total_cmp(&penalties.of(a.defect)));
        let mut kinds = HashSet::new();
        flaws.retain(|flaw| kinds.insert(discriminant(&flaw.defect)));
        let for_flaws: f64 = flaws.iter().map(|flaw| penalties.of(flaw.defect)).sum();
        let tolerated = if for_flaws < penalties.unsound { faces.len().min(MAX_TIDY_FACES) } else { 1 };
        let for_faces =
            penalties.extra_face * (tolerated - 1) as f64 + penalties.crumpled_face * (faces.len() - tolerated) as f64;
        Self { flaws, penalty: for_flaws + for_faces }
    }

    pub fn has(&self, defect: Defect) -> bool {
        self.flaws.iter().any(|flaw| flaw.defect == defect)
    }
}

fn own_flaws(model: &Model, id: FaceId, patch: &Patch) -> Vec<Flaw> {
    // Nothing does better on a flat loop than its plane.
    if patch.trimmed().is_some_and(|patch| patch.surface().is_plane()) {
        return vec![];
    }
    let face = model.face(id);
    let mut flaws = vec![];
    if patch.is_folded() {
        flaws.push(Flaw { defect: Defect::Folded, place: patch.middle() });
    }
    if !face.is_shaped()
        && let Some(far) = stray(patch, patch.landmarks().into_iter().map(|(_, point)| point))
    {
        flaws.push(Flaw { defect: Defect::Strays, place: far.place });
    }
    let Some(Reached { gap, degrees, .. }) = patch.trimmed().map(|patch| &patch.solved.reached) else { return flaws };
    let problem = || fields::problem_with(model, id, None);
    // No surface holds a rim more closely than its own edges meet.
    if gap.amount > TORN * patch.size() && gap.amount > 2.0 * problem().widest_joint() {
        flaws.push(Flaw {
            defect: Defect::Torn { gap: gap.amount, fraction: gap.amount / patch.size() },
            place: gap.place,
        });
    }
    if let Some(Miss { amount, place }) = degrees.filter(|miss| miss.amount > CREASED) {
        if amount > tolerance::TURNED_BACK {
            flaws.push(Flaw { defect: Defect::TurnsBack(amount), place });
        } else if is_coplanar(model, id) && !face.needs_cuts() && problem().contradicts_itself() {
            flaws.push(Flaw { defect: Defect::ContradictoryCorners(Some(amount)), place });
        }
    }
    flaws
}

/// Whether the curves at the ends of a face's smooth edges allow a tangent plane there.
fn is_coplanar(model: &Model, id: FaceId) -> bool {
    let smooth = model.face(id).edges().filter(|&edge| model.is_smooth(edge));
    let mut ends = smooth.filter_map(|edge| fields::end_creases(model, edge)).flatten();
    ends.all(|end| !end.is_determined || end.angle.to_degrees() <= VISIBLE_CREASE_DEGREES)
}

/// Whether one of the papers' patches would be free of creases there. A jump in a curve's curvature, as between the pieces
/// of a hand-drawn stroke, runs on into it as one.
pub fn suits_polygons(model: &Model, id: FaceId) -> bool {
    is_coplanar(model, id) && model.face(id).edges().all(|edge| is_fair(model, edge))
}

/// Whether a curve that was drawn by hand bounds a face, or ends on its loop and so shapes the planes there.
pub fn is_sketched(model: &Model, id: FaceId) -> bool {
    let corners = model.face(id).edges().flat_map(|edge| model.edge(edge).ends);
    corners.flat_map(|vertex| model.edges_at(vertex)).any(|&edge| !is_fair(model, edge))
}

fn is_fair(model: &Model, edge: EdgeId) -> bool {
    let curve = model.edge(edge).curve.to_piecewise();
    curve.is_rational() || model.fixed_face_on(edge).is_some() || tracing::rough_knots(&curve).is_empty()
}

/// A nearly flat spline that is tangent to all its neighbours cannot reach any of them. Most faces of a large network
/// are so, which spares them the search for crossings.
fn runs_on_gently(model: &Model, id: FaceId, patch: &Patch) -> bool {
    let Some(Solved { surface, reached }) = patch.trimmed().map(|patch| &*patch.solved) else { return false };
    let is_tangent = model.face(id).edges().all(|edge| model.is_smooth(edge) || !model.is_shared(edge))
        && reached.degrees.is_none_or(|miss| miss.amount < tolerance::TURNED_BACK);
    surface.is_plane() || (is_tangent && surface.quintic().is_some_and(Quintic::lies_over_a_plane))
}

/// Against the faces that share a vertex with the patches, and among those themselves.
fn flaws_among_neighbours(model: &Model, mut patches: Vec<(FaceId, Patch)>) -> Vec<Flaw> {
    let count = patches.len();
    let ends = patches.iter().flat_map(|(id, _)| model.face(*id).edges()).flat_map(|edge| model.edge(edge).ends);
    let mut neighbours: BTreeSet<FaceId> =
        ends.flat_map(|vertex| model.edges_at(vertex)).flat_map(|&edge| model.faces_on(edge)).copied().collect();
    neighbours.retain(|id| patches.iter().all(|(own, _)| own != id));
    patches.extend(neighbours.into_iter().filter_map(|id| Some((id, solve::patch(model, id).ok()?))));
    let body = solve::open_body_of(model, patches);
    let facets: Vec<Facets> = body.originals().par_iter().map(Facets::new).collect();

    let crossing = clashes_of(&body, &facets, 0..count).first().map(|clash| clash.place);
    let crossing = crossing.or_else(|| facets[..count].iter().find_map(self_crossing));
    let is_own_and_smooth = |edge: &&BodyEdge| !edge.sharp && edge.users.iter().any(|user| user.face < count);
    let joints = body
        .edges
        .iter()
        .filter(is_own_and_smooth)
        .filter_map(|edge| EdgeContinuity::measure(&body, edge, CREASE_SAMPLES));
    let turned_back = joints.flat_map(|edge| edge.joints).find(|joint| joint.degrees > tolerance::TURNED_BACK);
    let turned_back = turned_back.map(|joint| Flaw { defect: Defect::TurnsBack(joint.degrees), place: joint.point });
    crossing.map(|place| Flaw { defect: Defect::Crossing, place }).into_iter().chain(turned_back).collect()
}

/// Whether the faces that fill one loop have nothing worse than a crease.
pub fn is_sound(model: &Model, faces: &[FaceId]) -> bool {
    let flaws = Score::of(model, faces, &Penalties::default()).flaws;
    faces.len() <= MAX_TIDY_FACES && flaws.iter().all(|flaw| matches!(flaw.defect, Defect::ContradictoryCorners(_)))
}
