//! Turning key presses into commands.

use bevy::ecs::system::SystemParam;
use bevy::input::keyboard::Key;
use bevy::prelude::*;
use bevy::window::WindowEvent;
use bevy_egui::egui::{self, KeyboardShortcut, Modifiers};
use bevy_egui::helpers::{bevy_to_egui_key, bevy_to_egui_physical_key};

use crate::app::commands::{Command, ENTRIES};

/// egui is told only of the modifiers at the end of a frame. A quick Ctrl+S within a slow frame would reach it as a
/// plain S, so they are followed here event by event.
#[derive(SystemParam)]
pub struct Keyboard<'w, 's> {
    events: MessageReader<'w, 's, WindowEvent>,
    held: Local<'s, Modifiers>,
}

impl Keyboard<'_, '_> {
    pub fn commands(&mut self) -> Vec<Command> {
        let mut commands = vec![];
        for event in self.events.read() {
            let input = match event {
                WindowEvent::KeyboardInput(input) => input,
                WindowEvent::KeyboardFocusLost(_) => {
                    *self.held = Modifiers::NONE;
                    continue;
                }
                _ => continue,
            };
            let pressed = input.state.is_pressed();
            match input.logical_key {
                Key::Shift => self.held.shift = pressed,
                Key::Alt => self.held.alt = pressed,
                Key::Control | Key::Super => self.held.command = pressed,
                _ if pressed => {
                    // The key's place serves where its character is none of ours, as on a Cyrillic or French layout.
                    let keys = [bevy_to_egui_key(&input.logical_key), bevy_to_egui_physical_key(&input.key_code)];
                    let is_letter = keys[0].is_some_and(|key| (egui::Key::A..=egui::Key::Z).contains(&key));
                    let mut known = keys.into_iter().take(if is_letter { 1 } else { 2 }).flatten();
                    let command = known.find_map(|key| command_for(KeyboardShortcut::new(*self.held, key)));
                    commands.extend(
                        command.filter(|command| !input.repeat || matches!(command, Command::Undo | Command::Redo)),
                    );
                }
                _ => {}
            }
        }
        commands
    }
}

fn command_for(shortcut: KeyboardShortcut) -> Option<Command> {
    let redo = (shortcut == KeyboardShortcut::new(Modifiers::COMMAND, egui::Key::Y)).then_some(Command::Redo);
    ENTRIES.iter().find(|entry| entry.shortcut == Some(shortcut)).map(|entry| entry.command).or(redo)
}
