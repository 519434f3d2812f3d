//! Boxes around the curves and surfaces, so that picking does not slow down with the size of the scene.

use std::collections::{BTreeSet, HashMap};

use bevy::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree, SelectionFunction};

use super::{Built, CurveShape, Surface, Tessellation};
use crate::math::Bounds;
use crate::network::{EdgeId, FaceId};
use crate::patch::Scheme;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    Curve(EdgeId),
    Surface(FaceId, Option<Scheme>),
}

type Entry = GeomWithData<Rectangle<[f64; 3]>, (Entity, Part)>;

#[derive(Resource, Default)]
pub struct PickIndex {
    tree: RTree<Entry>,
    entries: HashMap<Entity, Entry>,
    /// The surfaces that fold over, or could not be built.
    pub faulty: BTreeSet<Entity>,
}

struct Test<F>(F);

fn bounds(envelope: &AABB<[f64; 3]>) -> Bounds {
    Bounds { min: envelope.lower().into(), max: envelope.upper().into() }
}

impl<F: Fn(Bounds) -> bool> SelectionFunction<Entry> for Test<F> {
    fn should_unpack_parent(&self, envelope: &AABB<[f64; 3]>) -> bool {
        self.0(bounds(envelope))
    }

    fn should_unpack_leaf(&self, leaf: &Entry) -> bool {
        self.0(bounds(&rstar::RTreeObject::envelope(leaf)))
    }
}

impl PickIndex {
    /// The parts whose boxes pass a test that every box around them passes too.
    pub fn find(&self, test: impl Fn(Bounds) -> bool) -> impl Iterator<Item = (Entity, Part)> {
        self.tree.locate_with_selection_function(Test(test)).map(|entry| entry.data)
    }
}

pub fn update(
    mut index: ResMut<PickIndex>,
    curves: Query<(Entity, &CurveShape), Changed<CurveShape>>,
    surfaces: Query<(Entity, &Surface, &Built, &Tessellation), Changed<Tessellation>>,
    (mut lost_curves, mut lost_surfaces): (RemovedComponents<CurveShape>, RemovedComponents<Surface>),
) {
    let of_curves = curves.iter().map(|(entity, curve)| {
        (entity, Some((Part::Curve(curve.id), Bounds::of(curve.polyline.iter().copied()))), false)
    });
    let of_surfaces = surfaces.iter().map(|(entity, surface, built, tessellation)| {
        (
            entity,
            tessellation.bounds.map(|bounds| (Part::Surface(surface.face, surface.compared), bounds)),
            tessellation.folded || built.0.is_err(),
        )
    });
    let changes: Vec<_> = lost_curves
        .read()
        .chain(lost_surfaces.read())
        .map(|entity| (entity, None, false))
        .chain(of_curves)
        .chain(of_surfaces)
        .collect();
    let (index, in_bulk) = (&mut *index, changes.len() > 500);
    for (entity, place, faulty) in changes {
        if faulty {
            index.faulty.insert(entity);
        } else {
            index.faulty.remove(&entity);
        }
        let entry = place.map(|(part, Bounds { min, max })| {
            Entry::new(Rectangle::from_corners(min.into(), max.into()), (entity, part))
        });
        let old = index.entries.remove(&entity);
        index.entries.extend(entry.map(|entry| (entity, entry)));
        if !in_bulk {
            old.and_then(|old| index.tree.remove(&old));
            entry.into_iter().for_each(|entry| index.tree.insert(entry));
        }
    }
    if in_bulk {
        index.tree = RTree::bulk_load(index.entries.values().copied().collect());
    }
}
