//! The ways in which a patch can move. Every scheme is linear in its control points and ribbon weights, so each way
//! is a fixed displacement field times one number.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::PatchDesign;
use super::blends::{Blends, MovablePoint};
use crate::error::{Result, ensure};
use crate::math::{Jet3, Vec3, any_perpendicular, unit};
use crate::schemes::{Center, SOUND_WEIGHTS, Sample};

/// A net with more movable points than this is dense. Three directions for each would be slow, and ill-conditioned.
const MAX_SLIDING_POINTS: usize = 100;
/// In a dense net, neighbours have nearly the same blend, and slide the surface when they move against each other.
/// This fraction of their movement counts as sliding.
const DENSE_SLIDE: f64 = 0.01;

/// Added to the diagonal, as a fraction of its largest entry. A mode without any effect, such as a center with no weight,
/// would otherwise make the system singular.
const REGULARISATION: f64 = 1e-11;
/// The penalty that holds a ribbon weight at its bound, on the same scale.
const BOUND_PENALTY: f64 = 1e6;

/// The ways that a control point may move.
#[derive(Clone, Copy, PartialEq)]
pub enum Freedom {
    /// That of the surface near it.
    AlongNormal,
    /// Sliding along the surface too, unless the net is dense. That changes little but the parameterisation, and is what
    /// makes fits fold.
    All,
}

pub struct Modes<'a> {
    /// With center and interior pinned.
    start: PatchDesign,
    points: Vec<PointMode<'a>>,
    ribbons: &'a [Vec<Jet3>],
    size: f64,
    pub is_dense: bool,
}

struct PointMode<'a> {
    point: &'a MovablePoint,
    direction: Vec3,
    slides: bool,
}

impl<'a> Modes<'a> {
    pub fn new(design: &PatchDesign, blends: &'a Blends, samples: &[Sample], freedom: Freedom) -> Result<Self> {
        let patch = design.patch()?;
        let ribbons = &blends.ribbons;
        ensure!(
            blends.points.len() + ribbons.len() > 0,
            Unsupported: "{} has nothing that can move without changing its sides or tangent planes",
            design.scheme
        );
        let is_dense = blends.points.len() > MAX_SLIDING_POINTS;
        Ok(Self {
            points: blends
                .points
                .par_iter()
                .flat_map_iter(|point| point_modes(point, samples, freedom == Freedom::All && !is_dense))
                .collect(),
            is_dense,
            start: design.pinned(&patch),
            ribbons,
            size: patch.size,
        })
    }

    pub fn count(&self) -> usize {
        self.points.len() + self.ribbons.len()
    }

    /// A row per site and a column per mode, of a linear measure of the displacement.
    pub fn matrix(&self, sites: usize, measure: impl Fn(usize, &Jet3) -> f64 + Sync) -> DMatrix<f64> {
        let mut matrix = DMatrix::zeros(sites, self.count());
        matrix.as_mut_slice().par_chunks_mut(sites).enumerate().for_each(|(mode, column)| {
            for (site, entry) in column.iter_mut().enumerate() {
                *entry = match self.points.get(mode) {
                    Some(mode) => measure(site, &mode.point.weights[site].map(|part| mode.direction * part)),
                    None => measure(site, &self.ribbons[mode - self.points.len()][site]),
                };
            }
        });
        matrix
    }

    /// For each mode, about the sum of squares of how far it moves the sites along the surface.
    pub fn sliding(&self) -> DVector<f64> {
        let of_point = |mode: &PointMode| {
            let weights = mode.point.weights.iter().map(|weight| weight.value);
            match (mode.slides, self.is_dense) {
                (true, _) => weights.map(|weight| weight * weight).sum(),
                (false, true) => DENSE_SLIDE * weights.map(f64::abs).sum::<f64>(),
                (false, false) => 0.0,
            }
        };
        let of_ribbon = |field: &Vec<Jet3>| field.iter().map(|jet| jet.value.norm_squared()).sum();
        DVector::from_iterator(self.count(), self.points.iter().map(of_point).chain(self.ribbons.iter().map(of_ribbon)))
    }

    /// The design after each mode has moved by its amount, a length.
    pub fn moved(&self, amounts: &DVector<f64>) -> PatchDesign {
        let mut design = self.start.clone();
        let center = if let Center::Control(point) = &mut design.settings.center { Some(point) } else { None };
        let mut points: Vec<&mut Vec3> = design.settings.interior.iter_mut().flatten().chain(center).collect();
        for (mode, amount) in self.points.iter().zip(amounts) {
            *points[mode.point.index] += mode.direction * *amount;
        }
        for (ribbon, amount) in design.ribbons.iter_mut().zip(amounts.iter().skip(self.points.len())) {
            ribbon.weight = (ribbon.weight + amount / self.size).clamp(*SOUND_WEIGHTS.start(), *SOUND_WEIGHTS.end());
        }
        design
    }

    /// Solves `matrix · amounts = right`, holding at its bound any ribbon weight that would pass it.
    pub fn solve(&self, mut matrix: DMatrix<f64>, mut right: DVector<f64>) -> Option<DVector<f64>> {
        let scale = matrix.diagonal().max();
        matrix.set_diagonal(&matrix.diagonal().add_scalar(REGULARISATION * scale));
        let mut held = vec![];
        loop {
            let amounts = super::dense::solve_positive(matrix.clone(), &right)?;
            let excess = |side: usize| {
                let mode = self.points.len() + side;
                let weight = self.start.ribbons[side].weight;
                let allowed = amounts[mode]
                    .clamp((SOUND_WEIGHTS.start() - weight) * self.size, (SOUND_WEIGHTS.end() - weight) * self.size);
                (allowed != amounts[mode] && !held.contains(&mode)).then_some((mode, allowed))
            };
            let Some((mode, allowed)) = (0..self.ribbons.len()).find_map(excess) else { return Some(amounts) };
            matrix[(mode, mode)] += BOUND_PENALTY * scale;
            right[mode] += BOUND_PENALTY * scale * allowed;
            held.push(mode);
        }
    }
}

fn point_modes<'a>(
    point: &'a MovablePoint,
    samples: &[Sample],
    sliding: bool,
) -> impl Iterator<Item = PointMode<'a>> + use<'a> {
    let normal =
        unit(point.weights.iter().zip(samples).map(|(weight, sample)| sample.normal * weight.value.powi(2)).sum());
    let along = any_perpendicular(normal);
    let directions = [normal, along, normal.cross(&along)].into_iter().take(if sliding { 3 } else { 1 });
    directions.enumerate().map(move |(k, direction)| PointMode { point, direction, slides: k > 0 })
}
