//! The knots that a fit starts with: those of the boundaries, and of the ribbons where they are rough.

use super::piece::{Piece, SideStretch};
use crate::math::precision::SLIGHT_ROUNDING;
use crate::math::{Basis, Piecewise};
use crate::schemes::PolygonPatch;

/// Knots nearer to each other than this are one.
const SAME_KNOT: f64 = 1e-9;

/// Which of a spline's knots a basis takes over. Each choice includes those before it.
#[derive(Clone, Copy)]
pub enum KeptKnots {
    None,
    Kinks,
    CurvatureJumps,
    All,
}

impl KeptKnots {
    /// At a knot where the spline has so many continuous derivatives.
    fn keeps(self, continuity: usize) -> bool {
        match self {
            Self::None => false,
            Self::Kinks => continuity < 1,
            Self::CurvatureJumps => continuity < 2,
            Self::All => true,
        }
    }
}

struct Knot {
    at: f64,
    /// How many derivatives are continuous there.
    continuity: usize,
}

/// The smallest bases of at least `least_degree` that have those knots.
pub fn first_bases(
    patch: &PolygonPatch,
    pieces: &[Piece],
    least_degree: usize,
    of_boundaries: KeptKnots,
    of_ribbons: KeptKnots,
) -> Vec<Basis> {
    let basis = |index: usize| {
        let directions = pieces.iter().flat_map(|piece| &piece.directions).filter(|direction| direction.basis == index);
        let borders: Vec<SideStretch> = directions.flat_map(|direction| direction.borders).flatten().collect();
        let degree = borders.iter().map(|border| degree_to_hold(patch, border.side)).fold(least_degree, usize::max);
        let on_border = |&border: &SideStretch| {
            knots_within(&patch.boundary[border.side], border, of_boundaries).chain(knots_within(
                &patch.ribbons[border.side].cross,
                border,
                of_ribbons,
            ))
        };
        let mut knots: Vec<Knot> = borders.iter().flat_map(on_border).collect();
        knots.sort_by(|a, b| a.at.total_cmp(&b.at));
        let repeated = |same: &[Knot]| {
            let continuity = same.iter().map(|knot| knot.continuity).min().unwrap_or(0);
            std::iter::repeat_n(same[0].at, degree.saturating_sub(continuity))
        };
        Basis::clamped(degree, knots.chunk_by(|a, b| b.at - a.at < SAME_KNOT).flat_map(repeated))
    };
    (0..pieces.len().max(2)).map(basis).collect()
}

/// A rational side needs one degree more wherever its weights are multiplied by a line to make them 1 at both ends.
fn degree_to_hold(patch: &PolygonPatch, side: usize) -> usize {
    let curve = &patch.boundary[side];
    let ends_with_weight_1 = (curve.homogeneous(1.0).w - 1.0).abs() < SLIGHT_ROUNDING;
    let is_halved = patch.sides() != 4;
    curve.degree() + usize::from((curve.is_rational() && is_halved) || !ends_with_weight_1)
}

/// In the piece's parameter.
fn knots_within(spline: &Piecewise, border: SideStretch, kept: KeptKnots) -> impl Iterator<Item = Knot> {
    let knot = move |k: usize| Knot {
        at: (spline.breaks()[k] - border.from) / (border.to - border.from),
        continuity: spline.continuity(k),
    };
    (1..spline.spans().len()).map(knot).filter(move |knot| {
        let is_inside = knot.at > SAME_KNOT && knot.at < 1.0 - SAME_KNOT;
        is_inside && knot.continuity < spline.degree() && kept.keeps(knot.continuity)
    })
}
