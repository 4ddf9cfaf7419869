//! Full speed: the baseline of a saving, and the unit of slack.
//!
//! Every task runs at its fastest. With a switch, each clock keeps one setting throughout instead. That is the same
//! for tasks with work, but the fastest options of noisy profiles need not have one label.

use super::Instance;
use crate::{Feature, Measurement, Segment};

impl Instance {
    /// Each task's segments at full speed, or `None` where there is no such thing: where speed is unbounded, or
    /// where with a switch no label is common to a processor's tasks.
    ///
    /// With a switch, a clock keeps its top speed, or the highest label that all its tasks have. Labels that do not
    /// all begin with a number rank by the time that the tasks take.
    pub fn full_speed_segments(&self) -> Option<Vec<Vec<Segment>>> {
        let steady = self.steady_options()?;
        let segments = |task: usize| {
            let work = self.tasks()[task].work().unwrap_or(0.0);
            Some(match (steady.get(task).copied().flatten().zip(self.profile_of(task)), self.menu(task)) {
                (Some((index, options)), _) => {
                    vec![Segment::of_option(index, options[index].label.clone(), options[index].time)]
                }
                (None, Some((menu, _))) => vec![self.segment(task, &self.menus()[menu].choices()[0], 1.0)],
                (None, None) if work == 0.0 => Vec::new(),
                (None, None) => {
                    let top = Some(self.top_speed(task)).filter(|top| top.is_finite())?;
                    vec![Segment::at_speed(top, work / top)]
                }
            })
        };
        (0..self.tasks().len()).map(segments).collect()
    }

    /// When the last task ends [at full speed](Self::full_speed_segments), or `None` where there is none.
    pub fn full_speed_makespan(&self) -> Option<f64> {
        let tasks = 0..self.tasks().len();
        if !self.keeps_one_label() {
            return self.fastest().cost.map(|_| tasks.map(self.earliest_finishes()).fold(0.0, f64::max));
        }
        let steady = self.steady_options()?;
        let duration = |task: usize| self.time_and_cost(task, steady[task]).0;
        let starts = self.earliest_starts(duration);
        Some(tasks.map(|task| starts[task] + duration(task)).fold(0.0, f64::max))
    }

    /// The energy up to the deadline [at full speed](Self::full_speed_segments), or `None` where there is none.
    pub fn full_speed_energy(&self) -> Option<f64> {
        let cost = if self.keeps_one_label() {
            self.steady_options()?.iter().enumerate().map(|(task, &option)| self.time_and_cost(task, option).1).sum()
        } else {
            self.fastest().cost?
        };
        Some((self.idle_energy() + cost).max(0.0))
    }

    /// Whether full speed can differ from every task at its fastest.
    fn keeps_one_label(&self) -> bool {
        self.uses(Feature::Switching) && !self.draft().profiles.is_empty()
    }

    /// The time and the cost of `task` in an option of its profile, or else at its top mode.
    fn time_and_cost(&self, task: usize, option: Option<usize>) -> (f64, f64) {
        if let Some((option, profile)) = option.zip(self.profile_of(task)) {
            let Measurement { time, energy, .. } = profile[option];
            return (time, energy - self.power().idle * time);
        }
        self.menu(task).map_or((0.0, 0.0), |(menu, scale)| {
            let fastest = self.menus()[menu].choices()[0];
            (scale * fastest.time, scale * fastest.cost)
        })
    }

    /// Each profiled task's option at its clock's one label; empty where each task just runs at its fastest.
    fn steady_options(&self) -> Option<Vec<Option<usize>>> {
        if !self.keeps_one_label() {
            return Some(Vec::new());
        }
        let mut steady = vec![None; self.tasks().len()];
        for processor in 0..self.processor_count() {
            let profiles = || self.tasks_on(processor).filter_map(|task| Some((task, self.profile_of(task)?)));
            let all: Vec<&[Measurement]> = profiles().map(|(_, profile)| profile).collect();
            if !all.is_empty() {
                let label = top_label(&all)?;
                profiles().for_each(|(task, profile)| steady[task] = fastest_with(profile, label));
            }
        }
        Some(steady)
    }
}

/// The highest label that all `profiles` have.
fn top_label<'a>(profiles: &[&'a [Measurement]]) -> Option<&'a str> {
    // Most tasks share their profile with many others.
    let mut distinct = profiles.to_vec();
    distinct.sort_by_key(|profile| profile.as_ptr());
    distinct.dedup_by_key(|profile| profile.as_ptr());
    let labels = profiles[0].iter().filter_map(|option| option.label.as_deref());
    let common: Vec<&str> =
        labels.filter(|label| distinct.iter().all(|profile| fastest_with(profile, label).is_some())).collect();
    let total_time = |label: &str| -> f64 {
        profiles.iter().filter_map(|profile| Some(profile[fastest_with(profile, label)?].time)).sum()
    };
    let numbers: Option<Vec<f64>> = common.iter().map(|label| leading_number(label)).collect();
    let heights = numbers.unwrap_or_else(|| common.iter().map(|label| -total_time(label)).collect());
    common.into_iter().zip(heights).max_by(|a, b| a.1.total_cmp(&b.1)).map(|(label, _)| label)
}

fn fastest_with(profile: &[Measurement], label: &str) -> Option<usize> {
    let labelled = profile.iter().enumerate().filter(|(_, option)| option.label.as_deref() == Some(label));
    labelled.min_by(|(_, a), (_, b)| a.time.total_cmp(&b.time).then(a.energy.total_cmp(&b.energy))).map(|(i, _)| i)
}

/// The number with which a label such as `1410 MHz` begins. One in GHz is given in MHz.
pub(super) fn leading_number(label: &str) -> Option<f64> {
    let label = label.trim();
    let (number, unit) = label.split_at(label.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(label.len()));
    let scale = if unit.trim().eq_ignore_ascii_case("GHz") { 1000.0 } else { 1.0 };
    number.parse().ok().map(|number: f64| number * scale)
}

#[cfg(test)]
mod tests {
    use crate::{Draft, Instance, Measurement, Model, Speeds, Switch, Task, example};

    #[test]
    fn full_speed_figures() {
        let mut draft = example();
        draft.power.idle = 3.0;
        let instance = draft.build().unwrap();
        assert!((instance.full_speed_makespan().unwrap() - 1.0).abs() < 1e-15);
        assert!((instance.full_speed_energy().unwrap() - (288.0 + 3.0 * (3.0 - 8.0 / 6.0))).abs() < 1e-12);
    }

    /// Two tasks on one processor, whose options have these labels and times, and an energy of ten times the time.
    fn pair(profiles: [&[(&str, f64)]; 2], switch: Option<Switch>) -> Instance {
        let mut draft = Draft { switch, ..Draft::new(Model::Discrete, Speeds::modes([])) };
        for (name, options) in ["a", "b"].into_iter().zip(profiles) {
            let options = options.iter().map(|&(label, time)| Measurement::labelled(time, 10.0 * time, label));
            draft.profiles.insert(name.into(), options.collect());
            draft.tasks.push(Task::profiled(name, name));
        }
        draft.add_processor("gpu", [0, 1]);
        draft.build().unwrap()
    }

    #[test]
    fn with_a_switch_a_clock_keeps_the_highest_label_that_all_its_tasks_have() {
        let noisy: [&[_]; 2] = [&[("1500", 1.0), ("1410", 3.0), ("990", 2.0)], &[("990", 4.0), ("1410", 5.0)]];
        assert_eq!(pair(noisy, None).full_speed_makespan(), Some(5.0));
        let steady = pair(noisy, Some(Switch::default()));
        assert_eq!((steady.full_speed_makespan(), steady.full_speed_energy()), (Some(8.0), Some(80.0)));
        assert_eq!(steady.full_speed_segments().unwrap()[1][0].option, Some(1));

        let named: [&[_]; 2] = [&[("turbo", 1.0), ("eco", 3.0)], &[("eco", 4.0), ("turbo", 5.0)]];
        assert_eq!(pair(named, Some(Switch::default())).full_speed_makespan(), Some(6.0));
        assert_eq!(pair([&[("1", 1.0)], &[("2", 1.0)]], Some(Switch::default())).full_speed_makespan(), None);
    }
}
