//! The components that stand for the network. A face's entity owns those of its ribbons and its surfaces.

use std::collections::HashMap;
use std::sync::Arc;

use bevy::ecs::lifecycle::HookContext;
use bevy::ecs::world::DeferredWorld;
use bevy::prelude::*;

use crate::error::Result;
use crate::geometry::{Patch, Span};
use crate::math::{EllipticArc, Vec3};
use crate::model::Color;
use crate::model::{Edge, EdgeId, FaceId, VertexId};
use crate::schemes::{Ribbon, Scheme, Settings};

/// The element of the network that an entity stands for.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[component(immutable, on_add = enter, on_remove = leave)]
pub enum Element {
    Vertex(VertexId),
    Curve(EdgeId),
    Face(FaceId),
}

/// Leads from the document's numbers to entities. The hooks of [`Element`] keep it.
#[derive(Resource, Default)]
pub struct Directory(HashMap<Element, Entity>);

impl Directory {
    pub fn get(&self, part: Element) -> Option<Entity> {
        self.0.get(&part).copied()
    }
}

fn enter(mut world: DeferredWorld, HookContext { entity, .. }: HookContext) {
    if let Some(&part) = world.get::<Element>(entity) {
        world.resource_mut::<Directory>().0.insert(part, entity);
    }
}

fn leave(mut world: DeferredWorld, HookContext { entity, .. }: HookContext) {
    if let Some(&part) = world.get::<Element>(entity) {
        world.resource_mut::<Directory>().0.remove(&part);
    }
}

#[derive(Component, PartialEq)]
pub struct ShownVertex {
    pub id: VertexId,
    pub position: Vec3,
    /// The number of curve ends that meet there.
    pub valence: usize,
}

#[derive(Component)]
pub struct ShownCurve {
    pub id: EdgeId,
    pub edge: Arc<Edge>,
    pub role: CurveRole,
    pub polyline: Vec<Vec3>,
    /// If it is part of a circle or an ellipse.
    pub arc: Option<EllipticArc>,
}

impl PartialEq for ShownCurve {
    fn eq(&self, other: &Self) -> bool {
        self.edge == other.edge && self.role == other.role
    }
}

/// What a curve is to the faces of a part.
#[derive(Clone, Copy, PartialEq)]
pub enum CurveRole {
    /// The designer's own, or the edge of a patch.
    Curve,
    /// It lies between two fixed faces.
    Sewn,
    Seam,
    /// A fixed face ends on it, and nothing goes on.
    Rim,
}

/// The kinds of face that end on an edge, which decide how it is divided.
#[derive(Clone, Copy, PartialEq)]
pub enum EdgeNeighbours {
    Polygons,
    FixedFaces,
    /// A spline, or faces of different kinds.
    Mixed,
}

#[derive(Component, PartialEq)]
pub struct ShownRibbon(pub Ribbon);

#[derive(Component)]
#[relationship(relationship_target = Ribbons)]
pub struct RibbonOf(pub Entity);

/// In the order of the sides.
#[derive(Component)]
#[relationship_target(relationship = RibbonOf, linked_spawn)]
pub struct Ribbons(Vec<Entity>);

/// One face in one scheme: its own, or one that it is compared in.
#[derive(Component, Clone, Copy, PartialEq)]
#[require(Built)]
pub struct Surface {
    pub face: FaceId,
    pub compared: Option<Scheme>,
}

#[derive(Component)]
#[relationship(relationship_target = Surfaces)]
pub struct SurfaceOf(pub Entity);

#[derive(Component)]
#[relationship_target(relationship = SurfaceOf, linked_spawn)]
pub struct Surfaces(Vec<Entity>);

/// All that a surface depends on, apart from its ribbons.
#[derive(Component, PartialEq)]
pub struct Design {
    pub scheme: Scheme,
    pub settings: Settings,
    pub flipped: bool,
    pub spans: Vec<Span>,
    pub color: Option<Color>,
    /// For each edge.
    pub neighbours: Vec<EdgeNeighbours>,
    /// What needs no ribbons: a spline, a fixed face, or the reason why the scheme cannot fill the loop.
    pub finished: Option<Result<Patch>>,
}

/// The surface, or why there is none.
#[derive(Component)]
pub struct Built(pub Result<Patch>);

impl Default for Built {
    fn default() -> Self {
        Self(Err(crate::Error::new("not built yet")))
    }
}
