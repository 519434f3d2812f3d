use std::f64::consts::{PI, TAU};

use super::*;
use crate::geometry::{Axes, Chart, ChartProjector, Surface, Trimmed};
use crate::math::{Basis, NurbsSurface, Vec2, shapes};
use crate::part;
use crate::schemes::tests::jitter;
use crate::solve;

fn surfaces(rng: &mut fastrand::Rng) -> Vec<Surface> {
    let axes = Axes::new(jitter(rng, 50.0), jitter(rng, 1.0), Vec3::x());
    let place = |x: f64, y: f64, z: f64| axes.origin + axes.vector(Vec3::new(x, y, z));
    let profile =
        Curve::bezier(vec![place(9.0, 0.0, 0.0), place(14.0, 1.0, 5.0), place(6.0, 0.0, 11.0), place(8.0, 2.0, 16.0)]);
    let points: Vec<Vec3> =
        (0..20).map(|k| place(f64::from(k / 4) * 6.0, f64::from(k % 4) * 7.0, 3.0 * rng.f64())).collect();
    let weights: Vec<f64> = (0..20).map(|_| 0.8 + 0.4 * rng.f64()).collect();
    let unclamped = Basis { degree: 3, knots: (0..9).map(f64::from).collect() };
    let nurbs = Surface::Nurbs(NurbsSurface::new([unclamped, Basis::uniform(2, 2)], &points, &weights).unwrap());
    vec![
        Surface::Plane(axes),
        Surface::Cylinder { axes, radius: 8.0 },
        Surface::cone(axes, 8.0, -0.4),
        Surface::Sphere { axes, radius: 8.0 },
        Surface::Torus { axes, major: 9.0, minor: 2.0 },
        Surface::Torus { axes, major: -2.0, minor: 9.0 },
        Surface::Revolution { axes, profile: profile.clone().into() },
        Surface::Extrusion { profile: profile.into(), direction: axes.y },
        nurbs.clone().offset_by(0.7),
        nurbs,
    ]
}

#[test]
fn jets_agree_with_differences_and_points_are_found_again() {
    let rng = &mut fastrand::Rng::with_seed(1);
    for surface in (0..5).flat_map(|_| surfaces(rng)).collect::<Vec<_>>() {
        let chart = Chart::new(surface.checked().unwrap());
        let at = Vec2::new(0.1 + 0.3 * rng.f64(), 0.55 + 0.3 * rng.f64());
        let jet = chart.jet(at);
        let slope = |way: Vec2| (chart.jet(at + way * 1e-5) - chart.jet(at - way * 1e-5)) * 0.5e5;
        let (by_u, by_v) = (slope(Vec2::x()), slope(Vec2::y()));
        for (exact, differenced) in
            [(jet.u, by_u.value), (jet.v, by_v.value), (jet.uu, by_u.u), (jet.uv, by_u.v), (jet.vv, by_v.v)]
        {
            assert!((exact - differenced).norm() < 1e-4 * (1.0 + exact.norm()), "{}", chart.surface.kind());
        }
        let foot = ChartProjector::new(&chart).foot(jet.value + jet.u.cross(&jet.v).normalize() * 0.01);
        assert!((chart.jet(foot).value - jet.value).norm() < 1e-6, "{}", chart.surface.kind());
    }
}

/// The area of one face whose loops are each one closed curve, as Parasolid writes them.
fn area(surface: Surface, curves: Vec<Curve>) -> f64 {
    let mut part = Part::default();
    let loops = curves.into_iter().map(|curve| part.add_loop(vec![curve])).collect();
    let (name, label, source) = Default::default();
    part.faces.push(PartFace {
        name,
        color: None,
        source,
        label,
        line: 1,
        surface,
        loops,
        is_oriented: true,
        flipped: false,
    });
    let mut laid_out = part.laid_out(None);
    assert!(laid_out.failures.is_empty(), "{:?}", laid_out.failures);
    Trimmed::from(laid_out.layouts.remove(0)).area()
}

#[test]
fn faces_without_seams_get_them() {
    let rng = &mut fastrand::Rng::with_seed(2);
    for _ in 0..12 {
        let axes = Axes::new(jitter(rng, 50.0), jitter(rng, 1.0), jitter(rng, 1.0));
        let (first, second) = (TAU * rng.f64(), TAU * rng.f64());
        let circle = |about: Axes, height: f64, radius: f64, start: f64| {
            shapes::arc(about.origin + about.z * height, about.x * radius, about.y * radius, start, start).unwrap()
        };
        let ball = Surface::Sphere { axes, radius: 5.0 };
        let ring = Surface::Torus { axes, major: 9.0, minor: 2.0 };
        let askew = Axes::new(axes.origin, jitter(rng, 1.0), axes.x);
        let over_poles = Axes::new(axes.origin, axes.y, axes.x + axes.z);
        let tube = |angle: f64| {
            let outward = axes.vector(Vec3::new(angle.cos(), angle.sin(), 0.0));
            Axes::new(axes.origin + outward * 9.0, axes.z.cross(&outward), outward)
        };
        let pipe = vec![circle(axes, 0.0, 3.0, first), circle(axes, 7.0, 3.0, second).reversed()];
        let cases = [
            (Surface::Cylinder { axes, radius: 3.0 }, pipe.clone(), TAU * 21.0),
            (Surface::Cylinder { axes, radius: 3.0 }, vec![pipe[0].reversed(), pipe[1].clone()], TAU * 21.0),
            (Surface::cone(axes, 3.0, 0.75f64.atan()), vec![circle(axes, 0.0, 3.0, first).reversed()], PI * 15.0),
            (ball.clone(), vec![], PI * 100.0),
            (ball.clone(), vec![circle(askew, 3.0, 4.0, first)], TAU * 10.0),
            (ball.clone(), vec![circle(askew, 3.0, 4.0, first).reversed()], TAU * 40.0),
            (
                ball.clone(),
                vec![circle(askew, -4.0, 3.0, first), circle(askew, 3.0, 4.0, second).reversed()],
                TAU * 35.0,
            ),
            (ball, vec![circle(over_poles, 0.0, 5.0, 0.0)], TAU * 25.0),
            (ring.clone(), vec![], TAU * TAU * 18.0),
            (
                ring.clone(),
                vec![circle(axes, -2.0, 9.0, first), circle(axes, 2.0, 9.0, second).reversed()],
                TAU * 2.0 * (9.0 * PI + 4.0),
            ),
            (
                ring.clone(),
                vec![circle(axes, 2.0, 9.0, first), circle(axes, -2.0, 9.0, second).reversed()],
                TAU * 2.0 * (9.0 * PI - 4.0),
            ),
            (
                ring,
                vec![circle(tube(first), 0.0, 2.0, 1.0), circle(tube(first + 2.0), 0.0, 2.0, second).reversed()],
                TAU * 36.0,
            ),
        ];
        for (case, (surface, curves, expected)) in cases.into_iter().enumerate() {
            let found = area(surface, curves);
            assert!((found / expected - 1.0).abs() < 1e-4, "case {case}: {found}, not {expected}");
        }
    }
}

/// A cube of side 10 as six loose squares that face any way, each `gap` too small. One is in two halves.
fn loose_cube(rng: &mut fastrand::Rng, gap: f64) -> Part {
    let mut part = Part::default();
    for (axis, level, range) in (0..3)
        .flat_map(|axis| [(axis, 0.0, [0.0, 10.0]), (axis, 10.0, [0.0, 10.0])])
        .skip(1)
        .chain([(0, 0.0, [0.0, 4.0]), (0, 0.0, [4.0, 10.0])])
    {
        let point =
            |a: f64, b: f64| Vec3::ith(axis, level) + Vec3::ith((axis + 1) % 3, a) + Vec3::ith((axis + 2) % 3, b);
        let [low, high] = [range[0] + gap, range[1] - gap];
        let corners = [point(low, gap), point(high, gap), point(high, 10.0 - gap), point(low, 10.0 - gap)];
        let mut sides: Vec<Curve> = (0..4).map(|k| Curve::bezier(vec![corners[k], corners[(k + 1) % 4]])).collect();
        rng.shuffle(&mut sides);
        let sides = sides.into_iter().map(|side| if rng.bool() { side.reversed() } else { side }).collect();
        let loops = vec![part.add_loose_loop(sides).unwrap()];
        let surface =
            Surface::Plane(Axes::new(corners[0], Vec3::ith(axis, if rng.bool() { 1.0 } else { -1.0 }), Vec3::x()));
        let (name, label, source) = Default::default();
        part.faces.push(PartFace {
            name,
            color: None,
            source,
            label,
            line: 1,
            surface,
            loops,
            is_oriented: false,
            flipped: false,
        });
    }
    part
}

#[test]
fn loose_faces_are_sewn_across_gaps_and_t_junctions() {
    let rng = &mut fastrand::Rng::with_seed(3);
    for gap in [0.0, 1e-3, 0.02].repeat(5) {
        let laid_out = loose_cube(rng, gap).laid_out(None);
        let mut model = crate::model::Model::default();
        let faces = part::add_part(&mut model, &laid_out, &|point| point, 0);
        solve::face_outward(&mut model, &faces);
        let body = solve::body(&model).unwrap();
        assert!(body.faces.len() == 7 && body.free_edges() == 0 && body.edges.len() == 15, "gap {gap}");
        assert_eq!(laid_out.sewn_gap.is_some(), gap > 0.0);
        for face in &body.faces {
            let sample = face.patch.sample(Vec2::repeat(0.5));
            assert_eq!(sample.normal.dot(&sample.position.add_scalar(-5.0)) < 0.0, model.face(face.id).flipped);
        }
    }
    assert!(loose_cube(rng, 0.3).laid_out(None).part.users().iter().all(|users| users.len() == 1));
}
