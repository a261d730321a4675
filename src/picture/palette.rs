//! The colours that pictures, the viewer and reports share.

use epaint::Color32;

use crate::checks::Status;
use crate::model::Color;

/// The backdrop, from the top of a picture to its bottom.
pub const BACKDROP: [Color; 2] = [[0xf7, 0xf9, 0xfb], [0xdd, 0xe3, 0xea]];
pub const INK: Color = [0x1d, 0x25, 0x30];
pub const FAINT_INK: Color = [0x5b, 0x66, 0x75];
pub const RULE: Color = [0xc3, 0xcb, 0xd5];
pub const GRID: Color = [0xe3, 0xe8, 0xee];
pub const PAPER: Color = [0xff, 0xff, 0xff];
pub const ACCENT: Color = [0x00, 0x72, 0xb2];
pub const COLLISION: Color = [0xe8, 0x1e, 0x32];
/// Of the two parts that have come nearest.
#[cfg(feature = "viewer")]
pub const NEAR_MISS: Color = [0x00, 0xd8, 0xf0];
pub const FORCE: Color = [0x14, 0x2c, 0x8c];

/// For curves and bars: Okabe and Ito's colours, which colour-blind readers can tell apart.
pub const SERIES: [Color; 7] = [
    ACCENT,
    [0xd5, 0x5e, 0x00],
    [0x00, 0x9e, 0x73],
    [0xcc, 0x79, 0xa7],
    [0xe6, 0x9f, 0x00],
    [0x56, 0xb4, 0xe9],
    [0x33, 0x33, 0x33],
];

/// Blue through yellow to red at even steps of the limit, after Cynthia Brewer's RdYlBu. It has no
/// green, so it reads with any common colour blindness.
const LOAD_SCALE: [Color; 6] = [
    [0x31, 0x5c, 0xb0],
    [0x4f, 0x94, 0xd4],
    [0x9c, 0xcf, 0xf0],
    [0xfb, 0xd9, 0x5c],
    [0xf9, 0x9a, 0x45],
    [0xd7, 0x30, 0x27],
];
/// Much darker than the scale's end, so that passing the limit shows as a jump.
pub const PAST_LIMIT: Color = [0x72, 0x00, 0x4e];

/// The colours here are those of the light theme, and the dark one is worked out from them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Theme {
    #[default]
    Light,
    #[cfg_attr(not(any(test, feature = "viewer")), allow(dead_code))]
    Dark,
}

impl Theme {
    /// The dark theme turns lightness over and keeps the hue. It is for text, panels and curves,
    /// not for a colour that means something by itself, as a part's or a load's does.
    pub fn shade(self, color: Color) -> Color {
        if self == Self::Light {
            return color;
        }
        let [red, green, blue] = color.map(f64::from);
        let luma = 0.3 * red + 0.59 * green + 0.11 * blue;
        // White becomes a dark slate, and ink just short of white.
        let shift = 262.0 - 0.9 * luma - luma;
        [red + shift - 2.0, green + shift, blue + shift + 5.0].map(|channel| channel.round() as u8)
    }
}

/// The colour of a load of this utilisation: load over limit.
pub fn load_color(utilisation: f64) -> Color {
    if utilisation > 1.0 + 1e-9 {
        return PAST_LIMIT;
    }
    let place = utilisation.clamp(0.0, 1.0) * (LOAD_SCALE.len() - 1) as f64;
    let below = (place as usize).min(LOAD_SCALE.len() - 2);
    mix(
        LOAD_SCALE[below],
        LOAD_SCALE[below + 1],
        place - below as f64,
    )
}

pub fn series_color(index: usize) -> Color {
    SERIES[index % SERIES.len()]
}

pub fn status_color(status: Status) -> Color {
    match status {
        Status::NotChecked => FAINT_INK,
        Status::Ok => [0x1a, 0x7a, 0x4a],
        Status::Warn => [0xa8, 0x5f, 0x00],
        Status::Fail => [0xc0, 0x1a, 0x2b],
    }
}

pub fn mix(from: Color, to: Color, share: f64) -> Color {
    let channel = |i: usize| f64::from(from[i]) + (f64::from(to[i]) - f64::from(from[i])) * share;
    [0, 1, 2].map(|i| channel(i).round() as u8)
}

/// The colour as `epaint` and `egui` take it.
pub const fn paint([red, green, blue]: Color) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

/// The colour as CSS and SVG take it.
pub fn hex([red, green, blue]: Color) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The relative luminance of WCAG 2.
    fn luminance(color: Color) -> f64 {
        let linear =
            color.map(|channel| f64::from(epaint::ecolor::linear_f32_from_gamma_u8(channel)));
        0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]
    }

    #[test]
    fn text_has_the_contrast_that_wcag_asks_for_in_both_themes() {
        let statuses = [Status::Ok, Status::Warn, Status::Fail].map(status_color);
        for theme in [Theme::Light, Theme::Dark] {
            for ink in [INK, FAINT_INK, ACCENT].into_iter().chain(statuses) {
                let [a, b] = [ink, PAPER].map(|color| luminance(theme.shade(color)) + 0.05);
                assert!(a.max(b) / a.min(b) >= 4.5, "{ink:?} in {theme:?}");
            }
        }
    }
}
