//! Cutting one body by another, and joining two.
//!
//! Both are cut into the pieces of their [`Arrangement`]. Pieces that hang together without crossing the other body lie on one
//! side of it, which points on them tell. Each operation then keeps some of them.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::arrangement::{Arrangement, Meets, Piece};
use super::shape::Shape;
use crate::error::{Result, bail, ensure};
use crate::math::{DisjointSets, short_point};
use crate::progress::Progress;

/// The side of a patch of pieces is told from so many points on it.
const MAX_PROBES: usize = 12;
/// A point within so many times the reach of both faces lies on the other body.
const ON_THE_BODY: f64 = 2.0;
/// A point stands over a face if the way to it is along the normal to this cosine. Beside an edge or a vertex its side is less sure.
const STRAIGHT_OVER: f64 = 0.99;

/// Where a piece of one body lies in the other.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    Outside,
    Inside,
    /// On its skin, with the same outside or the opposite.
    Flush,
    Abutting,
}

/// Two bodies, cut along where they meet. The tool may be a sheet that runs right through the target.
pub struct Overlay {
    pub(super) arrangement: Arrangement,
    /// Each piece of the target and of the tool, with its side.
    pub(super) target: Vec<(Piece, Side)>,
    pub(super) tool: Vec<(Piece, Side)>,
    is_solid: bool,
}

impl Overlay {
    pub fn new(target: &Shape, tool: &Shape, progress: &Progress) -> Result<Self> {
        let count = target.faces.len();
        let mut both = target.clone();
        both.append(tool);
        let meets: Vec<Meets> =
            (0..both.faces.len()).map(|face| Meets::OtherBodies(usize::from(face >= count))).collect();
        let arrangement = Arrangement::new(both, &meets, target.tolerance(), progress)?;
        let (own, theirs): (Vec<Piece>, Vec<Piece>) =
            arrangement.pieces()?.into_iter().partition(|piece| piece.face < count);
        let edges = |pieces: &[Piece]| pieces.iter().flat_map(|piece| &piece.half_edges).map(|own| own.edge).collect();
        let [own_edges, their_edges]: [BTreeSet<usize>; 2] = [edges(&own), edges(&theirs)];
        let is_used = |edge: &&usize| (0..count).any(|face| arrangement.is_imprinted(face, **edge));
        if let Some(&loose) = arrangement.sections.difference(&own_edges).find(is_used) {
            let place = arrangement.shape.wire.edges[loose].curve.point(0.5);
            bail!("the cut does not run all the way round the body at {}", short_point(place));
        }
        let is_solid = target.is_closed();
        let imprinted = (0..arrangement.shape.faces.len()).flat_map(|face| arrangement.imprints_of(face));
        let common: BTreeSet<usize> = own_edges.intersection(&their_edges).copied().chain(imprinted).collect();
        let theirs = if is_solid { sided(&arrangement, theirs, &common, target)? } else { vec![] };
        Ok(Self { target: sided(&arrangement, own, &common, tool)?, tool: theirs, arrangement, is_solid })
    }

    fn has(&self, side: Side) -> bool {
        self.target.iter().any(|piece| piece.1 == side)
    }

    /// Whether the tool takes anything from the target.
    pub fn overlaps(&self) -> bool {
        self.has(Side::Inside) || self.has(Side::Flush) || self.tool.iter().any(|piece| piece.1 == Side::Inside)
    }

    /// Whether the two have a volume or a face in common.
    pub fn touches(&self) -> bool {
        self.overlaps() || self.has(Side::Abutting)
    }

    pub fn difference(&self) -> Result<Vec<Shape>> {
        self.bodies([Side::Outside, Side::Abutting], Side::Inside, true)
    }

    pub fn intersection(&self) -> Result<Vec<Shape>> {
        self.bodies([Side::Inside, Side::Flush], Side::Inside, false)
    }

    pub fn union(&self) -> Result<Vec<Shape>> {
        self.bodies([Side::Outside, Side::Flush], Side::Outside, false)
    }

    fn bodies(&self, of_target: [Side; 2], of_tool: Side, turns_tool: bool) -> Result<Vec<Shape>> {
        let own = self.target.iter().filter(|piece| of_target.contains(&piece.1)).map(|piece| piece.0.clone());
        let theirs = self.tool.iter().filter(|piece| piece.1 == of_tool);
        let theirs = theirs.map(|(piece, _)| if turns_tool { piece.turned_over() } else { piece.clone() });
        let shape = self.arrangement.shape_of(&own.chain(theirs).collect::<Vec<_>>())?;
        shape.check_manifold(self.is_solid)?;
        Ok(shape.into_bodies())
    }
}

/// The pieces that hang together across other edges than the `borders`, by their indices.
pub(super) fn patches<'a>(pieces: impl Iterator<Item = &'a Piece>, borders: &BTreeSet<usize>) -> Vec<Vec<usize>> {
    let mut sets = DisjointSets::default();
    let mut first_on: BTreeMap<usize, usize> = BTreeMap::new();
    for piece in pieces {
        let index = sets.add();
        for own in piece.half_edges.iter().filter(|own| !borders.contains(&own.edge)) {
            sets.join(index, *first_on.entry(own.edge).or_insert(index));
        }
    }
    sets.groups()
}

fn sided(
    arrangement: &Arrangement,
    pieces: Vec<Piece>,
    common: &BTreeSet<usize>,
    other: &Shape,
) -> Result<Vec<(Piece, Side)>> {
    let around = other.is_closed().then(|| other.bounds());
    let side_of = |patch: &Vec<usize>| {
        let by_rank = (0..MAX_PROBES).flat_map(|rank| patch.iter().map(move |&k| (k, rank)));
        let probes = by_rank.filter_map(|(k, rank)| Some((pieces[k].face, *pieces[k].samples.get(rank)?)));
        let stride = patch.len().div_ceil(MAX_PROBES);
        let (mut clear, mut on_skin, mut lean) = (None, None, 0.0);
        for (face, point) in probes.step_by(stride).take(MAX_PROBES) {
            let nearest = other.nearest(point);
            let may_be_inside = around.is_none_or(|around| around.distance(point) == 0.0);
            let side = if may_be_inside && nearest.height < 0.0 { Side::Inside } else { Side::Outside };
            if nearest.distance <= ON_THE_BODY * (arrangement.reach(face) + other.faces[nearest.face].region.gap) {
                let agrees = arrangement.shape.faces[face].foot(point).normal.dot(&nearest.normal) > 0.0;
                on_skin.get_or_insert(if agrees { Side::Flush } else { Side::Abutting });
            } else if !may_be_inside || nearest.height.abs() > STRAIGHT_OVER * nearest.distance {
                ensure!(
                    *clear.get_or_insert(side) == side,
                    "the bodies meet too glancingly near {}",
                    short_point(point)
                );
            } else {
                lean += nearest.height / nearest.distance;
            }
        }
        let by_corners = (lean != 0.0).then_some(if lean < 0.0 { Side::Inside } else { Side::Outside });
        Ok(clear.or(by_corners).or(on_skin).unwrap_or(Side::Outside))
    };
    let groups = patches(pieces.iter(), common);
    let sides: Vec<Result<Side>> = groups.par_iter().map(side_of).collect();
    let mut of_piece = vec![Side::Outside; pieces.len()];
    for (group, side) in groups.iter().zip(sides) {
        let side = side?;
        group.iter().for_each(|&k| of_piece[k] = side);
    }
    Ok(pieces.into_iter().zip(of_piece).collect())
}
