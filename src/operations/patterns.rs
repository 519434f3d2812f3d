//! Where the copies of a selection go.

use std::f64::consts::TAU;

use nalgebra::{Affine3, Matrix3, Rotation3, Translation3, Unit};

use crate::math::precision::NEGLIGIBLE;
use crate::math::{Vec3, reflect};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pattern {
    /// In the plane where one coordinate has a value.
    Mirror { axis: usize, at: f64 },
    /// Counts include the original.
    Linear { count: usize, step: Vec3 },
    /// Over an angle in radians. The last of a full turn does not fall on the first.
    Polar { count: usize, axis: usize, center: Vec3, angle: f64 },
}

pub fn translation(shift: Vec3) -> Affine3<f64> {
    nalgebra::convert(Translation3::from(shift))
}

/// A linear map that leaves one point where it is.
pub fn about(center: Vec3, linear: Matrix3<f64>) -> Affine3<f64> {
    translation(center) * Affine3::from_matrix_unchecked(linear.to_homogeneous()) * translation(-center)
}

impl Pattern {
    /// Of the copies, without the original.
    pub fn places(self) -> Vec<Affine3<f64>> {
        match self {
            Self::Mirror { axis, at } => {
                vec![about(Vec3::ith(axis, at), Matrix3::from_diagonal(&reflect(Vec3::repeat(1.0), axis)))]
            }
            Self::Linear { count, step } => (1..count).map(|k| translation(step * k as f64)).collect(),
            Self::Polar { count, axis, center, angle } => {
                let gaps = if angle.abs() >= TAU - NEGLIGIBLE { count } else { count - 1 };
                let axis = Unit::new_unchecked(Vec3::ith(axis, 1.0));
                let turn = |k: usize| Rotation3::from_axis_angle(&axis, angle * k as f64 / gaps as f64).into_inner();
                (1..count).map(|k| about(center, turn(k))).collect()
            }
        }
    }
}
