//! From a solver's segments to a schedule.

use super::pricing::{self, Violation};
use super::{Run, Schedule, Segment, Stats, Status, gap};
use crate::{Error, FORMAT_VERSION, Instance, Options};

/// The share of the energies involved by which rounding may put a bound above the energy.
const BOUND_ROUNDING: f64 = 1e-7;

impl Schedule {
    /// The schedule that runs `segments(task)` for each task, as early as the arcs and its own clock's switch allow.
    ///
    /// It computes all times, energies, labels of modes and variants of options from the segments, and the status from
    /// `options.gap`; `stats` is left to the caller. It fails with [`Error::Numerical`] where the segments break the
    /// instance, or where `lower_bound` is above their energy by more than rounding explains.
    pub fn assemble(
        instance: &Instance,
        method: &str,
        segments: impl FnMut(usize) -> Vec<Segment>,
        lower_bound: f64,
        options: &Options,
    ) -> Result<Schedule, Error> {
        let mut runs = unplaced_runs(instance, segments)?;
        let offsets = pricing::earliest_offsets(instance, &runs);
        place(instance, &mut runs, offsets);
        conclude(instance, method, runs, lower_bound, options)
    }

    /// Like [`assemble`](Self::assemble), but each task starts at `start(task)`, counted from [`Instance::origin`].
    pub fn assemble_at(
        instance: &Instance,
        method: &str,
        start: impl Fn(usize) -> f64,
        segments: impl FnMut(usize) -> Vec<Segment>,
        lower_bound: f64,
        options: &Options,
    ) -> Result<Schedule, Error> {
        let mut runs = unplaced_runs(instance, segments)?;
        place(instance, &mut runs, (0..instance.tasks().len()).map(start).collect());
        pricing::check_order(instance, &runs).map_err(broken)?;
        conclude(instance, method, runs, lower_bound, options)
    }
}

fn broken(violation: Violation) -> Error {
    Error::Numerical(violation.message)
}

/// Each task's run with its segments and their energy, but without its times.
fn unplaced_runs(instance: &Instance, mut segments: impl FnMut(usize) -> Vec<Segment>) -> Result<Vec<Run>, Error> {
    instance.deadline().ok_or(Error::NoDeadline)?;
    let has_labels = instance.has_labelled_modes();
    let has_variants = instance.draft().profiles.values().flatten().any(|option| option.variant.is_some());
    let mut runs = Vec::with_capacity(instance.tasks().len());
    for (index, task) in instance.tasks().iter().enumerate() {
        let mut segments = segments(index);
        let energy = pricing::task_energy(instance, index, &segments).map_err(broken)?;
        if has_labels {
            segments.iter_mut().for_each(|segment| segment.label = instance.label(index, segment).map(String::from));
        }
        if let Some(profile) = has_variants.then(|| instance.profile_of(index)).flatten() {
            for segment in &mut segments {
                segment.variant = segment.option.and_then(|option| profile[option].variant.clone());
            }
        }
        let processor = instance.processor_id(instance.processor_of(index)).to_owned();
        runs.push(Run { id: task.id.clone(), processor, start: 0.0, finish: 0.0, energy, segments });
    }
    Ok(runs)
}

fn place(instance: &Instance, runs: &mut [Run], offsets: Vec<f64>) {
    for (run, start) in runs.iter_mut().zip(instance.absolute(offsets)) {
        (run.start, run.finish) = (start, start + run.duration());
    }
}

fn conclude(
    instance: &Instance,
    method: &str,
    runs: Vec<Run>,
    bound: f64,
    options: &Options,
) -> Result<Schedule, Error> {
    let running: f64 = runs.iter().fold(0.0, |sum, run| sum + run.energy);
    let priced = pricing::price(instance, &runs, running).map_err(broken)?;
    let energy = priced.energy;
    if !energy.is_finite() {
        return Err(Error::Numerical("the energy overflows; use other units".into()));
    }
    if bound.is_nan() || bound > energy + BOUND_ROUNDING * (running + instance.idle_energy()) {
        return Err(Error::Numerical(format!("the bound {bound} is above the energy {energy}")));
    }
    let lower_bound = bound.max(0.0).min(energy);
    Ok(Schedule {
        version: FORMAT_VERSION,
        model: instance.model(),
        method: method.to_owned(),
        status: if gap(energy, lower_bound) <= options.gap { Status::Optimal } else { Status::Feasible },
        deadline: priced.deadline,
        makespan: priced.makespan,
        energy,
        lower_bound,
        full_speed_energy: instance.full_speed_energy(),
        top_clock: instance.top_clock(),
        switches: priced.switches,
        guaranteed_ratio: None,
        stats: Stats::default(),
        tasks: runs,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{example, example_schedule};

    #[test]
    fn times_and_energy_come_from_the_segments() {
        let schedule = example_schedule(&example().build().unwrap());
        assert_eq!(schedule.tasks.iter().map(|run| run.start).collect::<Vec<_>>(), [0.0, 0.5, 0.5, 1.0]);
        assert_eq!((schedule.energy, schedule.makespan, schedule.status), (170.0, 1.5, Status::Optimal));
    }

    #[test]
    fn a_task_may_start_later_than_it_could_but_no_sooner() {
        let instance = example().build().unwrap();
        let at_top = |task: usize| vec![Segment::at_speed(6.0, instance.tasks()[task].work().unwrap() / 6.0)];
        let starting = |starts: [f64; 4]| {
            Schedule::assemble_at(&instance, "test", |task| starts[task], at_top, 0.0, &Options::default())
        };
        assert_eq!(starting([0.25, 1.0, 0.75, 1.0]).unwrap().tasks[1].start, 1.0);
        let error = starting([0.25, 1.0, 0.5, 1.0]).unwrap_err().to_string();
        assert!(error.contains(r#""T3" starts at 0.5, but must wait for "T1""#), "{error}");
    }

    #[test]
    fn a_late_schedule_or_a_false_bound_is_refused() {
        let instance = example().build().unwrap();
        let all_at = |speed: f64, bound: f64| {
            let segments = |task: usize| vec![Segment::at_speed(speed, instance.tasks()[task].work().unwrap() / speed)];
            Schedule::assemble(&instance, "test", segments, bound, &Options::default())
        };
        assert_eq!(all_at(5.0, 100.0).unwrap().status, Status::Feasible);
        assert!(matches!(all_at(5.0, 201.0), Err(Error::Numerical(_))));
        assert!(matches!(all_at(2.0, 0.0), Err(Error::Numerical(_))));
    }
}
