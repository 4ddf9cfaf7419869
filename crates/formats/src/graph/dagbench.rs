//! The JSON of DAGBench and SAGA: a `task_graph` of tasks with a `cost` and dependencies with a `size` of data, and a
//! `network` of machines and links with a `speed`.

use serde::Deserialize;

use crate::graph::build::Builder;
use crate::graph::json;
use crate::{Error, Note};

#[derive(Deserialize)]
#[serde(expecting = "a DAGBench object")]
struct File {
    task_graph: TaskGraph,
    #[serde(default)]
    network: Network,
}

#[derive(Deserialize)]
#[serde(expecting = "a task graph")]
struct TaskGraph {
    tasks: Vec<Task>,
    dependencies: Vec<Dependency>,
}

#[derive(Deserialize)]
#[serde(expecting = "a task")]
struct Task {
    name: String,
    cost: Option<f64>,
}

#[derive(Deserialize)]
#[serde(expecting = "a dependency")]
struct Dependency {
    source: String,
    target: String,
    size: Option<f64>,
}

#[derive(Default, Deserialize)]
#[serde(default, expecting = "a network")]
struct Network {
    nodes: Vec<Machine>,
    edges: Vec<Link>,
}

#[derive(Deserialize)]
#[serde(expecting = "a machine")]
struct Machine {
    speed: Option<f64>,
}

#[derive(Deserialize)]
#[serde(expecting = "a link")]
struct Link {
    source: String,
    target: String,
    speed: Option<f64>,
}

pub(crate) fn read(text: &str) -> Result<Builder, Error> {
    let File { task_graph, network } = json::parse(text)?;
    let mut builder = Builder::new("each task's cost");
    for task in &task_graph.tasks {
        builder.add_task(&task.name, task.cost, None)?;
    }
    let has_data = task_graph.dependencies.iter().any(|dependency| dependency.size > Some(0.0));
    let link_speed = if has_data { link_speed(&network, &mut builder) } else { None };
    for Dependency { source, target, size } in &task_graph.dependencies {
        let ends = (builder.find(source, "source", None)?, builder.find(target, "target", None)?);
        builder.add_edge(ends, size.zip(link_speed).map_or(0.0, |(size, speed)| size / speed), 0.0)?;
    }
    if network.nodes.iter().any(|machine| machine.speed.is_some_and(|speed| speed != 1.0)) {
        builder.warn("ignored the machines' speeds; --max-speed sets that of like ones, and --cores takes unlike ones");
    }
    Ok(builder)
}

/// The speed at which data goes between two machines: the one that gives the mean time over all links.
fn link_speed(network: &Network, builder: &mut Builder) -> Option<f64> {
    let between_machines = network.edges.iter().filter(|link| link.source != link.target);
    let speeds: Vec<f64> = between_machines.filter_map(|link| link.speed).filter(|&speed| speed > 0.0).collect();
    let Some(&first) = speeds.first() else {
        builder.warn("ignored the sizes of the data; a link with a speed in network.edges turns them into delays");
        return None;
    };
    if speeds.iter().all(|&speed| speed == first) {
        builder.notes.push(Note::info(format!("took each size over the links' speed of {first} as the edge's weight")));
        return Some(first);
    }
    let mean = speeds.len() as f64 / speeds.iter().map(|speed| speed.recip()).sum::<f64>();
    builder
        .warn(format!("the links differ in speed, so an edge's weight is its size over their harmonic mean, {mean}"));
    Some(mean)
}

#[cfg(test)]
mod tests {
    use crate::testing::{edges, imported, noted, quiet, refused, tasks};

    const FILE: &str = r#"{"name": "n", "task_graph": {"tasks": [{"name": "a", "cost": 1}, {"name": "b", "cost": 2}],
            "dependencies": [{"source": "a", "target": "b", "size": 12}]},
        "network": {"nodes": [{"name": "X", "speed": 1.0}], "edges": [{"source": "X", "target": "X", "speed": 1e9},
            {"source": "X", "target": "Y", "speed": 4}, {"source": "X", "target": "Z", "speed": 4.0}]}}"#;

    #[test]
    fn a_size_over_the_links_speed_is_a_delay() {
        let import = imported(FILE);
        assert_eq!([tasks(&import), edges(&import)], ["a=1 b=2", "a>b+3"]);
        quiet(&import.notes);
        refused(&FILE.replace(r#""target": "b""#, r#""target": "c""#), r#"the target "c" is an unknown task"#);
    }

    #[test]
    fn a_network_that_is_not_uniform_gets_a_warning() {
        let unlike = imported(&FILE.replace("4.0", "1").replace("1.0", "2"));
        assert_eq!(edges(&unlike), "a>b+7.5");
        noted(&unlike.notes, "warning: the links differ in speed");
        noted(&unlike.notes, "warning: ignored the machines' speeds");
        noted(&imported(&FILE.replace("network", "other")).notes, "warning: ignored the sizes of the data");
    }
}
