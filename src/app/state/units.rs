//! The unit that lengths are shown and typed in. The model itself is always in millimetres.

use serde::{Deserialize, Serialize};

use crate::diagnostics::LengthUnit;
use crate::math::Vec3;

/// A measurement has this many significant digits.
const DIGITS: f64 = 6.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Unit {
    #[default]
    Millimetre,
    Centimetre,
    Metre,
    Inch,
}

impl Unit {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Millimetre => "mm",
            Self::Centimetre => "cm",
            Self::Metre => "m",
            Self::Inch => "in",
        }
    }

    pub fn millimetres(self) -> f64 {
        match self {
            Self::Millimetre => 1.0,
            Self::Centimetre => 10.0,
            Self::Metre => 1000.0,
            Self::Inch => 25.4,
        }
    }

    pub fn for_sentences(self) -> LengthUnit {
        LengthUnit { symbol: self.symbol(), millimetres: self.millimetres() }
    }

    pub fn length(self, millimetres: f64) -> String {
        self.for_sentences().length(millimetres)
    }

    pub fn point(self, point: Vec3) -> String {
        self.for_sentences().point(point)
    }

    /// A length, an area or a volume, by its power, with all the digits that a measurement deserves.
    pub fn measurement(self, value: f64, power: i32) -> String {
        let value = value / self.millimetres().powi(power);
        let decimals = (DIGITS - 1.0 - value.abs().log10().floor()).clamp(0.0, 9.0) as usize;
        let digits = format!("{value:.decimals$}");
        let digits = if decimals > 0 { digits.trim_end_matches('0').trim_end_matches('.') } else { &digits };
        format!("{digits} {}{}", self.symbol(), ["", "²", "³"][power as usize - 1])
    }
}
