//! The grammar of DOT, as far as it decides which nodes and edges there are and what attributes they end up with.
//!
//! As in Graphviz, a default applies to what is created after it, in its own subgraph and those within; a later
//! value replaces an earlier one; and a subgraph at the end of an edge stands for all of its nodes.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::rc::Rc;

use foldhash::HashMap;

use super::lex::{Lexer, Token};
use super::ports::Ports;
use crate::graph::attributed::{Attribute, Attributes, Edge, Graph, Node, Owner};
use crate::limits::{self, EDGE_ALLOWANCE, MAX_EDGES, MAX_NESTING, MAX_TASKS};
use crate::tally::Tally;
use crate::text::quoted;
use crate::{Error, ReadOptions};

#[derive(Default)]
struct Subgraph<'a> {
    nodes: BTreeSet<usize>,
    /// For nodes and for edges, as [`Owner`] numbers them.
    defaults: [Attributes<'a>; 2],
}

/// One end of an edge.
enum End {
    Nodes(Vec<usize>),
    Subgraph(usize),
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    token: Token<'a>,
    line: usize,
    graph: Graph<'a>,
    nodes: HashMap<Cow<'a, str>, usize>,
    ports: Vec<Ports>,
    /// Whether a statement has given each node attributes. Its line is that of the first, or else of its first mention.
    is_declared: Vec<bool>,
    /// In a strict graph, the one edge between two nodes.
    strict_edges: Option<HashMap<(usize, usize), usize>>,
    edges_stated: u64,
    edge_limit: u64,
    /// All subgraphs, after the graph itself, whose nodes are not listed.
    subgraphs: Vec<Subgraph<'a>>,
    /// The subgraphs by parent and name.
    named: HashMap<(usize, Cow<'a, str>), usize>,
    /// The subgraphs that are open, from the graph inwards.
    open: Vec<usize>,
}

/// Whether `text` begins as a graph does.
pub(crate) fn opens_graph(text: &str) -> bool {
    let mut lexer = Lexer::new(text);
    let mut tokens = std::iter::from_fn(|| Some(lexer.next().ok()?.0)).take(4).skip_while(|t| t.is_keyword("strict"));
    tokens.next().is_some_and(|first| {
        first.is_keyword("digraph") || (first.is_keyword("graph") && tokens.any(|token| token == Token::Mark("{")))
    })
}

/// Parses one directed graph. The tally has the nodes into which colons seem to have merged several ids.
pub(super) fn parse<'a>(text: &'a str, options: &ReadOptions) -> Result<(Graph<'a>, Tally), Error> {
    let mut parser = Parser {
        lexer: Lexer::new(text),
        token: Token::End,
        line: 1,
        graph: Graph::new(options),
        ports: Vec::new(),
        is_declared: Vec::new(),
        nodes: HashMap::default(),
        strict_edges: None,
        edges_stated: 0,
        edge_limit: MAX_EDGES.min(EDGE_ALLOWANCE + text.len() as u64),
        subgraphs: vec![Subgraph::default()],
        named: HashMap::default(),
        open: vec![0],
    };
    parser.whole_graph()?;
    let mut merged = Tally::default();
    for (node, _) in parser.graph.nodes.iter().zip(&parser.ports).filter(|(_, ports)| ports.merge_ids()) {
        merged.add(&node.id, Some(node.line));
    }
    Ok((parser.graph, merged))
}

impl<'a> Parser<'a> {
    fn whole_graph(&mut self) -> Result<(), Error> {
        self.advance()?;
        self.strict_edges = self.eat_keyword("strict")?.then(HashMap::default);
        if self.token.is_keyword("graph") {
            return Err(Error::malformed(self.line, "the graph is undirected, but a task graph is a digraph"));
        }
        if !self.eat_keyword("digraph")? {
            return Err(self.expected("digraph"));
        }
        self.optional_id()?;
        self.block()?;
        self.eat(";")?;
        if self.token == Token::End { Ok(()) } else { Err(self.expected("the end of the file after one graph")) }
    }

    fn block(&mut self) -> Result<(), Error> {
        self.expect("{")?;
        while !self.eat("}")? {
            if !self.eat(";")? {
                self.statement()?;
            }
        }
        Ok(())
    }

    fn statement(&mut self) -> Result<(), Error> {
        for (keyword, owner) in [("node", Owner::Node), ("edge", Owner::Edge), ("graph", Owner::Graph)] {
            if self.eat_keyword(keyword)? {
                if self.token != Token::Mark("[") {
                    return Err(self.expected(&format!("[ after the keyword {keyword}")));
                }
                let attributes = self.attribute_lists(owner)?;
                return self.set_defaults(owner, &attributes);
            }
        }
        let line = self.line;
        let first = self.optional_id()?;
        if let Some(name) = &first
            && self.eat("=")?
        {
            let mut attributes = Attributes::default();
            self.value(Owner::Graph, name.clone(), line, &mut attributes)?;
            return self.set_defaults(Owner::Graph, &attributes);
        }
        let mut ends = vec![self.end(first, line)?];
        while self.eat("->")? {
            let line = self.line;
            let id = self.optional_id()?;
            ends.push(self.end(id, line)?);
        }
        if self.token == Token::Mark("--") {
            return Err(Error::malformed(self.line, "the edge -- has no direction; write ->"));
        }
        match &ends[..] {
            [End::Nodes(nodes)] => self.declare(nodes, line),
            [End::Subgraph(_)] => self.attribute_lists(Owner::Graph).map(drop),
            _ => self.connect(&ends, line),
        }
    }

    /// Sets the defaults of the open subgraph, or the attributes of the graph itself.
    fn set_defaults(&mut self, owner: Owner, attributes: &Attributes<'a>) -> Result<(), Error> {
        match (owner, self.open[self.open.len() - 1]) {
            (Owner::Graph, 0) => self.graph.attributes.update(attributes),
            (Owner::Graph, _) => Ok(()),
            (_, subgraph) => self.subgraphs[subgraph].defaults[owner as usize].update(attributes),
        }
    }

    /// The rest of a node statement.
    fn declare(&mut self, nodes: &[usize], line: usize) -> Result<(), Error> {
        let attributes = self.attribute_lists(Owner::Node)?;
        for &index in nodes {
            self.ports[index].declare();
            let node = &mut self.graph.nodes[index];
            if !self.is_declared[index] && !attributes.is_empty() {
                (self.is_declared[index], node.line) = (true, line);
            }
            node.attributes.update(&attributes)?;
        }
        Ok(())
    }

    /// The rest of an edge statement.
    fn connect(&mut self, ends: &[End], line: usize) -> Result<(), Error> {
        let own = self.attribute_lists(Owner::Edge)?;
        let mut attributes = self.defaults(Owner::Edge)?;
        attributes.update(&own)?;
        let size = |end: &End| match end {
            End::Nodes(nodes) => nodes.len() as u64,
            End::Subgraph(index) => self.subgraphs[*index].nodes.len() as u64,
        };
        let nodes = |end: &End| match end {
            End::Nodes(nodes) => nodes.clone(),
            End::Subgraph(index) => Vec::from_iter(self.subgraphs[*index].nodes.iter().copied()),
        };
        let products = ends.windows(2).map(|pair| size(&pair[0]).saturating_mul(size(&pair[1])));
        self.edges_stated = products.fold(self.edges_stated, u64::saturating_add);
        limits::check(self.edges_stated, self.edge_limit, "edges", line)?;
        for pair in ends.windows(2).filter(|pair| pair.iter().all(|end| size(end) > 0)) {
            let heads = nodes(&pair[1]);
            for ends in nodes(&pair[0]).into_iter().flat_map(|from| heads.iter().map(move |&to| (from, to))) {
                let count = self.graph.edges.len();
                let index = self.strict_edges.as_mut().map_or(count, |edges| *edges.entry(ends).or_insert(count));
                match self.graph.edges.get_mut(index) {
                    Some(edge) => edge.attributes.update(&own)?,
                    None => self.graph.edges.push(Edge { ends, attributes: attributes.clone() }),
                }
            }
        }
        Ok(())
    }

    /// Nodes with commas between them, of which `first` has been read; or without it, a subgraph.
    fn end(&mut self, first: Option<Cow<'a, str>>, line: usize) -> Result<End, Error> {
        let Some(first) = first else { return self.subgraph().map(End::Subgraph) };
        let mut nodes = vec![self.node(first, line)?];
        while self.eat(",")? {
            let line = self.line;
            let id = self.id("a node")?;
            nodes.push(self.node(id, line)?);
        }
        Ok(End::Nodes(nodes))
    }

    /// Finds or creates the node `id`, and reads the port after it.
    fn node(&mut self, id: Cow<'a, str>, line: usize) -> Result<usize, Error> {
        let count = self.graph.nodes.len();
        let index = *self.nodes.entry(id.clone()).or_insert(count);
        if index == count {
            limits::check(count as u64 + 1, MAX_TASKS, "tasks", line)?;
            let attributes = self.defaults(Owner::Node)?;
            self.graph.nodes.push(Node { id, line, attributes });
            self.ports.push(Ports::default());
            self.is_declared.push(false);
        }
        let mut port = Vec::new();
        while self.eat(":")? {
            port.push(self.id("a port")?);
        }
        self.ports[index].mention(port.iter().map(Cow::as_ref));
        for &subgraph in self.open[1..].iter().rev() {
            if !self.subgraphs[subgraph].nodes.insert(index) {
                break;
            }
        }
        Ok(index)
    }

    fn subgraph(&mut self) -> Result<usize, Error> {
        let (parent, count) = (self.open[self.open.len() - 1], self.subgraphs.len());
        let name = match self.eat_keyword("subgraph")? {
            true => self.optional_id()?,
            false if self.token == Token::Mark("{") => None,
            false => return Err(self.expected("a node, a subgraph or }")),
        };
        let index = name.map_or(count, |name| *self.named.entry((parent, name)).or_insert(count));
        if index == count {
            self.subgraphs.push(Subgraph::default());
        } else if self.token != Token::Mark("{") {
            return Ok(index);
        }
        limits::check(self.open.len() as u64, MAX_NESTING, "levels of nesting", self.line)?;
        self.open.push(index);
        self.block()?;
        self.open.pop();
        Ok(index)
    }

    fn defaults(&self, owner: Owner) -> Result<Attributes<'a>, Error> {
        let mut defaults = Attributes::default();
        self.open.iter().try_for_each(|&open| defaults.update(&self.subgraphs[open].defaults[owner as usize]))?;
        Ok(defaults)
    }

    fn attribute_lists(&mut self, owner: Owner) -> Result<Attributes<'a>, Error> {
        let mut attributes = Attributes::default();
        while self.eat("[")? {
            while !self.eat("]")? {
                let line = self.line;
                let name = self.id("an attribute or ]")?;
                if !self.eat("=")? {
                    return Err(self.expected(&format!("= after the attribute {}", quoted(&name))));
                }
                self.value(owner, name, line, &mut attributes)?;
                while self.eat(",")? || self.eat(";")? {}
            }
        }
        Ok(attributes)
    }

    /// Reads the value of the attribute `name`, and keeps it if that has a meaning.
    fn value(&mut self, owner: Owner, name: Cow<'a, str>, line: usize, kept: &mut Attributes<'a>) -> Result<(), Error> {
        let value = self.id("a value")?;
        let Some(key) = self.graph.key(owner, name.clone()) else { return Ok(()) };
        kept.set(Rc::new(Attribute { key, name, value, line }))
    }

    fn advance(&mut self) -> Result<(), Error> {
        (self.token, self.line) = self.lexer.next()?;
        Ok(())
    }

    fn advance_if(&mut self, holds: bool) -> Result<bool, Error> {
        if holds { self.advance().map(|()| true) } else { Ok(false) }
    }

    fn eat(&mut self, mark: &str) -> Result<bool, Error> {
        self.advance_if(self.token == Token::Mark(mark))
    }

    fn eat_keyword(&mut self, keyword: &str) -> Result<bool, Error> {
        self.advance_if(self.token.is_keyword(keyword))
    }

    fn expect(&mut self, mark: &str) -> Result<(), Error> {
        if self.eat(mark)? { Ok(()) } else { Err(self.expected(mark)) }
    }

    fn optional_id(&mut self) -> Result<Option<Cow<'a, str>>, Error> {
        let is_keyword =
            ["subgraph", "node", "edge", "graph", "digraph"].iter().any(|word| self.token.is_keyword(word));
        let id = match &self.token {
            Token::Word(word) if !is_keyword => Some(Cow::Borrowed(*word)),
            Token::Text(text) => Some(text.clone()),
            _ => None,
        };
        self.advance_if(id.is_some())?;
        Ok(id)
    }

    fn id(&mut self, what: &str) -> Result<Cow<'a, str>, Error> {
        self.optional_id()?.ok_or_else(|| self.expected(what))
    }

    fn expected(&self, what: &str) -> Error {
        let found = match &self.token {
            Token::Word(text) | Token::Mark(text) => quoted(text),
            Token::Text(text) => quoted(text),
            Token::End => "the end of the file".into(),
        };
        Error::malformed(self.line, format!("expected {what}, but found {found}"))
    }
}
