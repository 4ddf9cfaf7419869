//! Units, settings and baselines as people read them, in a report and on the terminal alike.

use slackwatt_model::{Feature, Instance, Segment, Units};

use crate::numbers::{figure, rounded};

/// What every saving is measured against.
pub const BASELINE: &str = "full speed to the same deadline";

/// The most characters of a unit's symbol that are shown.
const LONGEST_SYMBOL: usize = 16;

/// From this gap on, a reader is told what kind of bound it is measured to.
const WIDE_GAP: f64 = 0.01;

/// The symbol of a unit, where it is known.
#[derive(Clone, Debug)]
pub struct Symbol(Option<String>);

impl Symbol {
    /// What follows a number: ` ms`, or nothing.
    pub fn suffix(&self) -> String {
        self.0.as_ref().map_or(String::new(), |symbol| format!(" {symbol}"))
    }

    /// `value` as a [`figure`] with its unit.
    pub fn figure(&self, value: f64) -> String {
        figure(value) + &self.suffix()
    }

    /// `value` [`rounded`] to `digits`, with its unit.
    pub fn rounded(&self, value: f64, digits: usize) -> String {
        rounded(value, digits) + &self.suffix()
    }

    /// The heading of a column or an axis: `Time (ms)`, or `Time`.
    pub fn heading(&self, quantity: &str) -> String {
        self.0.as_ref().map_or(quantity.to_owned(), |symbol| format!("{quantity} ({symbol})"))
    }
}

/// The units of an instance's figures.
#[derive(Clone, Debug)]
pub struct Symbols {
    /// Of time.
    pub time: Symbol,
    /// Of power.
    pub power: Symbol,
    /// Of energy.
    pub energy: Symbol,
}

impl Symbols {
    /// The symbols of `units`, cut short and without control characters.
    pub fn of(units: &Units) -> Self {
        let clean = |text: &str| text.chars().filter(|c| !c.is_control()).take(LONGEST_SYMBOL).collect::<String>();
        let symbol = |text: Option<&str>| Symbol(text.map(clean).filter(|symbol| !symbol.is_empty()));
        let energy = symbol(units.energy().as_deref());
        Symbols { time: symbol(units.time.as_deref()), power: symbol(units.power.as_deref()), energy }
    }
}

/// How `task` runs in `segment`: its label with any variant, or else `speed 0.8`, `option 2` or `pause`.
pub fn setting(instance: &Instance, task: usize, segment: &Segment) -> String {
    let option = instance.profile_of(task).zip(segment.option);
    let name = match (instance.label(task, segment), option) {
        _ if segment.is_pause() => "pause".into(),
        (Some(label), _) => label.to_owned(),
        (None, Some((_, option))) => format!("option {option}"),
        (None, None) => format!("speed {}", figure(segment.speed.unwrap_or(0.0))),
    };
    match option.and_then(|(profile, option)| profile.get(option)?.variant.as_ref()) {
        Some(variant) => format!("{name}, {variant}"),
        None => name,
    }
}

/// What so many `switches` take together, such as `using 2 mJ in all`; `None` where that is nothing.
pub fn switch_costs(instance: &Instance, switches: usize) -> Option<String> {
    let (switch, units) = (instance.switch()?, Symbols::of(instance.units()));
    let costs = [
        (switch.energy, &units.energy, "using"),
        (switch.time, &units.time, "stopping clocks for"),
        (switch.lag, &units.time, "lagging for"),
    ];
    let totals = costs.into_iter().map(|(each, unit, verb)| (switches as f64 * each, unit, verb));
    let totals = totals.filter(|&(total, ..)| total > 0.0);
    let totals: Vec<_> = totals.map(|(total, unit, verb)| format!("{verb} {}", unit.figure(total))).collect();
    (!totals.is_empty()).then(|| format!("{} in all", totals.join(" and ")))
}

/// A sentence on what a reader should know of the bound, where a schedule of `instance` has this `gap` to it.
pub fn bound_caveat(instance: &Instance, gap: f64) -> Option<&'static str> {
    let caveat = "The bound is that of separate clocks, somewhat tightened; the true gap may be smaller.";
    (instance.uses(Feature::SharedClocks) && gap >= WIDE_GAP).then_some(caveat)
}
