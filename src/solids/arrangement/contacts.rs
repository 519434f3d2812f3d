//! Where vertices and edges meet each other. Afterwards, no two vertices are in one place, no edge runs over a vertex, and no two
//! edges are one curve.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::{Arrangement, BoxIndex};
use crate::math::precision::{NEGLIGIBLE, SAME_PARAMETER};
use crate::math::{Bounds, DisjointSets, Piecewise, Vec3, polygon};
use crate::part::{PartCoedge, PartCut};
use crate::solids::region::Boxed;

/// Edges are followed by polylines with a chord for each so many radians that they turn.
const CHORD_TURN: f64 = 0.15;
/// Edges with a smaller sine between them run along each other, and do not cross.
const MIN_CROSSING_SINE: f64 = 0.01;
const MAX_CROSSING_STEPS: usize = 12;

/// A place where there is to be a vertex.
#[derive(Clone, Copy)]
pub struct Contact {
    pub point: Vec3,
    pub reach: f64,
}

impl Arrangement {
    pub(super) fn meet_edges(&mut self, pairs: &[[usize; 2]]) {
        let faces: BTreeSet<usize> = pairs.iter().map(|pair| pair[0]).collect();
        let edges: BTreeSet<usize> = faces.iter().flat_map(|&face| self.edges_of(face)).collect();
        self.weld(&edges);
        for body in self.edge_bodies().into_iter().collect::<BTreeSet<_>>() {
            let bodies = self.edge_bodies();
            let edges: BTreeSet<usize> = faces.iter().flat_map(|&face| self.edges_of(face)).collect();
            let own = edges.iter().copied().filter(|&edge| bodies[edge] == body);
            let vertices: BTreeSet<usize> = own.flat_map(|edge| self.shape.wire.edges[edge].ends).collect();
            let others = edges.into_iter().filter(|&edge| body.is_none() || bodies[edge] != body).collect();
            self.split_at(&Vec::from_iter(vertices), Some(&others));
        }
        self.merge_twin_edges();

        let reaches = self.edge_reaches();
        let mut couples = BTreeSet::new();
        let curves = self.boxed_edges();
        for &[first, second] in pairs.iter().filter(|pair| pair[0] < pair[1]) {
            let theirs = self.edges_of(second);
            for own in self.edges_of(first) {
                let near =
                    theirs.iter().filter(|&&other| curves[own].bounds.grown(reaches[own]).meets(&curves[other].bounds));
                couples.extend(near.filter(|&&other| other != own).map(|&other| [own.min(other), own.max(other)]));
            }
        }
        let cross = |&[a, b]: &[usize; 2]| {
            let reach = reaches[a].max(reaches[b]);
            crossings(&curves[a].curve, &curves[b].curve, reach).into_iter().map(move |point| Contact { point, reach })
        };
        let contacts = couples.iter().collect::<Vec<_>>().into_par_iter().flat_map_iter(cross).collect();
        self.add_contacts(contacts);
    }

    pub(super) fn boxed_edges(&self) -> Vec<Boxed> {
        (0..self.shape.wire.edges.len()).into_par_iter().map(|edge| self.shape.curve(edge).into()).collect()
    }

    /// For each vertex; zero if no face has it.
    pub(super) fn vertex_reaches(&self) -> Vec<f64> {
        let mut reaches = vec![0.0; self.shape.wire.vertices.len()];
        for (edge, reach) in self.shape.wire.edges.iter().zip(self.edge_reaches()).filter(|(_, reach)| *reach > 0.0) {
            for (end, point) in edge.ends.into_iter().zip([edge.curve.start(), edge.curve.end()]) {
                reaches[end] = reach.max(reaches[end]).max((point - self.shape.wire.vertices[end]).norm());
            }
        }
        reaches
    }

    /// Makes one of the vertices of these edges that lie in one place, unless an edge runs between them.
    fn weld(&mut self, edges: &BTreeSet<usize>) {
        let (reaches, bodies) = (self.vertex_reaches(), self.edge_bodies());
        let wire = &mut self.shape.wire;
        let vertices: BTreeMap<usize, Option<usize>> =
            edges.iter().flat_map(|&edge| wire.edges[edge].ends.map(|end| (end, bodies[edge]))).collect();
        let joined: BTreeSet<[usize; 2]> = wire.edges.iter().map(|edge| edge.ends).collect();
        let room = |vertex: usize| Bounds::of([wire.vertices[vertex]]).grown(reaches[vertex]);
        let index = BoxIndex::new(vertices.keys().map(|&vertex| (vertex, room(vertex))));
        let mut sets = DisjointSets::new(wire.vertices.len());
        for (&own, body) in &vertices {
            for other in index.at(wire.vertices[own]) {
                let may_meet = body.is_none() || *body != vertices[&other];
                if may_meet && !joined.contains(&[own, other]) && !joined.contains(&[other, own]) {
                    sets.join(own, other);
                }
            }
        }
        wire.edges.iter_mut().for_each(|edge| edge.ends = edge.ends.map(|end| sets.root(end)));
    }

    /// Gives each a vertex, a new one unless there is one within reach, and cuts the edges that run over those.
    pub fn add_contacts(&mut self, contacts: Vec<Contact>) -> Vec<usize> {
        let reaches = self.vertex_reaches();
        let wire = &mut self.shape.wire;
        let used = (0..reaches.len()).filter(|&vertex| reaches[vertex] > 0.0);
        let known =
            BoxIndex::new(used.map(|vertex| (vertex, Bounds::of([wire.vertices[vertex]]).grown(reaches[vertex]))));
        let room = |contact: &Contact| Bounds::of([contact.point]).grown(contact.reach);
        let earlier = BoxIndex::new(contacts.iter().map(room).enumerate());
        let mut vertices: Vec<usize> = vec![];
        let mut added = vec![];
        for contact in &contacts {
            let twins = earlier.at(contact.point).into_iter().filter_map(|other| vertices.get(other).copied());
            let near = known.meeting(&room(contact)).into_iter().chain(twins);
            let nearest = crate::math::min_by_score(near, |&vertex| (wire.vertices[vertex] - contact.point).norm());
            let vertex = nearest.unwrap_or_else(|| wire.add_vertex(contact.point));
            vertices.push(vertex);
            added.push((vertex, contact.reach));
        }
        self.split_within(&added, None);
        vertices
    }

    fn split_at(&mut self, vertices: &[usize], edges: Option<&BTreeSet<usize>>) {
        let reaches = self.vertex_reaches();
        self.split_within(&vertices.iter().map(|&vertex| (vertex, reaches[vertex])).collect::<Vec<_>>(), edges);
    }

    /// `vertices` are given with their reach. Without `only`, any edge may be cut.
    fn split_within(&mut self, vertices: &[(usize, f64)], only: Option<&BTreeSet<usize>>) {
        let reaches = self.edge_reaches();
        let wire = &self.shape.wire;
        let room = |&(vertex, reach): &(usize, f64)| Bounds::of([wire.vertices[vertex]]).grown(reach);
        let index = BoxIndex::new(vertices.iter().map(room).enumerate());
        let stops = |edge: usize| {
            let own = &wire.edges[edge];
            let near = index.meeting(&own.curve.bounds().grown(reaches[edge]));
            let curve = std::cell::LazyCell::new(|| Boxed::from(own.curve.to_piecewise()));
            let stop = |k: usize| {
                let (vertex, reach) = (vertices[k].0, vertices[k].1.max(reaches[edge]));
                let point = wire.vertices[vertex];
                let is_end = |&end: &usize| end == vertex || (wire.vertices[end] - point).norm() <= reach;
                let t = (!own.ends.iter().any(is_end)).then(|| curve.passes(point, reach))??;
                (t > SAME_PARAMETER && t < 1.0 - SAME_PARAMETER).then_some((t, vertex))
            };
            let mut stops: Vec<(f64, usize)> = near.into_iter().filter_map(stop).collect();
            stops.sort_by(|a, b| b.0.total_cmp(&a.0));
            stops.dedup_by(|a, b| a.1 == b.1 || b.0 - a.0 < SAME_PARAMETER);
            (edge, stops)
        };
        let is_wanted = |edge: &usize| reaches[*edge] > 0.0 && only.is_none_or(|only| only.contains(edge));
        let all: Vec<_> = (0..wire.edges.len()).into_par_iter().filter(is_wanted).map(stops).collect();
        for (edge, stops) in all {
            // From the far end, so that what is left of the edge still starts at 0.
            let mut length = 1.0;
            for (t, vertex) in stops {
                self.split(edge, t / std::mem::replace(&mut length, t), vertex);
            }
        }
    }

    fn split(&mut self, edge: usize, t: f64, vertex: usize) {
        let wire = &mut self.shape.wire;
        let second = wire.split_alone(edge, t);
        (wire.edges[edge].ends[1], wire.edges[second].ends[0]) = (vertex, vertex);
        self.shape.faces.iter_mut().for_each(|face| face.follow(&PartCut { edge, t, second, vertex }));
        for edges in self.imprints.iter_mut().chain([&mut self.sections]).filter(|edges| edges.contains(&edge)) {
            edges.insert(second);
        }
    }

    /// Of edges that are one curve, the first takes the place of the others. Their faces get new trim curves when they are
    /// assembled, since the edge that they now have may have another parameter.
    pub(super) fn merge_twin_edges(&mut self) {
        let (reaches, bodies) = (self.edge_reaches(), self.edge_bodies());
        let wire = &self.shape.wire;
        let mut by_ends: BTreeMap<[usize; 2], Vec<usize>> = BTreeMap::new();
        let mut twins: BTreeMap<usize, PartCoedge> = BTreeMap::new();
        for (edge, own) in wire.edges.iter().enumerate().filter(|(edge, _)| reaches[*edge] > 0.0) {
            let others = by_ends.entry([own.ends[0].min(own.ends[1]), own.ends[0].max(own.ends[1])]).or_default();
            let twin_of = |&other: &usize| {
                let (curve, theirs) = (own.curve.to_piecewise(), Boxed::from(self.shape.curve(other)));
                let reach = 2.0 * reaches[edge].max(reaches[other]);
                let [early, _, late] = [0.3, 0.5, 0.7].map(|t| theirs.passes(curve.point(t), reach));
                Some(PartCoedge { edge: other, reversed: late? < early? })
            };
            match others
                .iter()
                .filter(|&&other| bodies[edge].is_none() || bodies[edge] != bodies[other])
                .find_map(twin_of)
            {
                Some(twin) => _ = twins.insert(edge, twin),
                None => others.push(edge),
            }
        }
        self.sections.retain(|edge| !twins.contains_key(edge));
        for (index, face) in self.shape.faces.iter_mut().enumerate() {
            for coedge in face.loops.iter_mut().flatten() {
                if let Some(&twin) = twins.get(&coedge.edge) {
                    *coedge = if coedge.reversed { twin.opposite() } else { twin };
                    self.retrimmed.insert(index);
                }
            }
            let own: BTreeSet<usize> = face.loops.iter().flatten().map(|coedge| coedge.edge).collect();
            let merged = self.imprints[index].iter().map(|edge| twins.get(edge).map_or(*edge, |twin| twin.edge));
            self.imprints[index] = merged.filter(|edge| !own.contains(edge)).collect();
        }
    }
}

/// The points in which two curves cross within `reach`. Polylines say where to look, and each step from there goes to where the
/// tangents pass each other.
fn crossings(first: &Piecewise, second: &Piecewise, reach: f64) -> Vec<Vec3> {
    let chords = |curve: &Piecewise| {
        let parameters = curve.divided(|_, turn| turn / CHORD_TURN, if curve.degree() == 1 { 1 } else { 4 });
        let chord = |pair: &[f64]| ((pair[0] + pair[1]) / 2.0, [curve.point(pair[0]), curve.point(pair[1])]);
        parameters.windows(2).map(chord).collect::<Vec<_>>()
    };
    let theirs = chords(second);
    let mut found = vec![];
    for (own_start, own) in chords(first) {
        for &(their_start, other) in &theirs {
            let slack = reach + CHORD_TURN / 2.0 * ((own[1] - own[0]).norm() + (other[1] - other[0]).norm());
            let [a, b] = polygon::nearest_between(own, other);
            if (own[0].lerp(&own[1], a) - other[0].lerp(&other[1], b)).norm() > slack {
                continue;
            }
            let (mut s, mut t) = (own_start, their_start);
            for _ in 0..MAX_CROSSING_STEPS {
                let ([p, dp, _], [q, dq, _]) = (first.derivatives(s), second.derivatives(t));
                let normal = dp.cross(&dq);
                if normal.norm() <= MIN_CROSSING_SINE * dp.norm() * dq.norm() {
                    break;
                }
                let [ds, dt] = [dq, dp].map(|way| (q - p).cross(&way).dot(&normal) / normal.norm_squared());
                if (dp * ds).norm() + (dq * dt).norm() < NEGLIGIBLE * (dp.norm() + dq.norm()) {
                    found.extend(((q - p).norm() <= reach).then_some(p));
                    break;
                }
                (s, t) = ((s + ds).clamp(0.0, 1.0), (t + dt).clamp(0.0, 1.0));
            }
        }
    }
    found
}
