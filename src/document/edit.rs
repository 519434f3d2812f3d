//! Everything that a designer can do to a scene. Mouse, keyboard, panels and command line all send these.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::{Backdrop, Scene};
use crate::curves::{Gap, Loft};
use crate::diagnostics::{Diagnostic, Finding, Log};
use crate::error::{Result, bail, ensure};
use crate::fairing::{Continuity, Goal};
use crate::limits::{MAX_COORDINATE, MIN_LENGTH};
use crate::math::{Curve, Vec3};
use crate::model::{Change, EdgeId, FaceId, Loop, Model};
use crate::operations::copying::Copies;
use crate::operations::fill::HoleFill;
use crate::operations::handles::Handle;
use crate::operations::heal::Heal;
#[cfg(feature = "gui")]
use crate::operations::optimise::{Improvement, Outcome};
use crate::operations::shaping::Setting;
use crate::operations::{
    Context, fill, heal, mending, moving, projecting, rebuilding, shaping, structure, symmetry, through,
};
use crate::progress::Progress;
use crate::schemes::Scheme;
use crate::solve;
use crate::steps::{self, Step};

#[derive(Clone, Debug, PartialEq)]
pub enum Edit {
    /// Takes each handle to a place.
    Move(Vec<(Handle, Vec3)>),
    /// Moves handles as they are in each of these schemes, which is what a drag among compared views does.
    #[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "only the window sends it"))]
    MoveIn(Vec<Scheme>, Vec<(Handle, Vec3)>),
    /// Maps whole curves, and whole patches with their curves.
    Transform(Vec<EdgeId>, Vec<FaceId>, nalgebra::Affine3<f64>),
    Set(Vec<FaceId>, Setting),
    /// Sets it in each of these schemes, which is what the inspector does among compared views.
    #[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "only the window sends it"))]
    SetIn(Vec<Scheme>, Vec<FaceId>, Setting),
    SetHidden(Vec<EdgeId>, Vec<FaceId>, bool),
    SetLocked(Vec<EdgeId>, Vec<FaceId>, bool),
    /// Brings patches into the form that exact conversion needs, at this degree.
    MakeFrame(Vec<FaceId>, usize),
    /// Joins a curve to the model, within a tolerance, and divides the faces that it lies on or runs across.
    AddCurve(Curve, f64),
    /// Joins a curve to bare curves only, and leaves the surface alone: for an outline, a profile or a rail.
    AddLooseCurve(Curve, f64),
    /// Lays the images of curves onto the surface, along a direction.
    Project(Vec<EdgeId>, Vec3),
    AddCopies(Copies),
    /// Gives curves this many control points.
    Rebuild(Vec<EdgeId>, usize),
    InsertPoint(EdgeId, f64),
    DeletePoint(EdgeId, usize),
    SplitEdge(EdgeId, f64),
    Delete(Vec<EdgeId>, Vec<FaceId>),
    #[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "only the window sends it"))]
    Fill(Loop),
    /// Fills the loop that these curves form; of several loops, the largest, with the others as holes.
    FillCurves(Vec<EdgeId>),
    FillAll,
    /// Fills a loop whatever is in its way.
    Overrule(Loop),
    /// Fills the last openings too.
    Close,
    Loft(Loft),
    /// Moves curves by at most this distance, so that they can carry a smooth surface.
    Tidy(f64),
    CloseGap(Gap),
    FillHoles(HoleFill),
    Heal(Heal),
    Unfold(Vec<FaceId>),
    Flip(Vec<FaceId>),
    SetContinuity(Vec<EdgeId>, Continuity),
    AddPin(FaceId, Vec3),
    DeletePins(Vec<(FaceId, usize)>),
    /// Makes the nearest patches pass through points and curves.
    PassThrough(Vec<Vec3>, Vec<Curve>),
    RenameEdge(EdgeId, String),
    /// Mirrors in the plane through the origin at right angles to an axis.
    SetMirror(Option<usize>),
    SetReference(Option<PathBuf>),
    /// Takes the place of the one on its axis.
    SetBackdrop(Backdrop),
    RemoveBackdrop {
        axis: usize,
    },
    /// Takes the place of the step with its id, or else comes last.
    SetStep(Step),
    DeleteStep(u32),
    /// Makes this step, and those before it, a part of the skin.
    ApplyStep(u32),
    /// Changes that were worked out elsewhere, as by a fit in the background.
    Replace(Vec<Change>),
}

impl Edit {
    /// Leaves its changes in the model's journal, and none if it fails. Returns what it has to say.
    pub(super) fn apply(&self, scene: &mut Scene, goal: Goal, progress: &Progress) -> Result<Log> {
        match self {
            Self::SetReference(path) => scene.reference.clone_from(path),
            Self::SetBackdrop(new) => {
                new.check()?;
                scene.backdrops.retain(|old| old.axis != new.axis);
                scene.backdrops.insert(scene.backdrops.partition_point(|old| old.axis < new.axis), new.clone());
            }
            Self::RemoveBackdrop { axis } => scene.backdrops.retain(|old| old.axis != *axis),
            Self::SetStep(new) => {
                new.action.check()?;
                match scene.steps.iter_mut().find(|old| old.id == new.id) {
                    Some(old) => old.clone_from(new),
                    None => scene.steps.push(new.clone()),
                }
            }
            Self::DeleteStep(id) => _ = scene.steps.remove(scene.step_index(*id)?),
            Self::ApplyStep(id) => {
                let (count, start) = (scene.step_index(*id)? + 1, scene.model.journal().len());
                let later = steps::apply_for_good(&mut scene.model, &scene.steps, count, &scene.memo, progress);
                scene.steps = later.inspect_err(|_| _ = scene.model.roll_back(start))?;
            }
            _ => {}
        }
        let model = &mut scene.model;
        let mut context = Context::new(progress);
        let start = model.journal().len();
        let result = self
            .check_parts(model)
            .and_then(|()| self.change(model, &mut context))
            .and_then(|()| check_curves(model, start))
            .and_then(|()| check_orientation(model, start))
            .and_then(|()| self.settle(model, start, goal, progress));
        match result {
            Ok(()) => context.log.diagnostics.extend(released_piece(model, start)),
            Err(_) => _ = model.roll_back(start),
        }
        #[cfg(any(test, debug_assertions))]
        assert_eq!(model.validate(), Ok(()), "after {self:?}");
        result.map(|()| context.log)
    }

    fn settle(&self, model: &mut Model, journal_start: usize, goal: Goal, progress: &Progress) -> Result<()> {
        let mut unsettled = journal_start;
        if self.leaves_model_settled() {
            unsettled = model.journal().len();
            // Fitting replaces a whole's surface, and cutting an edge beside it changes its last digits.
            solve::follow_wholes(model, journal_start);
        }
        solve::settle_watched(model, unsettled, goal, progress)
    }

    /// What it would change, for an edit that is too slow to make at once.
    #[cfg(feature = "gui")]
    pub fn worked_out(&self, mut scene: Scene, progress: &Progress) -> Result<Outcome> {
        let start = scene.model.journal().len();
        let mut diagnostics = self.apply(&mut scene, Goal::default(), progress)?.diagnostics.into_iter();
        let summary = diagnostics.next().map(|first| format!("{first}.")).unwrap_or_default();
        let mut improvement = Improvement { summary, ..Improvement::default() };
        improvement.report(diagnostics);
        Ok(Outcome { changes: scene.model.take_back(start), improvement })
    }

    /// Whether the edit itself sees to the fields and splines that it affects.
    fn leaves_model_settled(&self) -> bool {
        matches!(
            self,
            Self::AddCurve(..)
                | Self::AddLooseCurve(..)
                | Self::Project(..)
                | Self::SplitEdge(..)
                | Self::AddCopies(_)
                | Self::Fill(_)
                | Self::FillCurves(_)
                | Self::FillAll
                | Self::Overrule(_)
                | Self::Close
                | Self::Loft(_)
                | Self::Tidy(_)
                | Self::CloseGap(_)
                | Self::FillHoles(_)
                | Self::Heal(_)
                | Self::Flip(_)
                | Self::Replace(_)
        )
    }

    fn check_parts(&self, model: &Model) -> Result<()> {
        let (edges, faces): (&[EdgeId], &[FaceId]) = match self {
            Self::Set(faces, _)
            | Self::SetIn(_, faces, _)
            | Self::MakeFrame(faces, _)
            | Self::Unfold(faces)
            | Self::Flip(faces) => (&[], faces),
            Self::InsertPoint(edge, _)
            | Self::DeletePoint(edge, _)
            | Self::SplitEdge(edge, _)
            | Self::RenameEdge(edge, _) => (std::slice::from_ref(edge), &[]),
            Self::FillCurves(edges)
            | Self::Project(edges, _)
            | Self::Loft(Loft { edges, .. })
            | Self::Rebuild(edges, _)
            | Self::SetContinuity(edges, _) => (edges, &[]),
            Self::FillHoles(fill) => (&[], &fill.replaced),
            Self::Heal(heal) => (&[], &heal.removed),
            Self::AddPin(face, _) => (&[], std::slice::from_ref(face)),
            Self::Delete(edges, faces)
            | Self::SetHidden(edges, faces, _)
            | Self::SetLocked(edges, faces, _)
            | Self::Transform(edges, faces, _) => (edges, faces),
            Self::Fill(coedges) | Self::Overrule(coedges) => {
                (&coedges.iter().map(|coedge| coedge.edge).collect::<Vec<_>>(), &[])
            }
            _ => (&[], &[]),
        };
        ensure!(edges.iter().all(|id| model.edges().contains_key(id)), NotFound: "that curve is no longer there");
        ensure!(faces.iter().all(|id| model.faces().contains_key(id)), NotFound: "that patch is no longer there");
        Ok(())
    }

    fn change(&self, model: &mut Model, context: &mut Context) -> Result<()> {
        match self {
            Self::Move(moves) => moving::apply(model, moves, context)?,
            Self::MoveIn(schemes, moves) => moving::apply_in(model, schemes, moves, context)?,
            Self::Transform(edges, faces, map) => moving::transform(model, edges, faces, map)?,
            Self::Set(faces, setting) => shaping::set_all(model, faces, setting, context)?,
            Self::SetIn(schemes, faces, setting) => shaping::set_in(model, schemes, faces, setting, context)?,
            Self::SetHidden(edges, faces, hidden) => structure::set_hidden(model, edges, faces, *hidden),
            Self::SetLocked(edges, faces, locked) => structure::set_locked(model, edges, faces, *locked),
            Self::MakeFrame(faces, degree) => {
                shaping::make_frames(model, &shaping::shapeable(model, faces)?, *degree, context)?
            }
            Self::AddCurve(curve, tolerance) => structure::add_curve(model, curve, *tolerance, context)?,
            Self::AddLooseCurve(curve, tolerance) => structure::add_loose_curve(model, curve, *tolerance)?,
            Self::Project(edges, direction) => projecting::project(model, edges, *direction, context)?,
            Self::AddCopies(copies) => copies.apply(model)?,
            Self::Rebuild(edges, count) => rebuilding::rebuild(model, edges, *count, context)?,
            Self::InsertPoint(id, t) => structure::insert_point(model, *id, *t)?,
            Self::DeletePoint(id, index) => moving::delete_point(model, *id, *index)?,
            Self::SplitEdge(id, t) => structure::split_edge(model, *id, *t)?,
            Self::Delete(edges, faces) => structure::delete(model, edges, faces),
            Self::Fill(coedges) => fill::fill_loop(model, coedges, context)?,
            Self::FillCurves(edges) => fill::fill_curves(model, edges, context)?,
            Self::FillAll => fill::fill_all(model, context)?,
            Self::Overrule(coedges) => fill::overrule(model, coedges, context)?,
            Self::Close => fill::close(model, context)?,
            Self::Loft(loft) => fill::loft(model, loft, context)?,
            Self::Tidy(distance) => mending::tidy(model, *distance, context)?,
            Self::CloseGap(gap) => mending::close_gap(model, *gap, context)?,
            Self::FillHoles(holes) => fill::fill_holes(model, holes, context)?,
            Self::Heal(heal) => heal::heal(model, heal, context)?,
            Self::Unfold(faces) => structure::unfold(model, faces)?,
            Self::Flip(faces) => structure::flip(model, faces),
            Self::SetContinuity(edges, continuity) => structure::set_continuities(model, edges, *continuity, context)?,
            Self::AddPin(id, point) => through::add_pin(model, *id, *point)?,
            Self::DeletePins(pins) => through::delete_pins(model, pins)?,
            Self::PassThrough(points, curves) => through::pass_through(model, points, curves)?,
            Self::RenameEdge(id, name) => model.change_edge(*id, |edge| edge.name.clone_from(name)),
            Self::SetMirror(axis) => symmetry::set_mirror(model, *axis, context),
            Self::SetReference(_) | Self::SetBackdrop(_) | Self::RemoveBackdrop { .. } => {}
            Self::SetStep(_) | Self::DeleteStep(_) | Self::ApplyStep(_) => {}
            Self::Replace(changes) => model.apply(changes.iter().cloned()),
        }
        Ok(())
    }
}

impl Scene {
    /// The edit that adds another scene's finished model. Its mirror image comes as real patches, unless this scene has the same
    /// mirror.
    pub(crate) fn importing(&self, other: Self) -> Edit {
        let model = other.finished().into_owned();
        let piece =
            if model.mirror() == self.model.mirror() { model } else { crate::operations::copies::unmirrored(&model) };
        Edit::AddCopies(Copies { piece: piece.into(), places: vec![nalgebra::Affine3::identity()], joins: true })
    }
}

/// No edit may leave a face that disagrees with its neighbour about the outside: the scene could not be opened again.
fn check_orientation(model: &Model, journal_start: usize) -> Result<()> {
    for change in &model.journal()[journal_start..] {
        if let Change::Face(id, old) = change
            && let Some(face) = model.faces().get(id)
            && old.as_ref().is_none_or(|old| old.flipped != face.flipped)
        {
            let agrees = face.edges().all(|edge| model.is_oriented_across(edge));
            ensure!(agrees, "that would make the surface one-sided at {}", face.label(*id));
        }
    }
    Ok(())
}

/// No edit may leave a curve that the scene could not be saved and opened with, or take one off its fixed face.
fn check_curves(model: &Model, journal_start: usize) -> Result<()> {
    let changes = &model.journal()[journal_start..];
    let changed_faces: BTreeSet<FaceId> =
        changes.iter().filter_map(|change| if let Change::Face(id, _) = change { Some(*id) } else { None }).collect();
    for change in changes {
        if let Change::Edge(id, old) = change
            && let Some(edge) = model.edges().get(id)
        {
            // A fixed face that has followed its edge has a new surface, or new trim curves.
            let is_reshaped = old.as_ref().is_some_and(|old| old.curve != edge.curve);
            if let Some(face) = model.fixed_face_on(*id).filter(|face| is_reshaped && !changed_faces.contains(face)) {
                bail!(Unsupported: "{} is an edge of {}, which is fixed", edge.label(*id), model.face(face).label(face));
            }
            let in_range =
                edge.curve.points.iter().chain(&edge.tilt.handles).flatten().all(|x| x.abs() <= MAX_COORDINATE);
            ensure!(in_range, "that would take {} out of range", edge.label(*id));
            ensure!(
                edge.curve.bounds().diagonal() > MIN_LENGTH,
                "that would leave {} with zero length",
                edge.label(*id)
            );
        }
    }
    Ok(())
}

/// Says so if an edit has given a piece a surface of its own, since that changes its shape.
fn released_piece(model: &Model, journal_start: usize) -> Option<Diagnostic> {
    model.journal()[journal_start..].iter().find_map(|change| match change {
        Change::Face(id, Some(old)) if old.whole().is_some() && model.faces().get(id)?.whole().is_none() => {
            Some(Diagnostic::from(Finding::PieceReleased).about_face(model, *id))
        }
        _ => None,
    })
}
