//! The key of this frame, for a tool to take; what no tool takes is a shortcut.

use bevy::prelude::*;
use bevy_egui::egui::{Event, Key, KeyboardShortcut, Modifiers};

use super::commands::{Command, ENTRIES};
use super::dispatch::Run;
use super::layout::Screen;
use crate::app::state::phase::Phase;

#[derive(Clone, Copy)]
struct Press {
    key: Key,
    /// Where the key is on a US keyboard.
    place: Option<Key>,
    modifiers: Modifiers,
    is_repeated: bool,
}

/// Empty while a text field or a dialog has the keyboard.
#[derive(Resource, Default)]
pub struct Keys {
    press: Option<Press>,
    /// What the key writes.
    pub text: String,
}

impl Keys {
    /// Whether this key was pressed, without Ctrl. It is then gone for all others.
    pub fn take(&mut self, key: Key) -> bool {
        self.press.take_if(|press| press.key == key && !press.modifiers.command).is_some()
    }

    pub fn take_all(&mut self) {
        *self = default();
    }
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Keys>()
        .add_systems(Update, read.in_set(Phase::Prepare))
        .add_systems(Update, run_shortcut.in_set(Phase::Keys));
}

fn read(screen: Res<Screen>, mut keys: ResMut<Keys>) {
    keys.take_all();
    let context = &screen.context;
    if context.memory(|memory| memory.top_modal_layer().is_some()) {
        return;
    }
    let is_typing = screen.was_typing;
    let is_in_menu = bevy_egui::egui::Popup::is_any_open(context);
    for event in context.input(|input| input.events.clone()) {
        match event {
            Event::Text(text) if !is_typing => keys.text += &text,
            Event::Key { key: Key::Escape, .. } if is_in_menu => {}
            Event::Key { key, physical_key, pressed: true, repeat, modifiers } => {
                let press = Press { key, place: physical_key, modifiers, is_repeated: repeat };
                // A text field has no use for these, and they must not be lost on one.
                let is_urgent = matches!(press.command(), Some(Command::Save | Command::SaveAs | Command::Quit));
                keys.press = (!is_typing || is_urgent).then_some(press);
            }
            _ => {}
        }
    }
}

impl Press {
    fn command(self) -> Option<Command> {
        let modifiers = Modifiers { ctrl: false, mac_cmd: false, ..self.modifiers };
        // The key's place serves where its character is none of ours, as on a French layout.
        let place = self.place.filter(|_| !(Key::A..=Key::Z).contains(&self.key));
        let command_for = |key: Key| match KeyboardShortcut::new(modifiers, key) {
            shortcut if shortcut == KeyboardShortcut::new(Modifiers::COMMAND, Key::Y) => Some(Command::Redo),
            shortcut => ENTRIES.iter().find(|entry| entry.shortcut == Some(shortcut)).map(|entry| entry.command),
        };
        let command = command_for(self.key).or_else(|| command_for(place?))?;
        (!self.is_repeated || matches!(command, Command::Undo | Command::Redo)).then_some(command)
    }
}

fn run_shortcut(keys: Res<Keys>, mut runs: MessageWriter<Run>) {
    runs.write_batch(keys.press.and_then(Press::command).map(Run));
}
