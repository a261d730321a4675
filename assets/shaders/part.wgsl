// Faces and edges of one piece of the machine. A mesh without normals is a list of edges.
// Colours are mixed in sRGB, as in `mechtwin render`.
//
// No loop or branch may depend on a uniform alone: Mesa's software driver would compile the
// shader again for every piece in every frame.

#import bevy_pbr::{mesh_functions, mesh_view_bindings::view}

const SPOTS = 6;

struct Finish {
    color: vec4<f32>,
    edge_color: vec4<f32>,
    // What lies above `dot(xyz, point) = w` is cut away.
    section: vec4<f32>,
    // Each spot's centre, and one over the square of its reach.
    spots: array<vec4<f32>, SPOTS>,
    // Each spot's colour and strength.
    tints: array<vec4<f32>, SPOTS>,
    // The direction across the hatching of a cut face, in lines to the pixel.
    hatch: vec2<f32>,
    // Metres by which rounding may lift the edges of a cut face off its plane.
    slack: f32,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(0) var<uniform> finish: Finish;

// Pixels of depth by which an edge is drawn in front of its faces.
const EDGE_LIFT = 2.0;

struct Vertex {
    @builtin(instance_index) instance: u32,
    @location(0) position: vec3<f32>,
#ifdef VERTEX_NORMALS
    @location(1) normal: vec3<f32>,
#endif
}

struct Point {
    @builtin(position) clip: vec4<f32>,
    // In the world, and then its height above the section.
    @location(0) place: vec4<f32>,
#ifdef VERTEX_NORMALS
    // In the camera's frame, and then the cosine of the angle to the line of sight.
    @location(1) normal: vec4<f32>,
#endif
}

@vertex
fn vertex(in: Vertex) -> Point {
    let world_from_mesh = mesh_functions::get_world_from_local(in.instance);
    let world = world_from_mesh * vec4(in.position, 1.0);
    let height = dot(finish.section.xyz, world.xyz) - finish.section.w - finish.slack;
    var seen = (view.view_from_world * world).xyz;
    var out: Point;
    out.place = vec4(world.xyz, height);
#ifdef VERTEX_NORMALS
    let normal = (world_from_mesh * vec4(in.normal, 0.0)).xyz;
    let facing = (view.view_from_world * vec4(normal, 0.0)).xyz;
    out.normal = vec4(facing, -dot(facing, normalize(seen)));
#else
    seen *= 1.0 - EDGE_LIFT * 2.0 / (view.clip_from_view[1][1] * view.viewport.w);
#endif
    out.clip = view.clip_from_view * vec4(seen, 1.0);
    return out;
}

// Within 1/255 of the exact curve, and much cheaper on a software renderer.
fn linear(srgb: vec3<f32>) -> vec3<f32> {
    return srgb * (srgb * (srgb * 0.305306 + 0.682171) + 0.012523);
}

fn tint(color: vec3<f32>, point: vec3<f32>, spot: vec4<f32>, own: vec4<f32>) -> vec3<f32> {
    let offset = point - spot.xyz;
    return mix(color, own.rgb, max(1.0 - dot(offset, offset) * spot.w, 0.0) * own.a);
}

fn tinted(point: vec3<f32>) -> vec3<f32> {
    var color = tint(finish.color.rgb, point, finish.spots[0], finish.tints[0]);
    color = tint(color, point, finish.spots[1], finish.tints[1]);
    color = tint(color, point, finish.spots[2], finish.tints[2]);
    color = tint(color, point, finish.spots[3], finish.tints[3]);
    color = tint(color, point, finish.spots[4], finish.tints[4]);
    return tint(color, point, finish.spots[5], finish.tints[5]);
}

// A key light above the left shoulder, a fill low on the right, and a glint.
fn lit(color: vec3<f32>, normal: vec3<f32>) -> vec3<f32> {
    let key = max(dot(normal, vec3(-0.42, 0.58, 0.698)), 0.0);
    let fill = max(dot(normal, vec3(0.74, -0.2, 0.642)), 0.0);
    var glint = max(dot(normal, vec3(-0.4, 0.0, 0.916)), 0.0);
    glint *= glint;
    glint *= glint;
    glint *= glint;
    glint *= glint;
    let light = 0.5 + 0.08 * normal.y + 0.52 * key + 0.16 * fill;
    return mix(color * light, vec3(1.0), 0.32 * glint * glint);
}

@fragment
fn fragment(in: Point) -> @location(0) vec4<f32> {
#ifdef CUT_FACE
    let to_line = abs(fract(dot(in.clip.xy, finish.hatch)) - 0.5) / length(finish.hatch);
    let color = tinted(in.place.xyz) * (1.03 - 0.17 * saturate(1.0 - to_line));
    return vec4(linear(saturate(color)), finish.color.a);
#else ifdef VERTEX_NORMALS
    // Towards the outline of a round face, the squared cosine falls in step with the distance.
    let squared = in.normal.w * in.normal.w;
    let to_outline = squared / max(length(vec2(dpdx(squared), dpdy(squared))), 1e-9);
    if in.place.w > 0.0 {
        discard;
    }
    let face = lit(tinted(in.place.xyz), normalize(in.normal.xyz));
    let color = mix(finish.edge_color.rgb, face, saturate(to_outline - 0.3));
    return vec4(linear(saturate(color)), finish.color.a);
#else
    if in.place.w > 0.0 {
        discard;
    }
    return vec4(linear(finish.edge_color.rgb), finish.edge_color.a);
#endif
}
