//! What the solver makes of a mapping. Nothing else decides whether one is better.

use std::time::Duration;

use slackwatt_model::shared::Timer;
use slackwatt_model::{Draft, Error, Instance, Model, Options, Schedule, Speeds};

use super::problem::Problem;
use super::tuning::{RELAXATIONS_PER_SOLVE, SHORTEST_SOLVE, SOLVER_GAP};
use crate::mapping::Mapping;

/// What picks the speeds for a mapping. Any function with the solver crates' signature is one.
pub trait Solver: Sync {
    /// The schedule of least energy. Besides the instance's own model it is asked for [`Model::Vdd`], in place of one
    /// with whole modes.
    fn solve(&self, instance: &Instance, options: &Options) -> Result<Schedule, Error>;

    /// A good schedule for little effort, by which many mappings are compared.
    fn solve_quickly(&self, instance: &Instance, options: &Options) -> Result<Schedule, Error> {
        self.solve(instance, options)
    }
}

impl<F: Fn(&Instance, &Options) -> Result<Schedule, Error> + Sync> Solver for F {
    fn solve(&self, instance: &Instance, options: &Options) -> Result<Schedule, Error> {
        self(instance, options)
    }
}

/// A mapping that has been judged.
#[derive(Clone)]
pub(super) struct Candidate {
    pub(super) mapping: Mapping,
    pub(super) instance: Instance,
    pub(super) schedule: Option<Schedule>,
    /// How long each task takes where modes mix and clocks are free, or else at its fastest.
    pub(super) duration: Vec<f64>,
    /// By how much it misses a deadline at full speed.
    lateness: f64,
    /// The energy where modes mix and clocks are free; infinite if it is late.
    relaxed_energy: f64,
}

impl Candidate {
    /// Infinite without a schedule.
    pub(super) fn energy(&self) -> f64 {
        self.schedule.as_ref().map_or(f64::INFINITY, |schedule| schedule.energy)
    }

    /// What is known of its worth, for candidates that are not the best. Less is better.
    pub(super) fn promise(&self) -> (f64, f64) {
        (self.schedule.as_ref().map_or(self.relaxed_energy, |schedule| schedule.energy), self.lateness)
    }

    /// Whether it saves more than the solver's rounding, or misses the deadlines by less where neither keeps them.
    pub(super) fn beats(&self, other: &Candidate) -> bool {
        match other.schedule {
            Some(_) => self.energy() < other.energy() * (1.0 - SOLVER_GAP),
            None => self.schedule.is_some() || self.lateness < other.lateness,
        }
    }
}

pub(super) struct Judge<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) solver: &'a dyn Solver,
}

impl Judge<'_> {
    /// Whether the solver is exact and quick, and no search.
    pub(super) fn is_convex(&self) -> bool {
        let instance = self.problem.instance;
        matches!(instance.model(), Model::Continuous | Model::Vdd) && instance.features().is_empty()
    }

    /// Judges `mapping`. It gets no schedule where a relaxation shows that it cannot use less than `to_beat`.
    ///
    /// Under a time limit, a search that follows the relaxation takes the time `allowed`, or the least that it needs.
    pub(super) fn judge(
        &self,
        mapping: Mapping,
        to_beat: f64,
        timer: Timer,
        allowed: Duration,
    ) -> Result<Candidate, Error> {
        let began = timer.elapsed();
        let mut draft = self.problem.instance.to_draft();
        mapping.apply(&mut draft, self.problem.communication);
        let instance = built(draft)?;
        let shortest: Vec<f64> = (0..mapping.order.len()).map(|task| instance.shortest_duration(task)).collect();
        let start = instance.earliest_starts(|task| shortest[task]);
        let lateness =
            (0..start.len()).map(|task| start[task] + shortest[task] - instance.due(task)).fold(0.0, f64::max);

        let relaxed = if self.is_convex() { instance.clone() } else { relaxed(&instance)? };
        let Some(relaxed) = if_feasible(self.solver.solve(&relaxed, &for_a_solve(timer)))? else {
            let on_its_processor = |task| self.problem.shortest_duration(task, mapping.processor_of[task]);
            let duration = (0..start.len()).map(on_its_processor).collect();
            return Ok(Candidate {
                mapping,
                instance,
                schedule: None,
                duration,
                lateness,
                relaxed_energy: f64::INFINITY,
            });
        };
        let duration = relaxed.tasks.iter().map(|run| run.duration()).collect();
        let relaxed_energy = relaxed.energy;
        let schedule = match self.is_convex() {
            true => Some(relaxed),
            false if relaxed.lower_bound >= to_beat => None,
            false => {
                let needed = (timer.elapsed() - began).mul_f64(RELAXATIONS_PER_SOLVE).max(SHORTEST_SOLVE);
                let mut options = for_a_solve(timer);
                options.time_limit = options.time_limit.map(|left| left.min(allowed.max(needed)));
                if_feasible(self.solver.solve_quickly(&instance, &options))?
            }
        };
        Ok(Candidate { mapping, instance, schedule, duration, lateness, relaxed_energy })
    }

    /// Solves a candidate with the solver's whole effort.
    pub(super) fn settle(&self, candidate: &mut Candidate, options: &Options) -> Result<(), Error> {
        let settled = if_feasible(self.solver.solve(&candidate.instance, options))?;
        if settled.as_ref().is_some_and(|settled| settled.energy <= candidate.energy()) {
            candidate.schedule = settled;
        }
        Ok(())
    }
}

/// The options for a solve within the search. The caller's gap says when the search may end, and is too wide for this.
pub(super) fn for_a_solve(timer: Timer) -> Options {
    timer.share(1.0).with_gap(timer.options.gap.min(SOLVER_GAP))
}

/// The instance with modes that mix, a clock for each processor, and free switches.
fn relaxed(instance: &Instance) -> Result<Instance, Error> {
    let mut draft = instance.without(instance.features()).to_draft();
    if draft.model != Model::Continuous {
        draft.model = Model::Vdd;
        let own = draft.processors.iter_mut().flatten().filter_map(|processor| processor.speeds.as_mut());
        own.chain([&mut draft.speeds]).for_each(|speeds| *speeds = Speeds::Modes(speeds.to_modes()));
    }
    built(draft)
}

/// Builds a draft that was made from a valid instance. On another processor a task's figures may overflow.
pub(super) fn built(draft: Draft) -> Result<Instance, Error> {
    draft.build().map_err(|error| Error::Numerical(error.to_string()))
}

fn if_feasible(outcome: Result<Schedule, Error>) -> Result<Option<Schedule>, Error> {
    match outcome {
        Err(Error::Infeasible(_) | Error::NoSchedule { .. }) => Ok(None),
        outcome => outcome.map(Some),
    }
}
