//! Fixed faces: those of a CAD part. Their surfaces and edges never change, and an edge that one shares with a patch
//! takes its tangent planes and curvature from it.

use std::collections::HashMap;
use std::sync::Arc;

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::{Change, EdgeId, EdgeUse, Face, FaceId, Field, Loop, Network, Shell, Side, VertexId};
use crate::math::precision::{LAST_DIGIT, LEAST_DIVISOR, NEGLIGIBLE};
use crate::math::{Basis, Frames, Miss, Piecewise, Vec3, across, angle, largest, signed_angle, steps, tracing};
use crate::part::{FaceLayout, LaidOut, PartUse, Source};
use crate::patch::{Sample, Scheme};
use crate::spline::{Carrier, Contact, Continuity, Trimmed};
use crate::surface::Solved;

/// Two fixed faces that meet at less than this many degrees are tangent, as far as their program could make them.
const TANGENT_DEGREES: f64 = 1.0;
/// An edge further from its face than this share of its length can leave the face's planes by 0.05°.
const WANDERING: f64 = 1e-4;
/// A field beside a fixed face is fitted with the first of these degrees that follows it to this many radians.
const FIELD_DEGREES: [usize; 5] = [1, 4, 8, 14, 22];
const FAITHFUL_ANGLE: f64 = 2e-5;
/// Steps along an edge at which its distance from a face is measured.
const GAP_STEPS: usize = 8;
/// A face's own border is traced to this share of that distance.
const SHARE_OF_GAP: f64 = 0.02;
/// Where the angle between two fixed faces is looked at. The ends are avoided, since poles lie there.
const CREASE_PROBES: [f64; 3] = [0.1, 0.5, 0.9];

/// A fixed face along one of its edges.
pub struct FixedBorder {
    solved: Arc<Solved>,
    /// Both run with the edge.
    trim: Piecewise,
    pub curve: Piecewise,
    flipped: bool,
    /// The face's own use of the edge, as a half-edge.
    pub half_edge: EdgeUse,
}

impl FixedBorder {
    /// For the outside, at a parameter of the edge.
    pub fn contact(&self, t: f64) -> Contact {
        let sample = self.solved.surface.sample(self.trim.point(t).xy());
        let Sample { normal, mean, .. } = if self.flipped { sample.flipped() } else { sample };
        // A tolerant edge need not lie in the face's planes, but a patch that holds the edge has to.
        Contact { normal: across(normal, self.curve.tangent(t)), mean }
    }

    /// How far the edge lies from the face.
    pub fn gap(&self) -> Miss {
        let gap = |t: f64| {
            let place = self.curve.point(t);
            Miss { amount: (self.solved.surface.jet(self.trim.point(t).xy()).value - place).norm(), place }
        };
        Miss::worst(steps(GAP_STEPS).map(gap)).unwrap_or_default()
    }

    /// The same along the face's own border, where the edge wanders about that. A patch that held such an edge would
    /// wander with it, out of the face's planes.
    pub fn along_the_face(self) -> Self {
        let gap = self.gap().amount;
        let length = self.curve.length();
        if gap < WANDERING * length {
            return self;
        }
        let on_face = |t: f64| self.solved.surface.jet(self.trim.point(t).xy()).value;
        let border = tracing::interpolated(on_face, vec![], |own, wanted| (own - wanted).norm() > SHARE_OF_GAP * gap);
        Self { curve: border.to_piecewise(), ..self }
    }

    /// The unit vector into the face, at right angles to the edge.
    pub fn inward(&self, t: f64) -> Vec3 {
        self.contact(t).normal.cross(&self.curve.tangent(t)) * if self.half_edge.reversed { -1.0 } else { 1.0 }
    }

    /// The tangent planes as a field, for the papers' ribbons. A spline reads the face itself.
    pub fn field(&self) -> Field {
        let frames = Frames::new(self.curve.clone(), self.contact(0.0).normal);
        // Crowded toward the ends, where a polynomial of high degree would otherwise swing.
        let parameters = steps(4 * FIELD_DEGREES[4]).map(|share| (1.0 - (share * std::f64::consts::PI).cos()) / 2.0);
        let mut shares = vec![];
        let mut angles: Vec<f64> = vec![];
        for t in parameters {
            // Each angle goes on from the one before, so that it can pass half a turn.
            let frame = frames.at(t);
            let before = angles.last().copied().unwrap_or(0.0);
            shares.push(frame.distance / frames.length().max(LEAST_DIVISOR));
            angles.push(before + signed_angle(frame.turned(before), self.contact(t).normal, frame.tangent));
        }
        let angles = DVector::from_vec(angles);
        let mut twist = vec![0.0; 2];
        for degree in FIELD_DEGREES {
            let rows: Vec<Vec<f64>> = shares.iter().map(|&share| Basis::uniform(degree, 1).values(share).1).collect();
            let matrix = DMatrix::from_fn(rows.len(), degree + 1, |i, j| rows[i][j]);
            let Some(fitted) =
                matrix.clone().try_svd(true, true, LAST_DIGIT, 500).and_then(|svd| svd.solve(&angles, NEGLIGIBLE).ok())
            else {
                break;
            };
            twist = fitted.as_slice().to_vec();
            if (matrix * fitted - &angles).amax() < FAITHFUL_ANGLE {
                break;
            }
        }
        Field { normal: frames.first().normal, twist, curvature: vec![], detail: None }
    }
}

impl Face {
    pub fn is_fixed(&self) -> bool {
        self.scheme == Scheme::Fixed
    }

    /// A fixed face has no sides to speak of, so its outer loop is one.
    pub(super) fn set_loops(&mut self, mut loops: Vec<Loop>) {
        self.sides = vec![Side::new(loops.remove(0))];
        self.holes = loops;
    }
}

impl From<FaceLayout> for Trimmed {
    fn from(FaceLayout { window, trims }: FaceLayout) -> Self {
        Self::new(Carrier::Fixed(window), trims)
    }
}

impl Network {
    pub fn has_fixed_faces(&self) -> bool {
        self.faces.values().any(|face| face.is_fixed())
    }

    pub fn without_fixed(&self, faces: &[FaceId]) -> Vec<FaceId> {
        faces.iter().copied().filter(|&id| !self.face(id).is_fixed()).collect()
    }

    /// The fixed face on an edge, or the first of two.
    pub fn fixed_face_on(&self, edge: EdgeId) -> Option<FaceId> {
        self.faces_on(edge).iter().copied().find(|&id| self.face(id).is_fixed())
    }

    pub fn fixed_face_at(&self, vertex: VertexId) -> Option<FaceId> {
        self.edges_at(vertex).iter().find_map(|&edge| self.fixed_face_on(edge))
    }

    /// Whether an edge has a fixed face on both sides.
    pub fn is_sewn(&self, edge: EdgeId) -> bool {
        matches!(*self.faces_on(edge), [a, b] if self.face(a).is_fixed() && self.face(b).is_fixed())
    }

    /// Whether an edge has the same face on both sides.
    pub fn is_seam(&self, edge: EdgeId) -> bool {
        matches!(*self.faces_on(edge), [a, b] if a == b)
    }

    /// `None` unless the face is fixed, and on that edge.
    pub fn fixed_border_of(&self, id: FaceId, edge: EdgeId) -> Option<FixedBorder> {
        let face = self.face(id);
        let solved = face.solved.clone().filter(|_| face.is_fixed())?;
        let (edge_use, trim) = face.uses().zip(solved.surface.trims()).find(|(edge_use, _)| edge_use.edge == edge)?;
        Some(FixedBorder {
            trim: trim.to_piecewise().reversed_if(edge_use.reversed),
            curve: self.edge(edge).curve.to_piecewise(),
            flipped: face.flipped,
            half_edge: face.outward(edge_use),
            solved,
        })
    }

    pub fn fixed_border(&self, edge: EdgeId) -> Option<FixedBorder> {
        self.fixed_border_of(self.fixed_face_on(edge)?, edge)
    }

    /// Adds a part under a rigid motion or a reflection, and returns its faces.
    pub fn add_part(
        &mut self,
        laid_out: &LaidOut,
        place: &(dyn Fn(Vec3) -> Vec3 + Sync),
        occurrence: u32,
    ) -> Vec<FaceId> {
        let part = &laid_out.part;
        let mut vertices = HashMap::new();
        let mut edges = HashMap::new();
        let mut edge_use = |network: &mut Self, PartUse { edge, reversed }: PartUse| {
            let add = || {
                let vertex =
                    |end: usize| *vertices.entry(end).or_insert_with(|| network.add_vertex(place(part.vertices[end])));
                let ends = part.edges[edge].ends.map(vertex);
                network.add_tolerant_edge(ends, part.edges[edge].curve.mapped(place), Continuity::G1)
            };
            EdgeUse { edge: *edges.entry(edge).or_insert_with(add), reversed }
        };
        let [x, y, z] = [Vec3::x(), Vec3::y(), Vec3::z()].map(|axis| place(axis) - place(Vec3::zeros()));
        let is_mirrored = x.cross(&y).dot(&z) < 0.0;
        let mut faces = vec![];
        for own in &part.faces {
            let mut face = Face::new(vec![], Scheme::Fixed);
            face.set_loops(
                own.loops.iter().map(|uses| uses.iter().map(|&own| edge_use(self, own)).collect()).collect(),
            );
            face.source = Some(Arc::new(Source { occurrence, ..(*own.source).clone() }));
            face.name = own.name.clone();
            face.color = own.color;
            face.flipped = own.flipped != is_mirrored;
            faces.push(self.add_face(face));
        }
        let placed = |layout: &FaceLayout| {
            FaceLayout { window: layout.window.mapped(place), trims: layout.trims.clone() }.into()
        };
        self.store_surfaces(faces.par_iter().copied().zip(laid_out.layouts.par_iter().map(placed)).collect());
        let mut creases: Vec<EdgeId> = edges.into_values().filter(|&edge| self.is_creased(edge)).collect();
        creases.sort_unstable();
        creases.into_iter().for_each(|edge| self.set_sharp(edge, true));
        faces
    }

    /// What a surface has reached is always measured, so that a file that was edited by hand cannot hide a gap.
    pub fn store_surfaces(&mut self, surfaces: Vec<(FaceId, Trimmed)>) {
        // A patch is measured against the fixed faces beside it, so those come first.
        let (fixed, patches): (Vec<_>, Vec<_>) = surfaces.into_iter().partition(|(id, _)| self.face(*id).is_fixed());
        for surfaces in [fixed, patches] {
            let measured = |(id, surface)| (id, Solved::measured(&self.problem_with(id, None), surface));
            for (id, solved) in surfaces.into_par_iter().map(measured).collect::<Vec<_>>() {
                self.change_face(id, |face| face.solved = Some(Arc::new(solved)));
            }
        }
    }

    fn is_creased(&self, edge: EdgeId) -> bool {
        let &[a, b] = self.faces_on(edge) else { return false };
        self.fixed_border_of(a, edge).zip(self.fixed_border_of(b, edge)).is_some_and(|(a, b)| {
            let angles = CREASE_PROBES.map(|t| angle(a.contact(t).normal, b.contact(t).normal));
            largest(angles).to_degrees() > TANGENT_DEGREES
        })
    }

    /// How far a face's edges miss each other at their vertices, at the worst.
    pub fn widest_joint(&self, id: FaceId) -> Option<Miss> {
        let end = |edge_use: EdgeUse| self.edge(edge_use.edge).curve.point(f64::from(!edge_use.reversed));
        let joints = self.face(id).loops().flat_map(|uses| {
            let pairs = uses.iter().zip(uses.iter().cycle().skip(1));
            pairs
                .map(|(&arriving, leaving)| Miss {
                    amount: (end(arriving) - end(leaving.opposite())).norm(),
                    place: end(arriving),
                })
                .collect::<Vec<_>>()
        });
        Miss::worst(joints)
    }

    /// Removes faces, and the edges of parts that this leaves without any: those were no curves of the designer's.
    pub fn remove_faces(&mut self, faces: &[FaceId]) {
        let goes_with_its_face = |&edge: &EdgeId| self.fixed_face_on(edge).is_some() || self.is_seam(edge);
        let of_parts: std::collections::BTreeSet<EdgeId> =
            faces.iter().flat_map(|&id| self.face(id).edges()).filter(goes_with_its_face).collect();
        faces.iter().for_each(|&id| self.set(Change::Face(id, None)));
        for edge in of_parts {
            if self.faces_on(edge).is_empty() {
                self.remove_edge(edge);
            }
        }
    }

    /// Turns over the closed shells that face the wrong way, as loose faces that were sewn may. One that faces inward
    /// within another is a cavity, which IGES has no other way to say.
    pub fn face_outward(&mut self, faces: &[FaceId]) {
        let patches = faces.par_iter().filter_map(|&id| Some((id, self.patch(id).ok()?))).collect();
        let body = self.body_of(patches);
        let is_wrong =
            |shell: &Shell| body.faces[shell.faces[0]].flipped != self.face(body.faces[shell.faces[0]].id).flipped;
        let originals = body.shells.iter().filter(|shell| shell.closed && shell.faces[0] < body.originals().len());
        let (wrong, right): (Vec<&Shell>, Vec<&Shell>) = originals.partition(|shell| is_wrong(shell));
        for shell in wrong {
            let own = body.bounds_of(&shell.faces);
            let holds = |host: &&&Shell| {
                Some(body.bounds_of(&host.faces)).is_some_and(|room| room.union(own) == room && room != own)
            };
            let host = right
                .iter()
                .filter(|host| !host.is_void() && !shell.is_void())
                .find(holds)
                .and_then(|host| host.source.as_deref());
            let ids: Vec<FaceId> =
                shell.faces.iter().filter_map(|&face| Some(body.originals().get(face)?.id)).collect();
            match host.map(|host| Arc::new(Source { is_void: true, ..host.clone() })) {
                Some(source) => {
                    ids.into_iter().for_each(|id| self.change_face(id, |face| face.source = Some(source.clone())))
                }
                None => self.turn_over(&ids),
            }
        }
    }
}
