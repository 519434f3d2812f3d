//! Mending a network of curves: tidying it, and closing its gaps.

use super::Context;
use super::fill::{choose_surfaces, finish, inner_loops};
use crate::curves::{Gap, Tidied};
use crate::diagnostics::{Finding, Task};
use crate::error::{Result, bail, ensure};
use crate::model::Model;
use crate::schemes::Scheme;
use crate::{curves, regions};

/// The fraction of a gap's width within which the moved end is joined to what it meets.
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

/// Draws a loose end onto what it missed, and fills the loops that this closes.
pub fn close_gap(model: &mut Model, gap: Gap, context: &mut Context) -> Result<()> {
    let loose = model.vertices().iter().find(|&(&id, &point)| point == gap.ends[0] && model.exits(id).count() == 1);
    let Some(exit) = loose.and_then(|(&id, _)| model.exits(id).next()) else {
        bail!(NotFound: "that gap is no longer there")
    };
    let edge = model.edge(exit.edge).clone();
    let start = model.journal().len();
    let mut ends = [edge.curve.start(), edge.curve.end()];
    ends[usize::from(exit.reversed)] = gap.ends[1];
    model.remove_edge(exit.edge);
    let added = curves::add_curves(model, &[edge.curve.with_ends(ends[0], ends[1])], CLOSED_GAP * gap.width());
    added.iter().for_each(|&id| model.change_edge(id, |piece| piece.name.clone_from(&edge.name)));
    let mut loops = regions::open_loops(model);
    loops.retain(|coedges| coedges.iter().any(|coedge| added.contains(&coedge.edge)));
    let faces = inner_loops::fill(model, loops);
    finish(model, &faces, start, context)
}
