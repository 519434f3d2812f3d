//! Meshes that are as fine as a chord tolerance and an angle ask, and no finer.
//!
//! Each edge and each face starts with the least resolution, is measured, and is made finer by what it misses: the sag of a
//! chord falls with the square of the resolution, and its angle with the resolution itself.

use rayon::prelude::*;

use super::tessellation::Resolutions;
use crate::error::{Result, ensure};
use crate::limits::MAX_RESOLUTION;
use crate::math::{Vec3, angle, polygon};
use crate::progress::Progress;
use crate::solve::{Body, BodyFace};

/// A polygon's grid needs this much to have a middle.
const COARSEST: usize = 2;
/// A coarse mesh misjudges what it lacks, so the resolution rises by no more than this factor before it is measured again.
const MAX_RISE: f64 = 4.0;
/// The angle alone raises the resolution no further. A face is divided evenly, so one tight nose would make millions of triangles.
const MAX_FOR_ANGLE: usize = 128;
/// Enough to rise from the coarsest to the finest, and then to follow the neighbours that did.
const MAX_ROUNDS: usize = 16;

/// How far a mesh may be from its surface, or how far it is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Deflection {
    /// In millimetres.
    pub distance: f64,
    /// By which the surface turns along the side of a triangle.
    pub degrees: f64,
}

/// Where a mesh misses most.
#[derive(Clone, Copy, Default)]
pub struct Coarseness {
    pub deflection: Deflection,
    pub place: Vec3,
    /// How many times as fine it must be there.
    factor: f64,
    /// The same for the distance alone, wherever that is missed most.
    factor_for_distance: f64,
}

impl Coarseness {
    fn worse(self, other: Self) -> Self {
        let factor_for_distance = self.factor_for_distance.max(other.factor_for_distance);
        Self { factor_for_distance, ..if other.factor > self.factor { other } else { self } }
    }

    /// The resolution to try next, if this one is too coarse and there is a finer.
    fn finer(&self, resolution: usize) -> Option<usize> {
        let raised = |factor: f64| (resolution as f64 * factor.min(MAX_RISE)).ceil() as usize;
        let finer = raised(self.factor).min(MAX_FOR_ANGLE).max(raised(self.factor_for_distance).min(MAX_RESOLUTION));
        (finer > resolution).then_some(finer)
    }
}

impl Deflection {
    /// With the worst place, if the finest resolution is too coarse for it.
    pub fn resolutions(self, body: &Body, progress: &Progress) -> Result<(Resolutions, Option<Coarseness>)> {
        let Self { distance, degrees } = self;
        ensure!(distance > 0.0 && distance.is_finite(), InvalidValue: "the deflection is {distance}, not a positive length");
        ensure!(degrees > 0.0 && degrees <= 90.0, InvalidValue: "the mesh's angle is {degrees}°, not above 0 and up to 90");
        let mut resolutions = Resolutions::uniform(body, COARSEST);
        let mut worst = Coarseness::default();
        for _ in 0..MAX_ROUNDS {
            progress.check()?;
            resolutions.check_size(body)?;
            let divisions = resolutions.divisions(body);
            let of_edge = |edge: usize| self.of_edge(body, edge, &divisions[edge]);
            let edges: Vec<Coarseness> = (0..body.edges.len()).into_par_iter().map(of_edge).collect();
            let of_face = |(face, &resolution): (&BodyFace, &usize)| self.of_face(face, resolution, &divisions);
            let faces: Vec<Coarseness> = body.faces.par_iter().zip(&resolutions.faces).map(of_face).collect();
            worst = edges.iter().chain(&faces).copied().fold(Coarseness::default(), Coarseness::worse);
            let before = resolutions.clone();
            for (resolution, coarseness) in resolutions.faces.iter_mut().zip(faces) {
                *resolution = coarseness.finer(*resolution).unwrap_or(*resolution);
            }
            for ((resolution, coarseness), edge) in resolutions.edges.iter_mut().zip(edges).zip(&body.edges) {
                let own = coarseness.finer(*resolution).unwrap_or(*resolution);
                *resolution = edge.users.iter().map(|user| resolutions.faces[user.face]).fold(own, usize::max);
            }
            if resolutions == before {
                break;
            }
        }
        Ok((resolutions, (worst.factor > 1.0).then_some(worst)))
    }

    /// An angle counts only along a chord that is longer than the distance, since at a tip no chord is short enough.
    fn judged(self, [from, to]: [Vec3; 2], distance: f64, radians: f64) -> Coarseness {
        let degrees = radians.to_degrees();
        let by_angle = (degrees / self.degrees).min((to - from).norm() / self.distance);
        let factor_for_distance = (distance / self.distance).sqrt();
        let factor = factor_for_distance.max(by_angle);
        Coarseness { deflection: Self { distance, degrees }, place: from.lerp(&to, 0.5), factor, factor_for_distance }
    }

    fn of_edge(self, body: &Body, edge: usize, division: &[f64]) -> Coarseness {
        let curve = body.edges[edge].curve.to_piecewise();
        let chord = |pair: &[f64]| {
            let ends = [curve.point(pair[0]), curve.point(pair[1])];
            let middle = curve.point((pair[0] + pair[1]) / 2.0);
            let sag = (polygon::nearest_on_segment(ends, middle) - middle).norm();
            // An arc turns twice as far as the chords of its halves do.
            self.judged(ends, sag, 2.0 * angle(middle - ends[0], ends[1] - middle))
        };
        division.windows(2).map(chord).fold(Coarseness::default(), Coarseness::worse)
    }

    /// At the middle of each triangle, and of its sides.
    fn of_face(self, face: &BodyFace, resolution: usize, divisions: &[Vec<f64>]) -> Coarseness {
        if face.patch.trimmed().is_some_and(|patch| patch.surface().is_plane()) {
            return Coarseness::default();
        }
        let divisions: Vec<&[f64]> = face.edges.iter().map(|&edge| &divisions[edge][..]).collect();
        let mesh = face.patch.triangulate(resolution, &divisions);
        let samples = face.patch.samples(&mesh);
        let sag = |corners: &[usize]| {
            let count = corners.len() as f64;
            let on_surface = face.patch.sample(corners.iter().map(|&k| mesh.sites[k] / count).sum());
            let on_mesh: Vec3 = corners.iter().map(|&k| samples[k].position / count).sum();
            (on_surface.position - on_mesh).dot(&on_surface.normal).abs()
        };
        let of_triangle = |corners: &[u32; 3]| {
            let [a, b, c] = corners.map(|k| k as usize);
            let inner = sag(&[a, b, c]);
            let of_side = |side: [usize; 2]| {
                let [from, to] = side.map(|k| samples[k]);
                self.judged([from.position, to.position], sag(&side).max(inner), angle(from.normal, to.normal))
            };
            [[a, b], [b, c], [c, a]].map(of_side)
        };
        mesh.triangles.iter().flat_map(of_triangle).fold(Coarseness::default(), Coarseness::worse)
    }
}
