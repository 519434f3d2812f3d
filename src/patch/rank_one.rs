//! Dragging one handle can move hundreds of control points, but each by a fixed share of one shift. Their blend
//! functions can then be combined once for the whole drag.

use crate::math::{Vec3, unit};

/// Fewer moving points are as quickly added one by one.
const LEAST_MOVING: usize = 4;

#[derive(Default)]
pub struct RankOne {
    /// By control point; their squares sum to 1.
    shares: Vec<f64>,
}

impl RankOne {
    pub fn shares(&self) -> &[f64] {
        &self.shares
    }

    /// The shift that the shares turn into `shifts`, to within `tolerance`, and whether it took new shares.
    pub fn factor(&mut self, shifts: &[Vec3], tolerance: f64) -> Option<(Vec3, bool)> {
        if shifts.iter().filter(|shift| shift.amax() > tolerance).count() < LEAST_MOVING {
            return None;
        }
        if let Some(shift) = common_shift(&self.shares, shifts, tolerance) {
            return Some((shift, false));
        }
        let direction = unit(*shifts.iter().max_by(|a, b| a.amax().total_cmp(&b.amax()))?);
        let length = shifts.iter().map(|shift| shift.dot(&direction).powi(2)).sum::<f64>().sqrt();
        let shares: Vec<f64> = shifts.iter().map(|shift| shift.dot(&direction) / length).collect();
        let shift = common_shift(&shares, shifts, tolerance)?;
        self.shares = shares;
        Some((shift, true))
    }
}

fn common_shift(shares: &[f64], shifts: &[Vec3], tolerance: f64) -> Option<Vec3> {
    let pairs = || shifts.iter().zip(shares);
    let common: Vec3 = pairs().map(|(shift, &share)| shift * share).sum();
    let fits = pairs().all(|(shift, &share)| (shift - common * share).amax() <= tolerance);
    (fits && shares.len() == shifts.len()).then_some(common)
}
