mod building;
mod checking;
mod dividing;
mod finishing;
mod fitting;
mod fuzz;
mod healing;
mod holes;
mod lofts;
mod mending;
mod splines;
mod steadiness;

use fastrand::Rng;

use super::*;
use crate::diagnostics::{Diagnostic, Severity};
use crate::formats::samples::SAMPLES;
use crate::math::{Vec3, shapes};
use crate::mesh::{Mesh, ReferenceMesh};
use crate::model::EdgeId;
use crate::model::tests::{case, is_watertight, worst_crease};
use crate::operations::handles::Handle;
use crate::operations::offered::{curve_handles, patch_handles};
use crate::operations::shaping::{Fullness, Setting};
use crate::operations::snap::onto_mesh;
use crate::schemes::Center;
use crate::schemes::tests::jitter;
use crate::{fields, solve};

fn open(name: &str) -> Document {
    Document::new(Scene { model: case(name), ..Scene::default() })
}

fn sample(name: &str) -> Document {
    Document::new(SAMPLES.iter().find(|sample| sample.name == name).unwrap().scene().unwrap())
}

fn codes(diagnostics: &[Diagnostic]) -> Vec<&'static str> {
    diagnostics.iter().map(Diagnostic::code).collect()
}

/// The codes of a scene's warnings and errors, but for those of holes that are yet to be filled.
fn faults_besides_openings(scene: &Scene) -> Vec<&'static str> {
    let faults = scene.verdict().diagnostics.into_iter().filter(|found| found.severity() > Severity::Note);
    faults.map(|found| found.code()).filter(|&code| code != "opening").collect()
}

fn reopened(scene: &Scene) -> Scene {
    Scene::from_bytes(scene.to_text().unwrap().as_bytes(), "ron", Default::default()).unwrap()
}

fn all_handles(model: &Model) -> Vec<(Handle, Vec3)> {
    let of_faces =
        model.faces().keys().filter_map(|&id| Some(patch_handles(model, id, &solve::patch(model, id).ok()?)));
    model.edges().keys().flat_map(|&id| curve_handles(model, id)).chain(of_faces.flatten()).collect()
}

fn set(document: &mut Document, setting: Setting) -> Log {
    document.apply(&Edit::Set(document.scene().face_ids(), setting)).unwrap()
}

#[test]
fn no_sample_has_a_warning_but_for_the_holes_of_the_part() {
    for sample in &SAMPLES {
        let verdict = Scene { reference: None, ..sample.scene().unwrap() }.verdict();
        let faults: Vec<Diagnostic> =
            verdict.diagnostics.into_iter().filter(|diagnostic| diagnostic.severity() > Severity::Note).collect();
        let expected = if sample.name == "Part with holes" { vec!["opening"; 2] } else { vec![] };
        assert_eq!(codes(&faults), expected, "{}", sample.name);
    }
}

#[test]
fn every_handle_goes_where_it_is_dragged_and_edges_stay_smooth() {
    let rng = &mut Rng::with_seed(1);
    let blend =
        Document::new(Scene::open(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases/vertex-blend.ron")).unwrap());
    for mut document in [open("sphere-network"), open("prism-cage"), blend, sample("Car body")] {
        set(&mut document, Setting::Scheme(Scheme::Hybrid));
        let size = document.scene().model.bounds().diagonal();
        for _ in 0..60 {
            let handles = all_handles(&document.scene().model);
            let (handle, old) = handles[rng.usize(..handles.len())];
            let mut target = old + jitter(rng, 0.002 * size);
            document
                .scene()
                .model
                .mirror()
                .filter(|&axis| old[axis] == 0.0)
                .into_iter()
                .for_each(|axis| target[axis] = 0.0);
            document.apply(&Edit::Move(vec![(handle, target)])).unwrap();
            let model = &document.scene().model;
            assert!(worst_crease(model) < 1e-4, "{handle:?}: {}°", worst_crease(model));
            let held = matches!(handle, Handle::Weight(..))
                || (matches!(handle, Handle::CurvePoint(..)) && model.mirror().is_some());
            let new = all_handles(model).into_iter().find(|other| other.0 == handle).unwrap().1;
            assert!(held || (new - target).norm() < 1e-7 * size, "{handle:?} missed by {}", (new - target).norm());
        }
    }
}

#[test]
fn the_center_follows_the_drag_on_triangles_and_quads_too() {
    for (name, scheme) in ["sphere-network", "helical-strip", "clean"]
        .into_iter()
        .flat_map(|name| [Scheme::Mp, Scheme::Gb, Scheme::Hybrid].map(|scheme| (name, scheme)))
    {
        let mut document = open(name);
        let id = FaceId(0);
        set(&mut document, Setting::Scheme(scheme));
        for fullness in [Fullness::Natural, Fullness::ZeroDeficiency] {
            set(&mut document, Setting::Fullness(fullness));
            let before = solve::patch(&document.scene().model, id).unwrap();
            let target = before.middle() + Vec3::new(0.3, 0.2, 1.0);
            let notes = document.apply(&Edit::Move(vec![(Handle::Center(id), target)])).unwrap();
            assert!(
                (solve::patch(&document.scene().model, id).unwrap().middle() - target).norm() < 1e-10,
                "{name} {scheme}"
            );
            assert_eq!(
                notes.diagnostics.iter().any(|note| matches!(note.finding, Finding::FullnessMoved(_))),
                before.polygon().unwrap().blend.deficiency().abs() < 1e-9,
                "{name} {scheme}"
            );
        }
    }
}

#[test]
fn switching_scheme_and_back_restores_what_was_set() {
    let mut document = open("clean");
    for setting in [
        Setting::Center(Center::Surface(Vec3::z())),
        Setting::Fullness(Fullness::Value(0.7)),
        Setting::Weight(Some(1), 1.4),
    ] {
        set(&mut document, setting);
    }
    let before = document.scene().patches().unwrap();
    for setting in [Setting::Scheme(Scheme::Gb), Setting::Degree(7), Setting::Fullness(Fullness::Value(0.5))] {
        set(&mut document, setting);
        assert_eq!(
            document.scene().patches().unwrap()[0].polygon().unwrap().ribbons,
            before[0].polygon().unwrap().ribbons
        );
    }
    set(&mut document, Setting::Scheme(Scheme::Mp));
    assert_eq!(document.scene().patches().unwrap(), before);
}

#[test]
fn a_drag_is_one_undo_step_and_can_be_cancelled() {
    let mut document = open("clean");
    let start = document.scene().clone();
    let state = document.state();
    let drag = |document: &mut Document| {
        (1..10).for_each(|k| {
            drop(document.preview(Edit::Move(vec![(Handle::Center(FaceId(0)), Vec3::z() * f64::from(k))])).unwrap())
        })
    };
    drag(&mut document);
    document.cancel();
    assert!(*document.scene() == start && !document.can_undo());
    drag(&mut document);
    document.commit();
    let end = document.scene().clone();
    document.undo();
    assert!(*document.scene() == start && !document.can_undo() && document.state() == state);
    document.redo();
    assert!(*document.scene() == end && end != start);
}

#[test]
fn a_curve_drawn_across_a_patch_splits_it_smoothly() {
    let mut document = open("sphere-network");
    let sides = fields::ribbons(&document.scene().model, FaceId(0));
    document
        .apply(&Edit::AddCurve(shapes::line(sides[0].curve.point(0.4), sides[1].curve.point(0.5)).unwrap(), 0.1))
        .unwrap();
    let model = &document.scene().model;
    assert_eq!(model.faces().len(), 9);
    assert!(worst_crease(model) < 1e-6 && is_watertight(&Mesh::new(&solve::body(model).unwrap(), 5).unwrap()));
}

#[test]
fn mirroring_half_a_sphere_closes_it_smoothly() {
    let mut document = open("sphere-network");
    let model = &document.scene().model;
    let below = model.edges().iter().filter(|(_, edge)| edge.curve.point(0.5).z < -1.0).map(|(&id, _)| id).collect();
    document.apply(&Edit::Delete(below, vec![])).unwrap();
    document.apply(&Edit::SetMirror(Some(2))).unwrap();
    let (handle, point) = all_handles(&document.scene().model)
        .into_iter()
        .find(|(handle, point)| matches!(handle, Handle::CurvePoint(..)) && point.z > 1.0)
        .unwrap();
    document.apply(&Edit::Move(vec![(handle, point + Vec3::new(3.0, 4.0, 5.0))])).unwrap();
    let body = solve::body(&document.scene().model).unwrap();
    assert!(body.faces.len() == 8 && is_watertight(&Mesh::new(&body, 6).unwrap()));
    assert!(worst_crease(&document.scene().model) < 1e-6);
}

#[test]
fn transforming_a_patch_transforms_its_surface() {
    let mut document = sample("Five-sided patch");
    let map = nalgebra::convert(nalgebra::Similarity3::new(Vec3::new(5.0, 6.0, 7.0), Vec3::new(0.3, 0.2, 0.1), 1.5));
    let before = document.scene().patches().unwrap();
    let at = crate::math::Vec2::new(0.2, 0.3);
    document.apply(&Edit::Transform(vec![], vec![FaceId(0)], map)).unwrap();
    assert!(
        (document.scene().patches().unwrap()[0].position(at)
            - map.transform_point(&before[0].position(at).into()).coords)
            .norm()
            < 1e-10
    );
}

#[test]
fn snapping_lays_curves_and_ribbons_on_the_mesh() {
    let mesh = ReferenceMesh::from_bytes(SAMPLES[6].mesh.unwrap().1.into(), "ply", Default::default()).unwrap();
    let mut document = open("prism-cage");
    let edges: Vec<EdgeId> = document.scene().model.edges().keys().copied().collect();
    let faces = document.scene().face_ids();
    document.apply(&Edit::Replace(onto_mesh(&document.scene().model, &edges, &faces, &mesh, 0.0).unwrap())).unwrap();
    for ribbon in faces.iter().flat_map(|&id| fields::ribbons(&document.scene().model, id)) {
        let (point, cross) = (ribbon.curve.point(0.4), ribbon.cross.point(0.4));
        assert!(
            (point.norm() - 50.0).abs() < 0.15 && point.normalize().dot(&cross.normalize()).abs() < 0.03,
            "{point:?} {cross:?}"
        );
    }
    assert!(worst_crease(&document.scene().model) < 1e-6);
}
