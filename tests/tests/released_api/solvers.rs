//! The four solver crates and the engine.

use slackwatt_continuous::formulas::{self, Optimum};
use slackwatt_model::{Error, Instance, Options, Schedule, Stats};
use slackwatt_tension::{Cost, HullId, LawId, PowerLaw, Problem, Solution};
use {
    slackwatt_approx as approx, slackwatt_continuous as continuous, slackwatt_discrete as discrete,
    slackwatt_vdd_lp as vdd,
};

type Solver = fn(&Instance, &Options) -> Result<Schedule, Error>;

traits! {
    Optimum => (Clone + PartialEq);
    Problem => (Clone + Default);
    Solution => (Clone + Default + PartialEq);
    PowerLaw, Cost => (Copy + PartialEq);
    HullId, LawId => (Copy + Eq);
}

fields! {
    Optimum { speeds: Vec<f64>, energy: f64, equivalent_work: f64 }
    PowerLaw { exponent: f64, coefficient: f64, linear: f64, shortest: f64, longest: f64 }
    Solution {
        start: Vec<f64>, duration: Vec<f64>, flow: Vec<f64>, edge_flow: Vec<f64>, cost: f64, lower_bound: f64, stats: Stats
    }
}

items! {
    continuous::closed_form, continuous::interior_point, continuous::reference => Solver;
    formulas::independent, formulas::chain, formulas::fork, formulas::join, formulas::tree, formulas::series_parallel
        => fn(&Instance) -> Result<Optimum, Error>;
    vdd::reference, discrete::reference => Solver;
    vdd::relax => fn(&Instance, &Options) -> Result<vdd::Solution, Error>;
    discrete::sweep => fn(&Instance, &[f64], &Options) -> Result<Vec<Schedule>, Error>;
    discrete::two_partition => fn(&[u32]) -> (Instance, f64);
    approx::DEFAULT_K => u32;
    approx::solve_with => fn(&Instance, u32, &Options) -> Result<Schedule, Error>;
    approx::round_continuous => fn(&Instance, Solver, &Options) -> Result<Schedule, Error>;

    |duration, cost| Cost::Fixed { duration, cost } => fn(f64, f64) -> Cost;
    |hull, scale| Cost::Hull { hull, scale } => fn(HullId, f64) -> Cost;
    |law, scale| Cost::Power { law, scale } => fn(LawId, f64) -> Cost;
    PowerLaw::new => fn(f64, f64) -> PowerLaw;
    Problem::new => fn() -> Problem;
    Problem::add_hull => fn(&mut Problem, Vec<(f64, f64)>) -> HullId;
    Problem::add_law => fn(&mut Problem, PowerLaw) -> LawId;
    Problem::add_task => fn(&mut Problem, Cost, f64, f64) -> usize;
    Problem::add_edge => fn(&mut Problem, usize, usize, f64);
    Problem::add_constant => fn(&mut Problem, f64);
    Problem::add_instance => fn(&mut Problem, &Instance, Box<dyn Fn(usize) -> Cost + Sync>) -> Result<(), Error>;
    Problem::solve => fn(&Problem, &slackwatt_tension::Options) -> Result<Solution, slackwatt_tension::Error>;
}

/// The energy of work 3 in time 2, by a solver crate and the types that it re-exports.
macro_rules! energy {
    ($solver:ident, $speeds:literal) => {{
        let text = concat!(r#"{"tasks": [{"id": "a", "work": 3}], "deadline": 2, "speeds": "#, $speeds, "}");
        let instance: $solver::Instance = $solver::model::Instance::from_json(text).unwrap();
        let solved: Result<$solver::Schedule, $solver::Error> = $solver::solve(&instance, &$solver::Options::default());
        (1e3 * solved.unwrap().energy).round() / 1e3
    }};
}

#[test]
fn each_solver_crate_is_enough_by_itself() {
    assert_eq!(energy!(continuous, r#"{"model": "continuous"}"#), 6.75);
    assert_eq!(energy!(vdd, r#"{"model": "vdd", "modes": [1, 2]}"#), 9.0);
    assert_eq!(energy!(discrete, r#"{"model": "discrete", "modes": [1, 2]}"#), 12.0);
    assert_eq!(energy!(approx, r#"{"model": "incremental", "min": 1, "max": 2, "step": 1}"#), 12.0);
}
