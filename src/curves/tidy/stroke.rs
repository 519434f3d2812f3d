//! One curve being tidied: the fairest quintic near what was drawn, with its ends drawn toward given jets.

use nalgebra::{Cholesky, DMatrix, Dyn};

use crate::math::{Basis, Curve, Piecewise, Vec3, largest, steps};

const DEGREE: usize = 5;
/// The radians that a curve may turn through in one span. Few spans keep the patches on it light.
const TURNING_PER_SPAN: f64 = 2.0;
const MAX_SPANS: usize = 48;
const SAMPLES_PER_SPAN: usize = 12;
/// Wiggles shorter than about 2π times this fraction of a curve are smoothed away. Less leaves more patches that miss
/// their tangent planes; more flattens arcs until the allowed distance stops it.
const SMOOTHING_LENGTH: f64 = 0.25;
/// The fraction of a curve that feels a pull on its end. It sets how fast the iteration settles, not where.
const END_REACH: f64 = 0.2;
/// What a curve that has moved too far gains in weight against its neighbours, and loses in smoothing length.
const TIGHTER_WEIGHT: f64 = 1.8;
const TIGHTER_LENGTH: f64 = 0.8;

/// A point and two derivatives by arc length, all taken away from the vertex.
pub type EndJet = [Vec3; 3];

pub struct Stroke {
    drawn: Piecewise,
    pub length: f64,
    basis: Basis,
    /// How much its distance from what was drawn counts.
    weight: f64,
    smoothing_length: f64,
}

/// The least-squares problem of a stroke. Control points are the rows of its matrices.
pub struct Fit {
    normal: DMatrix<f64>,
    right: DMatrix<f64>,
    /// Takes the control points to the two end jets.
    ends: DMatrix<f64>,
    /// The same, transposed and weighted by how hard each entry is pulled.
    pulls: DMatrix<f64>,
    pulled: Cholesky<f64, Dyn>,
}

impl Stroke {
    pub fn new(drawn: Piecewise) -> Self {
        let spans = ((drawn.turning() / TURNING_PER_SPAN).ceil() as usize).clamp(1, MAX_SPANS);
        let basis = Basis::uniform(DEGREE, spans);
        Self { length: drawn.length(), drawn, basis, weight: 1.0, smoothing_length: SMOOTHING_LENGTH }
    }

    fn spans(&self) -> usize {
        self.basis.count() - DEGREE
    }

    pub fn drawn_jet(&self, end: usize) -> EndJet {
        let t = end as f64;
        [self.drawn.point(t), self.drawn.tangent(t) * (1.0 - 2.0 * t), self.drawn.bend(t)]
    }

    /// How hard each entry of an end jet is pulled, which is about how stiff the curve is against it: the integrals of the
    /// squares of 1, s and s²/2 over the end's reach.
    pub fn pulls(&self) -> [f64; 3] {
        let reach = END_REACH * self.length / (self.spans() as f64).sqrt();
        [reach, reach.powi(3) / 3.0, reach.powi(5) / 20.0].map(|pull| pull * self.weight)
    }

    /// Makes it keep nearer to what was drawn.
    pub fn tighten(&mut self, more_spans: bool) {
        self.weight *= TIGHTER_WEIGHT;
        self.smoothing_length *= TIGHTER_LENGTH;
        if more_spans {
            self.basis = Basis::uniform(DEGREE, (self.spans() + self.spans().div_ceil(3)).min(MAX_SPANS));
        }
    }

    /// Minimises ∫ |C − drawn|² + h⁶ |C‴|² ds, for the smoothing length h.
    pub fn fit(&self) -> Option<Fit> {
        let count = self.basis.count();
        let samples = SAMPLES_PER_SPAN * (self.spans() + 1);
        let row = |t: f64, order: usize| {
            let (first, functions) = self.basis.derivatives(t);
            let value = |k: usize| k.checked_sub(first).filter(|&k| k <= DEGREE).map_or(0.0, |k| functions[k][order]);
            DMatrix::from_fn(1, count, |_, k| value(k))
        };
        let mut normal = DMatrix::zeros(count, count);
        let mut right = DMatrix::zeros(count, 3);
        let step = 1.0 / samples as f64;
        let each = self.weight * self.length * step;
        for (t, along) in steps(samples).zip(self.drawn.divided(|length, _| length / self.length, samples)) {
            normal += row(t, 0).tr_mul(&row(t, 0)) * each;
            right += row(t, 0).tr_mul(&self.drawn.point(along).transpose()) * each;
            if t > 0.0 {
                let third = (row(t, 2) - row(t - step, 2)) / step;
                normal += third.tr_mul(&third) * (each * self.smoothing_length.powi(6));
            }
        }
        let mut ends = DMatrix::zeros(6, count);
        for (end, order) in [0, 1].into_iter().flat_map(|end| [0, 1, 2].map(|order| (end, order))) {
            let speed = if end == 0 { self.length } else { -self.length };
            ends.row_mut(3 * end + order).copy_from(&(row(end as f64, order) / speed.powi(order as i32)));
        }
        let pulls = DMatrix::from_fn(count, 6, |k, entry| ends[(entry, k)] * self.pulls()[entry % 3]);
        let pulled = (&normal + &pulls * &ends).cholesky()?;
        Some(Fit { normal, right, ends, pulls, pulled })
    }

    /// The best curve that has exactly these ends.
    pub fn curve(&self, fit: &Fit, jets: [EndJet; 2]) -> Option<Curve> {
        // Lagrange's system, with the constraints scaled like the rest.
        let count = self.basis.count();
        let scales: Vec<f64> = fit.ends.row_iter().map(|row| row.amax()).collect();
        let mut matrix = DMatrix::zeros(count + 6, count + 6);
        let mut right = DMatrix::zeros(count + 6, 3);
        let unit_weight = 1.0 / (self.weight * self.length);
        matrix.view_mut((0, 0), (count, count)).copy_from(&(&fit.normal * unit_weight));
        right.rows_mut(0, count).copy_from(&(&fit.right * unit_weight));
        for entry in 0..6 {
            let constraint = fit.ends.row(entry) / scales[entry];
            matrix.view_mut((count + entry, 0), (1, count)).copy_from(&constraint);
            matrix.view_mut((0, count + entry), (count, 1)).copy_from(&constraint.transpose());
            right.row_mut(count + entry).copy_from(&(jets[entry / 3][entry % 3] / scales[entry]).transpose());
        }
        let solution = matrix.lu().solve(&right).filter(|solution| solution.iter().all(|x| x.is_finite()))?;
        let points = (0..count).map(|k| point_in(&solution, k)).collect();
        Some(Curve::polynomial(self.basis.clone(), points).with_ends(jets[0][0], jets[1][0]))
    }

    /// The farthest that either of a curve and what was drawn lies from the other.
    pub fn distance_to(&self, curve: &Curve) -> f64 {
        let tidied = curve.to_piecewise();
        let one_way = |from: &Piecewise, to: &Piecewise| {
            let mut near = 0.0;
            largest(from.polyline(64.max(8 * self.spans())).into_iter().map(|point| {
                near = to.closest_from(point, near);
                (to.point(near) - point).norm()
            }))
        };
        one_way(&tidied, &self.drawn).max(one_way(&self.drawn, &tidied))
    }
}

impl Fit {
    /// The ends of the best curve when they are pulled toward these.
    pub fn ends_pulled_to(&self, targets: [EndJet; 2]) -> [EndJet; 2] {
        let targets = DMatrix::from_fn(6, 3, |entry, axis| targets[entry / 3][entry % 3][axis]);
        let jets = &self.ends * self.pulled.solve(&(&self.right + &self.pulls * targets));
        [0, 3].map(|first| [0, 1, 2].map(|order| point_in(&jets, first + order)))
    }
}

fn point_in(matrix: &DMatrix<f64>, row: usize) -> Vec3 {
    Vec3::from_fn(|axis, _| matrix[(row, axis)])
}
