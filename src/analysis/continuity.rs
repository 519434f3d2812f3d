//! How well patches meet each other, and their own ribbons.

use crate::math::precision::MIN_DIVISOR;
use crate::math::{Jet3, Vec3, angle, largest, unit};
use crate::schemes::PolygonPatch;
use crate::solve::{Body, BodyEdge, FaceCoedge};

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
            let normal = face.patch.sample(at).normal * if face.flipped { -1.0 } else { 1.0 };
            let jet = face.patch.jet(at);
            (jet.value, normal, normal_curvature(&jet, normal, normal.cross(&curve.tangent(t))))
        };
        let joint = |t: f64| {
            let (a, b) = (side_view(a, t), side_view(b, t));
            Joint {
                point: a.0,
                gap: (a.0 - b.0).norm(),
                degrees: angle(a.1, b.1).to_degrees(),
                curvature_jump: (a.2 - b.2).abs(),
            }
        };
        Some(Self { joints: inner_parameters(samples).map(joint).collect() })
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
