//! The points that the pointer catches on.

use std::f64::consts::{FRAC_PI_2, TAU};

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_egui::egui::{Pos2, Rect};

use super::pane::Pane;
use super::picking::{CurveHit, Picker};
use super::reference::MeshIsHidden;
use crate::math::precision::MIN_DIVISOR;
use crate::math::{EllipticArc, Piecewise, Vec3, min_by_score};

/// In points on the screen.
pub const SNAP_RADIUS: f32 = 12.0;
/// Only this many of the curves under the pointer are searched for crossings.
const MAX_CURVES: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Snap {
    pub point: Vec3,
    /// Empty for a point that has caught on nothing.
    pub name: &'static str,
}

#[derive(SystemParam)]
pub struct Snapper<'w, 's> {
    pub picker: Picker<'w, 's>,
    mesh_is_hidden: Res<'w, MeshIsHidden>,
}

/// The nearest within reach. Of those in one place on the screen, the first wins.
pub fn catch(pane: &Pane, at: Pos2, snaps: impl IntoIterator<Item = Snap>) -> Option<Snap> {
    let distance = |snap: &Snap| pane.project(snap.point).map_or(f32::MAX, |there| there.distance(at));
    let within: Vec<Snap> = snaps.into_iter().filter(|snap| distance(snap) <= SNAP_RADIUS).collect();
    let least = within.iter().map(distance).fold(f32::MAX, f32::min);
    within.into_iter().find(|snap| distance(snap) <= least + 0.5)
}

impl Snapper<'_, '_> {
    /// An end, a crossing, a quadrant, a midpoint, a center or the origin. Ctrl lets go of them.
    pub fn special_point(&self, pane: &Pane, at: Pos2) -> Option<Snap> {
        let placed = |half: &Pane| {
            self.special_point_of_half(half, at).map(|snap| Snap { point: half.placed(snap.point), ..snap })
        };
        catch(pane, at, pane.halves(self.picker.shown.model().mirror()).iter().filter_map(placed))
    }

    /// The same on the model itself, as a view of one half shows that.
    pub fn special_point_of_half(&self, pane: &Pane, at: Pos2) -> Option<Snap> {
        if pane.modifiers().command {
            return None;
        }
        let shown = &self.picker.shown;
        let hits = self.picker.curves_near(pane, at, SNAP_RADIUS);
        let hits = &hits[..hits.len().min(MAX_CURVES)];
        let curve_of = |hit: &CurveHit| shown.model().edge(hit.edge).curve.to_piecewise();
        let named = |name: &'static str| move |point: Vec3| Snap { point, name };
        let vertex = self.picker.vertex_at(pane, at);
        let end = vertex.map(|vertex| named(if vertex.valence >= 4 { "Crossing" } else { "End" })(vertex.position));
        let pairs = hits.iter().enumerate().flat_map(|(k, a)| hits[k + 1..].iter().map(move |b| (a, b)));
        let crossings =
            pairs.filter_map(|(a, b)| crossing(pane, [&curve_of(a), &curve_of(b)], [a.parameter, b.parameter]));
        let arcs = hits.iter().filter_map(|hit| shown.curve(hit.edge)?.arc);
        let centers = shown
            .curves
            .iter()
            .filter_map(|curve| Some(curve.arc.filter(|_| shown.workspace.is_edge_visible(curve.id))?.center));
        let reach = Rect::from_center_size(at, [2.0 * SNAP_RADIUS; 2].into());
        let mut centers: Vec<Vec3> =
            centers.filter(|&point| pane.project(point).is_some_and(|at| reach.contains(at))).collect();
        centers.sort_by(|a, b| pane.camera.depth(*a).total_cmp(&pane.camera.depth(*b)));
        let snaps = (end.into_iter())
            .chain(crossings.map(named("Crossing")))
            .chain(arcs.flat_map(quadrants).map(named("Quadrant")))
            .chain(hits.iter().map(|hit| midpoint(&curve_of(hit))).map(named("Midpoint")))
            .chain(centers.into_iter().map(named("Center")))
            .chain([named("Origin")(Vec3::zeros())]);
        catch(pane, at, snaps)
    }

    /// Any point of a curve, of the reference mesh or of a surface.
    pub fn point_on_model(&self, pane: &Pane, at: Pos2) -> Option<Snap> {
        if pane.modifiers().command {
            return None;
        }
        let (origin, direction) = pane.ray(at);
        let mesh = self.picker.shown.workspace.reference_mesh().filter(|_| !self.mesh_is_hidden.0);
        let half = self.picker.half_at(pane, at);
        let on_curve = self.picker.curve_at(&half, at).map(|hit| Snap { point: half.placed(hit.point), name: "Curve" });
        on_curve.or_else(|| Some(Snap { point: mesh?.hit(origin, direction)?, name: "Mesh" })).or_else(|| {
            let hit = self.picker.surface_at(pane, at)?;
            Some(Snap { point: hit.sample.position, name: "Surface" })
        })
    }
}

/// Where an arc is furthest along the axes of its ellipse. A circle takes those of the world.
fn quadrants(arc: EllipticArc) -> impl Iterator<Item = Vec3> {
    let normal = arc.x.cross(&arc.y);
    let most_in_plane = Vec3::ith(normal.iamin(), 1.0);
    let first = if arc.is_circular() { arc.angle_of(arc.center + most_in_plane) } else { 0.0 };
    let angles = (0..4).map(move |k| first + FRAC_PI_2 * f64::from(k));
    angles.filter(move |angle| (angle - arc.start).rem_euclid(TAU) <= arc.sweep).map(move |angle| arc.point(angle))
}

/// By length: the parameter is corrected by what the two halves differ, which converges as Newton's method does.
fn midpoint(curve: &Piecewise) -> Vec3 {
    let correct = |t: f64, _| {
        let excess = (curve.length_between(0.0, t) - curve.length_between(t, 1.0)) / 2.0;
        (t - (excess / curve.velocity(t).norm().max(MIN_DIVISOR)).clamp(-0.2, 0.2)).clamp(0.0, 1.0)
    };
    curve.point((0..8).fold(0.5, correct))
}

/// Where two curves cross as the eye sees them, by Newton's method from parameters nearby; on the one in front.
fn crossing(pane: &Pane, [a, b]: [&Piecewise; 2], [mut s, mut t]: [f64; 2]) -> Option<Vec3> {
    /// Curves that meet at a smaller sine have no one crossing that could be pointed at.
    const MIN_SINE: f64 = 0.05;
    for _ in 0..12 {
        let sight = pane.camera.toward_eye(a.point(s));
        let apart = b.point(t) - a.point(s);
        let [along_a, along_b] = [a.velocity(s), b.velocity(t)];
        let determinant = along_a.cross(&along_b).dot(&sight);
        if determinant.abs() <= MIN_SINE * along_a.norm() * along_b.norm() {
            return None;
        }
        s += apart.cross(&along_b).dot(&sight) / determinant;
        t += apart.cross(&along_a).dot(&sight) / determinant;
        if ![s, t].iter().all(|parameter| (0.0..=1.0).contains(parameter)) {
            return None;
        }
    }
    let points = [a.point(s), b.point(t)];
    let meets = pane.project(points[0])?.distance(pane.project(points[1])?) < 0.01;
    min_by_score(points, |&point| pane.camera.depth(point)).filter(|_| meets)
}
