//! Banners about what has gone wrong.

use epaint::emath::Align2;
use epaint::{Rect, Shape, pos2, vec2};

use super::{GAP, Shot, is_free};
use crate::checks;
use crate::model::{Event, EventKind};
use crate::picture::collisions;
use crate::picture::palette::{COLLISION, PAPER, status_color};
use crate::picture::pen::{NORMAL, Pen};
use crate::sim::{Doubt, Simulation};

const MOST_MESSAGES: usize = 3;
const MOST_LINES: usize = 8;
/// The least and the greatest width of a banner.
const WIDTHS: [f32; 2] = [236.0, 420.0];
/// Seconds for which a passing message is shown.
const SHOWN_FOR: f64 = 2.0;

/// The first and the latest collision, the first other failure, and the latest passing message.
fn messages(simulation: &Simulation) -> Vec<&Event> {
    let mut hits = collisions(simulation);
    let failure = simulation
        .events
        .iter()
        .find(|e| e.fails && !matches!(e.kind, EventKind::Collision | EventKind::Unresolved));
    let recent = simulation.events.iter().rev();
    let mut recent = recent.take_while(|event| simulation.time() - event.time <= SHOWN_FOR);
    let passing =
        recent.find(|event| matches!(event.kind, EventKind::Interlock | EventKind::Alarm));
    let mut shown: Vec<&Event> = Vec::new();
    for event in [hits.next(), failure, hits.next_back(), passing]
        .into_iter()
        .flatten()
    {
        if shown.len() < MOST_MESSAGES && shown.iter().all(|other| other.message != event.message) {
            shown.push(event);
        }
    }
    shown.sort_by(|a, b| a.time.total_cmp(&b.time));
    shown
}

/// An unbalanced energy is a doubt that has no event of its own.
fn doubt_event(doubt: &Doubt) -> Event {
    Event {
        time: doubt.from_s,
        ..Event::unresolved(&doubt.place, doubt.message.clone()).failing(false)
    }
}

fn message_text(kind: &str, event: &Event, clock_start: f64) -> String {
    let kind = kind.to_uppercase();
    match event.time - clock_start {
        time if time < 0.0 => format!("{kind}: {}", event.message),
        time => format!("{kind} at {time:.3} s: {}", event.message),
    }
}

/// Banners along the top, right of the status card; in a narrow picture, below it.
pub fn draw(shot: &Shot, status_card: Option<Rect>, pen: &mut Pen, taken: &mut Vec<Rect>) {
    let mut room = shot.rect.shrink(GAP);
    match status_card {
        Some(card) if room.right() - card.right() > WIDTHS[0] => room.min.x = card.right() + GAP,
        Some(card) => room.min.y = card.bottom() + GAP,
        None => {}
    }
    let width = room.width().min(WIDTHS[1]);
    let doubt = shot.simulation.accuracy().doubts.first().map(doubt_event);
    for event in messages(shot.simulation).into_iter().chain(&doubt) {
        let color = match event.kind {
            EventKind::Collision => COLLISION,
            _ if event.fails => status_color(checks::Status::Fail),
            _ => status_color(checks::Status::Warn),
        };
        let kind = shot.simulation.machine.word_for(event);
        let text = message_text(kind, event, shot.options.clock_start);
        let text = pen.layout(&text, NORMAL, PAPER, width - 20.0, MOST_LINES);
        let size = vec2(width, text.size().y + 10.0);
        let banner = Align2::RIGHT_TOP.anchor_size(pos2(room.right(), room.top()), size);
        if !is_free(banner, shot.rect, taken) {
            return;
        }
        pen.add(Shape::rect_filled(banner, 4.0, pen.shade(color)));
        pen.place(banner.min + vec2(10.0, 5.0), Align2::LEFT_TOP, text);
        room.min.y = banner.bottom() + 4.0;
        taken.push(banner);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_is_timed_on_the_clock_that_is_shown() {
        let event = Event {
            time: 9.5,
            ..Event::new(EventKind::Collision, "watch", "a hit b".to_owned())
        };
        assert_eq!(
            message_text("collision", &event, 2.0),
            "COLLISION at 7.500 s: a hit b"
        );
        assert_eq!(
            message_text("collision", &event, 10.0),
            "COLLISION: a hit b"
        );
    }
}
