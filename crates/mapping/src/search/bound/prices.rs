//! The price of work, and the rents that go with it.
//!
//! A processor's rent is the most that it can earn in a unit of time, by selling work at that price and paying for its
//! energy. So with the rent, a unit of work costs at least its price on any processor and at any speed.

use std::ops::Range;

use slackwatt_model::Speeds;

use crate::search::problem::{Kind, Problem};

/// The halvings that find a price, which leave it exact to the last digit.
const BISECTIONS: usize = 100;

pub(super) struct Prices {
    pub(super) of_work: f64,
    /// For each kind of processor.
    pub(super) rents: Vec<f64>,
    /// Of all processors together.
    pub(super) rent_of_all: f64,
}

impl Prices {
    pub(super) fn at(problem: &Problem, of_work: f64) -> Self {
        let rents: Vec<f64> = problem.kinds.iter().map(|kind| offer(problem, kind, of_work).rent).collect();
        let of_kinds = problem.kinds.iter().zip(&rents).map(|(kind, rent)| kind.processors.len() as f64 * rent);
        Prices { of_work, rent_of_all: of_kinds.sum(), rents }
    }

    /// The prices at which the processors just get so much `work` done in this `time`.
    pub(super) fn clearing(problem: &Problem, work: f64, time: f64) -> Self {
        let is_enough = |price: f64| {
            let speed = |kind: &Kind| kind.processors.len() as f64 * offer(problem, kind, price).speed;
            problem.kinds.iter().map(speed).sum::<f64>() * time >= work
        };
        let Range { start: mut low, end: mut high } = Prices::range(problem);
        for _ in 0..BISECTIONS {
            let price = 0.5 * (low + high);
            if is_enough(price) { high = price } else { low = price }
        }
        Prices::at(problem, high)
    }

    /// From a price of work at which no processor runs, to one at which all run at their fastest.
    pub(super) fn range(problem: &Problem) -> Range<f64> {
        let curves = || problem.kinds.iter().filter_map(|kind| kind.curve.as_ref());
        let at_top_speed = curves().map(|curve| curve.fastest().cost + curve.steepest_saving() * curve.fastest().time);
        curves().map(|curve| curve.least_cost(0.0)).fold(0.0, f64::min)..2.0 * at_top_speed.fold(0.0, f64::max)
    }

    /// The least cost of a unit of work on any processor, if its time costs a `surcharge` on top of the rent.
    pub(super) fn of_urgent_work(&self, problem: &Problem, surcharge: f64) -> f64 {
        let power = problem.instance.power();
        let on_kind = |(kind, rent): (&Kind, &f64)| {
            let price = rent + surcharge;
            // The curve of a range is only sampled, and a bound needs the law itself.
            let Speeds::Range { min, max } = kind.speeds else { return Some(kind.curve.as_ref()?.least_cost(price)) };
            let speed = power.best_speed(price).max(min).min(max);
            Some(if speed > 0.0 { (power.at(speed) - power.idle + price) / speed } else { self.of_work })
        };
        problem.kinds.iter().zip(&self.rents).filter_map(on_kind).fold(f64::INFINITY, f64::min)
    }
}

/// The speed at which a processor earns most, and what it then earns in a unit of time.
#[derive(Clone, Copy)]
struct Offer {
    speed: f64,
    rent: f64,
}

fn offer(problem: &Problem, kind: &Kind, price: f64) -> Offer {
    let power = problem.instance.power();
    let idle = Offer { speed: 0.0, rent: 0.0 };
    let better = |best: Offer, other: Offer| if other.rent > best.rent { other } else { best };
    if let Speeds::Range { min, max } = kind.speeds {
        let unlimited = (price.max(0.0) / (power.coefficient * power.exponent)).powf(1.0 / (power.exponent - 1.0));
        let speed = unlimited.max(min).min(max);
        return better(idle, Offer { speed, rent: price * speed - power.at(speed) + power.idle });
    }
    let modes = kind.curve.iter().flat_map(|curve| curve.points());
    modes.map(|mode| Offer { speed: 1.0 / mode.time, rent: (price - mode.cost) / mode.time }).fold(idle, better)
}
