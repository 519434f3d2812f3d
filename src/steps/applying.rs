//! Making steps a part of the skin, for good.

use nalgebra::Affine3;

use super::{Action, Curves, Memo, Stage, Step};
use crate::error::Result;
use crate::model::{Change, EdgeId, Model};
use crate::operations::copies::add_copies;
use crate::progress::Progress;

/// The result of the first `count` steps takes the skin's place. Returns the other steps, which now name its faces.
///
/// # Errors
/// If one of those first steps is skipped, since it would be lost. The skin then stays as it was.
pub fn apply_for_good(
    skin: &mut Model,
    steps: &[Step],
    count: usize,
    memo: &Memo,
    progress: &Progress,
) -> Result<Vec<Step>> {
    let (old, applied) = (skin.scratch(), memo.stage(skin, &steps[..count], progress)?);
    if let Some(step) = steps.iter().find(|step| applied.failures.contains_key(&step.id)) {
        return Err(applied.failures[&step.id].clone().about(step.label()));
    }
    if applied.is_skin() {
        return Ok(steps[count..].to_vec());
    }
    let mut new = applied.model.scratch();
    let is_spare = |id: &EdgeId| new.edges().contains_key(id);
    old.faces().keys().chain(old.wholes().keys()).for_each(|&id| skin.set(Change::Face(id, None)));
    old.edges().keys().filter(|id| !is_spare(id)).for_each(|&id| skin.remove_edge(id));
    skin.set(Change::Mirror(None));
    skin.edges().keys().for_each(|&id| new.remove_edge(id));
    add_copies(skin, &new, &[Affine3::identity()], None)?;

    let mut later: Vec<Step> = vec![];
    for (index, step) in steps.iter().enumerate().skip(count) {
        let (before, now) = (memo.stage(&old, &steps[..index], progress)?, memo.stage(skin, &later, progress)?);
        later.push(renamed(step.clone(), &before, &now));
    }
    Ok(later)
}

/// The two stages have one shape under different names. What is lost already stays as it is.
fn renamed(mut step: Step, before: &Stage, now: &Stage) -> Step {
    for pick in step.action.face_picks_mut() {
        let again = before.find_faces(std::slice::from_ref(pick)).and_then(|found| now.pick_face(found[0].point));
        again.into_iter().for_each(|again| *pick = again);
    }
    if let Action::Round { edges, .. } = &mut step.action
        && let Ok(found) = before.find_edges(edges)
    {
        *edges = found.into_iter().filter_map(|own| now.pick_edge(own.point).ok()).collect();
    }
    for curves in step.action.curves_mut() {
        let are_kept = before.skin.mirror().is_none()
            && curves.edges(&before.skin).iter().all(|id| now.skin.edges().contains_key(id));
        if let Some(own) = curves.with_images(&before.skin, Default::default()).ok().filter(|_| !are_kept) {
            *curves = Curves::Own(own);
        }
    }
    step
}
