//! Tables of operating points: frequency with power, or with voltage.
//!
//! `columns` tells what each column holds, `power` how a row gives its power, and `points` reads the rows.

mod columns;
mod points;
mod power;
mod speed_table;

pub use speed_table::SpeedTable;
