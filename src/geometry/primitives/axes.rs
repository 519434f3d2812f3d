//! The axes that a few edges suggest for a surface of revolution through them.

use nalgebra::Matrix3;

use super::{EdgeSamples, Form, circle, solve};
use crate::geometry::Axes;
use crate::math::{Bounds, Vec2, Vec3, mean, unit};

/// Of a long rim, only the first so many edges make suggestions.
pub const MAX_EDGES: usize = 12;
/// Directions with a smaller sine between them are one.
const PARALLEL: f64 = 1e-6;

#[derive(Clone, Copy)]
pub struct Line {
    pub origin: Vec3,
    pub direction: Vec3,
}

/// The points' mean, and the directions in which they spread, from the most to the least.
pub fn principal(points: &[Vec3]) -> (Vec3, [Vec3; 3]) {
    let center = mean(points.iter().copied());
    let spread: Matrix3<f64> = points.iter().map(|point| (point - center) * (point - center).transpose()).sum();
    let eigen = spread.symmetric_eigen();
    let mut order = [0, 1, 2];
    order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
    (center, order.map(|k| eigen.eigenvectors.column(k).into()))
}

/// `tangent` is an edge along which the surface is to touch that edge's face.
pub fn suggested(edges: &[&EdgeSamples], points: &[Vec3], tangent: Option<&EdgeSamples>) -> Vec<Line> {
    let edges = &edges[..edges.len().min(MAX_EDGES)];
    let size = Bounds::of(points.iter().copied()).diagonal();
    let arcs = edges.iter().filter_map(|edge| edge.circle());
    let mut lines: Vec<Line> =
        arcs.map(|arc| Line { origin: arc.center, direction: unit(arc.x.cross(&arc.y)) }).collect();
    lines.extend(meridians_axes(&lines));
    lines.extend(
        edges
            .iter()
            .filter_map(|edge| edge.surface.as_ref()?.axes())
            .map(|axes| Line { origin: axes.origin, direction: axes.z }),
    );
    let mut directions: Vec<Vec3> = vec![];
    let all = lines.iter().map(|line| line.direction).chain(edges.iter().flat_map(|edge| own_directions(edge)));
    for direction in all.chain(principal(points).1).filter(|direction| direction.norm() > 0.5) {
        if directions.iter().all(|other| other.cross(&direction).norm() > PARALLEL) {
            directions.push(direction);
        }
    }
    lines.extend(directions.into_iter().flat_map(|direction| placed(direction, points, tangent, size)));
    lines
}

/// The axes of the cylinders that an edge can lie on, and of one that is tangent to its face all along it.
fn own_directions(edge: &EdgeSamples) -> Vec<Vec3> {
    let turning = unit(edge.normals[0].cross(&edge.middle_normal()));
    match edge.form {
        Form::Line => vec![unit(edge.middle() - edge.points[0])],
        Form::Arc(arc) => {
            let cosine = (arc.y.norm() / arc.x.norm()).min(1.0);
            let sine = (1.0 - cosine * cosine).sqrt();
            [sine, -sine].map(|sine| unit(arc.x.cross(&arc.y)) * cosine + unit(arc.x) * sine).into()
        }
        Form::Free => vec![turning, principal(&edge.points).1[0]],
    }
}

/// Two circles across a torus's tube lie in planes that meet in its axis.
fn meridians_axes(circles: &[Line]) -> Vec<Line> {
    let pairs = (0..circles.len()).flat_map(|j| (0..j).map(move |i| [circles[i], circles[j]]));
    let meeting = |[first, second]: [Line; 2]| {
        let direction = first.direction.cross(&second.direction);
        let inward = direction.cross(&first.direction);
        let travel = (second.origin - first.origin).dot(&second.direction) / inward.dot(&second.direction);
        (direction.norm() > PARALLEL)
            .then(|| Line { origin: first.origin + inward * travel, direction: unit(direction) })
    };
    pairs.filter_map(meeting).collect()
}

/// The axes in one direction of the cylinder, and of the quadric of revolution, that come nearest to the points.
fn placed(direction: Vec3, points: &[Vec3], tangent: Option<&EdgeSamples>, size: f64) -> Vec<Line> {
    let axes = Axes::new(points[0], direction, Vec3::zeros());
    let local: Vec<Vec3> = points.iter().map(|&point| axes.local(point)).collect();
    let normal_at =
        tangent.map(|edge| [edge.middle(), axes.origin + edge.middle_normal()].map(|at| axes.local(at).xy()));
    let of_cylinder =
        circle(&local.iter().map(Vec3::xy).collect::<Vec<_>>(), normal_at, size).map(|(center, _)| center);
    let rows = local
        .iter()
        .map(|at| at / size)
        .map(|at| ([2.0 * at.x, 2.0 * at.y, 1.0, at.z, at.z * at.z], at.xy().norm_squared()));
    let of_quadric = solve(rows).map(|[x, y, ..]| Vec2::new(x, y) * size);
    of_cylinder
        .into_iter()
        .chain(of_quadric)
        .map(|at| Line { origin: axes.origin + axes.vector(at.push(0.0)), direction })
        .collect()
}
