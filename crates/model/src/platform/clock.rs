//! Which processors run at one speed.

use foldhash::HashMap;

/// A clock and the processors that it drives. At any moment, all tasks that are running on it have one speed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Clock<'a> {
    /// The name that its processors give it, or else the id of its one processor.
    pub name: &'a str,
    /// The indices of its processors, in rising order.
    pub processors: Vec<usize>,
}

impl<'a> Clock<'a> {
    /// The clocks of `processors`, each given as its id and the clock that it names, in the order of their first ones.
    pub(crate) fn all_of(processors: impl Iterator<Item = (&'a str, Option<&'a str>)>) -> Vec<Self> {
        let (mut clocks, mut named) = (Vec::<Clock>::new(), HashMap::default());
        for (index, (id, name)) in processors.enumerate() {
            let position = name.map_or(clocks.len(), |name| *named.entry(name).or_insert(clocks.len()));
            if position == clocks.len() {
                clocks.push(Clock { name: name.unwrap_or(id), processors: Vec::new() });
            }
            clocks[position].processors.push(index);
        }
        clocks
    }

    /// Whether it drives more than one processor.
    pub fn is_shared(&self) -> bool {
        self.processors.len() > 1
    }
}
