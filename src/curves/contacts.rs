//! Where curves end on each other or cross. Short stretches of all curves are filed in an R-tree, and each pair of boxes
//! that touch is followed up by Gauss-Newton steps.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree, RTreeObject};

use crate::math::precision::{MIN_DIVISOR, MODERATE_ROUNDING, NEGLIGIBLE};
use crate::math::{Bounds, Piecewise, Vec3, lerp, steps};

/// Curves that meet at a smaller sine are tangent, and may be running along each other.
const TANGENT_SINE: f64 = 0.05;
/// Stretches that turn by a quarter of a radian have tight boxes, and cross each other but once.
const STRETCHES_PER_RADIAN: f64 = 4.0;
/// The most steps toward a closest approach, and the longest in a curve's parameter. Tangent curves converge only linearly.
const MAX_STEPS: usize = 40;
const LONGEST_STEP: f64 = 0.1;
/// A curve that stays within so many tolerances between two of its points is just running on, not crossing itself.
const SMALLEST_CURL: f64 = 3.0;
/// Tangent curves touch if this step along one takes it so many tolerances from the other, on both sides,
const PARTING_STEP: f64 = 0.1;
const PARTED: f64 = 2.0;
/// and the place is so many from their ends, where they would rather be forking.
const CLEAR_OF_ENDS: f64 = 20.0;

#[derive(Clone, Copy)]
pub struct CurvePoint {
    /// An index into [`CurveIndex::curves`].
    pub curve: usize,
    pub t: f64,
}

#[derive(Clone, Copy)]
pub struct NearPoint {
    pub at: CurvePoint,
    pub distance: f64,
}

#[derive(Clone, Copy)]
struct Stretch {
    curve: usize,
    from: f64,
    to: f64,
}

impl Stretch {
    fn middle(self) -> CurvePoint {
        CurvePoint { curve: self.curve, t: (self.from + self.to) / 2.0 }
    }
}

pub struct CurveIndex<'a> {
    pub curves: &'a [Piecewise],
    tree: RTree<GeomWithData<Rectangle<[f64; 3]>, Stretch>>,
}

fn grown(min: Vec3, max: Vec3, margin: f64) -> AABB<[f64; 3]> {
    AABB::from_corners(min.add_scalar(-margin).into(), max.add_scalar(margin).into())
}

impl<'a> CurveIndex<'a> {
    pub fn new(curves: &'a [Piecewise]) -> Self {
        let stretches = curves.iter().enumerate().flat_map(|(index, curve)| {
            let parameters = curve.parameters(((curve.turning() * STRETCHES_PER_RADIAN) as usize).max(2));
            (1..parameters.len()).map(move |k| {
                let stretch = Stretch { curve: index, from: parameters[k - 1], to: parameters[k] };
                let Bounds { min, max } = curve.restricted(stretch.from, stretch.to).bounds();
                GeomWithData::new(Rectangle::from_corners(min.into(), max.into()), stretch)
            })
        });
        Self { curves, tree: RTree::bulk_load(stretches.collect()) }
    }

    pub fn point(&self, at: CurvePoint) -> Vec3 {
        self.curves[at.curve].point(at.t)
    }

    /// The locally nearest points within `reach` of one.
    pub fn near(&self, point: Vec3, reach: f64) -> impl Iterator<Item = NearPoint> + '_ {
        self.tree.locate_in_envelope_intersecting(&grown(point, point, reach)).filter_map(move |entry| {
            let CurvePoint { curve, t } = entry.data.middle();
            let at = CurvePoint { curve, t: self.curves[curve].closest_from(point, t) };
            let distance = (self.point(at) - point).norm();
            (distance <= reach).then_some(NearPoint { at, distance })
        })
    }

    /// Where a curve from index `first` on passes within `tolerance` of another, or of itself.
    pub fn crossings(&self, first: usize, tolerance: f64) -> Vec<[CurvePoint; 2]> {
        let mut found = vec![];
        for entry in self.tree.iter().filter(|entry| entry.data.curve >= first) {
            let own = entry.data;
            let envelope = entry.envelope();
            let around = grown(envelope.lower().into(), envelope.upper().into(), tolerance);
            for other in self.tree.locate_in_envelope_intersecting(&around).map(|other| other.data) {
                if other.curve < own.curve || (other.curve == own.curve && other.to < own.from) {
                    let pair = self.closest_approach([own.middle(), other.middle()]);
                    found.extend(self.is_crossing(pair, tolerance).then_some(pair));
                }
            }
        }
        found.sort_by(|[a, b], [c, d]| (a.curve, b.curve).cmp(&(c.curve, d.curve)).then(a.t.total_cmp(&c.t)));
        found
    }

    fn closest_approach(&self, [mut a, mut b]: [CurvePoint; 2]) -> [CurvePoint; 2] {
        for _ in 0..MAX_STEPS {
            let [p, dp, _] = self.curves[a.curve].derivatives(a.t);
            let [q, dq, _] = self.curves[b.curve].derivatives(b.t);
            let (e, f, g) = (dp.norm_squared(), -dp.dot(&dq), dq.norm_squared());
            let (x, y) = ((q - p).dot(&dp), (p - q).dot(&dq));
            // Kept above zero for curves that are parallel.
            let determinant = e * g * (1.0 + NEGLIGIBLE) - f * f + MIN_DIVISOR;
            let [ds, dt] =
                [x * g - y * f, y * e - x * f].map(|step| (step / determinant).clamp(-LONGEST_STEP, LONGEST_STEP));
            let [s, t] = [a.t + ds, b.t + dt].map(|next| next.clamp(0.0, 1.0));
            let moved = (s - a.t).abs() + (t - b.t).abs();
            a.t = s;
            b.t = t;
            if moved < MODERATE_ROUNDING {
                break;
            }
        }
        [a, b]
    }

    /// Meetings at an end are found from that end instead.
    fn is_crossing(&self, [a, b]: [CurvePoint; 2], tolerance: f64) -> bool {
        let [first, second] = [a, b].map(|at| &self.curves[at.curve]);
        let is_inside = |at: CurvePoint| at.t > NEGLIGIBLE && at.t < 1.0 - NEGLIGIBLE;
        if !is_inside(a) || !is_inside(b) || (self.point(a) - self.point(b)).norm() > tolerance {
            return false;
        }
        let stays_near =
            |fraction: f64| (first.point(lerp(a.t, b.t, fraction)) - self.point(a)).norm() < SMALLEST_CURL * tolerance;
        if a.curve == b.curve && steps(8).all(stays_near) {
            return false;
        }
        let parts_from = |step: f64| {
            let probe = first.point((a.t + step).clamp(0.0, 1.0));
            (second.point(second.closest_from(probe, b.t)) - probe).norm() > PARTED * tolerance
        };
        let is_near_an_end = |at: CurvePoint| {
            [0.0, 1.0]
                .iter()
                .any(|&t| (self.point(CurvePoint { t, ..at }) - self.point(at)).norm() < CLEAR_OF_ENDS * tolerance)
        };
        let is_transversal = first.tangent(a.t).cross(&second.tangent(b.t)).norm() > TANGENT_SINE;
        is_transversal
            || (!is_near_an_end(a) && !is_near_an_end(b) && parts_from(PARTING_STEP) && parts_from(-PARTING_STEP))
    }
}
