//! The renderer's coordinates: `f32`, relative to the scene's center and size.

use bevy::prelude::Resource;

use crate::math::{Bounds, Vec3};

/// The size of an empty scene, in millimetres.
const EMPTY_SIZE: f64 = 200.0;

#[derive(Resource, Clone, Copy, Debug, PartialEq)]
pub struct Stage {
    pub center: Vec3,
    pub size: f64,
}

impl Default for Stage {
    fn default() -> Self {
        Self { center: Vec3::zeros(), size: EMPTY_SIZE }
    }
}

impl Stage {
    pub fn around(bounds: Bounds) -> Self {
        if bounds.diagonal() > 0.0 {
            Self { center: bounds.center(), size: bounds.diagonal() }
        } else {
            Self::default()
        }
    }

    #[inline]
    pub fn stage_from_world(&self, point: Vec3) -> bevy::math::Vec3 {
        single((point - self.center) * (1.0 / self.size))
    }

    pub fn world_from_stage(&self, point: bevy::math::Vec3) -> Vec3 {
        Vec3::from(point.to_array().map(f64::from)) * self.size + self.center
    }

    /// A round length that divides the scene into some tens of squares.
    pub fn grid_step(&self) -> f64 {
        let decade = 10f64.powf((self.size / 12.0).log10().floor());
        decade * [5.0, 2.0, 1.0].into_iter().find(|factor| factor * decade <= self.size / 12.0).unwrap_or(1.0)
    }
}

#[inline]
pub fn single(vector: Vec3) -> bevy::math::Vec3 {
    bevy::math::Vec3::new(vector.x as f32, vector.y as f32, vector.z as f32)
}
