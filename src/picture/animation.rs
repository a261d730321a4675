//! Animated GIFs that are small: one palette, and in each frame only the pixels that changed.

use std::collections::BTreeMap;

use super::Image;
use crate::error::{Error, Result};
use crate::model::Color;

/// The palette's last entry leaves a pixel as it was.
const UNCHANGED: u8 = 255;
/// A pixel is left alone while no channel is further than this from what it should be.
const CLOSE_ENOUGH: u8 = 3;

pub struct Animation {
    encoder: gif::Encoder<Vec<u8>>,
    palette: Vec<Color>,
    /// The nearest palette entry for each colour met so far, by its upper six bits a channel.
    nearest: Vec<u8>,
    /// What the frames so far have left on the screen.
    shown: Vec<u8>,
    /// Not yet written, since the frames after it may only make it last longer.
    waiting: Option<gif::Frame<'static>>,
}

fn failed(error: impl std::fmt::Display) -> Error {
    Error::new(format!("cannot make a GIF: {error}"))
}

impl Animation {
    /// The palette is chosen to suit `samples`, which have the size of every frame.
    pub fn new(size: [usize; 2], samples: &[Image]) -> Result<Self> {
        let mut palette = choose_palette(samples);
        palette.resize(usize::from(UNCHANGED) + 1, [0; 3]);
        let [width, height] = size.map(|side| side as u16);
        let mut encoder =
            gif::Encoder::new(Vec::new(), width, height, palette.as_flattened()).map_err(failed)?;
        encoder.set_repeat(gif::Repeat::Infinite).map_err(failed)?;
        palette.pop();
        Ok(Self {
            encoder,
            palette,
            nearest: vec![UNCHANGED; 1 << 18],
            shown: vec![UNCHANGED; size[0] * size[1]],
            waiting: None,
        })
    }

    /// Adds a frame that lasts for `delay` hundredths of a second.
    pub fn add(&mut self, image: &Image, delay: u16) -> Result<()> {
        let changes: Vec<u8> = (image.pixels.iter().enumerate())
            .map(|(at, &color)| self.change(at, color))
            .collect();
        let width = image.size[0];
        let changed = (0..changes.len()).filter(|&at| changes[at] != UNCHANGED);
        let boxes = changed.map(|at| [at % width, at / width, at % width, at / width]);
        let around = boxes.reduce(|a, b| [a[0].min(b[0]), a[1], a[2].max(b[2]), b[3]]);
        let Some([left, top, right, bottom]) = around else {
            self.waiting
                .iter_mut()
                .for_each(|frame| frame.delay = frame.delay.saturating_add(delay));
            return Ok(());
        };
        self.write_waiting()?;
        let rows = changes.chunks(width).take(bottom + 1).skip(top);
        self.waiting = Some(gif::Frame {
            delay,
            dispose: gif::DisposalMethod::Keep,
            transparent: Some(UNCHANGED),
            left: left as u16,
            top: top as u16,
            width: (right + 1 - left) as u16,
            height: (bottom + 1 - top) as u16,
            buffer: rows.flat_map(|row| &row[left..=right]).copied().collect(),
            ..gif::Frame::default()
        });
        Ok(())
    }

    pub fn finish(mut self) -> Result<Vec<u8>> {
        self.write_waiting()?;
        self.encoder.into_inner().map_err(failed)
    }

    fn write_waiting(&mut self) -> Result<()> {
        (self.waiting.take()).map_or(Ok(()), |frame| {
            self.encoder.write_frame(&frame).map_err(failed)
        })
    }

    /// The palette entry that a pixel must change to.
    fn change(&mut self, at: usize, color: Color) -> u8 {
        let old = self.palette.get(usize::from(self.shown[at]));
        if old.is_some_and(|old| (0..3).all(|i| old[i].abs_diff(color[i]) <= CLOSE_ENOUGH)) {
            return UNCHANGED;
        }
        let key = color
            .iter()
            .fold(0, |key, &channel| key << 6 | usize::from(channel >> 2));
        if self.nearest[key] == UNCHANGED {
            let distance = |entry: &u8| -> u32 {
                let entry = self.palette[usize::from(*entry)];
                (0..3)
                    .map(|i| u32::from(entry[i].abs_diff(color[i])).pow(2))
                    .sum()
            };
            self.nearest[key] = (0..UNCHANGED).min_by_key(distance).unwrap_or(0);
        }
        let entry = self.nearest[key];
        if std::mem::replace(&mut self.shown[at], entry) == entry {
            UNCHANGED
        } else {
            entry
        }
    }
}

/// Colours with their weights, which one palette entry stands for.
struct Cluster {
    colors: Vec<(Color, f64)>,
    mean: [f64; 3],
    /// The weighted sum of squares about the mean, for each channel.
    spread: [f64; 3],
}

impl Cluster {
    fn new(colors: Vec<(Color, f64)>) -> Self {
        let sum = |term: &dyn Fn(Color) -> f64| {
            colors
                .iter()
                .map(|&(c, weight)| weight * term(c))
                .sum::<f64>()
        };
        let mean = [0, 1, 2].map(|i| sum(&|color| color[i].into()) / sum(&|_| 1.0));
        let spread = [0, 1, 2].map(|i| sum(&|color| (f64::from(color[i]) - mean[i]).powi(2)));
        Self {
            colors,
            mean,
            spread,
        }
    }
}

/// Splits the cluster with the widest spread at its mean, until the palette is full.
fn choose_palette(samples: &[Image]) -> Vec<Color> {
    let mut counts: BTreeMap<Color, f64> = BTreeMap::new();
    for run in samples
        .iter()
        .flat_map(|image| image.pixels.chunk_by(|a, b| a == b))
    {
        *counts.entry(run[0]).or_default() += run.len() as f64;
    }
    // The root keeps a large backdrop from taking the entries that a small marker needs.
    let weighted = counts
        .into_iter()
        .map(|(color, count)| (color, count.sqrt()));
    let mut clusters = vec![Cluster::new(weighted.collect())];
    while clusters.len() < usize::from(UNCHANGED) {
        let choices =
            (0..clusters.len()).flat_map(|cluster| (0..3).map(move |channel| (cluster, channel)));
        let spread = |&(cluster, channel): &(usize, usize)| clusters[cluster].spread[channel];
        let widest = choices.max_by(|a, b| spread(a).total_cmp(&spread(b)));
        let Some((widest, channel)) = widest.filter(|choice| spread(choice) > 0.1) else {
            break;
        };
        let Cluster { colors, mean, .. } = clusters.swap_remove(widest);
        let (low, high) = colors
            .into_iter()
            .partition(|(color, _)| f64::from(color[channel]) < mean[channel]);
        clusters.extend([Cluster::new(low), Cluster::new(high)]);
    }
    clusters
        .iter()
        .map(|cluster| cluster.mean.map(|channel| channel.round() as u8))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frame_holds_only_what_changed_and_a_repeat_only_adds_time() {
        let first = Image::new([40, 30], [200, 210, 220]);
        let mut second = first.clone();
        second.pixels[7 * 40 + 9] = [255, 0, 0];
        second.pixels[8 * 40 + 5] = [0, 0, 255];
        let mut animation = Animation::new(first.size, std::slice::from_ref(&second)).unwrap();
        for image in [&first, &first, &second] {
            animation.add(image, 8).unwrap();
        }
        let bytes = animation.finish().unwrap();

        let mut options = gif::DecodeOptions::new();
        options.set_color_output(gif::ColorOutput::RGBA);
        let frames: Vec<_> = options
            .read_info(&bytes[..])
            .unwrap()
            .into_iter()
            .map(|f| f.unwrap())
            .collect();
        let places: Vec<_> = frames
            .iter()
            .map(|f| [f.left, f.top, f.width, f.height, f.delay])
            .collect();
        assert_eq!(places, [[0, 0, 40, 30, 16], [5, 7, 5, 2, 8]]);
        assert_eq!(frames[1].buffer[16..24], [255, 0, 0, 255, 0, 0, 255, 255]);
        assert_eq!(frames[1].buffer[3], 0);
    }
}
