//! The surfaces of fixed faces, as records and back.

use super::geometry::{point, points, space_curve};
use super::records::{AxesRecord, FixedRecord, Point};
use super::write::{point as point_record, spline as spline_record};
use crate::error::{Result, ensure};
use crate::geometry::{Axes, Chart, Surface, Window};
use crate::limits::MAX_COORDINATE;
use crate::math::{Basis, NurbsSurface, Vec2};

/// `None` for the surfaces that patches are filled with, which are stored in other ways.
pub fn record(surface: &Surface) -> Option<FixedRecord> {
    let axes = |axes: &Axes| AxesRecord {
        origin: point_record(&axes.origin),
        x: point_record(&axes.x),
        y: point_record(&axes.y),
        z: point_record(&axes.z),
    };
    Some(match surface {
        Surface::Plane(own) => FixedRecord::Plane { axes: axes(own) },
        &Surface::Cylinder { axes: ref own, radius } => FixedRecord::Cylinder { axes: axes(own), radius },
        &Surface::Cone { axes: ref own, radius, angle } => FixedRecord::Cone { axes: axes(own), radius, angle },
        &Surface::Sphere { axes: ref own, radius } => FixedRecord::Sphere { axes: axes(own), radius },
        &Surface::Torus { axes: ref own, major, minor } => FixedRecord::Torus { axes: axes(own), major, minor },
        Surface::Revolution { axes: own, profile } => {
            FixedRecord::Revolution { axes: axes(own), profile: spline_record(&profile.curve, point_record) }
        }
        Surface::Extrusion { profile, direction } => FixedRecord::Extrusion {
            profile: spline_record(&profile.curve, point_record),
            direction: point_record(direction),
        },
        Surface::Nurbs(surface) => FixedRecord::Nurbs {
            degrees: (surface.u.degree, surface.v.degree),
            u_knots: surface.u.knots.clone(),
            v_knots: surface.v.knots.clone(),
            poles: surface.poles.iter().map(|pole| (pole.x, pole.y, pole.z)).collect::<Vec<Point>>(),
            weights: surface
                .poles
                .iter()
                .map(|pole| pole.w)
                .filter(|_| surface.poles.iter().any(|pole| pole.w != 1.0))
                .collect(),
        },
        Surface::Offset { base, distance } => {
            FixedRecord::Offset { base: Box::new(record(base)?), distance: *distance }
        }
        Surface::Quintic(_) | Surface::Polygon(_) => return None,
    })
}

pub fn window(record: FixedRecord, corner: (f64, f64), size: (f64, f64)) -> Result<Window> {
    let [corner, size] = [corner, size].map(|(u, v)| Vec2::new(u, v));
    let is_sound = corner.iter().chain(&size).all(|x| x.abs() <= MAX_COORDINATE) && size.min() > 0.0;
    ensure!(is_sound, "the surface's rectangle of parameters has no area, or no end");
    Ok(Window { chart: Chart::new(surface(record)?), corner, size })
}

fn surface(record: FixedRecord) -> Result<Surface> {
    let axes = |own: AxesRecord| -> Result<Axes> {
        Ok(Axes { origin: point(own.origin)?, x: point(own.x)?, y: point(own.y)?, z: point(own.z)? })
    };
    let surface = match record {
        FixedRecord::Plane { axes: own } => Surface::Plane(axes(own)?),
        FixedRecord::Cylinder { axes: own, radius } => Surface::Cylinder { axes: axes(own)?, radius },
        FixedRecord::Cone { axes: own, radius, angle } => Surface::Cone { axes: axes(own)?, radius, angle },
        FixedRecord::Sphere { axes: own, radius } => Surface::Sphere { axes: axes(own)?, radius },
        FixedRecord::Torus { axes: own, major, minor } => Surface::Torus { axes: axes(own)?, major, minor },
        FixedRecord::Revolution { axes: own, profile } => {
            Surface::Revolution { axes: axes(own)?, profile: space_curve(profile)?.into() }
        }
        FixedRecord::Extrusion { profile, direction } => {
            Surface::Extrusion { profile: space_curve(profile)?.into(), direction: point(direction)? }
        }
        FixedRecord::Nurbs { degrees, u_knots, v_knots, poles, weights } => {
            let bases = [Basis { degree: degrees.0, knots: u_knots }, Basis { degree: degrees.1, knots: v_knots }];
            let weighted = points(poles)?;
            let checked = NurbsSurface::new(bases, &weighted, &weights)?;
            // The points are stored times their weights, so that they come back bit for bit.
            let poles = weighted.iter().zip(&checked.poles).map(|(point, pole)| point.push(pole.w)).collect();
            Surface::Nurbs(NurbsSurface { poles, ..checked })
        }
        FixedRecord::Offset { base, distance } => surface(*base)?.offset_by(distance),
    };
    surface.checked()
}
