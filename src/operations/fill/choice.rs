//! Choosing the surface of each new face.
//!
//! All faces first get the tangent spline, in parallel. One whose [score](super::score) finds a flaw is then compared with
//! the other [candidates](super::candidates), cheapest first, and the best is committed. Candidates are built on a scratch
//! copy, so the model itself only ever takes the winner.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::candidates::{Candidate, Incumbent};
use super::hopeless;
use super::score::{Flaw, Penalties, Score, is_sketched, suits_polygons};
use crate::diagnostics::{Defect, Finding, Method};
use crate::error::Result;
use crate::fairing::Goal;
use crate::model::{Change, FaceId, Model};
use crate::operations::{Context, unfold};
use crate::progress::Progress;
use crate::schemes::Scheme;
use crate::solve;

/// A choice changes the edges of the faces beside it, so those get another look. Such chains are short.
const MAX_ROUNDS: usize = 4;

/// What each loop got in place of the tangent spline, by the face that it started as.
pub type Substitutes = BTreeMap<FaceId, Method>;

/// `faces` are splines without a surface, added since the journal had the length `since`. A `scheme` that was asked for is
/// given to all of them.
pub fn choose_surfaces(
    model: &mut Model,
    faces: &[FaceId],
    scheme: Option<Scheme>,
    since: usize,
    context: &mut Context,
) -> Result<Substitutes> {
    if let Some(scheme) = scheme.filter(|&scheme| scheme != Scheme::Spline) {
        unfold::take_polygon_scheme(model, faces, scheme)?;
    }
    let mut substitutes = Substitutes::new();
    let mut first_flaws = BTreeMap::new();
    if scheme.is_none() && model.has_fixed_faces() {
        let hopeless = faces.par_iter().filter_map(|&id| Some((id, hopeless::hopeless_corner(model, id)?)));
        let hopeless: Vec<(FaceId, Flaw)> = hopeless.collect();
        if !hopeless.is_empty() {
            solve::settle_fields(model, since);
        }
        for (id, flaw) in hopeless.into_iter().filter(|&(id, _)| hopeless::substitute(model, id, context.progress)) {
            substitutes.insert(id, hopeless::SUBSTITUTE.method());
            first_flaws.insert(id, flaw);
        }
    }
    solve::settle_watched(model, since, Goal::default(), context.progress)?;
    let candidates: &[Candidate] = match scheme {
        None => &Candidate::ALL,
        // A spline that was asked for can still give up tangency to a part.
        Some(Scheme::Spline) if model.has_fixed_faces() => &[Candidate::PartlySharp, Candidate::Sharp],
        Some(_) => return Ok(Substitutes::new()),
    };
    let penalties = Penalties::default();
    // For each face, the penalty that no candidate could beat. It is tried again only if it has got worse.
    let mut unbeaten: BTreeMap<FaceId, f64> = BTreeMap::new();
    let mut ours: BTreeSet<FaceId> = faces.iter().copied().collect();
    let mut suspects: BTreeSet<FaceId> = faces.iter().copied().filter(|id| !substitutes.contains_key(id)).collect();
    for _ in 0..MAX_ROUNDS {
        let scores = suspects.par_iter().map(|&id| (id, Score::of(model, &[id], &penalties)));
        let mut flawed: Vec<(FaceId, Score)> = scores
            .filter(|(id, score)| {
                score.penalty > unbeaten.get(id).map_or(0.0, |old| old + penalties.avoidable_crease / 2.0)
            })
            .collect();
        if flawed.is_empty() {
            break;
        }
        // Mending the worst first often mends the neighbour that it crosses too.
        // Of equally flawed faces the smaller comes first, since their numbers only tell how the file was ordered.
        let size = |id: FaceId| model.face(id).coedges().map(|coedge| model.curve_of(coedge).length()).sum::<f64>();
        flawed.sort_by(|a, b| b.1.penalty.total_cmp(&a.1.penalty).then_with(|| size(a.0).total_cmp(&size(b.0))));
        let round = model.journal().len();
        let mut scratch = model.scratch();
        let mut has_chosen = false;
        for (id, mut score) in flawed {
            context.progress.check()?;
            if score.has(Defect::Crossing) && has_chosen {
                score = Score::of(model, &[id], &penalties);
            }
            let incumbent = Incumbent { id, score: &score };
            let Some(best) = best_of(candidates, &mut scratch, &incumbent, &penalties, context.progress) else {
                unbeaten.insert(id, score.penalty);
                continue;
            };
            scratch.apply(best.changes.iter().cloned());
            scratch.take_journal();
            model.apply(best.changes);
            let method = if model.plane_of(id).is_some() && best.method == Method::SharpSpline {
                Method::Plane
            } else {
                best.method
            };
            first_flaws.entry(id).or_insert(score.flaws[0]);
            if best.faces.len() == 1 {
                unbeaten.insert(id, best.penalty);
            }
            substitutes.insert(id, method);
            ours.extend(best.faces);
            has_chosen = true;
        }
        solve::settle(model, round, Goal::default());
        suspects = model.faces_affected_by(&model.journal()[round..]);
        suspects.retain(|id| ours.contains(id));
    }
    for (id, Flaw { defect, place }) in first_flaws {
        context.report(Finding::Substituted { defect, method: substitutes[&id] }.at(place).about_face(model, id));
    }
    context.progress.check()?;
    Ok(substitutes)
}

/// A candidate that has been built and scored.
struct Proposal {
    method: Method,
    faces: Vec<FaceId>,
    changes: Vec<Change>,
    /// For its flaws, without its price.
    penalty: f64,
}

/// `None` unless one is better than the incumbent. `scratch` is left as it was.
fn best_of(
    candidates: &[Candidate],
    scratch: &mut Model,
    incumbent: &Incumbent,
    penalties: &Penalties,
    progress: &Progress,
) -> Option<Proposal> {
    let suits_polygons = suits_polygons(scratch, incumbent.id);
    let mut priced: Vec<(Candidate, f64)> =
        candidates.iter().map(|&candidate| (candidate, candidate.price(suits_polygons, penalties))).collect();
    priced.sort_by(|a, b| a.1.total_cmp(&b.1));
    let mut best = None;
    let mut lowest = incumbent.score.penalty;
    // In a rough sketch it is luck whether the pieces of a loop are sound, and luck must not change how many patches there are.
    let may_cut =
        scratch.has_fixed_faces() || incumbent.score.has(Defect::NoSurface) || !is_sketched(scratch, incumbent.id);
    priced.retain(|(candidate, _)| may_cut || !candidate.cuts());
    for (candidate, price) in priced {
        if price >= lowest {
            break;
        }
        let faces = candidate.build(scratch, incumbent, progress);
        let score = faces.as_ref().map(|faces| Score::of(scratch, faces, penalties));
        let changes = scratch.take_back(0);
        if let Some((faces, score)) = faces.zip(score).filter(|(_, score)| price + score.penalty < lowest) {
            lowest = price + score.penalty;
            best = Some(Proposal { method: candidate.method(), faces, changes, penalty: score.penalty });
        }
    }
    best
}
