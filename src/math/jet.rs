//! Values that carry their exact first and second derivatives by the domain's u and v.

use std::ops::{Add, AddAssign, Mul, Sub};

use super::precision::{MIN_DIVISOR, ROUNDING};
use super::{Vec2, Vec3};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Jet<T = f64> {
    pub value: T,
    pub u: T,
    pub v: T,
    pub uu: T,
    pub uv: T,
    pub vv: T,
}

pub type Jet3 = Jet<Vec3>;

impl<T: Copy> Jet<T> {
    #[inline(always)]
    pub fn parts(self) -> [T; 6] {
        [self.value, self.u, self.v, self.uu, self.uv, self.vv]
    }

    #[inline(always)]
    pub fn map<R>(self, f: impl Fn(T) -> R) -> Jet<R> {
        Jet { value: f(self.value), u: f(self.u), v: f(self.v), uu: f(self.uu), uv: f(self.uv), vv: f(self.vv) }
    }

    #[inline(always)]
    fn zip(self, b: Self, f: impl Fn(T, T) -> T) -> Self {
        let value = f(self.value, b.value);
        let u = f(self.u, b.u);
        let v = f(self.v, b.v);
        Self { value, u, v, uu: f(self.uu, b.uu), uv: f(self.uv, b.uv), vv: f(self.vv, b.vv) }
    }
}

impl Jet {
    /// The jets of u and v themselves.
    pub fn variables(u: f64, v: f64) -> (Self, Self) {
        (Self { u: 1.0, ..Self::constant(u) }, Self { v: 1.0, ..Self::constant(v) })
    }

    /// The chain rule, for a function given by its value and two derivatives at `self.value`.
    #[inline(always)]
    pub fn compose<T: Copy + Add<Output = T> + Mul<f64, Output = T>>(self, [f, df, ddf]: [T; 3]) -> Jet<T> {
        Jet {
            value: f,
            u: df * self.u,
            v: df * self.v,
            uu: df * self.uu + ddf * (self.u * self.u),
            uv: df * self.uv + ddf * (self.u * self.v),
            vv: df * self.vv + ddf * (self.v * self.v),
        }
    }
}

/// The parameters in the unit square at which a surface is nearest to `target`, by Gauss-Newton steps from `at`.
pub fn project_onto(surface: impl Fn(Vec2) -> Jet3, target: Vec3, at: Vec2) -> Vec2 {
    /// After a step this short, the next would be lost in rounding.
    const LAST_STEP: f64 = 1e-7;
    descend_onto(surface, target, at, LAST_STEP).0
}

/// The same with the jet there, ending with a step that is shorter than `last_step`.
#[inline]
pub fn descend_onto(surface: impl Fn(Vec2) -> Jet3, target: Vec3, mut at: Vec2, last_step: f64) -> (Vec2, Jet3) {
    const MAX_STEPS: usize = 30;
    let mut jet = surface(at);
    let (mut step, mut fraction) = (jet.step_toward(target), 1.0);
    for _ in 0..MAX_STEPS {
        let next = (at + step * fraction).map(|x| x.clamp(0.0, 1.0));
        if (next - at).amax() < last_step {
            return (next, jet.shifted(next - at));
        }
        let there = surface(next);
        if (there.value - target).norm_squared() <= (jet.value - target).norm_squared() {
            let before = std::mem::replace(&mut step, there.step_toward(target));
            fraction = step_fraction([before, step], next - at);
            at = next;
            jet = there;
        } else {
            fraction /= 4.0;
        }
    }
    (at, jet)
}

/// The fraction of a Gauss-Newton step to take, from the steps that were proposed before and after the last move. At a height h
/// over a bulge of radius R, each is 1 + h / R times too long, and whole ones would swing to and fro.
#[inline]
pub fn step_fraction([before, after]: [Vec2; 2], moved: Vec2) -> f64 {
    /// Below this, whole steps converge quickly.
    const OVERSHOOT: f64 = 1.25;
    let overshoot = (before - after).dot(&moved) / moved.norm_squared();
    if overshoot > OVERSHOOT { 1.0 / overshoot } else { 1.0 }
}

impl Jet3 {
    /// The jet of Taylor's polynomial, a step away.
    #[inline]
    fn shifted(&self, step: Vec2) -> Self {
        let (u, v) = (self.u + self.uu * step.x + self.uv * step.y, self.v + self.uv * step.x + self.vv * step.y);
        Self { value: self.value + ((self.u + u) * step.x + (self.v + v) * step.y) * 0.5, u, v, ..*self }
    }

    /// The change of parameters that takes the tangent plane's point nearest to `target`.
    #[inline]
    pub fn step_toward(&self, target: Vec3) -> Vec2 {
        let miss = target - self.value;
        let (e, f, g) = (self.u.norm_squared(), self.u.dot(&self.v), self.v.norm_squared());
        let (a, b) = (miss.dot(&self.u), miss.dot(&self.v));
        Vec2::new(a * g - b * f, b * e - a * f) / (e * g - f * f + ROUNDING * (e + g).powi(2) + MIN_DIVISOR)
    }
}

impl<T: Copy + Add<Output = T>> Add for Jet<T> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.zip(other, T::add)
    }
}

impl<T: Copy + Add<Output = T>> AddAssign for Jet<T> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<T: Copy + Sub<Output = T>> Sub for Jet<T> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.zip(other, T::sub)
    }
}

impl<T: Copy + Mul<f64, Output = T>> Mul<f64> for Jet<T> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        self.map(|part| part * factor)
    }
}

impl<T: Copy + Add<Output = T> + Mul<f64, Output = T>> Mul<Jet> for Jet<T> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, b: Jet) -> Self {
        Self {
            value: self.value * b.value,
            u: self.u * b.value + self.value * b.u,
            v: self.v * b.value + self.value * b.v,
            uu: self.uu * b.value + self.u * (2.0 * b.u) + self.value * b.uu,
            uv: self.uv * b.value + self.u * b.v + self.v * b.u + self.value * b.uv,
            vv: self.vv * b.value + self.v * (2.0 * b.v) + self.value * b.vv,
        }
    }
}

/// What blends are computed in: `f64` for positions alone, [`Jet`] for derivatives too.
pub trait Scalar:
    Copy + Add<Output = Self> + AddAssign + Sub<Output = Self> + Mul<Output = Self> + Mul<f64, Output = Self>
{
    fn constant(value: f64) -> Self;
    fn value(self) -> f64;
    /// A function of `self`, given by its value and two derivatives there.
    fn through(self, function: [f64; 3]) -> Self;

    #[inline(always)]
    fn recip(self) -> Self {
        let inverse = 1.0 / self.value();
        self.through([inverse, -inverse * inverse, 2.0 * inverse * inverse * inverse])
    }

    #[inline(always)]
    fn plus(self, offset: f64) -> Self {
        self + Self::constant(offset)
    }

    /// 1 − x.
    #[inline(always)]
    fn complement(self) -> Self {
        Self::constant(1.0) - self
    }

    #[inline(always)]
    fn squared(self) -> Self {
        self * self
    }

    fn total(values: &[Self]) -> Self {
        values.iter().fold(Self::constant(0.0), |sum, &value| sum + value)
    }
}

impl Scalar for f64 {
    #[inline(always)]
    fn constant(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn value(self) -> f64 {
        self
    }

    #[inline(always)]
    fn through(self, function: [f64; 3]) -> Self {
        function[0]
    }
}

impl Scalar for Jet {
    #[inline(always)]
    fn constant(value: f64) -> Self {
        Self { value, ..Self::default() }
    }

    #[inline(always)]
    fn value(self) -> f64 {
        self.value
    }

    #[inline(always)]
    fn through(self, function: [f64; 3]) -> Self {
        self.compose(function)
    }
}
