//! Choosing a fan at every junction of a block, and reading the loops off them.
//!
//! The sum of the fans' costs and of the twists along the paths is minimised by dynamic programming: junctions are
//! decided one by one, and of the partial choices that agree on all junctions with undecided neighbours only the
//! cheapest can matter. One wrong fan merges three loops into one, which no sum over paths can see. So where the result
//! is not a sphere, simulated annealing then trades a little twist for more loops.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use super::fans::{Fan, Flank};
use super::graph::{Block, Dart};
use crate::math::min_by_score;
use crate::math::precision::{MIN_DIVISOR, NEGLIGIBLE};

/// Partial choices that are followed, over all junctions, and the least and most at each. Small blocks are solved
/// exactly; huge ones are regular, and need few.
const BEAM_BUDGET: usize = 60_000;
const BEAM_WIDTHS: [usize; 2] = [6, 300];
/// One that costs this much more than the cheapest is given up: more than two faces twisted by half a turn.
const HOPELESS: f64 = 25.0;
/// What one more loop is worth, in squared radians of twist.
const LOOP_WORTH: f64 = 3.0;
/// Fans that annealing draws in all, and the most for each junction. It cools evenly from the first temperature to zero.
const ANNEALING_BUDGET: usize = 200_000;
const MAX_SWEEPS: usize = 600;
const FIRST_TEMPERATURE: f64 = 2.5;

/// One face of a system: the darts that it leaves its junctions by.
pub struct Cycle {
    pub darts: Vec<Dart>,
    /// Whether it is the side on which faces exist already.
    pub is_taken: bool,
}

pub struct System<'a> {
    block: &'a Block,
    fans: Vec<Vec<Fan>>,
    /// An index into each junction's fans.
    chosen: Vec<usize>,
}

/// A choice of fans for the junctions so far.
#[derive(Default)]
struct PartialChoice {
    cost: f64,
    /// For the junctions that still have undecided neighbours.
    frontier: Vec<u8>,
}

/// How a partial choice came about: from which of the previous step, and by which fan.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct BeamStep {
    parent: usize,
    fan: usize,
}

/// A path from the junction that is being decided to one on the frontier.
struct FrontierPath {
    /// Of that one, on the frontier.
    place: usize,
    /// By the fan here, and then the fan there.
    costs: Vec<Vec<f64>>,
}

/// Ties keep the order in which trials are made. Few are needed, so they are sorted only a `batch` at a time.
fn cheapest_first(mut trials: &mut [(f64, BeamStep)], batch: usize) -> impl Iterator<Item = (f64, BeamStep)> {
    let order = |a: &(f64, BeamStep), b: &(f64, BeamStep)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
    let next_batch = move || {
        let count = trials.len().min(2 * batch);
        trials.select_nth_unstable_by(count.checked_sub(1)?, order);
        let cheapest = trials.split_off_mut(..count)?;
        cheapest.sort_unstable_by(order);
        Some(cheapest.iter().copied())
    };
    std::iter::from_fn(next_batch).flatten()
}

impl<'a> System<'a> {
    pub fn cheapest(block: &'a Block, fans: Vec<Vec<Fan>>) -> Self {
        let mut system = Self { block, chosen: vec![0; fans.len()], fans };
        system.search();
        // By Euler's formula, no system has more loops than this.
        if system.cycles().len() + block.junctions.len() < block.paths.len() + 2 {
            system.anneal();
        }
        system
    }

    /// Those with the most decided neighbours first, which keeps the frontier short.
    fn junction_order(&self) -> Vec<usize> {
        let count = self.fans.len();
        let mut order = vec![];
        let mut is_decided = vec![false; count];
        let mut decided_neighbours = vec![0; count];
        let mut queue = BinaryHeap::from([(0, Reverse(0), 0)]);
        while let Some((_, _, junction)) = queue.pop() {
            if std::mem::replace(&mut is_decided[junction], true) {
                continue;
            }
            order.push(junction);
            for next in self.block.junctions[junction].iter().map(|&dart| self.block.beyond(dart)) {
                decided_neighbours[next] += 1;
                queue.push((decided_neighbours[next], Reverse(order.len()), next));
            }
        }
        order
    }

    /// Along a dart, with these fans at its two ends.
    fn twist_cost(&self, dart: Dart, own_fan: usize, far_fan: usize) -> f64 {
        let here = self.block.end(dart);
        let there = self.block.end(dart.opposite());
        self.fans[here.junction][own_fan].twist_cost(here.slot, &self.fans[there.junction][far_fan], there.slot)
    }

    /// The same for every pair of fans.
    fn twist_costs(&self, dart: Dart) -> Vec<Vec<f64>> {
        let [own, far] = [dart, dart.opposite()].map(|end| 0..self.fans[self.block.end(end).junction].len());
        own.map(|own_fan| far.clone().map(|far_fan| self.twist_cost(dart, own_fan, far_fan)).collect()).collect()
    }

    fn search(&mut self) {
        let block = self.block;
        let order = self.junction_order();
        let width = (BEAM_BUDGET / order.len()).clamp(BEAM_WIDTHS[0], BEAM_WIDTHS[1]);
        let mut undecided_neighbours: Vec<usize> = block.junctions.iter().map(Vec::len).collect();
        let mut frontier = vec![];
        let mut beam = vec![PartialChoice::default()];
        let mut history = Vec::<Vec<BeamStep>>::new();
        for &junction in &order {
            let place_of = |dart: Dart| frontier.iter().position(|&other| other == block.beyond(dart));
            let link = |&dart: &Dart| Some(FrontierPath { place: place_of(dart)?, costs: self.twist_costs(dart) });
            let links: Vec<FrontierPath> = block.junctions[junction].iter().filter_map(link).collect();
            // Reversing every fan changes nothing, so the first junction needs only one direction.
            let fans = (0..self.fans[junction].len()).step_by(if history.is_empty() { 2 } else { 1 });
            let steps = (0..beam.len()).flat_map(|parent| fans.clone().map(move |fan| BeamStep { parent, fan }));
            let cost = |BeamStep { parent, fan }: BeamStep| {
                let PartialChoice { cost, frontier } = &beam[parent];
                let twists = links.iter().map(|link| link.costs[fan][usize::from(frontier[link.place])]);
                cost + self.fans[junction][fan].cost + twists.sum::<f64>()
            };
            let mut trials: Vec<(f64, BeamStep)> = steps.map(|step| (cost(step), step)).collect();
            let least = trials.iter().map(|&(cost, _)| cost).fold(f64::INFINITY, f64::min);
            trials.retain(|&(cost, _)| cost <= least + HOPELESS || !least.is_finite());

            block.junctions[junction].iter().for_each(|&dart| undecided_neighbours[block.beyond(dart)] -= 1);
            frontier.push(junction);
            let stays: Vec<bool> = frontier.iter().map(|&other| undecided_neighbours[other] > 0).collect();
            frontier.retain(|&other| undecided_neighbours[other] > 0);
            let mut next_beam = vec![];
            let mut steps = vec![];
            let mut seen = HashSet::new();
            for (cost, step) in cheapest_first(&mut trials, width) {
                if steps.len() == width {
                    break;
                }
                let choices = beam[step.parent].frontier.iter().copied().chain([step.fan as u8]);
                let frontier: Vec<u8> = choices.zip(&stays).filter_map(|(fan, stays)| stays.then_some(fan)).collect();
                if seen.insert(frontier.clone()) {
                    next_beam.push(PartialChoice { cost, frontier });
                    steps.push(step);
                }
            }
            beam = next_beam;
            history.push(steps);
        }
        let mut index = 0;
        for (&junction, steps) in order.iter().zip(&history).rev() {
            self.chosen[junction] = steps[index].fan;
            index = steps[index].parent;
        }
    }

    /// Keeps the best system that it meets. The seed is fixed, so the same curves always give the same loops.
    fn anneal(&mut self) {
        let count = self.fans.len();
        let sweeps = (ANNEALING_BUDGET / count).min(MAX_SWEEPS);
        let mut rng = fastrand::Rng::with_seed(0);
        let mut best = self.chosen.clone();
        let mut least = 0.0;
        let mut score = 0.0;
        for sweep in (0..sweeps).rev() {
            let temperature = FIRST_TEMPERATURE * sweep as f64 / sweeps as f64;
            for junction in 0..count {
                let scores = self.scores(junction);
                // The least score after Gumbel's noise is a draw from Boltzmann's distribution.
                let noisy = scores.iter().map(|score| score + temperature * (-rng.f64().max(MIN_DIVISOR).ln()).ln());
                let fan = min_by_score(noisy.enumerate(), |&(_, score)| score).map_or(0, |(fan, _)| fan);
                score += scores[fan] - scores[self.chosen[junction]];
                self.chosen[junction] = fan;
                if score < least - NEGLIGIBLE {
                    best = self.chosen.clone();
                    least = score;
                }
            }
        }
        self.chosen = best;
    }

    /// What each of a junction's fans would cost when loops count too, but for a constant.
    fn scores(&self, junction: usize) -> Vec<f64> {
        let darts = &self.block.junctions[junction];
        let cost = |fan: usize| {
            let twists = darts.iter().map(|&dart| self.twist_cost(dart, fan, self.chosen[self.block.beyond(dart)]));
            self.fans[junction][fan].cost + twists.sum::<f64>()
        };
        let costs: Vec<f64> = (0..self.fans[junction].len()).map(cost).collect();
        // The dart by which the face that leaves by each comes back does not depend on the fan here.
        let comes_back = |&dart: &Dart| {
            let mut way = std::iter::successors(Some(dart), |&dart| Some(self.next(dart)));
            way.find(|&dart| self.block.beyond(dart) == junction).map_or(0, |dart| self.block.end(dart.opposite()).slot)
        };
        let returns: Vec<usize> = darts.iter().map(comes_back).collect();
        let score = |fan: usize| {
            let next = |slot: usize| self.fans[junction][fan].corner_before(returns[slot]).neighbour;
            let is_least = |&first: &usize| {
                let round = std::iter::successors(Some(next(first)), |&slot| Some(next(slot)));
                round.take(darts.len()).all(|slot| slot >= first)
            };
            costs[fan] - LOOP_WORTH * (0..darts.len()).filter(is_least).count() as f64
        };
        (0..costs.len()).map(score).collect()
    }

    /// The corner that the face along a dart turns at its end.
    fn corner_after(&self, dart: Dart) -> Flank {
        let end = self.block.end(dart.opposite());
        self.fans[end.junction][self.chosen[end.junction]].corner_before(end.slot)
    }

    /// The dart by which that face goes on.
    fn next(&self, dart: Dart) -> Dart {
        self.block.junctions[self.block.beyond(dart)][self.corner_after(dart).neighbour]
    }

    /// How ill a path suits the faces beside it.
    pub fn strain(&self, dart: Dart) -> f64 {
        self.twist_cost(dart, self.chosen[self.block.end(dart).junction], self.chosen[self.block.beyond(dart)])
    }

    /// The cycles in the order of the file, each from its first dart, and all so that the first three paths follow each other
    /// round their junction. Which loops there are does not depend on that order, but their numbers do.
    pub fn numbered_cycles(&self) -> Vec<Cycle> {
        let order = &self.block.file_order;
        let mut cycles = self.cycles();
        let first = order.iter().position(|&number| number == 0).map_or(Dart(0), Dart);
        let mut round = self.block.junctions[self.block.end(first).junction].clone();
        round.sort_by_key(|dart| order[dart.0]);
        let mut onward = std::iter::successors(Some(first), |dart| Some(self.next(dart.opposite())));
        let is_backward = onward.find(|dart| round[1..3].contains(dart)) == Some(round[2]);
        for Cycle { darts, .. } in &mut cycles {
            if is_backward {
                *darts = darts.iter().rev().map(|dart| dart.opposite()).collect();
            }
            let start = (0..darts.len()).min_by_key(|&k| order[darts[k].0]).unwrap_or(0);
            darts.rotate_left(start);
        }
        cycles.sort_by_key(|cycle| order[cycle.darts[0].0]);
        cycles
    }

    fn cycles(&self) -> Vec<Cycle> {
        let mut is_walked = vec![false; 2 * self.block.paths.len()];
        let mut cycles = vec![];
        for first in (0..is_walked.len()).map(Dart) {
            let mut cycle = Cycle { darts: vec![], is_taken: false };
            let mut dart = first;
            while !std::mem::replace(&mut is_walked[dart.0], true) {
                cycle.darts.push(dart);
                cycle.is_taken |= self.corner_after(dart).is_taken;
                dart = self.next(dart);
            }
            cycles.extend((!cycle.darts.is_empty()).then_some(cycle));
        }
        cycles
    }
}
