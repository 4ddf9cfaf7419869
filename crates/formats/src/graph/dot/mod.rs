//! Graphviz DOT. What the attributes mean is in [`attributed`].
//!
//! The parser is this crate's own, because the messages need lines and the depth of nesting needs a limit.

mod lex;
mod parse;
mod ports;

pub(crate) use lex::skip_comments;
pub(crate) use parse::opens_graph;

use crate::graph::attributed;
use crate::graph::build::Builder;
use crate::{Error, ReadOptions};

pub(crate) fn read(text: &str, options: &ReadOptions) -> Result<Builder, Error> {
    let (graph, merged) = parse::parse(text, options)?;
    let mut builder = attributed::interpret(&graph, options)?;
    let oddity = "colons after its id that DOT takes for ports, so that ids not in double quotes merge";
    builder.notes.extend(merged.warning("node", oddity));
    Ok(builder)
}

#[cfg(test)]
mod tests {
    use crate::testing::{edges, imported, mapping, noted, quiet, refused, tasks, with_work};

    #[test]
    fn a_schedule_keeps_its_order_and_pays_only_for_crossing_edges() {
        let import = imported(
            r#"digraph "out" { graph ["Total length"=9]
                a -> b [Weight=7]; a -> c [Weight=2]
                b [Weight=3, Processor=1, "Start time"=2, "Finish time"=5]
                a [Weight=2, Processor=1, "Start time"=0]
                c [Weight=5, Processor=0, "Start time"=4] }"#,
        );
        assert_eq!([tasks(&import), edges(&import), mapping(&import)], ["a=2 b=3 c=5", "a>b a>c+2", "0: c; 1: a b"]);
        noted(&import.notes, r#"ignored the node attributes "Finish time""#);
    }

    #[test]
    fn sizes_are_work_on_nodes_and_no_delay_on_edges() {
        let import = imported(
            "// generated\ndigraph G {\n root [performer=0 order=1] 1 [size=\"1e9\" performer=\"1\" order=\"2\"]
             2 [size=4 performer=1 order=1] root->1 [size =\"-1\"] root->1 root->2 [size=8] }",
        );
        assert_eq!(tasks(&import), "root=0 1=1000000000 2=4");
        assert_eq!([edges(&import), mapping(&import)], ["root>1 root>2", "0: root; 1: 2 1"]);
        noted(&import.notes, r#"warning: 1 task has no recorded work, taken as 0: "root" on line 3"#);
        noted(&import.notes, r#"ignored the edge attributes "size""#);
        refused("digraph { node [size=1 performer=0 order=1] a b }", r#"task "b" has the same order"#);
    }

    #[test]
    fn a_mapping_without_an_order_gets_a_warning() {
        let import = imported("digraph { node [Weight=1, Processor=0] b a }");
        assert_eq!(mapping(&import), "0: b a");
        noted(&import.notes, "warning: the nodes have a processor, but neither a Start nor an order");
    }

    #[test]
    fn defaults_reach_only_later_nodes_of_their_own_subgraph() {
        let import = imported(
            "digraph { early; NODE [Weight=1]; a; subgraph s { node [Weight=2]; b; a; { c } } d; early
                       subgraph s { e } a [Weight=8][Weight=9]; edge [Weight=4]; a -> b; b -> c [Weight=\"\"] }",
        );
        assert_eq!([tasks(&import), edges(&import)], ["early=0 a=9 b=2 c=2 d=1 e=2", "a>b+4 b>c"]);
    }

    #[test]
    fn chains_lists_and_subgraphs_stand_for_all_their_edges() {
        let import = imported(
            "digraph { rankdir=LR; node [Weight=1]; a:out:s -> { b { c } } -> d:n [Weight=2]
                       subgraph s { e } subgraph s { f } -> g, h }",
        );
        assert_eq!(edges(&import), "a>b+2 a>c+2 b>d+2 c>d+2 e>g e>h f>g f>h");
    }

    #[test]
    fn ids_that_a_colon_merges_get_a_warning() {
        for body in ["load:1 [Weight=4]; load:2 [Weight=6]", "node [Weight=1]; load:1 -> x; load:2 -> x"] {
            noted(&imported(&format!("digraph {{ {body} }}")).notes, r#"not in double quotes merge: "load""#);
        }
        for body in [r#""load:1" -> "load:2""#, "a [shape=record]; a:left -> b; a:right -> c", "a:n -> b; a:s -> c"] {
            quiet(&imported(&format!("digraph {{ node [Weight=1]; {body} }}")).notes);
        }
    }

    #[test]
    fn a_repeated_edge_waits_longest_unless_the_graph_is_strict() {
        let body = "digraph { node [Weight=1] a -> b [Weight=5] a -> b [Weight=2] }";
        assert_eq!([edges(&imported(body)), edges(&imported(&format!("strict {body}")))], ["a>b+5", "a>b+2"]);
    }

    #[test]
    fn every_kind_of_id_is_read() {
        let import = imported(
            "digraph { /* } */ \"a \\\"b\" + \"c\\\nd\" [Weight=1e-3, label=<<b>]</b>>] # }\n
               <x> [Weight=.5] \"x\" -> Ünï_1 [label=\"// \\n\"] -2.5 [Weight=\" 2 \"] \"node\" [Weight=-4] }",
        );
        assert_eq!(tasks(&import), "a \"bcd=0.001 x=0.5 Ünï_1=0 -2.5=2 node=0");
    }

    #[test]
    fn the_work_can_be_chosen() {
        let text = "digraph { a [Weight=1, size=2, flops=3, Processor=-1] }";
        noted(&imported(text).notes, r#"warning: the nodes also have "size""#);
        assert_eq!(tasks(&with_work(text, "FLOPS")), "a=3");
        refused("digraph { a [flops=3] }", r#"such as Weight or size; they have "flops""#);
    }

    #[test]
    fn faults_name_their_line() {
        refused("digraph {\n a [Weight=\"1,5\"] }", r#"line 2: Weight is "1,5", which is not a finite number"#);
        refused("digraph {\r a [Weight=1,5] }", r#"line 2: expected = after the attribute "5""#);
        refused("digraph { a [Weight=1 weight=2] }", r#""Weight" and "weight" disagree"#);
        refused("digraph { task-1 }", r#""task-1" is no name or number"#);
        refused("digraph {\n\n a [label=\"x] }", "line 3: the string that opens here is never closed");
        refused("digraph { a [Weight=1]", "found the end of the file");
        refused("digraph { a } digraph { b }", "after one graph");
        refused("graph { a -- b }", "undirected");
        refused("digraph { a -- b }", "no direction");
    }

    #[test]
    fn deep_nesting_and_an_explosion_of_edges_are_refused() {
        refused(&format!("digraph {}", "{".repeat(100_000)), "more levels of nesting than the limit of 100");
        let crowd: String = (0..4000).map(|node| format!("{node} ")).collect();
        refused(&format!("digraph {{ {{ {crowd} }} -> {{ {crowd} }} }}"), "more edges than the limit");
    }
}
