//! What lies under the cursor.

use bevy_egui::egui::{Pos2, Rect};

use super::pane::{Pane, nearest_on_segment};
use crate::app::selection::Item;
use crate::app::studio::Studio;
use crate::app::surfaces::Part;
use crate::math::{Bounds, Vec2, Vec3, min_by_score, reflect};
use crate::mesh::Triangle;
use crate::network::{EdgeId, FaceId};
use crate::patch::Sample;

/// In points on the screen.
pub const PICK_RADIUS: f32 = 8.0;

pub struct SurfaceHit {
    pub face: FaceId,
    pub sample: Sample,
    /// On the mirror image of the face.
    pub mirrored: bool,
}

pub struct CurveHit {
    pub edge: EdgeId,
    pub parameter: f64,
    pub point: Vec3,
}

impl Studio<'_, '_> {
    fn is_shown(&self, face: FaceId) -> bool {
        self.model.network().faces().get(&face).is_some_and(|face| !face.hidden)
    }

    /// The exact surface point under the cursor.
    pub(super) fn surface_at(&self, pane: &Pane, at: Pos2) -> Option<SurfaceHit> {
        let (origin, direction) = pane.ray(at);
        let on_image = self.model.network().mirror().and_then(|axis| {
            let hit = self.surface_along(pane, reflect(origin, axis), reflect(direction, axis))?;
            Some(SurfaceHit { sample: hit.sample.reflected(axis), mirrored: true, ..hit })
        });
        min_by_score(self.surface_along(pane, origin, direction).into_iter().chain(on_image), |hit| {
            pane.camera.depth(hit.sample.position)
        })
    }

    fn surface_along(&self, pane: &Pane, origin: Vec3, direction: Vec3) -> Option<SurfaceHit> {
        let hit =
            |face: FaceId| -> Option<(f64, FaceId, Vec2)> {
                let shown = self.tessellation(face, pane.scheme)?;
                let distance = |corners: &[u32; 3]| {
                    Triangle(corners.map(|k| shown.samples[k as usize].position)).hit(origin, direction)
                };
                min_by_score(
                    shown.layout.triangles.iter().filter_map(|corners| {
                        Some((distance(corners)?, face, shown.layout.sites[corners[0] as usize]))
                    }),
                    |hit| hit.0,
                )
            };
        let faces = self.index.find(|bounds| bounds.meets_ray(origin, direction)).filter_map(|(_, part)| match part {
            Part::Surface(face, scheme) if scheme == pane.scheme && self.is_shown(face) => Some(face),
            _ => None,
        });
        let (distance, face, near) = min_by_score(faces.filter_map(hit), |hit| hit.0)?;
        let patch = self.patch(face, pane.scheme)?;
        let sample = patch.sample(patch.closest_from(origin + direction * distance, near));
        Some(SurfaceHit {
            face,
            mirrored: false,
            sample: if self.model.network().face(face).flipped { sample.flipped() } else { sample },
        })
    }

    /// The nearest curve that no surface hides.
    pub(super) fn curve_at(&self, pane: &Pane, at: Pos2) -> Option<CurveHit> {
        let (origin, direction) = pane.ray(at);
        let reaches = |bounds: Bounds| {
            let margin = f64::from(PICK_RADIUS)
                * pane.scale_at(bounds.center() - pane.camera.axes[2] * bounds.diagonal()).max(0.0);
            Bounds { min: bounds.min.add_scalar(-margin), max: bounds.max.add_scalar(margin) }
                .meets_ray(origin, direction)
        };
        let front = self.surface_at(pane, at).map_or(f64::INFINITY, |hit| pane.camera.depth(hit.sample.position));
        let nearest = |edge: EdgeId| {
            let on_segment = |pair: &[Vec3]| {
                let (share, distance) = nearest_on_segment(at, pane.project(pair[0])?, pane.project(pair[1])?);
                let point = pair[0].lerp(&pair[1], share.into());
                let visible = pane.camera.depth(point) < front + 5.0 * f64::from(PICK_RADIUS) * pane.scale_at(point);
                (distance <= PICK_RADIUS && visible).then_some((distance, edge, point))
            };
            min_by_score(self.polyline(edge).windows(2).filter_map(on_segment), |hit| hit.0.into())
        };
        let edges = self
            .index
            .find(reaches)
            .filter_map(|(_, part)| if let Part::Curve(edge) = part { Some(edge) } else { None });
        let (_, edge, near) = min_by_score(edges.filter_map(nearest), |hit| hit.0.into())?;
        let curve = self.model.network().edges().get(&edge)?.curve.to_piecewise();
        let parameter = curve.closest(near);
        Some(CurveHit { edge, parameter, point: curve.point(parameter) })
    }

    /// The end of the curve under the cursor, if the cursor is on that too.
    pub(super) fn vertex_at(&self, pane: &Pane, at: Pos2) -> Option<(crate::network::VertexId, Vec3)> {
        let network = self.model.network();
        let ends = network.edge(self.curve_at(pane, at)?.edge).ends.map(|end| (end, network.vertices()[&end]));
        ends.into_iter().find(|end| pane.project(end.1).is_some_and(|point| point.distance(at) <= 1.5 * PICK_RADIUS))
    }

    /// The curves and faces that lie wholly in a box on the screen.
    pub(super) fn items_within(&self, pane: &Pane, frame: Rect) -> Vec<Item> {
        let network = self.model.network();
        let inside = |edge: EdgeId| {
            self.polyline(edge).iter().all(|&point| pane.project(point).is_some_and(|at| frame.contains(at)))
        };
        let faces = network
            .faces()
            .iter()
            .filter(|(_, face)| !face.hidden && face.edges().all(inside))
            .map(|(&id, _)| Item::Face(id));
        faces.chain(network.edges().keys().copied().filter(|&edge| inside(edge)).map(Item::Edge)).collect()
    }
}
