//! The arithmetic of the fast path, written over lanes so that the compiler turns it into vector instructions.
//! Everything is inlined, to be compiled for the instruction set that the sampler picks at run time.

#![expect(clippy::needless_range_loop, reason = "plain counted loops are what vectorises reliably")]

use super::evaluate::spans_plane;
use super::table::{LANES, Lane, LaneJet};
use crate::math::{Piecewise, Vec3, Vec4, bernstein};

/// The surface's jets at one chunk, by axis.
pub type Sums = [LaneJet; 3];

#[inline(always)]
fn lanes(value: impl Fn(usize) -> f64) -> Lane {
    let mut lane = [0.0; LANES];
    for l in 0..LANES {
        lane[l] = value(l);
    }
    lane
}

/// a b + c; fused only where the processor can, because the software version is very slow.
#[inline(always)]
fn fma<const FUSED: bool>(a: f64, b: f64, c: f64) -> f64 {
    if FUSED { a.mul_add(b, c) } else { a * b + c }
}

/// Adds `weights[term] * vector` for each `(term, vector)`.
#[inline(always)]
pub fn add_points<const FUSED: bool>(sums: &mut Sums, weights: &[LaneJet], points: &[(usize, Vec3)]) {
    for part in 0..6 {
        let [mut x, mut y, mut z] = [sums[0][part], sums[1][part], sums[2][part]];
        for (term, vector) in points {
            let weight = &weights[*term][part];
            let [a, b, c] = vector.data.0[0];
            x = lanes(|l| fma::<FUSED>(weight[l], a, x[l]));
            y = lanes(|l| fma::<FUSED>(weight[l], b, y[l]));
            z = lanes(|l| fma::<FUSED>(weight[l], c, z[l]));
        }
        sums[0][part] = x;
        sums[1][part] = y;
        sums[2][part] = z;
    }
}

/// A spline as Taylor coefficients about the middle of each span, highest first, for Horner's rule.
pub struct Taylor {
    breaks: Vec<f64>,
    spans: Vec<Vec<[f64; 4]>>,
    rational: bool,
}

impl Taylor {
    pub fn new(spline: &Piecewise, sign: f64) -> Self {
        let expand = |(span, ends): (&Vec<Vec4>, &[f64])| {
            let mut derivative = span.clone();
            let mut scale = 1.0;
            let mut coefficients = Vec::with_capacity(span.len());
            for order in 1..=span.len() {
                let value = bernstein::evaluate(&derivative, 0.5) * scale;
                coefficients.push([value.x * sign, value.y * sign, value.z * sign, value.w]);
                derivative = bernstein::derivative(&derivative);
                scale /= order as f64 * (ends[1] - ends[0]);
            }
            coefficients.reverse();
            coefficients
        };
        let spans = spline.spans().iter().zip(spline.breaks().windows(2)).map(expand).collect();
        Self { breaks: spline.breaks().to_vec(), spans, rational: spline.is_rational() }
    }

    #[inline(always)]
    fn span_at(&self, t: f64) -> usize {
        self.breaks[1..self.spans.len()].partition_point(|&knot| knot <= t)
    }
}

/// The value, the first derivative and half the second.
#[inline(always)]
fn horner<const FUSED: bool>(coefficients: &[[f64; 4]], axis: usize, x: &Lane) -> [Lane; 3] {
    let [mut value, mut first, mut second] = [[coefficients[0][axis]; LANES], [0.0; LANES], [0.0; LANES]];
    for coefficient in &coefficients[1..] {
        second = lanes(|l| fma::<FUSED>(second[l], x[l], first[l]));
        first = lanes(|l| fma::<FUSED>(first[l], x[l], value[l]));
        value = lanes(|l| fma::<FUSED>(value[l], x[l], coefficient[axis]));
    }
    [value, first, second]
}

/// Adds `weight * spline(t)`.
#[inline(always)]
pub fn add_spline<const FUSED: bool>(sums: &mut Sums, [t, w]: &[LaneJet; 2], spline: &Taylor) {
    if spline.spans.len() == 1 {
        return add_span::<FUSED>(sums, t, w, spline, 0);
    }
    let mut spans = [0; LANES];
    for l in 0..LANES {
        spans[l] = spline.span_at(t[0][l]);
    }
    for l in 0..LANES {
        if !spans[..l].contains(&spans[l]) {
            // Lanes in other spans get no weight, and a harmless parameter.
            let (mut t, mut w) = (*t, *w);
            t[0] = lanes(|k| if spans[k] == spans[l] { t[0][k] } else { t[0][l] });
            w.iter_mut().for_each(|part| *part = lanes(|k| if spans[k] == spans[l] { part[k] } else { 0.0 }));
            add_span::<FUSED>(sums, &t, &w, spline, spans[l]);
        }
    }
}

#[inline(always)]
fn add_span<const FUSED: bool>(sums: &mut Sums, t: &LaneJet, w: &LaneJet, spline: &Taylor, span: usize) {
    let middle = (spline.breaks[span] + spline.breaks[span + 1]) / 2.0;
    let x = lanes(|l| t[0][l] - middle);
    let coefficients = &spline.spans[span];
    let denominator = if spline.rational { Some(horner::<FUSED>(coefficients, 3, &x)) } else { None };
    let f = fma::<FUSED>;
    for axis in 0..3 {
        let [mut c, mut dc, mut half] = horner::<FUSED>(coefficients, axis, &x);
        if let Some([q, dq, half_q]) = &denominator {
            c = lanes(|l| c[l] / q[l]);
            dc = lanes(|l| (dc[l] - c[l] * dq[l]) / q[l]);
            half = lanes(|l| (half[l] - dc[l] * dq[l] - c[l] * half_q[l]) / q[l]);
        }
        let sum = &mut sums[axis];
        for l in 0..LANES {
            let cu = dc[l] * t[1][l];
            let cv = dc[l] * t[2][l];
            let bend = 2.0 * half[l];
            let cuu = f(bend * t[1][l], t[1][l], dc[l] * t[3][l]);
            let cuv = f(bend * t[1][l], t[2][l], dc[l] * t[4][l]);
            let cvv = f(bend * t[2][l], t[2][l], dc[l] * t[5][l]);
            sum[0][l] = f(c[l], w[0][l], sum[0][l]);
            sum[1][l] = f(cu, w[0][l], f(c[l], w[1][l], sum[1][l]));
            sum[2][l] = f(cv, w[0][l], f(c[l], w[2][l], sum[2][l]));
            sum[3][l] = f(cuu, w[0][l], f(cu + cu, w[1][l], f(c[l], w[3][l], sum[3][l])));
            sum[4][l] = f(cuv, w[0][l], f(cu, w[2][l], f(cv, w[1][l], f(c[l], w[4][l], sum[4][l]))));
            sum[5][l] = f(cvv, w[0][l], f(cv + cv, w[2][l], f(c[l], w[5][l], sum[5][l])));
        }
    }
}

#[derive(Default)]
pub struct SampleLanes {
    pub normal: [Lane; 3],
    pub mean: Lane,
    pub gauss: Lane,
    /// Whether the derivatives span a plane; if not, the other fields mean nothing.
    pub regular: [bool; LANES],
}

#[inline(always)]
pub fn shape([x, y, z]: &Sums) -> SampleLanes {
    let mut shape = SampleLanes::default();
    for l in 0..LANES {
        let dot = |a: usize, b: usize| x[a][l] * x[b][l] + y[a][l] * y[b][l] + z[a][l] * z[b][l];
        let cross = |p: &LaneJet, q: &LaneJet| p[1][l] * q[2][l] - q[1][l] * p[2][l];
        let (e, f, g) = (dot(1, 1), dot(1, 2), dot(2, 2));
        let (a, b, c) = (cross(y, z), cross(z, x), cross(x, y));
        let area_squared = a * a + b * b + c * c;
        let scale = 1.0 / area_squared.sqrt();
        let (a, b, c) = (a * scale, b * scale, c * scale);
        let bend = |part: usize| x[part][l] * a + y[part][l] * b + z[part][l] * c;
        let (uu, uv, vv) = (bend(3), bend(4), bend(5));
        shape.normal[0][l] = a;
        shape.normal[1][l] = b;
        shape.normal[2][l] = c;
        shape.mean[l] = (uv * f - 0.5 * (uu * g + vv * e)) * scale * scale;
        shape.gauss[l] = (uu * vv - uv * uv) * scale * scale;
        shape.regular[l] = spans_plane(area_squared, e + g);
    }
    shape
}
