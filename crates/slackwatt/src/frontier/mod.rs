//! The least energy against the deadline.

mod points;
mod spread;

pub use spread::frontier_deadlines;

use crate::deadlines::at;
use crate::model::Infeasible;
use crate::model::shared::Timer;
use crate::{Error, Instance, Method, Options, Schedule};

/// The best schedules found for several deadlines.
///
/// Apart from the idle energy of its longer wait, a later point never uses more than an earlier one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Frontier {
    /// A schedule with its own lower bound for each distinct deadline that can be met, earliest first. Never empty.
    pub points: Vec<Schedule>,
    /// The deadlines that no speeds can meet.
    pub infeasible: Vec<Infeasible>,
    /// The other deadlines without a point, each with its [`Error::NoSchedule`]. Only a switch can cause one.
    pub unmet: Vec<(f64, Error)>,
    /// The index of the first point of least energy.
    pub least_energy: usize,
    /// The index of the first point of least energy × deadline.
    pub least_energy_delay: usize,
    /// The wall time for all points.
    pub seconds: f64,
}

/// How [`frontier_with`] works.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FrontierSettings {
    /// The method for each point; [`Method::Auto`] by default.
    pub method: Method,
    /// Whether the points keep their `tasks`, as they do by default. Without them a long frontier needs less memory.
    pub keep_tasks: bool,
    /// Whether the point of least energy × deadline keeps its `tasks` even where the others do not.
    pub keep_best_tasks: bool,
}

impl Default for FrontierSettings {
    fn default() -> Self {
        FrontierSettings { method: Method::Auto, keep_tasks: true, keep_best_tasks: false }
    }
}

/// Solves `instance` for each of `deadlines`, given in any order, in place of its own.
///
/// The points run in parallel and share the instance's presolve; under the discrete models they seed their
/// neighbours. The time limit holds for all of them together, and the listener is called once for each finished
/// point. A point for which there was no time takes the schedule of an earlier one, and the bound of a later one. It
/// fails where none of the deadlines can be met.
///
/// ```
/// use slackwatt::{Draft, Model, Options, Speeds, frontier, frontier_deadlines};
///
/// let mut draft = Draft::new(Model::Vdd, Speeds::modes([1.0, 2.0]));
/// draft.add_task("encode", 4.0);
/// let (instance, options) = (draft.build()?, Options::default());
/// let deadlines = frontier_deadlines(&instance, 3, None, &options)?;
/// assert_eq!(deadlines, [2.0, 3.0, 4.0]);
/// let energies = frontier(&instance, &deadlines, &options)?.points.into_iter().map(|point| point.energy.round());
/// assert!(energies.eq([16.0, 10.0, 4.0]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn frontier(instance: &Instance, deadlines: &[f64], options: &Options) -> Result<Frontier, Error> {
    frontier_with(instance, deadlines, &FrontierSettings::default(), options)
}

/// Like [`frontier`], with other settings.
pub fn frontier_with(
    instance: &Instance,
    deadlines: &[f64],
    settings: &FrontierSettings,
    options: &Options,
) -> Result<Frontier, Error> {
    let timer = Timer::start(options);
    settings.method.check(instance)?;
    let (feasible, infeasible) = sort_out(instance, deadlines)?;
    let (points, unmet) = points::solve(instance, &feasible, settings, &timer)?;
    let least_energy = points::first_least(&points, |point| point.energy);
    let least_energy_delay = points::first_least(&points, points::energy_delay);
    Ok(Frontier { points, infeasible, unmet, least_energy, least_energy_delay, seconds: timer.elapsed().as_secs_f64() })
}

/// The distinct deadlines in order: those that can be met, of which there is one at least, and the others.
fn sort_out(instance: &Instance, deadlines: &[f64]) -> Result<(Vec<f64>, Vec<Infeasible>), Error> {
    let mut deadlines = deadlines.to_vec();
    deadlines.sort_by(f64::total_cmp);
    deadlines.dedup();
    let mut infeasible = Vec::new();
    for &deadline in &deadlines {
        match at(instance, deadline)?.feasible_deadline() {
            Ok(_) => return Ok((deadlines.split_off(infeasible.len()), infeasible)),
            Err(Error::Infeasible(missed)) => infeasible.push(missed),
            Err(error) => return Err(error),
        }
    }
    Err(infeasible.pop().map_or(Error::NoDeadline, Error::Infeasible))
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::deadlines::waiting_power;
    use crate::{Model, SpeedChange, Speeds, example, solve, verify};

    fn with_idle(model: Model, idle: f64) -> Instance {
        let mut draft = example();
        draft.power.idle = idle;
        SpeedChange::to(model).apply(&mut draft).unwrap();
        draft.build().unwrap()
    }

    #[track_caller]
    fn assert_valid_and_monotone(instance: &Instance, frontier: &Frontier) {
        for point in &frontier.points {
            verify(&at(instance, point.deadline).unwrap(), point).unwrap();
        }
        for pair in frontier.points.windows(2) {
            assert!(pair[1].energy <= pair[0].energy + waiting_power(instance) * (pair[1].deadline - pair[0].deadline));
        }
    }

    #[test]
    fn every_point_is_what_a_single_solve_gives() {
        let options = Options::default();
        for &model in Model::ALL {
            let instance = with_idle(model, 10.0);
            let deadlines = frontier_deadlines(&instance, 9, None, &options).unwrap();
            let frontier = frontier(&instance, &deadlines, &options).unwrap();
            assert_eq!(frontier.points.len(), 9);
            assert_valid_and_monotone(&instance, &frontier);
            for point in &frontier.points {
                let alone = solve(&at(&instance, point.deadline).unwrap(), &options).unwrap();
                assert!((point.energy / alone.energy - 1.0).abs() < 2e-6, "{model} at {}", point.deadline);
            }
        }
    }

    #[test]
    fn deadlines_are_sorted_and_the_impossible_set_aside() {
        let (instance, options) = (with_idle(Model::Vdd, 0.0), Options::default());
        let found = frontier(&instance, &[4.0, 0.5, 1.5, 3.0, 1.5], &options).unwrap();
        assert_eq!(found.points.iter().map(|point| point.deadline).collect::<Vec<_>>(), [1.5, 3.0, 4.0]);
        assert_eq!((found.infeasible.len(), found.infeasible[0].deadline), (1, 0.5));
        assert_eq!((found.least_energy, found.least_energy_delay), (1, 1));
        assert!(matches!(frontier(&instance, &[0.5, 0.7], &options), Err(Error::Infeasible(_))));
    }

    #[test]
    fn a_rough_method_or_no_time_still_gives_a_monotone_frontier() {
        let deadlines: Vec<f64> = (0..40).map(|i| 1.0 + 0.05 * f64::from(i)).collect();
        let instance = with_idle(Model::Discrete, 1.0);
        let rough = FrontierSettings { method: Method::Approx { k: Some(1) }, ..FrontierSettings::default() };
        for options in [Options::default(), Options::default().with_time_limit(Duration::ZERO)] {
            let frontier = frontier_with(&instance, &deadlines, &rough, &options).unwrap();
            assert_eq!(frontier.points.len(), deadlines.len());
            assert_valid_and_monotone(&instance, &frontier);
        }
    }

    #[test]
    fn a_long_frontier_keeps_only_the_tasks_asked_for() {
        let deadlines: Vec<f64> = (0..600).map(|i| 1.0 + 0.004 * f64::from(i)).collect();
        let settings = FrontierSettings { keep_tasks: false, keep_best_tasks: true, ..FrontierSettings::default() };
        for model in [Model::Vdd, Model::Discrete] {
            let (instance, options) = (with_idle(model, 30.0), Options::default());
            let whole = frontier(&instance, &deadlines, &options).unwrap();
            assert_valid_and_monotone(&instance, &whole);
            let lean = frontier_with(&instance, &deadlines, &settings, &options).unwrap();
            let with_tasks: Vec<usize> = (0..600).filter(|&point| !lean.points[point].tasks.is_empty()).collect();
            assert_eq!(with_tasks, [whole.least_energy_delay]);
            assert_eq!(lean.points[lean.least_energy_delay].tasks, whole.points[whole.least_energy_delay].tasks);
        }
    }

    #[test]
    fn a_release_in_epoch_seconds_only_moves_the_points() {
        const EPOCH: f64 = 1.7e9;
        for &model in Model::ALL {
            let (instance, options) = (with_idle(model, 0.0), Options::default());
            let mut draft = instance.to_draft();
            draft.tasks[0].release = EPOCH;
            let [plain, moved] = [instance, draft.build().unwrap()].map(|instance| {
                frontier(&instance, &frontier_deadlines(&instance, 4, None, &options).unwrap(), &options).unwrap()
            });
            assert_eq!(moved.points.len(), 4, "{model}");
            for (plain, moved) in plain.points.iter().zip(&moved.points) {
                assert!((moved.deadline - EPOCH - plain.deadline).abs() < 1e-5, "{model}");
                assert!((moved.energy / plain.energy - 1.0).abs() < 1e-4, "{model} at {}", plain.deadline);
            }
        }
    }

    #[test]
    fn an_endless_frontier_stops_at_a_multiple_or_at_its_least_energy() {
        let last =
            |idle| frontier_deadlines(&with_idle(Model::Continuous, idle), 2, None, &Options::default()).unwrap()[1];
        assert!((last(0.0) - 3.0).abs() < 1e-12);
        assert!(last(0.01) > 10.0);

        let mut draft = example();
        (draft.model, draft.speeds) = (Model::Continuous, Speeds::UNBOUNDED);
        let unbounded = frontier_deadlines(&draft.build().unwrap(), 2, None, &Options::default());
        assert!(matches!(unbounded, Err(Error::Unsupported { .. })));
    }
}
