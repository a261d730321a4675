//! Self-contained, printable HTML pages. Markup is made with `maud`, which escapes all text.

pub mod page;
pub mod plot;
