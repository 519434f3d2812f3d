//! Mending a network of curves: tidying it, and closing its gaps.

use std::collections::BTreeSet;

use super::Context;
use super::fill::{choose_surfaces, finish, inner_loops};
use crate::curves::{DEFAULT_JOIN_TOLERANCE, Gap, Tidied};
use crate::diagnostics::{Finding, Task};
use crate::error::{Result, bail, ensure};
use crate::model::{Edge, EdgeId, FaceId, Model, VertexId};
use crate::schemes::Scheme;
use crate::{curves, regions};

/// The fraction of a gap's width within which its end lies on a curve.
const CLOSED_GAP: f64 = 1e-3;

/// Moves the curves, and says how far.
pub fn tidy_curves(model: &mut Model, allowed: f64, context: &mut Context) -> Result<()> {
    ensure!(allowed > 0.0 && allowed.is_finite(), InvalidValue: "the distance to tidy by must be above zero");
    // Inlaid curves are no strokes of the designer's, and follow the surfaces afterwards.
    let mut strokes = model.layers().last().unwrap_or(model).scratch();
    let tidied = curves::tidy(&mut strokes, allowed);
    model.apply(strokes.take_back(0));
    match tidied {
        Tidied { curves: 0, .. } => context.report(Finding::NothingToDo(Task::Tidy)),
        tidied => context.report(Finding::Tidied(tidied).at(tidied.place)),
    }
    Ok(())
}

pub fn tidy(model: &mut Model, allowed: f64, context: &mut Context) -> Result<()> {
    let start = model.journal().len();
    tidy_curves(model, allowed, context)?;
    let mut splines = model.faces_affected_by(&model.journal()[start..]);
    splines.retain(|&id| {
        model.face(id).scheme == Scheme::Spline
            && model.face(id).through == Default::default()
            && model.face(id).whole().is_none()
    });
    choose_surfaces(model, &splines.into_iter().collect::<Vec<_>>(), None, start, context).map(drop)
}

/// Draws the curves at one end of a gap onto what they missed, and fills the loops that this closes.
pub fn close_gap(model: &mut Model, gap: Gap, context: &mut Context) -> Result<()> {
    let start = model.journal().len();
    let Some(vertex) = vertex_at(model, gap) else { bail!(NotFound: "that gap is no longer there") };
    // Moving a curve can bring it within the join tolerance of others that it missed.
    let tolerance = (DEFAULT_JOIN_TOLERANCE * model.bounds().diagonal()).min(gap.width());
    let is_loose = model.exits(vertex).count() == 1;
    let edges: BTreeSet<EdgeId> = model.edges_at(vertex).iter().copied().collect();
    let old: Vec<Edge> = edges.iter().map(|&id| model.edge(id).clone()).collect();
    edges.into_iter().for_each(|id| model.remove_edge(id));
    let mut added = vec![];
    for edge in old {
        let ends = [0, 1].map(|end| if edge.ends[end] == vertex { gap.ends[1] } else { edge.curve.point(end as f64) });
        let pieces = curves::add_curves(model, &[edge.curve.with_ends(ends[0], ends[1])], tolerance);
        pieces.iter().for_each(|&id| model.change_edge(id, |piece| piece.name.clone_from(&edge.name)));
        added.extend(pieces);
    }
    // A patch that such curves run across was only there for the gap.
    let met: Vec<VertexId> = added.iter().filter(|_| !is_loose).flat_map(|&edge| model.edge(edge).ends).collect();
    let crossed: BTreeSet<FaceId> =
        met.iter().flat_map(|&end| model.edges_at(end)).flat_map(|&edge| model.faces_on(edge)).copied().collect();
    model.remove_faces(&crossed.into_iter().collect::<Vec<_>>());
    let mut loops = regions::open_loops(model);
    // Curves that miss each other mostly do so several times, and their loops are wrong until the last.
    let is_last = !is_loose && curves::gaps(model).is_empty();
    loops.retain(|coedges| is_last || (is_loose && coedges.iter().any(|coedge| added.contains(&coedge.edge))));
    let faces = inner_loops::fill(model, loops);
    finish(model, &faces, start, context)
}

/// The vertex at a gap's first end, which is added if that lies within a curve.
fn vertex_at(model: &mut Model, gap: Gap) -> Option<VertexId> {
    if let Some((&id, _)) = model.vertices().iter().find(|(_, point)| **point == gap.ends[0]) {
        return Some(id);
    }
    let (id, t) = model.edges().iter().find_map(|(&id, edge)| {
        let t = edge.curve.to_piecewise().closest(gap.ends[0]);
        ((edge.curve.point(t) - gap.ends[0]).norm() < CLOSED_GAP * gap.width() && t > 0.0 && t < 1.0).then_some((id, t))
    })?;
    Some(model.split_edge(id, t).vertex)
}
