//! Draws the machine on the CPU: a supersampled z-buffer, shaded afterwards, with outlines wherever
//! the part, the slope or the depth jumps from one sample to the next.

mod facets;
mod paint;
mod scan;
mod shade;

pub use paint::paint;

use rayon::prelude::*;

use super::palette::{BACKDROP, mix};
use super::{Camera, HotSpot, Image, Piece};
use crate::model::Color;
use facets::{Facet, Lens, Stage};
use shade::{Rgb, Surface};

/// Rows of pixels that one task draws. Its buffers then stay in the processor's cache.
const BAND: usize = 16;
/// Depths closer than this share count as equal, and the facet drawn first wins.
const TIE: f64 = 1e-7;
/// Cosine of the least bend between neighbouring samples that is drawn as an edge.
const CREASE: f64 = 0.93;
/// A step out of a surface's plane of this many samples is drawn as an edge.
const STEP: f64 = 2.0;
const GLASS_OPACITY: f32 = 0.2;

/// The nearest facet at a sample.
#[derive(Clone, Copy, Default)]
struct Hit<'a> {
    /// One over the depth; zero where nothing is hit.
    nearness: f64,
    facet: Option<&'a Facet>,
}

/// The machine on its backdrop, with `samples` by `samples` points to a pixel.
pub fn draw(
    pieces: &[Piece],
    places: &[HotSpot],
    camera: &Camera,
    size: [usize; 2],
    samples: usize,
) -> Image {
    let stage = Stage::new(
        pieces,
        places,
        camera,
        Lens::new(camera, size.map(|side| side * samples)),
    );
    let mut image = Image::new(size, BACKDROP[0]);
    let bands = image.pixels.par_chunks_mut(BAND * size[0]).enumerate();
    bands.for_each(|(index, pixels)| {
        let band = Band {
            stage: &stage,
            // One sample more on every side, for the outlines.
            top: (index * BAND * samples) as isize - 1,
            width: size[0] * samples + 2,
            height: pixels.len() / size[0] * samples + 2,
            samples,
        };
        band.draw(pixels, |row| {
            mix(
                BACKDROP[0],
                BACKDROP[1],
                (index * BAND + row) as f64 / size[1] as f64,
            )
        });
    });
    image
}

struct Band<'a> {
    stage: &'a Stage,
    top: isize,
    width: usize,
    height: usize,
    samples: usize,
}

impl<'a> Band<'a> {
    fn draw(&self, pixels: &mut [Color], backdrop: impl Fn(usize) -> Color) {
        let layers = [&self.stage.solid, &self.stage.glass].map(|facets| self.nearest(facets));
        let (samples, columns) = (self.samples, (self.width - 2) / self.samples);
        // The surfaces of three rows of samples, for each layer: above, at and below the one shaded.
        let mut rows = layers
            .each_ref()
            .map(|hits| [0, 0, 1].map(|y| self.surfaces(hits, y)));
        for (row, pixels) in pixels.chunks_mut(columns).enumerate() {
            let behind = Rgb::of(backdrop(row));
            let mut sums = vec![Rgb::default(); columns];
            for y in row * samples + 1..=(row + 1) * samples {
                for (rows, hits) in rows.iter_mut().zip(&layers) {
                    rows.rotate_left(1);
                    rows[2] = self.surfaces(hits, y + 1);
                }
                for (column, sum) in sums.iter_mut().enumerate() {
                    for x in column * samples + 1..=(column + 1) * samples {
                        *sum = sum.plus(self.shade(&rows, x, behind));
                    }
                }
            }
            for (pixel, sum) in pixels.iter_mut().zip(sums) {
                *pixel = sum.times(1.0 / (samples * samples) as f32).color();
            }
        }
    }

    /// The z-buffer of some facets; empty if none of them reaches the band.
    fn nearest(&self, facets: &'a [Facet]) -> Vec<Hit<'a>> {
        let (mut hits, rows) = (Vec::new(), self.top..self.top + self.height as isize);
        for facet in facets {
            scan::spans(
                facet.corners,
                -1..self.width as isize - 1,
                rows.clone(),
                |y, span| {
                    hits.resize(self.width * self.height, Hit::default());
                    let start = (y - self.top) as usize * self.width + (span.start + 1) as usize;
                    let mut nearness = facet.nearness.at(span.start as f64 + 0.5, y as f64 + 0.5);
                    for hit in &mut hits[start..start + span.len()] {
                        if nearness > hit.nearness * (1.0 + TIE) {
                            *hit = Hit {
                                nearness,
                                facet: Some(facet),
                            };
                        }
                        nearness += facet.nearness.per_x;
                    }
                },
            );
        }
        hits
    }

    fn surfaces(&self, hits: &[Hit], row: usize) -> Vec<Option<Surface>> {
        let y = (self.top + row as isize) as f64 + 0.5;
        let hits = hits
            .chunks(self.width)
            .nth(row)
            .unwrap_or_default()
            .iter()
            .enumerate();
        hits.map(|(column, hit)| {
            let (facet, x) = (hit.facet?, column as f64 - 0.5);
            Some(Surface {
                material: facet.material,
                point: self.stage.lens.unproject(x, y, hit.nearness),
                normal: facet.normal.at(x, y).normalize_or_zero(),
                shade: facet.shade.at(x, y) / hit.nearness,
            })
        })
        .collect()
    }

    fn shade(&self, [solid, glass]: &[[Vec<Option<Surface>>; 3]; 2], x: usize, behind: Rgb) -> Rgb {
        let (mut color, mut depth) = (behind, f64::INFINITY);
        for (rows, opacity, ink) in [(solid, 1.0, 1.0), (glass, GLASS_OPACITY, 0.55)] {
            let at = |row: usize, x: usize| rows[row].get(x).and_then(Option::as_ref);
            let around = [at(0, x), at(2, x), at(1, x - 1), at(1, x + 1)];
            let here = at(1, x);
            let outlined = around
                .into_iter()
                .find_map(|other| self.edge_between(here, other));
            if let Some(surface) = here.filter(|surface| surface.point.z < depth) {
                let material = &self.stage.materials[surface.material];
                color = color.towards(
                    material.shade(surface, &self.stage.lens, self.samples),
                    opacity,
                );
            }
            if let Some(surface) = outlined.filter(|surface| surface.point.z < depth) {
                // The line is two samples wide, so with fewer samples it is made fainter.
                let strength = ink * (0.32 * self.samples as f32).min(0.9);
                color = color.towards(self.stage.materials[surface.material].outline(), strength);
            }
            depth = here.map_or(depth, |surface| surface.point.z);
        }
        color
    }

    /// The nearer of two neighbouring samples, if an edge runs between them.
    fn edge_between<'s>(
        &self,
        here: Option<&'s Surface>,
        other: Option<&'s Surface>,
    ) -> Option<&'s Surface> {
        let (Some(a), Some(b)) = (here, other) else {
            return here.or(other);
        };
        let is_edge = a.material != b.material
            || a.normal.dot(b.normal) < CREASE
            || (a.normal + b.normal).dot(b.point - a.point).abs() * self.stage.lens.focal
                > 2.0 * STEP * a.point.z;
        is_edge.then_some(if a.point.z < b.point.z { a } else { b })
    }
}
