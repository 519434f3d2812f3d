//! What a click or a box takes, and what is hidden, locked or deleted.

use bevy_egui::egui::{PointerButton, vec2};

use super::harness::{Modeler, can, sample};
use crate::app::state::selection::{Doomed, Selection};
use crate::document::Scene;
use crate::math::Vec3;
use crate::operations::handles::Handle;

fn counts(modeler: &Modeler) -> [usize; 2] {
    let selection = modeler.get::<Selection>();
    [selection.faces.len(), selection.edges.len()]
}

/// From the front, round the can's lid alone.
fn box_the_lid(modeler: &mut Modeler) {
    modeler.keys("Escape ctrl+1");
    let [from, to] = [[-24.0, 0.0, 52.0], [24.0, 0.0, 45.0]].map(|corner| modeler.near(corner));
    modeler.drag(from, to - from);
}

#[test]
fn a_box_round_faces_deletes_only_those() {
    let mut modeler = can();
    let faces = modeler.model().faces().len();
    box_the_lid(&mut modeler);
    assert_eq!(counts(&modeler), [1, 0]);
    modeler.keys("Delete");
    assert_eq!(modeler.model().faces().len(), faces - 1);
}

#[test]
fn faces_that_would_go_with_their_curves_are_shown_first() {
    let mut modeler = can();
    let faces = modeler.model().faces().len();
    modeler.click_on("Curves and edges");
    for is_confirmed in [false, true] {
        box_the_lid(&mut modeler);
        assert!(counts(&modeler)[0] == 0 && counts(&modeler)[1] > 0);
        modeler.keys("Delete");
        let doomed = modeler.get::<Doomed>().0.len();
        assert!(doomed > 1 && modeler.model().faces().len() == faces);
        assert!(modeler.failure().unwrap().starts_with(&format!("{doomed} more faces")));
        modeler.keys(if is_confirmed { "Delete" } else { "Escape" });
        assert!(modeler.get::<Doomed>().0.is_empty());
        assert_eq!(modeler.model().faces().len(), if is_confirmed { faces - doomed } else { faces });
    }
}

#[test]
fn picking_can_be_limited_to_faces_or_bodies() {
    let mut modeler = can();
    let on_rim = [0.0, -20.0, 49.9];
    modeler.click_on("Faces");
    modeler.click_near(on_rim);
    assert_eq!(counts(&modeler), [1, 0]);
    modeler.keys("Escape");
    modeler.click_on("Bodies");
    modeler.click_near(on_rim);
    assert_eq!(counts(&modeler), [modeler.model().faces().len(), 0]);
    box_the_lid(&mut modeler);
    assert_eq!(counts(&modeler), [0, 0]);
}

#[test]
fn what_is_hidden_is_not_picked_snapped_to_or_joined() {
    for hides_curve in [false, true] {
        let mut modeler = Modeler::empty();
        modeler.draw("Rectangle", "10,10 @40,40");
        if !hides_curve {
            modeler.keys("Escape shift+L");
        }
        modeler.keys("V ctrl+A");
        if !hides_curve {
            modeler.app.world_mut().resource_mut::<Selection>().edges.clear();
        }
        modeler.one_step("hiding", |modeler| modeler.keys("H"));
        modeler.click_near([20.0, 10.0, 0.0]);
        assert_eq!(*modeler.get::<Selection>(), Selection::default());
        modeler.keys("shift+D");
        modeler.point(modeler.near([50.0, 50.0, 0.0]));
        assert!(!modeler.shows("End"));
        modeler.enter("30,0,0 30,60,0");
        assert_eq!(modeler.model().edges().len(), 5);
        modeler.keys("shift+H");
        modeler.point(modeler.near([50.0, 50.0, 0.0]));
        assert!(modeler.shows("End"));
    }
}

#[test]
fn isolating_and_locking_are_undone_and_saved() {
    let mut modeler = can();
    modeler.draw("Line", "40,0,0 40,0,30");
    modeler.keys("V");
    box_the_lid(&mut modeler);
    modeler.one_step("isolating", |modeler| modeler.keys("shift+I"));
    assert_eq!(modeler.model().faces().values().filter(|face| !face.hidden).count(), 1);
    assert_eq!(modeler.model().edges().values().filter(|edge| edge.hidden).count(), 1);
    modeler.keys("ctrl+L");
    assert_eq!(counts(&modeler), [0, 0]);
    modeler.keys("ctrl+A");
    box_the_lid(&mut modeler);
    assert_eq!(counts(&modeler), [0, 0]);

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("can.ron");
    modeler.scene().export(&path, &Default::default()).unwrap();
    let saved = Scene::open(&path).unwrap().model;
    assert!(saved.faces().values().any(|face| face.locked) && saved.edges().values().any(|edge| edge.hidden));

    modeler.keys("ctrl+shift+L");
    box_the_lid(&mut modeler);
    assert_eq!(counts(&modeler), [1, 0]);
}

#[test]
fn a_distance_typed_in_a_drag_is_met_along_the_normal_or_an_axis() {
    for lock in ["", "X"] {
        let mut modeler = Modeler::with(sample("Five-sided patch"));
        let middle = |modeler: &Modeler| {
            let patch = crate::solve::patch(modeler.model(), crate::model::FaceId(0)).unwrap();
            patch.sample(crate::math::Vec2::zeros())
        };
        let before = middle(&modeler);
        let from = modeler.handle(|handle| matches!(handle, Handle::Center(_)));
        modeler.point(from);
        modeler.queue.button(PointerButton::Primary, true);
        modeler.point(from + vec2(0.0, 25.0));
        modeler.type_text(&format!("{lock}-1.5"));
        modeler.keys("Enter");
        modeler.point(from + vec2(30.0, 60.0));
        modeler.queue.button(PointerButton::Primary, false);
        modeler.settle();
        let expected = -1.5 * if lock.is_empty() { before.normal } else { Vec3::x() };
        assert!((middle(&modeler).position - before.position - expected).norm() < 1e-6, "{lock}");
    }
}
