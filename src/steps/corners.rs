//! The n-sided patches in which rounds meet, and what a designer can set on them.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::stage::Made;
use crate::diagnostics::{Diagnostic, Finding};
use crate::error::{Result, bail, ensure};
use crate::fairing::{Continuity, Goal};
use crate::fit::Aim;
use crate::geometry::Patch;
use crate::limits::MAX_SIDES;
use crate::math::{Vec3, check_coordinates, min_by_score, short_point};
use crate::model::{EdgeId, FaceId, Model, VertexId};
use crate::operations::shaping::{self, Fullness, Setting};
use crate::operations::{Context, optimise};
use crate::progress::Progress;
use crate::schemes::{Center, Scheme};
use crate::solids::{Maker, Origin};
use crate::{regions, solve};

#[derive(Clone, Debug, PartialEq)]
pub struct Corners {
    pub scheme: Scheme,
    /// For the schemes that have one; `None` is the natural.
    pub fullness: Option<f64>,
    /// How far the center of each has been dragged from where its scheme puts it.
    pub lifts: BTreeMap<Origin, Vec3>,
}

impl Default for Corners {
    fn default() -> Self {
        Self { scheme: Scheme::Mp, fullness: None, lifts: BTreeMap::new() }
    }
}

impl Corners {
    /// Those that hold the tangent planes of any ribbons, on any number of sides.
    pub const SCHEMES: [Scheme; 5] = [Scheme::Cb, Scheme::Mp, Scheme::Kato, Scheme::Hybrid, Scheme::Spline];

    pub fn of(scheme: Scheme) -> Self {
        Self { scheme, ..Self::default() }
    }

    pub fn check(&self) -> Result<()> {
        ensure!(Self::SCHEMES.contains(&self.scheme), Unsupported: "{} cannot keep a corner tangent to its rounds", self.scheme);
        let is_in_range = self.fullness.is_none_or(|fullness| fullness > 0.0 && fullness < 1.0);
        ensure!(is_in_range, InvalidValue: "a corner's fullness is between 0 and 1");
        check_coordinates(self.lifts.values())
    }
}

impl super::Stage {
    /// The patches that a step has left in corners.
    pub fn corners_of(&self, step: u32) -> Vec<FaceId> {
        corners_of(&self.model, &self.origins, step)
    }

    /// The model that a round would give with other corners, for a comparison. In this stage its corners must be plain splines.
    #[cfg(feature = "gui")]
    pub fn model_with(&self, step: u32, corners: &Corners, progress: &Progress) -> Model {
        let mut made = Made { model: self.model.scratch(), origins: self.origins.clone() };
        match_to_splines(&mut made.model, &self.corners_of(step), corners.scheme, progress);
        made.model.take_journal();
        shape(&mut made, step, corners, &mut Context::new(progress));
        made.model
    }
}

fn corners_of(model: &Model, origins: &BTreeMap<FaceId, Origin>, step: u32) -> Vec<FaceId> {
    origins.iter().filter(|(id, origin)| origin.is_of(step) && !model.face(**id).is_fixed()).map(|own| *own.0).collect()
}

/// Closes the rim that passes through each of the points. The fair spline decides the shape, and one of the papers' schemes is
/// matched to that: its own ribbons would be too short for a corner, and leave it flat. Between chamfers it is a sharp facet.
pub(super) fn fill(
    made: &mut Made,
    step: u32,
    points: &[Vec3],
    scheme: Scheme,
    is_chamfer: bool,
    context: &mut Context,
) -> Result<()> {
    let Made { model, origins } = made;
    let rims = if points.is_empty() { vec![] } else { regions::rims(model) };
    let start = model.journal().len();
    let mut faces = vec![];
    for &point in points {
        let Some(rim) = min_by_score(&rims, |rim| rim.distance(point)) else {
            bail!("the corner at {} has no rim", short_point(point))
        };
        let around: Vec<FaceId> = rim.edges().map(|edge| model.faces_on(edge)[0]).collect();
        let is_round = |id: &FaceId| origins[id].is_of(step);
        let has_crease =
            |end: &VertexId| model.edges_at(*end).iter().any(|&own| model.is_sewn(own) && model.edge(own).is_sharp());
        // No patch is tangent to both sides of a crease. That forks, and runs on round the patch until it fades.
        let is_sharp = |(edge, face): (EdgeId, &FaceId)| {
            is_chamfer || (!is_round(face) && model.edge(edge).ends.iter().any(has_crease))
        };
        for (edge, is_sharp) in rim.edges().zip(rim.edges().zip(&around).map(is_sharp).collect::<Vec<_>>()) {
            model.change_edge(edge, |edge| edge.continuity = if is_sharp { Continuity::G0 } else { Continuity::G1 });
        }
        let id = regions::add_lid(model, vec![rim.coedges.clone()]);
        let sides = model.face(id).sides.len();
        ensure!((3..=MAX_SIDES).contains(&sides), Unsupported: "the corner at {} would have {sides} sides", short_point(point));
        let like = model.face(around[0]).clone();
        model.change_face(id, |face| (face.color, face.source) = (like.color, like.source));
        let names: BTreeSet<String> =
            around.iter().map(|id| &origins[id]).filter(|own| !own.is_of(step)).map(Origin::to_string).collect();
        origins.insert(id, Maker(step).origin(format_args!("corner({})", Vec::from_iter(names).join(","))));
        faces.push((id, point));
    }
    solve::settle(model, start, Goal::default());
    if !is_chamfer {
        match_to_splines(model, &Vec::from_iter(faces.iter().map(|own| own.0)), scheme, context.progress);
    }
    for (id, point) in faces {
        context.progress.check()?;
        ensure!(!solve::patch(model, id)?.is_folded(), "the patch in the corner at {} would fold", short_point(point));
    }
    Ok(())
}

/// Gives faces that are solved as splines another scheme, and the shape in it that is nearest to the spline's.
fn match_to_splines(model: &mut Model, faces: &[FaceId], scheme: Scheme, progress: &Progress) {
    if !scheme.is_polygonal() {
        return;
    }
    let splines: Vec<Result<Patch>> = faces.iter().map(|&id| solve::patch(model, id)).collect();
    let start = model.journal().len();
    faces.iter().for_each(|&id| model.change_face(id, |face| (face.scheme, face.solved) = (scheme, None)));
    solve::settle(model, start, Goal::default());
    let matched = |(&id, spline): (&FaceId, Result<Patch>)| {
        Some((id, optimise::matched(model, id, &spline.ok()?, Aim::Largest, progress).ok()?))
    };
    for (id, matched) in faces.par_iter().zip(splines).filter_map(matched).collect::<Vec<_>>() {
        model.change_face(id, |face| *face = matched);
    }
}

/// A corner that cannot take a setting says so, and stays as it is.
pub(super) fn shape(made: &mut Made, step: u32, corners: &Corners, context: &mut Context) {
    let Made { model, origins } = made;
    for id in corners_of(model, origins, step) {
        if let Err(error) = shape_one(model, id, corners, corners.lifts.get(&origins[&id])) {
            model.roll_back(0);
            context.report(Diagnostic::from(Finding::LeftAsItIs(error)));
        }
        model.take_journal();
    }
}

fn shape_one(model: &mut Model, id: FaceId, corners: &Corners, lift: Option<&Vec3>) -> Result<()> {
    let progress = Default::default();
    let set = |model: &mut Model, setting: Setting| {
        let start = model.journal().len();
        shaping::set(model, id, &setting, &mut Context::new(&progress))?;
        solve::settle(model, start, Goal::default());
        solve::patch(model, id)
    };
    let mut patch = solve::patch(model, id)?;
    if let Some(fullness) = corners.fullness.filter(|_| corners.scheme.has_fullness()) {
        patch = set(model, Setting::Fullness(Fullness::Value(fullness)))?;
    }
    if let Some(lift) = lift.filter(|_| corners.scheme.has_center()) {
        set(model, Setting::Center(Center::Surface(patch.middle() + lift)))?;
    }
    Ok(())
}
