//! The walls between sections.

use super::{finish, inner_loops};
use crate::curves::Loft;
use crate::error::Result;
use crate::fairing::Continuity;
use crate::math::min_by_score;
use crate::model::{EdgeId, FaceId, Model};
use crate::operations::Context;
use crate::{curves, regions};

/// Adds the walls between sections, yet to be solved.
pub fn add_loft(model: &mut Model, loft: &Loft) -> Result<Vec<FaceId>> {
    let edges = if loft.edges.is_empty() { unnamed_sections(model, loft) } else { loft.edges.clone() };
    let skin = curves::loft(model, &Loft { edges, ..loft.clone() })?;
    let faces = inner_loops::fill_each(model, skin.loops);
    for edge in skin.pointed {
        model.change_edge(edge, |edge| edge.continuity = edge.continuity.min(Continuity::G1));
    }
    skin.tangent.into_iter().for_each(|edge| model.change_edge(edge, |edge| edge.continuity = Continuity::G1));
    skin.creases.into_iter().for_each(|edge| model.set_sharp(edge, true));
    Ok(faces)
}

/// All curves that touch no other. A loft that is to leave a face starts on the open rim that is nearest to those.
fn unnamed_sections(model: &Model, loft: &Loft) -> Vec<EdgeId> {
    let mut edges = curves::lone_sections(model).concat();
    if loft.is_tangent {
        let ends = edges.iter().map(|&edge| model.edge(edge).curve.start());
        let points: Vec<_> = ends.chain(loft.tips.iter().copied()).collect();
        let rims = regions::rims(model).into_iter().filter(|rim| rim.edges().all(|edge| !edges.contains(&edge)));
        let nearest =
            min_by_score(rims, |rim| points.iter().map(|&point| rim.distance(point)).fold(f64::MAX, f64::min));
        edges.extend(nearest.iter().flat_map(|rim| rim.edges()));
    }
    edges
}

/// Adds the walls of the tubes that have but one guide, yet to be solved. What proves to be no tube is left as it is.
pub fn add_threaded_tubes(model: &mut Model) -> Vec<FaceId> {
    let tubes = curves::threaded_sections(model);
    let tube = |edges: Vec<EdgeId>| {
        let start = model.journal().len();
        add_loft(model, &Loft { edges, ..Loft::default() })
            .inspect_err(|_| drop(model.roll_back(start)))
            .unwrap_or_default()
    };
    tubes.into_iter().flat_map(tube).collect()
}

pub fn loft(model: &mut Model, loft: &Loft, context: &mut Context) -> Result<()> {
    let start = model.journal().len();
    let faces = add_loft(model, loft)?;
    finish(model, &faces, start, context)
}
