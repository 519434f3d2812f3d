//! Filling the loops that the designer names.

use super::inner_loops::Projector;
use super::{HoleFill, Holes, choose_surfaces, fill_holes, inner_loops};
use crate::error::{Result, bail, ensure};
use crate::math::{Bounds, polygon};
use crate::model::{EdgeId, FaceId, Loop, Model};
use crate::operations::{Context, symmetry};
use crate::regions;
use crate::regions::Hole;

/// Other open loops that lie within it become its holes.
pub fn fill_loop(model: &mut Model, coedges: &Loop, context: &mut Context) -> Result<()> {
    check_is_open(model, coedges)?;
    let start = model.journal().len();
    let face = inner_loops::fill_each(model, vec![coedges.clone()])[0];
    inner_loops::take_in_holes(model, face);
    finish(model, &[face], start, context)
}

pub fn fill_curves(model: &mut Model, edges: &[EdgeId], context: &mut Context) -> Result<()> {
    ensure!(!edges.is_empty(), InvalidValue: "select the curves of one loop first");
    let Some(mut loops) = model.loops_of(edges) else { bail!("the selected curves do not form one closed loop") };
    loops.iter().try_for_each(|coedges| check_is_open(model, coedges))?;
    // Rims are holes in a part, and two of them on any surface may be the ends of a blend.
    let rims: Option<Hole> = loops.iter().map(|coedges| regions::as_rim(model, coedges)).collect();
    if let Some(rims) = rims.filter(|rims| rims.len() == 2 || model.fixed_face_on(edges[0]).is_some()) {
        return fill_holes(model, &HoleFill::of(Holes::These(vec![rims])), context);
    }
    let size = |coedges: &Loop| Bounds::of_curves(coedges.iter().map(|&coedge| model.curve_of(coedge))).diagonal();
    loops.sort_by(|a, b| size(b).total_cmp(&size(a)));
    let start = model.journal().len();
    let holes = loops.split_off(1);
    let face = inner_loops::fill_each(model, loops)[0];
    if !holes.is_empty() {
        let surface = inner_loops::spanning_surface(model, face)?;
        let projector = Projector::new(&surface);
        for hole in holes {
            ensure!(
                projector.height_of(model, &hole).is_some(),
                "the smaller of the selected loops do not lie within the largest"
            );
            inner_loops::add_hole(model, face, &hole, polygon::signed_area(&projector.image(model, &hole)) > 0.0)?;
        }
    }
    finish(model, &[face], start, context)
}

fn check_is_open(model: &Model, coedges: &Loop) -> Result<()> {
    ensure!(
        coedges.iter().all(|coedge| model.faces_on(coedge.edge).len() < 2),
        "a curve of this loop already has two patches"
    );
    let covers = |&face: &FaceId| coedges.iter().all(|coedge| model.face(face).find(coedge.edge).is_some());
    ensure!(!model.faces_on(coedges[0].edge).iter().any(covers), "this loop is already filled");
    Ok(())
}

/// Gives new faces their surfaces. `since` is the journal's length before they were added.
pub fn finish(model: &mut Model, faces: &[FaceId], since: usize, context: &mut Context) -> Result<()> {
    for edge in faces.iter().flat_map(|&id| model.face(id).edges()).collect::<Vec<_>>() {
        ensure!(model.is_oriented_across(edge), "filling this loop would make the surface one-sided");
        model.edge(edge).ends.into_iter().for_each(|vertex| symmetry::square_up(model, vertex));
    }
    choose_surfaces(model, faces, None, since, context).map(drop)
}
