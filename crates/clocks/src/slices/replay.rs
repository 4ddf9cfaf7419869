//! From one mode for each slice to speeds that change only where a task starts or ends.
//!
//! A chain of slices may wait between two of them, but a task that is under way cannot. It goes on, and ends sooner
//! than planned, so a change of speed that was planned for its end has no event left to take place at. Here every task
//! starts when it was planned to, and at each event the clock takes a speed that leaves no task behind its plan.

use crate::problem::{Chip, Cluster, Plan, SpeedCurve};

/// A slice as the discrete search has planned it.
pub(super) struct Planned {
    pub start: f64,
    pub end: f64,
    pub speed: f64,
}

/// The speeds with which the tasks of `cluster` start as in `plan`, and end no later.
pub(super) fn replay(chip: &Chip, cluster: &Cluster, plan: &Plan, slices: &[Planned]) -> SpeedCurve {
    let mut planned = SpeedCurve::constant(0.0);
    for slice in slices {
        planned.set(slice.start, slice.speed);
        planned.set(slice.end, 0.0);
    }
    let mut coming = cluster.tasks.clone();
    coming.sort_by(|&a, &b| plan.start[a].total_cmp(&plan.start[b]));
    let (now, speed) = (slices[0].start, slices[0].speed);
    let mut replay = Replay {
        chip,
        plan,
        planned,
        tie: plan.tie(),
        coming: &coming,
        running: Vec::new(),
        now,
        speed,
        position: 0.0,
    };
    let mut curve = SpeedCurve::constant(speed);
    while !(replay.coming.is_empty() && replay.running.is_empty()) {
        let ahead =
            &slices[slices.partition_point(|slice| slice.end <= replay.now + replay.tie).min(slices.len() - 1)..];
        let step = replay.choose(ahead);
        if step.resume > replay.now {
            curve.set(replay.now, 0.0);
        }
        curve.set(step.resume, step.speed);
        replay.advance(step);
    }
    curve
}

/// A task that is under way.
#[derive(Clone, Copy)]
struct Running {
    task: usize,
    /// The position at which it ends.
    end: f64,
    /// How far the clock was ahead of its planned position when the task started. The task is behind its plan
    /// whenever the clock's lead is less.
    lead: f64,
}

/// What happens up to the next chance of a switch, if the clock takes some speed now.
struct Step {
    speed: f64,
    /// When it runs again: now, or after a switch.
    resume: f64,
    end: f64,
    position: f64,
    /// How many of the coming tasks start meanwhile.
    started: usize,
    /// The tasks that are still under way at the end.
    running: Vec<Running>,
    keeps_up: bool,
}

struct Replay<'a> {
    chip: &'a Chip<'a>,
    plan: &'a Plan,
    /// The slices' speeds, and 0 between them.
    planned: SpeedCurve,
    tie: f64,
    /// The tasks that have not started, by their starts.
    coming: &'a [usize],
    running: Vec<Running>,
    now: f64,
    speed: f64,
    position: f64,
}

impl Replay<'_> {
    /// The planned speed if that keeps up, or else the present one, or else the least that is planned for the `slices`
    /// before the next chance of a switch. The highest of those catches up with the plan in any case.
    fn choose(&self, slices: &[Planned]) -> Step {
        let unchanged = self.step(self.speed);
        let soon = slices.iter().take_while(|slice| slice.start < unchanged.end + self.chip.switch_time());
        let mut speeds = Vec::from_iter(soon.map(|slice| slice.speed));
        speeds.sort_by(f64::total_cmp);
        speeds.dedup();
        let highest = speeds.last().copied().unwrap_or(slices[0].speed);
        let mut steps = [slices[0].speed, self.speed].into_iter().chain(speeds).map(|speed| self.step(speed));
        steps.find(|step| step.keeps_up).unwrap_or_else(|| self.step(highest.max(self.speed)))
    }

    fn step(&self, speed: f64) -> Step {
        let (start, pause) = (&self.plan.start, self.chip.switch_time());
        let resume = if speed == self.speed { self.now } else { self.now + pause };
        let position = |time: f64| self.position + speed * (time - resume).max(0.0);
        let finish = |running: &Running| resume + (running.end - self.position) / speed;
        let lead = |time: f64| position(time) - self.planned.position(time);

        // A switch may begin as a task ends, or end as one starts.
        let next_start = self.coming.partition_point(|&task| start[task] - pause <= resume + self.tie);
        let mut end = self.coming.get(next_start).map_or(f64::INFINITY, |&task| start[task] - pause);
        end = self.running.iter().map(finish).fold(end, f64::min);
        let mut running = self.running.clone();
        for &task in &self.coming[..next_start] {
            if start[task] > end {
                break;
            }
            let started = Running { task, end: position(start[task]) + self.chip.work(task), lead: lead(start[task]) };
            end = end.min(finish(&started));
            running.push(started);
        }
        let started = running.len() - self.running.len();

        let (lead_at_end, mut keeps_up) = (lead(end) + self.tie * speed.max(self.speed), true);
        running.retain(|running| {
            let goes_on = finish(running) > end + self.tie;
            keeps_up &=
                if goes_on { running.lead <= lead_at_end } else { end <= self.plan.finish[running.task] + self.tie };
            goes_on
        });
        Step { speed, resume, end, position: position(end), started, running, keeps_up }
    }

    fn advance(&mut self, step: Step) {
        (self.now, self.speed, self.position) = (step.end, step.speed, step.position);
        (self.coming, self.running) = (&self.coming[step.started..], step.running);
    }
}
