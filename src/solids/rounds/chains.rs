//! Edges that run on smoothly from each other, and what lies between them round a vertex.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::spine::Supports;
use crate::math::angle;
use crate::part::PartCoedge;
use crate::solids::shape::{SMOOTH, Shape};

pub fn sharp_edges(body: &Shape) -> BTreeSet<usize> {
    body.sides()
        .into_par_iter()
        .enumerate()
        .filter(|&(edge, sides)| body.is_sharp(edge, sides))
        .map(|own| own.0)
        .collect()
}

fn runs_on(body: &Shape, arriving: PartCoedge, leaving: PartCoedge) -> bool {
    body.wire.end_of(arriving) == body.wire.start_of(leaving)
        && angle(body.wire.curve_of(arriving).tangent(1.0), body.wire.curve_of(leaving).tangent(0.0)) < SMOOTH
}

/// An edge, and those of the `sharp` ones that run on smoothly from it.
pub fn smooth_run(body: &Shape, sharp: &BTreeSet<usize>, edge: usize) -> BTreeSet<usize> {
    let both_ways = |edge: usize| [false, true].map(|reversed| PartCoedge { edge, reversed });
    let mut run = BTreeSet::from([edge]);
    let mut open = both_ways(edge).to_vec();
    while let Some(arriving) = open.pop() {
        let onward = sharp.iter().copied().flat_map(both_ways).filter(|&leaving| runs_on(body, arriving, leaving));
        open.extend(onward.filter(|leaving| run.insert(leaving.edge)));
    }
    run
}

/// What lies round a vertex from the left of one rounded edge that arrives there to the right of the next.
pub struct Fan {
    pub faces: Vec<usize>,
    /// Those between the faces, leaving the vertex. Seams do not count.
    pub edges: Vec<PartCoedge>,
    /// The next rounded edge, as it arrives.
    pub next: PartCoedge,
}

/// For each half-edge, its face and the half-edge that follows it there.
pub struct Successors(BTreeMap<PartCoedge, (usize, PartCoedge)>);

impl Successors {
    pub fn of(body: &Shape) -> Self {
        let mut successors = BTreeMap::new();
        for (index, face) in body.faces.iter().enumerate() {
            for coedges in &face.loops {
                for (&own, &next) in coedges.iter().zip(coedges.iter().cycle().skip(1)) {
                    let (own, next) = if face.flipped { (next.opposite(), own.opposite()) } else { (own, next) };
                    successors.insert(own, (index, next));
                }
            }
        }
        Self(successors)
    }

    /// `None` if the border of a sheet comes first.
    pub fn fan(&self, mut arriving: PartCoedge, rounded: &BTreeSet<usize>) -> Option<Fan> {
        let (mut faces, mut edges) = (vec![], vec![]);
        loop {
            let &(face, leaving) = self.0.get(&arriving)?;
            if faces.last() != Some(&face) {
                edges.extend((!faces.is_empty()).then_some(arriving.opposite()));
                faces.push(face);
            }
            arriving = leaving.opposite();
            if rounded.contains(&leaving.edge) {
                return Some(Fan { faces, edges, next: arriving });
            }
        }
    }
}

/// Rounded edges along which one ball rolls without a stop.
pub struct Chain {
    pub coedges: Vec<PartCoedge>,
    pub is_closed: bool,
}

impl Chain {
    pub fn all_of(supports: &Supports) -> Vec<Self> {
        let Supports { body, edges, successors, .. } = supports;
        let onward = |arriving: PartCoedge| {
            let left = successors.fan(arriving, edges)?;
            let right = successors.fan(left.next, edges)?;
            let is_smooth = left.edges.iter().chain(&right.edges).all(|own| !supports.is_sharp(own.edge));
            (right.next == arriving && is_smooth && runs_on(body, arriving, left.next.opposite()))
                .then(|| left.next.opposite())
        };
        let mut left: BTreeSet<usize> = (*edges).clone();
        let mut chains = vec![];
        while let Some(first) = left.pop_first() {
            let mut coedges = vec![PartCoedge::along(first)];
            for _ in 0..2 {
                while let Some(next) = onward(coedges[coedges.len() - 1]).filter(|next| left.remove(&next.edge)) {
                    coedges.push(next);
                }
                crate::part::reverse(&mut coedges);
            }
            chains.push(Self { is_closed: onward(coedges[coedges.len() - 1]) == Some(coedges[0]), coedges });
        }
        chains
    }

    /// The half-edge that arrives at its start (0) or at its end (1).
    pub fn arriving_at(&self, end: usize) -> PartCoedge {
        if end == 0 { self.coedges[0].opposite() } else { self.coedges[self.coedges.len() - 1] }
    }
}
