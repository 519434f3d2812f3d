//! Low-degree B-splines for any scheme: one per kite, or one for a four-sided patch.
//!
//! Each [`piece`] is interpolated at Greville points, in [`bases`] that hold the boundary curves. Those therefore come out
//! exactly, unless they have very many knots. Spans are then halved where positions, or the tangent planes along a border,
//! are [too far off](misses), until none is.

mod bases;
mod misses;
mod piece;

use rayon::prelude::*;

use self::bases::{KeptKnots, first_bases};
use self::misses::{Allowed, NewKnot};
use self::piece::Piece;
use super::{Arrangement, Conversion, NurbsSurface};
use crate::math::precision::ROUNDING;
use crate::math::{Basis, Piecewise, Vec2, largest, project, scattered};
use crate::schemes::PolygonPatch;

const DEGREE: usize = 5;
/// Two neighbours may each be off by this much, and still meet well within 0.1°.
const TANGENT_TOLERANCE: f64 = 0.035_f64.to_radians();
/// The errors of the two directions add up, and each is only sampled.
const FRACTION_OF_TOLERANCE: f64 = 0.35;
/// The poles that halving may add in each direction. What is still missed then is a fold or a crease.
const MAX_ADDED_POLES: usize = 80;
/// Boundaries that would need more poles than this in one direction are followed within the tolerance instead, since each
/// of their knots costs a whole row.
const MAX_POLES_FOR_EXACT: usize = 72;
/// From this many times the default tolerance on, only a ribbon's kinks get knots of their own.
const LOOSE: f64 = 5.0;
/// The narrowest span that is halved for the sake of tangent planes.
const NARROWEST_FOR_TANGENTS: f64 = 1.0 / 256.0;
/// The same on a patch with creases or folds of its own, where no span would be narrow enough.
const NARROWEST_ON_ROUGH_PATCH: f64 = 1.0 / 8.0;
/// A jump in a ribbon's derivative of more than this fraction of the patch's size is a kink; less is rounding in a file.
const KINK: f64 = 2e-3;

/// `looseness` is how many times the default the tolerance is.
pub fn convert(patch: &PolygonPatch, tolerance: f64, looseness: f64) -> Conversion {
    let pieces = Piece::all_of(patch);
    let is_rough = is_creased(patch) || patch.is_folded();
    let allowed = Allowed {
        distance: FRACTION_OF_TOLERANCE * tolerance,
        angle: TANGENT_TOLERANCE * looseness.max(1.0).sqrt(),
        narrowest_for_angle: if is_rough { NARROWEST_ON_ROUGH_PATCH } else { NARROWEST_FOR_TANGENTS },
    };

    let keeping = |of_boundaries, of_ribbons| first_bases(patch, &pieces, DEGREE, of_boundaries, of_ribbons);
    let is_light = |bases: &Vec<Basis>| bases.iter().all(|basis| basis.count() <= MAX_POLES_FOR_EXACT);
    let of_ribbons = if looseness < LOOSE { KeptKnots::CurvatureJumps } else { KeptKnots::Kinks };
    let exact = [of_ribbons, KeptKnots::None].into_iter().map(|kept| keeping(KeptKnots::All, kept)).find(is_light);
    let holds_boundaries = exact.is_some();
    let bases = exact.unwrap_or_else(|| keeping(KeptKnots::Kinks, KeptKnots::None));

    let surfaces = refined(patch, &pieces, bases, allowed);
    let gaps = pieces.iter().zip(&surfaces).map(|(piece, surface)| piece.edge_gap(patch, surface));
    let edge_gap = if holds_boundaries { 0.0 } else { largest(gaps) };
    Conversion {
        arrangement: if pieces.len() == 1 { Arrangement::Square } else { Arrangement::FittedKites },
        surfaces,
        edge_gap,
    }
}

/// Adds knots until no piece asks for more. A new knot has both pieces on its basis interpolated again.
fn refined(patch: &PolygonPatch, pieces: &[Piece], mut bases: Vec<Basis>, allowed: Allowed) -> Vec<NurbsSurface> {
    let most_poles: Vec<usize> = bases.iter().map(|basis| basis.count() + MAX_ADDED_POLES).collect();
    let mut surfaces: Vec<Option<NurbsSurface>> = vec![None; pieces.len()];
    while surfaces.contains(&None) {
        let unfitted = pieces.par_iter().zip(&mut surfaces).filter(|(_, surface)| surface.is_none());
        let mut knots: Vec<NewKnot> = unfitted
            .flat_map_iter(|(piece, surface)| {
                misses::new_knots(patch, piece, surface.insert(piece.interpolate(patch, &bases)), allowed)
            })
            .collect();
        knots.sort_by(|a, b| a.basis.cmp(&b.basis).then(a.at.total_cmp(&b.at)));
        knots.dedup();
        knots.retain(|knot| bases[knot.basis].count() < most_poles[knot.basis]);
        for NewKnot { basis, at } in knots {
            let index = bases[basis].span(at) + 1;
            bases[basis].knots.insert(index, at);
            let users = pieces.iter().zip(&mut surfaces).filter(|(piece, _)| piece.uses_basis(basis));
            users.for_each(|(_, surface)| *surface = None);
        }
    }
    surfaces.into_iter().flatten().collect()
}

/// A kink in a boundary or a ribbon runs on into the patch as a crease.
fn is_creased(patch: &PolygonPatch) -> bool {
    let kinked = |spline: &Piecewise| {
        let slope = |span: usize, k: usize| spline.span_derivatives(span, spline.breaks()[k])[1];
        (1..spline.spans().len()).any(|k| (slope(k, k) - slope(k - 1, k)).norm() > KINK * patch.size)
    };
    patch.ribbons.iter().any(|ribbon| kinked(&ribbon.curve) || kinked(&ribbon.cross))
}

/// A four-sided patch that is a polynomial or spline in disguise is reproduced by interpolation of some low degree.
pub fn as_tensor_product(patch: &PolygonPatch) -> Option<NurbsSurface> {
    /// The most that a scheme's blends add to the degree of its ribbons or its net.
    const BLEND_DEGREE: usize = 7;
    /// Points at which a candidate must agree but for rounding.
    const PROBES: usize = 200;
    let pieces = Piece::all_of(patch);
    let [piece] = &pieces[..] else { return None };
    let degrees = patch.ribbons.iter().flat_map(|ribbon| [ribbon.curve.degree(), ribbon.cross.degree()]);
    let highest = degrees.fold(patch.blend.degree, usize::max) + BLEND_DEGREE;
    let of_degree =
        |degree| piece.interpolate(patch, &first_bases(patch, &pieces, degree, KeptKnots::All, KeptKnots::All));
    (1..=highest).map(of_degree).find(|surface| {
        let miss = |at: Vec2| {
            let fitted = project(surface.combine(&surface.u.values(at.x), &surface.v.values(at.y)));
            (fitted - patch.local_position(piece.domain_point(patch, at))).norm()
        };
        scattered(PROBES).all(|at| miss(at) <= ROUNDING * patch.size)
    })
}
