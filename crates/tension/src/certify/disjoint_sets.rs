//! Union-find with path halving.

/// Sets of the numbers from 0 on. The lowest member stands for its set.
pub(super) struct DisjointSets {
    parent: Vec<u32>,
}

impl DisjointSets {
    pub(super) fn new(count: usize) -> Self {
        DisjointSets { parent: (0..count as u32).collect() }
    }

    fn find(&mut self, mut member: usize) -> usize {
        while self.parent[member] as usize != member {
            self.parent[member] = self.parent[self.parent[member] as usize];
            member = self.parent[member] as usize;
        }
        member
    }

    pub(super) fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        self.parent[a.max(b)] = a.min(b) as u32;
    }

    /// The number of each member's set, of which that of `ground` is 0, and how many sets there are.
    pub(super) fn numbered(mut self, ground: usize) -> (Vec<u32>, usize) {
        let (ground, mut count) = (self.find(ground), 1);
        // A parent comes before its children, so it has its number by their turn.
        for member in 0..self.parent.len() {
            self.parent[member] = match self.parent[member] as usize {
                _ if member == ground => 0,
                parent if parent < member => self.parent[parent],
                _ => {
                    count += 1;
                    count - 1
                }
            };
        }
        (self.parent, count as usize)
    }
}
