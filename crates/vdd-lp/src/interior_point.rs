//! Any execution graph, through the interior point engine.

use std::time::Instant;

use slackwatt_model::{Choice, Error, Instance, Model, Options, Schedule, Segment};
use slackwatt_tension::{Cost, Problem, Solution};

const METHOD: &str = "interior-point";

/// The least-energy schedule of a Vdd-hopping instance, proven to `options.gap`.
///
/// Each task runs in one mode, or in two that are neighbours on the lower hull of time against energy. The
/// schedule is a vertex of the linear program, so few tasks need two.
pub fn solve(instance: &Instance, options: &Options) -> Result<Schedule, Error> {
    let began = Instant::now();
    if instance.model() != Model::Vdd {
        return Err(Error::Unsupported {
            method: METHOD,
            reason: format!("its model is {}, not vdd", instance.model()),
        });
    }
    let solution = problem(instance)?.solve_to_vertex(options)?;
    let segments = |task: usize| segments(instance, task, solution.duration[task]);
    let mut schedule = Schedule::assemble(instance, METHOD, segments, solution.lower_bound, options)?;
    schedule.stats = solution.stats;
    schedule.stats.seconds = began.elapsed().as_secs_f64();
    Ok(schedule)
}

/// The optimal durations and flows if tasks may hop between the modes of a vdd, discrete or incremental instance.
///
/// Its bound holds for all three models. Tasks keep their indices, edges are the arcs of
/// [`Instance::reduced_graph`] in their order, and the cost is the whole energy. Where many durations are optimal,
/// these lie in their middle.
pub fn relax(instance: &Instance, options: &Options) -> Result<Solution, Error> {
    if instance.model() == Model::Continuous {
        return Err(Error::Unsupported {
            method: METHOD,
            reason: "continuous speeds have no modes to hop between".into(),
        });
    }
    problem(instance)?.solve(options)
}

fn problem(instance: &Instance) -> Result<Problem, Error> {
    let mut problem = Problem::new();
    let corners = |hull: &[Choice]| Vec::from_iter(hull.iter().map(|choice| (choice.time, choice.cost)));
    let hulls: Vec<_> = instance.menus().iter().map(|menu| problem.add_hull(corners(menu.hull()))).collect();
    problem.add_instance(instance, |task| match instance.menu(task) {
        Some((menu, scale)) => Cost::Hull { hull: hulls[menu], scale },
        None => Cost::Fixed { duration: 0.0, cost: 0.0 },
    })?;
    Ok(problem)
}

/// The cheapest way to make `task` take `duration`.
fn segments(instance: &Instance, task: usize, duration: f64) -> Vec<Segment> {
    let Some((menu, scale)) = instance.menu(task) else { return Vec::new() };
    let hull = instance.menus()[menu].hull();
    let piece = hull[1..].partition_point(|choice| scale * choice.time <= duration);
    match &hull[piece..] {
        [fast, slow, ..] if duration > scale * fast.time => {
            let share = (duration - scale * fast.time) / (scale * (slow.time - fast.time));
            vec![instance.segment(task, fast, 1.0 - share), instance.segment(task, slow, share)]
        }
        _ => vec![instance.segment(task, &hull[piece], 1.0)],
    }
}

#[cfg(test)]
mod tests {
    use slackwatt_model::{Draft, Measurement, Speeds, Status, Task};

    use super::*;

    fn segments_of(mut draft: Draft, deadline: f64) -> Vec<Vec<Segment>> {
        draft.deadline = Some(deadline);
        let schedule = solve(&draft.build().unwrap(), &Options::default()).unwrap();
        assert_eq!(schedule.status, Status::Optimal);
        schedule.tasks.into_iter().map(|run| run.segments).collect()
    }

    #[test]
    fn tasks_that_fit_a_mode_exactly_get_no_sliver() {
        let mut draft = Draft::new(Model::Vdd, Speeds::modes([1.0, 2.0, 4.0]));
        let tasks = [("a", 2.0), ("b", 4.0)].map(|(id, work)| draft.add_task(id, work));
        draft.add_processor("P", tasks);
        assert_eq!(segments_of(draft, 3.0), [[Segment::at_speed(2.0, 1.0)], [Segment::at_speed(2.0, 2.0)]]);
    }

    #[test]
    fn one_switch_serves_a_whole_chain() {
        let mut draft = Draft::new(Model::Vdd, Speeds::modes([1.0, 2.0, 4.0]));
        let tasks = Vec::from_iter((1..=20).map(|i| draft.add_task(format!("t{i}"), f64::from(i))));
        draft.add_processor("P", tasks);
        assert_eq!(segments_of(draft, 150.25).iter().filter(|segments| segments.len() > 1).count(), 1);
    }

    #[test]
    fn a_profile_is_mixed_from_the_corners_of_its_hull() {
        let mut draft = Draft::new(Model::Vdd, Speeds::modes([]));
        draft.tasks.push(Task::profiled("a", "p"));
        let options = [(3.0, 2.0), (2.0, 8.0), (1.0, 9.0)].map(|(time, energy)| Measurement::new(time, energy));
        draft.profiles.insert("p".into(), options.to_vec());
        assert_eq!(segments_of(draft, 2.0), [[Segment::of_option(2, None, 0.5), Segment::of_option(0, None, 1.5)]]);
    }
}
