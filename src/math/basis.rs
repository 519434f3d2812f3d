//! B-spline basis functions over a clamped knot vector on [0, 1], and fitting with them.

use nalgebra::DMatrix;

use super::Vec3;
use super::bernstein::Coefficient;
use super::precision::SLIGHT_ROUNDING;
use crate::error::{Result, ensure};
use crate::limits::{MAX_COORDINATE, MAX_CURVE_DEGREE};

#[derive(Clone, Debug, PartialEq)]
pub struct Basis {
    pub degree: usize,
    pub knots: Vec<f64>,
}

impl Basis {
    /// `inner` holds the knots between 0 and 1, repeated as often as they count.
    pub fn clamped(degree: usize, inner: impl IntoIterator<Item = f64>) -> Self {
        let end = |value| std::iter::repeat_n(value, degree + 1);
        Self { degree, knots: end(0.0).chain(inner).chain(end(1.0)).collect() }
    }

    pub fn uniform(degree: usize, spans: usize) -> Self {
        Self::clamped(degree, (1..spans).map(|k| k as f64 / spans as f64))
    }

    /// Checks a basis from outside, and scales its range to [0, 1].
    pub fn normalised(self) -> Result<Self> {
        /// Dividing by a narrower range could overflow the derivatives.
        const MIN_RANGE: f64 = 1e-80;
        let degree = self.degree;
        let knots = &self.knots;
        ensure!((1..=MAX_CURVE_DEGREE).contains(&degree), InvalidValue: "the degree is {degree}, not 1 to {MAX_CURVE_DEGREE}");
        ensure!(knots.len() > 2 * degree + 1, "{} knots are too few for degree {degree}", knots.len());
        ensure!(knots.iter().all(|knot| knot.abs() <= MAX_COORDINATE), "a knot is not a finite number");
        ensure!(knots.is_sorted(), "the knots decrease");
        let [start, end] = self.range();
        let has_width = |span: usize| knots[span + 1] - knots[span] > SLIGHT_ROUNDING * (end - start).max(MIN_RANGE);
        ensure!(has_width(degree) && has_width(self.count() - 1), "the first or last knot is repeated too often");
        Ok(Self { degree, knots: knots.iter().map(|knot| (knot - start) / (end - start)).collect() })
    }

    /// The number of basis functions.
    pub fn count(&self) -> usize {
        self.knots.len() - self.degree - 1
    }

    /// The first and last parameter, for knots as a file gives them.
    pub fn range(&self) -> [f64; 2] {
        [self.knots[self.degree], self.knots[self.count()]]
    }

    /// The distinct knots, each with its multiplicity.
    pub fn breaks(&self) -> Vec<(f64, usize)> {
        self.knots.chunk_by(|a, b| a == b).map(|run| (run[0], run.len())).collect()
    }

    /// The index of the knot that starts the span holding `t`.
    pub fn span(&self, t: f64) -> usize {
        self.knots.partition_point(|&knot| knot <= t).clamp(self.degree + 1, self.count()) - 1
    }

    /// The middle of the span that holds `t`.
    pub fn span_middle(&self, t: f64) -> f64 {
        let span = self.span(t);
        (self.knots[span] + self.knots[span + 1]) / 2.0
    }

    /// With one more knot in the middle of every span that holds one of these parameters.
    pub fn halved_at(&self, parameters: impl Iterator<Item = f64>) -> Self {
        let mut knots: Vec<f64> = parameters.map(|t| self.span_middle(t)).collect();
        knots.sort_by(f64::total_cmp);
        knots.dedup();
        knots.extend(&self.knots);
        knots.sort_by(f64::total_cmp);
        Self { degree: self.degree, knots }
    }

    /// The parameter that control point `index` weighs most on.
    pub fn greville(&self, index: usize) -> f64 {
        let knots = &self.knots[index + 1..=index + self.degree];
        (knots.iter().sum::<f64>() / self.degree as f64).clamp(knots[0], knots[self.degree - 1])
    }

    pub fn grevilles(&self) -> Vec<f64> {
        (0..self.count()).map(|index| self.greville(index)).collect()
    }

    /// The index of the first function that is not zero at `t`, and the values from there on.
    pub fn values(&self, t: f64) -> (usize, Vec<f64>) {
        let span = self.span(t);
        (span - self.degree, self.values_up_to(self.degree, span, t))
    }

    /// The same for the functions' derivatives.
    pub fn slopes(&self, t: f64) -> (usize, Vec<f64>) {
        let span = self.span(t);
        let degree = self.degree;
        let mut slopes = vec![0.0; degree + 1];
        for (k, lower) in self.values_up_to(degree - 1, span, t).into_iter().enumerate() {
            let slope = lower * degree as f64 / (self.knots[span + 1 + k] - self.knots[span + 1 + k - degree]);
            slopes[k] -= slope;
            slopes[k + 1] += slope;
        }
        (span - degree, slopes)
    }

    /// The index of the first function that is not zero at `t`, and from there on each with two derivatives. They are
    /// carried through de Boor's recurrence by the product rule, and nothing is allocated.
    pub fn derivatives(&self, t: f64) -> (usize, [[f64; 3]; MAX_CURVE_DEGREE + 1]) {
        self.derivatives_in(t)
    }

    /// The same in room for `N` functions, which must be more than the degree. A small `N` unrolls the loops.
    #[inline(always)]
    pub fn derivatives_in<const N: usize>(&self, t: f64) -> (usize, [[f64; 3]; N]) {
        let span = self.span(t);
        let mut functions = [[0.0; 3]; N];
        functions[0][0] = 1.0;
        for degree in (1..N).take_while(|&degree| degree <= self.degree) {
            let mut carried = [0.0; 3];
            for (k, function) in functions.iter_mut().enumerate().take(degree) {
                let low = self.knots[span + 1 + k - degree];
                let rate = 1.0 / (self.knots[span + 1 + k] - low);
                let [f, df, ddf] = *function;
                let risen = [f * (t - low), df * (t - low) + f, ddf * (t - low) + 2.0 * df].map(|part| part * rate);
                *function = [0, 1, 2].map(|order| carried[order] + function[order] - risen[order]);
                carried = risen;
            }
            functions[degree] = carried;
        }
        (span - self.degree, functions)
    }

    fn values_up_to(&self, highest: usize, span: usize, t: f64) -> Vec<f64> {
        let mut values = vec![0.0; highest + 1];
        values[0] = 1.0;
        for degree in 1..=highest {
            let mut carried = 0.0;
            for (k, value) in values.iter_mut().enumerate().take(degree) {
                let low = self.knots[span + 1 + k - degree];
                let high = self.knots[span + 1 + k];
                let rise = (t - low) / (high - low);
                (*value, carried) = (carried + *value * (1.0 - rise), *value * rise);
            }
            values[degree] = carried;
        }
        values
    }

    /// Factors the banded system that interpolates at `sites`, one per function and within its support.
    pub fn interpolator(&self, sites: &[f64]) -> Interpolator {
        let mut rows: Vec<_> = sites.iter().map(|&t| self.values(t)).collect();
        // The matrix is totally positive, so elimination needs no pivoting and stays within each row's band.
        for i in 0..rows.len() {
            let (above, below) = rows.split_at_mut(i);
            let (first, row) = &mut below[0];
            for (k, (pivot_first, pivot)) in above.iter().enumerate().skip(*first) {
                let factor = row[k - *first] / pivot[k - pivot_first];
                row[k - *first] = factor;
                for (entry, pivot_entry) in row[k + 1 - *first..].iter_mut().zip(&pivot[k + 1 - pivot_first..]) {
                    *entry -= factor * pivot_entry;
                }
            }
        }
        Interpolator { rows }
    }

    /// Least-squares control points for samples `(t, point)`; the first and last control points are given.
    pub fn fit(&self, samples: &[(f64, Vec3)], head: &[Vec3], tail: &[Vec3]) -> Vec<Vec3> {
        let free = self.count() - head.len() - tail.len();
        // Working relative to the straight line between the ends keeps digits, and is the fallback for sparse samples.
        let start = head[0];
        let end = tail[tail.len() - 1];
        let on_line = (head.len()..head.len() + free).map(|index| start.lerp(&end, self.greville(index)));
        let mut points: Vec<Vec3> = head.iter().copied().chain(on_line).chain(tail.iter().copied()).collect();
        let mut normal = DMatrix::<f64>::zeros(free, free);
        let mut right = DMatrix::<f64>::zeros(free, 3);
        for &(t, target) in samples {
            let (first, values) = self.values(t);
            let miss = target - values.iter().zip(&points[first..]).map(|(&value, point)| point * value).sum::<Vec3>();
            let unknowns = || {
                let indexed = (first..).zip(&values);
                indexed
                    .filter_map(|(index, &value)| Some((index.checked_sub(head.len()).filter(|&k| k < free)?, value)))
            };
            for (i, a) in unknowns() {
                unknowns().for_each(|(j, b)| normal[(i, j)] += a * b);
                (0..3).for_each(|axis| right[(i, axis)] += a * miss[axis]);
            }
        }
        if let Some(factors) = normal.cholesky() {
            for (point, shift) in points[head.len()..].iter_mut().zip(factors.solve(&right).row_iter()) {
                *point += Vec3::new(shift[0], shift[1], shift[2]);
            }
        }
        points
    }
}

pub struct Interpolator {
    rows: Vec<(usize, Vec<f64>)>,
}

impl Interpolator {
    /// Turns the values at the sites into control points.
    pub fn solve<T: Coefficient>(&self, values: &mut [T]) {
        for (i, (first, row)) in self.rows.iter().enumerate() {
            values[i] = (*first..i).fold(values[i], |rest, k| rest - values[k] * row[k - first]);
        }
        for (i, (first, row)) in self.rows.iter().enumerate().rev() {
            let rest = (i + 1..first + row.len()).fold(values[i], |rest, k| rest - values[k] * row[k - first]);
            values[i] = rest * (1.0 / row[i - first]);
        }
    }
}
