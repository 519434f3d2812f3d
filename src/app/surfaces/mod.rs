//! Vertices, curves, ribbons and surfaces as entities. An edit changes components, and only what depends on those is
//! rebuilt.
//!
//! Each frame, [`sync`] carries the document's changes into components and builds the patches, [`detail`] divides their edges,
//! [`tessellate`] fills their vertex buffers, [`values`] measures what the shading needs, and [`index`] files them for picking.

pub mod appearance;
pub mod comparison;
pub mod detail;
pub mod entities;
pub mod index;
pub mod lines;
pub mod shown;
mod sync;
pub mod tessellate;
#[cfg(test)]
mod tests;
pub mod values;

use bevy::prelude::*;

use super::state::phase::Phase;
use super::state::stage::Stage;

/// Needs no window: only the phases, a model and a store of meshes.
pub fn plugin(app: &mut App) {
    let steps = (
        sync::set_stage,
        sync::follow_document,
        sync::rebuild,
        detail::choose,
        tessellate::tessellate,
        values::measure,
        values::choose_range,
        index::update,
    );
    app.init_resource::<entities::Directory>()
        .init_resource::<comparison::Comparison>()
        .init_resource::<Stage>()
        .init_resource::<detail::Zoom>()
        .init_resource::<index::PickIndex>()
        .init_resource::<values::Look>()
        .add_systems(Update, steps.chain().in_set(Phase::Evaluate));
}
