//! Laying a face out in its surface's parameters: which way its loops run, which is the outer, and their trim curves.
//!
//! Files get the direction of loops wrong too often to be believed. It is taken from them only on a closed surface,
//! where either side of a loop could be the face.

use super::trail::{Circuit, Trail, has_face_above};
use super::{Part, PartCoedge, reverse};
use crate::error::{Result, bail, ensure};
use crate::geometry::{Chart, ChartProjector, Surface, Window};
use crate::math::precision::ROUNDING;
use crate::math::{Bounds, Curve, Vec2, Vec3, largest, min_by_score, polygon, short};

/// A torus takes two seams, and each pole can be run over by a few edges.
const MAX_REPAIRS: usize = 8;
/// An edge further from its surface than this fraction of the face's size is no tolerant edge, but a fault of the file.
const WIDEST_GAP: f64 = 0.1;

/// A face as a region of the unit square.
#[derive(Clone, Debug)]
pub struct FaceLayout {
    pub window: Window,
    /// The outer loop first. Each curve has the parameter of its edge, in the direction of the loop.
    pub trims: Vec<Vec<Curve>>,
}

/// The index of the loop that encloses the others, if the loops bound a plain region.
fn outer_of(circuits: &[Circuit]) -> Option<usize> {
    let largest = min_by_score(0..circuits.len(), |&k| -circuits[k].area().abs())?;
    (circuits[largest].area() > 0.0 && !circuits.iter().any(Circuit::winds)).then_some(largest)
}

impl Part {
    pub(super) fn circuits(&self, face: usize, projector: &ChartProjector) -> Vec<Circuit> {
        self.faces[face].loops.iter().map(|coedges| Circuit::new(self, projector, coedges)).collect()
    }

    /// Turns and cuts a face's loops until the first runs counter-clockwise round the others, which run clockwise.
    pub(super) fn repair(&mut self, face: usize, chart: &Chart) -> Result<()> {
        if self.is_on_other_sheet(face, chart) {
            self.faces[face].surface = (*chart.surface).clone();
            self.turn_loops(face);
        }
        let projector = ChartProjector::new(chart);
        for _ in 0..MAX_REPAIRS {
            let Some((coedge, t)) = self.over_pole(face, chart) else { break };
            self.split(coedge, t)?;
        }
        let mut circuits = self.circuits(face, &projector);
        check_gap(&circuits, &projector)?;
        if self.is_inside_out(face, chart, &circuits) {
            self.turn_loops(face);
            circuits = self.circuits(face, &projector);
        }
        let wrong = wrong_way_round(chart, &circuits);
        if !wrong.is_empty() {
            wrong.into_iter().for_each(|k| reverse(&mut self.faces[face].loops[k]));
            circuits = self.circuits(face, &projector);
        }
        for _ in 0..MAX_REPAIRS {
            if let Some(outer) = outer_of(&circuits) {
                self.faces[face].loops[..=outer].rotate_right(1);
                return Ok(());
            }
            self.cut_open(face, &projector, &circuits)?;
            circuits = self.circuits(face, &projector);
        }
        bail!("its loops enclose no part of its surface")
    }

    /// The layout of a face that needs no repair, as most do not.
    pub(super) fn plain_layout(&self, face: usize, chart: &Chart) -> Option<FaceLayout> {
        if self.is_on_other_sheet(face, chart) || self.over_pole(face, chart).is_some() {
            return None;
        }
        let projector = ChartProjector::new(chart);
        let circuits = self.circuits(face, &projector);
        let is_plain = outer_of(&circuits) == Some(0)
            && check_gap(&circuits, &projector).is_ok()
            && !self.is_inside_out(face, chart, &circuits)
            && wrong_way_round(chart, &circuits).is_empty();
        is_plain.then(|| self.lay_out_circuits(&self.faces[face].loops, circuits, &projector).ok())?
    }

    /// The other sheet of a torus that runs through its axis has its v reversed.
    fn is_on_other_sheet(&self, face: usize, chart: &Chart) -> bool {
        let surfaces = (&self.faces[face].surface, &*chart.surface);
        matches!(surfaces, (Surface::Torus { major: read, .. }, Surface::Torus { major, .. }) if read * major < 0.0)
    }

    /// For a surface whose normal is the other way than was thought. The face keeps its outside.
    fn turn_loops(&mut self, face: usize) {
        self.faces[face].loops.iter_mut().for_each(|coedges| reverse(coedges));
        self.faces[face].flipped ^= true;
    }

    /// Whether the loops, taken together, have the face on their right.
    fn is_inside_out(&self, face: usize, chart: &Chart, circuits: &[Circuit]) -> bool {
        let face = &self.faces[face];
        let has_seam =
            face.loops.iter().any(|coedges| coedges.iter().any(|coedge| coedges.contains(&coedge.opposite())));
        let Some(winding) = circuits.iter().find(|circuit| circuit.winds()) else {
            let is_believed = chart.is_closed() && face.is_oriented && !has_seam;
            return !is_believed && !circuits.is_empty() && outer_of(circuits).is_none();
        };
        if chart.is_closed() {
            // A loop through a pole winds only if it means all the rest of the surface.
            return (has_seam || !face.is_oriented) && winding.trails.iter().any(|trail| trail.poles[0].is_some());
        }
        let axis = winding.winding.iamax();
        let sides: Vec<bool> = by_height(circuits, axis).into_iter().map(|k| opens(&circuits[k], axis)).collect();
        match sides[..] {
            [is_above] => chart.pole_at(1 - axis, is_above).is_none(),
            _ => sides.first() == Some(&false) && sides.last() == Some(&true),
        }
    }

    /// The loops must bound a plain region, as repaired ones do.
    pub fn lay_out(&self, loops: &[Vec<PartCoedge>], chart: Chart) -> Result<FaceLayout> {
        let projector = ChartProjector::new(&chart);
        let circuits = loops.iter().map(|coedges| Circuit::new(self, &projector, coedges)).collect();
        self.lay_out_circuits(loops, circuits, &projector)
    }

    fn lay_out_circuits(
        &self,
        loops: &[Vec<PartCoedge>],
        mut circuits: Vec<Circuit>,
        projector: &ChartProjector,
    ) -> Result<FaceLayout> {
        /// Stands in for the size of the parameters where the window starts at zero.
        const MIN_SCALE: f64 = 1e-100;
        let chart = projector.chart.clone();
        let outline = [circuits[0].outline()];
        let middle = circuits[0].middle();
        for hole in &mut circuits[1..] {
            let nearest = chart.turns_toward(hole.middle(), middle);
            let turn = Vec2::from(chart.periods.map(Option::unwrap_or_default));
            let ways = [0.0, 1.0, -1.0].into_iter().flat_map(|u| [0.0, 1.0, -1.0].map(|v| Vec2::new(u, v)));
            let mut shifts = ways.map(|way| nearest + way.component_mul(&turn));
            let shift = shifts.find(|shift| polygon::contains(&outline, hole.middle() + shift)).unwrap_or(nearest);
            hole.trails.iter_mut().for_each(|trail| trail.shift(shift));
        }
        let trim = |(coedge, trail): (&PartCoedge, &Trail)| match &*chart.surface {
            Surface::Plane(axes) => {
                let image = self.edges[coedge.edge].curve.mapped(|point| axes.local(point).xy().push(0.0));
                if coedge.reversed { image.reversed() } else { image }
            }
            _ => trail.trim(projector),
        };
        let trims: Vec<Vec<Curve>> = loops
            .iter()
            .zip(&circuits)
            .map(|(coedges, circuit)| coedges.iter().zip(&circuit.trails).map(trim).collect())
            .collect();
        let Bounds { min, max } = Bounds::of(trims.iter().flatten().flat_map(|trim| trim.to_piecewise().polyline(32)));
        let corner = min.xy();
        let size = (max - min).xy();
        ensure!(size.min() > ROUNDING * corner.amax().max(MIN_SCALE), "it has no area");
        let in_window = |at: Vec3| (at.xy() - corner).component_div(&size).push(0.0);
        let trims: Vec<Vec<Curve>> =
            trims.iter().map(|trims| trims.iter().map(|trim| trim.mapped(in_window)).collect()).collect();
        let is_sound =
            |trim: &Curve| trim.points.iter().flatten().all(|x| x.abs() <= crate::limits::MAX_TRIM_COORDINATE);
        ensure!(trims.iter().flatten().all(is_sound), "its edges cannot be followed on its surface");
        Ok(FaceLayout { window: Window { chart, corner, size }, trims })
    }
}

fn check_gap(circuits: &[Circuit], projector: &ChartProjector) -> Result<()> {
    let trails = || circuits.iter().flat_map(|circuit| &circuit.trails);
    let gap = largest(trails().map(|trail| trail.gap(projector)));
    let size = Bounds::of_curves(trails().map(|trail| &trail.curve)).diagonal();
    ensure!(gap <= WIDEST_GAP * size, "its edges lie up to {} mm from its surface", short(gap));
    Ok(())
}

pub(super) fn opens(circuit: &Circuit, axis: usize) -> bool {
    has_face_above(axis, circuit.winding[axis] > 0.0)
}

/// The indices of the loops that wind, by the other parameter.
pub(super) fn by_height(circuits: &[Circuit], axis: usize) -> Vec<usize> {
    let mut winding: Vec<usize> = (0..circuits.len()).filter(|&k| circuits[k].winding[axis] != 0.0).collect();
    winding.sort_by(|&a, &b| circuits[a].middle()[1 - axis].total_cmp(&circuits[b].middle()[1 - axis]));
    winding
}

/// The loops that disagree with the rest about where the face is.
fn wrong_way_round(chart: &Chart, circuits: &[Circuit]) -> Vec<usize> {
    let outer = outer_of(circuits);
    let is_hole = |k: usize| !circuits[k].winds() && Some(k) != outer;
    let mut wrong: Vec<usize> = (0..circuits.len()).filter(|&k| is_hole(k) && circuits[k].area() > 0.0).collect();
    for axis in (0..2).filter(|&axis| chart.periods[1 - axis].is_none()) {
        if let [lower, upper] = by_height(circuits, axis)[..] {
            wrong.extend((!opens(&circuits[lower], axis)).then_some(lower));
            wrong.extend(opens(&circuits[upper], axis).then_some(upper));
        }
    }
    wrong
}
