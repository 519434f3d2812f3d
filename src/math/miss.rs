//! An error with the place where it is worst.

use super::{Vec3, max_by_score};

/// A distance, an angle or a fraction, and the point in space where it was found.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Miss {
    pub amount: f64,
    pub place: Vec3,
}

impl Miss {
    pub fn worst(misses: impl IntoIterator<Item = Self>) -> Option<Self> {
        max_by_score(misses, |miss| miss.amount)
    }
}
