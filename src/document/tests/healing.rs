//! Healing the sample housing, and bridges between patches that can still be edited.

use super::*;
use crate::diagnostics::Method;
use crate::fairing::Continuity;
use crate::operations::fill::{HoleFill, Holes, bridges};
use crate::operations::heal::Heal;
use crate::regions;

fn methods(log: &Log) -> Vec<&'static str> {
    let mut found: Vec<_> = log.holes.iter().map(|hole| hole.method.key()).collect();
    found.sort_unstable();
    found
}

#[test]
fn the_housing_gets_its_ball_its_fillet_and_a_flat_top_and_then_loses_its_boss() {
    let mut document = sample("Part with holes");
    let start = document.scene().clone();
    let log = document.apply(&Edit::Heal(Heal::of(Holes::All))).unwrap();
    assert_eq!(methods(&log), ["plane", "sphere", "torus"]);
    let whole = document.scene().verdict();
    assert!(
        whole.solids == 1 && whole.diagnostics.is_empty() && reopened(document.scene()).model == document.scene().model
    );

    let top = document.scene().patch_near([-16.0, 0.0, 50.0]).unwrap().0;
    document.apply(&Edit::Heal(Heal::removing(vec![top]))).unwrap();
    // A block 110 × 72 × 28, whose upright and upper edges have the radius 14.
    let quarter = std::f64::consts::FRAC_PI_4 * 14.0 * 14.0;
    let (flat, rim) = (82.0 * 44.0, 2.0 * (82.0 + 44.0));
    let block = flat * 28.0 + rim * (14.0 * 14.0 + quarter) + 4.0 * quarter * 14.0 + 4.0 * quarter * 14.0 * 2.0 / 3.0;
    let volume = document.scene().verdict().volume.unwrap();
    assert!((volume / block - 1.0).abs() < 1e-6, "{volume}, not {block}");
    document.undo();
    document.undo();
    assert!(*document.scene() == start);
}

#[test]
fn the_answers_to_a_guessed_hole_can_be_stepped_through() {
    let answer = |index: usize| {
        let heal = Heal { answer: Some(index), ..Heal::of(Holes::Nearest(vec![Vec3::new(-16.0, 19.0, 28.0)])) };
        sample("Part with holes").apply(&Edit::Heal(heal)).unwrap().holes.remove(0)
    };
    let holes = [0, 1].map(answer);
    assert!(holes.iter().all(|hole| hole.is_guessed));
    assert_eq!(holes.map(|hole| hole.method), [Method::Exact("torus"), Method::Exact("cone")]);
}

#[test]
fn a_face_that_the_body_needs_is_not_removed() {
    let mut document = sample("Part with holes");
    document.apply(&Edit::Heal(Heal::of(Holes::All))).unwrap();
    let before = document.scene().clone();
    let base = before.patch_near([0.0, 0.0, -1.0]).unwrap().0;
    assert!(document.apply(&Edit::Heal(Heal::removing(vec![base]))).is_err() && *document.scene() == before);
}

/// Two bowls that open toward each other, in a scheme.
fn bowls(scheme: Scheme) -> Document {
    let mut document =
        Document::new(Scene { model: crate::model::tests::case_in("sphere-network", scheme), ..Scene::default() });
    let model = &document.scene().model;
    let above = model.edges().iter().filter(|(_, edge)| edge.curve.point(0.5).z > 1.0).map(|(&id, _)| id).collect();
    document.apply(&Edit::Delete(above, vec![])).unwrap();
    let mut other = Document::new(document.scene().clone());
    let place = nalgebra::Similarity3::new(Vec3::new(30.0, 0.0, 160.0), Vec3::y() * 3.4, 0.7);
    other.apply(&Edit::Transform(vec![], other.scene().face_ids(), nalgebra::convert(place))).unwrap();
    document.apply(&document.scene().importing(other.scene().clone())).unwrap();
    document
}

#[test]
fn a_bridge_follows_its_neighbours_and_never_moves_them() {
    for scheme in [Scheme::Spline, Scheme::Mp] {
        let mut document = bowls(scheme);
        let mut alone = Document::new(document.scene().clone());
        let neighbours = alone.scene().face_ids();
        let assert_unmoved = |document: &Document, alone: &Document| {
            for &id in &neighbours {
                let [own, plain] = [document, alone].map(|document| solve::patch(&document.scene().model, id).unwrap());
                let moved = crate::math::largest(
                    plain.landmarks().into_iter().map(|(at, point)| (own.position(at) - point).norm()),
                );
                assert!(moved < 1e-9, "{scheme}: {id:?} moved by {moved}");
            }
            let verdict = document.scene().verdict();
            assert!(verdict.solids == 1 && verdict.is_sound(), "{scheme}: {verdict:?}");
            let creases = [document, alone].map(|document| worst_crease(&document.scene().model));
            assert!(creases[0] < creases[1] + 0.05, "{scheme}: {creases:?}");
        };
        let rims = regions::rims(&document.scene().model).into_iter().map(|rim| rim.coedges).collect();
        document.apply(&Edit::FillHoles(HoleFill::bridging(rims))).unwrap();
        assert_unmoved(&document, &alone);

        let bridge = *document.scene().face_ids().last().unwrap();
        let before = solve::patch(&document.scene().model, bridge).unwrap();
        let (handle, point) =
            all_handles(&document.scene().model).into_iter().find(|own| own.0 == Handle::Fullness(bridge)).unwrap();
        document.apply(&Edit::Move(vec![(handle, point + Vec3::z() * 15.0)])).unwrap();
        assert!(solve::patch(&document.scene().model, bridge).unwrap() != before);
        assert_unmoved(&document, &alone);

        let swollen = solve::patch(&alone.scene().model, neighbours[0]).unwrap().middle() * 1.02;
        for document in [&mut document, &mut alone] {
            document.apply(&Edit::Move(vec![(Handle::Center(neighbours[0]), swollen)])).unwrap();
        }
        assert_unmoved(&document, &alone);
        assert!(reopened(document.scene()).model == document.scene().model);
    }
}

#[test]
fn free_edges_of_curved_sheets_are_bridged_with_their_curvature() {
    let mut document =
        Document::new(Scene { model: crate::model::tests::case_in("clean", Scheme::Spline), ..Scene::default() });
    let size = document.scene().model.bounds().diagonal();
    let mut other = Document::new(document.scene().clone());
    let away = Vec3::new(1.3, 0.0, 0.2) * size;
    other
        .apply(&Edit::Transform(vec![], vec![FaceId(0)], nalgebra::convert(nalgebra::Translation3::from(away))))
        .unwrap();
    other.apply(&Edit::Flip(vec![FaceId(0)])).unwrap();
    let center = document.scene().model.bounds().center();
    document.apply(&document.scene().importing(other.scene().clone())).unwrap();
    let points = [0.4, 0.6].map(|fraction| center + away * fraction);
    let ends = bridges::ends_near(&document.scene().model, &points, &mut Log::default()).unwrap();
    document
        .apply(&Edit::FillHoles(HoleFill { continuity: Some(Continuity::G2), ..HoleFill::bridging(ends) }))
        .unwrap();
    assert_eq!(document.scene().face_ids().len(), 3);
    assert_eq!(faults_besides_openings(document.scene()), [""; 0]);
}
