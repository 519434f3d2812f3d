//! Polynomials over the unit square in the Bernstein basis. The power basis is badly conditioned at these degrees.

use super::NurbsSurface;
use crate::math::bernstein::{Coefficient, binomial};
use crate::math::precision::SLIGHT_ROUNDING;
use crate::math::{Basis, Vec3, Vec4};

/// Coefficients are stored times their binomials, which makes a product a plain convolution.
#[derive(Clone, Debug)]
pub struct Polynomial<T = f64> {
    degrees: [usize; 2],
    scaled: Vec<T>,
}

impl<T: Coefficient> Polynomial<T> {
    pub fn constant(value: T) -> Self {
        Self { degrees: [0, 0], scaled: vec![value] }
    }

    pub fn times(&self, factor: &Polynomial) -> Self {
        let degrees = [0, 1].map(|k| self.degrees[k] + factor.degrees[k]);
        let mut scaled = vec![T::default(); (degrees[0] + 1) * (degrees[1] + 1)];
        for (k, factors) in factor.scaled.chunks(factor.degrees[1] + 1).enumerate() {
            for (l, &factor) in factors.iter().enumerate() {
                for (i, row) in self.scaled.chunks(self.degrees[1] + 1).enumerate() {
                    let target = &mut scaled[(i + k) * (degrees[1] + 1) + l..];
                    target.iter_mut().zip(row).for_each(|(sum, &value)| *sum = *sum + value * factor);
                }
            }
        }
        Self { degrees, scaled }
    }

    pub fn elevated(self, degrees: [usize; 2]) -> Self {
        let [p, q] = [0, 1].map(|k| degrees[k].saturating_sub(self.degrees[k]));
        if p + q == 0 {
            return self;
        }
        let one = (0..=p).flat_map(|i| (0..=q).map(move |j| binomial(p, i) * binomial(q, j)));
        self.times(&Polynomial { degrees: [p, q], scaled: one.collect() })
    }

    pub fn plus(self, other: Self) -> Self {
        let mut sum = self.elevated(other.degrees);
        let degrees = other.degrees;
        let other = other.elevated([0, 1].map(|k| degrees[k].max(sum.degrees[k])));
        sum.scaled.iter_mut().zip(other.scaled).for_each(|(sum, value)| *sum = *sum + value);
        sum
    }

    pub fn sum(terms: impl IntoIterator<Item = Self>) -> Self {
        terms.into_iter().reduce(Self::plus).unwrap_or(Self::constant(T::default()))
    }

    pub fn scaled_by(mut self, factor: f64) -> Self {
        self.scaled.iter_mut().for_each(|value| *value = *value * factor);
        self
    }
}

impl Polynomial {
    /// From the values at (0, 0), (0, 1), (1, 0) and (1, 1); of degree 0 in a direction in which it does not vary.
    pub fn bilinear(corners: [f64; 4]) -> Self {
        let [a, b, c, d] = corners.map(|value| if value.abs() < SLIGHT_ROUNDING { 0.0 } else { value });
        let same = |x: f64, y: f64| (x - y).abs() < SLIGHT_ROUNDING;
        match (same(a, c) && same(b, d), same(a, b) && same(c, d)) {
            (true, true) => Self::constant(a),
            (true, false) => Self { degrees: [0, 1], scaled: vec![a, b] },
            (false, true) => Self { degrees: [1, 0], scaled: vec![a, c] },
            (false, false) => Self { degrees: [1, 1], scaled: vec![a, b, c, d] },
        }
    }

    pub fn product<'a>(factors: impl IntoIterator<Item = &'a Self>) -> Self {
        factors.into_iter().fold(Self::constant(1.0), |product, factor| product.times(factor))
    }

    /// The powers from 0 to `highest`.
    pub fn powers(&self, highest: usize) -> Vec<Self> {
        let mut powers = vec![Self::constant(1.0)];
        (0..highest).for_each(|k| powers.push(powers[k].times(self)));
        powers
    }

    pub fn power(&self, exponent: usize) -> Self {
        Self::product(std::iter::repeat_n(self, exponent))
    }

    pub fn along(&self, vector: Vec4) -> Polynomial<Vec4> {
        Polynomial { degrees: self.degrees, scaled: self.scaled.iter().map(|&value| vector * value).collect() }
    }
}

impl Polynomial<Vec4> {
    /// The rational Bézier surface with these homogeneous coordinates, its largest weight made 1.
    pub fn into_surface(self, origin: Vec3) -> NurbsSurface {
        let Self { degrees: [p, q], scaled } = self.elevated([1, 1]);
        let mut poles: Vec<Vec4> = scaled
            .iter()
            .enumerate()
            .map(|(k, pole)| pole / (binomial(p, k / (q + 1)) * binomial(q, k % (q + 1))))
            .collect();
        let largest = crate::math::largest(poles.iter().map(|pole| pole.w.abs()));
        poles.iter_mut().for_each(|pole| *pole /= largest);
        NurbsSurface { u: Basis::uniform(p, 1), v: Basis::uniform(q, 1), poles, origin }
    }
}
