//! Which entities a CAD program would show.

use std::collections::HashMap;

use super::groups::Entity;
use crate::error::Result;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum LayerState {
    #[default]
    Shown,
    /// Of a block that is placed on it, this hides only what lies on layer 0.
    Off,
    Frozen,
}

/// By their names in upper case.
pub struct Layers(HashMap<String, LayerState>);

impl Layers {
    pub fn new(tables: &[Entity]) -> Result<Self> {
        let state = |layer: &Entity| {
            let state = match (layer.flag(1)?, layer.number(62, 1.0)? < 0.0) {
                (true, _) => LayerState::Frozen,
                (_, true) => LayerState::Off,
                _ => LayerState::Shown,
            };
            Ok((layer.name().to_uppercase(), state))
        };
        tables.iter().filter(|entry| entry.kind == "LAYER").map(state).collect::<Result<_>>().map(Self)
    }

    /// Within a block, layer 0 stands for the layer that the block is placed on.
    pub fn state_of(&self, entity: &Entity, of_block: Option<LayerState>) -> LayerState {
        let name = entity.text(8).unwrap_or("0");
        of_block.filter(|_| name == "0").or_else(|| self.0.get(&name.to_uppercase()).copied()).unwrap_or_default()
    }
}

pub fn is_in_paper_space(entity: &Entity) -> bool {
    entity.number(67, 0.0) == Ok(1.0)
}

/// The words for why an entity on such a layer is not shown.
pub fn why_hidden(entity: &Entity, layer: LayerState) -> Result<Option<&'static str>> {
    Ok(match layer {
        LayerState::Frozen => Some("on frozen layers"),
        LayerState::Off if entity.kind != "INSERT" => Some("on layers that are off"),
        _ => (entity.number(60, 0.0)? == 1.0).then_some("invisible"),
    })
}
