//! Unrolls periodic tasks into their jobs over one hyperperiod, for every format that has periods.
//!
//! Job k of a task is released k periods after the first, and is due the task's deadline after its release. A task
//! without a period is driven by its predecessors, and runs as often as the slowest of them.

use std::ops::Range;

use slackwatt_model::{Draft, Instance, Task};

use crate::limits::{self, MAX_EDGES, MAX_JOBS};
use crate::tally::Tally;
use crate::{Error, Note};

/// How far from a fraction the ratio of two periods may be, as a share of it: rounding in the last digits only.
const RATIO_TOLERANCE: f64 = 1e-12;

/// How far from whole the periods in a stated hyperperiod may be, as a share of them. TGFF prints six digits.
const STATED_TOLERANCE: f64 = 1e-5;

/// When a task's jobs are released.
#[derive(Clone, Copy)]
struct Rate {
    /// `None` for a task that runs once.
    period: Option<f64>,
    offset: f64,
}

/// The jobs of one hyperperiod.
pub(crate) struct Jobs {
    hyperperiod: f64,
    rates: Vec<Rate>,
    /// The index of each task's first job, and then the number of jobs.
    first: Vec<usize>,
}

impl Jobs {
    /// The jobs of `graph`, where some task has one of `periods`. A `stated` hyperperiod counts if they all divide it.
    pub(crate) fn new(graph: &Instance, periods: &[Option<f64>], stated: Option<f64>) -> Result<Self, Error> {
        let mut distinct: Vec<f64> = periods.iter().flatten().copied().collect();
        distinct.sort_by(|a, b| b.total_cmp(a));
        distinct.dedup();
        let is_multiple = |&stated: &f64| distinct.iter().all(|period| is_whole(stated / period, STATED_TOLERANCE));
        let too_many = || Error::Limit { line: None, what: "jobs in the hyperperiod", limit: MAX_JOBS };
        let hyperperiod =
            stated.filter(is_multiple).or_else(|| least_common_multiple(&distinct)).ok_or_else(too_many)?;

        let rates = rates(graph, periods);
        let mut first = vec![0];
        for (task, rate) in rates.iter().enumerate() {
            let total = first[task] as f64 + rate.period.map_or(1.0, |period| (hyperperiod / period).round());
            if total > MAX_JOBS as f64 {
                return Err(too_many());
            }
            first.push(total as usize);
        }
        let jobs = Jobs { hyperperiod, rates, first };
        let edges = graph.edges().iter().map(|edge| jobs.count(edge.to) as u64).sum();
        limits::check(edges, MAX_EDGES, "edges in the hyperperiod", None)?;
        Ok(jobs)
    }

    pub(crate) fn hyperperiod(&self) -> f64 {
        self.hyperperiod
    }

    /// The indices of a task's jobs.
    pub(crate) fn of(&self, task: usize) -> Range<usize> {
        self.first[task]..self.first[task + 1]
    }

    fn count(&self, task: usize) -> usize {
        self.of(task).len()
    }

    /// The jobs' edges that stand for the edge between two tasks. Each job of `to` waits for the job of `from` in
    /// whose period its own begins.
    pub(crate) fn edges(&self, from: usize, to: usize) -> impl Iterator<Item = (usize, usize)> {
        let (senders, receivers) = (self.count(from) as u64, self.count(to) as u64);
        let sender = move |job: u64| self.first[from] + (job * senders / receivers) as usize;
        (0..receivers).map(move |job| (sender(job), self.first[to] + job as usize))
    }

    /// Every job as a task. Those of a task that runs several times are `id#1`, `id#2` and so on.
    pub(crate) fn tasks(&self, graph: &Instance) -> Vec<Task> {
        let mut jobs = Vec::with_capacity(self.first[self.rates.len()]);
        for (index, (task, rate)) in graph.tasks().iter().zip(&self.rates).enumerate() {
            let Some(period) = rate.period else {
                jobs.push(task.clone());
                continue;
            };
            // A successor of the same rate sets the limit, and its deadline may lie past the period.
            let is_last = graph.graph().successors(index).all(|(next, _)| self.count(next) != self.count(index));
            let relative_deadline = task.deadline.or(is_last.then_some(period));
            for number in 0..self.count(index) {
                let mut job = task.clone();
                if self.count(index) > 1 {
                    job.id = format!("{}#{}", task.id, number + 1);
                }
                job.release = rate.offset + number as f64 * period;
                job.deadline = relative_deadline.map(|deadline| job.release + deadline);
                jobs.push(job);
            }
        }
        jobs
    }

    /// What was done to `graph` to get `unrolled`, and where that took a guess.
    pub(crate) fn notes(&self, graph: &Instance, unrolled: &Draft) -> Vec<Note> {
        let (hyperperiod, jobs) = (self.hyperperiod, unrolled.tasks.len());
        let id = |task: usize| &graph.tasks()[task].id;
        let [mut once, mut between_rates, mut overhanging] = <[Tally; 3]>::default();
        for task in (0..self.rates.len()).filter(|&task| self.rates[task].period.is_none()) {
            once.add(id(task), None);
        }
        for edge in graph.edges().iter().filter(|edge| self.count(edge.from) != self.count(edge.to)) {
            between_rates.add(&format!("{} -> {}", id(edge.from), id(edge.to)), None);
        }
        for job in unrolled.tasks.iter().filter(|job| job.deadline > Some(hyperperiod * (1.0 + STATED_TOLERANCE))) {
            overhanging.add(&job.id, None);
        }
        let done =
            format!("repeated the tasks over the hyperperiod of {hyperperiod}, the default deadline: {jobs} in all");
        let notes = [
            Some(Note::info(done)),
            once.warning("task", "no period, and so one run"),
            between_rates.warning("edge", "ends of two rates, so that a job waits for the sender's latest one"),
            overhanging.warning("job", "a deadline past the hyperperiod, to be used only with a later --deadline"),
        ];
        notes.into_iter().flatten().collect()
    }
}

/// Each task's own period, or else the longest of its predecessors', with their latest offset.
fn rates(graph: &Instance, periods: &[Option<f64>]) -> Vec<Rate> {
    let own = graph.tasks().iter().zip(periods).map(|(task, &period)| Rate { period, offset: task.release });
    let mut rates: Vec<Rate> = own.collect();
    for task in graph.graph().topological_order().filter(|&task| periods[task].is_none()) {
        for (before, _) in graph.graph().predecessors(task) {
            if let Rate { period: Some(period), offset } = rates[before] {
                let rate = &mut rates[task];
                rate.period = Some(rate.period.map_or(period, |other| other.max(period)));
                rate.offset = rate.offset.max(offset);
            }
        }
    }
    rates
}

/// Of `periods`, the longest first; or `None` where it holds too many of them.
fn least_common_multiple(periods: &[f64]) -> Option<f64> {
    let mut multiple = *periods.first()?;
    for period in periods {
        let ratio = multiple / period;
        let mut factors = (1..).map(f64::from).take_while(|factor| factor * ratio <= MAX_JOBS as f64);
        multiple *= factors.find(|factor| is_whole(factor * ratio, RATIO_TOLERANCE))?;
    }
    // Decimal periods have a decimal multiple, which the products miss in the last digit.
    format!("{multiple:.14e}").parse().ok()
}

fn is_whole(ratio: f64, tolerance: f64) -> bool {
    ratio > 0.5 && (ratio - ratio.round()).abs() <= tolerance * ratio
}

#[cfg(test)]
mod tests {
    use super::least_common_multiple;
    use crate::testing::{assert_says, edges, mapping, noted, quiet};
    use crate::{Error, Import, ReadOptions, read};

    fn unrolled(text: &str) -> Result<Import, Error> {
        read(text, &ReadOptions { periodic: true, ..ReadOptions::default() })
    }

    fn of_dot(body: &str) -> Import {
        unrolled(&format!("digraph {{ node [Weight=1]; {body} }}")).unwrap()
    }

    /// `a=0..4 b=2..`, with each job's release and deadline.
    fn windows(import: &Import) -> String {
        let jobs = import.draft.tasks.iter().map(|job| {
            format!("{}={}..{}", job.id, job.release, job.deadline.map_or(String::new(), |time| time.to_string()))
        });
        jobs.collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn jobs_have_releases_and_relative_deadlines() {
        let import = of_dot("a [period=4]; b [period=6, offset=1, deadline=3]; c [period=12]");
        assert_eq!(windows(&import), "a#1=0..4 a#2=4..8 a#3=8..12 b#1=1..4 b#2=7..10 c=0..12");
        assert_eq!(import.draft.deadline, Some(12.0));
        quiet(&import.notes);
    }

    #[test]
    fn a_task_without_a_period_follows_its_slowest_predecessor() {
        let import = of_dot("fast [period=2]; slow [period=4]; fast -> next -> join [Weight=3]; slow -> join; once");
        assert_eq!(windows(&import), "fast#1=0.. fast#2=2.. slow=0.. next#1=0..2 next#2=2..4 join=0..4 once=0..");
        assert_eq!(edges(&import), "fast#1>next#1+3 fast#2>next#2+3 next#1>join+3 slow>join");
        noted(&import.notes, r#"warning: 1 task has no period, and so one run: "once""#);
        noted(&import.notes, "warning: 1 edge has ends of two rates");
        assert_eq!(edges(&of_dot("a [period=3]; b [period=2]; a -> b")), "a#1>b#1 a#1>b#2 a#2>b#3");
    }

    #[test]
    fn jobs_stay_on_the_processor_of_their_task() {
        let import = of_dot("node [Processor=P]; b [period=4, order=2]; a [period=2, order=1]");
        assert_eq!(mapping(&import), "P: a#1 b a#2");
    }

    #[test]
    fn a_stated_hyperperiod_counts_where_the_periods_divide_it() {
        let file = |stated: f64| {
            let graph = "@G 0 {\nPERIOD 0.333333\nTASK a TYPE 0 time 0.1\nHARD_DEADLINE d ON a AT 0.5\n}";
            unrolled(&format!("@HYPERPERIOD {stated}\n{graph}")).unwrap()
        };
        assert_eq!((file(1.0).draft.tasks.len(), file(1.0).draft.deadline), (3, Some(1.0)));
        noted(&file(1.0).notes, "warning: 1 job has a deadline past the hyperperiod");
        assert_eq!(windows(&file(0.5)), "a=0..0.5");
        noted(&file(0.5).notes, "warning: ignored the stated hyperperiod of 0.5");
    }

    #[test]
    fn a_vast_hyperperiod_is_refused_at_once() {
        for periods in ["a [period=1]; b [period=1e300]", "a [period=1e6]; node [period=1]; b c d"] {
            let error = unrolled(&format!("digraph {{ node [Weight=1]; {periods} }}")).unwrap_err();
            assert_says(error, "more jobs in the hyperperiod than the limit");
        }
        assert_says(unrolled("digraph { a [Weight=1, period=-2] }").unwrap_err(), "line 1: the period -2 is negative");
        noted(&of_dot("a").notes, "warning: no task has a period");
    }

    #[test]
    fn decimal_periods_have_a_decimal_hyperperiod() {
        assert_eq!(least_common_multiple(&[10.0, 6.0, 4.0]), Some(60.0));
        assert_eq!(least_common_multiple(&[0.1, 0.03]), Some(0.3));
        assert_eq!(least_common_multiple(&[1.0, 1.0 / 3.0]), Some(1.0));
        assert_eq!(least_common_multiple(&[100_003.0, 100_001.0, 99_991.0]), None);
    }
}
