//! A few modes whose mixes cost no more than a clock's true speeds: an outer approximation by tangents.

use crate::problem::Costs;

/// The most modes. Over [`SPEED_RANGE`], their mixes lie within 0.2% of a cubic law.
const MOST_MODES: usize = 48;
/// The most ratio between the fastest and the slowest tangent.
const SPEED_RANGE: f64 = 10.0;
/// The ratio by which the tangents reach beyond the speeds in use.
const MARGIN: f64 = 1.1;
/// The least share by which two tangents differ in price, so that their crossing is well defined.
const LEAST_TURN: f64 = 1e-3;

/// The time and the cost of a unit of work.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mode {
    pub time: f64,
    pub cost: f64,
}

/// The line `cost = intercept − price · time`.
struct Tangent {
    price: f64,
    intercept: f64,
}

/// The modes from the fastest down. They fit `costs` best from the `slowest` to the `fastest` speed in use, and are
/// a short table's own. `None` where the cost has no floor.
pub(super) fn modes_below(costs: Costs, slowest: f64, fastest: f64) -> Option<Vec<Mode>> {
    if let Costs::Hull(hull) = costs
        && hull.len() <= MOST_MODES
    {
        return Some(hull.iter().map(|choice| Mode { time: choice.time, cost: choice.cost }).collect());
    }
    let high = costs.clamp(fastest * MARGIN);
    let low = costs.clamp((slowest / MARGIN).max(high / SPEED_RANGE));
    let tangent = |index: usize| {
        let speed = high * (low / high).powf(index as f64 / (MOST_MODES - 2) as f64);
        let price = costs.price_at(speed);
        Tangent { price, intercept: costs.at(speed) + price / speed }
    };
    let floor = Tangent { price: 0.0, intercept: costs.least() };
    let mut tangents = Vec::from_iter((0..MOST_MODES - 1).map(tangent).chain([floor]));
    // A tangent that is all but level is not told from the floor.
    let level = LEAST_TURN.powi(2) * tangents[0].price;
    tangents.retain(|tangent| tangent.price == 0.0 || tangent.price > level);
    tangents.dedup_by(|next, kept| next.price >= kept.price * (1.0 - LEAST_TURN));

    let on = |tangent: &Tangent, time: f64| Mode { time, cost: tangent.intercept - tangent.price * time };
    let shortest = costs.top().recip();
    let crossing = |pair: &[Tangent]| {
        let time = (pair[0].intercept - pair[1].intercept) / (pair[0].price - pair[1].price);
        on(&pair[1], time.max(shortest))
    };
    let mut modes = vec![on(&tangents[0], shortest)];
    modes.extend(tangents.windows(2).map(crossing));
    modes.dedup_by(|next, kept| next.time <= kept.time);
    modes.iter().all(|mode| (mode.time + mode.cost).is_finite()).then_some(modes)
}

#[cfg(test)]
mod tests {
    use slackwatt_model::Power;

    use super::*;
    use crate::problem::mix;

    #[test]
    fn mixes_lie_below_the_law_and_close_to_it_among_the_speeds_in_use() {
        let mut leaky = Power::default();
        leaky.static_power = 0.25;
        for (power, max) in [(&Power::default(), f64::INFINITY), (&Power::default(), 2.0), (&leaky, 2.0)] {
            let costs = Costs::Law { power, min: 0.0, max };
            let modes = modes_below(costs, 0.6, 2.0).unwrap();
            for speed in (1..400).map(|step| costs.clamp(0.01 * f64::from(step))) {
                let mixed: f64 =
                    mix(&modes, |mode| mode.time, speed.recip()).iter().map(|(mode, share)| share * mode.cost).sum();
                let least_share = if (0.6..=2.0).contains(&speed) { 0.998 } else { 0.0 };
                let cost = costs.at(speed);
                assert!((least_share * cost..=cost + 1e-12).contains(&mixed), "{mixed} for {cost} at speed {speed}");
            }
        }
    }

    #[test]
    fn a_cost_without_a_floor_has_no_modes() {
        let mut power = Power::default();
        power.idle = 0.5;
        assert!(modes_below(Costs::Law { power: &power, min: 0.0, max: 1.0 }, 0.5, 1.0).is_none());
    }
}
