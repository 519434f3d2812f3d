use fastrand::Rng;

use super::*;
use crate::diagnostics::Finding;
use crate::math::{Vec2, Vec3, largest};
use crate::model::FaceId;
use crate::schemes::domain::Grid;
use crate::schemes::tests::{jitter, random_frame};
use crate::schemes::{PolygonPatch, Scheme, Settings};
use crate::{fields, solve};

fn patch(scheme: Scheme, sides: usize, degree: usize, settings: Settings) -> PolygonPatch {
    PolygonPatch::new(
        random_frame(&mut Rng::with_seed(10 * sides as u64 + degree as u64), sides, degree).ribbons(),
        scheme,
        &settings,
    )
    .unwrap()
}

fn low_degree() -> Settings {
    Settings { low_degree: true, ..Settings::default() }
}

fn converter(mode: NurbsMode) -> Converter {
    Converter { mode, tolerance: 2e-4, looseness: 1.0, rotation: None, enlargement: 1.0 }
}

fn whole(patch: &PolygonPatch) -> Patch {
    Patch::of_polygon(patch.clone())
}

fn quality(patch: &PolygonPatch, mode: NurbsMode) -> Quality {
    converter(mode).convert(&whole(patch)).unwrap().quality(&whole(patch))
}

#[test]
fn table_1_of_the_notes_paper() {
    for (n, d) in [3, 5, 6, 7, 8].into_iter().flat_map(|n| [(n, 3), (n, 4)]) {
        let degree = |scheme, settings| {
            Converter { rotation: Some(0.1), ..converter(NurbsMode::Trimmed) }
                .convert(&whole(&patch(scheme, n, d, settings)))
                .unwrap()
                .surfaces[0]
                .degree()
        };
        assert_eq!(degree(Scheme::SPatch, Settings::default()), (n - 2) * (d + 3));
        assert_eq!(
            degree(Scheme::SPatch, Settings { degree: Some(d), free_panels: true, ..Settings::default() }),
            (n - 2) * d
        );
        assert_eq!(degree(Scheme::Kato, Settings::default()), n * d + 2 * n - 1);
        assert_eq!(degree(Scheme::Cb, low_degree()), if n == 3 { d + 3 } else { n * d + 2 * n - 4 });
        if n <= 6 {
            assert_eq!(degree(Scheme::Warren, Settings::default()), if n == 3 { d } else { 3 * d });
        }
    }
}

fn convertible(sides: usize) -> Vec<PolygonPatch> {
    let quadratic = Settings { quadratic: true, ..Settings::default() };
    let mut cases = vec![
        (Scheme::Cb, Settings::default()),
        (Scheme::Cb, low_degree()),
        (Scheme::SPatch, Settings::default()),
        (Scheme::Kato, Settings::default()),
        (Scheme::Kato, quadratic),
    ];
    cases.extend(matches!(sides, 3 | 5 | 6).then(|| (Scheme::Warren, Settings::default())));
    cases.into_iter().map(|(scheme, settings)| patch(scheme, sides, 3 + usize::from(sides < 6), settings)).collect()
}

#[test]
fn exact_kites_equal_their_patch() {
    for patch in (3..=8).flat_map(convertible) {
        let deviation = quality(&patch, NurbsMode::Exact).deviation;
        assert!(deviation <= 1e-12 * patch.size, "{:?}: {deviation}", patch.blend);
    }
}

#[test]
fn trimmed_surfaces_equal_their_patch() {
    for patch in (3..=6).flat_map(convertible) {
        let conversion = converter(NurbsMode::Trimmed).convert(&whole(&patch)).unwrap();
        // These are 0/0 at the polygon's corners, so in floating point no rational form can be accurate right there.
        let has_base_points = patch.scheme() == Scheme::Kato
            || (patch.scheme() == Scheme::Cb && patch.sides() == 3 && !patch.blend.variant);
        let deviation = match conversion.arrangement {
            Arrangement::Trimmed(placement) if has_base_points => {
                let miss =
                    |at: Vec2| (conversion.surfaces[0].point(placement.parameters(at)) - patch.position(at)).norm();
                largest(Grid::new(patch.sides(), 6).points().into_iter().map(|at| miss(at * 0.7)))
            }
            _ => conversion.deviation(&patch),
        };
        assert!(deviation <= 1e-12 * patch.size, "{:?}: {deviation}", patch.blend);
    }
}

#[test]
fn exact_kites_have_positive_weights_and_stay_by_the_patch() {
    for patch in (3..=8).flat_map(convertible).filter(|patch| patch.scheme() != Scheme::Kato) {
        let conversion = converter(NurbsMode::Exact).convert(&whole(&patch)).unwrap();
        let farthest = largest(
            conversion
                .surfaces
                .iter()
                .flat_map(NurbsSurface::control_points)
                .map(|pole| (pole - patch.middle()).norm()),
        );
        assert!(
            conversion.quality(&whole(&patch)).smallest_weight > 0.0 && farthest <= patch.size,
            "{:?}: {farthest}",
            patch.blend
        );
    }
}

#[test]
fn the_chosen_rotation_has_the_smoothest_net() {
    let patch = patch(Scheme::Cb, 5, 3, Settings::default());
    let roughness = |rotation| {
        Converter { rotation, ..converter(NurbsMode::Trimmed) }.convert(&whole(&patch)).unwrap().surfaces[0].roughness()
    };
    let best = (0..90).map(|degrees| roughness(Some(f64::from(degrees).to_radians()))).fold(f64::MAX, f64::min);
    assert!(roughness(None) <= best * (1.0 + 1e-4), "{} for {best}", roughness(None));
}

#[test]
fn enlarging_the_domain_tames_an_octagon_but_overhangs() {
    let patch = patch(Scheme::Cb, 8, 3, Settings::default());
    let enlarged = Converter { enlargement: 1.5, ..converter(NurbsMode::Trimmed) }
        .convert(&whole(&patch))
        .unwrap()
        .quality(&whole(&patch));
    assert!(
        quality(&patch, NurbsMode::Trimmed)
            .refusal()
            .is_some_and(|refusal| matches!(refusal.finding, Finding::BadWeights { .. }))
    );
    assert!(
        enlarged.smallest_weight > 0.0
            && enlarged.refusal().is_some_and(|refusal| matches!(refusal.finding, Finding::TrimsOutside { .. }))
    );
}

#[test]
fn composition_gives_the_surface_of_the_direct_route() {
    for sides in 3..=6 {
        let patch = patch(Scheme::SPatch, sides, 3, Settings::default());
        let composed = whole(&patch).to_bezier_by_composition().unwrap();
        let direct = exact::over_square(&patch, DomainPlacement { rotation: 0.0, enlargement: 1.0 });
        assert_eq!(composed.degree, (sides - 2) * 6);
        for at in Grid::new(sides, 5).points().into_iter().map(|at| at.add_scalar(1.0) / 2.0) {
            assert!(
                (Vec3::from(composed.point(at.x, at.y)) - direct.point(at)).norm() <= 1e-12 * patch.size,
                "{sides} sides"
            );
        }
    }
}

#[test]
fn plain_tensor_products_become_one_polynomial_surface() {
    for (scheme, frame_degree, degree) in [
        (Scheme::Gb, 3, 3),
        (Scheme::Gb, 6, 6),
        (Scheme::C0Coons, 5, 5),
        (Scheme::SPatch, 3, 6),
        (Scheme::Mp, 3, 4),
        (Scheme::Mp, 5, 5),
    ] {
        let patch = patch(scheme, 4, frame_degree, Settings::default());
        let conversion = converter(NurbsMode::Exact).convert(&whole(&patch)).unwrap();
        let [surface] = &conversion.surfaces[..] else { panic!("{scheme} gave kites") };
        assert!(!surface.is_rational() && conversion.deviation(&patch) <= 1e-12 * patch.size, "{scheme}");
        assert_eq!(surface.degree(), degree, "{scheme} on a frame of degree {frame_degree}");
    }
}

#[test]
fn what_rules_out_an_exact_form_is_named() {
    let rng = &mut Rng::with_seed(1);
    let refusal = |ribbons, scheme| {
        converter(NurbsMode::Exact)
            .convert(&whole(&PolygonPatch::new(ribbons, scheme, &Settings::default()).unwrap()))
            .unwrap_err()
            .to_string()
    };
    let mut frame = random_frame(rng, 5, 4);
    let mut weighted = random_frame(rng, 5, 4).ribbons();
    weighted[2].weight = 1.5;
    assert!(refusal(weighted, Scheme::Cb).contains("ribbon weights (side 2)"));
    assert!(
        [Scheme::Mp, Scheme::Gb, Scheme::Hybrid]
            .iter()
            .all(|&scheme| refusal(frame.ribbons(), scheme).contains("fitted"))
    );
    frame.rows[0][1][1] += jitter(rng, 0.1);
    assert!(refusal(frame.ribbons(), Scheme::Cb).contains("unequal twists"));
    assert!(
        refusal(fields::ribbons(&crate::model::tests::case("helical-strip"), FaceId(0)), Scheme::Cb)
            .contains("spline boundaries")
    );
}

#[test]
fn fitted_surfaces_meet_the_tolerance_and_copy_the_boundary() {
    let on_frames = [3, 4, 5, 6, 7, 12].into_iter().flat_map(|sides| {
        // Twelve sides take an S-patch of depth 6 already 12,376 points.
        let degree = move |scheme| if scheme == Scheme::SPatch && sides > 7 { 3 } else { 4 };
        let schemes = Scheme::of_the_papers().filter(move |scheme| scheme.takes_sides(sides));
        schemes.map(move |scheme| patch(scheme, sides, degree(scheme), Settings::default()))
    });
    let on_splines = ["sphere-network", "two-sided", "helical-strip"]
        .map(|name| solve::polygon_in(&crate::model::tests::case(name), FaceId(0), Scheme::Mp).unwrap());
    for patch in on_frames.chain(on_splines) {
        let conversion =
            Converter { tolerance: 1e-5 * patch.size, ..converter(NurbsMode::Fitted) }.convert(&whole(&patch)).unwrap();
        let quality = conversion.quality(&whole(&patch));
        assert!(
            quality.degree == 5 && quality.smallest_weight > 0.0 && quality.deviation <= 1e-5 * patch.size,
            "{:?}: {quality:?}",
            patch.blend
        );
        for (side, surface) in conversion.surfaces.iter().enumerate() {
            let reach = if patch.sides() == 4 { 1.0 } else { 0.5 };
            let miss = largest(
                crate::math::steps(23)
                    .map(|u| (surface.point(Vec2::new(u, 0.0)) - patch.ribbons[side].curve.point(u * reach)).norm()),
            );
            assert!(miss <= 1e-12 * patch.size, "{:?}: {miss}", patch.blend);
        }
    }
}

#[test]
fn a_pole_that_is_not_a_number_passes_no_bound() {
    let patch = patch(Scheme::Cb, 5, 3, Settings::default());
    for mode in [NurbsMode::Fitted, NurbsMode::Exact, NurbsMode::Trimmed] {
        let mut conversion = converter(mode).convert(&whole(&patch)).unwrap();
        conversion.surfaces[0].poles[7].x = f64::NAN;
        let distances = conversion.surfaces[0].poles.iter().map(|pole| pole.norm());
        assert!(largest(distances) > f64::MAX && conversion.deviation(&patch) > patch.size, "{mode:?}");
    }
}

#[test]
#[should_panic(expected = "overflow")]
fn tests_run_with_overflow_checks() {
    std::hint::black_box(std::hint::black_box(0_usize) - 1);
}
