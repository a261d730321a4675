//! The peak of a field, with all that an engineer needs to know before trusting it.

use serde::{Deserialize, Serialize};

use super::load_case::Placed;
use super::peak::length;
use super::sites::Basis;
use super::{LoadCase, Member};
use crate::elasticity::{Resolution, Stress, Tensor};
use crate::error::Result;
use crate::units::significant;

/// A peak that changes by more than this share when the cells halve is not resolved. With cubic
/// elements, the error that is left is a small part of the change.
const MOST_CHANGE: f64 = 0.15;
/// An unresolved fillet could hide the peak if it shows this share of it.
const UNRESOLVED_SHARE: f32 = 0.5;
/// A peak within this many times a sharp edge's hatching is on that edge's flank.
const BESIDE: f32 = 1.5;
/// A peak below this share of the greatest component is noise, as under an even pressure all round.
const ROUNDING: f32 = 0.005;
/// The coarse peak is looked for within this many pads of the fine one.
const SAME_PLACE: f64 = 2.0;
/// Loads may leave this share of their sum unbalanced.
pub(super) const MOST_IMBALANCE: f64 = 0.01;
/// Loads below this share of the sum are not listed.
const LISTED: f64 = 0.002;

/// A part's stress field at one moment.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StressResult {
    /// The moment.
    pub time_s: f64,
    /// The peak, outside sharp corners and load patches.
    pub von_mises_pa: f64,
    /// Its place in the part's frame.
    pub place_m: [f64; 3],
    /// By what share it is above that with cells twice as large.
    pub change: Option<f64>,
    /// The greatest principal stress, outside the same places.
    pub principal_pa: f64,
    /// The greatest, against the place where the part is held.
    pub deflection_m: f64,
    /// The peak over the yield strength, if there is one.
    pub utilisation: Option<f64>,
    /// The highest at sharp inner corners. It is no true value: it grows as the cells shrink.
    pub in_corners_pa: f64,
    /// The highest under load patches, which depends on their assumed sizes.
    pub under_loads_pa: f64,
    /// The force that the loads and the part's inertia leave over.
    pub imbalance_n: f64,
    /// The moment that they leave over.
    pub imbalance_nm: f64,
    /// The size of the model.
    pub unknowns: usize,
    /// The largest first.
    pub loads: Vec<StressLoad>,
    /// What to know about the figures.
    pub warnings: Vec<String>,
    /// Why the figures cannot be trusted; a run that reads them is then unresolved.
    pub doubts: Vec<String>,
}

/// One load on a part.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StressLoad {
    /// The part or element that it comes from.
    pub from: String,
    /// In the part's frame.
    pub force_n: [f64; 3],
    /// About the middle of its patch.
    pub moment_nm: [f64; 3],
    /// That middle.
    pub place_m: [f64; 3],
    /// Of the patch.
    pub area_m2: f64,
    /// How the patch was found: `stated`, `touching`, `size assumed` or `place assumed`.
    pub patch: String,
}

pub fn megapascals(stress: f64) -> String {
    format!("{} MPa", significant(stress / 1e6, 3))
}

impl StressLoad {
    fn of(placed: &Placed) -> Self {
        let patch = match placed.basis {
            Basis::Stated => "stated",
            Basis::Touching => "touching",
            Basis::AssumedSize => "size assumed",
            Basis::AssumedPlace => "place assumed",
        };
        Self {
            from: placed.name.clone(),
            force_n: placed.load.force.to_array(),
            moment_nm: placed.load.couple.to_array(),
            place_m: placed.patch.centre.to_array(),
            area_m2: placed.patch.area,
            patch: patch.to_owned(),
        }
    }
}

impl StressResult {
    pub(super) fn doubt_balance(&mut self, case: &LoadCase) {
        const OPENING: &str = "its loads leave";
        let [force, moment] = case.imbalance.map(|own| significant(own, 3));
        let advice = match case.is_unheld {
            true => {
                ", and it touches nothing that could hold it: give its `StressField` a `held_on`"
            }
            false => "",
        };
        self.doubts.retain(|doubt| !doubt.starts_with(OPENING));
        self.doubts.push(format!(
            "{OPENING} {force} N and {moment} N·m unbalanced{advice}"
        ));
    }

    /// Such as `488 MPa (+3.1 % between two resolutions)`.
    pub(crate) fn peak_text(&self) -> String {
        let change = self
            .change
            .map(|change| format!(" ({:+.1} % between two resolutions)", 100.0 * change));
        megapascals(self.von_mises_pa) + &change.unwrap_or_default()
    }

    /// Each figure with its name, as the terminal and the report list them.
    pub(crate) fn rows(&self) -> Vec<[String; 2]> {
        let [x, y, z] = self.place_m.map(|at| format!("{:.1}", 1e3 * at + 0.0));
        let [force, moment] = [self.imbalance_n, self.imbalance_nm]
            .map(|own| significant((own * 1e6).round() / 1e6, 2));
        let hatched = |stress: f64, what: &str| {
            (stress > 0.0).then(|| format!("{}, {what}", megapascals(stress)))
        };
        let rows = [
            ("Peak von Mises stress", Some(self.peak_text())),
            (
                "Where",
                Some(format!(
                    "({x}, {y}, {z}) mm in the part, at {:.3} s",
                    self.time_s
                )),
            ),
            (
                "Utilisation",
                self.utilisation
                    .map(|own| format!("{:.0} % of the yield strength", 100.0 * own)),
            ),
            (
                "Peak principal stress",
                Some(megapascals(self.principal_pa)),
            ),
            (
                "Deflection",
                Some(format!("{} mm", significant(1e3 * self.deflection_m, 3))),
            ),
            (
                "In sharp corners",
                hatched(self.in_corners_pa, "not counted: it has no finite value"),
            ),
            (
                "Under load patches",
                hatched(self.under_loads_pa, "not counted: it depends on their size"),
            ),
            ("Imbalance", Some(format!("{force} N, {moment} N·m"))),
            ("Unknowns", Some(self.unknowns.to_string())),
        ];
        rows.into_iter()
            .filter_map(|(name, text)| Some([name.to_owned(), text?]))
            .collect()
    }

    pub(crate) const LOAD_HEADINGS: [&str; 6] = [
        "From",
        "Force, N>",
        "Moment, N·m>",
        "At, mm",
        "Area, mm²>",
        "Patch",
    ];
    pub(crate) const CAVEAT: &str =
        "The field is linear and quasi-static, and does not affect the motion.";

    pub(crate) fn load_rows(&self) -> impl Iterator<Item = Vec<String>> {
        let size = |own: [f64; 3]| {
            significant(
                (crate::geometry::Vec3::from(own).length() * 1e3).round() / 1e3,
                4,
            )
        };
        self.loads.iter().map(move |load| {
            let place = load
                .place_m
                .map(|at| format!("{:.1}", (1e4 * at).round() / 10.0 + 0.0))
                .join(", ");
            let area = significant(1e6 * load.area_m2, 3);
            vec![
                load.from.clone(),
                size(load.force_n),
                size(load.moment_nm),
                place,
                area,
                load.patch.clone(),
            ]
        })
    }
}

impl Member {
    pub(super) fn modulus_warning(&self) -> Option<String> {
        let material = self.without_modulus.as_ref()?;
        Some(format!(
            "`{material}` has no `modulus`, so the deflection is that of steel"
        ))
    }

    /// Only a fine one has a `change`.
    pub fn result(&self, case: &LoadCase, resolution: Resolution) -> Result<StressResult> {
        let surface = &self.analysis.surface;
        let state = self.on_surface(&self.sums(case, resolution, [true; 2])?);
        let values = Vec::from_iter(state.stress.iter().map(Stress::von_mises));
        let is_counted = |&vertex: &usize| {
            surface.is_smooth(vertex, 1.0) && !case.hides(surface, vertex, values[vertex])
        };
        let highest = |is_among: &dyn Fn(&usize) -> bool| {
            (0..values.len())
                .filter(is_among)
                .map(|at| values[at])
                .fold(0.0, f32::max)
        };
        let counted = Vec::from_iter((0..values.len()).filter(is_counted));
        let top = counted
            .iter()
            .copied()
            .max_by(|&a, &b| values[a].total_cmp(&values[b]));
        let (peak, place) = top
            .map(|at| (values[at], surface.mesh.positions[at]))
            .unwrap_or_default();
        let [in_corners, in_fillets] =
            [0, 1].map(|zone| highest(&|&at| surface.distances[at][zone] < 1.0));

        let mut change = None;
        let greatest = state
            .stress
            .iter()
            .flatten()
            .fold(0.0, |most, own| own.abs().max(most));
        if resolution == Resolution::Fine && peak > ROUNDING * greatest {
            let coarse = self
                .on_surface(&self.sums(case, Resolution::Coarse, [true, false])?)
                .stress;
            let is_near = |at: &&usize| {
                surface.mesh.positions[**at].distance(place) <= SAME_PLACE * surface.pad_size
            };
            let before = counted
                .iter()
                .filter(is_near)
                .map(|&at| coarse[at].von_mises())
                .fold(0.0, f32::max);
            change = Some(f64::from(1.0 - before / peak));
        }
        let mut placed = Vec::from_iter(&case.placed);
        let size = |own: &Placed| self.size_of(own.load.force.length(), own.load.couple.length());
        placed.retain(|own| own.basis == Basis::Stated || size(own) > LISTED * case.total);
        placed.sort_by(|a, b| size(b).total_cmp(&size(a)));
        let mut result = StressResult {
            time_s: case.time,
            von_mises_pa: peak.into(),
            place_m: place.to_array(),
            principal_pa: counted
                .iter()
                .map(|&at| state.stress[at].principal())
                .fold(0.0, f32::max)
                .into(),
            deflection_m: state
                .displacement
                .into_iter()
                .map(length)
                .fold(0.0, f32::max)
                .into(),
            utilisation: self
                .yield_strength
                .map(|strength| f64::from(peak) / strength),
            in_corners_pa: in_corners.into(),
            under_loads_pa: highest(&|&at| {
                surface.is_smooth(at, 1.0) && case.hides(surface, at, values[at])
            })
            .into(),
            imbalance_n: case.imbalance[0],
            imbalance_nm: case.imbalance[1],
            unknowns: 3 * self.analysis.cells(resolution)?.0.nodes(),
            loads: placed.iter().map(|own| StressLoad::of(own)).collect(),
            change,
            ..StressResult::default()
        };

        let is_beside_corner = top.is_some_and(|at| surface.distances[at][0] < BESIDE);
        if in_corners > peak {
            let beside = if is_beside_corner {
                "the peak lies beside it"
            } else {
                "it is not in the peak"
            };
            result
                .warnings
                .push(format!("sharp corner: add a radius; {beside}"));
        }
        if result.utilisation.is_some_and(|own| own > 1.0) {
            result
                .warnings
                .push("past the yield strength, where a linear field no longer holds".to_owned());
        }
        if (self.yield_strength)
            .is_some_and(|strength| (f64::from(peak)..result.under_loads_pa).contains(&strength))
        {
            result.warnings.push(
                "past the yield strength under a load patch, which is not in the peak".to_owned(),
            );
        }
        if let Some(own) = placed
            .iter()
            .find(|own| own.basis == Basis::AssumedPlace && size(own) > 0.1 * case.total)
        {
            result.warnings.push(format!(
                "the place of the load from {} is assumed: see `held_on`, `driven_on` and `touched_on`",
                own.name
            ));
        }
        result.warnings.extend(self.modulus_warning());
        if case.total > 0.0 && top.is_none() {
            result
                .doubts
                .push("all of it lies in sharp corners or under load patches".to_owned());
        }
        if in_fillets > UNRESOLVED_SHARE * peak {
            let advice = "give its `StressField` a `focus` there, or more `cells`";
            let at = values
                .iter()
                .position(|&own| own == in_fillets)
                .map(|at| surface.mesh.positions[at]);
            let at = at.unwrap_or_default() * 1e3;
            result.doubts.push(format!("the fillet at ({:.1}, {:.1}, {:.1}) mm is too small for the cells, and may hold the peak: {advice}", at.x, at.y, at.z));
        }
        if let Some(change) =
            change.filter(|change| change.abs() > MOST_CHANGE && !is_beside_corner)
        {
            result.doubts.push(format!(
                "the peak changes by {:.0} % when the cells halve",
                100.0 * change.abs()
            ));
        }
        if self.size_of(case.imbalance[0], case.imbalance[1]) > MOST_IMBALANCE * case.total.max(1.0)
        {
            result.doubt_balance(case);
        }
        Ok(result)
    }
}
