//! Finding loops, lofting, closing, tidying, and the warnings about a model as a whole.

use std::f64::consts::{PI, TAU};

use super::*;
use crate::diagnostics::Diagnostic;
use crate::formats::{Import, Reading};
use crate::math::{Bounds, Curve, largest};
use crate::model::Loop;
use crate::operations::fill::inner_loops;
use crate::operations::shaping::Setting;
use crate::{regions, solve};

pub(super) fn scene_of(curves: Vec<Curve>, reading: Reading) -> Scene {
    let mut import = Import::default();
    import.curves = curves;
    import.into_scene(reading, &Default::default()).unwrap()
}

pub(super) fn filled(curves: Vec<Curve>) -> Scene {
    scene_of(curves, Reading::default())
}

fn cage(text: &str) -> Scene {
    Scene::from_bytes(text.as_bytes(), "obj", Reading::default()).unwrap()
}

pub(super) fn line(from: [f64; 3], to: [f64; 3]) -> Curve {
    shapes::line(from.into(), to.into()).unwrap()
}

fn outline(points: &[[f64; 3]]) -> Vec<Curve> {
    (0..points.len()).map(|k| line(points[k], points[(k + 1) % points.len()])).collect()
}

pub(super) fn square(half: f64, z: f64) -> Vec<Curve> {
    outline(&[[-half, -half, z], [half, -half, z], [half, half, z], [-half, half, z]])
}

pub(super) fn circle(radius: f64, z: f64, start: f64) -> Curve {
    shapes::arc(Vec3::z() * z, Vec3::x() * radius, Vec3::y() * radius, start, start).unwrap()
}

fn pyramid(half: f64, height: f64) -> Vec<Curve> {
    let rising = square(half, 0.0).into_iter().map(|side| line(side.start().into(), [0.0, 0.0, height]));
    square(half, 0.0).into_iter().chain(rising).collect()
}

/// Of the closed mesh, which is positive if it faces outward.
pub(super) fn volume(scene: &Scene) -> f64 {
    let body = solve::body(&scene.model).unwrap();
    let mesh = Mesh::new(&body, 48).unwrap();
    assert!(is_watertight(&mesh));
    let cones = |part: crate::mesh::FaceMesh| {
        let corners = part.triangles.iter().map(|triangle| triangle.map(|k| part.vertices[k as usize].position));
        corners.map(|[a, b, c]| a.dot(&b.cross(&c)) / 6.0).sum::<f64>()
    };
    mesh.map_parts(cones).sum()
}

pub(super) fn assert_volume(scene: &Scene, expected: f64) {
    assert!((volume(scene) / expected - 1.0).abs() < 2e-3, "{} is not {expected}", volume(scene));
}

fn faults(scene: &Scene) -> Vec<&'static str> {
    codes(&scene.verdict().diagnostics)
}

/// Applies an edit, and checks that one undo step takes it back.
fn edited(scene: &Scene, edit: Edit) -> Scene {
    let mut document = Document::new(scene.clone());
    document.apply(&edit).unwrap();
    let after = document.scene().clone();
    document.undo();
    assert!(document.scene().model == scene.model && !document.can_undo(), "{edit:?}");
    after
}

/// Where the faces point, as the network has them, from the middle of the whole or from an axis.
fn faces_away_from(scene: &Scene, core: impl Fn(Vec3) -> Vec3) -> bool {
    scene.model.faces().iter().all(|(&id, face)| {
        let patch = solve::patch(&scene.model, id).unwrap();
        let sample = patch.sample(patch.site_of(Default::default()));
        (sample.normal.dot(&(sample.position - core(sample.position))) > 0.0) != face.flipped
    })
}

#[test]
fn a_tube_closes_with_one_guide_or_two_however_slender() {
    for (height, guides) in [(2.0, 2), (30.0, 2), (2000.0, 2), (30.0, 1)] {
        let rulings = [10.0, -10.0].map(|x| line([x, 0.0, 0.0], [x, 0.0, height]));
        let scene = filled([&[circle(10.0, 0.0, 1.0), circle(10.0, height, 4.0)], &rulings[..guides]].concat());
        assert_volume(&scene, PI * 100.0 * height);
        assert_eq!(scene.warnings(), [""; 0]);
    }
}

#[test]
fn one_curved_guide_between_circles_gives_a_barrel() {
    let guide = Curve::bezier(vec![Vec3::new(10.0, 0.0, 0.0), Vec3::new(18.0, 0.0, 15.0), Vec3::new(10.0, 0.0, 30.0)]);
    // The radius is 10 + 16 t (1 − t).
    let exact = PI * 30.0 * (100.0 + 320.0 / 6.0 + 256.0 / 30.0);
    assert_volume(&filled(vec![circle(10.0, 0.0, 0.0), circle(10.0, 30.0, 2.0), guide]), exact);
}

#[test]
fn a_loft_does_not_twist_and_is_closed_on_request() {
    let turned = |curve: Curve| curve.mapped(|point| Vec3::new(point.y, -point.x, point.z)).reversed();
    let circles = vec![circle(10.0, 40.0, 2.0).reversed(), circle(20.0, 0.0, 0.3), circle(15.0, 20.0, 5.0)];
    let squares = [square(10.0, 0.0), square(5.0, 30.0).into_iter().map(turned).collect()].concat();
    for (sections, exact) in [(circles, PI * 40.0 * 700.0 / 3.0), (squares, 7000.0)] {
        let open = scene_of(sections.clone(), Reading { loft: true, ..Reading::default() });
        assert_eq!(faults(&open), ["opening"; 2]);
        assert_volume(&edited(&open, Edit::Close), exact);
        // In the window, each section has been given a lid first.
        let closed = edited(&edited(&filled(sections), Edit::Loft(Default::default())), Edit::Close);
        assert_volume(&closed, exact);
        assert!(closed.warnings().is_empty() && faces_away_from(&closed, |_| Vec3::z() * 15.0));
    }
}

#[test]
fn a_loft_joins_a_square_to_a_circle_and_skins_open_sections() {
    let loft = Reading { loft: true, ..Reading::default() };
    let duct = edited(&scene_of([square(10.0, 0.0), vec![circle(10.0, 30.0, 0.4)]].concat(), loft), Edit::Close);
    assert!(duct.warnings().is_empty() && (PI * 3000.0..12_000.0).contains(&volume(&duct)));

    let arc = |z: f64| shapes::arc(Vec3::z() * z, Vec3::x() * 10.0, Vec3::y() * 10.0, 0.0, 1.5).unwrap();
    let sheet = scene_of(vec![arc(0.0), arc(20.0), arc(10.0).reversed()], loft).patches().unwrap();
    let area: f64 = sheet.iter().map(|patch| crate::analysis::Measures::of(patch).area).sum();
    assert!(sheet.len() == 2 && (area / 300.0 - 1.0).abs() < 1e-4, "{area}");
}

#[test]
fn sections_that_cannot_be_lofted_are_named() {
    let side_by_side = vec![circle(10.0, 0.0, 0.0), circle(10.0, 0.0, 0.0).mapped(|point| point + Vec3::x() * 50.0)];
    let mixed = vec![circle(10.0, 0.0, 0.0), line([0.0, 0.0, 20.0], [9.0, 0.0, 20.0])];
    for (curves, cause) in
        [(side_by_side, "in one plane, at ("), (mixed, "is open, unlike"), (square(1.0, 0.0), "two or more")]
    {
        let error = filled(curves).edit(&Edit::Loft(Default::default())).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_large_base_is_left_open_with_a_warning_until_it_is_closed() {
    let open = filled(pyramid(10.0, 14.0).iter().map(|curve| curve.mapped(|point| point + Vec3::x())).collect());
    let closed = edited(&open, Edit::Close);
    assert_volume(&closed, 400.0 * 14.0 / 3.0);
    assert!(closed.warnings().is_empty());
    let mut holed = closed.clone();
    holed.edit(&Edit::Delete(vec![], vec![FaceId(1)])).unwrap();
    assert_eq!(faults(&holed), ["opening"]);

    let mut sheet = filled(square(10.0, 0.0));
    assert!(
        codes(&sheet.edit(&Edit::Close).unwrap().diagnostics) == ["rim-left-open"] && sheet.model.faces().len() == 1
    );
}

#[test]
fn a_bent_pipe_with_open_ends_faces_outward() {
    let radial = |angle: f64| Vec3::new(angle.cos(), angle.sin(), 0.0);
    for sweep in [PI, 1.6 * PI] {
        let section = |k: u32| {
            let radial = radial(sweep * f64::from(k) / 6.0);
            shapes::arc(radial * 50.0, radial * 6.0, Vec3::z() * 6.0, 0.0, 0.0).unwrap()
        };
        let handle = scene_of((0..=6).map(section).collect(), Reading { loft: true, ..Reading::in_scheme(Scheme::Mp) });
        assert!(faces_away_from(&handle, |point| radial(point.y.atan2(point.x)) * 50.0), "{sweep}");
    }
}

#[test]
fn a_body_that_is_filled_loop_by_loop_ends_up_facing_outward() {
    let mut scene = filled(pyramid(10.0, 25.0));
    scene.edit(&Edit::Delete(vec![], scene.face_ids())).unwrap();
    // A flat patch on its own faces up, which for the base is inward.
    scene.edit(&Edit::FillCurves((0..4).map(EdgeId).collect())).unwrap();
    scene.edit(&Edit::FillAll).unwrap();
    assert!(scene.model.faces().len() == 5 && faces_away_from(&scene, |_| Vec3::z()));
}

#[test]
fn a_wire_handle_bounds_nothing_and_disturbs_nothing() {
    let rulings = [10.0, -10.0].map(|x| line([x, 0.0, 0.0], [x, 0.0, 30.0]));
    let handle = shapes::through(&[[10.0, 0.0, 8.0], [22.0, 0.0, 15.0], [10.0, 0.0, 22.0]].map(Vec3::from)).unwrap();
    let stray = line([40.0, 0.0, 0.0], [40.0, 0.0, 5.0]);
    let scene = filled([&rulings[..], &[circle(10.0, 0.0, 0.0), circle(10.0, 30.0, 0.0), stray]].concat());
    assert!(faults(&scene) == ["bare-curve"] && scene.verdict().diagnostics[0].place() == Some([40.0, 0.0, 2.5]));
    let cup = edited(&scene, Edit::AddCurve(handle, 0.01));
    assert_volume(&cup, PI * 3000.0);
    assert_eq!(faults(&cup).iter().filter(|&&code| code == "bare-curve").count(), 2);
}

#[test]
fn patches_that_cross_or_overlap_are_reported_with_their_place() {
    let upright = outline(&[[-5.0, 1.0, -5.0], [5.0, 1.0, -5.0], [5.0, 1.0, 5.0], [-5.0, 1.0, 5.0]]);
    let crossing = filled([square(10.0, 0.0), upright].concat());
    let verdict = crossing.verdict();
    let place = verdict.diagnostics[0].place.unwrap();
    assert!(faults(&crossing) == ["crossing"] && !verdict.is_sound());
    assert!(place.x.abs() <= 5.0 && (place.yz() - crate::math::Vec2::x()).norm() < 1e-6, "{place:?}");

    // Two faces on one loop make a closed body with nothing in it.
    let mut flat = filled(square(10.0, 0.0));
    let twin: Loop = flat.model.face(FaceId(0)).outer().collect();
    inner_loops::fill_each(&mut flat.model, vec![twin]);
    assert_eq!(faults(&flat), ["no-volume", "overlap"]);
    assert!(flat.verdict().diagnostics[0].place.unwrap().norm() < 1e-9);
}

#[test]
fn a_patch_that_strays_is_reported() {
    let mut scene = Scene { model: case("sphere-network"), ..Scene::default() };
    scene.edit(&Edit::Set(vec![FaceId(0)], Setting::Weight(None, 40.0))).unwrap();
    let stray = scene.verdict().diagnostics.into_iter().find(|fault| fault.code() == "stray").unwrap();
    assert!(stray.faces == [FaceId(0)] && stray.place.unwrap().norm() > 100.0, "{stray:?}");
}

#[test]
fn a_reported_gap_can_be_closed() {
    let scene = Scene { model: case("wide-gap"), ..Scene::default() };
    let [Diagnostic { finding: Finding::Gap(gap), .. }] = scene.verdict().diagnostics[..] else {
        panic!("{:?}", scene.warnings())
    };
    let closed = edited(&scene, Edit::CloseGap(gap));
    assert!(closed.model.faces().len() == 1 && closed.warnings().is_empty());
}

#[test]
fn another_loop_on_an_edge_can_take_the_place_of_the_patches_there() {
    let scene = filled([square(10.0, 0.0), vec![line([0.0, -10.0, 0.0], [0.0, 10.0, 0.0])]].concat());
    let side = *scene.model.edges().iter().find(|(_, edge)| edge.curve.point(0.5).x == 10.0).unwrap().0;
    let loops = regions::loops_on(&scene.model, side);
    assert_eq!(loops.iter().map(Vec::len).collect::<Vec<_>>(), [4, 6]);
    assert!(scene.clone().edit(&Edit::Overrule(loops[0].clone())).is_err());
    let whole = edited(&scene, Edit::Overrule(loops[1].clone())).patches().unwrap();
    assert!(whole.len() == 1 && (crate::analysis::Measures::of(&whole[0]).area - 400.0).abs() < 1e-6);
}

/// The three great circles of a ball, each quarter drawn on its own with a shaky hand.
fn shaky_ball(rng: &mut Rng) -> Vec<Curve> {
    let quarter = |(axis, quarter): (usize, u32)| {
        let point = |k: u32| {
            let (sin, cos) = (TAU * f64::from(4 * quarter + k) / 16.0).sin_cos();
            let exact = Vec3::ith(axis, 50.0 * cos) + Vec3::ith((axis + 1) % 3, 50.0 * sin);
            exact + if k.is_multiple_of(4) { Vec3::zeros() } else { jitter(rng, 0.5) }
        };
        shapes::through(&(0..=4).map(point).collect::<Vec<_>>()).unwrap()
    };
    (0..3).flat_map(|axis| (0..4).map(move |quarter| (axis, quarter))).map(quarter).collect()
}

#[test]
fn tidying_removes_creases_and_moves_no_curve_further_than_allowed() {
    let drawn = filled(shaky_ball(&mut Rng::with_seed(1)));
    let is_in_curves = |own: &Diagnostic| matches!(own.finding, Finding::Creases { is_at_vertex: true, .. });
    assert!(drawn.verdict().diagnostics.iter().any(is_in_curves));
    for allowed in [0.01, 1.5] {
        let tidied = edited(&drawn, Edit::Tidy(allowed));
        let moved = |(id, edge): (&EdgeId, &std::sync::Arc<crate::model::Edge>)| {
            let before = drawn.model.edge(*id).curve.to_piecewise();
            largest(
                edge.curve
                    .to_piecewise()
                    .polyline(300)
                    .iter()
                    .map(|&point| (before.point(before.closest(point)) - point).norm()),
            )
        };
        let farthest = largest(tidied.model.edges().iter().take(12).map(moved));
        assert!(farthest > 0.0 && farthest <= allowed, "{farthest}");
        assert!(
            allowed < 1.0
                || (worst_crease(&tidied.model) < 0.1 && !tidied.verdict().diagnostics.iter().any(is_in_curves))
        );
    }
}

#[test]
fn tidying_leaves_exact_curves_alone() {
    let mut scene = Scene { model: case("sphere-network"), ..Scene::default() };
    let before = scene.model.clone();
    assert!(codes(&scene.edit(&Edit::Tidy(1.0)).unwrap().diagnostics) == ["nothing-to-do"] && scene.model == before);
}

#[test]
fn a_pin_on_a_swept_patch_is_met_and_leaves_its_edges_smooth() {
    let path = format!("{}/tests/everyday/wing-three-ribs.obj", env!("CARGO_MANIFEST_DIR"));
    let wing = Scene::open(path).unwrap();
    let id = FaceId(2);
    let pin = solve::patch(&wing.model, FaceId(2)).unwrap().middle() + Vec3::new(0.0, 0.0, 10.0);
    let pinned = edited(&wing, Edit::AddPin(id, pin));
    let reached = &pinned.model.face(id).solved.as_ref().unwrap().reached;
    assert!(reached.through.unwrap().amount < 1e-4 && pinned.warnings().is_empty(), "{:?}", pinned.warnings());
    assert!((volume(&pinned) / volume(&wing) - 1.0).abs() < 0.03);
    let saved = crate::formats::ron::write(&pinned, "wing.ron".as_ref()).unwrap();
    assert!(Scene::from_bytes(saved.as_bytes(), "ron", Reading::default()).unwrap().model == pinned.model);
}

#[test]
fn rods_and_slabs_keep_their_proportions() {
    let sizes = [[20.0, 20.0, 200.0], [100.0, 100.0, 8.0], [25.0, 100.0, 100.0], [100.0, 40.0, 100.0]];
    for size in sizes.map(Vec3::from) {
        let corner = |k: usize| {
            format!("v {} {} {}\n", size.x * (k & 1) as f64, size.y * (k >> 1 & 1) as f64, size.z * (k >> 2) as f64)
        };
        let scene = cage(
            &((0..8).map(corner).collect::<String>()
                + "f 1 3 4 2\nf 5 6 8 7\nf 1 2 6 5\nf 3 7 8 4\nf 1 5 7 3\nf 2 4 8 6\n"),
        );
        let points = |patch: &Patch| patch.landmarks().into_iter().map(|(_, point)| point);
        let Bounds { min, max } = Bounds::of(scene.patches().unwrap().iter().flat_map(points));
        // A cube's own cage swells into a ball 1.7 times as wide.
        assert!(
            (max - min).component_div(&size).max() < 1.75
                && scene.verdict().is_sound()
                && !faults(&scene).contains(&"stray"),
            "{:?}",
            max - min
        );
    }
}

#[test]
fn three_faces_on_one_edge_open_as_separate_sheets() {
    let book = cage(
        "v 0 0 0\nv 0 0 9\nv 5 0 0\nv 5 0 9\nv -3 4 0\nv -3 4 9\nv -3 -4 0\nv -3 -4 9\nf 1 2 4 3\nf 1 2 6 5\nf 1 2 8 7\n",
    );
    assert!(solve::body(&book.model).unwrap().shells.len() == 3 && book.warnings().is_empty());
    let finned = cage("v 0 0 0\nv 9 0 0\nv 0 9 0\nv 0 0 9\nv 4 -9 -9\nf 1 3 2\nf 1 2 5\nf 1 2 4\nf 2 3 4\nf 3 1 4\n");
    let shells = solve::body(&finned.model).unwrap().shells;
    assert_eq!(
        shells.iter().map(|shell| (shell.faces.len(), shell.closed)).collect::<Vec<_>>(),
        [(4, true), (1, false)]
    );
}
