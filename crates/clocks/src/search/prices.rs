//! Lagrangian relaxation of the precedence constraints, which decides how the urgent tasks overlap.
//!
//! Each task has a *price*: the flow through it, which is what one more unit of its time would save. The speed that
//! minimises cost plus price × time for a cluster's running tasks together is the one for their mean price. So prices
//! give a plan, by simulation. A plan in turn gives better prices: they are the flow of a problem with separate
//! clocks, in which each task takes as long as in the plan at its present price, and less at a higher one.

use slackwatt_model::{Choice, Error, Options, Power};
use slackwatt_tension::{Cost, PowerLaw, Problem};

use crate::problem::{Chip, Costs, Plan, is_milestone, simulate};

/// The exponent of the power law that stands in for a table of modes.
const TABLE_EXPONENT: f64 = 3.0;
/// That law's static power, as a share of the price at which the table reaches its top speed. Without any, a task of
/// price 0 would answer the least rise with its top speed.
const TABLE_OFFSET: f64 = 0.15;
/// The least share by which the price of the top speed exceeds that of the last mix before it.
const TOP_MARGIN: f64 = 0.2;

/// How the time for a unit of work falls as its price rises.
enum Response<'a> {
    /// (price, time) with rising prices, and straight lines between them. The best mode changes in steps, which would
    /// make the prices swing; these lines pass through the middle of each step.
    Table(Vec<(f64, f64)>),
    Law(Costs<'a>, &'a Power),
}

impl<'a> Response<'a> {
    fn new(costs: Costs<'a>) -> Self {
        let hull = match costs {
            Costs::Hull(hull) => hull,
            Costs::Law { power, .. } => return Response::Law(costs, power),
        };
        let step = |pair: &[Choice]| {
            let (fast, slow) = (pair[0], pair[1]);
            ((fast.cost - slow.cost) / (slow.time - fast.time), 0.5 * (fast.time + slow.time))
        };
        let mut points = vec![(0.0, hull[hull.len() - 1].time)];
        points.extend(hull.windows(2).rev().map(step));
        if let [.., (before, _), (last, _)] = points[..] {
            points.push((last + (last - before).max(TOP_MARGIN * last), hull[0].time));
        }
        Response::Table(points)
    }

    fn time(&self, price: f64) -> f64 {
        match self {
            Response::Table(points) => interpolate(points, price, |&point| point),
            Response::Law(costs, power) => costs.clamp(power.best_speed(price)).recip(),
        }
    }

    /// The power law under which a unit of work takes `time` at `price`. A `stiffness` above 1 makes it answer a
    /// change of price less than the task does.
    fn stand_in(&self, time: f64, price: f64, stiffness: f64) -> Option<PowerLaw> {
        // The rate at which the law's dynamic part falls at `time`.
        let (exponent, rate) = match self {
            Response::Table(points) => {
                let top_price = points[points.len() - 1].0;
                let felt = interpolate(points, -time, |&(price, time)| (-time, price));
                (TABLE_EXPONENT, felt + TABLE_OFFSET * top_price)
            }
            Response::Law(_, power) => {
                (power.exponent, (power.exponent - 1.0) * power.coefficient * time.powf(-power.exponent))
            }
        };
        let mut law = PowerLaw::new(exponent, stiffness * rate * time.powf(exponent) / (exponent - 1.0));
        (law.linear, law.shortest, law.longest) = (stiffness * rate - price, self.time(f64::INFINITY), self.time(0.0));
        (law.shortest < law.longest).then_some(law)
    }
}

/// The value at `x` of the lines through `points`, whose `coordinates` (x, y) rise in x. It is constant outside them.
fn interpolate(points: &[(f64, f64)], x: f64, coordinates: impl Fn(&(f64, f64)) -> (f64, f64)) -> f64 {
    let left = points[1..].partition_point(|point| coordinates(point).0 <= x);
    let (x0, y0) = coordinates(&points[left]);
    points.get(left + 1).map(coordinates).map_or(y0, |(x1, y1)| y0 + (x - x0).max(0.0) / (x1 - x0) * (y1 - y0))
}

pub(super) struct Prices<'a> {
    chip: &'a Chip<'a>,
    price: Vec<f64>,
    /// One for each menu, or under continuous speeds for each processor.
    responses: Vec<Option<Response<'a>>>,
}

impl<'a> Prices<'a> {
    /// Begins with a `price` for each task.
    pub(super) fn new(chip: &'a Chip<'a>, price: Vec<f64>) -> Self {
        let mut responses = Vec::from_iter((0..chip.kind_count()).map(|_| None));
        for task in (0..chip.task_count()).filter(|&task| !is_milestone(chip.instance, task)) {
            responses[chip.kind_of(task)].get_or_insert_with(|| Response::new(Costs::of(chip.instance, task)));
        }
        Prices { chip, price, responses }
    }

    /// `None` for a milestone.
    fn response(&self, task: usize) -> Option<&Response<'a>> {
        if is_milestone(self.chip.instance, task) { None } else { self.responses[self.chip.kind_of(task)].as_ref() }
    }

    /// The plan in which each clock follows the mean price of its running tasks. It may miss deadlines.
    pub(super) fn plan(&self) -> Plan {
        let time = |task: usize, price: f64| self.response(task).map_or(0.0, |response| response.time(price));
        let governor = |running: &[usize]| {
            let mean = running.iter().map(|&task| self.price[task]).sum::<f64>() / running.len() as f64;
            time(running[0], mean).recip()
        };
        simulate(self.chip, |task| self.chip.work(task) * time(task, self.price[task]), governor)
    }

    /// Moves the prices towards those at which `plan`, which is theirs, would just meet the deadlines.
    pub(super) fn update(&mut self, plan: &Plan, stiffness: f64, options: &Options) -> Result<(), Error> {
        let (chip, mut problem) = (self.chip, Problem::new());
        let cost = |task: usize| {
            let (scale, shortest) = (chip.work(task), chip.instance.shortest_duration(task));
            let duration = (plan.finish[task] - plan.start[task]).max(shortest);
            match self
                .response(task)
                .and_then(|response| response.stand_in(duration / scale, self.price[task], stiffness))
            {
                Some(law) => Cost::Power { law: problem.add_law(law), scale },
                None => Cost::Fixed { duration: shortest, cost: 0.0 },
            }
        };
        let costs: Vec<Cost> = (0..chip.task_count()).map(cost).collect();
        problem.add_instance(&chip.unshared, |task| costs[task])?;
        self.price = problem.solve(options)?.flow;
        Ok(())
    }
}
