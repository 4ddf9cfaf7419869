//! Tables of operating points, and task graphs on the chips that they describe.
//!
//! `columns` tells what each column holds, `power` how a row gives its power, and `points` reads the rows, of which
//! `doubts` warns. They become the `clusters` of a [`Chip`], or one processor's `speed_table`. `equip` puts a task
//! graph on a chip, and `cycles` turns its cycles into time.

mod clusters;
mod columns;
mod cycles;
mod doubts;
mod equip;
mod points;
mod power;
mod speed_table;

pub use clusters::{Chip, Cluster};
pub(crate) use equip::{Record, equip};
pub use speed_table::SpeedTable;
