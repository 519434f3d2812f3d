//! From a closure's loops to faces of the model, and the checks that those must pass.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rayon::prelude::*;

use super::boundaries::Boundaries;
use super::closure::Closure;
use super::covers::Cover;
use super::site::{Carrier, Site};
use crate::analysis::{Facets, VISIBLE_CREASE_DEGREES, clashes_of_new};
use crate::error::{Result, bail, ensure};
use crate::fairing::Continuity;
use crate::geometry::{Chart, ChartProjector, Trimmed};
use crate::math::{Bounds, Vec3, angle, min_by_score, short_point};
use crate::model::{Change, Coedge, EdgeId, Face, FaceId, Model, VertexId};
use crate::operations::divide::faces_near;
use crate::part::{Part, PartCoedge, PartFace, is_creased};
use crate::schemes::Scheme;
use crate::solve;

/// Faces whose normals differ by more degrees meet in a knife edge, which few parts have; beyond the second, they lie on each
/// other.
const KNIFE_DEGREES: f64 = 125.0;
const FOLDED_DEGREES: f64 = 177.0;
/// A new face that runs on from its neighbours by this mean cosine has its outside where they have.
const RUNS_ON: f64 = 0.6;

/// What a closure came to.
pub struct Rebuilt {
    pub faces: Vec<FaceId>,
    pub knife_edges: usize,
}

/// One of the part's faces, with what the model is to know of it.
struct Bounded {
    index: usize,
    chart: Chart,
    carrier: usize,
}

pub struct Rebuild<'a> {
    pub site: &'a Site,
    pub cover: &'a Cover,
    pub tolerance: f64,
    /// Whether a neighbour may lose area.
    pub may_shrink: bool,
}

impl Rebuild<'_> {
    /// Fails if the faces would not be sound, and then leaves the model to be rolled back.
    pub fn apply(&self, model: &mut Model, closure: &Closure) -> Result<Rebuilt> {
        let mut boundaries = Boundaries::new(model, self.site, self.cover, closure);
        let mut bounded = vec![];
        let all_loops: Vec<_> = self
            .cover
            .used()
            .into_iter()
            .map(|carrier| Ok((carrier, boundaries.loops(carrier)?)))
            .collect::<Result<_>>()?;
        for (carrier, loops) in all_loops {
            let chart = self.chart_for(carrier, closure);
            let indices = self.add_faces(&mut boundaries.part, carrier, &chart, loops)?;
            bounded.extend(indices.into_iter().map(|index| Bounded { index, chart: chart.clone(), carrier }));
        }
        let part = &boundaries.part;
        let lay_out = |own: &Bounded| Ok(part.lay_out(&part.faces[own.index].loops, own.chart.clone())?.into());
        let surfaces: Vec<Trimmed> = bounded.iter().map(lay_out).collect::<Result<_>>()?;
        for (&carrier, boundary) in &boundaries.surfaces {
            let old: Vec<&Trimmed> =
                boundary.replaced.iter().filter_map(|&id| Some(&model.face(id).solved.as_ref()?.surface)).collect();
            let new: Vec<&Trimmed> =
                bounded.iter().zip(&surfaces).filter(|(own, _)| own.carrier == carrier).map(|pair| pair.1).collect();
            self.check_regions(&old, &new)?;
        }
        let known: BTreeSet<EdgeId> = boundaries.edges.keys().copied().collect();
        let faces = self.commit(model, &boundaries, &bounded, surfaces);
        let mut changed: BTreeSet<EdgeId> =
            faces.iter().flat_map(|&id| model.face(id).edges()).filter(|edge| !known.contains(edge)).collect();
        changed.extend(
            self.cover
                .edges()
                .map(|edge| self.site.edges[edge].coedge.edge)
                .filter(|edge| model.edges().contains_key(edge)),
        );
        let mut knife_edges = 0;
        for edge in changed {
            let degrees = crease_degrees(model, edge);
            ensure!(degrees < FOLDED_DEGREES, "two faces would lie on each other");
            knife_edges += usize::from(degrees > KNIFE_DEGREES);
            let continuity = if is_creased(model, edge) { Continuity::G0 } else { Continuity::G1 };
            if model.is_sewn(edge) {
                model.change_edge(edge, |edge| edge.continuity = continuity);
            }
        }
        // A patch beside the hole stays as it is, so its edge gets the continuity that it happens to have.
        for edge in self.cover.edges().map(|edge| &self.site.edges[edge]).filter(|edge| edge.own.is_none()) {
            let normal =
                model.fixed_border(edge.coedge.edge).map_or(Vec3::zeros(), |border| border.contact(0.5).normal);
            let is_sharp = angle(normal, edge.samples.middle_normal()).to_degrees() > VISIBLE_CREASE_DEGREES;
            model.change_edge(edge.coedge.edge, |edge| {
                edge.continuity = if is_sharp { Continuity::G0 } else { Continuity::G1 }
            });
        }
        faces.iter().try_for_each(|&id| model.validate_face(id))?;
        let of_new = Bounds::of_curves(closure.edges.iter().map(|edge| edge.curve.to_piecewise()));
        check_clashes(model, &faces, self.site.bounds(self.cover.edges()).union(of_new))?;
        Ok(Rebuilt { faces, knife_edges })
    }

    /// A neighbour keeps its very surface if that reaches far enough.
    fn chart_for(&self, carrier: usize, closure: &Closure) -> Chart {
        let Carrier { projector, original } = &self.site.carriers[carrier];
        let new = closure
            .edges
            .iter()
            .filter(|edge| edge.sides.contains(&carrier))
            .flat_map(|edge| edge.curve.to_piecewise().polyline(16));
        let given = self.cover.edges().filter(|&edge| self.cover.carriers[edge] == Some(carrier));
        let points: Vec<Vec3> =
            new.chain(given.flat_map(|edge| self.site.edges[edge].samples.points.iter().copied())).collect();
        let reaches =
            |chart: &&Chart| **chart == projector.chart || ChartProjector::new(chart).holds(&points, self.tolerance);
        original.as_ref().map(|own| &own.chart).filter(reaches).unwrap_or(&projector.chart).clone()
    }

    /// A new surface has no outside yet. On a closed one, loops bound a face either way, and the smaller is taken.
    fn add_faces(
        &self,
        part: &mut Part,
        carrier: usize,
        chart: &Chart,
        loops: Vec<Vec<PartCoedge>>,
    ) -> Result<Vec<usize>> {
        let Carrier { projector, original } = &self.site.carriers[carrier];
        let given: Vec<_> = self
            .cover
            .edges()
            .filter(|&edge| self.cover.carriers[edge] == Some(carrier))
            .map(|edge| &self.site.edges[edge])
            .collect();
        let cosines = given
            .iter()
            .map(|edge| projector.project(edge.samples.middle(), None).normal.dot(&edge.samples.middle_normal()));
        let agreement = cosines.sum::<f64>() / given.len() as f64;
        let sides = match original {
            Some(original) if given.iter().any(|edge| edge.own == Some(carrier)) => vec![original.flipped],
            _ if chart.is_closed() && agreement.abs() > RUNS_ON => vec![agreement < 0.0],
            _ => vec![false, true],
        };
        let attempt = |flipped: bool| {
            let template = PartFace::on((*chart.surface).clone(), flipped);
            let mut part = part.clone();
            let faces = part.add_bounded_faces(chart, &template, loops.clone())?;
            Ok((part, faces))
        };
        let attempts: Vec<Result<(Part, Vec<usize>)>> = sides.into_iter().map(attempt).collect();
        let area = |attempt: &Result<(Part, Vec<usize>)>| {
            let Ok((part, faces)) = attempt else { return f64::INFINITY };
            let area = |&face: &usize| {
                part.lay_out(&part.faces[face].loops, chart.clone()).map_or(f64::MAX, |own| Trimmed::from(own).area())
            };
            if chart.is_closed() { faces.iter().map(area).sum() } else { 0.0 }
        };
        let Some(best) = min_by_score(attempts, area) else { bail!("a surface has no side") };
        let faces;
        (*part, faces) = best?;
        Ok(faces)
    }

    fn check_regions(&self, old: &[&Trimmed], new: &[&Trimmed]) -> Result<()> {
        // A face whose outline seemed to cross itself before, in a cusp, will again.
        let were_regions = old.iter().all(|surface| surface.is_a_region());
        ensure!(!were_regions || new.iter().all(|surface| surface.is_a_region()), "a face's loops would cross");
        let [before, after] = [old, new].map(|surfaces| surfaces.iter().map(|surface| surface.area()).sum::<f64>());
        /// Areas are integrated to about this fraction.
        const AREA_ERROR: f64 = 1e-3;
        ensure!(self.may_shrink || after > before * (1.0 - AREA_ERROR), "a face would lose a part of itself");
        ensure!(
            new.iter().all(|surface| surface.area() > self.tolerance * self.tolerance),
            "a face would have no area"
        );
        Ok(())
    }

    /// A rebuilt neighbour keeps its id, name and colour. A new face takes the colour and the body of one beside it.
    fn commit(
        &self,
        model: &mut Model,
        boundaries: &Boundaries,
        bounded: &[Bounded],
        surfaces: Vec<Trimmed>,
    ) -> Vec<FaceId> {
        let part = &boundaries.part;
        let given =
            |carrier: usize| self.cover.edges().find(|&edge| self.cover.carriers[edge] == Some(carrier)).unwrap_or(0);
        let beside: BTreeMap<usize, Face> = boundaries
            .surfaces
            .keys()
            .map(|&carrier| (carrier, model.face(self.site.edges[given(carrier)].face).clone()))
            .collect();
        let mut replaced: BTreeMap<usize, Vec<(FaceId, Face)>> = BTreeMap::new();
        for (&carrier, boundary) in &boundaries.surfaces {
            for &id in boundary.replaced.iter().rev() {
                replaced.entry(carrier).or_default().push((id, model.face(id).clone()));
                model.set(Change::Face(id, None));
            }
        }
        let mut vertices: BTreeMap<usize, VertexId> =
            boundaries.vertices.iter().map(|(&id, &index)| (index, id)).collect();
        let mut edges: BTreeMap<usize, EdgeId> = boundaries.edges.iter().map(|(&id, &index)| (index, id)).collect();
        for cut in &part.cuts {
            if let Some(&id) = edges.get(&cut.edge) {
                let split = model.split_edge_exactly(id, cut.t);
                edges.insert(cut.second, split.second);
                vertices.insert(cut.vertex, split.vertex);
            }
        }
        let mut coedge = |model: &mut Model, &PartCoedge { edge, reversed }: &PartCoedge| {
            let add = || {
                let ends = part.edges[edge]
                    .ends
                    .map(|end| *vertices.entry(end).or_insert_with(|| model.add_vertex(part.vertices[end])));
                model.add_tolerant_edge(ends, part.edges[edge].curve.clone(), Continuity::G1)
            };
            Coedge { edge: *edges.entry(edge).or_insert_with(add), reversed }
        };
        let mut faces = vec![];
        for &Bounded { index, carrier, .. } in bounded {
            let (id, like) = replaced.get_mut(&carrier).and_then(Vec::pop).unwrap_or_else(|| {
                (FaceId(model.next_ids().face), Face { name: String::new(), ..beside[&carrier].clone() })
            });
            let Face { name, hidden, locked, color, source, .. } = like;
            let mut face = Face {
                name,
                hidden,
                locked,
                color,
                source,
                flipped: part.faces[index].flipped,
                ..Face::new(vec![], Scheme::Fixed)
            };
            face.set_loops(
                part.faces[index].loops.iter().map(|own| own.iter().map(|own| coedge(model, own)).collect()).collect(),
            );
            model.set(Change::Face(id, Some(Arc::new(face))));
            faces.push(id);
        }
        for unused in edges.into_values().filter(|&edge| model.faces_on(edge).is_empty()).collect::<Vec<_>>() {
            model.remove_edge(unused);
        }
        solve::store_surfaces(model, faces.iter().copied().zip(surfaces).collect());
        faces
    }
}

/// Between the fixed faces on an edge, at its middle.
pub fn crease_degrees(model: &Model, edge: EdgeId) -> f64 {
    let normals: Vec<Vec3> = model
        .faces_on(edge)
        .iter()
        .filter_map(|&id| Some(model.fixed_border_of(id, edge)?.contact(0.5).normal))
        .collect();
    if let [first, second] = normals[..] { angle(first, second).to_degrees() } else { 0.0 }
}

/// Only round the hole, and within its own body: the rest is as its maker meant it.
pub fn check_clashes(model: &Model, faces: &[FaceId], hole: Bounds) -> Result<()> {
    let room = hole.grown(hole.diagonal() / 4.0);
    let body: BTreeSet<FaceId> = model.shells_of(faces).into_iter().collect();
    let others = faces_near(model, &room).into_iter().filter(|id| body.contains(id) && !faces.contains(id));
    let patches = faces.iter().copied().chain(others).filter_map(|id| Some((id, solve::patch(model, id).ok()?)));
    let near = solve::open_body_of(model, patches.collect());
    let facets: Vec<Facets> = near.originals().par_iter().map(Facets::new).collect();
    match clashes_of_new(&near, &facets, faces.len()).iter().find(|clash| room.meets(&Bounds::of([clash.place]))) {
        Some(clash) => bail!("faces would pass through each other at {}", short_point(clash.place)),
        None => Ok(()),
    }
}
