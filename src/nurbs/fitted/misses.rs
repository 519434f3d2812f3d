//! Where an interpolant is too far from its patch, and in which direction it needs a knot.
//!
//! It is exact on the grid of Greville points. So between two of them in one direction, and on one in the other, the
//! error is that of the first direction alone.

use super::piece::{Piece, oriented};
use crate::math::tensor::BasisValues;
use crate::math::{Basis, NurbsSurface, Vec2, angle, project};
use crate::schemes::{PolygonPatch, Sample};

/// The narrowest span that is halved for the sake of positions.
const NARROWEST_SPAN: f64 = 1.0 / 4096.0;
/// This near to a corner of the patch, in the piece's parameter, tangent planes are left unchecked: the blends are
/// singular there.
const AT_A_CORNER: f64 = 0.01;
/// A tilt at the Greville points of more than this fraction of what is allowed comes from across the border.
const TILT_FROM_ACROSS: f64 = 0.5;
/// It comes from along the border if it is this many times as large between two of them,
const PEAKED: f64 = 1.2;
/// or if the one has less than this fraction of the other's.
const LOPSIDED: f64 = 0.3;

/// What a fit is held to.
#[derive(Clone, Copy)]
pub struct Allowed {
    pub distance: f64,
    /// In radians.
    pub angle: f64,
    /// The narrowest span that is halved for the sake of the angle.
    pub narrowest_for_angle: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub struct NewKnot {
    /// An index into the patch's bases.
    pub basis: usize,
    pub at: f64,
}

/// The middles of the spans that are to be halved.
pub fn new_knots(patch: &PolygonPatch, piece: &Piece, surface: &NurbsSurface, allowed: Allowed) -> Vec<NewKnot> {
    let bases = [&surface.u, &surface.v];
    let mut check =
        Check { patch, piece, surface, allowed, bases, grevilles: bases.map(Basis::grevilles), knots: vec![] };
    for axis in 0..2 {
        check.positions(axis);
        check.tangent_planes(axis, 0.0);
        check.tangent_planes(axis, 1.0);
    }
    check.knots
}

struct Check<'a> {
    patch: &'a PolygonPatch,
    piece: &'a Piece,
    surface: &'a NurbsSurface,
    allowed: Allowed,
    bases: [&'a Basis; 2],
    grevilles: [Vec<f64>; 2],
    knots: Vec<NewKnot>,
}

impl Check<'_> {
    fn between_grevilles(&self, axis: usize) -> Vec<f64> {
        self.grevilles[axis].windows(2).map(|pair| (pair[0] + pair[1]) / 2.0).collect()
    }

    fn halve_span(&mut self, axis: usize, t: f64, narrowest: f64) {
        let span = self.bases[axis].span(t);
        let [start, end] = [span, span + 1].map(|k| self.bases[axis].knots[k]);
        if end - start > narrowest {
            self.knots.push(NewKnot { basis: self.piece.directions[axis].basis, at: (start + end) / 2.0 });
        }
    }

    fn positions(&mut self, axis: usize) {
        let Self { patch, piece, surface, allowed, bases, .. } = *self;
        let lines: Vec<(f64, BasisValues)> =
            self.grevilles[1 - axis].iter().map(|&t| (t, bases[1 - axis].values(t))).collect();
        for t in self.between_grevilles(axis) {
            let own = bases[axis].values(t);
            let misses = |(across, other): &(f64, BasisValues)| {
                let point =
                    project(if axis == 0 { surface.combine(&own, other) } else { surface.combine(other, &own) });
                let site = piece.domain_point(patch, oriented(axis, t, *across));
                let is_far = |site: Vec2| (point - patch.local_position(site)).norm() > allowed.distance;
                // Within the patch, a point may slide along the surface. On an edge it must keep its parameter.
                // It is so near that one step finds its foot.
                let is_on_edge = *across == 0.0 || (*across == 1.0 && piece.is_whole);
                is_far(site) && (is_on_edge || is_far(patch.closer(point + patch.origin, site, 1)))
            };
            if lines.iter().any(misses) {
                self.halve_span(axis, t, NARROWEST_SPAN);
            }
        }
    }

    /// Along the border where the other parameter is `border`.
    fn tangent_planes(&mut self, axis: usize, border: f64) {
        let Self { patch, piece, surface, allowed, .. } = *self;
        let tilt = |t: f64| {
            let at = oriented(axis, t, border);
            // Of a kite's corners, only the one at the origin is a corner of the patch.
            let is_at_corner = t.min(1.0 - t) < AT_A_CORNER && (piece.is_whole || border + t < 0.5);
            let wanted = Sample::from_jet(&patch.jet(piece.domain_point(patch, at))).filter(|_| !is_at_corner);
            wanted.map_or(0.0, |wanted| angle(wanted.normal, surface.normal(at)))
        };
        let at_grevilles: Vec<f64> = self.grevilles[axis].iter().copied().map(tilt).collect();
        for (t, neighbours) in self.between_grevilles(axis).into_iter().zip(at_grevilles.windows(2)) {
            let between = tilt(t);
            let worse = neighbours[0].max(neighbours[1]);
            let better = neighbours[0].min(neighbours[1]);
            if between.max(worse) > allowed.angle {
                if worse > TILT_FROM_ACROSS * allowed.angle {
                    self.halve_span(1 - axis, border, allowed.narrowest_for_angle);
                }
                if between > PEAKED * worse || better < LOPSIDED * worse {
                    self.halve_span(axis, t, allowed.narrowest_for_angle);
                }
            }
        }
    }
}
