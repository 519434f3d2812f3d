//! Mouse and keyboard events, handed to the frames one decision at a time.
//!
//! A slow frame lets a Shift-click, or a double click and some keys, pile up. Given all at once they would lose their
//! modifiers, their places and their order. So each frame takes events only up to the first click or key that can
//! change what the next one means, and the clock that times double clicks hardly runs while frames follow each other.
//! While an edit is being solved, clicks and keys wait for the scene that they are meant for.

use std::collections::VecDeque;

use bevy::input::keyboard::{Key, KeyboardInput};
use bevy::input::mouse::MouseScrollUnit;
use bevy::prelude::{KeyCode, MouseButton, Resource};
use bevy::window::WindowEvent;
use bevy_egui::egui::{self, Event, Modifiers, PointerButton, Pos2, RawInput};
use bevy_egui::helpers::{bevy_to_egui_key, bevy_to_egui_physical_key};

use crate::app::state::solving::Solving;

/// In seconds. The three frames between the ends of a double click then fit into egui's 0.3 s.
const LONGEST_BUSY_FRAME: f64 = 0.05;

#[derive(Resource, Default)]
pub struct InputQueue {
    /// Each with the modifiers that were held for it.
    waiting: VecDeque<(Event, Modifiers)>,
    /// As they are after all that has come in.
    pub held: Modifiers,
    /// The keys that hold those, each with what it meant when it was pressed.
    modifier_keys: Vec<(KeyCode, Modifiers)>,
    pub pointer: Pos2,
    /// As they were for the last frame.
    modifiers: Modifiers,
    clock: f64,
    /// The last frame may have closed a dialog or a menu, which takes the next to go.
    must_rest: bool,
}

/// What the queue must know of the frame that it fills.
pub struct FrameState {
    /// Since the last frame began.
    pub seconds: f64,
    /// Whether the window went on to this frame without sleeping.
    pub was_busy: bool,
    /// Whether a text field has the keyboard.
    pub is_typing: bool,
    pub hold: Option<Hold>,
}

/// Lets the pointer move and turn the view, and keeps back all that could edit.
#[derive(Clone, Copy)]
pub struct Hold {
    cancel_button: Option<egui::Rect>,
}

impl Hold {
    pub fn of(solving: &Solving) -> Option<Self> {
        solving.is_busy().then_some(Self { cancel_button: solving.cancel_button })
    }

    fn is_cancelled_by(self, event: &Event) -> bool {
        let is_on_button = |&place: &Pos2| self.cancel_button.is_some_and(|button| button.contains(place));
        matches!(event, Event::PointerButton { pos, button: PointerButton::Primary, pressed: true, .. } if is_on_button(pos))
    }

    fn keeps_back(self, event: &Event) -> bool {
        match event {
            Event::PointerButton { button: PointerButton::Primary, pressed: true, .. } => !self.is_cancelled_by(event),
            Event::Key { pressed, .. } => *pressed,
            Event::Text(_) => true,
            _ => false,
        }
    }
}

impl InputQueue {
    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    pub fn push(&mut self, event: Event) {
        self.waiting.push_back((event, self.held));
    }

    pub fn move_to(&mut self, pointer: Pos2) {
        self.pointer = pointer;
        self.push(Event::PointerMoved(pointer));
    }

    pub fn button(&mut self, button: PointerButton, pressed: bool) {
        self.push(Event::PointerButton { pos: self.pointer, button, pressed, modifiers: self.held });
    }

    /// `zoom` is how much larger than usual the panels are drawn.
    pub fn take_in(&mut self, event: &WindowEvent, zoom: f32) {
        match event {
            WindowEvent::CursorMoved(moved) => self.move_to(Pos2::from(moved.position.to_array()) / zoom),
            WindowEvent::MouseButtonInput(input) => {
                let button = match input.button {
                    MouseButton::Left => PointerButton::Primary,
                    MouseButton::Right => PointerButton::Secondary,
                    MouseButton::Middle => PointerButton::Middle,
                    _ => return,
                };
                self.button(button, input.state.is_pressed());
            }
            WindowEvent::MouseWheel(wheel) => self.push(Event::MouseWheel {
                unit: match wheel.unit {
                    MouseScrollUnit::Line => egui::MouseWheelUnit::Line,
                    MouseScrollUnit::Pixel => egui::MouseWheelUnit::Point,
                },
                delta: egui::vec2(wheel.x, wheel.y),
                phase: egui::TouchPhase::Move,
                modifiers: self.held,
            }),
            WindowEvent::KeyboardInput(input) => self.take_key(input),
            WindowEvent::KeyboardFocusLost(_) => (self.held, self.modifier_keys) = (Modifiers::NONE, vec![]),
            _ => {}
        }
    }

    fn take_key(&mut self, input: &KeyboardInput) {
        // A held key must not run on after it is let go.
        if input.repeat && !self.is_empty() {
            return;
        }
        let pressed = input.state.is_pressed();
        // Windows reports AltGr as Ctrl and Alt.
        let writes = pressed && (!self.held.command || self.held.alt);
        match &input.logical_key {
            Key::Character(text) if writes && !text.contains(char::is_control) => {
                self.push(Event::Text(text.to_string()))
            }
            Key::Space if writes => self.push(Event::Text(" ".into())),
            _ => {}
        }
        self.take_modifier(input);
        let physical_key = bevy_to_egui_physical_key(&input.key_code);
        if let Some(key) = bevy_to_egui_key(&input.logical_key).or(physical_key) {
            self.push(Event::Key { key, physical_key, pressed, repeat: false, modifiers: self.held });
        }
    }

    /// A key is let go by its place, since what it means can change while it is down: on X11, Shift makes Alt into Meta.
    fn take_modifier(&mut self, input: &KeyboardInput) {
        let meaning = match (&input.logical_key, input.key_code) {
            (Key::Shift, _) => Some(Modifiers::SHIFT),
            (Key::Alt, _) | (Key::Meta, KeyCode::AltLeft | KeyCode::AltRight) => Some(Modifiers::ALT),
            (Key::Control, _) => Some(Modifiers::CTRL),
            (Key::Super, _) if cfg!(target_os = "macos") => Some(Modifiers::MAC_CMD),
            _ => None,
        };
        self.modifier_keys.retain(|(place, _)| *place != input.key_code);
        self.modifier_keys
            .extend(meaning.filter(|_| input.state.is_pressed()).map(|meaning| (input.key_code, meaning)));
        self.held = self.modifier_keys.iter().fold(Modifiers::NONE, |held, (_, meaning)| held | *meaning);
        self.held.command = if cfg!(target_os = "macos") { self.held.mac_cmd } else { self.held.ctrl };
    }

    /// What was clicked and typed before a click on Cancel was meant for a scene that will not come.
    fn skip_to_cancel(&mut self, hold: Hold) {
        if let Some(cancel) = self.waiting.iter().position(|(event, _)| hold.is_cancelled_by(event)) {
            let mut later = self.waiting.split_off(cancel);
            self.waiting.retain(|(event, _)| !hold.keeps_back(event));
            self.waiting.append(&mut later);
        }
    }

    /// Gives a frame its events. `clipboard` is asked only when something is pasted into a text field.
    pub fn fill(&mut self, input: &mut RawInput, frame: &FrameState, mut clipboard: impl FnMut() -> Option<String>) {
        frame.hold.into_iter().for_each(|hold| self.skip_to_cancel(hold));
        let must_wait = |(event, _): &(Event, _)| frame.hold.is_some_and(|hold| hold.keeps_back(event));
        if !self.waiting.front().is_some_and(must_wait) {
            self.clock += if frame.was_busy { frame.seconds.min(LONGEST_BUSY_FRAME) } else { frame.seconds };
        }
        let mut is_complete = std::mem::take(&mut self.must_rest);
        let mut has_moved = false;
        while !is_complete {
            // The pointer gets to a place one frame before it clicks there, so that what it hovers over is known.
            let is_button = |(event, _): &(Event, _)| matches!(event, Event::PointerButton { .. });
            if self.waiting.front().is_some_and(|next| must_wait(next) || (has_moved && is_button(next))) {
                break;
            }
            let Some((event, modifiers)) = self.waiting.pop_front() else {
                self.modifiers = self.held;
                break;
            };
            self.modifiers = modifiers;
            match event {
                Event::PointerMoved(_) => has_moved = true,
                Event::PointerButton { pressed, .. } => {
                    is_complete = true;
                    self.must_rest = !pressed;
                }
                Event::Key { key, pressed: true, .. } => {
                    self.must_rest = matches!(key, egui::Key::Enter | egui::Key::Escape | egui::Key::Tab);
                    is_complete = self.must_rest || modifiers.command || !frame.is_typing;
                    input.events.extend(match key {
                        _ if !modifiers.command || !frame.is_typing => None,
                        egui::Key::C => Some(Event::Copy),
                        egui::Key::X => Some(Event::Cut),
                        egui::Key::V => clipboard().map(Event::Paste),
                        _ => None,
                    });
                }
                _ => {}
            }
            input.events.push(event);
        }
        input.modifiers = self.modifiers;
        input.time = Some(self.clock);
    }
}
