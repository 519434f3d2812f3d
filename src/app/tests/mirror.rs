//! Both halves of a mirrored model work alike.

use super::harness::Modeler;
use crate::app::state::edits::Request;
use crate::app::state::selection::Selection;
use crate::document::Edit;
use crate::math::Vec3;

/// Half of a flat sheet, from the mirror plane x = 0 to x = 40, seen from above.
fn half_sheet() -> Modeler {
    let mut modeler = Modeler::empty();
    modeler.draw("Rectangle", "0,10 @40,60");
    modeler.app.world_mut().write_message(Request::Apply(Edit::SetMirror(Some(0)), Default::default()));
    modeler.keys("V shift+L Escape ctrl+3 F");
    modeler
}

#[test]
fn a_vertex_of_the_image_follows_the_pointer() {
    let mut modeler = half_sheet();
    let from = modeler.place_of(Vec3::new(-40.0, 70.0, 0.0));
    modeler.drag(from, modeler.place_of(Vec3::new(-45.0, 66.0, 0.0)) - from);
    let nearest = modeler.model().vertices().values().map(|point| (point - Vec3::new(45.0, 66.0, 0.0)).norm());
    assert!(nearest.fold(f64::MAX, f64::min) < 1e-3);
    assert_eq!(modeler.value("X, Y, Z"), "-45.00");
    modeler.set("X, Y, Z", 0, "-50");
    assert!((modeler.model().bounds().max.x - 50.0).abs() < 1e-9);
}

#[test]
fn a_line_between_snaps_on_the_image_divides_the_model() {
    let mut modeler = half_sheet();
    modeler.keys("shift+D");
    modeler.click_near([-20.0, 10.0, 0.0]);
    modeler.click_near([-20.0, 70.0, 0.0]);
    assert_eq!(modeler.model().faces().len(), 2);
    assert!(modeler.model().vertices().values().any(|point| (point - Vec3::new(20.0, 70.0, 0.0)).norm() < 1e-6));
}

#[test]
fn a_typed_size_is_that_of_both_halves() {
    let mut modeler = half_sheet();
    modeler.keys("ctrl+A");
    assert_eq!(modeler.value("Size"), "80.00");
    modeler.set("Size", 0, "100");
    let bounds = modeler.model().bounds();
    assert!(bounds.min.x == 0.0 && (bounds.max.x - 50.0).abs() < 1e-9);
}

#[test]
fn a_box_on_the_image_shows_the_handles_there() {
    let mut modeler = half_sheet();
    let corner = modeler.near([-44.0, 73.0, 0.0]);
    modeler.drag(corner, modeler.near([-34.0, 7.0, 0.0]) - corner);
    assert_eq!(modeler.get::<Selection>().edges.len(), 1);
    assert_eq!(modeler.value("Position"), "-40.00");
}

#[test]
fn a_lofted_half_hull_meets_its_image_and_closes_only_with_its_ends() {
    let mut modeler = Modeler::empty();
    modeler.app.world_mut().write_message(Request::Apply(Edit::SetMirror(Some(0)), Default::default()));
    let stations = [
        "0,0,0 30,0,10 42,0,45",
        "0,100,-5 40,100,5 52,100,45",
        "0,200,-3 30,200,12 44,200,47",
        "0,290,8 8,290,25 16,290,52",
    ];
    for station in stations {
        modeler.keys("D");
        modeler.enter(station);
        modeler.keys("Enter Escape");
    }
    modeler.keys("Escape shift+T Escape");
    let faces_and_free_edges = |modeler: &Modeler| {
        let body = crate::solve::body(modeler.model()).unwrap();
        (body.faces.len(), body.free_edges())
    };
    assert_eq!(faces_and_free_edges(&modeler), (6, 10));
    // A lid on the open trough would lie inside it.
    modeler.keys("shift+C");
    assert_eq!(faces_and_free_edges(&modeler), (6, 10));
    for end in ["0,0,0 0,0,45", "0,0,45 42,0,45", "0,290,8 0,290,52", "0,290,52 16,290,52"] {
        modeler.draw("Line", end);
        modeler.keys("Escape");
    }
    modeler.keys("shift+C");
    assert_eq!(faces_and_free_edges(&modeler), (12, 0));
}
