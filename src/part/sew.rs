//! Sewing loose faces: free edges that run along each other become one.
//!
//! The closest pairs go first, so a sliver's own two sides are never taken for each other. What is left is cut
//! wherever a vertex of another face lies on it, and matched again. No curve is moved.

use std::collections::HashSet;

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::{Part, PartCoedge, insert_second_half};
use crate::geometry::Surface;
use crate::math::precision::MIN_DIVISOR;
use crate::math::{Bounds, DisjointSets, Miss, Piecewise, Vec3, largest, mean};
use crate::model::Source;

/// The widest gap that is sewn, in millimetres. Real parts have gaps of up to 0.07.
const WIDEST_GAP: f64 = 0.1;
/// Its bounds, as fractions of the part's diagonal, for parts that are very large or very small.
const GAP_FRACTIONS: [f64; 2] = [1e-4, 5e-3];
/// A gap of this fraction of the widest is not worth a word.
const SLIGHT_GAP: f64 = 0.01;
/// Two edges must also be this much closer to each other than they are long.
const GAP_OF_LENGTH: f64 = 0.25;
/// The most neighbours that an edge is compared with, which bounds the work on a heap of copies.
const MAX_CANDIDATES: usize = 16;
/// Where two edges' directions are compared, and where their distance is taken. A symmetric curve tells nothing at its middle.
const DIRECTION_PROBE: f64 = 0.3;
const GAP_PROBES: [f64; 3] = [0.15, 0.5, 0.85];
/// The two sides of a seam are nearer than this fraction of their length.
const SEAM_GAP: f64 = 1e-5;
/// An edge's middle is found to about a hundredth of its length, so two may differ by this fraction.
const MIDDLE_ERROR: f64 = 0.02;
/// An edge that ends on another runs along it if it still lies on it this far on.
const ALONG_STEP: f64 = 0.1;

struct FreeEdge {
    edge: usize,
    face: usize,
    curve: Piecewise,
    length: f64,
}

/// Two free edges that may be one.
struct Match {
    pair: [usize; 2],
    opposed: bool,
    gap: f64,
}

type PointIndex = RTree<GeomWithData<[f64; 3], usize>>;

fn index_of(points: impl Iterator<Item = (usize, Vec3)>) -> PointIndex {
    RTree::bulk_load(points.map(|(index, point)| GeomWithData::new(point.into(), index)).collect())
}

impl FreeEdge {
    /// A point that depends on neither the curve's direction nor its parameter.
    fn middle(&self) -> Vec3 {
        /// Under two, so that rounding cannot make the count of parts three.
        const PARTS: f64 = 1.8;
        self.curve.point(self.curve.divided(|step, _| PARTS * step / self.length, 2)[1])
    }

    fn gap_to(&self, other: &Self) -> (f64, bool) {
        let along = other.curve.closest(self.curve.point(DIRECTION_PROBE));
        let opposed = self.curve.tangent(DIRECTION_PROBE).dot(&other.curve.tangent(along)) < 0.0;
        let at_ends =
            [0.0, 1.0].map(|t| (self.curve.point(t) - other.curve.point(if opposed { 1.0 - t } else { t })).norm());
        let within = GAP_PROBES
            .map(|t| self.curve.point(t))
            .map(|point| (other.curve.point(other.curve.closest(point)) - point).norm());
        (largest(at_ends.into_iter().chain(within)), opposed)
    }
}

impl Part {
    /// Returns the widest gap that was closed, if that is more than rounding.
    pub(super) fn sew(&mut self, tolerance: Option<f64>) -> Option<Miss> {
        let diagonal =
            Bounds::of(self.edges.iter().flat_map(|edge| [edge.curve.start(), edge.curve.point(0.5)])).diagonal();
        let tolerance = tolerance.unwrap_or(WIDEST_GAP.clamp(GAP_FRACTIONS[0] * diagonal, GAP_FRACTIONS[1] * diagonal));
        let shared = self
            .users()
            .into_iter()
            .filter_map(|users| users.first().zip(users.get(1)).filter(|(a, b)| a.face != b.face).map(|(a, _)| a.face));
        let joined: HashSet<&Source> = shared.map(|face| &*self.faces[face].source).collect();
        let is_loose: Vec<bool> = self.faces.iter().map(|face| !joined.contains(&*face.source)).collect();
        let mut gaps = self.match_edges(tolerance, &is_loose);
        if self.cut_at_vertices(tolerance, &is_loose) {
            gaps.extend(self.match_edges(tolerance, &is_loose));
        }
        Miss::worst(gaps).filter(|gap| gap.amount > SLIGHT_GAP * tolerance)
    }

    /// The widest gap between two free edges that is to be closed. Where a file has joined a body's faces itself, what
    /// it left open is meant to be, however narrow.
    fn allowed_gap(&self, [first, second]: [&FreeEdge; 2], tolerance: f64, is_loose: &[bool]) -> f64 {
        let is_meant = !is_loose[first.face] && self.faces[first.face].source == self.faces[second.face].source;
        (tolerance * if is_meant { SLIGHT_GAP } else { 1.0 }).min(GAP_OF_LENGTH * first.length.min(second.length))
    }

    fn free_edges(&self) -> Vec<FreeEdge> {
        let free = |(edge, users): (usize, Vec<super::FaceOnEdge>)| {
            let [super::FaceOnEdge { face, .. }] = users[..] else { return None };
            let curve = self.edges[edge].curve.to_piecewise();
            Some(FreeEdge { edge, face, length: curve.length().max(MIN_DIVISOR), curve })
        };
        self.users().into_iter().enumerate().filter_map(free).collect()
    }

    /// Whether two edges are the sides of a narrow face, which the tolerance alone would sew shut. The two sides of a
    /// seam are the same curve.
    fn are_sides_of_a_sliver(&self, first: &FreeEdge, second: &FreeEdge, gap: f64) -> bool {
        let is_flat = matches!(self.faces[first.face].surface, Surface::Plane(_));
        first.face == second.face && (is_flat || gap > SEAM_GAP * first.length)
    }

    /// Returns the gaps that it closed.
    fn match_edges(&mut self, tolerance: f64, is_loose: &[bool]) -> Vec<Miss> {
        let free = self.free_edges();
        let middles: Vec<Vec3> = free.iter().map(FreeEdge::middle).collect();
        let index = index_of(middles.iter().copied().enumerate());
        let mut matches = vec![];
        for (k, first) in free.iter().enumerate() {
            let reach = 2.0 * tolerance + MIDDLE_ERROR * first.length;
            let near = index.nearest_neighbor_iter_with_distance_2(&middles[k].into()).take(MAX_CANDIDATES);
            for other in
                near.take_while(|near| near.1 <= reach * reach).map(|near| near.0.data).filter(|&other| other > k)
            {
                let second = &free[other];
                let (gap, opposed) = first.gap_to(second);
                let allowed = self.allowed_gap([first, second], tolerance, is_loose);
                if gap <= allowed && !self.are_sides_of_a_sliver(first, second, gap) {
                    matches.push(Match { pair: [k, other], opposed, gap });
                }
            }
        }
        // Bodies that touch have edges in common, and each must first be closed in itself.
        let is_between_bodies = |found: &Match| {
            let [first, second] = found.pair.map(|k| &self.faces[free[k].face].source);
            first != second
        };
        matches.sort_by(|a, b| is_between_bodies(a).cmp(&is_between_bodies(b)).then(a.gap.total_cmp(&b.gap)));

        let mut vertices = DisjointSets::new(self.vertices.len());
        let mut is_taken = vec![false; free.len()];
        let mut gaps = vec![];
        for Match { pair: [kept, dropped], opposed, gap } in matches {
            if is_taken[kept] || is_taken[dropped] {
                continue;
            }
            is_taken[kept] = true;
            is_taken[dropped] = true;
            gaps.push(Miss { amount: gap, place: middles[kept] });
            let (kept, dropped) = (&free[kept], &free[dropped]);
            for end in 0..2 {
                vertices
                    .join(self.edges[kept.edge].ends[end], self.edges[dropped.edge].ends[end ^ usize::from(opposed)]);
            }
            for coedge in
                self.faces[dropped.face].loops.iter_mut().flatten().filter(|coedge| coedge.edge == dropped.edge)
            {
                *coedge = PartCoedge { edge: kept.edge, reversed: coedge.reversed != opposed };
            }
        }
        for group in vertices.groups().into_iter().filter(|group| group.len() > 1) {
            self.vertices[vertices.root(group[0])] = mean(group.iter().map(|&vertex| self.vertices[vertex]));
        }
        self.edges.iter_mut().for_each(|edge| edge.ends = edge.ends.map(|end| vertices.root(end)));
        gaps
    }

    /// Cuts free edges where another free edge ends on them, and runs along them. Returns whether there was any.
    fn cut_at_vertices(&mut self, tolerance: f64, is_loose: &[bool]) -> bool {
        let free = self.free_edges();
        let index = index_of(
            free.iter().enumerate().flat_map(|(k, free)| [0, 1].map(|end| (2 * k + end, free.curve.point(end as f64)))),
        );
        let mut has_cut = false;
        for host in &free {
            let Bounds { min, max } = host.curve.bounds();
            let around = rstar::AABB::from_corners(min.add_scalar(-tolerance).into(), max.add_scalar(tolerance).into());
            let foot = |end: usize| {
                let guest = &free[end / 2];
                let start = (end % 2) as f64;
                let allowed = self.allowed_gap([guest, host], tolerance, is_loose);
                let lying_on = |t: f64| {
                    let point = guest.curve.point(t);
                    Some(host.curve.closest(point)).filter(|&along| (host.curve.point(along) - point).norm() <= allowed)
                };
                let t = lying_on(start).filter(|_| guest.face != host.face)?;
                let is_clear =
                    [0.0, 1.0].iter().all(|&end| (host.curve.point(end) - host.curve.point(t)).norm() > allowed);
                (is_clear && lying_on((start - ALONG_STEP).abs()).is_some_and(|next| next != t)).then_some((t, allowed))
            };
            let mut cuts: Vec<(f64, f64)> =
                index.locate_in_envelope(&around).filter_map(|end| foot(end.data)).collect();
            cuts.sort_by(|a, b| b.0.total_cmp(&a.0));
            cuts.dedup_by(|a, b| (host.curve.point(a.0) - host.curve.point(b.0)).norm() <= a.1.min(b.1));
            let mut remaining = 1.0;
            for (t, _) in cuts {
                let second = self.split_alone(host.edge, t / std::mem::replace(&mut remaining, t));
                self.faces[host.face]
                    .loops
                    .iter_mut()
                    .for_each(|coedges| insert_second_half(coedges, host.edge, second));
                has_cut = true;
            }
        }
        has_cut
    }
}
