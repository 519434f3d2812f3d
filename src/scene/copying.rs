//! The edit that adds copies of a piece.

use std::sync::Arc;

use nalgebra::Affine3;

use crate::error::{Result, ensure};
use crate::limits::{MAX_COORDINATE, MAX_CURVES, MAX_FACES};
use crate::network::{Change, DEFAULT_JOIN_TOLERANCE, Network};

#[derive(Clone, Debug, PartialEq)]
pub struct Copies {
    pub piece: Arc<Network>,
    /// Rigid motions, which may reflect.
    pub places: Vec<Affine3<f64>>,
    /// Whether copies are joined to the curves and free edges that they touch.
    pub joins: bool,
}

impl Copies {
    pub(super) fn apply(&self, network: &mut Network) -> Result<()> {
        let piece = &self.piece;
        let count = self.places.len();
        ensure!(!piece.edges().is_empty() && count > 0, "there is nothing to copy");
        ensure!(
            network.faces().len() + count * piece.faces().len() <= MAX_FACES
                && network.edges().len() + count * piece.edges().len() <= MAX_CURVES,
            "a scene holds at most {MAX_FACES} faces and {MAX_CURVES} curves"
        );
        let is_in_range = |place: &Affine3<f64>| place.matrix().iter().all(|x| x.abs() <= MAX_COORDINATE);
        ensure!(self.places.iter().all(is_in_range), "that would take a copy out of range");
        // Judged by the smaller of the two, or a small piece would be welded shut beside a large model.
        let sizes = [piece.bounds(), network.bounds()].into_iter().filter(|bounds| !bounds.is_empty());
        let tolerance = DEFAULT_JOIN_TOLERANCE * sizes.map(|bounds| bounds.diagonal()).fold(f64::MAX, f64::min);
        let before = network.journal().len();
        network.add_copies(piece, &self.places, self.joins.then_some(tolerance))?;
        let adds = |change: &Change| matches!(change, Change::Edge(_, None) | Change::Face(_, None));
        ensure!(network.journal()[before..].iter().any(adds), "the copy would lie on what is there already");
        Ok(())
    }
}
