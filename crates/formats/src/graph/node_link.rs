//! networkx's node-link JSON: `nodes` with an `id`, and `edges` or `links` with a `source` and a `target`.
//! Every other key is an attribute, and means what it does in DOT.

use std::borrow::Cow;
use std::fmt;
use std::rc::Rc;

use foldhash::HashMap;
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::Value;

use crate::graph::attributed::{self, Attribute, Attributes, Edge, Graph, Node, Owner};
use crate::graph::build::Builder;
use crate::graph::json;
use crate::text::{line_feeds, quoted};
use crate::{Error, ReadOptions};

#[derive(Deserialize)]
#[serde(expecting = "a node-link graph")]
struct File<'a> {
    directed: Option<bool>,
    #[serde(default, borrow)]
    graph: Object<'a>,
    #[serde(borrow)]
    nodes: Vec<Object<'a>>,
    #[serde(alias = "links", borrow)]
    edges: Vec<Object<'a>>,
}

pub(crate) fn read(text: &str, options: &ReadOptions) -> Result<Builder, Error> {
    let file: File = json::parse(text)?;
    if file.directed == Some(false) {
        return Err(Error::malformed(None, "the graph is undirected, but a task graph is a DiGraph"));
    }
    let mut graph = Graph::new(options);
    graph.attributes = file.graph.into_attributes(&mut graph, Owner::Graph, &mut Lines::new(text))?;

    let mut lines = Lines::new(text);
    let mut index_of = HashMap::default();
    for (index, mut node) in file.nodes.into_iter().enumerate() {
        let line = lines.of_object(&node);
        let id = node.take("id").ok_or_else(|| Error::malformed(line, format!("node {index} has no id")))?;
        index_of.insert(id.clone(), index);
        let attributes = node.into_attributes(&mut graph, Owner::Node, &mut lines)?;
        graph.nodes.push(Node { id: id.into(), line, attributes });
    }

    let mut lines = Lines::new(text);
    for mut edge in file.edges {
        let line = lines.of_object(&edge);
        let mut end = |role: &str| {
            let id = edge.take(role).ok_or_else(|| Error::malformed(line, format!("an edge has no {role}")))?;
            let unknown = || Error::malformed(line, format!("the {role} {} is an unknown node", quoted(&id)));
            index_of.get(&id).copied().ok_or_else(unknown)
        };
        let ends = (end("source")?, end("target")?);
        // It tells the parallel edges of a multigraph apart.
        edge.take("key");
        let attributes = edge.into_attributes(&mut graph, Owner::Edge, &mut lines)?;
        graph.edges.push(Edge { ends, attributes });
    }
    attributed::interpret(&graph, options)
}

/// A JSON object, whose keys point into the text unless they have an escape.
#[derive(Default)]
struct Object<'a>(Vec<(Key<'a>, Value)>);

#[derive(Deserialize)]
struct Key<'a>(#[serde(borrow)] Cow<'a, str>);

impl<'a> Object<'a> {
    fn take(&mut self, name: &str) -> Option<String> {
        let position = self.0.iter().position(|(key, _)| key.0 == name)?;
        as_text(self.0.remove(position).1)
    }

    fn into_attributes(self, graph: &mut Graph<'a>, owner: Owner, lines: &mut Lines) -> Result<Attributes<'a>, Error> {
        let mut attributes = Attributes::default();
        for (Key(name), value) in self.0 {
            if let Some((key, value)) = graph.key(owner, name.clone()).and_then(|key| Some((key, as_text(value)?))) {
                let line = lines.of(&name);
                attributes.set(Rc::new(Attribute { key, name, value: value.into(), line }))?;
            }
        }
        Ok(attributes)
    }
}

/// A string as it stands, and any other value as JSON. A node may be a number or a tuple.
fn as_text(value: Value) -> Option<String> {
    match value {
        Value::Null => None,
        Value::String(text) => Some(text),
        other => Some(other.to_string()),
    }
}

impl<'de: 'a, 'a> Deserialize<'de> for Object<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Object::default())
    }
}

impl<'de: 'a, 'a> Visitor<'de> for Object<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut object: A) -> Result<Self, A::Error> {
        while let Some(entry) = object.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}

/// Finds the lines of keys that are asked for in the order of the text.
struct Lines<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Lines<'a> {
    fn new(text: &'a str) -> Self {
        Lines { rest: text, line: 1 }
    }

    /// The line of `key`, or that of the last key found if this one is no part of the text.
    fn of(&mut self, key: &str) -> usize {
        let offset = key.as_ptr().addr().wrapping_sub(self.rest.as_ptr().addr());
        if let Some((passed, rest)) = self.rest.split_at_checked(offset) {
            self.line += line_feeds(passed.as_bytes());
            self.rest = rest;
        }
        self.line
    }

    fn of_object(&mut self, object: &Object) -> usize {
        object.0.first().map_or(self.line, |(key, _)| self.of(&key.0))
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{edges, imported, mapping, quiet, refused, tasks};

    const GRAPH: &str = r#"{"directed": true, "multigraph": true, "graph": {"name": "g"},
        "nodes": [{"weight": 4, "id": 0, "Processor": "P", "Start": 0, "pos": [1, 2]},
                  {"id": [1, "x"], "weight": "6", "Processor": 7, "Start": 5, "deadline": null}],
        "links": [{"source": 0, "target": [1, "x"], "key": 0, "weight": 1.5}]}"#;

    #[test]
    fn attributes_mean_what_they_do_in_dot() {
        for text in [GRAPH.to_owned(), GRAPH.replace("links", "edges")] {
            let import = imported(&text);
            assert_eq!([tasks(&import), edges(&import)], [r#"0=4 [1,"x"]=6"#, r#"0>[1,"x"]+1.5"#]);
            assert_eq!(mapping(&import), r#"P: 0; 7: [1,"x"]"#);
            quiet(&import.notes);
        }
        assert_eq!(tasks(&imported(r#"{"edges": [], "nodes": [{"id": "a", "work": 1}]}"#)), "a=1");
    }

    #[test]
    fn faults_name_their_line() {
        refused(&GRAPH.replace(r#""6""#, "[6]"), r#"line 3: weight is "[6]", which is not a finite number"#);
        refused(&GRAPH.replace(r#""source": 0"#, r#""source": 9"#), r#"line 4: the source "9" is an unknown node"#);
        refused(&GRAPH.replace(r#""id": 0"#, r#""name": 0"#), "line 2: node 0 has no id");
        refused(&GRAPH.replace(r#""directed": true"#, r#""directed": false"#), "undirected");
        refused(&GRAPH.replace("links", "adjacency"), "missing field `edges`");
    }
}
