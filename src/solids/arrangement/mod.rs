//! An arrangement: faces cut into pieces along all the curves in which they meet.
//!
//! Each vertex is decided once, and from the lowest dimension up: vertices on vertices and on edges, edges across edges, edges
//! through faces ([`contacts`]). An edge that lies in another face is imprinted on it, which is all that flush faces and a plane
//! through existing edges need. What is left of the intersection runs through the inside of both faces, from one of those
//! vertices to another or round in a loop ([`sections`]). The faces then fall into [`pieces`].

mod contacts;
mod pieces;
mod piercing;
mod sections;

use std::collections::BTreeSet;

use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::shape::Shape;
use crate::error::Result;
use crate::math::{Bounds, Vec3};
use crate::progress::Progress;

pub use contacts::Contact;
pub use pieces::Piece;

/// A face is trusted to this many times the gap to its own edges.
const GAPS: f64 = 2.0;

/// Which faces a face is to be intersected with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meets {
    Nothing,
    /// Those of any other body than the one with this number.
    OtherBodies(usize),
    /// All but those that meet nothing.
    Everything,
}

impl Meets {
    fn meets(self, other: Self) -> bool {
        self != Self::Nothing && other != Self::Nothing && (self == Self::Everything || self != other)
    }
}

pub struct Arrangement {
    pub shape: Shape,
    /// For each face, the edges that lie within it.
    imprints: Vec<BTreeSet<usize>>,
    /// The edges along which two faces pass through each other.
    pub sections: BTreeSet<usize>,
    /// The faces that had an edge replaced by its twin.
    pub retrimmed: BTreeSet<usize>,
    /// For each face.
    meets: Vec<Meets>,
    tolerance: f64,
}

impl Arrangement {
    /// With nothing intersected yet.
    pub fn plain(shape: Shape, tolerance: f64) -> Self {
        Self {
            imprints: vec![BTreeSet::new(); shape.faces.len()],
            sections: BTreeSet::new(),
            retrimmed: BTreeSet::new(),
            meets: vec![Meets::Nothing; shape.faces.len()],
            shape,
            tolerance,
        }
    }

    /// `meets` has one for each face.
    pub fn new(shape: Shape, meets: &[Meets], tolerance: f64, progress: &Progress) -> Result<Self> {
        let mut arrangement = Self { meets: meets.into(), ..Self::plain(shape, tolerance) };
        let pairs = arrangement.pairs(meets);
        arrangement.meet_edges(&pairs);
        progress.check()?;
        arrangement.pierce(&pairs, false);
        arrangement.imprint(&pairs);
        progress.check()?;
        arrangement.add_sections(&pairs);
        // Only among three faces that all meet can two sections cross.
        if meets.contains(&Meets::Everything) {
            arrangement.pierce(&pairs, true);
        }
        arrangement.merge_twin_edges();
        progress.check()?;
        Ok(arrangement)
    }

    /// Within this distance, a point is on a face.
    pub fn reach(&self, face: usize) -> f64 {
        self.tolerance.max(GAPS * self.shape.faces[face].region.gap)
    }

    /// The faces that are to be intersected and whose boxes meet, each pair both ways round.
    fn pairs(&self, meets: &[Meets]) -> Vec<[usize; 2]> {
        let bounds = |face: usize| self.shape.faces[face].region.bounds.grown(self.reach(face));
        let index = BoxIndex::new((0..meets.len()).map(|face| (face, bounds(face))));
        let of_face = |own: usize| {
            let others = index.meeting(&bounds(own)).into_iter();
            others.filter(move |&other| other != own && meets[own].meets(meets[other])).map(move |other| [own, other])
        };
        (0..meets.len()).into_par_iter().flat_map_iter(of_face).collect()
    }

    /// Those that bound a face, and those that lie within it.
    fn edges_of(&self, face: usize) -> BTreeSet<usize> {
        let own = self.shape.faces[face].loops.iter().flatten().map(|coedge| coedge.edge);
        own.chain(self.imprints[face].iter().copied()).collect()
    }

    pub fn imprints_of(&self, face: usize) -> impl Iterator<Item = usize> + '_ {
        self.imprints[face].iter().copied()
    }

    pub fn is_imprinted(&self, face: usize, edge: usize) -> bool {
        self.imprints[face].contains(&edge)
    }

    /// For each edge, the body that it bounds, if that is one alone and meets only others. Its own edges and vertices are as their
    /// maker meant them, however near each other.
    fn edge_bodies(&self) -> Vec<Option<usize>> {
        let mut all: Vec<Option<Meets>> = vec![None; self.shape.wire.edges.len()];
        for (face, &meets) in self.shape.faces.iter().zip(&self.meets) {
            for own in face.half_edges() {
                all[own.edge] =
                    Some(if all[own.edge].is_none_or(|other| other == meets) { meets } else { Meets::Everything });
            }
        }
        all.into_iter()
            .map(|meets| if let Some(Meets::OtherBodies(body)) = meets { Some(body) } else { None })
            .collect()
    }

    /// For each edge, the largest reach of its faces; zero if it has none.
    fn edge_reaches(&self) -> Vec<f64> {
        let mut reaches = vec![0.0; self.shape.wire.edges.len()];
        for face in 0..self.shape.faces.len() {
            self.edges_of(face).into_iter().for_each(|edge| reaches[edge] = self.reach(face).max(reaches[edge]));
        }
        reaches
    }
}

/// Finds numbered boxes by place.
struct BoxIndex(RTree<GeomWithData<Rectangle<[f64; 3]>, usize>>);

impl BoxIndex {
    fn new(boxes: impl Iterator<Item = (usize, Bounds)>) -> Self {
        let entry =
            |(number, Bounds { min, max })| GeomWithData::new(Rectangle::from_corners(min.into(), max.into()), number);
        let is_finite = |(_, bounds): &(usize, Bounds)| bounds.diagonal().is_finite();
        Self(RTree::bulk_load(boxes.filter(is_finite).map(entry).collect()))
    }

    /// In rising order.
    fn meeting(&self, bounds: &Bounds) -> Vec<usize> {
        let envelope = AABB::from_corners(bounds.min.into(), bounds.max.into());
        let mut found: Vec<usize> = self.0.locate_in_envelope_intersecting(&envelope).map(|entry| entry.data).collect();
        found.sort_unstable();
        found
    }

    fn at(&self, point: Vec3) -> Vec<usize> {
        self.meeting(&Bounds::of([point]))
    }
}
