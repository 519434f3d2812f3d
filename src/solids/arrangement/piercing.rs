//! Where edges pass through faces, and which lie in them.
//!
//! An edge's height over the surface is sampled, the more finely the nearer it is and the more either turns. Heights within the
//! tolerance count as neither sign, so an edge that ends on a face, or runs along it, does not also pierce it.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::Arrangement;
use super::contacts::Contact;
use crate::math::{Piecewise, Vec3, angle, roots};
use crate::solids::region::Region;

/// Between samples, the edge and the surface's normal turn by at most so many radians, unless they are far apart.
const MAX_TURN: f64 = 0.25;
const MAX_HALVINGS: usize = 12;
/// A point that is this much farther from the surface than it stands over it lies beyond its border.
const OFF_THE_NORMAL: f64 = 1.01;
/// A piercing is found to this fraction of the tolerance.
const PRECISION: f64 = 1e-5;
/// An edge lies in a face if it does at these parameters.
const PROBES: [f64; 5] = [0.5, 0.1, 0.3, 0.7, 0.9];

#[derive(Clone, Copy)]
struct Sample {
    t: f64,
    point: Vec3,
    tangent: Vec3,
    normal: Vec3,
    height: f64,
    /// From the surface, which is more than the height beyond its border.
    distance: f64,
}

impl Arrangement {
    /// Each edge with each face that it may meet, and does not have already.
    fn edges_against_faces(&self, pairs: &[[usize; 2]]) -> Vec<(usize, usize)> {
        let edges: Vec<BTreeSet<usize>> = (0..self.shape.faces.len()).map(|face| self.edges_of(face)).collect();
        let edges = &edges;
        let couples =
            pairs.iter().flat_map(|&[own, other]| edges[own].difference(&edges[other]).map(move |&edge| (edge, other)));
        couples.collect::<BTreeSet<_>>().into_iter().collect()
    }

    pub(super) fn pierce(&mut self, pairs: &[[usize; 2]], only_sections: bool) {
        let (reaches, curves) = (self.edge_reaches(), self.boxed_edges());
        let pierce = |(edge, face): (usize, usize)| {
            let (reach, region) = (reaches[edge].max(self.reach(face)), &self.shape.faces[face].region);
            let is_wanted = !only_sections || self.sections.contains(&edge);
            let is_near = is_wanted && curves[edge].bounds.grown(reach).meets(&region.bounds);
            let points = if is_near { piercings(&curves[edge].curve, region, reach) } else { vec![] };
            points.into_iter().map(move |point| Contact { point, reach })
        };
        let contacts = self.edges_against_faces(pairs).into_par_iter().flat_map_iter(pierce).collect();
        self.add_contacts(contacts);
    }

    pub(super) fn imprint(&mut self, pairs: &[[usize; 2]]) {
        let reaches = self.edge_reaches();
        let lies_in = |&(edge, face): &(usize, usize)| {
            let (curve, region) = (&self.shape.wire.edges[edge].curve, &self.shape.faces[face].region);
            let reach = reaches[edge].max(self.reach(face));
            PROBES.iter().all(|&t| region.holds(curve.point(t), reach))
                && region.contains(&region.foot(curve.point(0.5)))
        };
        let found: Vec<(usize, usize)> = self.edges_against_faces(pairs).into_par_iter().filter(lies_in).collect();
        found.into_iter().for_each(|(edge, face)| _ = self.imprints[face].insert(edge));
    }
}

fn piercings(curve: &Piecewise, region: &Region, reach: f64) -> Vec<Vec3> {
    let sample = |t: f64| {
        let (point, tangent) = curve.point_and_tangent(t);
        let foot = region.foot(point);
        let distance = (point - foot.jet.value).norm();
        Sample { t, point, tangent, normal: foot.normal, height: foot.height(point), distance }
    };
    let mut samples = vec![sample(0.0)];
    for t in curve.divided(|_, turn| turn / MAX_TURN, 4).into_iter().skip(1) {
        sample_up_to(&sample, &mut samples, sample(t), region, reach, 0);
    }
    samples.retain(|sample| sample.height.abs() > reach);
    let root = |pair: &[Sample]| {
        let heights = [pair[0].height, pair[1].height];
        curve.point(roots::between(|t| sample(t).height, [pair[0].t, pair[1].t], heights, PRECISION * reach))
    };
    let changes = samples.windows(2).filter(|pair| pair[0].height * pair[1].height < 0.0);
    changes.map(root).filter(|&point| region.holds(point, reach)).collect()
}

/// Adds `to`, after any samples that it takes not to miss a piercing on the way there.
fn sample_up_to(
    sample: &impl Fn(f64) -> Sample,
    samples: &mut Vec<Sample>,
    to: Sample,
    region: &Region,
    reach: f64,
    depth: usize,
) {
    let from = samples[samples.len() - 1];
    let length = (to.point - from.point).norm() * (1.0 + MAX_TURN);
    let clearance = |own: &Sample| own.distance.max(region.bounds.distance(own.point));
    let may_reach = clearance(&from) + clearance(&to) <= length + 2.0 * reach;
    let [first, last] = [from, to].map(|own| own.normal.dot(&own.tangent));
    let is_clear = [from, to].map(|own| own.height.abs() > reach);
    // The tangents of its height meet beyond the surface, so it may dip through and come back.
    let may_dip = first * last < 0.0
        && is_clear != [false; 2]
        && from.height.abs().min(to.height.abs()) < length * first.abs().max(last.abs());
    let is_beyond_border = [from, to].iter().any(|own| own.distance > own.height.abs() * OFF_THE_NORMAL + reach);
    let turns = angle(from.normal, to.normal) > MAX_TURN || angle(from.tangent, to.tangent) > 2.0 * MAX_TURN;
    if depth < MAX_HALVINGS && length > reach && may_reach && (turns || may_dip || is_beyond_border) {
        sample_up_to(sample, samples, sample((from.t + to.t) / 2.0), region, reach, depth + 1);
        return sample_up_to(sample, samples, to, region, reach, depth + 1);
    }
    samples.push(to);
}
