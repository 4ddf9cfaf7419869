//! A graph whose nodes and edges carry named values, as a parser of DOT or of node-link JSON leaves it.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::rc::Rc;

use foldhash::HashMap;

use super::names::{self, Owner};
use crate::text::{quoted, squash};
use crate::{Error, ReadOptions};

pub(crate) struct Graph<'a> {
    pub(crate) nodes: Vec<Node<'a>>,
    pub(crate) edges: Vec<Edge<'a>>,
    /// The attributes of the graph itself.
    pub(crate) attributes: Attributes<'a>,
    /// The squashed name of the attribute that the user takes for the work.
    chosen_work: Option<String>,
    /// For each [`Owner`], every name met so far, with its key if it has a meaning.
    keys: [HashMap<Cow<'a, str>, Option<&'static str>>; 3],
}

pub(crate) struct Node<'a> {
    pub(crate) id: Cow<'a, str>,
    pub(crate) line: usize,
    pub(crate) attributes: Attributes<'a>,
}

pub(crate) struct Edge<'a> {
    pub(crate) ends: (usize, usize),
    pub(crate) attributes: Attributes<'a>,
}

pub(crate) struct Attribute<'a> {
    /// The entry of [`names`] that `name` is a spelling of.
    pub(crate) key: &'static str,
    pub(crate) name: Cow<'a, str>,
    pub(crate) value: Cow<'a, str>,
    pub(crate) line: usize,
}

/// Those attributes of one owner that have a meaning. Defaults are shared, however long their values are.
#[derive(Clone, Default)]
pub(crate) struct Attributes<'a>(Vec<Rc<Attribute<'a>>>);

impl<'a> Graph<'a> {
    pub(crate) fn new(options: &ReadOptions) -> Self {
        Graph {
            nodes: Vec::new(),
            edges: Vec::new(),
            attributes: Attributes::default(),
            chosen_work: options.work.as_deref().map(squash),
            keys: Default::default(),
        }
    }

    /// Records that the file uses `name`, and returns its key if it has a meaning.
    pub(crate) fn key(&mut self, owner: Owner, name: Cow<'a, str>) -> Option<&'static str> {
        let chosen_work = self.chosen_work.as_deref();
        *self.keys[owner as usize].entry(name).or_insert_with_key(|name| names::key(owner, &squash(name), chosen_work))
    }

    /// Every name that the file uses, with its key.
    pub(super) fn names(&self, owner: Owner) -> BTreeSet<(&str, Option<&'static str>)> {
        self.keys[owner as usize].iter().map(|(name, &key)| (name.as_ref(), key)).collect()
    }

    /// Those of `keys` for which some node or edge has a value, each with the file's spelling.
    pub(super) fn present(&self, owner: Owner, keys: &[&'static str]) -> Vec<(&'static str, &str)> {
        let is_named = |key: &&str| self.keys[owner as usize].values().any(|used| *used == Some(key));
        let first_use = |key| match owner {
            Owner::Node => self.nodes.iter().find_map(|node| node.attributes.get(key)),
            Owner::Edge => self.edges.iter().find_map(|edge| edge.attributes.get(key)),
            Owner::Graph => self.attributes.get(key),
        };
        keys.iter().copied().filter(is_named).filter_map(|key| Some((key, first_use(key)?.name.as_ref()))).collect()
    }
}

impl<'a> Attributes<'a> {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// An empty value is how Graphviz writes none.
    pub(super) fn get(&self, key: &str) -> Option<&Attribute<'a>> {
        self.0.iter().find(|attribute| attribute.key == key && !attribute.value.trim().is_empty()).map(Rc::as_ref)
    }

    /// Adds an attribute, or replaces the one of the same spelling.
    pub(crate) fn set(&mut self, new: Rc<Attribute<'a>>) -> Result<(), Error> {
        match self.0.iter_mut().find(|old| old.key == new.key) {
            Some(old) if old.name != new.name && old.value != new.value => {
                let (old, name) = (quoted(&old.name), quoted(&new.name));
                return Err(Error::malformed(new.line, format!("the attributes {old} and {name} disagree; keep one")));
            }
            Some(old) => *old = new,
            None => self.0.push(new),
        }
        Ok(())
    }

    pub(crate) fn update(&mut self, newer: &Attributes<'a>) -> Result<(), Error> {
        newer.0.iter().try_for_each(|attribute| self.set(Rc::clone(attribute)))
    }
}
