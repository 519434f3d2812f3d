//! Where curves end on each other or cross.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree, RTreeObject};

use crate::math::{Bounds, Piecewise, Vec3, steps};

/// Curves that meet at a smaller sine are tangent, and may be running along each other.
const TANGENT_SINE: f64 = 0.05;

/// A curve's index and a parameter on it.
pub type Spot = (usize, f64);

/// The box around a stretch of a curve, with the curve's index and the stretch's parameters.
type Stretch = GeomWithData<Rectangle<[f64; 3]>, (usize, [f64; 2])>;

pub struct CurveIndex<'a> {
    pub curves: &'a [Piecewise],
    tree: RTree<Stretch>,
}

fn grown(min: Vec3, max: Vec3, margin: f64) -> AABB<[f64; 3]> {
    AABB::from_corners(min.add_scalar(-margin).into(), max.add_scalar(margin).into())
}

impl<'a> CurveIndex<'a> {
    pub fn new(curves: &'a [Piecewise]) -> Self {
        let stretches = curves.iter().enumerate().flat_map(|(index, curve)| {
            let parameters = curve.parameters(((curve.turning() * 4.0) as usize).max(2));
            (1..parameters.len()).map(move |k| {
                let range = [parameters[k - 1], parameters[k]];
                let Bounds { min, max } = curve.restricted(range[0], range[1]).bounds();
                Stretch::new(Rectangle::from_corners(min.into(), max.into()), (index, range))
            })
        });
        Self { curves, tree: RTree::bulk_load(stretches.collect()) }
    }

    pub fn point(&self, (curve, t): Spot) -> Vec3 {
        self.curves[curve].point(t)
    }

    /// The locally nearest spots within `reach` of a point, with their distances.
    pub fn near(&self, point: Vec3, reach: f64) -> impl Iterator<Item = (Spot, f64)> + '_ {
        self.tree.locate_in_envelope_intersecting(&grown(point, point, reach)).filter_map(move |stretch| {
            let (curve, [from, to]) = stretch.data;
            let spot = (curve, self.curves[curve].closest_from(point, (from + to) / 2.0));
            let distance = (self.point(spot) - point).norm();
            (distance <= reach).then_some((spot, distance))
        })
    }

    /// Where a curve from index `first` on passes within `tolerance` of another, or of itself.
    pub fn crossings(&self, first: usize, tolerance: f64) -> Vec<(Spot, Spot)> {
        let mut found = vec![];
        for stretch in self.tree.iter().filter(|stretch| stretch.data.0 >= first) {
            let (envelope, (a, a_range)) = (stretch.envelope(), stretch.data);
            let around = grown(envelope.lower().into(), envelope.upper().into(), tolerance);
            for (b, b_range) in self.tree.locate_in_envelope_intersecting(&around).map(|other| other.data) {
                if b < a || (b == a && b_range[1] < a_range[0]) {
                    let middle = |range: [f64; 2]| (range[0] + range[1]) / 2.0;
                    found.extend(self.crossing((a, middle(a_range)), (b, middle(b_range)), tolerance));
                }
            }
        }
        found.sort_by(|x, y| (x.0.0, x.1.0).cmp(&(y.0.0, y.1.0)).then(x.0.1.total_cmp(&y.0.1)));
        found
    }

    /// Gauss-Newton steps toward the curves' closest approach. Meetings at an end are found from that end instead.
    fn crossing(&self, (a, mut s): Spot, (b, mut t): Spot, tolerance: f64) -> Option<(Spot, Spot)> {
        let (first, second) = (&self.curves[a], &self.curves[b]);
        for _ in 0..40 {
            let ([p, dp, _], [q, dq, _]) = (first.derivatives(s), second.derivatives(t));
            let (e, f, g) = (dp.norm_squared(), -dp.dot(&dq), dq.norm_squared());
            let (x, y) = ((q - p).dot(&dp), (p - q).dot(&dq));
            let determinant = e * g * (1.0 + 1e-9) - f * f + 1e-300;
            let [ds, dt] = [x * g - y * f, y * e - x * f].map(|step| (step / determinant).clamp(-0.1, 0.1));
            let next = ((s + ds).clamp(0.0, 1.0), (t + dt).clamp(0.0, 1.0));
            let moved = (next.0 - s).abs() + (next.1 - t).abs();
            (s, t) = next;
            if moved < 1e-13 {
                break;
            }
        }
        let inside = |t: f64| t > 1e-9 && t < 1.0 - 1e-9;
        if !inside(s) || !inside(t) || (first.point(s) - second.point(t)).norm() > tolerance {
            return None;
        }
        if a == b
            && steps(8).all(|k| (first.point(crate::math::lerp(s, t, k)) - first.point(s)).norm() < 3.0 * tolerance)
        {
            return None;
        }
        let parts_from = |step: f64| {
            let probe = first.point((s + step).clamp(0.0, 1.0));
            (second.point(second.closest_from(probe, t)) - probe).norm() > 2.0 * tolerance
        };
        let near_an_end = |curve: &Piecewise, t| {
            [0.0, 1.0].iter().any(|&end| (curve.point(end) - curve.point(t)).norm() < 20.0 * tolerance)
        };
        let transversal = first.tangent(s).cross(&second.tangent(t)).norm() > TANGENT_SINE;
        let touches = || !near_an_end(first, s) && !near_an_end(second, t) && parts_from(0.1) && parts_from(-0.1);
        (transversal || touches()).then_some(((a, s), (b, t)))
    }
}
