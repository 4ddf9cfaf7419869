//! `slackwatt-model`.

use std::collections::BTreeMap;
use std::error::Error as StdError;
use std::fmt::Display;
use std::hash::Hash;
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use petgraph::graph::DiGraph;
use serde::Serialize;
use serde::de::DeserializeOwned;
use slackwatt_model::*;

traits! {
    ExecutionGraph => ();
    Instance => (Clone + Serialize);
    Options => (Clone + Default);
    Draft, Task, Load, Processor, CycleStep, Menu, Speeds => (Clone + PartialEq);
    Edge, Choice, Progress, PowerStep, Mode, Verified => (Copy + PartialEq);
    Measurement, Schedule, Run, Segment => (Clone + PartialEq + Serialize + DeserializeOwned);
    Stats => (Clone + Default + PartialEq + Serialize + DeserializeOwned);
    Power => (Copy + Default + PartialEq + Serialize + DeserializeOwned);
    Status => (Copy + Default + Eq + Serialize + DeserializeOwned);
    Model => (Copy + Eq + Hash + Display + FromStr<Err = String> + Serialize + DeserializeOwned);
    Infeasible, InstanceError, Violation => (Clone + PartialEq + StdError);
    Error => (Clone + PartialEq + StdError + From<Infeasible>);
    JsonError => (Clone + PartialEq + StdError + From<InstanceError>);
}

fields! {
    Draft {
        tasks: Vec<Task>, edges: Vec<Edge>, processors: Option<Vec<Processor>>, model: Model, speeds: Speeds,
        power: Power, profiles: BTreeMap<String, Vec<Measurement>>, deadline: Option<f64>
    }
    Task { id: String, load: Load, release: f64, deadline: Option<f64> }
    Edge { from: usize, to: usize, delay: f64 }
    Processor { id: String, tasks: Vec<usize>, speeds: Option<Speeds> }
    Measurement { time: f64, energy: f64, label: Option<String> }
    Mode { speed: f64, power: Option<f64> }
    Power { static_power: f64, coefficient: f64, exponent: f64, idle: f64 }
    Choice { time: f64, cost: f64, index: usize }
    Options { gap: f64, time_limit: Option<Duration>, seed: u64 }
    Progress { energy: f64, lower_bound: f64, elapsed: Duration }
    Schedule {
        version: u32, model: Model, method: String, status: Status, deadline: f64, makespan: f64, energy: f64,
        lower_bound: f64, full_speed_energy: Option<f64>, guaranteed_ratio: Option<f64>, stats: Stats, tasks: Vec<Run>
    }
    Run { id: String, processor: String, start: f64, finish: f64, energy: f64, segments: Vec<Segment> }
    Segment { speed: Option<f64>, option: Option<usize>, label: Option<String>, duration: f64 }
    Stats { seconds: f64, iterations: Option<u64>, phases: BTreeMap<String, f64> }
    PowerStep { start: f64, end: f64, power: f64 }
    Verified { energy: f64, makespan: f64, deadline: f64 }
    Violation { task: Option<String>, message: String }
    Infeasible { deadline: f64, task: Option<String>, shortest: f64, critical_path: Vec<String> }
    CycleStep { from: String, to: String, processor: Option<String> }
}
fields! { enum Load: Work { 0: f64 } Profile { 0: String } }
fields! { enum Model: Continuous {} Vdd {} Discrete {} Incremental {} }
fields! { enum Status: Optimal {} Feasible {} }
fields! { enum JsonError:
    Syntax { line: usize, column: usize, message: String } NewerVersion { 0: u64 } Instance { 0: InstanceError }
}
fields! { enum Error:
    Infeasible { 0: Infeasible } NoDeadline {} Unsupported { method: &'static str, reason: String } Numerical { 0: String }
}
fields! { enum InstanceError:
    Cycle { 0: Vec<CycleStep> } UnknownTask { place: String, task: String } RepeatedTask { 0: String }
    RepeatedProcessor { 0: String } UnmappedTask { 0: String } MappedTwice { task: String, first: String, second: String }
    BadNumber { place: String, value: f64, expected: &'static str } Invalid { place: String, reason: String }
}

items! {
    FORMAT_VERSION => u32;
    TOLERANCE => f64;
    MAX_MODES => usize;
    verify => fn(&Instance, &Schedule) -> Result<Verified, Violation>;

    Draft::new => fn(Model, Speeds) -> Draft;
    Draft::from_json, Draft::from_json_without_mapping => fn(&str) -> Result<Draft, JsonError>;
    Draft::add_task => fn(&mut Draft, String, f64) -> usize;
    Draft::add_edge => fn(&mut Draft, usize, usize);
    Draft::add_processor => fn(&mut Draft, String, Vec<usize>) -> &mut Processor;
    Draft::build => fn(Draft) -> Result<Instance, InstanceError>;
    Task::new => fn(&'static str, f64) -> Task;
    Task::profiled => fn(&'static str, String) -> Task;
    Task::work => fn(&Task) -> Option<f64>;
    Edge::new => fn(usize, usize, f64) -> Edge;
    Measurement::new => fn(f64, f64) -> Measurement;
    Measurement::labelled => fn(f64, f64, String) -> Measurement;

    Model::ALL => &[Model];
    Model::name => fn(Model) -> &'static str;
    Speeds::UNBOUNDED, Speeds::Range { min: 0.0, max: 1.0 }, Speeds::Modes(Vec::new()) => Speeds;
    Speeds::Steps { min: 1.0, max: 2.0, step: 1.0 } => Speeds;
    Speeds::up_to => fn(f64) -> Speeds;
    Speeds::modes => fn([f64; 2]) -> Speeds;
    Speeds::to_modes => fn(&Speeds) -> Vec<Mode>;
    Speeds::bounds => fn(&Speeds) -> Option<(f64, f64)>;
    Mode::new => fn(f64) -> Mode;
    Mode::measured => fn(f64, f64) -> Mode;
    Mode::draw => fn(&Mode, &Power) -> f64;
    Power::at => fn(&Power, f64) -> f64;
    Menu::choices, Menu::hull => fn(&Menu) -> &[Choice];

    Instance::from_json => fn(&str) -> Result<Instance, JsonError>;
    Instance::to_json => fn(&Instance) -> String;
    Instance::with_deadline => fn(&Instance, f64) -> Result<Instance, InstanceError>;
    Instance::to_draft => fn(&Instance) -> Draft;
    Instance::to_petgraph => fn(&Instance) -> DiGraph<&Task, f64>;
    Instance::model => fn(&Instance) -> Model;
    Instance::power => fn(&Instance) -> &Power;
    Instance::deadline, Instance::full_speed_makespan, Instance::full_speed_energy => fn(&Instance) -> Option<f64>;
    Instance::tasks => fn(&Instance) -> &[Task];
    Instance::edges => fn(&Instance) -> &[Edge];
    Instance::processors => fn(&Instance) -> Option<&[Processor]>;
    Instance::processor_count => fn(&Instance) -> usize;
    Instance::processor_of => fn(&Instance, usize) -> usize;
    Instance::processor_id => fn(&Instance, usize) -> &str;
    Instance::speeds_of => fn(&Instance, usize) -> &Speeds;
    Instance::profile_of => fn(&Instance, usize) -> Option<&[Measurement]>;
    Instance::graph, Instance::reduced_graph => fn(&Instance) -> &ExecutionGraph;
    Instance::menus => fn(&Instance) -> &[Menu];
    Instance::menu => fn(&Instance, usize) -> Option<(usize, f64)>;
    Instance::segment => fn(&Instance, usize, &Choice, f64) -> Segment;
    Instance::segment_power => fn(&Instance, usize, &Segment) -> Option<f64>;
    Instance::earliest_starts => fn(&Instance, Box<dyn Fn(usize) -> f64>) -> Vec<f64>;
    Instance::due, Instance::shortest_duration => fn(&Instance, usize) -> f64;
    Instance::idle_energy => fn(&Instance) -> f64;
    Instance::feasible_deadline => fn(&Instance) -> Result<f64, Error>;
    ExecutionGraph::task_count, ExecutionGraph::arc_count => fn(&ExecutionGraph) -> usize;

    Options::with_gap => fn(Options, f64) -> Options;
    Options::with_time_limit => fn(Options, Duration) -> Options;
    Options::with_seed => fn(Options, u64) -> Options;
    Options::with_progress => fn(Options, Box<dyn Fn(&Progress) + Send + Sync>) -> Options;
    Options::without_progress => fn(Options) -> Options;
    Options::with_cancel => fn(Options, Arc<AtomicBool>) -> Options;
    Options::should_stop => fn(&Options, Duration) -> bool;
    Options::report => fn(&Options, f64, f64, Duration);
    Progress::gap => fn(&Progress) -> f64;

    Schedule::assemble => fn(&Instance, &str, Box<dyn FnMut(usize) -> Vec<Segment>>, f64, &Options) -> Result<Schedule, Error>;
    Schedule::from_json => fn(&str) -> Result<Schedule, JsonError>;
    Schedule::to_json => fn(&Schedule) -> String;
    Schedule::gap => fn(&Schedule) -> f64;
    Schedule::power_over_time => fn(&Schedule, &Instance) -> Result<Vec<PowerStep>, Violation>;
    Run::duration => fn(&Run) -> f64;
    Segment::at_speed => fn(f64, f64) -> Segment;
    Segment::of_option => fn(usize, Option<String>, f64) -> Segment;
}

#[test]
fn a_petgraph_graph_goes_in_and_its_arcs_come_out() {
    let mut given = DiGraph::<&str, f64, u8>::default();
    let (a, b) = (given.add_node("a"), given.add_node("b"));
    given.add_edge(a, b, 0.5);
    let draft = Draft::from_petgraph(Model::Continuous, Speeds::UNBOUNDED, &given, |&id| Task::new(id, 1.0), |&d| d);
    let instance = draft.build().unwrap();

    let graph = instance.graph();
    assert!(graph.arcs().clone().eq([(0, 1, 0.5)]));
    assert!(graph.successors(0).clone().eq([(1, 0.5)]) && graph.successors(0).len() == 1);
    assert!(graph.predecessors(1).clone().eq([(0, 0.5)]) && graph.predecessors(1).len() == 1);
    assert!(graph.topological_order().clone().rev().eq([1, 0]) && graph.topological_order().len() == 2);
}
