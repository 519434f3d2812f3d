//! Warren's patch: a rational Bézier triangle with corners cut off by base points, here as a toric patch.
//!
//! Warren, *Creating multisided rational Bézier surfaces using base points*. A control point's label gives its lattice
//! distance from each side, and its blend is proportional to the product of the h_i to those powers. Any functions
//! that vanish on the sides would give the same surface; the h_i also keep each side's own parameter.

use std::collections::BTreeMap;
use std::sync::Arc;

use nalgebra::DMatrix;

use super::blend::{Blend, Build, Controls, Terms};
use super::evaluate::PointSum;
use super::labels::{Label, Labels, with};
use super::ribbon::{Ribbon, holding_degree};
use super::{Scheme, Settings, mp};
use crate::cache::Cache;
use crate::error::{Error, Result, ensure};
use crate::math::{Piecewise, Scalar, Vec3, bernstein};
use crate::schemes::domain::{Grid, fullness};

pub const MAX_DEGREE: usize = 9;
/// A sample counts by 1 / (this − its fraction of the way to the boundary), so 21 times as much there as at the center.
const BEYOND_THE_BOUNDARY: f64 = 1.05;

/// The weights are the coefficients of the d-th power of a product of sums; each term lists the sides whose h it
/// multiplies. On every side each sum is 1, so the sides are polynomial. Uniform weights would make them rational.
fn sums(sides: usize) -> &'static [&'static [&'static [usize]]] {
    match sides {
        3 => &[&[&[0], &[1], &[2]]],
        5 => &[&[&[1, 2], &[4]], &[&[2, 3], &[0]], &[&[1, 2, 3], &[3, 4], &[0, 1]]],
        _ => &[&[&[0, 1], &[3, 4]], &[&[1, 2], &[4, 5]], &[&[2, 3], &[5, 0]]],
    }
}

pub fn lattice(sides: usize, degree: usize) -> Arc<Labels> {
    static LATTICES: Cache<(usize, usize), Labels> = Cache::new(1 << 20, Labels::bytes);
    LATTICES.get((sides, degree), || {
        let mut product = BTreeMap::from([(Label::default(), 1.0)]);
        for sum in (0..degree).flat_map(|_| sums(sides)) {
            for (label, weight) in std::mem::take(&mut product) {
                for term in *sum {
                    *product.entry(term.iter().fold(label, |label, &side| with(label, side, 1))).or_insert(0.0) +=
                        weight;
                }
            }
        }
        Labels::new(sides, product)
    })
}

pub fn build(_: &Blend, ribbons: &[Ribbon], settings: &Settings) -> Result<Build> {
    let n = ribbons.len();
    ensure!(super::Scheme::Warren.takes_sides(n), Unsupported: "Warren's patch has 3, 5 or 6 sides, not {n}");
    let degree =
        settings.degree.unwrap_or_else(|| holding_degree(ribbons.iter().map(|ribbon| &ribbon.curve)).min(MAX_DEGREE));
    ensure!((3..=MAX_DEGREE).contains(&degree), InvalidValue: "the degree of Warren's patch is {degree}, not 3 to {MAX_DEGREE}");
    let lattice = lattice(n, degree);
    let mut controls = Controls { points: vec![Vec3::zeros(); lattice.count()], splines: vec![] };
    let sides: Vec<Vec<Vec3>> = ribbons.iter().map(|ribbon| ribbon.curve.to_bezier(degree)).collect();
    for (i, side) in sides.iter().enumerate() {
        let slots: Vec<usize> = (0..lattice.count()).filter(|&slot| lattice.labels[slot][i] == 0).collect();
        let points = bernstein::elevate(side, slots.len() - 1);
        for slot in slots {
            controls.points[slot] = points[usize::from(lattice.labels[slot][(i + n - 1) % n])];
        }
    }
    let free: Vec<usize> = (0..lattice.count()).filter(|&slot| !lattice.labels[slot][..n].contains(&0)).collect();
    if settings.interior.is_none() {
        follow_ribbons(&Blend::new(Scheme::Warren, n, degree), ribbons, &free, &mut controls.points)?;
    }
    Ok(Build {
        controls,
        degree,
        free: free.iter().map(|&slot| [slot; 2]).collect(),
        polynomial_sides: Some(sides.iter().map(|points| Piecewise::bezier(points)).collect()),
    })
}

/// The net cannot hold the ribbons exactly, so its free points are fitted to the midpoint patch, which does.
fn follow_ribbons(blend: &Blend, ribbons: &[Ribbon], free: &[usize], points: &mut [Vec3]) -> Result<()> {
    let guide = Blend::new(Scheme::Mp, blend.sides, 0);
    let guide_controls = mp::build(&guide, ribbons, &Settings::default())?.controls;
    let sites = Grid::new(blend.sides, blend.degree + 4).points();
    let mut matrix = DMatrix::<f64>::zeros(sites.len(), free.len());
    let mut misses = DMatrix::<f64>::zeros(sites.len(), 3);
    for (row, at) in sites.iter().enumerate() {
        // Samples near the boundary count most, since they decide the tangent planes.
        let importance = 1.0 / (BEYOND_THE_BOUNDARY - blend.domain().gauge(*at));
        let mut target = PointSum::new(&guide_controls);
        guide.terms(at.x, at.y, &mut target);
        blend.point_weights(at.x, at.y, |slot, weight| match free.binary_search(&slot) {
            Ok(column) => matrix[(row, column)] = weight * importance,
            Err(_) => target.total -= points[slot] * weight,
        });
        (0..3).for_each(|axis| misses[(row, axis)] = target.total[axis] * importance);
    }
    let factors = matrix.qr();
    factors.q_tr_mul(&mut misses);
    let solved = factors.r().solve_upper_triangular(&misses.rows(0, free.len()));
    let solved = solved.ok_or_else(|| Error::new("the interior of Warren's patch is not determined"))?;
    for (&slot, row) in free.iter().zip(solved.row_iter()) {
        points[slot] = Vec3::new(row[0], row[1], row[2]);
    }
    Ok(())
}

pub fn terms<S: Scalar>(blend: &Blend, u: S, v: S, terms: &mut impl Terms<S>) {
    let n = blend.sides;
    let one = S::constant(1.0);
    let (_, h) = fullness::parameters(blend.domain(), fullness::natural(n), u, v);
    let powers =
        |&h: &S| std::iter::successors(Some(one), |&power| Some(power * h)).take(3 * blend.degree + 1).collect();
    let powers: Vec<Vec<S>> = h[..n].iter().map(powers).collect();
    let lattice = lattice(n, blend.degree);
    let monomial =
        |label: &Label| powers.iter().zip(label).fold(one, |product, (powers, &k)| product * powers[usize::from(k)]);
    let weights: Vec<S> =
        lattice.labels.iter().zip(&lattice.factors).map(|(label, &factor)| monomial(label) * factor).collect();
    let scale = S::total(&weights).recip();
    for (slot, &weight) in weights.iter().enumerate() {
        terms.point(slot, weight * scale);
    }
}

/// The pairs of slots that a drawing of the net joins: those one lattice step apart.
#[cfg(feature = "gui")]
pub fn lines(lattice: &Labels) -> Vec<[usize; 2]> {
    let pairs = (0..lattice.count()).flat_map(|a| (0..a).map(move |b| [a, b]));
    pairs.filter(|&[a, b]| lattice.labels[a].iter().zip(&lattice.labels[b]).all(|(a, b)| a.abs_diff(*b) <= 1)).collect()
}
