//! Trim curves: each border's image in the surface's parameters, as a spline with the border's own parameter.

use super::anchors::{Chain, Scale};
use crate::geometry::Quintic;
use crate::math::{Curve, Piecewise, Vec2, Vec3, tracing};

/// How far a trim curve may slide from the border's feet, as a fraction of the gap tolerance. It adds to the gap at
/// right angles, so this much costs 2%.
const SLIDE: f64 = 0.2;
pub fn trim_curve(net: &Quintic, chain: &Chain, scale: Scale, gap_tolerance: f64) -> Curve {
    let curve = &chain.border.curve;
    let foot = |t: f64| {
        let next = chain.anchors.partition_point(|anchor| anchor.t < t).clamp(1, chain.anchors.len() - 1);
        let before = &chain.anchors[next - 1];
        let after = &chain.anchors[next];
        let near = before.foot.lerp(&after.foot, (t - before.t) / (after.t - before.t));
        net.project(scale.shrink(curve.point(t)), near)
    };
    following(net, curve, foot, gap_tolerance)
}

/// The trim curve through a border's feet.
pub fn following(net: &Quintic, border: &Piecewise, foot: impl Fn(f64) -> Vec2, allowed_gap: f64) -> Curve {
    let on_surface = |at: Vec3| net.jet(at.xy()).value;
    let slides = |fitted: Vec3, foot: Vec3| (on_surface(fitted) - on_surface(foot)).norm() > SLIDE * allowed_gap;
    tracing::interpolated(|t| foot(t).push(0.0), tracing::rough_knots(border), slides)
}
