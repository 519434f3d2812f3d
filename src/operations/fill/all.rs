//! Filling all that is open: Fill all, Close, and the filling of a drawing as it is opened.
//!
//! A part and a network of curves are open in different ways, so each is worked on as if the other were not there.

use std::collections::BTreeSet;

use super::lofts::{add_loft, add_threaded_tubes};
use super::{HoleFill, Holes, fill_holes, finish, inner_loops};
use crate::curves::Loft;
use crate::diagnostics::{Finding, Task};
use crate::error::{Result, bail};
use crate::math::shapes;
use crate::model::{Change, Coedge, EdgeId, FaceId, Loop, Model};
use crate::operations::{Context, copies};
use crate::regions::Rim;
use crate::{curves, regions};

/// Adds the faces that a network of curves calls for, yet to be solved. With `loft`, sections that touch nothing are
/// skinned, and the ends of that skin stay open.
pub fn add_faces(model: &mut Model, loft: Option<&Loft>, context: &mut Context) -> Result<Vec<FaceId>> {
    let lines = curves::close_blunt_edges(model);
    if let Some(&first) = lines.first() {
        let place = model.edge(first).curve.point(0.5);
        context.report(Finding::BluntEdgesClosed { count: lines.len() }.at(place).on_edges(lines));
    }
    let mut faces = vec![];
    match loft {
        Some(loft) if curves::lone_sections(model).len() + loft.tips.len() > 1 => faces = add_loft(model, loft)?,
        Some(_) => context.report(Finding::NothingToDo(Task::Loft)),
        None => {}
    }
    let lofted: BTreeSet<EdgeId> = faces.iter().flat_map(|&id| model.face(id).edges()).collect();
    faces.extend(add_threaded_tubes(model));
    let mut loops = regions::open_loops(model);
    loops.retain(|coedges| !lofted.contains(&coedges[0].edge));
    faces.extend(inner_loops::fill(model, loops));
    Ok(faces)
}

pub fn fill_all(model: &mut Model, context: &mut Context) -> Result<()> {
    let start = model.journal().len();
    on_networks(model, |networks| {
        let start = networks.journal().len();
        let faces = add_faces(networks, None, context)?;
        finish(networks, &faces, start, context)
    })?;
    on_parts(model, |parts| {
        fill_each_of(parts, regions::open_loops(parts), context)?;
        fill_all_holes(parts, context)
    })?;
    if model.journal()[start..].iter().any(|change| matches!(change, Change::Face(..))) {
        return Ok(());
    }
    match curves::gaps(model).first() {
        Some(gap) => bail!("there is no open loop to fill: {gap}"),
        None if model.has_fixed_faces() => bail!(NotFound: "there is no hole to fill"),
        None => bail!("there is no open loop to fill"),
    }
}

/// Fills what is open, and then the last openings.
pub fn close(model: &mut Model, context: &mut Context) -> Result<()> {
    let start = model.journal().len();
    on_networks(model, |networks| {
        fill_each_of(networks, regions::open_loops(networks), context)?;
        fill_each_of(networks, openings(networks).into_iter().map(|rim| rim.coedges).collect(), context)?;
        let halves = halved_openings(networks)?;
        fill_each_of(networks, halves, context)?;
        if let Some(half) = regions::half_rims(networks).first() {
            let place = networks.curve_of(half[0]).point(0.5);
            context.report(Finding::RimLeftOpen.at(place).on_edges(half.iter().map(|coedge| coedge.edge)));
        }
        if let Some(rim) = regions::rims(networks).first() {
            context.report(Finding::RimLeftOpen.at(rim.outline()[0]).on_edges(rim.edges()));
        }
        Ok(())
    })?;
    on_parts(model, |parts| fill_all_holes(parts, context))?;
    if model.journal().len() == start && context.log.diagnostics.is_empty() {
        context.report(Finding::NothingToDo(Task::Close));
    }
    Ok(())
}

/// The openings that the mirror plane cuts in two, each made a loop by a new line in that plane.
fn halved_openings(model: &mut Model) -> Result<Vec<Loop>> {
    let mut halves = regions::half_rims(model);
    let ends_of = |model: &Model, half: &Loop| [model.end_of(half[half.len() - 1]), model.start_of(half[0])];
    if !halves.is_empty() {
        // Only the whole tells an opening from the border of a sheet. One that crosses the plane more than twice is no two halves.
        let whole = openings(&copies::unmirrored(model));
        let is_half_of = |half: &Loop, rim: &Rim| {
            let is_whole = rim.coedges.len() == 2 * half.len() && rim.edges().any(|edge| edge == half[0].edge);
            is_whole && rim.is_hole() && !rim.lies_back_between(ends_of(model, half).map(|end| model.vertices()[&end]))
        };
        halves.retain(|half| whole.iter().any(|rim| is_half_of(half, rim)));
    }
    for half in &mut halves {
        let ends = ends_of(model, half);
        let line = shapes::line(model.vertices()[&ends[0]], model.vertices()[&ends[1]])?;
        half.push(Coedge { edge: model.add_edge(ends, &line), reversed: false });
    }
    Ok(halves)
}

fn fill_each_of(model: &mut Model, loops: Vec<Loop>, context: &mut Context) -> Result<()> {
    if loops.is_empty() {
        return Ok(());
    }
    let start = model.journal().len();
    let faces = inner_loops::fill(model, loops);
    finish(model, &faces, start, context)
}

fn fill_all_holes(model: &mut Model, context: &mut Context) -> Result<()> {
    if regions::holes(model).is_empty() { Ok(()) } else { fill_holes(model, &HoleFill::of(Holes::All), context) }
}

/// The rims that Close puts a lid on. That of a sheet would only lie back on it.
pub fn openings(model: &Model) -> Vec<Rim> {
    let is_curved_sheet = |rim: &Rim| {
        let faces: BTreeSet<FaceId> = rim.edges().flat_map(|edge| model.faces_on(edge)).copied().collect();
        rim.plane.is_none()
            && faces.len() == 1
            && model.face(*faces.first().unwrap_or(&FaceId(0))).edges().count() == rim.coedges.len()
    };
    regions::rims(model).into_iter().filter(|rim| rim.takes_a_lid() && !is_curved_sheet(rim)).collect()
}

fn on_networks(model: &mut Model, work: impl FnOnce(&mut Model) -> Result<()>) -> Result<()> {
    let in_parts = model.edges_in_parts();
    without(model, in_parts.into_iter().collect(), work)
}

fn on_parts(model: &mut Model, work: impl FnOnce(&mut Model) -> Result<()>) -> Result<()> {
    let in_parts = model.edges_in_parts();
    let others = model.edges().keys().copied().filter(|edge| !in_parts.contains(edge)).collect();
    without(model, others, work)
}

/// Works on a model as if some edges, and the faces on them, were not there.
fn without(model: &mut Model, edges: Vec<EdgeId>, work: impl FnOnce(&mut Model) -> Result<()>) -> Result<()> {
    if edges.len() == model.edges().len() {
        return Ok(());
    }
    if edges.is_empty() {
        return work(model);
    }
    let mut rest = model.scratch();
    edges.into_iter().for_each(|edge| rest.remove_edge(edge));
    rest.take_journal();
    work(&mut rest)?;
    model.apply(rest.take_back(0));
    Ok(())
}
