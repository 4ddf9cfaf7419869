//! The search where a change of a processor's setting takes time or energy.
//!
//! What a task takes then depends on its own option and on that of the task before it on its processor: a problem with
//! sequence-dependent set-ups. So this search keeps each task's place on its processor and each option's setting, and
//! drops no option for being slower and dearer. It shares the relaxation, the beam's layers and the neighbourhoods with
//! the search without switches.

// From the top down. Each module uses only those below it.

// A search for one deadline, from an instance to a schedule.
mod solver;
// Shares the effort among constructing, improving and proving.
mod driver;
// Whole plans from beams, fresh or by crossover.
mod construct;
// Large neighbourhood search: regions side by side, and the moves within one.
mod lns;
mod moves;
// Beam search over ready times and settings.
mod beam;
// The cost-to-go: sampled to rank, and as a lower bound to prove.
mod cost_to_go;
mod estimate;
mod staircase;
// A flow that prices the lag.
mod ascent;
// The Lagrangian bound, by Viterbi's algorithm on each processor.
mod lagrangian;
// Speeds a late plan up.
mod repair;
// Subproblems with fewer tasks and options.
mod restrict;
// From an instance to a problem, and from a plan back to segments.
mod menus;
// Tasks, options and transitions.
mod problem;

#[cfg(any(test, feature = "reference"))]
pub(crate) use menus::LAG_MARGIN;
pub(crate) use solver::{SwitchingSolver, has_switches};
