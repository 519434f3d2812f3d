//! Adding, changing and removing curves.

use super::nurbs_curve::checked_curves;
use super::{Axis, CurveId, NurbsCurve, check_length, checked_fraction};
use crate::curves::{self, DEFAULT_JOIN_TOLERANCE};
use crate::diagnostics::Log;
use crate::document::{Edit, Scene};
use crate::error::{Result, ensure};
use crate::fairing::Continuity;
use crate::math::{Bounds, Curve, checked_point};
use crate::mesh::ReferenceMesh;
use crate::model::{Coedge, EdgeId};
use crate::operations::blending::{BlendEnd, blend_curve};
use crate::operations::draping::draped;
use crate::operations::tracing::{self, Trace};

/// What a new curve has to do with the rest of the scene.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Attachment {
    /// It joins the curves that it meets, and divides the patches that it lies on or runs across.
    #[default]
    Joined,
    /// The same, after it has been laid onto the surface beside it.
    Draped,
    /// It joins bare curves only, and leaves the surface alone: for an outline, a profile or a rail.
    Loose,
}

/// Where a blend curve leaves.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum BlendFrom {
    /// Onward from the start of a curve.
    Start(CurveId),
    /// Onward from its end.
    End(CurveId),
    /// From a patch, at right angles across its free edge, at a parameter from 0 to 1.
    Across(CurveId, f64),
}

/// Each of these changes the scene wholly or not at all. Those that add curves return the new ones, among them the parts of
/// older curves that they cut, and leave the rest to [`Scene::last_diagnostics`].
impl Scene {
    /// Adds curves, and fills nothing; see [`Self::fill_all`]. Ends are joined within 1e-3 of the diagonal.
    ///
    /// # Errors
    /// If one is malformed, has no length, or is there already.
    pub fn add_curves(&mut self, curves: &[NurbsCurve], attachment: Attachment) -> Result<Vec<CurveId>> {
        self.attach(checked_curves(curves)?, attachment)
    }

    fn attach(&mut self, curves: Vec<Curve>, attachment: Attachment) -> Result<Vec<CurveId>> {
        let bounds = Bounds::of_curves(curves.iter().map(Curve::to_piecewise)).union(self.model.bounds());
        let tolerance = DEFAULT_JOIN_TOLERANCE * bounds.diagonal();
        self.new_curves_of(|scene| {
            let mut log = Log::default();
            for curve in curves {
                let edit = match attachment {
                    Attachment::Joined => Edit::AddCurve(curve, tolerance),
                    Attachment::Draped => Edit::AddCurve(draped(&scene.model, curve, &[], tolerance), tolerance),
                    Attachment::Loose => Edit::AddLooseCurve(curve, tolerance),
                };
                log.append(scene.edit_within(&edit)?);
            }
            Ok(log)
        })
    }

    fn new_curves_of(&mut self, work: impl FnOnce(&mut Self) -> Result<Log>) -> Result<Vec<CurveId>> {
        let first = EdgeId(self.model.next_ids().edge);
        self.transaction(work)?;
        Ok(self.model.edges().range(first..).map(|(&id, _)| CurveId(id)).collect())
    }

    /// Adds the curve that bridges two others, or two patches: a line, a tangent cubic, or a quintic that keeps the curvature.
    ///
    /// # Errors
    /// If the ends are in one place, or one is across an edge that is not free.
    pub fn add_blend_curve(&mut self, ends: [BlendFrom; 2], continuity: Continuity) -> Result<Vec<CurveId>> {
        let end = |from: BlendFrom| {
            let (BlendFrom::Start(curve) | BlendFrom::End(curve) | BlendFrom::Across(curve, _)) = from;
            let edge = self.checked_edges(&[curve])?[0];
            match from {
                BlendFrom::Across(_, t) => BlendEnd::across_edge(&self.model, edge, checked_fraction(t)?),
                _ => Ok(BlendEnd::past_end(&self.model, Coedge { edge, reversed: from == BlendFrom::Start(curve) })),
            }
        };
        self.attach(vec![blend_curve([end(ends[0])?, end(ends[1])?], continuity)?], Attachment::Joined)
    }

    /// Lays the images of curves onto the surface along a direction, where they divide it.
    ///
    /// # Errors
    /// If they miss the surface.
    pub fn project_curves(&mut self, curves: &[CurveId], along: [f64; 3]) -> Result<Vec<CurveId>> {
        let edit = Edit::Project(self.checked_edges(curves)?, checked_point(along)?);
        self.new_curves_of(|scene| scene.edit_within(&edit))
    }

    /// Adds curves that follow a mesh: its section at a coordinate along an axis, or without one its border. `smoothness` runs
    /// from 0 for the closest to 1 for the smoothest.
    ///
    /// # Errors
    /// If the mesh has no border, or the plane misses it.
    pub fn trace(
        &mut self,
        mesh: &ReferenceMesh,
        section: Option<(Axis, f64)>,
        smoothness: f64,
    ) -> Result<Vec<CurveId>> {
        ensure!((0.0..=1.0).contains(&smoothness), InvalidValue: "the smoothness is {smoothness}, not 0 to 1");
        let trace = section.map_or(Trace::Border, |(axis, at)| Trace::Section { axis: axis as usize, at });
        let edit = Edit::Replace(tracing::trace(&self.model, mesh, trace, smoothness)?);
        self.new_curves_of(|scene| scene.edit_within(&edit))
    }

    /// Cuts a curve in two at a parameter between 0 and 1.
    ///
    /// # Errors
    /// If that is at its very end.
    pub fn split_curve(&mut self, curve: CurveId, t: f64) -> Result<Vec<CurveId>> {
        let edit = Edit::SplitEdge(self.checked_edges(&[curve])?[0], checked_fraction(t)?);
        self.new_curves_of(|scene| scene.edit_within(&edit))
    }

    /// Gives a curve one more control point near a parameter, and keeps its shape.
    ///
    /// # Errors
    /// If it has a knot there already, or is the edge of a part's face.
    pub fn insert_control_point(&mut self, curve: CurveId, t: f64) -> Result<Vec<String>> {
        let t = checked_fraction(t)?;
        self.edit_curves(&[curve], |edges| Edit::InsertPoint(edges[0], t))
    }

    /// Takes away an inner control point of a curve.
    ///
    /// # Errors
    /// If the index is that of an end, or beyond.
    pub fn remove_control_point(&mut self, curve: CurveId, index: usize) -> Result<Vec<String>> {
        // One more than the index is compared with the count.
        let index = index.min(usize::MAX - 1);
        self.edit_curves(&[curve], |edges| Edit::DeletePoint(edges[0], index))
    }

    /// Replaces curves by the nearest cubics with so many control points.
    ///
    /// # Errors
    /// Unless the count is 4 to 200.
    pub fn rebuild_curves(&mut self, curves: &[CurveId], count: usize) -> Result<Vec<String>> {
        self.edit_curves(curves, |edges| Edit::Rebuild(edges, count))
    }

    /// Removes curves, with the patches that they bound.
    ///
    /// # Errors
    /// If one is not in the scene.
    pub fn remove_curves(&mut self, curves: &[CurveId]) -> Result<Vec<String>> {
        self.edit_curves(curves, |edges| Edit::Delete(edges, vec![]))
    }

    /// Names a curve, for lists and warnings.
    ///
    /// # Errors
    /// If it is not in the scene.
    pub fn rename_curve(&mut self, curve: CurveId, name: &str) -> Result<Vec<String>> {
        self.edit_curves(&[curve], |edges| Edit::RenameEdge(edges[0], name.into()))
    }

    /// Moves curves by at most a distance, so that they can carry a smooth surface.
    ///
    /// # Errors
    /// If the distance is not positive.
    pub fn tidy(&mut self, distance: f64) -> Result<Vec<String>> {
        check_length("distance to tidy by", Some(distance))?;
        self.edit_and_tell(&Edit::Tidy(distance))
    }

    /// Draws the loose end at the gap nearest to a point onto the curve that it misses. [`Self::verdict`] gives the gaps.
    ///
    /// # Errors
    /// If there is none.
    pub fn close_gap(&mut self, near: [f64; 3]) -> Result<Vec<String>> {
        let near = checked_point(near)?;
        let nearest = crate::math::min_by_score(curves::gaps(&self.model), |gap| (gap.ends[0] - near).norm());
        let Some(gap) = nearest else { crate::error::bail!(NotFound: "the curves have no gap") };
        self.edit_and_tell(&Edit::CloseGap(gap))
    }
}
