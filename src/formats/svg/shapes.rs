//! The curves of paths and basic shapes, in their element's own coordinates.

use std::f64::consts::{FRAC_PI_2, TAU};

use nalgebra::Rotation2;
use svgtypes::{NumberListParser, PathParser, PathSegment};

use super::Element;
use crate::error::{Error, Result, ensure};
use crate::math::precision::NEGLIGIBLE;
use crate::math::{Bounds, Curve, Vec2, Vec3, shapes};

/// Relative steps that were rounded end this near to their start, as a fraction of their path's size, and need no closing line.
const CLOSED: f64 = 1e-4;

/// None for an element that is no shape.
pub fn curves(element: Element) -> Result<Vec<Curve>> {
    let text = |name: &str| element.node.attribute(name).unwrap_or("");
    let radii = || -> Result<Vec2> {
        let [x, y] = [element.length("rx", Some(0))?, element.length("ry", Some(1))?];
        Ok(Vec2::new(x.or(y).unwrap_or(0.0), y.or(x).unwrap_or(0.0)))
    };
    let mut pen = Pen::default();
    match element.node.tag_name().name() {
        "path" => {
            for segment in PathParser::from(text("d")) {
                pen.follow(segment.map_err(|error| Error::new(format!("its data cannot be read: {error}")))?)?;
            }
        }
        kind @ ("polyline" | "polygon") => {
            let numbers: Result<Vec<f64>, _> = NumberListParser::from(text("points").trim()).collect();
            let numbers = numbers.map_err(|error| Error::new(format!("its points cannot be read: {error}")))?;
            ensure!(numbers.len() % 2 == 0, "its last point has one coordinate");
            let mut points = numbers.chunks(2).map(Vec2::from_column_slice);
            pen.move_to(points.next().unwrap_or_default());
            points.try_for_each(|point| pen.bezier(&[point]))?;
            if kind == "polygon" {
                pen.close()?;
            }
        }
        "line" => {
            pen.move_to(element.pair(["x1", "y1"])?);
            pen.bezier(&[element.pair(["x2", "y2"])?])?;
        }
        "circle" => return Ok(vec![ellipse(element, Vec2::repeat(element.length("r", None)?.unwrap_or(0.0)))?]),
        "ellipse" => return Ok(vec![ellipse(element, radii()?)?]),
        "rect" => pen.rectangle(element.pair(["x", "y"])?, element.pair(["width", "height"])?, radii()?)?,
        _ => {}
    }
    Ok(pen.curves)
}

fn ellipse(element: Element, radii: Vec2) -> Result<Curve> {
    shapes::arc(element.pair(["cx", "cy"])?.push(0.0), Vec3::x() * radii.x, Vec3::y() * radii.y, 0.0, TAU)
}

#[derive(Default)]
struct Pen {
    curves: Vec<Curve>,
    at: Vec2,
    /// Where the stroke began, and the index of its first curve.
    start: Vec2,
    first: usize,
    /// The last inner control point of the segment before, with that segment's degree.
    handle: Option<(Vec2, usize)>,
}

impl Pen {
    fn move_to(&mut self, point: Vec2) {
        (self.at, self.start, self.first) = (point, point, self.curves.len());
    }

    /// From where the pen is.
    fn bezier(&mut self, points: &[Vec2]) -> Result<()> {
        let all: Vec<Vec3> = [self.at].iter().chain(points).map(|point| point.push(0.0)).collect();
        let curve = Curve::new(points.len(), Curve::bezier(all.clone()).basis.knots, all, vec![])?;
        self.curves.extend(curve.has_length().then_some(curve));
        self.at = points[points.len() - 1];
        self.handle = points.len().checked_sub(2).map(|last| (points[last], points.len()));
        Ok(())
    }

    fn close(&mut self) -> Result<()> {
        let size = Bounds::of(self.curves[self.first..].iter().flat_map(|curve| curve.points.clone())).diagonal();
        match self.curves[self.first..].last_mut() {
            Some(last) if (self.at - self.start).norm() <= CLOSED * size => {
                *last = last.with_ends(last.start(), self.start.push(0.0));
            }
            _ => self.bezier(&[self.start])?,
        }
        self.move_to(self.start);
        Ok(())
    }

    fn rectangle(&mut self, corner: Vec2, size: Vec2, radii: Vec2) -> Result<()> {
        let radii = if radii.min() > 0.0 { radii.inf(&(size / 2.0)) } else { Vec2::zeros() };
        self.move_to(corner + Vec2::new(size.x, radii.y));
        for (quarter, [x, y]) in [[1.0, 1.0], [0.0, 1.0], [0.0, 0.0], [1.0, 0.0]].into_iter().enumerate() {
            let center = corner + radii + (size - radii * 2.0).component_mul(&Vec2::new(x, y));
            let [from, to] = [quarter, quarter + 1].map(|count| FRAC_PI_2 * count as f64);
            let arc = shapes::arc(center.push(0.0), Vec3::x() * radii.x, Vec3::y() * radii.y, from, to)?;
            self.bezier(&[arc.start().xy()])?;
            self.at = arc.end().xy();
            self.curves.extend(arc.has_length().then_some(arc));
        }
        Ok(())
    }

    fn follow(&mut self, segment: PathSegment) -> Result<()> {
        let (from, handle) = (self.at, self.handle.take());
        let origin = if segment.is_abs() { Vec2::zeros() } else { from };
        let point = |x: f64, y: f64| origin + Vec2::new(x, y);
        let mirrored = |degree: usize| handle.filter(|own| own.1 == degree).map_or(from, |own| from * 2.0 - own.0);
        match segment {
            PathSegment::MoveTo { x, y, .. } => self.move_to(point(x, y)),
            PathSegment::LineTo { x, y, .. } => self.bezier(&[point(x, y)])?,
            PathSegment::HorizontalLineTo { x, .. } => self.bezier(&[Vec2::new(origin.x + x, from.y)])?,
            PathSegment::VerticalLineTo { y, .. } => self.bezier(&[Vec2::new(from.x, origin.y + y)])?,
            PathSegment::CurveTo { x1, y1, x2, y2, x, y, .. } => {
                self.bezier(&[point(x1, y1), point(x2, y2), point(x, y)])?
            }
            PathSegment::SmoothCurveTo { x2, y2, x, y, .. } => {
                self.bezier(&[mirrored(3), point(x2, y2), point(x, y)])?
            }
            PathSegment::Quadratic { x1, y1, x, y, .. } => self.bezier(&[point(x1, y1), point(x, y)])?,
            PathSegment::SmoothQuadratic { x, y, .. } => self.bezier(&[mirrored(2), point(x, y)])?,
            PathSegment::EllipticalArc { rx, ry, x_axis_rotation, large_arc, sweep, x, y, .. } => {
                let turn = Rotation2::new(x_axis_rotation.to_radians());
                self.arc(point(x, y), [turn * Vec2::x() * rx.abs(), turn * Vec2::y() * ry.abs()], large_arc, sweep)?
            }
            PathSegment::ClosePath { .. } => self.close()?,
        }
        Ok(())
    }

    /// It is worked out where the ellipse with these half axes is the unit circle. One that is too small grows to fit.
    fn arc(&mut self, to: Vec2, axes: [Vec2; 2], is_large: bool, is_increasing: bool) -> Result<()> {
        let half = Vec2::from(axes.map(|axis| (to - self.at).dot(&axis) / axis.norm_squared() / 2.0));
        if !half.norm().is_finite() || half.norm() < NEGLIGIBLE {
            return self.bezier(&[to]);
        }
        let (axes, half) = (axes.map(|axis| axis * half.norm().max(1.0)), half / half.norm().max(1.0));
        let height = (1.0 - half.norm_squared()).max(0.0).sqrt() * if is_large == is_increasing { -1.0 } else { 1.0 };
        let center = Vec2::new(-half.y, half.x).normalize() * height;
        let [start, end] = [-half - center, half - center].map(|spoke| spoke.y.atan2(spoke.x));
        let center = ((self.at + to) / 2.0 + axes[0] * center.x + axes[1] * center.y).push(0.0);
        let [x, y] = axes.map(|axis| axis.push(0.0));
        let arc = if is_increasing {
            shapes::arc(center, x, y, start, end)?
        } else {
            shapes::arc(center, x, y, end, start)?.reversed()
        };
        self.curves.push(arc);
        self.at = to;
        Ok(())
    }
}
