//! Fixed faces: those of a CAD part. Their surfaces and edges never change, and an edge that one shares with a patch
//! takes its tangent planes and curvature from it.

use std::collections::BTreeSet;
use std::sync::Arc;

use nalgebra::{DMatrix, DVector};

use super::{Coedge, EdgeId, FaceId, Field, Model, VertexId};
use crate::fairing::Contact;
use crate::geometry::Solved;
use crate::math::precision::{LAST_DIGIT, MIN_DIVISOR, NEGLIGIBLE};
use crate::math::{Basis, Frames, Miss, Piecewise, Vec3, across, signed_angle, steps, tracing};
use crate::schemes::Sample;

/// An edge further from its face than this fraction of its length can leave the face's planes by 0.05°.
const WANDERING: f64 = 1e-4;
/// A field beside a fixed face is fitted with the first of these degrees that follows it to this many radians.
const FIELD_DEGREES: [usize; 5] = [1, 4, 8, 14, 22];
const FAITHFUL_ANGLE: f64 = 2e-5;
/// Steps along an edge at which its distance from a face is measured.
const GAP_STEPS: usize = 8;
/// A face's own border is traced to this fraction of that distance.
const FRACTION_OF_GAP: f64 = 0.02;

/// A fixed face along one of its edges.
pub struct FixedBorder {
    solved: Arc<Solved>,
    /// Both run with the edge.
    trim: Piecewise,
    pub curve: Piecewise,
    flipped: bool,
    /// The face's own use of the edge, as a half-edge.
    pub half_edge: Coedge,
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
        let border =
            tracing::interpolated(on_face, vec![], |own, wanted| (own - wanted).norm() > FRACTION_OF_GAP * gap);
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
        let parameters =
            steps(4 * FIELD_DEGREES[4]).map(|fraction| (1.0 - (fraction * std::f64::consts::PI).cos()) / 2.0);
        let mut fractions = vec![];
        let mut angles: Vec<f64> = vec![];
        for t in parameters {
            // Each angle goes on from the one before, so that it can pass half a turn.
            let frame = frames.at(t);
            let before = angles.last().copied().unwrap_or(0.0);
            fractions.push(frame.distance / frames.length().max(MIN_DIVISOR));
            angles.push(before + signed_angle(frame.turned(before), self.contact(t).normal, frame.tangent));
        }
        let angles = DVector::from_vec(angles);
        let mut twist = vec![0.0; 2];
        for degree in FIELD_DEGREES {
            let rows: Vec<Vec<f64>> =
                fractions.iter().map(|&fraction| Basis::uniform(degree, 1).values(fraction).1).collect();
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
        Field { normal: frames.first().normal, twist, curvature: vec![], doubt: 0.0, detail: None }
    }
}

impl Model {
    pub fn has_fixed_faces(&self) -> bool {
        self.faces.values().any(|face| face.is_fixed())
    }

    /// The edges of fixed faces, and all that are joined to those.
    pub fn edges_in_parts(&self) -> BTreeSet<EdgeId> {
        if !self.has_fixed_faces() {
            return BTreeSet::new();
        }
        let groups = self.connected(&self.edges.keys().copied().collect::<Vec<_>>());
        groups
            .into_iter()
            .filter(|edges| edges.iter().any(|&edge| self.fixed_face_on(edge).is_some()))
            .flatten()
            .collect()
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

    /// Whether neither face on an edge can adapt to the other: both are fixed, or both share one surface.
    pub fn is_sewn(&self, edge: EdgeId) -> bool {
        let &[a, b] = self.faces_on(edge) else { return false };
        let (a, b) = (self.face(a), self.face(b));
        (a.is_fixed() && b.is_fixed()) || (a.whole().is_some() && a.role == b.role)
    }

    /// `None` unless the face is fixed, and on that edge.
    pub fn fixed_border_of(&self, id: FaceId, edge: EdgeId) -> Option<FixedBorder> {
        let face = self.face(id);
        let solved = face.solved.clone().filter(|_| face.is_fixed())?;
        let (coedge, trim) = face.coedges().zip(solved.surface.trims()).find(|(coedge, _)| coedge.edge == edge)?;
        Some(FixedBorder {
            trim: trim.to_piecewise().reversed_if(coedge.reversed),
            curve: self.edge(edge).curve.to_piecewise(),
            flipped: face.flipped,
            half_edge: face.outward(coedge),
            solved,
        })
    }

    pub fn fixed_border(&self, edge: EdgeId) -> Option<FixedBorder> {
        self.fixed_border_of(self.fixed_face_on(edge)?, edge)
    }
}
