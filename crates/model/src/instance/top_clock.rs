//! The baseline of those who measure their tasks: every clock at its highest frequency.

use serde::{Deserialize, Serialize};

use super::Instance;
use super::full_speed::leading_number;
use crate::Measurement;

/// What an instance takes where each task runs at the highest frequency of its profile.
///
/// In a noisy profile that is not the fastest option, so this can take longer than full speed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TopClock {
    /// When the last task ends.
    pub makespan: f64,
    /// The energy up to that moment, idle energy included.
    pub energy: f64,
}

impl Instance {
    /// The makespan and energy with each task in its fastest option of the highest label, and no switch.
    ///
    /// It is `None` unless there are profiles, all their labels begin with a number, and no task has work above 0.
    pub fn top_clock(&self) -> Option<TopClock> {
        *self.shared.top_clock.get_or_init(|| TopClock::of(self))
    }
}

impl TopClock {
    fn of(instance: &Instance) -> Option<Self> {
        let tasks = 0..instance.tasks().len();
        let mut top_of_menu = vec![None; instance.menus().len()];
        if top_of_menu.is_empty() {
            return None;
        }
        for task in tasks.clone() {
            if let Some((menu, _)) = instance.menu(task).filter(|&(menu, _)| top_of_menu[menu].is_none()) {
                top_of_menu[menu] = Some(top_option(instance.profile_of(task)?)?);
            }
        }
        let option = |task: usize| top_of_menu[instance.menu(task)?.0];
        let duration = |task: usize| option(task).map_or(0.0, |option| option.time);

        let starts = instance.earliest_starts(duration);
        let makespan = tasks.clone().map(|task| starts[task] + duration(task)).fold(0.0, f64::max);
        let busy: f64 = tasks.clone().map(duration).sum();
        let waiting = (instance.processor_count() as f64 * makespan - busy).max(0.0);
        let running: f64 = tasks.filter_map(option).map(|option| option.energy).sum();
        let energy = running + instance.power().idle * waiting;
        energy.is_finite().then_some(TopClock { makespan, energy })
    }
}

/// The fastest option of the highest label, provided that every label begins with a number.
fn top_option(profile: &[Measurement]) -> Option<&Measurement> {
    let frequencies = profile.iter().map(|option| leading_number(option.label.as_deref()?));
    let frequencies: Vec<f64> = frequencies.collect::<Option<_>>()?;
    let top = frequencies.iter().copied().fold(0.0, f64::max);
    let at_top = profile.iter().zip(frequencies).filter(|&(_, frequency)| frequency == top).map(|(option, _)| option);
    at_top.min_by(|a, b| a.time.total_cmp(&b.time).then(a.energy.total_cmp(&b.energy)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Switch, example};

    /// On `a`, 1395 MHz is faster than 1410.
    const NOISY: &str = r#"{"speeds": {"model": "discrete"}, "power": {"idle": 10},
        "tasks": [{"id": "a", "profile": "a"}, {"id": "b", "profile": "b"}, {"id": "end", "work": 0}],
        "edges": [["a", "b"], {"from": "b", "to": "end", "delay": 0.5}],
        "processors": [{"id": "0", "tasks": ["a", "end"]}, {"id": "1", "tasks": ["b"]}],
        "profiles": {
            "a": [{"time": 1, "energy": 90, "label": 1395}, {"time": 2, "energy": 100, "label": 1410}],
            "b": [{"time": 4, "energy": 150, "label": 1410}, {"time": 3, "energy": 200, "label": 1410},
                  {"time": 5, "energy": 120, "label": 930}]}}"#;

    #[test]
    fn the_top_clock_need_not_be_the_fastest_with_a_switch_or_without() {
        let instance = Instance::from_json(NOISY).unwrap();
        let expected = Some(TopClock { makespan: 5.5, energy: 300.0 + 10.0 * (11.0 - 5.0) });
        assert_eq!((instance.top_clock(), instance.full_speed_makespan()), (expected, Some(4.5)));
        let mut draft = instance.to_draft();
        draft.switch = Some(Switch::lagging(0.1, 1.0));
        assert_eq!(draft.build().unwrap().top_clock(), expected);
    }

    #[test]
    fn there_is_none_without_frequencies() {
        assert_eq!(example().build().unwrap().top_clock(), None);
        assert_eq!(Instance::from_json(&NOISY.replace("930", r#""eco""#)).unwrap().top_clock(), None);
    }
}
