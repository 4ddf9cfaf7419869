//! What work costs at each speed.

use slackwatt_model::{Choice, Instance, Power};
use slackwatt_tension::{Cost, PowerLaw, Problem};

/// What a unit of work costs at each speed, where modes may be mixed. A cost is energy less the idle energy that it
/// displaces.
#[derive(Clone, Copy)]
pub(crate) enum Costs<'a> {
    Hull(&'a [Choice]),
    Law { power: &'a Power, min: f64, max: f64 },
}

impl<'a> Costs<'a> {
    /// Those of a task that is no milestone.
    pub(crate) fn of(instance: &'a Instance, task: usize) -> Self {
        match instance.menu(task) {
            Some((menu, _)) => Costs::Hull(instance.menus()[menu].hull()),
            None => {
                let (min, max) = instance.speeds_of(task).bounds().unwrap_or((0.0, f64::INFINITY));
                Costs::Law { power: instance.power(), min, max }
            }
        }
    }

    /// The highest speed, which may be infinite.
    pub(crate) fn top(&self) -> f64 {
        match *self {
            Costs::Hull(hull) => hull[0].time.recip(),
            Costs::Law { max, .. } => max,
        }
    }

    /// The speed of least cost, which may be 0.
    pub(crate) fn cheapest(&self) -> f64 {
        match *self {
            Costs::Hull(hull) => hull[hull.len() - 1].time.recip(),
            Costs::Law { power, min, max } => power.best_speed(0.0).clamp(min, max),
        }
    }

    /// The useful speed that is nearest to `speed`.
    pub(crate) fn clamp(&self, speed: f64) -> f64 {
        speed.max(self.cheapest()).min(self.top())
    }

    /// The cost at a useful `speed`.
    pub(crate) fn at(&self, speed: f64) -> f64 {
        match *self {
            Costs::Hull(hull) => modes_for(hull, speed).iter().map(|(choice, share)| share * choice.cost).sum(),
            Costs::Law { power, .. } => (power.at(speed) - power.idle) / speed,
        }
    }

    /// What one more unit of time would save at a useful `speed`.
    pub(crate) fn price_at(&self, speed: f64) -> f64 {
        match *self {
            Costs::Hull(hull) => match hull[hull[1..].partition_point(|choice| choice.time <= speed.recip())..] {
                [fast, slow, ..] => (fast.cost - slow.cost) / (slow.time - fast.time),
                _ => 0.0,
            },
            Costs::Law { power, .. } => {
                let dynamic = power.coefficient * speed.powf(power.exponent);
                ((power.exponent - 1.0) * dynamic - (power.static_power - power.idle)).max(0.0)
            }
        }
    }

    /// The cost that no speed is below. It is minus infinity where running ever more slowly saves ever more.
    pub(crate) fn least(&self) -> f64 {
        match *self {
            Costs::Law { power, .. } if self.cheapest() == 0.0 => {
                if power.static_power < power.idle {
                    f64::NEG_INFINITY
                } else {
                    0.0
                }
            }
            _ => self.at(self.cheapest()),
        }
    }

    /// Adds to `problem` the cost of `cores` that work side by side, and returns that of a unit of work on each.
    pub(crate) fn add_to(&self, problem: &mut Problem, cores: usize) -> Cost {
        let cores = cores as f64;
        match *self {
            Costs::Hull(hull) => {
                let hull = problem.add_hull(hull.iter().map(|choice| (choice.time, cores * choice.cost)));
                Cost::Hull { hull, scale: 1.0 }
            }
            Costs::Law { power, min, max } => {
                let mut law = PowerLaw::new(power.exponent, cores * power.coefficient);
                law.linear = cores * (power.static_power - power.idle);
                (law.shortest, law.longest) = (max.recip(), min.abs().recip());
                Cost::Power { law: problem.add_law(law), scale: 1.0 }
            }
        }
    }
}

/// A share of the work below which a mode is not worth a segment: only rounding asks for it.
const SLIVER: f64 = 1e-12;

/// The faster and the slower corner of `hull` that do a unit of work in `time`, each with its share of that work.
pub(crate) fn mix<T>(hull: &[T], time_of: impl Fn(&T) -> f64, time: f64) -> [(&T, f64); 2] {
    let piece = hull[1..].partition_point(|corner| time_of(corner) * (1.0 - SLIVER) <= time);
    match &hull[piece..] {
        [fast, slow, ..] if time > time_of(fast) * (1.0 + SLIVER) => {
            let share = (time - time_of(fast)) / (time_of(slow) - time_of(fast));
            [(fast, 1.0 - share), (slow, share)]
        }
        _ => [(&hull[piece], 1.0), (&hull[piece], 0.0)],
    }
}

/// The [`mix`] of modes that has this mean `speed`.
pub(super) fn modes_for(hull: &[Choice], speed: f64) -> [(&Choice, f64); 2] {
    mix(hull, |choice| choice.time, speed.recip())
}
