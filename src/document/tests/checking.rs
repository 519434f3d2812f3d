//! Checking only what has changed.

use super::*;
use crate::analysis::{LastCheck, MeshChecks};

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
