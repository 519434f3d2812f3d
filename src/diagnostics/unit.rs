//! The unit in which a sentence gives its lengths and places.

use crate::math::{Vec3, short, short_point};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LengthUnit {
    pub symbol: &'static str,
    pub millimetres: f64,
}

impl LengthUnit {
    pub const MILLIMETRE: Self = Self { symbol: "mm", millimetres: 1.0 };

    pub fn length(self, millimetres: f64) -> String {
        format!("{} {}", short(millimetres / self.millimetres), self.symbol)
    }

    pub fn point(self, point: Vec3) -> String {
        short_point(point / self.millimetres)
    }
}
