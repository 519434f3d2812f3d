//! One view on the screen: from points in space to points on it, and back.

use std::sync::{Arc, Mutex, PoisonError};

use bevy::prelude::{Deref, Resource, SystemSet};
use bevy_egui::egui::{self, Color32, LayerId, Modifiers, Painter, Pos2, Rect, Response, Stroke};

use super::rig::{Aim, Rig};
use crate::math::{Vec2, Vec3, reflect};
use crate::render::Camera;
use crate::schemes::Scheme;

/// The views of this frame.
#[derive(Resource, Default, Deref)]
pub struct Panes(pub Vec<Pane>);

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub enum PaneSet {
    LayOut,
    /// They follow the rig once more, after the edits.
    Aim,
}

impl Panes {
    /// The one under the pointer, and where that is.
    pub fn pointed(&self) -> Option<(&Pane, Pos2)> {
        self.iter().find_map(|pane| Some((pane, pane.response.hover_pos()?)))
    }

    /// The one that orbits, unless schemes are compared. Labels that are needed only once go there.
    pub fn main(&self) -> Option<&Pane> {
        self.iter().find(|pane| !pane.is_fixed && pane.scheme.is_none())
    }
}

#[derive(Clone)]
pub struct Pane {
    pub rect: Rect,
    pub camera: Camera,
    pub focus: Vec3,
    /// The axis that it looks along, if it is one of the six standard views.
    pub axis: Option<usize>,
    /// Whether it stays that view when the rig turns.
    pub is_fixed: bool,
    /// The scheme that this view shows faces in, if not their own.
    pub scheme: Option<Scheme>,
    pub response: Response,
    pub painter: Painter,
    /// Paints over all that `painter` does, whichever comes first.
    pub overlay: Painter,
    /// The mirror that it looks through, if it is a view of the [image](Self::of_image).
    pub mirror: Option<usize>,
    labels: Arc<Mutex<Vec<Rect>>>,
}

impl Pane {
    pub fn new(response: Response, Aim { camera, focus, axis }: Aim, scheme: Option<Scheme>, is_fixed: bool) -> Self {
        let rect = response.rect;
        let painter = Painter::new(response.ctx.clone(), LayerId::background(), rect);
        let overlay = painter.clone().with_layer_id(LayerId::new(egui::Order::Background, "overlay".into()));
        Self {
            rect,
            camera,
            focus,
            axis,
            is_fixed,
            scheme,
            response,
            painter,
            overlay,
            mirror: None,
            labels: Arc::default(),
        }
    }

    /// The same view through a mirror: a point of the model appears in it where its image does in this one. So whatever
    /// picks, drags or paints the model does the same with its image.
    pub fn of_image(&self, axis: usize) -> Self {
        let [eye, focus] = [self.camera.eye, self.focus].map(|point| reflect(point, axis));
        let camera = Camera { eye, axes: self.camera.axes.map(|way| reflect(way, axis)), ..self.camera };
        Self { camera, focus, mirror: Some(axis), ..self.clone() }
    }

    /// This view, and that of the image if there is a mirror.
    pub fn halves(&self, mirror: Option<usize>) -> Vec<Self> {
        [self.clone()].into_iter().chain(mirror.map(|axis| self.of_image(axis))).collect()
    }

    /// Where in space a point of the model, or a direction, is seen to be.
    pub fn placed(&self, point: Vec3) -> Vec3 {
        self.mirror.map_or(point, |axis| reflect(point, axis))
    }

    pub fn follow(&mut self, rig: &Rig) {
        Aim { camera: self.camera, focus: self.focus, axis: self.axis } = rig.aim(self.axis.filter(|_| self.is_fixed));
    }

    pub fn modifiers(&self) -> Modifiers {
        self.response.ctx.input(|input| input.modifiers)
    }

    fn size(&self) -> Vec2 {
        Vec2::new(self.rect.width().into(), self.rect.height().into())
    }

    /// From a place on the screen to a polyline, in points.
    pub fn distance_to(&self, line: &[Vec3], at: Pos2) -> f32 {
        let distance = |pair: &[Vec3]| Some(nearest_on_segment(at, self.project(pair[0])?, self.project(pair[1])?).1);
        line.windows(2).filter_map(distance).fold(f32::MAX, f32::min)
    }

    pub fn project(&self, point: Vec3) -> Option<Pos2> {
        /// In pixels. A line to a point further out is too coarse in `f32` to draw.
        const FAR_OFF_SCREEN: f64 = 1e5;
        let at = self.camera.project(point, self.size()).filter(|at| at.amax() < FAR_OFF_SCREEN)?;
        Some(self.rect.min + egui::vec2(at.x as f32, at.y as f32))
    }

    pub fn ray(&self, at: Pos2) -> (Vec3, Vec3) {
        self.camera.ray(Vec2::new((at.x - self.rect.min.x).into(), (at.y - self.rect.min.y).into()), self.size())
    }

    /// The length that one point of the screen covers there.
    pub fn scale_at(&self, point: Vec3) -> f64 {
        self.camera.pixel_size(point, self.size().y)
    }

    /// Where the ray through `at` meets a plane, unless it only grazes it.
    pub fn on_plane(&self, at: Pos2, through: Vec3, normal: Vec3) -> Option<Vec3> {
        let (origin, direction) = self.ray(at);
        /// The sine of about a degree. At less, one pixel is a leap across the plane.
        const GRAZING: f64 = 0.02;
        let distance = (through - origin).dot(&normal) / direction.dot(&normal);
        (direction.dot(&normal).abs() > GRAZING && distance > 0.0).then(|| origin + direction * distance)
    }

    /// How far along a line, from `through`, the ray through `at` passes nearest; `None` if the line is seen end on.
    pub fn along_line(&self, at: Pos2, through: Vec3, axis: Vec3) -> Option<f64> {
        let (origin, direction) = self.ray(at);
        /// The sine of about three degrees. At less, one pixel is a leap along the line.
        const END_ON: f64 = 0.05;
        let across = crate::math::reject(axis, direction);
        (across.norm() > END_ON).then(|| (origin - through).dot(&across) / across.norm_squared())
    }

    pub fn line(&self, points: impl IntoIterator<Item = Vec3>, width: f32, color: Color32) {
        self.painter
            .line(points.into_iter().filter_map(|point| self.project(point)).collect(), Stroke::new(width, color));
    }

    /// A point that has been given to a tool.
    pub fn dot(&self, point: Vec3) {
        let outline = Stroke::new(1.0_f32, Color32::BLACK);
        self.project(point).into_iter().for_each(|at| _ = self.overlay.circle(at, 3.5, Color32::WHITE, outline));
    }

    /// Text on a dark plate beside a point, kept inside the view and, if there is room, clear of other labels.
    pub fn label(&self, point: Vec3, text: impl Into<String>, color: Color32) {
        let Some(at) = self.project(point).filter(|&at| self.rect.contains(at)) else { return };
        let text = self.overlay.layout_no_wrap(text.into(), egui::FontId::proportional(13.0), Color32::WHITE);
        let left = -12.0 - text.size().x;
        let plates = [[12.0, -24.0], [12.0, 10.0], [left, -24.0], [left, 10.0]].map(|offset| {
            let corner = (at + offset.into()).min(self.rect.max - text.size() - egui::Vec2::splat(6.0));
            Rect::from_min_size(corner.max(self.rect.min + egui::Vec2::splat(6.0)), text.size()).expand(3.0)
        });
        let mut taken = self.labels.lock().unwrap_or_else(PoisonError::into_inner);
        let plate =
            *plates.iter().find(|plate| !taken.iter().any(|other| other.intersects(**plate))).unwrap_or(&plates[0]);
        taken.push(plate);
        self.overlay.circle_stroke(at, 6.0, Stroke::new(2.0_f32, color));
        self.overlay.rect(
            plate,
            3.0,
            Color32::from_black_alpha(225),
            Stroke::new(1.0_f32, color),
            egui::StrokeKind::Outside,
        );
        self.overlay.galley(plate.shrink(3.0).min, text, Color32::WHITE);
    }
}

/// The fraction of the way from `a` to `b` that is nearest to `at`, and the distance from there.
pub fn nearest_on_segment(at: Pos2, a: Pos2, b: Pos2) -> (f32, f32) {
    let fraction = ((at - a).dot(b - a) / (b - a).length_sq().max(f32::EPSILON)).clamp(0.0, 1.0);
    (fraction, a.lerp(b, fraction).distance(at))
}
