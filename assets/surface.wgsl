// The shading modes of src/render/shading.rs, per pixel and anti-aliased. Colours are sRGB until the last line.

#import bevy_pbr::forward_io::VertexOutput
#import bevy_pbr::mesh_view_bindings::view

struct Shading {
    stops: array<vec4<f32>, 5>,
    section: vec4<f32>,
    tint: vec4<f32>,
    light: vec3<f32>,
    density: f32,
    axis: vec3<f32>,
    tolerance: f32,
    range: vec2<f32>,
    mode: u32,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(0) var<uniform> shading: Shading;

const MEAN = 1u;
const GAUSSIAN = 2u;
const ISOPHOTES = 3u;
const ZEBRA = 4u;
const CONTOURS = 5u;
const DRAFT = 6u;
const DEVIATION = 7u;
const STUDIO = 8u;
const DIFFERENCE = 9u;
const BLEND = 10u;
const THICKNESS = 11u;
const REFERENCE_MESH = 100u;
const CAP = 101u;
const PI = 3.14159265;

fn map_color(position: f32) -> vec3<f32> {
    let scaled = clamp(position, 0.0, 1.0) * 4.0;
    let index = min(u32(scaled), 3u);
    return mix(shading.stops[index].rgb, shading.stops[index + 1u].rgb, scaled - f32(index));
}

fn value_color(value: f32) -> vec3<f32> {
    if shading.mode != DEVIATION {
        return map_color((value - shading.range.x) / (shading.range.y - shading.range.x));
    }
    let beyond = (abs(value) - shading.tolerance) / max(shading.range.y - shading.tolerance, 1e-30);
    return map_color(select(0.5 + sign(value) * (0.25 + 0.25 * beyond), 0.5, beyond <= 0.0));
}

// The share of this pixel that lies in the first `duty` of a period.
fn stripe(phase: f32, duty: f32) -> f32 {
    let width = max(fwidth(phase), 1e-4);
    let ends = phase + vec2(-0.5, 0.5) * width;
    let covered = floor(ends) * duty + min(fract(ends), vec2(duty));
    return (covered.y - covered.x) / width;
}

fn bands(cosine: f32) -> f32 {
    return stripe(acos(clamp(cosine, -1.0, 1.0)) / PI * shading.density, 0.5);
}

fn lit(base: vec3<f32>, normal: vec3<f32>, reflected: vec3<f32>) -> vec3<f32> {
    let key = (view.world_from_view * vec4(-0.38, 0.46, 0.80, 0.0)).xyz;
    let fill = (view.world_from_view * vec4(0.8, -0.2, 0.56, 0.0)).xyz;
    let diffuse = 0.42 + 0.58 * max(dot(normal, key), 0.0) + 0.18 * max(dot(normal, fill), 0.0);
    return base * diffuse + 0.22 * pow(max(dot(reflected, key), 1e-3), 24.0);
}

fn strip(up: f32, height: f32, width: f32) -> f32 {
    return 1.0 - smoothstep(0.6 * width, width, abs(up - height));
}

fn studio(reflected: vec3<f32>, cosine: f32) -> vec3<f32> {
    let up = reflected.z;
    let sides = smoothstep(0.1, 0.5, abs(reflected.y));
    let lights = 0.9 * smoothstep(0.86, 0.9, up) + 0.7 * strip(up, 0.5, 0.06) * sides + 0.45 * strip(up, 0.12, 0.04);
    let sky = smoothstep(-0.05, 0.05, up) * (0.25 + 0.2 * up);
    let fresnel = 0.45 + 0.55 * pow(max(1.0 - cosine, 1e-3), 3.0);
    return vec3(0.62, 0.07, 0.08) * (0.62 + 0.38 * up) + vec3(0.92, 0.95, 1.0) * (lights + 0.5 * sky) * fresnel;
}

fn linear_from_srgb(color: vec3<f32>) -> vec3<f32> {
    let srgb = saturate(color);
    return select(pow((srgb + 0.055) / 1.055, vec3(2.4)), srgb / 12.92, srgb <= vec3(0.04045));
}

@fragment
fn fragment(in: VertexOutput) -> @location(0) vec4<f32> {
    let orthographic = view.clip_from_view[3].w == 1.0;
    let toward_eye = normalize(select(view.world_position - in.world_position.xyz, view.world_from_view[2].xyz, orthographic));
    let normal = normalize(in.world_normal);
    // Interpolated normals tip over just before a silhouette, which must not show as the inside.
    let outside = dot(normal, toward_eye) >= -0.08;
    let facing = select(-normal, normal, outside);
    let reflected = reflect(-toward_eye, facing);
    var paint = vec3(0.50, 0.63, 0.80);
#ifdef VERTEX_COLORS
    paint = in.color.rgb;
#endif
    let body = select(vec3(0.72, 0.62, 0.53), paint, outside);

    // Mean and Gaussian curvature; then the mode's own value, and whether there is one.
    var values = vec4(0.0);
#ifdef VERTEX_UVS_B
    values = vec4(in.uv, in.uv_b);
#endif

    var color = vec4(lit(body, facing, reflected), 1.0);
    switch shading.mode {
        case MEAN: { color = vec4(value_color(values.x), 1.0); }
        case GAUSSIAN: { color = vec4(value_color(values.y), 1.0); }
        case ISOPHOTES: {
            let band = mix(vec3(0.13, 0.30, 0.56), vec3(0.96, 0.95, 0.92), bands(dot(normal, shading.light)));
            color = vec4(lit(band, facing, reflected), 1.0);
        }
        case ZEBRA: { color = vec4(vec3(mix(0.05, 0.96, bands(dot(reflected, shading.light)))), 1.0); }
        case CONTOURS: {
            let slice = stripe(dot(in.world_position.xyz, shading.axis) * 2.0 * shading.density, 0.14);
            color = vec4(lit(mix(body * 1.15, vec3(0.08, 0.11, 0.17), slice), facing, reflected), 1.0);
        }
        case DRAFT: { color = vec4(value_color(degrees(asin(clamp(dot(normal, shading.axis), -1.0, 1.0)))), 1.0); }
        case STUDIO: { color = vec4(studio(reflected, dot(facing, toward_eye)), 1.0); }
        case DEVIATION, DIFFERENCE, BLEND, THICKNESS: {
            color = vec4(select(lit(vec3(0.6), facing, reflected), value_color(values.z), values.w > 0.99), 1.0);
        }
        case REFERENCE_MESH: { color = vec4(lit(vec3(0.85, 0.83, 0.78), facing, reflected), 0.22); }
        case CAP: {
            let hatch = stripe(dot(in.world_position.xyz, vec3(60.0)), 0.14);
            color = vec4(mix(vec3(0.80, 0.86, 0.88), vec3(0.30, 0.42, 0.50), hatch), 1.0);
        }
        default: {}
    }
    color = vec4(mix(color.rgb, lit(shading.tint.rgb, facing, reflected), shading.tint.a), color.a);
    // Last, since the stripes need their neighbouring pixels.
    if dot(vec4(in.world_position.xyz, 1.0), shading.section) > 0.0 {
        discard;
    }
    return vec4(linear_from_srgb(color.rgb), color.a);
}
