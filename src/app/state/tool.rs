//! What the mouse does in the views.

use bevy::prelude::{Res, Resource};

use crate::steps::Action;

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
    Finish(Finish),
}

/// The tools that make a step.
impl Tool {
    /// While curves are being drawn or picked, their open ends are no fault yet.
    pub fn hides_faults(self) -> bool {
        matches!(self, Self::Draw(_) | Self::Blend | Self::Loft | Self::Repeat(_) | Self::Measure | Self::Finish(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Finish {
    Cut,
    Join,
    Round,
    Wall,
    Extrude,
    Revolve,
    Sweep,
}

impl Finish {
    pub fn of(action: &Action) -> Self {
        match action {
            Action::Cut { .. } | Action::Relief { .. } => Self::Cut,
            Action::Join { .. } => Self::Join,
            Action::Round { .. } => Self::Round,
            Action::Thicken { .. } => Self::Wall,
            Action::Extrude { .. } => Self::Extrude,
            Action::Revolve { .. } => Self::Revolve,
            Action::Sweep { .. } => Self::Sweep,
        }
    }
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
