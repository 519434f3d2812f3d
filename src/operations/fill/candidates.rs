//! The surfaces that a loop can get where its tangent spline is flawed.
//!
//! To add one, give it a variant, a place in [`Candidate::ALL`], a price, and a way to be built. The score judges it like
//! the others.

use super::score::{Penalties, Score};
use crate::diagnostics::{Defect, Method};
use crate::fairing::{Border, Goal};
use crate::fit::Aim;
use crate::math::{angle, largest, steps};
use crate::model::{EdgeId, FaceId, Model};
use crate::operations::{optimise, unfold};
use crate::progress::Progress;
use crate::schemes::Scheme;
use crate::{fairing, fields, solve};

/// Where a neighbour leaves a sharp patch at less than this many degrees all along an edge, that edge was likely smooth.
const NEARLY_TANGENT: f64 = 30.0;
/// Steps along an edge at which that is measured.
const ANGLE_STEPS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Candidate {
    /// One of the papers' patches, shaped to follow the spline. The hybrid and MP hold any curves exactly and blend
    /// unequal twists rationally, so they are G1 by construction.
    Matched(Scheme),
    /// MP patches, with inner curves where one would fold.
    CutUp,
    /// A spline that is tangent only to those neighbours that run on toward it.
    PartlySharp,
    /// Without tangent planes to hold, a spline may span its loop after all.
    Sharp,
    /// One MP patch with sharp edges. It holds any curves exactly, as in a sliver that no spline can follow.
    SharpWhole,
    SharpCutUp,
}

/// A loop, with the surface that it has so far.
pub struct Incumbent<'a> {
    pub id: FaceId,
    pub score: &'a Score,
}

impl Candidate {
    pub const ALL: [Self; 7] = [
        Self::Matched(Scheme::Hybrid),
        Self::Matched(Scheme::Mp),
        Self::CutUp,
        Self::PartlySharp,
        Self::Sharp,
        Self::SharpWhole,
        Self::SharpCutUp,
    ];

    /// Whether it may make several faces of one loop.
    pub fn cuts(self) -> bool {
        matches!(self, Self::CutUp | Self::SharpCutUp)
    }

    pub fn method(self) -> Method {
        match self {
            Self::Matched(scheme) => Method::Polygon(scheme),
            Self::CutUp => Method::Polygon(Scheme::Mp),
            Self::PartlySharp | Self::Sharp => Method::SharpSpline,
            Self::SharpWhole | Self::SharpCutUp => Method::SharpPolygon(Scheme::Mp),
        }
    }

    /// The penalty for what it gives up, which it has even if it turns out flawless.
    pub fn price(self, suits_polygons: bool, penalties: &Penalties) -> f64 {
        let polygon =
            |rank: f64| rank * penalties.other_scheme + if suits_polygons { 0.0 } else { penalties.creased_polygon };
        match self {
            Self::Matched(Scheme::Hybrid) => polygon(1.0),
            Self::Matched(_) => polygon(2.0),
            Self::CutUp => polygon(3.0),
            Self::PartlySharp => penalties.sharp_edges - penalties.other_scheme,
            Self::Sharp => penalties.sharp_edges,
            Self::SharpWhole => penalties.sharp_edges + penalties.other_scheme,
            Self::SharpCutUp => penalties.sharp_edges + penalties.creased_polygon,
        }
    }

    /// Puts it in the incumbent's place, and returns its faces. `None` if it does not apply to that loop.
    pub fn build(self, model: &mut Model, incumbent: &Incumbent, progress: &Progress) -> Option<Vec<FaceId>> {
        let id = incumbent.id;
        let is_spline = model.face(id).scheme == Scheme::Spline;
        let smooth: Vec<EdgeId> = model.face(id).edges().filter(|&edge| model.is_smooth(edge)).collect();
        match self {
            Self::Matched(scheme) if is_spline => matched(model, incumbent, scheme, progress),
            Self::CutUp if is_spline => unfold::take_polygon_scheme(model, &[id], Scheme::Mp).ok(),
            Self::PartlySharp if smooth.iter().any(|&edge| model.fixed_face_on(edge).is_some()) => {
                partly_sharp(model, id, &smooth)
            }
            Self::Sharp if !smooth.is_empty() || !is_spline => Some(spline_with_creases(model, id, &smooth)),
            Self::SharpWhole if !model.face(id).needs_cuts() && !model.has_fixed_faces() => {
                model.change_face(id, |face| (face.scheme, face.solved) = (Scheme::Mp, None));
                smooth.into_iter().for_each(|edge| model.set_sharp(edge, true));
                Some(vec![id])
            }
            Self::SharpCutUp if !smooth.is_empty() => {
                model.change_face(id, |face| face.scheme = Scheme::Spline);
                smooth.into_iter().for_each(|edge| model.set_sharp(edge, true));
                unfold::take_polygon_scheme(model, &[id], Scheme::Mp).ok()
            }
            _ => None,
        }
    }
}

fn matched(model: &mut Model, incumbent: &Incumbent, scheme: Scheme, progress: &Progress) -> Option<Vec<FaceId>> {
    let &Incumbent { id, score } = incumbent;
    if model.face(id).needs_cuts() || score.has(Defect::Folded) || score.has(Defect::Strays) {
        return None;
    }
    let spline = solve::patch(model, id).ok()?;
    model.change_face(id, |face| (face.scheme, face.solved) = (scheme, None));
    if unfold::flaw(model, id) > 0.0 {
        return None;
    }
    let face = optimise::matched(model, id, &spline, Aim::MeanSquare, progress).ok()?;
    model.change_face(id, |old| *old = face);
    Some(vec![id])
}

fn spline_with_creases(model: &mut Model, id: FaceId, creases: &[EdgeId]) -> Vec<FaceId> {
    model.change_face(id, |face| face.scheme = Scheme::Spline);
    creases.iter().for_each(|&edge| model.set_sharp(edge, true));
    solve::solve_faces(model, &[id], Goal::default(), &Progress::default());
    vec![id]
}

/// A draft with only sharp edges tells which of the neighbours run on toward the patch.
fn partly_sharp(model: &mut Model, id: FaceId, smooth: &[EdgeId]) -> Option<Vec<FaceId>> {
    let mut problem = fields::problem(model, id);
    problem.loops.iter_mut().flatten().for_each(|border| *border = Border::bare(border.curve.clone()));
    let draft = fairing::solve(&problem, Goal::DRAFT).ok()?;
    let tangent = fields::problem_with(model, id, None);
    let mut creases = vec![];
    for ((edge, border), trim) in model.face(id).edges().zip(tangent.rim()).zip(draft.trims()) {
        let angles =
            steps(ANGLE_STEPS).map(|t| angle(draft.sample(trim.point(t).xy()).normal, (border.contact)(t).normal));
        if smooth.contains(&edge) && largest(angles).to_degrees() > NEARLY_TANGENT {
            creases.push(edge);
        }
    }
    (1..smooth.len()).contains(&creases.len()).then(|| spline_with_creases(model, id, &creases))
}
