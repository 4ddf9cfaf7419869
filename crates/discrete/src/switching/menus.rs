//! The settings in which an instance's tasks can run, whatever the deadline.
//!
//! Task `i` of a problem is the instance's `i`th in topological order, and its modes are the items of its menu.

use std::collections::HashMap;

use slackwatt_model::{Instance, Segment, Switch, TOLERANCE};

use super::problem::{Entry, Mode, Plan, Problem, ProblemBuilder, SwitchTimes};
use crate::problem::Grid;
use crate::tuning::switching::menus::{LEAST_MODES, MENU_SIZE, MOST_MODES, MOST_PAIRS};

/// A task has to outlast the lag by this share to change its setting, so that rounding cannot decide a tie.
pub(crate) const LAG_MARGIN: f64 = 1e-12;

/// What a processor is set to for an item.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Source {
    Speed(f64),
    /// An option of a profile.
    Option(usize),
}

/// One way to run one unit of work, or a profiled task.
#[derive(Clone, Copy, Debug)]
struct Item {
    source: Source,
    time: f64,
    /// Its energy less the idle energy that it displaces.
    cost: f64,
    setting: u32,
}

pub(super) struct Menus {
    switch: Switch,
    /// For each of the instance's menus, its items from the fastest on.
    items: Vec<Vec<Item>>,
    /// For two menus that follow each other on a processor, and each item of the first: the item of the second in which
    /// a task runs during the lag.
    lagging: HashMap<(usize, usize), Vec<Item>>,
    /// The instance's tasks in topological order, and each one's position among them.
    order: Vec<usize>,
    place: Vec<usize>,
    /// For each of the instance's tasks, the last one with work or a profile before it on its processor.
    previous: Vec<Option<usize>>,
    /// The plan that keeps each processor at its top setting, or else runs each task at its fastest.
    pub full_speed: Plan,
    /// Whether no item was left out for being one of too many.
    pub is_complete: bool,
}

impl Menus {
    pub(super) fn new(instance: &Instance) -> Self {
        let order: Vec<usize> = instance.reduced_graph().topological_order().collect();
        let mut place = vec![0; order.len()];
        order.iter().enumerate().for_each(|(rank, &task)| place[task] = rank);
        let mut menus = Menus {
            switch: instance.switch().unwrap_or_default(),
            items: all_items(instance),
            lagging: HashMap::new(),
            order,
            place,
            previous: previous_tasks(instance),
            full_speed: Plan::new(),
            is_complete: true,
        };
        let top_options = top_options(instance);
        menus.thin(instance, &top_options);
        menus.find_lagging_items(instance);
        let position = |&task: &usize| {
            let is_top = |item: &Item| top_options[task].is_some_and(|top| item.source == Source::Option(top));
            menus.items_of(instance, task).0.iter().position(is_top).unwrap_or(0) as u32
        };
        menus.full_speed = menus.order.iter().map(position).collect();
        menus
    }

    /// The items of `task`, and the factor on their times and costs. A task of work 0 has none.
    fn items_of(&self, instance: &Instance, task: usize) -> (&[Item], f64) {
        instance.menu(task).map_or((&[], 0.0), |(menu, scale)| (&self.items[menu], scale))
    }

    /// The items in which `task` runs during a lag, for each item of the task before it.
    fn lagging_items(&self, instance: &Instance, task: usize) -> &[Item] {
        self.menu_pair(instance, task).map_or(&[], |pair| &self.lagging[&pair])
    }

    fn menu_pair(&self, instance: &Instance, task: usize) -> Option<(usize, usize)> {
        Some((instance.menu(self.previous[task]?)?.0, instance.menu(task)?.0))
    }

    /// Leaves evenly spaced items of a menu that is too long to search, and those of full speed.
    fn thin(&mut self, instance: &Instance, top_options: &[Option<usize>]) {
        let tasks = instance.tasks().len();
        let most = (MOST_PAIRS / tasks).isqrt().clamp(*MENU_SIZE.start(), *MENU_SIZE.end());
        let most = most.min((MOST_MODES / tasks).max(LEAST_MODES));
        let mut tops = vec![Vec::new(); self.items.len()];
        for (task, top) in top_options.iter().enumerate() {
            if let Some(((menu, _), top)) = instance.menu(task).zip(top.map(Source::Option))
                && !tops[menu].contains(&top)
            {
                tops[menu].push(top);
            }
        }
        for (items, tops) in self.items.iter_mut().zip(tops).filter(|(items, _)| items.len() > most) {
            let stride = items.len().div_ceil(most);
            let is_kept = |(position, item): &(usize, &Item)| position % stride == 0 || tops.contains(&item.source);
            *items = items.iter().enumerate().filter(is_kept).map(|(_, &item)| item).collect();
            self.is_complete = false;
        }
    }

    fn find_lagging_items(&mut self, instance: &Instance) {
        for task in 0..self.order.len() {
            let Some((pair, before)) = self.menu_pair(instance, task).zip(self.previous[task]) else { continue };
            let lagging = |&old: &Item| match old.source {
                Source::Speed(_) => old,
                Source::Option(option) => {
                    let lagging = instance.lagging_option(task, label(instance, before, option));
                    profile_item(instance, task, lagging.expect("a processor's tasks all have profiles"), old.setting)
                }
            };
            self.lagging.entry(pair).or_insert_with(|| self.items[pair.0].iter().map(lagging).collect());
        }
    }

    /// The problem of `instance`, which is the one that the menus are of, under any feasible deadline.
    pub(super) fn problem(&self, instance: &Instance) -> Problem {
        let Switch { time, lag, energy, .. } = self.switch;
        let grid = Grid::new(instance, |task| {
            let (items, scale) = self.items_of(instance, task);
            items.last().map_or(0.0, |slowest| scale * slowest.time + time + lag)
        });
        let mut builder = ProblemBuilder::new(SwitchTimes { wait: grid.time(time), lag: grid.time(lag) });
        let graph = instance.reduced_graph();
        for &task in &self.order {
            let (items, scale) = self.items_of(instance, task);
            let mode = |item: &Item| Mode {
                time: grid.time(scale * item.time),
                cost: scale * item.cost,
                setting: item.setting,
            };
            let entry = |old: &Item| match lag / (scale * old.time) {
                done if done * (1.0 + LAG_MARGIN) < 1.0 => {
                    Entry { setting: old.setting, rest: 1.0 - done, change_cost: energy + done * scale * old.cost }
                }
                _ => Entry { setting: old.setting, rest: 0.0, change_cost: f64::INFINITY },
            };
            // The arc from the previous task carries the wait, so it is there even where others imply it.
            let previous = self.previous[task];
            let implied = previous.filter(|&previous| graph.predecessors(task).all(|(before, _)| before != previous));
            let arcs = graph.predecessors(task).chain(implied.map(|previous| (previous, 0.0)));
            builder.add(
                items.iter().map(mode).chain(items.is_empty().then(Mode::default)),
                previous.map(|previous| self.place[previous]),
                self.lagging_items(instance, task).iter().map(entry),
                grid.window(instance, task),
                arcs.map(|(before, delay)| (self.place[before], grid.time(delay))),
            );
        }
        builder.build()
    }

    /// The segments in which the instance's `task` runs in `plan`.
    pub(super) fn segments(&self, instance: &Instance, task: usize, plan: &[u32]) -> Vec<Segment> {
        let position = |task: usize| plan[self.place[task]] as usize;
        let (items, scale) = self.items_of(instance, task);
        let Some(item) = items.get(position(task)) else { return Vec::new() };
        let segment = |item: &Item, duration: f64| match item.source {
            Source::Speed(speed) => Segment::at_speed(speed, duration),
            Source::Option(option) => Segment::of_option(option, Some(label(instance, task, option).into()), duration),
        };
        let lag = self.switch.lag;
        match self.previous[task].map(|before| &self.lagging_items(instance, task)[position(before)]) {
            Some(old) if lag > 0.0 && old.setting != item.setting => {
                let rest = 1.0 - lag / (scale * old.time);
                vec![segment(old, lag), segment(item, rest * scale * item.time)]
            }
            _ => vec![segment(item, scale * item.time)],
        }
    }
}

/// For each task with work or a profile, the last such task before it on its processor.
pub(super) fn previous_tasks(instance: &Instance) -> Vec<Option<usize>> {
    let mut previous = vec![None; instance.tasks().len()];
    for processor in instance.processors().into_iter().flatten() {
        let mut last = None;
        for &task in processor.tasks.iter().filter(|&&task| instance.menu(task).is_some()) {
            previous[task] = last.replace(task);
        }
    }
    previous
}

/// For each profiled task, its option at full speed, if there is such a thing.
fn top_options(instance: &Instance) -> Vec<Option<usize>> {
    match instance.full_speed_segments() {
        Some(all) => all.iter().map(|segments| segments.first()?.option).collect(),
        None => vec![None; instance.tasks().len()],
    }
}

fn label(instance: &Instance, task: usize, option: usize) -> &str {
    let label = instance.profile_of(task).and_then(|profile| profile[option].label.as_deref());
    label.expect("with a switch, every option has a label")
}

/// The items of each of the instance's menus, from the fastest on.
fn all_items(instance: &Instance) -> Vec<Vec<Item>> {
    let mut all = vec![Vec::new(); instance.menus().len()];
    let mut settings = HashMap::new();
    for task in 0..instance.tasks().len() {
        let Some((menu, _)) = instance.menu(task).filter(|&(menu, _)| all[menu].is_empty()) else { continue };
        let item = |option: usize| {
            let unused = settings.len() as u32;
            profile_item(instance, task, option, *settings.entry(label(instance, task, option)).or_insert(unused))
        };
        all[menu] = match instance.profile_of(task) {
            Some(profile) => (0..profile.len()).map(item).collect(),
            None => speed_items(instance, task),
        };
        all[menu].sort_by(|a: &Item, b| a.time.total_cmp(&b.time).then(a.cost.total_cmp(&b.cost)));
    }
    all
}

fn profile_item(instance: &Instance, task: usize, option: usize, setting: u32) -> Item {
    let measured = &instance.profile_of(task).expect("the task has a profile")[option];
    let cost = measured.energy - instance.power().idle * measured.time;
    Item { source: Source::Option(option), time: measured.time, cost, setting }
}

/// An item for each speed of the task's processor. Speeds that the format does not tell apart are one setting.
fn speed_items(instance: &Instance, task: usize) -> Vec<Item> {
    let mut speeds: Vec<f64> = instance.speeds_of(task).to_modes().iter().map(|mode| mode.speed).collect();
    speeds.sort_by(|a, b| b.total_cmp(a));
    speeds.dedup_by(|slower, kept| *kept - *slower <= TOLERANCE * *kept);
    let item = |(speed, setting): (f64, u32)| {
        let power = instance.segment_power(task, &Segment::at_speed(speed, 0.0)).expect("the speed is a mode");
        Item { source: Source::Speed(speed), time: 1.0 / speed, cost: (power - instance.power().idle) / speed, setting }
    };
    speeds.into_iter().zip(0..).map(item).collect()
}
