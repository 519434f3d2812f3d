//! Adding loose curves to a network: welding ends, cutting at crossings, dropping duplicates.
//!
//! Each curve gets a stop at its ends, and wherever another ends on it or crosses it. Stops within the tolerance are linked,
//! the nearest first, and each set of linked stops becomes a vertex. The curves are then cut at their stops.

use std::cell::LazyCell;
use std::collections::HashMap;

use super::contacts::{CurveIndex, CurvePoint, NearPoint};
use super::kinks;
use crate::math::{Curve, DisjointSets, Piecewise, Vec3, mean, min_by_score, point_key};
use crate::model::{Change, EdgeId, EdgeSplit, Model, VertexId};

/// Ends nearer than this fraction of the diagonal are joined, unless a tolerance is given.
pub const DEFAULT_JOIN_TOLERANCE: f64 = 1e-3;

/// Curves that meet within this fraction of the tolerance were snapped to each other.
const EXACT: f64 = 0.1;
/// Within this fraction of it they meet but for rounding.
const ROUNDED_GAP: f64 = 1e-3;
/// The cosine within which two curves run side by side.
const BESIDE: f64 = 0.5;
/// The step along one of two such curves after which they may have parted.
const PARTING_STEP: f64 = 0.25;
/// A curve shorter than so many tolerances would vanish if its ends were welded.
const SHORT_CURVE: f64 = 4.0;
/// Two curves between the same vertices are one if, at these parameters, they are within so many tolerances.
pub const TWIN_PROBES: [f64; 3] = [0.2, 0.5, 0.8];
pub const TWIN_DISTANCE: f64 = 2.0;

/// The places on curves that will become vertices. Curve c starts at stop 2c and ends at stop 2c + 1.
struct Stops<'a> {
    index: &'a CurveIndex<'a>,
    tolerance: f64,
    points: Vec<CurvePoint>,
    on_curve: Vec<Vec<usize>>,
}

/// Curves that follow each other exactly, as the segments of a polyline do. Where such a chain only passes near itself,
/// as a coastline does, it is not meant to touch.
struct Chains {
    sets: DisjointSets,
    /// For each end, whether exactly one other curve goes on from it.
    runs_on: Vec<bool>,
}

impl Chains {
    fn of(curves: &[Piecewise]) -> Self {
        let mut ends_at: HashMap<[u64; 3], Vec<usize>> = HashMap::new();
        for end in 0..2 * curves.len() {
            ends_at.entry(point_key(curves[end / 2].point((end % 2) as f64))).or_default().push(end);
        }
        let mut chains = Self { sets: DisjointSets::new(curves.len()), runs_on: vec![false; 2 * curves.len()] };
        for ends in ends_at.values().filter(|ends| ends.len() == 2) {
            chains.sets.join(ends[0] / 2, ends[1] / 2);
            ends.iter().for_each(|&end| chains.runs_on[end] = true);
        }
        chains
    }

    fn are_one(&self, a: usize, b: usize) -> bool {
        self.sets.root(a) == self.sets.root(b)
    }
}

impl Stops<'_> {
    fn point(&self, stop: usize) -> Vec3 {
        self.index.point(self.points[stop])
    }

    /// The stop at a point: a new one unless the curve has one within the tolerance, measured along it.
    fn at(&mut self, CurvePoint { curve, t }: CurvePoint) -> usize {
        let t = self.index.curves[curve].snapped(t, EXACT * self.tolerance);
        let point = |t| self.index.point(CurvePoint { curve, t });
        let along = |&stop: &usize| {
            let other = self.points[stop].t;
            let middle = point((t + other) / 2.0);
            (point(t) - middle).norm() + (middle - point(other)).norm()
        };
        if let Some(stop) =
            min_by_score(self.on_curve[curve].iter().copied(), along).filter(|stop| along(stop) <= self.tolerance)
        {
            return stop;
        }
        self.on_curve[curve].push(self.points.len());
        self.points.push(CurvePoint { curve, t });
        self.points.len() - 1
    }

    /// The pairs of stops that should be one vertex, nearest first.
    fn links(&mut self, first_new: usize) -> Vec<(usize, usize)> {
        let index = self.index;
        let count = self.on_curve.len();
        let chains = Chains::of(index.curves);
        let mut crossings = index.crossings(first_new, self.tolerance);
        let rounding = ROUNDED_GAP * self.tolerance;
        crossings
            .retain(|&[a, b]| !chains.are_one(a.curve, b.curve) || (index.point(a) - index.point(b)).norm() < rounding);
        let mut links: Vec<(usize, usize)> = crossings.into_iter().map(|[a, b]| (self.at(a), self.at(b))).collect();
        for end in 0..2 * count {
            let is_meant = |&NearPoint { at, distance }: &NearPoint| {
                at.curve.max(end / 2) >= first_new
                    && (distance < rounding || !chains.runs_on[end] || !chains.are_one(end / 2, at.curve))
            };
            links.extend(
                index.near(self.point(end), self.tolerance).filter(is_meant).map(|near| (end, self.at(near.at))),
            );
        }
        let length = |&(a, b): &(usize, usize)| (self.point(a) - self.point(b)).norm();
        let mut measured: Vec<_> = links.iter().filter(|(a, b)| a != b).map(|link| (length(link), *link)).collect();
        measured.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let mut exact = DisjointSets::new(self.points.len());
        let sure = measured.partition_point(|(length, _)| *length < EXACT * self.tolerance);
        measured[..sure].iter().for_each(|&(_, (a, b))| exact.join(a, b));
        let meetings: HashMap<usize, Vec<usize>> =
            exact.groups().into_iter().map(|group| (exact.root(group[0]), group)).collect();
        let pinches = |a: usize, b: usize| self.pinches(&meetings[&exact.root(a)], &meetings[&exact.root(b)]);
        let links = measured.into_iter().map(|(_, link)| link);
        links.filter(|&(a, b)| exact.root(a) == exact.root(b) || !(pinches(a, b) || pinches(b, a))).collect()
    }

    /// Whether the curves at some stops only pass close by a place where others meet exactly, as the two skins of a thin
    /// wing do. Each then runs beside one of those, and some part from it further on.
    fn pinches(&self, meeting: &[usize], passing: &[usize]) -> bool {
        let is_end = |stop: usize| stop < 2 * self.on_curve.len();
        let tangent = |stop: usize| self.index.curves[self.points[stop].curve].tangent(self.points[stop].t);
        let inward = |stop: usize| tangent(stop) * (1.0 - 2.0 * self.points[stop].t);
        let are_beside = |a: usize, b: usize| match is_end(a) && is_end(b) {
            true => inward(a).dot(&inward(b)) > BESIDE,
            false => tangent(a).dot(&tangent(b)).abs() > BESIDE,
        };
        let part = |a: usize, b: usize| {
            let [s, t] = [a, b].map(|stop| self.points[stop].t);
            let [own, other] = [a, b].map(|stop| &self.index.curves[self.points[stop].curve]);
            [-PARTING_STEP, PARTING_STEP]
                .map(|step| own.point((s + step).clamp(0.0, 1.0)))
                .iter()
                .any(|&probe| (other.point(other.closest_from(probe, t)) - probe).norm() > self.tolerance)
        };
        let is_loose_end = matches!(passing, &[only] if is_end(only));
        meeting.len() > 1
            && !is_loose_end
            && passing.iter().all(|&b| meeting.iter().any(|&a| are_beside(a, b)))
            && passing.iter().any(|&b| meeting.iter().any(|&a| are_beside(a, b) && part(a, b)))
    }
}

/// Adds curves, and returns the edges that they became. What is already in the network is cut, but never moved.
pub fn add_curves(model: &mut Model, curves: &[Curve], tolerance: f64) -> Vec<EdgeId> {
    join_curves(model, curves, tolerance, |_, _| true, Model::split_edge)
}

/// The same, joining them only to the edges that pass a test, and cutting those with `split`.
pub fn join_curves(
    model: &mut Model,
    curves: &[Curve],
    tolerance: f64,
    joins: impl Fn(&Model, EdgeId) -> bool,
    split: impl Fn(&mut Model, EdgeId, f64) -> EdgeSplit,
) -> Vec<EdgeId> {
    // A rail moves with its surface, so nothing can be tied to it.
    let is_loose = |id: EdgeId| model.follows_its_faces(id);
    let old: Vec<EdgeId> = model.edges().keys().copied().filter(|&id| joins(model, id) && !is_loose(id)).collect();
    let new: Vec<Curve> = curves.iter().flat_map(kinks::smooth_parts).collect();
    let all = old.iter().map(|&id| &model.edge(id).curve).chain(&new);
    let splines: Vec<Piecewise> = all.map(Curve::to_piecewise).collect();
    let index = CurveIndex::new(&splines);
    let mut stops = Stops {
        index: &index,
        tolerance,
        points: (0..splines.len()).flat_map(|curve| [0.0, 1.0].map(|t| CurvePoint { curve, t })).collect(),
        on_curve: (0..splines.len()).map(|curve| vec![2 * curve, 2 * curve + 1]).collect(),
    };
    let links = stops.links(old.len());
    let Stops { points, on_curve, .. } = &mut stops;
    on_curve.iter_mut().for_each(|list| list.sort_by(|&a, &b| points[a].t.total_cmp(&points[b].t)));
    let old_ends: Vec<VertexId> = old.iter().flat_map(|&id| model.edge(id).ends).collect();
    let sets = welded(&stops, &links, &old_ends);

    let mut vertices: HashMap<usize, VertexId> =
        old_ends.iter().enumerate().map(|(stop, &vertex)| (sets.root(stop), vertex)).collect();
    for (&id, list) in old.iter().zip(&stops.on_curve) {
        let mut end = 1.0;
        for &stop in list[1..list.len() - 1].iter().rev() {
            if let std::collections::hash_map::Entry::Vacant(vacancy) = vertices.entry(sets.root(stop)) {
                vacancy.insert(split(model, id, stops.points[stop].t / end).vertex);
                end = stops.points[stop].t;
            }
        }
    }
    for group in sets.groups() {
        vertices.entry(sets.root(group[0])).or_insert_with(|| model.add_vertex(meeting_point(&stops, &group)));
    }
    let mut added = vec![];
    for (curve, list) in new.iter().zip(&stops.on_curve[old.len()..]) {
        for pair in list.windows(2) {
            let ends = [pair[0], pair[1]].map(|stop| vertices[&sets.root(stop)]);
            let piece = curve.trimmed(stops.points[pair[0]].t, stops.points[pair[1]].t);
            let collapsed = ends[0] == ends[1] && piece.to_piecewise().length() < SHORT_CURVE * tolerance;
            if !collapsed && !has_edge_like(model, ends, &piece, tolerance) {
                added.push(model.add_edge(ends, &piece));
            }
        }
    }
    for vertex in vertices.into_values().collect::<std::collections::BTreeSet<_>>() {
        if model.edges_at(vertex).is_empty() {
            model.set(Change::Vertex(vertex, None));
        }
    }
    added
}

fn has_edge_like(model: &Model, ends: [VertexId; 2], curve: &Curve, tolerance: f64) -> bool {
    let (probes, reach) = (TWIN_PROBES.map(|t| curve.point(t)), TWIN_DISTANCE * tolerance);
    model.exits(ends[0]).filter(|&exit| model.end_of(exit) == ends[1]).any(|exit| {
        let bounds = model.edge(exit.edge).curve.bounds();
        let other = LazyCell::new(|| model.curve_of(exit));
        let is_near = |&point: &Vec3| (other.point(other.closest(point)) - point).norm() <= reach;
        probes.iter().all(|&point| bounds.distance(point) <= reach) && probes.iter().all(is_near)
    })
}

/// How many closed outlines some curves make, alone or by meeting exactly end to end. That is known without joining them.
pub fn ring_count(curves: &[Curve]) -> usize {
    let chains = Chains::of(&curves.iter().map(Curve::to_piecewise).collect::<Vec<_>>());
    let is_joined = |&own: &usize| curves[own].is_closed() || (chains.runs_on[2 * own] && chains.runs_on[2 * own + 1]);
    let is_ring = |chain: &&Vec<usize>| chain.iter().all(is_joined);
    chains.sets.groups().iter().filter(is_ring).count()
}

/// Joins linked stops, but never two existing vertices, nor the ends of a curve about as short as the tolerance.
fn welded(stops: &Stops, links: &[(usize, usize)], old_ends: &[VertexId]) -> DisjointSets {
    let mut sets = DisjointSets::new(stops.points.len());
    let mut existing: HashMap<usize, VertexId> = old_ends.iter().copied().enumerate().collect();
    let short =
        (0..stops.on_curve.len()).filter(|&curve| stops.index.curves[curve].length() < SHORT_CURVE * stops.tolerance);
    // For each set, the stops that it must stay apart from.
    let mut apart: HashMap<usize, Vec<usize>> =
        short.flat_map(|c| [(2 * c, vec![2 * c + 1]), (2 * c + 1, vec![2 * c])]).collect();
    for &(a, b) in links {
        let (a, b) = (sets.root(a), sets.root(b));
        let collapses = apart.get(&a).is_some_and(|others| others.iter().any(|&other| sets.root(other) == b));
        if a == b || collapses || existing.get(&a).zip(existing.get(&b)).is_some_and(|(a, b)| a != b) {
            continue;
        }
        sets.join(a, b);
        let (root, merged) = if sets.root(a) == a { (a, b) } else { (b, a) };
        if let Some(vertex) = existing.remove(&merged) {
            existing.insert(root, vertex);
        }
        if let Some(others) = apart.remove(&merged) {
            apart.entry(root).or_default().extend(others);
        }
    }
    sets
}

/// A curve that runs through stays where it is, and those that end here come to it.
fn meeting_point(stops: &Stops, group: &[usize]) -> Vec3 {
    let through: Vec<usize> = group.iter().copied().filter(|&stop| stop >= 2 * stops.on_curve.len()).collect();
    let deciding = if through.is_empty() { group } else { &through };
    let first = stops.point(deciding[0]);
    first + mean(deciding.iter().map(|&stop| stops.point(stop) - first))
}
