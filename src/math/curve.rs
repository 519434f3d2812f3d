//! NURBS curves as designers edit them and files hold them.

use super::precision::{MODERATE_ROUNDING, NEGLIGIBLE, ROUNDING, SAME_PARAMETER, SLIGHT_ROUNDING};
use super::{Basis, Bounds, Piecewise, Vec3, Vec4, check_coordinates, homogeneous, project};
use crate::error::{Result, ensure, ensure_extent};
use crate::limits::{MAX_COORDINATE, MAX_CURVE_DEGREE, MAX_CURVE_POINTS, MIN_LENGTH, WEIGHTS};

/// Cuts this near a knot are moved onto it, so that no sliver of a span is left.
const KNOT_SNAP: f64 = 1e-9;

/// A clamped NURBS curve over [0, 1] with positive weights.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    pub basis: Basis,
    pub points: Vec<Vec3>,
    /// Empty for a polynomial curve.
    pub weights: Vec<f64>,
}

impl Curve {
    /// Checks a curve from outside, then clamps it and scales its knots to [0, 1].
    pub fn new(degree: usize, knots: Vec<f64>, points: Vec<Vec3>, weights: Vec<f64>) -> Result<Self> {
        /// Dividing by a narrower range could overflow the knots.
        const MIN_RANGE: f64 = 1e-100;
        let count = points.len();
        ensure!((1..=MAX_CURVE_DEGREE).contains(&degree), InvalidValue: "the degree is {degree}, not 1 to {MAX_CURVE_DEGREE}");
        ensure!(count <= MAX_CURVE_POINTS, "the curve has {count} control points; the limit is {MAX_CURVE_POINTS}");
        ensure_extent!(count > degree, "a curve of degree {degree} needs {} control points, not {count}", degree + 1);
        let needed = count + degree + 1;
        ensure!(knots.len() == needed, "{count} points of degree {degree} need {needed} knots, not {}", knots.len());
        ensure!(knots.iter().all(|knot| knot.abs() <= MAX_COORDINATE), "a knot is not a finite number");
        if let Some(pair) = knots.windows(2).find(|pair| pair[1] < pair[0]) {
            crate::error::bail!("the knots decrease from {} to {}", pair[0], pair[1]);
        }
        check_coordinates(points.iter())?;
        ensure!(weights.is_empty() || weights.len() == count, "{count} points have {} weights", weights.len());
        ensure!(weights.iter().all(|weight| WEIGHTS.contains(weight)), "a weight is not a positive number");
        let (start, end) = (knots[degree], knots[count]);
        ensure_extent!(end - start > MIN_RANGE, "the knots leave the curve no parameter range");
        let mut knots: Vec<f64> = knots.iter().map(|knot| (knot - start) / (end - start)).collect();
        for k in 1..needed {
            if knots[k] - knots[k - 1] < ROUNDING {
                knots[k] = if (knots[k] - 1.0).abs() < ROUNDING { knots[k] } else { knots[k - 1] };
            }
        }
        let uniform = weights.iter().all(|weight| *weight == weights[0]);
        let curve = Self { basis: Basis { degree, knots }, points, weights: if uniform { vec![] } else { weights } };
        curve.without_full_knots().map(|curve| curve.trimmed(0.0, 1.0))
    }

    /// Some programs repeat inner knots `degree + 1` times, and the point there twice.
    fn without_full_knots(mut self) -> Result<Self> {
        let degree = self.degree();
        let tolerance = NEGLIGIBLE * self.bounds().diagonal();
        for k in (1..self.points.len()).rev() {
            let knot = self.basis.knots[k];
            if knot > 0.0 && knot < 1.0 && knot == self.basis.knots[k + degree] {
                ensure!((self.points[k] - self.points[k - 1]).norm() <= tolerance, "the curve tears apart at a knot");
                if !self.weights.is_empty() {
                    let scale = self.weights[k - 1] / self.weights.remove(k);
                    self.weights[k..].iter_mut().for_each(|weight| *weight *= scale);
                }
                self.points.remove(k);
                self.basis.knots.remove(k);
            }
        }
        Ok(self)
    }

    /// Curves that follow on from each other, as one.
    pub fn joined(mut parts: Vec<Self>) -> Result<Self> {
        ensure!(!parts.is_empty(), "the curve has zero length");
        if parts.len() == 1 {
            return Ok(parts.remove(0));
        }
        let pieces: Vec<Piecewise> = parts.iter().map(Self::to_piecewise).collect();
        let joints = Piecewise::even_joints(&pieces);
        let Self { basis, points, weights } = Piecewise::joined(pieces, &joints).to_curve();
        Self::new(basis.degree, basis.knots, points, weights)
    }

    pub fn polynomial(basis: Basis, points: Vec<Vec3>) -> Self {
        Self { basis, points, weights: vec![] }
    }

    pub fn bezier(points: Vec<Vec3>) -> Self {
        Self::polynomial(Basis::uniform(points.len() - 1, 1), points)
    }

    pub fn from_homogeneous(basis: Basis, points: &[Vec4]) -> Self {
        let rational = points.iter().any(|point| (point.w / points[0].w - 1.0).abs() > SLIGHT_ROUNDING);
        let weights = if rational { points.iter().map(|point| point.w).collect() } else { vec![] };
        Self { basis, points: points.iter().copied().map(project).collect(), weights }
    }

    pub fn degree(&self) -> usize {
        self.basis.degree
    }

    pub fn start(&self) -> Vec3 {
        self.points[0]
    }

    pub fn end(&self) -> Vec3 {
        self.points[self.points.len() - 1]
    }

    pub fn weight(&self, index: usize) -> f64 {
        self.weights.get(index).copied().unwrap_or(1.0)
    }

    fn homogeneous_point(&self, index: usize) -> Vec4 {
        homogeneous(self.points[index], self.weight(index))
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.points.iter().copied())
    }

    /// Whether it is more than a point and its rounding, which grows with the distance from the origin.
    pub fn has_length(&self) -> bool {
        self.bounds().diagonal() > MIN_LENGTH.max(MODERATE_ROUNDING * self.start().amax())
    }

    pub fn is_closed(&self) -> bool {
        (self.start() - self.end()).norm() <= NEGLIGIBLE * self.bounds().diagonal()
    }

    /// The polar form of the polynomial piece on `span`.
    fn blossom(&self, span: usize, arguments: impl Fn(usize) -> f64) -> Vec4 {
        let degree = self.degree();
        let knots = &self.basis.knots;
        let mut points = [Vec4::zeros(); MAX_CURVE_DEGREE + 1];
        let mut on_heap = vec![];
        let points = points.get_mut(..=degree).unwrap_or_else(|| {
            on_heap.resize(degree + 1, Vec4::zeros());
            &mut on_heap
        });
        points.iter_mut().zip(span - degree..).for_each(|(point, index)| *point = self.homogeneous_point(index));
        for level in 0..degree {
            let argument = arguments(level);
            for k in (level + 1..=degree).rev() {
                let low = knots[span - degree + k];
                let high = knots[span + k - level];
                let fraction = (argument - low) / (high - low);
                points[k] = points[k - 1] * (1.0 - fraction) + points[k] * fraction;
            }
        }
        points[degree]
    }

    pub fn point(&self, t: f64) -> Vec3 {
        project(self.blossom(self.basis.span(t), |_| t))
    }

    /// The same curve over knots that hold all of its own in their range.
    pub fn refined(&self, knots: Vec<f64>) -> Self {
        let degree = self.degree();
        let points: Vec<Vec4> = (0..knots.len() - degree - 1)
            .map(|index| {
                // Any span in the point's support gives it; the widest does so most accurately.
                let widths = knots[index..=index + degree + 1].windows(2);
                let widest = super::min_by_score(widths, |pair| pair[0] - pair[1]).unwrap_or(&knots);
                self.blossom(self.basis.span((widest[0] + widest[1]) / 2.0), |level| knots[index + 1 + level])
            })
            .collect();
        let start = knots[0];
        let end = knots[knots.len() - 1];
        let knots = knots.iter().map(|knot| (knot - start) / (end - start)).collect();
        Self::from_homogeneous(Basis { degree, knots }, &points)
    }

    /// The part between two parameters, `from < to`.
    pub fn trimmed(&self, from: f64, to: f64) -> Self {
        let degree = self.degree();
        let knots = &self.basis.knots;
        let clamped = |knot| knots.iter().filter(|&&other| other == knot).count() == degree + 1;
        if (from, to) == (0.0, 1.0) && (knots[0], knots[knots.len() - 1]) == (0.0, 1.0) && clamped(0.0) && clamped(1.0)
        {
            return self.clone();
        }
        let inner = knots.iter().copied().filter(|&knot| knot > from + KNOT_SNAP && knot < to - KNOT_SNAP);
        let end = |value| std::iter::repeat_n(value, degree + 1);
        self.refined(end(from).chain(inner).chain(end(to)).collect())
    }

    /// The part between two of a file's parameters, which run over `range`; backwards if they decrease.
    pub fn between(&self, range: [f64; 2], ends: [f64; 2]) -> Result<Self> {
        let snapped = |t: f64| {
            if t < SAME_PARAMETER {
                0.0
            } else if t > 1.0 - SAME_PARAMETER {
                1.0
            } else {
                t
            }
        };
        let [from, to] = ends.map(|end| snapped((end - range[0]) / (range[1] - range[0])));
        ensure_extent!((to - from).abs() > SAME_PARAMETER, "the curve's start and end parameters leave it zero length");
        Ok(if from < to { self.trimmed(from, to) } else { self.trimmed(to, from).reversed() })
    }

    /// The same curve with one more control point, near `t`.
    pub fn with_knot(&self, t: f64) -> Self {
        let mut knots = self.basis.knots.clone();
        knots.insert(self.basis.span(t) + 1, t);
        self.refined(knots)
    }

    /// The curve without inner control point `index`; a single span drops in degree instead of losing a knot.
    pub fn without_point(&self, index: usize) -> Self {
        let mut curve = self.clone();
        curve.points.remove(index);
        if !curve.weights.is_empty() {
            curve.weights.remove(index);
        }
        let degree = self.degree();
        if self.points.len() == degree + 1 {
            curve.basis = Basis::uniform(degree - 1, 1);
        } else {
            curve.basis.knots.remove((index + degree.div_ceil(2)).clamp(degree + 1, self.points.len() - 1));
        }
        curve
    }

    /// Raises lines and parabolas to degree 3, so that each end has a tangent handle of its own.
    pub fn at_least_cubic(&self) -> Self {
        if self.degree() >= 3 {
            return self.clone();
        }
        let pieces = self.to_piecewise();
        let spans = pieces.spans().iter().map(|span| super::bernstein::elevate(span, 3)).collect();
        Piecewise::new(pieces.breaks().to_vec(), spans).to_curve().with_ends(self.start(), self.end())
    }

    pub fn reversed(&self) -> Self {
        let knots = self.basis.knots.iter().rev().map(|knot| 1.0 - knot).collect();
        Self {
            basis: Basis { degree: self.degree(), knots },
            points: self.points.iter().rev().copied().collect(),
            weights: self.weights.iter().rev().copied().collect(),
        }
    }

    /// The image under an affine map.
    pub fn mapped(&self, map: impl Fn(Vec3) -> Vec3) -> Self {
        Self { points: self.points.iter().copied().map(map).collect(), ..self.clone() }
    }

    /// Moves the ends, spreading the shifts along the curve so that its shape hardly changes.
    pub fn with_ends(&self, start: Vec3, end: Vec3) -> Self {
        let first = start - self.start();
        let last = end - self.end();
        let mut curve = self.clone();
        for (index, point) in curve.points.iter_mut().enumerate() {
            *point += first.lerp(&last, self.basis.greville(index));
        }
        curve.points[0] = start;
        curve.points[self.points.len() - 1] = end;
        curve
    }

    pub fn to_piecewise(&self) -> Piecewise {
        let degree = self.degree();
        if self.points.len() == degree + 1 {
            return Piecewise::new(vec![0.0, 1.0], vec![(0..=degree).map(|k| self.homogeneous_point(k)).collect()]);
        }
        let breaks: Vec<f64> = self.basis.breaks().iter().map(|&(knot, _)| knot).collect();
        let spans = breaks.windows(2).map(|ends| self.bezier_points(self.basis.span(ends[0]))).collect();
        Piecewise::new(breaks, spans)
    }

    /// Of the piece on `span`, by inserting its first knot and then its last until each is full.
    fn bezier_points(&self, span: usize) -> Vec<Vec4> {
        let degree = self.degree();
        let knots = &self.basis.knots;
        let start = knots[span];
        let end = knots[span + 1];
        let mut points: Vec<Vec4> = (span - degree..=span).map(|index| self.homogeneous_point(index)).collect();
        for level in 1..degree {
            for k in 0..degree - level {
                let low = knots[span - degree + k + level];
                let high = knots[span + k + 1];
                let fraction = (start - low) / (high - low);
                points[k] = points[k] * (1.0 - fraction) + points[k + 1] * fraction;
            }
        }
        for level in 1..degree {
            for k in (level + 1..=degree).rev() {
                let fraction = (end - start) / (knots[span + k - level + 1] - start);
                points[k] = points[k - 1] * (1.0 - fraction) + points[k] * fraction;
            }
        }
        points
    }
}
