//! What a model is made of.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Tilt;
use super::field::Field;
use crate::error::Error;
use crate::fairing::{Continuity, Scan};
use crate::geometry::{Solved, Trimmed};
use crate::math::{Curve, Vec3};
use crate::schemes::{Center, Scheme, Settings};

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
    pub hidden: bool,
    /// It is shown and snapped to, but cannot be selected.
    pub locked: bool,
    pub ends: [VertexId; 2],
    /// The edge of a CAD part can miss its vertices by a little; any other ends on them.
    pub curve: Curve,
    /// The most that its faces are to agree; [`super::Model::continuity_of`] tells how far they can.
    pub continuity: Continuity,
    /// The tangent planes and curvature across a smooth edge, as last estimated.
    pub field: Option<Field>,
    /// The designer's change to those planes.
    pub tilt: Tilt,
    /// Two of the papers' patches ignore the field here, and twist evenly from end to end, as in scene version 1.
    pub even_twist: bool,
    /// For a curve that divides a patch, and follows its surface.
    pub inlay: Option<Inlay>,
}

/// How a curve lies on the patch that it divides.
#[derive(Clone, Debug, PartialEq)]
pub struct Inlay {
    pub whole: FaceId,
    /// In the unit square of that patch's window, with the edge's own direction and parameter.
    pub trim: Curve,
}

/// A face's part in the [division](super::division) of a patch.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Role {
    /// It decides its own surface, and covers all of that.
    #[default]
    Own,
    /// It decides a surface, but is itself no face of the model: its pieces are.
    Whole,
    /// It shares the surface of that whole.
    PieceOf(FaceId),
}

/// What makes a face part of a [bridge](super::bridges).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bridge {
    /// How far it keeps the direction in which it leaves its rims. At 1 its rails are as near to arcs as they can be.
    pub fullness: f64,
}

impl Edge {
    pub fn is_sharp(&self) -> bool {
        self.continuity == Continuity::G0
    }

    pub fn label(&self, id: EdgeId) -> String {
        if self.name.is_empty() { format!("Curve {}", id.0) } else { self.name.clone() }
    }

    /// Whether the curve lies in the coordinate plane at right angles to `axis`.
    pub fn lies_in_plane(&self, axis: usize) -> bool {
        self.curve.points.iter().all(|point| point[axis] == 0.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Coedge {
    pub edge: EdgeId,
    pub reversed: bool,
}

impl Coedge {
    pub fn opposite(self) -> Self {
        Self { reversed: !self.reversed, ..self }
    }
}

/// Edges end to end, all the way round.
pub type Loop = Vec<Coedge>;

/// The run of a loop from one corner to the next, with what the designer has set for its ribbon.
#[derive(Clone, Debug, PartialEq)]
pub struct Side {
    /// More than one where the side runs through T-junctions.
    pub coedges: Vec<Coedge>,
    /// The cross-derivative as a polynomial spline of vectors, or `None` to build it from the curves.
    pub cross: Option<Curve>,
    /// The cross-derivative that was built before one of its edges was split. Building goes edge by edge, so it would come
    /// out differently now. This one serves until something that it depends on changes.
    pub kept_cross: Option<Curve>,
    pub weight: f64,
}

impl Side {
    pub fn new(coedges: Vec<Coedge>) -> Self {
        Self { coedges, cross: None, kept_cross: None, weight: 1.0 }
    }

    pub fn find(sides: &[Self], edge: EdgeId) -> Option<OnSide> {
        let index = |side: &Self| side.coedges.iter().position(|other| other.edge == edge);
        sides.iter().enumerate().find_map(|(k, side)| Some(OnSide { side: k, index: index(side)? }))
    }
}

/// Where an edge lies in an outer loop.
#[derive(Clone, Copy)]
pub struct OnSide {
    pub side: usize,
    /// Among that side's edges.
    pub index: usize,
}

/// What a spline is to pass through, besides its edges.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Through {
    pub pins: Vec<Vec3>,
    pub curves: Vec<Curve>,
    /// What Fit has taken from the reference mesh.
    pub scan: Option<Arc<Scan>>,
}

impl Through {
    /// Keeps what lies at the places that pass the test; a curve goes by its middle.
    pub fn retain(&mut self, keep: impl Fn(&Vec3) -> bool) {
        self.pins.retain(&keep);
        self.curves.retain(|curve| keep(&curve.point(0.5)));
        let kept = |scan: &Scan| Scan { points: scan.points.iter().copied().filter(&keep).collect(), ..*scan };
        self.scan = self.scan.as_deref().map(kept).filter(|scan| !scan.points.is_empty()).map(Arc::new);
    }

    /// The image under an affine map.
    pub fn mapped(&self, map: impl Fn(Vec3) -> Vec3) -> Self {
        let images = |points: &[Vec3]| points.iter().copied().map(&map).collect();
        Self {
            pins: images(&self.pins),
            curves: self.curves.iter().map(|curve| curve.mapped(&map)).collect(),
            scan: self.scan.as_ref().map(|scan| Arc::new(Scan { points: images(&scan.points), ..**scan })),
        }
    }
}

/// Tangent planes that the designer has given a spline along a free or sharp edge.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Lean {
    /// What the curves suggest, as last estimated.
    pub field: Option<Field>,
    pub tilt: Tilt,
}

/// Loops of edges, and the geometry that fills them. The loops are the same whatever the geometry.
#[derive(Clone, Debug, PartialEq)]
pub struct Face {
    /// Empty until the designer gives one.
    pub name: String,
    pub hidden: bool,
    /// It is shown and snapped to, but cannot be selected.
    pub locked: bool,
    /// The outside is against S_u × S_v.
    pub flipped: bool,
    /// The outer loop, counter-clockwise about S_u × S_v, in 1 to 12 runs.
    pub sides: Vec<Side>,
    /// Clockwise.
    pub holes: Vec<Loop>,
    pub through: Through,
    pub leans: BTreeMap<EdgeId, Lean>,
    /// A piece counts as a spline, which is what it becomes if it is shaped on its own.
    pub scheme: Scheme,
    pub role: Role,
    pub bridge: Option<Bridge>,
    /// Kept for every scheme, so that switching back restores them.
    pub settings: BTreeMap<Scheme, Settings>,
    /// Whether a hybrid's automatic interior is the paper's, as in the research formats and in scenes up to version 3.
    pub elevates_interior: bool,
    /// The surface, where it is stored and not a formula of the ribbons.
    pub solved: Option<Arc<Solved>>,
    /// Why a spline has none, so that it is not solved in vain whenever it is asked for.
    pub failure: Option<Error>,
    pub color: Option<Color>,
    /// The body that a fixed face came with.
    pub source: Option<Arc<Source>>,
}

impl Face {
    pub fn new(sides: Vec<Side>, scheme: Scheme) -> Self {
        Self {
            name: String::new(),
            hidden: false,
            locked: false,
            flipped: false,
            sides,
            holes: vec![],
            through: Through::default(),
            leans: BTreeMap::new(),
            scheme,
            role: Role::Own,
            bridge: None,
            settings: BTreeMap::new(),
            elevates_interior: false,
            solved: None,
            failure: None,
            color: None,
            source: None,
        }
    }

    pub fn label(&self, id: FaceId) -> String {
        let kind = if self.is_fixed() { "Face" } else { "Patch" };
        if self.name.is_empty() { format!("{kind} {}", id.0) } else { self.name.clone() }
    }

    pub fn outer(&self) -> impl Iterator<Item = Coedge> + '_ {
        self.sides.iter().flat_map(|side| side.coedges.iter().copied())
    }

    /// The outer loop, and then the holes.
    pub fn loops(&self) -> impl Iterator<Item = Loop> + '_ {
        std::iter::once(self.outer().collect()).chain(self.holes.iter().cloned())
    }

    /// Of all loops in turn.
    pub fn coedges(&self) -> impl Iterator<Item = Coedge> + '_ {
        self.outer().chain(self.holes.iter().flatten().copied())
    }

    pub fn edges(&self) -> impl Iterator<Item = EdgeId> + '_ {
        self.coedges().map(|coedge| coedge.edge)
    }

    /// Whether a surface has one trim curve for each of its coedges.
    pub fn fits(&self, surface: &Trimmed) -> bool {
        surface.loops.iter().map(Vec::len).eq(self.loops().map(|coedges| coedges.len()))
    }

    /// An edge's index among [`Self::coedges`].
    pub fn coedge_index(&self, edge: EdgeId) -> Option<usize> {
        self.edges().position(|other| other == edge)
    }

    /// `None` unless the edge is in the outer loop.
    pub fn find(&self, edge: EdgeId) -> Option<OnSide> {
        Side::find(&self.sides, edge)
    }

    /// For a blend between two rims, the index among its uses of the seam that leads from the first to the second.
    pub fn ring_seam(&self) -> Option<usize> {
        let [first, out, _, back] = &self.sides[..] else { return None };
        matches!((&out.coedges[..], &back.coedges[..]), ([out], [back]) if out.edge == back.edge)
            .then_some(first.coedges.len())
    }

    /// Whether the papers' schemes can fill it only after it has been cut up.
    pub fn needs_cuts(&self) -> bool {
        self.sides.len() < 3 || !self.holes.is_empty() || self.ring_seam().is_some()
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
        let own = self.settings.get(&scheme).cloned().or_else(inherited).unwrap_or_default();
        Settings { fits_interior: scheme == Scheme::Hybrid && !self.elevates_interior, ..own }
    }

    pub fn settings_mut(&mut self) -> &mut Settings {
        let current = self.settings();
        self.settings.entry(self.scheme).or_insert(current)
    }
}

/// Red, green and blue from 0 to 1, as files give them.
pub type Color = [f64; 3];

/// For files, where a face has none: about the blue that the window shows it in.
pub const OWN_COLOR: Color = [0.5, 0.65, 0.85];

/// One use of a subassembly, or of a block.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Subassembly {
    /// Tells it from the others within the same assembly.
    pub number: u32,
    pub name: String,
}

/// The body that a fixed face came with.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Source {
    /// The name of the part, and which of the file's placed parts it is.
    pub product: String,
    pub occurrence: u32,
    /// The name of the body, and which of the part's bodies it is.
    pub name: String,
    pub number: u32,
    /// Whether the face bounds a cavity within the body.
    pub is_void: bool,
    /// In percent. It is kept for the files that are written, and not shown.
    pub transparency: u8,
    /// Those that the part lies within, the outermost first.
    pub assemblies: Vec<Subassembly>,
}

impl Face {
    /// The point that the designer has made the spline's center.
    pub fn spline_center(&self) -> Option<Vec3> {
        match self.settings.get(&Scheme::Spline)?.center {
            Center::Automatic => None,
            Center::Control(point) | Center::Surface(point) => Some(point),
        }
    }

    /// The use as a half-edge: with the face on its left, seen from outside.
    pub fn outward(&self, coedge: Coedge) -> Coedge {
        if self.flipped { coedge.opposite() } else { coedge }
    }
}

impl Face {
    pub fn is_fixed(&self) -> bool {
        self.scheme == Scheme::Fixed
    }

    /// The whole whose surface it shares, if it is a piece.
    pub fn whole(&self) -> Option<FaceId> {
        if let Role::PieceOf(whole) = self.role { Some(whole) } else { None }
    }

    /// Whether its shape was given to it, and does not just follow from its curves.
    pub fn is_shaped(&self) -> bool {
        self.is_fixed()
            || self.whole().is_some()
            || self.through != Through::default()
            || self.spline_center().is_some()
            || self.sides.iter().any(|side| side.cross.is_some())
    }

    /// A fixed face has no sides to speak of, so its outer loop is one.
    pub fn set_loops(&mut self, mut loops: Vec<Loop>) {
        self.sides = vec![Side::new(loops.remove(0))];
        self.holes = loops;
    }
}
