//! The colours that a STEP file gives its bodies and faces, and what it hides.

use std::collections::{HashMap, HashSet};

use super::parse::{File, Value, id_of, number, text};
use crate::model::Color;

/// The entities from a styled item down to its colour; a curve's or a point's colour lies behind others.
const WAY_TO_A_COLOR: [&str; 8] = [
    "PRESENTATION_STYLE_ASSIGNMENT",
    "PRESENTATION_STYLE_BY_CONTEXT",
    "SURFACE_STYLE_USAGE",
    "SURFACE_SIDE_STYLE",
    "SURFACE_STYLE_FILL_AREA",
    "SURFACE_STYLE_RENDERING_WITH_PROPERTIES",
    "FILL_AREA_STYLE",
    "FILL_AREA_STYLE_COLOUR",
];

/// By their red, green and blue bits.
const NAMED_COLORS: [&str; 8] = ["black", "blue", "green", "cyan", "red", "magenta", "yellow", "white"];

pub struct Styles {
    colors: HashMap<u64, Color>,
    invisible: HashSet<u64>,
}

impl Styles {
    pub fn new(file: &File) -> Self {
        let styled = |kind: &'static str| file.0.values().filter_map(move |instance| instance.record(kind));
        let colored = |record: &[Value]| Some((id_of(record.get(2))?, color(file, record.get(1)?, 0)?));
        let colors = styled("STYLED_ITEM").chain(styled("OVER_RIDING_STYLED_ITEM")).filter_map(colored).collect();
        // What is made invisible is a representation, or a style or a layer that stands for its items.
        let mut invisible: HashSet<u64> = HashSet::new();
        let mut open: Vec<&Value> = styled("INVISIBILITY").flatten().collect();
        while let Some(value) = open.pop() {
            match value {
                Value::List(items) => open.extend(items.iter()),
                Value::Reference(id) if invisible.insert(*id) => {
                    let kinds = ["STYLED_ITEM", "OVER_RIDING_STYLED_ITEM", "PRESENTATION_LAYER_ASSIGNMENT"];
                    open.extend(kinds.iter().find_map(|kind| file.0.get(id)?.record(kind)?.get(2)));
                }
                _ => {}
            }
        }
        Self { colors, invisible }
    }

    pub fn is_invisible(&self, item: u64) -> bool {
        self.invisible.contains(&item)
    }

    pub fn color_of(&self, item: u64) -> Option<Color> {
        self.colors.get(&item).copied()
    }
}

/// `step` is how far down the way the value lies. The way never leads back, so a file cannot make it a circle.
fn color(file: &File, value: &Value, step: usize) -> Option<Color> {
    if let Value::List(items) = value {
        return items.iter().take(8).find_map(|item| color(file, item, step));
    }
    match file.follow(Some(value)).ok()?.as_simple() {
        ("COLOUR_RGB", [_, red, green, blue]) => {
            let [red, green, blue] =
                [red, green, blue].map(|part| number(Some(part)).ok().map(|part| part.clamp(0.0, 1.0)));
            Some([red?, green?, blue?])
        }
        ("DRAUGHTING_PRE_DEFINED_COLOUR", [name]) => {
            let bits = NAMED_COLORS.iter().position(|known| *known == text(Some(name)))?;
            Some([4, 2, 1].map(|bit| f64::from(bits & bit != 0)))
        }
        (kind, attributes) => {
            let step = WAY_TO_A_COLOR.iter().position(|known| *known == kind).filter(|&next| next >= step)?;
            attributes.iter().take(4).find_map(|attribute| color(file, attribute, step + 1))
        }
    }
}
