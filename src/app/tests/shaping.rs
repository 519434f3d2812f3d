//! Dragging, and the other edits of a patch.

use bevy_egui::egui::{PointerButton, Shape, vec2};

use super::harness::{Modeler, sample};
use crate::operations::handles::Handle;

#[test]
fn every_kind_of_edit_is_one_undo_step() {
    let mut modeler = Modeler::with(sample("Five-sided patch"));
    modeler.keys("R");
    modeler.one_step("the scheme", |modeler| modeler.click_on("Hybrid"));
    modeler.one_step("a slider", |modeler| modeler.drag(modeler.find("Fullness") + vec2(110.0, 0.0), vec2(40.0, 0.0)));
    let kinds: [fn(&Handle) -> bool; 6] = [
        |handle| matches!(handle, Handle::Center(_)),
        |handle| matches!(handle, Handle::Interior(..)),
        |handle| matches!(handle, Handle::Ribbon(..)),
        |handle| matches!(handle, Handle::Weight(..)),
        |handle| matches!(handle, Handle::CurvePoint(..)),
        |handle| matches!(handle, Handle::Vertex(_)),
    ];
    for kind in kinds {
        let at = modeler.handle(kind);
        modeler.one_step("a drag", |modeler| modeler.drag(at, vec2(14.0, -12.0)));
    }
    modeler.one_step("a nudge", |modeler| modeler.keys("PageUp"));
    modeler.one_step("a typed coordinate", |modeler| modeler.set("X, Y, Z", 2, "3.5"));
    modeler.one_step("fairing", |modeler| modeler.keys("Escape R N ctrl+F"));
    let on_curve = |modeler: &Modeler| modeler.model().edges().values().next().unwrap().curve.point(0.3).into();
    modeler.keys("I");
    modeler.one_step("an inserted point", |modeler| modeler.click_near(on_curve(modeler)));
    modeler.one_step("a sharp edge", |modeler| modeler.keys("S"));
    modeler.keys("K");
    modeler.one_step("a split", |modeler| modeler.click_near(on_curve(modeler)));
    modeler.keys("V");
    modeler.click_on("Sheet 1");
    modeler.one_step("deleting", |modeler| modeler.keys("Delete"));
    modeler.one_step("filling", |modeler| modeler.keys("shift+L"));
    modeler.keys("P");
    modeler.one_step("a pin", |modeler| modeler.click_near(modeler.scene().patches().unwrap()[0].middle().into()));
    modeler.one_step("hiding", |modeler| modeler.keys("ctrl+A H"));
}

#[test]
fn a_handle_is_painted_where_the_same_frame_has_moved_it() {
    let mut modeler = Modeler::with(sample("Five-sided patch"));
    let start = modeler.handle(|handle| matches!(handle, Handle::Center(_)));
    modeler.point(start);
    modeler.queue.button(PointerButton::Primary, true);
    modeler.point(start + vec2(0.0, -20.0));
    modeler.queue.move_to(start + vec2(10.0, -60.0));
    modeler.frame();
    let is_there = |shape: &Shape| matches!(shape, Shape::Circle(circle) if circle.center.distance(start + vec2(10.0, -60.0)) < 0.1);
    assert!(modeler.shapes.iter().any(is_there));
}

#[test]
fn another_loop_takes_the_place_of_the_patches_in_its_way() {
    let mut modeler = Modeler::empty();
    modeler.draw("Rectangle", "-20,-20 @40,40");
    modeler.draw("Rectangle", "-10,-10,30 @20,20");
    modeler.keys("shift+T shift+C");
    assert_eq!(modeler.model().faces().len(), 6);
    modeler.click_near([0.0, -20.0, 0.0]);
    // The first two loops on a curve are its own patches, and the third spans two of them.
    modeler.one_step("overruling", |modeler| modeler.keys("J J J Enter"));
    assert!(modeler.model().faces().len() < 6);
}
