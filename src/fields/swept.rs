//! The field along an edge of a [`Sweep`].
//!
//! Round the nose of a swept wing the tangent plane turns by the whole sweep angle within a hundredth of the chord, and
//! no polynomial from vertex to vertex would guess that. So here the field is the mean of what the sweeps on the two
//! sides do, and the vertices only correct it.

use std::rc::Rc;

use super::strand::Strand;
use super::{Estimator, sweep_of};
use crate::fairing::{Sweep, tolerance};
use crate::math::precision::MIN_DIVISOR;
use crate::math::{Curve, Frame, Jet3, Measure, Run, Vec3, largest, lerp, signed_angle, tracing, unit};
use crate::model::{Coedge, FaceId};

/// How closely the stored twist follows, in radians: a fifth of what a spline is held to.
const FAITHFUL_ANGLE: f64 = 0.2 * tolerance::DEGREES * std::f64::consts::PI / 180.0;
/// The same for the curvature, as a fraction of the largest.
const FAITHFUL_CURVATURE: f64 = 0.2 * tolerance::CURVATURE;

/// What the sweeps do at a point of a half-edge.
#[derive(Clone, Copy, Default)]
pub struct Swept {
    normal: Vec3,
    pub twist_rate: f64,
    /// The normal curvatures along the edge and at right angles to it.
    along: f64,
    across: f64,
}

impl Swept {
    /// `outward` is 1 or −1, as the outside is along S_u × S_v or against it.
    fn of(jet: &Jet3, tangent: Vec3, outward: f64) -> Self {
        let area = jet.u.cross(&jet.v);
        let normal = unit(area) * outward;
        let duals = [jet.v.cross(&area), area.cross(&jet.u)].map(|dual| dual / area.norm_squared().max(MIN_DIVISOR));
        let second_form = |a: Vec3, b: Vec3| {
            let [[au, av], [bu, bv]] = [a, b].map(|direction| duals.map(|dual| dual.dot(&direction)));
            (jet.uu * (au * bu) + jet.uv * (au * bv + av * bu) + jet.vv * (av * bv)).dot(&normal)
        };
        let left = normal.cross(&tangent);
        Self {
            normal,
            twist_rate: second_form(tangent, left),
            along: second_form(tangent, tangent),
            across: second_form(left, left),
        }
    }
}

/// What a strand's vertices ask for at one of its ends.
#[derive(Clone, Copy)]
pub struct EndCondition {
    pub twist_rate: f64,
    /// `None` at G1.
    pub across: Option<f64>,
}

impl Estimator<'_> {
    fn sweep(&self, id: FaceId) -> Rc<Option<Sweep>> {
        self.sweeps.get(id, || (sweep_of(self.model, id), vec![id]))
    }

    /// How far a strand takes its field from sweeps, from 0 to 1. Beside a plane or the mirror, the field is theirs.
    pub(super) fn sweep_share(&self, strand: &Strand) -> f64 {
        let share = |&half_edge: &Coedge| {
            let is_plane = |half_edge: Coedge| self.corner(half_edge).is_some_and(|corner| corner.plane.is_some());
            let is_decided = self.is_in_mirror(half_edge)
                || (self.model.is_smooth(half_edge.edge) && (is_plane(half_edge) || is_plane(half_edge.opposite())));
            let share = |id: FaceId| (*self.sweep(id)).as_ref().map_or(0.0, |sweep| sweep.share);
            if is_decided { 0.0 } else { largest(self.sweeps_beside(half_edge).map(share)) }
        };
        strand.half_edges.iter().map(share).fold(1.0, f64::min)
    }

    /// The faces that are sweeps: on its left, and on its right if it is smooth.
    fn sweeps_beside(&self, half_edge: Coedge) -> impl Iterator<Item = FaceId> {
        let model = self.model;
        let is_on_left = move |id: FaceId| model.face(id).coedges().any(|own| model.face(id).outward(own) == half_edge);
        let faces = model.faces_on(half_edge.edge).iter().copied();
        faces.filter(move |&id| self.sweep(id).is_some() && (model.is_smooth(half_edge.edge) || is_on_left(id)))
    }

    pub(super) fn swept(&self, half_edge: Coedge, t: f64, tangent: Vec3) -> Swept {
        let of_face = |id: FaceId| {
            let face = self.model.face(id);
            let sweep = self.sweep(id);
            let sweep = (*sweep).as_ref()?;
            let (coedge_index, own) = face.coedges().enumerate().find(|(_, own)| own.edge == half_edge.edge)?;
            let site = sweep.site(coedge_index, if own == half_edge { t } else { 1.0 - t });
            Some((Swept::of(&sweep.jet(site), tangent, if face.flipped { -1.0 } else { 1.0 }), sweep.share))
        };
        let all: Vec<(Swept, f64)> = self.sweeps_beside(half_edge).filter_map(of_face).collect();
        let total = all.iter().map(|(_, share)| share).sum::<f64>().max(MIN_DIVISOR);
        let mean = |part: fn(&Swept) -> f64| all.iter().map(|(swept, share)| part(swept) * share).sum::<f64>() / total;
        Swept {
            normal: unit(all.iter().map(|(swept, share)| swept.normal * *share).sum()),
            twist_rate: mean(|swept| swept.twist_rate),
            along: mean(|swept| swept.along),
            across: mean(|swept| swept.across),
        }
    }

    /// The strand by its turning, which is how far a correction at one of its ends should reach.
    pub(super) fn turning_run(&self, strand: &Strand) -> Run {
        Run::new(strand.frames.iter().map(|frames| frames.curve.clone()).collect(), Measure::Turning)
    }

    /// What the half-edge at `index` has beyond an even twist, as x, and its curvature across, as y. Both are functions of
    /// the edge's own parameter, and are in its own direction. An apex sets no condition.
    pub(super) fn swept_detail(&self, strand: &Strand, index: usize, conditions: [Option<EndCondition>; 2]) -> Curve {
        let run = self.turning_run(strand);
        // The angle by which the sweeps are ahead of the even twist, and what else they do.
        let observed = |index: usize, t: f64| {
            let frame: Frame = strand.frames[index].at(t);
            let before: f64 = strand.frames[..index].iter().map(|frames| frames.length()).sum();
            let even = frame.turned(strand.twist * (before + frame.distance) / strand.length);
            let swept = self.swept(strand.half_edges[index], t, frame.tangent);
            (signed_angle(even, swept.normal, frame.tangent), swept)
        };
        let (ahead_at_start, at_start) = observed(0, 0.0);
        let (ahead_at_end, at_end) = observed(strand.half_edges.len() - 1, 1.0);
        let ends = [at_start, at_end];
        // A cubic takes the twist, and a line the curvature, to what the vertices ask for.
        let slopes = [0, 1]
            .map(|end| conditions[end].map_or(0.0, |own| (own.twist_rate - ends[end].twist_rate) * run.pace(end)));
        let [first, last] = [0, 1].map(|end| conditions[end].map_or(0.0, |_| -[ahead_at_start, ahead_at_end][end]));
        let turns = [first, first + slopes[0] / 3.0, last - slopes[1] / 3.0, last];
        let bends = [0, 1].map(|end| Some(conditions[end]?.across? - ends[end].across));
        let is_reversed = strand.half_edges[index].reversed;
        let detail = |t: f64| {
            let t = if is_reversed { 1.0 - t } else { t };
            let fraction = run.fraction(index, t);
            let (ahead, swept) = observed(index, t);
            let twist = ahead + crate::math::bernstein::evaluate(&turns, fraction);
            let across = bends[0].zip(bends[1]).map_or(0.0, |(start, end)| swept.across + lerp(start, end, fraction));
            Vec3::new(if is_reversed { -twist } else { twist }, across, 0.0)
        };
        let curvatures = ends.iter().map(|swept| (swept.along + swept.across).abs());
        let curvature = largest(curvatures).max(tolerance::MIN_CURVATURE / strand.length);
        let strays = |fitted: Vec3, wanted: Vec3| {
            (fitted.x - wanted.x).abs() > FAITHFUL_ANGLE || (fitted.y - wanted.y).abs() > FAITHFUL_CURVATURE * curvature
        };
        let curve = self.model.edge(strand.half_edges[index].edge).curve.to_piecewise();
        tracing::interpolated(detail, tracing::rough_knots(&curve), strays)
    }
}
