//! Filling a loop that the designer insists on, though the loop finder chose others.

use std::collections::BTreeSet;

use super::fill_loop;
use crate::diagnostics::Finding;
use crate::error::{Result, ensure};
use crate::fairing::tolerance;
use crate::math::{Bounds, Vec3, unit, vector_area};
use crate::model::{Coedge, EdgeId, FaceId, Loop, Model};
use crate::operations::Context;
use crate::solve;

/// Fills a loop, and removes the patches that are in its way: those that have one of its corners, and on an edge that
/// is still full, the one that is most like it.
pub fn overrule(model: &mut Model, coedges: &Loop, context: &mut Context) -> Result<()> {
    let start = model.journal().len();
    let edges: BTreeSet<EdgeId> = coedges.iter().map(|coedge| coedge.edge).collect();
    let shared = |model: &Model, id: FaceId| model.face(id).edges().filter(|edge| edges.contains(edge)).count();
    let mut removed = 0;
    for (arriving, leaving) in coedges.iter().zip(coedges.iter().cycle().skip(1)) {
        let patches = model.without_fixed(model.faces_on(leaving.edge));
        ensure!(
            patches.iter().all(|&id| shared(model, id) < edges.len() || model.face(id).edges().count() > edges.len()),
            "this loop is already filled"
        );
        let is_junction = model.exits(model.start_of(*leaving)).count() > 2;
        let at_corner = patches.into_iter().find(|id| is_junction && model.faces_on(arriving.edge).contains(id));
        removed += usize::from(at_corner.is_some());
        model.remove_faces(at_corner.as_slice());
    }
    for &edge in &edges {
        let patches = model.without_fixed(model.faces_on(edge));
        let likest = patches.into_iter().max_by_key(|&id| shared(model, id)).filter(|_| model.faces_on(edge).len() > 1);
        removed += usize::from(likest.is_some());
        model.remove_faces(likest.as_slice());
    }
    let covered = flat_patches_within(model, coedges);
    removed += covered.len();
    model.remove_faces(&covered);
    solve::settle(model, start, Default::default());
    if removed > 0 {
        context.report(Finding::Overruled { count: removed });
    }
    fill_loop(model, coedges, context)
}

/// The patches along a flat loop that lie inside it, in its plane, where its own patch would cover them.
fn flat_patches_within(model: &Model, coedges: &Loop) -> Vec<FaceId> {
    let polygon = model.polygon_of(coedges);
    let normal = unit(vector_area(&polygon));
    let flatness = tolerance::GAP * Bounds::of(polygon.iter().copied()).diagonal();
    let is_in_plane = |points: &[Vec3]| points.iter().all(|point| (point - polygon[0]).dot(&normal).abs() < flatness);
    if !is_in_plane(&polygon) {
        return vec![];
    }
    let is_within = |id: FaceId, coedge: &Coedge| {
        let outer: Loop = model.face(id).outer().collect();
        let own = model.polygon_of(&outer);
        let is_on_same_side = outer.contains(coedge) == (vector_area(&own).dot(&normal) > 0.0);
        is_in_plane(&own) && is_on_same_side
    };
    let within = |coedge: &Coedge| {
        let mut patches = model.without_fixed(model.faces_on(coedge.edge));
        patches.retain(|&id| is_within(id, coedge));
        patches
    };
    coedges.iter().flat_map(within).collect::<BTreeSet<_>>().into_iter().collect()
}
