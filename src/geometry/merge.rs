//! Booleans between coaxial revolved solids, done on their profiles: exact, and with no meshing.

use super::outline::{self, Outline};
use super::profile::Detail;
use super::{NOISE, Pose, Profile, Solid, Vec2, Vec3};

/// The same solid, with each boolean of coaxial revolved solids replaced by one revolved solid.
pub fn flat_booleans(solid: &Solid, detail: Detail) -> Solid {
    let merged = |solid| flat_booleans(solid, detail);
    let is_boolean = matches!(
        solid,
        Solid::Union(_) | Solid::Cut(..) | Solid::Intersect(..)
    );
    if is_boolean && let Some(axis) = common_axis(solid) {
        return Solid::Revolve(Profile::trusted(half_section(
            solid,
            &axis.inverse(),
            detail,
        )))
        .placed(axis);
    }
    match solid {
        Solid::Union(solids) => {
            let groups = coaxial_groups(solids.clone());
            Solid::union(
                groups
                    .iter()
                    .map(|group| flat_booleans(group, detail))
                    .collect(),
            )
        }
        Solid::Cut(base, tool) => {
            // Bores are taken out of the profile first; only the other tools need 3D work.
            let axis = common_axis(base);
            let tools = match &**tool {
                Solid::Union(tools) => tools.clone(),
                other => vec![other.clone()],
            };
            let (bores, others): (Vec<_>, Vec<_>) = tools
                .into_iter()
                .partition(|tool| axis.is_some_and(|axis| turns_about(tool, &axis)));
            if bores.is_empty() {
                return merged(base).cut(merged(tool));
            }
            let bored = (**base).clone().cut(Solid::Union(bores));
            flat_booleans(&bored, detail).cut(flat_booleans(&Solid::union(others), detail))
        }
        Solid::Intersect(a, b) => merged(a).within(merged(b)),
        Solid::Placed { pose, solid } => merged(solid).placed(*pose),
        other => other.clone(),
    }
}

/// Gathers the solids that share an axis into unions of their own.
fn coaxial_groups(solids: Vec<Solid>) -> Vec<Solid> {
    let mut groups: Vec<(Option<Pose>, Vec<Solid>)> = Vec::new();
    for solid in solids {
        let shares = |axis: &Option<Pose>| axis.is_some_and(|axis| turns_about(&solid, &axis));
        match groups.iter_mut().find(|(axis, _)| shares(axis)) {
            Some((_, group)) => group.push(solid),
            None => groups.push((common_axis(&solid), vec![solid])),
        }
    }
    groups
        .into_iter()
        .map(|(_, group)| Solid::union(group))
        .collect()
}

/// A frame whose z axis every part of the solid is revolved about.
pub fn common_axis(solid: &Solid) -> Option<Pose> {
    match solid {
        Solid::Revolve(_) => Some(Pose::IDENTITY),
        Solid::Placed { pose, solid } => common_axis(solid).map(|axis| *pose * axis),
        _ => solid
            .children()
            .into_iter()
            .find_map(common_axis)
            .filter(|axis| turns_about(solid, axis)),
    }
}

fn turns_about(solid: &Solid, axis: &Pose) -> bool {
    let on_axis = |point| axis.inverse_transform_point(point).truncate().length() < NOISE;
    match solid {
        Solid::Sphere { .. } => on_axis(Vec3::ZERO),
        Solid::Revolve(_) => on_axis(Vec3::ZERO) && on_axis(Vec3::Z),
        Solid::Placed { pose, solid } => turns_about(solid, &pose.inv_mul(axis)),
        Solid::Union(_) | Solid::Cut(..) | Solid::Intersect(..) => solid
            .children()
            .into_iter()
            .all(|child| turns_about(child, axis)),
        _ => false,
    }
}

/// The (r, z) profile of a solid that turns about the z axis of the outer frame.
fn half_section(solid: &Solid, axis_from_solid: &Pose, detail: Detail) -> Outline {
    let half = |solid| half_section(solid, axis_from_solid, detail);
    let shifted = |profile: &Profile, sense: f64| {
        let shift = |p: Vec2| Vec2::new(p.x, axis_from_solid.translation.z + sense * p.y);
        outline::mapped(&profile.outline(detail), sense < 0.0, shift)
    };
    match solid {
        Solid::Sphere { radius } => shifted(&Profile::half_disc(*radius), 1.0),
        Solid::Revolve(profile) => {
            shifted(profile, (axis_from_solid.rotation * Vec3::Z).z.signum())
        }
        Solid::Placed { pose, solid } => half_section(solid, &(*axis_from_solid * *pose), detail),
        Solid::Cut(a, b) => outline::difference(&half(a), &half(b)),
        Solid::Intersect(a, b) => outline::intersection(&half(a), &half(b)),
        _ => outline::union(&solid.children().into_iter().flat_map(half).collect()),
    }
}
