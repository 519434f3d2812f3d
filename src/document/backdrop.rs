//! A picture to trace over.

use std::path::PathBuf;

use crate::error::{Result, ensure};
use crate::limits::{MAX_COORDINATE, MIN_LENGTH};
use crate::math::Vec3;

/// It is shown behind the views that look along its axis.
#[derive(Clone, Debug, PartialEq)]
pub struct Backdrop {
    pub picture: PathBuf,
    pub axis: usize,
    pub center: Vec3,
    /// Its height follows from the picture's proportions.
    pub width: f64,
}

impl Backdrop {
    pub fn check(&self) -> Result<()> {
        ensure!(
            (MIN_LENGTH..=MAX_COORDINATE).contains(&self.width),
            "the width of a backdrop is above 0 and up to {MAX_COORDINATE:e}, not {}",
            self.width
        );
        ensure!(self.center.iter().all(|x| x.abs() <= MAX_COORDINATE), "the center of a backdrop is out of range");
        Ok(())
    }

    /// Larger by a factor, with one point of it staying where it is.
    #[cfg(any(test, feature = "gui"))]
    pub fn scaled_about(&self, point: Vec3, factor: f64) -> Self {
        let mut center = point + (self.center - point) * factor;
        center[self.axis] = self.center[self.axis];
        Self { center, width: self.width * factor, ..self.clone() }
    }
}
