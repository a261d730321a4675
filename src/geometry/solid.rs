//! The description of a solid.

use std::sync::Arc;

use super::profile::Detail;
use super::{Bounds, Mesh, NOISE, Pose, Profile, Vec2, Vec3, csg, millimetres, outline};
use crate::error::{Error, Result};

/// Nothing in a machine lies this far (m) from its origin; the polygon clipper overflows far beyond.
const MAX_REACH: f64 = 1e4;

/// A solid in its own frame. Revolved and extruded ones lie along z.
#[derive(Clone, Debug)]
pub enum Solid {
    Box {
        min: Vec3,
        max: Vec3,
    },
    Sphere {
        radius: f64,
    },
    /// A profile of (r, z) points turned about z.
    Revolve(Profile),
    /// A profile of (x, y) points drawn out along z.
    Extrude {
        profile: Profile,
        span: (f64, f64),
    },
    Mesh(Arc<Mesh>),
    /// A wheel that is drawn with its teeth, collides as its blank, and in a boolean is weighed as
    /// the plain wheel of equal volume.
    Toothed {
        mesh: Arc<Mesh>,
        blank: Box<Solid>,
        equal: Box<Solid>,
    },
    Union(Vec<Solid>),
    /// The first, less the second.
    Cut(Box<Solid>, Box<Solid>),
    Intersect(Box<Solid>, Box<Solid>),
    Placed {
        pose: Pose,
        solid: Box<Solid>,
    },
}

impl Solid {
    /// A cylinder along z, or a tube if `inner` is not zero.
    pub fn cylinder(inner: f64, outer: f64, span: (f64, f64)) -> Result<Self> {
        if inner < 0.0 || outer <= NOISE {
            let radius = millimetres(inner.min(outer).min(0.0));
            return Err(Error::new(format!(
                "a radius must be positive, not {radius}"
            )));
        }
        if inner >= outer - NOISE {
            let (inner, outer) = (millimetres(inner), millimetres(outer));
            return Err(Error::new(format!(
                "inner radius {inner} must be smaller than outer radius {outer}"
            ))
            .with_help("write the radii as (inner, outer)"));
        }
        rising("span", span)?;
        let corners = outline::rectangle(Vec2::new(inner, span.0), Vec2::new(outer, span.1));
        Ok(Self::Revolve(Profile::trusted(vec![corners])))
    }

    pub fn placed(self, pose: Pose) -> Self {
        match self {
            _ if pose == Pose::IDENTITY => self,
            Self::Placed { pose: inner, solid } => Self::Placed {
                pose: pose * inner,
                solid,
            },
            _ => Self::Placed {
                pose,
                solid: Box::new(self),
            },
        }
    }

    pub fn union(mut solids: Vec<Self>) -> Self {
        if solids.len() == 1 {
            solids.remove(0)
        } else {
            Self::Union(solids)
        }
    }

    pub fn cut(self, tool: Self) -> Self {
        Self::Cut(Box::new(self), Box::new(tool))
    }

    pub fn within(self, other: Self) -> Self {
        Self::Intersect(Box::new(self), Box::new(other))
    }

    /// A box that holds the solid; cuts do not shrink it.
    pub fn bounds(&self) -> Bounds {
        let (min, max) = match self {
            Self::Box { min, max } => (*min, *max),
            Self::Sphere { radius } => (Vec3::splat(-radius), Vec3::splat(*radius)),
            Self::Revolve(profile) => {
                let (low, high) = profile.extent();
                (
                    Vec2::splat(-high.x).extend(low.y),
                    Vec2::splat(high.x).extend(high.y),
                )
            }
            Self::Extrude { profile, span } => {
                let (low, high) = profile.extent();
                (low.extend(span.0), high.extend(span.1))
            }
            Self::Mesh(mesh) | Self::Toothed { mesh, .. } => return mesh.bounds(),
            Self::Union(solids) => {
                return solids
                    .iter()
                    .map(Self::bounds)
                    .fold(Bounds::EMPTY, Bounds::with);
            }
            Self::Cut(base, _) => return base.bounds(),
            Self::Intersect(a, b) => return a.bounds().within(b.bounds()),
            Self::Placed { pose, solid } => return solid.bounds().placed(pose),
        };
        Bounds { min, max }
    }

    /// The solids this one is made of.
    pub(super) fn children(&self) -> Vec<&Self> {
        match self {
            Self::Union(solids) => solids.iter().collect(),
            Self::Cut(a, b) | Self::Intersect(a, b) => vec![a, b],
            Self::Placed { solid, .. } => vec![solid],
            _ => Vec::new(),
        }
    }

    /// The same solid with each toothed wheel replaced by its plain one for colliding or weighing.
    pub(super) fn without_teeth(&self, detail: Detail) -> Self {
        let plain = |solid: &Self| solid.without_teeth(detail);
        match self {
            Self::Toothed { equal, .. } if detail.keeps_area() => Self::clone(equal),
            Self::Toothed { blank, .. } => Self::clone(blank),
            Self::Union(solids) => Self::Union(solids.iter().map(plain).collect()),
            Self::Cut(a, b) => plain(a).cut(plain(b)),
            Self::Intersect(a, b) => plain(a).within(plain(b)),
            Self::Placed { pose, solid } => plain(solid).placed(*pose),
            other => other.clone(),
        }
    }

    /// Refuses impossible geometry in this solid, taking those it is made of as sound.
    pub fn check(&self) -> Result<()> {
        match self {
            Self::Box { min, max } => {
                for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
                    rising(name, (min[axis], max[axis]))?;
                }
            }
            Self::Sphere { radius } if *radius <= NOISE => {
                return Err(Error::new(format!(
                    "a radius must be positive, not {}",
                    millimetres(*radius)
                )));
            }
            Self::Revolve(profile) if profile.extent().0.x < -NOISE => {
                let radius = millimetres(profile.extent().0.x);
                return Err(
                    Error::new(format!("the profile has a negative radius, {radius}"))
                        .with_help("each point is (radius, position along the axis)"),
                );
            }
            Self::Extrude { span, .. } => rising("span", *span)?,
            Self::Union(solids) if solids.is_empty() => {
                return Err(Error::new("the list of shapes is empty"));
            }
            Self::Cut(..) if self.is_empty() => {
                return Err(Error::new("the cut leaves nothing of the shape"));
            }
            Self::Intersect(..) if self.is_empty() => {
                return Err(Error::new("no part of the shape lies within these"));
            }
            _ => {}
        }
        let Bounds { min, max } = self.bounds();
        if min.abs().max(max.abs()).cmple(Vec3::splat(MAX_REACH)).all() {
            return Ok(());
        }
        Err(Error::new(format!(
            "the shape reaches more than {MAX_REACH} m from its origin"
        ))
        .with_help("is the unit right?"))
    }

    /// Nearly always settled by finding one point inside, which is far cheaper than meshing.
    fn is_empty(&self) -> bool {
        let bounds = self.bounds();
        if !bounds.has_volume() {
            return true;
        }
        // Roberts' sequence fills a cube evenly and never lands on a round number.
        let stride = Vec3::new(0.819_172_513_4, 0.671_043_606_7, 0.549_700_477_9);
        let probe = |count: u32| {
            let spread = |index| bounds.min + bounds.size() * (stride * f64::from(index)).fract();
            self.holds(&(1..=count).map(spread).collect::<Vec<_>>())
                .contains(&true)
        };
        !probe(32)
            && !probe(1024)
            && csg::mesh(self, Detail::Weigh).volume() <= 1e-9 * bounds.size().element_product()
    }

    /// Which of the points are inside.
    pub fn holds(&self, points: &[Vec3]) -> Vec<bool> {
        let each = |test: &dyn Fn(Vec3) -> bool| points.iter().map(|&point| test(point)).collect();
        let both = |a: Vec<bool>, b: Vec<bool>, rule: fn(bool, bool) -> bool| {
            a.into_iter().zip(b).map(|(a, b)| rule(a, b)).collect()
        };
        match self {
            Self::Box { min, max } => each(&|p| p.cmpge(*min).all() && p.cmple(*max).all()),
            Self::Sphere { radius } => each(&|p| p.length() <= *radius),
            Self::Revolve(profile) => {
                let region = profile.outline(Detail::Weigh);
                each(&|p| outline::contains(&region, Vec2::new(p.truncate().length(), p.z)))
            }
            Self::Extrude { profile, span } => {
                let region = profile.outline(Detail::Weigh);
                each(&|p| {
                    (span.0..=span.1).contains(&p.z) && outline::contains(&region, p.truncate())
                })
            }
            Self::Mesh(mesh) | Self::Toothed { mesh, .. } => each(&|p| mesh.encloses(p)),
            Self::Union(solids) => solids.iter().fold(vec![false; points.len()], |all, solid| {
                both(all, solid.holds(points), |a, b| a || b)
            }),
            Self::Cut(a, b) => both(a.holds(points), b.holds(points), |a, b| a && !b),
            Self::Intersect(a, b) => both(a.holds(points), b.holds(points), |a, b| a && b),
            Self::Placed { pose, solid } => solid.holds(
                &points
                    .iter()
                    .map(|&p| pose.inverse_transform_point(p))
                    .collect::<Vec<_>>(),
            ),
        }
    }
}

pub(super) fn rising(name: &str, (low, high): (f64, f64)) -> Result<()> {
    if high - low > NOISE {
        return Ok(());
    }
    let (low, high) = (millimetres(low), millimetres(high));
    Err(Error::new(format!(
        "`{name}` must run from low to high, not from {low} to {high}"
    )))
}
