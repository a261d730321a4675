//! Paints `epaint` shapes on an image, as a GPU backend of `egui` would.

use epaint::{Fonts, Mesh, Shape, TessellationOptions, Tessellator};

use super::scan::{Gradient, spans};
use crate::geometry::Vec2;
use crate::picture::Image;

/// `fonts` must be those that laid out the shapes' text, at this `scale` in pixels per point.
pub fn paint(image: &mut Image, shapes: Vec<Shape>, fonts: &Fonts, scale: f32) {
    let atlas = fonts.texture_atlas();
    let options = TessellationOptions {
        prerasterized_discs: false,
        ..Default::default()
    };
    let mut mesh = Mesh::default();
    Tessellator::new(scale, options, atlas.size(), Vec::new())
        .tessellate_shape(Shape::Vec(shapes), &mut mesh);

    let ([width, height], texture) = (image.size, atlas.image());
    let texels = Vec2::new(texture.width() as f64, texture.height() as f64);
    for triangle in mesh.indices.as_chunks::<3>().0 {
        let vertices = triangle.map(|index| mesh.vertices[index as usize]);
        let corners =
            vertices.map(|v| Vec2::new(v.pos.x.into(), v.pos.y.into()) * f64::from(scale));
        let place = Gradient::through(
            corners,
            vertices.map(|v| Vec2::new(v.uv.x.into(), v.uv.y.into()) * texels),
        );
        // Premultiplied by the opacity, which comes last.
        let channels = [0, 1, 2, 3]
            .map(|i| Gradient::through(corners, vertices.map(|v| f64::from(v.color[i]))));
        spans(
            corners,
            0..width as isize,
            0..height as isize,
            |row, span| {
                for column in span {
                    let (x, y) = (column as f64 + 0.5, row as f64 + 0.5);
                    // Glyphs are laid on whole pixels, so the nearest texel is the right one.
                    let texel = place.at(x, y).min(texels - 1.0);
                    let cover =
                        f64::from(texture[(texel.x as usize, texel.y as usize)].a()) / 255.0;
                    let left = 1.0 - cover * channels[3].at(x, y) / 255.0;
                    let pixel = &mut image.pixels[row as usize * width + column as usize];
                    for (value, channel) in pixel.iter_mut().zip(&channels) {
                        *value = (f64::from(*value) * left + cover * channel.at(x, y) + 0.5) as u8;
                    }
                }
            },
        );
    }
}
