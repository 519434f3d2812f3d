//! The plane that cuts the model open, for the eye alone.

use bevy::prelude::Resource;

use crate::math::Vec3;

#[derive(Resource, Clone, Copy, Debug, Default, PartialEq)]
pub struct Section {
    pub is_on: bool,
    pub axis: usize,
    /// The plane's coordinate on that axis.
    pub at: f64,
    /// Whether what lies above that coordinate is kept, and not what lies below.
    pub keeps_above: bool,
}

/// The triangles that shut the closed bodies where the plane cuts them.
#[derive(Resource, Default, PartialEq)]
pub struct Caps(pub Vec<[Vec3; 3]>);

impl Section {
    /// Points into what is cut away; zero while nothing is.
    pub fn normal(&self) -> Vec3 {
        Vec3::ith(self.axis, f64::from(self.is_on) * if self.keeps_above { -1.0 } else { 1.0 })
    }

    fn height(&self, point: Vec3) -> f64 {
        self.normal()[self.axis] * (point[self.axis] - self.at)
    }

    pub fn keeps(&self, point: Vec3) -> bool {
        self.height(point) <= 0.0
    }

    /// Where a segment passes through the plane.
    pub fn crossing(&self, from: Vec3, to: Vec3) -> Option<Vec3> {
        let fraction = self.height(from) / (self.height(from) - self.height(to));
        (self.keeps(from) != self.keeps(to)).then(|| from.lerp(&to, fraction))
    }

    /// The stretches of a polyline that are kept.
    pub fn clip(&self, polyline: impl IntoIterator<Item = Vec3>) -> Vec<Vec<Vec3>> {
        let mut stretches: Vec<Vec<Vec3>> = vec![];
        let mut stretch = vec![];
        let mut previous = None;
        for point in polyline {
            stretch.extend(previous.replace(point).and_then(|previous| self.crossing(previous, point)));
            if self.keeps(point) {
                stretch.push(point);
            } else {
                stretches.push(std::mem::take(&mut stretch));
            }
        }
        stretches.push(stretch);
        stretches.retain(|stretch| stretch.len() > 1);
        stretches
    }
}
