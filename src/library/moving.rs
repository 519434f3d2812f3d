//! Moving and copying whole curves and patches.

use nalgebra::{Affine3, Matrix3, Matrix4};

use super::{Axis, CurveId, PatchId};
use crate::document::{Edit, Scene};
use crate::error::{Result, ensure};
use crate::math::precision::SIX_DIGITS;
use crate::operations::copies;
use crate::operations::copying::Copies;

/// A matrix is given by its rows, and takes the column (x, y, z, 1) to its image. A patch takes its curves along.
impl Scene {
    /// Moves, turns or scales curves and patches. The curves that end on them follow.
    ///
    /// # Errors
    /// If the matrix reflects or flattens, or would distort the face of a part.
    pub fn transform(&mut self, curves: &[CurveId], patches: &[PatchId], matrix: [[f64; 4]; 4]) -> Result<Vec<String>> {
        self.edit_and_tell(&Edit::Transform(self.checked_edges(curves)?, self.checked_faces(patches)?, affine(matrix)?))
    }

    /// Adds a copy of curves and patches for each matrix, which may move, turn and reflect. With `join`, copies are joined to the
    /// curves and free edges that they touch.
    ///
    /// # Errors
    /// If there is nothing to copy, or a matrix scales.
    pub fn add_copies(
        &mut self,
        curves: &[CurveId],
        patches: &[PatchId],
        matrices: &[[[f64; 4]; 4]],
        join: bool,
    ) -> Result<Vec<String>> {
        let places = matrices.iter().copied().map(affine).collect::<Result<Vec<_>>>()?;
        for (index, place) in places.iter().enumerate() {
            let linear = place.matrix().fixed_view::<3, 3>(0, 0);
            let distortion = (linear.tr_mul(&linear) - Matrix3::identity()).amax();
            ensure!(distortion < SIX_DIGITS, InvalidValue: "matrix {index} scales; copy first, and transform the copy");
        }
        let piece = copies::piece(&self.model, &self.checked_edges(curves)?, &self.checked_faces(patches)?);
        self.edit_and_tell(&Edit::AddCopies(Copies { piece: piece.into(), places, joins: join }))
    }

    /// Adds all of another scene, with its steps done, and joins it to what it touches.
    ///
    /// # Errors
    /// If that is empty, or lies on what is there already.
    pub fn add_scene(&mut self, other: &Self) -> Result<Vec<String>> {
        self.edit_and_tell(&self.importing(other.clone()))
    }

    /// Gives the model a live mirror image in the plane through the origin at right angles to an axis, or takes it away.
    ///
    /// # Errors
    /// If the surface would become one-sided.
    pub fn set_mirror(&mut self, axis: Option<Axis>) -> Result<Vec<String>> {
        self.edit_and_tell(&Edit::SetMirror(axis.map(|axis| axis as usize)))
    }
}

fn affine(rows: [[f64; 4]; 4]) -> Result<Affine3<f64>> {
    ensure!(rows.as_flattened().iter().all(|x| x.is_finite()), InvalidValue: "the matrix has an entry that is not finite");
    ensure!(rows[3] == [0.0, 0.0, 0.0, 1.0], InvalidValue: "the last row of a matrix is 0, 0, 0, 1");
    Ok(Affine3::from_matrix_unchecked(Matrix4::from_fn(|row, column| rows[row][column])))
}
