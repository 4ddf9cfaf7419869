//! One instance under each of the four models.

use crate::method::is_convex;
use crate::model::Feature;
use crate::model::shared::Timer;
use crate::{Error, Instance, Method, Model, Options, Schedule, SpeedChange, solve_with};

/// What [`compare`] found. Each model stands in one of the two lists, in the order of [`Model::ALL`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// The instance under each model that was solved, and its schedule.
    pub results: Vec<(Instance, Schedule)>,
    /// Each other model, and the reason: the input does not define it, no schedule of it meets the deadline or
    /// none was found, or the method does not fit.
    pub skipped: Vec<(Model, String)>,
    /// The instance that was compared. Every model's saving is against its full speed, as their top speeds can differ.
    pub baseline: Instance,
}

/// Solves `instance` under every model that it defines, as [`SpeedChange`] derives them, for the same deadline.
///
/// The time limit holds for all of them together. It fails where no model can be solved.
pub fn compare(instance: &Instance, options: &Options) -> Result<Comparison, Error> {
    compare_with(instance, &SpeedChange::default(), Method::Auto, options)
}

/// Like [`compare`], by `method` and with `change` made to each model.
///
/// The change's `model` is ignored, and so is its `step` for continuous speeds and for listed modes.
pub fn compare_with(
    instance: &Instance,
    change: &SpeedChange,
    method: Method,
    options: &Options,
) -> Result<Comparison, Error> {
    instance.deadline().ok_or(Error::NoDeadline)?;
    let timer = Timer::start(options);
    let variants: Vec<_> = Model::ALL.iter().map(|&model| (model, variant(instance, change, model))).collect();
    let mut searches = variants.iter().filter(|(_, variant)| variant.as_ref().is_ok_and(|one| !is_convex(one))).count();

    let mut comparison = Comparison { results: Vec::new(), skipped: Vec::new(), baseline: instance.clone() };
    let mut failure = None;
    for (model, variant) in variants {
        let variant = match variant {
            Ok(variant) => variant,
            Err(reason) => {
                comparison.skipped.push((model, reason));
                continue;
            }
        };
        // The convex problems take what they need, and the searches share the rest.
        let share = timer.share(if is_convex(&variant) { 1.0 } else { 1.0 / searches as f64 });
        searches -= usize::from(!is_convex(&variant));
        match solve_with(&variant, method, &share) {
            Ok(schedule) => comparison.results.push((variant, schedule)),
            Err(error @ (Error::Infeasible(_) | Error::NoSchedule { .. } | Error::Unsupported { .. })) => {
                comparison.skipped.push((model, error.to_string()));
                if failure.is_none() || model == instance.model() {
                    failure = Some(error);
                }
            }
            Err(error) => return Err(error),
        }
    }
    share_schedules(&mut comparison.results, options);
    match failure {
        Some(error) if comparison.results.is_empty() => Err(error),
        _ => Ok(comparison),
    }
}

/// Where the search of shared clocks did better under a stricter model, gives that schedule to the freer ones too.
fn share_schedules(results: &mut [(Instance, Schedule)], options: &Options) {
    for freer in 0..results.len() {
        let Some(((instance, own), stricter)) = results[freer..].split_first_mut() else { continue };
        for (_, other) in stricter.iter().filter(|_| instance.uses(Feature::SharedClocks)) {
            let start = |task: usize| other.tasks[task].start - instance.origin();
            let segments = |task: usize| other.tasks[task].segments.clone();
            let taken = Schedule::assemble_at(instance, &own.method, start, segments, own.lower_bound, options);
            if let Some(mut taken) = taken.ok().filter(|taken| taken.energy < own.energy) {
                taken.stats = std::mem::take(&mut own.stats);
                *own = taken;
            }
        }
    }
}

fn variant(instance: &Instance, change: &SpeedChange, model: Model) -> Result<Instance, String> {
    if instance.switch().is_some() && matches!(model, Model::Continuous | Model::Vdd) {
        return Err("only the discrete and incremental models have switches".into());
    }
    let listed = change.modes.is_some() || matches!(instance.model(), Model::Vdd | Model::Discrete);
    let stepped = model == Model::Incremental || (model != Model::Continuous && !listed);
    let change = SpeedChange { model: Some(model), step: change.step.filter(|_| stepped), ..change.clone() };
    if change == SpeedChange::to(instance.model()) {
        return Ok(instance.clone());
    }
    change.applied_to(instance).map_err(|undefined| undefined.reason)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Mode;
    use crate::{Speeds, example};

    fn energies(comparison: &Comparison) -> Vec<f64> {
        comparison.results.iter().map(|(_, schedule)| (schedule.energy * 10.0).round() / 10.0).collect()
    }

    #[test]
    fn the_worked_example_has_the_papers_four_energies() {
        let comparison = compare(&example().build().unwrap(), &Options::default()).unwrap();
        assert_eq!(energies(&comparison), [109.6, 144.0, 170.0, 128.0]);
    }

    #[test]
    fn measured_power_skips_the_models_with_other_speeds() {
        let mut draft = example();
        draft.speeds = Speeds::Modes([2.0, 5.0, 6.0].map(|speed| Mode::measured(speed, speed * speed * speed)).into());
        let comparison = compare(&draft.build().unwrap(), &Options::default()).unwrap();
        assert_eq!(energies(&comparison), [144.0, 170.0]);
        let skipped: Vec<Model> = comparison.skipped.iter().map(|&(model, _)| model).collect();
        assert_eq!(skipped, [Model::Continuous, Model::Incremental]);
    }

    #[test]
    fn a_step_that_loses_the_top_speed_skips_only_its_model() {
        let instance = example().build().unwrap().with_deadline(1.0).unwrap();
        let change = SpeedChange { step: Some(3.0), ..SpeedChange::default() };
        let comparison = compare_with(&instance, &change, Method::Auto, &Options::default()).unwrap();
        assert_eq!(comparison.results.len(), 3);
        assert!(matches!(&comparison.skipped[..], [(Model::Incremental, reason)] if reason.contains("cannot be met")));
    }

    #[test]
    fn on_a_shared_clock_a_freer_model_takes_a_better_schedule_of_a_stricter_one() {
        let mut draft = example();
        draft.processors.iter_mut().flatten().for_each(|processor| processor.clock = Some("all".into()));
        let discrete = draft.build().unwrap();
        let vdd = SpeedChange::to(Model::Vdd).applied_to(&discrete).unwrap();
        let (options, top) = (Options::default(), vdd.full_speed_segments().unwrap());
        let at_full_speed = Schedule::assemble(&vdd, "search", |task| top[task].clone(), 0.0, &options).unwrap();
        let searched = crate::solve(&discrete, &options).unwrap();
        assert!(searched.energy < at_full_speed.energy);

        let mut results = [(vdd, at_full_speed), (discrete, searched)];
        share_schedules(&mut results, &options);
        assert_eq!((results[0].1.model, results[0].1.energy), (Model::Vdd, results[1].1.energy));
    }

    #[test]
    fn a_deadline_that_no_model_meets_is_an_error() {
        let instance = example().build().unwrap().with_deadline(0.5).unwrap();
        assert!(matches!(compare(&instance, &Options::default()), Err(Error::Infeasible(_))));
    }
}
