//! Giving a face the edges that it needs to be a plain region of its surface's parameters.
//!
//! Parasolid and ACIS bound a cylinder by two circles, and a ball by nothing. Such a face is cut open along a line of
//! one parameter, which goes from vertex to vertex where it can. Each stretch of that line within the face becomes a
//! seam: an edge that the face uses twice.

use std::collections::HashMap;

use super::trail::{Circuit, ON_THE_POLE, has_face_above};
use super::{Part, PartCoedge, PartEdge};
use crate::error::{Result, bail};
use crate::geometry::{Chart, ChartProjector, on_line};
use crate::math::{Bounds, min_by_score};

/// A vertex nearer to the line than this fraction of a turn is on it.
const ON_THE_LINE: f64 = 1e-6;
/// A cut within this fraction of an edge's end leaves a sliver, and counts as so many cuts.
const SLIVER: f64 = 0.02;
const SLIVER_COST: usize = 10;
/// The lines that are tried: through so many vertices, and so many evenly spaced.
const MAX_VERTICES: usize = 32;
const SPACED_LINES: usize = 7;
/// An edge runs over a pole if its ends are this many times further from it than a pole reaches.
const CLEAR_OF_THE_ENDS: f64 = 20.0;
/// Halvings to find where an edge crosses the line.
const HALVINGS: usize = 48;

/// Where a loop crosses the line.
#[derive(Clone, Copy)]
struct Crossing {
    /// The index of the loop, and of the edge in it.
    place: [usize; 2],
    /// Parameters of that edge on either side; `None` if it starts there.
    within: Option<[f64; 2]>,
    /// The crossed parameter, on the loop's own turn of the surface, and the other.
    value: f64,
    along: f64,
    /// Whether the face lies beyond it, at higher values of `along`.
    opens: bool,
}

/// A line on which parameter `axis` is constant.
struct Cut {
    axis: usize,
    value: f64,
    crossings: Vec<Crossing>,
}

impl Cut {
    /// `None` if a loop runs along the line, or only touches it.
    fn new(circuits: &[Circuit], axis: usize, value: f64, period: f64) -> Option<Self> {
        let turns = |at: crate::math::Vec2| (at[axis] - value) / period;
        let mut crossings = vec![];
        for (index, circuit) in circuits.iter().enumerate() {
            for (k, trail) in circuit.trails.iter().enumerate() {
                let mut levels: Vec<f64> = trail.stations.iter().map(|station| turns(station.at)).collect();
                let is_on = |level: f64| (level - level.round()).abs() < ON_THE_LINE;
                let last = levels.len() - 1;
                if levels.windows(2).any(|pair| is_on(pair[0]) && is_on(pair[1])) {
                    return None;
                }
                let mut cross = |within, level: f64, along: f64, is_rising| {
                    let opens = has_face_above(axis, is_rising);
                    crossings.push(Crossing { place: [index, k], within, value: value + level * period, along, opens });
                };
                if is_on(levels[0]) {
                    let before = &circuit.trails[(k + circuit.trails.len() - 1) % circuit.trails.len()].stations;
                    let was_rising = before[before.len() - 1].at[axis] > before[before.len() - 2].at[axis];
                    if was_rising != (levels[1] > levels[0]) {
                        return None;
                    }
                    cross(None, levels[0].round(), trail.start()[1 - axis], was_rising);
                    levels[0] = levels[1];
                }
                if is_on(levels[last]) {
                    levels[last] = levels[last - 1];
                }
                for (pair, ends) in levels.windows(2).zip(trail.stations.windows(2)) {
                    if pair[0].floor() != pair[1].floor() {
                        cross(
                            Some([ends[0].t, ends[1].t]),
                            pair[0].max(pair[1]).floor(),
                            ends[0].at[1 - axis],
                            pair[1] > pair[0],
                        );
                    }
                }
            }
        }
        Some(Self { axis, value, crossings })
    }

    fn cost(&self) -> usize {
        let cost = |crossing: &Crossing| match crossing.within {
            None => 1,
            Some([from, to]) if from < SLIVER || to > 1.0 - SLIVER => SLIVER_COST,
            Some(_) => 2,
        };
        self.crossings.iter().map(cost).sum()
    }

    /// The cheapest cut across a loop that winds, or else across the surface.
    fn best(chart: &Chart, circuits: &[Circuit]) -> Option<Self> {
        let is_wound = |axis: usize| circuits.iter().any(|circuit| circuit.winding[axis] != 0.0);
        let axis = (0..2).find(|&axis| is_wound(axis)).or((0..2).find(|&axis| chart.periods[axis].is_some()))?;
        let period = chart.periods[axis]?;
        // Other kernels take a closed spline to end where it closes, so its seam belongs there.
        let is_spline = chart.ranges[axis] == [0.0, 1.0];
        if let Some(cut) = is_spline.then(|| Self::new(circuits, axis, 0.0, period)).flatten() {
            return Some(cut);
        }
        let trails = circuits.iter().filter(|circuit| circuit.winds()).flat_map(|circuit| &circuit.trails);
        let through_vertices = trails.map(|trail| trail.start()[axis]).take(MAX_VERTICES);
        let spaced = (0..SPACED_LINES).map(|k| chart.ranges[axis][0] + period * k as f64 / SPACED_LINES as f64);
        let cuts = through_vertices.chain(spaced).filter_map(|value| Self::new(circuits, axis, value, period));
        min_by_score(cuts, |cut| cut.cost() as f64)
    }
}

/// One end of a seam.
struct SeamEnd {
    vertex: usize,
    along: f64,
    /// The edge that leaves it; there is none at a pole, or where the seam closes on itself.
    place: Option<[usize; 2]>,
}

impl Part {
    /// Adds seams to a face whose loops enclose no region of the parameters.
    pub(super) fn cut_open(&mut self, face: usize, projector: &ChartProjector, circuits: &[Circuit]) -> Result<()> {
        let Some(mut cut) = Cut::best(&projector.chart, circuits) else {
            bail!("its loops enclose no part of its surface")
        };
        // One edge at a time, since a cut changes the places of the others.
        while let Some(crossing) = cut.crossings.iter().find(|crossing| crossing.within.is_some()).copied() {
            let circuits = self.circuits(face, projector);
            let [index, k] = crossing.place;
            let trail = &circuits[index].trails[k];
            let [mut from, mut to] = crossing.within.unwrap_or_default();
            let is_below = |t: f64| trail.foot(projector, t)[cut.axis] < crossing.value;
            let starts_below = has_face_above(cut.axis, true) == crossing.opens;
            for _ in 0..HALVINGS {
                let middle = (from + to) / 2.0;
                *if is_below(middle) == starts_below { &mut from } else { &mut to } = middle;
            }
            self.split(self.faces[face].loops[index][k], from)?;
            let uncut = |cut: &Cut| cut.crossings.iter().filter(|crossing| crossing.within.is_some()).count();
            let period = projector.chart.periods[cut.axis].unwrap_or_default();
            let next = Cut::new(&self.circuits(face, projector), cut.axis, cut.value, period);
            let Some(next) = next.filter(|next| uncut(next) < uncut(&cut)) else {
                bail!("no seam could be found for it")
            };
            cut = next;
        }
        let seams = self.seam_ends(face, &projector.chart, &mut cut)?;
        self.splice(face, &projector.chart, &cut, seams);
        Ok(())
    }

    /// The stretches of the line that lie within the face.
    fn seam_ends(&mut self, face: usize, chart: &Chart, cut: &mut Cut) -> Result<Vec<[SeamEnd; 2]>> {
        let across = 1 - cut.axis;
        let period = chart.periods[across];
        if let Some(period) = period {
            // Where the line crosses an earlier seam, one stretch ends just as the next starts.
            let nudge = |crossing: &Crossing| if crossing.opens { ON_THE_LINE * period } else { -ON_THE_LINE * period };
            for crossing in &mut cut.crossings {
                crossing.along = (crossing.along + nudge(crossing)).rem_euclid(period) - nudge(crossing);
            }
            cut.crossings.sort_by(|a, b| (a.along + nudge(a)).total_cmp(&(b.along + nudge(b))));
            if cut.crossings.first().is_some_and(|first| !first.opens) {
                cut.crossings[0].along += period;
                cut.crossings.rotate_left(1);
            }
        } else {
            cut.crossings.sort_by(|a, b| a.along.total_cmp(&b.along));
        }
        let end = |crossing: &Crossing| {
            let vertex = self.start_of(self.faces[face].loops[crossing.place[0]][crossing.place[1]]);
            (crossing.opens, SeamEnd { vertex, along: crossing.along, place: Some(crossing.place) })
        };
        let mut ends: Vec<(bool, SeamEnd)> = cut.crossings.iter().map(end).collect();
        if let (Some(period), true) = (period, ends.is_empty()) {
            let along = chart.ranges[across][0];
            let vertex = self.add_vertex(chart.jet(on_line(cut.axis, cut.value, along)).value);
            return Ok(vec![[along, along + period].map(|along| SeamEnd { vertex, along, place: None })]);
        }
        let reaches_poles = [ends.first().is_none_or(|first| !first.0), ends.last().is_none_or(|last| last.0)];
        for is_high in [false, true].into_iter().filter(|&is_high| reaches_poles[usize::from(is_high)]) {
            let Some(pole) = chart.pole_at(across, is_high) else { bail!("its loops leave it without an end") };
            let end = SeamEnd { vertex: self.add_vertex(pole.point), along: pole.value, place: None };
            ends.insert(if is_high { ends.len() } else { 0 }, (!is_high, end));
        }
        let mut ends = ends.into_iter();
        let mut seams = vec![];
        while let Some(first) = ends.next() {
            let ((true, start), Some((false, end))) = (first, ends.next()) else { bail!("its loops cross each other") };
            seams.push([start, end]);
        }
        Ok(seams)
    }

    /// Adds the seams, and traces the loops anew: whatever arrives at a seam now turns into it.
    fn splice(&mut self, face: usize, chart: &Chart, cut: &Cut, seams: Vec<[SeamEnd; 2]>) {
        let loops = std::mem::take(&mut self.faces[face].loops);
        let mut next: HashMap<PartCoedge, PartCoedge> = HashMap::new();
        for coedges in &loops {
            next.extend(coedges.iter().copied().zip(coedges.iter().copied().cycle().skip(1)));
        }
        let mut all: Vec<PartCoedge> = loops.concat();
        for [start, end] in seams {
            let curve =
                chart.curve_between(on_line(cut.axis, cut.value, start.along), on_line(cut.axis, cut.value, end.along));
            self.edges.push(PartEdge { ends: [start.vertex, end.vertex], curve });
            let up = PartCoedge { edge: self.edges.len() - 1, reversed: false };
            all.extend([up, up.opposite()]);
            for (here, leaving_seam) in [(&start, up), (&end, up.opposite())] {
                match here.place {
                    Some([index, k]) => {
                        let coedges = &loops[index];
                        next.insert(coedges[(k + coedges.len() - 1) % coedges.len()], leaving_seam);
                        next.insert(leaving_seam.opposite(), coedges[k]);
                    }
                    None if start.vertex == end.vertex => drop(next.insert(leaving_seam, leaving_seam)),
                    None => drop(next.insert(leaving_seam.opposite(), leaving_seam)),
                }
            }
        }
        for mut coedge in all {
            let mut coedges = vec![];
            while let Some(following) = next.remove(&coedge) {
                coedges.push(std::mem::replace(&mut coedge, following));
            }
            self.faces[face].loops.extend((!coedges.is_empty()).then_some(coedges));
        }
    }

    /// An edge of the face that runs over a pole, and its parameter there. It has to be cut, since its feet jump.
    pub(super) fn over_pole(&self, face: usize, chart: &Chart) -> Option<(PartCoedge, f64)> {
        /// Well within what counts as on the pole, so that both halves of the edge are found to end there.
        const OVER_THE_POLE: f64 = 0.1 * ON_THE_POLE;
        let coedges = self.faces[face].loops.iter().flatten().filter(|_| !chart.poles.is_empty());
        coedges.copied().find_map(|coedge| {
            let curve = self.curve_of(coedge);
            let reach = OVER_THE_POLE * Bounds::of_curves([&curve]).diagonal();
            chart.poles.iter().find_map(|pole| {
                let t = curve.closest(pole.point);
                let distance = |t: f64| (curve.point(t) - pole.point).norm();
                let is_within = distance(0.0).min(distance(1.0)) > CLEAR_OF_THE_ENDS * reach;
                (distance(t) < reach && is_within).then_some((coedge, t))
            })
        })
    }
}
