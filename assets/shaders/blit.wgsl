// Stands in for Bevy's copy of a camera's picture to its target. No picture is scaled, so it needs
// no sampler, and it spares a software renderer three powers for each pixel.

@group(0) @binding(0) var picture: texture_2d<f32>;

@fragment
fn fs_main(@builtin(position) pixel: vec4<f32>) -> @location(0) vec4<f32> {
    let color = textureLoad(picture, vec2<i32>(pixel.xy), 0).rgb;
#ifdef SRGB_TO_LINEAR
    // Within 0.002 of the exact curve.
    return vec4(color * (color * (color * 0.305306 + 0.682171) + 0.012523), 1.0);
#else
    return vec4(color, 1.0);
#endif
}
