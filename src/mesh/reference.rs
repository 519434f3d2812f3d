//! A scanned or modelled mesh, indexed for nearest points and rays.

use nalgebra::{Matrix6, Vector6};
use rstar::{AABB, PointDistance, RTree, RTreeObject};

use crate::error::{Result, bail, ensure};
use crate::limits::MAX_COORDINATE;
use crate::math::precision::{MIN_SQUARED_AREA, NEGLIGIBLE};
use crate::math::{Bounds, Vec3, any_perpendicular, reject, unit};

/// Over a rough mesh, the way to its nearest point leans from the normal by up to this slope; from beyond a rim it runs
/// along the surface.
const MAX_LEAN: f64 = 0.6;
/// A point this far beyond the rim, as a fraction of a triangle's size, still counts as over the mesh.
const RIM_MARGIN: f64 = 0.05;
/// Keeps a paraboloid flat where too few triangles are near to decide it.
const FLATTENING: f64 = 1e-3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Triangle(pub [Vec3; 3]);

impl Triangle {
    /// Triangles that cover a polygon and no more, though it be concave.
    pub fn filling(polygon: &[usize], points: &[Vec3]) -> Vec<Self> {
        let corners: Vec<Vec3> = polygon.iter().map(|&index| points[index]).collect();
        let fan: Vec<Self> = corners.windows(2).skip(1).map(|pair| Self([corners[0], pair[0], pair[1]])).collect();
        let normal = unit(fan.iter().map(Self::cross).sum());
        if fan.iter().all(|triangle| triangle.cross().dot(&normal) >= 0.0) || !normal.sum().is_finite() {
            return fan;
        }
        let x = any_perpendicular(normal);
        let mut indices = Vec::<u32>::new();
        let flat = corners.iter().map(|corner| [x, normal.cross(&x)].map(|axis| (corner - corners[0]).dot(&axis)));
        earcut::Earcut::new().earcut(flat, &[], &mut indices);
        let triangle = |three: &[u32]| {
            let [a, b, c] = [0, 1, 2].map(|k| corners[three[k] as usize]);
            Self(if Self([a, b, c]).cross().dot(&normal) < 0.0 { [a, c, b] } else { [a, b, c] })
        };
        indices.chunks(3).map(triangle).collect()
    }

    /// Twice the area, along the normal.
    pub fn cross(&self) -> Vec3 {
        (self.0[1] - self.0[0]).cross(&(self.0[2] - self.0[0]))
    }

    fn closest(&self, point: Vec3) -> Vec3 {
        let cross = self.cross();
        let mut best = (f64::INFINITY, point - cross * ((point - self.0[0]).dot(&cross) / cross.norm_squared()));
        for k in 0..3 {
            let start = self.0[k];
            let along = self.0[(k + 1) % 3] - start;
            if along.cross(&(point - start)).dot(&cross) < 0.0 {
                let on_edge = start + along * ((point - start).dot(&along) / along.norm_squared()).clamp(0.0, 1.0);
                let distance = (on_edge - point).norm_squared();
                if distance < best.0 {
                    best = (distance, on_edge);
                }
            }
        }
        best.1
    }

    /// How many lengths of `direction` from `origin` a ray meets the triangle.
    pub fn hit(&self, origin: Vec3, direction: Vec3) -> Option<f64> {
        let cross = self.cross();
        let distance = (self.0[0] - origin).dot(&cross) / direction.dot(&cross);
        let point = origin + direction * distance;
        let inside = (0..3).all(|k| {
            (self.0[(k + 1) % 3] - self.0[k]).cross(&(point - self.0[k])).dot(&cross)
                >= -NEGLIGIBLE * cross.norm_squared()
        });
        (inside && distance > 0.0 && distance.is_finite()).then_some(distance)
    }
}

impl RTreeObject for Triangle {
    type Envelope = AABB<[f64; 3]>;

    fn envelope(&self) -> Self::Envelope {
        let Bounds { min, max } = Bounds::of(self.0);
        AABB::from_corners(min.data.0[0], max.data.0[0])
    }
}

impl PointDistance for Triangle {
    fn distance_2(&self, point: &[f64; 3]) -> f64 {
        (self.closest((*point).into()) - Vec3::from(*point)).norm_squared()
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Nearest {
    pub point: Vec3,
    /// The triangle's unit normal, to either side: scans are not always wound consistently.
    pub normal: Vec3,
    /// The query lies over the mesh, not over a hole or beyond the rim.
    pub covered: bool,
}

/// A scan or a model to fit patches to and to measure them against.
#[derive(Debug)]
pub struct ReferenceMesh {
    tree: RTree<Triangle>,
}

impl ReferenceMesh {
    /// From points, and triangles that index them.
    ///
    /// # Errors
    /// If an index is out of range, a coordinate is not finite, or no triangle has an area.
    pub fn from_triangles(positions: &[[f64; 3]], triangles: &[[u32; 3]]) -> Result<Self> {
        if let Some(index) = triangles.as_flattened().iter().find(|&&index| index as usize >= positions.len()) {
            bail!(InvalidValue: "a triangle has the index {index}, and there are {} points", positions.len());
        }
        Self::new(triangles.iter().map(|corners| Triangle(corners.map(|k| positions[k as usize].into()))).collect())
    }

    /// Triangles without area are dropped.
    pub(crate) fn new(mut triangles: Vec<Triangle>) -> Result<Self> {
        let faulty =
            triangles.iter().position(|triangle| !triangle.0.iter().flatten().all(|x| x.abs() <= MAX_COORDINATE));
        ensure!(faulty.is_none(), InvalidValue: "triangle {} has a coordinate that is not a finite number", faulty.unwrap_or(0) + 1);
        triangles.retain(|triangle| triangle.cross().norm_squared() > MIN_SQUARED_AREA);
        ensure!(!triangles.is_empty(), InvalidValue: "the mesh has no triangles");
        Ok(Self { tree: RTree::bulk_load(triangles) })
    }

    pub(crate) fn triangles(&self) -> impl Iterator<Item = &Triangle> {
        self.tree.iter()
    }

    pub(crate) fn nearest(&self, query: Vec3) -> Nearest {
        let Some(triangle) = self.tree.nearest_neighbor_iter(&query.into()).next() else {
            return Nearest { point: query, normal: Vec3::z(), covered: false };
        };
        let point = triangle.closest(query);
        let cross = triangle.cross();
        let offset = query - point;
        let normal = unit(cross);
        let allowed = MAX_LEAN * offset.dot(&normal).abs() + RIM_MARGIN * cross.norm().sqrt();
        let covered = reject(offset, normal).norm() <= allowed;
        Nearest { point, normal, covered }
    }

    /// The point and the normal of the mesh near a point, with its facets and its noise smoothed away: those of the paraboloid
    /// that fits the triangles within a radius.
    pub(crate) fn smoothed(&self, query: Vec3, radius: f64) -> Nearest {
        let nearest = self.nearest(query);
        let around: Vec<&Triangle> = self.tree.locate_within_distance(nearest.point.into(), radius * radius).collect();
        let crosses = around.iter().map(|triangle| triangle.cross());
        let normal = unit(crosses.map(|cross| cross * cross.dot(&nearest.normal).signum()).sum());
        let along = any_perpendicular(normal);
        let axes = [along, normal.cross(&along)];
        let (mut matrix, mut right) = (Matrix6::identity() * FLATTENING, Vector6::zeros());
        for corner in around.iter().flat_map(|triangle| triangle.0) {
            let offset = (corner - nearest.point) / radius;
            let [x, y] = axes.map(|axis| offset.dot(&axis));
            let (terms, weight) = (Vector6::new(1.0, x, y, x * x, x * y, y * y), (-offset.norm_squared()).exp());
            matrix += terms * terms.transpose() * weight;
            right += terms * (offset.dot(&normal) * weight);
        }
        let Some(fitted) = matrix.cholesky().map(|factors| factors.solve(&right)).filter(|_| !around.is_empty()) else {
            return nearest;
        };
        let point = nearest.point + normal * (fitted[0] * radius);
        Nearest { point, normal: unit(normal - axes[0] * fitted[1] - axes[1] * fitted[2]), ..nearest }
    }

    /// The first point that a ray meets.
    pub(crate) fn hit(&self, origin: Vec3, direction: Vec3) -> Option<Vec3> {
        let hits = self
            .tree
            .locate_with_selection_function(Ray { origin, direction })
            .filter_map(|triangle| triangle.hit(origin, direction));
        hits.min_by(f64::total_cmp).map(|distance| origin + direction * distance)
    }
}

struct Ray {
    origin: Vec3,
    direction: Vec3,
}

impl rstar::SelectionFunction<Triangle> for Ray {
    fn should_unpack_parent(&self, envelope: &AABB<[f64; 3]>) -> bool {
        Bounds { min: envelope.lower().into(), max: envelope.upper().into() }.meets_ray(self.origin, self.direction)
    }
}
