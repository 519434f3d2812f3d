//! How a wall reaches an open face.
//!
//! An offset ends straight behind its face's edge, which is short of the open face wherever the two meet at an obtuse angle. So
//! the skin's rim is first moved outward, along the surfaces, until the offset is sure to pass through. Where the open face is
//! nearly tangent that would be too far, and the wall ends in a round lip instead.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::FRAC_PI_2;

use super::offset::Skin;
use crate::math::{Piecewise, Vec3, lerp, tracing};
use crate::part::PartCoedge;
use crate::solids::Shape;

/// An open face that turns away by fewer radians gets a lip.
const MIN_DIHEDRAL: f64 = 0.7;
/// The rim moves this fraction of the thickness farther than it has to, and a lip turns so many radians farther.
const OVERSHOOT: f64 = 0.25;
/// An edge that runs into the rim at a smaller sine is lengthened as if at this one.
const MIN_SINE: f64 = 0.3;

/// Whether the open faces all turn away from the skin so sharply that none needs a lip.
pub fn is_steep(body: &Shape, open: &BTreeSet<usize>) -> bool {
    body.sides().into_iter().enumerate().all(|(edge, sides)| match sides {
        [Some(left), Some(right)] if open.contains(&left) != open.contains(&right) => {
            body.dihedrals(edge, [left, right]).into_iter().all(|angle| angle >= MIN_DIHEDRAL)
        }
        _ => true,
    })
}

#[derive(Default)]
pub struct Mouth {
    /// The angle that lips turn through, if there are any.
    pub lip: Option<f64>,
    /// How far the rim moves.
    pub reach: f64,
    /// Where its vertices move to.
    moved: BTreeMap<usize, Vec3>,
    /// Its half-edges in the faces that get a wall, with those faces.
    rim: BTreeMap<usize, (PartCoedge, usize)>,
    /// The parameters over which the edges that run into it are lengthened.
    ranges: BTreeMap<usize, [f64; 2]>,
}

impl Mouth {
    /// The rim's half-edges with their faces, and the least angle by which the skin turns across each.
    fn rim_of(skin: &Skin) -> Vec<(PartCoedge, usize, f64)> {
        let mut rim = vec![];
        for (edge, &sides) in skin.sides.iter().enumerate() {
            if let ([Some(left), Some(right)], [Some(face), None] | [None, Some(face)]) =
                (sides, skin.walled_sides(edge))
            {
                let least = skin.shape.dihedrals(edge, [left, right]).into_iter().fold(f64::INFINITY, f64::min);
                rim.push((PartCoedge { edge, reversed: face == right }, face, least));
            }
        }
        rim
    }

    pub fn new(skin: &Skin) -> Self {
        let rim = Self::rim_of(skin);
        let Some(least) = rim.iter().map(|own| own.2).reduce(f64::min) else { return Self::default() };
        let wire = &skin.shape.wire;
        let mut spokes: BTreeMap<usize, Vec<PartCoedge>> =
            rim.iter().map(|own| (wire.start_of(own.0), vec![])).collect();
        for edge in
            (0..wire.edges.len()).filter(|&edge| matches!(skin.walled_sides(edge), [Some(a), Some(b)] if a != b))
        {
            for arriving in [false, true].map(|reversed| PartCoedge { edge, reversed }) {
                spokes.entry(wire.end_of(arriving)).and_modify(|spokes| spokes.push(arriving));
            }
        }
        if least < MIN_DIHEDRAL || spokes.values().any(|spokes| spokes.len() > 1) {
            return Self { lip: Some((FRAC_PI_2 - least).max(0.0) + OVERSHOOT), ..Self::default() };
        }
        let reach = skin.thickness * ((FRAC_PI_2 - least).tan().max(0.0) + OVERSHOOT);
        let rim = rim.into_iter().map(|(own, face, _)| (own.edge, (own, face))).collect();
        let mut mouth = Self { reach, rim, ..Self::default() };
        for (vertex, spokes) in spokes {
            let mut ways = vec![];
            for &(own, face) in mouth.rim.values() {
                let ends =
                    [wire.start_of(own), wire.end_of(own)].into_iter().zip([0.0, 1.0]).filter(|end| end.0 == vertex);
                ways.extend(ends.map(|(_, t)| skin.outward(face, &wire.curve_of(own), t)));
            }
            let moved = match spokes[..] {
                [spoke] => {
                    let curve = wire.curve_of(spoke);
                    let sine = ways.iter().map(|way| way.dot(&curve.tangent(1.0))).fold(1.0, f64::min).max(MIN_SINE);
                    let beyond = reach / sine / curve.velocity(1.0).norm();
                    let range = mouth.ranges.entry(spoke.edge).or_insert([0.0, 1.0]);
                    range[usize::from(!spoke.reversed)] = if spoke.reversed { -beyond } else { 1.0 + beyond };
                    tracing::running_on(&curve, 1.0 + beyond)
                }
                _ => {
                    wire.vertices[vertex] + (ways[0] + ways[1]) * (reach / (1.0 + ways[0].dot(&ways[1])).max(MIN_SINE))
                }
            };
            mouth.moved.insert(vertex, moved);
        }
        mouth
    }

    pub fn vertex(&self, skin: &Skin, vertex: usize) -> Vec3 {
        self.moved.get(&vertex).copied().unwrap_or(skin.shape.wire.vertices[vertex])
    }

    /// An edge as it is once the rim has moved.
    pub fn guide<'a>(&'a self, skin: &'a Skin, edge: usize) -> Guide<'a> {
        let curve = skin.shape.curve(edge);
        let [from, to] = self.ranges.get(&edge).copied().unwrap_or([0.0, 1.0]);
        let knots = tracing::rough_knots(&curve).into_iter().map(|knot| (knot - from) / (to - from)).collect();
        let Some(&(own, face)) = self.rim.get(&edge) else {
            return Guide { knots, point: Box::new(move |t| tracing::running_on(&curve, lerp(from, to, t))) };
        };
        let reach = if own.reversed { -self.reach } else { self.reach };
        let shifted = move |curve: &Piecewise, t: f64| curve.point(t) + skin.outward(face, curve, t) * reach;
        let [start, end] =
            [0, 1].map(|k| self.vertex(skin, skin.shape.wire.edges[edge].ends[k]) - shifted(&curve, k as f64));
        Guide { knots, point: Box::new(move |t| shifted(&curve, t) + start.lerp(&end, t)) }
    }
}

/// A curve on the skin, or close to it.
pub struct Guide<'a> {
    pub point: Box<dyn Fn(f64) -> Vec3 + 'a>,
    /// Where it is not smooth.
    pub knots: Vec<f64>,
}
