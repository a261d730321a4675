//! Self-contained, printable HTML pages. Markup is made with `maud`, which escapes all text.

mod accuracy;
mod checks;
mod gantt;
pub mod page;
pub mod plot;
mod run;
mod stress;

pub use run::RunReport;
