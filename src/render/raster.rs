//! A depth buffer that remembers which triangle each pixel sees, so that each is shaded once.

use super::Camera;
use crate::math::precision::{NEGLIGIBLE, ROUNDING};
use crate::math::{Vec2, Vec3};

#[derive(Clone, Copy)]
pub enum Seen {
    Nothing,
    Line,
    /// A part, one of its triangles, and the weights of that triangle's second and third corners.
    Surface(u32, u32, [f32; 2]),
}

pub struct Raster<'a> {
    camera: &'a Camera,
    pub size: [usize; 2],
    depths: Vec<f32>,
    pub seen: Vec<Seen>,
}

impl<'a> Raster<'a> {
    pub fn new(camera: &'a Camera, size: [usize; 2]) -> Self {
        Self {
            camera,
            size,
            depths: vec![f32::INFINITY; size[0] * size[1]],
            seen: vec![Seen::Nothing; size[0] * size[1]],
        }
    }

    fn project(&self, point: Vec3) -> Option<Vec2> {
        self.camera.project(point, Vec2::from(self.size.map(|length| length as f64)))
    }

    /// Offers each pixel near the points to `cover`, which gives its depth and content.
    fn fill(&mut self, points: &[Vec2], margin: f64, cover: impl Fn(Vec2) -> Option<(f64, Seen)>) {
        let range = |axis: usize| {
            let (low, high) = points
                .iter()
                .fold((f64::MAX, f64::MIN), |(low, high), point| (low.min(point[axis]), high.max(point[axis])));
            (low - margin) as usize..((high + margin).ceil() as usize).min(self.size[axis])
        };
        let (columns, rows) = (range(0), range(1));
        for (x, y) in rows.flat_map(|y| columns.clone().map(move |x| (x, y))) {
            let index = y * self.size[0] + x;
            if let Some((depth, seen)) =
                cover(Vec2::new(x as f64 + 0.5, y as f64 + 0.5)).filter(|hit| (hit.0 as f32) < self.depths[index])
            {
                self.depths[index] = depth as f32;
                self.seen[index] = seen;
            }
        }
    }

    pub fn triangle(&mut self, corners: [Vec3; 3], part: usize, triangle: usize) {
        let [Some(a), Some(b), Some(c)] = corners.map(|corner| self.project(corner)) else { return };
        let depths = Vec3::from(corners.map(|corner| self.camera.depth(corner)));
        let area = (b - a).perp(&(c - a));
        let perspective = self.camera.perspective;
        self.fill(&[a, b, c], 0.0, |pixel| {
            let flat = Vec3::new(
                (b - pixel).perp(&(c - pixel)),
                (c - pixel).perp(&(a - pixel)),
                (a - pixel).perp(&(b - pixel)),
            ) / area;
            let weights = if perspective { flat.component_div(&depths) } else { flat };
            let weights = weights / weights.sum();
            flat.iter().all(|&weight| weight >= -NEGLIGIBLE).then(|| {
                (
                    weights.dot(&depths),
                    Seen::Surface(part as u32, triangle as u32, [weights.y as f32, weights.z as f32]),
                )
            })
        });
    }

    /// Drawn a few pixels toward the eye, so that the surface it lies on does not hide it.
    pub fn line(&mut self, ends: [Vec3; 2], radius: f64) {
        /// In radii: enough for a surface that slopes away at 80°.
        const LIFT: f64 = 5.0;
        let [Some(a), Some(b)] = ends.map(|end| self.project(end)) else { return };
        let depths =
            ends.map(|end| self.camera.depth(end) - LIFT * radius * self.camera.pixel_size(end, self.size[1] as f64));
        self.fill(&[a, b], radius, |pixel| {
            let t = ((pixel - a).dot(&(b - a)) / (b - a).norm_squared().max(ROUNDING)).clamp(0.0, 1.0);
            ((a.lerp(&b, t) - pixel).norm() <= radius).then(|| (crate::math::lerp(depths[0], depths[1], t), Seen::Line))
        });
    }
}
