//! The colour of a surface point in each shading mode. `assets/surface.wgsl` does the same on the graphics card.

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

use crate::math::precision::{MIN_DIVISOR, NEGLIGIBLE, SIX_DIGITS};
use crate::math::{Vec3, lerp, short, unit};

/// sRGB, from 0 to 1.
pub type Color = Vec3;

/// For the dark and the light theme.
pub const BACKGROUND: [Color; 2] = [Color::new(0.125, 0.137, 0.161), Color::new(0.925, 0.933, 0.945)];

/// What a picture shows on the surface.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, clap::ValueEnum)]
#[non_exhaustive]
pub enum Mode {
    /// Plain light and shade
    #[default]
    Shaded,
    /// Mean curvature
    Mean,
    /// Gaussian curvature
    Gaussian,
    /// Bands of equal angle to a light
    Isophotes,
    /// Reflections of long lights
    Zebra,
    /// Slices along Z
    Contours,
    /// The angle to a pull along Z
    Draft,
    /// The distance from the reference mesh
    Deviation,
    /// Polished, in a photo studio
    Studio,
    /// The distance from a compared scheme
    #[value(skip)]
    #[doc(hidden)]
    Difference,
    /// The blend function of a control point
    #[value(skip)]
    #[doc(hidden)]
    Blend,
    /// The thickness of the wall behind the surface
    Thickness,
}

impl Mode {
    pub(crate) fn title(self) -> &'static str {
        let titles = [
            "Shaded",
            "Mean curvature",
            "Gaussian curvature",
            "Isophotes",
            "Zebra",
            "Contours",
            "Draft angle",
            "Deviation",
            "Studio",
            "Difference",
            "Blend function",
            "Wall thickness",
        ];
        titles[self as usize]
    }

    /// The power of length in the unit of what the mode maps to colours.
    #[cfg(feature = "gui")]
    pub(crate) fn power_of_length(self) -> i32 {
        match self {
            Self::Mean => -1,
            Self::Gaussian => -2,
            Self::Deviation | Self::Difference | Self::Thickness => 1,
            _ => 0,
        }
    }

    /// The unit of what the mode maps to colours, if it does.
    pub(crate) fn unit(self) -> Option<&'static str> {
        match self {
            Self::Mean => Some("1/mm"),
            Self::Gaussian => Some("1/mm²"),
            Self::Draft => Some("degrees"),
            Self::Deviation | Self::Difference | Self::Thickness => Some("mm"),
            Self::Blend => Some("weight"),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
pub enum ColorMap {
    /// Blue to red, as CAD programs have it
    #[default]
    Rainbow,
    /// Dark to light; safe for colour-blind viewers
    Viridis,
}

impl ColorMap {
    pub fn stops(self) -> [Color; 5] {
        let stops: [[u8; 3]; 5] = match self {
            Self::Rainbow => [[44, 72, 214], [30, 190, 230], [62, 200, 96], [250, 220, 56], [228, 52, 48]],
            Self::Viridis => [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]],
        };
        stops.map(|stop| Color::from(stop.map(f64::from)) / 255.0)
    }

    pub fn color(self, position: f64) -> Color {
        let stops = self.stops();
        let scaled = position.clamp(0.0, 1.0) * 4.0;
        let index = (scaled as usize).min(3);
        stops[index].lerp(&stops[index + 1], scaled - index as f64)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shading {
    pub mode: Mode,
    pub map: ColorMap,
    /// The values at the two ends of the colour map.
    pub range: [f64; 2],
    /// Stripes in a half turn, or slices over the model's size.
    pub density: f64,
    pub light: Vec3,
    /// The direction of slicing, and of the pull.
    pub axis: Vec3,
    /// Deviations up to this take the map's middle colour.
    pub tolerance: f64,
}

impl Default for Shading {
    fn default() -> Self {
        let light = unit(Vec3::new(0.5, -0.6, 0.62));
        Self {
            mode: Mode::Shaded,
            map: ColorMap::Rainbow,
            range: [-1.0, 1.0],
            density: 24.0,
            light,
            axis: Vec3::z(),
            tolerance: 0.0,
        }
    }
}

/// The colour that a face is lit in. A part's own is drawn toward grey, or a black one would show no shape.
pub fn body_color(own: Option<crate::model::Color>) -> Color {
    own.map_or(Color::new(0.50, 0.63, 0.80), |own| Color::from(own).lerp(&Color::repeat(0.62), 0.35))
}

/// A point of the surface as the viewer sees it.
pub struct Fragment {
    /// Of its outside.
    pub paint: Color,
    /// Relative to the model's center, in units of its size.
    pub position: Vec3,
    pub normal: Vec3,
    pub toward_eye: Vec3,
    /// The camera's right, up and backward directions.
    pub view: [Vec3; 3],
    /// The curvature, distance or weight that the mode shows.
    pub value: Option<f64>,
}

pub struct Legend {
    pub title: String,
    /// From the top down: the fraction of the bar's height from its bottom, and the text.
    pub ticks: Vec<(f64, String)>,
}

fn smoothstep(from: f64, to: f64, x: f64) -> f64 {
    let t = ((x - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

impl Shading {
    pub fn value_color(&self, value: f64) -> Color {
        let [low, high] = self.range;
        if self.mode != Mode::Deviation {
            return self.map.color((value - low) / (high - low));
        }
        let beyond = (value.abs() - self.tolerance) / (high - self.tolerance).max(MIN_DIVISOR);
        self.map.color(if beyond <= 0.0 { 0.5 } else { 0.5 + (0.25 + 0.25 * beyond).copysign(value) })
    }

    /// The colour at a fraction of the legend's height.
    pub fn legend_color(&self, fraction: f64) -> Color {
        self.value_color(lerp(self.range[0], self.range[1], fraction))
    }

    pub fn legend(&self) -> Option<Legend> {
        /// Labels show three digits of the range; less would print as -0.
        const UNSHOWN: f64 = 1e-3;
        let [low, high] = self.range;
        let decimals = (2.0 - (high - low).log10().floor()).max(0.0) as usize;
        let tidy = |value: f64| if value.abs() < UNSHOWN * (high - low) { 0.0 } else { value };
        let label = |value: f64| if decimals <= 6 { format!("{:.decimals$}", tidy(value)) } else { short(tidy(value)) };
        let ticks = crate::math::steps(4).rev().map(|fraction| (fraction, label(lerp(low, high, fraction))));
        Some(Legend { title: format!("{} ({})", self.mode.title(), self.mode.unit()?), ticks: ticks.collect() })
    }

    /// Colour maps are not lit, so that a colour on the surface is exactly the legend's.
    pub fn color(&self, fragment: &Fragment) -> Color {
        let &Fragment { paint, position, normal, toward_eye, view, value } = fragment;
        let outside = normal.dot(&toward_eye) >= 0.0;
        let facing = if outside { normal } else { -normal };
        let reflected = facing * (2.0 * facing.dot(&toward_eye)) - toward_eye;
        let in_view = |vector: Vec3| Vec3::from(view.map(|axis| axis.dot(&vector)));
        let lit = |base: Color| lit(base, in_view(facing), in_view(reflected));
        let stripes = |cosine: f64| (cosine.clamp(-1.0, 1.0).acos() / PI * self.density).fract() < 0.5;
        let body = if outside { paint } else { Color::new(0.72, 0.62, 0.53) };
        match self.mode {
            Mode::Shaded => lit(body),
            Mode::Isophotes => lit(if stripes(normal.dot(&self.light)) {
                Color::new(0.96, 0.95, 0.92)
            } else {
                Color::new(0.13, 0.30, 0.56)
            }),
            Mode::Zebra => Color::repeat(if stripes(reflected.dot(&self.light)) { 0.96 } else { 0.05 }),
            Mode::Contours => lit(if (position.dot(&self.axis) * 2.0 * self.density).rem_euclid(1.0) < 0.14 {
                Color::new(0.08, 0.11, 0.17)
            } else {
                body * 1.15
            }),
            Mode::Draft => self.value_color(normal.dot(&self.axis).clamp(-1.0, 1.0).asin().to_degrees()),
            Mode::Studio => studio(reflected, facing.dot(&toward_eye)),
            _ => value.map_or_else(|| lit(Color::repeat(0.6)), |value| self.value_color(value)),
        }
    }
}

/// A key light over the viewer's left shoulder, a fill from the right, and a soft highlight.
fn lit(base: Color, normal: Vec3, reflected: Vec3) -> Color {
    let key = Vec3::new(-0.38, 0.46, 0.80);
    let fill = Vec3::new(0.8, -0.2, 0.56);
    let diffuse = 0.42 + 0.58 * normal.dot(&key).max(0.0) + 0.18 * normal.dot(&fill).max(0.0);
    (base * diffuse).add_scalar(0.22 * reflected.dot(&key).max(0.0).powi(24))
}

/// Red lacquer under a sky, two strip lights and a soft box.
fn studio(reflected: Vec3, cosine: f64) -> Color {
    let strip = |height: f64, width: f64| 1.0 - smoothstep(0.6 * width, width, (reflected.z - height).abs());
    let lights = 0.9 * smoothstep(0.86, 0.9, reflected.z)
        + 0.7 * strip(0.5, 0.06) * smoothstep(0.1, 0.5, reflected.y.abs())
        + 0.45 * strip(0.12, 0.04);
    let sky = smoothstep(-0.05, 0.05, reflected.z) * (0.25 + 0.2 * reflected.z);
    let fresnel = 0.45 + 0.55 * (1.0 - cosine).powi(3);
    Color::new(0.62, 0.07, 0.08) * (0.62 + 0.38 * reflected.z)
        + Color::new(0.92, 0.95, 1.0) * ((lights + 0.5 * sky) * fresnel)
}

/// A range that shows the bulk of the values; the few extremes at corners would otherwise take up the whole map.
pub fn automatic_range(mode: Mode, mut values: Vec<f64>, size: f64, tolerance: f64) -> [f64; 2] {
    /// The narrowest range of curvatures, in units of the model's size.
    const MIN_BEND: f64 = 1e-2;
    values.sort_by(f64::total_cmp);
    let percentile =
        |fraction: f64| values.get((fraction * values.len().saturating_sub(1) as f64) as usize).copied().unwrap_or(0.0);
    match mode {
        Mode::Draft => [-10.0, 10.0],
        Mode::Deviation => [-1.0, 1.0]
            .map(|sign| sign * percentile(0.0).abs().max(percentile(1.0)).max(4.0 * tolerance).max(NEGLIGIBLE * size)),
        Mode::Difference => [0.0, percentile(1.0).max(NEGLIGIBLE * size)],
        // The usual wall is in the middle of the map. Rims and ribs, which are measured along their height, are off its end.
        Mode::Thickness => [0.0, (2.0 * percentile(0.5)).max(NEGLIGIBLE * size)],
        Mode::Blend => {
            let beyond_rounding = |fraction: f64| Some(percentile(fraction)).filter(|weight| weight.abs() > SIX_DIGITS);
            [beyond_rounding(0.0).unwrap_or(0.0).min(0.0), beyond_rounding(1.0).unwrap_or(1.0)]
        }
        _ => {
            /// The fraction of the values that is left out at each end.
            const EXTREMES: f64 = 0.03;
            /// The narrowest half range, as a fraction of the values.
            const MIN_SPREAD: f64 = 0.05;
            let [low, high] = [EXTREMES, 1.0 - EXTREMES].map(percentile);
            // On a sphere or a plane, rounding must not be blown up into a pattern.
            let flat = if mode == Mode::Gaussian { MIN_BEND / (size * size) } else { MIN_BEND / size };
            let middle = (low + high) / 2.0;
            let half = ((high - low) / 2.0).max(MIN_SPREAD * high.abs().max(low.abs())).max(flat);
            [middle - half, middle + half]
        }
    }
}
