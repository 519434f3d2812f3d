//! From the points that a drawing tool was given to its curve.

use crate::app::state::tool::Figure;
use crate::error::{Result, bail, ensure};
use crate::limits::MIN_LENGTH;
use crate::math::precision::{NEGLIGIBLE, ROUNDING};
use crate::math::{Curve, Vec3, reject, shapes, signed_angle, unit};

/// Right, up and normal of the plane that is drawn on.
pub type DrawingPlane = [Vec3; 3];

impl Figure {
    /// What each of its points is called. A curve takes any number of its last.
    fn points(self) -> &'static [&'static str] {
        match self {
            Self::Curve => &["start", "next point"],
            Self::Line => &["start", "end"],
            Self::Arc => &["start", "end", "bulge"],
            Self::Circle => &["center", "radius"],
            Self::Ellipse => &["center", "first radius", "second radius"],
            Self::Rectangle => &["first corner", "opposite corner"],
        }
    }

    pub fn is_complete(self, count: usize) -> bool {
        self != Self::Curve && count >= self.points().len()
    }

    /// For when `count` points have been given.
    pub fn prompt(self, count: usize) -> String {
        let name = self.points()[count.min(self.points().len() - 1)];
        let typed = match (self, count) {
            (_, 0) => "x,y,z. Esc leaves the tool",
            (Self::Curve, _) => "x,y,z. Enter or a double click ends the curve, Backspace takes a point back",
            (Self::Arc, 2) => "the radius",
            (Self::Circle | Self::Ellipse, _) => "it",
            (Self::Rectangle, _) => "@width,height",
            _ => "x,y,z, or @dx,dy,dz, or the length toward the pointer",
        };
        format!("Click the {name}, or type {typed}.")
    }

    /// The point that a typed length stands for, on the side of the point that is `aimed` at.
    pub fn point_at_length(
        self,
        points: &[Vec3],
        length: f64,
        aimed: Option<Vec3>,
        plane: DrawingPlane,
    ) -> Result<Vec3> {
        let toward = |from: Vec3, fixed: Vec3, otherwise: Vec3| {
            aimed.and_then(|aimed| reject(aimed - from, fixed).try_normalize(MIN_LENGTH)).unwrap_or(otherwise)
        };
        match (self, points) {
            (_, []) => bail!("a point is typed as x,y,z"),
            (Self::Arc, &[start, end]) => {
                let middle = (start + end) / 2.0;
                let half = (end - start).norm() / 2.0;
                let along = unit(end - start);
                ensure!(
                    length >= half * (1.0 - ROUNDING),
                    "the radius must be at least half the distance between the ends"
                );
                let rise = length - (length * length - half * half).max(0.0).sqrt();
                Ok(middle + toward(middle, along, unit(plane[2].cross(&along))) * rise)
            }
            (Self::Circle | Self::Ellipse, &[center]) => Ok(center + plane[0] * length),
            (Self::Ellipse, &[center, first]) => Ok(center + unit(plane[2].cross(&(first - center))) * length),
            (_, &[.., last]) => Ok(last + toward(last, Vec3::zeros(), plane[0]) * length),
        }
    }

    /// With too few points, what leads up to the figure.
    pub fn curve(self, points: &[Vec3], [right, up, normal]: DrawingPlane) -> Result<Curve> {
        let some = |length: f64| length.abs() > MIN_LENGTH;
        match (self, points) {
            (Self::Arc, &[start, end, through]) => arc(start, through, end),
            (Self::Circle | Self::Ellipse, &[center, rim]) => {
                let radius = reject(rim - center, normal).norm();
                ensure!(some(radius), "the radius is zero in the plane of drawing");
                shapes::arc(center, right * radius, up * radius, 0.0, 0.0)
            }
            (Self::Ellipse, &[center, first, second]) => {
                let first = reject(first - center, normal);
                let across = unit(normal.cross(&first));
                let radius = (second - center).dot(&across).abs();
                ensure!(some(first.norm()) && some(radius), "a radius is zero in the plane of drawing");
                shapes::arc(center, first, across * radius, 0.0, 0.0)
            }
            (Self::Rectangle, &[corner, opposite]) => {
                let [width, height] = [right, up].map(|way| way * (opposite - corner).dot(&way));
                ensure!(some(width.norm()) && some(height.norm()), "a side is zero in the plane of drawing");
                shapes::polyline(&[corner, corner + width, corner + width + height, corner + height, corner])
            }
            (_, &[start, end]) => shapes::line(start, end),
            (_, [] | [_]) => bail!("a curve needs two points"),
            _ => shapes::through(points),
        }
    }
}

fn arc(start: Vec3, through: Vec3, end: Vec3) -> Result<Curve> {
    let (a, b) = (through - start, end - start);
    let normal = a.cross(&b);
    ensure!(normal.norm() > NEGLIGIBLE * a.norm() * b.norm(), "the three points of the arc lie on one line");
    let radius = normal.cross(&(b * a.norm_squared() - a * b.norm_squared())) / (2.0 * normal.norm_squared());
    let center = start - radius;
    let normal = unit(normal);
    let sweep = signed_angle(radius, end - center, normal);
    Ok(shapes::arc(center, radius, normal.cross(&radius), 0.0, sweep)?.with_ends(start, end))
}
