//! What the mouse does in the views.

use bevy::prelude::{Res, Resource};

#[derive(Resource, Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Tool {
    #[default]
    Select,
    Draw(Figure),
    Blend,
    Fill,
    Heal,
    Loft,
    InsertPoint,
    Split,
    Pin,
    Measure,
    Repeat(Repetition),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Figure {
    Curve,
    Line,
    Arc,
    Circle,
    Ellipse,
    Rectangle,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Repetition {
    Mirror,
    Linear,
    Polar,
}

/// The condition for a system that belongs to one tool.
pub fn using(wanted: Tool) -> impl Fn(Res<Tool>) -> bool + Clone {
    move |tool| *tool == wanted
}

/// Whether the export panel stands in the inspector's place.
#[derive(Resource, Default)]
pub struct Exporting(pub bool);
