//! The 3D views: where they are, what lies under the pointer in them, and what is drawn over the model.

pub mod backdrop;
pub mod cameras;
mod caps;
pub mod combs;
pub mod continuity;
mod cube;
mod cut;
pub mod grid;
pub mod handles;
mod legend;
pub mod marks;
pub mod navigation;
pub mod pane;
mod panes;
pub mod picking;
pub mod reference;
pub mod rig;
mod shading;
pub mod snapping;

pub fn plugin(app: &mut bevy::app::App) {
    app.add_plugins((rig::plugin, panes::plugin, navigation::plugin, shading::plugin, handles::plugin))
        .add_plugins((marks::plugin, combs::plugin, continuity::plugin, legend::plugin, cube::plugin))
        .add_plugins((grid::plugin, backdrop::plugin, cut::plugin, reference::plugin));
}
