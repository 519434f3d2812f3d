//! Splines as runs of Bézier spans: the form in which they are quick to evaluate, join, add and multiply.

use super::precision::{LAST_DIGIT, MIN_DIVISOR, NEGLIGIBLE, ROUNDING, SAME_PARAMETER, SIX_DIGITS, SLIGHT_ROUNDING};
use super::{Basis, Bounds, Curve, Vec3, Vec4, angle, bernstein, largest, lerp, project, steps, unit};

/// Breaks nearer than this are one.
const SAME_BREAK: f64 = 1e-8;
/// A span this much narrower than its neighbour tells nothing about how smoothly they meet.
const SLIVER: f64 = 1e-2;
/// The most parts that a measure divides a curve into, so that an absurdly long one cannot use up the memory.
const MAX_PARTS: usize = 20_000;
/// The parameter width that keeps the speed going is taken if it is within these multiples of the part's length,
const SOUND_WIDTHS: std::ops::Range<f64> = 0.4..2.5;
/// unless the part then ends at this speed or more, and has less than this fraction of its length.
const RACING: f64 = 2.0;
const CROWDED: f64 = 0.9;
/// Where a curve stops, its tangent is the chord over this step each way, and its bend is taken this far toward the span's
/// middle.
const STALL_STEP: f64 = 1e-3;
const STALL_FRACTION: f64 = 0.1;
/// A measure that is whole but for this much gets no further part.
const SPARE_MEASURE: f64 = 0.01;
/// Newton steps toward a closest point; the least curvature of the distance that they assume, beside 1 on the curve, which
/// keeps them downhill near a center of curvature; and the fractions of a step that are tried until one gains.
const CLOSEST_POINT_STEPS: usize = 20;
const MIN_SLOPE: f64 = 0.25;
const STEP_FRACTIONS: [f64; 3] = [1.0, 0.5, 0.1];
/// A break further off than this in the parameter is no neighbour, even where the curve comes back to it.
const FARTHEST_SNAP: f64 = 0.05;

/// A rational spline over [0, 1], of points or of vectors, whose spans all have one degree.
#[derive(Clone, Debug, PartialEq)]
pub struct Piecewise {
    breaks: Vec<f64>,
    spans: Vec<Vec<Vec4>>,
    rational: bool,
}

impl Piecewise {
    pub fn new(breaks: Vec<f64>, mut spans: Vec<Vec<Vec4>>) -> Self {
        let count = spans.iter().map(Vec::len).max().unwrap_or(1);
        for span in spans.iter_mut().filter(|span| span.len() < count) {
            *span = bernstein::elevate(span, count - 1);
        }
        let rational =
            spans.iter().any(|span| span.iter().any(|point| (point.w / span[0].w - 1.0).abs() > SLIGHT_ROUNDING));
        let mut weight = 1.0;
        for span in &mut spans {
            // Scaling a span changes nothing, so the weight function can be made continuous.
            let scale = weight / span[0].w;
            span.iter_mut()
                .for_each(|point| *point = if rational { *point * scale } else { project(*point).push(1.0) });
            weight = span[count - 1].w;
        }
        Self { breaks, spans, rational }
    }

    fn polynomial(breaks: Vec<f64>, spans: impl Iterator<Item = Vec<Vec3>>) -> Self {
        Self::new(breaks, spans.map(|span| span.iter().map(|point| point.push(1.0)).collect()).collect())
    }

    pub fn bezier(points: &[Vec3]) -> Self {
        Self::polynomial(vec![0.0, 1.0], std::iter::once(points.to_vec()))
    }

    /// The parts end to end, part `k` running from `joints[k]` to `joints[k + 1]`.
    pub fn joined(parts: Vec<Self>, joints: &[f64]) -> Self {
        let mut breaks = vec![0.0];
        let mut spans = vec![];
        for (part, ends) in parts.into_iter().zip(joints.windows(2)) {
            breaks.extend(part.breaks[1..].iter().map(|&t| lerp(ends[0], ends[1], t)));
            spans.extend(part.spans);
        }
        Self::new(breaks, spans)
    }

    /// Joints for [`Self::joined`] at which the speed does not jump, since a jump would crease a patch. Where that
    /// would crowd the parameter into one part, lengths decide instead.
    pub fn even_joints(parts: &[Self]) -> Vec<f64> {
        if parts.len() == 1 {
            return vec![0.0, 1.0];
        }
        let mut widths = vec![parts[0].length().max(MIN_DIVISOR)];
        for pair in parts.windows(2) {
            let matching = widths[widths.len() - 1] * pair[1].velocity(0.0).norm() / pair[0].velocity(1.0).norm();
            let length = pair[1].length().max(MIN_DIVISOR);
            let final_speed = pair[1].velocity(1.0).norm() / matching;
            widths.push(
                if SOUND_WIDTHS.contains(&(matching / length)) && (final_speed < RACING || matching > CROWDED * length)
                {
                    matching
                } else {
                    length
                },
            );
        }
        let least = SAME_PARAMETER * widths.iter().sum::<f64>();
        let mut joints = vec![0.0];
        widths.iter().for_each(|width| joints.push(joints[joints.len() - 1] + width.max(least)));
        joints.iter().map(|joint| joint / joints[parts.len()]).collect()
    }

    pub fn degree(&self) -> usize {
        self.spans[0].len() - 1
    }

    pub fn is_rational(&self) -> bool {
        self.rational
    }

    pub fn breaks(&self) -> &[f64] {
        &self.breaks
    }

    pub fn spans(&self) -> &[Vec<Vec4>] {
        &self.spans
    }

    pub fn control_points(&self) -> impl Iterator<Item = Vec3> + '_ {
        self.spans.iter().flatten().copied().map(project)
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.control_points())
    }

    #[inline]
    pub fn span_at(&self, t: f64) -> usize {
        self.breaks[1..self.spans.len()].partition_point(|&knot| knot <= t)
    }

    #[inline]
    pub fn homogeneous(&self, t: f64) -> Vec4 {
        let k = self.span_at(t);
        bernstein::evaluate(&self.spans[k], (t - self.breaks[k]) / (self.breaks[k + 1] - self.breaks[k]))
    }

    #[inline]
    pub fn point(&self, t: f64) -> Vec3 {
        let point = self.homogeneous(t);
        if self.rational { project(point) } else { point.xyz() }
    }

    /// The point and the first two derivatives.
    #[inline]
    pub fn derivatives(&self, t: f64) -> [Vec3; 3] {
        self.span_derivatives(self.span_at(t), t)
    }

    #[inline]
    pub fn span_derivatives(&self, k: usize, t: f64) -> [Vec3; 3] {
        let rate = 1.0 / (self.breaks[k + 1] - self.breaks[k]);
        let [p, dp, ddp] = bernstein::derivatives(&self.spans[k], (t - self.breaks[k]) * rate);
        let dp = dp * rate;
        let ddp = ddp * (rate * rate);
        if !self.rational {
            return [p.xyz(), dp.xyz(), ddp.xyz()];
        }
        let point = project(p);
        let first = (dp.xyz() - point * dp.w) / p.w;
        [point, first, (ddp.xyz() - first * (2.0 * dp.w) - point * ddp.w) / p.w]
    }

    pub fn velocity(&self, t: f64) -> Vec3 {
        self.derivatives(t)[1]
    }

    /// The unit tangent; where the curve stops, as at a doubled control point, that of a chord nearby.
    pub fn tangent(&self, t: f64) -> Vec3 {
        self.point_and_tangent(t).1
    }

    #[inline]
    pub fn point_and_tangent(&self, t: f64) -> (Vec3, Vec3) {
        let [point, first, second] = self.derivatives(t);
        if first.norm_squared() > NEGLIGIBLE * NEGLIGIBLE * second.norm_squared() {
            return (point, unit(first));
        }
        (point, unit(self.point((t + STALL_STEP).min(1.0)) - self.point((t - STALL_STEP).max(0.0))))
    }

    /// Parameters that take in every break, with at least `count` steps over the whole.
    pub fn parameters(&self, count: usize) -> Vec<f64> {
        let least = if self.degree() == 1 { 1 } else { 2 };
        let inner = self.breaks.windows(2).flat_map(|ends| {
            let count = (((ends[1] - ends[0]) * count as f64 - SIX_DIGITS).ceil() as usize).max(least);
            steps(count).skip(1).map(|t| lerp(ends[0], ends[1], t))
        });
        let mut parameters = Vec::with_capacity(1 + count + least * self.spans.len());
        parameters.push(0.0);
        inner.for_each(|t| parameters.push(t));
        parameters
    }

    /// Parameters from 0 to 1 that cut the curve into at least `least` parts of equal measure, none above 1. The
    /// measure of a stretch is a sum of multiples of its length and of the angle that it turns through.
    pub fn divided(&self, measure: impl Fn(f64, f64) -> f64, least: usize) -> Vec<f64> {
        let fine = self.parameters(if self.degree() == 1 { 1 } else { 32.max(4 * self.spans.len()) });
        let stations: Vec<(Vec3, Vec3)> = fine.iter().map(|&t| self.point_and_tangent(t)).collect();
        let mut totals = vec![0.0];
        for pair in stations.windows(2) {
            let step = measure((pair[1].0 - pair[0].0).norm(), angle(pair[0].1, pair[1].1));
            totals.push(totals[totals.len() - 1] + step.max(ROUNDING));
        }
        let total = totals[totals.len() - 1];

        let count = ((total - SPARE_MEASURE).ceil() as usize).min(MAX_PARTS).max(least);
        let parameter = |fraction: f64| {
            let k = totals.partition_point(|&before| before < fraction * total).clamp(1, totals.len() - 1);
            lerp(fine[k - 1], fine[k], (fraction * total - totals[k - 1]) / (totals[k] - totals[k - 1]))
        };
        steps(count).map(parameter).collect()
    }

    /// The curvature vector: toward the center of the osculating circle, and as long as its radius is short.
    pub fn bend(&self, t: f64) -> Vec3 {
        self.span_bend(self.span_at(t), t)
    }

    /// The same within span `k`. Where the curve stops, as at a doubled control point, it is taken a little way on.
    pub fn span_bend(&self, k: usize, t: f64) -> Vec3 {
        let [_, mut velocity, mut acceleration] = self.span_derivatives(k, t);
        if velocity.norm_squared() <= ROUNDING * acceleration.norm_squared() {
            [_, velocity, acceleration] =
                self.span_derivatives(k, lerp(t, (self.breaks[k] + self.breaks[k + 1]) / 2.0, STALL_FRACTION));
        }
        super::reject(acceleration, unit(velocity)) / velocity.norm_squared().max(MIN_DIVISOR)
    }

    pub fn polyline(&self, count: usize) -> Vec<Vec3> {
        self.parameters(count).iter().map(|&t| self.point(t)).collect()
    }

    /// Points among which are those furthest along each axis, either way: samples, and between them the places where a
    /// coordinate turns back, by bisection.
    #[cfg(feature = "gui")]
    pub fn extremes(&self) -> Vec<Vec3> {
        let parameters = self.parameters(16);
        let mut points: Vec<Vec3> = parameters.iter().map(|&t| self.point(t)).collect();
        for (pair, axis) in parameters.windows(2).flat_map(|pair| (0..3).map(move |axis| (pair, axis))) {
            let rises = |t: f64| self.velocity(t)[axis] > 0.0;
            let halve = |[from, to]: [f64; 2], _| {
                let middle = (from + to) / 2.0;
                if rises(middle) == rises(from) { [middle, to] } else { [from, middle] }
            };
            if rises(pair[0]) != rises(pair[1]) {
                points.push(self.point((0..24).fold([pair[0], pair[1]], halve)[0]));
            }
        }
        points
    }

    /// The length between two parameters, to about a part in a million.
    pub fn length_between(&self, from: f64, to: f64) -> f64 {
        let ranges = self.breaks.windows(2).map(|span| [span[0].max(from), span[1].min(to)]);
        ranges.filter(|[a, b]| a < b).map(|range| super::integral(|t| self.velocity(t).norm(), range, 8)).sum()
    }

    /// The length of an inscribed polyline: quicker, and good to a percent.
    pub fn length(&self) -> f64 {
        self.polyline(16).windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum()
    }

    /// The total angle that the tangent turns through, to the very ends.
    pub fn tangent_turning(&self) -> f64 {
        let tangents: Vec<Vec3> = self.parameters(12).iter().map(|&t| self.tangent(t)).collect();
        tangents.windows(2).map(|pair| angle(pair[0], pair[1])).sum()
    }

    /// The same between the chords of a polyline, which is somewhat less.
    pub fn turning(&self) -> f64 {
        self.polyline(12).windows(3).map(|three| angle(three[1] - three[0], three[2] - three[1])).sum()
    }

    /// The parameter of the point nearest to `target`.
    pub fn closest(&self, target: Vec3) -> f64 {
        let coarse = super::min_by_score(self.parameters(48), |&t| (self.point(t) - target).norm_squared());
        let t = self.closest_from(target, coarse.unwrap_or(0.0));
        // A closed curve goes on at its other end.
        let distance = |t: f64| (self.point(t) - target).norm();
        if (t == 0.0 || t == 1.0) && (self.point(1.0 - t) - self.point(t)).norm() < distance(t) {
            return super::min_by_score([t, self.closest_from(target, 1.0 - t)], |&t| distance(t)).unwrap_or(t);
        }
        t
    }

    /// The same, searching only downhill from `t`.
    pub fn closest_from(&self, target: Vec3, mut t: f64) -> f64 {
        for _ in 0..CLOSEST_POINT_STEPS {
            let [point, first, second] = self.derivatives(t);
            let miss = point - target;
            let slope =
                (first.norm_squared() + miss.dot(&second)).max(MIN_SLOPE * first.norm_squared()).max(MIN_DIVISOR);
            let step = -miss.dot(&first) / slope;
            let trials = STEP_FRACTIONS.map(|fraction| (t + fraction * step).clamp(0.0, 1.0));
            match trials.into_iter().find(|&next| (self.point(next) - target).norm() < miss.norm()) {
                Some(next) => t = next,
                None => break,
            }
        }
        t
    }

    /// The break within `reach` of the point at `t`, or else `t`. Cutting just beside a break would leave a sliver of
    /// a span, whose derivatives are all rounding.
    pub fn snapped(&self, t: f64, reach: f64) -> f64 {
        let near = |&knot: &f64| {
            knot > 0.0
                && knot < 1.0
                && (knot - t).abs() < FARTHEST_SNAP
                && (self.point(knot) - self.point(t)).norm() <= reach
        };
        super::min_by_score(self.breaks[self.span_at(t)..][..2].iter().copied().filter(near), |knot| (knot - t).abs())
            .unwrap_or(t)
    }

    /// The largest distance between points of the same parameter.
    pub fn distance(&self, other: &Self) -> f64 {
        largest(self.parameters(64).into_iter().map(|t| (self.point(t) - other.point(t)).norm()))
    }

    pub fn reversed(&self) -> Self {
        let spans = self.spans.iter().rev().map(|span| span.iter().rev().copied().collect());
        Self::new(self.breaks.iter().rev().map(|t| 1.0 - t).collect(), spans.collect())
    }

    pub fn reversed_if(self, reverse: bool) -> Self {
        if reverse { self.reversed() } else { self }
    }

    /// The image under an affine map.
    pub fn mapped(&self, map: impl Fn(Vec3) -> Vec3) -> Self {
        let image = |point: &Vec4| super::homogeneous(map(project(*point)), point.w);
        let spans = self.spans.iter().map(|span| span.iter().map(image).collect()).collect();
        Self { breaks: self.breaks.clone(), spans, rational: self.rational }
    }

    /// The coefficients between two parameters that lie in one span.
    fn span_between(&self, from: f64, to: f64) -> Vec<Vec4> {
        let k = self.span_at((from + to) / 2.0);
        let local = |t: f64| (t - self.breaks[k]) / (self.breaks[k + 1] - self.breaks[k]);
        bernstein::segment(&self.spans[k], local(from), local(to))
    }

    /// The part from one parameter to another, backwards if `to < from`.
    pub fn restricted(&self, from: f64, to: f64) -> Self {
        if to < from {
            return self.restricted(to, from).reversed();
        }
        let inner = self.breaks.iter().copied().filter(|&t| t > from + SAME_BREAK && t < to - SAME_BREAK);
        let cuts: Vec<f64> = std::iter::once(from).chain(inner).chain([to]).collect();
        let spans = cuts.windows(2).map(|ends| self.span_between(ends[0], ends[1])).collect();
        Self::new(cuts.iter().map(|t| (t - from) / (to - from)).collect(), spans)
    }

    /// The sum of two polynomial splines.
    pub fn plus(&self, other: &Self) -> Self {
        let mut breaks = [&self.breaks[..], &other.breaks[..]].concat();
        breaks.sort_by(f64::total_cmp);
        breaks.dedup_by(|later, earlier| *later - *earlier < SAME_BREAK);
        let last = breaks.len() - 1;
        breaks[last] = 1.0;
        let degree = self.degree().max(other.degree());
        let spans = breaks.windows(2).map(|ends| {
            let [a, b] = [self, other].map(|term| bernstein::elevate(&term.span_between(ends[0], ends[1]), degree));
            a.iter().zip(&b).map(|(a, b)| (a + b).xyz()).collect()
        });
        Self::polynomial(breaks.clone(), spans)
    }

    /// The product of a polynomial spline and a polynomial given by Bernstein coefficients.
    pub fn times(&self, factor: &[f64]) -> Self {
        let spans = self.spans.iter().zip(self.breaks.windows(2)).map(|(span, ends)| {
            bernstein::product(span, &bernstein::segment(factor, ends[0], ends[1])).iter().map(Vec4::xyz).collect()
        });
        Self::polynomial(self.breaks.clone(), spans)
    }

    /// A polynomial field along the tangent: the derivative, times the squared weight if there is one.
    pub fn tangent_field(&self) -> Self {
        let spans = self.spans.iter().zip(self.breaks.windows(2)).map(|(span, ends)| {
            let (points, weights): (Vec<Vec3>, Vec<f64>) = span.iter().map(|point| (point.xyz(), point.w)).unzip();
            let mut field = bernstein::derivative(&points);
            if self.rational {
                let other = bernstein::product(&points, &bernstein::derivative(&weights));
                field = bernstein::product(&field, &weights).iter().zip(other).map(|(a, b)| a - b).collect();
            }
            bernstein::elevate(&field, 1).iter().map(|vector| vector / (ends[1] - ends[0])).collect()
        });
        let mut field = Self::polynomial(self.breaks.clone(), spans);
        // Where the speed jumps the direction does not, so the mean keeps the field both tangent and unbroken.
        let last = field.degree();
        for k in 1..field.spans.len() {
            let middle = (field.spans[k - 1][last] + field.spans[k][0]) / 2.0;
            field.spans[k - 1][last] = middle;
            field.spans[k][0] = middle;
        }
        field
    }

    /// Control points of the nearest Bézier curve with the same ends and, from degree 3, end derivatives.
    pub fn to_bezier(&self, degree: usize) -> Vec<Vec3> {
        self.nearest_bezier(degree, degree >= 3)
    }

    pub fn nearest_bezier(&self, degree: usize, keep_end_derivatives: bool) -> Vec<Vec3> {
        if self.spans.len() == 1 && !self.rational && self.degree() <= degree {
            return bernstein::elevate(&self.control_points().collect::<Vec<_>>(), degree);
        }
        let ([start, first, _], [end, last, _]) = (self.derivatives(0.0), self.derivatives(1.0));
        let head = [start, start + first / degree as f64];
        let tail = [end - last / degree as f64, end];
        let kept = 1 + usize::from(keep_end_derivatives);
        let samples: Vec<_> = steps(8 * degree).map(|t| (t, self.point(t))).collect();
        Basis::uniform(degree, 1).fit(&samples, &head[..kept], &tail[2 - kept..])
    }

    /// The degree, if the spans are all one polynomial.
    pub fn bezier_degree(&self) -> Option<usize> {
        let seamless = || (1..self.spans.len()).all(|k| self.continuity(k) == self.degree());
        (!self.rational && seamless()).then_some(self.degree())
    }

    /// How many derivatives of the homogeneous curve agree at inner break `k`, up to the degree.
    pub fn continuity(&self, k: usize) -> usize {
        /// Differences of high order magnify rounding to this fraction.
        const NOISE: f64 = 1e-11;
        let widths = [self.breaks[k] - self.breaks[k - 1], self.breaks[k + 1] - self.breaks[k]];
        let narrow = widths[0].min(widths[1]);
        let [mut left, mut right] = [&self.spans[k - 1], &self.spans[k]].map(Vec::clone);
        let reach = largest(left.iter().chain(&right).map(|point| (point - right[0]).xyz().norm()));
        let noise = NOISE * reach + LAST_DIGIT * right[0].xyz().norm();
        for order in 1..=self.degree() {
            let differences = |span: &[Vec4], width: f64| -> Vec<Vec4> {
                span.windows(2).map(|pair| (pair[1] - pair[0]) * (narrow / width / 2.0)).collect()
            };
            left = differences(&left, widths[0]);
            right = differences(&right, widths[1]);
            let jump = left[left.len() - 1] - right[0];
            if jump.xyz().norm() > noise || jump.w.abs() > NOISE {
                return order - 1;
            }
        }
        self.degree()
    }

    /// The same spline as a NURBS curve, with knots no more multiple than its smoothness needs.
    pub fn to_curve(&self) -> Curve {
        let degree = self.degree();
        if self.spans.len() == 1 {
            return Curve::from_homogeneous(Basis::uniform(degree, 1), &self.spans[0]);
        }
        // Beside a sliver of a span, a jump in the derivatives is lost in rounding.
        let is_by_sliver = |k: usize| {
            let [before, after] = [k - 1, k].map(|span| self.breaks[span + 1] - self.breaks[span]);
            before.min(after) < SLIVER * before.max(after)
        };
        let multiplicity = |k: usize| if is_by_sliver(k) { degree } else { degree - self.continuity(k) };
        let inner = (1..self.spans.len()).flat_map(|k| std::iter::repeat_n(self.breaks[k], multiplicity(k)));
        let basis = Basis::clamped(degree, inner);
        let sites = basis.grevilles();
        let mut points: Vec<Vec4> = sites.iter().map(|&t| self.homogeneous(t)).collect();
        basis.interpolator(&sites).solve(&mut points);
        Curve::from_homogeneous(basis, &points)
    }
}
