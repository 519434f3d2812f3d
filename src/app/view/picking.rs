//! What lies under the cursor.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_egui::egui::{Color32, Pos2, Rect};

use super::pane::{Pane, nearest_on_segment};
use crate::app::state::section::Section;
use crate::app::state::selection::{Item, Selection};
use crate::app::surfaces::entities::{ShownCurve, ShownVertex};
use crate::app::surfaces::index::PickIndex;
use crate::app::surfaces::shown::ShownModel;
use crate::math::{Bounds, Vec2, Vec3, min_by_score, reflect};
use crate::mesh::Triangle;
use crate::model::{EdgeId, FaceId, Model};
use crate::schemes::Sample;

/// In points on the screen.
pub const PICK_RADIUS: f32 = 8.0;
const VERTEX_RADIUS: f32 = 1.5 * PICK_RADIUS;
/// A curve and its image that are nearer on the screen are one, as in the mirror plane.
const SAME_PLACE: f32 = 0.5;
/// What lies this many points behind a surface still counts as on it, since surfaces slope away from the pointer.
const SKIN: f64 = 40.0;
/// What depth counts for beside distance on the screen: just enough that, of two in line, the nearer is picked.
const DEPTH_WEIGHT: f64 = 1e-4;

pub struct SurfaceHit {
    pub face: FaceId,
    pub sample: Sample,
    /// On the mirror image of the face.
    pub mirrored: bool,
}

#[derive(Clone, Copy)]
pub struct CurveHit {
    pub edge: EdgeId,
    pub parameter: f64,
    pub point: Vec3,
}

/// Where a ray meets the triangles of a face.
struct Strike {
    distance: f64,
    face: FaceId,
    /// A place in the face's domain that is near.
    site: Vec2,
}

/// Where a curve's polyline passes the pointer.
struct Passage {
    edge: EdgeId,
    point: Vec3,
    distance: f32,
}

#[derive(SystemParam)]
pub struct Picker<'w, 's> {
    pub shown: ShownModel<'w, 's>,
    index: Res<'w, PickIndex>,
    section: Res<'w, Section>,
    vertices: Query<'w, 's, &'static ShownVertex>,
}

impl Picker<'_, '_> {
    /// The exact point of the skin under the cursor.
    pub fn surface_at(&self, pane: &Pane, at: Pos2) -> Option<SurfaceHit> {
        self.surface_of(self.shown.model(), pane, at)
    }

    /// The same on the result of the steps, while that is shown.
    pub fn shown_surface_at(&self, pane: &Pane, at: Pos2) -> Option<SurfaceHit> {
        self.surface_of(self.shown.workspace.shown_model(), pane, at)
    }

    fn surface_of(&self, model: &Model, pane: &Pane, at: Pos2) -> Option<SurfaceHit> {
        let mirrors = [None].into_iter().chain(model.mirror().map(Some));
        let hits = mirrors.filter_map(|mirror| self.surface_behind(model, pane, at, mirror));
        min_by_score(hits, |hit| pane.camera.depth(hit.sample.position))
    }

    /// On the model itself, or on its image in a mirror.
    fn surface_behind(&self, model: &Model, pane: &Pane, at: Pos2, mirror: Option<usize>) -> Option<SurfaceHit> {
        let image = |vector: Vec3| mirror.map_or(vector, |axis| reflect(vector, axis));
        let (origin, direction) = pane.ray(at);
        let (origin, direction) = (image(origin), image(direction));
        let faces = model.faces();
        let near = self.shown.surfaces.iter_many(self.index.find(|bounds| bounds.meets_ray(origin, direction)));
        let shown = near.filter(|shape| {
            shape.surface.compared == pane.scheme && faces.get(&shape.surface.face).is_some_and(|face| !face.hidden)
        });
        let strikes = shown.flat_map(|shape| {
            let face = shape.surface.face;
            let mesh = shape.tessellation;
            mesh.layout.triangles.iter().filter_map(move |corners| {
                let distance = Triangle(corners.map(|k| mesh.samples[k as usize].position)).hit(origin, direction)?;
                Some(Strike { distance, face, site: mesh.layout.sites[corners[0] as usize] })
            })
        });
        let kept =
            strikes.filter(|strike| self.section.keeps(pane.placed(image(origin + direction * strike.distance))));
        let Strike { distance, face, site } = min_by_score(kept, |strike| strike.distance)?;
        let patch = self.shown.patch(face, pane.scheme)?;
        let sample = patch.sample(patch.closest_from(origin + direction * distance, site));
        let sample = if faces[&face].flipped { sample.flipped() } else { sample };
        Some(SurfaceHit {
            face,
            mirrored: mirror.is_some(),
            sample: mirror.map_or(sample, |axis| sample.reflected(axis)),
        })
    }

    /// The test of whether a point near the pointer is neither cut away nor behind a surface.
    pub fn in_sight<'a>(&'a self, pane: &'a Pane, at: Pos2) -> impl Fn(Vec3) -> bool + 'a {
        let front = self.shown_surface_at(pane, at).map_or(f64::INFINITY, |hit| pane.camera.depth(hit.sample.position));
        move |point| {
            self.section.keeps(pane.placed(point)) && pane.camera.depth(point) < front + SKIN * pane.scale_at(point)
        }
    }

    fn entities_near(&self, pane: &Pane, at: Pos2, radius: f32) -> Vec<Entity> {
        let (origin, direction) = pane.ray(at);
        let reaches = |bounds: Bounds| {
            let farthest = bounds.center() - pane.camera.axes[2] * bounds.diagonal();
            let margin = f64::from(radius) * pane.scale_at(farthest).max(0.0);
            Bounds { min: bounds.min.add_scalar(-margin), max: bounds.max.add_scalar(margin) }
                .meets_ray(origin, direction)
        };
        self.index.find(reaches).collect()
    }

    /// The curves in sight, nearest first; of those that cover each other, the one in front.
    pub fn curves_near(&self, pane: &Pane, at: Pos2, radius: f32) -> Vec<CurveHit> {
        let in_sight = self.in_sight(pane, at);
        let nearness = |passage: &Passage| {
            f64::from(passage.distance) + DEPTH_WEIGHT * pane.camera.depth(passage.point) / pane.scale_at(pane.focus)
        };
        let passage = |curve: &ShownCurve| {
            let on_segment = |pair: &[Vec3]| {
                let (fraction, distance) = nearest_on_segment(at, pane.project(pair[0])?, pane.project(pair[1])?);
                let point = pair[0].lerp(&pair[1], fraction.into());
                (distance <= radius && in_sight(point)).then_some(Passage { edge: curve.id, point, distance })
            };
            min_by_score(curve.polyline.windows(2).filter_map(on_segment), nearness)
        };
        let near = self.shown.curves.iter_many(self.entities_near(pane, at, radius));
        let visible = near.filter(|curve| self.shown.workspace.is_edge_visible(curve.id));
        let mut passages: Vec<Passage> = visible.filter_map(passage).collect();
        passages.sort_by(|a, b| nearness(a).total_cmp(&nearness(b)));
        let exact = |Passage { edge, point, .. }| {
            let curve = self.shown.model().edges().get(&edge)?.curve.to_piecewise();
            let parameter = curve.closest(point);
            Some(CurveHit { edge, parameter, point: curve.point(parameter) })
        };
        passages.into_iter().take(16).filter_map(exact).collect()
    }

    pub fn curve_at(&self, pane: &Pane, at: Pos2) -> Option<CurveHit> {
        self.curves_near(pane, at, PICK_RADIUS).first().copied()
    }

    /// Of those that cover each other, the one in front.
    pub fn vertex_at(&self, pane: &Pane, at: Pos2) -> Option<&ShownVertex> {
        let radius = VERTEX_RADIUS;
        let in_sight = self.in_sight(pane, at);
        let distance =
            |vertex: &ShownVertex| pane.project(vertex.position).map_or(f32::MAX, |there| there.distance(at));
        let is_visible = |vertex: &&ShownVertex| {
            self.shown.model().edges_at(vertex.id).iter().any(|&edge| self.shown.workspace.is_edge_visible(edge))
        };
        let near = self.vertices.iter_many(self.entities_near(pane, at, radius)).filter(is_visible);
        min_by_score(near.filter(|vertex| distance(vertex) <= radius && in_sight(vertex.position)), |vertex| {
            f64::from(distance(vertex)) + DEPTH_WEIGHT * pane.camera.depth(vertex.position) / pane.scale_at(pane.focus)
        })
    }

    /// The view of that half of a mirrored model which is under the pointer.
    pub fn half_at(&self, pane: &Pane, at: Pos2) -> Pane {
        let Some(axis) = self.shown.model().mirror() else { return pane.clone() };
        let image = pane.of_image(axis);
        let distance = |half: &Pane| {
            let hit = self.curves_near(half, at, VERTEX_RADIUS).first().copied()?;
            Some(half.project(hit.point)?.distance(at))
        };
        let is_on_image = match (distance(pane), distance(&image)) {
            (Some(own), Some(of_image)) => of_image + SAME_PLACE < own,
            (None, None) => self.surface_at(pane, at).is_some_and(|hit| hit.mirrored),
            (own, _) => own.is_none(),
        };
        if is_on_image { image } else { pane.clone() }
    }

    /// The curve or else the face, if it can be selected.
    pub fn item_at(&self, pane: &Pane, at: Pos2) -> Option<Item> {
        let on_curves = self.curves_near(pane, at, PICK_RADIUS).into_iter().map(|hit| Item::Edge(hit.edge));
        let on_face = self.surface_at(pane, at).map(|hit| Item::Face(hit.face));
        on_curves.chain(on_face).find(|item| item.is_selectable(self.shown.model()))
    }

    /// The curves and faces that lie wholly in a box on the screen, and can be selected.
    pub fn parts_within(&self, pane: &Pane, frame: Rect) -> Selection {
        let model = self.shown.model();
        let is_inside = |edge: EdgeId| {
            self.shown.polyline(edge).all(|point| pane.project(point).is_some_and(|at| frame.contains(at)))
        };
        let faces = model.faces().keys().copied().filter(|&id| Item::Face(id).is_selectable(model));
        let edges = model.edges().keys().copied().filter(|&id| Item::Edge(id).is_selectable(model));
        Selection {
            faces: faces.filter(|&id| model.face(id).edges().all(is_inside)).collect(),
            edges: edges.filter(|&edge| is_inside(edge)).collect(),
            ..default()
        }
    }

    /// A place that the model hides would otherwise seem to be on its front.
    pub fn label_on_surface(&self, pane: &Pane, place: Vec3, text: String) {
        let is_hidden = pane.project(place).is_some_and(|at| !self.in_sight(pane, at)(place));
        pane.label(place, if is_hidden { text + ", behind" } else { text }, Color32::WHITE);
    }
}
