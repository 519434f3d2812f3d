//! Dragging one handle can move hundreds of control points, but each by a fixed fraction of one shift. Their blend
//! functions can then be combined once for the whole drag.

use crate::math::{Vec3, unit};

/// Fewer moving points are as quickly added one by one.
const MIN_MOVING: usize = 4;

#[derive(Default)]
pub struct RankOne {
    /// By control point; their squares sum to 1.
    fractions: Vec<f64>,
}

impl RankOne {
    pub fn fractions(&self) -> &[f64] {
        &self.fractions
    }

    /// The shift that the fractions turn into `shifts`, to within `tolerance`, and whether it took new fractions.
    pub fn factor(&mut self, shifts: &[Vec3], tolerance: f64) -> Option<(Vec3, bool)> {
        if shifts.iter().filter(|shift| shift.amax() > tolerance).count() < MIN_MOVING {
            return None;
        }
        if let Some(shift) = common_shift(&self.fractions, shifts, tolerance) {
            return Some((shift, false));
        }
        let direction = unit(*shifts.iter().max_by(|a, b| a.amax().total_cmp(&b.amax()))?);
        let length = shifts.iter().map(|shift| shift.dot(&direction).powi(2)).sum::<f64>().sqrt();
        let fractions: Vec<f64> = shifts.iter().map(|shift| shift.dot(&direction) / length).collect();
        let shift = common_shift(&fractions, shifts, tolerance)?;
        self.fractions = fractions;
        Some((shift, true))
    }
}

fn common_shift(fractions: &[f64], shifts: &[Vec3], tolerance: f64) -> Option<Vec3> {
    let pairs = || shifts.iter().zip(fractions);
    let common: Vec3 = pairs().map(|(shift, &fraction)| shift * fraction).sum();
    let fits = pairs().all(|(shift, &fraction)| (shift - common * fraction).amax() <= tolerance);
    (fits && fractions.len() == shifts.len()).then_some(common)
}
