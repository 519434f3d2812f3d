use super::*;

fn random_curve(rng: &mut fastrand::Rng) -> Curve {
    let degree = rng.usize(1..6);
    let count = degree + 1 + rng.usize(0..5);
    let knots = (0..count + degree + 1).map(|k| k as f64 - 2.0 + 0.8 * rng.f64()).collect();
    let points = (0..count).map(|_| Vec3::from_fn(|_, _| rng.f64())).collect();
    let weights = if rng.bool() { vec![] } else { (0..count).map(|_| 0.5 + rng.f64()).collect() };
    Curve::new(degree, knots, points, weights).unwrap()
}

#[test]
fn an_unclamped_uniform_cubic_starts_at_the_known_mean() {
    let points = [0.0, 6.0, 18.0, 12.0].map(|x| Vec3::new(x, 0.0, 0.0));
    let curve = Curve::new(3, (0..8).map(f64::from).collect(), points.into(), vec![]).unwrap();
    assert!((curve.start().x - (0.0 + 4.0 * 6.0 + 18.0) / 6.0).abs() < 1e-14);
    assert!((curve.end().x - (6.0 + 4.0 * 18.0 + 12.0) / 6.0).abs() < 1e-14);
}

#[test]
fn trimming_refining_and_converting_keep_the_curve() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let curve = random_curve(&mut rng);
        let t = rng.f64();
        let pieces = curve.to_piecewise();
        let same = [
            pieces.point(t),
            pieces.to_curve().point(t),
            pieces.restricted(1.0, 0.0).point(1.0 - t),
            curve.reversed().point(1.0 - t),
            curve.with_knot(0.37).point(t),
            curve.trimmed(t / 2.0, (1.0 + t) / 2.0).point(t),
            curve.at_least_cubic().point(t),
        ];
        assert!(same.iter().all(|point| (point - curve.point(t)).norm() < 1e-11), "{curve:?} at {t}: {same:?}");
    }
}

#[test]
fn curve_derivatives_agree_with_finite_differences() {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..200 {
        let curve = random_curve(&mut rng).to_piecewise();
        let t = 0.01 + 0.98 * rng.f64();
        let step = 1e-6;
        let [_, first, second] = curve.derivatives(t);
        let ahead = curve.derivatives(t + step);
        let behind = curve.derivatives(t - step);
        assert!(((ahead[0] - behind[0]) / (2.0 * step) - first).norm() < 1e-6 * (1.0 + first.norm()));
        assert!(((ahead[1] - behind[1]) / (2.0 * step) - second).norm() < 1e-6 * (1.0 + second.norm()));
    }
}

#[test]
fn arcs_lie_on_their_circle_and_their_tangent_field_along_it() {
    let arc = shapes::arc(Vec3::zeros(), Vec3::x() * 3.0, Vec3::y() * 3.0, 0.5, 5.0).unwrap().to_piecewise();
    for t in steps(50) {
        assert!((arc.point(t).norm() - 3.0).abs() < 1e-14);
        assert!(angle(arc.tangent_field().point(t), Vec3::z().cross(&arc.point(t))) < 1e-13);
    }
    assert!((arc.point(1.0) - Vec3::new(5f64.cos(), 5f64.sin(), 0.0) * 3.0).norm() < 1e-14);
}

#[test]
fn a_closed_curve_through_points_has_no_corner() {
    let points = [(0.0, 0.0), (4.0, 1.0), (5.0, 5.0), (-1.0, 3.0), (0.0, 0.0)].map(|(x, y)| Vec3::new(x, y, 0.0));
    let curve = shapes::through(&points).unwrap().to_piecewise();
    assert!((curve.velocity(0.0) - curve.velocity(1.0)).norm() < 1e-10);
    assert!(points.iter().all(|&point| (curve.point(curve.closest(point)) - point).norm() < 1e-7));
}

#[test]
fn a_sliver_of_a_span_does_not_hide_a_knot() {
    let points = [0.0, 1.0, 3.0, 2.0, -1.0, 4.0].iter().zip(0..).map(|(&y, x)| Vec3::new(f64::from(x), y, 0.0));
    let pieces = Curve::polynomial(Basis::clamped(3, [0.5, 0.500_001]), points.collect()).to_piecewise();
    assert!(pieces.to_curve().to_piecewise().distance(&pieces) < 1e-9);
}

#[test]
fn arcs_of_circles_and_ellipses_are_recognised() {
    let rng = &mut fastrand::Rng::with_seed(3);
    for round in 0..200 {
        let center = crate::schemes::tests::jitter(rng, 100.0);
        let x = unit(crate::schemes::tests::jitter(rng, 1.0)) * 7.0;
        let ratio = if round % 2 == 0 { 1.0 } else { 0.2 + 0.7 * rng.f64() };
        let start = 6.0 * rng.f64();
        let sweep = 0.05 + 6.2 * rng.f64();
        let curve = shapes::arc(center, x, any_perpendicular(x) * (7.0 * ratio), start, start + sweep)
            .unwrap()
            .trimmed(0.1, 1.0)
            .reversed();
        let arc = EllipticArc::of(&curve).unwrap();
        assert!(
            (arc.center - center).norm() < 1e-6
                && (arc.y.norm() - 7.0 * ratio).abs() < 1e-6
                && arc.is_circular() == (ratio == 1.0)
        );
        assert!(
            (arc.point(arc.start) - curve.start()).norm() + (arc.point(arc.start + arc.sweep) - curve.end()).norm()
                < 1e-7
        );
    }
}
