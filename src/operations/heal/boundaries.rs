//! The loops that a closure gives each surface.
//!
//! A surface's boundary is a sum: the edges of the rim that it was given, the new edges beside it, and the whole boundary of
//! each neighbour that runs on. An edge that is there both ways cancels. So a neighbour grows or shrinks alike, and two halves
//! of one face become one.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::closure::Closure;
use super::covers::Cover;
use super::site::Site;
use crate::error::{Result, bail, ensure};
use crate::math::precision::SIX_DIGITS;
use crate::math::{Bounds, Curve, EllipticArc, Vec3, polygon, steps};
use crate::model::{Coedge, EdgeId, FaceId, Model, VertexId};
use crate::part::{Part, PartCoedge, PartEdge};

#[derive(Default)]
pub struct Boundary {
    /// With the surface on their left, seen from outside.
    coedges: Vec<PartCoedge>,
    /// The neighbours that it takes the place of.
    pub replaced: BTreeSet<FaceId>,
}

/// The edges round a hole and the new ones, as a part.
#[derive(Default)]
pub struct Boundaries {
    pub part: Part,
    /// By carrier.
    pub surfaces: BTreeMap<usize, Boundary>,
    /// What the model has already.
    pub vertices: BTreeMap<VertexId, usize>,
    pub edges: BTreeMap<EdgeId, usize>,
}

impl Boundaries {
    pub fn new(model: &Model, site: &Site, cover: &Cover, closure: &Closure) -> Self {
        let mut all = Self::default();
        for (edge, carrier) in
            site.edges.iter().zip(&cover.carriers).filter_map(|(edge, carrier)| Some((edge, (*carrier)?)))
        {
            let mut coedges = vec![edge.coedge];
            if edge.own == Some(carrier) && all.surfaces.entry(carrier).or_default().replaced.insert(edge.face) {
                let face = model.face(edge.face);
                coedges.extend(face.coedges().map(|coedge| face.outward(coedge)));
            }
            let coedges: Vec<PartCoedge> = coedges.into_iter().map(|coedge| all.coedge(model, coedge)).collect();
            all.surfaces.entry(carrier).or_default().coedges.extend(coedges);
        }
        let mut added = HashMap::new();
        for new in &closure.edges {
            let ends = new.ends.map(|end| match site.edges.get(end) {
                Some(edge) => all.vertex(model, model.start_of(edge.coedge)),
                None => *added.entry(end).or_insert_with(|| all.part.add_vertex(closure.vertices[end])),
            });
            all.part.edges.push(PartEdge { ends, curve: new.curve.clone() });
            for (side, reversed) in new.sides.into_iter().zip([false, true]) {
                all.surfaces
                    .entry(side)
                    .or_default()
                    .coedges
                    .push(PartCoedge { edge: all.part.edges.len() - 1, reversed });
            }
        }
        for boundary in all.surfaces.values_mut() {
            let present: HashSet<PartCoedge> = boundary.coedges.iter().copied().collect();
            boundary.coedges.retain(|own| !present.contains(&own.opposite()));
        }
        let on_rim: BTreeSet<usize> = closure.edges.iter().flat_map(|new| new.ends).collect();
        for edge in on_rim.into_iter().filter_map(|end| site.edges.get(end)) {
            all.merge_edges_at(model, model.start_of(edge.coedge));
        }
        all
    }

    fn vertex(&mut self, model: &Model, id: VertexId) -> usize {
        *self.vertices.entry(id).or_insert_with(|| self.part.add_vertex(model.vertices()[&id]))
    }

    fn coedge(&mut self, model: &Model, Coedge { edge: id, reversed }: Coedge) -> PartCoedge {
        if !self.edges.contains_key(&id) {
            let ends = model.edge(id).ends.map(|end| self.vertex(model, end));
            self.edges.insert(id, self.part.edges.len());
            self.part.edges.push(PartEdge { ends, curve: model.edge(id).curve.clone() });
        }
        PartCoedge { edge: self.edges[&id], reversed }
    }

    /// Makes one edge of the only two at a vertex, if they are one line or arc, or if one runs back along the other.
    fn merge_edges_at(&mut self, model: &Model, id: VertexId) {
        let vertex = self.vertices[&id];
        let is_rebuilt = |face: &FaceId| self.surfaces.values().any(|boundary| boundary.replaced.contains(face));
        let in_use = self.surfaces.values().flat_map(|boundary| &boundary.coedges);
        let exits: Vec<PartCoedge> = in_use.copied().filter(|&own| self.part.start_of(own) == vertex).collect();
        let [first, second] = exits[..] else { return };
        if first.edge == second.edge
            || !model.edges_at(id).iter().flat_map(|&edge| model.faces_on(edge)).all(is_rebuilt)
        {
            return;
        }
        let curve = |own: PartCoedge| {
            let curve = &self.part.edges[own.edge].curve;
            if own.reversed { curve.reversed() } else { curve.clone() }
        };
        let Some(curve) = merged(curve(first.opposite()), curve(second)) else { return };
        let ends = [first, second].map(|own| self.part.start_of(own.opposite()));
        self.part.edges.push(PartEdge { ends, curve });
        let whole = PartCoedge { edge: self.part.edges.len() - 1, reversed: false };
        for boundary in self.surfaces.values_mut() {
            boundary.coedges.retain(|own| own.edge != first.edge);
            for own in boundary.coedges.iter_mut().filter(|own| own.edge == second.edge) {
                *own = if *own == second { whole } else { whole.opposite() };
            }
        }
    }

    /// Two that touch at a vertex stay two.
    pub fn loops(&self, carrier: usize) -> Result<Vec<Vec<PartCoedge>>> {
        let mut leaving: BTreeMap<usize, Vec<PartCoedge>> = BTreeMap::new();
        for &own in &self.surfaces[&carrier].coedges {
            leaving.entry(self.part.start_of(own)).or_default().push(own);
        }
        let mut loops = vec![];
        while let Some(start) = leaving.iter().find(|(_, exits)| !exits.is_empty()).map(|(&vertex, _)| vertex) {
            let mut path: Vec<PartCoedge> = vec![];
            let mut here = start;
            loop {
                let Some(next) = leaving.get_mut(&here).and_then(Vec::pop) else { bail!("a loop does not close") };
                path.push(next);
                here = self.part.start_of(next.opposite());
                if let Some(index) = path.iter().position(|&own| self.part.start_of(own) == here) {
                    loops.push(path.split_off(index));
                }
                if path.is_empty() {
                    break;
                }
            }
        }
        ensure!(!loops.is_empty(), "nothing is left of a face");
        Ok(loops)
    }
}

/// One curve for two of which the second starts where the first ends.
fn merged(first: Curve, second: Curve) -> Option<Curve> {
    let [one, other] = [&first, &second].map(Curve::to_piecewise);
    if one.tangent(1.0).dot(&other.tangent(0.0)) < 0.0 {
        let (curve, range) = match one.length() > other.length() {
            true => (first, [0.0, one.closest(second.end())]),
            false => (second, [other.closest(first.start()), 1.0]),
        };
        return (range[1] - range[0] > SIX_DIGITS).then(|| curve.trimmed(range[0], range[1]));
    }
    let points: Vec<Vec3> = steps(8).map(|t| one.point(t)).chain(steps(8).skip(1).map(|t| other.point(t))).collect();
    let allowed = SIX_DIGITS * Bounds::of(points.iter().copied()).diagonal();
    let ends = [first.start(), second.end()];
    if points.iter().all(|&point| (polygon::nearest_on_segment(ends, point) - point).norm() <= allowed) {
        return Some(Curve::bezier(ends.into()));
    }
    EllipticArc::circular_through(&points, allowed)?.to_curve().ok()
}
