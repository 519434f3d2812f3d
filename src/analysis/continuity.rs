//! How well patches meet each other, and their own ribbons.

use crate::math::precision::MIN_DIVISOR;
use crate::math::{Jet3, Miss, Vec3, angle, largest, unit};
use crate::schemes::{PolygonPatch, Sample};
use crate::solve::{Body, BodyEdge, FaceCoedge};

/// Smaller creases pass for smooth in CAD programs.
pub const VISIBLE_CREASE_DEGREES: f64 = 0.1;
/// A smaller jump of mean curvature, as a fraction of the largest on the edge, does not show in zebra stripes.
pub const VISIBLE_CURVATURE_JUMP: f64 = 0.03;

const SAMPLES: usize = 24;

/// Parameters that stay off the corners, where curvature has no single value.
fn inner_parameters(count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(move |k| (k as f64 + 0.5) / count as f64)
}

/// How two patches differ at one point of their common edge.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "only the window shows gaps and jumps"))]
pub struct Joint {
    pub point: Vec3,
    pub gap: f64,
    pub degrees: f64,
    /// The jump of the normal curvature across the edge.
    pub curvature_jump: f64,
    /// The mean curvature of each patch, seen from outside.
    pub means: [f64; 2],
}

#[derive(Clone, Debug)]
pub struct EdgeContinuity {
    pub joints: Vec<Joint>,
}

impl EdgeContinuity {
    /// `None` unless the edge has two faces.
    pub fn measure(body: &Body, edge: &BodyEdge, samples: usize) -> Option<Self> {
        let [a, b] = edge.users[..] else { return None };
        let curve = edge.curve.to_piecewise();
        let side_view = |user: FaceCoedge, t: f64| {
            let face = &body.faces[user.face];
            let at = face.patch.rim_site(user.coedge_index, t);
            let jet = face.patch.jet(at);
            // Beside a pole, only the patch knows where to take the limit.
            let regular = Sample::from_jet(&jet).filter(|_| !face.patch.is_fixed());
            let sample = regular.unwrap_or_else(|| face.patch.sample(at));
            let sample = if face.flipped { sample.flipped() } else { sample };
            (sample, normal_curvature(&jet, sample.normal, sample.normal.cross(&curve.tangent(t))))
        };
        let joint = |t: f64| {
            let ((a, across_a), (b, across_b)) = (side_view(a, t), side_view(b, t));
            Joint {
                point: a.position,
                gap: (a.position - b.position).norm(),
                degrees: angle(a.normal, b.normal).to_degrees(),
                curvature_jump: (across_a - across_b).abs(),
                means: [a.mean, b.mean],
            }
        };
        Some(Self { joints: inner_parameters(samples).map(joint).collect() })
    }

    /// The largest jump of mean curvature, as a fraction of the largest mean curvature on the edge. On a flat edge,
    /// that counts as the curvature of a ball with this `radius`.
    pub fn relative_curvature_jump(&self, radius: f64) -> Miss {
        let jump = |joint: &Joint| (joint.means[0] - joint.means[1]).abs();
        let scale = largest(self.joints.iter().flat_map(|joint| joint.means).map(f64::abs)).max(1.0 / radius);
        let worst = self.worst(jump);
        Miss { amount: jump(&worst) / scale, place: worst.point }
    }

    pub fn worst(&self, measure: impl Fn(&Joint) -> f64) -> Joint {
        *crate::math::min_by_score(&self.joints, |joint| -measure(joint)).unwrap_or(&self.joints[0])
    }
}

fn normal_curvature(jet: &Jet3, normal: Vec3, direction: Vec3) -> f64 {
    let (a, b) = (direction.cross(&jet.v).dot(&normal), jet.u.cross(&direction).dot(&normal));
    let bend = (jet.uu * (a * a) + jet.uv * (2.0 * a * b) + jet.vv * (b * b)).dot(&normal);
    -bend / (jet.u * a + jet.v * b).norm_squared().max(MIN_DIVISOR)
}

/// The largest angle, in degrees, between the surface and its ribbons along the boundary.
pub fn tangent_plane_error(patch: &PolygonPatch) -> f64 {
    let error = |side: usize, s: f64| {
        let ribbon = &patch.ribbons[side];
        let wanted = unit(ribbon.curve.velocity(s).cross(&ribbon.cross.point(s)));
        angle(wanted, patch.sample(patch.blend.domain().side_point(side, s)).normal).to_degrees()
    };
    largest((0..patch.sides()).flat_map(|side| inner_parameters(SAMPLES).map(move |s| error(side, s))))
}
