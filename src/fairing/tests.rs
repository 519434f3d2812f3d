//! The solver's quick ways, each against a slow and plain one.

use fastrand::Rng;

use super::energy::Energy;
use super::equations::{Directions, NormalMatrix};
use super::iterate::Iterate;
use super::refine::SECOND_FIRMNESS;
use super::residuals::{Grip, Jacobian, Residuals};
use super::*;
use crate::fields;
use crate::geometry::functions::DEGREE;
use crate::geometry::{Quintic, Reached};
use crate::math::{Basis, Vec2, largest};
use crate::model::FaceId;
use crate::model::tests::case_in;
use crate::schemes::Scheme;
use crate::schemes::tests::jitter;

/// A net of 9 × 8 poles over the unit square, each moved by up to `roughness`.
fn rough_net(rng: &mut Rng, roughness: f64) -> Quintic {
    let [u, v] = [4, 3].map(|spans| Basis::uniform(DEGREE, spans));
    let flat = u.grevilles().into_iter().flat_map(|x| v.grevilles().into_iter().map(move |y| Vec3::new(x, y, 0.0)));
    let poles = flat.map(|pole| pole + jitter(rng, roughness)).collect();
    Quintic::new(u, v, poles)
}

#[test]
fn more_knots_leave_the_surface_as_it_is() {
    let rng = &mut Rng::with_seed(1);
    let net = rough_net(rng, 0.3);
    let finer = net.with_knots(&[vec![0.01, 0.3, 0.31, 0.5, 0.99], vec![0.7, 0.2]]);
    assert_eq!([finer.u.count(), finer.v.count(), finer.poles.len()], [14, 10, 140]);
    for _ in 0..100 {
        let at = Vec2::new(rng.f64(), rng.f64());
        assert!((finer.jet(at).value - net.jet(at).value).norm() < 1e-14);
    }
}

#[test]
fn a_net_that_lies_over_a_plane_has_no_fold() {
    let rng = &mut Rng::with_seed(2);
    let mut verdicts = [0, 0];
    for case in 0..200 {
        let net = rough_net(rng, 0.001 * f64::from(case));
        let [along_u, along_v] = net.functions_at_steps(40);
        let is_folded = net.on_grid([&along_u, &along_v], |jet| jet.u.cross(&jet.v).z).iter().any(|&area| area <= 0.0);
        assert!(!(is_folded && net.lies_over_a_plane()), "case {case}");
        verdicts[0] += usize::from(is_folded);
        verdicts[1] += usize::from(net.lies_over_a_plane());
    }
    assert!(verdicts.iter().all(|&count| count >= 10), "{verdicts:?}");
}

/// For any move x of the poles, xᵀ N x is the squared length of the change that it makes in the residuals.
#[test]
fn the_normal_equations_agree_with_finite_differences() {
    const STEP: f64 = 1e-7;
    let mut problem = fields::problem(&case_in("sphere-network", Scheme::Spline), FaceId(0));
    problem.loops[0].iter_mut().for_each(|border| border.continuity = Continuity::G2);
    let Iterate { net, anchors, .. } = refine::solve(Anchors::new(&problem), Effort::Full, tolerance::GAP).unwrap();
    let energy = Energy::new(&net, &anchors, &start::Start { net: net.clone(), extent: Vec2::repeat(1.0) });
    let weights = Grip { firmness: SECOND_FIRMNESS, gap_tolerance: tolerance::GAP }.weights(&anchors);
    let Iterate { net, anchors, survey } = Iterate::new(net, anchors, &energy);
    let directions = Directions::new(&net);
    let jacobian = Jacobian::new(&net, &directions, &survey, &energy, &anchors, &weights);
    let mut matrices = [(); 2].map(|()| NormalMatrix::new(&net));
    matrices[0].add_links(&energy, &jacobian.at_sites);
    matrices[1].add(&jacobian.rows);

    let rng = &mut Rng::with_seed(3);
    let moves: Vec<f64> = net.poles.iter().map(|_| rng.f64() - 0.5).collect();
    let [behind, ahead] = [-STEP, STEP].map(|step| {
        let mut net = net.clone();
        net.poles.iter_mut().enumerate().for_each(|(k, pole)| *pole += directions.of(k) * (step * moves[k]));
        let Iterate { anchors, survey, .. } = Iterate::new(net, anchors.clone(), &energy);
        let of_links = energy.links.iter().map(|link| link.weight * link.jump(&survey.sites)).collect();
        [of_links, Residuals::new(&survey, &energy, &anchors, &weights).values]
    });
    for ((normal, behind), ahead) in matrices.iter_mut().zip(behind).zip(ahead) {
        let expected: f64 = behind.iter().zip(ahead).map(|(from, to)| ((to - from) / (2.0 * STEP)).powi(2)).sum();
        let mut form = 0.0;
        for (pole, own) in moves.iter().enumerate() {
            let column = normal.matrix.column_mut(pole);
            let below: f64 = column.iter().zip(&moves[pole..]).skip(1).map(|(entry, other)| entry * other).sum();
            form += own * (column[0] * own + 2.0 * below);
        }
        assert!((form / expected - 1.0).abs() < 1e-4, "{form} against {expected}");
    }
}

#[test]
fn a_follower_keeps_up_with_a_pin_and_gives_up_on_a_leap() {
    let mut problem = fields::problem(&case_in("clean", Scheme::Spline), FaceId(0));
    let size = problem.bounds().diagonal();
    problem.pins.push(solve(&problem, Goal::default()).unwrap().jet(Vec2::repeat(0.5)).value);
    let mut follower = Follower::new(&problem, &solve(&problem, Goal::DRAFT).unwrap()).unwrap();
    let mut restarts = 0;
    for _ in 0..20 {
        problem.pins[0].z += 0.002 * size;
        let draft = follower.follow(&problem).map(|(draft, _)| draft).unwrap_or_else(|| {
            restarts += 1;
            let draft = solve(&problem, Goal::DRAFT).unwrap();
            follower = Follower::new(&problem, &draft).unwrap();
            draft
        });
        assert!(Reached::measure(&problem, &draft).through.unwrap().amount < 1e-4 * size);
        let full = solve(&problem, Goal::default()).unwrap();
        let landmarks = full.landmarks();
        let distance = |(_, point): (Vec2, Vec3)| (full.jet(full.closest(point, &landmarks)).value - point).norm();
        let apart = largest(draft.landmarks().into_iter().map(distance)) / size;
        assert!(apart < 4e-3, "{apart}");
    }
    assert!(restarts <= 5, "{restarts}");

    problem.pins[0].z += 0.2 * size;
    assert!(follower.follow(&problem).is_none());
}
