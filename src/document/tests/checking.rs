//! Checking only what has changed.

use super::*;
use crate::analysis::{LastCheck, MeshChecks};
use crate::math::{Curve, Vec2};

#[test]
fn a_check_after_an_edit_finds_what_a_fresh_one_does() {
    let rng = &mut Rng::with_seed(3);
    let mut with_clashes = 0;
    for mut document in [open("sphere-network"), sample("Car body")] {
        set(&mut document, Setting::Scheme(Scheme::Mp));
        let (faces, bounds) = (document.scene().face_ids(), document.scene().model.bounds());
        let mut last = LastCheck::default();
        for step in 0..12 {
            if step % 3 == 2 {
                document.undo();
            } else {
                let center = Handle::Center(faces[rng.usize(..faces.len())]);
                let target = bounds.center() + jitter(rng, bounds.diagonal() / 2.0);
                document.apply(&Edit::Move(vec![(center, target)])).unwrap();
            }
            let body = solve::body(&document.scene().model).unwrap();
            let (fresh, after) = (MeshChecks::of(&body, None), MeshChecks::of(&body, Some(&mut last)));
            assert_eq!((&after.faces, &after.clashes), (&fresh.faces, &fresh.clashes), "{step}");
            let again = MeshChecks::of(&body, Some(&mut last));
            assert_eq!((again.meshed_faces, &again.clashes), (0, &fresh.clashes), "{step}");
            with_clashes += usize::from(!fresh.clashes.is_empty());
        }
    }
    assert!(with_clashes > 2, "{with_clashes}");
}

#[test]
fn a_slight_edit_meshes_only_the_faces_near_it() {
    let mut document = sample("Car body");
    set(&mut document, Setting::Scheme(Scheme::Mp));
    let mut last = LastCheck::default();
    let all = MeshChecks::of(&solve::body(&document.scene().model).unwrap(), Some(&mut last)).meshed_faces;
    let id = document.scene().face_ids()[0];
    let target = solve::patch(&document.scene().model, id).unwrap().middle() + Vec3::z();
    document.apply(&Edit::Move(vec![(Handle::Center(id), target)])).unwrap();
    let some = MeshChecks::of(&solve::body(&document.scene().model).unwrap(), Some(&mut last)).meshed_faces;
    assert!((1..all).contains(&some), "{some} of {all}");
}

/// Quintics that follow a wave to second order at their ends, near a line on which its mean curvature is zero.
#[test]
fn a_joint_does_not_become_a_fault_when_the_model_grows_elsewhere() {
    let wave = |at: Vec2, step: Vec2| {
        let ((sin_x, cos_x), (sin_y, cos_y)) = (at.x.sin_cos(), at.y.sin_cos());
        let (height, slope) = (sin_x * cos_y, step.x * cos_x * cos_y - step.y * sin_x * sin_y);
        let bend = -step.norm_squared() * height - 2.0 * step.x * step.y * cos_x * sin_y;
        [height, height + slope / 5.0, height + 2.0 * slope / 5.0 + bend / 20.0].map(|z| 0.4 * z)
    };
    let curve = |from: Vec2, to: Vec2| {
        let heights = wave(from, to - from).into_iter().chain(wave(to, from - to).into_iter().rev());
        Curve::bezier(heights.enumerate().map(|(k, z)| from.lerp(&to, k as f64 / 5.0).push(z)).collect())
    };
    let node = |i: i32, j: i32| Vec2::new(0.6 * f64::from(i - 2), 0.5 * f64::from(j));
    let along = (0..4).flat_map(|i| (0..5).map(move |j| [(i, j), (i + 1, j)]));
    let sides = along.flat_map(|ends| [ends, ends.map(|(i, j)| (j, i))]);
    let mut scene = super::mending::filled(sides.map(|[a, b]| curve(node(a.0, a.1), node(b.0, b.1))).collect());
    let far = super::mending::circle(1.0, 1e4, 0.0);
    scene.edit_all(&[Edit::AddCurve(far, 1e-3), Edit::FillAll]).unwrap();
    assert_eq!((scene.model.faces().len(), faults_besides_openings(&scene)), (17, vec![]));
}
