//! The colours and transparencies that a STEP file gives its bodies, faces and single instances, and what it hides.

use std::collections::{HashMap, HashSet};

use super::parse::{File, Instance, Value, id_of, list, number, text};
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
const STYLED_ITEMS: [&str; 3] = ["STYLED_ITEM", "OVER_RIDING_STYLED_ITEM", "CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM"];

/// By their red, green and blue bits.
const NAMED_COLORS: [&str; 8] = ["black", "blue", "green", "cyan", "red", "magenta", "yellow", "white"];

#[derive(Clone, Copy, Default)]
pub struct Look {
    pub color: Option<Color>,
    /// In percent.
    pub transparency: Option<u8>,
}

impl Look {
    /// With what it leaves open taken from another.
    pub fn or(self, other: Self) -> Self {
        Self { color: self.color.or(other.color), transparency: self.transparency.or(other.transparency) }
    }
}

/// A style that an item has in some of its part's uses only.
pub struct InstanceStyle {
    pub item: u64,
    /// The relationships or usage occurrences that such a use is placed by.
    within: Vec<u64>,
    pub look: Look,
    pub is_invisible: bool,
}

pub struct Styles {
    looks: HashMap<u64, Look>,
    invisible: HashSet<u64>,
    /// By the first entity that each is within.
    of_instances: HashMap<u64, Vec<InstanceStyle>>,
    /// The representations and placements, by which a style names all of a part.
    whole_shapes: HashSet<u64>,
}

impl Styles {
    pub fn new(file: &File) -> Self {
        let mut hidden = HashSet::new();
        for instance in file.instances.values() {
            let items = instance.record("INVISIBILITY").and_then(|record| list(record.first()).ok());
            hidden.extend(items.unwrap_or(&[]).iter().filter_map(|item| id_of(Some(item))));
        }
        // What is made invisible is a representation, or a layer or a style that stands for its items.
        let layers = hidden.iter().filter_map(|id| file.instances.get(id)?.record("PRESENTATION_LAYER_ASSIGNMENT"));
        let on_layers: Vec<u64> =
            layers.flat_map(|layer| list(layer.get(2)).unwrap_or(&[])).filter_map(|item| id_of(Some(item))).collect();
        hidden.extend(on_layers);
        let usages = usages_of_contexts(file);
        let mut styles = Self {
            looks: HashMap::new(),
            invisible: hidden.clone(),
            of_instances: HashMap::new(),
            whole_shapes: HashSet::new(),
        };
        for kind in STYLED_ITEMS {
            for (id, record) in file.instances.iter().filter_map(|(id, instance)| Some((id, instance.record(kind)?))) {
                let Some((assigned, item)) = record.get(1).zip(id_of(record.get(2))) else { continue };
                let look =
                    Look { color: find(file, assigned, 0, color), transparency: find(file, assigned, 0, transparency) };
                let context = |style: &Value| id_of(file.follow(Some(style)).ok()?.record(WAY_TO_A_COLOR[1])?.get(1));
                let by_context =
                    list(Some(assigned)).unwrap_or(&[]).iter().filter_map(|own| usages.get(&context(own)?));
                let named = list(record.get(4)).unwrap_or(&[]).iter().filter_map(|usage| id_of(Some(usage)));
                let within: Vec<u64> = named.chain(by_context.copied()).collect();
                if let Some(&first) = within.first() {
                    let kind = file.instances.get(&item).map_or("", Instance::kind);
                    styles
                        .whole_shapes
                        .extend((kind.ends_with("REPRESENTATION") || kind.starts_with("AXIS2")).then_some(item));
                    let style = InstanceStyle { item, within, look, is_invisible: hidden.contains(id) };
                    styles.of_instances.entry(first).or_default().push(style);
                    continue;
                }
                styles.looks.insert(item, look.or(styles.look_of(item)));
                styles.invisible.extend(hidden.contains(id).then_some(item));
            }
        }
        styles
    }

    pub fn is_invisible(&self, item: u64) -> bool {
        self.invisible.contains(&item)
    }

    pub fn is_whole_shape(&self, item: u64) -> bool {
        self.whole_shapes.contains(&item)
    }

    /// Those for a use that is placed by these entities, the outermost last.
    pub fn of_instances<'s>(&'s self, placed_by: &'s [u64]) -> impl Iterator<Item = &'s InstanceStyle> {
        let near = placed_by.iter().filter_map(|link| self.of_instances.get(link)).flatten();
        near.filter(|style| style.within.iter().all(|link| placed_by.contains(link)))
    }

    pub fn look_of(&self, item: u64) -> Look {
        self.looks.get(&item).copied().unwrap_or_default()
    }
}

/// For each representation that stands for one use of a part, the usage occurrence.
fn usages_of_contexts(file: &File) -> HashMap<u64, u64> {
    let usage = |instance: &Instance| {
        let [of, representation] = instance.record("SHAPE_DEFINITION_REPRESENTATION")? else { return None };
        let subject = file.follow(Some(of)).ok()?.record("PRODUCT_DEFINITION_SHAPE")?.get(2);
        file.follow(subject).ok()?.record("NEXT_ASSEMBLY_USAGE_OCCURRENCE")?;
        id_of(Some(representation)).zip(id_of(subject))
    };
    file.instances.values().filter_map(usage).collect()
}

/// The first entity on the way to a colour that `read` makes something of. `step` is how far down that way the value lies.
/// The way never leads back, so a file cannot make it a circle.
fn find<T>(file: &File, value: &Value, step: usize, read: fn(&Instance) -> Option<T>) -> Option<T> {
    if let Value::List(items) = value {
        return items.iter().take(8).find_map(|item| find(file, item, step, read));
    }
    let instance = file.follow(Some(value)).ok()?;
    read(instance).or_else(|| {
        let (kind, attributes) = instance.as_simple();
        let step = WAY_TO_A_COLOR.iter().position(|known| *known == kind).filter(|&next| next >= step)?;
        attributes.iter().take(4).find_map(|attribute| find(file, attribute, step + 1, read))
    })
}

fn color(instance: &Instance) -> Option<Color> {
    match instance.as_simple() {
        ("COLOUR_RGB", [_, red, green, blue]) => {
            let [red, green, blue] =
                [red, green, blue].map(|part| number(Some(part)).ok().map(|part| part.clamp(0.0, 1.0)));
            Some([red?, green?, blue?])
        }
        ("DRAUGHTING_PRE_DEFINED_COLOUR", [name]) => {
            let bits = NAMED_COLORS.iter().position(|known| *known == text(Some(name)))?;
            Some([4, 2, 1].map(|bit| f64::from(bits & bit != 0)))
        }
        _ => None,
    }
}

fn transparency(instance: &Instance) -> Option<u8> {
    let fraction = number(instance.record("SURFACE_STYLE_TRANSPARENT")?.first()).ok()?;
    Some((100.0 * fraction.clamp(0.0, 1.0)).round() as u8)
}
