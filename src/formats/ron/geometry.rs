//! Checking the geometry that a scene file holds, while keeping it bit for bit.

use std::sync::Arc;

use super::records::{FieldRecord, Point, ScanRecord, SplineRecord, SurfaceRecord};
use crate::error::{Result, ensure};
use crate::fairing::Scan;
use crate::geometry::functions::DEGREE;
use crate::geometry::{Plane, Quintic, Surface, Trimmed, Window};
use crate::limits::{MAX_COORDINATE, MAX_CURVE_DEGREE, MAX_PINS, MAX_SPLINE_POLES, MAX_TRIM_COORDINATE};
use crate::math::precision::NEGLIGIBLE;
use crate::math::{Basis, Curve, Vec3};
use crate::model::{Field, Through, Tilt};

pub fn point((x, y, z): Point) -> Result<Vec3> {
    ensure!(![x, y, z].iter().any(|x| x.is_nan()), "a coordinate is NaN, not a number");
    ensure!(
        [x, y, z].iter().all(|x| x.abs() <= MAX_COORDINATE),
        "a coordinate is infinite, or beyond the limit of ±{MAX_COORDINATE:e}"
    );
    Ok(Vec3::new(x, y, z))
}

pub fn points(points: Vec<Point>) -> Result<Vec<Vec3>> {
    points.into_iter().map(point).collect()
}

/// Checked like any curve, but kept bit for bit.
pub fn spline(degree: usize, inner_knots: Vec<f64>, points: Vec<Vec3>, weights: Vec<f64>) -> Result<Curve> {
    ensure!((1..=MAX_CURVE_DEGREE).contains(&degree), InvalidValue: "the degree is {degree}, not 1 to {MAX_CURVE_DEGREE}");
    ensure!(inner_knots.iter().all(|&knot| knot > 0.0 && knot < 1.0), "an inner knot is not between 0 and 1");
    let basis = Basis::clamped(degree, inner_knots);
    let checked = Curve::new(degree, basis.knots.clone(), points.clone(), weights.clone())?;
    Ok(if checked.basis == basis { Curve { basis, points, weights } } else { checked })
}

pub fn space_curve(record: SplineRecord<Point>) -> Result<Curve> {
    spline(record.degree, record.inner_knots, points(record.points)?, record.weights)
}

pub fn field(FieldRecord { normal, twist, curvature, doubt, detail }: FieldRecord) -> Result<Field> {
    /// Beyond any model, yet its square is finite.
    const LARGEST: f64 = 1e100;
    let counts_fit = (2..=MAX_CURVE_DEGREE).contains(&twist.len()) && curvature.len() <= MAX_CURVE_DEGREE;
    ensure!(counts_fit, "a field has 2 to {MAX_CURVE_DEGREE} twists, and no more curvatures");
    ensure!(twist.iter().chain(&curvature).all(|x| x.abs() < LARGEST), "a twist or curvature is not a finite number");
    ensure!((0.0..=1.0).contains(&doubt), "a field's doubt lies between 0 and 1");
    let detail = detail.map(|record| {
        let values = record.points.into_iter().map(|(twist, curvature)| point((twist, curvature, 0.0)));
        spline(record.degree, record.inner_knots, values.collect::<Result<_>>()?, record.weights)
    });
    Ok(Field { normal: point(normal)?, twist, curvature, doubt, detail: detail.transpose()? })
}

pub fn through(pins: Vec<Point>, curves: Vec<SplineRecord<Point>>, scan: Option<ScanRecord>) -> Result<Through> {
    let count = pins.len().max(scan.as_ref().map_or(0, |scan| scan.points.len()));
    ensure!(count <= MAX_PINS, "it has {count} points to follow; the limit is {MAX_PINS}");
    let scan = scan.map(|record| {
        ensure!(
            record.tolerance > 0.0 && record.tolerance.is_finite(),
            "the scan's tolerance is not a positive length"
        );
        ensure!((0.0..=1.0).contains(&record.smoothness), "the scan's smoothness lies between 0 and 1");
        Ok(Arc::new(Scan {
            points: points(record.points)?,
            tolerance: record.tolerance,
            smoothness: record.smoothness,
        }))
    });
    Ok(Through {
        pins: points(pins)?,
        curves: curves.into_iter().map(space_curve).collect::<Result<_>>()?,
        scan: scan.transpose()?,
    })
}

pub fn trim(record: SplineRecord<(f64, f64)>) -> Result<Curve> {
    let points: Vec<Vec3> = record.points.iter().map(|&(u, v)| Vec3::new(u, v, 0.0)).collect();
    ensure!(
        points.iter().flatten().all(|x| x.abs() <= MAX_TRIM_COORDINATE),
        "a trim curve lies far outside its surface"
    );
    spline(record.degree, record.inner_knots, points, record.weights)
}

pub fn tilt((first, second): (Point, Point), inherited: [Point; 6]) -> Result<Tilt> {
    let inherited = points(inherited.into())?;
    Ok(Tilt { handles: [point(first)?, point(second)?], inherited: std::array::from_fn(|k| inherited[k]) })
}

pub fn trimmed(surface: SurfaceRecord, trims: Vec<Vec<SplineRecord<(f64, f64)>>>) -> Result<Trimmed> {
    let loops = trims.into_iter().map(|trims| trims.into_iter().map(trim).collect()).collect::<Result<_>>()?;
    Ok(Trimmed::new(window(surface)?, loops))
}

fn window(record: SurfaceRecord) -> Result<Window> {
    match record {
        SurfaceRecord::Plane { origin, x, y } => {
            let (x, y) = (point(x)?, point(y)?);
            ensure!(x.dot(&y).abs() < NEGLIGIBLE * x.cross(&y).norm(), "the plane's axes are not at right angles");
            Ok(Plane { origin: point(origin)?, x, y }.into())
        }
        SurfaceRecord::Fixed { surface, corner, size } => super::fixed::window(*surface, corner, size),
        SurfaceRecord::Quintic { u_knots, v_knots, poles } => {
            let [u, v] = [u_knots, v_knots].map(|knots| Basis::clamped(DEGREE, knots));
            let rises = |basis: &Basis| {
                let knots = &basis.knots[DEGREE..=basis.count()];
                let is_inner = |knot: &f64| *knot > 0.0 && *knot < 1.0;
                knots
                    .windows(2)
                    .all(|pair| pair[1] - pair[0] > NEGLIGIBLE || (pair[0] == pair[1] && is_inner(&pair[0])))
                    && knots.windows(DEGREE).all(|run| run[0] < run[DEGREE - 1])
            };
            ensure!(rises(&u) && rises(&v), "the surface's inner knots do not rise from 0 to 1");
            let needed = u.count() * v.count();
            ensure!(needed <= MAX_SPLINE_POLES, "the surface has {needed} poles; the limit is {MAX_SPLINE_POLES}");
            ensure!(poles.len() == needed, "the surface's knots need {needed} poles, not {}", poles.len());
            Ok(Window::whole(Surface::Quintic(Quintic::new(u, v, points(poles)?))))
        }
    }
}
