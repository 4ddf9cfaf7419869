//! Minimises a sum of convex costs of task durations on a DAG, and proves how close to the least it is.
//!
//! Each task `i` has a start and a finish, and a convex, non-increasing cost `f_i` of the time between them. Each
//! release, edge and deadline is a *link* `a`: a later event must follow an earlier one by at least `length_a`.
//! The dual of this problem is a flow `q ≥ 0` through tasks and links. Any such flow that is conserved proves that
//! no schedule costs less than
//!
//! ```text
//! Σ_i min_x (f_i(x) + q_i·x)  +  Σ_a q_a·length_a        (a deadline D has length −D)
//! ```
//!
//! where `x` ranges over the durations that fit between the task's earliest start and its latest finish.
//! Times and flow are both optimal where only tight links carry flow, and each duration attains its minimum above.
//! This is the minimum-cost tension problem with convex costs, the dual of a minimum-cost circulation. The crate knows
//! nothing of speeds.
//!
//! # Map
//!
//! Each module uses only those above it.
//!
//! | Module | Job |
//! | --- | --- |
//! | `simd`, `parallel` | Eight numbers at a time, and two threads at a time |
//! | `problem` | What goes in and what comes out |
//! | `presolve` | Time windows, the starting point, and the links, nodes and hull corners that the method sees |
//! | `laplacian` | Linear equations in a weighted graph Laplacian, which the Newton matrix is |
//! | `ipm` | Mehrotra's primal-dual interior point method (SIAM J. Optim. 2(4), 1992) |
//! | `certify` | Feasible times and a conserved flow from an iterate, which is never trusted, their gap, and a vertex |
//! | `solve` | The driver |
//!
//! # Example
//!
//! ```
//! use slackwatt_tension::{Cost, Options, Problem};
//!
//! let mut problem = Problem::new();
//! let steep = problem.add_hull([(1.0, 10.0), (2.0, 4.0), (4.0, 2.0)]);
//! let gentle = problem.add_hull([(1.0, 6.0), (3.0, 2.0)]);
//! let a = problem.add_task(Cost::Hull { hull: steep, scale: 1.0 }, 0.0, 4.0);
//! let b = problem.add_task(Cost::Hull { hull: gentle, scale: 1.0 }, 0.0, 4.0);
//! problem.add_edge(a, b, 0.0);
//!
//! let solution = problem.solve(&Options::default())?;
//! assert!((solution.cost - 8.0).abs() < 1e-9 && solution.lower_bound > 7.99999);
//! assert_eq!(solution.duration[a], 2.0);
//! # Ok::<(), slackwatt_tension::Error>(())
//! ```

mod certify;
mod ipm;
mod laplacian;
mod parallel;
mod presolve;
mod problem;
mod simd;
mod solve;

pub use problem::{Cost, HullId, LawId, PowerLaw, Problem, Solution};
pub use slackwatt_model::{Error, Options};
