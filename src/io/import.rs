//! Loose curves from a file, on their way to becoming a filled network.

use std::collections::BTreeMap;

use crate::error::{Error, Result, ensure};
use crate::limits::{MAX_COORDINATE, MAX_CURVES, MIN_LENGTH};
use crate::math::{Bounds, Curve, Vec3};
use crate::network::{DEFAULT_JOIN_TOLERANCE, polyline_curves};
use crate::patch::Scheme;
use crate::scene::{Edit, Scene, filling};
use crate::spline::Continuity;

/// How bare curves become a scene. `None` is the default for each.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reading {
    pub join_tolerance: Option<f64>,
    pub scheme: Option<Scheme>,
    /// The most that smooth edges get.
    pub continuity: Option<Continuity>,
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
    /// A cage's points, and its polygons with their lines in the file.
    pub cage: (Vec<Vec3>, Vec<(usize, Vec<usize>)>),
    /// Lone points, each with what its format calls it.
    points: Vec<(Vec3, &'static str)>,
    /// Runs of single segments that follow on from each other, with the line that each starts on.
    runs: Vec<(usize, Vec<Vec3>)>,
    skipped: BTreeMap<String, usize>,
    smoothed_polylines: usize,
    /// The first curve of zero length, which is the error if there is nothing else.
    empty: Option<Error>,
}

impl Import {
    pub fn add(&mut self, curve: Curve, line: usize) -> Result<()> {
        ensure!(self.curves.len() < MAX_CURVES, "there are more than {MAX_CURVES} curves");
        ensure!(
            curve.points.iter().flatten().all(|x| x.abs() <= MAX_COORDINATE),
            "a coordinate is beyond the limit of ±{MAX_COORDINATE:e} mm"
        );
        if curve.bounds().diagonal() > MIN_LENGTH.max(1e-13 * curve.start().amax()) {
            self.curves.push(curve);
        } else {
            self.empty.get_or_insert_with(|| Error::new("the curve has zero length").at_line(line));
            self.skip(&format!("zero-length curve (line {line})"));
        }
        Ok(())
    }

    pub fn add_polyline(&mut self, points: &[Vec3], line: usize) -> Result<()> {
        ensure!(points.len() >= 2, "a polyline needs 2 points, not {}", points.len());
        if Bounds::of(points.iter().copied()).diagonal() <= MIN_LENGTH {
            return self.add(Curve::bezier(vec![points[0]; 2]), line);
        }
        let curves = polyline_curves(points)?;
        self.smoothed_polylines += usize::from(curves.iter().any(|curve| curve.degree() > 1));
        curves.into_iter().try_for_each(|curve| self.add(curve, line))
    }

    /// One segment of a polyline that is written piece by piece.
    pub fn add_segment(&mut self, start: Vec3, end: Vec3, line: usize) {
        match self.runs.last_mut() {
            Some((_, run)) if run.last() == Some(&start) && run.first() != Some(&start) => run.push(end),
            _ => self.runs.push((line, vec![start, end])),
        }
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

    pub fn skip(&mut self, kind: &str) {
        *self
            .skipped
            .entry(kind.chars().filter(|character| !character.is_control()).take(60).collect())
            .or_default() += 1;
    }

    fn finish_runs(&mut self) -> Result<()> {
        let runs = std::mem::take(&mut self.runs);
        runs.into_iter().try_for_each(|(line, run)| self.add_polyline(&run, line).map_err(|error| error.at_line(line)))
    }

    fn skipped_note(&self) -> Option<String> {
        let kinds: Vec<String> = self.skipped.iter().take(8).map(|(kind, count)| format!("{count} {kind}")).collect();
        (!kinds.is_empty())
            .then(|| format!("skipped {} in all: {}", self.skipped.values().sum::<usize>(), kinds.join(", ")))
    }

    /// As things for patches to pass through. An OBJ file of nothing but vertices is taken for points.
    pub fn into_through(mut self) -> Result<(Edit, Vec<String>)> {
        self.finish_runs()?;
        let mut points: Vec<Vec3> = self.points.iter().map(|&(point, _)| point).collect();
        if points.is_empty() && self.curves.is_empty() && self.cage.1.is_empty() {
            points = std::mem::take(&mut self.cage.0);
        }
        ensure!(!points.is_empty() || !self.curves.is_empty(), "the file holds no points or curves to pass through");
        (0..self.cage.1.len()).for_each(|_| self.skip("polygon"));
        let notes = self.skipped_note().into_iter().collect();
        Ok((Edit::PassThrough(points, self.curves), notes))
    }

    pub fn into_scene(mut self, reading: Reading) -> Result<Scene> {
        self.finish_runs()?;
        std::mem::take(&mut self.points).into_iter().for_each(|(_, kind)| self.skip(kind));
        let (mut scene, skipped) = (Scene::default(), self.skipped_note());
        if self.curves.is_empty() && self.cage.1.is_empty() {
            let why = skipped.map(|skipped| format!(" that can be read ({skipped})")).unwrap_or_default();
            return Err(self.empty.unwrap_or_else(|| Error::new(format!("the file holds no curves{why}"))));
        }
        scene.notes.extend(skipped);
        if self.smoothed_polylines > 0 {
            scene.notes.push(format!(
                "{} polylines became smooth curves through their points, with corners kept",
                self.smoothed_polylines
            ));
        }
        let network = &mut scene.network;
        let is_spline = reading.scheme.is_none_or(|scheme| scheme == Scheme::Spline);
        network.add_cage(&self.cage.0, &self.cage.1, if is_spline { Continuity::G2 } else { Continuity::G1 })?;
        if !self.curves.is_empty() {
            let bounds = Bounds::of_curves(self.curves.iter().map(Curve::to_piecewise)).union(network.bounds());
            network
                .add_curves(&self.curves, reading.join_tolerance.unwrap_or(DEFAULT_JOIN_TOLERANCE * bounds.diagonal()));
            network.fill(network.open_loops());
        }
        if let Some(most) = reading.continuity {
            let edges: Vec<_> = network.edges().keys().copied().collect();
            edges
                .into_iter()
                .for_each(|id| network.change_edge(id, |edge| edge.continuity = edge.continuity.min(most)));
        }
        let faces = scene.face_ids();
        scene.notes.extend(filling::finish(&mut scene.network, &faces, reading.scheme, 0)?);
        Ok(scene)
    }
}
