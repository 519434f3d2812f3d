//! The planes, cylinders, cones, spheres and tori that a few edges lie on.
//!
//! All but the plane are a line or a circle turned about an axis. The edges suggest [`axes`]; for each, the profile is a
//! linear fit to the points' distances from it and heights along it. Where no suggestion is exact, the best are [`refined`].
//! Two circles lie on many tori, and two lines on many cylinders, so the surface is also tried tangent to each edge's own face.

mod axes;
mod refined;

use nalgebra::{DMatrix, DVector};

use super::{Axes, Surface};
use crate::math::precision::LAST_DIGIT;
use crate::math::{Bounds, Curve, EllipticArc, Vec2, Vec3, any_perpendicular, largest, mean, polygon, steps, unit};

/// Steps along each edge.
const STEPS: usize = 8;
/// A linear fit with a smaller singular value, as a fraction of its largest, is not determined.
const MIN_RANK: f64 = 1e-6;
/// A radius of more than so many times the edges' size is a plane's, and a torus that bends more gently than the second
/// is a cylinder. So is a cone or torus within the last fraction of a simpler surface that.
const MAX_RADIUS: f64 = 1e3;
const MAX_BEND_RADIUS: f64 = 100.0;
const DEGENERATE: f64 = 2e-3;
/// The starts of each kind that are refined.
const MAX_REFINED: usize = 4;
/// Starts whose axes differ by a smaller sine, and fraction of the size, would be refined to the same surface.
const SAME_BASIN: f64 = 0.2;
/// A start must miss by less than this fraction of the size.
const MAX_START_MISS: f64 = 0.2;

/// What an edge's curve is.
#[derive(Clone, Copy)]
pub enum Form {
    Line,
    Arc(EllipticArc),
    Free,
}

/// An edge by points along it.
pub struct EdgeSamples {
    pub points: Vec<Vec3>,
    /// Of the face that it has.
    pub normals: Vec<Vec3>,
    pub form: Form,
    /// That face's, if it is one of these kinds.
    pub surface: Option<Surface>,
}

impl EdgeSamples {
    /// Lines and circles are recognised to within `tolerance`, since files often hold them as splines.
    pub fn new(curve: &Curve, normal: impl Fn(f64) -> Vec3, surface: Option<Surface>, tolerance: f64) -> Self {
        let pieces = curve.to_piecewise();
        let points: Vec<Vec3> = steps(STEPS).map(|t| pieces.point(t)).collect();
        let ends = [curve.start(), curve.end()];
        let form = if points.iter().all(|&point| (polygon::nearest_on_segment(ends, point) - point).norm() <= tolerance)
        {
            Form::Line
        } else {
            EllipticArc::of(curve)
                .or_else(|| EllipticArc::circular_through(&points, tolerance))
                .map_or(Form::Free, Form::Arc)
        };
        Self { points, normals: steps(STEPS).map(normal).collect(), form, surface }
    }

    pub fn circle(&self) -> Option<&EllipticArc> {
        if let Form::Arc(arc) = &self.form { arc.is_circular().then_some(arc) } else { None }
    }

    pub fn middle(&self) -> Vec3 {
        self.points[STEPS / 2]
    }

    pub fn middle_normal(&self) -> Vec3 {
        self.normals[STEPS / 2]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Cylinder,
    Cone,
    Sphere,
    Torus,
}

/// A surface of revolution in a form that can be varied freely.
#[derive(Clone, Copy)]
struct Turned {
    kind: Kind,
    /// A sphere's or a torus's center; on a cone, where it has its radius.
    origin: Vec3,
    axis: Vec3,
    /// A torus's minor one.
    radius: f64,
    /// A cone's angle, or a torus's major radius.
    other: f64,
}

impl Turned {
    fn distance(&self, point: Vec3) -> f64 {
        let [reach, height] = profile_point(self.origin, self.axis, point).into();
        match self.kind {
            Kind::Cylinder => reach - self.radius,
            Kind::Cone => (reach - self.radius) * self.other.cos() - height * self.other.sin(),
            Kind::Sphere => reach.hypot(height) - self.radius,
            Kind::Torus => (reach - self.other).hypot(height) - self.radius,
        }
    }

    fn miss(&self, points: &[Vec3]) -> f64 {
        largest(points.iter().map(|&point| self.distance(point).abs()))
    }

    /// Whether it is the surface that one of the edges has already.
    fn is_taken(&self, edges: &[&EdgeSamples], tolerance: f64) -> bool {
        let probes = [Vec2::new(0.3, 0.2), Vec2::new(2.1, 0.9), Vec2::new(4.4, 0.5), Vec2::new(5.6, 0.7)];
        let is_it = |surface: &Surface| {
            !matches!(surface, Surface::Plane(_)) && self.miss(&probes.map(|at| surface.jet(at).value)) <= tolerance
        };
        edges.iter().filter_map(|edge| edge.surface.as_ref()).any(is_it)
    }

    /// `None` if it is all but a simpler surface. Its seam is turned away from the points, and a sphere's poles too, unless
    /// it has been given an axis.
    fn surface(&self, points: &[Vec3], size: f64) -> Option<Surface> {
        let &Self { origin, axis, radius, other, .. } = self;
        let away = origin - mean(points.iter().copied());
        let axes = Axes::new(origin, axis, away);
        let surface = match self.kind {
            Kind::Cylinder => Surface::Cylinder { axes, radius },
            Kind::Cone if (2.0 * other).sin().abs() > DEGENERATE => Surface::cone(axes, radius, other.tan().atan()),
            Kind::Sphere if axis != Vec3::zeros() => Surface::Sphere { axes, radius },
            Kind::Sphere => Surface::Sphere { axes: Axes::new(origin, any_perpendicular(away), away), radius },
            Kind::Torus if other.abs() > DEGENERATE * radius && other < MAX_BEND_RADIUS * size => {
                Surface::Torus { axes, major: other, minor: radius }
            }
            _ => return None,
        };
        surface.checked().ok().filter(|_| radius < MAX_RADIUS * size)
    }
}

/// The distance from an axis, and the height along it.
fn profile_point(origin: Vec3, axis: Vec3, point: Vec3) -> Vec2 {
    let height = (point - origin).dot(&axis);
    Vec2::new((point - origin - axis * height).norm(), height)
}

/// The plane that the edges lie in, unless they lie on one line.
pub fn plane_through(edges: &[&EdgeSamples], tolerance: f64) -> Option<Surface> {
    let points: Vec<Vec3> = edges.iter().flat_map(|edge| edge.points.iter().copied()).collect();
    let (center, [longest, across, normal]) = axes::principal(&points);
    let extent = |way: Vec3| largest(points.iter().map(|point| (point - center).dot(&way).abs()));
    (extent(normal) <= tolerance && extent(across) > 2.0 * tolerance)
        .then(|| Surface::Plane(Axes::new(center, normal, longest)))
}

/// The curved surfaces, other than the edges' own, that hold them all to within `tolerance`, the simplest first. With `is_thorough`, they are looked
/// for even where no edge suggests their axis.
pub fn curved_through(edges: &[&EdgeSamples], tolerance: f64, is_thorough: bool) -> Vec<Surface> {
    let points: Vec<Vec3> = edges.iter().flat_map(|edge| edge.points.iter().copied()).collect();
    let size = Bounds::of(points.iter().copied()).diagonal();
    let mut starts: Vec<(f64, Turned)> = vec![];
    for tangent in std::iter::once(None).chain(edges.iter().take(axes::MAX_EDGES).copied().map(Some)) {
        let fits = sphere(&points, tangent, size).into_iter();
        let fits = fits.chain(
            axes::suggested(edges, &points, tangent).into_iter().flat_map(|axis| about(axis, &points, tangent, size)),
        );
        // A surface that was made tangent is of interest only if the points alone leave it open.
        let fits = fits.filter(|fit| !fit.is_taken(edges, tolerance)).map(|fit| (fit.miss(&points), fit));
        starts.extend(
            fits.filter(|(miss, _)| *miss <= if tangent.is_some() { tolerance } else { MAX_START_MISS * size }),
        );
        if !is_underdetermined(edges) {
            break;
        }
    }
    starts.sort_by(|a, b| a.1.kind.cmp(&b.1.kind).then(a.0.total_cmp(&b.0)));
    let mut found = vec![];
    for of_kind in starts.chunk_by(|a, b| a.1.kind == b.1.kind) {
        let mut fits: Vec<Turned> = of_kind.iter().filter(|start| start.0 <= tolerance).map(|start| start.1).collect();
        if fits.is_empty() && is_thorough {
            let is_new = |&k: &usize| {
                of_kind[..k].iter().all(|other| {
                    other.1.axis.cross(&of_kind[k].1.axis).norm() > SAME_BASIN
                        || (other.1.origin - of_kind[k].1.origin).norm() > SAME_BASIN * size
                })
            };
            let refined = (0..of_kind.len())
                .filter(is_new)
                .take(MAX_REFINED)
                .map(|k| refined::refined(of_kind[k].1, &points, size));
            fits.extend(
                refined.filter(|fit| fit.miss(&points) <= tolerance && !fit.is_taken(edges, 10.0 * tolerance)).take(1),
            );
        } else if is_thorough && !is_underdetermined(edges) {
            fits = vec![refined::refined(fits[0], &points, size)];
        }
        let is_same = |a: &Turned, b: &Turned| {
            (a.radius - b.radius).abs() + (a.other - b.other).abs() < DEGENERATE * size
                && (a.kind != Kind::Sphere || (a.origin - b.origin).norm() < DEGENERATE * size)
        };
        let mut distinct: Vec<Turned> = vec![];
        for fit in fits {
            if distinct.iter().all(|other| !is_same(other, &fit)) {
                distinct.push(fit);
            }
        }
        for sphere in distinct.iter_mut().filter(|fit| fit.kind == Kind::Sphere) {
            let circle = edges[0].circle().filter(|_| is_underdetermined(edges));
            sphere.axis = circle.map_or(Vec3::zeros(), |arc| unit(arc.x.cross(&arc.y)));
        }
        found.extend(distinct.iter().filter_map(|fit| fit.surface(&points, size)));
    }
    found
}

/// Whether the edges are all lines, or all circles about one axis, which lie on whole families of surfaces.
pub fn is_underdetermined(edges: &[&EdgeSamples]) -> bool {
    let is_coaxial = |first: &EllipticArc, edge: &&EdgeSamples| {
        let axis = unit(first.x.cross(&first.y));
        edge.circle().is_some_and(|own| {
            unit(own.x.cross(&own.y)).cross(&axis).norm() < DEGENERATE
                && (own.center - first.center).cross(&axis).norm() < DEGENERATE * first.x.norm()
        })
    };
    edges.iter().all(|edge| matches!(edge.form, Form::Line))
        || edges[0].circle().is_some_and(|first| edges.iter().all(|edge| is_coaxial(first, edge)))
}

/// The least-squares solution of rows that end in their right-hand side, if they determine one.
fn solve<const N: usize>(rows: impl Iterator<Item = ([f64; N], f64)>) -> Option<[f64; N]> {
    let (rows, targets): (Vec<[f64; N]>, Vec<f64>) = rows.unzip();
    let svd = DMatrix::from_fn(rows.len(), N, |i, j| rows[i][j]).try_svd(true, true, LAST_DIGIT, 200)?;
    let is_determined = rows.len() >= N && svd.singular_values.min() > MIN_RANK * svd.singular_values.max();
    let solution = svd.solve(&DVector::from_vec(targets), 0.0).ok().filter(|_| is_determined)?;
    Some(std::array::from_fn(|k| solution[k]))
}

/// The center and radius of the circle through points, and at right angles to a normal at one of them.
fn circle(points: &[Vec2], normal_at: Option<[Vec2; 2]>, size: f64) -> Option<(Vec2, f64)> {
    let shift = points[0];
    let local = |point: &Vec2| (point - shift) / size;
    let on_it = points.iter().map(local).map(|at| ([2.0 * at.x, 2.0 * at.y, 1.0], at.norm_squared()));
    let toward_center = normal_at.map(|[point, normal]| ([normal.y, -normal.x, 0.0], local(&point).perp(&normal)));
    let [x, y, rest] = solve(on_it.chain(toward_center))?;
    Some((shift + Vec2::new(x, y) * size, (rest + x * x + y * y).sqrt() * size))
}

fn sphere(points: &[Vec3], tangent: Option<&EdgeSamples>, size: f64) -> Option<Turned> {
    let local = |point: &Vec3| (point - points[0]) / size;
    let on_it = points.iter().map(local).map(|at| ([2.0 * at.x, 2.0 * at.y, 2.0 * at.z, 1.0], at.norm_squared()));
    let toward_center = tangent.into_iter().flat_map(|edge| {
        let across = [Vec3::x(), Vec3::y(), Vec3::z()].map(|axis| axis.cross(&edge.middle_normal()));
        across.map(|way| ([way.x, way.y, way.z, 0.0], way.dot(&local(&edge.middle()))))
    });
    let [x, y, z, rest] = solve(on_it.chain(toward_center))?;
    let center = Vec3::new(x, y, z);
    let radius = (rest + center.norm_squared()).sqrt() * size;
    Some(Turned { kind: Kind::Sphere, origin: points[0] + center * size, axis: Vec3::zeros(), radius, other: 0.0 })
}

/// The cylinder, cone and torus about an axis that come nearest to the points.
fn about(
    axes::Line { origin, direction: axis }: axes::Line,
    points: &[Vec3],
    tangent: Option<&EdgeSamples>,
    size: f64,
) -> Vec<Turned> {
    let origin = origin + axis * (mean(points.iter().copied()) - origin).dot(&axis);
    let profile: Vec<Vec2> = points.iter().map(|&point| profile_point(origin, axis, point)).collect();
    let radius = profile.iter().map(|at| at.x).sum::<f64>() / profile.len() as f64;
    let mut fits = vec![Turned { kind: Kind::Cylinder, origin, axis, radius, other: 0.0 }];
    let normal_at = tangent.map(|edge| {
        let [point, ahead] = [0.0, MIN_RANK * size].map(|step| edge.middle() + edge.middle_normal() * step);
        let [point, ahead] = [point, ahead].map(|point| profile_point(origin, axis, point));
        [point, (ahead - point).normalize()]
    });
    if let Some([radius, slope]) = solve(profile.iter().map(|at| ([1.0, at.y / size], at.x))) {
        fits.push(Turned { kind: Kind::Cone, origin, axis, radius, other: (slope / size).atan() });
    }
    if let Some((center, radius)) = circle(&profile, normal_at, size) {
        fits.push(Turned { kind: Kind::Torus, origin: origin + axis * center.y, axis, radius, other: center.x });
    }
    fits
}
