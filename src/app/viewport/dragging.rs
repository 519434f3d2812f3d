//! The select tool: clicking, boxing, dragging and nudging.

use bevy_egui::egui::{self, Key, PointerButton, Pos2, Rect, Response, Stroke};
use nalgebra::{Affine3, Translation3};

use super::gizmo::Grip;
use super::handles::{Handles, style};
use super::{AXIS_COLORS, HIGHLIGHT, Pane};
use crate::app::selection::Item;
use crate::app::studio::Studio;
use crate::math::{Vec3, min_by_score, short, short_point};
use crate::patch::Scheme;
use crate::scene::{Edit, Handle};

const FINE: f32 = 0.1;

/// What a dragged point is held to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lock {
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
enum Held {
    Frame,
    /// With the surface normal there.
    Point(Lock, Vec3),
    Gizmo(Grip),
    /// Esc was pressed, and the button is still down.
    Nothing,
}

#[derive(Clone)]
pub struct Drag {
    held: Held,
    view: Option<Scheme>,
    /// The point that was taken hold of, or the gizmo's center.
    anchor: Vec3,
    /// The selected handles, where they were.
    handles: Vec<(Handle, Vec3)>,
    start: Pos2,
    /// Where the pointer was last seen, and where it would be if fine dragging had slowed it.
    pointer: [Pos2; 2],
    applied: Option<Affine3<f64>>,
}

pub fn translation(shift: Vec3) -> Affine3<f64> {
    nalgebra::convert(Translation3::from(shift))
}

impl Studio<'_, '_> {
    pub fn selected_handles(&self, view: Option<Scheme>) -> Vec<(Handle, Vec3)> {
        if self.selection.handles.is_empty() {
            return vec![];
        }
        self.handles(view).into_iter().filter(|(handle, _)| self.selection.handles.contains(handle)).collect()
    }

    /// Maps the handles or, if there are none, the selected curves and patches.
    pub fn transformation(&self, handles: &[(Handle, Vec3)], view: Option<Scheme>, map: &Affine3<f64>) -> Edit {
        let moves =
            handles.iter().map(|&(handle, point)| (handle, map.transform_point(&point.into()).coords)).collect();
        match (handles, view) {
            ([], _) => {
                Edit::Transform(self.selection.edge_list(), self.selection.faces.iter().copied().collect(), *map)
            }
            (_, None) => Edit::Move(moves),
            ([(Handle::Center(_), _)], _) => Edit::MoveIn(
                self.comparison.schemes.iter().copied().filter(|scheme| scheme.has_center()).collect(),
                moves,
            ),
            (_, Some(scheme)) => Edit::MoveIn(vec![scheme], moves),
        }
    }

    pub(super) fn select_and_drag(&mut self, pane: &Pane, response: &Response) {
        let handles = self.handles(pane.scheme);
        let (adding, origin) = response
            .ctx
            .input(|input| (input.modifiers.shift || input.modifiers.command, input.pointer.press_origin()));
        let gizmo = self.gizmo_center(pane.scheme);
        let cursor = response.hover_pos().filter(|_| !self.tools.is_dragging());
        let grip_at = |at: Pos2| Grip::at(pane, gizmo?, at);
        let (grip, hovered) = (cursor.and_then(grip_at), cursor.and_then(|at| self.handle_at(pane, &handles, at)));
        let hovered = hovered.filter(|_| grip.is_none());
        self.paint_controls(pane);
        self.paint_handles(pane, &handles, hovered);
        if let Some(center) = gizmo {
            let held = self
                .tools
                .drag
                .as_ref()
                .and_then(|drag| if let Held::Gizmo(grip) = drag.held { Some(grip) } else { None });
            Grip::paint_all(pane, center, held.or(grip));
        }
        if let Some(grip) = grip {
            self.tools.hint = grip.hint();
        } else if let Some(at) = cursor {
            let item = self.describe(pane, at, hovered);
            if response.clicked() {
                self.selection.pick(item, adding);
                self.model.message = None;
            }
        }
        if let Some(start) = origin.filter(|_| response.drag_started_by(PointerButton::Primary)) {
            self.begin_drag(pane, &handles, start, gizmo.zip(grip_at(start)));
        }
        if self.tools.drag.as_ref().is_some_and(|drag| drag.view == pane.scheme) {
            self.continue_drag(pane, response, &handles, adding);
        }
    }

    /// Lights up what is under the cursor, and tells the status bar.
    fn describe(&mut self, pane: &Pane, at: Pos2, hovered: Option<(Handle, Vec3)>) -> Option<Item> {
        if let Some((handle, point)) = hovered {
            self.tools.hint = format!("Drag to move this {}; click to type its coordinates.", style(handle).0);
            self.tools.readout = short_point(point);
            return Some(Item::Handle(handle));
        }
        if let Some(hit) = self.curve_at(pane, at) {
            pane.line(self.polyline(hit.edge).iter().copied(), 3.0, HIGHLIGHT.gamma_multiply(0.6));
            self.tools.hint = format!(
                "Click to select {}, and show its points.",
                self.model.network().edge(hit.edge).label(hit.edge)
            );
            self.tools.readout = short_point(hit.point);
            return Some(Item::Edge(hit.edge));
        }
        let hit = self.surface_at(pane, at)?;
        self.tools.readout = format!(
            "{}   mean {}   Gaussian {}",
            short_point(hit.sample.position),
            short(hit.sample.mean),
            short(hit.sample.gauss)
        );
        if !self.active_faces().contains(&hit.face) {
            self.tools.hint = format!(
                "Click to select {}; Shift adds to the selection.",
                self.model.network().face(hit.face).label(hit.face)
            );
        }
        Some(Item::Face(hit.face))
    }

    fn begin_drag(&mut self, pane: &Pane, handles: &Handles, start: Pos2, grip: Option<(Vec3, Grip)>) {
        self.model.document.commit();
        let (held, anchor) = match (grip, self.handle_at(pane, handles, start)) {
            (Some((center, grip)), _) => (Held::Gizmo(grip), center),
            (None, Some((handle, point))) => {
                if !self.selection.handles.contains(&handle) {
                    self.selection.pick(Some(Item::Handle(handle)), false);
                }
                (
                    Held::Point(
                        self.tools.lock,
                        self.normal_near(handle, point, pane.scheme).unwrap_or(pane.camera.axes[2]),
                    ),
                    point,
                )
            }
            (None, None) => (Held::Frame, Vec3::zeros()),
        };
        let handles = self.selected_handles(pane.scheme);
        self.tools.drag =
            Some(Drag { held, view: pane.scheme, anchor, handles, start, pointer: [start; 2], applied: None });
    }

    fn normal_near(&self, handle: Handle, point: Vec3, view: Option<Scheme>) -> Option<Vec3> {
        let face = handle.face_beside(self.model.network())?;
        min_by_score(&self.tessellation(face, view)?.samples, |sample| (sample.position - point).norm())
            .map(|sample| sample.normal)
    }

    fn continue_drag(&mut self, pane: &Pane, response: &Response, handles: &Handles, adding: bool) {
        let Some(mut drag) = self.tools.drag.take() else { return };
        let (at, fine, down) = response.ctx.input(|input| {
            (input.pointer.latest_pos().unwrap_or(drag.pointer[0]), input.modifiers.shift, input.pointer.primary_down())
        });
        drag.pointer = [at, drag.pointer[1] + (at - drag.pointer[0]) * if fine { FINE } else { 1.0 }];
        let map = match drag.held {
            Held::Nothing => None,
            Held::Frame => {
                let frame = Rect::from_two_pos(drag.start, at);
                pane.painter.rect(
                    frame,
                    0.0,
                    HIGHLIGHT.gamma_multiply(0.1),
                    Stroke::new(1.0_f32, HIGHLIGHT),
                    egui::StrokeKind::Inside,
                );
                if !down {
                    self.select_within(pane, handles, frame, adding);
                }
                None
            }
            Held::Gizmo(grip) => grip.map(pane, drag.anchor, drag.start, drag.pointer[1]),
            Held::Point(lock, normal) => self.point_shift(pane, &drag, lock, normal).map(translation),
        };
        if let Some(map) = map {
            self.tools.hint = "Shift drags finely, Esc cancels.".to_owned()
                + if matches!(drag.held, Held::Point(..)) {
                    " X, Y, Z or N locks to an axis or the normal."
                } else {
                    ""
                };
            self.tools.readout = short_point(map.transform_point(&drag.anchor.into()).coords);
            if drag.applied.replace(map) != Some(map) {
                let edit = self.transformation(&drag.handles, drag.view, &map);
                self.model.preview(edit);
            }
        }
        if down { self.tools.drag = Some(drag) } else { self.model.document.commit() }
    }

    fn point_shift(&self, pane: &Pane, drag: &Drag, lock: Lock, normal: Vec3) -> Option<Vec3> {
        let (axis, color) = match lock {
            Lock::Free => {
                return Some(
                    pane.on_plane(drag.pointer[1], drag.anchor, pane.camera.axes[2])?
                        - pane.on_plane(drag.start, drag.anchor, pane.camera.axes[2])?,
                );
            }
            Lock::Axis(axis) => (Vec3::ith(axis, 1.0), AXIS_COLORS[axis]),
            Lock::Normal => (normal, HIGHLIGHT),
        };
        pane.line([-300.0, 300.0].map(|reach| drag.anchor + axis * (reach * pane.scale_at(drag.anchor))), 1.5, color);
        // Seen end on, an axis follows the mouse up and down.
        let end_on = || f64::from(drag.start.y - drag.pointer[1].y) * pane.scale_at(drag.anchor);
        let [from, to] = [drag.start, drag.pointer[1]].map(|at| pane.along_line(at, drag.anchor, axis));
        Some(axis * from.zip(to).map_or_else(end_on, |(from, to)| to - from))
    }

    /// Handles if the box holds any, and otherwise curves and patches.
    fn select_within(&mut self, pane: &Pane, handles: &Handles, frame: Rect, adding: bool) {
        let inside = |(&handle, &point): (&Handle, &Vec3)| {
            (frame.contains(pane.project(point)?) && !matches!(handle, Handle::Weight(..))).then_some(handle)
        };
        let boxed: Vec<Handle> = handles.iter().filter_map(inside).collect();
        if !adding {
            self.selection.handles.clear();
        }
        if !boxed.is_empty() {
            return self.selection.handles.extend(boxed);
        }
        self.selection.pick(None, adding);
        for item in self.items_within(pane, frame) {
            match item {
                Item::Face(id) => self.selection.faces.insert(id),
                Item::Edge(id) => self.selection.edges.insert(id),
                Item::Handle(handle) => self.selection.handles.insert(handle),
            };
        }
    }

    pub(super) fn drag_keys(&mut self, context: &egui::Context) {
        let pressed = |key| context.input(|input| input.key_pressed(key));
        let Some(drag) = &mut self.tools.drag else { return };
        if pressed(Key::Escape) {
            drag.held = Held::Nothing;
            self.model.document.cancel();
        }
        if let (Held::Point(lock, _), Some(&(chosen, ..))) =
            (&mut drag.held, Lock::ALL.iter().find(|lock| pressed(lock.2)))
        {
            *lock = if *lock == chosen { Lock::Free } else { chosen };
        }
    }

    /// Arrow keys move along X and Y, Page Up and Down along Z, by a tenth of a grid square.
    pub(super) fn nudge(&mut self, context: &egui::Context) {
        let pairs = [(Key::ArrowRight, Key::ArrowLeft), (Key::ArrowUp, Key::ArrowDown), (Key::PageUp, Key::PageDown)];
        let (presses, fine) = context.input(|input| {
            (
                pairs.map(|(more, less)| input.num_presses(more) as f64 - input.num_presses(less) as f64),
                input.modifiers.shift,
            )
        });
        if presses != [0.0; 3] && *self.selection != Default::default() {
            let (view, step) = (self.comparison.views()[0], self.stage.grid_step() * if fine { 0.01 } else { 0.1 });
            let edit =
                self.transformation(&self.selected_handles(view), view, &translation(Vec3::from(presses) * step));
            self.edit(edit);
        }
    }
}
