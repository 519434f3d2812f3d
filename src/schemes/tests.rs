use std::f64::consts::{PI, TAU};

use fastrand::Rng;
use nalgebra::Matrix3;

use super::*;
use crate::fields;
use crate::math::{angle, bernstein, steps};
use crate::schemes::domain::{Domain, Grid};

pub fn jitter(rng: &mut Rng, size: f64) -> Vec3 {
    Vec3::from_fn(|_, _| size * (2.0 * rng.f64() - 1.0))
}

/// A bumpy frame about 20 across, with equal twists.
pub fn random_frame(rng: &mut Rng, sides: usize, degree: usize) -> BezierFrame {
    let domain = Domain::new(sides);
    let layout = NetLayout { sides, degree };
    let point = |(i, j, k): (usize, usize, usize)| {
        let along = domain.side_point(i, j as f64 / degree as f64);
        let inward = (domain.side_point(domain.before(i), 0.0) - domain.side_point(i, 0.0))
            .lerp(&(domain.side_point(domain.after(i), 1.0) - domain.vertex(i)), j as f64 / degree as f64);
        let at = (along + inward * (k as f64 / degree as f64)) * 10.0;
        at.push(0.04 * at.x * at.x - 0.02 * at.y * at.y) + jitter(rng, 4.0 / (sides * degree) as f64)
    };
    Net::from_distinct(layout, Vec3::zeros(), &layout.distinct(0).map(point).collect::<Vec<_>>()).frame()
}

fn inner_point(rng: &mut Rng, sides: usize) -> Vec2 {
    Domain::new(sides).side_point(rng.usize(..sides), rng.f64()) * (0.95 * rng.f64())
}

/// Every scheme on every number of sides that it has, with random settings, weights and twists.
fn random_patches(seed: u64) -> Vec<(Vec<Ribbon>, Scheme, Settings)> {
    let rng = &mut Rng::with_seed(seed);
    let mut cases = vec![];
    for (sides, scheme) in (3..=12).flat_map(|sides| Scheme::of_the_papers().map(move |scheme| (sides, scheme))) {
        if !scheme.takes_sides(sides) || (scheme == Scheme::SPatch && sides > 9) {
            continue;
        }
        for varied in [false, true, true] {
            let degree = if scheme == Scheme::SPatch && sides > 5 { 3 } else { rng.usize(3..8) };
            let mut frame = random_frame(rng, sides, degree);
            let mut settings = Settings::default();
            if varied && scheme != Scheme::SPatch {
                frame.rows.iter_mut().for_each(|rows| rows[1][1] += jitter(rng, 0.05));
                let range = fullness::monotone_range(sides);
                settings.fullness =
                    scheme.has_fullness().then(|| crate::math::lerp(*range.start(), *range.end(), rng.f64()));
                settings.falloff = scheme.blends_ribbons().then(|| 3.0 * rng.f64());
                settings.center =
                    if scheme.has_fullness() { Center::Control(jitter(rng, 2.0)) } else { Center::Automatic };
                settings.degree = matches!(scheme, Scheme::Gb | Scheme::Hybrid).then(|| degree + rng.usize(0..3));
                settings.low_degree = rng.bool();
                settings.quadratic = rng.bool();
            }
            let mut ribbons = frame.ribbons();
            ribbons.iter_mut().filter(|_| varied).for_each(|ribbon| ribbon.weight = 0.5 + rng.f64());
            cases.push((ribbons, scheme, settings));
        }
    }
    cases
}

fn each_random_patch(seed: u64, mut check: impl FnMut(&PolygonPatch, &Settings)) {
    for (ribbons, scheme, settings) in random_patches(seed) {
        check(&PolygonPatch::new(ribbons, scheme, &settings).unwrap(), &settings);
    }
}

#[test]
fn every_scheme_holds_its_boundary_and_tangent_planes() {
    each_random_patch(1, |patch, _| {
        for (side, s) in (0..patch.sides()).flat_map(|side| [0.0, 1e-6, 0.13, 0.5, 0.86, 1.0].map(|s| (side, s))) {
            let ribbon = &patch.ribbons[side];
            let sample = patch.sample(patch.blend.domain().side_point(side, s));
            assert!(
                (sample.position - ribbon.curve.point(s)).norm() <= 1e-12 * patch.size,
                "{:?} side {side} at {s}",
                patch.blend
            );
            let tilt = angle(sample.normal, ribbon.curve.velocity(s).cross(&ribbon.cross.point(s))).to_degrees();
            assert!(!patch.follows_ribbons || tilt <= 1e-6, "{:?} side {side} at {s}: {tilt}°", patch.blend);
        }
    });
}

#[test]
fn every_scheme_is_affine_invariant() {
    let rng = &mut Rng::with_seed(2);
    each_random_patch(2, |patch, settings| {
        let linear = Matrix3::identity() + Matrix3::from_fn(|_, _| rng.f64() - 0.5);
        let shift = jitter(rng, 100.0);
        let map = |point: Vec3| linear * point + shift;
        let image = |ribbon: &Ribbon| Ribbon {
            curve: ribbon.curve.mapped(map),
            cross: ribbon.cross.mapped(|vector| linear * vector),
            ..*ribbon
        };
        let mapped =
            PolygonPatch::new(patch.ribbons.iter().map(image).collect(), patch.scheme(), &settings.mapped(map))
                .unwrap();
        let at = inner_point(rng, patch.sides());
        assert!((mapped.position(at) - map(patch.position(at))).norm() <= 1e-11 * patch.size, "{:?}", patch.blend);
    });
}

#[test]
fn derivatives_agree_with_finite_differences() {
    let rng = &mut Rng::with_seed(3);
    each_random_patch(3, |patch, _| {
        let at = inner_point(rng, patch.sides());
        let step = 1e-6;
        let difference =
            |direction: Vec2| (patch.jet(at + direction * step) - patch.jet(at - direction * step)) * (0.5 / step);
        let jet = patch.jet(at);
        let du = difference(Vec2::x());
        let dv = difference(Vec2::y());
        for (exact, estimate) in [
            (jet.value, patch.position(at)),
            (jet.u, du.value),
            (jet.v, dv.value),
            (jet.uu, du.u),
            (jet.uv, du.v),
            (jet.uv, dv.u),
            (jet.vv, dv.v),
        ] {
            assert!((exact - estimate).norm() <= 1e-6 * patch.size, "{:?} at {at:?}", patch.blend);
        }
    });
}

#[test]
fn at_and_beside_a_corner_values_are_finite_and_the_normal_is_that_of_its_sides() {
    each_random_patch(4, |patch, _| {
        for (corner, inset) in
            (0..patch.sides()).flat_map(|corner| [-1e-12, 0.0, 1e-15, 1e-9, 1e-7].map(|inset| (corner, inset)))
        {
            let at = patch.blend.domain().vertex(corner) * (1.0 - inset);
            let point = crate::Patch::of_polygon(patch.clone()).evaluate(at.x, at.y).unwrap();
            assert!(
                point.position.iter().chain(&[point.mean, point.gauss]).all(|x| x.is_finite()),
                "{:?}",
                patch.blend
            );
            let arriving = patch.boundary[corner].tangent(1.0);
            let leaving = patch.boundary[(corner + 1) % patch.sides()].tangent(0.0);
            let miss = (Vec3::from(point.normal) - arriving.cross(&leaving).normalize()).norm();
            assert!(miss < 1e-4, "{:?}, {inset} from corner {corner}: {miss}", patch.blend);
        }
    });
}

/// Straight sides, with ribbons that run along their neighbours.
fn polygon_ribbons(corners: &[Vec3]) -> Vec<Ribbon> {
    let corner = |k: usize| corners[k % corners.len()];
    let ribbon = |i: usize| {
        Ribbon::new(
            Piecewise::bezier(&[corner(i + 1), corner(i + 2)]),
            Piecewise::bezier(&[corner(i) - corner(i + 1), corner(i + 3) - corner(i + 2)]),
        )
    };
    (0..corners.len()).map(ribbon).collect()
}

fn mp_on(corners: &[Vec3]) -> crate::Patch {
    crate::Patch::of_polygon(PolygonPatch::new(polygon_ribbons(corners), Scheme::Mp, &Settings::default()).unwrap())
}

#[test]
fn where_the_derivatives_span_no_plane_the_normal_is_the_limit() {
    // A triangle in the plane x = 0, with a fourth corner in the middle of a side.
    let patch = mp_on(&[[0.0, 0.0], [1.0, 0.0], [2.0, 0.0], [1.0, 1.0]].map(|[y, z]| Vec3::new(0.0, y, z)));
    let corners = [0, 1, 2, 3].map(|k| Domain::new(4).vertex(k));
    assert_eq!(corners.iter().filter(|&&at| Sample::from_jet(&patch.jet(at)).is_none()).count(), 1);
    for at in corners {
        assert!((Vec3::from(patch.evaluate(at.x, at.y).unwrap().normal) - Vec3::x()).norm() < 1e-12);
    }
}

#[test]
fn a_patch_without_area_has_no_normal_and_says_so() {
    let patch = mp_on(&[0.0, 1.0, 3.0, 2.0].map(|x| Vec3::new(x, 2.0 * x, 0.0)));
    for at in Grid::new(4, 3).points() {
        assert_eq!(patch.evaluate(at.x, at.y).unwrap_err().kind(), crate::ErrorKind::Geometry);
    }
    assert_eq!(crate::verdict::check_surface(&patch, false, 1.0)[0].code(), "no-area");
}

#[test]
fn the_table_of_schemes_agrees_with_the_command_line() {
    for scheme in Scheme::all() {
        assert_eq!(clap::ValueEnum::from_str(scheme.key(), false), Ok(scheme));
    }
    assert_eq!(Scheme::all().filter(|scheme| !scheme.is_polygonal()).collect::<Vec<_>>(), [Scheme::Spline]);
}

#[test]
fn the_fast_path_agrees_with_the_plain_evaluator_through_a_drag() {
    let rng = &mut Rng::with_seed(5);
    let networks = ["circle", "clean", "helical-strip", "sphere-network"].map(crate::model::tests::case);
    let on_splines = networks.iter().flat_map(|model| {
        let ribbons = fields::ribbons(model, crate::model::FaceId(0));
        let sides = ribbons.len();
        let schemes = Scheme::of_the_papers().filter(move |scheme| scheme.takes_sides(sides));
        schemes.map(move |scheme| (ribbons.clone(), scheme, Settings::default()))
    });
    for (mut ribbons, scheme, mut settings) in
        random_patches(5).into_iter().filter(|case| case.0.len() < 8).chain(on_splines)
    {
        let grid = Grid::new(ribbons.len(), rng.usize(1..12));
        let mut sampler = Sampler::default();
        for _ in 0..3 {
            let patch = PolygonPatch::new(ribbons.clone(), scheme, &settings).unwrap();
            assert_fast_matches_plain(&mut sampler, &patch, grid);
            ribbons[0].weight += 0.1;
            settings.center = Center::Control(patch.middle() + jitter(rng, 0.01 * patch.size));
        }
    }
}

fn assert_fast_matches_plain(sampler: &mut Sampler, patch: &PolygonPatch, grid: Grid) {
    let mut fast = vec![Sample::default(); grid.vertex_count()];
    sampler.sample(patch, grid.resolution, |index, sample| fast[index] = sample);
    for (fast, plain) in fast.iter().zip(grid.points().into_iter().map(|at| patch.sample(at))) {
        let bend = plain.mean.abs() + plain.gauss.abs().sqrt() + 1.0 / patch.size;
        assert!(
            (fast.position - plain.position).norm() <= 1e-12 * patch.size
                && (fast.normal - plain.normal).norm() <= 1e-12,
            "{:?}: {fast:?} {plain:?}",
            patch.blend
        );
        assert!(
            (fast.mean - plain.mean).abs() <= 1e-10 * bend && (fast.gauss - plain.gauss).abs() <= 1e-10 * bend * bend,
            "{:?}: {fast:?} {plain:?}",
            patch.blend
        );
    }
}

#[test]
fn the_fast_path_stays_exact_through_long_drags() {
    let rng = &mut Rng::with_seed(8);
    for scheme in [Scheme::Gb, Scheme::Hybrid, Scheme::SPatch] {
        let mut frame = random_frame(rng, 5, 5);
        let mut sampler = Sampler::default();
        for step in 0..60 {
            frame.rows[step / 20][step / 20 % 2][2] += jitter(rng, 0.05);
            let patch = PolygonPatch::new(frame.ribbons(), scheme, &Settings::default()).unwrap();
            assert_fast_matches_plain(&mut sampler, &patch, Grid::new(5, 4));
        }
    }
}

#[test]
fn table_1_of_the_fullness_paper() {
    for (sides, deficiency) in
        [(3, -1.0 / 9.0), (4, 0.0), (5, 3.0 / 25.0), (6, 2.0 / 9.0), (7, 15.0 / 49.0), (8, 3.0 / 8.0)]
    {
        assert!((Blend::new(Scheme::Mp, sides, 0).deficiency() - deficiency).abs() < 1e-14);
    }
}

/// Rows are degrees 3 to 7, columns 3 to 8 sides; the paper prints two decimals.
fn check_table(table: [[f64; 6]; 5], value: impl Fn(Blend) -> f64) {
    for (degree, row) in (3..).zip(table) {
        for (sides, printed) in (3..).zip(row) {
            let computed = value(Blend::new(Scheme::Gb, sides, degree));
            assert!(
                (computed - printed).abs() <= 0.005 + 1e-12,
                "degree {degree}, {sides} sides: {computed}, not {printed}"
            );
        }
    }
}

#[test]
fn table_2_of_the_fullness_paper() {
    let table = [
        [-0.11, 0.00, 0.12, 0.22, 0.31, 0.38],
        [-0.22, 0.14, 0.38, 0.54, 0.65, 0.72],
        [-0.43, 0.00, 0.29, 0.47, 0.59, 0.68],
        [-0.48, 0.10, 0.44, 0.63, 0.75, 0.82],
        [-0.61, 0.00, 0.37, 0.59, 0.72, 0.80],
    ];
    check_table(table, |blend| blend.deficiency());
}

#[test]
fn table_3_of_the_fullness_paper() {
    let table = [
        [0.39, 0.50, 0.57, 0.61, 0.65, 0.67],
        [0.39, 0.47, 0.51, 0.55, 0.58, 0.60],
        [0.44, 0.50, 0.54, 0.58, 0.60, 0.62],
        [0.43, 0.48, 0.52, 0.55, 0.57, 0.59],
        [0.45, 0.50, 0.54, 0.56, 0.58, 0.60],
    ];
    check_table(table, |blend| blend.fullness_for(0.0));
}

#[test]
fn h_is_monotone_just_within_the_fullness_range() {
    for sides in 3..=12 {
        let domain = Domain::new(sides);
        let range = fullness::monotone_range(sides);
        let is_monotone = |fullness: f64| {
            let far = -domain.side_point(0, 0.5) / domain.gauge(-domain.side_point(0, 0.5));
            let heights: Vec<f64> = steps(400)
                .map(|t| domain.side_point(0, 0.5).lerp(&far, t))
                .map(|at| fullness::parameters(domain, fullness, at.x, at.y).1[0])
                .collect();
            heights.is_sorted_by(|a, b| *a <= b + 1e-12)
        };
        assert!(is_monotone(*range.start()) && is_monotone(*range.end()), "{sides} sides");
        assert!(!is_monotone(range.start() - 0.01) && !is_monotone(range.end() + 0.01), "{sides} sides");
    }
}

#[test]
fn the_c0_coons_patch_on_four_sides_is_the_classical_one() {
    let rng = &mut Rng::with_seed(6);
    let patch = PolygonPatch::new(random_frame(rng, 4, 6).ribbons(), Scheme::C0Coons, &Settings::default()).unwrap();
    let side = |i: usize, t: f64| patch.ribbons[i].curve.point(t);
    for (u, v) in (0..50).map(|_| (rng.f64(), rng.f64())) {
        let corners = side(0, 0.0).lerp(&side(0, 1.0), u).lerp(&side(2, 1.0).lerp(&side(2, 0.0), u), v);
        let classical = side(0, u).lerp(&side(2, 1.0 - u), v) + side(3, 1.0 - v).lerp(&side(1, v), u) - corners;
        assert!((patch.position(patch.blend.domain().corner_point(0, u, v)) - classical).norm() < 1e-13 * patch.size);
    }
}

#[test]
fn curvatures_are_those_of_a_paraboloid() {
    // z = −(x² + 2y²) / 2 as a bicubic net; at the top, H = (1 + 2) / 2 and K = 2.
    let line = bernstein::elevate(&[-1.0, 1.0], 3);
    let square = bernstein::elevate(&[1.0, -1.0, 1.0], 3);
    let layout = NetLayout { sides: 4, degree: 3 };
    let point = |(side, j, k): (usize, usize, usize)| {
        let (x, y) = [(j, k), (3 - k, j), (3 - j, 3 - k), (k, 3 - j)][side];
        Vec3::new(line[x], line[y], -square[x] / 2.0 - square[y])
    };
    let frame = Net::from_distinct(layout, Vec3::zeros(), &layout.distinct(0).map(point).collect::<Vec<_>>()).frame();
    let top = PolygonPatch::new(frame.ribbons(), Scheme::Gb, &Settings::default()).unwrap().sample(Vec2::zeros());
    assert!(
        (top.normal - Vec3::z()).norm() < 1e-14 && (top.mean - 1.5).abs() < 1e-13 && (top.gauss - 2.0).abs() < 1e-13,
        "{top:?}"
    );
}

#[test]
fn elevation_keeps_the_surface_nearly_and_exactly_where_it_can() {
    let rng = &mut Rng::with_seed(7);
    for (sides, scheme) in
        (3..=7).flat_map(|sides| [Scheme::Gb, Scheme::Hybrid, Scheme::SPatch].map(|scheme| (sides, scheme)))
    {
        let ribbons = random_frame(rng, sides, 4).ribbons();
        let plain = PolygonPatch::new(ribbons.clone(), scheme, &Settings::default()).unwrap();
        let interior = Some(plain.interior().iter().map(|point| point + Vec3::z()).collect());
        let mut settings = Settings { degree: Some(plain.blend.degree), interior, ..Settings::default() };
        for _ in 0..2 {
            let before = PolygonPatch::new(ribbons.clone(), scheme, &settings).unwrap();
            settings = before.elevated(&settings).unwrap();
            let after = PolygonPatch::new(ribbons.clone(), scheme, &settings).unwrap();
            let moved =
                largest(Grid::new(sides, 6).points().into_iter().map(|at| {
                    (before.position(before.closest_from(after.position(at), at)) - after.position(at)).norm()
                }));
            let allowed = if scheme == Scheme::Gb && sides == 4 { 1e-13 } else { 0.02 };
            assert!(
                after.blend.degree == before.blend.degree + 1 && moved <= allowed * before.size,
                "{:?} moved {moved}",
                after.blend
            );
        }
    }
}

#[test]
fn a_flat_reflex_corner_is_found_to_fold() {
    let polygon = |dent: f64| -> Vec<Vec3> {
        (0..5)
            .map(|k| TAU * f64::from(k) / 5.0 + PI)
            .map(|angle| Vec3::new(angle.cos(), angle.sin(), 0.0) * if angle == PI { dent } else { 1.0 })
            .collect()
    };
    for (dent, folds) in [(1.0, false), (0.1, true)] {
        assert_eq!(mp_on(&polygon(dent)).is_folded(), folds);
    }
}
