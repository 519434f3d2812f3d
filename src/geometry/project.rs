//! Finding a point's parameters on a fixed surface: by formula where there is one, and otherwise by Gauss-Newton steps
//! from the nearest of some landmarks.

use super::{Chart, Pole, Surface, on_line};
use crate::math::precision::{MIN_DIVISOR, NEGLIGIBLE, SIX_DIGITS};
use crate::math::{Basis, Jet3, Vec2, Vec3, lerp, min_by_score, steps, unit};

/// Landmarks in one direction of a spline: so many a span, within these bounds.
const LANDMARKS_PER_SPAN: usize = 2;
const MIN_LANDMARKS: usize = 8;
const MAX_LANDMARKS: usize = 160;
/// The nearest landmark can be on the wrong side of a thin wall, so several are tried.
const STARTS: usize = 5;
const MAX_STEPS: usize = 40;
/// A step that does not gain is tried again, shorter by this factor.
const BACKTRACKING: f64 = 8.0;

/// The point of a surface that is nearest to another.
#[derive(Clone, Copy)]
pub struct Foot {
    pub at: Vec2,
    pub jet: Jet3,
    /// Along S_u × S_v, and zero where there is none.
    pub normal: Vec3,
}

impl Foot {
    /// Of a point over the tangent plane.
    pub fn height(&self, point: Vec3) -> f64 {
        (point - self.jet.value).dot(&self.normal)
    }

    /// The second fundamental form of two tangent vectors, as a vector along the normal.
    pub fn bend(&self, first: Vec3, second: Vec3) -> Vec3 {
        let [a, b] = [first, second].map(|tangent| self.jet.step_toward(self.jet.value + tangent));
        let Jet3 { uu, uv, vv, .. } = self.jet;
        self.normal * (uu * (a.x * b.x) + uv * (a.x * b.y + a.y * b.x) + vv * (a.y * b.y)).dot(&self.normal)
    }
}

pub struct ChartProjector {
    pub chart: Chart,
    /// The surface under an offset, on which a point has the same foot.
    base: Chart,
    /// Empty where there is a formula.
    landmarks: Vec<(Vec2, Vec3)>,
}

impl ChartProjector {
    pub fn new(chart: &Chart) -> Self {
        let is_offset = matches!(*chart.surface, Surface::Offset { .. });
        let base = if is_offset { Chart::new(chart.surface.base().clone()) } else { chart.clone() };
        let [along_u, along_v] = match &*base.surface {
            Surface::Revolution { profile, .. } => [vec![0.0], stations(&profile.curve.basis, 4)],
            Surface::Extrusion { profile, .. } => [stations(&profile.curve.basis, 4), vec![0.0]],
            Surface::Nurbs(surface) => [stations(&surface.u, 1), stations(&surface.v, 1)],
            Surface::Quintic(net) => [stations(&net.u, 1), stations(&net.v, 1)],
            Surface::Polygon(_) => [(); 2].map(|()| steps(2 * MIN_LANDMARKS).map(|t| lerp(-1.0, 1.0, t)).collect()),
            _ => [vec![], vec![]],
        };
        let sites = along_u.iter().flat_map(|&u| along_v.iter().map(move |&v| Vec2::new(u, v)));
        Self { chart: chart.clone(), landmarks: sites.map(|at| (at, base.jet(at).value)).collect(), base }
    }

    pub fn distance(&self, point: Vec3, at: Vec2) -> f64 {
        (self.chart.jet(at).value - point).norm()
    }

    /// The parameters of the nearest point.
    pub fn foot(&self, point: Vec3) -> Vec2 {
        self.by_formula(point).unwrap_or_else(|| {
            let mut starts: Vec<(f64, Vec2)> =
                self.landmarks.iter().map(|landmark| self.swept_toward(landmark, point)).collect();
            starts.select_nth_unstable_by(STARTS, |a, b| a.0.total_cmp(&b.0));
            starts[..STARTS].sort_by(|a, b| a.0.total_cmp(&b.0));
            // No other start can better a foot that the point lies on.
            let on_surface = SIX_DIGITS * starts[STARTS - 1].0;
            let mut nearest = (f64::INFINITY, Vec2::zeros());
            for &(_, start) in &starts[..STARTS] {
                let foot = self.downhill(point, start);
                let distance = self.distance(point, foot);
                if distance < nearest.0 {
                    nearest = (distance, foot);
                }
                if distance <= on_surface {
                    break;
                }
            }
            nearest.1
        })
    }

    /// The same as [`Self::foot`] in the neighbourhood of `near`, and on its turn of the surface.
    pub fn foot_near(&self, point: Vec3, near: Vec2) -> Vec2 {
        let foot = self.by_formula(point).unwrap_or_else(|| self.downhill(point, near));
        foot + self.chart.turns_toward(foot, near)
    }

    /// The nearest point with its tangent plane, searched for from `near` if that is given.
    pub fn project(&self, point: Vec3, near: Option<Vec2>) -> Foot {
        let at = near.map_or_else(|| self.foot(point), |near| self.foot_near(point, near));
        let jet = self.chart.jet(at);
        let mut normal = jet.u.cross(&jet.v);
        if normal.norm() < NEGLIGIBLE * (jet.u.norm_squared() + jet.v.norm_squared()) {
            let inward = |pole: &Pole| on_line(pole.axis, if pole.is_high { -SIX_DIGITS } else { SIX_DIGITS }, 0.0);
            let pole = min_by_score(&self.chart.poles, |pole| (pole.point - point).norm());
            let beside = self.chart.jet(at + pole.map_or(Vec2::zeros(), inward));
            normal = beside.u.cross(&beside.v);
        }
        Foot { at, jet, normal: unit(normal) }
    }

    /// Points all over a surface that has no formula for its feet.
    pub fn landmarks(&self) -> impl Iterator<Item = Vec3> + '_ {
        self.landmarks.iter().map(|landmark| landmark.1)
    }

    /// Whether all these points lie on the surface.
    pub fn holds(&self, points: &[Vec3], tolerance: f64) -> bool {
        points.iter().all(|&point| self.distance(point, self.foot(point)) <= tolerance)
    }

    fn by_formula(&self, point: Vec3) -> Option<Vec2> {
        let local = self.base.surface.axes()?.local(point);
        let bearing = local.y.atan2(local.x);
        let reach = local.xy().norm();
        Some(self.clamped(match *self.base.surface {
            Surface::Plane(_) => local.xy(),
            Surface::Cylinder { .. } => Vec2::new(bearing, local.z),
            Surface::Cone { radius, angle, .. } => {
                Vec2::new(bearing, ((reach - radius) * angle.sin() + local.z * angle.cos()) * angle.cos())
            }
            Surface::Sphere { .. } => Vec2::new(bearing, local.z.atan2(reach)),
            Surface::Torus { major, .. } => Vec2::new(bearing, local.z.atan2(reach - major)),
            _ => return None,
        }))
    }

    /// How near a landmark comes to a point, and where, if it may follow the surface's sweep.
    fn swept_toward(&self, &(at, landmark): &(Vec2, Vec3), point: Vec3) -> (f64, Vec2) {
        match &*self.base.surface {
            Surface::Revolution { axes, .. } => {
                let [from, to] = [landmark, point].map(|point| axes.local(point));
                let turn = from.xy().perp(&to.xy()).atan2(from.xy().dot(&to.xy()));
                ((to.xy().norm() - from.xy().norm()).hypot(to.z - from.z), Vec2::new(turn, at.y))
            }
            Surface::Extrusion { direction, .. } => {
                let travel = (point - landmark).dot(direction);
                ((landmark + direction * travel - point).norm(), Vec2::new(at.x, travel))
            }
            _ => ((landmark - point).norm(), at),
        }
    }

    fn clamped(&self, at: Vec2) -> Vec2 {
        let Chart { ranges, periods, .. } = &self.base;
        Vec2::from_fn(|axis, _| {
            if periods[axis].is_some() { at[axis] } else { at[axis].max(ranges[axis][0]).min(ranges[axis][1]) }
        })
    }

    fn downhill(&self, point: Vec3, mut at: Vec2) -> Vec2 {
        /// A step this short, in the parameters, lands on the foot. Rounding would hide whether it gains.
        const SETTLED: f64 = 1e-9;
        let mut jet = self.base.jet(at);
        let mut fraction = 1.0;
        for _ in 0..MAX_STEPS {
            let mut step = jet.step_toward(point);
            // At a border that stops one parameter, the other slides along it.
            for (stopped, along) in [(0, jet.v), (1, jet.u)] {
                if step[stopped] != 0.0 && self.clamped(at + step)[stopped] == at[stopped] {
                    step[1 - stopped] = (point - jet.value).dot(&along) / along.norm_squared().max(MIN_DIVISOR);
                    break;
                }
            }
            let next = self.clamped(at + step * fraction);
            if (next - at).amax() < SETTLED {
                return next;
            }
            let there = self.base.jet(next);
            if (there.value - point).norm_squared() < (jet.value - point).norm_squared() {
                at = next;
                jet = there;
                fraction = 1.0;
            } else {
                fraction /= BACKTRACKING;
            }
        }
        at
    }
}

/// Parameters that are spread like a basis's knots, and keep off its ends, where a pole would mislead.
fn stations(basis: &Basis, crowding: usize) -> Vec<f64> {
    let breaks: Vec<f64> = basis.breaks().iter().map(|knot| knot.0).filter(|knot| (0.0..=1.0).contains(knot)).collect();
    let spans = breaks.len() - 1;
    let count = crowding * (LANDMARKS_PER_SPAN * spans + basis.degree).clamp(MIN_LANDMARKS, MAX_LANDMARKS);
    let station = |fraction: f64| {
        let place = (fraction - 0.5 / count as f64) * spans as f64;
        lerp(breaks[place as usize], breaks[place as usize + 1], place.fract())
    };
    steps(count).skip(1).map(station).collect()
}
