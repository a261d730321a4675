//! Arranges labels in a column on each side of the machine, as on an assembly drawing.
//!
//! Each label follows its anchor through a little backlash, so vibration never moves it and an
//! orbit moves it smoothly. It changes sides only after it has long been on the wrong one.

use epaint::{Pos2, Rect, pos2, vec2};

use super::GAP;

/// How far an anchor moves before its label follows, in points.
const BACKLASH: f32 = 36.0;
/// Frames for which a label stays on the wrong side.
const PATIENCE: u32 = 15;
/// From the machine to a column, and from one label to the next.
const STAND_OFF: f32 = 36.0;
const SPACING: f32 = 5.0;
/// The level piece of a leader, beside its label.
pub const SHOULDER: f32 = 12.0;

#[derive(Clone, Copy)]
pub struct Callout {
    pub id: usize,
    pub card: Rect,
    pub is_left: bool,
    /// The anchor, behind its backlash.
    held: Pos2,
    frames_on_wrong_side: u32,
}

impl Callout {
    /// Where the leader meets the label, and where it bends.
    pub fn leader(&self) -> [Pos2; 2] {
        match self.is_left {
            true => [
                self.card.right_center(),
                self.card.right_center() + vec2(SHOULDER, 0.0),
            ],
            false => [
                self.card.left_center(),
                self.card.left_center() - vec2(SHOULDER, 0.0),
            ],
        }
    }
}

/// Where labels may go.
pub struct Room<'a> {
    pub picture: Rect,
    pub machine: Rect,
    pub taken: &'a [Rect],
    /// Of each label.
    pub width: f32,
}

#[derive(Default)]
pub struct Callouts {
    pub placed: Vec<Callout>,
    /// The machine's left and right edge, behind their backlash.
    edges: Option<[f32; 2]>,
}

impl Callouts {
    /// Places labels for `(id, anchor, height)`. Those that come last are dropped when room runs out.
    pub fn arrange(&mut self, anchors: &[(usize, Pos2, f32)], room: &Room) {
        let now = [room.machine.left(), room.machine.right()];
        let edges = self
            .edges
            .map_or(now, |held| [0, 1].map(|i| follow(held[i], now[i])));
        self.edges = Some(edges);
        let columns = columns(edges, room);
        let mut left_over = columns.map(|column| column.height());
        let middle = columns[0].center().x.midpoint(columns[1].center().x);

        let mut sides: [Vec<Callout>; 2] = Default::default();
        for &(id, anchor, height) in anchors {
            let is_left_emptier = sides[0].len() < sides[1].len();
            let mut callout = self.carried_on(id, anchor, middle, is_left_emptier);
            let wanted = usize::from(!callout.is_left);
            if let Some(side) = [wanted, 1 - wanted]
                .into_iter()
                .find(|&s| height <= left_over[s])
            {
                callout.is_left = side == 0;
                callout.card = Rect::from_min_size(Pos2::ZERO, vec2(room.width, height));
                left_over[side] -= height + SPACING;
                sides[side].push(callout);
            }
        }
        for (side, column) in sides.iter_mut().zip(columns) {
            side.sort_by(|a, b| a.held.y.total_cmp(&b.held.y).then(a.id.cmp(&b.id)));
            stack(side, column);
            uncross(side, column);
        }
        self.placed = sides.concat();
    }

    fn carried_on(&self, id: usize, anchor: Pos2, middle: f32, is_left_emptier: bool) -> Callout {
        let offset = anchor.x - middle;
        let Some(&last) = self.placed.iter().find(|callout| callout.id == id) else {
            return Callout {
                id,
                card: Rect::NOTHING,
                is_left: if offset.abs() < BACKLASH {
                    is_left_emptier
                } else {
                    offset < 0.0
                },
                held: anchor,
                frames_on_wrong_side: 0,
            };
        };
        let is_wrong = offset.abs() > 2.0 * BACKLASH && last.is_left != (offset < 0.0);
        let frames = if is_wrong {
            last.frames_on_wrong_side + 1
        } else {
            0
        };
        Callout {
            held: pos2(follow(last.held.x, anchor.x), follow(last.held.y, anchor.y)),
            is_left: last.is_left != (frames > PATIENCE),
            frames_on_wrong_side: frames % (PATIENCE + 1),
            ..last
        }
    }
}

fn follow(held: f32, now: f32) -> f32 {
    held.max(now - BACKLASH).min(now + BACKLASH)
}

/// The free stretch of each column. One that has no room has no height.
fn columns(machine_edges: [f32; 2], room: &Room) -> [Rect; 2] {
    let (inside, width) = (room.picture.shrink(GAP), room.width);
    let left = (machine_edges[0] - STAND_OFF - width).min(inside.center().x - STAND_OFF - width);
    let right = (machine_edges[1] + STAND_OFF).max(inside.center().x + STAND_OFF);
    let starts = [left.max(inside.left()), right.min(inside.right() - width)];
    let mut columns = starts.map(|start| {
        let start = start.round();
        let mut column = Rect::from_x_y_ranges(start..=start + width, inside.y_range());
        for other in room
            .taken
            .iter()
            .filter(|o| o.left() < start + width + 2.0 && o.right() > start - 2.0)
        {
            if other.top() - inside.top() < inside.bottom() - other.bottom() {
                column.min.y = column.min.y.max(other.bottom() + GAP);
            } else {
                column.max.y = column.max.y.min(other.top() - GAP);
            }
        }
        column
    });
    // A narrow picture keeps its middle for the machine.
    for (column, least) in columns.iter_mut().zip([2.6, 1.6]) {
        if inside.width() < least * width {
            column.max.y = column.min.y;
        }
    }
    columns
}

/// Puts each label as near to level with its anchor as the others allow: runs that would overlap
/// are pooled and centred on their anchors.
fn stack(callouts: &mut [Callout], column: Rect) {
    // With the height of those above taken off, the tops need only be in rising order.
    let (mut pools, mut above): (Vec<(f32, usize)>, f32) = (Vec::new(), 0.0);
    for callout in callouts.iter() {
        let (mut sum, mut count) = (callout.held.y - callout.card.height() / 2.0 - above, 1);
        while let Some((upper, size)) = pools.pop_if(|(s, n)| *s / *n as f32 > sum / count as f32) {
            (sum, count) = (sum + upper, count + size);
        }
        pools.push((sum, count));
        above += callout.card.height() + SPACING;
    }
    let lowest = column.bottom() + SPACING - std::mem::take(&mut above);
    let tops = pools
        .iter()
        .flat_map(|&(sum, count)| vec![sum / count as f32; count]);
    for (callout, top) in callouts.iter_mut().zip(tops) {
        let top = top.min(lowest).max(column.top()).round() + above;
        callout.card = Rect::from_min_size(pos2(column.left(), top), callout.card.size());
        above += callout.card.height() + SPACING;
    }
}

/// Swaps labels whose leaders cross.
fn uncross(callouts: &mut [Callout], column: Rect) {
    let side = |[a, b]: [Pos2; 2], point: Pos2| (b - a).rot90().dot(point - a);
    let straddles =
        |line: [Pos2; 2], other: [Pos2; 2]| side(line, other[0]) * side(line, other[1]) < 0.0;
    let count = callouts.len();
    for _ in 0..count * count {
        let mut pairs = (0..count).flat_map(|i| (0..i).map(move |j| (i, j)));
        let Some((i, j)) = pairs.find(|&(i, j)| {
            let [a, b] = [i, j].map(|k| [callouts[k].leader()[1], callouts[k].held]);
            straddles(a, b) && straddles(b, a)
        }) else {
            return;
        };
        callouts.swap(i, j);
        stack(callouts, column);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn room(picture: Rect, taken: &[Rect]) -> Room<'_> {
        Room {
            picture,
            machine: picture.shrink2(picture.size() * 0.3),
            taken,
            width: 170.0,
        }
    }

    fn scattered(
        random: &mut fastrand::Rng,
        picture: Rect,
        count: usize,
    ) -> Vec<(usize, Pos2, f32)> {
        (0..count)
            .map(|id| {
                (
                    id,
                    picture.lerp_inside(vec2(random.f32(), random.f32())),
                    random.u8(38..70).into(),
                )
            })
            .collect()
    }

    #[test]
    fn labels_stay_inside_the_picture_and_clear_of_all_else() {
        let mut random = fastrand::Rng::with_seed(5);
        let mut shown = 0;
        for _ in 0..300 {
            let size = vec2(100.0 + 1500.0 * random.f32(), 100.0 + 900.0 * random.f32());
            let picture = Rect::from_min_size(pos2(200.0, 40.0), size);
            let taken = [Rect::from_min_size(picture.min, vec2(250.0, 90.0))];
            let (mut callouts, count) = (Callouts::default(), random.usize(..30));
            for _ in 0..3 {
                callouts.arrange(
                    &scattered(&mut random, picture, count),
                    &room(picture, &taken),
                );
                for (index, callout) in callouts.placed.iter().enumerate() {
                    let others = callouts.placed[..index].iter().map(|other| other.card);
                    assert!(picture.contains_rect(callout.card));
                    assert!(
                        !others
                            .chain(taken)
                            .any(|other| other.intersects(callout.card))
                    );
                    shown += 1;
                }
            }
        }
        assert!(shown > 5000, "{shown}");
    }

    #[test]
    fn shaking_anchors_leave_their_labels_still() {
        let mut random = fastrand::Rng::with_seed(6);
        let picture = Rect::from_min_size(Pos2::ZERO, vec2(1280.0, 720.0));
        let (anchors, mut callouts) = (scattered(&mut random, picture, 12), Callouts::default());
        callouts.arrange(&anchors, &room(picture, &[]));
        let cards = |callouts: &Callouts| {
            callouts
                .placed
                .iter()
                .map(|c| (c.id, c.card))
                .collect::<Vec<_>>()
        };
        let first = cards(&callouts);
        for _ in 0..50 {
            let shake = |&(id, at, height): &(usize, Pos2, f32)| {
                (
                    id,
                    at + 20.0 * epaint::Vec2::angled(7.0 * random.f32()),
                    height,
                )
            };
            callouts.arrange(
                &anchors.iter().map(shake).collect::<Vec<_>>(),
                &room(picture, &[]),
            );
            assert_eq!(cards(&callouts), first);
        }
    }
}
