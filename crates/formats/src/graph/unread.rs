//! Well-known formats that are not read. Each is named, with what to do about it.

use crate::Error;

/// The error for `head`, the opening of a file past its comments, if it is in such a format.
pub(crate) fn by_opening(head: &str) -> Option<Error> {
    let mut lines = head.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
    let first = lines.clone().next()?;
    let mut words = head.split(|letter: char| letter.is_whitespace() || letter == '[').filter(|word| !word.is_empty());
    let has = |marks: &[&str]| marks.iter().any(|mark| head.contains(mark));

    let reason = if has(&["/dts-v1/", "opp-hz = ", "operating-points = ", "compatible = \""]) {
        "this is a device tree, which is not read; put its frequencies and voltages in a table for --speed-table".into()
    } else if matches!(words.next(), Some("graph" | "Creator")) && head.contains('[') && words.any(|w| w == "node") {
        through_networkx("GML", "read_gml")
    } else if first.to_ascii_lowercase().starts_with("*vertices") || first.starts_with("*Network") {
        through_networkx("Pajek", "read_pajek")
    } else if ["flowchart ", "graph TD", "graph TB", "graph LR"].iter().any(|opening| first.starts_with(opening)) {
        "this is a Mermaid chart, which is not read; write it as a DOT digraph, with -> for each arrow".into()
    } else if first == "---" || first.starts_with("%YAML") || lines.by_ref().take(3).all(is_yaml) {
        "this is YAML, which is not read; save a node-link graph as JSON, and any other as a table of tasks".into()
    } else {
        return None;
    };
    Some(Error::malformed(None, reason))
}

/// What to say of XML whose root element is `name`, if that is such a format's.
pub(crate) fn by_root_element(name: &str) -> Option<String> {
    match name {
        "graphml" => Some(through_networkx("GraphML", "read_graphml")),
        "gexf" => Some(through_networkx("GEXF", "read_gexf")),
        "sdf3" => Some("this is an SDF3 dataflow graph, which is not read; write its firings as a DOT digraph".into()),
        _ => None,
    }
}

fn through_networkx(format: &str, reader: &str) -> String {
    format!(
        "this is {format}, which is not read; networkx turns it into node-link JSON, which is: \
         json.dump(nx.node_link_data(nx.{reader}(path)), file)"
    )
}

/// Whether `line` is `key:`, `key: value` or an item of a list.
fn is_yaml(line: &str) -> bool {
    let is_key = |key: &str| !key.is_empty() && key.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c));
    let has_key =
        line.split_once(':').is_some_and(|(key, rest)| is_key(key) && (rest.is_empty() || rest.starts_with(' ')));
    has_key || line.starts_with("- ")
}

#[cfg(test)]
mod tests {
    use crate::testing::{imported, refused, tasks};

    #[test]
    fn each_is_named_with_a_way_out() {
        refused("<?xml version='1.0'?>\n<graphml><graph/></graphml>", "this is GraphML, which is not read; networkx");
        refused("<gexf/>", "nx.read_gexf");
        refused("graph [\n directed 1\n node [\n id 0\n ]\n]", "this is GML");
        refused("Creator \"yEd\"\ngraph\n[\n node [ id 0 ] ]", "this is GML");
        refused("# RD-Gen\ndirected: true\ngraph: {}\nlinks:\n- source: 0\n", "this is YAML");
        refused("pegasus: '5.0'\nname: diamond\njobs:\n  - type: job", "this is YAML");
        refused("/dts-v1/;\n/ { };", "this is a device tree");
        refused("*Vertices 2\n1 a\n2 b", "this is Pajek");
        refused("graph TD\n a --> b", "this is a Mermaid chart");
    }

    #[test]
    fn a_table_may_have_such_a_title() {
        assert_eq!(tasks(&imported("Project: camera\nOwner: me\nDate: today\nid,work\na,1")), "a=1");
    }
}
