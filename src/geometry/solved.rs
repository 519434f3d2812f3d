//! A trimmed surface as a face stores it.

use super::Trimmed;
use crate::math::Miss;

/// A trimmed surface as a face stores it, with how well it meets the face's edges.
#[derive(Clone, Debug)]
pub struct Solved {
    pub surface: Trimmed,
    pub reached: Reached,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Reached {
    /// The distance from the edges, in millimetres.
    pub gap: Miss,
    /// The angle to the tangent planes of G1 and G2 edges, if there are any.
    pub degrees: Option<Miss>,
    /// The error of mean curvature on G2 edges, if there are any, as a fraction of the largest on the edge.
    pub curvature: Option<Miss>,
    /// The distance from the center, pins and inner curves, if there are any.
    pub through: Option<Miss>,
}

/// What a surface has reached is only measured on it, and differs a little with the points that it is measured at.
impl PartialEq for Solved {
    fn eq(&self, other: &Self) -> bool {
        self.surface == other.surface
    }
}
