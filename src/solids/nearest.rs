//! The nearest point of a shape, and the side of it that a point is on.
//!
//! The side is that of the tangent plane at the nearest point. On an edge or a vertex, the face counts over which the point
//! stands most steeply. This needs no closed shape, so a plane or a tube has two sides as a solid has.

use super::shape::{Shape, ShapeFace};
use crate::math::Vec3;

/// Faces whose distances differ by less than this fraction, and their gaps, have their nearest point in common.
const TIE: f64 = 1e-6;

#[derive(Clone, Copy, Debug)]
pub struct Nearest {
    pub face: usize,
    pub point: Vec3,
    /// Toward the outside.
    pub normal: Vec3,
    pub distance: f64,
    /// Of the point that was asked about, over the tangent plane: negative inside.
    pub height: f64,
}

impl Shape {
    /// The shape must have a face.
    pub fn nearest(&self, point: Vec3) -> Nearest {
        let mut order: Vec<(f64, usize)> =
            self.faces.iter().enumerate().map(|(index, face)| (face.region.bounds.distance(point), index)).collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut best = self.nearest_on(order[0].1, point);
        for &(at_least, index) in &order[1..] {
            let slack = TIE * best.distance + self.faces[index].region.gap + self.faces[best.face].region.gap;
            if at_least > best.distance + slack {
                break;
            }
            let own = self.nearest_on(index, point);
            let is_tie = (own.distance - best.distance).abs() <= slack;
            if if is_tie { own.height.abs() > best.height.abs() } else { own.distance < best.distance } {
                best = own;
            }
        }
        best
    }

    pub fn nearest_on(&self, index: usize, point: Vec3) -> Nearest {
        let face: &ShapeFace = &self.faces[index];
        let foot = face.foot(point);
        let mut nearest = face.region.contains(&foot).then_some(foot.jet.value);
        for edge in &face.region.rim {
            let distance = nearest.map_or(f64::INFINITY, |nearest| (nearest - point).norm() - face.region.gap);
            nearest = edge.passes(point, distance).map(|t| edge.curve.point(t)).or(nearest);
        }
        let nearest = nearest.unwrap_or(foot.jet.value);
        let normal = if nearest == foot.jet.value { foot.normal } else { face.foot(nearest).normal };
        let way = point - nearest;
        Nearest { face: index, point: nearest, normal, distance: way.norm(), height: way.dot(&normal) }
    }
}
