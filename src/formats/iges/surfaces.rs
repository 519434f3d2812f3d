//! Planes (108), ruled (118), revolved (120) and extruded (122) surfaces, splines (114, 128), offsets (140), and the
//! analytic surfaces of solids (190 to 198).

use nalgebra::Matrix4;

use super::curves::cubic_points;
use super::parse::{Entity, File, placed};
use crate::error::{Result, bail, ensure};
use crate::formats::numbers::as_count;
use crate::geometry::{Axes, Chart, Surface};
use crate::limits::{MAX_CURVE_DEGREE, MAX_CURVE_POINTS, MAX_NESTING, MAX_SURFACE_POLES};
use crate::math::precision::{NEGLIGIBLE, ROUNDING, SAME_PARAMETER, SIX_DIGITS};
use crate::math::{Basis, Curve, NurbsSurface, Vec2, Vec3, bernstein, homogeneous, project, steps, tracing, unit};

pub fn is_surface(kind: i64) -> bool {
    matches!(kind, 108 | 114 | 118 | 120 | 122 | 128 | 140 | 190 | 192 | 194 | 196 | 198)
}

/// A surface in the space of the entity that names it.
pub struct SurfaceRead {
    /// Before `placement`.
    pub chart: Chart,
    pub placement: Matrix4<f64>,
    /// Its own parameters of the file's; they are not numbers where that cannot be told.
    parameters: Box<dyn Fn(Vec2) -> Vec2>,
    /// Whether the file's normal is against S_u × S_v, as when it has u and v the other way round.
    pub is_reversed: bool,
    /// The corners of the whole, in its own parameters.
    pub rectangle: Option<[Vec2; 2]>,
}

impl SurfaceRead {
    fn new(
        surface: Surface,
        rectangle: Option<[Vec2; 2]>,
        parameters: impl Fn(Vec2) -> Vec2 + 'static,
    ) -> Result<Self> {
        let chart = Chart::new(surface.checked()?);
        Ok(Self {
            chart,
            placement: Matrix4::identity(),
            parameters: Box::new(parameters),
            is_reversed: false,
            rectangle,
        })
    }

    /// The placed point at the file's parameters.
    pub fn point(&self, at: Vec2) -> Vec3 {
        placed(&self.placement, self.chart.jet((self.parameters)(at)).value)
    }

    /// The placed image of a curve in the file's parameters.
    pub fn image(&self, flat: &Curve) -> Result<Curve> {
        let [start, middle, end] = [0.0, 0.5, 1.0].map(|t| (self.parameters)(flat.point(t).xy()));
        ensure!(
            [start, middle, end].iter().flatten().all(|x| x.is_finite()),
            "its boundary cannot be placed on its surface"
        );
        let is_level = flat.points.len() == 2 && (end - start).amin() < ROUNDING;
        let curve = if is_level {
            self.chart.curve_between(start, end).mapped(|point| placed(&self.placement, point))
        } else {
            tracing::traced(|t| self.point(flat.point(t).xy()))
        };
        Curve::new(curve.degree(), curve.basis.knots, curve.points, curve.weights)
    }
}

impl File {
    pub fn surface(&self, entity: &Entity, outer: &Matrix4<f64>, depth: usize) -> Result<SurfaceRead> {
        /// Products of entries that were written to six digits are off by less.
        const DISTORTION: f64 = 1e-5;
        ensure!(depth < MAX_NESTING, "the surface refers to itself, in a circle");
        let read = self.unplaced_surface(entity, depth).map_err(|error| error.at_line(entity.line))?;
        let placement = outer * self.transform(entity)? * read.placement;
        let linear = placement.fixed_view::<3, 3>(0, 0);
        let squares = linear.transpose() * linear;
        let keeps_angles =
            (squares - nalgebra::Matrix3::from_diagonal_element(squares[0])).amax() < DISTORTION * squares[0];
        ensure!(keeps_angles || matches!(entity.kind, 114 | 128), "its matrix distorts its surface");
        Ok(SurfaceRead { placement, ..read })
    }

    fn unplaced_surface(&self, entity: &Entity, depth: usize) -> Result<SurfaceRead> {
        let whole = Some([Vec2::zeros(), Vec2::repeat(1.0)]);
        match entity.kind {
            108 => {
                let normal = entity.point(1)?;
                let plane = Axes::new(normal * entity.number(4)? / normal.norm_squared(), normal, Vec3::x());
                SurfaceRead::new(Surface::Plane(plane), None, |_| Vec2::repeat(f64::NAN))
            }
            118 => {
                let [first, second] = [1, 2].map(|index| self.single_curve(self.follow(entity, index)?));
                let first = first?;
                let second = second?.curve;
                let second = if entity.number(3)? == 1.0 { second.reversed() } else { second };
                if entity.form == 0 && !keep_pace(&first.curve, &second) {
                    let surface = ruled(&by_length(&first.curve), &by_length(&second))?;
                    return SurfaceRead::new(Surface::Nurbs(surface), whole, |at| at);
                }
                let surface = Surface::Nurbs(ruled(&first.curve, &second)?);
                SurfaceRead::new(surface, whole, move |at| Vec2::new(first.parameter(at.x), at.y))
            }
            120 => {
                let axis = self.follow(entity, 1)?;
                let matrix = self.transform(axis)?;
                let [from, to] = [placed(&matrix, axis.point(1)?), placed(&matrix, axis.point(4)?)];
                let profile = self.single_curve(self.follow(entity, 2)?)?;
                let surface = Surface::Revolution {
                    axes: Axes::new(from, to - from, Vec3::x()),
                    profile: profile.curve.clone().into(),
                };
                let rectangle = [Vec2::new(entity.number(3)?, 0.0), Vec2::new(entity.number(4)?, 1.0)];
                let along =
                    move |t: f64| profile.parameter((t - profile.range[0]) / (profile.range[1] - profile.range[0]));
                Ok(SurfaceRead {
                    is_reversed: true,
                    ..SurfaceRead::new(surface, Some(rectangle), move |at| Vec2::new(at.y, along(at.x)))?
                })
            }
            122 => {
                let profile = self.single_curve(self.follow(entity, 1)?)?;
                let travel = entity.point(2)? - profile.curve.start();
                let surface = Surface::Extrusion { profile: profile.curve.clone().into(), direction: unit(travel) };
                let rectangle = [Vec2::zeros(), Vec2::new(1.0, travel.norm())];
                SurfaceRead::new(surface, Some(rectangle), move |at| {
                    Vec2::new(profile.parameter(at.x), at.y * travel.norm())
                })
            }
            114 => bicubic_surface(entity),
            128 => spline_surface(entity),
            140 => self.offset_surface(entity, depth),
            190 | 192 | 194 | 196 | 198 => self.analytic_surface(entity),
            kind => bail!("its surface is an entity {kind}, which cannot be read"),
        }
    }

    fn offset_surface(&self, entity: &Entity, depth: usize) -> Result<SurfaceRead> {
        let base = self.surface(self.follow(entity, 5)?, &Matrix4::identity(), depth + 1)?;
        // The indicator says which side of the base, at its middle, a positive distance is on.
        let [low, high] = base.rectangle.unwrap_or_default();
        let jet = base.chart.jet((low + high) / 2.0);
        let normal = base.placement.transform_vector(&jet.u.cross(&jet.v));
        let side = Some(normal.dot(&entity.point(1)?)).filter(|side| side.abs() > NEGLIGIBLE * normal.norm());
        let sign = side.map_or(if base.is_reversed { -1.0 } else { 1.0 }, f64::signum);
        let distance = sign * entity.number(4)? / base.placement.transform_vector(&Vec3::x()).norm();
        Ok(SurfaceRead { chart: Chart::new((*base.chart.surface).clone().offset_by(distance).checked()?), ..base })
    }

    fn analytic_surface(&self, entity: &Entity) -> Result<SurfaceRead> {
        let origin = self.follow(entity, 1)?;
        let origin = placed(&self.transform(origin)?, origin.point(1)?);
        // Form 0 leaves out the directions that the shape does not need.
        let direction = |index: usize, is_optional: bool, default: Vec3| -> Result<Vec3> {
            if is_optional && entity.form == 0 {
                return Ok(default);
            }
            let direction = self.follow(entity, index)?;
            Ok(self.transform(direction)?.transform_vector(&direction.point(1)?))
        };
        let axes = |z: usize, x: usize| -> Result<Axes> {
            Ok(Axes::new(origin, direction(z, entity.kind == 196, Vec3::z())?, direction(x, true, Vec3::x())?))
        };
        let degree = 1f64.to_radians();
        let (surface, units) = match entity.kind {
            190 => (Surface::Plane(axes(2, 3)?), [1.0, 1.0]),
            192 => (Surface::Cylinder { axes: axes(2, 4)?, radius: entity.number(3)? }, [degree, 1.0]),
            194 => (Surface::cone(axes(2, 5)?, entity.number(3)?, entity.number(4)? * degree), [degree, 1.0]),
            196 => (Surface::Sphere { axes: axes(3, 4)?, radius: entity.number(2)? }, [degree; 2]),
            _ => {
                (Surface::Torus { axes: axes(2, 5)?, major: entity.number(3)?, minor: entity.number(4)? }, [degree; 2])
            }
        };
        SurfaceRead::new(surface, None, move |at| at.component_mul(&Vec2::from(units)))
    }
}

fn spline_surface(entity: &Entity) -> Result<SurfaceRead> {
    let counts = [entity.count(1, "the number of poles")? + 1, entity.count(2, "the number of poles")? + 1];
    let poles = counts[0] * counts[1];
    ensure!(poles <= MAX_SURFACE_POLES, "the surface has more than {MAX_SURFACE_POLES} poles");
    let mut next = 10;
    let mut take = |count: usize| {
        next += count;
        entity.numbers(next - count, count)
    };
    let mut basis = |axis: usize| -> Result<Basis> {
        let degree = as_count(entity.number(3 + axis)?, "the degree", 1..=MAX_CURVE_DEGREE)?;
        Ok(Basis { degree, knots: take(counts[axis] + degree + 1)? })
    };
    let [u, v] = [basis(0)?, basis(1)?];
    let weights = take(poles)?;
    let points: Vec<Vec3> = take(3 * poles)?.chunks(3).map(Vec3::from_column_slice).collect();
    // IGES lists poles with u running fastest.
    let surface = NurbsSurface::new([v.clone(), u.clone()], &points, &weights)?.transposed();
    let ranges = [u.range(), v.range()];
    let own = move |at: Vec2| within(ranges, at);
    let used = take(4)?;
    let corners = [0, 1].map(|end| own(Vec2::new(used[end], used[2 + end])).map(|x| x.clamp(0.0, 1.0)));
    let is_sound = (corners[1] - corners[0]).min() > 0.0;
    SurfaceRead::new(
        Surface::Nurbs(surface),
        Some(if is_sound { corners } else { [Vec2::zeros(), Vec2::repeat(1.0)] }),
        own,
    )
}

/// Bicubics by their coefficients, from the corner of each cell of a grid.
fn bicubic_surface(entity: &Entity) -> Result<SurfaceRead> {
    /// Of one cell. The file has a row and a column of cells more than the grid, which mean nothing.
    const COEFFICIENTS: usize = 48;
    let count = |index: usize| as_count(entity.number(index)?, "the number of spans", 1..=MAX_CURVE_POINTS);
    let [rows, columns] = [count(3)?, count(4)?];
    let counts = [rows, columns].map(|spans| 3 * spans + 1);
    ensure!(counts[0] * counts[1] <= MAX_SURFACE_POLES, "the surface has more than {MAX_SURFACE_POLES} poles");
    let breaks = [entity.numbers(5, rows + 1)?, entity.numbers(6 + rows, columns + 1)?];
    let mut points = vec![Vec3::zeros(); counts[0] * counts[1]];
    for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column))) {
        let numbers =
            entity.numbers(7 + rows + columns + COEFFICIENTS * (row * (columns + 1) + column), COEFFICIENTS)?;
        let [width, height] = [breaks[0][row + 1] - breaks[0][row], breaks[1][column + 1] - breaks[1][column]];
        let coefficient = |i: usize, j: usize| Vec3::from_fn(|axis, _| numbers[16 * axis + 4 * j + i]);
        let along_v = [0, 1, 2, 3].map(|i| cubic_points([0, 1, 2, 3].map(|j| coefficient(i, j)), height));
        for j in 0..4 {
            for (i, point) in cubic_points(along_v.map(|own| own[j]), width).into_iter().enumerate() {
                points[(3 * row + i) * counts[1] + 3 * column + j] = point;
            }
        }
    }
    let ranges = breaks.each_ref().map(|own| [own[0], own[own.len() - 1]]);
    let basis = |breaks: Vec<f64>| {
        let inner = breaks.iter().flat_map(|&knot| [knot; 3]);
        Basis { degree: 3, knots: [breaks[0]].into_iter().chain(inner).chain([breaks[breaks.len() - 1]]).collect() }
    };
    let surface = Surface::Nurbs(NurbsSurface::new(breaks.map(basis), &points, &[])?);
    SurfaceRead::new(surface, Some([Vec2::zeros(), Vec2::repeat(1.0)]), move |at| within(ranges, at))
}

/// Parameters as fractions of their ranges.
fn within(ranges: [[f64; 2]; 2], at: Vec2) -> Vec2 {
    Vec2::from_fn(|axis, _| (at[axis] - ranges[axis][0]) / (ranges[axis][1] - ranges[axis][0]))
}

/// Whether two curves have covered the same fraction of their lengths at every parameter.
fn keep_pace(first: &Curve, second: &Curve) -> bool {
    const STEPS: usize = 11;
    let curves = [first, second].map(Curve::to_piecewise);
    let covered = |t: f64| curves.each_ref().map(|curve| curve.length_between(0.0, t) / curve.length());
    steps(STEPS).map(covered).all(|[first, second]| (first - second).abs() < SIX_DIGITS)
}

/// The same curve, with its parameter in proportion to its length.
fn by_length(curve: &Curve) -> Curve {
    /// Halvings of a span, down to the last digits of a parameter.
    const BISECTIONS: usize = 44;
    if curve.points.len() == 2 {
        return Curve::bezier(curve.points.clone());
    }
    let pieces = curve.to_piecewise();
    let sites = pieces.parameters(pieces.spans().len().max(BISECTIONS));
    let mut lengths = vec![0.0];
    sites.windows(2).for_each(|own| lengths.push(lengths[lengths.len() - 1] + pieces.length_between(own[0], own[1])));
    let whole = lengths[lengths.len() - 1];
    let point = |fraction: f64| {
        let step = lengths.partition_point(|&length| length <= fraction * whole).clamp(1, sites.len() - 1) - 1;
        let halved = |[low, high]: [f64; 2], _| {
            let middle = (low + high) / 2.0;
            let is_short = lengths[step] + pieces.length_between(sites[step], middle) < fraction * whole;
            if is_short { [middle, high] } else { [low, middle] }
        };
        pieces.point((0..BISECTIONS).fold([sites[step], sites[step + 1]], halved)[0])
    };
    tracing::interpolated(point, vec![], |own, wanted| (own - wanted).norm() > SIX_DIGITS * whole)
}

/// The lines between points of equal parameter. Each curve is multiplied by the other's weights, unless both have the
/// same, so that those lines are evenly paced.
fn ruled(first: &Curve, second: &Curve) -> Result<NurbsSurface> {
    let curves = [first, second].map(Curve::to_piecewise);
    let mut breaks = [curves[0].breaks(), curves[1].breaks()].concat();
    breaks.sort_by(f64::total_cmp);
    breaks.dedup_by(|later, earlier| *later - *earlier < SAME_PARAMETER);
    let is_matched = first.weights == second.weights && (first.weights.is_empty() || first.basis == second.basis);
    let degree = if is_matched { first.degree().max(second.degree()) } else { first.degree() + second.degree() };
    let mut poles = vec![];
    let mut scale = 1.0;
    for ends in breaks.windows(2) {
        let spans = curves.each_ref().map(|curve| curve.restricted(ends[0], ends[1]).spans()[0].clone());
        let rows = [0, 1].map(|k| match is_matched {
            true => bernstein::elevate(&spans[k], degree),
            false => bernstein::product(&spans[k], &spans[1 - k].iter().map(|point| point.w).collect::<Vec<_>>()),
        });
        let skipped = usize::from(!poles.is_empty());
        poles.extend(
            (skipped..=degree).flat_map(|k| rows.each_ref().map(|row| homogeneous(project(row[k]), row[k].w * scale))),
        );
        scale *= rows[0][degree].w;
    }
    let along = Basis::clamped(degree, breaks[1..breaks.len() - 1].iter().flat_map(|&knot| vec![knot; degree]));
    let (points, weights): (Vec<Vec3>, Vec<f64>) = poles.into_iter().map(|pole| (project(pole), pole.w)).unzip();
    NurbsSurface::new([along, Basis::uniform(1, 1)], &points, &weights)
}
