//! A lower bound on the energy of every mapping, by Lagrangian relaxation.
//!
//! A processor has only the time up to the deadline. Drop that limit, charge a *rent* for each unit of a processor's
//! time instead, and pay back the rent of all the time that there is: no schedule costs more for it. What is left is
//! solved in two ways, and any rents give a valid bound.
//!
//! - Without the edges it is perfectly divisible work, which has a closed form.
//! - With them it is the graph on unlimited processors, which the solver takes. Rents of 0 give the usual such bound.

use rayon::prelude::*;
use slackwatt_model::shared::Timer;
use slackwatt_model::{Error, Instance, Mode, Model, Options, Speeds, TOLERANCE};

use super::curve::Point;
use super::judge::Solver;
use super::problem::{Kind, Load, Problem};
use super::tuning::PRICE_SHARES;

/// The halvings that find the price of work.
const BISECTIONS: usize = 100;

/// The share of its terms that is taken off a bound, for their rounding.
const ROUNDING: f64 = 1e-12;

/// The best of the bounds that are found within the time limit. It fails where no mapping can keep the deadlines.
pub(super) fn over_all_mappings(problem: &Problem, solver: &dyn Solver, options: &Options) -> Result<f64, Error> {
    let timer = Timer::start(options);
    let clearing = Prices::clearing(problem);
    if let Some(unlimited) = clearing.on_unlimited_processors(problem) {
        unlimited.feasible_deadline()?;
    }
    let top_speeds = problem.kind_of.iter().filter_map(|&kind| Some(problem.kinds[kind].speeds.bounds()?.1));
    let longest = problem.deadline * (1.0 + TOLERANCE) - problem.origin;
    if problem.total_work() > top_speeds.sum::<f64>() * longest {
        return Err(Error::NoMapping { proven: true });
    }

    let graph_bound = |share: &f64| {
        let prices = Prices::at(problem, share * clearing.of_work);
        let relaxed = prices.on_unlimited_processors(problem)?;
        let energy = solver.solve(&relaxed, &timer.share(1.0)).ok()?.lower_bound;
        Some(prices.bound_from(problem, energy - relaxed.idle_energy() * (1.0 + ROUNDING)))
    };
    let graph_bounds: Vec<f64> = PRICE_SHARES.par_iter().filter(|_| !timer.is_up()).filter_map(graph_bound).collect();
    Ok(graph_bounds.into_iter().fold(clearing.divisible_bound(problem), f64::max).max(0.0))
}

/// The least cost at which divisible work gets done, and the rents that go with it.
struct Prices {
    /// What one more unit of work costs.
    of_work: f64,
    /// For each kind of processor, the most that a unit of its time earns at that price.
    rents: Vec<f64>,
}

impl Prices {
    /// The prices at which the processors just get all work done by the deadline.
    fn clearing(problem: &Problem) -> Self {
        let span = problem.deadline - problem.origin;
        let work = problem.total_work();
        let is_enough = |price: f64| {
            let speeds = problem.kinds.iter().map(|kind| kind.processors.len() as f64 * offer(problem, kind, price).0);
            speeds.sum::<f64>() * span >= work
        };
        let curves = || problem.kinds.iter().filter_map(|kind| kind.curve.as_ref());
        let points = || curves().flat_map(|curve| curve.points());
        let mut low = points().map(|point| point.cost).fold(0.0, f64::min);
        let at_top_speed = curves().map(|curve| curve.fastest().cost + curve.steepest_saving() * curve.fastest().time);
        let mut high = 2.0 * at_top_speed.fold(0.0, f64::max);
        for _ in 0..BISECTIONS {
            let price = 0.5 * (low + high);
            if is_enough(price) { high = price } else { low = price }
        }
        Prices::at(problem, high)
    }

    fn at(problem: &Problem, of_work: f64) -> Self {
        Prices { of_work, rents: problem.kinds.iter().map(|kind| offer(problem, kind, of_work).1).collect() }
    }

    /// The rent of all the processors' time.
    fn refund(&self, problem: &Problem) -> f64 {
        let rents = problem.kinds.iter().zip(&self.rents).map(|(kind, rent)| kind.processors.len() as f64 * rent);
        rents.sum::<f64>() * (problem.deadline - problem.origin)
    }

    /// The bound from perfectly divisible work.
    fn divisible_bound(&self, problem: &Problem) -> f64 {
        let rented = |load: &Load| match *load {
            Load::Work(work) => work * self.of_work,
            Load::Pinned { curve, processor } => {
                let rent = self.rents[problem.kind_of[processor]];
                let Point { time, cost } = problem.profiles[curve].at_price(rent);
                cost + rent * time
            }
        };
        self.bound_from(problem, problem.loads.iter().map(rented).sum())
    }

    /// The bound, given one on the tasks' `cost` with their rents.
    fn bound_from(&self, problem: &Problem, cost: f64) -> f64 {
        let (idle, refund) = (problem.instance.idle_energy(), self.refund(problem));
        idle + cost - refund - ROUNDING * (idle + cost.abs() + refund)
    }

    /// Each task on a processor of its own, with the speeds of all kinds at their rents, and no message to wait for.
    /// A task with a profile pays no rent, which only lowers the bound.
    fn on_unlimited_processors(&self, problem: &Problem) -> Option<Instance> {
        let mut draft = problem.instance.to_draft();
        (draft.processors, draft.switch) = (None, None);
        draft.edges.iter_mut().for_each(|edge| edge.delay = problem.communication.of(edge).local);
        if draft.model == Model::Continuous {
            let ranges = problem.kinds.iter().filter_map(|kind| kind.speeds.bounds());
            let (min, max) = ranges.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
            draft.speeds = Speeds::Range { min, max };
            draft.power.static_power += self.rents.iter().copied().reduce(f64::min)?;
            return draft.build().ok();
        }
        let mut modes = Vec::new();
        for (kind, rent) in problem.kinds.iter().zip(&self.rents) {
            let rented = |mode: Mode| (mode.speed, mode.draw(&draft.power) + rent);
            modes.extend(kind.speeds.to_modes().into_iter().map(rented));
        }
        modes.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        modes.dedup_by_key(|mode| mode.0);
        draft.speeds = Speeds::Modes(modes.into_iter().map(|(speed, power)| Mode::measured(speed, power)).collect());
        draft.model = Model::Vdd;
        draft.build().ok()
    }
}

/// The speed at which a processor earns most where work has this `price`, and what it earns in a unit of time. Both
/// are 0 where it had better stand idle.
fn offer(problem: &Problem, kind: &Kind, price: f64) -> (f64, f64) {
    let power = problem.instance.power();
    let idle = (0.0, 0.0);
    let better = |best: (f64, f64), other: (f64, f64)| if other.1 > best.1 { other } else { best };
    if let Speeds::Range { min, max } = kind.speeds {
        let unlimited = (price.max(0.0) / (power.coefficient * power.exponent)).powf(1.0 / (power.exponent - 1.0));
        let speed = unlimited.max(min).min(max);
        return better(idle, (speed, price * speed - power.at(speed) + power.idle));
    }
    let offers = kind.speeds.to_modes().into_iter().map(|m| (m.speed, price * m.speed - m.draw(power) + power.idle));
    offers.fold(idle, better)
}
