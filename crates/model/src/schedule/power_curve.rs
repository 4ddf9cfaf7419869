//! A schedule's total power over time.

use super::verify::runs_by_task;
use crate::{Instance, Schedule, Violation, verify};

/// A stretch of time in which no task starts, ends or changes its speed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PowerStep {
    /// When the stretch begins.
    pub start: f64,
    /// When it ends.
    pub end: f64,
    /// What all processors draw together, the waiting ones included.
    pub power: f64,
}

impl Schedule {
    /// The total power from time 0 to the deadline, in O(n log n). Its integral is the schedule's energy, less that
    /// of any switches.
    ///
    /// It fails where the schedule does not [`verify`]. Events that coincide only up to rounding leave a very short
    /// step between them.
    pub fn power_over_time(&self, instance: &Instance) -> Result<Vec<PowerStep>, Violation> {
        let deadline = verify(instance, self)?.deadline;
        let idle = instance.power().idle;
        // (time, change in the power of running tasks, change in their number)
        let mut events = vec![(deadline, 0.0, 0)];
        for (task, run) in runs_by_task(instance, self)?.into_iter().enumerate() {
            let mut now = run.start;
            for (i, segment) in run.segments.iter().enumerate() {
                let power = instance.segment_power(task, segment).unwrap_or(0.0);
                let end = if i + 1 == run.segments.len() { run.finish } else { now + segment.duration };
                events.extend([(now, power, 1), (end, -power, -1)]);
                now = end;
            }
        }
        events.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut steps = Vec::new();
        let (mut start, mut drawn, mut running) = (0.0, 0.0f64, 0i64);
        for (time, power, count) in events {
            let end = time.min(deadline);
            if end > start {
                let waiting = instance.processor_count() as f64 - running as f64;
                steps.push(PowerStep { start, end, power: drawn.max(0.0) + idle * waiting });
                start = end;
            }
            running += count;
            drawn = if running == 0 { 0.0 } else { drawn + power };
        }
        Ok(steps)
    }
}

#[cfg(test)]
mod tests {
    use crate::{example, example_schedule};

    #[test]
    fn steps_add_running_and_idle_power() {
        let mut draft = example();
        draft.power.idle = 1.0;
        let instance = draft.build().unwrap();
        let schedule = example_schedule(&instance);
        let steps = schedule.power_over_time(&instance).unwrap();
        let ends_and_powers: Vec<_> = steps.iter().map(|step| (step.end, step.power)).collect();
        assert_eq!(ends_and_powers, [(0.5, 217.0), (1.0, 16.0), (1.4, 133.0), (1.5, 9.0)]);
        let area: f64 = steps.iter().map(|step| step.power * (step.end - step.start)).sum();
        assert!((area - schedule.energy).abs() < 1e-12);
    }
}
