//! The ways to close one hole, the likeliest first.
//!
//! Every [cover](super::covers) has a cost before anything is built. They are tried in that order, each on a scratch copy, until
//! the next is clearly less likely than the best that has passed its checks.

use std::collections::BTreeSet;

use super::candidates::{Candidate, Seeds, add_candidates};
use super::closure::Search;
use super::covers::{Cover, covers};
use super::rebuild::{Rebuild, check_clashes};
use super::site::Site;
use crate::diagnostics::Method;
use crate::error::Result;
use crate::fairing::Continuity;
use crate::geometry::primitives::plane_through;
use crate::math::Bounds;
use crate::model::{Change, EdgeId, FaceId, Model};
use crate::operations::Context;
use crate::operations::fill::{self, HoleFill, Holes};
use crate::progress::Progress;
use crate::regions::{self, Contact, Rim};

/// The costs of what is no [candidate](super::candidates)'s, on the same scale.
mod cost {
    /// The neighbours run on. That closes the hole of every lost fillet and chamfer too, so it comes after those.
    pub const RUNNING_ON: f64 = 2.2;
    /// A spline with few edges whose corners show it tangent to its neighbours, as a free-form fillet is; one with few edges;
    /// and any other. Faces that cost more than that are not tried.
    pub const TANGENT_SPLINE: f64 = 2.0;
    pub const PLAIN_SPLINE: f64 = 2.7;
    pub const SPLINE: f64 = 8.0;
    /// For covers in which some neighbours run on, and other faces are lost.
    pub const MIXED: f64 = 3.0;
    /// Most files have their faces the right way round.
    pub const TURNING_OVER: f64 = 0.3;
    pub const KNIFE_EDGE: f64 = 0.6;
    /// An answer within this of the best makes that a guess, and so does a cost above the second.
    pub const CLOSE: f64 = 0.45;
    pub const DOUBTFUL: f64 = 3.0;
}

/// The covers that are tried for one lost face, for several, and for a mix with neighbours that run on.
const WHOLE_COVERS: usize = 8;
const PARTIAL_COVERS: usize = 40;
const MIXED_COVERS: usize = 12;
/// No more covers are tried after so much [work](Search::work), which takes a second or two.
const MAX_WORK: usize = 900;
/// The most that the window steps through.
const MAX_ANSWERS: usize = 5;
/// The rims besides those within its own box that are looked at with a hole's.
const NEAREST_RIMS: usize = 6;
/// Boxes this near to each other, as a fraction of the hole's size, meet. Those of two rims in one plane have no thickness.
const FLUSH: f64 = 1e-3;
/// A free-form face with more edges than this is more likely several.
const MAX_FREE_EDGES: usize = 6;

pub struct Answer {
    pub changes: Vec<Change>,
    pub faces: Vec<FaceId>,
    pub method: Method,
    pub cost: f64,
    /// Whether it is a guess even without a rival.
    pub is_doubtful: bool,
    /// What the hole's rims reach over.
    pub bounds: Bounds,
    pub rim_edges: BTreeSet<EdgeId>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    /// Enough to know the best, and whether it is a guess.
    Best,
    All,
}

/// Whether the first of these answers is a guess.
pub fn is_guess(answers: &[Answer]) -> bool {
    answers[0].is_doubtful || answers.get(1).is_some_and(|second| second.cost < answers[0].cost + cost::CLOSE)
}

enum Plan {
    Faces(Cover),
    Spline,
}

/// The answers for the hole that has this rim. `others` are the rest of the model's.
///
/// Loose faces do not say which of their sides is the outside. If the nearest rim is another shell's, and is left open, the hole
/// is therefore also tried with that shell turned over.
pub fn either_way_round(
    model: &Model,
    rim: &Rim,
    others: &[Rim],
    wanted: Wanted,
    progress: &Progress,
) -> Result<Vec<Answer>> {
    let others: Vec<&Rim> = others.iter().collect();
    let plain = answers(model, rim, &others, wanted, progress)?;
    let face_on = |rim: &Rim| model.faces_on(rim.coedges[0].edge)[0];
    let Some(&nearest) = neighbourhood(rim, &others).get(1) else { return Ok(plain) };
    let loose = model.shell_of(face_on(nearest));
    let takes_it_in = |answer: &Answer| answer.rim_edges.contains(&nearest.coedges[0].edge);
    if loose.contains(&face_on(rim)) || plain.first().is_some_and(takes_it_in) {
        return Ok(plain);
    }
    let mut turned = model.scratch();
    turned.turn_over(&loose);
    let turning = turned.take_back(0);
    turned.apply(turning.clone());
    let others: Vec<Rim> = others.iter().map(|other| regions::reoriented(&turned, other)).collect();
    let mut found = answers(&turned, rim, &others.iter().collect::<Vec<_>>(), wanted, progress)?;
    found.retain(takes_it_in);
    for answer in &mut found {
        answer.changes.splice(0..0, turning.iter().cloned());
        answer.cost += cost::TURNING_OVER;
    }
    found.extend(plain);
    found.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    Ok(found)
}

fn answers(model: &Model, rim: &Rim, others: &[&Rim], wanted: Wanted, progress: &Progress) -> Result<Vec<Answer>> {
    let mut site = Site::new(model, &neighbourhood(rim, others))?;
    let mut scratch = model.scratch();
    let mut candidates: Vec<Candidate> = vec![];
    let mut found: Vec<Answer> = vec![];
    let mut tried = BTreeSet::new();
    let mut work = 0;
    for seeds in [Seeds::WholeRims, Seeds::Edges] {
        add_candidates(model, &mut site, seeds, &mut candidates);
        for (cost, plan) in plans(&site, rim, &candidates, seeds) {
            progress.check()?;
            let is_settled = found.first().is_some_and(|best| cost > best.cost + cost::CLOSE) || found.len() > 1;
            if if wanted == Wanted::Best { is_settled } else { found.len() >= MAX_ANSWERS } {
                break;
            }
            let answer = match plan {
                Plan::Faces(cover)
                    if (work < MAX_WORK || cost == cost::RUNNING_ON) && tried.insert(cover.carriers.clone()) =>
                {
                    with_faces(&mut scratch, &site, &cover, false, &mut work)
                }
                Plan::Faces(_) => None,
                Plan::Spline => with_spline(&mut scratch, rim, others, cost, progress),
            };
            found.extend(answer);
            found.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        }
        if !found.is_empty() && wanted == Wanted::Best {
            break;
        }
    }
    Ok(found)
}

/// The rim itself, those that reach into its box, and the nearest others.
fn neighbourhood<'a>(rim: &'a Rim, others: &[&'a Rim]) -> Vec<&'a Rim> {
    let bounds = rim.bounds();
    let distance = |other: &Rim| (other.bounds().center() - bounds.center()).norm();
    let mut others = others.to_vec();
    others.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
    let near = others
        .into_iter()
        .enumerate()
        .filter(|(rank, other)| *rank < NEAREST_RIMS || other.bounds().grown(FLUSH * rim.size()).meets(&bounds));
    std::iter::once(rim).chain(near.map(|(_, other)| other)).collect()
}

fn plans(site: &Site, rim: &Rim, candidates: &[Candidate], seeds: Seeds) -> Vec<(f64, Plan)> {
    let mut all: Vec<Cover> = vec![];
    let mut plans = vec![];
    if seeds == Seeds::WholeRims {
        all.extend(
            covers(site, candidates, WHOLE_COVERS, false).into_iter().filter(|cover| cover.cost < cost::TANGENT_SPLINE),
        );
    } else {
        all.extend(covers(site, candidates, PARTIAL_COVERS, false));
        all.extend(Cover::running_on(site, 1, cost::RUNNING_ON));
        all.extend(Cover::running_on(site, 2, cost::RUNNING_ON + cost::MIXED).filter(|_| site.rims.len() > 1));
        let mixed = covers(site, candidates, MIXED_COVERS, true).into_iter();
        all.extend(mixed.map(|cover| Cover { cost: cover.cost + cost::MIXED, ..cover }));
        let is_between_faces = |edge: usize| site.edges[edge].own != site.edges[site.next(edge)].own;
        let tangent = site.rims[0]
            .clone()
            .zip(rim.contacts())
            .filter(|&(edge, own)| own == Contact::Tangent && is_between_faces(edge));
        let cost = match tangent.count() {
            _ if rim.coedges.len() > MAX_FREE_EDGES => cost::SPLINE,
            0 | 1 => cost::PLAIN_SPLINE,
            _ => cost::TANGENT_SPLINE,
        };
        plans.push((cost, Plan::Spline));
        all.retain(|cover| cover.cost < cost::SPLINE);
    }
    plans.extend(all.into_iter().map(|cover| (cover.cost, Plan::Faces(cover))));
    plans.sort_by(|a, b| a.0.total_cmp(&b.0));
    plans
}

/// `scratch` is left as it was, and what this took is added to `work`.
pub fn with_faces(
    scratch: &mut Model,
    site: &Site,
    cover: &Cover,
    may_shrink: bool,
    work: &mut usize,
) -> Option<Answer> {
    let mut search = Search::new(scratch, site, cover, may_shrink);
    let rebuild = Rebuild { site, cover, tolerance: search.tolerance(), may_shrink };
    let found = search.find(|closure| {
        let rebuilt = rebuild.apply(scratch, closure);
        let changes = scratch.take_back(0);
        let has_inner_corner = closure
            .edges
            .iter()
            .any(|edge| edge.ends[0] != edge.ends[1] && edge.ends.iter().any(|&end| end >= site.edges.len()));
        Some((rebuilt.ok()?, changes, has_inner_corner))
    });
    *work += search.work();
    let (rebuilt, changes, has_inner_corner) = found?;
    let runs_on = |edge: usize| site.edges[edge].own == cover.carriers[edge];
    let method = match cover.used().into_iter().collect::<Vec<_>>()[..] {
        _ if cover.edges().all(runs_on) => Method::Extension,
        [only] => Method::Exact(site.carriers[only].projector.chart.surface.kind()),
        ref several => Method::Faces(several.len()),
    };
    // A flat hole in one face may as well be the mouth of a pocket, or the foot of a boss.
    let samples: Vec<_> = cover.edges().map(|edge| &site.edges[edge].samples).collect();
    let is_mouth =
        method == Method::Extension && cover.used().len() == 1 && plane_through(&samples, rebuild.tolerance).is_some();
    let cost = cover.cost + cost::KNIFE_EDGE * rebuilt.knife_edges.min(2) as f64;
    // Where lost faces meet in a corner, another may have been that left no trace on the rim.
    let may_hide_a_face = has_inner_corner && method != Method::Extension;
    let is_doubtful = !may_shrink && (cover.has_conjecture || is_mouth || may_hide_a_face || cost > cost::DOUBTFUL);
    Some(Answer {
        changes,
        faces: rebuilt.faces,
        method,
        cost,
        is_doubtful,
        bounds: site.bounds(cover.edges()),
        rim_edges: cover.edges().map(|edge| site.edges[edge].coedge.edge).collect(),
    })
}

/// A spline that is tangent on those edges whose corners allow it. It takes in those of the `others` that lie within it, or
/// else one that faces it. `scratch` is left as it was.
pub fn with_spline(scratch: &mut Model, rim: &Rim, others: &[&Rim], cost: f64, progress: &Progress) -> Option<Answer> {
    let within = others.iter().copied().filter(|other| rim.lies_over(other));
    let with_holes: Vec<Rim> = std::iter::once(rim).chain(within).cloned().collect();
    let is_its_hole = |hole: &Vec<Rim>| hole.iter().any(|own| own.coedges.contains(&rim.coedges[0]));
    let mut holes: Vec<Vec<Rim>> = regions::holes(scratch).into_iter().filter(is_its_hole).collect();
    if with_holes.len() > 1 {
        holes.insert(0, with_holes);
    }
    if holes.iter().all(|hole| hole.len() > 1) && rim.takes_a_lid() {
        holes.push(vec![rim.clone()]);
    }
    holes.into_iter().find_map(|hole| spline_on(scratch, &hole, cost, progress))
}

fn spline_on(scratch: &mut Model, hole: &[Rim], cost: f64, progress: &Progress) -> Option<Answer> {
    let is_ring = hole.len() == 2 && !hole[0].lies_over(&hole[1]);
    for rim in hole {
        let is_wall = !is_ring && rim.facing().abs() < regions::STEEP;
        for (edge, contact) in rim.edges().zip(rim.contacts()) {
            let is_sharp = matches!(contact, Contact::Creased(_)) || (contact == Contact::Unknown && is_wall);
            scratch.change_edge(edge, |edge| edge.continuity = if is_sharp { Continuity::G0 } else { Continuity::G1 });
        }
    }
    let first = FaceId(scratch.next_ids().face);
    let mut context = Context::new(progress);
    let loops = hole.iter().map(|rim| rim.coedges.clone()).collect();
    let filled = fill::fill_holes(scratch, &HoleFill::of(Holes::These(vec![loops])), &mut context);
    let faces: Vec<FaceId> = scratch.faces().range(first..).map(|(&id, _)| id).collect();
    let bounds = Bounds::of(hole.iter().flat_map(Rim::outline));
    let is_sound = filled.is_ok() && fill::is_sound(scratch, &faces) && check_clashes(scratch, &faces, bounds).is_ok();
    let changes = scratch.take_back(0);
    let method = context.log.holes.first().filter(|_| is_sound)?.method;
    Some(Answer {
        changes,
        faces,
        method,
        cost,
        is_doubtful: true,
        bounds,
        rim_edges: hole.iter().flat_map(Rim::edges).collect(),
    })
}
