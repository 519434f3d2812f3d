//! Healing: restoring what a part has lost, and taking features out of it.
//!
//! A lost face leaves its rim behind, and the rim mostly decides it. Each edge of the rim ([`site`]) lay on some surface: its
//! own face's, if that was only bitten, or one of the [`candidates`] that are fitted to the edges. [`covers`] are the ways to
//! give every edge one. For each, [`closure`] finds the new edges by intersecting those surfaces, [`boundaries`] the loops, and
//! [`rebuild`] the faces. [`answers`] ranks what comes out sound, with a spline for what no such surfaces close.
//!
//! To remove one of the [`features`] is to close its hole with the neighbours' own surfaces alone.

mod answers;
mod boundaries;
mod candidates;
mod closure;
mod covers;
mod features;
mod rebuild;
mod site;

use std::collections::BTreeSet;

use answers::{Answer, Wanted};
use covers::Cover;
use site::Site;

use super::Context;
use super::fill::{self, Holes};
use crate::diagnostics::{Diagnostic, FilledHole, Finding, Task};
use crate::error::{Result, bail};
use crate::math::{Bounds, short_point};
use crate::model::{EdgeId, FaceId, Model};
use crate::progress::Progress;
use crate::regions::{self, Rim};
use crate::solve;

#[derive(Clone, Debug, PartialEq)]
pub struct Heal {
    /// Faces to take out first, each with the rest of its feature.
    pub removed: Vec<FaceId>,
    pub holes: Holes,
    /// Which of a hole's answers to take, counting round from the likeliest. `None` takes that without looking for all others.
    pub answer: Option<usize>,
}

impl Heal {
    #[cfg(any(test, feature = "gui"))]
    pub fn of(holes: Holes) -> Self {
        Self { removed: vec![], holes, answer: None }
    }

    #[cfg(any(test, feature = "gui"))]
    pub fn removing(faces: Vec<FaceId>) -> Self {
        Self { removed: faces, ..Self::of(Holes::These(vec![])) }
    }
}

/// A hole that cannot be closed soundly stays open, with an error. A feature that cannot be removed fails the whole operation.
pub fn heal(model: &mut Model, heal: &Heal, context: &mut Context) -> Result<()> {
    let start = model.journal().len();
    let mut wanted: BTreeSet<EdgeId> = match &heal.holes {
        Holes::All => regions::rims(model).iter().flat_map(Rim::edges).collect(),
        some => fill::chosen(model, some, context)?.iter().flatten().flat_map(Rim::edges).collect(),
    };
    let mut changed = vec![];
    let named: Vec<FaceId> = heal.removed.iter().copied().collect::<BTreeSet<_>>().into_iter().collect();
    for group in model.touching_groups(&named) {
        // An earlier feature may have taken these faces along.
        let group: Vec<FaceId> = group.into_iter().filter(|id| model.faces().contains_key(id)).collect();
        if !group.is_empty() {
            let Removal { feature, answers } = removal(model, &group, context.progress)?;
            context.report(Finding::Removed { count: feature.len() }.at(answers[0].bounds.center()));
            for answer in answers {
                let is_guessed = answer.is_doubtful;
                changed.extend(commit(model, answer, is_guessed, context));
            }
        }
    }
    loop {
        let mut rims = regions::rims(model);
        rims.sort_by(|a, b| b.size().total_cmp(&a.size()));
        let Some(index) = rims.iter().position(|rim| rim.edges().any(|edge| wanted.contains(&edge))) else { break };
        let rim = rims.remove(index);
        rim.edges().for_each(|edge| _ = wanted.remove(&edge));
        changed.extend(close(model, &rim, &rims, heal.answer, context)?);
    }
    if model.journal().len() == start && context.log.diagnostics.is_empty() {
        context.report(Finding::NothingToDo(Task::Fill));
    }
    changed.retain(|id| model.faces().contains_key(id));
    solve::face_outward(model, &model.shells_of(&changed));
    Ok(())
}

/// Returns the faces that it changed.
fn close(
    model: &mut Model,
    rim: &Rim,
    others: &[Rim],
    choice: Option<usize>,
    context: &mut Context,
) -> Result<Vec<FaceId>> {
    let wanted = if choice.is_some() { Wanted::All } else { Wanted::Best };
    let mut found = answers::either_way_round(model, rim, others, wanted, context.progress)?;
    if found.is_empty() {
        // The border of a sheet is no hole.
        if rim.is_hole() {
            context.report(Finding::NotHealed.at(rim.bounds().center()).on_edges(rim.edges()));
        }
        return Ok(vec![]);
    }
    let (count, index) = (found.len(), choice.unwrap_or(0) % found.len());
    let is_guessed = index > 0 || answers::is_guess(&found) || leaves_a_rim_beside(&found[index], rim, others);
    let answer = found.swap_remove(index);
    if choice.is_some() {
        context.report(Finding::Answer { index, count, method: answer.method }.at(answer.bounds.center()));
    }
    Ok(commit(model, answer, is_guessed, context))
}

/// Whether an answer leaves another rim open right beside its hole. Both were likely one hole, with faces that left no trace.
fn leaves_a_rim_beside(answer: &Answer, rim: &Rim, others: &[Rim]) -> bool {
    let outline = rim.outline();
    let is_near = |other: &Rim| outline.iter().any(|&point| other.distance(point) < rim.size().min(other.size()));
    others.iter().any(|other| !answer.rim_edges.contains(&other.coedges[0].edge) && is_near(other))
}

fn commit(
    model: &mut Model,
    Answer { changes, faces, method, bounds, .. }: Answer,
    is_guessed: bool,
    context: &mut Context,
) -> Vec<FaceId> {
    model.apply(changes);
    let place = bounds.center();
    if is_guessed {
        context.report(Diagnostic { faces: faces.clone(), ..Finding::Guessed(method).at(place) });
    }
    context.log.holes.push(FilledHole { place, method, is_guessed });
    faces
}

pub struct Removal {
    /// The faces that go.
    pub feature: BTreeSet<FaceId>,
    /// To be applied in turn. The first takes the faces out too.
    answers: Vec<Answer>,
}

/// The first of the features of these faces that the body can be closed without.
pub fn removal(model: &Model, named: &[FaceId], progress: &Progress) -> Result<Removal> {
    let features = features::features(model, named);
    for may_guess in [false, true] {
        for feature in &features {
            progress.check()?;
            if let Some(answers) = closed_without(model, feature, may_guess, progress) {
                return Ok(Removal { feature: feature.clone(), answers });
            }
        }
    }
    let face = model.face(named[0]);
    let place = Bounds::of_curves(face.coedges().map(|coedge| model.curve_of(coedge))).center();
    bail!(
        "{}, at {}, cannot be removed: the faces round it do not meet without it",
        face.label(named[0]),
        short_point(place)
    )
}

/// With `may_guess`, each rim that the neighbours cannot close gets a spline, if they run on smoothly all round it.
fn closed_without(
    model: &Model,
    feature: &BTreeSet<FaceId>,
    may_guess: bool,
    progress: &Progress,
) -> Option<Vec<Answer>> {
    let of_faces: Vec<Vec<EdgeId>> = feature.iter().map(|&id| model.face(id).edges().collect()).collect();
    let edges: BTreeSet<EdgeId> = of_faces.iter().flatten().copied().collect();
    let mut scratch = model.scratch();
    scratch.remove_faces(&feature.iter().copied().collect::<Vec<_>>());
    let opening = scratch.take_back(0);
    scratch.apply(opening.clone());
    scratch.take_journal();
    let mut rims = regions::rims(&scratch);
    rims.retain(|rim| rim.edges().any(|edge| edges.contains(&edge)));
    rims.sort_by(|a, b| b.size().total_cmp(&a.size()));
    if rims.is_empty() || !rims.iter().flat_map(Rim::edges).all(|edge| edges.contains(&edge)) {
        return None;
    }
    let running_on = |scratch: &mut Model, rims: &[&Rim]| {
        let mut site = Site::new(scratch, rims).ok()?;
        site.find_strips(&of_faces);
        answers::with_faces(scratch, &site, &Cover::running_on(&site, rims.len(), 0.0)?, true, &mut 0)
    };
    let mut found = vec![];
    if may_guess {
        for rim in &rims {
            let rim = &regions::rim(&scratch, rim.coedges.clone())?;
            let is_in_skin = rim.is_shallow() && rim.edges().all(|edge| scratch.edge(edge).is_sharp());
            let exact = running_on(&mut scratch, &[rim]);
            let answer =
                exact.or_else(|| answers::with_spline(&mut scratch, rim, &[], 0.0, progress).filter(|_| is_in_skin))?;
            scratch.apply(answer.changes.iter().cloned());
            scratch.take_journal();
            found.push(answer);
        }
    } else {
        found.push(running_on(&mut scratch, &rims.iter().collect::<Vec<_>>())?);
    }
    found[0].changes.splice(0..0, opening);
    Some(found)
}
