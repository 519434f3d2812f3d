//! Dividing faces and edges, which must change no shape.

use std::f64::consts::{PI, TAU};

use super::*;
use crate::analysis::{EdgeContinuity, Measures, VISIBLE_CURVATURE_JUMP};
use crate::diagnostics::Severity;
use crate::fairing::Continuity;
use crate::math::{Vec2, largest, steps};
use crate::operations::draping::draped;

/// The promise of a division, as a fraction of the diagonal.
const SAME_SHAPE: f64 = 1e-5;

fn diagonal(document: &Document) -> f64 {
    solve::body(&document.scene().model).unwrap().bounds().diagonal()
}

fn nearest_on(patches: &[Patch], point: Vec3) -> Vec3 {
    let feet = patches.iter().map(|patch| patch.position(patch.closest(point, &patch.landmarks())));
    crate::math::min_by_score(feet, |foot| (foot - point).norm()).unwrap()
}

/// How far the surfaces of two scenes are apart at most, measured both ways.
fn distance(first: &Scene, second: &Scene) -> f64 {
    let one_way = |from: &Scene, to: &Scene| {
        let targets: Vec<_> = to.patches().unwrap().into_iter().map(|patch| (patch.landmarks(), patch)).collect();
        let distance = |point: Vec3| {
            let feet = targets.iter().map(|(landmarks, patch)| patch.position(patch.closest(point, landmarks)));
            feet.map(|foot| (foot - point).norm()).fold(f64::MAX, f64::min)
        };
        let samples = from.patches().unwrap().into_iter().flat_map(|patch| patch.samples(&patch.triangulation(3)));
        largest(samples.map(|sample| distance(sample.position)))
    };
    one_way(first, second).max(one_way(second, first))
}

fn area(scene: &Scene) -> f64 {
    scene.patches().unwrap().iter().map(|patch| Measures::of(patch).area).sum()
}

fn worst_curvature_jump(scene: &Scene) -> f64 {
    let body = solve::body(&scene.model).unwrap();
    let smooth = body.edges.iter().filter(|edge| !edge.sharp);
    let joints = smooth.filter_map(|edge| EdgeContinuity::measure(&body, edge, 15));
    largest(joints.map(|joints| joints.relative_curvature_jump(body.bounds().diagonal()).amount))
}

/// Draws through the points of the skin that are nearest to these, as the window's pen does.
fn draw_on_skin(document: &mut Document, near: impl IntoIterator<Item = Vec3>) -> Log {
    let patches = document.scene().patches().unwrap();
    let points: Vec<Vec3> = near.into_iter().map(|point| nearest_on(&patches, point)).collect();
    let tolerance = 1e-3 * diagonal(document);
    let curve = draped(&document.scene().model, shapes::through(&points).unwrap(), &points, tolerance);
    document.apply(&Edit::AddCurve(curve, tolerance)).unwrap()
}

fn circle(center: Vec3, x: Vec3, y: Vec3) -> Vec<Vec3> {
    (0..=6).map(|k| f64::from(k % 6) * TAU / 6.0).map(|angle| center + x * angle.cos() + y * angle.sin()).collect()
}

/// From the mouse's spine at the back, round its side, to its spine at the front.
fn parting_line(height: f64) -> Vec<Vec3> {
    steps(6).map(|t| Vec3::new(-58.0 * (PI * t).cos(), -32.0 * (PI * t).sin(), height)).collect()
}

fn thumb_rest() -> Vec<Vec3> {
    circle(Vec3::new(0.0, -31.0, 13.0), Vec3::x() * 12.0, Vec3::z() * 5.0)
}

fn assert_only_divided(before: &Scene, document: &Document, label: &str) {
    let scene = document.scene();
    assert!(scene.face_ids().len() > before.face_ids().len(), "{label}");
    let moved = distance(before, scene) / diagonal(document);
    assert!(moved < SAME_SHAPE, "{label} moved by {moved}");
    assert!((area(scene) / area(before) - 1.0).abs() < 1e-4, "{label}");
    let [old, new] = [before, scene].map(Scene::verdict);
    assert_eq!(old.solids, new.solids, "{label}");
    assert!(new.count(Severity::Warning) <= old.count(Severity::Warning) && new.is_sound(), "{label}: {new:?}");
    assert!(reopened(scene).model == scene.model, "{label}");
}

#[test]
fn curves_drawn_on_the_mouse_move_no_point() {
    let across_edges = circle(Vec3::new(-36.0, -17.0, 24.0), Vec3::x() * 11.0, Vec3::new(0.0, 7.0, 7.0));
    let drawings = [
        ("a low parting line", vec![parting_line(7.0)]),
        ("a high parting line", vec![parting_line(16.0)]),
        ("a closed curve in one face", vec![thumb_rest()]),
        ("a closed curve across edges", vec![across_edges]),
        ("a parting line through a closed curve", vec![thumb_rest(), parting_line(12.0)]),
    ];
    for (label, curves) in drawings {
        let mut document = sample("Computer mouse");
        let before = document.scene().clone();
        for points in curves {
            assert_eq!(codes(&draw_on_skin(&mut document, points).diagnostics), ["divided"], "{label}");
        }
        assert_only_divided(&before, &document, label);
        let jump = worst_curvature_jump(document.scene());
        assert!(jump < VISIBLE_CURVATURE_JUMP, "{label}: {jump}");
        assert!(is_watertight(&Mesh::new(&solve::body(&document.scene().model).unwrap(), 4).unwrap()), "{label}");
    }
}

#[test]
fn the_papers_patches_and_the_faces_of_a_part_divide_alike() {
    for scheme in [Scheme::Mp, Scheme::Gb, Scheme::Hybrid] {
        let mut document = sample("Five-sided patch");
        set(&mut document, Setting::Scheme(scheme));
        let before = document.scene().clone();
        let patch = &before.patches().unwrap()[0];
        let across = [patch.rim_site(0, 0.4), Vec2::new(0.1, 0.0), patch.rim_site(2, 0.7)];
        draw_on_skin(&mut document, across.map(|at| patch.position(at)));
        assert_only_divided(&before, &document, scheme.key());
    }
    let mut document = sample("Part with holes");
    let before = document.scene().clone();
    // Over the top, a fillet and a side.
    draw_on_skin(&mut document, circle(Vec3::new(20.0, 31.0, 23.0), Vec3::x() * 12.0, Vec3::new(0.0, 11.0, -11.0)));
    assert_only_divided(&before, &document, "the housing");
    assert!(document.scene().shapeable_faces().is_empty());
}

#[test]
fn a_divided_skin_follows_its_curves_as_the_undivided_one_does() {
    let mut divided = sample("Computer mouse");
    draw_on_skin(&mut divided, parting_line(7.0));
    draw_on_skin(&mut divided, circle(Vec3::new(-18.0, -8.0, 36.0), Vec3::x() * 5.0, Vec3::y() * 3.0));
    let count = divided.scene().face_ids().len();
    // The skin's own curves stay cut where the parting line met them.
    let mut plain = Document::new(divided.scene().clone());
    let inlaid =
        plain.scene().model.edges().iter().filter(|(_, edge)| edge.inlay.is_some()).map(|(&id, _)| id).collect();
    plain.apply(&Edit::Delete(inlaid, vec![])).unwrap();
    assert_eq!(plain.scene().face_ids().len(), 8);
    let vertices = plain.scene().model.vertices().clone();
    // The vertex on the shoulder, whose curves the parting line does not cut.
    let off_spine = vertices.iter().filter(|(_, point)| point.y < 0.0);
    let (&top, &point) = crate::math::max_by_score(off_spine, |(_, point)| point.z).unwrap();
    for document in [&mut plain, &mut divided] {
        document.apply(&Edit::Move(vec![(Handle::Vertex(top), point + Vec3::z() * 3.0)])).unwrap();
    }
    assert_eq!(divided.scene().face_ids().len(), count);
    let apart = distance(plain.scene(), divided.scene()) / diagonal(&plain);
    assert!(apart < 2.0 * SAME_SHAPE, "{apart}");
}

#[test]
fn a_dent_stays_within_its_outline_and_deleting_that_heals_it() {
    let mut document = sample("Computer mouse");
    let before = document.scene().clone();
    draw_on_skin(&mut document, thumb_rest());
    let divided = document.scene().clone();
    let outline: Vec<EdgeId> =
        divided.model.edges().keys().copied().filter(|id| !before.model.edges().contains_key(id)).collect();

    let middle = nearest_on(&before.patches().unwrap(), Vec3::new(0.0, -31.0, 13.0));
    let inside = divided.patch_near(middle.into()).unwrap().0;
    let log = document.apply(&Edit::Move(vec![(Handle::Center(inside), middle + Vec3::y() * 1.5)])).unwrap();
    assert!(codes(&log.diagnostics).contains(&"own-surface"));
    let dented = document.scene();
    assert!((distance(&before, dented) - 1.5).abs() < 0.3 && worst_crease(&dented.model) < 0.1);
    for id in dented.face_ids().into_iter().filter(|&id| id != inside) {
        assert!(solve::patch(&dented.model, id) == solve::patch(&divided.model, id), "{id:?}");
    }

    document.undo();
    document.apply(&Edit::Delete(outline, vec![])).unwrap();
    assert_eq!(document.scene().face_ids(), before.face_ids());
    assert!(distance(&before, document.scene()) < 1e-9);
}

#[test]
fn cutting_an_edge_changes_no_shape_and_a_spline_keeps_its_tilt_when_solved_again() {
    for (name, scheme) in
        [("sphere-network", Scheme::Mp), ("sphere-network", Scheme::Spline), ("clean", Scheme::Spline)]
    {
        let mut document = open(name);
        set(&mut document, Setting::Scheme(scheme));
        let size = diagonal(&document);
        let edge = document.scene().model.face(FaceId(0)).edges().next().unwrap();
        // The tilt of a smooth edge, or the lean of a spline at a free one.
        let is_tilt = |handle: Handle| matches!(handle, Handle::Tilt(FaceId(0), on, _) if on == edge);
        let (handle, point) = all_handles(&document.scene().model).into_iter().find(|found| is_tilt(found.0)).unwrap();
        document.apply(&Edit::Move(vec![(handle, point + Vec3::new(0.02, 0.01, 0.03) * size)])).unwrap();
        let before = document.scene().clone();
        for t in [0.3, 0.6] {
            document.apply(&Edit::SplitEdge(edge, t)).unwrap();
        }
        assert!(distance(&before, document.scene()) < 1e-9 * size, "{name} {scheme}");
        if scheme != Scheme::Spline {
            continue;
        }
        let mut uncut = Document::new(before);
        for document in [&mut uncut, &mut document] {
            let edges: Vec<EdgeId> = document.scene().model.edges().keys().copied().collect();
            document.apply(&Edit::SetContinuity(edges, Continuity::G1)).unwrap();
        }
        let apart = distance(uncut.scene(), document.scene()) / size;
        assert!(apart < 1e-3, "{name} {scheme}: {apart}");
    }
}

#[test]
fn an_id_is_never_used_twice() {
    let mut document = open("clean");
    let old = document.scene().face_ids();
    document.apply(&Edit::Delete(vec![], old.clone())).unwrap();
    let mut document = Document::new(reopened(document.scene()));
    document.apply(&Edit::FillAll).unwrap();
    let new = document.scene().face_ids();
    assert!(new.len() == 1 && new[0] > old[0]);
}
