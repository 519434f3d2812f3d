//! Fitting a network to a scan in one go, and taking curves from one.

use super::mending::{filled, line};
use super::*;
use crate::analysis::Coverage;
use crate::math::{largest, steps};
use crate::mesh::Triangle;
use crate::operations::tracing::{Trace, trace};
use crate::{FitOptions, formats::Reading};

fn height(x: f64, y: f64) -> f64 {
    20.0 * (x / 50.0).cos() * (y / 70.0).cos()
}

/// Over the square from −60 to 60.
fn scan(noise: f64) -> ReferenceMesh {
    const COUNT: usize = 80;
    let rng = &mut Rng::with_seed(1);
    let sites = steps(COUNT).flat_map(|x| steps(COUNT).map(move |y| [x, y].map(|t| 120.0 * t - 60.0)));
    let points: Vec<Vec3> =
        sites.map(|[x, y]| Vec3::new(x, y, height(x, y) + noise * (2.0 * rng.f64() - 1.0))).collect();
    let cells = (0..COUNT).flat_map(|i| (0..COUNT).map(move |j| i * (COUNT + 1) + j));
    let halves = cells.flat_map(|k| [[k, k + COUNT + 1, k + 1], [k + 1, k + COUNT + 1, k + COUNT + 2]]);
    ReferenceMesh::new(halves.map(|corners| Triangle(corners.map(|k| points[k]))).collect()).unwrap()
}

/// Two flat patches that float over the half of the scan where y is positive.
fn rough_network() -> Scene {
    let across = [-50.0, 5.0, 50.0].map(|x| line([x, 0.0, 16.0], [x, 50.0, 16.0]));
    filled(across.into_iter().chain([0.0, 50.0].map(|y| line([-50.0, y, 16.0], [50.0, y, 16.0]))).collect())
}

fn error_of(scene: &Scene) -> f64 {
    let points = scene.patches().unwrap().into_iter().flat_map(|patch| patch.landmarks());
    largest(points.map(|(_, point)| (point.z - height(point.x, point.y)).abs()))
}

/// Of the faces that follow points of a scan.
fn smoothnesses(scene: &Scene) -> Vec<f64> {
    scene.model.faces().values().filter_map(|face| Some(face.through.scan.as_ref()?.smoothness)).collect()
}

fn variation_of(scene: &Scene) -> f64 {
    scene.patches().unwrap().iter().map(crate::analysis::Measures::variation_of).sum()
}

#[test]
fn one_fit_lays_curves_normals_and_interiors_on_a_scan() {
    let fitted = |mesh: &ReferenceMesh, smoothness: f64| {
        let mut scene = rough_network();
        let options = FitOptions { move_curves: true, smoothness, ..FitOptions::default() };
        let summary = scene.fit(&scene.patch_ids(), mesh, &options).unwrap().summary;
        assert!(summary.contains("No patch covers 6"), "{summary}");
        assert_eq!(faults_besides_openings(&scene), [""; 0]);
        // A smooth fit that is further off than the patch on its snapped curves is not taken.
        let kept = smoothnesses(&reopened(&scene));
        assert!(kept == smoothnesses(&scene) && (smoothness > 0.0 || kept == [0.0; 2]), "{kept:?}");
        scene
    };
    let exact = fitted(&scan(0.0), 0.0);
    let noisy = scan(0.1);
    let [close, smooth] = [0.0, 0.7].map(|smoothness| fitted(&noisy, smoothness));
    let [errors, variations] = [error_of, variation_of].map(|measure| [&exact, &close, &smooth].map(measure));
    assert!(errors[0] < 0.02 && errors[1] < 0.1 && errors[2] < 0.15, "{errors:?}");
    assert!(variations[2] < variations[1] && variations[2] < 1.5 * variations[0], "{variations:?}");
}

#[test]
fn fitting_again_never_makes_it_worse() {
    let (mesh, mut scene) = (scan(0.1), rough_network());
    for move_curves in [false, true, true, false] {
        let options = FitOptions { move_curves, smoothness: 0.5, ..FitOptions::default() };
        let score = |scene: &Scene| crate::analysis::Deviation::of_patches(&scene.patches().unwrap(), &mesh).score();
        let before = score(&scene);
        scene.fit(&scene.patch_ids(), &mesh, &options).unwrap();
        assert!(score(&scene) <= 1.01 * before, "{} from {before}", score(&scene));
    }
}

#[test]
fn the_border_and_two_sections_of_a_scan_make_four_patches_that_cover_it() {
    for noise in [0.0, 0.1] {
        let mesh = scan(noise);
        let mut scene = Scene::default();
        for what in [Trace::Border, Trace::Section { axis: 0, at: 0.0 }, Trace::Section { axis: 1, at: 10.3 }] {
            scene.edit(&Edit::Replace(trace(&scene.model, &mesh, what, 0.25).unwrap())).unwrap();
        }
        scene.edit(&Edit::FillAll).unwrap();
        assert_eq!((scene.model.edges().len(), scene.model.faces().len()), (12, 4), "{noise}");
        assert!(error_of(&scene) < 0.6, "{noise}: {}", error_of(&scene));
        assert!(Coverage::of(&mesh, &solve::body(&scene.model).unwrap()).uncovered_fraction < 0.01);
        assert!(trace(&scene.model, &mesh, Trace::Section { axis: 2, at: 99.0 }, 0.0).is_err());
    }
}

/// Four curves alone are swept, and a sweep knows nothing of what lies between them.
#[test]
fn one_patch_on_the_border_of_a_scan_rises_to_its_crown() {
    for (noise, move_curves) in [(0.0, false), (0.0, true), (0.1, true)] {
        let mesh = scan(noise);
        let mut scene = Scene::default();
        scene.edit(&Edit::Replace(trace(&scene.model, &mesh, Trace::Border, 0.25).unwrap())).unwrap();
        scene.edit(&Edit::FillAll).unwrap();
        let options = FitOptions { move_curves, smoothness: 0.25, ..FitOptions::default() };
        scene.fit(&scene.patch_ids(), &mesh, &options).unwrap();
        assert_eq!(smoothnesses(&reopened(&scene)), [0.25], "{noise}, {move_curves}");
        assert!(error_of(&scene) < 0.2, "{noise}, {move_curves}: {}", error_of(&scene));
    }
}

#[test]
fn loose_rounded_segments_in_any_order_give_their_circle_and_their_line() {
    let rng = &mut Rng::with_seed(5);
    let on_circle = |k: usize| ((k % 40) as f64 * std::f64::consts::TAU / 40.0).sin_cos();
    let ring = (0..=40).map(on_circle).map(|(sin, cos)| Vec3::new(30.0 * cos, 24.0 * sin, 18.0 * sin));
    let stalk = steps(30).map(|t| Vec3::new(100.0, 0.0, 0.0) + Vec3::new(7.0, 11.0, 13.0) * t);
    let chains: [Vec<Vec3>; 2] = [ring.collect(), stalk.collect()];
    let mut segments: Vec<[Vec3; 2]> =
        chains.iter().flat_map(|chain| chain.windows(2)).map(|pair| [pair[0], pair[1]]).collect();
    rng.shuffle(&mut segments);
    let mut text = String::new();
    for mut segment in segments {
        rng.shuffle(&mut segment);
        text.extend(segment.map(|end| format!("v {:.4} {:.4} {:.4}\n", end.x, end.y, end.z)));
        text += "l -1 -2\n";
    }
    let scene = Scene::from_bytes(text.as_bytes(), "obj", Reading::default()).unwrap();
    let mut curves: Vec<_> = scene.model.edges().values().map(|edge| edge.curve.to_piecewise()).collect();
    curves.sort_by_key(crate::math::Piecewise::degree);
    assert_eq!(curves.iter().map(|curve| curve.degree()).collect::<Vec<_>>(), [1, 2]);
    assert!(steps(50).all(|t| (curves[1].bend(t).norm() * 30.0 - 1.0).abs() < 1e-4));
}
