//! The edit that adds copies of a piece.

use std::sync::Arc;

use nalgebra::Affine3;

use super::copies;
use crate::curves::DEFAULT_JOIN_TOLERANCE;
use crate::error::{Result, ensure};
use crate::limits::{MAX_COORDINATE, MAX_CURVES, MAX_FACES};
use crate::model::{Change, Model};

#[derive(Clone, Debug, PartialEq)]
pub struct Copies {
    pub piece: Arc<Model>,
    /// Rigid motions, which may reflect.
    pub places: Vec<Affine3<f64>>,
    /// Whether copies are joined to the curves and free edges that they touch.
    pub joins: bool,
}

impl Copies {
    pub fn apply(&self, model: &mut Model) -> Result<()> {
        let piece = &self.piece;
        let count = self.places.len();
        ensure!(!piece.edges().is_empty() && count > 0, "there is nothing to copy");
        ensure!(
            model.faces().len() + count * piece.faces().len() <= MAX_FACES
                && model.edges().len() + count * piece.edges().len() <= MAX_CURVES,
            "a scene holds at most {MAX_FACES} faces and {MAX_CURVES} curves"
        );
        let is_in_range = |place: &Affine3<f64>| place.matrix().iter().all(|x| x.abs() <= MAX_COORDINATE);
        ensure!(self.places.iter().all(is_in_range), "that would take a copy out of range");
        // Judged by the smaller of the two, or a small piece would be welded shut beside a large model.
        let sizes = [piece.bounds(), model.bounds()].into_iter().filter(|bounds| !bounds.is_empty());
        let tolerance = DEFAULT_JOIN_TOLERANCE * sizes.map(|bounds| bounds.diagonal()).fold(f64::MAX, f64::min);
        let before = model.journal().len();
        copies::add_copies(model, piece, &self.places, self.joins.then_some(tolerance))?;
        let adds = |change: &Change| matches!(change, Change::Edge(_, None) | Change::Face(_, None));
        ensure!(model.journal()[before..].iter().any(adds), "the copy would lie on what is there already");
        Ok(())
    }
}
