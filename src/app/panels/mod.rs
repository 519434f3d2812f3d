//! The panels round the views. Each is a plugin; those of the inspector stand in the order in which they are added.

mod aids;
mod analysis;
mod comparison;
mod context_menu;
mod conversion;
mod curves;
mod domain_plots;
mod edges;
mod export;
mod frame;
mod help;
mod menus;
mod meshing;
mod outliner;
mod part;
mod patch;
mod placement;
mod scene;
mod search;
mod section;
mod spline;
mod start_page;
mod status_bar;
mod steps;
mod tool_bar;

pub fn plugin(app: &mut bevy::app::App) {
    app.add_plugins((menus::plugin, tool_bar::plugin, status_bar::plugin, steps::plugin, outliner::plugin))
        .add_plugins((section::plugin, placement::plugin, curves::plugin, analysis::plugin, aids::plugin))
        .add_plugins((part::plugin, patch::plugin, spline::plugin, edges::plugin, scene::plugin))
        .add_plugins((export::plugin, comparison::plugin))
        .add_plugins((context_menu::plugin, search::plugin, help::plugin, start_page::plugin));
}
