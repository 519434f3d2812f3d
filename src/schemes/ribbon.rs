//! Ribbons, R(s, h) = C(s) + ω(s) γ(h) T(s), and Bézier frames.

use std::ops::RangeInclusive;

use crate::math::{Piecewise, Scalar, Vec3, largest};

/// The degree that holds sides which are not polynomial, until the designer asks for more.
const APPROXIMATING_DEGREE: usize = 5;

/// Outside this range of weights a ribbon pinches or loops.
pub const SOUND_WEIGHTS: RangeInclusive<f64> = 0.1..=4.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Ribbon {
    pub curve: Piecewise,
    /// The cross-derivative T, which at each end is the tangent of the side that leaves there.
    pub cross: Piecewise,
    pub weight: f64,
    /// Another patch lies across this side, so a scheme that approximates it must still close the seam.
    pub shared: bool,
}

impl Ribbon {
    pub fn new(curve: Piecewise, cross: Piecewise) -> Self {
        Self { curve, cross, weight: 1.0, shared: false }
    }

    /// ω T with ω = 1 + (w − 1) 16 s² (1 − s)². A constant weight would tear the patch off its boundary, because the
    /// corner corrections would no longer cancel.
    pub fn weighted_cross(&self) -> Piecewise {
        if self.weight == 1.0 {
            return self.cross.clone();
        }
        // In Bernstein form, s² (1 − s)² is a sixth of the middle quartic.
        self.cross.times(&[1.0, 1.0, 1.0 + (self.weight - 1.0) * 16.0 / 6.0, 1.0, 1.0])
    }

    /// How many times too steep T is at its ends, if it is. A spline that turns within a short first span has a twist
    /// that says nothing about the rest of the side; carried across the patch it would throw up a spike.
    pub fn excess_twist(&self) -> Option<f64> {
        const STEEPEST: f64 = 3.0;
        if self.cross.spans().len() == 1 {
            return None;
        }
        let size = largest([0.0, 0.5, 1.0].map(|s| self.cross.point(s).norm())).max(self.curve.length());
        Some(largest([0.0, 1.0].map(|s| self.cross.velocity(s).norm())) / (STEEPEST * size))
            .filter(|&excess| excess > 1.0)
    }

    pub fn translated(&self, shift: Vec3) -> Self {
        Self { curve: self.curve.mapped(|point| point + shift), cross: self.cross.clone(), ..*self }
    }
}

/// γ(h) = h / (1 + k h).
#[inline]
pub fn falloff<S: Scalar>(h: S, k: f64) -> S {
    if k == 0.0 { h } else { h * (h * k).plus(1.0).recip() }
}

/// The least degree, from 3, that holds all the splines; where one is no polynomial, a degree to approximate with.
pub fn holding_degree<'a>(splines: impl IntoIterator<Item = &'a Piecewise>) -> usize {
    splines.into_iter().map(|spline| spline.bezier_degree().unwrap_or(APPROXIMATING_DEGREE)).fold(3, usize::max)
}

/// Rows 0 and 1 of a Bézier control net along every side.
#[derive(Clone, Debug)]
pub struct BezierFrame {
    pub degree: usize,
    pub rows: Vec<[Vec<Vec3>; 2]>,
}

impl BezierFrame {
    /// The nearest frame of a degree from 3. The two sides at a corner keep their own twists.
    pub fn new(ribbons: &[Ribbon], degree: usize) -> Self {
        let rows = ribbons.iter().map(|ribbon| {
            let boundary = ribbon.curve.to_bezier(degree);
            let cross = ribbon.cross.nearest_bezier(degree, ribbon.excess_twist().is_none());
            let inner = boundary.iter().zip(cross).map(|(point, cross)| point + cross / degree as f64).collect();
            [boundary, inner]
        });
        Self { degree, rows: rows.collect() }
    }

    pub fn natural_degree(ribbons: &[Ribbon]) -> usize {
        holding_degree(ribbons.iter().flat_map(|ribbon| [&ribbon.curve, &ribbon.cross]))
    }

    /// The twist points of the corner where side `i` starts: its own, and the previous side's.
    fn twists(&self, i: usize) -> (Vec3, Vec3) {
        let n = self.rows.len();
        (self.rows[i][1][1], self.rows[(i + n - 1) % n][1][self.degree - 1])
    }

    pub fn twist_gap(&self) -> f64 {
        largest((0..self.rows.len()).map(|i| self.twists(i)).map(|(own, other)| (own - other).norm()))
    }

    pub fn with_equal_twists(mut self) -> Self {
        let n = self.rows.len();
        for i in 0..n {
            let (own, other) = self.twists(i);
            self.rows[i][1][1] = (own + other) / 2.0;
            self.rows[(i + n - 1) % n][1][self.degree - 1] = (own + other) / 2.0;
        }
        self
    }

    /// The Bernstein coefficients of T.
    pub fn cross(&self, side: usize) -> Vec<Vec3> {
        let [boundary, inner] = &self.rows[side];
        inner.iter().zip(boundary).map(|(inner, outer)| (inner - outer) * self.degree as f64).collect()
    }

    pub fn boundary(&self) -> Vec<Piecewise> {
        self.rows.iter().map(|rows| Piecewise::bezier(&rows[0])).collect()
    }

    pub fn ribbons(&self) -> Vec<Ribbon> {
        let sides = self.boundary().into_iter().enumerate();
        sides.map(|(i, curve)| Ribbon::new(curve, Piecewise::bezier(&self.cross(i)))).collect()
    }
}
