//! The kinds in which lessons are written.

use crate::scene::define::*;

pub const KINDS: &[&Kind] = &[&LESSON, &CASE, &GOAL, &EVIDENCE, &HINT, &UNSAFE, &DAMAGE];

/// What a lesson gives for all its cases, and a case for itself.
#[rustfmt::skip]
const SITUATION: &[Field] = &[
    other("parameters", "map", "`{\"name\": value}`, as `--set` gives them.").optional("none"),
    other("vary", "map", "`{\"name\": (least, most)}`: what the seed draws anew. The name is that of a variable that the case's fault sets, of another variable, or of a parameter.").optional("none"),
    other("setup", "script lines", "Played unseen before the trainee takes over. Nothing in them counts against the trainee.").optional("none"),
    nested("goals", &["Goal"], "One or more.").said("required in the lesson or the case"),
    nested("evidence", &["Evidence"], "The diagnosis counts only once all of it has been gathered.").optional("none"),
    nested("unsafe", &["Unsafe"], "Unsafe acts, besides the scene's.").optional("none"),
    other("excused", "names", "Alarms, checks and falling parts whose events are not the trainee's damage. `*` matches anything.").optional("none"),
    nested("hints", &["Hint"], "For practice.").optional("none"),
    other("procedure", "script lines", "The right way, with `say` captions and `expect` lines that hold them true. The diagnosis is given for it.").said("required in the lesson or the case"),
    text("why", "For the debrief.").optional("the fault's `about` and `symptom`"),
    condition("moment", "The first time that this holds is replayed, after the trainee's own mistakes.").optional("none"),
    other("replay_view", "view", "The camera of the demonstration and the replay.").optional("the first that is cut"),
];

#[rustfmt::skip]
const INSTEAD: Field = text("instead", "What they should have done.").optional("the hint that applied then");

const ONE_CASE: &str = r#"
Control(name: "guard_open", kind: Switch, by_hand: true),
Control(name: "lock_out", kind: Switch),
Unsafe(name: "reach-in", when: "guard_open.on and not lock_out.on", message: "The guard was open with the power on"),
Lesson(name: "open-up", briefing: "Open the guard safely.",
    goals: Goal(about: "The guard is open", when: "guard_open.on"),
    hints: [Hint(when: "not lock_out.on", text: "Lock the machine out."), Hint(text: "Open the guard.")],
    procedure: ["press lock_out", "press guard_open"]),"#;

const TWO_CASES: &str = r#"
Control(name: "look", by_hand: true),
Control(name: "clean", by_hand: true),
Control(name: "lock_out", kind: Switch),
Fault(name: "chip", about: "A chip lies on the guide", cleared_when: "clean.on"),
Fault(name: "weak", about: "The drive is weak"),
Lesson(name: "stall", briefing: "The slide stops short. Mend it, or lock the machine out.",
    answers: {"chip": "A chip lies on the guide", "weak": "The drive is weak"},
    procedure: "press look",
    cases: [
        Case(fault: "chip", evidence: Evidence(about: "Look at the guide before you clean it", operating: "look", when: "fault.chip"),
            goals: Goal(about: "The guide is clean", when: "not fault.chip"), procedure: ["press clean"]),
        Case(fault: "weak", evidence: Evidence(about: "Look at the drive", operating: "look"),
            goals: Goal(about: "It is locked out", when: "lock_out.on"), procedure: ["press lock_out"]),
    ]),"#;

#[rustfmt::skip]
pub const LESSON: Kind = Kind::item("Lesson", Subject::Lessons)
    .about("An exercise for an operator, which `mechtwin train` plays and scores.\n\
        The fields from `parameters` on hold for all its cases. A case's lists follow the lesson's, except that its \
        hints come first, and its `why`, `moment` and `replay_view` replace the lesson's.")
    .terms(&["operator training", "exercise", "exam"])
    .fields(&[
        text("name", "As `--lesson` takes it."),
        text("title", "For people.").optional("the name"),
        text("briefing", "The same for all cases."),
        other("start", "sequence", "Its `prepare` steps give the starting state. Its `steps` do not run.").optional("as for `run`"),
        number("time_limit", TIME, "When the work ends.").or(180.0).positive().at_most(3600.0),
        number("par_time", TIME, "Work within this wins all the points for time.").optional("a third of the limit").positive(),
        // Out of reach after damage or a wrong diagnosis, but not after slow work.
        number("pass_mark", PLAIN, "With 70, a trainee can do damage, recover and pass.").or(85.0).between(0.0, 100.0),
        number("goal_time", TIME, "How long the goals must hold together.").or(0.5).non_negative(),
        other("answers", "map", "`{\"name\": \"text\", …}`, which the window shuffles. Some may be right for no case.").optional("no question"),
        text("question", "What the answers answer.").or_word("What was wrong?"),
        other("view", "view", "The camera while the trainee works, without its cut.").optional("the first from outside"),
        parts("place", "Where the trainee walks up to, unless something has crashed.").optional("the middle of the view"),
        nested("cases", &["Case"], "The situations that it may hide.").optional("one, with no fault"),
    ])
    .sharing(SITUATION)
    .example(ONE_CASE);

#[rustfmt::skip]
pub const CASE: Kind = Kind::nested("Case", Subject::Lessons)
    .about("One of the situations that a lesson may hide.")
    .terms(&["scenario", "troubleshooting", "diagnosis"])
    .fields(&[
        other("fault", "faults", "They come in after the `prepare` steps and before the setup.").optional("none"),
        text("name", "As `--case` takes it.").optional("the first fault"),
        text("answer", "The right one of the lesson's answers.").optional("the name"),
    ])
    .sharing(SITUATION)
    .example(TWO_CASES);

#[rustfmt::skip]
pub const GOAL: Kind = Kind::nested("Goal", Subject::Lessons)
    .about("A state of the machine that the trainee must reach.")
    .terms(&["objective"])
    .fields(&[
        text("about", "In words."),
        condition("when", "As a condition."),
        flag("once", false, "It stays reached once it has held."),
    ])
    .example(ONE_CASE);

#[rustfmt::skip]
pub const EVIDENCE: Kind = Kind::nested("Evidence", Subject::Lessons)
    .about("Something that the trainee must have found out for the diagnosis to count. In practice it is the hint \
        while it can be had by working a control.")
    .terms(&["inspection", "symptom", "finding"])
    .fields(&[
        text("about", "What to do to find it, as an instruction."),
        condition("when", "When it is there to be found. Give this, `operating` or both.").optional("always"),
        other("operating", "controls", "It is gathered by working one of these, without being refused.").optional("none: `when` is enough"),
    ])
    .example(TWO_CASES);

#[rustfmt::skip]
pub const HINT: Kind = Kind::nested("Hint", Subject::Lessons)
    .about("Help in practice. The first hint whose condition holds is shown.")
    .terms(&["prompt", "guidance"])
    .fields(&[
        condition("when", "When it applies.").optional("always"),
        text("text", "What it says."),
        condition("expect", "What the text takes to be so. While it is not, the hint is passed over, and `check --lessons` fails.").optional("nothing"),
    ])
    .example(ONE_CASE);

#[rustfmt::skip]
pub const UNSAFE: Kind = Kind::item("Unsafe", Subject::Lessons)
    .about("An act that fails an attempt, which still goes on. Among a scene's items it holds for every lesson.")
    .terms(&["safety rule", "hazard", "lockout"])
    .fields(&[
        text("name", "As findings give their source."),
        text("message", "What the trainee did."),
        INSTEAD,
        condition("when", "The unsafe state. Give this, `operating` or both.").optional("always"),
        other("operating", "controls", "The act is then to work one while `when` holds, even if an interlock refuses.").optional("none"),
        number("delay", TIME, "How long the state may last. Not with `operating`.").or(0.0).non_negative(),
    ])
    .example(ONE_CASE);

#[rustfmt::skip]
pub const DAMAGE: Kind = Kind::item("Damage", Subject::Lessons)
    .about("Puts a trainee's damage into an operator's words. The first that fits is used. It changes no score.")
    .terms(&["debrief", "feedback", "crash"])
    .fields(&[
        other("from", "names", "The alarms, checks, crash watches, axes and falling parts that report it. `*` matches anything."),
        condition("when", "What else must hold at that moment.").optional("always"),
        text("message", "What the trainee did.").optional("the alarm's words, or the parts that met"),
        INSTEAD,
        other("view", "view", "The camera of its replay.").optional("one on the contact"),
    ])
    .example(r#"
Control(name: "hammer", by_hand: true),
Check(id: "blow", value: "hammer.on * 2 kN", limit: "1 kN", unit: "kN"),
Damage(from: "blow", message: "You struck the slide with a hammer", instead: "Clean the guide, and let the drive move it"),"#);
