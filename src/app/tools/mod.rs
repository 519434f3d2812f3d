//! What the mouse does in the views, and the commands that edit. Each tool is a plugin that knows no other.

mod blend;
mod choosing;
mod clipboard;
mod cutting;
mod draw;
mod editing;
mod fill;
mod finish;
mod heal;
mod loft;
mod measure;
mod optimise;
mod other_loops;
mod pin;
mod repeat;
mod select;

pub fn plugin(app: &mut bevy::app::App) {
    app.add_plugins((choosing::plugin, select::plugin, draw::plugin, blend::plugin, fill::plugin, loft::plugin))
        .add_plugins((cutting::plugin, pin::plugin, measure::plugin, repeat::plugin, other_loops::plugin))
        .add_plugins((clipboard::plugin, editing::plugin, optimise::plugin, heal::plugin, finish::plugin));
}
