//! One view on the screen: from points in space to points on it, and back.

use std::cell::RefCell;

use bevy_egui::egui::{self, Color32, Painter, Pos2, Rect, Stroke};

use crate::math::{Vec2, Vec3};
use crate::patch::Scheme;
use crate::render::Camera;

pub struct Pane {
    pub rect: Rect,
    pub camera: Camera,
    /// The scheme that this view shows faces in, if not their own.
    pub scheme: Option<Scheme>,
    pub painter: Painter,
    labels: RefCell<Vec<Rect>>,
}

impl Pane {
    pub fn new(ui: &egui::Ui, rect: Rect, camera: Camera, scheme: Option<Scheme>) -> Self {
        Self { rect, camera, scheme, painter: ui.painter_at(rect), labels: RefCell::default() }
    }

    fn size(&self) -> Vec2 {
        Vec2::new(self.rect.width().into(), self.rect.height().into())
    }

    pub fn project(&self, point: Vec3) -> Option<Pos2> {
        let at = self.camera.project(point, self.size()).filter(|at| at.amax() < 1e5)?;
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
        let distance = (through - origin).dot(&normal) / direction.dot(&normal);
        (direction.dot(&normal).abs() > 0.02 && distance > 0.0).then(|| origin + direction * distance)
    }

    /// How far along a line, from `through`, the ray through `at` passes nearest; `None` if the line is seen end on.
    pub fn along_line(&self, at: Pos2, through: Vec3, axis: Vec3) -> Option<f64> {
        let (origin, direction) = self.ray(at);
        let across = crate::math::reject(axis, direction);
        (across.norm() > 0.05).then(|| (origin - through).dot(&across) / across.norm_squared())
    }

    pub fn line(&self, points: impl IntoIterator<Item = Vec3>, width: f32, color: Color32) {
        self.painter
            .line(points.into_iter().filter_map(|point| self.project(point)).collect(), Stroke::new(width, color));
    }

    /// Text on a dark plate beside a point, kept inside the view and, if there is room, clear of other labels.
    pub fn label(&self, point: Vec3, text: String, color: Color32) {
        let Some(at) = self.project(point).filter(|&at| self.rect.contains(at)) else { return };
        let text = self.painter.layout_no_wrap(text, egui::FontId::proportional(13.0), Color32::WHITE);
        let left = -12.0 - text.size().x;
        let plates = [[12.0, -24.0], [12.0, 10.0], [left, -24.0], [left, 10.0]].map(|offset| {
            let corner = (at + offset.into()).min(self.rect.max - text.size() - egui::Vec2::splat(6.0));
            Rect::from_min_size(corner.max(self.rect.min + egui::Vec2::splat(6.0)), text.size()).expand(3.0)
        });
        let mut taken = self.labels.borrow_mut();
        let plate =
            *plates.iter().find(|plate| !taken.iter().any(|other| other.intersects(**plate))).unwrap_or(&plates[0]);
        taken.push(plate);
        self.painter.circle_stroke(at, 6.0, Stroke::new(2.0_f32, color));
        self.painter.rect(
            plate,
            3.0,
            Color32::from_black_alpha(225),
            Stroke::new(1.0_f32, color),
            egui::StrokeKind::Outside,
        );
        self.painter.galley(plate.shrink(3.0).min, text, Color32::WHITE);
    }
}

/// The share of the way from `a` to `b` that is nearest to `at`, and the distance from there.
pub fn nearest_on_segment(at: Pos2, a: Pos2, b: Pos2) -> (f32, f32) {
    let share = ((at - a).dot(b - a) / (b - a).length_sq().max(1e-6)).clamp(0.0, 1.0);
    (share, a.lerp(b, share).distance(at))
}

pub fn color32(color: crate::render::Color) -> Color32 {
    let [red, green, blue] = crate::render::to_bytes(color);
    Color32::from_rgb(red, green, blue)
}
