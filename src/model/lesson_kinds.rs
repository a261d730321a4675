//! The kinds of item that lessons are written in. A run ignores them; `training` reads them.

use crate::scene::Kind;

pub const LESSON: Kind = Kind {
    name: "Lesson",
    fields: &[
        "name",
        "title",
        "briefing",
        "start",
        "time_limit",
        "par_time",
        "pass_mark",
        "goal_time",
        "question",
        "answers",
        "cases",
        "view",
        "replay_view",
        "parameters",
        "setup",
        "goals",
        "unsafe",
        "excused",
        "hints",
        "procedure",
        "why",
        "moment",
    ],
};
pub const CASE: Kind = Kind {
    name: "Case",
    fields: &[
        "name",
        "fault",
        "answer",
        "replay_view",
        "parameters",
        "setup",
        "goals",
        "unsafe",
        "excused",
        "hints",
        "procedure",
        "why",
        "moment",
    ],
};
pub const GOAL: Kind = Kind {
    name: "Goal",
    fields: &["about", "when", "once"],
};
pub const HINT: Kind = Kind {
    name: "Hint",
    fields: &["when", "text"],
};
pub const UNSAFE: Kind = Kind {
    name: "Unsafe",
    fields: &["name", "message", "when", "operating", "delay"],
};
