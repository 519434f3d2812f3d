//! Lofts that do not overshoot, end in a point, close into a ring, are hollow, or leave a face.

use std::f64::consts::{PI, TAU};

use super::mending::{assert_volume, circle, filled, line, scene_of, square, volume};
use super::*;
use crate::curves::Loft;
use crate::formats::Reading;
use crate::math::{Curve, largest};

fn lofted(sections: Vec<Curve>, loft: Loft) -> Result<Scene> {
    let mut scene = filled(sections);
    scene.edit(&Edit::Loft(loft))?;
    scene.edit(&Edit::Close)?;
    Ok(scene)
}

fn points(scene: &Scene) -> Vec<Vec3> {
    scene.patches().unwrap().iter().flat_map(|patch| patch.landmarks()).map(|(_, point)| point).collect()
}

#[test]
fn no_bay_swings_beyond_its_two_sections() {
    let rng = &mut Rng::with_seed(2);
    for _ in 0..4 {
        let mut z = 0.0;
        let mut station = |_| {
            z += [8.0, 20.0, 90.0][rng.usize(..3)];
            (z, [10.0, 15.0, 15.0, 18.0][rng.usize(..4)])
        };
        let stations: Vec<(f64, f64)> = (0..6).map(&mut station).collect();
        let sections = stations.iter().map(|&(z, radius)| circle(radius, z, z)).collect();
        let scene = scene_of(sections, Reading { loft: true, ..Reading::default() });
        assert_eq!(faults_besides_openings(&scene), [""; 0], "{stations:?}");
        for point in points(&scene) {
            let next = stations.partition_point(|&(z, _)| z < point.z).clamp(1, stations.len() - 1);
            let [a, b] = [stations[next - 1].1, stations[next].1];
            assert!((a.min(b) - 0.02..a.max(b) + 0.02).contains(&point.xy().norm()), "{stations:?}: {point:?}");
        }
    }
}

#[test]
fn straight_sections_that_are_level_stay_level_before_a_ramp() {
    let rung = |(x, z): (f64, f64)| line([x, 0.0, z], [x, 30.0, z]);
    let rungs = [(0.0, 0.0), (20.0, 0.0), (60.0, 0.0), (80.0, 10.0), (100.0, 30.0)].map(rung);
    let scene = scene_of(rungs.into(), Reading { loft: true, ..Reading::default() });
    assert!(largest(points(&scene).iter().filter(|point| point.x < 60.0).map(|point| point.z.abs())) < 1e-3);
}

#[test]
fn a_loft_ends_in_points() {
    let tips = |heights: &[f64]| Loft { tips: heights.iter().map(|&z| Vec3::z() * z).collect(), ..Loft::default() };
    let cone = lofted(vec![circle(18.0, 0.0, 0.3), circle(12.0, 20.0, 2.0)], tips(&[60.0])).unwrap();
    let pyramid = lofted(square(10.0, 0.0), tips(&[-30.0])).unwrap();
    let spindle = lofted(vec![circle(10.0, 0.0, 0.0), circle(10.0, 40.0, 0.0)], tips(&[70.0, -30.0])).unwrap();
    assert_volume(&cone, PI * 18.0 * 18.0 * 20.0);
    assert_volume(&pyramid, 4000.0);
    assert!((6000.0 * PI..10_000.0 * PI).contains(&volume(&spindle)));
    for scene in [cone, pyramid, spindle] {
        assert_eq!(scene.warnings(), [""; 0]);
        assert!(reopened(&scene).patches().unwrap() == scene.patches().unwrap());
    }
    let error = lofted(vec![circle(18.0, 0.0, 0.0), circle(12.0, 20.0, 0.0)], tips(&[10.0])).err().unwrap();
    assert!(error.to_string().contains("the point at (0, 0, 10)"), "{error}");
}

#[test]
fn a_ring_closes_smoothly_wherever_its_sections_start() {
    let rng = &mut Rng::with_seed(4);
    let section = |k: i32| {
        let (outward, start) =
            (nalgebra::Rotation3::new(Vec3::z() * TAU * f64::from(k) / 8.0) * Vec3::x(), TAU * rng.f64());
        shapes::arc(outward * 40.0, outward * 8.0, Vec3::z() * if rng.bool() { 8.0 } else { -8.0 }, start, start)
            .unwrap()
    };
    let sections: Vec<Curve> = [3, 0, 6, 1, 7, 4, 2, 5].map(section).into();
    let ring = lofted(sections.clone(), Loft { is_periodic: true, ..Loft::default() }).unwrap();
    assert_eq!(ring.warnings(), [""; 0]);
    let apart = largest(points(&ring).iter().map(|point| ((point.xy().norm() - 40.0).hypot(point.z) - 8.0).abs()));
    assert!(apart < 0.15, "{apart}");
    let error = lofted(sections[..2].into(), Loft { is_periodic: true, ..Loft::default() }).err().unwrap();
    assert!(error.to_string().contains("three or more"), "{error}");
}

#[test]
fn sections_within_others_are_the_walls_of_bores() {
    let bore = |x: f64, z: f64| circle(4.0, z, x).mapped(|point| point + Vec3::x() * x);
    let sections = vec![
        bore(8.0, 30.0),
        circle(20.0, 0.0, 0.0),
        bore(-8.0, 0.0),
        bore(8.0, 0.0),
        circle(20.0, 30.0, 1.0),
        bore(-8.0, 30.0),
    ];
    let mut scene = scene_of(sections.clone(), Reading { loft: true, ..Reading::default() });
    scene.edit(&Edit::Close).unwrap();
    // In the window the sections have lids first, with holes in them.
    for scene in [scene, lofted(sections, Loft::default()).unwrap()] {
        assert_volume(&scene, PI * 30.0 * (400.0 - 32.0));
        assert_eq!(scene.warnings(), [""; 0]);
    }
}

#[test]
fn a_loft_leaves_a_face_tangentially() {
    let mut scene =
        scene_of(vec![circle(20.0, 0.0, 0.0), circle(10.0, 30.0, 0.0)], Reading { loft: true, ..Reading::default() });
    scene.edit(&Edit::AddCurve(circle(15.0, 60.0, 1.0), 1e-3)).unwrap();
    scene.edit(&Edit::Loft(Loft { is_tangent: true, ..Loft::default() })).unwrap();
    assert_eq!(faults_besides_openings(&scene), [""; 0]);
    assert_eq!(scene.model.faces().len(), 8);
    assert!(worst_crease(&scene.model) < 0.05, "{}", worst_crease(&scene.model));
    assert!(scene.model.edges().values().all(|edge| !edge.is_sharp()));
    // The cone stays one, and the new wall narrows on before it widens.
    let points = points(&scene);
    assert!(
        points
            .iter()
            .filter(|point| point.z < 30.0)
            .all(|point| (point.xy().norm() - 20.0 + point.z / 3.0).abs() < 0.01)
    );
    assert!(points.iter().any(|point| point.xy().norm() < 9.5));
}

/// These are nearer to each other than the join tolerance, so joining them would hide how many they are.
#[test]
fn too_many_sections_are_refused_before_they_are_joined() {
    let mut import = crate::formats::Import::default();
    import.curves = (0..=crate::limits::MAX_SECTIONS).map(|k| circle(100.0, 0.05 * k as f64, 0.0)).collect();
    let error = import.into_scene(Reading { loft: true, ..Reading::default() }, &Default::default()).unwrap_err();
    assert!(error.to_string().contains("at most 2000 sections, not 2001"), "{error}");
}
