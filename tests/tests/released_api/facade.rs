//! `slackwatt`.

use std::error::Error as StdError;
use std::fmt::Display;

use slackwatt::model::{Infeasible, Mode, Verified, Violation};
use slackwatt::*;

traits! {
    Comparison => (Clone);
    Budgeted, Frontier => (Clone + PartialEq);
    FrontierSettings, SpeedChange => (Clone + Default + PartialEq);
    Method => (Copy + Default + Eq + Display);
    Undefined => (Clone + PartialEq + StdError);
    BudgetError => (Clone + PartialEq + StdError + From<Error>);
}

fields! {
    Budgeted { schedule: Schedule, proven: bool }
    Comparison { results: Vec<(Instance, Schedule)>, skipped: Vec<(Model, String)> }
    Frontier { points: Vec<Schedule>, infeasible: Vec<Infeasible>, least_energy: usize, least_energy_delay: usize }
    FrontierSettings { method: Method, keep_tasks: bool }
    SpeedChange { model: Option<Model>, modes: Option<Vec<Mode>>, min: Option<f64>, max: Option<f64>, step: Option<f64> }
    Undefined { model: Model, reason: String }
}
fields! { enum BudgetError: TooSmall { budget: f64, least: f64, deadline: Option<f64>, proven: bool } Solve { 0: Error } }

items! {
    Method::Auto, Method::ClosedForm, Method::InteriorPoint, Method::Search, Method::Reference => Method;
    Method::Approx { k: Some(1_u32) } => Method;
    Method::name => fn(Method) -> &'static str;
    Speeds::UNBOUNDED => model::Speeds;
    SpeedChange::to => fn(Model) -> SpeedChange;
    SpeedChange::apply => fn(&SpeedChange, &mut Draft) -> Result<(), Undefined>;
    verify => fn(&Instance, &Schedule) -> Result<Verified, Violation>;
    solve => fn(&Instance, &Options) -> Result<Schedule, Error>;
    solve_with => fn(&Instance, Method, &Options) -> Result<Schedule, Error>;
    compare => fn(&Instance, &Options) -> Result<Comparison, Error>;
    compare_with => fn(&Instance, &SpeedChange, Method, &Options) -> Result<Comparison, Error>;
    within_budget => fn(&Instance, f64, &Options) -> Result<Budgeted, BudgetError>;
    within_budget_with => fn(&Instance, f64, Method, &Options) -> Result<Budgeted, BudgetError>;
    frontier_deadlines => fn(&Instance, usize, Option<f64>, &Options) -> Result<Vec<f64>, Error>;
    frontier => fn(&Instance, &[f64], &Options) -> Result<Frontier, Error>;
    frontier_with => fn(&Instance, &[f64], &FrontierSettings, &Options) -> Result<Frontier, Error>;
}
