//! The ways to run each task under the models with modes, worked out once for all tasks that share them.

use foldhash::HashMap;

use super::invalid;
use crate::{Choice, Draft, Instance, InstanceError, Load, Menu, Mode, Model, Segment, Speeds, TOLERANCE, Task};

const NO_MENU: u32 = u32::MAX;

/// The menus of the models with modes; all empty under the continuous one.
#[derive(Debug, Default)]
pub(super) struct Tables {
    menus: Vec<Menu>,
    /// The modes behind each menu; none behind a profile's.
    modes: Vec<ModeTable>,
    /// Each task's menu, or [`NO_MENU`].
    menu_of: Vec<u32>,
}

/// What a menu is made from.
#[derive(PartialEq, Eq, Hash, Clone, Copy)]
enum Source<'a> {
    /// A processor's own speeds, or the instance's.
    Speeds(Option<usize>),
    Profile(&'a str),
}

impl Tables {
    pub(super) fn new(draft: &Draft, processor_of: &[u32]) -> Result<Self, InstanceError> {
        let mut tables = Tables::default();
        if draft.model == Model::Continuous {
            return Ok(tables);
        }
        let mut known = HashMap::default();
        for (task, &processor) in draft.tasks.iter().zip(processor_of) {
            let processor = processor as usize;
            let source = match &task.load {
                Load::Work(0.0) => {
                    tables.menu_of.push(NO_MENU);
                    continue;
                }
                Load::Work(_) => Source::Speeds(draft.own_speeds(processor).map(|_| processor)),
                Load::Profile(name) => Source::Profile(name),
            };
            let menu = *known.entry(source).or_insert(tables.menus.len());
            tables.menu_of.push(menu as u32);
            if menu == tables.menus.len() {
                tables.add_menu(draft, task, draft.speeds_of(processor))?;
            }
        }
        Ok(tables)
    }

    /// Adds the menu of `task`: that of its profile, or else that of its processor's `speeds`.
    fn add_menu(&mut self, draft: &Draft, task: &Task, speeds: &Speeds) -> Result<(), InstanceError> {
        let (modes, options): (_, Vec<_>) = match &task.load {
            Load::Profile(name) => (Vec::new(), draft.profiles[name].iter().map(|o| (o.time, o.energy)).collect()),
            Load::Work(_) => {
                let modes = speeds.to_modes();
                let options = modes.iter().map(|m| (1.0 / m.speed, m.draw(&draft.power) / m.speed)).collect();
                (modes, options)
            }
        };
        if options.is_empty() {
            return Err(invalid(format!("task {:?}", task.id), "it has work, but its processor has no modes"));
        }
        if !options.iter().all(|(time, energy)| (energy - draft.power.idle * time).is_finite()) {
            return Err(invalid(format!("task {:?}", task.id), "its time or energy overflows; use other units"));
        }
        self.menus.push(Menu::new(options.into_iter(), draft.power.idle));
        self.modes.push(ModeTable::new(modes));
        Ok(())
    }
}

/// A processor's modes, which can be found by their speed in logarithmic time.
#[derive(Debug)]
struct ModeTable {
    /// As [`Speeds::to_modes`] lists them.
    listed: Vec<Mode>,
    /// Their positions, slowest first.
    by_speed: Vec<u32>,
}

impl ModeTable {
    fn new(listed: Vec<Mode>) -> Self {
        let mut by_speed = Vec::from_iter(0..listed.len() as u32);
        by_speed.sort_by(|&a, &b| listed[a as usize].speed.total_cmp(&listed[b as usize].speed));
        ModeTable { listed, by_speed }
    }

    /// The modes that have `speed`, give or take the tolerance.
    fn at(&self, speed: f64) -> impl Iterator<Item = Mode> {
        let mode = |&position: &u32| self.listed[position as usize];
        let first = self.by_speed.partition_point(|position| mode(position).speed * (1.0 + TOLERANCE) < speed);
        self.by_speed[first..].iter().map(mode).take_while(move |mode| mode.speed * (1.0 - TOLERANCE) <= speed)
    }
}

impl Instance {
    /// The distinct menus of the tasks.
    pub fn menus(&self) -> &[Menu] {
        &self.shared.tables.menus
    }

    /// The position of the task's menu in [`menus`](Self::menus), and the factor on that menu's times and costs:
    /// the task's work, or 1 for a profile. `None` for a task of work 0, and under the continuous model.
    #[inline]
    pub fn menu(&self, task: usize) -> Option<(usize, f64)> {
        let menu = *self.shared.tables.menu_of.get(task).filter(|&&menu| menu != NO_MENU)?;
        Some((menu as usize, self.tasks()[task].work().unwrap_or(1.0)))
    }

    /// The segment in which `task` does the given `share` of its job (1 for all of it) by a choice from its menu.
    ///
    /// # Panics
    /// Where `choice` is not from the task's menu.
    pub fn segment(&self, task: usize, choice: &Choice, share: f64) -> Segment {
        match self.profile_of(task) {
            Some(profile) => {
                let option = &profile[choice.index];
                Segment::of_option(choice.index, option.label.clone(), share * option.time)
            }
            None => {
                let speed =
                    self.shared.tables.modes[self.shared.tables.menu_of[task] as usize].listed[choice.index].speed;
                Segment::at_speed(speed, share * self.tasks()[task].work().unwrap_or(0.0) / speed)
            }
        }
    }

    /// The cheapest mode in which the processor of `task` runs at `speed`.
    fn mode_at(&self, task: usize, speed: f64) -> Option<Mode> {
        let cheapest =
            |table: &ModeTable| table.at(speed).min_by(|a, b| a.draw(self.power()).total_cmp(&b.draw(self.power())));
        match self.menu(task) {
            Some((menu, _)) => cheapest(&self.shared.tables.modes[menu]),
            None => cheapest(&ModeTable::new(self.speeds_of(task).to_modes())),
        }
    }

    /// The label of the mode or the option in which `task` runs during `segment`.
    pub fn label(&self, task: usize, segment: &Segment) -> Option<&str> {
        match self.profile_of(task) {
            Some(profile) => profile.get(segment.option?)?.label.as_deref(),
            None => self.mode_at(task, segment.speed?)?.label,
        }
    }

    /// Whether any mode that a task can use has a label.
    pub(crate) fn has_labelled_modes(&self) -> bool {
        self.shared.tables.modes.iter().flat_map(|table| &table.listed).any(|mode| mode.label.is_some())
    }

    /// The option in which a profiled `task` runs while its clock lags at the setting `old`: its slowest with that
    /// label, or else its slowest. `None` for a task with work.
    pub fn lagging_option(&self, task: usize, old: &str) -> Option<usize> {
        let profile = self.profile_of(task)?;
        let has_label = |option: usize| profile[option].label.as_deref() == Some(old);
        let by_rank =
            |&a: &usize, &b: &usize| has_label(a).cmp(&has_label(b)).then(profile[a].time.total_cmp(&profile[b].time));
        (0..profile.len()).rev().max_by(by_rank)
    }

    /// The power that `task` draws during `segment`, or `None` where the task cannot run that way.
    pub fn segment_power(&self, task: usize, segment: &Segment) -> Option<f64> {
        if let Some(profile) = self.profile_of(task) {
            return profile.get(segment.option?).map(|option| option.energy / option.time);
        }
        if segment.is_pause() && self.shares_clock(task) {
            return Some(self.power().idle);
        }
        let speed = segment.speed.filter(|speed| speed.is_finite())?;
        match *self.speeds_of(task) {
            Speeds::Range { min, max } => {
                let range = min * (1.0 - TOLERANCE)..=max * (1.0 + TOLERANCE);
                range.contains(&speed).then(|| self.power().at(speed))
            }
            _ => self.mode_at(task, speed).map(|mode| mode.draw(self.power())),
        }
    }
}
