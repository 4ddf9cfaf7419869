//! Dual ascent by a proximal gradient method, which finds a flow that prices the lag.
//!
//! The relaxation with free switches serves as the proximal model of the Lagrangian. Each step shifts every task's
//! durations towards the one that it has in the cheapest sequences, and solves the relaxation again. The flows swing
//! from step to step, so it is their weighted mean that counts.

use slackwatt_model::Error;
use slackwatt_model::shared::{Rows, Timer};

use super::lagrangian::Sequences;
use super::problem::Problem;
use crate::bound::Relaxation;
use crate::problem::{Point, front};
use crate::tuning::switching::ascent as tuning;
use crate::tuning::switching::cost_model::viterbi;

/// The best flow found.
pub(super) struct Ascent {
    pub relaxation: Relaxation,
    /// What the flow proves.
    pub bound: f64,
    /// For each task and mode, how often the cheapest sequences had it. Later steps count more.
    pub usage: Rows<f64>,
    pub effort: u64,
}

/// Improves on the flow of `first` with a part of the `planned` effort. `None` where time runs out before that flow has
/// its bound.
pub(super) fn ascend(problem: &Problem, first: Relaxation, planned: u64, timer: &Timer) -> Option<Ascent> {
    let sequences = Sequences::new(problem, &first, timer)?;
    let (mut plan, pass) = (sequences.cheapest(), viterbi(problem.pair_count()));
    let mut usage = Rows::default();
    (0..problem.len()).for_each(|task| usage.push(problem.modes[task].iter().map(|_| 0.0)));
    let mut best = Ascent { bound: sequences.bound(), relaxation: first, usage, effort: pass };
    // A wait does not change a task's duration, so shifted durations cannot model it.
    if problem.switch.lag == 0.0 || best.bound.is_infinite() {
        return Some(best);
    }
    let mut model = ShiftedModel::new(problem);
    let (mut latest, mut mean, mut last_gain) = (best.relaxation.clone(), best.relaxation.clone(), 0);
    for step in 0..tuning::MOST_STEPS {
        let divisor = if step < tuning::MAIN_STEPS { tuning::MAIN_DIVISOR } else { tuning::LATER_DIVISOR };
        if best.effort + latest.effort + 2 * pass > planned / divisor || step > 2 * last_gain + tuning::PATIENCE {
            break;
        }
        model.follow(&plan, &latest, 1.0 / (1.0 + tuning::STEP_DECAY * step as f64));
        let Ok(next) = model.solve(&latest, timer) else { break };
        latest = next;
        best.effort += latest.effort + 2 * pass;
        move_towards(&mut mean, &latest, tuning::RECENCY / (tuning::RECENCY + step as f64));

        let Some(of_latest) = Sequences::new(problem, &latest, timer) else { break };
        plan = of_latest.cheapest();
        for (task, &mode) in plan.iter().enumerate() {
            best.usage[task][mode as usize] += (1 + step) as f64;
        }
        let Some(bound) = Sequences::new(problem, &mean, timer).map(|of_mean| of_mean.bound()) else { break };
        if bound > best.bound {
            (best.relaxation, best.bound, last_gain) = (mean.clone(), bound, step);
        }
    }
    Some(best)
}

/// Makes `mean` a mix with this `share` of `other`, which is a relaxation of the same graph.
fn move_towards(mean: &mut Relaxation, other: &Relaxation, share: f64) {
    let own = [&mut mean.start, &mut mean.finish, &mut mean.flow, &mut mean.arc_flow];
    for (own, other) in own.into_iter().zip([&other.start, &other.finish, &other.flow, &other.arc_flow]) {
        own.iter_mut().zip(other).for_each(|(own, other)| *own = (1.0 - share) * *own + share * other);
    }
}

/// The relaxation with shifted durations.
struct ShiftedModel<'a> {
    problem: &'a Problem,
    /// Each task's front of modes, also of those that fit its window only in a mix.
    fronts: Rows<Point>,
    shift: Vec<f64>,
}

impl<'a> ShiftedModel<'a> {
    fn new(problem: &'a Problem) -> Self {
        let (mut fronts, mut points) = (Rows::default(), Vec::new());
        for task in 0..problem.len() {
            problem.modes[task].iter().for_each(|mode| front::push(&mut points, mode.point()));
            fronts.push(points.drain(..));
        }
        ShiftedModel { problem, fronts, shift: vec![0.0; problem.len()] }
    }

    /// Shifts each task by `step` times the distance from its duration in the `relaxation` to that in `plan`.
    fn follow(&mut self, plan: &[u32], relaxation: &Relaxation, step: f64) {
        for (task, shift) in self.shift.iter_mut().enumerate() {
            let relaxed = relaxation.finish[task] - relaxation.start[task];
            *shift += step * (self.problem.transition(task, plan).time - relaxed);
        }
    }

    /// Each task keeps its shortest duration, so that the model stays feasible, at a price above that of the `last` flow.
    fn solve(&self, last: &Relaxation, timer: &Timer) -> Result<Relaxation, Error> {
        let network = &self.problem.network;
        let points = |task: usize| {
            let (front, shift, shortest) = (&self.fronts[task], self.shift[task], network.options[task][0].time);
            let fastest = front[0];
            let steepest = front.get(1).map_or(0.0, |next| (fastest.cost - next.cost) / (next.time - fastest.time));
            let price = tuning::RUSH_PRICE * last.flow[task].max(steepest);
            let rush = (fastest.time + shift - shortest).max(0.0);
            let shifted = front.iter().map(move |point| Point { time: shortest.max(point.time + shift), ..*point });
            shifted.chain([Point { time: shortest, cost: fastest.cost + price * rush }])
        };
        Relaxation::solve_with(network, points, tuning::GAP, timer)
    }
}
