//! What a drawing or a CAD file holds, on its way to becoming a scene.

mod parts;

use std::collections::BTreeMap;
use std::sync::Arc;

use encoding_rs::Encoding;
use nalgebra::{Affine3, Matrix4};

use parts::PlacedPart;
pub use parts::Placement;

use super::text::recoded;
use crate::curves::{self, Cage, DEFAULT_JOIN_TOLERANCE, Loft, polyline_curves};
use crate::diagnostics::{Diagnostic, Finding};
use crate::document::{Edit, Scene};
use crate::error::{Error, Result, ensure, ensure_extent};
use crate::fairing::Continuity;
use crate::limits::{MAX_CAGE_FACES, MAX_COORDINATE, MAX_CURVES, MIN_LENGTH};
use crate::math::{Bounds, Curve, Miss, Vec3};
use crate::mesh::Triangle;
use crate::model::Model;
use crate::operations::{Context, fill, mending};
use crate::progress::Watch;
use crate::schemes::Scheme;
use crate::subdivision::ControlCage;

/// A mesh with more triangles than this, and few other polygons, is a scan or was made for printing. Nobody models so.
const MAX_CAGE_TRIANGLES: usize = 2000;
const MOSTLY: f64 = 0.9;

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
    /// Whether a cage is the control mesh of its Catmull-Clark limit surface, and not to be passed through.
    pub subdivision: bool,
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
    parts: Vec<PlacedPart>,
    /// Of meshes, which become the scene's reference.
    triangles: Vec<Triangle>,
    /// The furthest that the faces of a subdivision surface are from its limit, and its edges that are half creased.
    limit_deviation: Option<Miss>,
    pub weighted_edges: usize,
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
                let place = error.line().map(|line| format!(" (line {line})")).unwrap_or_default();
                self.skip(&format!("with no extent{place}"));
                self.empty.get_or_insert(error);
                Ok(())
            }
            other => other,
        }
    }

    /// Whether no curve, face or mesh has been read.
    pub fn is_empty(&self) -> bool {
        self.curves.is_empty() && self.parts.is_empty() && self.segments.is_empty() && self.triangles.is_empty()
    }

    /// Brings all that has been read to Z up.
    pub fn stand_up(&mut self, up: Up) {
        let points = self.curves.iter_mut().flat_map(|curve| &mut curve.points).chain(&mut self.cage.points);
        let points =
            points.chain(self.points.iter_mut().map(|point| &mut point.0)).chain(self.segments.as_flattened_mut());
        let points = points.chain(self.triangles.iter_mut().flat_map(|triangle| &mut triangle.0));
        points.for_each(|point| *point = up.to_z(*point));
        let turn = Matrix4::from_fn(|row, column| match row.max(column) {
            3 => f64::from(row == column),
            _ => up.to_z(Vec3::ith(column, 1.0))[row],
        });
        for placement in self.parts.iter_mut().flat_map(|part| &mut part.placements) {
            placement.transform = Affine3::from_matrix_unchecked(turn) * placement.transform;
        }
        self.limit_deviation.iter_mut().for_each(|own| own.place = up.to_z(own.place));
    }

    /// Spells the parts' names anew, which were read as if the file were in the Western code page.
    pub fn recode_names(&mut self, encoding: &'static Encoding) {
        let recode = |name: &mut String| *name = recoded(name, encoding);
        for part in &mut self.parts {
            part.placements.iter_mut().flat_map(|own| &mut own.assemblies).for_each(|own| recode(&mut own.name));
            for face in part.faces_mut() {
                let source = Arc::make_mut(&mut face.source);
                [&mut face.name, &mut source.name, &mut source.product].into_iter().for_each(recode);
            }
        }
        self.other_files.iter_mut().for_each(recode);
    }

    /// The meshes alone.
    pub fn into_triangles(self) -> Result<Vec<Triangle>> {
        ensure!(!self.triangles.is_empty(), "the file holds no mesh");
        Ok(self.triangles)
    }

    /// Settles what a cage is to be: a mesh if it is too dense, or else a subdivision surface if that is asked for.
    fn take_cage(&mut self, reading: Reading) -> Result<Option<Finding>> {
        let Cage { points, polygons } = &mut self.cage;
        let triangles = polygons.iter().filter(|polygon| polygon.corners.len() == 3).count();
        if triangles > MAX_CAGE_TRIANGLES && triangles as f64 > MOSTLY * polygons.len() as f64 {
            let triangles = polygons.drain(..).map(|polygon| polygon.corners.len() - 2).sum();
            return Ok(Some(Finding::MeshAsReference { triangles, is_no_cage: true }));
        }
        ensure!(
            polygons.len() <= MAX_CAGE_FACES,
            "a cage has at most {MAX_CAGE_FACES} faces; load a scan as a reference mesh"
        );
        if reading.subdivision && !polygons.is_empty() {
            let polygons = polygons.drain(..).map(|polygon| polygon.corners).collect();
            let cage = ControlCage { points: std::mem::take(points), polygons, ..ControlCage::default() }.welded();
            self.add_limit_surface(&cage, Arc::default(), None, vec![Placement::default()], reading.wanted)?;
        }
        let triangles = self.triangles.len();
        Ok((triangles > 0).then_some(Finding::MeshAsReference { triangles, is_no_cage: false }))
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

    pub fn lose_face(&mut self, cause: Error) {
        self.lost_faces.push(cause);
    }

    pub fn lost_faces(&self) -> usize {
        self.lost_faces.len()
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

    pub fn into_scene(mut self, reading: Reading, progress: &Watch) -> Result<Scene> {
        self.chain_segments()?;
        let mesh = self.take_cage(reading)?;
        if reading.loft && self.parts.is_empty() {
            curves::check_section_count(curves::ring_count(&self.curves))?;
        }
        let tips = self.take_tips(reading);
        std::mem::take(&mut self.points).into_iter().for_each(|(_, kind)| self.skip(kind));
        let mut scene = Scene { progress: progress.clone(), ..Scene::default() };
        self.place_parts(&mut scene, reading.join_tolerance);
        let is_part = scene.model.has_fixed_faces();
        if self.curves.is_empty() && self.cage.polygons.is_empty() && !is_part && mesh.is_none() {
            return Err(self.emptiness());
        }
        scene.log.diagnostics.extend(mesh.map(Diagnostic::from));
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
        let mut context = Context::new(progress);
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
        Import { curves, ..Import::default() }
            .into_scene(Reading { scheme: Some(scheme), ..Reading::default() }, &self.progress)
    }
}
