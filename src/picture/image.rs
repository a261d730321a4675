//! Pixels in memory, and as a PNG file.

use crate::error::{Error, Result};
use crate::model::Color;

#[derive(Clone)]
pub struct Image {
    pub size: [usize; 2],
    /// Row by row from the top.
    pub pixels: Vec<Color>,
}

impl Image {
    pub fn new(size: [usize; 2], color: Color) -> Self {
        Self {
            size,
            pixels: vec![color; size[0] * size[1]],
        }
    }

    /// The same picture on the left of a wider one.
    pub fn widened(&self, width: usize, color: Color) -> Self {
        let mut wider = Self::new([width, self.size[1]], color);
        for (to, from) in wider
            .pixels
            .chunks_mut(width)
            .zip(self.pixels.chunks(self.size[0]))
        {
            to[..from.len()].copy_from_slice(from);
        }
        wider
    }

    pub fn to_png(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.size[0] as u32, self.size[1] as u32);
        encoder.set_color(png::ColorType::Rgb);
        // Flat colours and hatching repeat exactly, which a filter would only hide.
        encoder.set_compression(png::Compression::High);
        encoder.set_filter(png::Filter::NoFilter);
        let written = encoder.write_header().and_then(|mut writer| {
            writer.write_image_data(self.pixels.as_flattened())?;
            writer.finish()
        });
        written.map_err(|error| Error::new(format!("cannot make a PNG: {error}")))?;
        Ok(bytes)
    }
}
