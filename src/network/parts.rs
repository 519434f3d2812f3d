//! What a network is made of.

use std::collections::BTreeMap;

use crate::math::{Curve, Vec3};
use crate::patch::{Scheme, Settings};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VertexId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EdgeId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FaceId(pub u32);

#[derive(Clone, Debug, PartialEq)]
pub struct Edge {
    /// Empty until the designer gives one.
    pub name: String,
    pub ends: [VertexId; 2],
    pub curve: Curve,
    /// The faces on a sharp edge do not share a tangent plane.
    pub sharp: bool,
    /// The designer's change to the shared cross field: its two inner cubic Bernstein coefficients, for the face
    /// that has the edge running forward around its outward normal.
    pub tilt: [Vec3; 2],
}

impl Edge {
    pub fn label(&self, id: EdgeId) -> String {
        if self.name.is_empty() { format!("Curve {}", id.0) } else { self.name.clone() }
    }

    /// Whether the curve lies in the coordinate plane at right angles to `axis`.
    pub fn lies_in_plane(&self, axis: usize) -> bool {
        self.curve.points.iter().all(|point| point[axis] == 0.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EdgeUse {
    pub edge: EdgeId,
    pub reversed: bool,
}

impl EdgeUse {
    pub fn opposite(self) -> Self {
        Self { reversed: !self.reversed, ..self }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Side {
    /// More than one where the side runs through T-junctions.
    pub uses: Vec<EdgeUse>,
    /// The cross-derivative as a polynomial spline of vectors, or `None` to build it from the curves.
    pub cross: Option<Curve>,
    pub weight: f64,
}

impl Side {
    pub fn new(uses: Vec<EdgeUse>) -> Self {
        Self { uses, cross: None, weight: 1.0 }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Face {
    /// Empty until the designer gives one.
    pub name: String,
    pub hidden: bool,
    /// The outside is against S_u × S_v.
    pub flipped: bool,
    pub sides: Vec<Side>,
    pub scheme: Scheme,
    /// Kept for every scheme, so that switching back restores them.
    pub settings: BTreeMap<Scheme, Settings>,
}

impl Face {
    pub fn new(sides: Vec<Side>) -> Self {
        Self {
            name: String::new(),
            hidden: false,
            flipped: false,
            sides,
            scheme: Scheme::Mp,
            settings: BTreeMap::new(),
        }
    }

    pub fn label(&self, id: FaceId) -> String {
        if self.name.is_empty() { format!("Patch {}", id.0) } else { self.name.clone() }
    }

    pub fn uses(&self) -> impl Iterator<Item = EdgeUse> + '_ {
        self.sides.iter().flat_map(|side| side.uses.iter().copied())
    }

    pub fn edges(&self) -> impl Iterator<Item = EdgeId> + '_ {
        self.uses().map(|edge_use| edge_use.edge)
    }

    /// The side that an edge is on, and its place along that side.
    pub fn find(&self, edge: EdgeId) -> Option<(usize, usize)> {
        let place =
            |(side, Side { uses, .. }): (usize, &Side)| Some((side, uses.iter().position(|other| other.edge == edge)?));
        self.sides.iter().enumerate().find_map(place)
    }

    pub fn settings(&self) -> Settings {
        self.settings_for(self.scheme)
    }

    /// GB and hybrid have the same net, so until one is set it follows the other's.
    pub fn settings_for(&self, scheme: Scheme) -> Settings {
        let twin = match scheme {
            Scheme::Gb => self.settings.get(&Scheme::Hybrid),
            Scheme::Hybrid => self.settings.get(&Scheme::Gb),
            _ => None,
        };
        let inherited = || twin.map(|twin| Settings { falloff: None, ..twin.clone() });
        self.settings.get(&scheme).cloned().or_else(inherited).unwrap_or_default()
    }

    pub fn settings_mut(&mut self) -> &mut Settings {
        let current = self.settings();
        self.settings.entry(self.scheme).or_insert(current)
    }
}
