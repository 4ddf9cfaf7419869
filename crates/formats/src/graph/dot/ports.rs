//! Tells a node's ports from ids with colons that lack their quotes, such as `load:1` and `load:2`. DOT takes both
//! for the one node `load`.

const COMPASS_POINTS: [&str; 10] = ["n", "ne", "e", "se", "s", "sw", "w", "nw", "c", "_"];

/// The ways in which one node has been named.
#[derive(Default)]
pub(super) struct Ports {
    first: Option<String>,
    has_several: bool,
    is_named_without: bool,
    was_last_named_with_one: bool,
    is_declared_with_one: bool,
}

impl Ports {
    /// Records a mention, with the `parts` that follow the id after colons.
    pub(super) fn mention<'a>(&mut self, parts: impl Iterator<Item = &'a str>) {
        let port = parts.filter(|part| !COMPASS_POINTS.contains(part)).collect::<Vec<_>>().join(":");
        self.was_last_named_with_one = !port.is_empty();
        match &self.first {
            _ if port.is_empty() => self.is_named_without = true,
            Some(first) => self.has_several |= *first != port,
            None => self.first = Some(port),
        }
    }

    /// Records that the last mention was in a node statement, where a port means nothing.
    pub(super) fn declare(&mut self) {
        self.is_declared_with_one |= self.was_last_named_with_one;
    }

    /// Whether several ids seem to have become this node. One with real ports is declared without, to name them.
    pub(super) fn merge_ids(&self) -> bool {
        if self.is_named_without { self.is_declared_with_one } else { self.has_several }
    }
}
