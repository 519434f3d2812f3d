//! CB, Kato's patch and the S-patch as rational polynomials over a quadrilateral of the domain.
//!
//! Salvi, Várady and Rockwood, *Notes on the CAD-Compatible Conversion of Multi-Sided Surfaces*, section 2 and
//! appendices A and B. Every L_i is bilinear over any quadrilateral, so one routine serves squares and kites.

use super::NurbsSurface;
use super::polynomial::Polynomial;
use crate::error::{Result, bail, ensure};
use crate::math::bernstein::binomial;
use crate::math::precision::{ROUNDING, SLIGHT_ROUNDING};
use crate::math::{Vec2, Vec3, Vec4, short};
use crate::schemes::{BezierFrame, PolygonPatch, Scheme};

/// The domain points at the parameters (0, 0), (0, 1), (1, 0) and (1, 1).
pub type Quad = [Vec2; 4];

const REMEDY: &str =
    "\"Make Bézier frame\" (--bezier-frame DEGREE) brings it into the papers' form, or use fitted NURBS";

/// Says what, if anything, keeps a CB, Kato, S- or Warren patch from having an exact form.
pub fn check(patch: &PolygonPatch) -> Result<()> {
    if patch.scheme().has_net() {
        ensure!(
            !patch.blend.seams,
            Unsupported: "spline boundaries shared with other patches have no exact form in {}; use fitted NURBS",
            patch.scheme()
        );
        return Ok(());
    }
    let mut faults = vec![];
    let sides = |fault: &dyn Fn(&crate::schemes::Ribbon) -> bool| {
        let sides: Vec<String> =
            (0..patch.sides()).filter(|&i| fault(&patch.ribbons[i])).map(|i| i.to_string()).collect();
        (!sides.is_empty()).then(|| format!("(side{} {})", if sides.len() > 1 { "s" } else { "" }, sides.join(", ")))
    };
    faults.extend(
        sides(&|ribbon| ribbon.curve.bezier_degree().is_none()).map(|sides| format!("spline boundaries {sides}")),
    );
    if faults.is_empty() {
        faults.extend(
            sides(&|ribbon| ribbon.cross.bezier_degree().is_none()).map(|sides| format!("spline ribbons {sides}")),
        );
    }
    let twist_gap = frame(patch).twist_gap();
    if patch.scheme() == Scheme::Cb
        && faults.is_empty()
        && twist_gap > ROUNDING * patch.size + SLIGHT_ROUNDING * patch.origin.amax()
    {
        faults.push(format!("unequal twists (twist points up to {} apart)", short(twist_gap)));
    }
    faults.extend(sides(&|ribbon| ribbon.weight != 1.0).map(|sides| format!("ribbon weights {sides}")));
    if patch.blend.falloff != 0.0 {
        faults.push("falloff".into());
    }
    if !faults.is_empty() {
        bail!(Unsupported: "an exact form is ruled out by its {}; {REMEDY}", faults.join(" and "));
    }
    Ok(())
}

fn frame(patch: &PolygonPatch) -> BezierFrame {
    let local: Vec<_> = patch.ribbons.iter().map(|ribbon| ribbon.translated(-patch.origin)).collect();
    BezierFrame::new(&local, BezierFrame::natural_degree(&local))
}

/// A parameter `rising / sum`, with `sum = rising + falling`.
#[derive(Clone)]
struct Ratio {
    rising: Polynomial,
    falling: Polynomial,
    sum: Polynomial,
}

impl Ratio {
    fn new(mut rising: [f64; 4], mut falling: [f64; 4]) -> Self {
        // Where the border u = 0 is a single point at which both vanish, their common factor u cancels.
        if rising[..2].iter().chain(&falling[..2]).all(|value| value.abs() < SLIGHT_ROUNDING) {
            rising.copy_within(2.., 0);
            falling.copy_within(2.., 0);
        }
        let sum = Polynomial::bilinear(std::array::from_fn(|k| rising[k] + falling[k]));
        Self { rising: Polynomial::bilinear(rising), falling: Polynomial::bilinear(falling), sum }
    }

    /// A Bézier curve at this parameter, times `sum` to its degree. Points have weight 1, vectors 0.
    fn bezier(&self, coefficients: &[Vec3], weight: f64) -> Polynomial<Vec4> {
        let d = coefficients.len() - 1;
        let (rising, falling) = (self.rising.powers(d), self.falling.powers(d));
        Polynomial::sum(
            (0..=d).map(|j| rising[j].times(&falling[d - j]).along(coefficients[j].push(weight) * binomial(d, j))),
        )
    }
}

struct RationalMap {
    /// The L_i at the quadrilateral's corners.
    distances: Vec<[f64; 4]>,
}

impl RationalMap {
    fn at(&self, i: usize) -> [f64; 4] {
        self.distances[i % self.distances.len()]
    }

    fn side_parameter(&self, i: usize) -> Ratio {
        Ratio::new(self.at(i + self.distances.len() - 1), self.at(i + 1))
    }

    /// The product of `factor(j)` for all sides but `count` of them from `first` on.
    fn all_but(&self, first: usize, count: usize, factor: impl Fn(usize) -> Polynomial) -> Polynomial {
        let n = self.distances.len();
        (first + count..first + n).fold(Polynomial::constant(1.0), |product, j| product.times(&factor(j % n)))
    }

    fn distances_but(&self, first: usize, count: usize) -> Polynomial {
        self.all_but(first, count, |j| Polynomial::bilinear(self.at(j)))
    }
}

pub fn over(patch: &PolygonPatch, quad: Quad) -> NurbsSurface {
    let domain = patch.blend.domain();
    let chart =
        RationalMap { distances: (0..patch.sides()).map(|i| quad.map(|corner| domain.distance(i, corner))).collect() };
    let polynomial = match patch.scheme() {
        Scheme::Cb => charrot_gregory(&chart, &frame(patch), patch.blend.variant),
        Scheme::Kato => kato(&chart, &frame(patch), patch),
        _ => {
            let coordinates: Vec<Polynomial> = (0..patch.sides()).map(|i| chart.distances_but(i, 2)).collect();
            let (first, last) = coordinates.split_at(patch.sides() - 2);
            simplex(first, &monomials(&last[0], &last[1], patch.blend.degree), &mut patch.controls.points.iter())
        }
    };
    polynomial.into_surface(patch.origin)
}

/// The corner interpolants' weights sum to one, so the fourth coordinate comes out as the denominator.
fn charrot_gregory(chart: &RationalMap, frame: &BezierFrame, low_degree: bool) -> Polynomial<Vec4> {
    let (n, d) = (frame.rows.len(), frame.degree);
    let corner = |i: usize| {
        let previous = (i + n - 1) % n;
        let rest = |distance: [f64; 4]| distance.map(|value| 1.0 - value);
        let (own, before) = match low_degree {
            true => {
                (Ratio::new(chart.at(previous), rest(chart.at(previous))), Ratio::new(rest(chart.at(i)), chart.at(i)))
            }
            false => (chart.side_parameter(i), chart.side_parameter(previous)),
        };
        let a = &own.rising;
        let b = &before.falling;
        let cross = frame.cross(i);
        let ribbon = |side: usize, s: &Ratio, reach: &Polynomial, sum: &Polynomial| {
            let linear =
                s.bezier(&frame.rows[side][0], 1.0).times(sum).plus(s.bezier(&frame.cross(side), 0.0).times(reach));
            linear.times(&sum.power(d - 1))
        };
        let sums = own.sum.times(&before.sum);
        let correction = Polynomial::sum([
            sums.along(frame.rows[i][0][0].push(1.0)),
            a.times(&before.sum).along(frame.cross(previous)[d].push(0.0)),
            b.times(&own.sum).along(cross[0].push(0.0)),
            a.times(b).along(((cross[1] - cross[0]) * d as f64).push(0.0)),
        ]);
        let ribbons = ribbon(previous, &before, a, &own.sum).plus(ribbon(i, &own, b, &before.sum));
        let interpolant = ribbons.plus(correction.times(&sums.power(d - 1)).scaled_by(-1.0));
        let others = chart.all_but(previous, 2, |r| chart.side_parameter(r).sum.power(if low_degree { 0 } else { d }));
        interpolant.times(&chart.distances_but(previous, 2).power(2).times(&others))
    };
    Polynomial::sum((0..n).map(corner))
}

fn kato(chart: &RationalMap, frame: &BezierFrame, patch: &PolygonPatch) -> Polynomial<Vec4> {
    let (n, d) = (frame.rows.len(), frame.degree);
    let side = |i: usize| {
        let s = chart.side_parameter(i);
        let distance = Polynomial::bilinear(chart.at(i));
        let mut ribbon = s.bezier(&frame.rows[i][0], 1.0).plus(s.bezier(&frame.cross(i), 0.0).times(&distance));
        if let Some(bend) = patch.controls.splines.get(2 * n + i) {
            ribbon = ribbon.plus(s.bezier(&bend.to_bezier(d), 0.0).times(&distance.power(2)).scaled_by(0.5));
        }
        let blend = chart.distances_but(i, 1).power(2 + usize::from(patch.blend.variant));
        ribbon.times(&blend.times(&chart.all_but(i, 1, |r| chart.side_parameter(r).sum.power(d))))
    };
    Polynomial::sum((0..n).map(side))
}

/// For each degree d up to `highest`, the products a^k b^(d − k).
fn monomials(a: &Polynomial, b: &Polynomial, highest: usize) -> Vec<Vec<Polynomial>> {
    let mut rows = vec![vec![Polynomial::constant(1.0)]];
    for d in 0..highest {
        rows.push(rows[d].iter().map(|lower| lower.times(b)).chain([rows[d][d].times(a)]).collect());
    }
    rows
}

/// A Bézier simplex by Horner's rule in one coordinate after another; its points come in the order of their labels.
/// The last two coordinates recur most often, and so come as ready [`monomials`].
fn simplex(
    coordinates: &[Polynomial],
    last: &[Vec<Polynomial>],
    points: &mut std::slice::Iter<Vec3>,
) -> Polynomial<Vec4> {
    let left = last.len() - 1;
    if coordinates.is_empty() || left == 0 {
        let terms = last[left].iter().enumerate().zip(points);
        return Polynomial::sum(
            terms.map(|((k, monomial), point)| monomial.along(point.push(1.0) * binomial(left, k))),
        );
    }
    let layer =
        |entry: usize| simplex(&coordinates[1..], &last[..=left - entry], points).scaled_by(binomial(left, entry));
    let layers: Vec<Polynomial<Vec4>> = (0..=left).map(layer).collect();
    let horner = layers.into_iter().rev().reduce(|sum, layer| sum.times(&coordinates[0]).plus(layer));
    horner.unwrap_or(Polynomial::constant(Vec4::zeros()))
}
