//! Converted patches as faces that share their edges and vertices.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::{Arrangement, Conversion, NurbsSurface};
use crate::geometry::{Geometry, Surface, Trimmed, TrimmedPatch, Window};
use crate::math::{Bounds, Curve, Vec2, Vec3, largest, scattered};
use crate::model::Color;
use crate::schemes::PolygonPatch;
use crate::solve::{self, Body, BodyEdge, BodyFace, Shell, Solid};

/// Cuts of an edge that are nearer than this are one.
const SAME_CUT: f64 = 1e-8;
/// The tolerance of a body whose faces hold their edges exactly, in millimetres: Open CASCADE's finest.
const MIN_TOLERANCE: f64 = 1e-7;
/// Gaps are measured at points, and can be this much wider between them.
const GAP_MARGIN: f64 = 1.25;

/// A part's own gaps raise the tolerance no further than this, the most that CAD programs declare. Readers take it as
/// their resolution, and blur small faces under a coarser one; each finds a wide gap for itself.
const MAX_PART_TOLERANCE: f64 = 0.02;

/// For a spline that stands in for an offset, as a fraction of its face's size: a tenth of the default for a patch.
const SPLINE_TOLERANCE: f64 = 1e-6;

pub struct BrepEdge {
    pub ends: [usize; 2],
    pub curve: Curve,
    /// Whether it is the edge of a part or of an analytic face, and so is to be written as a line or a conic if it is one.
    pub is_fixed: bool,
}

/// An edge as one face uses it.
pub struct BrepCoedge {
    pub edge: usize,
    pub forward: bool,
    /// The edge's image in the surface's parameters, as x and y, with the edge's own direction and parameter.
    pub trim: Option<Curve>,
}

impl BrepCoedge {
    /// One that runs evenly along a line in the surface's parameters.
    pub(super) fn straight(edge: usize, forward: bool, ends: Option<[Vec2; 2]>) -> Self {
        Self { edge, forward, trim: ends.map(|ends| Curve::bezier(ends.map(|at| at.push(0.0)).into())) }
    }

    /// What it becomes when its edge is cut, in the order of its loop.
    pub(super) fn in_parts(&self, parts: &EdgeParts) -> Vec<Self> {
        let part = |&([from, to], edge): &([f64; 2], usize)| Self {
            edge,
            forward: self.forward,
            trim: self.trim.as_ref().map(|trim| trim.trimmed(from, to)),
        };
        if self.forward { parts.iter().map(part).collect() } else { parts.iter().rev().map(part).collect() }
    }
}

/// The first loop runs counter-clockwise about S_u × S_v, and the others, its holes, clockwise.
pub struct BrepFace {
    pub name: String,
    pub color: Option<Color>,
    /// The trim curves are in its unit square.
    pub window: Window,
    /// Whether it is the face of a part or an analytic one, and so is to be written with its own kind of surface.
    pub is_fixed: bool,
    /// The outside is against S_u × S_v. Only a fixed surface is ever so, since any other can be turned over.
    pub flipped: bool,
    pub loops: Vec<Vec<BrepCoedge>>,
}

impl BrepFace {
    /// The surface, if it is a spline of our own making.
    pub fn own_spline(&self) -> Option<&NurbsSurface> {
        match self.window.surface() {
            Surface::Nurbs(surface) if !self.is_fixed => Some(surface),
            _ => None,
        }
    }

    /// How closely a spline is to follow its surface, where that has no exact form as one.
    pub fn spline_tolerance(&self) -> f64 {
        /// Enough points to tell the size of any face.
        const PROBES: usize = 16;
        SPLINE_TOLERANCE * Bounds::of(scattered(PROBES).map(|at| self.window.jet(at).value)).diagonal()
    }

    fn turned_over(mut self) -> Self {
        let Some(window) = self.window.transposed().filter(|_| !self.is_fixed) else {
            return Self { flipped: true, ..self };
        };
        self.window = window;
        self.loops.iter_mut().for_each(|coedges| coedges.reverse());
        for coedge in self.loops.iter_mut().flatten() {
            coedge.forward ^= true;
            coedge.trim = coedge.trim.as_ref().map(|trim| trim.mapped(|at| at.yxz()));
        }
        self
    }
}

#[derive(Default)]
pub struct Brep {
    pub vertices: Vec<Vec3>,
    pub edges: Vec<BrepEdge>,
    pub faces: Vec<BrepFace>,
    pub shells: Vec<Shell>,
    /// The curves that bound no face, each with its name.
    pub curves: Vec<(String, Curve)>,
    /// How far an edge can lie from its faces, in millimetres.
    pub tolerance: f64,
}

/// The parts that a body's edge was cut into: their parameter ranges on it, and their indices.
pub(super) type EdgeParts = Vec<([f64; 2], usize)>;

impl Brep {
    pub fn new(body: &Body, conversions: Vec<Conversion>) -> Self {
        let gap = |face: &BodyFace| {
            let gap = GAP_MARGIN * face.patch.trimmed()?.solved.reached.gap.amount;
            Some(if face.patch.is_fixed() { gap.min(MAX_PART_TOLERANCE) } else { gap })
        };
        let gaps = body
            .faces
            .iter()
            .filter_map(gap)
            .chain(conversions.iter().map(|conversion| GAP_MARGIN * conversion.edge_gap));
        let tolerance = largest(gaps).max(MIN_TOLERANCE);
        let mut brep = Self { vertices: body.vertices.clone(), tolerance, ..Self::default() };
        let cut = |edge: &BodyEdge| {
            let kited = edge.users.iter().filter(|user| conversions[user.face].surfaces.len() > 1);
            let middles = kited.map(|&user| body.span(user).edge_parameter(0.5)).collect();
            let is_fixed = edge.users.iter().any(|user| keeps_its_kind(&body.faces[user.face]));
            brep.add_cut_edge(edge.ends, &edge.curve, middles, is_fixed)
        };
        let parts: Vec<EdgeParts> = body.edges.iter().map(cut).collect();
        let add = |(face, conversion)| {
            let first = brep.faces.len();
            brep.add_face(face, conversion, &parts);
            first..brep.faces.len()
        };
        let ranges: Vec<_> = body.faces.iter().zip(conversions).map(add).collect();
        let faces = |faces: &[usize]| faces.iter().flat_map(|&face| ranges[face].clone()).collect();
        brep.shells = body.shells.iter().map(|shell| Shell { faces: faces(&shell.faces), ..shell.clone() }).collect();
        brep.split_at_creases();
        brep
    }

    /// Each solid with its cavities, and each sheet.
    pub fn bodies(&self) -> Vec<Solid> {
        solve::solids_and_sheets(&self.shells)
    }

    /// The colour that most of a shell's faces have. `None` if a face has none, since that would take its body's.
    pub fn main_color(&self, shell: &Shell) -> Option<Color> {
        let mut counts: BTreeMap<[u64; 3], usize> = BTreeMap::new();
        for &face in &shell.faces {
            *counts.entry(self.faces[face].color?.map(f64::to_bits)).or_default() += 1;
        }
        counts.into_iter().max_by_key(|(_, count)| *count).map(|(bits, _)| bits.map(f64::from_bits))
    }

    /// Puts splines in the place of offset surfaces, which the faces of STEP's solids may not have.
    pub fn replace_offsets(&mut self) {
        let replace = |face: &mut BrepFace| {
            let tolerance = face.spline_tolerance();
            face.window = Window::whole(Surface::Nurbs(face.window.to_nurbs(tolerance).surface));
            face.is_fixed = false;
            tolerance
        };
        let offsets = self.faces.par_iter_mut().filter(|face| matches!(face.window.surface(), Surface::Offset { .. }));
        self.tolerance = offsets.map(replace).reduce(|| 0.0, f64::max).max(self.tolerance);
    }

    pub(super) fn add_vertex(&mut self, position: Vec3) -> usize {
        self.vertices.push(position);
        self.vertices.len() - 1
    }

    pub(super) fn add_edge(&mut self, ends: [usize; 2], curve: Curve) -> usize {
        self.edges.push(BrepEdge { ends, curve, is_fixed: false });
        self.edges.len() - 1
    }

    pub(super) fn add_cut_edge(
        &mut self,
        ends: [usize; 2],
        curve: &Curve,
        mut cuts: Vec<f64>,
        is_fixed: bool,
    ) -> EdgeParts {
        cuts.retain(|&t| t > SAME_CUT && t < 1.0 - SAME_CUT);
        cuts.sort_by(f64::total_cmp);
        cuts.dedup_by(|a, b| *a - *b < SAME_CUT);
        let inner: Vec<(f64, usize)> = cuts.into_iter().map(|t| (t, self.add_vertex(curve.point(t)))).collect();
        let stops = [vec![(0.0, ends[0])], inner, vec![(1.0, ends[1])]].concat();
        let part = |pair: &[(f64, usize)]| {
            self.edges.push(BrepEdge {
                ends: [pair[0].1, pair[1].1],
                curve: curve.trimmed(pair[0].0, pair[1].0),
                is_fixed,
            });
            ([pair[0].0, pair[1].0], self.edges.len() - 1)
        };
        stops.windows(2).map(part).collect()
    }

    fn add_face(&mut self, face: &BodyFace, conversion: Conversion, parts: &[EdgeParts]) {
        let loops: Vec<Vec<Vec<BrepCoedge>>> = match &face.patch.geometry {
            Geometry::Trimmed(patch) => vec![trimmed_loops(face, patch.surface(), &conversion, parts)],
            Geometry::Polygon(patch) if conversion.surfaces.len() == 1 => {
                vec![vec![polygon_loop(face, patch, &conversion, parts)]]
            }
            Geometry::Polygon(_) => {
                let kites =
                    self.kite_loops(face, &conversion.surfaces, conversion.arrangement == Arrangement::Fans, parts);
                kites.into_iter().map(|coedges| vec![coedges]).collect()
            }
        };
        let is_fixed = keeps_its_kind(face);
        let windows = match face.patch.trimmed().map(TrimmedPatch::surface) {
            Some(trimmed) if is_fixed || trimmed.is_plane() => vec![trimmed.window.clone()],
            _ => conversion.surfaces.into_iter().map(|surface| Window::whole(Surface::Nurbs(surface))).collect(),
        };
        // A part's face that came without a name leaves without one.
        let name = if face.is_named || !face.patch.is_fixed() { face.name.clone() } else { String::new() };
        for (window, loops) in windows.into_iter().zip(loops) {
            let piece = BrepFace { name: name.clone(), color: face.color, window, is_fixed, flipped: false, loops };
            self.faces.push(if face.flipped { piece.turned_over() } else { piece });
        }
    }

    fn kite_loops(
        &mut self,
        face: &BodyFace,
        surfaces: &[NurbsSurface],
        fans: bool,
        parts: &[EdgeParts],
    ) -> Vec<Vec<BrepCoedge>> {
        // The corner, the middle of the side ahead, the center, the middle of the side behind, and the corner again.
        let stops = if fans {
            [(0., 0.), (1., 0.), (1., 0.5), (1., 1.), (0., 1.)]
        } else {
            [(0., 0.), (1., 0.), (1., 1.), (0., 1.), (0., 0.)]
        };
        let [start, ahead, center, behind, end] = stops.map(|(u, v)| Vec2::new(u, v));
        let n = surfaces.len();
        let middle = self.add_vertex(surfaces[0].point(center));
        let first_halves: Vec<Vec<BrepCoedge>> =
            (0..n).map(|side| along_side(face, side, parts, [0.0, 0.5], Some([start, ahead]))).collect();
        let spoke = |i: usize| {
            let last = &first_halves[i][first_halves[i].len() - 1];
            let foot = self.edges[last.edge].ends[usize::from(last.forward)];
            self.add_edge([foot, middle], surfaces[i].far_border().trimmed(0.0, center.y))
        };
        let spokes: Vec<usize> = (0..n).map(spoke).collect();
        let close = |(i, mut coedges): (usize, Vec<BrepCoedge>)| {
            let previous = (i + n - 1) % n;
            coedges.push(BrepCoedge::straight(spokes[i], true, Some([ahead, center])));
            coedges.push(BrepCoedge::straight(spokes[previous], false, Some([behind, center])));
            coedges.extend(along_side(face, previous, parts, [0.5, 1.0], Some([behind, end])));
            coedges
        };
        first_halves.into_iter().enumerate().map(close).collect()
    }
}

/// Whether a face is written with its own kind of surface, and its edges as the lines and conics that they may be.
fn keeps_its_kind(face: &BodyFace) -> bool {
    let is_turned = |patch: &TrimmedPatch| {
        let surface = patch.surface().window.surface();
        matches!(
            surface,
            Surface::Cylinder { .. } | Surface::Cone { .. } | Surface::Sphere { .. } | Surface::Torus { .. }
        )
    };
    face.patch.is_fixed() || face.patch.trimmed().is_some_and(is_turned)
}

fn polygon_loop(
    face: &BodyFace,
    patch: &PolygonPatch,
    conversion: &Conversion,
    parts: &[EdgeParts],
) -> Vec<BrepCoedge> {
    let domain = patch.blend.domain();
    let outline = conversion.outline(domain);
    let line = |side: usize| outline.as_ref().map(|outline| [outline[domain.before(side)], outline[side]]);
    (0..patch.sides()).flat_map(|side| along_side(face, side, parts, [0.0, 1.0], line(side))).collect()
}

fn trimmed_loops(
    face: &BodyFace,
    surface: &Trimmed,
    conversion: &Conversion,
    parts: &[EdgeParts],
) -> Vec<Vec<BrepCoedge>> {
    let mut uses = face.edges.iter().zip(&face.patch.spans);
    let coedges = |trims: &Vec<Curve>| {
        let mut coedges = vec![];
        for (trim, (&edge, span)) in trims.iter().zip(uses.by_ref()) {
            let forward = !span.is_reversed();
            let trim = conversion.trim(surface, trim);
            let whole = BrepCoedge { edge, forward, trim: Some(if forward { trim } else { trim.reversed() }) };
            coedges.extend(whole.in_parts(&parts[edge]));
        }
        coedges
    };
    surface.loops.iter().map(coedges).collect()
}

/// The coedges of the stretch of a side that runs along `line` in a surface's parameters.
fn along_side(
    face: &BodyFace,
    side: usize,
    parts: &[EdgeParts],
    [from, to]: [f64; 2],
    line: Option<[Vec2; 2]>,
) -> Vec<BrepCoedge> {
    let mut coedges = vec![];
    for (&whole, span) in face.edges.iter().zip(&face.patch.spans).filter(|(_, span)| span.side == side) {
        let first = coedges.len();
        for &(range, edge) in &parts[whole] {
            let fractions = range.map(|t| (span.side_parameter(t) - from) / (to - from));
            if (0.0..1.0).contains(&((fractions[0] + fractions[1]) / 2.0)) {
                let parameters =
                    line.map(|[start, end]| fractions.map(|fraction| start.lerp(&end, fraction.clamp(0.0, 1.0))));
                coedges.push(BrepCoedge::straight(edge, !span.is_reversed(), parameters));
            }
        }
        if span.is_reversed() {
            coedges[first..].reverse();
        }
    }
    coedges
}
