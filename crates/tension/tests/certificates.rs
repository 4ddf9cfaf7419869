//! Solutions are checked from first principles: the times are replayed, and the bound is recomputed from the flow.

use std::time::Duration;

use slackwatt_tension::{Cost, Error, Options, PowerLaw, Problem, Solution};

/// Tasks in layers, whose costs are `size^3 / duration^2` at each of `speeds`, or at any speed up to 1.
struct Case {
    sizes: Vec<f64>,
    edges: Vec<(usize, usize)>,
    speeds: Option<Vec<f64>>,
    deadline: f64,
}

impl Case {
    /// Each task follows the one above it and `extra` others of the layer before.
    fn new(width: usize, depth: usize, extra: usize, decades: f64, modes: Option<u32>, slack: f64) -> Self {
        let mut random = fastrand::Rng::with_seed(7);
        let sizes: Vec<f64> = (0..width * depth).map(|_| 10f64.powf(decades * random.f64())).collect();
        let mut edges = Vec::new();
        for task in width..sizes.len() {
            edges.push((task - width, task));
            edges.extend((0..extra).map(|_| ((task / width - 1) * width + random.usize(..width), task)));
        }
        let speeds = modes.map(|modes| (1..=modes).map(|mode| f64::from(mode) / f64::from(modes)).collect());
        let mut case = Case { sizes, edges, speeds, deadline: 0.0 };
        case.deadline = slack * case.makespan(&case.sizes);
        case
    }

    fn makespan(&self, durations: &[f64]) -> f64 {
        let mut finish = durations.to_vec();
        for &(from, to) in &self.edges {
            finish[to] = finish[to].max(finish[from] + durations[to]);
        }
        finish.into_iter().fold(0.0, f64::max)
    }

    /// The most time that each task can have, if all others run at their fastest.
    fn windows(&self) -> Vec<f64> {
        let (mut start, mut finish) = (vec![0.0f64; self.sizes.len()], vec![self.deadline; self.sizes.len()]);
        self.edges.iter().for_each(|&(from, to)| start[to] = start[to].max(start[from] + self.sizes[from]));
        self.edges.iter().rev().for_each(|&(from, to)| finish[from] = finish[from].min(finish[to] - self.sizes[to]));
        start.iter().zip(finish).map(|(start, finish)| finish - start).collect()
    }

    /// The least of cost + `flow` × duration for a task of size 1 that takes at most `longest`.
    fn least(&self, flow: f64, longest: f64) -> f64 {
        let value = |duration: f64| duration.powi(-2) + flow * duration;
        let Some(speeds) = &self.speeds else { return value((2.0 / flow).cbrt().min(longest).max(1.0)) };
        let end_of_piece = |pair: &[f64]| {
            let (slow, fast) = (1.0 / pair[0], 1.0 / pair[1]);
            let share = (longest - fast) / (slow - fast);
            if share > 0.0 { value(fast) + share.min(1.0) * (value(slow) - value(fast)) } else { f64::INFINITY }
        };
        speeds.windows(2).map(end_of_piece).fold(value(1.0), f64::min)
    }

    fn solve(&self, options: &Options) -> Solution {
        self.problem().solve(options).unwrap()
    }

    fn problem(&self) -> Problem {
        let mut problem = Problem::new();
        let mut law = PowerLaw::new(3.0, 1.0);
        law.shortest = 1.0;
        let law = problem.add_law(law);
        let hull = self.speeds.as_ref().map(|speeds| problem.add_hull(speeds.iter().map(|s| (1.0 / s, s * s))));
        for &scale in &self.sizes {
            let cost = hull.map_or(Cost::Power { law, scale }, |hull| Cost::Hull { hull, scale });
            problem.add_task(cost, 0.0, self.deadline);
        }
        self.edges.iter().for_each(|&(from, to)| problem.add_edge(from, to, 0.0));
        problem
    }

    /// The bound that the solution's flow proves, by the formula on the crate's front page.
    fn dual_bound(&self, solution: &Solution) -> f64 {
        let (mut entering, mut leaving) = (solution.flow.clone(), solution.flow.clone());
        for (&(from, to), &flow) in self.edges.iter().zip(&solution.edge_flow) {
            assert!(flow >= 0.0);
            leaving[from] -= flow;
            entering[to] -= flow;
        }
        let mut bound = -self.deadline * leaving.iter().sum::<f64>();
        for ((task, &flow), window) in solution.flow.iter().enumerate().zip(self.windows()) {
            assert!(entering[task].min(leaving[task]) >= -1e-12 * flow, "task {task} does not conserve the flow");
            bound += self.sizes[task] * self.least(flow, window / self.sizes[task]);
        }
        bound
    }

    #[track_caller]
    fn check(&self) {
        self.check_solution(self.solve(&Options::default()));
        self.check_solution(self.vertex());
    }

    fn vertex(&self) -> Solution {
        self.problem().solve_to_vertex(&Options::default()).unwrap()
    }

    /// How far each task is from the nearest corner, for its size.
    fn distances_from_corners(&self, solution: &Solution) -> Vec<f64> {
        let distance = |(duration, size): (&f64, &f64)| {
            let distances = self.speeds.iter().flatten().map(|speed| (duration - size * (1.0 / speed)).abs() / size);
            distances.fold(f64::INFINITY, f64::min)
        };
        solution.duration.iter().zip(&self.sizes).map(distance).collect()
    }

    #[track_caller]
    fn check_solution(&self, solution: Solution) {
        assert!(self.makespan(&solution.duration) <= self.deadline * (1.0 + 1e-9));
        assert!(solution.duration.iter().zip(&self.sizes).all(|(duration, size)| duration >= size));
        assert!(solution.cost - solution.lower_bound <= 1e-6 * solution.cost, "the gap is open");
        assert!(solution.lower_bound <= self.dual_bound(&solution) + 1e-8 * solution.cost, "the bound is not proven");
    }
}

#[test]
fn any_slack_from_none_to_a_thousandfold() {
    for slack in [1.0, 1.0 + 1e-9, 1.001, 1.3, 3.0, 1000.0] {
        for modes in [None, Some(1), Some(5)] {
            Case::new(6, 30, 1, 0.5, modes, slack).check();
        }
    }
}

#[test]
fn sizes_over_seven_decades_with_inactive_links_and_two_subdomains() {
    for (modes, slack) in [(None, 1.0), (None, 1.5), (Some(5), 1.0), (Some(5), 1.5)] {
        Case::new(12, 150, 2, 7.0, modes, slack).check();
    }
}

#[test]
fn a_wide_graph_whose_factors_would_be_dense() {
    Case::new(1200, 4, 3, 0.5, None, 1.3).check();
    Case::new(1200, 4, 3, 0.5, Some(5), 1.3).check();
}

#[test]
fn thousands_of_corners() {
    Case::new(4, 20, 1, 1.0, Some(5000), 1.7).check();
}

#[test]
fn no_piece_is_used_as_a_sliver() {
    let case = Case::new(8, 100, 1, 3.0, Some(4), 1.2);
    for solution in [case.solve(&Options::default()), case.vertex()] {
        for distance in case.distances_from_corners(&solution) {
            assert!(distance == 0.0 || distance > 1e-5, "{distance} from a corner");
        }
    }
}

#[test]
fn a_vertex_has_one_task_between_corners_on_each_chain_and_the_same_bound() {
    let case = Case::new(7, 300, 0, 1.0, Some(5), 1.4);
    let (middle, vertex) = (case.solve(&Options::default()), case.vertex());
    let between =
        |solution| case.distances_from_corners(solution).into_iter().filter(|&distance| distance > 0.0).count();
    assert_eq!((between(&middle), between(&vertex)), (7 * 300, 7));
    assert_eq!((middle.lower_bound, middle.flow), (vertex.lower_bound, vertex.flow));
}

#[test]
fn links_that_carry_no_flow_add_no_task_between_corners() {
    // Like chains that wait for each other with a whole task to spare.
    let mut case = Case::new(8, 200, 0, 0.0, Some(5), 1.4321);
    case.edges.extend((16..1600).map(|task| (task - 16 - task % 8 + (task + 3) % 8, task)));
    case.edges.sort_by_key(|&(_, to)| to);
    let distances = case.distances_from_corners(&case.vertex());
    assert_eq!(distances.into_iter().filter(|&distance| distance > 0.0).count(), 8);
}

#[test]
fn threads_change_nothing() {
    let (long, wide) = (Case::new(10, 200, 2, 1.0, Some(5), 1.3), Case::new(1200, 4, 3, 0.5, Some(5), 1.3));
    for case in [long, wide] {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| case.solve(&Options::default()))
        });
        assert_eq!((one.duration, one.flow, one.lower_bound), (three.duration, three.flow, three.lower_bound));
    }
}

#[test]
fn a_solve_that_is_stopped_is_feasible_and_honest() {
    let case = Case::new(6, 30, 1, 1.0, None, 1.3);
    let (stopped, best) =
        (case.solve(&Options::default().with_time_limit(Duration::ZERO)), case.solve(&Options::default()));
    assert_eq!(stopped.stats.iterations, Some(0));
    assert!(case.makespan(&stopped.duration) <= case.deadline * (1.0 + 1e-9));
    assert!(stopped.lower_bound < best.lower_bound && best.cost < stopped.cost);
}

#[test]
fn a_tiny_task_keeps_its_own_slack_beside_a_distant_deadline() {
    let mut problem = Problem::new();
    let mut law = PowerLaw::new(3.0, 1.0);
    law.shortest = 1.0;
    let law = problem.add_law(law);
    let tiny = problem.add_task(Cost::Power { law, scale: 1e-4 }, 0.0, 1.001e-4);
    let large = problem.add_task(Cost::Power { law, scale: 100.0 }, 0.0, 1e6);
    problem.add_edge(tiny, large, 0.0);
    let solution = problem.solve(&Options::default()).unwrap();
    let least = 1e-4 / 1.001f64.powi(2) + 1e-6;
    assert!((solution.cost / least - 1.0).abs() < 1e-6 && solution.lower_bound > least * (1.0 - 1e-6));
}

#[test]
fn malformed_problems_are_refused() {
    let reason = |duration: f64, edges: &[(usize, usize)]| {
        let mut problem = Problem::new();
        for _ in 0..2 {
            problem.add_task(Cost::Fixed { duration, cost: 1.0 }, 0.0, 3.0);
        }
        edges.iter().for_each(|&(from, to)| problem.add_edge(from, to, 0.0));
        match problem.solve(&Options::default()) {
            Err(Error::Unsupported { reason, .. }) => reason,
            other => panic!("{other:?}"),
        }
    };
    assert!(reason(2.0, &[(0, 1)]).contains("task 1 cannot end before 4"));
    assert!(reason(1.0, &[(0, 1), (1, 0)]).contains("cycle"));
    assert!(reason(1.0, &[(0, 2)]).contains("edge 0"));
    assert!(reason(f64::NAN, &[]).contains("bad number"));
    assert_eq!(Problem::new().solve(&Options::default()).unwrap().cost, 0.0);
}
