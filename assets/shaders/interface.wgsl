// Stands in for bevy_egui's shader, with the same inputs.
//
// egui's thin strokes are made to be blended in sRGB, and so they are here. That also spares a
// software renderer every conversion.

struct Placement {
    scale: vec2<f32>,
    translation: vec2<f32>,
}

@group(0) @binding(0) var<uniform> placement: Placement;
@group(1) @binding(0) var image: texture_2d<f32>;
@group(1) @binding(1) var image_sampler: sampler;

struct Point {
    @builtin(position) clip: vec4<f32>,
    // In sRGB, multiplied by its opacity.
    @location(0) color: vec4<f32>,
    @location(1) uv: vec2<f32>,
}

@vertex
fn vs_main(
    @location(0) position: vec2<f32>,
    @location(1) uv: vec2<f32>,
    @location(2) color: vec4<f32>,
) -> Point {
    return Point(vec4(position * placement.scale + placement.translation, 0.0, 1.0), color, uv);
}

@fragment
fn fs_main(in: Point) -> @location(0) vec4<f32> {
    let texel = textureSample(image, image_sampler, in.uv);
    // The only texture that is not opaque is the font's, which is white. The stage's holds sRGB values.
    return in.color * select(texel, vec4(texel.a), texel.a < 1.0);
}
