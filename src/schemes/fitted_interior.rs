//! A hybrid's interior, fitted to its ribbons.
//!
//! The paper elevates a cubic net, whose inner points know little of ribbons that are not cubic, and the surface then waves
//! between the two. Here they are moved on from there, by a few damped Gauss-Newton steps, to where the mean curvature varies
//! least while the surface keeps near MP's on the same ribbons. The steps are always the same, so the result follows a drag
//! smoothly.

use nalgebra::{DMatrix, DVector};

use super::domain::Grid;
use super::{PolygonPatch, Ribbon, Sample, Scheme, Settings, mean_curvature_factors};
use crate::error::Result;
use crate::math::{Jet, Jet3, Vec2, Vec3};

/// The grid has so many rings more than the net has rows, and is drawn in by a factor, since a corner has no curvature.
const SPARE_RINGS: usize = 2;
const WITHIN: f64 = 0.95;
const STEPS: usize = 3;
/// Beside 1 for the mean curvature's distance from its mean, on a patch of diagonal 1: the weights of its differences between
/// neighbours for each ring, of the distance from MP, and of each step's moves.
const RIPPLE_WEIGHT: f64 = 0.1;
const TETHER_WEIGHT: f64 = 10.0;
const DAMPING: f64 = 0.5;
/// A site whose mean curvature is this far from MP's counts for half, so that one beside a fold does not decide all.
const WILD_CURVATURE: f64 = 20.0;

struct Site {
    jet: Jet3,
    /// The blend of each point that moves.
    blends: Vec<Jet>,
    target: Sample,
}

/// The points at the slots of [`PolygonPatch::free`], and then the center. They are fitted at the natural fullness, so that
/// another still swells the patch.
pub fn points(ribbons: &[Ribbon], degree: usize, falloff: Option<f64>) -> Result<Vec<Vec3>> {
    let shared = Settings { falloff, ..Settings::default() };
    let target = PolygonPatch::new(ribbons.to_vec(), Scheme::Mp, &shared)?;
    let plain = PolygonPatch::new(ribbons.to_vec(), Scheme::Hybrid, &Settings { degree: Some(degree), ..shared })?;
    let slots: Vec<[usize; 2]> = plain.free.iter().copied().chain(plain.center_slot().map(|slot| [slot; 2])).collect();
    let mut columns = vec![None; plain.controls.points.len()];
    slots.iter().enumerate().for_each(|(column, own)| own.iter().for_each(|&slot| columns[slot] = Some(column)));
    let rings = degree.div_ceil(2) + SPARE_RINGS;
    let grid = Grid::new(plain.sides(), rings);
    let site = |at: Vec2| {
        let (u, v) = Jet::variables(at.x, at.y);
        let mut blends = vec![Jet::default(); slots.len()];
        plain.blend.point_weights(u, v, |slot, blend| columns[slot].into_iter().for_each(|k| blends[k] += blend));
        Site { jet: plain.jet(at), blends, target: Sample::from_jet(&target.jet(at)).unwrap_or_default() }
    };
    let mut sites: Vec<Site> = grid.points().into_iter().map(|at| site(at * WITHIN)).collect();
    let sides = grid.triangles().into_iter().flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]]);
    let links: Vec<[usize; 2]> = sides.filter(|[a, b]| a < b).map(|link| link.map(|k| k as usize)).collect();

    let mut points: Vec<Vec3> = slots.iter().map(|own| plain.control_point(own[0])).collect();
    for _ in 0..STEPS {
        let Some(moves) = step(&sites, &links, rings, plain.size) else { break };
        for (column, point) in points.iter_mut().enumerate() {
            let shift = moves.fixed_rows::<3>(3 * column).into_owned();
            *point += shift;
            sites.iter_mut().for_each(|site| site.jet += site.blends[column].map(|part| shift * part));
        }
    }
    Ok(points)
}

/// The moves of all points, three numbers each.
fn step(sites: &[Site], links: &[[usize; 2]], rings: usize, size: f64) -> Option<DVector<f64>> {
    // Each site's mean curvature and height are a column: its derivatives by the moves, and last its value.
    let unknowns = 3 * sites[0].blends.len();
    let mut means = DMatrix::zeros(unknowns + 1, sites.len());
    let mut heights = means.clone();
    let mut trusts = vec![0.0; sites.len()];
    for (k, Site { jet, blends, target }) in sites.iter().enumerate() {
        let Some(sample) = Sample::from_jet(jet) else { continue };
        let factors = mean_curvature_factors(jet, &sample);
        for (point, blend) in blends.iter().enumerate() {
            let slope: Vec3 = factors.parts().into_iter().zip(blend.parts()).map(|(factor, part)| factor * part).sum();
            means.fixed_view_mut::<3, 1>(3 * point, k).copy_from(&(slope * size * size));
            heights.fixed_view_mut::<3, 1>(3 * point, k).copy_from(&(target.normal * blend.value));
        }
        means[(unknowns, k)] = sample.mean * size;
        heights[(unknowns, k)] = (sample.position - target.position).dot(&target.normal) / size;
        trusts[k] = 1.0 / (1.0 + ((sample.mean - target.mean) * size / WILD_CURVATURE).powi(2));
    }
    let mean = &means * DVector::from_column_slice(&trusts) / trusts.iter().sum::<f64>();
    let mut rows = DMatrix::zeros(unknowns + 1, 2 * sites.len() + links.len());
    for (k, trust) in trusts.iter().enumerate() {
        rows.set_column(2 * k, &((means.column(k) - &mean) * *trust));
        rows.set_column(2 * k + 1, &(heights.column(k) * TETHER_WEIGHT));
    }
    for (k, &[a, b]) in links.iter().enumerate() {
        let weight = RIPPLE_WEIGHT * rings as f64 * trusts[a].min(trusts[b]);
        rows.set_column(2 * sites.len() + k, &((means.column(a) - means.column(b)) * weight));
    }
    let products = &rows * rows.transpose() / sites.len() as f64;
    let matrix = products.view((0, 0), (unknowns, unknowns)) + DMatrix::identity(unknowns, unknowns) * DAMPING.powi(2);
    let moves = matrix.cholesky()?.solve(&products.column(unknowns).rows(0, unknowns)) * -size;
    moves.iter().all(|x| x.is_finite()).then_some(moves)
}
