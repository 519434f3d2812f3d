//! Polynomials on [0, 1], as slices of Bernstein coefficients.

use std::ops::{Add, Mul, Sub};

use super::Scalar;

pub trait Coefficient: Copy + Default + Add<Output = Self> + Sub<Output = Self> + Mul<f64, Output = Self> {}
impl<T: Copy + Default + Add<Output = T> + Sub<Output = T> + Mul<f64, Output = T>> Coefficient for T {}

const TABULATED: usize = 64;

static PASCAL: [[f64; TABULATED]; TABULATED] = {
    let mut rows = [[0.0; TABULATED]; TABULATED];
    let mut n = 0;
    while n < TABULATED {
        rows[n][0] = 1.0;
        let mut k = 1;
        while k <= n {
            rows[n][k] = rows[n - 1][k - 1] + rows[n - 1][k];
            k += 1;
        }
        n += 1;
    }
    rows
};

#[inline(always)]
pub fn binomial(n: usize, k: usize) -> f64 {
    if n < TABULATED {
        return PASCAL[n][k];
    }
    (0..k.min(n - k)).fold(1.0, |product, i| product * (n - i) as f64 / (i + 1) as f64)
}

/// Fills `values` with the Bernstein polynomials of degree `values.len() − 1` at `t`.
#[inline]
pub fn basis<S: Scalar>(t: S, values: &mut [S]) {
    let degree = values.len() - 1;
    let mut power = 1.0;
    let rest = 1.0 - t.value();
    for value in values.iter_mut() {
        *value = S::constant(power);
        power *= t.value();
    }
    // p is t^k and q is (1 − t)^(degree − k), each with two derivatives: far cheaper than products of jets.
    let [mut q, mut dq, mut ddq] = [1.0, 0.0, 0.0];
    for k in (0..=degree).rev() {
        let lower = |steps: usize| values[k.saturating_sub(steps)].value();
        let [p, dp, ddp] = [lower(0), lower(1) * k as f64, lower(2) * (k * k - k) as f64];
        let scale = binomial(degree, k);
        values[k] = t.through([p * q * scale, (dp * q + p * dq) * scale, (ddp * q + 2.0 * dp * dq + p * ddq) * scale]);
        [q, dq, ddq] = [q * rest, dq * rest - q, ddq * rest - 2.0 * dq];
    }
}

/// Calls a function of a slice with its length known to the compiler where that is a common one, which unrolls its loops.
macro_rules! unrolled {
    ($function:ident($coefficients:expr, $t:expr)) => {
        match $coefficients.len() {
            3 => $function(&$coefficients[..3], $t),
            4 => $function(&$coefficients[..4], $t),
            6 => $function(&$coefficients[..6], $t),
            _ => $function($coefficients, $t),
        }
    };
}

#[inline]
pub fn evaluate<T: Coefficient>(coefficients: &[T], t: f64) -> T {
    unrolled!(nested(coefficients, t))
}

/// As Horner's rule does.
#[inline(always)]
fn nested<T: Coefficient>(coefficients: &[T], t: f64) -> T {
    let degree = coefficients.len() - 1;
    let mut power = 1.0;
    let mut sum = coefficients[0];
    for (k, &coefficient) in coefficients.iter().enumerate().skip(1) {
        power *= t;
        sum = sum * (1.0 - t) + coefficient * (power * binomial(degree, k));
    }
    sum
}

/// The value and the first two derivatives.
#[inline]
pub fn derivatives<T: Coefficient>(coefficients: &[T], t: f64) -> [T; 3] {
    unrolled!(nested_derivatives(coefficients, t))
}

#[inline(always)]
fn nested_derivatives<T: Coefficient>(coefficients: &[T], t: f64) -> [T; 3] {
    let mix = |a: T, b: T| a * (1.0 - t) + b * t;
    match *coefficients {
        [only] => [only, T::default(), T::default()],
        [a, b] => [mix(a, b), b - a, T::default()],
        _ => {
            // The last three points of de Casteljau's triangle.
            let degree = coefficients.len() - 1;
            let a = nested(&coefficients[..degree - 1], t);
            let b = nested(&coefficients[1..degree], t);
            let c = nested(&coefficients[2..], t);
            let d = degree as f64;
            [mix(mix(a, b), mix(b, c)), mix(b - a, c - b) * d, ((c - b) - (b - a)) * (d * (d - 1.0))]
        }
    }
}

pub fn derivative<T: Coefficient>(coefficients: &[T]) -> Vec<T> {
    match coefficients.len() - 1 {
        0 => vec![T::default()],
        degree => coefficients.windows(2).map(|pair| (pair[1] - pair[0]) * degree as f64).collect(),
    }
}

/// The same polynomial with at least the given degree.
pub fn elevate<T: Coefficient>(coefficients: &[T], degree: usize) -> Vec<T> {
    let mut result = coefficients.to_vec();
    for next in coefficients.len()..=degree {
        result.push(result[next - 1]);
        for k in (1..next).rev() {
            result[k] = result[k] + (result[k - 1] - result[k]) * (k as f64 / next as f64);
        }
    }
    result
}

pub fn product<T: Coefficient>(a: &[T], b: &[f64]) -> Vec<T> {
    let (p, q) = (a.len() - 1, b.len() - 1);
    let mut result = vec![T::default(); p + q + 1];
    for (i, &x) in a.iter().enumerate() {
        for (j, &y) in b.iter().enumerate() {
            result[i + j] = result[i + j] + x * (y * binomial(p, i) * binomial(q, j) / binomial(p + q, i + j));
        }
    }
    result
}

/// The part between two parameters, `from < to`, stretched back over [0, 1].
pub fn segment<T: Coefficient>(coefficients: &[T], from: f64, to: f64) -> Vec<T> {
    let mut result = coefficients.to_vec();
    let degree = result.len() - 1;
    if to != 1.0 {
        for level in 1..=degree {
            for k in (level..=degree).rev() {
                result[k] = result[k - 1] * (1.0 - to) + result[k] * to;
            }
        }
    }
    if from != 0.0 {
        let t = from / to;
        for level in 1..=degree {
            for k in 0..=degree - level {
                result[k] = result[k] * (1.0 - t) + result[k + 1] * t;
            }
        }
    }
    result
}

/// The polynomial that is this fraction of the way from one to another, whatever their degrees.
pub fn mix(from: &[f64], to: &[f64], fraction: f64) -> Vec<f64> {
    match fraction {
        0.0 => from.into(),
        1.0 => to.into(),
        _ => {
            let [from, to] = [from, to].map(|coefficients| elevate(coefficients, from.len().max(to.len()) - 1));
            from.into_iter().zip(to).map(|(from, to)| super::lerp(from, to, fraction)).collect()
        }
    }
}
