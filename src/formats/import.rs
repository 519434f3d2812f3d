//! What a drawing or a CAD file holds, on its way to becoming a scene.

use std::collections::BTreeMap;

use nalgebra::Isometry3;
use rayon::prelude::*;

use crate::curves::{Cage, DEFAULT_JOIN_TOLERANCE, Loft, polyline_curves};
use crate::diagnostics::{Diagnostic, Finding};
use crate::document::{Edit, Scene};
use crate::error::{Error, Result, ensure, ensure_extent};
use crate::fairing::Continuity;
use crate::limits::{MAX_COORDINATE, MAX_CURVES, MAX_FACES, MIN_LENGTH};
use crate::math::{Bounds, Curve, Miss, Vec3, largest};
use crate::model::Model;
use crate::operations::{Context, fill, mending};
use crate::part;
use crate::part::{LaidOut, Part};
use crate::progress::Progress;
use crate::schemes::Scheme;
use crate::{curves, solve};

/// How bare curves become a scene. `None` is the default for each.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reading {
    pub join_tolerance: Option<f64>,
    pub scheme: Option<Scheme>,
    /// The most that smooth edges get.
    pub continuity: Option<Continuity>,
    pub wanted: Wanted,
    pub up: Up,
    /// Whether sections that touch nothing are skinned, instead of being filled each alone.
    pub loft: bool,
    /// Whether that loft closes into a ring, and whether it leaves the nearest open rim tangentially.
    pub periodic: bool,
    pub tangent: bool,
    /// How far curves may be moved, so that they can carry a smooth surface.
    pub tidy: Option<f64>,
}

impl Reading {
    fn loft_to(self, tips: Vec<Vec3>) -> Option<Loft> {
        self.loft.then_some(Loft { edges: vec![], tips, is_periodic: self.periodic, is_tangent: self.tangent })
    }

    /// What is left to do on a scene or a part, which has its faces already.
    pub(super) fn apply_to(self, scene: &mut Scene) -> Result<()> {
        for edit in self.loft_to(vec![]).map(Edit::Loft).into_iter().chain(self.tidy.map(Edit::Tidy)) {
            scene.edit_and_log(&edit)?;
        }
        Ok(())
    }
}

/// The axis that points up in a file. In a scene it is Z.
#[derive(Clone, Copy, Debug, Default, PartialEq, clap::ValueEnum)]
pub enum Up {
    Y,
    #[default]
    Z,
}

impl Up {
    pub fn to_z(self, point: Vec3) -> Vec3 {
        if self == Self::Y { Vec3::new(point.x, 0.0 - point.z, point.y) } else { point }
    }
}

/// What is taken from a CAD part.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Wanted {
    #[default]
    Faces,
    /// Its edges, as bare curves.
    Edges,
}

#[cfg(test)]
impl Reading {
    pub fn in_scheme(scheme: Scheme) -> Self {
        Self { scheme: Some(scheme), ..Self::default() }
    }
}

#[derive(Default)]
pub struct Import {
    /// In millimetres.
    pub curves: Vec<Curve>,
    pub cage: Cage,
    /// Lone points, each with what its format calls it.
    points: Vec<(Vec3, &'static str)>,
    /// The single segments of polylines, and the line that each is on.
    segments: Vec<[Vec3; 2]>,
    segment_lines: Vec<usize>,
    skipped: BTreeMap<String, usize>,
    /// Each with the places that it is used in.
    parts: Vec<(Part, Vec<Isometry3<f64>>)>,
    placed_faces: usize,
    /// Why faces could not be read.
    lost_faces: Vec<Error>,
    /// Those that an assembly says its parts are in.
    pub other_files: Vec<String>,
    smoothed_polylines: usize,
    /// The first degenerate entity, which is the error if there is nothing else.
    empty: Option<Error>,
}

impl Import {
    /// A curve without length is skipped.
    pub fn add(&mut self, curve: Curve, line: usize) -> Result<()> {
        let added =
            self.add_curve(curve).map_err(|error| if error.is_degenerate() { error.at_line(line) } else { error });
        self.tolerate(added)
    }

    pub fn add_curve(&mut self, curve: Curve) -> Result<()> {
        ensure!(self.curves.len() < MAX_CURVES, "there are more than {MAX_CURVES} curves");
        ensure!(
            curve.points.iter().flatten().all(|x| x.abs() <= MAX_COORDINATE),
            "a coordinate is beyond the limit of ±{MAX_COORDINATE:e} mm"
        );
        ensure_extent!(curve.has_length(), "the curve has zero length");
        self.curves.push(curve);
        Ok(())
    }

    /// Passes an error on, unless it is about a degenerate entity. That one is skipped.
    pub fn tolerate(&mut self, result: Result<()>) -> Result<()> {
        match result {
            Err(error) if error.is_degenerate() => {
                self.skip(&format!("with no extent (line {})", error.line().unwrap_or(0)));
                self.empty.get_or_insert(error);
                Ok(())
            }
            other => other,
        }
    }

    /// Whether no curve and no face has been read.
    pub fn is_empty(&self) -> bool {
        self.curves.is_empty() && self.parts.is_empty() && self.segments.is_empty()
    }

    /// Brings all that has been read to Z up.
    pub fn stand_up(&mut self, up: Up) {
        let points = self.curves.iter_mut().flat_map(|curve| &mut curve.points).chain(&mut self.cage.points);
        let points =
            points.chain(self.points.iter_mut().map(|point| &mut point.0)).chain(self.segments.as_flattened_mut());
        points.for_each(|point| *point = up.to_z(*point));
        if up == Up::Y {
            let turn = Isometry3::rotation(Vec3::x() * std::f64::consts::FRAC_PI_2);
            self.parts.iter_mut().flat_map(|part| &mut part.1).for_each(|placement| *placement = turn * *placement);
        }
    }

    pub fn add_polyline(&mut self, points: &[Vec3], line: usize) -> Result<()> {
        ensure_extent!(points.len() >= 2, "a polyline needs 2 points, not {}", points.len());
        if Bounds::of(points.iter().copied()).diagonal() <= MIN_LENGTH {
            return self.add(Curve::bezier(vec![points[0]; 2]), line);
        }
        let curves = polyline_curves(points)?;
        self.smoothed_polylines += usize::from(curves.iter().any(|curve| curve.degree() > 1));
        curves.into_iter().try_for_each(|curve| self.add(curve, line))
    }

    /// One segment of a polyline that is written piece by piece.
    pub fn add_segment(&mut self, start: Vec3, end: Vec3, line: usize) {
        self.segments.push([start, end]);
        self.segment_lines.push(line);
    }

    pub fn add_point(&mut self, point: Vec3, kind: &'static str) -> Result<()> {
        ensure!(self.points.len() < MAX_CURVES, "there are more than {MAX_CURVES} points");
        ensure!(
            point.iter().all(|x| x.abs() <= MAX_COORDINATE),
            "a coordinate is beyond the limit of ±{MAX_COORDINATE:e} mm"
        );
        self.points.push((point, kind));
        Ok(())
    }

    pub fn add_part(&mut self, part: Part, placements: Vec<Isometry3<f64>>) -> Result<()> {
        self.placed_faces += part.faces.len() * placements.len();
        ensure!(self.placed_faces <= MAX_FACES, "there are more than {MAX_FACES} faces");
        let reach =
            largest(part.edges.iter().flat_map(|edge| &edge.curve.points).chain(&part.vertices).map(Vec3::norm));
        ensure!(
            placements.iter().all(|placement| placement.translation.vector.amax() + reach <= MAX_COORDINATE),
            "a coordinate is beyond the limit of ±{MAX_COORDINATE:e} mm"
        );
        self.parts.extend((!part.faces.is_empty()).then_some((part, placements)));
        Ok(())
    }

    pub fn lose_face(&mut self, cause: Error) {
        self.lost_faces.push(cause);
    }

    pub fn lost_faces(&self) -> usize {
        self.lost_faces.len()
    }

    /// Adds the parts to a scene as fixed faces.
    fn place_parts(&mut self, scene: &mut Scene, join_tolerance: Option<f64>) {
        let lay_out = |(part, placements): (Part, _)| (part.laid_out(join_tolerance), placements);
        let parts: Vec<(LaidOut, Vec<Isometry3<f64>>)> =
            std::mem::take(&mut self.parts).into_par_iter().map(lay_out).collect();
        let mut occurrences = 0..;
        let mut gaps = vec![];
        for (part, placements) in parts {
            for (placement, occurrence) in placements.iter().zip(&mut occurrences) {
                let place = |point: Vec3| placement.transform_point(&point.into()).coords;
                part::add_part(&mut scene.model, &part, &place, occurrence);
                gaps.extend(part.sewn_gap.map(|gap| Miss { place: place(gap.place), ..gap }));
            }
            self.lost_faces.extend(part.failures);
        }
        let faces = scene.face_ids();
        solve::face_outward(&mut scene.model, &faces);
        if let Some(gap) = Miss::worst(gaps) {
            scene.log.report(Finding::Sewn { gap: gap.amount }.at(gap.place));
        }
        self.lost_faces.iter().for_each(|cause| scene.log.report(Finding::FaceLeftOut(cause.clone())));
    }

    fn skipped(&self) -> Option<Diagnostic> {
        (!self.skipped.is_empty()).then(|| Finding::Skipped(self.skipped.clone().into_iter().collect()).into())
    }

    fn unread_files(&self) -> Option<Diagnostic> {
        (!self.other_files.is_empty()).then(|| Finding::OtherFiles(self.other_files.clone()).into())
    }

    /// Why there is nothing to open.
    fn emptiness(mut self) -> Error {
        let why = self.skipped().map(|skipped| format!(" that can be read ({skipped})")).unwrap_or_default();
        let elsewhere = self
            .unread_files()
            .map(|note| Error::new(format!("{note}. Open those, or export the assembly as one file")));
        let lost = self.lost_faces.drain(..).next();
        elsewhere.or(lost).or(self.empty).unwrap_or_else(|| Error::new(format!("the file holds no curves{why}")))
    }

    pub fn skip(&mut self, kind: &str) {
        *self
            .skipped
            .entry(kind.chars().filter(|character| !character.is_control()).take(60).collect())
            .or_default() += 1;
    }

    fn chain_segments(&mut self) -> Result<()> {
        for chain in curves::chains(&std::mem::take(&mut self.segments)) {
            let line = self.segment_lines[chain.first_segment];
            self.add_polyline(&chain.points, line).map_err(|error| error.at_line(line))?;
        }
        Ok(())
    }

    /// As things for patches to pass through. An OBJ file of nothing but vertices is taken for points.
    pub fn into_through(mut self) -> Result<(Edit, Option<Diagnostic>)> {
        self.chain_segments()?;
        let mut points: Vec<Vec3> = self.points.iter().map(|&(point, _)| point).collect();
        if points.is_empty() && self.curves.is_empty() && self.cage.polygons.is_empty() {
            points = std::mem::take(&mut self.cage.points);
        }
        ensure!(!points.is_empty() || !self.curves.is_empty(), "the file holds no points or curves to pass through");
        (0..self.cage.polygons.len()).for_each(|_| self.skip("polygon"));
        let skipped = self.skipped();
        Ok((Edit::PassThrough(points, self.curves), skipped))
    }

    /// With what was skipped.
    pub fn into_curves(mut self) -> Result<(Vec<Curve>, Option<Diagnostic>)> {
        self.chain_segments()?;
        if self.curves.is_empty() {
            return Err(self.emptiness());
        }
        let skipped = self.skipped();
        Ok((self.curves, skipped))
    }

    /// The lone points that a loft of the curves is to end in. Drawings are full of others, such as center marks.
    fn take_tips(&mut self, reading: Reading) -> Vec<Vec3> {
        if !reading.loft || reading.periodic || self.points.is_empty() || !self.parts.is_empty() {
            return vec![];
        }
        let mut model = Model::default();
        add_loose_curves(&mut model, &self.curves, reading.join_tolerance);
        let tips = curves::tips_among(&model, self.points.iter().map(|&(point, _)| point));
        self.points.retain(|(point, _)| !tips.contains(point));
        tips
    }

    pub fn into_scene(mut self, reading: Reading) -> Result<Scene> {
        self.chain_segments()?;
        let tips = self.take_tips(reading);
        std::mem::take(&mut self.points).into_iter().for_each(|(_, kind)| self.skip(kind));
        let mut scene = Scene::default();
        self.place_parts(&mut scene, reading.join_tolerance);
        let is_part = scene.model.has_fixed_faces();
        if self.curves.is_empty() && self.cage.polygons.is_empty() && !is_part {
            return Err(self.emptiness());
        }
        scene.log.diagnostics.extend(self.unread_files().into_iter().chain(self.skipped()));
        if self.smoothed_polylines > 0 {
            scene.log.report(Finding::PolylinesSmoothed { count: self.smoothed_polylines });
        }
        let model = &mut scene.model;
        if is_part {
            add_loose_curves(model, &self.curves, reading.join_tolerance);
            reading.apply_to(&mut scene)?;
            return Ok(scene);
        }
        let progress = Progress::default();
        let mut context = Context::new(&progress);
        let is_spline = reading.scheme.is_none_or(|scheme| scheme == Scheme::Spline);
        curves::add_cage(model, &self.cage, if is_spline { Continuity::G2 } else { Continuity::G1 })?;
        if !self.curves.is_empty() {
            let bounds = Bounds::of_curves(self.curves.iter().map(Curve::to_piecewise)).union(model.bounds());
            curves::add_curves(
                model,
                &self.curves,
                reading.join_tolerance.unwrap_or(DEFAULT_JOIN_TOLERANCE * bounds.diagonal()),
            );
            // A loft that leaves a face needs that face's surface first.
            let loft = reading.loft_to(tips.clone()).filter(|_| !reading.tangent);
            fill::add_faces(model, loft.as_ref(), &mut context)?;
        }
        if let Some(most) = reading.continuity {
            let edges: Vec<_> = model.edges().keys().copied().collect();
            edges.into_iter().for_each(|id| model.change_edge(id, |edge| edge.continuity = edge.continuity.min(most)));
        }
        if let Some(allowed) = reading.tidy {
            mending::tidy_curves(model, allowed, &mut context)?;
        }
        let faces = scene.face_ids();
        fill::choose_surfaces(&mut scene.model, &faces, reading.scheme, 0, &mut context)?;
        scene.log.append(context.log);
        if let Some(loft) = reading.loft_to(tips).filter(|_| reading.tangent) {
            scene.edit_and_log(&Edit::Loft(loft))?;
        }
        Ok(scene)
    }
}

/// Curves beside a part are mostly its sketches, so they fill nothing unasked, and cut no edge that has two faces.
fn add_loose_curves(model: &mut Model, curves: &[Curve], tolerance: Option<f64>) {
    if !curves.is_empty() {
        let bounds = Bounds::of_curves(curves.iter().map(Curve::to_piecewise)).union(model.bounds());
        let tolerance = tolerance.unwrap_or(DEFAULT_JOIN_TOLERANCE * bounds.diagonal());
        curves::join_curves(model, curves, tolerance, |model, edge| !model.is_sewn(edge), Model::split_edge);
    }
}

impl Scene {
    /// The scene that a part's edges make on their own.
    pub(crate) fn refilled(&self, scheme: Scheme) -> Result<Self> {
        let curves = self.model.edges().values().map(|edge| edge.curve.clone()).collect();
        Import { curves, ..Import::default() }.into_scene(Reading { scheme: Some(scheme), ..Reading::default() })
    }
}
