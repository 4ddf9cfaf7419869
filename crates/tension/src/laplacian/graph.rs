//! An undirected graph from which nodes are removed and to which edges are added.

/// One end of an edge, as seen from the other.
#[derive(Clone, Copy, Default)]
pub(super) struct Neighbour {
    pub(super) node: u32,
    pub(super) edge: u32,
}

/// A node's stretch of the pool. It may still list neighbours that were removed.
#[derive(Clone, Copy, Default)]
struct List {
    start: usize,
    len: u32,
    capacity: u32,
}

pub(super) struct Graph {
    pool: Vec<Neighbour>,
    lists: Vec<List>,
    /// The number of neighbours that are left, or [`REMOVED`].
    degree: Vec<u32>,
    edge_count: u32,
}

const REMOVED: u32 = u32::MAX;

impl Graph {
    /// The graph of `edges`, and the number of each. Repeated edges share a number, and loops get the unused 0.
    pub(super) fn new(nodes: usize, edges: &[[u32; 2]]) -> (Self, Vec<u32>) {
        let mut lists = vec![List::default(); nodes];
        edges.iter().flatten().for_each(|&node| lists[node as usize].capacity += 1);
        let mut size = 0;
        for list in &mut lists {
            (list.start, list.capacity) = (size, list.capacity + 2);
            size += list.capacity as usize;
        }
        // Lists that outgrow their stretch move to the end; until then, that room is never touched.
        let mut pool = Vec::with_capacity(4 * size);
        pool.resize(size, Neighbour::default());
        for (edge, &[a, b]) in edges.iter().enumerate().filter(|(_, [a, b])| a != b) {
            for (from, node) in [(a, b), (b, a)] {
                let list = &mut lists[from as usize];
                pool[list.start + list.len as usize] = Neighbour { node, edge: edge as u32 };
                list.len += 1;
            }
        }
        let (mut numbers, mut edge_count) = (vec![0; edges.len()], 1);
        let mut last_seen = vec![Neighbour { node: u32::MAX, edge: 0 }; nodes];
        for (node, list) in (0..).zip(&mut lists) {
            for entry in list.start..list.start + std::mem::take(&mut list.len) as usize {
                let Neighbour { node: other, edge } = pool[entry];
                let (seen, number) = (&mut last_seen[other as usize], &mut numbers[edge as usize]);
                if seen.node != node {
                    if other > node {
                        (*number, edge_count) = (edge_count, edge_count + 1);
                    }
                    *seen = Neighbour { node, edge: *number };
                    pool[list.start + list.len as usize] = Neighbour { node: other, edge: *number };
                    list.len += 1;
                }
                *number = seen.edge;
            }
        }
        let degree = lists.iter().map(|list| list.len).collect();
        (Graph { pool, lists, degree, edge_count }, numbers)
    }

    pub(super) fn node_count(&self) -> usize {
        self.lists.len()
    }

    /// One more than the highest number that an edge has had.
    pub(super) fn edge_count(&self) -> usize {
        self.edge_count as usize
    }

    /// The number of neighbours, which for a removed node is more than any limit.
    #[inline]
    pub(super) fn degree(&self, node: u32) -> u32 {
        self.degree[node as usize]
    }

    #[inline]
    pub(super) fn contains(&self, node: u32) -> bool {
        self.degree(node) != REMOVED
    }

    #[inline]
    fn entries(&self, node: u32) -> std::ops::Range<usize> {
        let list = self.lists[node as usize];
        list.start..list.start + list.len as usize
    }

    #[inline]
    pub(super) fn neighbours(&self, node: u32) -> impl Iterator<Item = Neighbour> {
        self.pool[self.entries(node)].iter().copied().filter(|neighbour| self.contains(neighbour.node))
    }

    /// Removes `node`, and leaves its neighbours in `star`.
    #[inline]
    pub(super) fn remove(&mut self, node: u32, star: &mut Vec<Neighbour>) {
        star.clear();
        star.extend(self.neighbours(node));
        star.iter().for_each(|neighbour| self.degree[neighbour.node as usize] -= 1);
        self.degree[node as usize] = REMOVED;
    }

    /// The number of the edge between two nodes, which is added if need be.
    #[inline]
    pub(super) fn join(&mut self, a: u32, b: u32) -> u32 {
        let (a, b) = if self.lists[a as usize].len <= self.lists[b as usize].len { (a, b) } else { (b, a) };
        let entries = self.entries(a);
        let list = &mut self.pool[entries];
        if let Some(found) = list.iter().rposition(|neighbour| neighbour.node == b) {
            // Two hubs are asked for again and again, so what was found moves to where the search begins.
            list.swap(found, list.len() - 1);
            return list[list.len() - 1].edge;
        }
        let edge = self.edge_count;
        self.edge_count += 1;
        self.push(a, Neighbour { node: b, edge });
        self.push(b, Neighbour { node: a, edge });
        edge
    }

    #[inline]
    fn push(&mut self, node: u32, neighbour: Neighbour) {
        if self.lists[node as usize].len == self.lists[node as usize].capacity {
            self.make_room(node);
        }
        let list = &mut self.lists[node as usize];
        self.pool[list.start + list.len as usize] = neighbour;
        list.len += 1;
        self.degree[node as usize] += 1;
    }

    /// Drops the removed neighbours from a full list, and moves it if that frees too little.
    fn make_room(&mut self, node: u32) {
        let (entries, degree) = (self.entries(node), self.degree(node));
        let mut list = List { len: 0, ..self.lists[node as usize] };
        if 4 * degree > 3 * list.capacity {
            (list.start, list.capacity) = (self.pool.len(), 2 * degree + 2);
            self.pool.resize(list.start + list.capacity as usize, Neighbour::default());
        }
        for entry in entries {
            let neighbour = self.pool[entry];
            self.pool[list.start + list.len as usize] = neighbour;
            list.len += u32::from(self.contains(neighbour.node));
        }
        self.lists[node as usize] = list;
    }
}
