//! A schedule in the making: each cluster's speed over time, and each task's start and finish.

use slackwatt_model::{Error, Options, Schedule, Segment};

use super::costs::modes_for;
use super::{Chip, Cluster, Costs, SpeedCurve, is_milestone};

/// The share of the makespan within which two times are one, as only rounding sets them apart.
const TIE: f64 = 1e-13;
/// The share of its deadline by which the ties on a path may take a task past it.
const TIES_ON_A_PATH: f64 = 100.0 * TIE;

/// The arcs and the releases hold. The deadlines may not.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    /// One for each cluster.
    pub curves: Vec<SpeedCurve>,
    pub start: Vec<f64>,
    pub finish: Vec<f64>,
}

impl Plan {
    /// The plan that starts each task as early as it can. `duration` is asked of the tasks outside the clusters.
    pub(crate) fn earliest(chip: &Chip, curves: Vec<SpeedCurve>, duration: impl Fn(usize) -> f64) -> Self {
        let tasks = chip.task_count();
        let finish = (0..tasks).map(|task| chip.cluster_of(task).map_or_else(|| duration(task), |_| 0.0)).collect();
        let mut plan = Plan { curves, start: vec![0.0; tasks], finish };
        for task in chip.instance.reduced_graph().topological_order() {
            plan.start_at(chip, task, plan.ready(chip, task));
        }
        plan
    }

    pub(crate) fn makespan(&self) -> f64 {
        self.finish.iter().copied().fold(0.0, f64::max)
    }

    /// The time within which two events are one.
    pub(crate) fn tie(&self) -> f64 {
        TIE * self.makespan()
    }

    /// When the release and the predecessors of `task` let it start.
    pub(crate) fn ready(&self, chip: &Chip, task: usize) -> f64 {
        let arrivals =
            chip.instance.reduced_graph().predecessors(task).map(|(before, delay)| self.finish[before] + delay);
        arrivals.fold(chip.instance.window(task).release, f64::max)
    }

    /// When the deadline and the successors of `task` need it done.
    pub(crate) fn needed(&self, chip: &Chip, task: usize) -> f64 {
        let departures = chip.instance.reduced_graph().successors(task).map(|(next, delay)| self.start[next] - delay);
        departures.fold(chip.instance.window(task).due, f64::min)
    }

    /// Moves `task`. In a cluster it takes as long as the clock's speed there says, and elsewhere as long as before.
    pub(crate) fn start_at(&mut self, chip: &Chip, task: usize, start: f64) {
        self.finish[task] = match chip.cluster_of(task).map(|cluster| &self.curves[cluster]) {
            Some(curve) => curve.time(curve.position(start) + chip.work(task)).max(start),
            None => start + (self.finish[task] - self.start[task]),
        };
        self.start[task] = start;
    }

    /// The start with which `task` would end at `finish`.
    pub(crate) fn start_for(&self, chip: &Chip, task: usize, finish: f64) -> f64 {
        match chip.cluster_of(task).map(|cluster| &self.curves[cluster]) {
            Some(curve) => curve.time(curve.position(finish) - chip.work(task)),
            None => finish - (self.finish[task] - self.start[task]),
        }
    }

    pub(crate) fn keeps_deadlines(&self, chip: &Chip) -> bool {
        self.finish.iter().enumerate().all(|(task, &finish)| {
            let due = chip.instance.window(task).due;
            finish <= due + chip.instance.rounding(due) + TIES_ON_A_PATH * finish
        })
    }

    /// When the tasks of `cluster` start and end.
    fn events(&self, cluster: &Cluster) -> Vec<f64> {
        cluster.tasks.iter().flat_map(|&task| [self.start[task], self.finish[task]]).collect()
    }

    /// The schedule, if the plan keeps every rule. `own` gives the segments of a task with work outside the clusters.
    pub(crate) fn to_schedule(&self, chip: &Chip, own: impl Fn(usize) -> Vec<Segment>) -> Result<Schedule, Error> {
        if !self.keeps_deadlines(chip) {
            return Err(Error::Numerical("a plan for shared clocks misses a deadline".into()));
        }
        let tie = self.tie();
        let segments = |task: usize| match chip.cluster_of(task) {
            Some(cluster) => follow(&self.curves[cluster], self.start[task], chip.work(task), tie),
            None if is_milestone(chip.instance, task) => Vec::new(),
            None => own(task),
        };
        Schedule::assemble_at(chip.instance, crate::METHOD, |task| self.start[task], segments, 0.0, &Options::default())
    }

    /// The same under the continuous and vdd models, where any speed between two modes is a mix of them.
    pub(crate) fn to_mixed_schedule(&self, chip: &Chip) -> Result<Schedule, Error> {
        let instance = chip.instance;
        let in_modes = |(curve, cluster): (&SpeedCurve, &Cluster)| match cluster.costs {
            Costs::Hull(hull) => hopping(curve, self.events(cluster), |speed| {
                let segment = |(choice, share)| instance.segment(cluster.tasks[0], choice, share);
                modes_for(hull, speed).map(segment)
            }),
            Costs::Law { .. } => curve.clone(),
        };
        let curves = self.curves.iter().zip(&chip.clusters).map(in_modes).collect();
        let own = |task: usize| {
            let (work, costs) = (chip.work(task), Costs::of(instance, task));
            let speed = costs.clamp(work / (self.finish[task] - self.start[task]));
            let Costs::Hull(hull) = costs else { return vec![Segment::at_speed(speed, work / speed)] };
            let used = modes_for(hull, speed).into_iter().filter(|&(_, share)| share > 0.0);
            used.map(|(choice, share)| instance.segment(task, choice, share)).collect()
        };
        Plan { curves, ..self.clone() }.to_schedule(chip, own)
    }
}

/// The segments of a task of this `work` that follows `curve` from `start`. What lasts less than `tie` is left out.
fn follow(curve: &SpeedCurve, start: f64, work: f64, tie: f64) -> Vec<Segment> {
    let (mut segments, mut now, mut left) = (Vec::<Segment>::new(), start, work);
    for index in curve.piece_at(start).. {
        let (speed, end) = (curve.pieces()[index].speed, curve.end_of(index));
        let is_last = speed > 0.0 && left <= speed * (end - now + tie);
        if !is_last && end - now <= tie {
            continue;
        }
        let duration = if is_last { left / speed } else { end - now };
        match segments.last_mut().filter(|last| last.speed == Some(speed)) {
            Some(last) => last.duration += duration,
            None => segments.push(Segment::at_speed(speed, duration)),
        }
        if is_last {
            break;
        }
        (now, left) = (end, left - speed * duration);
    }
    segments
}

/// `curve` with each speed as a faster and a slower mode, which `modes` gives with durations in the right ratio.
///
/// The clock's position at each of the `events` stays as it is, so every task starts and ends when it did.
fn hopping(curve: &SpeedCurve, mut events: Vec<f64>, modes: impl Fn(f64) -> [Segment; 2]) -> SpeedCurve {
    events.extend(curve.pieces().iter().map(|piece| piece.start));
    events.sort_unstable_by(f64::total_cmp);
    let (mut hopping, mut present) = (SpeedCurve::constant(0.0), None);
    for stretch in events.windows(2).filter(|stretch| stretch[0] < stretch[1]) {
        let [mut first, mut second] = modes(curve.pieces()[curve.piece_at(stretch[0])].speed);
        let is_mixed = second.duration > 0.0;
        // Staying in the present mode saves a switch.
        if is_mixed && second.speed == present {
            std::mem::swap(&mut first, &mut second);
        }
        hopping.set(stretch[0], first.speed.unwrap_or(0.0));
        present = first.speed;
        if is_mixed {
            let share = first.duration / (first.duration + second.duration);
            hopping.set(stretch[0] + share * (stretch[1] - stretch[0]), second.speed.unwrap_or(0.0));
            present = second.speed;
        }
    }
    hopping
}
