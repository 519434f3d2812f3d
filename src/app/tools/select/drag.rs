//! A drag in progress, and what it does to space.

use bevy_egui::egui::{self, Key, Pos2, Rect, Stroke};
use nalgebra::Affine3;

use super::gizmo::Grip;
use crate::app::shell::keys::Keys;
use crate::app::shell::theme::{AXIS_COLORS, HIGHLIGHT};
use crate::app::state::units::Unit;
use crate::app::view::pane::Pane;
use crate::formats::parse_number;
use crate::math::Vec3;
use crate::operations::handles::Handle;
use crate::operations::patterns::translation;

/// The fraction of the pointer's motion that is left with Shift.
const FINE: f32 = 0.1;

/// What a dragged point is held to.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Lock {
    #[default]
    Free,
    Axis(usize),
    Normal,
}

impl Lock {
    pub const ALL: [(Self, &str, Key); 4] = [
        (Self::Axis(0), "X", Key::X),
        (Self::Axis(1), "Y", Key::Y),
        (Self::Axis(2), "Z", Key::Z),
        (Self::Normal, "Normal", Key::N),
    ];
}

#[derive(Clone, Copy, PartialEq)]
pub enum Held {
    Frame,
    Point {
        lock: Lock,
        normal: Vec3,
    },
    Gizmo(Grip),
    /// Esc or Enter was pressed, and the button is still down.
    Nothing,
}

pub struct Drag {
    pub held: Held,
    pub pane: usize,
    /// The mirror, if it is the image that is dragged.
    pub mirror: Option<usize>,
    /// What has been typed of a distance.
    pub typed: String,
    /// The point that was taken hold of, or the gizmo's center.
    pub anchor: Vec3,
    /// The selected handles, where they were.
    pub handles: Vec<(Handle, Vec3)>,
    pub applied: Option<Affine3<f64>>,
    start: Pos2,
    pointer: Pos2,
    /// Where the pointer would be if fine dragging had slowed it.
    slowed: Pos2,
}

impl Drag {
    pub fn new(held: Held, pane: usize, anchor: Vec3, handles: Vec<(Handle, Vec3)>, start: Pos2) -> Self {
        Self {
            held,
            pane,
            mirror: None,
            typed: String::new(),
            anchor,
            handles,
            applied: None,
            start,
            pointer: start,
            slowed: start,
        }
    }

    pub fn take_lock(&mut self, keys: &mut Keys) {
        if let (Held::Point { lock, .. }, Some((chosen, ..))) =
            (&mut self.held, Lock::ALL.into_iter().find(|&(.., key)| keys.take(key)))
        {
            *lock = if *lock == chosen { Lock::Free } else { chosen };
        }
    }

    /// A distance needs a direction, which is the normal unless another is chosen.
    pub fn take_distance(&mut self, keys: &mut Keys) {
        if !matches!(self.held, Held::Point { .. } | Held::Gizmo(Grip::Move(_))) {
            return;
        }
        if keys.take(Key::Backspace) {
            self.typed.pop();
        }
        self.typed.extend(
            keys.text
                .replace(',', ".")
                .chars()
                .filter(|character| character.is_ascii_digit() || "-.".contains(*character)),
        );
        if let Held::Point { lock: lock @ Lock::Free, .. } = &mut self.held
            && !self.typed.is_empty()
        {
            *lock = Lock::Normal;
        }
    }

    pub fn follow_pointer(&mut self, pane: &Pane) {
        let at = pane.response.ctx.input(|input| input.pointer.latest_pos()).unwrap_or(self.pointer);
        self.slowed += (at - self.pointer) * if pane.modifiers().shift { FINE } else { 1.0 };
        self.pointer = at;
    }

    /// The box, if one is being drawn.
    pub fn paint_frame(&self, pane: &Pane) -> Option<Rect> {
        let frame = Some(Rect::from_two_pos(self.start, self.pointer)).filter(|_| self.held == Held::Frame)?;
        let border = Stroke::new(1.0_f32, HIGHLIGHT);
        pane.overlay.rect(frame, 0.0, HIGHLIGHT.gamma_multiply(0.1), border, egui::StrokeKind::Inside);
        Some(frame)
    }

    pub fn map(&self, pane: &Pane, unit: Unit) -> Option<Affine3<f64>> {
        let pointed = self.pointed_map(pane);
        if self.typed.is_empty() {
            return pointed;
        }
        let direction = match self.held {
            Held::Point { lock: Lock::Axis(axis), .. } | Held::Gizmo(Grip::Move(axis)) => {
                pane.placed(Vec3::ith(axis, 1.0))
            }
            Held::Point { normal, .. } => normal,
            _ => return pointed,
        };
        // A lone sign or point is no distance yet.
        Some(translation(direction * (parse_number(&self.typed).unwrap_or(0.0) * unit.millimetres())))
    }

    fn pointed_map(&self, pane: &Pane) -> Option<Affine3<f64>> {
        match self.held {
            Held::Nothing | Held::Frame => None,
            Held::Gizmo(grip) => grip.map(pane, self.anchor, self.start, self.slowed),
            Held::Point { lock, normal } => self.shift(pane, lock, normal).map(translation),
        }
    }

    fn shift(&self, pane: &Pane, lock: Lock, normal: Vec3) -> Option<Vec3> {
        let (axis, color) = match lock {
            Lock::Free => {
                let [from, to] =
                    [self.start, self.slowed].map(|at| pane.on_plane(at, self.anchor, pane.camera.axes[2]));
                return Some(to? - from?);
            }
            Lock::Axis(axis) => (Vec3::ith(axis, 1.0), AXIS_COLORS[axis]),
            Lock::Normal => (normal, HIGHLIGHT),
        };
        let scale = pane.scale_at(self.anchor);
        pane.line([-300.0, 300.0].map(|reach| self.anchor + axis * (reach * scale)), 1.5, color);
        // Seen end on, an axis follows the mouse up and down.
        let end_on = || f64::from(self.start.y - self.slowed.y) * scale;
        let [from, to] = [self.start, self.slowed].map(|at| pane.along_line(at, self.anchor, axis));
        Some(axis * from.zip(to).map_or_else(end_on, |(from, to)| to - from))
    }
}
