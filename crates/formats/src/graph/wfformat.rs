//! WfCommons WfFormat, versions 1.0 to 1.6. The layout tells the version, so `schemaVersion` may be missing.
//!
//! Up to 1.4 the tasks are `workflow.jobs` or `workflow.tasks`, carry their runtime, and refer to each other by name.
//! From 1.5 they are `workflow.specification.tasks`, refer to each other by id, and have their runtimes in
//! `workflow.execution.tasks`.

use foldhash::{HashMap, HashSet};
use serde::Deserialize;

use crate::graph::build::Builder;
use crate::graph::json;
use crate::text::quoted;
use crate::{Error, Note};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "a WfFormat object")]
struct File {
    schema_version: Option<serde_json::Value>,
    workflow: Workflow,
}

#[derive(Deserialize)]
#[serde(expecting = "a workflow")]
struct Workflow {
    #[serde(alias = "jobs")]
    tasks: Option<Vec<Task>>,
    specification: Option<Part>,
    execution: Option<Part>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object with tasks")]
struct Part {
    tasks: Vec<Task>,
}

#[derive(Deserialize)]
#[serde(expecting = "a task")]
struct Task {
    id: Option<String>,
    name: Option<String>,
    #[serde(rename = "runtimeInSeconds")]
    seconds: Option<f64>,
    runtime: Option<f64>,
    parents: Option<Vec<String>>,
    children: Option<Vec<String>>,
}

impl Task {
    fn key(&self, by_name: bool) -> Result<&str, Error> {
        let (id, name) = (self.id.as_deref(), self.name.as_deref());
        let key = if by_name { name.or(id) } else { id.or(name) };
        key.ok_or_else(|| Error::malformed(None, "a task has neither an id nor a name"))
    }

    fn runtime(&self) -> Option<f64> {
        self.seconds.or(self.runtime)
    }

    /// The parents and children, each with whether it is a parent.
    fn relatives(&self) -> impl Iterator<Item = (&str, bool)> {
        let parents = self.parents.iter().flatten().map(|id| (id.as_str(), true));
        parents.chain(self.children.iter().flatten().map(|id| (id.as_str(), false)))
    }
}

pub(crate) fn read(text: &str) -> Result<Builder, Error> {
    let File { schema_version, workflow } = json::parse(text)?;
    let (tasks, by_name) = match (&workflow.specification, &workflow.tasks) {
        (Some(specification), None) => (&specification.tasks, false),
        (None, Some(tasks)) => (tasks, names_are_keys(tasks)),
        _ => return Err(Error::malformed(None, "the workflow needs just one of jobs, tasks and specification")),
    };
    let executed = workflow.execution.iter().flat_map(|execution| &execution.tasks);
    let mut runtimes = HashMap::default();
    for task in executed.clone() {
        let id = task.key(by_name)?;
        if runtimes.insert(id, task.runtime()).is_some() {
            return Err(Error::malformed(None, format!("the execution lists task {} twice", quoted(id))));
        }
    }

    let mut builder = Builder::new("each task's runtime in seconds");
    builder.ignore("files and their sizes, core counts, and machines, as no order is recorded on them");
    builder.notes.extend(schema_version.as_ref().and_then(unknown_version));
    for task in tasks {
        let id = task.key(by_name)?;
        builder.add_task(id, runtimes.get(id).copied().flatten().or(task.runtime()), None)?;
    }
    for task in executed {
        builder.find(task.key(by_name)?, "execution's entry", None)?;
    }
    for (index, task) in tasks.iter().enumerate() {
        for (id, is_parent) in task.relatives() {
            let other = builder.get(id).ok_or_else(|| {
                let (task, role) = (quoted(&builder.draft.tasks[index].id), if is_parent { "parent" } else { "child" });
                Error::malformed(None, format!("task {task} has the {role} {}, an unknown task", quoted(id)))
            })?;
            builder.add_edge(if is_parent { (other, index) } else { (index, other) }, 0.0, 0.0)?;
        }
    }
    Ok(builder)
}

/// Whether tasks go by name, as before 1.5 they should. Some converters repeat names, and refer to ids instead.
fn names_are_keys(tasks: &[Task]) -> bool {
    let names: HashSet<_> = tasks.iter().filter_map(|task| task.name.as_deref()).collect();
    let mut references = tasks.iter().flat_map(Task::relatives);
    names.len() == tasks.len() && references.next().is_none_or(|(first, _)| names.contains(first))
}

fn unknown_version(version: &serde_json::Value) -> Option<Note> {
    let version = version.as_str().map_or_else(|| version.to_string(), str::to_owned);
    let mut parts = version.split('.');
    let is_known =
        matches!((parts.next(), parts.next()), (Some("1"), None | Some("0" | "1" | "2" | "3" | "4" | "5" | "6")));
    (!is_known).then(|| Note::warning(format!("schema version {} is read as one of 1.0 to 1.6", quoted(&version))))
}

#[cfg(test)]
mod tests {
    use crate::testing::{edges, imported, noted, refused, tasks};

    const SPECIFIED: &str = r#"{"schemaVersion": "1.5", "workflow": {
        "specification": {"tasks": [{"name": "same", "id": "a", "parents": [], "children": ["b"]},
                                    {"name": "same", "id": "b", "parents": ["a"], "children": []}]},
        "execution": {"tasks": [{"id": "b", "runtimeInSeconds": 2}, {"id": "a", "runtimeInSeconds": 1.5}]}}}"#;

    #[test]
    fn every_layout_gives_the_same_graph() {
        for text in [
            r#"{"workflow": {"jobs": [{"name": "a", "runtime": 1.5}, {"name": "b", "runtime": 2, "parents": ["a"]}]}}"#,
            r#"{"schemaVersion": 1.4, "workflow": {"tasks": [{"name": "a", "id": "b", "runtimeInSeconds": 1.5},
                {"name": "b", "id": "a", "runtimeInSeconds": 2, "parents": ["a"]}]}}"#,
            r#"{"workflow": {"tasks": [{"name": "x", "id": "a", "runtime": 1.5, "children": ["b"]},
                {"name": "y", "id": "b", "runtime": 2}]}}"#,
            SPECIFIED,
            &SPECIFIED.replace("\"1.5\"", "\"1.6\""),
        ] {
            let import = imported(text);
            assert_eq!([tasks(&import), edges(&import)], ["a=1.5 b=2", "a>b"]);
            assert!(!import.notes.iter().any(|note| note.is_warning));
        }
    }

    #[test]
    fn gaps_and_later_versions_get_a_warning() {
        let without_b = SPECIFIED.replace(r#"{"id": "b", "runtimeInSeconds": 2},"#, "");
        noted(&imported(&without_b).notes, r#"1 task has no recorded work, taken as 0: "b""#);
        noted(&imported(&SPECIFIED.replace("\"1.5\"", "\"1.10\"")).notes, r#"warning: schema version "1.10""#);
    }

    #[test]
    fn faults_are_named() {
        refused(&SPECIFIED.replace("[\"a\"]", "[\"z\"]"), r#"task "b" has the parent "z", an unknown task"#);
        refused(&SPECIFIED.replace("{\"id\": \"b\"", "{\"id\": \"a\""), r#"lists task "a" twice"#);
        refused(&SPECIFIED.replace("{\"id\": \"b\"", "{\"id\": \"z\""), r#"entry "z" is an unknown task"#);
        refused(&SPECIFIED.replace(": 2", ": \"soon\""), r#"line 4: column 70: invalid type: string "soon""#);
        refused(&SPECIFIED.replace("execution", "plan"), "no task has a runtime");
    }
}
