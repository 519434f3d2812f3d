//! Copies, blend curves, rebuilt curves, backdrops and volumes.

use std::f64::consts::{PI, TAU};

use super::*;
use crate::analysis::volume;
use crate::fairing::Continuity;
use crate::math::{Curve, largest, steps};
use crate::model::Coedge;
use crate::operations::blending::{BlendEnd, blend_curve};
use crate::operations::copies;
use crate::operations::copying::Copies;
use crate::operations::patterns::Pattern;
use crate::solve::BodyFace;
use crate::{curves, solve};

fn copies(model: &Model, faces: &[FaceId], pattern: Pattern) -> Edit {
    let edges: Vec<EdgeId> = if faces.is_empty() { model.edges().keys().copied().collect() } else { vec![] };
    Edit::AddCopies(Copies { piece: copies::piece(model, &edges, faces).into(), places: pattern.places(), joins: true })
}

fn volumes(scene: &Scene) -> Vec<f64> {
    let body = solve::body(&scene.model).unwrap();
    body.shells.iter().filter(|shell| shell.closed).map(|shell| volume(&body, shell)).collect()
}

#[test]
fn a_sphere_has_its_volume_in_either_kind_of_patch() {
    let mut scene = Scene { reference: None, ..sample("Sphere").scene().clone() };
    let true_volume = 4.0 / 3.0 * PI * 50f64.powi(3);
    assert!((volumes(&scene)[0] / true_volume - 1.0).abs() < 1e-4, "{:?}", volumes(&scene));
    scene.set_scheme(Scheme::Mp).unwrap();
    let body = solve::body(&scene.model).unwrap();
    let mesh = Mesh::new(&body, 128).unwrap();
    let cones = |part: crate::mesh::FaceMesh| {
        let corners = part.triangles.iter().map(|triangle| triangle.map(|k| part.vertices[k as usize].position));
        corners.map(|[a, b, c]| a.dot(&b.cross(&c)) / 6.0).sum::<f64>()
    };
    assert!((volumes(&scene)[0] / mesh.map_parts(cones).sum::<f64>() - 1.0).abs() < 1e-4);
}

#[test]
fn a_copy_that_touches_nothing_has_the_very_shape_of_its_original_even_after_an_edit() {
    let patterns = [
        Pattern::Mirror { axis: 0, at: 900.0 },
        Pattern::Polar { count: 2, axis: 1, center: Vec3::new(900.0, 0.0, 40.0), angle: 1.0 },
    ];
    for (name, pattern) in
        ["Five-sided patch", "Pocket", "Part with holes"].into_iter().flat_map(|name| patterns.map(|p| (name, p)))
    {
        let mut document = sample(name);
        let original = document.scene().clone();
        let faces = original.face_ids();
        document.apply(&copies(&original.model, &faces, pattern)).unwrap();
        let place = pattern.places()[0];
        let mut scene = reopened(document.scene());
        assert_eq!(faults_besides_openings(&scene), [""; 0], "{name}");
        let faces = scene.face_ids();
        solve::solve_faces(&mut scene.model, &faces, Default::default(), &Default::default());
        let body = solve::body(&scene.model).unwrap();
        for (old, new) in body.faces.iter().zip(&body.faces[faces.len()..]) {
            let outward = |face: &BodyFace, at| face.patch.sample(at).normal * if face.flipped { -1.0 } else { 1.0 };
            let (at, point) = old.patch.landmarks()[old.patch.landmarks().len() / 2];
            let image = place.transform_point(&point.into()).coords;
            let foot = new.patch.closest(image, &new.patch.landmarks());
            assert!((new.patch.position(foot) - image).norm() < 1e-4 * old.patch.size(), "{name}, {}", old.name);
            assert!(outward(new, foot).dot(&place.transform_vector(&outward(old, at))) > 0.999, "{name}, {}", old.name);
        }
        document.undo();
        assert!(*document.scene() == original);
    }
}

#[test]
fn one_octant_mirrored_and_turned_is_welded_into_a_sphere() {
    let sphere = sample("Sphere").scene().model.clone();
    let mut document = Document::new(Scene { model: copies::piece(&sphere, &[], &[FaceId(0)]), ..Scene::default() });
    let polar = Pattern::Polar { count: 4, axis: 2, center: Vec3::zeros(), angle: TAU };
    for pattern in [Pattern::Mirror { axis: 2, at: 0.0 }, polar] {
        document.apply(&copies(&document.scene().model, &document.scene().face_ids(), pattern)).unwrap();
    }
    let scene = reopened(document.scene());
    assert_eq!([scene.model.faces().len(), scene.model.edges().len(), scene.model.vertices().len()], [8, 12, 6]);
    assert!(scene.warnings().is_empty() && worst_crease(&scene.model) < 0.05, "{:?}", scene.warnings());
    assert!((volumes(&scene)[0] / (4.0 / 3.0 * PI * 50f64.powi(3)) - 1.0).abs() < 1e-3);
}

#[test]
fn a_copy_onto_itself_is_refused_and_copied_curves_join_what_they_cross() {
    let mut document = Document::default();
    let circle = shapes::arc(Vec3::zeros(), Vec3::x() * 10.0, Vec3::y() * 10.0, 0.0, TAU).unwrap();
    document.apply(&Edit::AddCurve(circle, 1e-3)).unwrap();
    let model = document.scene().model.clone();
    let error = document.apply(&copies(&model, &[], Pattern::Mirror { axis: 2, at: 0.0 })).unwrap_err();
    assert!(error.to_string().contains("there already"), "{error}");
    document.apply(&copies(&model, &[], Pattern::Linear { count: 2, step: Vec3::y() * 10.0 })).unwrap();
    let model = &document.scene().model;
    assert_eq!(model.vertices().keys().filter(|&&vertex| model.exits(vertex).count() == 4).count(), 2);
}

#[test]
fn an_imported_scene_brings_its_mirror_image_and_parts_stay_apart() {
    let mouse = sample("Computer mouse").scene().clone();
    let mut document = Document::default();
    document.apply(&document.scene().importing(mouse.clone())).unwrap();
    let [before, after] = [&mouse, document.scene()].map(|scene| volumes(scene)[0]);
    assert!((after / before - 1.0).abs() < 1e-9 && document.scene().warnings().is_empty(), "{before} {after}");

    let mut document = sample("Part with holes");
    let part = document.scene().clone();
    document.apply(&part.importing(part.clone())).unwrap();
    let shells = solve::body(&document.scene().model).unwrap().shells;
    assert!(
        shells.len() == 2 * solve::body(&part.model).unwrap().shells.len()
            && shells[0].source != shells[shells.len() / 2].source
    );
}

#[test]
fn a_blend_curve_has_the_tangents_and_curvatures_of_curves_and_surfaces() {
    let mut model = copies::piece(&sample("Sphere").scene().model, &[], &[FaceId(0)]);
    let edge = model.face(FaceId(0)).sides[0].coedges[0].edge;
    let arc = shapes::arc(Vec3::repeat(200.0), Vec3::x() * 20.0, Vec3::y() * 20.0, 0.0, 1.0).unwrap();
    let arriving = Coedge { edge: curves::add_curves(&mut model, &[arc], 1e-3)[0], reversed: true };
    let ends = [BlendEnd::across_edge(&model, edge, 0.4).unwrap(), BlendEnd::past_end(&model, arriving)];
    for continuity in [Continuity::G1, Continuity::G2] {
        let blend = blend_curve(ends, continuity).unwrap().to_piecewise();
        let start = blend.point(0.0);
        let inside = solve::patch(&model, FaceId(0)).unwrap().middle();
        assert!(blend.tangent(0.0).dot(&start).abs() < 0.05 && blend.tangent(0.0).dot(&(inside - start)) < 0.0);
        assert!((blend.tangent(1.0) - Vec3::y()).norm() < 1e-9);
        let misses = [blend.bend(0.0) * 50.0 + start / 50.0, blend.bend(1.0) * 20.0 + Vec3::x()];
        assert!(continuity == Continuity::G1 || misses.iter().all(|miss| miss.norm() < 0.02), "{misses:?}");
    }
}

#[test]
fn a_rebuilt_curve_has_fewer_points_its_end_tangents_and_the_distance_that_is_reported() {
    let points: Vec<Vec3> = steps(60).map(|t| Vec3::new(100.0 * t, 12.0 * (5.0 * t).sin(), 20.0 * t * t)).collect();
    let old: Curve = shapes::through(&points).unwrap();
    let mut document = Document::default();
    document.apply(&Edit::AddCurve(old.clone(), 1e-3)).unwrap();
    let note = document.apply(&Edit::Rebuild(vec![EdgeId(0)], 8)).unwrap().sentences().remove(0);
    let new = &document.scene().model.edge(EdgeId(0)).curve;
    assert_eq!(new.points.len(), 8);
    let (old, new) = (old.to_piecewise(), new.to_piecewise());
    assert!([0.0, 1.0].iter().all(|&t| (old.tangent(t) - new.tangent(t)).norm() < 1e-9));
    let distance = largest(old.polyline(500).iter().map(|&point| (new.point(new.closest(point)) - point).norm()));
    let reported: f64 = note.split(' ').rev().nth(2).unwrap().parse().unwrap();
    assert!(distance < 0.2 && (reported / distance - 1.0).abs() < 0.05, "{distance}: {note}");
}

#[test]
fn a_backdrop_is_previewed_undone_and_saved_beside_its_picture() {
    let folder = tempfile::tempdir().unwrap();
    let mut document = Document::default();
    let picture = folder.path().canonicalize().unwrap().join("sketch.png");
    let backdrop = Backdrop { picture, axis: 1, center: Vec3::new(1.0, 0.0, 3.0), width: 80.0 };
    document.apply(&Edit::SetBackdrop(backdrop.clone())).unwrap();
    for factor in [3.0, 2.0] {
        document.preview(Edit::SetBackdrop(backdrop.scaled_about(Vec3::zeros(), factor))).unwrap();
    }
    assert!(document.preview(Edit::SetBackdrop(Backdrop { width: 0.0, ..backdrop.clone() })).is_err());
    document.commit();
    assert_eq!((document.scene().backdrops[0].width, document.scene().backdrops[0].center.z), (160.0, 6.0));
    document.undo();
    let file = folder.path().join("traced.ron");
    document.scene().export(&file, &Default::default()).unwrap();
    assert!(std::fs::read_to_string(&file).unwrap().contains("picture: \"sketch.png\""));
    assert_eq!(Scene::open(&file).unwrap().backdrops, [backdrop]);
}

#[test]
fn close_shuts_the_openings_that_the_mirror_cuts_in_two() {
    use super::mending::line;
    use std::f64::consts::PI;

    let half_circle =
        |z: f64| crate::math::shapes::arc(Vec3::z() * z, -Vec3::y() * 20.0, Vec3::x() * 20.0, 0.0, PI).unwrap();
    let mut document = Document::new(Scene::default());
    for curve in [
        half_circle(0.0),
        half_circle(50.0),
        line([0.0, -20.0, 0.0], [0.0, -20.0, 50.0]),
        line([0.0, 20.0, 0.0], [0.0, 20.0, 50.0]),
    ] {
        document.apply(&Edit::AddCurve(curve, 1e-3)).unwrap();
    }
    document.apply(&Edit::SetMirror(Some(0))).unwrap();
    document.apply(&Edit::FillAll).unwrap();
    document.apply(&Edit::Close).unwrap();
    let body = solve::body(&document.scene().model).unwrap();
    assert_eq!((body.free_edges(), body.faces.len(), document.scene().warnings()), (0, 6, vec![]));
    let area: f64 = body.faces.iter().map(|face| crate::analysis::Measures::of(&face.patch).area).sum();
    assert!((area / (2.0 * PI * 20.0 * (50.0 + 20.0)) - 1.0).abs() < 1e-3, "{area}");
}
