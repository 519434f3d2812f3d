//! Reading the entities by the document's numbers.

use bevy::ecs::query::QueryData;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::entities::{Built, Directory, Element, ShownCurve, Surface, Surfaces};
use super::tessellate::Tessellation;
use super::values::VertexValues;
use crate::app::state::workspace::Workspace;
use crate::geometry::Patch;
use crate::math::{Bounds, Vec3};
use crate::model::{EdgeId, FaceId, Model};
use crate::schemes::Scheme;

#[derive(QueryData)]
pub struct ShownSurface {
    pub surface: &'static Surface,
    pub built: &'static Built,
    pub tessellation: &'static Tessellation,
    pub values: &'static VertexValues,
}

/// The model, with its curves and surfaces as they were last worked out.
#[derive(SystemParam)]
pub struct ShownModel<'w, 's> {
    pub workspace: Res<'w, Workspace>,
    directory: Res<'w, Directory>,
    faces: Query<'w, 's, &'static Surfaces>,
    pub surfaces: Query<'w, 's, ShownSurface>,
    pub curves: Query<'w, 's, &'static ShownCurve>,
}

impl<'s> ShownModel<'_, 's> {
    pub fn model(&self) -> &Model {
        self.workspace.model()
    }

    pub fn surface(&self, face: FaceId, view: Option<Scheme>) -> Option<ShownSurfaceItem<'_, 's>> {
        let surfaces = self.faces.get(self.directory.get(Element::Face(face))?).ok()?;
        self.surfaces.iter_many(surfaces.iter()).find(|shape| shape.surface.compared == view)
    }

    /// The surface, if the face still has that kind of surface and that many sides and edges.
    pub fn patch(&self, id: FaceId, view: Option<Scheme>) -> Option<&Patch> {
        let face = self.workspace.model_of(id).faces().get(&id)?;
        let patch = self.surface(id, view)?.built.0.as_ref().ok()?;
        let scheme = view.unwrap_or(face.scheme);
        let is_current = match patch.polygon() {
            Some(polygon) => scheme.is_polygonal() && !face.is_fixed() && polygon.sides() == face.sides.len(),
            None if face.is_fixed() => patch.is_fixed(),
            None => scheme == Scheme::Spline && !patch.is_fixed(),
        };
        (is_current && patch.spans.len() == face.edges().count()).then_some(patch)
    }

    pub fn tessellation(&self, face: FaceId, view: Option<Scheme>) -> Option<&Tessellation> {
        Some(self.surface(face, view)?.tessellation)
    }

    pub fn curve(&self, edge: EdgeId) -> Option<&ShownCurve> {
        self.curves.get(self.directory.get(Element::Curve(edge))?).ok()
    }

    pub fn polyline(&self, edge: EdgeId) -> impl Iterator<Item = Vec3> + Clone + '_ {
        self.curve(edge).map_or(&[][..], |curve| &curve.polyline).iter().copied()
    }

    pub fn bounds_of(&self, edges: impl IntoIterator<Item = EdgeId>) -> Bounds {
        Bounds::of(edges.into_iter().flat_map(|edge| self.polyline(edge)))
    }
}
