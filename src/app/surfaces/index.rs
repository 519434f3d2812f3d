//! Boxes around the vertices, curves and surfaces, so that picking does not slow down with the size of the scene.

use bevy::ecs::lifecycle::HookContext;
use bevy::ecs::query::QueryData;
use bevy::ecs::world::DeferredWorld;
use bevy::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree, SelectionFunction};

use super::entities::{Built, ShownCurve, ShownVertex};
use super::tessellate::Tessellation;
use crate::math::Bounds;

/// From this many changes on, building the tree anew is quicker than mending it.
const IN_BULK: usize = 500;

type IndexEntry = GeomWithData<Rectangle<[f64; 3]>, Entity>;

#[derive(Resource, Default)]
pub struct PickIndex(RTree<IndexEntry>);

/// An entity's entry in the index.
#[derive(Component, Default)]
#[component(on_remove = withdraw)]
pub struct Indexed(Option<IndexEntry>);

/// A surface that folds over, or could not be built.
#[derive(Component)]
#[component(storage = "SparseSet")]
pub struct Faulty;

fn withdraw(mut world: DeferredWorld, HookContext { entity, .. }: HookContext) {
    if let Some(entry) = world.get::<Indexed>(entity).and_then(|indexed| indexed.0) {
        world.resource_mut::<PickIndex>().0.remove(&entry);
    }
}

struct BoxTest<F>(F);

fn bounds(envelope: &AABB<[f64; 3]>) -> Bounds {
    Bounds { min: envelope.lower().into(), max: envelope.upper().into() }
}

impl<F: Fn(Bounds) -> bool> SelectionFunction<IndexEntry> for BoxTest<F> {
    fn should_unpack_parent(&self, envelope: &AABB<[f64; 3]>) -> bool {
        self.0(bounds(envelope))
    }

    fn should_unpack_leaf(&self, leaf: &IndexEntry) -> bool {
        self.0(bounds(&rstar::RTreeObject::envelope(leaf)))
    }
}

impl PickIndex {
    /// The entities whose boxes pass a test that every box around them passes too.
    pub fn find(&self, test: impl Fn(Bounds) -> bool) -> impl Iterator<Item = Entity> {
        self.0.locate_with_selection_function(BoxTest(test)).map(|entry| entry.data)
    }
}

#[derive(QueryData)]
pub struct Tessellated {
    entity: Entity,
    built: &'static Built,
    tessellation: &'static Tessellation,
    is_marked: Has<Faulty>,
}

pub fn update(
    mut commands: Commands,
    mut index: ResMut<PickIndex>,
    mut entries: Query<&mut Indexed>,
    vertices: Query<(Entity, &ShownVertex), Changed<ShownVertex>>,
    curves: Query<(Entity, &ShownCurve), Changed<ShownCurve>>,
    surfaces: Query<Tessellated, Changed<Tessellation>>,
) {
    let mut changes: Vec<(Entity, Option<Bounds>)> = vec![];
    changes.extend(vertices.iter().map(|(entity, vertex)| (entity, Some(Bounds::of([vertex.position])))));
    changes.extend(curves.iter().map(|(entity, curve)| (entity, Some(Bounds::of(curve.polyline.iter().copied())))));
    for surface in &surfaces {
        changes.push((surface.entity, surface.tessellation.bounds));
        match (surface.is_marked, surface.tessellation.folded || surface.built.0.is_err()) {
            (false, true) => _ = commands.entity(surface.entity).insert(Faulty),
            (true, false) => _ = commands.entity(surface.entity).remove::<Faulty>(),
            _ => {}
        }
    }
    let in_bulk = changes.len() > IN_BULK;
    for (entity, bounds) in changes {
        let Ok(mut indexed) = entries.get_mut(entity) else { continue };
        let entry =
            bounds.map(|Bounds { min, max }| IndexEntry::new(Rectangle::from_corners(min.into(), max.into()), entity));
        let old = std::mem::replace(&mut indexed.0, entry);
        if !in_bulk {
            old.and_then(|old| index.0.remove(&old));
            entry.into_iter().for_each(|entry| index.0.insert(entry));
        }
    }
    if in_bulk {
        index.0 = RTree::bulk_load(entries.iter().filter_map(|indexed| indexed.0).collect());
    }
}
