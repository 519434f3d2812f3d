//! A loop's trim curves as openNURBS wants them: joined exactly, with a trim of its own along each pole, and exactly level
//! wherever they are nearly so, since each must say which line of the parameters it is on.

use crate::math::{Bounds, Curve, NurbsSurface, Vec2, Vec3, steps};

/// A trim that is narrower than this is level. openNURBS itself draws that line at an eighth of it.
const LEVEL: f64 = 1e-6;
/// Seams and poles lie on the border of the parameters to within this.
const NEAR_BORDER: f64 = 1e-3;
/// A border that is shorter than this fraction of its surface's diagonal is a pole.
const COLLAPSED: f64 = 1e-6;

pub struct Trim {
    /// In the direction of its loop.
    pub curve: Curve,
    /// The index of its coedge in the loop; `None` along a pole.
    pub coedge: Option<usize>,
    pub level: Option<Level>,
}

/// A line on which one parameter is constant.
#[derive(Clone, Copy, PartialEq)]
pub struct Level {
    pub axis: usize,
    pub value: f64,
}

impl Level {
    /// The one that all these points are within `allowed` of, if it is a border.
    fn on_border(points: &[Vec3], allowed: f64) -> Option<Self> {
        let borders = [0, 1].into_iter().flat_map(|axis| [0.0, 1.0].map(|value| Self { axis, value }));
        borders.into_iter().find(|own| points.iter().all(|point| (point[own.axis] - own.value).abs() <= allowed))
    }

    fn of(curve: &Curve, is_seam: bool) -> Option<Self> {
        let bounds = curve.bounds();
        let size = (bounds.max - bounds.min).xy();
        let inner = (size.min() <= LEVEL).then(|| Self { axis: size.imin(), value: bounds.center()[size.imin()] });
        let border = Self::on_border(&curve.points, if is_seam { NEAR_BORDER } else { LEVEL });
        border.filter(|own| own.axis == size.imin()).or(inner)
    }

    pub fn is_border(self) -> bool {
        self.value == 0.0 || self.value == 1.0
    }

    fn is_collapsed(self, surface: &NurbsSurface) -> bool {
        let points = steps(8).map(|t| surface.point(crate::geometry::on_line(self.axis, self.value, t)));
        Bounds::of(points).diagonal() <= COLLAPSED * Bounds::of(surface.control_points()).diagonal()
    }
}

/// `curves` follow each other round a loop, and `is_seam` tells those that the loop passes twice.
pub fn closed_loop(surface: &NurbsSurface, curves: Vec<Curve>, is_seam: impl Fn(usize) -> bool) -> Vec<Trim> {
    let mut trims = vec![];
    for (index, curve) in curves.iter().enumerate() {
        trims.push(Trim { curve: curve.clone(), coedge: Some(index), level: Level::of(curve, is_seam(index)) });
        let gap = vec![curve.end(), curves[(index + 1) % curves.len()].start()];
        let is_along = |own: &Level| (gap[1] - gap[0])[1 - own.axis].abs() > NEAR_BORDER;
        let sides = [0, 1].into_iter().flat_map(|axis| [0.0, 1.0].map(|value| Level { axis, value }));
        let mut sides = sides.filter(|own| gap.iter().all(|end| (end[own.axis] - own.value).abs() <= NEAR_BORDER));
        if let Some(pole) = sides.find(|own| is_along(own) && own.is_collapsed(surface)) {
            trims.push(Trim { curve: Curve::bezier(gap), coedge: None, level: Some(pole) });
        }
    }
    share_levels(&mut trims);
    let joint = |index: usize| {
        let [before, after] = [&trims[(index + trims.len() - 1) % trims.len()], &trims[index]];
        let mut joint: Vec2 = (before.curve.end() + after.curve.start()).xy() / 2.0;
        [before.level, after.level].into_iter().flatten().for_each(|Level { axis, value }| joint[axis] = value);
        joint.push(0.0)
    };
    let joints: Vec<Vec3> = (0..trims.len()).map(joint).collect();
    for (index, trim) in trims.iter_mut().enumerate() {
        let ends = [joints[index], joints[(index + 1) % joints.len()]];
        trim.curve =
            if trim.level.is_some() { Curve::bezier(ends.into()) } else { trim.curve.with_ends(ends[0], ends[1]) };
        // Joining can leave a trim level that was only nearly so.
        let size = (trim.curve.bounds().max - trim.curve.bounds().min).xy();
        if trim.level.is_none() && size.min() == 0.0 {
            trim.level = Level::of(&trim.curve, false);
        }
    }
    trims
}

/// Trims that run on along one line must agree about it to the last digit. A border has the say.
fn share_levels(trims: &mut [Trim]) {
    let count = trims.len();
    let forward = (0..2 * count).map(|k| [k % count, (k + 1) % count]);
    for [from, to] in forward.clone().chain(forward.rev().map(|[from, to]| [to, from])) {
        if let (Some(leading), Some(own)) = (trims[from].level, &mut trims[to].level)
            && leading.axis == own.axis
            && !own.is_border()
        {
            *own = leading;
        }
    }
}
