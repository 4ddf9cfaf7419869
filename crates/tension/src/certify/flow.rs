//! From an iterate's flows to a conserved flow, and the lower bound that it proves.

use crate::presolve::Dag;

/// A flow that is conserved at every task that is not pinned.
pub(crate) struct Flow {
    pub(crate) task: Vec<f64>,
    pub(crate) link: Vec<f64>,
}

impl Flow {
    /// No flow on any link.
    pub(crate) fn none(dag: &Dag) -> Self {
        Flow::repaired(dag, &vec![0.0; dag.links().len()])
    }

    /// The flow that enters as in `link_flow`, and then splits at each task in the same proportions.
    pub(crate) fn repaired(dag: &Dag, link_flow: &[f64]) -> Self {
        let n = dag.origin();
        let mut link = link_flow.to_vec();
        // What leaves each task at first; from its turn on, the factor that makes this what enters.
        let mut factor = vec![0.0; n + 1];
        dag.links().iter().zip(&link).for_each(|(out, flow)| factor[out.from as usize] += flow);
        factor[n] = 1.0;
        let mut task = vec![0.0; n];
        for at in 0..=n {
            let mut inflow = 0.0;
            for (flow, into) in link[dag.link_range(at)].iter_mut().zip(dag.links_into(at)) {
                *flow *= factor[into.from as usize];
                inflow += *flow;
            }
            let Some(job) = dag.jobs.get(at) else { break };
            if dag.is_pinned(at) {
                task[at] = job.saving(job.shortest).max(inflow).max(factor[at]);
                factor[at] = 1.0;
            } else {
                task[at] = inflow;
                factor[at] = if factor[at] > 0.0 { inflow / factor[at] } else { 0.0 };
            }
        }
        Flow { task, link }
    }

    /// What flows into and out of each task on links.
    fn through_links(&self, dag: &Dag) -> Vec<[f64; 2]> {
        let mut sums = vec![[0.0; 2]; dag.origin() + 1];
        for (link, flow) in dag.links().iter().zip(&self.link) {
            sums[link.to as usize][0] += flow;
            sums[link.from as usize][1] += flow;
        }
        sums
    }

    /// The most that any feasible times can cost less than these, which lie within the tasks' windows.
    ///
    /// It is the bound of the crate's front page, rearranged into small terms that do not cancel: what each duration
    /// loses against the best one for its flow, flow × slack on each link, and, where the flow is not conserved, the
    /// imbalance × the room of that event. A last term covers the rounding of the times.
    pub(crate) fn gap(&self, dag: &Dag, start: &[f64], duration: &[f64]) -> f64 {
        let through = self.through_links(dag);
        let mut finish = vec![0.0; dag.origin() + 1];
        let (mut gap, mut rounding) = (0.0, 0.0);
        for (task, job) in dag.jobs.iter().enumerate() {
            let (flow, [inflow, outflow]) = (self.task[task], through[task]);
            finish[task] = start[task] + duration[task];
            let best = (job.scale * job.curve.best_duration(flow)).min(job.shortest + job.room);
            gap += (job.cost(duration[task]) - job.cost(best) + flow * (duration[task] - best)).max(0.0);
            gap += ((inflow - flow).abs() + (outflow - flow).abs()) * job.room;
            rounding += 4.0 * f64::EPSILON * job.horizon * flow;
        }
        let slack = dag.links().iter().zip(&self.link).map(|(link, flow)| flow * link.slack(start, &finish).max(0.0));
        gap + slack.sum::<f64>() + rounding
    }

    /// Conserves the flow at pinned tasks too, by sending the difference along critical paths.
    pub(crate) fn conserve(&mut self, dag: &Dag) {
        let n = dag.origin();
        if !(0..n).any(|task| dag.is_pinned(task)) {
            return;
        }
        let earliest_finish = |task: u32| dag.jobs.get(task as usize).map_or(0.0, |job| job.earliest + job.shortest);
        let latest_start = |task: u32| dag.jobs.get(task as usize).map_or(0.0, |job| job.earliest + job.room);
        let mut critical = vec![[(f64::NEG_INFINITY, 0); 2]; n + 1];
        for (index, link) in dag.links().iter().enumerate() {
            let keys = [earliest_finish(link.from) + link.length, link.length - latest_start(link.to)];
            for (side, task) in [link.to, link.from].into_iter().enumerate() {
                if keys[side] > critical[task as usize][side].0 {
                    critical[task as usize][side] = (keys[side], index);
                }
            }
        }
        let mut through = self.through_links(dag);
        // Push each surplus forward to a deadline, then pull each lack from a release.
        let pushes = (0..n).map(|task| (task, 1));
        for (task, side) in pushes.chain((0..n).rev().map(|task| (task, 0))) {
            self.task[task] = self.task[task].max(through[task][0]).max(through[task][1]);
            let (more, index) = (self.task[task] - through[task][side], critical[task][side].1);
            self.link[index] += more;
            through[dag.links()[index].to as usize][0] += more;
            through[dag.links()[index].from as usize][1] += more;
        }
    }
}
