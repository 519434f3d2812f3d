//! The walls between sections.

use super::{finish, inner_loops};
use crate::curves;
use crate::error::Result;
use crate::model::{EdgeId, FaceId, Model};
use crate::operations::Context;

/// Adds the walls between sections, yet to be solved. Without `edges`, the sections are all that touch nothing.
pub fn add_loft(model: &mut Model, edges: &[EdgeId]) -> Result<Vec<FaceId>> {
    let skin =
        curves::loft(model, &if edges.is_empty() { curves::lone_sections(model).concat() } else { edges.into() })?;
    let faces = inner_loops::fill_each(model, skin.loops);
    skin.creases.into_iter().for_each(|edge| model.set_sharp(edge, true));
    Ok(faces)
}

/// Adds the walls of the tubes that have but one guide, yet to be solved. What proves to be no tube is left as it is.
pub fn add_threaded_tubes(model: &mut Model) -> Vec<FaceId> {
    let tubes = curves::threaded_sections(model);
    let tube = |edges: Vec<EdgeId>| {
        let start = model.journal().len();
        add_loft(model, &edges).inspect_err(|_| drop(model.roll_back(start))).unwrap_or_default()
    };
    tubes.into_iter().flat_map(tube).collect()
}

pub fn loft(model: &mut Model, edges: &[EdgeId], context: &mut Context) -> Result<()> {
    let start = model.journal().len();
    let faces = add_loft(model, edges)?;
    finish(model, &faces, start, context)
}
