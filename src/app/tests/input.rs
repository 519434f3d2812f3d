//! Input that piles up behind slow frames, and the clipboard of text fields.

use bevy_egui::egui::PointerButton::Primary;

use super::harness::{Modeler, sample};
use crate::app::state::selection::Selection;
use crate::model::FaceId;

fn slow(name: &str) -> Modeler {
    let mut modeler = Modeler::with(sample(name));
    modeler.frame_seconds = 2.0;
    modeler
}

#[test]
fn shift_clicks_and_double_clicks_survive_slow_frames() {
    let mut modeler = slow("Sphere");
    let names = [0, 1, 2].map(|k| modeler.model().face(FaceId(k)).label(FaceId(k)));
    let rows = names.map(|name| modeler.find(&name));
    for (k, row) in rows.into_iter().enumerate() {
        modeler.queue.held.shift = k > 0;
        modeler.queue_click(row, Primary);
        modeler.queue.held.shift = false;
    }
    modeler.settle();
    assert_eq!(modeler.get::<Selection>().face_list(), [0, 1, 2].map(FaceId));

    (0..2).for_each(|_| modeler.queue_click(rows[1], Primary));
    modeler.enter("roof");
    assert_eq!(modeler.model().face(FaceId(1)).name, "roof");
}

#[test]
fn keys_and_clicks_that_pile_up_keep_their_order() {
    let mut modeler = Modeler::empty();
    let corners = [[-40.0, -30.0, 0.0], [40.0, -10.0, 0.0], [5.0, 45.0, 0.0]].map(|point| modeler.near(point));
    modeler.press("shift+D");
    [0, 1, 1, 2, 2, 0].into_iter().for_each(|k| modeler.queue_click(corners[k], Primary));
    modeler.press("L");
    modeler.queue_click(modeler.near([0.0; 3]), Primary);
    modeler.settle();
    assert_eq!([modeler.model().edges().len(), modeler.model().faces().len()], [3, 1]);
}

#[test]
fn text_fields_copy_and_paste_text_and_leave_the_model_alone() {
    let mut modeler = Modeler::with(sample("Five-sided patch"));
    let before = modeler.scene().clone();
    modeler.keys("ctrl+A");
    modeler.click_on("Filter");
    modeler.type_text("keel");
    modeler.keys("ctrl+A ctrl+X");
    assert_eq!(modeler.clipboard, "keel");
    modeler.keys("ctrl+V ctrl+V");
    assert!(modeler.shows("keelkeel") && *modeler.scene() == before);
}

#[test]
fn alt_is_let_go_although_shift_has_made_it_another_key() {
    use bevy::input::ButtonState::{Pressed, Released};
    use bevy::input::keyboard::{Key, KeyCode, KeyboardInput};

    let mut queue = crate::app::shell::input::InputQueue::default();
    let mut held_after = |key_code, logical_key, state| {
        let window = bevy::prelude::Entity::PLACEHOLDER;
        queue.take_in(&KeyboardInput { key_code, logical_key, state, text: None, repeat: false, window }.into(), 1.0);
        [queue.held.alt, queue.held.shift]
    };
    assert_eq!(held_after(KeyCode::AltLeft, Key::Alt, Pressed), [true, false]);
    assert_eq!(held_after(KeyCode::ShiftLeft, Key::Shift, Pressed), [true, true]);
    assert_eq!(held_after(KeyCode::AltLeft, Key::Meta, Released), [false, true]);
    assert_eq!(held_after(KeyCode::ShiftRight, Key::Shift, Pressed), [false, true]);
    assert_eq!(held_after(KeyCode::ShiftLeft, Key::Shift, Released), [false, true]);
}
