//! The one interface of all schemes: a surface point is a weighted sum of control points and of points on splines.

use super::{Scheme, mp, s_patch, scheme, warren};
use crate::math::{Piecewise, Scalar, Vec3};
use crate::schemes::domain::{Domain, fullness};

/// What a center that has no weight is given: enough that a drag of it stays local.
const WORKABLE_DEFICIENCY: f64 = 0.3;

/// Receives the terms of the sum. Evaluation adds them up, tessellation tabulates them, fitting reads their weights.
pub trait Terms<S> {
    fn point(&mut self, slot: usize, weight: S);
    fn spline(&mut self, slot: usize, parameter: S, weight: S);
}

/// What fills the slots. Splines come in runs of one per side; a central control point is the last point.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Controls {
    pub points: Vec<Vec3>,
    pub splines: Vec<Piecewise>,
}

/// What a scheme makes of ribbons and settings.
#[derive(Clone, Debug, Default)]
pub struct Build {
    pub controls: Controls,
    pub degree: usize,
    /// The point slots that a designer may set. A point that two sides share has two slots, others name one twice.
    pub free: Vec<[usize; 2]>,
    /// The sides of a scheme that holds only polynomials.
    pub polynomial_sides: Option<Vec<Piecewise>>,
}

/// All that the weights depend on. Patches that agree in this share their tables.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Blend {
    pub scheme: Scheme,
    pub sides: usize,
    pub degree: usize,
    pub fullness: f64,
    pub falloff: f64,
    /// Fades the corner twists of CB and MP away from their corners; zero unless a ribbon's is excessive.
    pub twist_damping: f64,
    /// The low-degree CB triangle, or Kato's quadratic ribbons.
    pub variant: bool,
    /// Polynomial sides are drawn onto the true curves: the splines are the true sides, then the polynomial ones.
    pub seams: bool,
}

impl Blend {
    pub fn new(scheme: Scheme, sides: usize, degree: usize) -> Self {
        let fullness = fullness::natural(sides);
        let falloff = scheme.traits().default_falloff;
        Self { scheme, sides, degree, fullness, falloff, twist_damping: 0.0, variant: false, seams: false }
    }

    pub fn domain(&self) -> &'static Domain {
        Domain::new(self.sides)
    }

    /// Emits the same slots in the same order at every point of the domain.
    pub fn terms<S: Scalar>(&self, u: S, v: S, terms: &mut impl Terms<S>) {
        scheme::terms(self, u, v, terms);
        if self.seams {
            let (s, h) = fullness::parameters(self.domain(), fullness::natural(self.sides), u, v);
            for i in 0..self.sides {
                let fade = mp::hermite(h[i]).squared();
                terms.spline(i, s[i], fade);
                terms.spline(self.sides + i, s[i], fade * -1.0);
            }
        }
    }

    /// For each of `count` point slots, the slot that plays its part one side further on; `None` without symmetry.
    pub fn turned_slots(&self, count: usize) -> Option<Vec<usize>> {
        match self.scheme {
            Scheme::SPatch => Some(s_patch::labels(self.sides, self.degree).turned()),
            Scheme::Warren if self.sides == 5 => None,
            Scheme::Warren => Some(warren::lattice(self.sides, self.degree).turned()),
            _ => {
                let around = count - usize::from(self.scheme.has_fullness());
                let next = |slot| if slot < around { (slot + around / self.sides) % around } else { slot };
                Some((0..count).map(next).collect())
            }
        }
    }

    /// Calls `visit` with the slot and weight of every control point.
    pub fn point_weights<S: Scalar>(&self, u: S, v: S, visit: impl FnMut(usize, S)) {
        struct Points<F>(F);
        impl<S, F: FnMut(usize, S)> Terms<S> for Points<F> {
            fn point(&mut self, slot: usize, weight: S) {
                self.0(slot, weight);
            }
            fn spline(&mut self, _: usize, _: S, _: S) {}
        }
        self.terms(u, v, &mut Points(visit));
    }

    /// The weight of the central control point at the domain's center.
    pub fn deficiency(&self) -> f64 {
        let mut last = 0.0;
        if self.scheme.has_fullness() {
            self.point_weights(0.0, 0.0, |_, weight| last = weight);
        }
        last
    }

    /// The fullness that gives this deficiency, which grows with the fullness.
    pub fn fullness_for(&self, deficiency: f64) -> f64 {
        let mut low = 0.0;
        let mut high = 1.0;
        for _ in 0..52 {
            let fullness = (low + high) / 2.0;
            *if (Self { fullness, ..*self }).deficiency() < deficiency { &mut low } else { &mut high } = fullness;
        }
        high
    }

    /// Where the center has next to no weight, as on four sides, a fullness at which it has some. That is a higher
    /// one, unless h would then stop being monotone, as on triangles.
    pub fn fullness_to_move_center(&self) -> Option<f64> {
        if !self.scheme.has_fullness() || self.deficiency().abs() >= super::MIN_DEFICIENCY {
            return None;
        }
        let higher = (self.fullness_for(WORKABLE_DEFICIENCY) * 100.0).round() / 100.0;
        let range = fullness::monotone_range(self.sides);
        Some(if self.sides == 3 { fullness::natural(3) } else { higher.min(*range.end()) })
    }
}
