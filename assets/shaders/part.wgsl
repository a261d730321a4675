// Faces and edges of one piece of the machine. A mesh without normals is a list of edges.
// Colours are mixed and stored in sRGB, as in `mechtwin render`.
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
    // Of two cut faces that overlap, that with the higher number shows.
    precedence: u32,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(0) var<uniform> finish: Finish;

// Pixels of depth by which an edge is drawn in front of its faces, and a cut face in front of a
// face that lies in the plane.
const EDGE_LIFT = 2.0;
const CUT_LIFT = 0.2;

struct Vertex {
    @builtin(instance_index) instance: u32,
    @location(0) position: vec3<f32>,
#ifdef VERTEX_NORMALS
    @location(1) normal: vec3<f32>,
#endif
#ifdef VERTEX_UVS_A
    @location(2) shade: vec2<f32>,
#endif
}

struct Point {
    @builtin(position) clip: vec4<f32>,
    // In the world, and then its height above the section.
    @location(0) place: vec4<f32>,
#ifdef CUT_FACE
    // The section's depth at a pixel is `dot(depth_law, vec3(pixel, 1.0))`.
    @location(1) @interpolate(flat) depth_law: vec3<f32>,
#else ifdef VERTEX_NORMALS
    // In the camera's frame, and then the cosine of the angle to the line of sight.
    @location(1) normal: vec4<f32>,
#endif
#ifdef VERTEX_UVS_A
    // Of a stress field: its share of the scale, and above a half whether it is hatched.
    @location(2) shade: vec2<f32>,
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
    // One for an orthographic camera, and else zero.
    let is_parallel = view.clip_from_view[3][3];
    // A pixel's size; in perspective, at a depth of one.
    let pixel = 2.0 / (view.clip_from_view[1][1] * view.viewport.w);
    let to_eye = mix(-seen, vec3(0.0, 0.0, 1.0), is_parallel);
#ifdef CUT_FACE
    let plane = vec4(finish.section.xyz, -finish.section.w) * view.world_from_view * view.view_from_clip;
    let law = -plane.xyw / plane.z * (1.0 + CUT_LIFT * pixel * (1.0 - is_parallel));
    let lift = CUT_LIFT * pixel * view.clip_from_view[2][2] * is_parallel;
    out.depth_law = vec3(law.xy * vec2(2.0, -2.0) / view.viewport.zw, law.z - law.x + law.y + lift);
#else ifdef VERTEX_NORMALS
    let normal = (world_from_mesh * vec4(in.normal, 0.0)).xyz;
    let facing = (view.view_from_world * vec4(normal, 0.0)).xyz;
    out.normal = vec4(facing, dot(facing, normalize(to_eye)));
#else
    seen += EDGE_LIFT * pixel * to_eye;
#endif
#ifdef VERTEX_UVS_A
    out.shade = in.shade;
#endif
    out.clip = view.clip_from_view * vec4(seen, 1.0);
    return out;
}

fn tint(color: vec3<f32>, point: vec3<f32>, spot: vec4<f32>, own: vec4<f32>) -> vec3<f32> {
    let offset = point - spot.xyz;
    return mix(color, own.rgb, max(1.0 - dot(offset, offset) * spot.w, 0.0) * own.a);
}

fn tinted(point: vec3<f32>) -> vec3<f32> {
    var color = finish.color.rgb;
#if SPOTS_USED > 0
    color = tint(color, point, finish.spots[0], finish.tints[0]);
    color = tint(color, point, finish.spots[1], finish.tints[1]);
#endif
#if SPOTS_USED > 2
    color = tint(color, point, finish.spots[2], finish.tints[2]);
    color = tint(color, point, finish.spots[3], finish.tints[3]);
    color = tint(color, point, finish.spots[4], finish.tints[4]);
    color = tint(color, point, finish.spots[5], finish.tints[5]);
#endif
    return color;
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

#ifdef CUT_FACE
struct CutFace {
    @location(0) color: vec4<f32>,
    @builtin(frag_depth) depth: f32,
}

// Depths that each triangle works out for itself differ by rounding, and overlapping faces speckle.
// These are the same to the last bit, but for their precedence.
@fragment
fn fragment(in: Point) -> CutFace {
    let to_line = abs(fract(dot(in.clip.xy, finish.hatch)) - 0.5) / length(finish.hatch);
    let color = tinted(in.place.xyz) * (1.03 - 0.17 * saturate(1.0 - to_line));
    let depth = saturate(dot(in.depth_law, vec3(in.clip.xy, 1.0)));
    return CutFace(vec4(color, finish.color.a), bitcast<f32>(bitcast<u32>(depth) + finish.precedence));
}
#else
@fragment
fn fragment(in: Point) -> @location(0) vec4<f32> {
#ifdef VERTEX_UVS_A
    // `BANDS` is appended when this is loaded. They are lit gently, so that they still match the scale.
    var bands = BANDS;
    let band = bands[clamp(i32(10.0 * in.shade.x), 0, 9)];
    let color = mix(band, lit(band, normalize(in.normal.xyz)), 0.45);
    let is_line = fract(1.4 * dot(in.clip.xy, abs(finish.hatch))) < 0.25;
    let ink = select(vec3(0.11, 0.15, 0.19), vec3(1.0), abs(in.shade.x - 0.5) > 0.3);
    return vec4(saturate(mix(color, ink, select(0.0, 0.4, is_line && in.shade.y > 0.5))), finish.color.a);
#else ifdef VERTEX_NORMALS
    // Towards the outline of a round face, the squared cosine falls in step with the distance.
    let squared = in.normal.w * in.normal.w;
    let to_outline = squared / max(length(vec2(dpdx(squared), dpdy(squared))), 1e-9);
#ifdef IS_CUT
    if in.place.w > 0.0 {
        discard;
    }
#endif
    let face = lit(tinted(in.place.xyz), normalize(in.normal.xyz));
    let color = mix(finish.edge_color.rgb, face, saturate(to_outline - 0.3));
    return vec4(saturate(color), finish.color.a);
#else
#ifdef IS_CUT
    if in.place.w > 0.0 {
        discard;
    }
#endif
    return finish.edge_color;
#endif
}
#endif
