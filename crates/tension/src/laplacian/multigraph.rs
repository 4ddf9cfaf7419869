//! A weighted multigraph whose nodes are removed in the order of their numbers, for the approximate elimination.

/// The edges in a chunk, which fills a cache line.
const CHUNK: usize = 8;
const NONE: u32 = u32::MAX;

/// A neighbour, with the leading 32 bits of the edge's weight. They compare as their weights do.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Neighbour(u64);

impl Neighbour {
    const NODE_BITS: u64 = u32::MAX as u64;

    /// No weight becomes 0.
    #[inline(always)]
    pub(super) fn new(node: usize, weight: f64) -> Self {
        Neighbour((weight.to_bits() & !Self::NODE_BITS).max(1 << 32) | node as u64)
    }

    #[inline(always)]
    pub(super) fn node(self) -> usize {
        (self.0 & Self::NODE_BITS) as usize
    }

    #[inline(always)]
    pub(super) fn weight(self) -> f64 {
        f64::from_bits(self.0 & !Self::NODE_BITS)
    }
}

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Chunk([Neighbour; CHUNK]);

/// A node's edges to later nodes.
#[derive(Clone, Copy)]
struct List {
    chunk: u32,
    /// The edges in that chunk.
    len: u32,
}

impl List {
    const EMPTY: List = List { chunk: NONE, len: CHUNK as u32 };
}

/// Edges move from list to list, but their number never grows. So the lists share a pool, which stays in the cache.
pub(super) struct Multigraph {
    lists: Vec<List>,
    pool: Vec<Chunk>,
    /// By chunk, the full one that came before it in its list.
    previous: Vec<u32>,
    free: Vec<u32>,
    /// Scratch, all 0 between two stars: the weight to each node.
    weight_to: Vec<f64>,
}

impl Multigraph {
    pub(super) fn new(nodes: usize) -> Self {
        let (lists, weight_to) = (vec![List::EMPTY; nodes], vec![0.0; nodes]);
        Multigraph { lists, pool: Vec::new(), previous: Vec::new(), free: Vec::new(), weight_to }
    }

    /// Once all nodes are removed, has the chunks used in the order of their addresses again.
    pub(super) fn rewind(&mut self) {
        self.free.clear();
        self.free.extend((0..self.pool.len() as u32).rev());
    }

    #[inline(always)]
    pub(super) fn add_edge(&mut self, a: usize, b: usize, weight: f64) {
        let list = &mut self.lists[a.min(b)];
        if list.len as usize >= CHUNK {
            let chunk = self.free.pop().unwrap_or_else(|| {
                self.pool.push(Chunk::default());
                self.previous.push(NONE);
                self.pool.len() as u32 - 1
            });
            self.previous[chunk as usize] = list.chunk;
            *list = List { chunk, len: 0 };
        }
        self.pool[list.chunk as usize].0[list.len as usize] = Neighbour::new(a.max(b), weight);
        list.len += 1;
    }

    /// Removes `centre`. Returns one edge to each of its neighbours, and their total weight. `room` has a place for
    /// each node.
    #[inline(always)]
    pub(super) fn remove<'a>(&mut self, centre: usize, room: &'a mut [Neighbour]) -> (&'a mut [Neighbour], f64) {
        let mut list = std::mem::replace(&mut self.lists[centre], List::EMPTY);
        let (mut distinct, mut total) = (0, 0.0);
        while let Some(chunk) = self.pool.get(list.chunk as usize) {
            for &edge in &chunk.0[..list.len as usize] {
                let before = self.weight_to[edge.node()];
                self.weight_to[edge.node()] = before + edge.weight();
                total += edge.weight();
                room[distinct] = edge;
                distinct += usize::from(before.to_bits() == 0);
            }
            self.free.push(list.chunk);
            list = List { chunk: self.previous[list.chunk as usize], len: CHUNK as u32 };
        }
        let star = &mut room[..distinct];
        for edge in &mut *star {
            *edge = Neighbour::new(edge.node(), std::mem::take(&mut self.weight_to[edge.node()]));
        }
        (star, total)
    }
}
