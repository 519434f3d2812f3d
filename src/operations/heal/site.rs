//! What healing knows of a hole: its rim and those near it, edge by edge, and the surfaces that end there.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ops::Range;

use crate::error::Result;
use crate::geometry::intersection::Ball;
use crate::geometry::primitives::EdgeSamples;
use crate::geometry::{Chart, ChartProjector, Patch, Trimmed, Window};
use crate::math::{Bounds, Vec3, largest};
use crate::model::{Coedge, EdgeId, FaceId, Model};
use crate::regions::Rim;
use crate::solve;

/// New edges are looked for within so many times a hole's diagonal of its middle. Two faces that met at 30° before they were
/// rounded meet again twice that far from the fillet.
const REACH: f64 = 2.0;
/// Surfaces meet if they come within this fraction of the hole's diagonal, or within so many times the widest gap that the
/// part has there already, but no more than the last fraction.
const MIN_TOLERANCE: f64 = 1e-5;
const GAP_FACTOR: f64 = 3.0;
const MAX_TOLERANCE: f64 = 5e-3;
/// An edge is a line or a circle if it keeps to one within this fraction of its own size too.
const FORM_TOLERANCE: f64 = 1e-4;
/// Points of a face that must lie on another's surface for the two to be one.
const SAME_SURFACE_PROBES: usize = 24;

/// A surface that new faces can lie on.
pub struct Carrier {
    /// Extended, where it is a spline.
    pub projector: ChartProjector,
    /// For a neighbour's surface.
    pub original: Option<Original>,
}

pub struct Original {
    pub chart: Chart,
    /// The outside is against S_u × S_v.
    pub flipped: bool,
}

pub struct RimEdge {
    /// With the hole on its left, seen from outside.
    pub coedge: Coedge,
    pub rim: usize,
    /// The face that it has, and the carrier of that if it is fixed.
    pub face: FaceId,
    pub own: Option<usize>,
    pub samples: EdgeSamples,
}

pub struct Site {
    pub edges: Vec<RimEdge>,
    /// The edges of each rim. The first is the one to be closed.
    pub rims: Vec<Range<usize>>,
    /// The neighbours' come first.
    pub carriers: Vec<Carrier>,
    /// The two long edges of each fillet or chamfer that was taken out from between two rims.
    pub strips: Vec<[usize; 2]>,
    /// The widest gap between a face and its edges, at the rims.
    gap: f64,
}

impl Site {
    pub fn new(model: &Model, rims: &[&Rim]) -> Result<Self> {
        let size = rims[0].size();
        let mut site =
            Self { edges: vec![], rims: vec![], carriers: vec![], strips: vec![], gap: widest_gap(model, rims[0]) };
        let tolerance = site.tolerance(size);
        let mut faces: BTreeMap<FaceId, (Patch, Option<usize>)> = BTreeMap::new();
        for (index, rim) in rims.iter().enumerate() {
            site.rims.push(site.edges.len()..site.edges.len() + rim.coedges.len());
            for &coedge in &rim.coedges {
                let id = model.faces_on(coedge.edge)[0];
                let face = model.face(id);
                if let Entry::Vacant(entry) = faces.entry(id) {
                    let patch = solve::patch(model, id)?;
                    let fixed = patch.trimmed().filter(|_| face.is_fixed());
                    let own = fixed.map(|fixed| site.carrier_of(fixed.surface(), face.flipped, size));
                    entry.insert((patch, own));
                }
                let (patch, own) = &faces[&id];
                let place = face.coedge_index(coedge.edge).unwrap_or(0);
                let normal = |t: f64| {
                    let normal = patch.sample(patch.rim_site(place, if coedge.reversed { 1.0 - t } else { t })).normal;
                    if face.flipped { -normal } else { normal }
                };
                let curve = &model.edge(coedge.edge).curve;
                let curve = if coedge.reversed { curve.reversed() } else { curve.clone() };
                let surface = patch.fixed_window().map(Window::surface).filter(|own| own.axes().is_some()).cloned();
                let samples = EdgeSamples::new(
                    &curve,
                    normal,
                    surface,
                    tolerance.min(FORM_TOLERANCE * curve.bounds().diagonal()),
                );
                site.edges.push(RimEdge { coedge, rim: index, face: id, own: *own, samples });
            }
        }
        Ok(site)
    }

    /// Faces on one surface, with one outside, get one carrier.
    fn carrier_of(&mut self, surface: &Trimmed, flipped: bool, size: f64) -> usize {
        let landmarks = surface.landmarks();
        let probes: Vec<Vec3> =
            landmarks.iter().step_by(landmarks.len().div_ceil(SAME_SURFACE_PROBES)).map(|at| at.1).collect();
        let sample = surface.sample(landmarks[landmarks.len() / 3].0);
        let is_same = |carrier: &Carrier| {
            let Some(original) = &carrier.original else { return false };
            let agrees = || carrier.projector.project(sample.position, None).normal.dot(&sample.normal) > 0.0;
            original.chart.surface.kind() == surface.window.surface().kind()
                && carrier
                    .projector
                    .holds(&probes, MIN_TOLERANCE * size.min(Bounds::of(probes.iter().copied()).diagonal()))
                && agrees() == (original.flipped == flipped)
        };
        self.carriers.iter().position(is_same).unwrap_or_else(|| {
            let chart = surface.window.chart.clone();
            let projector = ChartProjector::new(&chart.extended(size));
            self.carriers.push(Carrier { projector, original: Some(Original { chart, flipped }) });
            self.carriers.len() - 1
        })
    }

    /// `removed` are the edges of each face that was taken out.
    pub fn find_strips(&mut self, removed: &[Vec<EdgeId>]) {
        for edges in removed {
            let mut own: Vec<usize> =
                (0..self.edges.len()).filter(|&edge| edges.contains(&self.edges[edge].coedge.edge)).collect();
            own.sort_by(|&a, &b| self.bounds([b]).diagonal().total_cmp(&self.bounds([a]).diagonal()));
            let lies_across = |&&other: &&usize| {
                self.edges[other].rim != self.edges[own[0]].rim && self.edges[other].own != self.edges[own[0]].own
            };
            self.strips.extend(own.iter().find(lies_across).map(|&other| [own[0], other]));
        }
    }

    /// The edge after this one in its rim.
    pub fn next(&self, edge: usize) -> usize {
        let Range { start, end } = self.rims[self.edges[edge].rim];
        if edge + 1 == end { start } else { edge + 1 }
    }

    pub fn bounds(&self, edges: impl IntoIterator<Item = usize>) -> Bounds {
        Bounds::of(edges.into_iter().flat_map(|edge| self.edges[edge].samples.points.iter().copied()))
    }

    pub fn ball(&self, edges: impl IntoIterator<Item = usize>) -> Ball {
        let bounds = self.bounds(edges);
        Ball { center: bounds.center(), radius: REACH * bounds.diagonal() }
    }

    /// For a hole with this diagonal.
    pub fn tolerance(&self, size: f64) -> f64 {
        (GAP_FACTOR * self.gap).clamp(MIN_TOLERANCE * size, MAX_TOLERANCE * size)
    }
}

/// Of all edges at a rim's vertices, from their faces and from those vertices.
fn widest_gap(model: &Model, rim: &Rim) -> f64 {
    let exits = rim.coedges.iter().flat_map(|&coedge| model.exits(model.start_of(coedge)));
    let gaps = |exit: Coedge| {
        let at_vertex = (model.curve_of(exit).point(0.0) - model.vertices()[&model.start_of(exit)]).norm();
        let borders = model.faces_on(exit.edge).iter().filter_map(move |&face| model.fixed_border_of(face, exit.edge));
        borders.map(|border| border.gap().amount).chain([at_vertex])
    };
    largest(exits.flat_map(gaps))
}
