//! What the attributes of a graph's nodes and edges mean. DOT and node-link JSON have no notion of a task, so the
//! meaning lies in the attributes' names, and is the same in both.

mod graph;
mod names;

pub(crate) use graph::{Attribute, Attributes, Edge, Graph, Node};
pub(crate) use names::Owner;

use crate::graph::build::placement::{self, Placement};
use crate::graph::build::{Builder, DEFAULT_WORK_OFFER};
use crate::table::cycles_named;
use crate::text::{START_NAMES, WORK_NAMES, finite, listed, number, quoted, squash};
use crate::{Error, ReadOptions};

/// The key that each of a task's figures is read from, where the graph has one.
type Key = Option<&'static str>;

pub(crate) fn interpret(graph: &Graph, options: &ReadOptions) -> Result<Builder, Error> {
    let (mut builder, work) = choose_work(graph, options)?;
    let [release, deadline, period] = first_keys(graph, Owner::Node, [names::RELEASE, names::DEADLINE, names::PERIOD]);
    let [common_period] = first_keys(graph, Owner::Graph, [names::PERIOD]);
    let common_period = figure(&graph.attributes, common_period)?;
    for Node { id, line, attributes } in &graph.nodes {
        let task = builder.add_task(id, figure(attributes, work)?, Some(*line))?;
        builder.draft.tasks[task].release = figure(attributes, release)?.unwrap_or(0.0);
        builder.draft.tasks[task].deadline = figure(attributes, deadline)?;
        builder.set_period(task, figure(attributes, period)?.or(common_period).unwrap_or(0.0), Some(*line))?;
    }

    let [cost, fixed_delay] = first_keys(graph, Owner::Edge, [names::COST, names::FIXED_DELAY]);
    for Edge { ends, attributes } in &graph.edges {
        let delay = figure(attributes, fixed_delay)?.unwrap_or(0.0);
        if let Some(attribute) = fixed_delay.and_then(|key| attributes.get(key)).filter(|_| delay < 0.0) {
            return Err(Error::malformed(attribute.line, format!("the delay {delay} is negative")));
        }
        builder.add_edge(*ends, figure(attributes, cost)?.unwrap_or(0.0), delay)?;
    }

    let [top_speed] = first_keys(graph, Owner::Node, [names::TOP_SPEED]);
    builder.record.is_at_speed_one = top_speed.is_some();

    let mut used = vec![work, release, deadline, period, top_speed];
    if !options.discard_mapping {
        used.extend(keep_mapping(graph, &mut builder)?);
    }
    let needs_mapping = !options.discard_mapping && builder.draft.processors.is_none();
    report_unused(&mut builder, graph, Owner::Node, &used, needs_mapping);
    report_unused(&mut builder, graph, Owner::Edge, &[cost, fixed_delay], needs_mapping);
    if let [Some(key), None] = first_keys(graph, Owner::Graph, [names::DEADLINE, names::ENERGY])
        && let Some(Attribute { name, value, .. }) = graph.attributes.get(key)
    {
        builder.warn(format!("ignored the graph's {} of {}; --deadline sets one", quoted(name), quoted(value)));
    }
    Ok(builder)
}

/// Of each list of names, the first that is in use.
fn first_keys<const N: usize>(graph: &Graph, owner: Owner, lists: [&[&'static str]; N]) -> [Key; N] {
    lists.map(|keys| graph.present(owner, keys).first().map(|&(key, _)| key))
}

fn figure(attributes: &Attributes, key: Key) -> Result<Option<f64>, Error> {
    let Some(Attribute { name, value, line, .. }) = key.and_then(|key| attributes.get(key)) else { return Ok(None) };
    number(value, &name.escape_debug().to_string(), *line).map(Some)
}

/// A builder that says where the work comes from, and the key of that attribute.
fn choose_work(graph: &Graph, options: &ReadOptions) -> Result<(Builder, Key), Error> {
    if graph.nodes.is_empty() {
        return Err(Error::malformed(None, "the graph has no nodes"));
    }
    let on_offer = graph.present(Owner::Node, if options.work.is_some() { &[names::CHOSEN_WORK] } else { WORK_NAMES });
    let Some(&(key, spelling)) = on_offer.first() else {
        if options.default_work.is_some() && options.work.is_none() {
            return Ok((Builder::new("the default"), None));
        }
        let sought = options.work.as_deref().map_or("for its work, such as Weight or size".into(), quoted);
        let reason = match listed(graph.names(Owner::Node).iter().map(|(name, _)| name)).as_str() {
            "" => format!("no node has an attribute {sought}; they have none at all; {DEFAULT_WORK_OFFER}"),
            offered => format!("no node has an attribute {sought}; they have {offered}; {DEFAULT_WORK_OFFER}"),
        };
        return Err(Error::UnclearWork { line: None, reason });
    };
    let mut builder = Builder::new(&format!("each node's {}", quoted(spelling)));
    builder.record.cycles_per_unit = cycles_named(spelling);
    if on_offer.len() > 1 {
        let others = listed(on_offer[1..].iter().map(|(_, spelling)| spelling));
        builder.warn(format!("the nodes also have {others}, which could be the work instead; --work NAME picks one"));
    }
    Ok((builder, Some(key)))
}

/// Maps the tasks as the nodes say, and returns the keys that were read for it.
fn keep_mapping(graph: &Graph, builder: &mut Builder) -> Result<[Key; 3], Error> {
    let [processor, start, order] = first_keys(graph, Owner::Node, [names::PROCESSOR, START_NAMES, names::ORDER]);
    let mut placements = Vec::with_capacity(graph.nodes.len());
    for Node { attributes, line, .. } in &graph.nodes {
        // Schedulers write -1 for a task that they have not placed.
        let placed = |key| Ok::<_, Error>(figure(attributes, key)?.filter(|&value| value != -1.0));
        let processor = processor.and_then(|key| attributes.get(key)).map(|found| found.value.trim());
        let processor = processor.filter(|&id| finite(id) != Some(-1.0));
        placements.push(Placement { processor, start: placed(start)?, order: placed(order)?, line: *line });
    }
    placement::apply(builder, &placements)?;
    if processor.is_some() && start.is_none() && order.is_none() {
        builder.warn("the nodes have a processor, but neither a Start nor an order");
    }
    Ok([processor, start, order])
}

/// Names the attributes that were left out: with a warning where that could change the answer, or else in a note.
fn report_unused(builder: &mut Builder, graph: &Graph, owner: Owner, used: &[Key], needs_mapping: bool) {
    let noun = if matches!(owner, Owner::Node) { "node" } else { "edge" };
    let mut harmless = Vec::new();
    let is_left_out = |key: &'static str| !used.contains(&Some(key)) && !graph.present(owner, &[key]).is_empty();
    for (name, _) in graph.names(owner).into_iter().filter(|(_, key)| key.is_none_or(is_left_out)) {
        match names::way_to_use(owner, &squash(name), needs_mapping) {
            Some(way) => builder.warn(format!("ignored the {noun} attribute {}; {way}", quoted(name))),
            None => harmless.push(name),
        }
    }
    if !harmless.is_empty() {
        builder.ignore(&format!("the {noun} attributes {}", listed(harmless)));
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{edges, imported, noted, quiet, refused, tasks};
    use crate::{ReadOptions, read};

    #[test]
    fn rd_gens_attributes_are_read() {
        let import = imported(
            "digraph { 0 [execution_time=4, period=40, offset=2]; 1 [execution_time=6, end_to_end_deadline=30]
                       0 -> 1 [communication_time=3] }",
        );
        assert_eq!([tasks(&import), edges(&import)], ["0=4 1=6", "0>1+3"]);
        assert_eq!((import.draft.tasks[0].release, import.draft.tasks[1].deadline), (2.0, Some(30.0)));
        noted(&import.notes, "warning: ignored the periods, so each task runs once; --periodic");
    }

    #[test]
    fn what_could_change_the_answer_is_left_out_with_a_warning() {
        for (statement, words) in [
            ("a [due=3]", r#"warning: ignored the node attribute "due"; a task's latest finish is named Deadline"#),
            ("a [arrival_time=3]", "is named Release"),
            ("a [core=3]", "is named Processor"),
            ("a -> b [latency=3]", r#"warning: ignored the edge attribute "latency"; a delay between processors"#),
            ("a -> b [Weight=1, comm_time=3]", r#"warning: ignored the edge attribute "comm_time""#),
            ("a; deadline=9", r#"warning: ignored the graph's "deadline" of "9"; --deadline sets one"#),
            ("a; graph [Period=9]", "warning: ignored the periods"),
        ] {
            noted(&imported(&format!("digraph {{ node [Weight=1]; {statement} }}")).notes, words);
        }
        quiet(&imported(r#"digraph { node [Weight=1, shape=box]; a -> b [comment=x]; subgraph { period=3 } }"#).notes);
    }

    #[test]
    fn the_default_work_stands_in_for_what_is_missing() {
        let options = ReadOptions { default_work: Some(2.0), ..ReadOptions::default() };
        for (text, expected) in [("digraph { a -> b }", "a=2 b=2"), ("digraph { a [Weight=0]; b }", "a=0 b=2")] {
            let import = read(text, &options).unwrap();
            assert_eq!(tasks(&import), expected);
            quiet(&import.notes);
        }
        refused("digraph { a -> b }", "--default-work W");
    }
}
