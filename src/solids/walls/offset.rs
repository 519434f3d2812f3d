//! The raw offset of a skin: all that could be a part of a wall's inside, facing away from the wall.
//!
//! Faces that meet smoothly keep their common edge. Behind a convex edge their offsets cross, and are left to. Behind a concave
//! one they part, and a pipe round the edge joins them; a ball does the same for the pipes of a corner.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::FRAC_PI_2;

use rayon::prelude::*;

use super::mouth::{Guide, Mouth};
use crate::error::Result;
use crate::geometry::{Axes, Chart, ChartProjector, Surface};
use crate::math::precision::SIX_DIGITS;
use crate::math::{
    Curve, DisjointSets, Piecewise, Vec3, angle, any_perpendicular, mean, reject, shapes, tracing, unit,
};
use crate::part::{Part, PartCoedge, PartEdge};
use crate::solids::assembly::{Plan, meeting};
use crate::solids::region::Landmark;
use crate::solids::shape::{SMOOTH, Shape, ShapeFace, Sides, Tag};
use crate::solids::{Maker, Origin};

/// An offset that shrinks to less than this fraction folds, and one that misses the thickness by it is within the wall.
const VANISHED: f64 = 1e-3;
/// Splines run on for so many thicknesses, and a pipe turns so many radians farther than it must.
const EXTENSION: f64 = 1.5;
const PIPE_MARGIN: f64 = 0.1;
/// The step of a parameter over which a guide's tangent is differenced.
const TANGENT_STEP: f64 = 1e-4;
const SIDE: &str = "side";

/// The body that is to get a wall.
pub struct Skin<'a> {
    pub shape: &'a Shape,
    pub thickness: f64,
    pub sides: Vec<Sides>,
    lids: &'a BTreeSet<usize>,
    /// The shape without those.
    walled: &'a Shape,
    /// Each face's surface, extended.
    bases: Vec<ChartProjector>,
}

/// A point of a surface, with the normal toward the outside.
#[derive(Clone, Copy)]
struct Contact {
    point: Vec3,
    normal: Vec3,
}

impl Skin<'_> {
    /// Without the open faces.
    pub fn walled_sides(&self, edge: usize) -> Sides {
        self.sides[edge].map(|face| face.filter(|face| !self.lids.contains(face)))
    }

    fn contact(&self, face: usize, point: Vec3) -> Contact {
        let foot = self.bases[face].project(point, None);
        Contact { point: foot.jet.value, normal: foot.normal * self.shape.faces[face].sign() }
    }

    /// The unit vector in a face's tangent plane that points to the right of a curve on it.
    pub fn outward(&self, face: usize, curve: &Piecewise, t: f64) -> Vec3 {
        let (point, tangent) = curve.point_and_tangent(t);
        unit(tangent.cross(&self.contact(face, point).normal))
    }

    /// The point that lies the thickness behind all these faces, which meet smoothly near `point`.
    fn behind(&self, faces: &[usize], point: Vec3) -> Vec3 {
        let contacts: Vec<Contact> = faces.iter().map(|&face| self.contact(face, point)).collect();
        let normal = mean(contacts.iter().map(|contact| contact.normal));
        mean(contacts.iter().map(|contact| contact.point)) - normal * (self.thickness / normal.norm_squared())
    }

    /// `None` for an open face, and for one that vanishes.
    fn offset_of(&self, index: usize) -> Option<Chart> {
        let face = &self.shape.faces[index];
        let remains = !self.lids.contains(&index) && !self.swallows(face);
        remains.then(|| self.bases[index].chart.surface.parallel(-self.thickness * face.sign()))?.map(Chart::new)
    }

    /// Whether a face's offset folds, and wherever it does not, lies within the wall. So does that of a small fillet.
    fn swallows(&self, face: &ShapeFace) -> bool {
        let folds =
            |own: &&Landmark| face.chart().jet(own.at).offset_stretch(-self.thickness * face.sign()) <= VANISHED;
        let (folded, others): (Vec<&Landmark>, Vec<&Landmark>) = face.region.landmarks.iter().partition(folds);
        let is_within = |own: &Landmark| {
            let behind = own.point - face.foot(own.point).normal * self.thickness;
            self.walled.nearest(behind).distance < (1.0 - VANISHED) * self.thickness
        };
        !folded.is_empty() && others.into_iter().all(is_within)
    }
}

pub struct RawOffset {
    /// The skin's, and then its own.
    pub wire: Part,
    pub offsets: Vec<Plan>,
    /// What closes the wall along the borders of a sheet.
    pub sides: Vec<Plan>,
}

pub fn is_side(origin: &Origin, maker: Maker) -> bool {
    matches!(origin, Origin::Step(step, part) if *step == maker.0 && part.starts_with(SIDE))
}

/// An edge that ends a pipe or a side at one of the skin's vertices, as the half-edge of that face.
struct End {
    half_edge: PartCoedge,
    /// The way that the skin's edge leaves the vertex.
    heading: Vec3,
    tag: Tag,
}

struct Builder<'a> {
    skin: &'a Skin<'a>,
    mouth: &'a Mouth,
    maker: Maker,
    tolerance: f64,
    wire: Part,
    /// For each face of the skin.
    charts: Vec<Option<Chart>>,
    /// By the skin's vertex and face.
    vertices: BTreeMap<(usize, usize), usize>,
    /// By the skin's edge and face, with that edge's direction.
    edges: BTreeMap<(usize, usize), usize>,
    /// Arcs and struts by their vertices, and the far ends of lips by the skin's vertex.
    links: BTreeMap<[usize; 2], usize>,
    tips: BTreeMap<usize, Vec<usize>>,
    /// By the skin's vertex.
    ends: BTreeMap<usize, Vec<End>>,
    offsets: Vec<Plan>,
    sides: Vec<Plan>,
}

pub fn raw_offset(
    shape: &Shape,
    lids: &BTreeSet<usize>,
    walled: &Shape,
    thickness: f64,
    maker: Maker,
) -> Result<RawOffset> {
    let bases =
        shape.faces.par_iter().map(|face| ChartProjector::new(&face.chart().extended(EXTENSION * thickness))).collect();
    let skin = Skin { shape, thickness, sides: shape.sides(), lids, walled, bases };
    let mouth = Mouth::new(&skin);
    let dihedrals = |edge: usize| match skin.sides[edge] {
        [Some(left), Some(right)] if left != right => shape.dihedrals(edge, [left, right]),
        _ => vec![],
    };
    let dihedrals: Vec<Vec<f64>> = (0..skin.sides.len()).into_par_iter().map(dihedrals).collect();
    let is_smooth: Vec<bool> =
        dihedrals.iter().map(|angles| angles.iter().all(|angle| angle.abs() <= SMOOTH)).collect();
    let mut builder = Builder {
        skin: &skin,
        mouth: &mouth,
        maker,
        tolerance: shape.tolerance(),
        wire: shape.wire.clone(),
        charts: (0..shape.faces.len()).into_par_iter().map(|face| skin.offset_of(face)).collect(),
        vertices: BTreeMap::new(),
        edges: BTreeMap::new(),
        links: BTreeMap::new(),
        tips: BTreeMap::new(),
        ends: BTreeMap::new(),
        offsets: vec![],
        sides: vec![],
    };
    builder.add_vertices(&is_smooth);
    builder.add_edges(&is_smooth);
    builder.add_faces();
    for (edge, dihedrals) in dihedrals.iter().enumerate() {
        let least = dihedrals.iter().copied().fold(f64::INFINITY, f64::min);
        match (skin.sides[edge], skin.walled_sides(edge)) {
            (_, [Some(left), Some(right)]) if least < -SMOOTH => {
                builder.add_pipe(PartCoedge::along(edge), left, Some(right), -least)?
            }
            ([Some(_), Some(right)], [Some(face), None] | [None, Some(face)]) => {
                if let Some(lip) = mouth.lip.filter(|_| least < FRAC_PI_2 - SIX_DIGITS) {
                    builder.add_pipe(PartCoedge { edge, reversed: face == right }, face, None, lip)?;
                }
            }
            ([left, _], [Some(face), None] | [None, Some(face)]) => {
                builder.add_side(PartCoedge { edge, reversed: left.is_none() }, face)
            }
            _ => {}
        }
    }
    for (vertex, ends) in std::mem::take(&mut builder.ends) {
        builder.close_corner(vertex, ends)?;
    }
    Ok(RawOffset { wire: builder.wire, offsets: builder.offsets, sides: builder.sides })
}

impl Builder<'_> {
    /// Round each of the skin's vertices, the faces that run on smoothly from each other have one.
    fn add_vertices(&mut self, is_smooth: &[bool]) {
        let (skin, shape) = (self.skin, self.skin.shape);
        let mut around: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for (edge, own) in shape.wire.edges.iter().enumerate() {
            own.ends.into_iter().for_each(|end| around.entry(end).or_default().push(edge));
        }
        for (vertex, edges) in around {
            let faces: BTreeSet<usize> = edges.iter().flat_map(|&edge| skin.walled_sides(edge)).flatten().collect();
            let faces: Vec<usize> = faces.into_iter().collect();
            let point = self.mouth.vertex(skin, vertex);
            let normals: Vec<Vec3> = faces.iter().map(|&face| skin.contact(face, point).normal).collect();
            let mut sets = DisjointSets::new(faces.len());
            for (a, b) in (0..faces.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
                let joins = |&edge: &usize| {
                    is_smooth[edge] && [faces[a], faces[b]].iter().all(|&face| skin.sides[edge].contains(&Some(face)))
                };
                if angle(normals[a], normals[b]) <= SMOOTH || edges.iter().any(joins) {
                    sets.join(a, b);
                }
            }
            for group in sets.groups() {
                let group: Vec<usize> = group.into_iter().map(|k| faces[k]).collect();
                let raw = self.wire.add_vertex(skin.behind(&group, point));
                self.vertices.extend(group.into_iter().map(|face| ((vertex, face), raw)));
            }
        }
    }

    fn add_edges(&mut self, is_smooth: &[bool]) {
        let (skin, mouth, tolerance) = (self.skin, self.mouth, self.tolerance);
        let mut wanted: Vec<(usize, Vec<usize>)> = vec![];
        for (edge, &is_smooth) in is_smooth.iter().enumerate() {
            match skin.walled_sides(edge) {
                [Some(left), Some(right)] if left == right => {}
                [Some(left), Some(right)] if is_smooth => wanted.push((edge, vec![left, right])),
                sides => wanted.extend(sides.into_iter().flatten().map(|face| (edge, vec![face]))),
            }
        }
        let traced = |(edge, faces): &(usize, Vec<usize>)| {
            let Guide { point, knots } = mouth.guide(skin, *edge);
            tracing::traced_within(|t| skin.behind(faces, point(t)), knots, tolerance / 2.0)
        };
        for ((edge, faces), curve) in wanted.iter().zip(wanted.par_iter().map(traced).collect::<Vec<_>>()) {
            let raw =
                self.add_edge(skin.shape.wire.edges[*edge].ends.map(|end| self.vertices[&(end, faces[0])]), curve);
            self.edges.extend(faces.iter().map(|&face| ((*edge, face), raw)));
        }
    }

    fn add_edge(&mut self, ends: [usize; 2], curve: Curve) -> usize {
        self.wire
            .edges
            .push(PartEdge { ends, curve: meeting(curve, ends.map(|end| self.wire.vertices[end]), self.tolerance) });
        self.wire.edges.len() - 1
    }

    /// The offset of a half-edge, in the same direction.
    fn raw(&self, own: PartCoedge, face: usize) -> Option<PartCoedge> {
        Some(PartCoedge { edge: *self.edges.get(&(own.edge, face))?, ..own })
    }

    fn tag(&self, face: usize, kind: &str, other: Option<usize>) -> Tag {
        let tags =
            [Some(face), other].into_iter().flatten().map(|face| self.skin.shape.faces[face].tag.origin.to_string());
        let origin = self.maker.origin(format_args!("{kind}({})", tags.collect::<Vec<_>>().join(",")));
        self.skin.shape.faces[face].tag.beside(origin)
    }

    fn add_faces(&mut self) {
        for (index, face) in self.skin.shape.faces.iter().enumerate() {
            if let Some(chart) = self.charts[index].clone() {
                let half_edges = face.half_edges().filter_map(|own| self.raw(own, index)).collect();
                self.offsets.push(
                    Plan { tag: self.tag(index, "wall", None), chart, flipped: face.flipped, half_edges }.turned_over(),
                );
            }
        }
    }

    /// The half-edge from one vertex to another, on `curve` unless they are linked already.
    fn link(&mut self, ends: [usize; 2], curve: impl FnOnce([Vec3; 2]) -> Result<Curve>) -> Result<PartCoedge> {
        if let Some(&edge) = self.links.get(&[ends[1], ends[0]]) {
            return Ok(PartCoedge::along(edge).opposite());
        }
        if !self.links.contains_key(&ends) {
            let edge = self.add_edge(ends, curve(ends.map(|end| self.wire.vertices[end]))?);
            self.links.insert(ends, edge);
        }
        Ok(PartCoedge::along(self.links[&ends]))
    }

    /// Round a half-edge of `face`, from that face's offset through up to `sweep` radians: to the offset of `other`, or as a lip.
    fn add_pipe(&mut self, own: PartCoedge, face: usize, other: Option<usize>, sweep: f64) -> Result<()> {
        let (skin, thickness) = (self.skin, self.skin.thickness);
        let Guide { point: guide, knots } = self.mouth.guide(skin, own.edge);
        let sign = if own.reversed { -1.0 } else { 1.0 };
        let curve = skin.shape.curve(own.edge);
        let heading = |t: f64| {
            let ahead = guide((t + TANGENT_STEP).min(1.0)) - guide((t - TANGENT_STEP).max(0.0));
            if guide(t) == curve.point(t) { curve.tangent(t) } else { unit(ahead) }
        };
        // The center of a section, and its radii toward the face's offset and a quarter turn on.
        let frame = |t: f64| {
            let Contact { point, normal } = skin.contact(face, guide(t));
            let toward = other
                .map(|other| reject(-skin.contact(other, guide(t)).normal, normal))
                .filter(|way| way.norm() > SMOOTH);
            (point, -normal * thickness, unit(toward.unwrap_or_else(|| heading(t).cross(&normal) * sign)) * thickness)
        };
        let unit_arc = shapes::arc(Vec3::zeros(), Vec3::x(), Vec3::y(), -PIPE_MARGIN, sweep + PIPE_MARGIN)?;
        let section = |t: f64| {
            let (center, x, y) = frame(t);
            unit_arc.mapped(|at| center + x * at.x + y * at.y)
        };
        let on_pipe = |t: f64, turn: f64| {
            let (center, x, y) = frame(t);
            center + x * turn.cos() + y * turn.sin()
        };
        let ends = skin.shape.wire.edges[own.edge].ends;
        let far = match other {
            Some(other) => self.edges[&(own.edge, other)],
            None => {
                let tips = [0, 1].map(|k| self.tip(ends[k], on_pipe(k as f64, sweep)));
                self.add_edge(tips, tracing::traced_within(|t| on_pipe(t, sweep), knots.clone(), self.tolerance / 2.0))
            }
        };
        let near = self.edges[&(own.edge, face)];
        let tag = self.tag(face, "pipe", other);
        let mut half_edges = vec![PartCoedge { edge: near, ..own }, PartCoedge { edge: far, ..own }.opposite()];
        for (k, vertex) in ends.into_iter().enumerate() {
            let corners = [near, far].map(|edge| self.wire.edges[edge].ends[k]);
            if corners[0] == corners[1] {
                continue;
            }
            let (center, x, y) = frame(k as f64);
            let turn =
                |tip: Vec3| (tip - center).dot(&y).atan2((tip - center).dot(&x)).rem_euclid(std::f64::consts::TAU);
            let arc = self.link(corners, |[_, tip]| shapes::arc(center, x, y, 0.0, turn(tip)))?;
            let half_edge = if (k == 1) != own.reversed { arc } else { arc.opposite() };
            half_edges.push(half_edge);
            let heading = heading(k as f64) * if k == 0 { 1.0 } else { -1.0 };
            self.ends.entry(vertex).or_default().push(End { half_edge, heading, tag: tag.clone() });
        }
        let chart = Chart::new(Surface::through_sections(section, knots, self.tolerance / 2.0))
            .extended(PIPE_MARGIN * thickness);
        let (point, center) = (on_pipe(0.5, 0.0), frame(0.5).0);
        self.offsets.push(Plan::facing(tag, chart, point, point - center, half_edges));
        Ok(())
    }

    /// The vertex at the far end of a lip, which the next lip shares if it runs on smoothly.
    fn tip(&mut self, vertex: usize, point: Vec3) -> usize {
        let tips = self.tips.entry(vertex).or_default();
        let known =
            tips.iter().copied().find(|&tip| (self.wire.vertices[tip] - point).norm() <= SMOOTH * self.skin.thickness);
        known.unwrap_or_else(|| {
            tips.push(self.wire.add_vertex(point));
            tips[tips.len() - 1]
        })
    }

    /// Along the normals from a free half-edge to its offset.
    fn add_side(&mut self, own: PartCoedge, face: usize) {
        let (skin, curve) = (self.skin, self.skin.shape.wire.curve_of(own));
        let raw = PartCoedge { edge: self.edges[&(own.edge, face)], ..own };
        let tag = self.tag(face, SIDE, None);
        let mut half_edges = vec![own.opposite(), raw];
        for (outer, inner) in [(own, raw), (own.opposite(), raw.opposite())] {
            let ends = [outer, inner].map(|own| self.wire.start_of(own));
            let Ok(strut) = self.link(ends, |ends| Ok(Curve::bezier(ends.into()))) else { continue };
            let half_edge = if outer == own { strut } else { strut.opposite() };
            half_edges.push(half_edge);
            self.ends.entry(ends[0]).or_default().push(End { half_edge, heading: Vec3::zeros(), tag: tag.clone() });
        }
        let section = |t: f64| {
            Curve::bezier(vec![
                curve.point(t),
                curve.point(t) - skin.contact(face, curve.point(t)).normal * skin.thickness,
            ])
        };
        let surface = Surface::through_sections(section, tracing::rough_knots(&curve), self.tolerance / 2.0);
        let chart = Chart::new(surface).extended(PIPE_MARGIN * skin.thickness);
        self.sides.push(Plan::facing(tag, chart, curve.point(0.5), skin.outward(face, &curve, 0.5), half_edges));
    }

    /// Fills what the pipes and sides that end at a vertex leave open between them: with a ball, or on a border with a sector.
    fn close_corner(&mut self, vertex: usize, mut ends: Vec<End>) -> Result<()> {
        let all: BTreeSet<PartCoedge> = ends.iter().map(|end| end.half_edge).collect();
        ends.retain(|end| !all.contains(&end.half_edge.opposite()));
        let arcs: Vec<&End> = ends.iter().filter(|end| end.heading != Vec3::zeros()).collect();
        let Some(first) = arcs.first() else { return Ok(()) };
        let mut half_edges: Vec<PartCoedge> = ends.iter().map(|end| end.half_edge.opposite()).collect();
        let center = self.mouth.vertex(self.skin, vertex);
        let origin = |kind: &str| first.tag.beside(self.maker.origin(format_args!("{kind}({})", first.tag.origin)));
        let (side, ball) = (origin(SIDE), origin("ball"));
        if arcs.len() < ends.len() {
            let curve = self.wire.curve_of(first.half_edge);
            let axes =
                Axes::new(center, (curve.point(0.0) - center).cross(&(curve.point(0.5) - center)), Vec3::zeros());
            self.sides.push(Plan::facing(side, Chart::new(Surface::Plane(axes)), center, -first.heading, half_edges));
            return Ok(());
        }
        let way = unit(half_edges.iter().map(|&own| self.wire.curve_of(own).point(0.5) - center).sum());
        if arcs.len() < 2 || arcs.iter().any(|arc| arc.heading.dot(&way) > -SMOOTH / 4.0) {
            return Ok(());
        }
        let starts: BTreeSet<usize> = half_edges.iter().map(|&own| self.wire.start_of(own)).collect();
        let stops: BTreeSet<usize> = half_edges.iter().map(|&own| self.wire.end_of(own)).collect();
        if let (Some(&from), Some(&to)) = (stops.difference(&starts).next(), starts.difference(&stops).next()) {
            half_edges.push(self.link([from, to], |ends| {
                let [x, toward] = ends.map(|end| end - center);
                shapes::arc(center, x, unit(reject(toward, unit(x))) * x.norm(), 0.0, angle(x, toward))
            })?);
        }
        let sphere =
            Surface::Sphere { axes: Axes::new(center, any_perpendicular(way), -way), radius: self.skin.thickness };
        self.offsets.push(Plan::facing(ball, Chart::new(sphere), center + way * self.skin.thickness, way, half_edges));
        Ok(())
    }
}
