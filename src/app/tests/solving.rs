//! Edits that take longer than a frame. In these tests all do.

use bevy_egui::egui::{self, PointerButton::Primary};

use super::harness::{Modeler, sample};
use crate::app::shell::input::{FrameState, Hold, InputQueue};
use crate::app::state::edits::{Request, Then};
use crate::app::state::solving::Solving;
use crate::app::state::workspace::Workspace;
use crate::document::Edit;
use crate::math::Vec3;
use crate::operations::handles::Handle;

fn send(modeler: &mut Modeler, request: Request) {
    modeler.app.world_mut().write_message(request);
}

/// Raises a vertex of the sphere.
fn raising(modeler: &Modeler, height: f64) -> Edit {
    let (&vertex, &place) = modeler.model().vertices().first_key_value().unwrap();
    Edit::Move(vec![(Handle::Vertex(vertex), place + height * Vec3::z())])
}

#[test]
fn the_scene_stays_on_show_until_its_edit_is_solved_and_can_be_left_so() {
    for is_abandoned in [false, true] {
        let mut modeler = Modeler::with(sample("Sphere"));
        let (before, edit) = (modeler.scene().clone(), raising(&modeler, 2.0));
        let mut after = before.clone();
        after.edit(&edit).unwrap();
        send(&mut modeler, Request::Apply(edit, Then::default()));
        modeler.frame();
        assert!(modeler.get::<Solving>().is_busy() && *modeler.scene() == before);
        if is_abandoned {
            send(&mut modeler, Request::Abandon);
        }
        modeler.settle();
        assert!(*modeler.scene() == if is_abandoned { before } else { after });
        assert_eq!(modeler.get::<Workspace>().document.can_undo(), !is_abandoned);
    }
}

#[test]
fn a_drag_that_runs_ahead_ends_where_it_was_let_go_and_shows_its_draft_until_then() {
    for is_abandoned in [false, true] {
        let mut modeler = Modeler::with(sample("Sphere"));
        let (before, edits) = (modeler.scene().clone(), [1.0, 2.0, 3.0].map(|height| raising(&modeler, height)));
        let mut after = before.clone();
        after.edit(&edits[2]).unwrap();
        edits.into_iter().for_each(|edit| send(&mut modeler, Request::Preview(edit)));
        modeler.settle();
        let draft = modeler.scene().clone();
        assert_eq!(draft.model.vertices(), after.model.vertices());
        send(&mut modeler, Request::Commit);
        modeler.frame();
        assert!(modeler.get::<Solving>().is_busy() && *modeler.scene() == draft);
        if is_abandoned {
            send(&mut modeler, Request::Abandon);
        }
        modeler.settle();
        assert!(*modeler.scene() == if is_abandoned { before.clone() } else { after });
        modeler.keys("ctrl+Z");
        assert!(*modeler.scene() == before);
    }
}

#[test]
fn clicks_wait_for_the_edit_unless_one_is_on_cancel() {
    let mut modeler = Modeler::with(sample("Sphere"));
    let edit = raising(&modeler, 2.0);
    send(&mut modeler, Request::Apply(edit, Then::default()));
    modeler.frame();
    let button = egui::Rect::from_min_size(egui::pos2(900.0, 700.0), egui::vec2(50.0, 20.0));
    modeler.app.world_mut().resource_mut::<Solving>().cancel_button = Some(button);
    let frame = FrameState { seconds: 0.016, was_busy: true, is_typing: false, hold: Hold::of(modeler.get()) };
    let mut queue = InputQueue::default();
    let mut presses_after_a_click = |place: egui::Pos2| {
        queue.move_to(place);
        [true, false].into_iter().for_each(|pressed| queue.button(Primary, pressed));
        let mut input = egui::RawInput::default();
        (0..10).for_each(|_| queue.fill(&mut input, &frame, || None));
        let press = |event: egui::Event| match event {
            egui::Event::PointerButton { pos, pressed: true, .. } => Some(pos),
            _ => None,
        };
        input.events.into_iter().filter_map(press).collect::<Vec<_>>()
    };
    assert_eq!(presses_after_a_click(egui::pos2(400.0, 300.0)), []);
    assert_eq!(presses_after_a_click(button.center()), [button.center()]);
}
