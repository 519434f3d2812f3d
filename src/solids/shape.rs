//! One body: a solid with its cavities, or a sheet.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Origin;
use super::region::Region;
use crate::error::{Result, bail};
use crate::geometry::{Chart, Foot, Trimmed};
use crate::math::{Bounds, Curve, DisjointSets, Piecewise, Vec3, largest, short_point, signed_angle, steps};
use crate::model::{Color, Source};
use crate::part::{Part, PartCoedge, PartCut, PartEdge};

/// Points this near are one, as a fraction of the body's diagonal, unless its own edges are looser.
pub const TOLERANCE: f64 = 2e-6;
/// Faces that meet at fewer radians (3°) run on smoothly. Their offsets then part by a thousandth of the distance at most.
pub const SMOOTH: f64 = 0.052;
/// Analytic faces that are this parallel, as the sine between their normals, may be one surface.
const FLUSH_SINE: f64 = 1e-6;
/// Steps along an edge at which the angle between its faces is looked at.
const DIHEDRAL_STEPS: usize = 16;

/// What a face is called and how it looks. Its pieces inherit that.
#[derive(Clone, Debug)]
pub struct Tag {
    pub origin: Origin,
    pub name: String,
    pub color: Option<Color>,
    pub source: Option<Arc<Source>>,
}

impl Tag {
    pub fn new(origin: Origin) -> Self {
        Self { origin, name: String::new(), color: None, source: None }
    }

    /// For a new face of the same body.
    pub fn beside(&self, origin: Origin) -> Self {
        Self { origin, name: String::new(), ..self.clone() }
    }
}

#[derive(Clone)]
pub struct ShapeFace {
    pub tag: Tag,
    /// The outside is against S_u × S_v.
    pub flipped: bool,
    /// Counter-clockwise about S_u × S_v, with seams.
    pub loops: Vec<Vec<PartCoedge>>,
    /// One for each coedge. They are cut with their edges, which the region's own are not.
    pub trims: Vec<Vec<Curve>>,
    pub region: Arc<Region>,
}

impl ShapeFace {
    pub fn new(wire: &Part, tag: Tag, flipped: bool, loops: Vec<Vec<PartCoedge>>, trimmed: Trimmed) -> Self {
        let rim = loops.iter().flatten().map(|&coedge| wire.curve_of(coedge)).collect();
        Self { tag, flipped, loops, trims: trimmed.loops.clone(), region: Arc::new(Region::new(trimmed, rim)) }
    }

    pub fn chart(&self) -> &Chart {
        &self.region.trimmed.window.chart
    }

    /// 1 if the outside is along S_u × S_v, and otherwise -1.
    pub fn sign(&self) -> f64 {
        if self.flipped { -1.0 } else { 1.0 }
    }

    /// With the face on their left, seen from outside.
    pub fn half_edges(&self) -> impl Iterator<Item = PartCoedge> + '_ {
        self.loops.iter().flatten().map(|&coedge| if self.flipped { coedge.opposite() } else { coedge })
    }

    /// With the normal toward the outside.
    pub fn foot(&self, point: Vec3) -> Foot {
        let foot = self.region.foot(point);
        Foot { normal: foot.normal * self.sign(), ..foot }
    }

    pub fn turned_over(&self) -> Self {
        Self { flipped: !self.flipped, ..self.clone() }
    }

    /// Whether another lies on the same plane, cylinder, cone, sphere or torus, facing the same way or else the opposite.
    pub fn shares_surface(&self, other: &Self, same_way: bool, tolerance: f64) -> bool {
        let is_flush = |point: Vec3| {
            let (foot, theirs) = (self.foot(point), other.foot(point));
            let agree = (foot.normal.dot(&theirs.normal) > 0.0) == same_way;
            agree && foot.height(point).abs() <= tolerance && foot.normal.cross(&theirs.normal).norm() < FLUSH_SINE
        };
        self.region.is_analytic()
            && self.chart().surface.kind() == other.chart().surface.kind()
            && other.region.landmarks.iter().all(|landmark| is_flush(landmark.point))
    }

    /// Follows the cutting of an edge.
    pub fn follow(&mut self, &PartCut { edge, t, second, .. }: &PartCut) {
        for (coedges, trims) in self.loops.iter_mut().zip(&mut self.trims) {
            for k in (0..coedges.len()).rev() {
                if coedges[k].edge == edge {
                    let reversed = coedges[k].reversed;
                    let t = if reversed { 1.0 - t } else { t };
                    let halves = [trims[k].trimmed(0.0, t), trims[k].trimmed(t, 1.0)];
                    trims.splice(k..=k, halves);
                    coedges.insert(k + usize::from(!reversed), PartCoedge { edge: second, reversed });
                }
            }
        }
    }
}

/// The faces on the left and on the right of an edge, seen from outside.
pub type Sides = [Option<usize>; 2];

#[derive(Clone, Default)]
pub struct Shape {
    /// Its vertices and edges, of which some may be unused.
    pub wire: Part,
    pub faces: Vec<ShapeFace>,
}

impl Shape {
    pub fn bounds(&self) -> Bounds {
        self.faces.iter().fold(Bounds::of([]), |bounds, face| bounds.union(face.region.bounds))
    }

    pub fn tolerance(&self) -> f64 {
        TOLERANCE * self.bounds().diagonal()
    }

    /// For each edge.
    pub fn sides(&self) -> Vec<Sides> {
        let mut sides = vec![[None; 2]; self.wire.edges.len()];
        for (index, face) in self.faces.iter().enumerate() {
            face.half_edges().for_each(|own| sides[own.edge][usize::from(own.reversed)] = Some(index));
        }
        sides
    }

    pub fn is_closed(&self) -> bool {
        self.sides().iter().all(|[left, right]| left.is_some() == right.is_some())
    }

    /// Fails unless no half-edge is used twice and, if it `must_close`, every edge has two faces. Gives the place.
    pub fn check_manifold(&self, must_close: bool) -> Result<()> {
        let mut counts = vec![[0; 2]; self.wire.edges.len()];
        for own in self.faces.iter().flat_map(ShapeFace::half_edges) {
            counts[own.edge][usize::from(own.reversed)] += 1;
        }
        for (edge, [left, right]) in self.wire.edges.iter().zip(counts) {
            if left != right && (must_close || left.max(right) > 1) {
                bail!("its faces would not meet at {}", short_point(edge.curve.point(0.5)));
            } else if left > 1 {
                bail!("it would be no thicker than an edge at {}", short_point(edge.curve.point(0.5)));
            }
        }
        Ok(())
    }

    /// The angles by which the surface turns across an edge, along its length: positive where it is convex.
    pub fn dihedrals(&self, edge: usize, faces: [usize; 2]) -> Vec<f64> {
        let curve = self.wire.edges[edge].curve.to_piecewise();
        let dihedral = |t: f64| {
            // The very ends can be poles.
            let (point, tangent) = curve.point_and_tangent(t.clamp(0.002, 0.998));
            let [left, right] = faces.map(|face| self.faces[face].foot(point).normal);
            signed_angle(left, right, tangent)
        };
        steps(DIHEDRAL_STEPS).map(dihedral).collect()
    }

    pub fn is_sharp(&self, edge: usize, sides: Sides) -> bool {
        let [Some(left), Some(right)] = sides else { return false };
        left != right && largest(self.dihedrals(edge, [left, right]).into_iter().map(f64::abs)) > SMOOTH
    }

    /// A face with all those beside it that a designer sees as the same one, such as the patches of a flat base.
    pub fn flush_with(&self, face: usize) -> BTreeSet<usize> {
        let (sides, tolerance) = (self.sides(), self.tolerance());
        let (mut faces, mut open) = (BTreeSet::from([face]), vec![face]);
        while let Some(own) = open.pop() {
            let beside = self.faces[own].half_edges().flat_map(|half_edge| sides[half_edge.edge]).flatten();
            open.extend(beside.filter(|&other| {
                !faces.contains(&other)
                    && self.faces[face].shares_surface(&self.faces[other], true, tolerance)
                    && faces.insert(other)
            }));
        }
        faces
    }

    pub fn curve(&self, edge: usize) -> Piecewise {
        self.wire.edges[edge].curve.to_piecewise()
    }

    pub fn turned_over(&self) -> Self {
        Self { wire: self.wire.clone(), faces: self.faces.iter().map(ShapeFace::turned_over).collect() }
    }

    /// Adds another's faces after its own, with edges and vertices of their own.
    pub fn append(&mut self, other: &Self) {
        let (vertices, edges) = (self.wire.vertices.len(), self.wire.edges.len());
        self.wire.vertices.extend(&other.wire.vertices);
        let shifted = |edge: &PartEdge| PartEdge { ends: edge.ends.map(|end| end + vertices), ..edge.clone() };
        self.wire.edges.extend(other.wire.edges.iter().map(shifted));
        for mut face in other.faces.iter().cloned() {
            face.loops.iter_mut().flatten().for_each(|coedge| coedge.edge += edges);
            self.faces.push(face);
        }
    }

    /// Some of its faces, with only the edges and vertices that they use.
    pub fn with_faces(&self, faces: impl IntoIterator<Item = usize>) -> Self {
        let mut shape = Self::default();
        let mut vertices = vec![None; self.wire.vertices.len()];
        let mut edges = vec![None; self.wire.edges.len()];
        for mut face in faces.into_iter().map(|index| self.faces[index].clone()) {
            for coedge in face.loops.iter_mut().flatten() {
                let edge = &self.wire.edges[coedge.edge];
                coedge.edge = *edges[coedge.edge].get_or_insert_with(|| {
                    let wire = &mut shape.wire;
                    let mut copy =
                        |end: usize| *vertices[end].get_or_insert_with(|| wire.add_vertex(self.wire.vertices[end]));
                    let ends = edge.ends.map(&mut copy);
                    wire.edges.push(PartEdge { ends, curve: edge.curve.clone() });
                    wire.edges.len() - 1
                });
            }
            shape.faces.push(face);
        }
        shape
    }

    /// The faces of each connected piece.
    pub fn shells(&self) -> Vec<Vec<usize>> {
        let mut sets = DisjointSets::new(self.faces.len());
        for sides in self.sides() {
            if let [Some(left), Some(right)] = sides {
                sets.join(left, right);
            }
        }
        sets.groups()
    }

    /// Of a closed shape; negative for a cavity.
    pub fn volume(&self) -> f64 {
        let apex = self.bounds().center();
        let cone = |face: &ShapeFace| {
            face.sign() * face.region.trimmed.integral(|jet| (jet.value - apex).dot(&jet.u.cross(&jet.v)) / 3.0)
        };
        self.faces.iter().map(cone).sum()
    }

    /// Each solid with the cavities in it, after its outer shell, and each sheet.
    pub fn into_bodies(self) -> Vec<Self> {
        let shells: Vec<Self> = self.shells().into_iter().map(|faces| self.with_faces(faces)).collect();
        if shells.len() < 2 {
            return shells;
        }
        let (cavities, mut bodies): (Vec<Self>, Vec<Self>) =
            shells.into_iter().partition(|shell| shell.is_closed() && shell.volume() < 0.0);
        for cavity in cavities {
            let point = cavity.wire.vertices[0];
            let around = bodies.iter_mut().filter(|body| body.is_closed() && body.nearest(point).height < 0.0);
            match crate::math::min_by_score(around, |body| body.bounds().diagonal()) {
                Some(host) => host.append(&cavity),
                None => bodies.push(cavity),
            }
        }
        bodies
    }
}
