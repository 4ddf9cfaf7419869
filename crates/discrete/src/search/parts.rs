//! Searches independent parts side by side, and adds up their costs and their bounds.
//!
//! It works in passes over the parts that are still open, with an effort in proportion to their size. The first passes
//! are short, so that every part soon has a good plan and those that are proven early leave their effort to the others.

use std::sync::Mutex;

use rayon::prelude::*;
use slackwatt_model::Error;

use super::driver::Search;
use super::phases::fold_and_search;
use crate::presolve::Part;
use crate::problem::{Incumbent, Plan, cost};
use crate::quota::Quota;
use crate::tuning::parts as tuning;

/// Improves on `best` by searching the `parts` of the `whole` search's network.
pub(super) fn search_parts(whole: Search, parts: Vec<Part>, mut best: Incumbent) -> Result<Incumbent, Error> {
    let mut all: Vec<_> = parts.into_iter().map(|part| Subsearch::new(part, &best.plan)).collect();
    let searched_tasks = all.iter().filter(|one| one.gap() > 0.0).map(Subsearch::len).sum::<usize>().max(1);
    let mut spent = 0;
    for pass in 0.. {
        let bound: f64 = all.iter().map(|one| one.best.bound).sum();
        best.raise_bound(bound);
        let plan = joined(&all, &best.plan);
        if !whole.network.allows(&plan) {
            // Misses that were forgiven between the parts have added up.
            let effort = whole.quota.effort.saturating_sub(spent).max(whole.quota.effort / tuning::TRIAL_DIVISOR);
            return Ok(fold_and_search(Search { quota: Quota { effort, ..whole.quota }, ..whole }, best)?.0);
        }
        best.offer(&plan);
        if whole.is_over(best.cost(), best.bound, spent) {
            break;
        }
        let totals = Mutex::new((best.cost(), bound));
        let round = Pass { whole, bound, searched_tasks, totals };
        let open: Vec<_> = all.iter_mut().filter(|one| one.gap() > round.tolerance(one)(one.best.cost())).collect();
        if open.is_empty() {
            break;
        }
        let tasks = open.iter().map(|one| one.len()).sum();
        let quota = pass_quota(whole, pass, spent, open.len(), tasks);
        let efforts: Vec<_> = open.into_par_iter().with_max_len(1).map(|one| round.search(one, quota, tasks)).collect();
        let effort = efforts.into_iter().sum::<Result<u64, Error>>()?;
        // Another pass would be no deeper than one that used most of what was left.
        let is_last = 2 * effort > whole.quota.effort.saturating_sub(spent);
        spent = if is_last { whole.quota.effort } else { spent + effort.max(1) };
    }
    Ok(best)
}

/// The quota for one pass over `open` parts with this many `tasks` in all.
fn pass_quota(whole: Search, pass: usize, spent: u64, open: usize, tasks: usize) -> Quota {
    let Search { quota, timer, .. } = whole;
    let left = match timer.left().filter(|_| quota.open_ended) {
        Some(time) => Quota::of_time(time, quota.jobs).effort,
        None => quota.effort.saturating_sub(spent),
    };
    let has_room = left > tuning::ROOM_FOR_PASSES * tasks as u64;
    let effort = match pass {
        _ if open == 1 => return Quota { effort: left, ..quota },
        // The relaxation and its rounding need no effort of their own.
        0 if has_room || quota.open_ended => 0,
        1 if has_room => (left / tuning::TRIAL_DIVISOR).min(tuning::MOST_TRIAL_EFFORT * tasks as u64),
        _ => left,
    };
    Quota::fixed(effort, quota.jobs)
}

/// The plan of the whole network, in the shape of `plan`, that is made of the parts' best ones.
fn joined(all: &[Subsearch], plan: &Plan) -> Plan {
    let mut plan = plan.clone();
    for one in all {
        one.part.tasks.iter().zip(&one.best.plan).for_each(|(&task, &option)| plan[task] = option);
    }
    plan
}

/// A part, and what is known of it.
struct Subsearch {
    part: Part,
    best: Incumbent,
}

impl Subsearch {
    /// Starts from the `whole` network's plan, or is done at once where each task can take its cheapest option.
    fn new(part: Part, whole: &Plan) -> Self {
        let cheapest = part.network.cheapest();
        let bound = cost(&cheapest);
        let fits = part.network.allows(&cheapest);
        let plan = if fits { cheapest } else { part.tasks.iter().map(|&task| whole[task]).collect() };
        Subsearch { part, best: Incumbent { plan, bound } }
    }

    fn len(&self) -> usize {
        self.part.tasks.len()
    }

    fn gap(&self) -> f64 {
        self.best.cost() - self.best.bound
    }
}

/// One pass over the open parts.
struct Pass<'a> {
    whole: Search<'a>,
    /// The sum of all parts' bounds as it begins.
    bound: f64,
    /// The tasks of the parts that needed a search at all, which share the tolerance.
    searched_tasks: usize,
    /// The cost and the bound of the whole, as last reported.
    totals: Mutex<(f64, f64)>,
}

impl Pass<'_> {
    /// How far below a cost of `one` its bound may be.
    fn tolerance(&self, one: &Subsearch) -> impl Fn(f64) -> f64 + Sync + use<'_> {
        let share = tuning::TOLERANCE_SHARE * one.len() as f64 / self.searched_tasks as f64;
        let (others, of_whole) = (self.bound - one.best.bound, self.whole.tolerance);
        move |cost| share * of_whole(cost + others)
    }

    /// Searches `one` with its share of the `quota` for this many `tasks`, and returns the effort.
    fn search(&self, one: &mut Subsearch, quota: Quota, tasks: usize) -> Result<u64, Error> {
        let heard = Mutex::new((one.best.cost(), one.best.bound));
        let report = |cost: f64, bound: f64| {
            let (Ok(mut own), Ok(mut totals)) = (heard.lock(), self.totals.lock()) else { return };
            let (cost, bound) = (cost.min(own.0), bound.max(own.1));
            (*totals, *own) = ((totals.0 + (cost - own.0), totals.1 + (bound - own.1)), (cost, bound));
            (self.whole.report)(totals.0, totals.1);
        };
        let share = quota.share(one.len() as f64 / tasks as f64);
        let jobs = (quota.jobs * one.len()).div_ceil(tasks);
        let tolerance = self.tolerance(one);
        let search = Search {
            network: &one.part.network,
            processor: &self.whole.processors_of(&one.part.tasks),
            quota: Quota { effort: share.effort.max(1), jobs, ..share },
            tolerance: &|cost| tuning::TOLERANCE_SHARE * tolerance(cost),
            report: &report,
            timer: self.whole.timer,
        };
        let start = one.best.clone();
        let (best, spent) = if quota.effort == 0 { search.run(start) } else { fold_and_search(search, start) }?;
        one.best = Incumbent { bound: best.bound.min(best.cost()), ..best };
        Ok(spent)
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use slackwatt_model::{Draft, Model, Options, Speeds, Status, verify};

    use super::*;
    use crate::presolve::independent_parts;
    use crate::problem::Translation;
    use crate::reference::reference;
    use crate::samples::{in_groups, seeds};
    use crate::solve::{solve, solve_within};

    #[test]
    fn the_parts_add_up_to_the_optimum_of_exhaustive_search() {
        let (options, mut split) = (Options::default().with_gap(0.0), 0);
        for seed in seeds(300) {
            let instance = in_groups(seed);
            let least = reference(&instance, &options).unwrap().energy;
            let found = solve(&instance, &options).unwrap();
            verify(&instance, &found).unwrap();
            assert!((found.energy - least).abs() <= 1e-9 * least, "seed {seed}: {} against {least}", found.energy);
            assert_eq!(found.status, Status::Optimal, "seed {seed}");
            let hurried = solve_within(&instance, Quota::fixed(seed % 50 * 4000, 2), &options).unwrap();
            assert!(hurried.lower_bound <= least * (1.0 + 1e-9), "seed {seed}");

            let translation = Translation::new(instance).unwrap();
            let (network, forgiven) = (translation.network(), translation.forgiven());
            let parts = independent_parts(&network, forgiven).unwrap_or_default();
            let arcs: usize = parts.iter().map(|part| part.network.arc_count()).sum();
            let searched = parts.iter().filter(|part| !part.network.allows(&part.network.cheapest())).count();
            split += u64::from(arcs < network.arc_count() && searched > 1);
        }
        assert!(4 * split > seeds(300).end, "only {split} instances were split at an arc");
    }

    /// One processor with `jobs` tasks in each of some periods of length 1.
    fn periodic(periods: u32, jobs: usize, mut work: impl FnMut() -> f64) -> Draft {
        let mut draft = Draft::new(Model::Discrete, Speeds::modes([0.5, 0.75, 1.0]));
        for period in (0..periods).flat_map(|period| vec![f64::from(period); jobs]) {
            let task = draft.add_task(format!("t{}", draft.tasks.len()), work());
            (draft.tasks[task].release, draft.tasks[task].deadline) = (period, Some(period + 1.0));
        }
        draft.add_processor("p", 0..draft.tasks.len());
        draft.deadline = Some(f64::from(periods));
        draft
    }

    #[test]
    fn many_periods_are_proven_alike_on_any_number_of_threads() {
        let mut rng = Rng::with_seed(0);
        let instance = periodic(200, 8, || 0.04 + 0.08 * rng.f64()).build().unwrap();
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| solve(&instance, &Options::default())).unwrap()
        });
        assert_eq!((one.status, one.tasks, one.lower_bound), (Status::Optimal, three.tasks, three.lower_bound));
    }

    #[test]
    fn misses_that_each_period_would_forgive_do_not_add_up() {
        // At half speed, each task overruns its period by most of what is put down to rounding.
        let allowance = periodic(20, 1, || 0.5).build().unwrap().rounding(20.0);
        let instance = periodic(20, 1, || 0.5 * (1.0 + 0.8 * allowance)).build().unwrap();
        let schedule = solve(&instance, &Options::default()).unwrap();
        verify(&instance, &schedule).unwrap();
        let slow = schedule.tasks.iter().filter(|run| run.finish - run.start > 0.9).count();
        assert_eq!((slow, schedule.status), (10, Status::Optimal));
    }
}
