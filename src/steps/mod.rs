//! Steps: the cuts, joins, rounds, walls and sweeps that finish a design.
//!
//! The *skin* is the model that curves or an imported part give. Steps are an ordered list on top of it. They never change it, and
//! are done again whenever it changes. Each leads from one [`Stage`] to the next, and names what it works on by [`Pick`]s.

mod applying;
mod corners;
mod curves;
mod failure;
mod memo;
mod perform;
mod picks;
mod stage;

use std::f64::consts::{FRAC_PI_2, TAU};
use std::sync::Arc;

use crate::error::{Result, ensure};
use crate::limits::MAX_COORDINATE;
use crate::math::{Vec3, check_coordinates};
use crate::model::Model;
use crate::solids::rounds::Rounding;

pub use applying::apply_for_good;
pub use corners::Corners;
pub use curves::Curves;
pub use memo::Memo;
pub use picks::Pick;
pub use stage::{FIRST_ID, Stage};

#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    /// The faces that it makes are named after this.
    pub id: u32,
    pub is_on: bool,
    pub action: Action,
}

/// Lengths are in millimetres, angles in radians, and directions of any length but zero.
#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    /// Of every body that the cutter meets. With `split`, every piece stays.
    Cut {
        cutter: Cutter,
        split: bool,
    },
    /// A pocket, or with a negative depth a raised logo, on the side of a body that is seen along the direction.
    Relief {
        outline: Curves,
        along: Vec3,
        depth: f64,
    },
    /// Brings in other bodies, and joins them to what they touch. Without any, joins the picked bodies, or else all that touch.
    Join {
        with: Option<Arc<Model>>,
        bodies: Vec<Pick>,
    },
    /// Without edges, every sharp one.
    Round {
        edges: Vec<Pick>,
        rounding: Rounding,
        corners: Corners,
    },
    /// Without bodies, every one.
    Thicken {
        wall: f64,
        open: Vec<Pick>,
        outward: bool,
        bodies: Vec<Pick>,
    },
    Extrude {
        profile: Curves,
        along: Vec3,
        length: f64,
        draft: f64,
    },
    Revolve {
        profile: Curves,
        origin: Vec3,
        axis: Vec3,
        angle: f64,
    },
    Sweep {
        profile: Curves,
        rails: Curves,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Cutter {
    /// Takes away what the normal points to.
    Plane { point: Vec3, normal: Vec3 },
    /// Closed curves take away all that they cover, both ways along the direction. Open ones part the body.
    Outline { curves: Curves, along: Vec3 },
    /// The bodies of another file.
    Model(Arc<Model>),
    /// Bodies of the scene, which are used up.
    Bodies(Vec<Pick>),
}

impl Step {
    /// One that is on, with an id that none of the others has.
    pub fn after(others: &[Self], action: Action) -> Self {
        Self { id: others.iter().map(|step| step.id + 1).max().unwrap_or(1), is_on: true, action }
    }

    pub fn label(&self) -> String {
        format!("{} {}", self.action.name(), self.id)
    }
}

impl Action {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Cut { split: true, .. } => "Split",
            Self::Cut { .. } => "Cut",
            Self::Relief { depth, .. } if *depth < 0.0 => "Raise",
            Self::Relief { .. } => "Pocket",
            Self::Join { .. } => "Join",
            Self::Round { rounding, .. } if rounding.profile == crate::solids::rounds::RoundProfile::Chamfer => {
                "Chamfer"
            }
            Self::Round { .. } => "Round",
            Self::Thicken { .. } => "Wall",
            Self::Extrude { .. } => "Extrude",
            Self::Revolve { .. } => "Revolve",
            Self::Sweep { .. } => "Sweep",
        }
    }

    /// Fails if a value is out of range, whatever the model.
    pub fn check(&self) -> Result<()> {
        match self {
            Self::Cut { cutter: Cutter::Plane { point, normal }, .. } => {
                check_coordinates([point])?;
                check_direction("plane's normal", *normal)
            }
            Self::Cut { cutter: Cutter::Outline { along, .. }, .. } => check_direction("direction", *along),
            Self::Relief { along, depth, .. } => {
                check_direction("direction", *along).and(check_size("depth", depth.abs()))
            }
            Self::Round { rounding, corners, .. } => {
                check_size("radius", rounding.radius)?;
                rounding.setback.map_or(Ok(()), |setback| check_size("setback", setback))?;
                corners.check()
            }
            Self::Thicken { wall, .. } => check_size("wall", *wall),
            Self::Extrude { along, length, draft, .. } => {
                ensure!(draft.abs() < FRAC_PI_2, InvalidValue: "the draft is {}°, not between -90° and 90°", draft.to_degrees());
                check_direction("direction", *along).and(check_size("length", length.abs()))
            }
            Self::Revolve { origin, axis, angle, .. } => {
                check_coordinates([origin])?;
                let is_in_range = *angle != 0.0 && angle.abs() <= TAU;
                ensure!(is_in_range, InvalidValue: "the angle is {}°; it must not be 0°, nor more than a full turn", angle.to_degrees());
                check_direction("axis", *axis)
            }
            Self::Cut { .. } | Self::Join { .. } | Self::Sweep { .. } => Ok(()),
        }
    }

    pub fn curves(&self) -> Vec<&Curves> {
        match self {
            Self::Cut { cutter: Cutter::Outline { curves, .. }, .. } | Self::Relief { outline: curves, .. } => {
                vec![curves]
            }
            Self::Extrude { profile, .. } | Self::Revolve { profile, .. } => vec![profile],
            Self::Sweep { profile, rails } => vec![profile, rails],
            Self::Cut { .. } | Self::Join { .. } | Self::Round { .. } | Self::Thicken { .. } => vec![],
        }
    }

    pub fn curves_mut(&mut self) -> Vec<&mut Curves> {
        match self {
            Self::Cut { cutter: Cutter::Outline { curves, .. }, .. } | Self::Relief { outline: curves, .. } => {
                vec![curves]
            }
            Self::Extrude { profile, .. } | Self::Revolve { profile, .. } => vec![profile],
            Self::Sweep { profile, rails } => vec![profile, rails],
            Self::Cut { .. } | Self::Join { .. } | Self::Round { .. } | Self::Thicken { .. } => vec![],
        }
    }

    /// Those of faces, and of the bodies that have them.
    fn face_picks_mut(&mut self) -> Vec<&mut Pick> {
        match self {
            Self::Cut { cutter: Cutter::Bodies(bodies), .. } | Self::Join { bodies, .. } => bodies.iter_mut().collect(),
            Self::Thicken { open, bodies, .. } => open.iter_mut().chain(bodies).collect(),
            _ => vec![],
        }
    }
}

fn check_size(name: &str, size: f64) -> Result<()> {
    ensure!(size > 0.0 && size <= MAX_COORDINATE, InvalidValue: "the {name} is {size}, not a positive length");
    Ok(())
}

fn check_direction(name: &str, direction: Vec3) -> Result<()> {
    check_coordinates([&direction])?;
    ensure!(direction.norm() > 0.0, InvalidValue: "the {name} has no length");
    Ok(())
}
