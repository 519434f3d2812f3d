//! The fast path: a patch on a whole grid at once. The surface is linear in its controls, so after an edit only the
//! controls that changed are added in.

use super::blend::{Blend, Controls};
use super::kernels::{self, Sums, Taylor};
use super::rank_one::RankOne;
use super::table::{LANES, LaneJet, Table};
use super::{PolygonPatch, Sample};
use crate::domain::Grid;
use crate::math::{Vec2, Vec3};

/// Rounding adds up over partial updates, so every so often one starts afresh.
const UPDATES_BETWEEN_RESTARTS: usize = 256;

/// What may be left out of an update, as a share of the patch's size.
const ROUNDING: f64 = 2e-14;

/// Remembers the sums of the patch that it sampled last.
#[derive(Default)]
pub struct Sampler {
    summed: Option<(Blend, usize, Controls)>,
    updates: usize,
    /// By chunk, then sector.
    sums: Vec<Sums>,
    rank_one: RankOne,
    /// The blend function of `rank_one`'s shares, in the order of `sums`.
    combined: Vec<LaneJet>,
}

impl Sampler {
    /// Calls `emit` with every index of `Grid::new(patch.sides(), resolution)`; a later call overrides an earlier.
    pub fn sample(&mut self, patch: &PolygonPatch, resolution: usize, mut emit: impl FnMut(usize, Sample)) {
        let grid = Grid::new(patch.sides(), resolution);
        self.forget_passing_table(patch.blend);
        let Some(table) = Table::shared(&patch.blend, patch.controls.points.len(), resolution) else {
            return grid.points().into_iter().enumerate().for_each(|(index, at)| emit(index, patch.sample(at)));
        };
        let changes = self.changes(patch, resolution);
        if changes.restart {
            self.sums.clear();
            self.sums.resize(table.chunks * grid.sides, Sums::default());
        }
        if matches!(changes.points, Shifts::Shared { .. }) {
            self.combined.resize(self.sums.len(), LaneJet::default());
        }
        let mut irregular: Vec<usize> = (0..grid.sides).map(|side| grid.boundary_index(side, 0)).collect();
        let pass = Pass {
            table: &table,
            grid,
            changes,
            origin: patch.origin,
            sums: &mut self.sums,
            combined: &mut self.combined,
            emit: &mut emit,
            irregular: &mut irregular,
        };
        pulp::Arch::new().dispatch(pass);
        let all: Vec<Vec2> = if irregular.len() > grid.sides { grid.points() } else { vec![] };
        for (k, index) in irregular.into_iter().enumerate() {
            emit(
                index,
                patch.sample(if k < grid.sides { patch.blend.domain().side_point(k, 0.0) } else { all[index] }),
            );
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
            (self.updates, self.rank_one) = (0, RankOne::default());
            let splines = new.splines.iter().map(|spline| vec![Taylor::new(spline, 1.0)]).collect();
            return Changes { restart: true, points: Shifts::Each(new.points.clone()), splines };
        };
        self.updates += 1;
        let splines = old.splines.iter().zip(&new.splines).map(|(old, new)| match () {
            () if old == new => vec![],
            () if old.is_rational() || new.is_rational() => vec![Taylor::new(old, -1.0), Taylor::new(new, 1.0)],
            () => vec![Taylor::new(&new.plus(&old.mapped(|point| -point)), 1.0)],
        });
        let shifts: Vec<Vec3> = new.points.iter().zip(&old.points).map(|(new, old)| new - old).collect();
        let points = match self.rank_one.factor(&shifts, ROUNDING * patch.size) {
            None => Shifts::Each(shifts),
            Some((shift, are_new)) => {
                let shares = self.rank_one.shares();
                // What the factors miss stays owed to the sums, so that it cannot add up.
                if let Some((_, _, summed)) = &mut self.summed {
                    summed.points = old.points.iter().zip(shares).map(|(old, &share)| old + shift * share).collect();
                }
                Shifts::Shared { shift, new_shares: are_new.then(|| shares.to_vec()) }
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

enum Shifts {
    Each(Vec<Vec3>),
    /// Each point moves by its share of one shift. The shares are given only when they have changed.
    Shared {
        shift: Vec3,
        new_shares: Option<Vec<f64>>,
    },
}

impl Shifts {
    /// The terms to add up, each with its vector; a share stands in its x.
    fn terms(&self, slots: &[usize]) -> Vec<(usize, Vec3)> {
        let vector = |&slot: &usize| match self {
            Self::Each(shifts) => shifts[slot],
            Self::Shared { new_shares, .. } => Vec3::x() * new_shares.as_ref().map_or(0.0, |shares| shares[slot]),
        };
        slots.iter().map(vector).enumerate().filter(|(_, vector)| *vector != Vec3::zeros()).collect()
    }
}

struct Pass<'a, F> {
    table: &'a Table,
    grid: Grid,
    changes: Changes,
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
        let (point_terms, spline_terms, size) =
            (table.point_slots[0].len(), table.spline_slots[0].len(), grid.sector_size());
        for (chunk, sectors) in sums.chunks_mut(grid.sides).enumerate() {
            for (sector, sums) in sectors.iter_mut().enumerate() {
                let weights = &table.weights[chunk * point_terms..];
                if let Shifts::Shared { shift, new_shares } = &changes.points {
                    let combined = &mut combined[chunk * grid.sides + sector..];
                    if new_shares.is_some() {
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
                for (lane, site) in (chunk * LANES..size + usize::from(sector == 0)).take(LANES).enumerate() {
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
