//! The cylinder, cone, sphere or torus that a spline is, but for its own small error.

use super::{Lightening, Lighter};
use crate::fairing::tolerance;
use crate::geometry::primitives::{EdgeSamples, curved_through};
use crate::geometry::{Axes, Chart, ChartProjector, Surface, Trimmed, TrimmedPatch, Window};
use crate::math::{Bounds, Curve, Piecewise, Vec2, Vec3, angle, largest, steps, tracing};
use crate::schemes::Sample;

/// How far the surface may be from the spline, as a fraction of the diagonal. The spline is its estimate, and on a torus is
/// up to half as far off.
const SAME_SHAPE: f64 = 6e-4;
/// The same for their normals on the rim. With a neighbour's own miss it stays below a visible crease.
const SAME_DEGREES: f64 = 0.04;
/// Curvatures within this fraction of the largest are taken for the same, in the first quick test.
const ALIKE: f64 = 0.1;
/// Steps along each edge in which it is compared, and followed across seams.
const STEPS: usize = 16;
/// The trim curves are followed to this fraction of the gap that is allowed.
const SLIDE: f64 = 0.1;

pub fn form(patch: &TrimmedPatch, size: f64, lightening: Lightening) -> Option<Lighter> {
    let spline = patch.surface();
    let probes: Vec<Sample> = spline.trims().map(|trim| spline.sample(trim.point(0.5).xy())).collect();
    if !may_be_turned(&probes) {
        return None;
    }
    let allowed_gap = patch.solved.reached.gap.amount.max(tolerance::PART_GAP * size).min(tolerance::GAP * size);
    let trims: Vec<Piecewise> = spline.trims().map(Curve::to_piecewise).collect();
    let on_rim = |trim: &Piecewise, t: f64| spline.sample(trim.point(t).xy());
    let edge = |(curve, trim): (&Piecewise, &Piecewise)| {
        EdgeSamples::new(&curve.to_curve(), |t| on_rim(trim, t).normal, None, allowed_gap)
    };
    let edges: Vec<EdgeSamples> = patch.rim.iter().zip(&trims).map(edge).collect();
    let surfaces = curved_through(&edges.iter().collect::<Vec<_>>(), allowed_gap, false);
    surfaces.into_iter().find_map(|surface| {
        let projector = ChartProjector::new(&Chart::new(surface.clone()));
        let under = |point: Vec3| Sample::from_jet(&projector.chart.jet(projector.foot(point)));
        let is_against = under(probes[0].position)?.normal.dot(&probes[0].normal) < 0.0;
        let agrees = |own: Sample| {
            let degrees =
                |found: Sample| angle(if is_against { -found.normal } else { found.normal }, own.normal).to_degrees();
            under(own.position).is_some_and(|found| degrees(found) <= SAME_DEGREES)
        };
        let allowed = lightening.tolerance.unwrap_or(SAME_SHAPE * size);
        let is_near = |&(_, point): &(Vec2, Vec3)| projector.distance(point, projector.foot(point)) <= allowed;
        let is_it = trims.iter().all(|trim| steps(STEPS).all(|t| agrees(on_rim(trim, t))))
            && spline.landmarks().iter().all(is_near);
        is_it.then(|| laid(if is_against { turned_over(surface) } else { surface }, patch, allowed_gap))?
    })
}

/// All four kinds have one principal curvature that is the same everywhere. Most splines have none, and are spared the search.
fn may_be_turned(samples: &[Sample]) -> bool {
    let principal = |sample: &Sample| {
        let spread = (sample.mean * sample.mean - sample.gauss).max(0.0).sqrt();
        [sample.mean - spread, sample.mean + spread]
    };
    let curvatures: Vec<[f64; 2]> = samples.iter().map(principal).collect();
    let allowed = ALIKE * largest(curvatures.iter().flatten().map(|curvature| curvature.abs()));
    let is_shared = |first: &f64| curvatures.iter().all(|pair| pair.iter().any(|own| (own - first).abs() <= allowed));
    curvatures[0].iter().any(is_shared)
}

/// The same points, with u running the other way round.
fn turned_over(mut surface: Surface) -> Surface {
    if let Surface::Cylinder { axes, .. }
    | Surface::Cone { axes, .. }
    | Surface::Sphere { axes, .. }
    | Surface::Torus { axes, .. } = &mut surface
    {
        *axes = Axes { y: -axes.y, ..*axes };
    }
    surface
}

/// `None` if the loops leave the surface, or wind round it or a pole of it.
fn laid(surface: Surface, patch: &TrimmedPatch, allowed_gap: f64) -> Option<Lighter> {
    let chart = Chart::new(surface);
    let projector = ChartProjector::new(&chart);
    let foot_near = |point: Vec3, near: Vec2| {
        let foot = projector.foot(point);
        foot + chart.turns_toward(foot, near)
    };
    let middle = projector.foot(patch.surface().inner_point());
    let mut rim = patch.rim.iter();
    let mut gap: f64 = 0.0;
    let mut loops = vec![];
    for count in patch.surface().loops.iter().map(Vec::len) {
        let mut last = middle;
        let mut trims = vec![];
        for curve in rim.by_ref().take(count) {
            let feet: Vec<Vec2> = steps(STEPS)
                .map(|t| {
                    last = foot_near(curve.point(t), last);
                    last
                })
                .collect();
            let foot = |t: f64| foot_near(curve.point(t), feet[(t * STEPS as f64).round() as usize]).push(0.0);
            let position = |at: Vec3| chart.jet(at.xy()).value;
            let slides = |own: Vec3, wanted: Vec3| (position(own) - position(wanted)).norm() > SLIDE * allowed_gap;
            let trim = tracing::interpolated(foot, tracing::rough_knots(curve), slides);
            gap = gap.max(largest(steps(3 * STEPS).map(|t| (position(trim.point(t)) - curve.point(t)).norm())));
            trims.push(trim);
        }
        if chart.turns_toward(last, trims[0].start().xy()) != Vec2::zeros() {
            return None;
        }
        loops.push(trims);
    }
    let Bounds { min, max } = Bounds::of(loops.iter().flatten().flat_map(|trim| trim.to_piecewise().polyline(STEPS)));
    let (corner, size) = (min.xy(), (max - min).xy());
    let in_window = |trim: &Curve| trim.mapped(|at| (at.xy() - corner).component_div(&size).push(0.0));
    let loops = loops.iter().map(|trims| trims.iter().map(in_window).collect()).collect();
    let surface =
        (size.min() > 0.0 && gap <= allowed_gap).then(|| Trimmed::new(Window { chart, corner, size }, loops))?;
    surface.is_a_region().then_some(Lighter { surface, gap })
}
