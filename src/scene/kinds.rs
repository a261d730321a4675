//! The kinds of item that the scene language handles itself.

use super::node::Kind;

pub(super) const SCENE: Kind = Kind {
    name: "Scene",
    fields: &["format", "title", "about", "set", "items"],
};
pub(super) const INCLUDE: Kind = Kind {
    name: "Include",
    fields: &[],
};
pub(super) const PARAMETER: Kind = Kind {
    name: "Parameter",
    fields: &[
        "name",
        "value",
        "about",
        "range",
        "whole",
        "choices",
        "unit",
        "tolerance",
    ],
};
pub(super) const LET: Kind = Kind {
    name: "Let",
    fields: &[],
};
pub(super) const LOAD: Kind = Kind {
    name: "Load",
    fields: &["name", "about", "design", "live"],
};
pub(super) const FUNCTION: Kind = Kind {
    name: "Function",
    fields: &["name", "about", "args", "value"],
};
pub(super) const TABLE: Kind = Kind {
    name: "Table",
    fields: &["name", "about", "columns", "rows", "file"],
};
pub(super) const FOR: Kind = Kind {
    name: "For",
    fields: &["each", "in", "do"],
};
pub(super) const IF: Kind = Kind {
    name: "If",
    fields: &["when", "then", "else"],
};
pub(super) const TEMPLATE: Kind = Kind {
    name: "Template",
    fields: &["name", "about", "args", "defaults", "do"],
};

/// Every kind that is gone from a scene's items after expansion.
pub const KINDS: &[&Kind] = &[
    &SCENE, &INCLUDE, &PARAMETER, &LET, &LOAD, &FUNCTION, &TABLE, &FOR, &IF, &TEMPLATE,
];
