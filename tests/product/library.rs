//! The public API, as another crate uses it. Shapes are judged against spheres and by an evaluator of this file's own.

use std::collections::HashMap;
use std::f64::consts::FRAC_1_SQRT_2;

use polypatch::*;

use crate::harness::{Folder, Point, ROOT, case, example, has_open_cascade, inspect, largest, scene};

const RADIUS: f64 = 50.0;
/// What the README promises of a sphere: 0.002% of the diagonal.
const ROUND: f64 = 2e-5 * 2.0 * 1.732 * RADIUS;

/// The quarter circle from one axis to another.
fn arc(from: Point, to: Point) -> NurbsCurve {
    let corners = [from, from + to, to].map(|point| (point * RADIUS).into());
    NurbsCurve { weights: vec![1.0, FRAC_1_SQRT_2, 1.0], ..NurbsCurve::bezier(&corners) }
}

/// The twelve arcs between the six ends of the axes.
fn ball(scheme: Option<Scheme>) -> Scene {
    let signs = [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]];
    let arcs = |axis: usize| signs.map(|[a, b]| arc(Point::ith(axis, a), Point::ith((axis + 1) % 3, b)));
    let mut options = BuildOptions::default();
    options.scheme = scheme;
    Scene::from_curves(&(0..3).flat_map(arcs).collect::<Vec<_>>(), &options).unwrap()
}

fn off_the_sphere(scene: &Scene) -> f64 {
    let points = scene.meshes(12).unwrap().into_iter().flat_map(|mesh| mesh.positions);
    largest(points.map(|point| (Point::from(point).norm() - RADIUS).abs()))
}

/// By the recursion of Cox and de Boor.
fn basis(knots: &[f64], index: usize, degree: usize, t: f64) -> f64 {
    if degree == 0 {
        return f64::from((knots[index]..knots[index + 1]).contains(&t.clamp(0.0, 1.0 - 1e-13)));
    }
    let rise =
        |k: usize| if knots[k + degree] > knots[k] { (t - knots[k]) / (knots[k + degree] - knots[k]) } else { 0.0 };
    rise(index) * basis(knots, index, degree - 1, t) + (1.0 - rise(index + 1)) * basis(knots, index + 1, degree - 1, t)
}

fn blended(points: &[[f64; 3]], weights: &[f64], blend: impl Fn(usize) -> f64) -> Point {
    let fractions: Vec<f64> = (0..points.len()).map(|k| blend(k) * weights.get(k).unwrap_or(&1.0)).collect();
    points.iter().zip(&fractions).map(|(&point, fraction)| Point::from(point) * *fraction).sum::<Point>()
        / fractions.iter().sum::<f64>()
}

fn on_curve(curve: &NurbsCurve, t: f64) -> Point {
    blended(&curve.control_points, &curve.weights, |k| basis(&curve.knots, k, curve.degree, t))
}

fn on_surface(surface: &NurbsSurface, at: Point) -> Point {
    let [along_u, along_v] = [0, 1].map(|axis| {
        (0..surface.counts[axis])
            .map(|k| basis(&surface.knots[axis], k, surface.degrees[axis], at[axis]))
            .collect::<Vec<_>>()
    });
    blended(&surface.control_points, &surface.weights, |k| along_u[k / along_v.len()] * along_v[k % along_v.len()])
}

#[test]
fn curves_in_memory_become_a_sphere_and_are_listed() {
    let ball = ball(None);
    let curves = ball.list_curves();
    let patches = ball.list_patches();
    assert!(curves.len() == 12 && patches.len() == 8 && ball.list_holes().is_empty() && ball.warnings().is_empty());
    assert!(off_the_sphere(&ball) < ROUND);
    for curve in &curves {
        assert!(curve.continuity == Continuity::G2 && curve.patches.len() == 2);
        assert!((on_curve(&curve.curve, 0.3).norm() - RADIUS).abs() < 1e-12);
    }
    for patch in &patches {
        assert!(
            patch.scheme == Scheme::Spline
                && patch.sides.len() == 3
                && patch.weights.is_empty()
                && patch.fullness.is_none()
        );
        assert!(
            patch
                .sides
                .iter()
                .flatten()
                .all(|id| curves.iter().any(|curve| curve.id == *id && curve.patches.contains(&patch.id)))
        );
        assert_eq!(ball.patch_near(patch.center.unwrap()), Ok(patch.id));
    }
    let first = &patches[0];
    let outside = Point::from(first.center.unwrap()) * 1.2 + Point::new(3.0, -2.0, 1.0);
    let foot = ball.patch(first.id).unwrap().closest_points(&[outside.into()]).unwrap()[0];
    assert!((Point::from(foot.position) - outside.normalize() * RADIUS).norm() < 1e-2);
}

#[test]
fn meshes_are_watertight_and_face_outward() {
    let mut sides: HashMap<[[u64; 3]; 2], i32> = HashMap::new();
    for mesh in ball(Some(Scheme::Hybrid)).meshes(6).unwrap() {
        for triangle in &mesh.triangles {
            let [a, b, c] = triangle.map(|k| Point::from(mesh.positions[k as usize]));
            assert!((b - a).cross(&(c - a)).dot(&a) > 0.0);
            assert!(Point::from(mesh.normals[triangle[0] as usize]).dot(&a.normalize()) > 0.95);
            for ends in [[a, b], [b, c], [c, a]].map(|ends| ends.map(|end| end.map(f64::to_bits).into())) {
                *sides.entry(ends).or_default() += 1;
            }
        }
    }
    assert!(
        sides.len() > 1000 && sides.iter().all(|(&[from, to], &count)| count == 1 && sides.contains_key(&[to, from]))
    );
}

#[test]
fn nurbs_as_plain_data_hold_their_edges_and_face_outward() {
    for (scheme, faces) in [(Scheme::Spline, 8), (Scheme::Mp, 24)] {
        let model = ball(Some(scheme)).to_nurbs(&ExportOptions::default()).unwrap();
        assert!(model.faces.len() == faces && model.warnings.is_empty() && model.tolerance < 1e-3);
        let mut directions = vec![vec![]; model.edges.len()];
        for face in &model.faces {
            let surface = face.surface.as_ref().unwrap();
            let [middle, ahead, aside] = [Point::zeros(), Point::x(), Point::y()]
                .map(|way| on_surface(surface, way * 1e-3 + Point::repeat(0.5)));
            assert!((ahead - middle).cross(&(aside - middle)).dot(&middle) > 0.0);
            let [trims] = &face.loops[..] else { panic!("{} has holes", face.name) };
            for (trim, next) in trims.iter().zip(trims.iter().cycle().skip(1)) {
                let edge = &model.edges[trim.edge];
                directions[trim.edge].push(trim.forward);
                assert_eq!(
                    edge.ends[usize::from(trim.forward)],
                    model.edges[next.edge].ends[usize::from(!next.forward)]
                );
                assert!((on_curve(&edge.curve, 0.0) - Point::from(model.vertices[edge.ends[0]])).norm() < 1e-9);
                let gap = |t: f64| {
                    (on_surface(surface, on_curve(trim.curve.as_ref().unwrap(), t)) - on_curve(&edge.curve, t)).norm()
                };
                assert!(largest([0.1, 0.45, 0.8].map(gap)) <= model.tolerance, "{scheme}, {}", face.name);
            }
        }
        assert!(directions.iter().all(|uses| uses.len() == 2 && uses[0] != uses[1]));
    }
}

#[test]
fn each_setting_changes_its_own_patch_and_reads_back() {
    let mut ball = ball(None);
    let ids = ball.patch_ids();
    let first = [ids[0]];
    ball.set_patch_scheme(&first, Scheme::Mp).unwrap();
    let plain = ball.list_patches().remove(0);
    let raised = Point::from(plain.center.unwrap()) * 1.1;
    ball.set_weights(&first, &[1.2, 1.0, 0.9]).unwrap();
    ball.set_fullness(&first, Fullness::Value(0.6)).unwrap();
    ball.set_center(ids[0], Some(raised.into())).unwrap();
    let listed = ball.list_patches();
    assert!(listed[0].weights == [1.2, 1.0, 0.9] && listed[0].fullness == Some(0.6));
    assert!((Point::from(ball.patch(ids[0]).unwrap().evaluate(0.0, 0.0).unwrap().position) - raised).norm() < 1e-9);
    assert!(listed[1..].iter().all(|patch| patch.scheme == Scheme::Spline));

    ball.set_center(ids[0], None).unwrap();
    ball.set_weights(&first, &[1.0]).unwrap();
    ball.set_fullness(&first, Fullness::Natural).unwrap();
    assert_eq!(ball.list_patches()[0], plain);

    let pin = Point::from(listed[7].center.unwrap()) * 1.03;
    ball.add_pin(ids[7], pin.into()).unwrap();
    assert!(
        (Point::from(ball.patch(ids[7]).unwrap().closest_points(&[pin.into()]).unwrap()[0].position) - pin).norm()
            < 1e-3
    );

    let edge = listed[7].sides[0][0];
    for continuity in [Continuity::G0, Continuity::G1] {
        ball.set_continuity(&[edge], continuity).unwrap();
        assert_eq!(ball.list_curves().iter().find(|curve| curve.id == edge).unwrap().continuity, continuity);
    }
}

#[test]
fn a_removed_patch_leaves_a_hole_that_can_be_filled_in_either_way() {
    let mut open = ball(None);
    let gone = open.list_patches().remove(3);
    open.remove_patches(&[gone.id]).unwrap();
    let holes = open.list_holes();
    let [hole] = &holes[..] else { panic!("{holes:?}") };
    assert!(hole.rims[0].len() == 3 && (hole.size - RADIUS * 3f64.sqrt()).abs() < 1e-9);

    let mut by_curves = open.clone();
    by_curves.fill_loop(&hole.rims[0]).unwrap();
    assert!(by_curves.list_holes().is_empty() && off_the_sphere(&by_curves) < ROUND);

    let mut options = FillOptions::default();
    options.scheme = Some(Scheme::Gb);
    open.fill_holes(&options).unwrap();
    assert_eq!(open.list_patches().iter().filter(|patch| patch.scheme == Scheme::Gb).count(), 1);
}

#[test]
fn the_holes_of_a_part_are_filled_one_by_one() {
    let mut part = Scene::open(format!("{ROOT}/scenes/housing.step")).unwrap();
    let faces = part.patch_ids().len();
    for left in [2, 1, 0] {
        let mut options = FillOptions::default();
        options.holes = HoleChoice::These(part.list_holes().split_off(left));
        part.fill_holes(&options).unwrap();
        assert_eq!(part.list_holes().len(), left);
    }
    let model = part.to_nurbs(&ExportOptions::default()).unwrap();
    assert!(model.faces.len() == faces + 3 && model.faces.iter().flat_map(|face| &face.surface).count() == faces + 3);
    let mut balance = vec![0; model.edges.len()];
    model
        .faces
        .iter()
        .flat_map(|face| face.loops.iter().flatten())
        .for_each(|trim| balance[trim.edge] += if trim.forward { 1 } else { -1 });
    assert!(balance.iter().all(|&sum| sum == 0));
}

#[test]
fn fitting_and_fairing_bring_patches_nearer_to_the_sphere() {
    let target = ball(None).meshes(48).unwrap().remove(0);
    let mesh = ReferenceMesh::from_triangles(&target.positions, &target.triangles).unwrap();
    let mut fitted = ball(Some(Scheme::Hybrid));
    let mut faired = fitted.clone();
    let first = [target.patch];
    let off = |scene: &Scene| {
        largest(scene.meshes(12).unwrap()[0].positions.iter().map(|&point| (Point::from(point).norm() - RADIUS).abs()))
    };
    let before = off(&fitted);

    let fit = fitted.fit(&first, &mesh, &FitOptions::default()).unwrap();
    assert!(off(&fitted) < 0.2 * before && (fit.before / before - 1.0).abs() < 0.1, "{fit:?}, from {before}");
    assert_eq!(fitted.measure(&first, Scheme::Hybrid, Some(&mesh)).unwrap().max_deviation, Some(fit.after));

    let fair = faired.fair(&first).unwrap();
    assert!(off(&faired) < 0.5 * before && fair.after < fair.before, "{fair:?}, from {before}");
}

#[test]
fn errors_have_a_kind_and_leave_the_scene_as_it_was() {
    use ErrorKind::*;
    let folder = Folder::new();
    folder.write("bad.obj", "v 0 0 0\nv 1 0 nan\n");
    let bad = Scene::open(folder.path("bad.obj")).unwrap_err();
    assert_eq!((bad.kind(), bad.file(), bad.line()), (InvalidFile, Some(&*folder.path("bad.obj")), Some(2)));
    assert_eq!(Scene::open(folder.path("none.obj")).unwrap_err().kind(), Io(std::io::ErrorKind::NotFound));
    assert_eq!(Scene::open(format!("{ROOT}/Cargo.toml")).unwrap_err().kind(), Unsupported);
    assert_eq!(ReferenceMesh::open(folder.path("bad.obj")).unwrap_err().kind(), InvalidFile);
    assert_eq!(ReferenceMesh::from_triangles(&[[0.0; 3]], &[[0, 1, 2]]).unwrap_err().kind(), InvalidValue);
    assert_eq!(NurbsCurve::through(&[[1.0; 3]; 4]).unwrap_err().kind(), InvalidValue);

    let line = NurbsCurve::bezier(&[[0.0; 3], [1.0; 3]]);
    let malformed = [
        NurbsCurve::bezier(&[]),
        NurbsCurve::bezier(&[[2.0; 3]; 2]),
        NurbsCurve::bezier(&[[0.0; 3], [f64::NAN; 3]]),
        NurbsCurve { knots: vec![0.0, 1.0], ..line.clone() },
        NurbsCurve { weights: vec![1.0, -1.0], ..line.clone() },
        NurbsCurve { degree: usize::MAX, ..line.clone() },
    ];
    for curve in malformed {
        let error = Scene::from_curves(&[line.clone(), curve], &BuildOptions::default()).unwrap_err();
        assert!(error.kind() == InvalidValue && error.to_string().starts_with("curve 1: "), "{error}");
    }

    let mut ball = ball(Some(Scheme::Mp));
    let ids = ball.patch_ids();
    ball.remove_patches(&ids[7..]).unwrap();
    let original = ball.clone();
    let curve = ball.list_curves()[0].id;
    let far = ReferenceMesh::from_triangles(&[[900.0, 0.0, 0.0], [900.0, 1.0, 0.0], [900.0, 0.0, 1.0]], &[[0, 1, 2]])
        .unwrap();
    let mut exact = ExportOptions::default();
    exact.nurbs = NurbsMode::Exact;
    let outcomes = [
        (ball.set_weights(&ids[..1], &[2.0, 2.0, -1.0]).err(), InvalidValue),
        (ball.set_weights(&ids[..1], &[2.0, 2.0]).err(), InvalidValue),
        (ball.set_fullness(&ids[..1], Fullness::Value(f64::NAN)).err(), InvalidValue),
        (ball.set_center(ids[0], Some([f64::INFINITY; 3])).err(), InvalidValue),
        (ball.meshes(0).err(), InvalidValue),
        (ball.set_center(ids[7], None).err(), NotFound),
        (ball.fair(&ids).err(), NotFound),
        (ball.add_pin(ids[0], [0.0; 3]).err(), Unsupported),
        (ball.set_patch_scheme(&ids[..1], Scheme::Fixed).err(), Unsupported),
        (ball.to_nurbs(&exact).err(), Unsupported),
        (ball.export(folder.path("out.xyz"), &exact).err(), Unsupported),
        (ball.export(folder.path("no/out.ron"), &exact).err(), Io(std::io::ErrorKind::NotFound)),
        (ball.fill_loop(&[curve]).err(), Geometry),
        (ball.fit(&ids[..1], &far, &FitOptions::default()).err(), Geometry),
    ];
    for (index, (error, kind)) in outcomes.into_iter().enumerate() {
        assert_eq!(error.as_ref().map(Error::kind), Some(kind), "case {index}: {error:?}");
    }
    assert!(ball == original);
}

/// This must keep compiling, and passing, as it is.
#[test]
fn a_program_for_the_first_release_still_works() {
    let mut sample = Scene::sample();
    sample.set_scheme(Scheme::SPatch).unwrap();
    let patch: Patch = sample.patches().unwrap().remove(0);
    let SurfacePoint { position, normal, mean, gauss, .. } = patch.evaluate(0.0, 0.0).unwrap();
    assert!(
        patch.sides() == 5
            && patch.scheme() == Scheme::SPatch
            && normal[2] > 0.5
            && (mean + gauss + position[2]).is_finite()
    );
    let RationalBezier { degree, control_points, .. } = patch.to_bezier_by_composition().unwrap();
    assert_eq!(control_points.len(), (degree + 1) * (degree + 1));
    assert_eq!([Scheme::Cb as u8, Scheme::Warren as u8], [0, 7]);
    let _: [Vec<String>; 2] = [scene("mouse"), case("clean.obj")].map(|file| Scene::open(file).unwrap().warnings());
    let _: fn() -> std::process::ExitCode = run_command_line;
}

#[test]
fn the_examples_run() {
    let folder = Folder::new();
    let files = ["closed.step", "table.step"].map(|name| folder.path(name));
    let Some(filled) = example("fill_hole", &[format!("{ROOT}/scenes/housing.step").as_ref(), &files[0]]) else {
        return;
    };
    let compared = example("compare_schemes", &[]).unwrap();
    let surfaced = example("surface_table", &[&files[1]]).unwrap();
    assert!(
        [&filled, &compared, &surfaced].iter().all(|ran| ran.code == 0 && ran.err.is_empty()),
        "{filled:?} {compared:?} {surfaced:?}"
    );
    assert!(filled.out.contains("0 holes are left") && surfaced.out.starts_with("12 patches, which share 17 G2 edges"));
    assert_eq!(compared.out.lines().count(), 1 + Scheme::all().len());
    if has_open_cascade() {
        let [solid, sheet] = &inspect(&files)[..] else { unreachable!() };
        assert!(solid.valid && solid.solids == 1, "{solid:?}");
        assert!(sheet.valid && sheet.crease < 0.05 && sheet.curvature_jump < 0.03, "{sheet:?}");
    }
}
