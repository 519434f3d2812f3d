use std::f64::consts::{PI, SQRT_2, TAU};

use serde::Deserialize;

use super::*;
use crate::geometry::{Axes, Chart, ChartProjector, Surface};
use crate::math::{Basis, Curve, EllipticArc, NurbsSurface, Vec2, largest, steps};
use crate::part::Trail;
use crate::schemes::tests::jitter;

const BALL: Ball = Ball { center: Vec3::new(0.0, 0.0, 0.0), radius: 50.0 };
/// The promise: 1e-6 of the diagonal of what is intersected.
const ACCURACY: f64 = 1e-6 * BALL.radius;

/// The curves, once each has been checked against both surfaces, in space and in their parameters. `None` for one surface.
fn curves(surfaces: [Surface; 2], label: &str) -> Option<Vec<Curve>> {
    let projectors = surfaces.map(|surface| ChartProjector::new(&Chart::new(surface)));
    let pair = Pair { surfaces: projectors.each_ref(), ball: BALL, tolerance: 1e-8 * BALL.radius };
    let Intersection::Curves(tracks) = intersect(pair) else { return None };
    let curves: Vec<Curve> = tracks.iter().map(|track| track.curve(track.range())).collect();
    for (curve, projector) in curves.iter().flat_map(|curve| projectors.iter().map(move |own| (curve, own))) {
        let points = || steps(200).map(|t| (t, curve.point(t)));
        let gap = largest(points().map(|(_, point)| projector.distance(point, projector.foot(point))));
        assert!(gap < ACCURACY, "{label}: {gap} off");
        // An edge is cut at a pole before it is laid out.
        let pieces = curve.to_piecewise();
        if projector.chart.poles.iter().all(|pole| (pieces.point(pieces.closest(pole.point)) - pole.point).norm() > 0.1)
        {
            let trim = Trail::new(projector, pieces.clone(), [None; 2]).trim(projector);
            let slide = largest(points().map(|(t, point)| projector.distance(point, trim.point(t).xy())));
            let allowed = ACCURACY.max(1e-6 * pieces.length());
            assert!(slide < allowed, "{label}: the trim is {slide} off, of {allowed}");
        }
    }
    Some(curves)
}

fn distance(curve: &crate::math::Piecewise, point: Vec3) -> f64 {
    let from = |t: f64| (curve.point(curve.closest_from(point, t)) - point).norm();
    steps(60).map(from).fold(f64::MAX, f64::min)
}

fn length(curves: &[Curve]) -> f64 {
    curves
        .iter()
        .map(|curve| {
            curve.to_piecewise().polyline(20_000).windows(2).map(|ends| (ends[1] - ends[0]).norm()).sum::<f64>()
        })
        .sum()
}

#[test]
fn special_pairs_give_their_lines_and_conics_wherever_they_lie() {
    for seed in 0..4 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let frame = Axes::new(jitter(rng, 3.0), jitter(rng, 1.0), jitter(rng, 1.0));
        let at = |origin: [f64; 3], z: [f64; 3]| {
            Axes::new(frame.origin + frame.vector(origin.into()), frame.vector(z.into()), frame.x + frame.y * 0.3)
        };
        let upright = at([0.0; 3], [0.0, 0.0, 1.0]);
        let pipe = |axes: Axes, radius: f64| Surface::Cylinder { axes, radius };
        let ball = |axes: Axes, radius: f64| Surface::Sphere { axes, radius };
        let ring = Surface::Torus { axes: upright, major: 20.0, minor: 5.0 };
        let level = |height: f64| Surface::Plane(at([0.0, 0.0, height], [0.0, 0.0, 1.0]));
        let ellipse =
            crate::math::shapes::arc(Vec3::zeros(), Vec3::x() * 10.0 * SQRT_2, Vec3::y() * 10.0, 0.0, 0.0).unwrap();
        let mitre = length(&[ellipse]);
        // Each with the number of its curves, and their length unless that depends on the ball.
        let cases = [
            ("a slanted cut", [pipe(upright, 10.0), Surface::Plane(at([0.0; 3], [1.0, 0.0, 1.0]))], 1, Some(mitre)),
            ("equal pipes", [pipe(upright, 10.0), pipe(at([0.0; 3], [1.0, 0.0, 0.0]), 10.0)], 2, Some(2.0 * mitre)),
            (
                "a plane through the poles",
                [ball(upright, 9.0), Surface::Plane(at([0.0; 3], [1.0, 2.0, 0.0]))],
                1,
                Some(18.0 * PI),
            ),
            ("a tiny loop", [ball(upright, 10.0), level(9.9995)], 1, Some(TAU * (100.0 - 9.9995_f64.powi(2)).sqrt())),
            ("a ball in a pipe", [ball(at([0.0; 3], [1.0, 2.0, 3.0]), 10.0), pipe(upright, 10.0)], 1, Some(20.0 * PI)),
            ("a plane on a ring", [ring.clone(), level(5.0)], 1, Some(40.0 * PI)),
            ("nearly on it", [ring.clone(), level(4.999)], 2, Some(80.0 * PI)),
            (
                "Villarceau's circles",
                [ring, Surface::Plane(at([0.0; 3], [1.0, 0.0, 15f64.sqrt()]))],
                2,
                Some(80.0 * PI),
            ),
            ("a plane on a pipe", [pipe(upright, 10.0), Surface::Plane(at([6.0, 8.0, 0.0], [3.0, 4.0, 0.0]))], 1, None),
            ("nearly on that", [pipe(upright, 10.0), Surface::Plane(at([9.999, 0.0, 0.0], [1.0, 0.0, 0.0]))], 2, None),
            (
                "a hyperbola",
                [Surface::cone(upright, 8.0, 0.5), Surface::Plane(at([5.0, 0.0, 0.0], [1.0, 0.0, 0.0]))],
                1,
                None,
            ),
            ("one point", [ball(upright, 10.0), level(10.0)], 0, None),
            ("nothing", [level(1.0), level(1.001)], 0, None),
        ];
        for (name, surfaces, count, expected) in cases {
            let label = format!("seed {seed}, {name}");
            let found = curves(surfaces, &label).unwrap();
            assert!(found.len() == count && found.iter().all(|curve| curve.degree() <= 2), "{label}: {found:?}");
            assert!(expected.is_none_or(|expected| (length(&found) / expected - 1.0).abs() < 1e-6), "{label}");
        }
        assert!(curves([pipe(upright, 10.0), pipe(at([0.0, 0.0, 7.0], [0.0, 0.0, -1.0]), 10.0)], "one pipe").is_none());
    }
}

#[test]
fn an_extended_spline_keeps_its_shape_and_an_arc_runs_on_round() {
    let arc = crate::math::shapes::arc(Vec3::zeros(), Vec3::x() * 10.0, Vec3::y() * 10.0, 0.0, 1.0).unwrap();
    let points: Vec<Vec3> = arc.points.iter().flat_map(|&point| [point, point + Vec3::z() * 5.0]).collect();
    let weights: Vec<f64> = arc.weights.iter().flat_map(|&weight| [weight; 2]).collect();
    let wall =
        Chart::new(Surface::Nurbs(NurbsSurface::new([arc.basis, Basis::uniform(1, 1)], &points, &weights).unwrap()));
    let wider = wall.extended(4.0);
    let own: Vec<Vec3> = crate::math::scattered(20).map(|at| wall.jet(at).value).collect();
    assert!(ChartProjector::new(&wider).holds(&own, 1e-9) && wider.jet(Vec2::zeros()).value.y < -3.0);
    let above = Surface::Plane(Axes::new(Vec3::z() * 8.0, Vec3::z(), Vec3::x()));
    let found = curves([(*wider.surface).clone(), above], "a wall").unwrap();
    let arc = EllipticArc::of(&found[0]).unwrap();
    assert!(found.len() == 1 && (arc.x.norm() - 10.0).abs() < 1e-6 && arc.sweep > 1.6, "{arc:?}");
}

#[derive(Deserialize)]
struct Case {
    seed: u64,
    surfaces: [SurfaceRecord; 2],
    curves: Vec<CurveRecord>,
}

#[derive(Deserialize)]
struct SurfaceRecord {
    kind: String,
    origin: [f64; 3],
    axis: [f64; 3],
    radius: f64,
    fraction: f64,
    #[serde(default)]
    poles: Vec<[f64; 3]>,
}

#[derive(Deserialize)]
struct CurveRecord {
    is_conic: bool,
    points: Vec<[f64; 3]>,
}

fn surface(record: &SurfaceRecord) -> Surface {
    let (axes, radius) = (Axes::new(record.origin.into(), record.axis.into(), Vec3::zeros()), record.radius);
    let poles: Vec<Vec3> = record.poles.iter().map(|&pole| pole.into()).collect();
    match record.kind.as_str() {
        "plane" => Surface::Plane(axes),
        "cylinder" => Surface::Cylinder { axes, radius },
        "cone" => Surface::cone(axes, radius, record.fraction),
        "sphere" => Surface::Sphere { axes, radius },
        "torus" => Surface::Torus { axes, major: radius, minor: record.fraction * radius },
        _ => Surface::Nurbs(NurbsSurface::new([(); 2].map(|()| Basis::uniform(3, 2)), &poles, &[]).unwrap()),
    }
}

/// Every point that Open CASCADE finds is on one of our curves. It finds fewer, and holds its own to only about 1e-4.
fn compare_with_open_cascade(first: usize, count: usize) {
    let Some(python) = std::env::var_os("POLYPATCH_PYTHON") else {
        return eprintln!("skipped: scripts/test has Open CASCADE");
    };
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/intersection_cases.py");
    let output =
        std::process::Command::new(python).args([script, &first.to_string(), &count.to_string()]).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let mut compared = 0;
    for line in String::from_utf8_lossy(&output.stdout).lines() {
        let case: Case = serde_json::from_str(line).unwrap();
        let label = format!("seed {}, {} and {}", case.seed, case.surfaces[0].kind, case.surfaces[1].kind);
        let surfaces = case.surfaces.each_ref().map(surface);
        // Its cones have both halves.
        let projectors = surfaces.clone().map(|surface| ChartProjector::new(&Chart::new(surface)));
        let is_ours =
            |point: &Vec3| point.norm() < 0.95 * BALL.radius && projectors.iter().all(|own| own.holds(&[*point], 1e-4));
        let ours: Vec<_> = curves(surfaces, &label).unwrap().iter().map(Curve::to_piecewise).collect();
        for theirs in &case.curves {
            for point in theirs.points.iter().map(|&point| Vec3::from(point)).filter(is_ours) {
                let nearest = ours.iter().find(|curve| distance(curve, point) < 2e-3);
                assert!(
                    nearest.is_some_and(|curve| !theirs.is_conic || curve.degree() <= 2),
                    "{label}: {point:?} {:?}",
                    ours.iter().map(|curve| distance(curve, point)).collect::<Vec<_>>()
                );
                compared += 1;
            }
        }
    }
    assert!(compared > 20 * count);
}

#[test]
fn every_two_kinds_of_surface_meet_where_open_cascade_says() {
    compare_with_open_cascade(0, 42);
}

#[test]
#[ignore = "survey"]
fn hundreds_of_intersections() {
    compare_with_open_cascade(42, 420);
}
