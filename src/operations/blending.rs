//! Curves that bridge two others, or two patches, without a kink.

use crate::error::{Result, bail, ensure};
use crate::fairing::Continuity;
use crate::limits::MIN_LENGTH;
use crate::math::{Curve, Vec3, shapes, unit};
use crate::model::{Coedge, EdgeId, Model};
use crate::solve;

/// Where a blend curve starts, and how it leaves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BlendEnd {
    pub point: Vec3,
    pub tangent: Vec3,
    /// The curvature vector.
    pub bend: Vec3,
}

impl BlendEnd {
    /// Carries a curve on past the end that a use of it arrives at.
    pub fn past_end(model: &Model, arriving: Coedge) -> Self {
        let curve = model.curve_of(arriving);
        Self { point: curve.point(1.0), tangent: curve.tangent(1.0), bend: curve.bend(1.0) }
    }

    /// Carries a face on, at right angles to its free edge.
    pub fn across_edge(model: &Model, edge: EdgeId, t: f64) -> Result<Self> {
        let &[id] = model.faces_on(edge) else { bail!("a blend leaves a face across a free edge") };
        let face = model.face(id);
        let curve = model.edge(edge).curve.to_piecewise();
        let Some((place, coedge)) = face.coedges().enumerate().find(|(_, coedge)| coedge.edge == edge) else {
            bail!(NotFound: "that edge is no longer there")
        };
        let patch = solve::patch(model, id)?;
        let sample = patch.sample(patch.rim_site(place, t));
        let along_loop = curve.tangent(t) * if coedge.reversed { -1.0 } else { 1.0 };
        // Normal curvatures at right angles to each other add up to twice the mean.
        let curvature = -2.0 * sample.mean - curve.bend(t).dot(&sample.normal);
        Ok(Self {
            point: curve.point(t),
            tangent: unit(along_loop.cross(&sample.normal)),
            bend: sample.normal * curvature,
        })
    }

    /// The first three control points of a quintic that leaves at this speed.
    fn quintic_points(&self, speed: f64) -> [Vec3; 3] {
        // At its start, C′ = 5 ΔP and C″ = 20 Δ²P.
        let step = self.tangent * (speed / 5.0);
        [self.point, self.point + step, self.point + step * 2.0 + self.bend * (speed * speed / 20.0)]
    }
}

/// A line for G0, a cubic for G1, and for G2 a quintic that leaves at the cubic's speeds.
pub fn blend_curve([from, to]: [BlendEnd; 2], continuity: Continuity) -> Result<Curve> {
    ensure!((to.point - from.point).norm() > MIN_LENGTH, "the two ends of the blend are in the same place");
    let cubic = shapes::arch(from.point, from.tangent, to.point, -to.tangent);
    let speed = |handle: usize, end: &BlendEnd| 3.0 * (cubic.points[handle] - end.point).norm();
    match continuity {
        Continuity::G0 => shapes::line(from.point, to.point),
        Continuity::G1 => Ok(cubic),
        Continuity::G2 => {
            let head = from.quintic_points(speed(1, &from));
            let tail = to.quintic_points(speed(2, &to));
            Ok(Curve::bezier(head.into_iter().chain(tail.into_iter().rev()).collect()))
        }
    }
}
