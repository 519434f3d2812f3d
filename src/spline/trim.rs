//! Trim curves: each border's image in the surface's parameters, as a spline with the border's own parameter.

use super::anchors::{Chain, Scale};
use super::quintic::{DEGREE, Quintic, span_around};
use crate::math::{Basis, Curve, Vec2, Vec3};

/// How far a trim curve may slide from the border's feet, as a share of the gap tolerance. It adds to the gap at
/// right angles, so this much costs 2%.
const SLIDE: f64 = 0.2;
/// Each round gains a factor of up to 64, so only a border with a kink uses them all.
const MOST_HALVINGS: usize = 7;

/// Interpolates the feet at Greville points, and halves spans until it follows them between those too.
pub fn trim_curve(net: &Quintic, chain: &Chain, scale: Scale, gap_tolerance: f64) -> Curve {
    let curve = &chain.border.curve;
    let foot = |t: f64| {
        let next = chain.anchors.partition_point(|anchor| anchor.t < t).clamp(1, chain.anchors.len() - 1);
        let (before, after) = (&chain.anchors[next - 1], &chain.anchors[next]);
        let near = before.foot.lerp(&after.foot, (t - before.t) / (after.t - before.t));
        net.project(scale.shrink(curve.point(t)), near)
    };
    // Knots where the border is C2 are left to the halving: a sampled curve has many, and needs few of them.
    let rough = (1..curve.spans().len()).map(|k| (curve.breaks()[k], curve.continuity(k))).filter(|knot| knot.1 < 2);
    let mut basis = Basis::clamped(DEGREE, rough.flat_map(|(t, continuity)| vec![t; DEGREE - continuity]));
    let mut halvings = 0;
    loop {
        let sites = basis.grevilles();
        let mut points: Vec<Vec3> = sites.iter().map(|&t| foot(t).push(0.0)).collect();
        basis.interpolator(&sites).solve(&mut points);
        let trim = Curve::polynomial(basis.clone(), points);
        let on_surface = |at: Vec2| net.jet(at).value;
        let slides = |&t: &f64| (on_surface(trim.point(t).xy()) - on_surface(foot(t))).norm() > SLIDE * gap_tolerance;
        let between = sites.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0);
        let mut knots: Vec<f64> =
            between.filter(slides).map(|t| span_around(&basis, t)).map(|[low, high]| (low + high) / 2.0).collect();
        knots.dedup();
        if knots.is_empty() || halvings == MOST_HALVINGS {
            return trim;
        }
        basis.knots.extend(knots);
        basis.knots.sort_by(f64::total_cmp);
        halvings += 1;
    }
}
