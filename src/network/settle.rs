//! Bringing what is stored up to date after an edit: the fields of the edges near it, and then the splines on them.
//!
//! Both go through the journal like any other change, so undo restores them, and nothing is solved on opening.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rayon::prelude::*;

use super::field::Estimator;
use super::{Change, Edge, EdgeId, Face, FaceId, Network};
use crate::error::Result;
use crate::math::Curve;
use crate::patch::Scheme;
use crate::spline::{Carrier, Effort, Follower, Goal};
use crate::surface::Solved;

/// The fewest and most edges that one thread estimates together, sharing what is worked out at their vertices.
const EDGES_PER_TASK: [usize; 2] = [16, 256];
/// A drag keeps the equations of at most so many splines from step to step, at about half a megabyte each.
const MOST_FOLLOWERS: usize = 128;

/// What the splines of a drag keep from one step to the next. It is no part of the model, so a copy starts without.
#[derive(Default)]
pub(super) struct Followers(BTreeMap<FaceId, Follower>);

impl Clone for Followers {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl std::fmt::Debug for Followers {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_set().entries(self.0.keys()).finish()
    }
}

/// What an edit has changed, among the things that fields and splines depend on.
#[derive(Default)]
struct Touched {
    edges: BTreeSet<EdgeId>,
    /// Faces whose own pins, center or leans changed.
    faces: BTreeSet<FaceId>,
}

fn is_same_edge(a: &Edge, b: &Edge) -> bool {
    (a.ends, &a.curve, a.continuity, a.tilt, a.even_twist, &a.field)
        == (b.ends, &b.curve, b.continuity, b.tilt, b.even_twist, &b.field)
}

/// As far as its edges' fields and its neighbours can tell.
fn has_same_boundary(a: &Face, b: &Face) -> bool {
    let sides =
        |face: &'_ Face| face.sides.iter().map(|side| (side.uses.clone(), side.cross.clone())).collect::<Vec<_>>();
    (a.flipped, &a.holes) == (b.flipped, &b.holes) && sides(a) == sides(b)
}

impl Network {
    /// Follows up the changes that the journal has recorded since it had this length, and returns the splines that
    /// were solved again.
    pub fn settle(&mut self, since: usize, goal: Goal) -> BTreeSet<FaceId> {
        self.settle_fields(since);
        let touched = self.touched(since);
        let on_edges = touched.edges.iter().flat_map(|&edge| self.faces_on(edge));
        let faces: BTreeSet<FaceId> = on_edges.chain(&touched.faces).copied().collect();
        self.solve_faces(&faces.iter().copied().collect::<Vec<_>>(), goal);
        faces.into_iter().filter(|&id| self.face(id).scheme == Scheme::Spline).collect()
    }

    /// The first half of [`Self::settle`], which is all that the papers' patches need.
    pub fn settle_fields(&mut self, since: usize) {
        let touched = self.touched(since);
        let scheme_changed = touched.faces.iter().flat_map(|&id| self.face(id).edges());
        let unset: Vec<EdgeId> = scheme_changed.filter(|&id| self.edge(id).field.is_none()).collect();
        let vertices = |edges: &mut dyn Iterator<Item = EdgeId>| -> BTreeSet<_> {
            edges.filter_map(|id| self.edges.get(&id)).flat_map(|edge| edge.ends).collect()
        };
        let edges_at = |vertices: BTreeSet<_>| vertices.into_iter().flat_map(|vertex| self.edges_at(vertex)).copied();
        // A curve sets the normals at its ends, and those the twists at the next vertices of the faces around.
        let faces: BTreeSet<FaceId> = edges_at(vertices(&mut touched.edges.iter().copied()))
            .flat_map(|edge| self.faces_on(edge))
            .copied()
            .filter(|&id| !self.face(id).is_fixed())
            .collect();
        let around = edges_at(vertices(&mut faces.iter().flat_map(|&id| self.face(id).edges())));
        let existing = touched.edges.iter().copied().filter(|id| self.edges.contains_key(id));
        let near: Vec<EdgeId> = around.chain(existing).chain(unset).collect::<BTreeSet<_>>().into_iter().collect();
        let edges_per_task =
            near.len().div_ceil(rayon::current_num_threads()).clamp(EDGES_PER_TASK[0], EDGES_PER_TASK[1]);
        let estimate = |edges: &[EdgeId]| {
            let estimator = Estimator::new(self);
            let strand = |&id: &EdgeId| if self.needs_field(id) { estimator.strand_of(id) } else { vec![id] };
            let edges: BTreeSet<EdgeId> = edges.iter().flat_map(strand).collect();
            let field = |id: EdgeId| self.needs_field(id).then(|| estimator.shared_field(id)).flatten();
            edges.into_iter().map(|id| (id, field(id))).collect::<Vec<_>>()
        };
        for (id, field) in near.par_chunks(edges_per_task).flat_map_iter(estimate).collect::<Vec<_>>() {
            let edge = self.edge(id);
            let same = match (&edge.field, &field) {
                (Some(old), Some(new)) => old.is_like(new, edge.curve.bounds().diagonal()),
                (old, new) => old == new,
            };
            if !same {
                self.change_edge(id, |edge| edge.field = field);
            }
        }
    }

    fn needs_field(&self, id: EdgeId) -> bool {
        let has_spline = || self.faces_on(id).iter().any(|&face| self.face(face).scheme == Scheme::Spline);
        self.is_smooth(id) && (!self.edge(id).even_twist || has_spline())
    }

    fn touched(&self, since: usize) -> Touched {
        let mut edges = BTreeMap::new();
        let mut faces = BTreeMap::new();
        let mut touched = Touched::default();
        for inverse in &self.journal[since..] {
            match inverse {
                Change::Vertex(..) => {}
                Change::Edge(id, old) => drop(edges.entry(*id).or_insert(old)),
                Change::Face(id, old) => drop(faces.entry(*id).or_insert(old)),
                Change::Mirror(old) => {
                    let in_plane = |edge: &Edge| old.iter().chain(&self.mirror).any(|&axis| edge.lies_in_plane(axis));
                    touched.edges.extend(self.edges.iter().filter(|(_, edge)| in_plane(edge)).map(|(&id, _)| id));
                }
            }
        }
        for (id, old) in edges {
            if !old.as_ref().zip(self.edges.get(&id)).is_some_and(|(old, new)| is_same_edge(old, new)) {
                touched.edges.insert(id);
            }
        }
        for (id, old) in faces {
            let new = self.faces.get(&id);
            if !old.as_ref().zip(new).is_some_and(|(old, new)| has_same_boundary(old, new)) {
                touched.edges.extend(old.iter().chain(new).flat_map(|face| face.edges()));
            }
            let own = |face: &Face| (face.scheme, face.through.clone(), face.leans.clone(), face.spline_center());
            if new.is_some_and(|new| old.as_ref().is_none_or(|old| own(old) != own(new))) {
                touched.faces.insert(id);
            }
        }
        touched
    }

    /// Gives a surface to the splines that have none, as in a file written by hand, and a field to their edges.
    pub fn solve_missing(&mut self) {
        let is_missing = |face: &Face| face.scheme == Scheme::Spline && face.solved.is_none();
        let faces: Vec<FaceId> = self.faces.iter().filter(|(_, face)| is_missing(face)).map(|(&id, _)| id).collect();
        let edges: BTreeSet<EdgeId> = faces.iter().flat_map(|&id| self.face(id).edges()).collect();
        let estimator = Estimator::new(self);
        let bare = edges.into_iter().filter(|&id| self.edge(id).field.is_none());
        let fields: Vec<_> = bare.filter_map(|id| Some((id, estimator.shared_field(id)?))).collect();
        for (id, field) in fields {
            self.change_edge(id, |edge| edge.field = Some(field));
        }
        self.solve_faces(&faces, Goal::default());
    }

    /// Solves those of the faces that are splines. One that has no solution is left without, and says why when its
    /// patch is asked for.
    pub fn solve_faces(&mut self, faces: &[FaceId], goal: Goal) {
        let stale = |&&id: &&FaceId| {
            let face = self.face(id);
            face.scheme == Scheme::Spline || (face.solved.is_some() && !face.is_fixed())
        };
        let faces: Vec<FaceId> = faces.iter().filter(stale).copied().collect();
        faces.iter().for_each(|&id| self.settle_leans(id));
        let mut earlier = std::mem::take(&mut self.followers).0;
        let is_followed = goal.effort == Effort::Draft && faces.len() <= MOST_FOLLOWERS;
        let mut followers: Vec<Option<Follower>> = faces.iter().map(|id| earlier.remove(id)).collect();
        let solve = |(&id, follower): (&FaceId, &mut Option<Follower>)| match self.face(id).scheme {
            Scheme::Spline if is_followed => self.follow(id, follower).ok(),
            Scheme::Spline => self.solve(id, goal).ok(),
            _ => None,
        };
        for (&id, solved) in faces.iter().zip(faces.par_iter().zip(&mut followers).map(solve).collect::<Vec<_>>()) {
            self.change_face(id, |face| face.solved = solved.map(Arc::new));
            self.settle_seam(id);
        }
        if is_followed {
            self.followers.0 = faces.into_iter().zip(followers).filter_map(|(id, kept)| Some((id, kept?))).collect();
        }
    }

    /// A draft that starts from the last one, or from the surface that the face had before the drag.
    fn follow(&self, id: FaceId, follower: &mut Option<Follower>) -> Result<Solved> {
        let problem = self.problem(id);
        let from_stored = || Follower::new(&problem, &self.face(id).solved.as_ref()?.surface);
        if let Some(mut earlier) = follower.take().or_else(from_stored)
            && let Some((surface, reached)) = earlier.follow(&problem)
        {
            *follower = Some(earlier);
            return Ok(Solved { surface, reached });
        }
        let solved = Solved::new(&problem, Goal::DRAFT)?;
        *follower = Follower::new(&problem, &solved.surface);
        Ok(solved)
    }

    /// Frees what the drafts of a drag have kept.
    #[cfg(any(test, feature = "gui"))]
    pub fn forget_drafts(&mut self) {
        self.followers = Followers::default();
    }

    /// A ring's seam is wherever its surface closes.
    fn settle_seam(&mut self, id: FaceId) {
        let face = self.face(id);
        if let Some(seam) = face.ring_seam().and_then(|seam| face.uses().nth(seam))
            && let Some(Carrier::Spline(net)) = face.solved.as_ref().map(|solved| &solved.surface.carrier)
        {
            let curve = Curve::polynomial(net.v.clone(), net.poles[..net.v.count()].to_vec());
            let curve = if seam.reversed { curve.reversed() } else { curve };
            self.change_edge(seam.edge, |edge| edge.curve = curve.with_ends(edge.curve.start(), edge.curve.end()));
            // The seam counts toward the size that the surface is measured by.
            self.store_surfaces(self.face(id).solved.iter().map(|solved| (id, solved.surface.clone())).collect());
        }
    }

    /// Drops the leans of edges that the face has lost or that have become smooth, and estimates the others anew.
    fn settle_leans(&mut self, id: FaceId) {
        let face = self.face(id);
        let estimator = Estimator::new(self);
        if face.leans.is_empty() {
            return;
        }
        let settled = |edge_use: super::EdgeUse| {
            let tilt = face.leans.get(&edge_use.edge).filter(|_| !self.is_smooth(edge_use.edge))?.tilt;
            Some((edge_use.edge, super::Lean { field: Some(estimator.field_beside(face.outward(edge_use))), tilt }))
        };
        let leans = face.uses().filter_map(settled).collect();
        self.change_face(id, |face| face.leans = leans);
    }

    /// The spline that a face has, or would have.
    pub fn solve(&self, id: FaceId, goal: Goal) -> Result<Solved> {
        Solved::new(&self.problem(id), goal)
    }
}
