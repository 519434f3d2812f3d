//! A view of the model, in `f64`: projecting points, and casting rays back.

use crate::math::precision::{MIN_DIVISOR, SIX_DIGITS};
use crate::math::{Bounds, Vec2, Vec3, unit};
use crate::mesh::Triangle;
use crate::schemes::Sample;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    pub eye: Vec3,
    /// Right, up and backward.
    pub axes: [Vec3; 3],
    /// Half the view's height: at unit distance in perspective, and anywhere otherwise.
    pub half_height: f64,
    pub perspective: bool,
}

impl Camera {
    pub const FIELD_OF_VIEW: f64 = 0.5;

    /// From above and in front, unless an open model would then be seen edge on or from behind.
    pub fn good_direction(mean_normal: Vec3) -> Vec3 {
        /// The normals of a closed or nearly closed model cancel to less than this, and it has no side to face.
        const CLOSED: f64 = 0.2;
        /// The cosine at which a sheet still shows enough of itself.
        const WELL_SEEN: f64 = 0.45;
        /// How much of the usual direction is kept, so that a sheet is not seen squarely and looks flat.
        const SLANT: f64 = 0.3;
        /// Level with the ground, the grid would be a mere line. So the eye is raised, unless the sheet faces down.
        const MIN_HEIGHT: f64 = 0.3;
        const FACING_DOWN: f64 = -0.6;
        let usual = unit(Vec3::new(0.55, -0.78, 0.55));
        if mean_normal.norm() < CLOSED || unit(mean_normal).dot(&usual) > WELL_SEEN {
            return usual;
        }
        let facing = unit(unit(mean_normal) + usual * SLANT);
        unit(facing.xy().push(if facing.z > FACING_DOWN { facing.z.max(MIN_HEIGHT) } else { facing.z }))
    }

    pub fn axes_toward(backward: Vec3) -> [Vec3; 3] {
        let right = Vec3::z().cross(&backward).try_normalize(SIX_DIGITS).unwrap_or(Vec3::x());
        [right, backward.cross(&right), backward]
    }

    /// The point to look at, and the distance from it, that just fit the points into a perspective view.
    pub fn framing(points: &[Vec3], backward: Vec3, aspect: f64) -> (Vec3, f64) {
        /// Leaves room round the model for its handles.
        const MARGIN: f64 = 1.15;
        let axes = Self::axes_toward(backward);
        let local = |point: &Vec3| Vec3::from(axes.map(|axis| axis.dot(point)));
        let middle = Bounds::of(points.iter().map(local)).center();
        let needed = |offset: Vec3| {
            offset.z + MARGIN * (offset.x.abs() / aspect).max(offset.y.abs()) / (Self::FIELD_OF_VIEW / 2.0).tan()
        };
        let distance = crate::math::largest(points.iter().map(|point| needed(local(point) - middle)));
        (axes[0] * middle.x + axes[1] * middle.y + axes[2] * middle.z, distance)
    }

    pub fn looking_at(focus: Vec3, backward: Vec3, distance: f64) -> Self {
        Self {
            eye: focus + backward * distance,
            axes: Self::axes_toward(backward),
            half_height: (Self::FIELD_OF_VIEW / 2.0).tan(),
            perspective: true,
        }
    }

    pub fn depth(&self, point: Vec3) -> f64 {
        (self.eye - point).dot(&self.axes[2])
    }

    /// The length that one pixel covers at a point, in a view of this height.
    pub fn pixel_size(&self, point: Vec3, height: f64) -> f64 {
        2.0 * self.half_height / height * if self.perspective { self.depth(point) } else { 1.0 }
    }

    /// Pixels from the top left of a view of this size; `None` behind the eye.
    pub fn project(&self, point: Vec3, size: Vec2) -> Option<Vec2> {
        let offset = point - self.eye;
        let pixel = self.pixel_size(point, size.y);
        (pixel > 0.0).then(|| size / 2.0 + Vec2::new(offset.dot(&self.axes[0]), -offset.dot(&self.axes[1])) / pixel)
    }

    /// The origin and unit direction of the ray through a pixel.
    #[cfg(feature = "gui")]
    pub fn ray(&self, pixel: Vec2, size: Vec2) -> (Vec3, Vec3) {
        let offset = (pixel - size / 2.0) * (2.0 * self.half_height / size.y);
        let sideways = self.axes[0] * offset.x - self.axes[1] * offset.y;
        if self.perspective { (self.eye, unit(sideways - self.axes[2])) } else { (self.eye + sideways, -self.axes[2]) }
    }

    pub fn toward_eye(&self, point: Vec3) -> Vec3 {
        if self.perspective { unit(self.eye - point) } else { self.axes[2] }
    }
}

/// The mean normal of some meshes, by area. It is zero on a closed body.
pub fn facing<'a>(meshes: impl Iterator<Item = (&'a [Sample], &'a [[u32; 3]])>) -> Vec3 {
    let mut sum = Vec3::zeros();
    let mut total = MIN_DIVISOR;
    for (vertices, triangles) in meshes {
        for corners in triangles.iter().map(|triangle| triangle.map(|k| &vertices[k as usize])) {
            let area = Triangle(corners.map(|corner| corner.position)).cross().norm();
            sum += corners[0].normal * area;
            total += area;
        }
    }
    sum / total
}
