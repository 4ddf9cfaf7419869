//! Dynamic programming over the decomposition tree: a series-parallel part becomes one task, whose options are the
//! part's Pareto front.
//!
//! Branches between a fork and a join can then change together, and the relaxation of the folded network knows
//! that they rarely end together. A chain is folded only on the way to such a merge, as it gains nothing by itself.

use slackwatt_model::shared::Timer;

use super::decomposition::{Decomposition, Part};
use crate::problem::{Builder, Network, Plan, Point, front};
use crate::tuning::cost_model::FOLD_POINT;
use crate::tuning::presolve::{FRONT_OVERDRAFT, FRONT_SIZE, MERGES};

/// The parts between two looks at the timer.
const TIMER_INTERVAL: usize = 8;

/// A network of parts, and how to get from its plans to the original's.
pub(crate) struct Folded {
    pub network: Network,
    /// The most by which thinned fronts put the folded optimum above the original one.
    pub loss: f64,
    /// For each task of the folded network, an original one with which it begins.
    pub first: Vec<usize>,
    /// The original tasks, followed by the joined parts.
    parts: Vec<Part>,
    fronts: Vec<Vec<Point>>,
    /// The part that each task of the folded network is.
    roots: Vec<usize>,
    tasks: usize,
}

/// What becomes of a part.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// A chain that is in no parallel part, and so is left in its pieces.
    Unfolded,
    /// A task of the folded network.
    Root,
    /// A piece of a root.
    Inner,
}

impl Folded {
    /// Folds `network` with about the given `effort`. `None` where it has no parallel parts, or time runs out first.
    pub(crate) fn new(network: &Network, effort: u64, timer: &Timer) -> Option<Folded> {
        let tree = Decomposition::of(network);
        let roles = roles(&tree.parts);
        let joins = roles[network.len()..].iter().filter(|&&role| role != Role::Unfolded).count();
        if joins == 0 {
            return None;
        }
        let mut folder = Folder::new(network, &tree, joins, effort);
        for (part, &role) in roles.iter().enumerate() {
            match role {
                Role::Unfolded => folder.fronts.push(Vec::new()),
                _ if part % TIMER_INTERVAL == 0 && timer.is_up() => return None,
                _ => folder.add_front(part),
            }
        }
        let Folder { fronts, loss, .. } = folder;
        let mut roots: Vec<usize> = (0..roles.len()).filter(|&part| roles[part] == Role::Root).collect();
        roots.sort_unstable_by_key(|&root| tree.first[root]);
        let folded = network_of_roots(network, &tree, &roots, &fronts);
        let first = roots.iter().map(|&root| tree.first[root]).collect();
        Some(Folded { network: folded, loss, first, parts: tree.parts, fronts, roots, tasks: network.len() })
    }

    /// A plan of the original network that is no slower and no dearer than `plan`.
    pub(crate) fn unfold(&self, plan: &[Point]) -> Plan {
        let mut span = vec![None; self.parts.len()];
        for (&root, option) in self.roots.iter().zip(plan) {
            span[root] = Some(option.time);
        }
        for (index, &part) in self.parts.iter().enumerate().rev() {
            let Some(time) = span[index] else { continue };
            match part {
                Part::Task => {}
                Part::Parallel(a, b) => (span[a], span[b]) = (Some(time), Some(time)),
                Part::Series { first, delay, second } => {
                    let (long, short) = by_size(&self.fronts, first, second);
                    let point = front::second_part(&self.fronts[long], &self.fronts[short], time - delay);
                    span[short] = point.map(|point| point.time);
                    span[long] = point.map(|point| time - delay - point.time);
                }
            }
        }
        let option = |task: usize| span[task].and_then(|time| front::best_by(&self.fronts[task], time));
        (0..self.tasks).map(|task| option(task).expect("each point of a front is made of its parts' points")).collect()
    }
}

fn roles(parts: &[Part]) -> Vec<Role> {
    let outermost = |part: &Part| if matches!(part, Part::Series { .. }) { Role::Unfolded } else { Role::Root };
    let mut roles: Vec<Role> = parts.iter().map(outermost).collect();
    for (index, part) in parts.iter().enumerate().rev() {
        if roles[index] != Role::Unfolded {
            part.children().into_iter().flatten().for_each(|child| roles[child] = Role::Inner);
        }
    }
    roles
}

/// Of two parts, the one with the longer front, and then the other.
fn by_size(fronts: &[Vec<Point>], a: usize, b: usize) -> (usize, usize) {
    if fronts[a].len() < fronts[b].len() { (b, a) } else { (a, b) }
}

/// Computes the fronts from the leaves up, and thins them to stay within an effort.
struct Folder<'a> {
    network: &'a Network,
    tree: &'a Decomposition,
    fronts: Vec<Vec<Point>>,
    loss: f64,
    joins_left: usize,
    effort_left: usize,
    /// The merges that one series composition is planned to take.
    merges: usize,
    out: Vec<Point>,
    spare: Vec<Point>,
}

impl<'a> Folder<'a> {
    fn new(network: &'a Network, tree: &'a Decomposition, joins: usize, effort: u64) -> Self {
        Folder {
            network,
            tree,
            fronts: Vec::with_capacity(tree.parts.len()),
            loss: 0.0,
            joins_left: joins,
            effort_left: effort as usize,
            merges: (network.option_count() / network.len()).clamp(*MERGES.start(), *MERGES.end()),
            out: Vec::new(),
            spare: Vec::new(),
        }
    }

    /// Adds the front of the next part.
    fn add_front(&mut self, part: usize) {
        let affordable = FRONT_OVERDRAFT * self.effort_left / self.joins_left.max(1) / (FOLD_POINT * self.merges);
        let size = affordable.clamp(*FRONT_SIZE.start(), *FRONT_SIZE.end());
        match self.tree.parts[part] {
            Part::Task => return self.fronts.push(self.network.options[part].to_vec()),
            Part::Parallel(a, b) => self.compose_in_parallel(a, b),
            Part::Series { first, delay, second } => self.compose_in_series(part, [first, second], delay, size),
        }
        self.joins_left -= 1;
        self.spend(FOLD_POINT * self.out.len());
        self.loss += front::thin(&mut self.out, size);
        self.fronts.push(self.out.clone());
    }

    fn compose_in_parallel(&mut self, a: usize, b: usize) {
        front::parallel(&self.fronts[a], &self.fronts[b], 0.0, &mut self.out);
        // Unfolding gives both branches the same time, and reads only the tasks' own fronts.
        for joined in [a, b].into_iter().filter(|&part| part >= self.network.len()) {
            self.fronts[joined] = Vec::new();
        }
    }

    fn compose_in_series(&mut self, part: usize, [first, second]: [usize; 2], delay: f64, size: usize) {
        let (long, short) = by_size(&self.fronts, first, second);
        let most_merges = (2 * self.merges * size / self.fronts[long].len()).max(2 * self.merges);
        self.loss += front::thin(&mut self.fronts[short], most_merges);
        let (long, short) = (&self.fronts[long], &self.fronts[short]);
        let window = self.network.latest[self.tree.last[part]] - self.network.earliest[self.tree.first[part]];
        front::series(long, short, window - delay, &mut self.out, &mut self.spare);
        self.out.iter_mut().for_each(|point| point.time += delay);
        self.spend(FOLD_POINT * short.len() * (long.len() + self.out.len()) / 2);
    }

    fn spend(&mut self, effort: usize) {
        self.effort_left = self.effort_left.saturating_sub(effort);
    }
}

/// The network whose tasks are the parts in `roots`.
fn network_of_roots(network: &Network, tree: &Decomposition, roots: &[usize], fronts: &[Vec<Point>]) -> Network {
    let mut owner = vec![None; tree.parts.len()];
    for (task, &root) in roots.iter().enumerate() {
        owner[root] = Some(task);
    }
    for (index, part) in tree.parts.iter().enumerate().rev() {
        if let (Some(task), Some([a, b])) = (owner[index], part.children()) {
            (owner[a], owner[b]) = (Some(task), Some(task));
        }
    }
    let mut builder = Builder::default();
    for &root in roots {
        let (first, last) = (tree.first[root], tree.last[root]);
        let arcs = network.predecessors[first].iter();
        let mut predecessors: Vec<_> =
            arcs.map(|arc| (owner[arc.task()].expect("each task is in a root"), arc.delay)).collect();
        // Of several arcs from one root, that with the longest delay counts.
        predecessors.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
        predecessors.dedup_by_key(|(task, _)| *task);
        builder.add(fronts[root].iter().copied(), (network.release[first], network.due[last]), predecessors);
    }
    builder.build()
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use slackwatt_model::Options;

    use super::*;
    use crate::problem::cost;
    use crate::samples::{mesh, nest, network, with_slack};

    fn fold(network: &Network, effort: u64) -> Option<Folded> {
        Folded::new(network, effort, &Timer::start(&Options::default()))
    }

    /// The least cost of a network that is a chain.
    fn least(network: &Network) -> f64 {
        let (mut sums, mut out) = (vec![Point::default()], Vec::new());
        for task in 0..network.len() {
            assert_eq!(network.predecessors[task].len(), usize::from(task > 0));
            front::series(&network.options[task], &sums, network.due[task], &mut out, &mut Vec::new());
            std::mem::swap(&mut sums, &mut out);
        }
        sums[sums.len() - 1].cost
    }

    #[test]
    fn a_nest_becomes_a_chain_and_thinning_loses_no_more_than_it_says() {
        let mut thinned = 0;
        for seed in 0..40 {
            let mut draft = nest(14, &mut Rng::with_seed(seed));
            let join = draft.add_task("join", 1.0);
            (0..join).for_each(|task| draft.add_edge(task, join));
            let network = network(&with_slack(draft, 1.4));
            let (exact, coarse) = (fold(&network, u64::from(u32::MAX)).unwrap(), fold(&network, 0).unwrap());
            assert!(least(&coarse.network) - coarse.loss <= least(&exact.network) + 1e-9);
            thinned += usize::from(least(&coarse.network) > least(&exact.network) + 1e-9);
            let plan = coarse.unfold(&coarse.network.fastest());
            assert!(network.allows(&plan) && cost(&plan) <= cost(&coarse.network.fastest()) + 1e-9);
        }
        assert!(thinned > 0);
    }

    #[test]
    fn a_plain_chain_is_left_alone() {
        assert!(fold(&network(&with_slack(mesh(20, 1, &mut Rng::with_seed(0)), 1.4)), 1_000_000).is_none());
    }
}
