//! Arrows that move, arcs that rotate and squares that scale the selection.

use std::f64::consts::FRAC_PI_2;

use bevy_egui::egui::{self, Color32, Pos2, Rect, Stroke};
use nalgebra::{Affine3, Matrix3, Rotation3, Unit};

use crate::app::shell::theme::{AXIS_COLORS, HIGHLIGHT};
use crate::app::view::pane::{Pane, nearest_on_segment};
use crate::app::view::picking::PICK_RADIUS;
use crate::math::{Vec3, min_by_score, signed_angle, steps};
use crate::operations::patterns::{about, translation};

/// The length of an arrow on the screen.
const REACH: f64 = 90.0;
/// Dragging a square through the center shrinks no further, and does not mirror.
const MIN_SCALE: f64 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Grip {
    Move(usize),
    Rotate(usize),
    /// Along one axis, or all.
    Scale(Option<usize>),
}

fn unit_axis(axis: usize) -> Vec3 {
    Vec3::ith(axis % 3, 1.0)
}

impl Grip {
    /// Without those that a view along an axis sees end on, or edge on.
    fn all(pane: &Pane) -> impl Iterator<Item = Self> {
        let sight = pane.axis;
        let of_axis = move |axis: usize| {
            let turns = sight.is_none_or(|sight| sight == axis).then_some(Self::Rotate(axis));
            let slides = [Self::Scale(Some(axis)), Self::Move(axis)].into_iter().filter(move |_| sight != Some(axis));
            turns.into_iter().chain(slides)
        };
        (0..3).flat_map(of_axis).chain([Self::Scale(None)])
    }

    /// The grip's line on the screen; a square is a line of no length.
    fn path(self, pane: &Pane, center: Vec3) -> Vec<Pos2> {
        let offsets: Vec<Vec3> = match self {
            Self::Move(axis) => vec![unit_axis(axis) * 0.2, unit_axis(axis)],
            Self::Rotate(axis) => steps(16)
                .map(|t| (0.12 + 0.76 * t) * FRAC_PI_2)
                .map(|angle| (unit_axis(axis + 1) * angle.cos() + unit_axis(axis + 2) * angle.sin()) * 0.72)
                .collect(),
            Self::Scale(Some(axis)) => vec![unit_axis(axis) * -0.6; 2],
            Self::Scale(None) => vec![(pane.camera.axes[0] + pane.camera.axes[1]) * -0.65; 2],
        };
        offsets.iter().filter_map(|offset| pane.project(center + offset * (REACH * pane.scale_at(center)))).collect()
    }

    pub fn at(pane: &Pane, center: Vec3, at: Pos2) -> Option<Self> {
        let distance = |grip: &Self| {
            grip.path(pane, center)
                .windows(2)
                .map(|pair| nearest_on_segment(at, pair[0], pair[1]).1)
                .fold(f32::MAX, f32::min)
        };
        min_by_score(Self::all(pane), |grip| distance(grip).into()).filter(|grip| distance(grip) <= PICK_RADIUS)
    }

    pub fn hint(self) -> String {
        let name = |axis: usize| ["X", "Y", "Z"][axis];
        match self {
            Self::Move(axis) => format!("Drag to move the selection along {}.", name(axis)),
            Self::Rotate(axis) => format!("Drag to rotate the selection about {}.", name(axis)),
            Self::Scale(Some(axis)) => format!("Drag to scale the selection along {}.", name(axis)),
            Self::Scale(None) => "Drag to scale the selection evenly.".into(),
        }
    }

    pub fn paint_all(pane: &Pane, center: Vec3, lit: Option<Self>) {
        for grip in Self::all(pane) {
            let (path, Some(middle)) = (grip.path(pane, center), pane.project(center)) else { return };
            let color = match grip {
                _ if lit == Some(grip) => HIGHLIGHT,
                Self::Move(axis) | Self::Rotate(axis) | Self::Scale(Some(axis)) => AXIS_COLORS[axis],
                Self::Scale(None) => Color32::LIGHT_GRAY,
            };
            match (grip, &path[..]) {
                (Self::Scale(_), &[at, _]) => {
                    pane.overlay.extend(egui::Shape::dashed_line(&[middle, at], Stroke::new(1.0_f32, color), 3.0, 3.0));
                    pane.overlay.rect(
                        Rect::from_center_size(at, egui::Vec2::splat(10.0)),
                        1.0,
                        color,
                        Stroke::new(1.0_f32, Color32::BLACK),
                        egui::StrokeKind::Outside,
                    );
                }
                (Self::Move(_), &[from, tip]) => {
                    let along = (tip - from).normalized() * 14.0;
                    pane.overlay.line_segment([from, tip - along * 0.5], Stroke::new(3.0_f32, color));
                    pane.overlay.add(egui::Shape::convex_polygon(
                        vec![tip + along * 0.3, tip - along + along.rot90() * 0.45, tip - along - along.rot90() * 0.45],
                        color,
                        Stroke::NONE,
                    ));
                }
                _ => drop(pane.overlay.line(path, Stroke::new(2.0_f32, color))),
            }
        }
    }

    /// What dragging this grip from one point of the screen to another does to space.
    pub fn map(self, pane: &Pane, center: Vec3, from: Pos2, to: Pos2) -> Option<Affine3<f64>> {
        let along = |axis: usize| {
            pane.along_line(from, center, unit_axis(axis)).zip(pane.along_line(to, center, unit_axis(axis)))
        };
        let linear = match self {
            Self::Move(axis) => return along(axis).map(|(from, to)| translation(unit_axis(axis) * (to - from))),
            Self::Rotate(axis) => {
                let [from, to] = [from, to].map(|at| pane.on_plane(at, center, unit_axis(axis)));
                Rotation3::from_axis_angle(
                    &Unit::new_unchecked(unit_axis(axis)),
                    signed_angle(from? - center, to? - center, unit_axis(axis)),
                )
                .into_inner()
            }
            Self::Scale(Some(axis)) => along(axis).map(|(from, to)| {
                Matrix3::from_diagonal(&(unit_axis(axis) * ((to / from).max(MIN_SCALE) - 1.0)).add_scalar(1.0))
            })?,
            Self::Scale(None) => pane.project(center).map(|middle| {
                Matrix3::identity() * f64::from(middle.distance(to) / middle.distance(from)).max(MIN_SCALE)
            })?,
        };
        Some(about(center, linear))
    }
}
