use super::*;
use crate::math::Vec3;
use crate::mesh::{FaceMesh, Mesh};
use crate::schemes::Sample;
use crate::solve;

/// The network's triangles, drawn onto the true sphere with its exact normals and curvatures.
fn sphere(radius: f64, mode: Mode) -> Vec<Shown> {
    let body = solve::body(&crate::model::tests::case("sphere-network")).unwrap();
    let vertex = |vertex: &Sample| Sample {
        position: vertex.position.normalize() * radius,
        normal: vertex.position.normalize(),
        mean: 1.0 / radius,
        gauss: radius.powi(-2),
    };
    let shown = |part: FaceMesh| Shown::new(part.vertices.iter().map(vertex).collect(), part.triangles, mode, vec![]);
    Mesh::new(&body, 24).unwrap().map_parts(shown).collect()
}

fn picture(parts: Vec<Shown>, shading: Shading, automatic_range: bool) -> Picture {
    Picture {
        views: vec![View { label: String::new(), parts }],
        curves: vec![],
        shading,
        automatic_range,
        camera: None,
        size: [400, 300],
        light_theme: false,
    }
}

fn middle_pixels(picture: &Picture) -> Vec<[u8; 3]> {
    let canvas = picture.draw();
    (100..200).flat_map(|y| (100..200).map(move |x| y * 400 + x)).map(|index| canvas.pixels[index]).collect()
}

#[test]
fn a_sphere_has_one_colour_and_it_is_the_legends() {
    for (mode, map, value) in [(Mode::Mean, ColorMap::Rainbow, 0.02), (Mode::Gaussian, ColorMap::Viridis, 0.0004)] {
        let picture =
            picture(sphere(50.0, mode), Shading { mode, map, range: [0.0, value / 0.8], ..Shading::default() }, false);
        let ([left, _], [top, bottom]) = picture.legend_bar(0.7);
        let on_legend = picture.draw().pixels[(bottom - (bottom - top) * 4 / 5) * 400 + left];
        assert!(
            middle_pixels(&picture).iter().all(|pixel| pixel.iter().zip(on_legend).all(|(a, b)| a.abs_diff(b) <= 1)),
            "{mode:?}"
        );
    }
}

#[test]
fn the_automatic_range_puts_a_sphere_in_the_middle_of_the_map() {
    let picture = picture(sphere(7.0, Mode::Mean), Shading { mode: Mode::Mean, ..Shading::default() }, true);
    assert!(middle_pixels(&picture).iter().all(|&pixel| pixel == to_bytes(ColorMap::Rainbow.color(0.5))));
}

#[test]
fn the_range_of_a_blend_function_ignores_rounding() {
    let range = |weights: [f64; 2]| automatic_range(Mode::Blend, weights.into(), 100.0, 0.0);
    assert_eq!([[0.0, 0.0], [-1e-12, 0.4], [-0.1, 0.4]].map(range), [[0.0, 1.0], [0.0, 0.4], [-0.1, 0.4]]);
}

#[test]
fn the_safe_colour_map_grows_steadily_lighter() {
    let lightness = |t: f64| ColorMap::Viridis.color(t).dot(&Vec3::new(0.2126, 0.7152, 0.0722));
    assert!(crate::math::steps(50).map(lightness).is_sorted());
}

#[test]
fn deviations_within_the_tolerance_are_green() {
    let shading = Shading { mode: Mode::Deviation, range: [-1.0, 1.0], tolerance: 0.1, ..Shading::default() };
    let [blue, _, green, _, red] = ColorMap::Rainbow.stops();
    assert_eq!(
        [-1.0, -0.09, 0.09, 1.0].map(|distance| to_bytes(shading.value_color(distance))),
        [blue, green, green, red].map(to_bytes)
    );
    assert_ne!(shading.value_color(0.11), green);
}
