//! The fast path: a patch on a whole grid at once. The surface is linear in its controls, so after an edit only the
//! controls that changed are added in.

use std::ops::Range;

use rayon::prelude::*;

use super::blend::{Blend, Controls};
use super::kernels::{self, Sums, Taylor};
use super::rank_one::RankOne;
use super::table::{LANES, LaneJet, Table};
use super::{PolygonPatch, Sample};
use crate::math::Vec3;
use crate::schemes::domain::Grid;

/// Rounding adds up over partial updates, so every so often one starts afresh.
const UPDATES_BETWEEN_RESTARTS: usize = 256;

/// What may be left out of an update, as a fraction of the patch's size.
const DROPPED_SHIFT: f64 = 2e-14;

/// The chunks of a tile. Its table then stays in the processor's cache while the sectors use it.
const TILE_CHUNKS: usize = 16;
/// Enough to keep the threads busy, and a few megabytes of samples.
const TILES_AT_ONCE: usize = 64;

/// Remembers the sums of the patch that it sampled last.
#[derive(Default)]
pub struct Sampler {
    summed: Option<(Blend, usize, Controls)>,
    updates: usize,
    /// By chunk, then sector.
    sums: Vec<Sums>,
    rank_one: RankOne,
    /// The blend function of `rank_one`'s fractions, in the order of `sums`.
    combined: Vec<LaneJet>,
}

impl Sampler {
    /// Calls `emit` with every index of `Grid::new(patch.sides(), resolution)`; a later call overrides an earlier.
    pub fn sample(&mut self, patch: &PolygonPatch, resolution: usize, mut emit: impl FnMut(usize, Sample)) {
        let grid = Grid::new(patch.sides(), resolution);
        self.forget_passing_table(patch.blend);
        let mut irregular = vec![];
        if let Some(table) = Table::shared(&patch.blend, patch.controls.points.len(), resolution) {
            let changes = self.changes(patch, resolution);
            if changes.restart {
                self.sums.clear();
                self.sums.resize(table.chunks.len() * grid.sides, Sums::default());
            }
            if matches!(changes.points, Shifts::Shared { .. }) {
                self.combined.resize(self.sums.len(), LaneJet::default());
            }
            pulp::Arch::new().dispatch(Pass {
                table: &table,
                grid,
                changes: &changes,
                origin: patch.origin,
                sums: &mut self.sums,
                combined: &mut self.combined,
                emit: &mut emit,
                irregular: &mut irregular,
            });
        } else if patch.blend.turned_slots(patch.controls.points.len()).is_some() {
            for tile in Tile::all(patch, grid) {
                tile.samples.into_iter().for_each(|(index, sample)| emit(index, sample));
                irregular.extend(tile.irregular);
            }
        } else {
            irregular.extend(0..grid.vertex_count());
        }
        if !irregular.is_empty() {
            let sites = grid.points();
            irregular.into_iter().for_each(|index| emit(index, patch.sample(sites[index])));
        }
        for side in 0..grid.sides {
            emit(grid.boundary_index(side, 0), patch.sample(patch.blend.domain().side_point(side, 0.0)));
        }
    }

    /// A slider passes each value once. Its tables would push the useful ones out of the cache, and each need fresh memory.
    fn forget_passing_table(&self, new: Blend) {
        if let Some((old, resolution, _)) = &self.summed
            && *old != new
            && *old == (Blend { fullness: old.fullness, falloff: old.falloff, ..new })
        {
            Table::forget(old, *resolution);
        }
    }

    fn changes(&mut self, patch: &PolygonPatch, resolution: usize) -> Changes {
        let new = &patch.controls;
        let previous = self.summed.replace((patch.blend, resolution, new.clone()));
        let old = previous.filter(|(blend, at, old)| {
            let changed = old.splines.iter().zip(&new.splines).filter(|(old, new)| old != new).count();
            (*blend, *at) == (patch.blend, resolution)
                && 2 * changed <= new.splines.len()
                && self.updates < UPDATES_BETWEEN_RESTARTS
        });
        let Some((_, _, old)) = old else {
            self.updates = 0;
            self.rank_one = RankOne::default();
            return Changes::from_nothing(new);
        };
        self.updates += 1;
        let splines = old.splines.iter().zip(&new.splines).map(|(old, new)| {
            if old == new {
                vec![]
            } else if old.is_rational() || new.is_rational() {
                vec![Taylor::new(old, -1.0), Taylor::new(new, 1.0)]
            } else {
                vec![Taylor::new(&new.plus(&old.mapped(|point| -point)), 1.0)]
            }
        });
        let shifts: Vec<Vec3> = new.points.iter().zip(&old.points).map(|(new, old)| new - old).collect();
        let points = match self.rank_one.factor(&shifts, DROPPED_SHIFT * patch.size) {
            None => Shifts::Each(shifts),
            Some((shift, are_new)) => {
                let fractions = self.rank_one.fractions();
                // What the factors miss stays owed to the sums, so that it cannot add up.
                if let Some((_, _, summed)) = &mut self.summed {
                    summed.points =
                        old.points.iter().zip(fractions).map(|(old, &fraction)| old + shift * fraction).collect();
                }
                Shifts::Shared { shift, new_fractions: are_new.then(|| fractions.to_vec()) }
            }
        };
        Changes { restart: false, points, splines: splines.collect() }
    }
}

/// What is to be added, by slot.
struct Changes {
    restart: bool,
    points: Shifts,
    splines: Vec<Vec<Taylor>>,
}

impl Changes {
    fn from_nothing(controls: &Controls) -> Self {
        let splines = controls.splines.iter().map(|spline| vec![Taylor::new(spline, 1.0)]).collect();
        Self { restart: true, points: Shifts::Each(controls.points.clone()), splines }
    }
}

/// A part of a grid whose whole table is too large to keep, sampled with a table of its own.
struct Tile {
    samples: Vec<(usize, Sample)>,
    irregular: Vec<usize>,
}

impl Tile {
    fn all(patch: &PolygonPatch, grid: Grid) -> impl Iterator<Item = Self> {
        let changes = Changes::from_nothing(&patch.controls);
        let count = Table::chunk_count(&patch.blend, grid.resolution);
        (0..count).step_by(TILE_CHUNKS * TILES_AT_ONCE).flat_map(move |first| {
            let starts = (first..count.min(first + TILE_CHUNKS * TILES_AT_ONCE)).into_par_iter().step_by(TILE_CHUNKS);
            let tile = |start: usize| Self::new(patch, grid, &changes, start..count.min(start + TILE_CHUNKS));
            starts.filter_map(tile).collect::<Vec<_>>()
        })
    }

    fn new(patch: &PolygonPatch, grid: Grid, changes: &Changes, chunks: Range<usize>) -> Option<Self> {
        let table = Table::new(&patch.blend, patch.controls.points.len(), grid.resolution, chunks)?;
        let mut tile = Self { samples: Vec::with_capacity(table.chunks.len() * LANES * grid.sides), irregular: vec![] };
        pulp::Arch::new().dispatch(Pass {
            table: &table,
            grid,
            changes,
            origin: patch.origin,
            sums: &mut vec![Sums::default(); table.chunks.len() * grid.sides],
            combined: &mut [],
            emit: &mut |index, sample| tile.samples.push((index, sample)),
            irregular: &mut tile.irregular,
        });
        Some(tile)
    }
}

enum Shifts {
    Each(Vec<Vec3>),
    /// Each point moves by its fraction of one shift. The fractions are given only when they have changed.
    Shared {
        shift: Vec3,
        new_fractions: Option<Vec<f64>>,
    },
}

impl Shifts {
    /// The terms to add up, each with its vector; a fraction stands in its x.
    fn terms(&self, slots: &[usize]) -> Vec<(usize, Vec3)> {
        let vector = |&slot: &usize| match self {
            Self::Each(shifts) => shifts[slot],
            Self::Shared { new_fractions, .. } => {
                Vec3::x() * new_fractions.as_ref().map_or(0.0, |fractions| fractions[slot])
            }
        };
        slots.iter().map(vector).enumerate().filter(|(_, vector)| *vector != Vec3::zeros()).collect()
    }
}

struct Pass<'a, F> {
    table: &'a Table,
    grid: Grid,
    changes: &'a Changes,
    origin: Vec3,
    sums: &'a mut [Sums],
    combined: &'a mut [LaneJet],
    emit: &'a mut F,
    irregular: &'a mut Vec<usize>,
}

impl<F: FnMut(usize, Sample)> pulp::WithSimd for Pass<'_, F> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        if S::IS_SCALAR { self.run::<false>() } else { self.run::<true>() }
    }
}

impl<F: FnMut(usize, Sample)> Pass<'_, F> {
    #[inline(always)]
    fn run<const FUSED: bool>(self) {
        let Self { table, grid, changes, origin, sums, combined, emit, irregular } = self;
        let points: Vec<_> = table.point_slots.iter().map(|slots| changes.points.terms(slots)).collect();
        let point_terms = table.point_slots[0].len();
        let spline_terms = table.spline_slots[0].len();
        let size = grid.sector_size();
        for (chunk, sectors) in sums.chunks_mut(grid.sides).enumerate() {
            for (sector, sums) in sectors.iter_mut().enumerate() {
                let weights = &table.weights[chunk * point_terms..];
                if let Shifts::Shared { shift, new_fractions } = &changes.points {
                    let combined = &mut combined[chunk * grid.sides + sector..];
                    if new_fractions.is_some() {
                        let mut fresh = Sums::default();
                        kernels::add_points::<FUSED>(&mut fresh, weights, &points[sector]);
                        combined[0] = fresh[0];
                    }
                    kernels::add_points::<FUSED>(sums, combined, &[(0, *shift)]);
                } else if !points[sector].is_empty() {
                    kernels::add_points::<FUSED>(sums, weights, &points[sector]);
                }
                for (term, &slot) in table.splines[chunk * spline_terms..].iter().zip(&table.spline_slots[sector]) {
                    for spline in &changes.splines[slot] {
                        kernels::add_spline::<FUSED>(sums, term, spline);
                    }
                }
                let shape = kernels::shape(sums);
                // The site after the sector's own is the center, which the first sector sees to.
                for (lane, site) in
                    ((table.chunks.start + chunk) * LANES..size + usize::from(sector == 0)).take(LANES).enumerate()
                {
                    let index = if site == size { 0 } else { 1 + sector * size + site };
                    if !shape.regular[lane] {
                        irregular.push(index);
                        continue;
                    }
                    let position = Vec3::new(
                        sums[0][0][lane] + origin.x,
                        sums[1][0][lane] + origin.y,
                        sums[2][0][lane] + origin.z,
                    );
                    let normal = Vec3::new(shape.normal[0][lane], shape.normal[1][lane], shape.normal[2][lane]);
                    emit(index, Sample { position, normal, mean: shape.mean[lane], gauss: shape.gauss[lane] });
                }
            }
        }
    }
}

impl PolygonPatch {
    /// The patch at every point of its grid.
    pub(crate) fn samples(&self, resolution: usize) -> Vec<Sample> {
        let mut samples = vec![Sample::default(); Grid::new(self.sides(), resolution).vertex_count()];
        Sampler::default().sample(self, resolution, |index, sample| samples[index] = sample);
        samples
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::schemes::tests::random_frame;
    use crate::schemes::{Scheme, Settings};

    #[test]
    fn tiles_give_what_one_table_gives() {
        let frame = random_frame(&mut fastrand::Rng::with_seed(3), 5, 5);
        let grid = Grid::new(5, 140);
        for scheme in [Scheme::Mp, Scheme::Gb] {
            let patch = PolygonPatch::new(frame.ribbons(), scheme, &Settings::default()).unwrap();
            assert!(Table::chunk_count(&patch.blend, grid.resolution) > TILE_CHUNKS * TILES_AT_ONCE);
            let whole = patch.samples(grid.resolution);
            let mut seen = vec![0; grid.vertex_count()];
            let corners: Vec<usize> = (0..grid.sides).map(|side| grid.boundary_index(side, 0)).collect();
            for tile in Tile::all(&patch, grid) {
                tile.irregular.iter().for_each(|&index| seen[index] += 1);
                for (index, sample) in tile.samples {
                    assert!(sample == whole[index] || corners.contains(&index), "{scheme} at {index}");
                    seen[index] += 1;
                }
            }
            assert!(seen.iter().all(|&count| count == 1));
        }
    }
}
