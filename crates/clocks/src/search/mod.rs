//! The driver. It tries the baselines, follows the prices, tightens the bound, searches locally, and for discrete
//! speeds rounds.
//!
//! Prices and local search work on the *relaxed* problem, in which modes may be mixed and switches are free. Under
//! continuous speeds and Vdd-hopping that is the problem itself.

mod baseline;
mod incumbent;
mod placement;
mod prices;
mod tuning;

use fastrand::Rng;
use rayon::prelude::*;
use slackwatt_model::shared::Timer;
use slackwatt_model::{Feature, Options, Schedule, Segment};
use slackwatt_tension::Solution;

use crate::bound::Ascent;
use crate::problem::{Chip, Plan};
use crate::slices::{Relaxed, relax, relax_to_vertex, round};
use baseline::{FixedSpeeds, highest_request};
use incumbent::Incumbent;
use placement::{compacted, perturbed};
use prices::Prices;
use tuning::*;

/// The best schedule that a search from the optimum of `separate` clocks finds, and a bound. Without a time limit it
/// spends this share of the fixed `effort`.
pub(crate) fn search(chip: &Chip, separate: &Solution, effort: f64, timer: Timer) -> Option<(Schedule, f64)> {
    let incumbent = Incumbent::new(chip.instance, timer, separate.lower_bound);
    let rng = Rng::with_seed(timer.options.seed);
    let mut search = Search { chip, timer, effort, incumbent, relaxed: None, solves: 0, rng };
    search.try_fixed_speeds(&separate.duration);
    search.try_highest_request(&separate.duration);
    search.follow_prices(separate.flow.clone());
    search.tighten_bound(separate);
    if chip.is_discrete() {
        search.search_locally(END_OF_DISCRETE_SEARCH);
        search.round_repeatedly();
    } else {
        search.search_locally(END_OF_CONVEX_SEARCH);
        search.solve_exactly();
    }
    search.incumbent.best.map(|(schedule, _)| (schedule, search.incumbent.bound))
}

struct Search<'a> {
    chip: &'a Chip<'a>,
    timer: Timer<'a>,
    effort: f64,
    incumbent: Incumbent<'a>,
    /// The best plan of the relaxed problem so far.
    relaxed: Option<Relaxed>,
    /// How many overlaps have been solved.
    solves: usize,
    rng: Rng,
}

impl Search<'_> {
    /// The solves of slices that the search takes without a time limit.
    fn fixed_solves(&self) -> f64 {
        self.effort * (FIXED_EFFORT / self.chip.task_count() as f64).clamp(*FIXED_SOLVES.start(), *FIXED_SOLVES.end())
    }

    /// Whether this `share` of the time limit or of the effort is used, or there is no need to go on.
    fn has_spent(&self, share: f64) -> bool {
        let spent = match self.timer.options.time_limit {
            Some(limit) => self.timer.elapsed().as_secs_f64() / limit.as_secs_f64(),
            None => self.solves as f64 / self.fixed_solves(),
        };
        spent >= share || self.incumbent.is_final()
    }

    /// Keeps `found` if it is the best relaxed plan so far, and says so.
    fn offer_relaxed(&mut self, found: Relaxed) -> bool {
        if self.relaxed.as_ref().is_some_and(|best| best.energy <= found.energy) {
            return false;
        }
        if !self.chip.is_discrete() {
            self.incumbent.offer(found.plan.to_mixed_schedule(self.chip), &found.plan);
        }
        self.relaxed = Some(found);
        true
    }

    fn try_overlap_of(&mut self, plan: &Plan) {
        if self.incumbent.is_final() {
            return;
        }
        if let Ok(found) = relax(self.chip, plan, &self.incumbent.rough_options(1.0)) {
            self.offer_relaxed(found);
        }
    }

    fn try_fixed_speeds(&mut self, separate: &[f64]) {
        let (chip, instance) = (self.chip, self.chip.instance);
        let full_speed = instance.full_speed_segments().unwrap_or_default();
        let profiled = |task: usize| instance.profile_of(task).and(full_speed.get(task));
        let feasible = (0..separate.len()).map(|task| profiled(task).map_or(separate[task], |top| top[0].duration));
        let fixed = FixedSpeeds::search(chip, feasible.collect(), &self.timer);
        let (plan, speeds) = (fixed.plan(), fixed.speeds());
        let at_fixed_speed = |task: usize| vec![Segment::at_speed(speeds[task], chip.work(task) / speeds[task])];
        let own = |task: usize| profiled(task).cloned().unwrap_or_else(|| at_fixed_speed(task));
        self.incumbent.offer(plan.to_schedule(chip, own), &plan);
        self.try_overlap_of(&plan);
    }

    fn try_highest_request(&mut self, separate: &[f64]) {
        let chip = self.chip;
        if !chip.is_discrete() {
            let plan = highest_request(chip, separate, |task| chip.work(task) / separate[task]);
            self.incumbent.offer(plan.to_mixed_schedule(chip), &plan);
            return self.try_overlap_of(&plan);
        }
        let unshared = chip.instance.without(&[Feature::SharedClocks]);
        let options = self.incumbent.rough_options(REQUEST_TIME);
        let Ok(requests) = slackwatt_discrete::solve_with_effort(&unshared, self.effort * REQUEST_EFFORT, &options)
        else {
            return;
        };
        let duration = Vec::from_iter(requests.tasks.iter().map(|run| run.duration()));
        let plan = highest_request(chip, &duration, |task| requests.tasks[task].segments[0].speed.unwrap_or(0.0));
        self.incumbent.offer(plan.to_schedule(chip, |task| requests.tasks[task].segments.clone()), &plan);
        self.try_overlap_of(&plan);
    }

    fn follow_prices(&mut self, flow: Vec<f64>) {
        let (chip, mut prices) = (self.chip, Prices::new(self.chip, flow));
        for &stiffness in STIFFNESSES.iter().cycle().take(PRICE_ROUNDS) {
            if self.has_spent(END_OF_PRICES) {
                break;
            }
            let (plan, options) = (prices.plan(), self.incumbent.rough_options(1.0));
            let (found, update) =
                rayon::join(|| relax(chip, &plan, &options), || prices.update(&plan, stiffness, &options));
            self.solves += 1;
            if let Ok(found) = found {
                self.offer_relaxed(found);
            }
            if update.is_err() {
                break;
            }
        }
    }

    fn tighten_bound(&mut self, separate: &Solution) {
        let options = self.incumbent.rough_options(ASCENT_TIME);
        let (timer, mut ascent) = (Timer::start(&options), Ascent::new(self.chip, separate));
        let steps = if options.time_limit.is_some() { MOST_ASCENT_STEPS } else { self.fixed_solves() as usize };
        for _ in 0..steps.min(MOST_ASCENT_STEPS) {
            if timer.is_up() || self.incumbent.is_final() {
                break;
            }
            let Some(bound) = ascent.step(&self.incumbent.rough_options(1.0)) else { break };
            self.incumbent.raise_bound(bound);
        }
    }

    /// Iterated local search with Metropolis acceptance, until the given share of the effort is spent.
    fn search_locally(&mut self, until: f64) {
        let Some(start) = self.relaxed.clone() else { return };
        let (chip, tasks) = (self.chip, self.chip.task_count());
        let count = if self.timer.options.time_limit.is_some() { rayon::current_num_threads() } else { FIXED_WALKERS };
        let mut walkers = Vec::from_iter((0..count).map(|_| Walker { current: start.clone(), rng: self.rng.fork() }));
        let (steps, mut last_gain) = ((TASKS_PER_LEG / tasks).clamp(1, MOST_STEPS_PER_LEG), self.solves);
        while !self.has_spent(until) && self.solves - last_gain < PATIENCE_PER_TASK * tasks {
            let options = self.incumbent.rough_options(1.0);
            let found: Vec<Relaxed> = walkers.par_iter_mut().map(|walker| walker.walk(chip, steps, &options)).collect();
            self.solves += count * steps;
            for found in found {
                if self.offer_relaxed(found) {
                    last_gain = self.solves;
                }
            }
        }
    }

    /// Solves the best overlap to the gap asked for, and at a vertex, where the clocks change their speeds seldom.
    fn solve_exactly(&mut self) {
        let Some(best) = self.relaxed.as_ref().filter(|_| !self.timer.is_up()) else { return };
        if let Ok(found) = relax_to_vertex(self.chip, &best.plan, &self.incumbent.exact_options(1.0)) {
            self.incumbent.offer(found.plan.to_mixed_schedule(self.chip), &found.plan);
        }
    }

    /// Rounds the best relaxed plan, and then overlaps that are near that of the best schedule.
    fn round_repeatedly(&mut self) {
        let chip = self.chip;
        let planned = (ROUNDED_TASKS / chip.task_count() as f64).clamp(*ROUNDINGS.start(), *ROUNDINGS.end());
        let planned = (planned * self.effort.min(1.0).sqrt()).ceil() as usize;
        let (effort, mut misses) = (self.effort * ROUNDING_EFFORT / planned as f64, 0);
        for done in 0.. {
            let is_spent =
                if self.timer.options.time_limit.is_some() { misses > ROUNDING_PATIENCE } else { done >= planned };
            if is_spent || self.incumbent.is_final() {
                break;
            }
            let Some(plan) = self.next_overlap(done, misses) else { break };
            let options = self.incumbent.rough_options(1.0 / planned.saturating_sub(done).max(2) as f64);
            let is_better = round(chip, &plan, effort, &options)
                .is_ok_and(|rounded| self.incumbent.offer(rounded.to_schedule(chip), &rounded.plan));
            misses = if is_better { 0 } else { misses + 1 };
        }
    }

    /// What to round after `done` roundings, of which the last `misses` found nothing better.
    fn next_overlap(&mut self, done: usize, misses: usize) -> Option<Plan> {
        let relaxed = self.relaxed.as_ref().map(|relaxed| &relaxed.plan);
        let best = self.incumbent.best.as_ref().map(|(_, plan)| plan).or(relaxed)?;
        Some(match misses {
            _ if done == 0 => relaxed.unwrap_or(best).clone(),
            0 => best.clone(),
            1 => compacted(self.chip, best),
            _ => perturbed(self.chip, best, &mut self.rng),
        })
    }
}

/// One local search.
struct Walker {
    current: Relaxed,
    rng: Rng,
}

impl Walker {
    /// Takes so many `steps`, and returns the best plan on the way.
    fn walk(&mut self, chip: &Chip, steps: usize, options: &Options) -> Relaxed {
        let (timer, mut best) = (Timer::start(options), self.current.clone());
        for _ in (0..steps).take_while(|_| !timer.is_up()) {
            let plan = perturbed(chip, &self.current.plan, &mut self.rng);
            let Ok(found) = relax(chip, &plan, &timer.share(1.0)) else { continue };
            let temperature = TEMPERATURE * self.current.energy / chip.task_count() as f64;
            if found.energy < self.current.energy - temperature * self.rng.f64().ln() {
                self.current = found;
            }
            if self.current.energy < best.energy {
                best = self.current.clone();
            }
        }
        best
    }
}
