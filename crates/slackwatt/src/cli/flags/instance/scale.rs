//! Warnings for a flag whose value is evidently in another unit than the instance's.

use crate::model::Mode;
use crate::{Draft, Instance, Speeds};

use super::{InstanceFlags, speeds_in_use};
use crate::cli::Context;
use crate::cli::text::figure;

/// The factor from one unit to the next, as from seconds to milliseconds.
const UNIT_STEP: f64 = 1000.0;

/// A deadline or a budget that is below that of full speed by this factor is no near miss.
const FAR_BELOW: f64 = 30.0;

/// A budget in the next unit is above what full speed uses by this factor, even where it is to save nine tenths.
const FAR_ABOVE_IN_ENERGY: f64 = UNIT_STEP / 10.0;

/// Where run times have a unit and the top speed is 1, a speed of this many times the recorded one is rather a frequency.
const IMPLAUSIBLE_SPEED: f64 = 50.0;

/// Checks the flags that give speeds, before they change `draft`.
pub(super) fn check_speeds(context: &Context, flags: &InstanceFlags, draft: &Draft) {
    let limits = [("--min-speed", flags.min_speed), ("--max-speed", flags.max_speed)];
    let mut given: Vec<_> = limits.into_iter().filter_map(|(flag, speed)| Some((flag, speed?))).collect();
    given.retain(|(_, speed)| speed.is_finite());
    if given.is_empty() && flags.modes.is_none() {
        return;
    }
    let top_speed = |speeds: &&Speeds| speeds.bounds().map_or(0.0, |(_, top)| top);
    let fastest = speeds_in_use(draft).max_by(|a, b| top_speed(a).total_cmp(&top_speed(b)));
    let modes = fastest.map(Speeds::to_modes).unwrap_or_default();
    let top = modes.iter().max_by(|a, b| a.speed.total_cmp(&b.speed));
    if let Some((top, label)) = top.and_then(|top| Some((top.speed, top.label?))).filter(|_| flags.modes.is_none()) {
        for (flag, speed) in given.into_iter().filter(|&(_, speed)| speed > top) {
            let instead = match modes.iter().find(|mode| is_labelled(mode, speed)) {
                Some(mode) => format!("; for {} give {flag} {}", mode.label.unwrap_or_default(), mode.speed),
                None => String::new(),
            };
            context.warn(format_args!("{flag} {speed} is above the top speed, which is {top} at {label}{instead}"));
        }
    } else if draft.units.time.is_some() && draft.speeds.bounds().is_some_and(|(_, top)| top == 1.0) {
        given.extend(flags.modes.iter().flatten().map(|&speed| ("--modes", speed)));
        if let Some((flag, speed)) = given.into_iter().find(|&(_, speed)| speed >= IMPLAUSIBLE_SPEED) {
            context.warn(format_args!(
                "{flag} {speed} is {speed} times the speed at which the run times were taken; \
                 --speed-table takes frequencies"
            ));
        }
    }
}

/// Whether the label of `mode` is `frequency` in MHz, or that in GHz, kHz or Hz.
fn is_labelled(mode: &Mode, frequency: f64) -> bool {
    let labelled = mode.label.and_then(|label| label.split(' ').next()?.parse::<f64>().ok());
    labelled.is_some_and(|own| (-1..=2).any(|steps| (own * UNIT_STEP.powi(steps) / frequency - 1.0).abs() < 1e-9))
}

/// Checks the flags that give a time, a power or an energy.
pub(super) fn check_figures(context: &Context, flags: &InstanceFlags, instance: &Instance) {
    let units = instance.units();
    check_deadlines(context, "--deadline", flags.deadline.as_slice(), instance);
    if flags.power.idle.is_none() && !flags.clocks.give_a_switch() {
        return;
    }
    let Some(Largest { duration, power, energy }) = Largest::at_full_speed(instance) else { return };
    let unit_of_energy = units.energy();
    let checks = [
        ("--idle", flags.power.idle.filter(|_| units.power.is_some()), &units.power, "no task draws more than", power),
        ("--switch-time", flags.clocks.switch_time, &units.time, "the longest task takes", duration),
        ("--switch-lag", flags.clocks.switch_lag, &units.time, "the longest task takes", duration),
        ("--switch-energy", flags.clocks.switch_energy, &unit_of_energy, "no task uses more than", energy),
    ];
    for (flag, value, unit, comparison, largest) in checks {
        if let Some(value) = value.filter(|&value| value > largest) {
            warn(context, flag, value, unit.as_ref(), comparison, largest);
        }
    }
}

/// Checks the `deadlines` that a `flag` gives, and warns of the first that is far from the full-speed makespan.
pub(crate) fn check_deadlines(context: &Context, flag: &str, deadlines: &[f64], instance: &Instance) {
    let Some(unit) = instance.units().time.as_ref().filter(|_| !deadlines.is_empty()) else { return };
    let Some(makespan) = instance.full_speed_makespan() else { return };
    if let Some(&deadline) = deadlines.iter().find(|&&deadline| is_far_from(deadline, makespan, UNIT_STEP)) {
        warn(context, flag, deadline, Some(unit), "full speed takes", makespan);
    }
}

/// Checks an energy budget against what full speed uses.
pub(crate) fn check_budget(context: &Context, budget: f64, instance: &Instance) {
    let Some(unit) = instance.units().energy() else { return };
    let at_full_speed = instance.full_speed_makespan().and_then(|makespan| instance.with_deadline(makespan).ok());
    if let Some(energy) = at_full_speed.and_then(|instance| instance.full_speed_energy())
        && is_far_from(budget, energy, FAR_ABOVE_IN_ENERGY)
    {
        warn(context, "--budget", budget, Some(&unit), "full speed uses", energy);
    }
}

fn is_far_from(value: f64, at_full_speed: f64, far_above: f64) -> bool {
    at_full_speed > 0.0 && !(at_full_speed / FAR_BELOW..at_full_speed * far_above).contains(&value)
}

fn warn(context: &Context, flag: &str, value: f64, unit: Option<&String>, comparison: &str, other: f64) {
    let (unit, symbol) = match unit {
        Some(unit) => (unit.as_str(), format!(" {unit}")),
        None => ("the input's unit", String::new()),
    };
    context.warn(format_args!("{flag} {value} is taken in {unit}, and {comparison} {}{symbol}", figure(other)));
}

/// The largest figures of any task.
#[derive(Default)]
struct Largest {
    duration: f64,
    power: f64,
    energy: f64,
}

impl Largest {
    /// `None` where speed is unbounded, or no task takes any time.
    fn at_full_speed(instance: &Instance) -> Option<Self> {
        let mut largest = Largest::default();
        for (task, segments) in instance.full_speed_segments()?.into_iter().enumerate() {
            for segment in segments {
                let power = instance.segment_power(task, &segment)?;
                largest.duration = largest.duration.max(segment.duration);
                largest.power = largest.power.max(power);
                largest.energy = largest.energy.max(power * segment.duration);
            }
        }
        Some(largest).filter(|largest| largest.duration > 0.0)
    }
}
