//! One curve on two surfaces, marched out both ways from a point until it closes, or leaves a surface or the ball.
//!
//! Each step predicts along the tangent and is corrected onto the curve. It is halved if the curve turns too far, or if it
//! may have leapt onto another branch. A *place* on a track is about the length along it from its starting point.

use super::pair::{Node, Pair, Rule};
use crate::geometry::ChartProjector;
use crate::math::precision::{MIN_DIVISOR, NEGLIGIBLE};
use crate::math::{Vec3, angle, bernstein, lerp, min_by_score, polygon, steps};

/// The most that the tangent turns in one step, in radians. A cubic between two nodes then strays by about 1e-5 of the step.
const MAX_TURN: f64 = 0.2;
/// The longest and the shortest step, as fractions of the ball's radius.
const LONGEST_STEP: f64 = 0.1;
const SHORTEST_STEP: f64 = 1e-7;
/// A step that turned by less than half of that is followed by one that is longer by this factor.
const STEP_GROWTH: f64 = 1.6;
/// Only a curve that winds in the noise of two surfaces has more nodes on one side.
const MAX_NODES: usize = 2000;
/// A curve lies within this fraction of a step from that step's chord.
const SAGITTA: f64 = 0.04;
/// Curves whose tangents differ by fewer radians run the same way.
const SAME_WAY: f64 = 0.1;
/// Where surfaces touch, some lines stay within the tolerance only briefly. One that is shorter than this fraction of the
/// longest, or than so many times the blur, is no curve of theirs.
const MIN_LENGTH_FRACTION: f64 = 0.3;
const MIN_BLURS: f64 = 8.0;
/// Of two that run the same way, the later rule's is taken only if it is this many times as long: the earlier are cleaner.
const MUCH_FARTHER: f64 = 1.5;
/// Newton's steps toward a nearest point. Curves that meet tangentially need the most.
const MAX_REFINEMENTS: usize = 30;
const BISECTIONS: usize = 50;

pub struct Track<'a> {
    pub(super) pair: Pair<'a>,
    rule: Rule,
    nodes: Vec<Node>,
    /// Of each node, rising.
    places: Vec<f64>,
    /// The last node of a closed track is its first again.
    is_closed: bool,
}

/// Where two tracks meet.
pub struct Meeting {
    pub point: Vec3,
    pub places: [f64; 2],
}

impl<'a> Track<'a> {
    /// The curves through a point that lies on both surfaces: one where they cross, and up to two where they touch. With a
    /// `hint`, only the one that runs that way, and in that direction.
    pub fn through(pair: Pair<'a>, point: Vec3, hint: Option<Vec3>) -> Vec<Self> {
        let mut starts = pair.starts(point, hint);
        let is_plain = matches!(starts[..], [(Rule::Crossing, _)]);
        starts.retain(|(_, node)| (node.point - point).norm() <= pair.blur());
        if let Some(hint) = hint {
            starts
                .iter_mut()
                .filter(|(_, node)| node.tangent.dot(&hint) < 0.0)
                .for_each(|(_, node)| *node = node.reversed());
            starts.retain(|(_, node)| is_plain || angle(node.tangent, hint) < SAME_WAY);
        }
        let all: Vec<Self> = starts.into_iter().map(|(rule, start)| Self::marched(pair, rule, start)).collect();
        let longest = all.iter().map(Self::length).fold(0.0, f64::max);
        let is_real = |track: &Self| match track.rule {
            Rule::Crossing => track.nodes.len() > 1 && (is_plain || track.length() > pair.blur()),
            _ => track.is_closed || hint.is_some() || track.length() > MIN_BLURS * pair.blur(),
        };
        let mut tracks: Vec<Self> = vec![];
        for track in all.into_iter().filter(|track| is_real(track) && track.length() > MIN_LENGTH_FRACTION * longest) {
            let way = track.tangent(0.0);
            match tracks.iter_mut().find(|other| other.tangent(0.0).cross(&way).norm() < SAME_WAY) {
                Some(other) if track.length() > MUCH_FARTHER * other.length() && !other.is_closed => *other = track,
                Some(_) => {}
                None => tracks.push(track),
            }
        }
        tracks
    }

    fn marched(pair: Pair<'a>, rule: Rule, start: Node) -> Self {
        let (ahead, is_closed) = march(&pair, rule, start);
        let behind = if is_closed { vec![start] } else { march(&pair, rule, start.reversed()).0 };
        let nodes: Vec<Node> = behind[1..].iter().rev().map(|node| node.reversed()).chain(ahead).collect();
        let mut places = vec![0.0];
        for ends in nodes.windows(2) {
            // The length of an arc over its chord.
            let stretch = 1.0 + angle(ends[0].tangent, ends[1].tangent).powi(2) / 24.0;
            places.push(places[places.len() - 1] + (ends[1].point - ends[0].point).norm() * stretch);
        }
        let origin = places[behind.len() - 1];
        Self { pair, rule, nodes, places: places.into_iter().map(|place| place - origin).collect(), is_closed }
    }

    /// The first and the last place.
    pub fn range(&self) -> [f64; 2] {
        [self.places[0], self.places[self.places.len() - 1]]
    }

    pub fn length(&self) -> f64 {
        self.range()[1] - self.range()[0]
    }

    /// The length of a closed track. Its places go on round it, both ways.
    pub fn period(&self) -> Option<f64> {
        self.is_closed.then(|| self.length())
    }

    /// How far its points may scatter: a valley is found only to within the tolerance.
    pub(super) fn noise(&self) -> f64 {
        if self.rule == Rule::Touching { self.pair.tolerance } else { 0.0 }
    }

    /// Points that tell it from another track, even one that it crosses.
    pub(super) fn probes(&self) -> impl Iterator<Item = Vec3> + '_ {
        let [first, last] = self.range();
        [0.31, 0.57, 0.83].into_iter().map(move |fraction| self.point(lerp(first, last, fraction)))
    }

    pub fn point(&self, place: f64) -> Vec3 {
        self.node(place).point
    }

    pub fn tangent(&self, place: f64) -> Vec3 {
        self.node(place).tangent
    }

    fn node(&self, place: f64) -> Node {
        let (estimate, step) = self.estimate(place);
        self.corrected(estimate, step)
    }

    /// The point of the curve that is level with a point close by it, which is about at this place.
    pub(super) fn settled(&self, point: Vec3, tangent: Vec3, place: f64) -> Vec3 {
        let (estimate, step) = self.estimate(place);
        let level = estimate.point + estimate.tangent * (point - estimate.point).dot(&estimate.tangent);
        let found = self.pair.settle(self.rule, point, tangent, estimate.feet);
        found.map(|node| node.point).filter(|found| (found - level).norm() < SAGITTA * step).unwrap_or(level)
    }

    /// Where the surfaces touch on a curve along which they cross, no correction can be trusted, and none is needed.
    fn corrected(&self, estimate: Node, step: f64) -> Node {
        let found = self.pair.settle(self.rule, estimate.point, estimate.tangent, estimate.feet);
        found.filter(|node| (node.point - estimate.point).norm() < SAGITTA * step).unwrap_or(estimate)
    }

    /// By the cubic between two nodes, with the length of that step.
    fn estimate(&self, place: f64) -> (Node, f64) {
        let [first, last] = self.range();
        let place = self.period().map_or(place.clamp(first, last), |period| first + (place - first).rem_euclid(period));
        let next = self.places.partition_point(|&other| other < place).clamp(1, self.places.len() - 1);
        let (from, to) = (self.nodes[next - 1], self.nodes[next]);
        let step = (self.places[next] - self.places[next - 1]).max(MIN_DIVISOR);
        let t = (place - self.places[next - 1]) / step;
        let cubic =
            [from.point, from.point + from.tangent * (step / 3.0), to.point - to.tangent * (step / 3.0), to.point];
        let tangent = from.tangent.lerp(&to.tangent, t).normalize();
        (Node { point: bernstein::evaluate(&cubic, t), tangent, ..if t < 0.5 { from } else { to } }, step)
    }

    fn chords(&self) -> impl Iterator<Item = ([Vec3; 2], [f64; 2])> + '_ {
        let chord = |(nodes, places): (&[Node], &[f64])| ([nodes[0].point, nodes[1].point], [places[0], places[1]]);
        self.nodes.windows(2).zip(self.places.windows(2)).map(chord)
    }

    fn clamped(&self, place: f64) -> f64 {
        if self.is_closed { place } else { place.clamp(self.range()[0], self.range()[1]) }
    }

    /// Where it passes within `reach` of a point, if it does.
    pub fn place_of(&self, point: Vec3, reach: f64) -> Option<f64> {
        let nearest = |(ends, [from, to]): ([Vec3; 2], [f64; 2])| {
            let foot = polygon::nearest_on_segment(ends, point);
            let distance = (foot - point).norm();
            (distance <= reach + SAGITTA * (to - from)).then(|| (distance, from + (foot - ends[0]).norm()))
        };
        let (_, mut place) = min_by_score(self.chords().filter_map(nearest), |found| found.0)?;
        for _ in 0..MAX_REFINEMENTS {
            let node = self.node(place);
            let next = self.clamped(place + (point - node.point).dot(&node.tangent));
            if (next - std::mem::replace(&mut place, next)).abs() < NEGLIGIBLE * self.pair.ball.radius {
                break;
            }
        }
        ((self.point(place) - point).norm() <= reach).then_some(place)
    }

    /// Where it passes within `reach` of another track.
    pub fn meetings(&self, other: &Self, reach: f64) -> Vec<Meeting> {
        let mut found: Vec<Meeting> = vec![];
        for (own, [from, to]) in self.chords() {
            for (theirs, [start, end]) in other.chords() {
                let [s, t] = polygon::nearest_between(own, theirs);
                let near = own[0].lerp(&own[1], s);
                let slack = reach + SAGITTA * ((to - from) + (end - start));
                let is_new = |point: Vec3, apart: f64| found.iter().all(|known| (known.point - point).norm() > apart);
                if (near - theirs[0].lerp(&theirs[1], t)).norm() <= slack
                    && is_new(near, slack)
                    && let Some(meeting) = self.meeting_near(other, [lerp(from, to, s), lerp(start, end, t)], reach)
                    && is_new(meeting.point, self.pair.blur())
                {
                    found.push(meeting);
                }
            }
        }
        found
    }

    /// Each step goes to where the two tangents pass each other.
    fn meeting_near(&self, other: &Self, mut places: [f64; 2], reach: f64) -> Option<Meeting> {
        let longest = LONGEST_STEP * self.pair.ball.radius;
        for _ in 0..MAX_REFINEMENTS {
            let (own, theirs) = (self.node(places[0]), other.node(places[1]));
            let (way, normal) = (theirs.point - own.point, own.tangent.cross(&theirs.tangent));
            let advance =
                |tangent: Vec3| way.cross(&tangent).dot(&normal) / (normal.norm_squared() + NEGLIGIBLE * NEGLIGIBLE);
            let [ahead, behind] =
                [theirs.tangent, own.tangent].map(|tangent| advance(tangent).clamp(-longest, longest));
            let next = [self.clamped(places[0] + ahead), other.clamped(places[1] + behind)];
            let moved = (next[0] - places[0]).abs() + (next[1] - places[1]).abs();
            places = next;
            if moved < NEGLIGIBLE * self.pair.ball.radius {
                break;
            }
        }
        let point = self.point(places[0]);
        let place = other.place_of(point, reach)?;
        Some(Meeting { point: point.lerp(&other.point(place), 0.5), places: [places[0], place] })
    }

    /// The places at which it passes through a third surface.
    pub fn piercings(&self, surface: &ChartProjector) -> Vec<f64> {
        let is_above = |point: Vec3| surface.project(point, None).height(point) > 0.0;
        let sides: Vec<bool> = self.nodes.iter().map(|node| is_above(node.point)).collect();
        let root = |k: usize| {
            let [mut from, mut to] = [self.places[k], self.places[k + 1]];
            for _ in 0..BISECTIONS {
                let middle = (from + to) / 2.0;
                *if is_above(self.point(middle)) == sides[k] { &mut from } else { &mut to } = middle;
            }
            from
        };
        let roots = (0..sides.len() - 1).filter(|&k| sides[k] != sides[k + 1]).map(root);
        roots.filter(|&place| surface.holds(&[self.point(place)], self.pair.tolerance)).collect()
    }

    /// The angle that it turns through between two places, roughly.
    pub(super) fn turning(&self, [from, to]: [f64; 2]) -> f64 {
        let tangents: Vec<Vec3> = steps(self.nodes.len()).map(|t| self.estimate(lerp(from, to, t)).0.tangent).collect();
        tangents.windows(2).map(|pair| angle(pair[0], pair[1])).sum()
    }
}

impl Node {
    fn reversed(self) -> Self {
        Self { tangent: -self.tangent, sine: -self.sine, ..self }
    }
}

/// The nodes from `start` on, and whether they come back to it.
fn march(pair: &Pair, rule: Rule, start: Node) -> (Vec<Node>, bool) {
    let radius = pair.ball.radius;
    let mut nodes = vec![start];
    let mut step = LONGEST_STEP * radius / 4.0;
    while step > SHORTEST_STEP * radius && nodes.len() < MAX_NODES {
        let last = nodes[nodes.len() - 1];
        let predicted = last.point + last.tangent * step;
        let follows = |next: &Node| {
            // A change of sign is a crossing of two curves, or a leap between two that nearly cross. Within the blur
            // there is no difference.
            let may_have_leapt = rule == Rule::Crossing && last.sine * next.sine < 0.0 && step > pair.blur();
            angle(last.tangent, next.tangent) < MAX_TURN
                && (next.point - predicted).norm() < MAX_TURN * step
                && !may_have_leapt
        };
        let Some(next) = pair.settle(rule, predicted, last.tangent, last.feet).filter(follows) else {
            step /= 2.0;
            continue;
        };
        let passes_start = || {
            let ahead = (start.point - last.point).dot(&last.tangent);
            let level = (ahead > 0.0 && ahead <= step)
                .then(|| pair.settle(rule, last.point + last.tangent * ahead, last.tangent, last.feet));
            let is_near = (polygon::nearest_on_segment([last.point, next.point], start.point) - start.point).norm()
                < SAGITTA * step;
            is_near
                && angle(last.tangent, start.tangent) < 2.0 * MAX_TURN
                && level.is_some_and(|level| level.is_none_or(|level| (level.point - start.point).norm() < pair.blur()))
        };
        if nodes.len() > 2 && passes_start() {
            nodes.push(start);
            return (nodes, true);
        }
        if angle(last.tangent, next.tangent) < MAX_TURN / 2.0 {
            step = (STEP_GROWTH * step).min(LONGEST_STEP * radius);
        }
        nodes.push(next);
        if !pair.ball.contains(next.point) {
            break;
        }
    }
    (nodes, false)
}
