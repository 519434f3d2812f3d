//! Loose curves from a file, on their way to becoming a filled network.

use std::collections::BTreeMap;

use crate::error::{Error, Result, ensure};
use crate::limits::{MAX_COORDINATE, MAX_CURVES, MIN_LENGTH};
use crate::math::{Bounds, Curve, Vec3};
use crate::network::{DEFAULT_JOIN_TOLERANCE, polyline_curves};
use crate::scene::Scene;

#[derive(Default)]
pub struct Import {
    /// In millimetres.
    pub curves: Vec<Curve>,
    /// A cage's points, and its polygons with their lines in the file.
    pub cage: (Vec<Vec3>, Vec<(usize, Vec<usize>)>),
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

    pub fn skip(&mut self, kind: &str) {
        *self
            .skipped
            .entry(kind.chars().filter(|character| !character.is_control()).take(60).collect())
            .or_default() += 1;
    }

    pub fn into_scene(mut self, join_tolerance: Option<f64>) -> Result<Scene> {
        for (line, run) in std::mem::take(&mut self.runs) {
            self.add_polyline(&run, line).map_err(|error| error.at_line(line))?;
        }
        let mut scene = Scene::default();
        let kinds: Vec<String> = self.skipped.iter().take(8).map(|(kind, count)| format!("{count} {kind}")).collect();
        let skipped = (!kinds.is_empty())
            .then(|| format!("skipped {} in all: {}", self.skipped.values().sum::<usize>(), kinds.join(", ")));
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
        network.add_cage(&self.cage.0, &self.cage.1)?;
        if !self.curves.is_empty() {
            let bounds = Bounds::of_curves(self.curves.iter().map(Curve::to_piecewise)).union(network.bounds());
            network.add_curves(&self.curves, join_tolerance.unwrap_or(DEFAULT_JOIN_TOLERANCE * bounds.diagonal()));
            network.fill(network.open_loops());
        }
        Ok(scene)
    }
}
