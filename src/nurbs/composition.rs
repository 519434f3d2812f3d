//! The route of Salvi, *On the CAD-compatible conversion of S-patches*: composition of Bézier simplexes.

use nalgebra::DVector;

use super::DomainPlacement;
use crate::error::{Result, bail, ensure};
use crate::geometry::Patch;
use crate::math::Vec2;
use crate::math::bernstein::{self, binomial};
use crate::schemes::labels::{Label, Labels, with};
use crate::schemes::{PolygonPatch, Scheme};

/// Algorithm 1 visits every multiset of the inner simplex's control points; beyond this many it takes hours.
const MAX_MULTISETS: f64 = 1e9;

/// A rational tensor-product Bézier surface over the unit square, of one degree in both directions.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RationalBezier {
    /// The degree in each direction.
    pub degree: usize,
    /// Homogeneous control points (wx, wy, wz, w); point (i, j) is at `i * (degree + 1) + j`, with i along u.
    pub control_points: Vec<[f64; 4]>,
}

impl RationalBezier {
    /// The point at parameters in the unit square.
    pub fn point(&self, u: f64, v: f64) -> [f64; 3] {
        let row = |row: &[[f64; 4]]| {
            bernstein::evaluate(&row.iter().copied().map(crate::math::Vec4::from).collect::<Vec<_>>(), v)
        };
        let rows: Vec<_> = self.control_points.chunks(self.degree + 1).map(row).collect();
        crate::math::project(bernstein::evaluate(&rows, u)).into()
    }
}

/// A polynomial map from barycentric coordinates, with points of any dimension in the order of their labels.
struct Simplex {
    labels: Labels,
    degree: usize,
    points: Vec<DVector<f64>>,
}

impl Patch {
    /// Converts an S-patch to a rational Bézier surface of degree (n − 2) · depth, by the route of Salvi's *On the
    /// CAD-compatible conversion of S-patches*: the Wachspress coordinates are polarised into a Bézier simplex, the
    /// S-patch is composed with it and with the map from a square (Algorithm 1), and the four-sided S-patch that
    /// results is rewritten as a tensor product.
    ///
    /// The domain point (u, v) lies at the surface's parameters ((u + 1) / 2, (v + 1) / 2). Export reaches the same
    /// surface by a quicker, direct route.
    ///
    /// ```
    /// # fn main() -> Result<(), polypatch::Error> {
    /// let mut scene = polypatch::Scene::sample();
    /// scene.set_scheme(polypatch::Scheme::SPatch)?;
    /// let patch = &scene.patches()?[0];
    /// let surface = patch.to_bezier_by_composition()?;
    /// assert!((surface.point(0.5, 0.5)[2] - patch.evaluate(0.0, 0.0)?.position[2]).abs() < 1e-9);
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    /// If this is no S-patch, has no exact form, or has so many sides and such a depth that composition is hopeless.
    pub fn to_bezier_by_composition(&self) -> Result<RationalBezier> {
        match self.polygon().filter(|patch| patch.scheme() == Scheme::SPatch) {
            Some(patch) => patch.composed(),
            None => bail!(Unsupported: "only S-patches convert by composition, not {}", self.scheme()),
        }
    }
}

impl PolygonPatch {
    fn composed(&self) -> Result<RationalBezier> {
        super::rational::check(self)?;
        let n = self.sides();
        let depth = self.blend.degree;

        // The square's corners in the coordinates (u, v, 1 − u − v); labels sort with the last corner first.
        let corners = [[0.0, 1.0, 0.0], [1.0, 1.0, -1.0], [1.0, 0.0, 0.0], [0.0, 0.0, 1.0]];
        let square = Simplex {
            labels: Labels::simplex(4, 1),
            degree: 1,
            points: corners.map(|corner| DVector::from_row_slice(&corner)).into(),
        };
        // Composed in this order, the corner outside the triangle is met at low degree, where it costs no digits.
        let coordinates = compose(&wachspress(self), &square);
        let multisets = binomial(coordinates.points.len() + depth - 1, depth);
        ensure!(multisets <= MAX_MULTISETS, Unsupported: "composition is out of reach for {n} sides at depth {depth}");
        let point = |slot| DVector::from_column_slice(self.control_point(slot).push(1.0).as_slice());
        let patch = Simplex {
            labels: Labels::simplex(n, depth),
            degree: depth,
            points: (0..self.controls.points.len()).map(point).collect(),
        };
        Ok(tensor_product(&compose(&patch, &coordinates)))
    }
}

/// Eq. 11 and 12: the blossom of a product of linear functions is the mean over all ways to deal out its arguments.
fn wachspress(patch: &PolygonPatch) -> Simplex {
    fn blossom(factors: &[[f64; 3]], arguments: [usize; 3]) -> f64 {
        let Some((first, rest)) = factors.split_first() else { return 1.0 };
        let deal = |k: usize| {
            let mut others = arguments;
            others[k] -= 1;
            first[k] * blossom(rest, others) * arguments[k] as f64 / factors.len() as f64
        };
        (0..3).filter(|&k| arguments[k] > 0).map(deal).sum()
    }
    let n = patch.sides();
    let domain = patch.blend.domain();
    let square = DomainPlacement { rotation: 0.0, enlargement: 1.0 };
    let triangle = [Vec2::x(), Vec2::y(), Vec2::zeros()].map(|corner| square.domain_point(corner));
    let labels = Labels::simplex(3, n - 2);
    let point = |label: &Label| {
        DVector::from_fn(n, |i, _| {
            let factors: Vec<[f64; 3]> =
                (i + 2..i + n).map(|j| triangle.map(|corner| domain.distance(j % n, corner))).collect();
            blossom(&factors, [0, 1, 2].map(|k| usize::from(label[k])))
        })
    };
    Simplex { points: labels.labels.iter().map(point).collect(), labels, degree: n - 2 }
}

/// The state of Algorithm 1, which builds outer ∘ inner from blossoms of `outer` at sorted choices of inner points.
struct Composer<'a> {
    inner: &'a Simplex,
    /// After k steps of de Casteljau's algorithm: the points, one to a column, and for each the points it came from.
    levels: Vec<(nalgebra::DMatrix<f64>, Vec<Vec<usize>>)>,
    result: Simplex,
}

fn compose(outer: &Simplex, inner: &Simplex) -> Simplex {
    let arguments = outer.labels.sides;
    let dimension = outer.points[0].len();
    let degree = outer.degree * inner.degree;
    let mut levels = vec![(nalgebra::DMatrix::from_columns(&outer.points), vec![])];
    for k in (0..outer.degree).rev() {
        let below = Labels::simplex(arguments, k);
        let above = Labels::simplex(arguments, k + 1);
        let sources =
            below.labels.iter().map(|&label| (0..arguments).map(|i| above.slot(&with(label, i, 1))).collect());
        levels.push((nalgebra::DMatrix::zeros(dimension, below.count()), sources.collect()));
    }
    let labels = Labels::simplex(inner.labels.sides, degree);
    let result = Simplex { points: vec![DVector::zeros(dimension); labels.count()], labels, degree };
    let mut composer = Composer { inner, levels, result };
    composer.recurse(0, 0, Label::default(), (1..=outer.degree).map(|k| k as f64).product(), 1.0);
    let mut result = composer.result;
    result.points.iter_mut().zip(&result.labels.factors).for_each(|(point, factor)| *point /= *factor);
    result
}

impl Composer<'_> {
    fn recurse(&mut self, k: usize, least: usize, sum: Label, factor: f64, mut multiplicity: f64) {
        if k + 1 == self.levels.len() {
            return self.result.points[self.result.labels.slot(&sum)].axpy(factor, &self.levels[k].0.column(0), 1.0);
        }
        for slot in least..self.inner.points.len() {
            let (done, next) = self.levels.split_at_mut(k + 1);
            let (points, sources) = &mut next[0];
            for (mut point, sources) in points.column_iter_mut().zip(&*sources) {
                point.fill(0.0);
                sources
                    .iter()
                    .zip(&self.inner.points[slot])
                    .for_each(|(&source, &fraction)| point.axpy(fraction, &done[k].0.column(source), 1.0));
            }
            let sum = std::array::from_fn(|i| sum[i] + self.inner.labels.labels[slot][i]);
            self.recurse(k + 1, slot, sum, factor * self.inner.labels.factors[slot] / multiplicity, multiplicity + 1.0);
            multiplicity = 1.0;
        }
    }
}

/// Eq. 17, for corners in the order (0, 0), (1, 0), (1, 1), (0, 1).
fn tensor_product(quad: &Simplex) -> RationalBezier {
    let d = quad.degree;
    let mut control_points = vec![[0.0; 4]; (d + 1) * (d + 1)];
    for ((label, factor), point) in quad.labels.labels.iter().zip(&quad.labels.factors).zip(&quad.points) {
        let (i, j) = (usize::from(label[1] + label[2]), usize::from(label[2] + label[3]));
        let fraction = factor / (binomial(d, i) * binomial(d, j));
        control_points[i * (d + 1) + j].iter_mut().zip(point).for_each(|(sum, value)| *sum += value * fraction);
    }
    RationalBezier { degree: d, control_points }
}
