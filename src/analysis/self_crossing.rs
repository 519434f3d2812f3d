//! Where one patch passes through itself without folding, as a blend does that is forced between two rims.
//!
//! A side of the coarse mesh that pierces one of its triangles says where to look. Newton's method then finds the two
//! sites that the true surface has there, if it has two.

use std::f64::consts::FRAC_PI_2;

use nalgebra::Matrix3;

use super::Facets;
use super::clashes::{MAX_PROBES, PARALLEL, WELL_WITHIN, WITHIN_A_SIDE};
use crate::math::precision::NEGLIGIBLE;
use crate::math::{Bounds, Piecewise, Vec2, Vec3, polygon, unit};

/// From within one triangle of a true crossing, Newton's method needs three or four.
const NEWTON_STEPS: usize = 8;

/// A side of the mesh, and a triangle that it pierces.
struct Suspect {
    side: [usize; 2],
    t: f64,
    triangle: [usize; 3],
}

pub fn self_crossing(facets: &Facets) -> Option<Vec3> {
    // Normals that keep to one half space belong to a surface that lies over a plane.
    if facets.spread < FRAC_PI_2 || facets.face.patch.is_fixed() {
        return None;
    }
    let suspects = suspects(facets);
    suspects.iter().step_by(suspects.len().div_ceil(MAX_PROBES).max(1)).find_map(|suspect| confirmed(facets, suspect))
}

/// By a sweep along x over the triangles' boxes.
fn suspects(facets: &Facets) -> Vec<Suspect> {
    let mut boxed: Vec<([usize; 3], Bounds)> =
        facets.triangles.iter().map(|&corners| (corners, Bounds::of(facets.triangle(corners).0))).collect();
    boxed.sort_by(|a, b| a.1.min.x.total_cmp(&b.1.min.x));
    let mut suspects = vec![];
    for (k, (first, bounds)) in boxed.iter().enumerate() {
        let near = boxed[k + 1..].iter().take_while(|(_, other)| other.min.x <= bounds.max.x);
        for (second, _) in
            near.filter(|(second, other)| other.meets(bounds) && !second.iter().any(|k| first.contains(k)))
        {
            for (own, &triangle) in [(first, second), (second, first)] {
                for side in [[own[0], own[1]], [own[1], own[2]], [own[2], own[0]]] {
                    let [from, to] = side.map(|k| facets.samples[k].position);
                    let hit = facets.triangle(triangle).hit(from, to - from).filter(|t| WITHIN_A_SIDE.contains(t));
                    suspects.extend(hit.map(|t| Suspect { side, t, triangle }));
                }
            }
        }
    }
    suspects
}

/// Solves S(side(t)) = S(u, v), and takes the answer only if two sheets cross there, well within the boundary.
fn confirmed(facets: &Facets, &Suspect { side, mut t, triangle }: &Suspect) -> Option<Vec3> {
    let patch = &facets.face.patch;
    let [from, to] = side.map(|k| facets.sites[k]);
    let mut at = triangle.iter().map(|&k| facets.sites[k]).sum::<Vec2>() / 3.0;
    let is_within = |at: Vec2| match (patch.polygon(), patch.trimmed()) {
        (Some(whole), _) => whole.blend.domain().gauge(at) < 1.0,
        (None, trimmed) => trimmed.is_some_and(|trimmed| polygon::contains(&trimmed.surface().outlines, at)),
    };
    for _ in 0..NEWTON_STEPS {
        let (on_side, on_triangle) = (patch.jet(from.lerp(&to, t)), patch.jet(at));
        let residual = on_triangle.value - on_side.value;
        if residual.norm() < NEGLIGIBLE * facets.size {
            let [first, second] = [on_side, on_triangle].map(|jet| unit(jet.u.cross(&jet.v)));
            let place = on_side.value;
            let is_clear =
                |edge: &Piecewise| (edge.point(edge.closest(place)) - place).norm() > WELL_WITHIN * facets.size;
            return (first.dot(&second).abs() < PARALLEL && patch.boundary().iter().all(is_clear)).then_some(place);
        }
        let along = on_side.u * (to - from).x + on_side.v * (to - from).y;
        let step = Matrix3::from_columns(&[along, -on_triangle.u, -on_triangle.v]).try_inverse()? * residual;
        t += step.x;
        at += step.yz();
        if !is_within(at) || !is_within(from.lerp(&to, t)) {
            return None;
        }
    }
    None
}
