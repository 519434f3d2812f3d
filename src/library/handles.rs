//! The points that a designer drags.

use super::{CurveId, PatchId};
use crate::document::{Edit, Scene};
use crate::error::{Result, ensure};
use crate::math::{Vec3, checked_point};
use crate::operations::{handles, offered};
use crate::solve;

/// Names a handle, until its curve or patch is removed or gets other control points.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct HandleId(handles::Handle);

/// What moving a [`Handle`] does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum)]
#[non_exhaustive]
pub enum HandleKind {
    /// Moves the ends of all curves that meet there.
    Vertex,
    /// Moves an inner control point of a curve.
    CurvePoint,
    /// Moves a control point of one side's ribbon.
    Ribbon,
    /// Turns the tangent planes along an edge.
    Tilt,
    /// Slides along a side's ribbon, and sets its weight.
    Weight,
    /// Moves an interior control point of a net.
    Interior,
    /// Moves a point that a spline passes through.
    Pin,
    /// Slides along a bridge's first rail, and sets its fullness.
    Fullness,
    /// Moves the surface at the patch's center.
    Center,
}

/// A point that [`Scene::move_handles`] can move.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Handle {
    /// What other calls know it by.
    pub id: HandleId,
    /// What moving it does.
    pub kind: HandleKind,
    /// Where it is.
    pub position: [f64; 3],
}

impl Handle {
    fn new((handle, position): (handles::Handle, Vec3)) -> Self {
        let kind = match handle {
            handles::Handle::Vertex(_) => HandleKind::Vertex,
            handles::Handle::CurvePoint(..) => HandleKind::CurvePoint,
            handles::Handle::Ribbon(..) => HandleKind::Ribbon,
            handles::Handle::Tilt(..) => HandleKind::Tilt,
            handles::Handle::Weight(..) => HandleKind::Weight,
            handles::Handle::Interior(..) => HandleKind::Interior,
            handles::Handle::Pin(..) => HandleKind::Pin,
            handles::Handle::Fullness(_) => HandleKind::Fullness,
            handles::Handle::Center(_) => HandleKind::Center,
        };
        Self { id: HandleId(handle), kind, position: position.into() }
    }
}

impl Scene {
    /// The ends and control points of a curve, in order. The edge of a part's face has none.
    ///
    /// # Errors
    /// If it is not in the scene.
    pub fn curve_handles(&self, curve: CurveId) -> Result<Vec<Handle>> {
        Ok(offered::curve_handles(&self.model, self.checked_edges(&[curve])?[0]).into_iter().map(Handle::new).collect())
    }

    /// Those that a patch has in its present scheme, apart from those of its curves.
    ///
    /// # Errors
    /// As for [`Self::patch`].
    pub fn patch_handles(&self, patch: PatchId) -> Result<Vec<Handle>> {
        let id = self.checked_faces(&[patch])?[0];
        let handles = offered::patch_handles(&self.model, id, &solve::patch(&self.model, id)?);
        Ok(handles.into_iter().map(Handle::new).collect())
    }

    /// Takes each handle to a point, all at once, and solves the patches around them again.
    ///
    /// # Errors
    /// If one is no longer there, or a curve would be left without length.
    pub fn move_handles(&mut self, moves: &[(HandleId, [f64; 3])]) -> Result<Vec<String>> {
        let checked = |&(id, point): &(HandleId, [f64; 3])| Ok((self.checked_handle(id)?, checked_point(point)?));
        self.edit_and_tell(&Edit::Move(moves.iter().map(checked).collect::<Result<_>>()?))
    }

    /// Removes pins. The handles of their patches' other pins must then be asked for again.
    ///
    /// # Errors
    /// If one of the handles is no pin of this scene.
    pub fn remove_pins(&mut self, pins: &[HandleId]) -> Result<Vec<String>> {
        let pin = |&HandleId(handle): &HandleId| match handle {
            handles::Handle::Pin(face, index) => Ok((face, index)),
            _ => crate::error::bail!(InvalidValue: "one of the handles is no pin"),
        };
        self.edit_and_tell(&Edit::DeletePins(pins.iter().map(pin).collect::<Result<_>>()?))
    }

    /// The window only ever moves what it offers, but a program can keep a handle past a change of scheme or degree.
    fn checked_handle(&self, id: HandleId) -> Result<handles::Handle> {
        let offered = match (id.0, id.0.face()) {
            (_, Some(face)) => self.patch_handles(PatchId(face))?,
            (handles::Handle::CurvePoint(edge, _), _) => self.curve_handles(CurveId(edge))?,
            (handles::Handle::Vertex(vertex), _) if self.model.vertices().contains_key(&vertex) => return Ok(id.0),
            _ => vec![],
        };
        ensure!(offered.iter().any(|handle| handle.id == id), NotFound: "that handle is no longer there");
        Ok(id.0)
    }
}
