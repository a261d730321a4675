//! Named camera views, with their section plane and the parts they leave out.

use crate::error::Result;
use crate::geometry::{Bounds, Pose, Vec2, Vec3};

use crate::model::{Model, PartId, Read, matches_pattern};
use crate::scene::define::*;
use crate::scene::{Item, Node};

#[rustfmt::skip]
pub const KIND: Kind = Kind::item("View", Subject::Views)
    .about("A named camera position. The first is the default. A scene with none gets `overview`, which frames every \
        part. A later view with the same name replaces the earlier one.")
    .terms(&["camera", "section view", "cutaway", "cross section"])
    .fields(&[
        text("name", "As `--view` takes it."),
        text("about", "A caption.").or_word(""),
        parts("frame", "They set `target` and `size` where those are left out, as they stand before a run.").optional("all that are shown"),
        point("target", "In the middle of the picture.").said("the middle of `frame`"),
        number("size", LENGTH, "What must fit the picture at the target; or `(width, height)`.").optional("to fit `frame`"),
        part("follow", "The camera moves with it, without turning. `target` and `section_at` are then in its frame.").optional("none"),
        direction("from", "From the target to the eye.").or_numbers(USUAL_DIRECTION.to_array()),
        direction("up", "In the picture.").optional("`Z`; `Y` from above"),
        direction("section", "Cuts away all that lies in this direction from the plane. Point it at the eye.").optional("none"),
        point("section_at", "A point of the plane.").optional("`target`").with("section"),
        parts("uncut", "The section leaves them whole, as a drawing does with shafts and bolts.").optional("none").with("section"),
        parts("hide", "Left out.").optional("none"),
        parts("see_through", "Drawn as glass.").optional("none"),
        other("labels", "check ids", "Those to label here, with `*`; `[]` for none. A check past its limit is always labelled.").optional("all with a `label`"),
        number("contact_arrows", PLAIN, "How many of the largest contact forces in the picture get an arrow.").or(USUAL_CONTACT_ARROWS as f64).non_negative(),
    ])
    .example(r#"
Part(name: "sleeve", shape: Cylinder(unit: "mm", radius: (10, 20), span: 30)),
Part(name: "pin", shape: Cylinder(unit: "mm", radius: 10, span: 40)),
View(name: "overview"),
View(name: "inside", from: (0.3, -1, 0.2), section: "-Y", uncut: "pin"),"#);

/// From the front, a little to the right and above.
const USUAL_DIRECTION: Vec3 = Vec3::new(0.55, -1.0, 0.5);
/// Room round the parts that a view frames by itself.
const MARGIN: f64 = 1.06;
/// Width over height of the widest picture that such a view allows for.
const WIDEST: f64 = 2.0;
const USUAL_CONTACT_ARROWS: usize = 2;

/// What lies on the side that `normal` points to is cut away.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plane {
    pub point: Vec3,
    pub normal: Vec3,
}

impl Plane {
    /// Positive on the side that is cut away.
    pub fn height_of(&self, point: Vec3) -> f64 {
        self.normal.dot(point - self.point)
    }

    /// What it leaves of a line.
    pub fn keep(&self, ends: [Vec3; 2]) -> Option<[Vec3; 2]> {
        let [from, to] = ends.map(|end| self.height_of(end));
        let crossing = ends[0].lerp(ends[1], from / (from - to));
        (from.min(to) <= 0.0).then(|| {
            ends.map(|end| {
                if self.height_of(end) > 0.0 {
                    crossing
                } else {
                    end
                }
            })
        })
    }
}

#[derive(Clone)]
pub struct View {
    pub name: String,
    pub about: String,
    /// `target` and the section's point are in this part's frame; directions stay the world's.
    pub follow: Option<PartId>,
    pub target: Vec3,
    /// Width and height, at the target, that must fit the picture.
    pub size: Vec2,
    /// Unit vector from the target to the eye.
    pub from: Vec3,
    /// Unit vector, never along `from`.
    pub up: Vec3,
    pub section: Option<Plane>,
    /// Parts that the section leaves whole.
    pub uncut: Vec<PartId>,
    pub hide: Vec<PartId>,
    pub see_through: Vec<PartId>,
    /// The checks to label; without a list, all that have a label.
    pub labels: Option<Vec<usize>>,
    /// How many of the largest contact forces get an arrow.
    pub contact_arrows: usize,
    /// Every part keeps its own colour, whatever its load or damage.
    pub is_plain: bool,
}

pub fn read_all(source: &impl Read, start: &[Pose], check_ids: &[&str]) -> Result<Vec<View>> {
    let mut views: Vec<View> = Vec::new();
    for item in &source.items(&KIND)? {
        let view = View::read(source, item, start, check_ids)?;
        // A variant of a machine replaces a view by using its name again.
        match views.iter_mut().find(|known| known.name == view.name) {
            Some(known) => *known = view,
            None => views.push(view),
        }
    }
    if views.is_empty() {
        let mut view = View::plain("overview");
        let all: Vec<_> = source.model().part_ids().collect();
        view.frame(source.model(), start, &all, false);
        views.push(view);
    }
    Ok(views)
}

impl View {
    /// From top to bottom, in radians. A long lens keeps parallel edges nearly so, as in a drawing.
    pub const FIELD_OF_VIEW: f64 = 0.3;

    fn plain(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            about: String::new(),
            follow: None,
            target: Vec3::ZERO,
            size: Vec2::ONE,
            from: USUAL_DIRECTION.normalize(),
            up: Vec3::Z,
            section: None,
            uncut: Vec::new(),
            hide: Vec::new(),
            see_through: Vec::new(),
            labels: None,
            contact_arrows: USUAL_CONTACT_ARROWS,
            is_plain: false,
        }
    }

    fn read(source: &impl Read, item: &Item, start: &[Pose], check_ids: &[&str]) -> Result<Self> {
        let model = source.model();
        let mut view = Self::plain(&item.text("name")?);
        view.about = item.text("about")?;
        view.follow = item.get("follow").map(|n| source.part(n)).transpose()?;
        view.uncut = source.parts_in(item, "uncut")?;
        view.hide = source.parts_in(item, "hide")?;
        view.see_through = source.parts_in(item, "see_through")?;
        view.labels = (item.get("labels").map(|n| read_labels(n, check_ids))).transpose()?;
        view.contact_arrows = source.count(item, "contact_arrows")?;
        view.read_directions(source, item)?;

        let framed = match item.get("frame") {
            Some(names) => source.parts(names)?,
            None => model
                .part_ids()
                .filter(|id| !view.hide.contains(id))
                .collect(),
        };
        view.target = source.point(item, "target")?;
        view.frame(model, start, &framed, item.get("target").is_some());
        if let Some(node) = item.get("size") {
            view.size = read_size(source, item, node)?;
        }
        if item.has("section") {
            let point = item
                .has("section_at")
                .then(|| source.point(item, "section_at"));
            view.section = Some(Plane {
                point: point.unwrap_or(Ok(view.target))?,
                normal: source.direction(item, "section")?,
            });
        } else if let Some(stray) = item.get("section_at").or(item.get("uncut")) {
            return Err(stray.error("this needs a `section`, such as `section: \"-Y\"`"));
        }
        Ok(view)
    }

    fn read_directions(&mut self, source: &impl Read, item: &Item) -> Result<()> {
        self.from = source.direction(item, "from")?;
        let is_along_sight = |up: Vec3| up.cross(self.from).length() < 1e-3;
        let usual = if is_along_sight(Vec3::Z) {
            Vec3::Y
        } else {
            Vec3::Z
        };
        let up = match item.has("up") {
            true => source.direction(item, "up")?,
            false => usual,
        };
        if is_along_sight(up) {
            return Err(item.need("up")?.error("`up` must not lie along `from`"));
        }
        self.up = up;
        Ok(())
    }

    /// Sets the size, and unless it is given the target, so that the parts fill the picture.
    fn frame(&mut self, model: &Model, start: &[Pose], parts: &[PartId], keep_target: bool) {
        let world_from = |id: PartId| start[model.parts[id].body] * model.parts[id].body_from_part;
        let right = self.up.cross(self.from).normalize();
        let up = self.from.cross(right);
        let seen = |point: Vec3| Vec3::new(point.dot(right), point.dot(up), point.dot(self.from));
        let corners = parts.iter().filter_map(|&id| {
            let (min, max) = model.parts[id].shape.as_ref()?.bounds();
            let pose = world_from(id);
            Some(
                Bounds { min, max }
                    .corners()
                    .map(|corner| seen(pose.transform_point(corner))),
            )
        });
        let corners: Vec<Vec3> = corners.flatten().collect();
        let bounds = Bounds::around(corners.iter().copied());
        if !bounds.size().is_finite() {
            return;
        }
        let world_from_followed = self.follow.map_or(Pose::IDENTITY, world_from);
        if !keep_target {
            let centre = bounds.centre();
            let centre = right * centre.x + up * centre.y + self.from * centre.z;
            self.target = world_from_followed.inverse_transform_point(centre);
        }
        let target = seen(world_from_followed.transform_point(self.target));
        // What is nearer than the target looks larger.
        let spread = (Self::FIELD_OF_VIEW / 2.0).tan() * Vec2::new(WIDEST, 1.0);
        let offsets = corners.iter().map(|&corner| corner - target);
        let reach = offsets.map(|offset| offset.truncate().abs() + offset.z.max(0.0) * spread);
        self.size = 2.0 * MARGIN * reach.fold(Vec2::ZERO, Vec2::max);
    }
}

fn read_size(source: &impl Read, item: &Item, node: &Node) -> Result<Vec2> {
    let size = if node.is_list() {
        Vec2::from_array(source.numbers(item, "size")?)
    } else {
        Vec2::splat(source.number(item, "size")?)
    };
    if size.min_element() < 1e-6 {
        return Err(node.error("a view's size must be at least 1 µm"));
    }
    Ok(size)
}

fn read_labels(node: &Node, check_ids: &[&str]) -> Result<Vec<usize>> {
    let mut found = Vec::new();
    for pattern in node.one_or_many() {
        let (text, before) = (pattern.text()?, found.len());
        found.extend((0..check_ids.len()).filter(|&i| matches_pattern(text, check_ids[i])));
        if found.len() == before {
            found.push(pattern.index_among("check", check_ids.iter())?);
        }
    }
    Ok(found)
}
