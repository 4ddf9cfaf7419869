//! What the schemes share: solve an easier instance, round its speeds up, and prove how good the result is.

use slackwatt_model::shared::Timer;
use slackwatt_model::{Draft, Error, Instance, Model, Options, Schedule, Speeds, Stats};

const METHOD: &str = "approx";
/// The gap to which the convex problems are solved at least. The ratios assume their exact optima.
const GAP: f64 = 1e-6;
/// A mode that overruns a task's time by no more than this share is fast enough: the difference is rounding.
const OVERRUN: f64 = 1e-11;

pub(crate) fn unsupported(reason: impl Into<String>) -> Error {
    Error::Unsupported { method: METHOD, reason: reason.into() }
}

/// The optimum of an easier instance with the same tasks.
pub(crate) struct Relaxed {
    pub(crate) durations: Vec<f64>,
    pub(crate) stats: Stats,
}

/// Rounds up the optimum that `relaxed` finds, whose speeds lose a factor of at most `loss` against continuous ones.
pub(crate) fn round_up(
    instance: &Instance,
    options: &Options,
    loss: f64,
    relaxed: impl FnOnce(&Options) -> Result<Relaxed, Error>,
) -> Result<Schedule, Error> {
    let timer = Timer::start(options);
    instance.check_support(METHOD, &[])?;
    instance.feasible_deadline()?;
    if !matches!(instance.model(), Model::Discrete | Model::Incremental) {
        return Err(unsupported(format!(
            "it takes discrete or incremental speeds, not the {} model",
            instance.model()
        )));
    }
    let inner = || timer.share(1.0).with_gap(options.gap.min(GAP));
    let relaxed = relaxed(&inner())?;
    let bound = slackwatt_vdd_lp::relax(instance, &inner().without_progress())?.lower_bound;

    let segments = |task: usize| {
        let Some((menu, scale)) = instance.menu(task) else { return Vec::new() };
        // Slower choices are cheaper, so the last one that fits is the best.
        let (choices, time) = (instance.menus()[menu].choices(), relaxed.durations[task] * (1.0 + OVERRUN));
        let fitting = choices.partition_point(|choice| scale * choice.time <= time);
        vec![instance.segment(task, &choices[fitting.saturating_sub(1)], 1.0)]
    };
    let mut schedule = Schedule::assemble(instance, METHOD, segments, bound, options)?;
    // The bound is no less than the continuous optimum, so it bears the ratio out unless a solve stopped early.
    let is_proven = |ratio: &f64| ratio.is_finite() && schedule.energy * (1.0 - GAP) <= ratio * schedule.lower_bound;
    let ratio = rounding_loss(instance).map(|rounding| (rounding * loss).powf(instance.power().exponent - 1.0));
    schedule.guaranteed_ratio = ratio.filter(is_proven);
    schedule.stats = relaxed.stats;
    schedule.stats.seconds = timer.elapsed().as_secs_f64();
    Ok(schedule)
}

/// The paper's `1 + δ / s_min` for the worst processor in use, or `None` where the power law is not pure.
fn rounding_loss(instance: &Instance) -> Option<f64> {
    if instance.power().static_power > 0.0 || instance.power().idle > 0.0 {
        return None;
    }
    let mut losses = vec![None; instance.menus().len()];
    for task in 0..instance.tasks().len() {
        if let Some((menu, _)) = instance.menu(task).filter(|&(menu, _)| losses[menu].is_none()) {
            let speeds = instance.speeds_of(task);
            if instance.profile_of(task).is_some() || is_measured(speeds) {
                return None;
            }
            losses[menu] = Some(1.0 + widest_step(speeds) / speeds.bounds()?.0);
        }
    }
    Some(losses.into_iter().flatten().fold(1.0, f64::max))
}

fn widest_step(speeds: &Speeds) -> f64 {
    if let Speeds::Steps { step, .. } = *speeds {
        return step;
    }
    let mut speeds: Vec<f64> = speeds.to_modes().iter().map(|mode| mode.speed).collect();
    speeds.sort_by(f64::total_cmp);
    speeds.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max)
}

pub(crate) fn is_measured(speeds: &Speeds) -> bool {
    matches!(speeds, Speeds::Modes(modes) if modes.iter().any(|mode| mode.power.is_some()))
}

/// The instance under another model, with each set of speeds replaced.
pub(crate) fn recast(
    instance: &Instance,
    model: Model,
    mut replace: impl FnMut(&Speeds) -> Result<Speeds, Error>,
) -> Result<Instance, Error> {
    let mut draft: Draft = instance.to_draft();
    draft.model = model;
    let own = draft.processors.iter_mut().flatten().filter_map(|processor| processor.speeds.as_mut());
    for speeds in own.chain([&mut draft.speeds]) {
        *speeds = replace(speeds)?;
    }
    draft.build().map_err(|error| unsupported(format!("it has no {model} counterpart: {error}")))
}
