//! The pieces that faces fall into, and the shape that some of them make.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::Arrangement;
use crate::error::{Result, bail};
use crate::math::{Bounds, DisjointSets, Vec2, Vec3, lerp, min_by_score, polygon, short_point};
use crate::part::{Circuit, PartCoedge, reverse};
use crate::solids::assembly::{Plan, assemble, trace};
use crate::solids::shape::{Shape, ShapeFace};

/// An outline has a chord for each so many radians that its edge turns, and at least so many for each edge.
const CHORD_TURN: f64 = 0.04;
const MIN_CHORDS: usize = 10;
/// A piece is sampled on so many lines, in the middle of each stretch that lies within it.
const SCAN_LINES: usize = 7;
/// Samples that are nearer to its outline than this fraction of the best are left out.
const MIN_CLEARANCE: f64 = 0.25;

#[derive(Clone)]
pub struct Piece {
    pub face: usize,
    pub half_edges: Vec<PartCoedge>,
    /// Points well within it, the best first.
    pub samples: Vec<Vec3>,
    /// Whether it is to face the other way than its face.
    pub is_turned: bool,
}

impl Piece {
    pub fn turned_over(&self) -> Self {
        let half_edges = self.half_edges.iter().map(|own| own.opposite()).collect();
        Self { half_edges, is_turned: !self.is_turned, ..self.clone() }
    }
}

impl Arrangement {
    /// Of all faces in turn. An imprinted edge that divides nothing is in no piece.
    pub fn pieces(&self) -> Result<Vec<Piece>> {
        let all: Vec<Result<Vec<Piece>>> =
            (0..self.shape.faces.len()).into_par_iter().map(|face| self.pieces_of(face)).collect();
        Ok(all.into_iter().collect::<Result<Vec<_>>>()?.concat())
    }

    fn pieces_of(&self, index: usize) -> Result<Vec<Piece>> {
        let face = &self.shape.faces[index];
        let piece = |half_edges: Vec<PartCoedge>, outlines: &[Vec<Vec2>]| {
            let samples = inner_points(outlines).into_iter().map(|at| face.region.trimmed.jet(at).value).collect();
            Piece { face: index, half_edges, samples, is_turned: false }
        };
        let dividing = self.without_loose_ends(index);
        if dividing.is_empty() {
            return Ok(vec![piece(face.half_edges().collect(), &face.region.trimmed.outlines)]);
        }
        let both_ways = dividing.iter().flat_map(|&edge| [false, true].map(|reversed| PartCoedge { edge, reversed }));
        let half_edges: Vec<PartCoedge> = face.half_edges().chain(both_ways).collect();
        let loops = trace(&self.shape.wire, &half_edges, |point| face.foot(point).normal)?;
        let outlines: Vec<Vec<Vec2>> = loops.iter().map(|coedges| self.outline(face, coedges)).collect();
        let area = |k: usize| polygon::signed_area(&outlines[k]);
        let (outer, holes): (Vec<usize>, Vec<usize>) = (0..loops.len()).partition(|&k| area(k) > 0.0);
        let mut groups: Vec<Vec<usize>> = outer.iter().map(|&k| vec![k]).collect();
        for hole in holes {
            let is_beside = |k: usize| loops[k].iter().any(|own| loops[hole].contains(&own.opposite()));
            let probe = outlines[hole][MIN_CHORDS / 2];
            let surrounds =
                |&group: &usize| !is_beside(outer[group]) && polygon::contains(&outlines[outer[group]..][..1], probe);
            let Some(group) = min_by_score((0..outer.len()).filter(surrounds), |&group| area(outer[group])) else {
                bail!("a face cannot be divided at {}", short_point(face.region.trimmed.jet(probe).value))
            };
            groups[group].push(hole);
        }
        let of_group = |group: Vec<usize>| {
            let own: Vec<Vec<Vec2>> = group.iter().map(|&k| outlines[k].clone()).collect();
            piece(group.iter().flat_map(|&k| loops[k].clone()).collect(), &own)
        };
        Ok(groups.into_iter().map(of_group).collect())
    }

    /// The edges within a face that have another at both ends.
    fn without_loose_ends(&self, face: usize) -> BTreeSet<usize> {
        let ends = |edge: usize| self.shape.wire.edges[edge].ends;
        let mut valences: BTreeMap<usize, usize> = BTreeMap::new();
        let own = self.shape.faces[face].half_edges().map(|own| own.edge);
        own.chain(self.imprints[face].iter().copied())
            .flat_map(ends)
            .for_each(|end| *valences.entry(end).or_default() += 1);
        let mut edges = self.imprints[face].clone();
        while let Some(&loose) = edges.iter().find(|&&edge| ends(edge).iter().any(|end| valences[end] == 1)) {
            edges.remove(&loose);
            ends(loose).into_iter().for_each(|end| *valences.entry(end).or_default() -= 1);
        }
        edges
    }

    /// In the unit square of the face's window, counter-clockwise round what the half-edges bound.
    fn outline(&self, face: &ShapeFace, half_edges: &[PartCoedge]) -> Vec<Vec2> {
        let mut coedges = half_edges.to_vec();
        if face.flipped {
            reverse(&mut coedges);
        }
        let (projector, window) = (face.region.projector(), &face.region.trimmed.window);
        let mut outline = vec![];
        for trail in Circuit::new(&self.shape.wire, projector, &coedges).trails {
            let length = trail.curve.length();
            let parameters =
                trail.curve.divided(|step, turn| MIN_CHORDS as f64 * step / length + turn / CHORD_TURN, MIN_CHORDS);
            outline.extend(parameters.into_iter().map(|t| trail.foot(projector, t)));
        }
        let middle = Bounds::of(outline.iter().map(|at| at.push(0.0))).center().xy();
        let shift = window.chart.turns_toward(middle, window.parameters(Vec2::repeat(0.5))) - window.corner;
        outline.into_iter().map(|at| (at + shift).component_div(&window.size)).collect()
    }

    /// The faces that these pieces make. Pieces of one face become one again where they touch, and so do flush ones of two
    /// analytic faces that met only here.
    pub fn shape_of(&self, pieces: &[Piece]) -> Result<Shape> {
        let (kept, plans) = self.plans_of(pieces);
        assemble(self.shape.wire.clone(), kept, plans)
    }

    /// The faces among those that are as they were, and plans for the others.
    pub fn plans_of(&self, pieces: &[Piece]) -> (Vec<ShapeFace>, Vec<Plan>) {
        let faces = &self.shape.faces;
        let mut sets = DisjointSets::new(pieces.len());
        let owners: BTreeMap<PartCoedge, usize> = pieces
            .iter()
            .enumerate()
            .flat_map(|(k, piece)| piece.half_edges.iter().map(move |&own| (own, k)))
            .collect();
        for (own, &k) in owners.iter().filter(|(own, _)| !own.reversed) {
            if let Some(&other) = owners.get(&own.opposite())
                && self.are_one_face(&pieces[k], &pieces[other], own.edge)
            {
                sets.join(k, other);
            }
        }
        let (mut kept, mut plans) = (vec![], vec![]);
        for group in sets.groups() {
            let first = &pieces[group[0]];
            let face = if first.is_turned { faces[first.face].turned_over() } else { faces[first.face].clone() };
            let half_edges: Vec<PartCoedge> = group.iter().flat_map(|&k| pieces[k].half_edges.clone()).collect();
            let all: BTreeSet<PartCoedge> = half_edges.iter().copied().collect();
            let own: BTreeSet<PartCoedge> = face.half_edges().collect();
            let is_whole = all.is_superset(&own) && all.difference(&own).all(|extra| all.contains(&extra.opposite()));
            if is_whole && !self.retrimmed.contains(&first.face) && group.iter().all(|&k| pieces[k].face == first.face)
            {
                kept.push(face);
            } else {
                plans.push(Plan::like(&face, half_edges));
            }
        }
        (kept, plans)
    }

    fn are_one_face(&self, first: &Piece, second: &Piece, edge: usize) -> bool {
        if first.face == second.face {
            return first.is_turned == second.is_turned;
        }
        let [own, other] = [first, second].map(|piece| &self.shape.faces[piece.face]);
        let met_here = [first, second]
            .iter()
            .any(|piece| self.is_imprinted(piece.face, edge) || self.retrimmed.contains(&piece.face));
        met_here && own.shares_surface(other, first.is_turned == second.is_turned, self.tolerance)
    }
}

/// Within the outlines, those farthest from them first.
fn inner_points(outlines: &[Vec<Vec2>]) -> Vec<Vec2> {
    let Bounds { min, max } = Bounds::of(outlines[0].iter().map(|at| at.push(0.0)));
    let mut points = vec![];
    for line in 0..SCAN_LINES {
        // Off the middle, where a symmetric shape has its coincidences.
        let v = lerp(min.y, max.y, (line as f64 + 0.43) / SCAN_LINES as f64);
        let crossings = polygon::crossings(outlines, v);
        let middles = crossings.chunks_exact(2).map(|ends| Vec2::new(lerp(ends[0], ends[1], 0.47), v));
        points.extend(middles.map(|at| (polygon::distance(outlines, at), at)));
    }
    points.sort_by(|a, b| b.0.total_cmp(&a.0));
    let least = points.first().map_or(0.0, |best| MIN_CLEARANCE * best.0);
    points.into_iter().filter(|point| point.0 >= least).take(2 * SCAN_LINES).map(|point| point.1).collect()
}
