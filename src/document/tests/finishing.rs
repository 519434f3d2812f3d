//! Steps, against the formulas for their volumes.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use super::*;
use crate::math::Curve;
use crate::steps::{Action, Corners, Curves, Step};
use crate::{ErrorKind, NurbsCurve, Operation, RoundProfile};

const UP: [f64; 3] = [0.0, 0.0, 1.0];
const DOWN: [f64; 3] = [0.0, 0.0, -1.0];

fn plain(curve: Curve) -> NurbsCurve {
    let control_points = curve.points.iter().map(|&point| point.into()).collect();
    NurbsCurve { degree: curve.degree(), knots: curve.basis.knots, control_points, weights: curve.weights }
}

fn polyline(points: &[[f64; 3]]) -> Vec<NurbsCurve> {
    points.windows(2).map(NurbsCurve::bezier).collect()
}

fn rectangle([x, y, z]: [f64; 3], [width, depth]: [f64; 2]) -> Vec<NurbsCurve> {
    polyline(&[[x, y, z], [x + width, y, z], [x + width, y + depth, z], [x, y + depth, z], [x, y, z]])
}

fn arc(center: [f64; 3], x: Vec3, y: Vec3, angle: f64) -> Vec<NurbsCurve> {
    vec![plain(shapes::arc(center.into(), x, y, 0.0, angle).unwrap())]
}

fn circle(center: [f64; 3], radius: f64) -> Vec<NurbsCurve> {
    arc(center, Vec3::x() * radius, Vec3::y() * radius, TAU)
}

fn with(mut scene: Scene, operation: Operation) -> Scene {
    scene.add_step(&operation).unwrap();
    scene
}

fn extruded(profile: Vec<NurbsCurve>, height: f64, draft: f64) -> Scene {
    with(Scene::default(), Operation::Extrude { profile, by: [0.0, 0.0, height], draft })
}

fn block() -> Scene {
    extruded(rectangle([0.0; 3], [60.0, 50.0]), 40.0, 0.0)
}

const BLOCK: f64 = 60.0 * 50.0 * 40.0;

fn round(radius: f64, at: &[[f64; 3]], profile: RoundProfile, setback: Option<f64>) -> Operation {
    Operation::Round { radius, at: at.into(), profile, setback, corners: None }
}

fn wall(wall: f64, open: &[[f64; 3]]) -> Operation {
    Operation::Thicken { wall, open: open.into(), outward: false }
}

/// Of a scene that has no fault.
#[track_caller]
fn volume(scene: &Scene, solids: usize) -> f64 {
    let verdict = scene.verdict();
    assert!(
        verdict.diagnostics.is_empty() && verdict.solids == solids && verdict.free_edges == 0,
        "{verdict}: {:?}",
        scene.warnings()
    );
    verdict.volume.unwrap()
}

#[track_caller]
fn assert_volume(scene: &Scene, solids: usize, expected: f64) {
    let found = volume(scene, solids);
    assert!((found / expected - 1.0).abs() < 2e-5, "{found}, not {expected}");
}

fn kinds(scene: &Scene) -> Vec<&'static str> {
    let faces = scene.finished().faces().clone();
    let mut kinds: Vec<_> =
        faces.values().filter_map(|face| Some(face.solved.as_ref()?.surface.window.surface().kind())).collect();
    kinds.sort_unstable();
    kinds.dedup();
    kinds
}

#[test]
fn extrusions_are_exact_with_holes_and_with_draft() {
    let washer = extruded([circle([0.0; 3], 20.0), circle([3.0, 0.0, 0.0], 8.0)].concat(), -5.0, 0.0);
    assert_volume(&washer, 1, PI * (400.0 - 64.0) * 5.0);
    assert_eq!(kinds(&washer), ["cylinder", "plane"]);

    let lean = 30.0 * 5f64.to_radians().tan();
    let cone = extruded(circle([0.0; 3], 20.0), 30.0, 5.0);
    assert_volume(&cone, 1, PI * 10.0 * (400.0 + 20.0 * (20.0 - lean) + (20.0 - lean).powi(2)));
    assert_eq!(kinds(&cone), ["cone", "plane"]);
    let frustum = 30.0 * (60.0 * 50.0 - (60.0 + 50.0) * lean + 4.0 / 3.0 * lean * lean);
    assert_volume(&extruded(rectangle([0.0; 3], [60.0, 50.0]), 30.0, 5.0), 1, frustum);
    let outward = 30.0 * (60.0 * 50.0 + (60.0 + 50.0) * lean + 4.0 / 3.0 * lean * lean);
    assert_volume(&extruded(rectangle([0.0; 3], [60.0, 50.0]), 30.0, -5.0), 1, outward);
}

#[test]
fn revolved_and_swept_bodies_keep_to_pappus() {
    let revolved = |profile, angle| {
        with(Scene::default(), Operation::Revolve { profile, origin: [0.0; 3], axis: [0.0, 1.0, 0.0], angle })
    };
    let torus = revolved(circle([30.0, 0.0, 0.0], 8.0), 360.0);
    assert_volume(&torus, 1, PI * 64.0 * TAU * 30.0);
    assert_eq!(kinds(&torus), ["torus"]);
    assert_volume(&revolved(rectangle([10.0, 0.0, 0.0], [6.0, 20.0]), -100.0), 1, 120.0 * 13.0 * 100f64.to_radians());
    assert_volume(&revolved(rectangle([0.0; 3], [6.0, 20.0]), 360.0), 1, PI * 36.0 * 20.0);
    assert_volume(&revolved(arc([0.0; 3], Vec3::y() * -9.0, Vec3::x() * 9.0, PI), 360.0), 1, 4.0 / 3.0 * PI * 729.0);

    let swept = |profile, rails| with(Scene::default(), Operation::Sweep { profile, rails });
    let bend = [
        polyline(&[[0.0; 3], [0.0, 0.0, 25.0]]),
        arc([20.0, 0.0, 25.0], Vec3::x() * -20.0, Vec3::z() * 20.0, PI / 2.0),
    ];
    let pipe = swept(circle([0.0; 3], 5.0), bend.concat());
    assert_volume(&pipe, 1, PI * 25.0 * (25.0 + 10.0 * PI));
    assert_eq!(kinds(&pipe), ["cylinder", "plane", "torus"]);
    let rail =
        Curve::bezier([[0.0; 3], [0.0, 0.0, 30.0], [30.0, 0.0, 40.0], [40.0, 30.0, 70.0]].map(Vec3::from).into());
    let length = rail.to_piecewise().length_between(0.0, 1.0);
    assert_volume(&swept(rectangle([-3.0, -2.0, 0.0], [6.0, 4.0]), vec![plain(rail)]), 1, 24.0 * length);
    let rails = [polyline(&[[-10.0, 0.0, 0.0], [-4.0, 0.0, 30.0]]), polyline(&[[10.0, 0.0, 0.0], [4.0, 0.0, 30.0]])];
    assert_volume(&swept(circle([0.0; 3], 10.0), rails.concat()), 1, PI * 10.0 * (100.0 + 40.0 + 16.0));
}

#[test]
fn cuts_pockets_and_joins_take_and_add_what_they_should() {
    let slot = || rectangle([10.0, 20.0, 70.0], [24.0, 10.0]);
    assert_volume(
        &with(block(), Operation::CutByOutline { outline: slot(), along: UP, split: false }),
        1,
        BLOCK - 9600.0,
    );
    assert_volume(&with(block(), Operation::CutByOutline { outline: slot(), along: UP, split: true }), 2, BLOCK);
    for depth in [3.0, -2.0] {
        assert_volume(
            &with(block(), Operation::Pocket { outline: slot(), along: DOWN, depth }),
            1,
            BLOCK - 240.0 * depth,
        );
        let ring = [circle([30.0, 25.0, 50.0], 9.0), circle([30.0, 25.0, 50.0], 5.0)].concat();
        assert_volume(
            &with(block(), Operation::Pocket { outline: ring, along: DOWN, depth }),
            1,
            BLOCK - PI * 56.0 * depth,
        );
    }
    let mouse = sample("Computer mouse").scene().clone();
    let dent = Operation::Pocket { outline: circle([5.0, 4.0, 60.0], 12.0), along: DOWN, depth: 1.5 };
    assert_volume(&with(mouse.clone(), dent), 1, volume(&mouse, 1) - PI * 144.0 * 1.5);

    let parting = polyline(&[[10.0, -9.0, 10.0], [30.0, -9.0, 10.0], [40.0, -9.0, 25.0]]);
    let parted = with(block(), Operation::CutByOutline { outline: parting, along: [0.0, 1.0, 0.0], split: false });
    assert_volume(&parted, 2, BLOCK);
    let rejoined = with(parted, Operation::Join { bodies: None });
    assert!(rejoined.finished().faces().len() == 6 && (volume(&rejoined, 1) - BLOCK).abs() < 1e-3);

    let post = || Box::new(extruded(circle([30.0, 25.0, 30.0], 6.0), 25.0, 0.0));
    assert_volume(&with(block(), Operation::Join { bodies: Some(post()) }), 1, BLOCK + PI * 36.0 * 15.0);
    assert_volume(&with(block(), Operation::CutByBodies { bodies: post(), split: false }), 1, BLOCK - PI * 36.0 * 10.0);
}

#[test]
fn rounds_and_walls_have_their_volumes() {
    let [a, b, c] = [60.0, 50.0, 40.0].map(|side| side - 12.0);
    let rounded = with(block(), round(6.0, &[], RoundProfile::Arc, None));
    assert_volume(
        &rounded,
        1,
        a * b * c + 12.0 * (a * b + b * c + c * a) + PI * 36.0 * (a + b + c) + 4.0 / 3.0 * PI * 216.0,
    );
    assert_eq!(kinds(&rounded), ["cylinder", "plane", "sphere"]);
    let edge = [[30.0, 0.0, 40.0]];
    assert_volume(
        &with(block(), round(6.0, &edge, RoundProfile::Arc, None)),
        1,
        BLOCK - 60.0 * 36.0 * (1.0 - PI / 4.0),
    );
    assert_volume(&with(block(), round(6.0, &edge, RoundProfile::Chamfer, None)), 1, BLOCK - 60.0 * 18.0);

    assert_volume(&with(block(), wall(2.0, &[])), 1, BLOCK - 56.0 * 46.0 * 36.0);
    assert_volume(&with(block(), wall(2.0, &[[30.0, 25.0, 40.0]])), 1, BLOCK - 56.0 * 46.0 * 38.0);
    // The rounds are smaller than the wall, and leave no trace inside.
    assert_volume(&with(rounded.clone(), wall(8.0, &[])), 1, volume(&rounded, 1) - 44.0 * 34.0 * 24.0);
    // So is a G2 round, although its offset folds only along its middle.
    let blended = with(extruded(circle([0.0; 3], 20.0), 30.0, 0.0), round(1.5, &[], RoundProfile::G2, None));
    assert_volume(&with(blended.clone(), wall(2.0, &[])), 1, volume(&blended, 1) - PI * 18.0 * 18.0 * 26.0);
    let coat = 4.0 * (3000.0 + 2000.0 + 2400.0) + PI * 4.0 * 150.0 + 4.0 / 3.0 * PI * 8.0;
    assert_volume(&with(block(), Operation::Thicken { wall: 2.0, open: vec![], outward: true }), 1, coat);
}

#[test]
fn a_round_ends_in_a_point_where_its_edge_fades() {
    let trunk = with(
        Scene::default(),
        Operation::Extrude {
            profile: arc([-60.0, 0.0, 0.0], Vec3::y() * 20.0, Vec3::z() * 20.0, TAU),
            by: [120.0, 0.0, 0.0],
            draft: 0.0,
        },
    );
    let tee = with(trunk, Operation::Join { bodies: Some(extruded(circle([0.0; 3], 20.0), 60.0, 0.0).into()) });
    // Two pipes of one radius have half of a Steinmetz solid in common.
    let exact = PI * 400.0 * 180.0 - 8.0 / 3.0 * 8000.0;
    assert_volume(&tee, 1, exact);
    let rounded = with(tee, round(4.0, &[[20.0, 0.0, 20.0], [-20.0, 0.0, 20.0]], RoundProfile::Arc, None));
    let keeps_the_point = rounded.finished().vertices().values().any(|point| (point - Vec3::y() * 20.0).norm() < 1e-3);
    assert!(keeps_the_point && (100.0..600.0).contains(&(volume(&rounded, 1) - exact)));
}

#[test]
fn a_g2_round_meets_its_faces_in_their_curvature() {
    let scene =
        with(extruded(circle([0.0; 3], 20.0), 30.0, 0.0), round(4.0, &[[20.0, 0.0, 30.0]], RoundProfile::G2, None));
    let body = scene.filled_body().unwrap();
    let blend = body.faces.iter().find(|face| face.name == "Face of Round 2").unwrap();
    let landmarks = blend.patch.landmarks();
    for (point, curvature) in [([0.0, 16.0, 30.0], 0.0), ([0.0, 20.0, 26.0], 1.0 / 40.0)] {
        let sample = blend.patch.sample(blend.patch.closest(point.into(), &landmarks));
        assert!(
            (sample.position - Vec3::from(point)).norm() < 1e-6 && (sample.mean.abs() - curvature).abs() < 1e-6,
            "{sample:?}"
        );
    }
}

#[test]
fn a_corner_takes_a_scheme_a_fullness_and_a_center() {
    let three = [[30.0, 0.0, 40.0], [0.0, 25.0, 40.0], [0.0, 0.0, 20.0]];
    let mut document = Document::new(with(block(), round(6.0, &three, RoundProfile::Arc, Some(14.0))));
    let mut middle_with = |corners: Corners| {
        let mut step = document.scene().steps[1].clone();
        let Action::Round { corners: own, .. } = &mut step.action else { unreachable!() };
        own.clone_from(&corners);
        document.apply(&Edit::SetStep(step)).unwrap();
        volume(document.scene(), 1);
        let stage = document.scene().last_stage().unwrap();
        let [id] = stage.corners_of(2)[..] else { panic!("not one corner") };
        let patch = solve::patch(&stage.model, id).unwrap();
        assert!(patch.scheme() == corners.scheme && stage.model.face(id).sides.len() == 6);
        (stage.origins[&id].clone(), patch.middle())
    };
    let (corner, fair) = middle_with(Corners::of(Scheme::Spline));
    for scheme in Corners::SCHEMES {
        assert!((middle_with(Corners::of(scheme)).1 - fair).norm() < 1.0, "{scheme}");
    }
    let (plain, lift) = (middle_with(Corners::default()).1, Vec3::new(0.3, 0.3, -0.3));
    let lifted = middle_with(Corners { lifts: [(corner, lift)].into(), ..Corners::default() }).1;
    assert!((lifted - plain - lift).norm() < 1e-9);
    assert!((middle_with(Corners { fullness: Some(0.75), ..Corners::default() }).1 - plain).norm() > 1e-3);
}

#[test]
fn a_size_that_does_not_fit_names_one_that_does_and_changes_nothing() {
    for (operation, limit) in
        [(wall as fn(f64, &[[f64; 3]]) -> Operation, 20.0), (|size, at| round(size, at, RoundProfile::Arc, None), 20.0)]
    {
        let mut scene = block();
        let error = scene.add_step(&operation(27.0, &[])).unwrap_err();
        let largest: f64 = error.to_string().rsplit(' ').nth(1).unwrap().parse().unwrap();
        assert!(
            scene == block() && error.kind() == ErrorKind::Geometry && error.to_string().contains(" at ("),
            "{error}"
        );
        assert!(
            (0.9 * limit..=limit).contains(&largest) && scene.add_step(&operation(largest, &[])).is_ok(),
            "{error}"
        );
    }
    for operation in
        [wall(f64::NAN, &[]), wall(-1.0, &[]), Operation::CutByPlane { point: UP, normal: [0.0; 3], split: false }]
    {
        assert_eq!(block().add_step(&operation).unwrap_err().kind(), ErrorKind::InvalidValue);
    }
    let missed = with(block(), Operation::CutByPlane { point: [0.0, 0.0, 50.0], normal: UP, split: false });
    assert_eq!(codes(&missed.verdict().diagnostics), ["nothing-to-do"]);
}

/// A rectangle that is extruded, rounded along one edge and hollowed.
fn live_box() -> Document {
    let mut document = Document::default();
    let corners = [[0.0, 0.0], [60.0, 0.0], [60.0, 50.0], [0.0, 50.0], [0.0, 0.0]].map(|[x, y]| Vec3::new(x, y, 0.0));
    document.apply(&Edit::AddLooseCurve(shapes::polyline(&corners).unwrap(), 1e-3)).unwrap();
    let profile = Curves::Drawn(document.scene().model.edges().keys().copied().collect());
    document
        .apply(&Edit::SetStep(Step::after(
            &[],
            Action::Extrude { profile, along: Vec3::z(), length: 40.0, draft: 0.0 },
        )))
        .unwrap();
    let rounded = with(document.scene().clone(), round(6.0, &[[60.0, 50.0, 20.0]], RoundProfile::Arc, None));
    Document::new(with(rounded, wall(2.0, &[[30.0, 25.0, 40.0]])))
}

fn live_volume(width: f64) -> f64 {
    let area = |inset: f64| (width - 2.0 * inset) * (50.0 - 2.0 * inset) - (6.0 - inset).powi(2) * (1.0 - PI / 4.0);
    40.0 * area(0.0) - 38.0 * area(2.0)
}

#[test]
fn steps_follow_their_curves_and_are_undone_saved_skipped_and_applied() {
    let mut document = live_box();
    assert_volume(document.scene(), 1, live_volume(60.0));
    let widened = |document: &Document, x: f64| {
        let right = document.scene().model.vertices().iter().filter(|(_, point)| point.x > 0.0);
        Edit::Move(right.map(|(&id, point)| (Handle::Vertex(id), Vec3::new(x, point.y, 0.0))).collect())
    };
    // The corner that was picked is then farther from the pick's point than its neighbour is.
    document.apply(&widened(&document, 200.0)).unwrap();
    assert_volume(document.scene(), 1, live_volume(200.0));
    assert!(
        document.scene().finished().vertices().values().all(|point| (point - Vec3::new(200.0, 50.0, 0.0)).norm() > 1.0)
    );

    let again = reopened(document.scene());
    let stored = again.memo.known(&again.model, &again.steps).expect("the result is stored");
    assert!(again == *document.scene() && stored.model.faces().len() == document.scene().finished().faces().len());
    assert_volume(&again, 1, live_volume(200.0));

    document.apply(&widened(&document, 5.0)).unwrap();
    let failed: Vec<bool> = document.scene().list_steps().iter().map(|step| step.failure.is_some()).collect();
    assert!(
        failed == [false, true, false] && codes(&reopened(document.scene()).verdict().diagnostics) == ["step-skipped"]
    );
    assert!(document.apply(&Edit::ApplyStep(3)).is_err());
    document.undo();

    let live = document.scene().clone();
    document.apply(&Edit::ApplyStep(1)).unwrap();
    assert!(document.scene().steps.len() == 2 && document.scene().model.faces().len() == 6);
    assert_volume(document.scene(), 1, live_volume(200.0));
    document.undo();
    assert!(*document.scene() == live);
    document.apply(&Edit::DeleteStep(2)).unwrap();
    assert_volume(document.scene(), 1, 200.0 * 50.0 * 40.0 - 196.0 * 46.0 * 38.0);
}

#[test]
fn under_mirror_an_outline_cuts_both_sides() {
    let mut document = sample("Computer mouse");
    let whole = volume(document.scene(), 1);
    let ring = shapes::arc(Vec3::new(0.0, -14.0, 60.0), Vec3::x() * 6.0, Vec3::y() * 6.0, 0.0, TAU).unwrap();
    document.apply(&Edit::AddLooseCurve(ring, 1e-3)).unwrap();
    let outline = Curves::Drawn(document.scene().model.edges().keys().last().copied().into_iter().collect());
    document
        .apply(&Edit::SetStep(Step::after(&[], Action::Relief { outline, along: -Vec3::z(), depth: 2.0 })))
        .unwrap();
    assert_volume(document.scene(), 1, whole - 2.0 * PI * 36.0 * 2.0);
}

#[test]
fn a_projected_outline_divides_the_skin_and_keeps_its_size() {
    let mut document = Document::new(Scene { reference: None, ..sample("Sphere").scene().clone() });
    let (whole, count) = (volume(document.scene(), 1), document.scene().model.edges().len());
    let corners =
        [[-4.0, -3.0], [20.0, -3.0], [20.0, 7.0], [-4.0, 7.0], [-4.0, -3.0]].map(|[x, y]| Vec3::new(x, y, 90.0));
    document.apply(&Edit::AddLooseCurve(shapes::polyline(&corners).unwrap(), 1e-3)).unwrap();
    let outline: Vec<EdgeId> = document.scene().model.edges().keys().skip(count).copied().collect();
    document.apply(&Edit::Project(outline.clone(), -Vec3::z())).unwrap();
    document.apply(&Edit::Delete(outline, vec![])).unwrap();
    let model = &document.scene().model;
    let inlaid = model.edges().values().filter(|edge| edge.inlay.is_some()).map(|edge| edge.curve.to_piecewise());
    let bounds = crate::math::Bounds::of_curves(inlaid);
    assert!(
        model.faces().len() == 12
            && ((bounds.max - bounds.min).xy() - crate::math::Vec2::new(24.0, 10.0)).norm() < 1e-2,
        "{bounds:?}"
    );
    assert_volume(document.scene(), 1, whole);
}

fn random_body(rng: &mut Rng, center: Vec3, size: f64) -> Scene {
    let mut about = |value: f64| value * size * (0.7 + 0.6 * rng.f64());
    let [a, b, c] = [about(0.5), about(0.4), about(0.7)];
    let at = |x: f64, y: f64, z: f64| <[f64; 3]>::from(center + Vec3::new(x, y, z));
    let base = at(0.0, 0.0, -c / 2.0);
    let revolved =
        |profile| with(Scene::default(), Operation::Revolve { profile, origin: center.into(), axis: UP, angle: 360.0 });
    match rng.usize(..6) {
        0 => extruded(rectangle(at(-a, -b, -c / 2.0), [2.0 * a, 2.0 * b]), c, 6.0 * rng.f64()),
        1 => extruded(circle(base, a), c, 8.0 * rng.f64()),
        2 => extruded(arc(base, Vec3::x() * (a + b / 2.0), Vec3::y() * b, TAU), c, 0.0),
        3 => revolved(arc(center.into(), Vec3::z() * -a, Vec3::x() * a, PI)),
        4 => revolved(arc(at(a, 0.0, 0.0), Vec3::x() * (0.4 * a), Vec3::z() * (0.4 * a), TAU)),
        _ => {
            let side = [at(b, 0.0, -c), at(1.6 * a, 0.0, -c / 3.0), at(0.6 * b, 0.0, c / 3.0), at(0.8 * b, 0.0, c)];
            let lids = polyline(&[side[3], at(0.0, 0.0, c), at(0.0, 0.0, -c), side[0]]);
            revolved([vec![NurbsCurve::bezier(&side)], lids].concat())
        }
    }
}

/// Sizes are such as a designer would try on a body of 100 mm.
fn random_operation(rng: &mut Rng, scene: &Scene) -> Operation {
    let meshes = scene.meshes(4).unwrap();
    let face = &meshes[rng.usize(..meshes.len())];
    let on_face = crate::math::mean(
        face.triangles[rng.usize(..face.triangles.len())].map(|k| Vec3::from(face.positions[k as usize])),
    );
    let (middle, way) = (scene.finished().bounds().center(), jitter(rng, 1.0));
    let has_crease = scene.finished().edges().values().any(|edge| edge.is_sharp());
    match rng.usize(..7) {
        0 => Operation::CutByPlane { point: (middle + jitter(rng, 8.0)).into(), normal: way.into(), split: rng.bool() },
        1 => Operation::CutByBodies { bodies: random_body(rng, on_face, 25.0).into(), split: false },
        2 => Operation::Join { bodies: Some(random_body(rng, on_face, 30.0).into()) },
        3 => Operation::CutByOutline {
            outline: circle(on_face.lerp(&middle, 0.5).into(), 4.0 + 4.0 * rng.f64()),
            along: (way * 0.2 + Vec3::z()).into(),
            split: rng.bool(),
        },
        4 | 5 if has_crease => round(
            0.5 + rng.f64(),
            &[on_face.into()],
            [RoundProfile::Arc, RoundProfile::Chamfer, RoundProfile::G2][rng.usize(..3)],
            None,
        ),
        _ => wall(0.8 + rng.f64(), &[on_face.into()][..usize::from(has_crease && rng.bool())]),
    }
}

/// Returns the fraction of steps that gave a body.
fn random_chains(seeds: Range<u64>) -> f64 {
    let (mut sound, mut all) = (0, 0);
    for seed in seeds {
        let rng = &mut Rng::with_seed(seed);
        let mut scene = match seed % 5 {
            0 => sample("Computer mouse").scene().clone(),
            _ => random_body(rng, Vec3::zeros(), 70.0),
        };
        let mut has_wall = false;
        for _ in 0..3 {
            // Nobody hollows a wall.
            let is_new = |operation: &Operation| !has_wall || !matches!(operation, Operation::Thicken { .. });
            let operation = std::iter::repeat_with(|| random_operation(rng, &scene)).find(is_new).unwrap();
            let before = scene.verdict().volume.unwrap();
            all += 1;
            if let Err(error) = scene.add_step(&operation) {
                println!("seed {seed}, after {:?}: {error}", scene.steps.iter().map(Step::label).collect::<Vec<_>>());
                assert!(error.to_string().contains(" ("), "seed {seed} has no place: {error}");
                continue;
            }
            let verdict = scene.verdict();
            assert!(verdict.is_sound() && verdict.free_edges == 0, "seed {seed}: {:?}", scene.warnings());
            let gain = verdict.volume.unwrap() / before - 1.0;
            match operation {
                Operation::CutByPlane { split: true, .. } | Operation::CutByOutline { split: true, .. } => {
                    assert!(gain.abs() < 1e-4, "seed {seed}: {gain}")
                }
                Operation::Join { .. } => assert!(gain > -1e-4, "seed {seed}: {gain}"),
                Operation::Round { .. } => assert!(gain.abs() < 0.2, "seed {seed}: {gain}"),
                _ => assert!(gain < 1e-4, "seed {seed}: {gain}"),
            }
            has_wall |= matches!(operation, Operation::Thicken { .. });
            sound += 1;
        }
    }
    println!("{sound} of {all} random steps are sound");
    f64::from(sound) / f64::from(all)
}

#[test]
fn three_random_steps_give_a_sound_body_or_a_clear_error() {
    assert!(random_chains(0..20) >= 0.95);
}

#[test]
#[ignore = "survey"]
fn three_random_steps_on_more_seeds() {
    assert!(random_chains(20..170) >= 0.95);
}
