//! What the whole modeler shares: the document, the selection, the settings, and the way to change them.

pub mod edge_kinds;
pub mod edits;
pub mod finishing;
pub mod goals;
pub mod health;
pub mod jobs;
pub mod pace;
pub mod phase;
pub mod preferences;
pub mod section;
pub mod selection;
pub mod solving;
pub mod stage;
pub mod status;
pub mod tasks;
pub mod tool;
pub mod units;
pub mod workspace;

pub fn plugin(app: &mut bevy::app::App) {
    app.add_plugins((phase::plugin, edits::plugin, finishing::plugin, health::plugin, tasks::plugin))
        .init_resource::<edge_kinds::ShowsTrims>()
        .init_resource::<goals::Goals>()
        .init_resource::<pace::Pace>()
        .init_resource::<preferences::Preferences>()
        .init_resource::<section::Section>()
        .init_resource::<section::Caps>()
        .init_resource::<selection::Doomed>()
        .init_resource::<selection::OnImage>()
        .init_resource::<selection::Selection>()
        .init_resource::<status::Status>()
        .init_resource::<tool::Exporting>()
        .init_resource::<tool::Tool>();
}
