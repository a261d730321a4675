// Faces and edges of one piece of the machine. A mesh without normals is a list of edges.
// Colours are mixed in sRGB, as in `mechtwin render`.

#import bevy_pbr::{mesh_functions, mesh_view_bindings::view}

struct Finish {
    color: vec4<f32>,
    edge_color: vec4<f32>,
    // What lies above `dot(xyz, point) = w` is cut away.
    section: vec4<f32>,
    // Each spot's centre, and one over the square of its reach.
    spots: array<vec4<f32>, 8>,
    // Each spot's colour and strength.
    tints: array<vec4<f32>, 8>,
    // The direction across the hatching of a cut face, in lines to the pixel.
    hatch: vec2<f32>,
    // Metres by which rounding may lift a cut face off its plane.
    slack: f32,
    spot_count: u32,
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
    @location(2) @interpolate(flat) is_cut_face: f32,
#endif
}

@vertex
fn vertex(in: Vertex) -> Point {
    let world_from_mesh = mesh_functions::get_world_from_local(in.instance);
    let world = world_from_mesh * vec4(in.position, 1.0);
    let height = dot(finish.section.xyz, world.xyz) - finish.section.w;
    var seen = (view.view_from_world * world).xyz;
    var out: Point;
    out.place = vec4(world.xyz, height);
#ifdef VERTEX_NORMALS
    let normal = (world_from_mesh * vec4(in.normal, 0.0)).xyz;
    let facing = (view.view_from_world * vec4(normal, 0.0)).xyz;
    out.normal = vec4(facing, -dot(facing, normalize(seen)));
    out.is_cut_face = f32(abs(height) < finish.slack && dot(normal, finish.section.xyz) > 0.9999);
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

fn tinted(point: vec3<f32>) -> vec3<f32> {
    var color = finish.color.rgb;
    for (var i = 0u; i < finish.spot_count; i++) {
        let offset = point - finish.spots[i].xyz;
        let nearness = max(1.0 - dot(offset, offset) * finish.spots[i].w, 0.0);
        color = mix(color, finish.tints[i].rgb, nearness * finish.tints[i].a);
    }
    return color;
}

// A key light above the left shoulder, a fill low on the right, and a glint.
fn lit(color: vec3<f32>, normal: vec3<f32>) -> vec3<f32> {
    let key = max(dot(normal, vec3(-0.42, 0.58, 0.698)), 0.0);
    let fill = max(dot(normal, vec3(0.74, -0.2, 0.642)), 0.0);
    var glint = max(dot(normal, vec3(-0.37, 0.16, 0.915)), 0.0);
    glint *= glint;
    glint *= glint;
    glint *= glint;
    glint *= glint;
    let light = 0.42 + 0.07 * normal.y + 0.5 * key + 0.14 * fill;
    return mix(color * light, vec3(1.0), 0.24 * glint * glint);
}

@fragment
fn fragment(in: Point) -> @location(0) vec4<f32> {
#ifdef VERTEX_NORMALS
    // Towards the outline of a round face, the squared cosine falls in step with the distance.
    let squared = in.normal.w * in.normal.w;
    let pixels_to_outline = squared / max(length(vec2(dpdx(squared), dpdy(squared))), 1e-9);
    let own = tinted(in.place.xyz);
    let on_line = abs(fract(dot(in.clip.xy, finish.hatch)) - 0.5) / length(finish.hatch);
    let hatched = own * (1.03 - 0.17 * saturate(1.0 - on_line));
    let face = select(lit(own, normalize(in.normal.xyz)), hatched, in.is_cut_face > 0.5);
    let color = vec4(mix(finish.edge_color.rgb, face, saturate(pixels_to_outline - 0.3)), finish.color.a);
#else
    let color = finish.edge_color;
#endif
    if in.place.w > finish.slack {
        discard;
    }
    return vec4(linear(saturate(color.rgb)), color.a);
}
