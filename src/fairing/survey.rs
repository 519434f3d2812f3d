//! A surface as the solver sees it: at the sites of the energy, and at the feet of the anchors.

use super::anchors::Anchors;
use super::energy::Energy;
use crate::geometry::Quintic;
use crate::math::Jet3;
use crate::schemes::Sample;

#[derive(Clone, Copy)]
pub struct Spot {
    pub jet: Jet3,
    /// All zero where the surface has no tangent plane.
    pub sample: Sample,
}

impl Spot {
    #[inline(always)]
    pub fn new(jet: Jet3) -> Self {
        Self { jet, sample: Sample::from_jet(&jet).unwrap_or_default() }
    }
}

#[derive(Clone)]
pub struct Survey {
    pub sites: Vec<Spot>,
    /// In the order of [`Anchors::all`].
    pub feet: Vec<Spot>,
}

impl Survey {
    /// Also moves the anchors' feet to where they now are.
    pub fn new(net: &Quintic, energy: &Energy, anchors: &mut Anchors) -> Self {
        let mut feet = Vec::with_capacity(anchors.all().count());
        for anchor in anchors.after_mut(0) {
            let (foot, jet) = net.foot(anchor.point, anchor.foot);
            anchor.foot = foot;
            feet.push(Spot::new(jet));
        }
        Self { sites: net.on_grid(energy.grid(), Spot::new), feet }
    }
}
