//! The ways worth considering to run a task under the three models with modes.

use crate::shared::lower_hull;

/// One way to run a whole task.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Choice {
    /// How long it takes, before scaling.
    pub time: f64,
    /// Its energy less the idle energy that it displaces, before scaling. It may be negative.
    pub cost: f64,
    /// Its position in the profile, or in [`Speeds::to_modes`](crate::Speeds::to_modes).
    pub index: usize,
}

/// The useful modes of a processor, for one unit of work, or the useful options of a profile.
///
/// Many tasks share a menu; see [`Instance::menu`](crate::Instance::menu).
#[derive(Clone, Debug, PartialEq)]
pub struct Menu {
    choices: Vec<Choice>,
    hull: Vec<Choice>,
}

impl Menu {
    /// The menu of `options`, given as (time, energy).
    pub(crate) fn new(options: impl Iterator<Item = (f64, f64)>, idle: f64) -> Self {
        let choice = |(index, (time, energy))| Choice { time, cost: energy - idle * time, index };
        let mut choices: Vec<Choice> = options.enumerate().map(choice).collect();
        choices.sort_by(|a, b| a.time.total_cmp(&b.time).then(a.cost.total_cmp(&b.cost)));
        choices.dedup_by(|slower, kept| slower.cost >= kept.cost);
        let hull = lower_hull(&choices, |choice| (choice.time, choice.cost));
        Menu { choices, hull }
    }

    /// The choices that no faster one matches in cost: times rise strictly and costs fall strictly.
    pub fn choices(&self) -> &[Choice] {
        &self.choices
    }

    /// The corners of the lower convex hull of [`choices`](Self::choices), fastest first. Vdd-hopping needs no others.
    pub fn hull(&self) -> &[Choice] {
        &self.hull
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn indices(choices: &[Choice]) -> Vec<usize> {
        choices.iter().map(|choice| choice.index).collect()
    }

    #[test]
    fn noise_is_sorted_out() {
        let menu = Menu::new([(3.0, 2.0), (1.0, 9.0), (4.0, 2.5), (2.0, 8.0), (1.0, 10.0)].into_iter(), 0.0);
        assert_eq!(indices(menu.choices()), [1, 3, 0]);
        assert_eq!(indices(menu.hull()), [1, 0]);
    }

    #[test]
    fn idle_power_makes_a_slower_and_dearer_option_useful() {
        assert_eq!(indices(Menu::new([(3.0, 2.0), (4.0, 2.5)].into_iter(), 1.0).choices()), [0, 1]);
    }
}
